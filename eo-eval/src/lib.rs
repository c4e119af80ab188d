//! The interpreter of classic and current EO, with the behaviour of their libraries and a test runner.
//!
//! ```
//! use eo_eval::{Capture, Host, Limits, Runnable, Runner};
//!
//! let mut db = eo_analysis::Database::default();
//! let file = db.open_untitled("app", "[] > app\n  seq * > @\n    stdout \"Hi\"\n    6.times 7\n");
//! let program = Runnable::new(&db, file).unwrap();
//! drop(db);
//!
//! let output = Capture::default();
//! let mut runner = Runner::new(&program, Host::sandbox(&output), Limits::sandbox());
//! assert_eq!(runner.value(&program.main().unwrap(), &[]).unwrap(), "42");
//! assert_eq!(output.take(), "Hi");
//! ```

#![deny(unsafe_code)]
#![cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(dead_code, unused_imports, reason = "some items serve only the making of machine code")
)]

mod answers;
mod arithmetic;
mod atoms;
mod code;
mod compile;
mod coverage;
mod failure;
mod flow;
mod fragment;
#[allow(unsafe_code, reason = "a cell is a value without its padding")]
mod heap;
mod host;
mod inspect;
mod listing;
mod location;
mod machine;
mod mechanism;
mod model;
mod prompt;
mod render;
mod runnable;
mod runner;
mod sources;
mod survey;
mod system;
mod testing;
mod trace;
mod value;

pub use answers::Answered;
pub use coverage::Coverage;
pub use failure::{Activation, Failure, FailureKind};
pub use fragment::Fragment;
pub use host::{Capture, Effect, Host};
pub use inspect::{Attribute, AttributeKind, Objects, Observer, Observing, Stop, stopping_line};
pub use location::Location;
pub use machine::Limits;
pub use mechanism::Mechanism;
pub use prompt::Prompt;
pub use runnable::{Entry, Runnable, Unrunnable};
pub use runner::Runner;
pub use testing::{TestResult, Verdict, run_tests, run_tests_covered};
pub use value::Handle;
