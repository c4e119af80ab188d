//! Each notation lowers to the core form that it stands for.

use eo_syntax::{Annotation, AttrKind, Binding, Expr, ExprId, Literal, Module, Version, parse};

fn show(module: &Module, id: ExprId) -> String {
    let args = |args: &[eo_syntax::Arg]| {
        let shown = args.iter().map(|arg| {
            let label = match &arg.binding {
                Some(Binding::Name(name)) => format!("{name}: "),
                Some(Binding::Position(position)) => format!("{position}: "),
                None => String::new(),
            };
            format!("{label}{}{}", if arg.spread { "..." } else { "" }, show(module, arg.value))
        });
        shown.collect::<Vec<_>>().join(", ")
    };
    let name = |attr: eo_syntax::AttrId| {
        module.attrs[attr].written_name().map_or("_".to_owned(), ToString::to_string)
    };
    match &module.exprs[id] {
        Expr::Formation(formation) => {
            let attrs = formation.attrs.iter().map(|&attr| match &module.attrs[attr].kind {
                AttrKind::Free { annotation: Some(Annotation::Type { name: of, .. }), .. } => {
                    format!("{}: {of}", name(attr))
                }
                AttrKind::Free { varargs, .. } => {
                    format!("{}{}", name(attr), if *varargs { "..." } else { "" })
                }
                AttrKind::Bound { value, constant, .. } => {
                    format!("{}{} = {}", name(attr), if *constant { "!" } else { "" }, show(module, *value))
                }
                AttrKind::Test { value, must_fail } => {
                    format!("{}{} = {}", if *must_fail { "-" } else { "+" }, name(attr), show(module, *value))
                }
            });
            format!(
                "[{}]",
                attrs
                    .chain(formation.atom.iter().map(|atom| format!("λ {atom}")))
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        }
        Expr::Apply { head, args: given } => format!("{}({})", show(module, *head), args(given)),
        Expr::Dispatch { receiver, name, fragile } => {
            format!("{}{}.{name}", show(module, *receiver), if *fragile { "?" } else { "" })
        }
        Expr::Name(name) => name.to_string(),
        Expr::Attr(attr) => format!("#{}", name(*attr)),
        Expr::Tuple(items) => format!("*({})", args(items)),
        Expr::Copy(inner) => format!("{}'", show(module, *inner)),
        Expr::Data(Literal::Float(bits)) => format!("{:?}", f64::from_bits(*bits)),
        Expr::Data(Literal::Int(value)) => value.to_string(),
        Expr::Data(Literal::String(text)) => format!("{text:?}"),
        Expr::Data(other) => format!("{other:?}"),
        other => format!("{other:?}"),
    }
}

/// The body of `[] > app`.
#[track_caller]
fn lowers(version: &str, body: &str, expected: &str) {
    let text = format!(
        "[] > app\n{}",
        body.lines()
            .map(|line| if line.is_empty() { "\n".into() } else { format!("  {line}\n") })
            .collect::<String>()
    );
    let parsed = parse(&text, version.parse().unwrap());
    assert!(!parsed.has_errors(), "{:?}", parsed.errors);
    assert_eq!(show(&parsed.module, parsed.module.root), format!("[app = [{expected}]]"));
}

#[test]
fn the_notations_of_a_call_are_one() {
    for body in [
        "a.f b c > x",
        "a.f > x\n  b\n  c",
        "f. > x\n  a\n  b\n  c",
        "f. a b c > x",
        "a\n.f b c > x",
        "a\n.f > x\n  b\n  c",
    ] {
        lowers("current", body, "x = a.f(b, c)");
        lowers("classic", body, "x = a.f(b, c)");
    }
}

#[test]
fn a_named_argument_becomes_an_attribute() {
    lowers("current", "f > x\n  g 1 > y\n  h >> z!", "x = f(#y, #z), y = g(1.0), z! = h");
    lowers("current", "a > first\n.b > second", "second = #first.b, first = a");
    lowers("current", "f x! > y", "y = f(#_), _! = x");
    lowers("classic", "f (g > y) > x", "x = f(#y), y = g");
}

#[test]
fn inline_formations_and_tests() {
    lowers("current", "f a > [a] > g", "g = [a, @ = f(a)]");
    lowers("current", "f > [a] > g\n  a", "g = [a, @ = f(a)]");
    lowers("current", "f (a.b > [a]) > g", "g = f([a, @ = a.b])");
    lowers("current", "\ntrue ++> holds\n\n--> fails\n  T > @", "+holds = [@ = true], -fails = [@ = Bottom]");
    lowers("0.57.0", "[] +> throws-always\n  a > @", "-throws-always = [@ = a]");
    lowers("0.58.3", "f > x\n  g a [m]>>\n    m > @", "x = f(g(a, #_)), _ = [m, @ = m]");
    lowers("classic", "[a] (a > @) (1 > b) > g", "g = [a, @ = a, b = 1]");
}

#[test]
fn a_star_after_the_head_takes_the_lines_below_from_0_50() {
    lowers("current", "f *1 > x\n  a\n  b\n  c", "x = f(a, *(b, c))");
    lowers("0.50.0", "seq * > x\n  a", "x = seq(*(a))");
    lowers("classic", "seq * > x\n  a", "x = seq(*(), a)");
}

#[test]
fn pipes_and_self_reference() {
    lowers("current", "[n] > f\n  n > @\n| 5 > x", "f = [n, @ = n], x = #f(5.0)");
    lowers("current", "g > x\n  [n] >> f\n    % n > @\n  | 5", "x = g(#f(5.0)), f = [n, @ = #f(n)]");
}

#[test]
fn bindings_atoms_and_classic_marks() {
    lowers("current", "f a:x b:1 > y", "y = f(x: a, 1: b)");
    lowers("current", "[] > f /A\n  ? > x /A?", "f = [x: A, λ A]");
    lowers("classic", "f > y\n  a > n:x", "y = f(x: #n), n = a");
    lowers("current", "a?.b > x", "x = a?.b");
    lowers("classic", "[a rest...] > f /int\nf' ...&.xs > y", "f = [a, rest..., λ int], y = f'(...Home.xs)");
}

#[test]
fn literals_have_their_values() {
    lowers("current", "* 0xFF -1.5e2 +7 > x", "x = *(255.0, -150.0, 7.0)");
    lowers(
        "classic",
        "* 0xff 9223372036854775807 07 1.0 TRUE > x",
        "x = *(255, 9223372036854775807, 7, 1.0, Bool(true))",
    );
    lowers("current", r#""\t\"\101\u00e9\uD83D\uDE00" > x"#, r#"x = "\t\"Aé😀""#);
    lowers("current", "* -- 0A- CA-FE > x", "x = *(Bytes([]), Bytes([10]), Bytes([202, 254]))");
    lowers("current", "f > x\n  01-02-\n  03-04", "x = f(Bytes([1, 2, 3, 4]))");
    lowers(
        "current",
        "\"\"\"\nsay \"\"\"hi\"\"\"\n  # more\n\"\"\" > x",
        r#"x = "say \"\"\"hi\"\"\"\n  # more""#,
    );
    lowers("classic", "\"\"\"\nab\ncd\"\"\" > x", r#"x = "ab\ncd""#);
    lowers("0.23.1", "* 'a' /a+/i > x", "x = *(Char('a'), Regex(\"/a+/i\"))");
}

#[test]
fn line_endings_and_a_missing_last_newline_change_nothing() {
    let text = "# Doc.\n\n+package p\n\n[a] > größe\n  \"\"\"\n  ж\n  \"\"\" > text\n  f > @\n    01-02-\n    03-04\n";
    let clean = parse(text, Version::CURRENT);
    assert_eq!(clean.errors, []);
    for variant in [text.replace('\n', "\r\n"), text.trim_end().into(), format!("\u{FEFF}{text}")] {
        let parsed = parse(&variant, Version::CURRENT);
        assert_eq!((parsed.errors, &parsed.module), (Vec::new(), &clean.module), "{variant:?}");
    }
}

#[test]
fn a_broken_line_keeps_its_name_and_its_neighbours() {
    let parsed = parse("[] > app\n  1 > a\n  ] > b\n  (f a > c\n  a > @\n", Version::CURRENT);
    assert_eq!(parsed.errors.len(), 2);
    let shown = show(&parsed.module, parsed.module.root);
    assert_eq!(shown, "[app = [a = 1.0, b = Missing(Missing), c = Missing(f(a)), @ = a]]");
}
