//! The notation of objectionary/phino. Its own parser has read the expected texts.

use eo_export::Export;
use eo_syntax::{Alone, Names, Tree, Version, parse};
use expect_test::expect;

fn phino(text: &str, version: Version) -> Result<String, String> {
    let (tree, parse) = (Tree::new(text), parse(text, version));
    assert!(!parse.has_errors(), "{:?}", parse.errors);
    let names = Names::new(&parse.module, version, &Alone);
    Export { tree: &tree, parse: &parse, names: &names }.phino().map_err(|error| error.to_string())
}

#[test]
fn a_file_is_one_closed_formation() {
    let text = "+package a.b\n\n[x] > app\n  f (* -1.5 \"q\\\"\\n\\001\" 01-) > @\n  x?.neg >> hidden!\n  [] > f /Q.number\n    ? > y\n  \
        [] > g\n    app hidden:x > @\n\n  T --> fails\n";
    expect![[r#"
        ⟦
          a ↦ ⟦
            b ↦ ⟦
              app ↦ ⟦
                x ↦ ∅,
                φ ↦ ξ.f(
                  Φ.tuple(
                    Φ.tuple(Φ.tuple(Φ.tuple.empty, -1.5, 1), "q\"\n\u0001", 2),
                    Φ.bytes(⟦ Δ ⤍ 01- ⟧),
                    3
                  )
                ),
                a🌵3 ↦ Φ.dataized(ξ.x.neg).as-bytes,
                f ↦ ⟦y ↦ ∅, λ ⤍ L_app_f⟧,
                g ↦ ⟦φ ↦ Φ.a.b.app(x ↦ ξ.ρ.a🌵3)⟧,
                throws🌵fails ↦ ⟦φ ↦ ⊥⟧
              ⟧,
              λ ⤍ Package
            ⟧,
            λ ⤍ Package
          ⟧
        ⟧
    "#]]
    .assert_eq(&phino(text, Version::CURRENT).unwrap());
}

#[test]
fn classic_data_is_spelled_out_and_what_has_no_form_is_refused() {
    expect![[r#"
        ⟦
          app ↦ ⟦
            φ ↦ Φ.org.eolang.bool(Φ.org.eolang.bytes(⟦ Δ ⤍ 01- ⟧)).if(
              α0 ↦ Φ.org.eolang.int(
                Φ.org.eolang.bytes(⟦ Δ ⤍ 00-00-00-00-00-00-00-01 ⟧)
              ),
              f ↦ Φ.org.eolang.float(
                Φ.org.eolang.bytes(⟦ Δ ⤍ 40-00-00-00-00-00-00-00 ⟧)
              )
            )
          ⟧
        ⟧
    "#]]
    .assert_eq(&phino("[] > app\n  TRUE.if 1 2.0:f > @\n", Version::CLASSIC).unwrap());
    for text in ["[x] > app\n  x.< > @\n", "[x] > app\n  seq ...x > @\n"] {
        assert!(phino(text, Version::CLASSIC).unwrap_err().contains("has no form"));
    }
}
