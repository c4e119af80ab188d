//! Line breakpoints, with their conditions.

use std::path::PathBuf;

use eo_analysis::Database;
use eo_eval::{Fragment, Runnable, Stop};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::conventions::{self, Conventions};
use crate::variables;

#[derive(Default)]
pub(crate) struct Breakpoints {
    all: Vec<Breakpoint>,
    last_id: u64,
}

struct Breakpoint {
    id: u64,
    /// As the analysis spells it.
    path: PathBuf,
    /// From 1.
    line: usize,
    condition: Option<Runnable>,
}

#[derive(Deserialize)]
pub(crate) struct Arguments {
    source: Source,
    breakpoints: Option<Vec<Wanted>>,
    /// What older clients send instead.
    #[serde(default)]
    lines: Vec<usize>,
}

#[derive(Deserialize)]
struct Source {
    #[serde(deserialize_with = "conventions::path_or_uri")]
    path: PathBuf,
}

#[derive(Deserialize)]
struct Wanted {
    line: usize,
    condition: Option<String>,
}

/// A breakpoint that stops the run.
pub(crate) struct Hit {
    pub id: u64,
    /// Why its condition could not be computed.
    pub problem: Option<String>,
}

impl Breakpoints {
    /// Replaces the breakpoints of one file.
    pub fn set(
        &mut self,
        db: &mut Database,
        Arguments { source, breakpoints, lines }: Arguments,
        conventions: &Conventions,
    ) -> Value {
        let breakpoints = breakpoints
            .unwrap_or_else(|| lines.into_iter().map(|line| Wanted { line, condition: None }).collect());
        if db.file(&source.path).is_none() && source.path.is_file() {
            db.load(&[&source.path]);
        }
        let (file, db) = (db.file(&source.path), &*db);
        self.all.retain(|known| file.is_none_or(|file| known.path != file.path(db)));
        let mut add = |wanted: &Wanted, id| {
            let file = file.ok_or("this file cannot be read")?;
            let line = eo_eval::stopping_line(db, file, conventions.own_line(wanted.line));
            let line = line.ok_or("nothing is evaluated on this line or after it")?;
            let condition = wanted.condition.as_deref().filter(|text| !text.trim().is_empty());
            let condition =
                condition.map(|text| Fragment::expression(text, file.dialect(db).version).runnable());
            let condition =
                condition.transpose().map_err(|error| format!("the condition is wrong: {error}"))?;
            self.all.push(Breakpoint { id, path: file.path(db).into(), line, condition });
            Ok::<usize, String>(line)
        };
        let answers = breakpoints.iter().zip(self.last_id + 1..).map(|(wanted, id)| match add(wanted, id) {
            Ok(line) => json!({"id": id, "verified": true, "line": conventions.line(line)}),
            Err(reason) => json!({"id": id, "verified": false, "line": wanted.line, "message": reason}),
        });
        let answers: Vec<Value> = answers.collect();
        self.last_id += answers.len() as u64;
        json!({"breakpoints": answers})
    }

    /// The breakpoint on the line of `stop` whose condition holds, or cannot be computed.
    pub fn hit(&self, stop: &mut Stop<'_>, program: &Runnable) -> Option<Hit> {
        if self.all.is_empty() {
            return None;
        }
        let (path, line) = stop.line()?;
        let here: Vec<&Breakpoint> =
            self.all.iter().filter(|it| it.line == line && it.path == path).collect();
        here.into_iter().find_map(|Breakpoint { id, condition, .. }| {
            let Some(condition) = condition else { return Some(Hit { id: *id, problem: None }) };
            let verdict = stop.with_object(|objects, scope| {
                let mut fork = variables::fork(objects, program);
                fork.evaluate(condition, scope).and_then(|object| fork.value_of(object))
            });
            let problem = match verdict.as_deref() {
                Ok("false" | "FALSE" | "00-") => return None,
                Ok("true" | "TRUE" | "01-") => None,
                Ok(other) => Some(format!("it is {other}, not a bool")),
                Err(failure) => Some(failure.message.clone()),
            };
            Some(Hit { id: *id, problem })
        })
    }
}
