//! Text whose meaning depends on the version, the oldest syntax, and the dating of real sources.

use eo_syntax::{Dialect, Expr, Feature, Literal, Parse, SyntaxCode, Tree, Version, parse};
use eo_testing::{corpus, eo_files};

fn app(body: &str) -> Tree {
    Tree::new(body.lines().fold("[] > app\n".to_owned(), |text, line| format!("{text}  {line}\n")))
}

fn version(body: &str) -> Version {
    Dialect::detect(&app(body)).version
}

fn doubted(body: &str) -> Option<String> {
    let tree = app(body);
    Dialect::detect(&tree).doubt(&tree).map(|doubt| tree.text()[doubt.range].to_owned())
}

#[test]
fn one_tuple_for_many_values_marks_a_later_version() {
    for body in [
        "QQ.txt.sprintf \"%s\" (* 1) > @",
        "QQ.txt.sprintf > @\n  \"%s\"\n  * 1",
        "QQ.txt.sprintf > @\n  \"%s\"\n  *\n    1\n    2",
        "QQ\n.txt\n.sprintf > @\n  \"%s\"\n  * 1",
        "seq > @\n  *\n    QQ.io.stdout \"a\"",
        "seq (* TRUE 1) > @",
        "switch > @\n  *\n    * TRUE 1\n    * FALSE 2",
    ] {
        assert!(!version(body).has(Feature::Varargs), "{body}");
    }
}

#[test]
fn values_given_one_by_one_mark_an_earlier_version() {
    for body in [
        "QQ.txt.sprintf \"%s %s\" (* 1) 2 > @",
        "QQ.txt.sprintf > @\n  \"%d\"\n  * 1 2\n  .length",
        "seq > @\n  QQ.io.stdout \"a\"\n  tuple",
        "switch > @\n  * TRUE 1\n  * FALSE 2",
        "switch > @\n  * TRUE 1",
        "[x] > seq\nseq (* TRUE) > @",
    ] {
        assert!(version(body).has(Feature::Varargs), "{body}");
    }
    assert_eq!(version("seq 1 2 > @"), Version::CURRENT, "with no other sign it is a mistake");
}

#[test]
fn an_outer_name_in_an_unnamed_formation_marks_a_version_that_sees_it() {
    let body = |mark| format!("\"a\" > text\nmalloc.for > @\n  0\n  [m]{mark}\n    QQ.io.stdout text > @");
    assert!(!version(&body("")).has(Feature::LexicalDecoratee));
    assert!(version(&body(" >>")).has(Feature::LexicalDecoratee));
}

#[test]
fn each_text_with_two_meanings_is_doubted() {
    for (body, place) in [
        ("13.div -5 > @", "div"),
        ("div. > @\n  2\n  0", "div"),
        ("7\n.div 2 > @", "div"),
        ("0.eq 0.0 > @", "eq"),
        ("-2.5.floor > @", "floor"),
        ("1 > y!\ny.plus 1 > @", "!"),
        ("seq * > @\n  1", "*"),
        ("seq (* 1 2) > @", "seq"),
        ("1 > x\nf > @\n  [y]\n    x > @", "x"),
        ("[] > base\n  [] > me\n    ^ > @\nbase > @", "^"),
    ] {
        assert_eq!(doubted(body).as_deref(), Some(place), "{body}");
        assert_eq!(Dialect::pinned(version(body)).doubt(&app(body)), None, "{body}");
    }
}

#[test]
fn what_all_plausible_versions_agree_on_is_not_doubted() {
    for body in [
        "2.plus 3 > @",
        "12.div 4 > @",
        "div. > @\n  1.0\n  3.0",
        "0.eq 0 > @",
        "2.5.floor > @",
        "1 > y!\ny > @",
        "stdout (13.div -5) > @",
        "[args...] > f\n13.div -5 > @",
        "1 > x\nf > @\n  [x]\n    x > @",
        "[] > base\n  [] > me\n    ^ > @\nbase.me > @",
    ] {
        assert_eq!(doubted(body), None, "{body}");
    }
}

