//! Places the nodes. A spanning forest grows to the right and downwards like a file tree, so that
//! every label has a row of its own however many edges a node has.

use std::collections::VecDeque;

use unicode_width::UnicodeWidthStr;

use super::{Graph, Node, Shape};

pub(super) const MARGIN: f64 = 16.0;
const ROW: f64 = 42.0;
/// The room under an atom for its rectangle.
const ATOM_ROOM: f64 = 24.0;
const CHARACTER: f64 = 7.9;
const LONGEST_LABEL: usize = 48;
/// From a node to the trunk that its edges share.
pub(super) const TRUNK: f64 = 14.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    /// The left end, and the middle.
    pub x: f64,
    pub y: f64,
    pub width: f64,
}

pub(super) struct Layout {
    pub spots: Vec<Spot>,
    /// For each edge, whether the forest has it.
    pub in_forest: Vec<bool>,
    pub width: f64,
    pub height: f64,
}

pub(super) fn place(graph: &Graph) -> Layout {
    let (roots, branches) = spanning_forest(graph);
    let mut layout = Layout {
        spots: vec![Spot::default(); graph.nodes.len()],
        in_forest: vec![false; graph.edges.len()],
        width: 0.0,
        height: MARGIN,
    };
    let mut pending: Vec<(usize, f64)> = roots.into_iter().rev().map(|root| (root, MARGIN)).collect();
    let mut row_height = ROW;
    while let Some((index, x)) = pending.pop() {
        let node = &graph.nodes[index];
        let width = node_width(node);
        layout.spots[index] = Spot { x, y: layout.height + ROW / 2.0, width };
        let mut reach = width;
        if let Shape::Atom(term) = &node.shape {
            row_height = ROW + ATOM_ROOM;
            reach = reach.max(text_width(term) + 12.0);
        }
        layout.width = layout.width.max(x + reach + MARGIN);
        let labels = branches[index].iter().map(|&edge| text_width(&graph.edges[edge].label));
        let next = x + reach.max(width + TRUNK + labels.fold(22.0, f64::max) + 8.0) + 14.0;
        for &edge in branches[index].iter().rev() {
            layout.in_forest[edge] = true;
            pending.push((graph.edges[edge].to, next));
        }
        if branches[index].is_empty() {
            layout.height += std::mem::replace(&mut row_height, ROW);
        }
    }
    layout.height += MARGIN;
    layout
}

/// The roots, and the edges by which each node first reaches others.
fn spanning_forest(graph: &Graph) -> (Vec<usize>, Vec<Vec<usize>>) {
    let mut branches = vec![Vec::new(); graph.nodes.len()];
    let mut is_target = vec![false; graph.nodes.len()];
    for (index, edge) in graph.edges.iter().enumerate() {
        branches[edge.from].push(index);
        is_target[edge.to] |= edge.from != edge.to;
    }
    let mut order: Vec<usize> = (0..graph.nodes.len()).collect();
    order.sort_by_key(|&node| is_target[node]);
    let (mut roots, mut reached) = (Vec::new(), vec![false; graph.nodes.len()]);
    for root in order {
        if std::mem::replace(&mut reached[root], true) {
            continue;
        }
        roots.push(root);
        let mut queue = VecDeque::from([root]);
        while let Some(node) = queue.pop_front() {
            branches[node].retain(|&edge| !std::mem::replace(&mut reached[graph.edges[edge].to], true));
            queue.extend(branches[node].iter().map(|&edge| graph.edges[edge].to));
        }
    }
    (roots, branches)
}

fn node_width(node: &Node) -> f64 {
    match node.shape {
        Shape::Circle => (text_width(&node.label) + 8.0).max(32.0),
        Shape::Atom(_) => (text_width(&node.label) + 12.0).max(32.0),
        Shape::Box => text_width(&node.label) + 16.0,
        Shape::Plain => text_width(&node.label) + 8.0,
    }
}

pub(super) fn text_width(text: &str) -> f64 {
    shortened(text).width() as f64 * CHARACTER
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
