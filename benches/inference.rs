//! `cargo bench --bench inference`: how well the real server knows whole programs, with the interpreter as
//! the judge. An argument chooses the programs whose names have it, and `--misses` lists what is missed.
//!
//! Beside the corpus it takes each folder in `$EO_CORPUS/projects` and in `$EO_PROGRAMS`.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/lsp/client.rs"]
mod client;
#[path = "../tests/inference/corpus.rs"]
mod corpus;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use eo_analysis::{Database, ExprRef, File};
use eo_syntax::{Expr, TextRange, TextSize};
use serde_json::{Value, json};

use crate::client::Client;
use crate::corpus::{Answers, Behaviour, Program};

/// How many dots of a program each measure takes.
const SAMPLES: usize = 40;
const COLUMNS: [&str; 6] = ["known", "completion", "rename", "swap found", "typo error", "definition"];

/// Hits and tries for each column; and then the renames that change a result, and the false findings.
#[derive(Default, Clone, Copy)]
struct Row([(usize, usize); 6], [usize; 2]);

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let outside = [eo_testing::corpus("projects"), std::env::var_os("EO_PROGRAMS").map(PathBuf::from)];
    let outside = outside.iter().flatten().flat_map(|folder| corpus::in_folder(folder)).collect();
    let head: String = COLUMNS.iter().map(|title| format!("{title:>12}")).collect();
    println!("{:16}{head}{:>8}{:>7}", "", "broken", "false");
    for (group, programs) in
        [("tuned", corpus::ours("tuned")), ("held out", corpus::ours("held-out")), ("outside", outside)]
    {
        let mut all = Row::default();
        for program in programs.iter().filter(|it| it.name.contains(&wanted) || wanted == group) {
            let row = Trial::new(program).measure();
            print(&program.name, row);
            all.0.iter_mut().zip(row.0).for_each(|(sum, part)| *sum = (sum.0 + part.0, sum.1 + part.1));
            all.1.iter_mut().zip(row.1).for_each(|(sum, part)| *sum += part);
        }
        if all.0[0].1 > 0 {
            print(&format!("all {group}"), all);
            let shares = all.0.map(|(hits, tries)| format!("{:>11.1}%", 100.0 * hits as f64 / tries as f64));
            println!("{:16}{}\n", "", shares.concat());
        }
    }
}

fn print(name: &str, Row(counts, [broken, wrong]): Row) {
    let cells = counts.map(|(hits, tries)| format!("{:>12}", format!("{hits}/{tries}")));
    println!("{name:16}{}{broken:8}{wrong:7}", cells.concat());
}

/// A copy of a program, open in the server, and the same in a database for the interpreter.
struct Trial {
    client: Client,
    db: Database,
    version: usize,
    answers: Answers,
    behaviour: Behaviour,
    row: Row,
}

impl Trial {
    fn new(program: &Program) -> Trial {
        let mut client = Client::spawn(&[]);
        std::fs::remove_file(client.root.join("eo.toml")).unwrap();
        copy(&program.folder, &client.root);
        let edits = json!({ "documentChanges": true, "resourceOperations": ["rename"], "changeAnnotationSupport": {} });
        let workspace = json!({ "workspaceEdit": edits, "diagnostics": { "refreshSupport": true } });
        let capabilities = json!({ "workspace": workspace, "textDocument": { "diagnostic": {} }, "general": { "positionEncodings": ["utf-8"] } });
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        let (db, mut answers) = (corpus::load(&client.root), Answers::default());
        corpus::run(&db, Some(&mut answers));
        let behaviour = corpus::run(&db, None);
        Trial { client, db, version: 0, answers, behaviour, row: Row::default() }
    }

