//! The engine of the playground: one program, and questions about it in JSON.
//!
//! It is built for WASI, from which it takes a clock, randomness and its standard streams, and no file.
//! The page puts a question on standard input and calls [`answer`]. Each line of standard output is then
//! `{"event": …}`, while a program runs, or the closing `{"answer": …}` or `{"refusal": "…"}`.
//! `web/playground/protocol.ts` has the same messages as types.

mod editing;
mod migrating;
mod offsets;
mod reading;
mod running;

use std::cell::RefCell;
use std::io;

use eo_analysis::{Database, File, Overrides};
use eo_syntax::Version;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::offsets::Offsets;

/// Room for the recursion over the deepest file that is read.
const STACK_SIZE: usize = 64 << 20;

/// The longest program, in bytes.
const LONGEST_TEXT: usize = 1 << 20;

#[derive(Deserialize)]
struct Question {
    text: String,
    /// With none, it is inferred.
    version: Option<String>,
    #[serde(flatten)]
    ask: Ask,
}

/// Places count UTF-16 units from the start of the text, as JavaScript does.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
enum Ask {
    Versions,
    Check,
    Colours,
    Complete { at: u32 },
    Hover { at: u32 },
    Definition { at: u32 },
    Format,
    View { view: reading::View },
    Run { args: Vec<String>, input: String },
    Test,
    Migrate { to: String, args: Vec<String>, input: String },
}

/// The program as the last question gave it.
struct Program<'a> {
    db: &'a Database,
    file: File,
    offsets: Offsets,
}

/// An answer, or why there is none.
type Reply = Result<Value, String>;

/// Keeps the analysis from one question to the next, so that a keystroke redoes little.
pub struct Engine {
    db: Database,
    file: File,
    version: Option<Version>,
}

impl Default for Engine {
    fn default() -> Engine {
        let mut db = Database::default();
        let file = db.open_untitled("playground", "");
        Engine { db, file, version: None }
    }
}

impl Engine {
    /// Gives the closing line for a question. The events before it go to standard output.
    pub fn ask(&mut self, question: &str) -> String {
        match stacker::grow(STACK_SIZE, || self.reply(question)) {
            Ok(answer) => format!(r#"{{"answer":{answer}}}"#),
            Err(refusal) => json!({ "refusal": refusal }).to_string(),
        }
    }

    fn reply(&mut self, question: &str) -> Reply {
        let Question { text, version, ask } = serde_json::from_str(question).map_err(|it| it.to_string())?;
        if text.len() > LONGEST_TEXT {
            return Err(format!("the playground takes a program of at most {} MiB", LONGEST_TEXT >> 20));
        }
        let version = version.as_deref().map(str::parse).transpose()?;
        if std::mem::replace(&mut self.version, version) != version {
            let mut overrides = Overrides::default();
            overrides.dialect = version;
            self.db.set_overrides(overrides);
        }
        self.db.set_text(self.file, &text);
        let program = Program { db: &self.db, file: self.file, offsets: Offsets::new(&text) };
        match ask {
            Ask::Versions => Ok(reading::versions()),
            Ask::Check => Ok(editing::check(&program)),
            Ask::Colours => Ok(reading::colours(&program)),
            Ask::Complete { at } => Ok(editing::complete(&program, at)),
            Ask::Hover { at } => Ok(reading::hover(&program, at)),
            Ask::Definition { at } => Ok(reading::definition(&program, at)),
            Ask::Format => editing::format(&program),
            Ask::View { view } => reading::view(&program, view),
            Ask::Run { args, input } => running::run(&program, &args, input),
            Ask::Test => running::test(&program),
            Ask::Migrate { to, args, input } => migrating::migrate(&program, &to, args, input),
        }
    }
}

impl Program<'_> {
    /// Refuses, with the first error, a program that can be neither run nor exported.
    fn without_errors(&self) -> Result<(), String> {
        self.file.blocking_errors(self.db).first().map_or(Ok(()), |error| {
            let line = self.file.lines(self.db).line(error.range.start()) + 1;
            Err(format!("line {line}: {}", error.full_message()))
        })
    }
}

/// Answers the question that is on standard input.
#[unsafe(no_mangle)]
pub extern "C" fn answer() {
    thread_local! {
        static ENGINE: RefCell<Engine> = RefCell::default();
    }
    let question = io::read_to_string(io::stdin()).unwrap_or_default();
    println!("{}", ENGINE.with_borrow_mut(|engine| engine.ask(&question)));
}
