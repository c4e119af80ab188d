//! XMIR of both ages. The expected elements were checked against the official parsers.

use eo_export::{NoXmir, xmir};
use eo_syntax::{Dialect, Parse, Tree, Version};
use expect_test::expect;

fn export(text: &str, version: Version) -> Result<String, NoXmir> {
    let tree = Tree::new(text);
    let parse = Parse::new(&tree, Dialect::pinned(version));
    assert!(!parse.has_errors(), "{:?}", parse.errors);
    xmir(&tree, &parse, "main")
}

fn objects(text: &str, version: Version) -> String {
    let xml = export(text, version).unwrap();
    let top = if version == Version::CLASSIC { 4 } else { 2 };
    xml.lines()
        .filter(|line| line.trim_start().starts_with("<o "))
        .map(|line| format!("{}\n", &line[top..]))
        .collect()
}

#[test]
fn current_names_are_resolved_and_sugar_is_gone() {
    let text = "+alias io.out\n+package app\n\n[x] > main\n  out > @\n    * x\n    x.size >> n!\n  [] > inner\n    n.plus 1 > @\n  [] > atom /number\n    ? > y /A?\n";
    expect![[r#"
          <o line="4" loc="Φ.app.main" name="main" pos="0">
            <o base="∅" line="4" loc="Φ.app.main.x" name="x" pos="1"/>
            <o base="Φ.io.out" line="5" loc="Φ.app.main.φ" name="φ" pos="2">
              <o as="α0" base="Φ.tuple" line="6" loc="Φ.app.main.φ.α0" pos="4">
                <o as="α0" base="Φ.tuple.empty" line="6" loc="Φ.app.main.φ.α0.α0"/>
                <o as="α1" base="ξ.x" line="6" loc="Φ.app.main.φ.α0.α1" pos="6"/>
                <o as="α2" base="Φ.number" line="6" loc="Φ.app.main.φ.α0.α2">
                  <o as="α0" base="Φ.bytes" line="6" loc="Φ.app.main.φ.α0.α2.α0">
                    <o as="α0" line="6" loc="Φ.app.main.φ.α0.α2.α0.α0">3F-F0-00-00-00-00-00-00</o>
              <o as="α1" base="ξ.a🌵7-4" line="7" loc="Φ.app.main.φ.α1"/>
            <o line="8" loc="Φ.app.main.inner" name="inner" pos="2">
              <o base="ξ.ρ.a🌵7-4.plus" line="9" loc="Φ.app.main.inner.φ" name="φ" pos="5">
                <o as="α0" base="Φ.number" line="9" loc="Φ.app.main.inner.φ.α0" pos="11">
                  <o as="α0" base="Φ.bytes" line="9" loc="Φ.app.main.inner.φ.α0.α0" pos="11">
                    <o as="α0" line="9" loc="Φ.app.main.inner.φ.α0.α0.α0" pos="11">3F-F0-00-00-00-00-00-00</o>
            <o line="10" loc="Φ.app.main.atom" name="atom" pos="2">
              <o base="∅" line="11" loc="Φ.app.main.atom.y" name="y" pos="4" type="A?"/>
              <o atom="Φ.number" line="10" loc="Φ.app.main.atom.λ" name="λ" pos="2"/>
            <o base=".as-bytes" line="7" loc="Φ.app.main.a🌵7-4" name="a🌵7-4" pos="13">
              <o base="Φ.dataized" loc="Φ.app.main.a🌵7-4.ρ">
                <o as="α0" base="ξ.x.size" line="7" loc="Φ.app.main.a🌵7-4.ρ.α0" local="n" pos="5"/>
    "#]]
    .assert_eq(&objects(text, Version::CURRENT));
}

#[test]
fn classic_follows_the_source() {
    let text = "[args...] > main\n  # Why.\n  [] > f /int\n  (f 1.5).g' ...args > a!\n  if. > @\n    TRUE\n    * \"a\\n\" 0x1f\n";
    expect![[r#"
            <o abstract="" line="1" name="main" pos="0">
              <o line="1" name="args" pos="1" vararg=""/>
              <o abstract="" atom="int" line="2" name="f" pos="2"/>
              <o alias="1" base="f" line="4" pos="3">
                <o base="float" data="float" line="4" pos="5">1.5</o>
              <o base=".g" const="" copy="" line="4" method="" name="a" pos="9">
                <o base="args" line="4" pos="13" unvar=""/>
              <o base=".if" line="5" name="@" pos="2">
                <o base="bool" data="bytes" line="6" pos="4">01</o>
                <o base="array" data="array" line="7" pos="4">
                  <o base="string" data="string" line="7" pos="6">a\n</o>
                  <o base="int" data="int" line="7" pos="12">31</o>
    "#]]
    .assert_eq(&objects(text, Version::CLASSIC));
}

#[test]
fn markup_in_names_comments_and_strings_stays_text() {
    let text = "# <b> & \"c\"\n\n[] > a<&\"b\n  \"]]>\" > s\n";
    let xml = export(text, Version::CURRENT).unwrap();
    let document = roxmltree::Document::parse(&xml).unwrap();
    let first = |name| document.descendants().find(|node| node.has_tag_name(name)).unwrap();
    assert_eq!(first("comment").text(), Some("<b> & \"c\""));
    assert_eq!(first("o").attribute("name"), Some("a<&\"b"));
}

#[test]
fn the_versions_between_have_none() {
    assert_eq!(export("[] > main\n", Version(0, 57, 0)), Err(NoXmir::Version(Version(0, 57, 0))));
}

#[test]
fn generated_programs_give_well_formed_xml() {
    for seed in 0..60 {
        roxmltree::Document::parse(&export(&eo_testing::current_program(seed), Version::CURRENT).unwrap())
            .unwrap();
        roxmltree::Document::parse(&export(&eo_testing::classic_program(seed), Version::CLASSIC).unwrap())
            .unwrap();
    }
}

#[test]
fn a_tuple_whose_xmir_would_take_gigabytes_is_refused() {
    let text = format!("[] > app\n  *{} > @\n", " 1".repeat(5_001));
    assert_eq!(export(&text, Version::CURRENT), Err(NoXmir::Inexpressible));
}