    fn measure(mut self) -> Row {
        let db = &self.db;
        let score = corpus::score(db, &self.answers);
        assert!(score.wrong.is_empty(), "{:#?}", score.wrong);
        self.row.0[0] = (score.ran - score.unknown.len(), score.ran);
        let dots: Vec<Dot> = db.files().into_iter().flat_map(|file| dots(db, file)).collect();
        let names = Vec::from_iter(BTreeSet::from_iter(dots.iter().map(|dot| dot.name.clone())));
        let ran: Vec<Dot> = dots.iter().filter(|dot| self.answers.contains_key(&dot.at)).cloned().collect();
        for file in self.db.files() {
            self.client.open(&self.name(file));
        }
        let before = self.findings();
        self.row.1[1] = before.iter().sum();

        let mut random = fastrand::Rng::with_seed(23);
        let mut shuffled = |dots: &[Dot]| {
            let mut dots = dots.to_vec();
            random.shuffle(&mut dots);
            dots
        };
        shuffled(&dots).iter().take(SAMPLES).for_each(|dot| self.complete(dot));
        let is_own = |dot: &Dot| self.answers[&dot.at].iter().all(|it| it.path.is_absolute());
        let mut seen = BTreeSet::new();
        let own = shuffled(&ran).into_iter().filter(|dot| {
            is_own(dot) && seen.insert((dot.name.clone(), self.answers[&dot.at][0].path.clone()))
        });
        Vec::from_iter(own.take(SAMPLES / 2)).iter().for_each(|dot| self.rename(dot));
        ran.iter().for_each(|dot| self.define(dot));
        for (index, dot) in shuffled(&dots).iter().take(SAMPLES).enumerate() {
            let (column, other) = (3, &names[(index * 7 + usize::from(dot.range.start())) % names.len()]);
            self.mutate(dot, other, column, |after| after.iter().sum::<usize>() > before.iter().sum());
            let middle = dot.name.floor_char_boundary(dot.name.len().div_ceil(2));
            let misspelt = format!("{}q{}", &dot.name[..middle], &dot.name[middle..]);
            self.mutate(dot, &misspelt, 4, |after| after[0] > before[0]);
        }
        self.row
    }

    fn count(&mut self, column: usize, is_hit: bool, dot: &Dot, detail: &str) {
        self.row.0[column].0 += usize::from(is_hit);
        self.row.0[column].1 += 1;
        if !is_hit && std::env::args().any(|argument| argument == "--misses") {
            println!("  {}: {} {detail}", COLUMNS[column], corpus::place(&self.db, dot.at));
        }
    }

    /// With nothing typed after the dot. Only the list of a known receiver counts, which ends in `^`.
    fn complete(&mut self, dot: &Dot) {
        self.show(dot.at.file, &dot.replaced(&self.db, ""));
        let list = self.ask("completion", dot, json!({}))["result"].take();
        let items = list["items"].as_array().or(list.as_array());
        let items = items.filter(|items| items.iter().any(|it| it["label"] == "^"));
        self.count(1, items.is_some_and(|items| items.iter().any(|it| it["label"] == *dot.name)), dot, "");
        self.restore(dot.at.file);
    }

    /// A rename that asks for a confirmation does not count as carried out.
    fn rename(&mut self, dot: &Dot) {
        let answer = self.ask("rename", dot, json!({ "newName": "renamed-anew" }));
        let is_made = answer["error"].is_null() && answer["result"]["changeAnnotations"].is_null();
        self.count(
            2,
            is_made,
            dot,
            &format!("{} {}", answer["error"]["message"], answer["result"]["changeAnnotations"]),
        );
        let mut texts = BTreeMap::new();
        for change in answer["result"]["documentChanges"].as_array().into_iter().flatten() {
            let Some(file) = self.file(&change["textDocument"]["uri"]) else { continue };
            let mut edits = Vec::from_iter(
                change["edits"].as_array().unwrap().iter().map(|it| (self.range(file, &it["range"]), it)),
            );
            edits.sort_by_key(|(range, _)| std::cmp::Reverse(range.start()));
            let text = texts.entry(file).or_insert_with(|| file.text(&self.db).to_owned());
            for (range, edit) in edits {
                text.replace_range(std::ops::Range::<usize>::from(range), edit["newText"].as_str().unwrap());
            }
        }
        self.row.1[0] += usize::from(self.behaviour_with(texts) != self.behaviour);
    }

    fn define(&mut self, dot: &Dot) {
        let places = self.ask("definition", dot, json!({}))["result"].take();
        let places = places.as_array().cloned().unwrap_or_default();
        let is_given = |taken: &eo_eval::Answered| {
            places.iter().any(|place| match self.file(&place["uri"]) {
                Some(file) => {
                    file.path(&self.db) == taken.path
                        && self.range(file, &place["range"])
                            == file.source_map(&self.db).attrs[taken.attr].name
                }
                None => {
                    taken.path.is_relative()
                        && place["uri"]
                            .as_str()
                            .unwrap()
                            .ends_with(&taken.path.to_string_lossy().replace('\\', "/"))
                }
            })
        };
        let taken = BTreeSet::from_iter(self.answers[&dot.at].iter());
        // Where more than four attributes do answer, there may be as many places.
        let is_hit = places.len() <= taken.len().max(4) && taken.iter().all(|it| is_given(it));
        let detail = format!("{} places for {} attributes", places.len(), taken.len());
        self.count(5, is_hit, dot, &detail);
    }

