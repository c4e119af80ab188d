//! Draws a placed graph. Everything is in `currentColor`, so that it follows the theme.

use std::fmt::{self, Write};

use super::layout::{self, Layout, Spot, TRUNK, shortened, text_width};
use super::{Edge, Graph, Node, Shape, Stroke};
use crate::xml::Escaped;

/// For a picture on its own, which has no page to take colours from.
const THEMES: &str = "svg:root{color:#1f2328;background:#fff}\
    @media(prefers-color-scheme:dark){svg:root{color:#e6edf3;background:#161b22}}";
const RED: &str = "#e5484d";

pub(super) fn draw(graph: &Graph) -> String {
    let mut out = String::new();
    let _ = picture(graph, &layout::place(graph), &mut out);
    out
}

fn picture(graph: &Graph, layout: &Layout, out: &mut String) -> fmt::Result {
    let crossing = graph.edges.iter().zip(&layout.in_forest).filter(|(_, in_forest)| !**in_forest);
    let room = crossing.map(|(edge, _)| 60.0 + text_width(&edge.label)).fold(0.0, f64::max);
    let (width, height) = ((layout.width + room).ceil().max(1.0), layout.height.ceil());
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="monospace" font-size="13" fill="currentColor" role="img">"#
    )?;
    writeln!(out, "<style>{THEMES}</style>")?;
    for (edge, &in_forest) in graph.edges.iter().zip(&layout.in_forest) {
        draw_edge(edge, layout.spots[edge.from], layout.spots[edge.to], in_forest, out)?;
    }
    graph.nodes.iter().zip(&layout.spots).try_for_each(|(node, &spot)| draw_node(node, spot, out))?;
    writeln!(out, "</svg>")
}

fn draw_edge(edge: &Edge, from: Spot, to: Spot, in_forest: bool, out: &mut String) -> fmt::Result {
    let (colour, style) = match edge.stroke {
        Stroke::Dotted => ("currentColor", r#" stroke-dasharray="1.5 3.5" stroke-width="1.5""#),
        Stroke::Marked => (RED, r#" stroke-width="2""#),
        Stroke::Solid | Stroke::WithParent => ("currentColor", ""),
    };
    let start = from.x + from.width;
    // The path, where its arrow ends and which way it points, and where its label starts.
    let (path, tip, direction, label) = if in_forest {
        let trunk = start + TRUNK;
        (
            format!("M{start:.1} {:.1}H{trunk:.1}V{:.1}H{:.1}", from.y, to.y, to.x),
            to.x,
            1.0,
            (trunk + 6.0, to.y - 5.0),
        )
    } else if to.x > start {
        let middle = f64::midpoint(start, to.x);
        let path = format!(
            "M{start:.1} {0:.1}C{middle:.1} {0:.1} {middle:.1} {1:.1} {2:.1} {1:.1}",
            from.y, to.y, to.x
        );
        (path, to.x, 1.0, (middle + 5.0, f64::midpoint(from.y, to.y) + 4.0))
    } else {
        let (end, lift) = (to.x + to.width, if from.y == to.y { 24.0 } else { 0.0 });
        let far = start.max(end) + 56.0;
        let path = format!(
            "M{start:.1} {:.1}C{far:.1} {:.1} {far:.1} {2:.1} {end:.1} {2:.1}",
            from.y,
            from.y - lift,
            to.y
        );
        (path, end, -1.0, ((start + end + 6.0 * far) / 8.0 + 4.0, f64::midpoint(from.y, to.y)))
    };
    write!(
        out,
        r#"<g class="edge" fill="{colour}"><path d="{path}" fill="none" stroke="{colour}"{style}/>"#
    )?;
    arrow(tip, to.y, direction * 7.0, out)?;
    text(label.0, label.1, "start", &edge.label, out)?;
    if edge.stroke == Stroke::WithParent && in_forest {
        let (x, y) = (to.x - 2.0, to.y + 9.0);
        write!(
            out,
            r#"<g opacity="0.6"><path d="M{x:.1} {y:.1}q-2 -4 -4 0t-4 0t-4 0t-4 0h-3" fill="none" stroke="currentColor"/>"#
        )?;
        arrow(x - 23.0, y, -5.0, out)?;
        write!(out, r#"<text x="{:.1}" y="{:.1}" font-size="10">ρ</text></g>"#, x - 32.0, y + 3.0)?;
    }
    writeln!(out, "</g>")
}

fn arrow(x: f64, y: f64, length: f64, out: &mut String) -> fmt::Result {
    write!(out, r#"<path d="M{x:.1} {y:.1}l{} {}v{length}z"/>"#, -length, -length / 2.0)
}

fn draw_node(node: &Node, spot: Spot, out: &mut String) -> fmt::Result {
    out.push_str(r#"<g class="node""#);
    node.line.iter().try_for_each(|line| write!(out, r#" data-line="{line}""#))?;
    node.file.iter().try_for_each(|file| write!(out, r#" data-file="{}""#, Escaped(file)))?;
    write!(out, "><title>{}</title>", Escaped(&node.label))?;
    let mut outline = |x: f64, y: f64, width: f64, height: f64, radius: f64| {
        write!(
            out,
            r#"<rect x="{x:.1}" y="{:.1}" width="{width:.1}" height="{height}" rx="{radius}" fill-opacity="0.06" stroke="currentColor"/>"#,
            y - height / 2.0
        )
    };
    let Spot { x, y, width } = spot;
    match &node.shape {
        Shape::Circle => outline(x, y, width, 32.0, 16.0)?,
        Shape::Atom(term) => {
            outline(x, y, width, 32.0, 16.0)?;
            outline(x + 3.0, y, width - 6.0, 26.0, 13.0)?;
            outline(x, y + 29.0, text_width(term) + 12.0, 20.0, 0.0)?;
            write!(out, r#"<path d="M{:.1} {:.1}v3" stroke="currentColor"/>"#, x + 16.0, y + 16.0)?;
            text(x + 6.0, y + 33.5, "start", term, out)?;
        }
        Shape::Box => outline(x, y, width, 24.0, 5.0)?,
        Shape::Plain => {}
    }
    text(x + width / 2.0, y + 4.5, "middle", &node.label, out)?;
    writeln!(out, "</g>")
}

fn text(x: f64, y: f64, anchor: &str, words: &str, out: &mut String) -> fmt::Result {
    if words.is_empty() {
        return Ok(());
    }
    write!(
        out,
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" xml:space="preserve">{}</text>"#,
        Escaped(&shortened(words))
    )
}
