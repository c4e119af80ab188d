//! The graph of the chains by which objects reach into each other.

use std::collections::HashMap;

use crate::graph::{Edge, Graph, Node, Shape, Stroke};

/// One connection, such as `order.customer.name` in `invoice`.
pub struct Chain<'a> {
    pub file: &'a str,
    /// From 1.
    pub line: usize,
    pub from: &'a str,
    pub steps: Vec<&'a str>,
    pub too_deep: bool,
}

/// A tree for each object: its chains, with their common beginnings merged, and the depth on each edge.
pub fn coupling_graph(chains: &[Chain<'_>]) -> Graph {
    let mut graph = Graph::default();
    let mut known: HashMap<(&str, &str, &[&str]), usize> = HashMap::new();
    let mut edge_into: HashMap<usize, usize> = HashMap::new();
    for chain in chains {
        let mut previous = None;
        for length in 0..=chain.steps.len() {
            let node = *known.entry((chain.file, chain.from, &chain.steps[..length])).or_insert_with(|| {
                let (label, shape) = chain.steps[..length]
                    .last()
                    .map_or((&chain.from, Shape::Box), |step| (step, Shape::Plain));
                let to = graph.nodes.len();
                graph.nodes.push(Node {
                    label: label.to_string(),
                    shape,
                    line: Some(chain.line),
                    file: Some(chain.file.to_owned()),
                });
                if let Some(from) = previous {
                    let (label, stroke) = if length == 1 {
                        (String::new(), Stroke::Dotted)
                    } else {
                        ((length - 1).to_string(), Stroke::Solid)
                    };
                    edge_into.insert(to, graph.edges.len());
                    graph.edges.push(Edge { from, to, label, stroke });
                }
                to
            });
            if chain.too_deep && length > 1 {
                graph.edges[edge_into[&node]].stroke = Stroke::Marked;
            }
            previous = Some(node);
        }
    }
    graph
}