#[test]
fn the_oldest_booleans_are_literals_in_lower_case() {
    let is_literal = |version| {
        let parsed = parse("[] > a\n  false > @\n", version);
        parsed.module.exprs.values().any(|expr| *expr == Expr::Data(Literal::Bool(false)))
    };
    assert!(is_literal(Version(0, 12, 0)) && !is_literal(Version(0, 13, 0)) && !is_literal(Version::CURRENT));
    assert!(version("[args...] > f\ntrue > @").has(Feature::LowerCaseBooleans));
    assert!(version("memory > m\ntrue > t\nm.add 1 > @").has(Feature::LowerCaseBooleans));
    assert!(version("[args...] > f\n  args.empty > @") < Version(0, 20, 0));
}

#[test]
fn the_oldest_parser_rounds_an_odd_indent_down() {
    let odd = "[] > a\n  f > b\n     1\n    2\n     3\n   4 > c\n";
    let old = parse(odd, Version(0, 19, 0));
    assert_eq!(old.errors, []);
    assert_eq!(
        old.module,
        parse("[] > a\n  f > b\n    1\n    2\n    3\n  4 > c\n", Version(0, 19, 0)).module
    );
    assert!(parse(odd, Version(0, 22, 0)).has_errors());
    assert!(parse("[] > a\n     1 > b\n", Version(0, 19, 0)).has_errors());
}

#[test]
fn eolian_gets_one_error_and_eo_is_never_taken_for_it() {
    let codes = |text: &str| -> Vec<SyntaxCode> {
        let tree = Tree::new(text);
        Parse::new(&tree, Dialect::detect(&tree)).errors.iter().map(|error| error.code).collect()
    };
    for text in [
        "class Demo.Lamp extends Efl.Object\n{\n   [[A lamp.]]\n   data: null;\n}\n",
        "/* A licence. */\nimport eina_types;\n\nmixin @beta Demo.Glow { }\n",
        "#version 1\n// A note.\nabstract Lamp (Eo.Base) {\n}\n",
        "type Demo.Names: list<string>;\ninterface Demo.Named {}\n",
    ] {
        assert_eq!(codes(text), [SyntaxCode::OtherLanguage], "{text}");
    }
    for text in [
        "class x > a\n  \"{\"\n",
        "error \"a;\" > a\n",
        "# class A {\n[] > class\n",
        "type\n  a\n  \";\"\n.b > c\n",
    ] {
        assert!(!codes(text).contains(&SyntaxCode::OtherLanguage), "{text}");
    }
}

#[eo_testing::test_needing("$EO_CORPUS/home/0.28.14/tests")]
fn every_official_file_is_plausibly_of_its_own_release() {
    let (root, home) = (corpus("").unwrap(), corpus("home").unwrap());
    let releases = |folder, prefix: &'static str, inner: &'static str| {
        std::fs::read_dir(folder).unwrap().filter_map(move |entry| {
            let path = entry.unwrap().path();
            let release: Version = path.file_name()?.to_str()?.strip_prefix(prefix)?.parse().ok()?;
            path.join(inner).is_dir().then(|| (release, path.join(inner)))
        })
    };
    let (mut count, mut wrong) = (0, Vec::new());
    let mut known = std::collections::HashMap::new();
    for (release, folder) in releases(root, "eo-", "eo-runtime/src").chain(releases(home, "", "tests")) {
        for path in eo_files(&folder) {
            let text = std::fs::read_to_string(&path).unwrap();
            let text: String = text.split_inclusive('\n').filter(|line| !line.starts_with("+rt ")).collect();
            let dialect =
                *known.entry(text).or_insert_with_key(|text| Dialect::detect(&Tree::new(text.as_str())));
            count += 1;
            if !(dialect.oldest..=dialect.newest).contains(&release) {
                wrong.push(format!("{}: {} to {}", path.display(), dialect.oldest, dialect.newest));
            }
        }
    }
    println!("{count} files");
    assert!(count > 0 && wrong.is_empty(), "{} of {count}:\n{}", wrong.len(), wrong.join("\n"));
}
