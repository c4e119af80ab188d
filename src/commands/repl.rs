//! `eo repl`

use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::Args;
use eo_eval::{AttributeKind, Failure, Fragment, Handle, Host, Limits, Prompt, Runnable};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Cmd, CompletionType, Config, Context, Editor, KeyCode, KeyEvent, Modifiers};

use crate::inputs::Paths;
use crate::{Common, Status, report};

const HELP: &str = "\
Type an expression to see its value, or `value > name` to define a name.
A line that starts a block, such as `[x] > twice`, goes on until an empty line; Alt-Enter starts one anywhere.

  :attrs EXPR   the attributes of an object
  :phi EXPR     an object as a term of φ-calculus
  :load FILE    start anew inside the main object of a file
  :help         this text
  :quit         leave, as Ctrl-D does; Ctrl-C stops an evaluation";

const COMMANDS: [&str; 5] = [":attrs", ":phi", ":load", ":help", ":quit"];

#[derive(Args)]
pub struct Arguments {
    /// A file to start inside, as `:load` does
    file: Option<PathBuf>,
}

struct Repl<'a> {
    prompt: Prompt,
    limits: Limits,
    common: &'a Common,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let limits = Limits::default();
    let cancel = limits.cancel.clone();
    ctrlc::set_handler(move || cancel.store(true, Ordering::Relaxed)).map_err(io::Error::other)?;
    let prompt = match &arguments.file {
        Some(file) => load(file, common, &limits),
        None => start(common, &limits),
    };
    match prompt.map(|prompt| Repl { prompt, limits, common }) {
        Ok(repl) if io::stdin().is_terminal() => on_terminal(repl).map_err(io::Error::other)?,
        Ok(repl) => on_pipe(repl)?,
        Err(status) => return Ok(status),
    }
    Ok(Status::Fine)
}

/// A prompt with nothing defined, in the project around the current folder.
fn start(common: &Common, limits: &Limits) -> Result<Prompt, Status> {
    let Fragment { db, file, .. } = super::eval::fragment("", common).ok_or(Status::Unusable)?;
    let program = super::run::prepare(&db, file, &Paths::new(&[]), Runnable::with_project)?;
    Prompt::inside(&program, Host::real(), limits.clone()).map_err(complain)
}

fn load(file: &PathBuf, common: &Common, limits: &Limits) -> Result<Prompt, Status> {
    let (program, _) = super::run::load(file, common, Runnable::with_project)?;
    Prompt::inside(&program, Host::real(), limits.clone()).map_err(complain)
}

fn complain(failure: Failure) -> Status {
    anstream::eprintln!("{}", report::failure::render(&failure, &Paths::new(&[])));
    Status::Failed
}

fn on_terminal(repl: Repl<'_>) -> rustyline::Result<()> {
    println!("EO {}. Type :help for help.", repl.prompt.version());
    let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor: Editor<Repl<'_>, FileHistory> = Editor::with_config(config)?;
    editor.set_helper(Some(repl));
    editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
    let folder =
        std::env::var_os("EO_CACHE_DIR").map(PathBuf::from).or_else(|| Some(dirs::cache_dir()?.join("eo")));
    let history =
        folder.filter(|folder| std::fs::create_dir_all(folder).is_ok()).map(|folder| folder.join("history"));
    // The prompt works as well with no history.
    history.iter().for_each(|history| _ = editor.load_history(history));
    loop {
        let input = match editor.readline("eo> ") {
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            input => input?,
        };
        history.iter().for_each(|history| _ = editor.append_history(history));
        if !editor.helper_mut().map_or(Ok(false), |repl| repl.answer(&input))? {
            return Ok(());
        }
    }
}

/// With no terminal there is no prompt, and a block ends where its indented lines do.
fn on_pipe(mut repl: Repl<'_>) -> io::Result<()> {
    let mut lines = BufReader::with_capacity(1 << 20, io::stdin());
    loop {
        let mut input = Vec::new();
        while lines.read_until(b'\n', &mut input)? > 0 {
            let is_open =
                Prompt::awaits_more(String::from_utf8_lossy(&input).strip_suffix('\n').unwrap_or_default());
            let ahead = if is_open { lines.fill_buf()? } else { lines.buffer() };
            if !matches!(ahead.first(), Some(b' ' | b'.' | b'|')) {
                break;
            }
        }
        if input.is_empty() || !repl.answer(&String::from_utf8_lossy(&input))? {
            return Ok(());
        }
    }
}

