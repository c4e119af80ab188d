//! A directed graph with labels, written as DOT or drawn as SVG.

mod layout;
mod svg;

use std::fmt::Write;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Node {
    pub label: String,
    pub shape: Shape,
    /// From 1. In SVG it is the node's `data-line`, and `file` is its `data-file`.
    pub line: Option<usize>,
    pub file: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shape {
    Circle,
    /// A double circle, with this λ-term in a rectangle attached.
    Atom(String),
    Box,
    /// The label alone.
    Plain,
}

/// From one index of [`Graph::nodes`] to another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub stroke: Stroke,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    Dotted,
    /// Solid, with a snake edge `ρ` back.
    WithParent,
    /// Heavy and red.
    Marked,
}

impl Graph {
    /// A picture that takes its colour from the page it is in, or alone from the system's theme.
    pub fn to_svg(&self) -> String {
        svg::draw(self)
    }

    /// The graph for Graphviz.
    pub fn to_dot(&self) -> String {
        let mut out = String::from("digraph {\n  rankdir=LR;\n");
        for (index, node) in self.nodes.iter().enumerate() {
            let shape = match node.shape {
                Shape::Circle => "circle",
                Shape::Atom(_) => "doublecircle",
                Shape::Box => "box",
                Shape::Plain => "plaintext",
            };
            let _ = writeln!(out, "  n{index} [label={}, shape={shape}];", quoted(&node.label));
            if let Shape::Atom(term) = &node.shape {
                let _ = writeln!(
                    out,
                    "  m{index} [label={}, shape=box];\n  n{index} -> m{index} [arrowhead=none];",
                    quoted(term)
                );
            }
        }
        for Edge { from, to, label, stroke } in &self.edges {
            let style = match stroke {
                Stroke::Dotted => ", style=dotted",
                Stroke::Marked => ", color=red, penwidth=2",
                Stroke::Solid | Stroke::WithParent => "",
            };
            let _ = writeln!(out, "  n{from} -> n{to} [label={}{style}];", quoted(label));
            if *stroke == Stroke::WithParent {
                let _ = writeln!(
                    out,
                    "  n{to} -> n{from} [label=\"ρ\", style=dashed, color=gray, constraint=false];"
                );
            }
        }
        out + "}\n"
    }

    /// The first node stays.
    pub(crate) fn without_isolated_nodes(mut self) -> Graph {
        let mut linked = vec![false; self.nodes.len()];
        self.edges
            .iter()
            .flat_map(|edge| [edge.from, edge.to])
            .chain([0])
            .for_each(|node| linked[node] = true);
        let before: Vec<usize> = linked
            .iter()
            .scan(0, |count, &kept| Some(std::mem::replace(count, *count + usize::from(kept))))
            .collect();
        self.edges.iter_mut().for_each(|edge| (edge.from, edge.to) = (before[edge.from], before[edge.to]));
        self.nodes =
            self.nodes.into_iter().zip(linked).filter_map(|(node, kept)| kept.then_some(node)).collect();
        self
    }
}

/// Graphviz reads both backslash escapes and entities in a label.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}
