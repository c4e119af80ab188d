//! `eo eval`

use std::io;

use clap::Args;
use eo_analysis::Database;
use eo_eval::{Fragment, Host, Limits, Runnable, Runner, Unrunnable};

use crate::inputs::{Paths, fetch_missing, settings_are_usable};
use crate::{Common, Status, report};

#[derive(Args)]
pub struct Arguments {
    /// Such as `2.plus 3`; lines that define names may come before it
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
}

pub fn run(arguments: &Arguments, common: &Common) -> io::Result<Status> {
    let Some(Fragment { db, file, has_value }) = fragment(&arguments.expression, common) else {
        return Ok(Status::Unusable);
    };
    let program = match Runnable::new(&db, file) {
        Ok(program) => program,
        Err(Unrunnable::Errors) => {
            file.blocking_errors(&db)
                .iter()
                .for_each(|error| report::complain(format_args!("{}", error.full_message())));
            return Ok(Status::Failed);
        }
        Err(reason) => {
            report::complain(format_args!("{reason}"));
            return Ok(Status::Failed);
        }
    };
    if !has_value {
        report::complain(format_args!(
            "there is nothing to evaluate: end with an expression that has no name"
        ));
        return Ok(Status::Unusable);
    }
    report::doubt::of_expression(&db, file);
    let mut runner = Runner::new(&program, Host::real(), Limits::default());
    let value = runner.evaluate(&program, None).and_then(|scope| runner.value_of(scope));
    super::run::finish(&mut runner, value.map(Some), &Paths::new(&[]))
}

/// Typed text as a file of the project around the current folder. `None` when its settings are wrong, which has
/// been reported.
pub fn fragment(input: &str, common: &Common) -> Option<Fragment> {
    let (mut fragment, paths) =
        (Fragment::in_project(input, Database::new(common.overrides())), Paths::new(&[]));
    (fetch_missing(&mut fragment.db, &paths) && settings_are_usable(&fragment.db, &paths)).then_some(fragment)
}