impl Repl<'_> {
    /// Answers one input, and tells whether to go on.
    fn answer(&mut self, input: &str) -> io::Result<bool> {
        self.limits.cancel.store(false, Ordering::Relaxed);
        let input = input.trim_end();
        let (command, rest) = input.split_once(' ').unwrap_or((input, ""));
        let outcome = match command {
            ":quit" | ":q" => return Ok(false),
            ":help" | ":h" | ":?" => Ok(Some(HELP.into())),
            ":load" | ":l" if !rest.is_empty() => {
                _ = load(&rest.trim().into(), self.common, &self.limits).map(|prompt| self.prompt = prompt);
                Ok(None)
            }
            ":attrs" | ":a" if !rest.is_empty() => {
                self.with_object(rest, |repl, object| Ok(repl.attributes(object)))
            }
            ":phi" if !rest.is_empty() => self.with_object(rest, |repl, object| Ok(repl.phi(object))),
            _ if command.starts_with(':') => {
                report::complain(format_args!("`{input}` is no whole command; :help lists them"));
                Ok(None)
            }
            _ => self.with_object(input, |repl, object| repl.prompt.runner.value_of(object)),
        };
        super::run::finish(&mut self.prompt.runner, outcome, &Paths::new(&[]))?;
        io::stdout().flush().map(|()| true)
    }

    fn with_object(
        &mut self,
        input: &str,
        show: impl FnOnce(&mut Self, Handle) -> Result<String, Failure>,
    ) -> Result<Option<String>, Failure> {
        self.prompt.submit(input)?.map(|object| show(self, object)).transpose()
    }

    fn attributes(&mut self, object: Handle) -> String {
        let mut objects = self.prompt.runner.objects();
        let object = objects.as_object(object);
        let attributes = objects.attributes(object, 0..usize::MAX);
        let width = attributes.iter().map(|attribute| attribute.name.chars().count()).max().unwrap_or(0);
        let lines = attributes.iter().map(|attribute| {
            let value =
                attribute.value.map_or("(no argument)".into(), |value| match objects.is_computed(value) {
                    true => objects.summary(value),
                    false => "(not computed)".into(),
                });
            let kind = if attribute.kind == AttributeKind::Free { "free" } else { "" };
            format!("{:width$}  {kind:4}  {value}", attribute.name)
        });
        let methods = Some(objects.methods(object).join(", ")).filter(|names| !names.is_empty());
        lines.chain(methods.map(|names| format!("from its package: {names}"))).collect::<Vec<_>>().join("\n")
    }

    /// The term of the object's formation, and under it the arguments that this copy has.
    fn phi(&mut self, object: Handle) -> String {
        let (version, objects) = (self.prompt.version(), self.prompt.runner.objects());
        let Some(formation) = objects.formation(object) else { return objects.phi_term(object) };
        let parse = eo_syntax::parse(formation.source().0, version);
        let term = eo_export::phi(&parse, eo_export::attribute_at(&parse, formation.range.start()));
        let copy = Some(objects.summary(object)).filter(|summary| summary.contains('('));
        [term.trim_end().to_owned()]
            .into_iter()
            .chain(copy.map(|copy| format!("as {copy}")))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl Completer for Repl<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = match line[..cursor].split_once(' ') {
            Some((":load", _)) => {
                let (start, files) =
                    rustyline::completion::FilenameCompleter::new().complete(line, cursor, context)?;
                return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
            }
            Some((command, rest)) if command.starts_with(':') => rest,
            None if line.starts_with(':') => {
                return Ok((
                    0,
                    COMMANDS
                        .into_iter()
                        .filter(|it| it.starts_with(&line[..cursor]))
                        .map(String::from)
                        .collect(),
                ));
            }
            _ if line[..cursor].rsplit('\n').next().is_some_and(|last| last.trim().is_empty()) => {
                return Ok((cursor, vec!["  ".into()]));
            }
            _ => &line[..cursor],
        };
        let (fragment, offset) = self.prompt.context(typed);
        let found = eo_analysis::ide::completions(&fragment.db, fragment.file, offset);
        let start = cursor.saturating_sub((offset - found.range.start()).into());
        let labels = found.items.into_iter().filter(|item| item.alias.is_none()).map(|item| item.label);
        Ok((
            start,
            labels
                .filter(|label| label.starts_with(&line[start..cursor]) && label != eo_eval::Runner::FRAGMENT)
                .collect(),
        ))
    }
}

impl Validator for Repl<'_> {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(if Prompt::awaits_more(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl rustyline::hint::Hinter for Repl<'_> {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Repl<'_> {}

impl rustyline::Helper for Repl<'_> {}
