//! What stands behind a prompt: each input is an object inside the one before it, so it sees the
//! names defined so far, and they keep their state.

use eo_syntax::{TextSize, Version};

use crate::failure::{Failure, FailureKind};
use crate::fragment::Fragment;
use crate::host::Host;
use crate::machine::Limits;
use crate::runnable::Runnable;
use crate::runner::Runner;
use crate::value::Handle;

pub struct Prompt {
    pub runner: Runner,
    /// The innermost object that holds definitions.
    scope: Option<Handle>,
    /// The `+alias` lines so far, which count for every later input.
    metas: String,
    /// One file that has all the definitions so far, for the analysis to read.
    transcript: String,
}

impl Prompt {
    /// A prompt inside the main object of `program`, which sees all that the object sees.
    pub fn inside(program: &Runnable, host: Host, limits: Limits) -> Result<Prompt, Failure> {
        let mut runner = open_runner(program, host, limits);
        let transcript = format!("{}\n", program.unit.location(Default::default()).source().0.trim_end());
        let module = program.unit.module();
        let is_formation = |attr: eo_syntax::AttrId| {
            module.attrs[attr].value().is_some_and(|value| module.formation(value).is_some())
        };
        let scope = match program.main().filter(|main| is_formation(main.attr)) {
            Some(main) => runner.object(&main)?,
            None => runner.top_level(),
        };
        Ok(Prompt { runner, scope: Some(scope), metas: String::new(), transcript })
    }

    pub fn version(&self) -> Version {
        self.runner.program.version()
    }

    /// Takes definitions, an expression, or both. The expression is evaluated, but not dataized.
    pub fn submit(&mut self, input: &str) -> Result<Option<Handle>, Failure> {
        let fragment = Fragment::body(&format!("{}{input}", self.metas), Some(self.version()));
        let runnable = fragment.runnable().map_err(invalid)?;
        self.scope = self.runner.objects().retain(self.scope.as_slice()).pop();
        let object = self.runner.evaluate(&runnable, self.scope)?;
        let (metas, lines): (Vec<&str>, Vec<&str>) = input.lines().partition(|line| Fragment::is_meta(line));
        metas.iter().for_each(|meta| self.metas += &format!("{meta}\n"));
        let module = runnable.unit.module();
        let body = module.objects().iter().filter_map(|&attr| module.attrs[attr].value());
        if body.flat_map(|body| module.attrs_of(body)).any(|&attr| module.attrs[attr].name != "@") {
            lines.iter().for_each(|line| self.transcript += &format!("  {line}\n"));
            self.scope = Some(object);
        }
        fragment.has_value.then(|| self.runner.decoratee(object)).transpose()
    }

    /// A file in which `typed` follows the definitions so far, and the offset of its end there.
    pub fn context(&self, typed: &str) -> (Fragment, TextSize) {
        let gap = if self.metas.is_empty() { "" } else { "\n" };
        let text = format!("{}{gap}{}  {}", self.metas, self.transcript, typed.replace('\n', "\n  "));
        (Fragment::open(&format!("{text}\n"), Some(self.version()), true), TextSize::of(&text))
    }

    /// Whether more lines belong to `input`: it starts a block, and no empty line has ended that.
    pub fn awaits_more(input: &str) -> bool {
        if input.contains('\n') {
            return !input.rsplit('\n').next().is_some_and(|last| last.trim().is_empty());
        }
        let value = input.split(" >").next().unwrap_or(input).trim();
        let is_formation = value.starts_with('[') && value.ends_with(']');
        let is_tuple_head =
            value.rsplit_once(" *").is_some_and(|(_, count)| count.bytes().all(|it| it.is_ascii_digit()));
        !input.starts_with(':')
            && (is_formation || is_tuple_head || value.ends_with('.') || value == "\"\"\"")
    }
}

/// A later input may look at any object, so each must be made.
fn open_runner(program: &Runnable, host: Host, limits: Limits) -> Runner {
    let mut runner = Runner::new(program, host, limits);
    runner.machine.mode.mechanisms.keep_objects();
    runner.machine.mode.exposes_all = true;
    runner
}

fn invalid(message: String) -> Failure {
    Failure { kind: FailureKind::Invalid, message, trace: Vec::new() }
}
