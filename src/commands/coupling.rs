//! `eo coupling`

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use eo_analysis::Database;
use eo_export::graph::{Edge, Graph, Node, Shape, Stroke};
use serde::Serialize;

use crate::inputs::Inputs;
use crate::report::{self, Finding, Place, count};
use crate::{Common, Status};

#[derive(Args)]
pub struct Arguments {
    /// Files and folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Svg,
}

#[derive(Serialize)]
struct Row {
    file: String,
    line: usize,
    column: usize,
    from: String,
    chain: String,
    depth: u32,
    #[serde(skip)]
    steps: Vec<String>,
    #[serde(skip)]
    too_deep: bool,
}

const DEEPEST: usize = 10;
const BAR: usize = 40;

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let mut db = Database::new(common.overrides());
    let Inputs { files, mut status, paths } = Inputs::load(&mut db, &arguments.paths);
    let mut rows = Vec::new();
    for (&file, connections) in files.iter().zip(db.map_files(&files, |db, file| file.connections(db))) {
        // A line that does not parse has no connections, so the figures would be too low.
        for error in file
            .blocking_errors(&db)
            .into_iter()
            .filter(|error| error.category == eo_analysis::Category::Syntax)
        {
            report::show(&Finding::new(&db, &paths, file, error));
            status = status.max(Status::Failed);
        }
        rows.extend(connections.into_iter().map(|connection| {
            let Place { path, start: (line, column), .. } =
                Place::new(&db, &paths, file, file.source_map(&db).exprs[connection.expr].token);
            let steps: Vec<String> = connection.steps.iter().map(ToString::to_string).collect();
            let too_deep = file.settings(&db).max_coupling.is_some_and(|limit| connection.depth > limit);
            Row {
                file: path,
                line,
                column,
                from: connection.from,
                chain: steps.join("."),
                depth: connection.depth,
                steps,
                too_deep,
            }
        }));
    }
    let written = match arguments.format {
        Format::Text => text(&rows, files.len()),
        Format::Json => serde_json::to_string_pretty(&rows)? + "\n",
        Format::Dot => graph(&rows).to_dot(),
        Format::Svg => graph(&rows).to_svg(),
    };
    io::stdout().write_all(written.as_bytes())?;
    Ok(status)
}

fn text(rows: &[Row], files: usize) -> String {
    let line = |row: &Row| {
        format!("{:>3}  {}:{}:{}  {} -> {}\n", row.depth, row.file, row.line, row.column, row.from, row.chain)
    };
    let mut text: String = rows.iter().map(line).collect();
    let mut depths = BTreeMap::new();
    rows.iter().for_each(|row| *depths.entry(row.depth).or_insert(0usize) += 1);
    if let Some(&most) = depths.values().max() {
        text.push_str("\nDepth  Connections\n");
        for (depth, number) in &depths {
            let _ = writeln!(text, "{depth:>5}  {number:>11}  {}", "#".repeat((number * BAR).div_ceil(most)));
        }
        let mut deepest: Vec<&Row> = rows.iter().collect();
        deepest.sort_by_key(|row| std::cmp::Reverse(row.depth));
        text.push_str("\nDeepest\n");
        text.extend(deepest.into_iter().take(DEEPEST).map(line));
        text.push('\n');
    }
    let greatest =
        depths.keys().last().map(|depth| format!("; the greatest depth is {depth}")).unwrap_or_default();
    text + &format!("{} in {}{greatest}\n", count(rows.len(), "connection"), count(files, "file"))
}

/// A tree for each object: its chains, with their common beginnings merged, and the depth on each edge.
fn graph(rows: &[Row]) -> Graph {
    let mut graph = Graph::default();
    let mut known: HashMap<(&str, &str, &[String]), usize> = HashMap::new();
    let mut edge_into: HashMap<usize, usize> = HashMap::new();
    for row in rows {
        let mut previous = None;
        for length in 0..=row.steps.len() {
            let node = *known.entry((&row.file, &row.from, &row.steps[..length])).or_insert_with(|| {
                let (label, shape) =
                    row.steps[..length].last().map_or((&row.from, Shape::Box), |step| (step, Shape::Plain));
                let to = graph.nodes.len();
                graph.nodes.push(Node {
                    label: label.clone(),
                    shape,
                    line: Some(row.line),
                    file: Some(row.file.clone()),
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
            if row.too_deep && length > 1 {
                graph.edges[edge_into[&node]].stroke = Stroke::Marked;
            }
            previous = Some(node);
        }
    }
    graph
}
