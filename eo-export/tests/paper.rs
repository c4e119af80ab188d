//! φ-terms, instructions and pictures, on the worked examples of "EOLANG and φ-calculus".

use eo_export::graph::{Edge, Graph, Node, Shape, Stroke};
use eo_export::{attribute_at, gmi, object_graph, phi};
use eo_syntax::{MAX_NESTING, Parse, TextSize, Version};
use expect_test::expect;

const BOOK: &str = "[isbn] > book2\n  \"Object Thinking\" > title\n  memory > price\n";
const CIRCLE: &str = "[center radius] > circle\n  center > @\n  [p] > is-inside\n    leq. > @\n      ^.@.distance p\n      radius\n";

fn classic(text: &str) -> Parse {
    let parse = eo_syntax::parse(text, Version::CLASSIC);
    assert!(!parse.has_errors(), "{:?}", parse.errors);
    parse
}

fn one_line(text: &str) -> String {
    phi(&classic(text), None).lines().map(str::trim).collect::<String>().replace(", ", ",").replace(',', ", ")
}

#[test]
fn terms_are_those_of_equations_3_to_15() {
    assert_eq!(one_line(BOOK), "book2(isbn) ↦ ⟦title ↦ \"Object Thinking\", price ↦ memory⟧");
    assert_eq!(
        one_line("distance. > d\n  point\n    5:x\n    -3:y\n  point:p\n    13:x\n    3.9:y\n"),
        "d ↦ point(x ↦ 5, y ↦ -3).distance(p ↦ point(x ↦ 13, y ↦ 3.9))"
    );
    assert_eq!(
        one_line("(point 5 -3).distance (point 13 3.9) > d\n"),
        "d ↦ point(5, -3).distance(point(13, 3.9))"
    );
    assert_eq!(one_line("[] > x\n  [] > y\n    t > z\n"), "x ↦ ⟦y ↦ ⟦z ↦ t⟧⟧");
    assert_eq!(one_line("[] > a\n  c > b\n  e.f > d\n  h.i j > g\n"), "a ↦ ⟦b ↦ c, d ↦ e.f, g ↦ h.i(j)⟧");
    assert_eq!(one_line("circle (point -3 9) 40 > c\n"), "c ↦ circle(point(-3, 9), 40)");
    assert_eq!(one_line("c.is-inside (point 1 7) > is\n"), "is ↦ c.is-inside(point(1, 7))");
    assert_eq!(one_line("[text] > stdout /bool\n"), "stdout(text) ↦ λs.M_stdout");
    expect![[r#"
        circle(center, radius) ↦ ⟦
          φ ↦ center,
          is-inside(p) ↦ ⟦φ ↦ ρ.φ.distance(p).leq(radius)⟧
        ⟧
    "#]]
    .assert_eq(&phi(&classic(CIRCLE), None));
}

#[test]
fn instructions_are_those_of_figure_2() {
    expect![[r#"
        ADD(Φ);
        ADD(v1);
        ATOM(v1, M1);
        BIND(Φ, v1, memory);
        ADD(v2);
        BIND(Φ, v2, book2);
        ADD(v3);
        BIND(v2, v3, isbn);
        ADD(v4);
        BIND(v2, v4, title);
        REF(e5, v2, Φ.memory, price);
        ADD(d4); # d4 → "Object Thinking"
        BIND(v4, d4, δ);
    "#]]
    .assert_eq(&gmi(BOOK, &classic(BOOK)));
}

#[test]
fn instructions_follow_rules_1_to_5() {
    let text = "[radius] > circle\n  [p] > is-inside\n    leq. > @\n      ^.distance\n        p:to\n      radius:other\n";
    expect![[r#"
        ADD(Φ);
        ADD(v1);
        BIND(Φ, v1, circle);
        ADD(v2);
        BIND(v1, v2, radius);
        ADD(v3);
        BIND(v1, v3, is-inside);
        ADD(v4);
        BIND(v3, v4, p);
        REF(e5, v3, ρ, φ);
        DOT(e5, distance, v6, e7);
        COPY(e7, v8, e9);
        REF(e10, v8, ξ.p, to);
        DOT(e9, leq, v11, e12);
        COPY(e12, v13, e14);
        REF(e15, v13, ρ.radius, other);
    "#]]
    .assert_eq(&gmi(text, &classic(text)));
}

#[test]
fn the_object_at_an_offset_has_its_own_term_and_graph() {
    let parse = classic(CIRCLE);
    let attr = attribute_at(&parse, TextSize::new(CIRCLE.find("[p]").unwrap() as u32 + 1));
    assert_eq!(phi(&parse, attr), "is-inside(p) ↦ ⟦φ ↦ ρ.φ.distance(p).leq(radius)⟧\n");
    let graph = object_graph(CIRCLE, &parse, attr);
    assert!(graph.nodes[1..].iter().all(|node| node.line >= Some(3)));
    assert!(graph.to_svg().contains(r#"data-line="6"><title>ρ.radius<"#));
}

#[test]
fn markup_in_names_and_strings_stays_text() {
    let text = "[] > a<b>&\n  \"</text><script>&amp;\\\"\\u0001\" > s\n";
    let graph = object_graph(text, &eo_syntax::parse(text, Version::CURRENT), None);
    let svg = graph.to_svg();
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let words: Vec<_> = picture
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    assert!(words.contains(&"a<b>&") && words.contains(&r#""</text><script>&amp;\"\u0001""#), "{words:?}");
    assert!(graph.to_dot().contains(r#"[label="\"</text><script>&amp;amp;\\\"\\u0001\"", shape=box]"#));
}

#[test]
fn a_graph_with_cycles_has_every_node_in_a_place_of_its_own() {
    let node = |index: usize| Node {
        label: format!("n{index}"),
        shape: Shape::Box,
        line: None,
        file: Some("a\"b".into()),
    };
    let edge = |(from, to)| Edge { from, to, label: "e".into(), stroke: Stroke::Solid };
    let edges = [(0, 1), (1, 2), (2, 0), (0, 2), (3, 3), (4, 1)].map(edge).to_vec();
    let svg = Graph { nodes: (0..6).map(node).collect(), edges }.to_svg();
    let picture = roxmltree::Document::parse(&svg).unwrap();
    let boxes = picture.descendants().filter(|node| node.has_tag_name("rect"));
    let places: std::collections::HashSet<_> =
        boxes.map(|node| (node.attribute("x"), node.attribute("y"))).collect();
    assert_eq!((places.len(), svg.matches(r#"class="edge""#).count()), (6, 6));
}

#[test]
fn generated_and_deep_programs_are_exported() {
    let depth = MAX_NESTING - 10;
    let deep = format!("[] > main\n  {}g x{} > a\n", "f (".repeat(depth), ")".repeat(depth));
    for text in (0..40).map(eo_testing::current_program).chain([deep]) {
        let parse = eo_syntax::parse(&text, Version::CURRENT);
        let term = phi(&parse, None);
        assert_eq!(term.matches('⟦').count(), term.matches('⟧').count());
        let graph = object_graph(&text, &parse, None);
        assert_eq!(graph.edges.len() + 1, graph.nodes.len(), "{text}");
        roxmltree::Document::parse(&graph.to_svg()).unwrap();
    }
}