    /// A mutant counts only if a program or a test then fails.
    fn mutate(&mut self, dot: &Dot, name: &str, column: usize, is_found: impl Fn([usize; 2]) -> bool) {
        let text = dot.replaced(&self.db, name);
        if self.behaviour_with([(dot.at.file, text.clone())].into()).broken > self.behaviour.broken {
            self.show(dot.at.file, &text);
            let after = self.findings();
            self.count(column, is_found(after), dot, &format!("as .{name}"));
            self.restore(dot.at.file);
        }
    }

    fn behaviour_with(&mut self, texts: BTreeMap<File, String>) -> Behaviour {
        let old = Vec::from_iter(texts.keys().map(|&file| (file, file.text(&self.db).to_owned())));
        texts.iter().for_each(|(&file, text)| self.db.set_text(file, text));
        let behaviour = corpus::run(&self.db, None);
        old.iter().for_each(|(file, text)| self.db.set_text(*file, text));
        behaviour
    }

    /// The errors and the warnings on names and shapes, in all the files.
    fn findings(&mut self) -> [usize; 2] {
        let mut counts = [0; 2];
        for file in self.db.files() {
            let report =
                self.client.result("textDocument/diagnostic", self.client.document(&self.name(file)));
            for found in report["items"].as_array().unwrap() {
                let is_lint = eo_analysis::rule_names().any(|rule| found["code"] == rule);
                if let Some(count) = counts.get_mut(found["severity"].as_u64().unwrap() as usize - 1) {
                    *count += usize::from(!is_lint);
                }
            }
        }
        self.client.forget_messages();
        counts
    }

    fn ask(&mut self, method: &str, dot: &Dot, more: Value) -> Value {
        let (file, lines) = (dot.at.file, dot.at.file.lines(&self.db));
        let line = lines.line(dot.range.start());
        let mut params = self.client.at(
            &self.name(file),
            line,
            (dot.range.start() - lines.line_range(line).start()).into(),
        );
        params.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        self.client.request(&format!("textDocument/{method}"), params)
    }

    fn show(&mut self, file: File, text: &str) {
        self.version += 1;
        let document = json!({ "uri": self.client.uri(&self.name(file)), "version": self.version });
        self.client.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    fn restore(&mut self, file: File) {
        let text = file.text(&self.db).to_owned();
        self.show(file, &text);
    }

    fn name(&self, file: File) -> String {
        file.path(&self.db).strip_prefix(&self.client.root).unwrap().to_string_lossy().replace('\\', "/")
    }

    fn file(&self, uri: &Value) -> Option<File> {
        let uri = uri.as_str().filter(|uri| !uri.contains("/cache/"))?;
        let named =
            self.db.files().into_iter().filter(|&file| uri.ends_with(&format!("/{}", self.name(file))));
        named.max_by_key(|&file| self.name(file).len())
    }

    fn range(&self, file: File, range: &Value) -> TextRange {
        let offset = |place: &Value| {
            let line = file.lines(&self.db).line_range(place["line"].as_u64().unwrap() as usize);
            line.start() + TextSize::new(place["character"].as_u64().unwrap() as u32)
        };
        TextRange::new(offset(&range["start"]), offset(&range["end"]))
    }
}

#[derive(Clone)]
struct Dot {
    at: ExprRef,
    name: String,
    range: TextRange,
}

impl Dot {
    fn replaced(&self, db: &Database, name: &str) -> String {
        let mut text = self.at.file.text(db).to_owned();
        text.replace_range(std::ops::Range::<usize>::from(self.range), name);
        text
    }
}

/// The names that stand after a dot, but for those in the path of a global object.
fn dots(db: &Database, file: File) -> Vec<Dot> {
    let dot = |(expr, node): (_, &Expr)| {
        let Expr::Dispatch { name, .. } = node else { return None };
        let range = file.source_map(db).exprs[expr].token;
        let is_plain =
            name.starts_with(char::is_alphabetic) && file.text(db)[..range.start().into()].ends_with('.');
        (is_plain && file.names(db).resolution(expr).is_none()).then(|| Dot {
            at: ExprRef { file, expr },
            name: name.to_string(),
            range,
        })
    };
    file.module(db).exprs.iter().filter_map(dot).collect()
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.file_type().unwrap().is_dir() {
            true if entry.file_name() == ".git" => {}
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}
