//! `eo coupling`

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use eo_analysis::Database;
use eo_export::Chain;
use eo_export::graph::Graph;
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
    let Some(Inputs { files, mut status, paths }) = Inputs::load(&mut db, &arguments.paths) else {
        return Ok(Status::Unusable);
    };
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

fn graph(rows: &[Row]) -> Graph {
    let chains = rows.iter().map(|row| {
        let steps = row.steps.iter().map(String::as_str).collect();
        Chain { file: &row.file, line: row.line, from: &row.from, steps, too_deep: row.too_deep }
    });
    eo_export::coupling_graph(&chains.collect::<Vec<_>>())
}
