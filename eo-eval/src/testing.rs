//! Running tests, and judging what they give.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use eo_syntax::Rule;

use crate::coverage::Coverage;
use crate::failure::{Activation, Failure, FailureKind};
use crate::host::{Capture, Host};
use crate::machine::Limits;
use crate::runnable::{Entry, Runnable};
use crate::runner::Runner;
use crate::value::Value;

#[derive(Debug, Clone)]
pub enum Verdict {
    Passed,
    /// For a test that is false, the failure shows both sides of its `eq`.
    Failed(Failure),
}

#[derive(Debug, Clone)]
pub struct TestResult {
    pub verdict: Verdict,
    /// All that the test wrote.
    pub output: String,
    pub duration: Duration,
}

impl Runner {
    /// A test passes when it is true. One that must fail passes only when the program itself
    /// fails: a limit, a denied effect or a missing atom does not count.
    pub fn test(&mut self, test: &Entry) -> Verdict {
        let result = self.data(test, &[]).and_then(|data| match (data, &*self.machine.heap.view(data)) {
            (Value::True | Value::False, _) => Ok(data == Value::True),
            (Value::Text(_), _) if self.machine.follows(Rule::TypedData) => {
                Err(at(test, self.machine.message_of(data).trim().into()))
            }
            (_, &[byte]) if !self.machine.follows(Rule::TypedData) => Ok(byte == 1),
            _ => {
                Err(at(test, format!("a test must be true or false, but is {}", self.machine.guessed(data))))
            }
        });
        match result {
            Err(Failure { kind: FailureKind::Program | FailureKind::Runaway, .. }) if test.must_fail => {
                Verdict::Passed
            }
            Err(failure) => Verdict::Failed(failure),
            Ok(truth) if test.must_fail => {
                Verdict::Failed(at(test, format!("the test must fail, but is {truth}")))
            }
            Ok(true) => Verdict::Passed,
            Ok(false) => Verdict::Failed(self.falsehood(test)),
        }
    }

    fn falsehood(&self, test: &Entry) -> Failure {
        let Some((site, sides)) = self.machine.difference else {
            return at(test, "the test is false".into());
        };
        let [left, right] = sides.map(|side| self.machine.guessed(side));
        let mut failure = at(test, format!("the sides of `eq` differ\n left: {left}\nright: {right}"));
        failure.trace[0].location = self.machine.location_of(site);
        failure
    }
}

fn at(test: &Entry, message: String) -> Failure {
    let place = Activation {
        name: test.name.clone(),
        location: Some(test.location.clone()),
        library: false,
        object: None,
    };
    Failure { kind: FailureKind::Program, message, trace: vec![place] }
}

/// Runs tests on all cores, each with empty input, the real system and `limits` of its own.
/// `finished` is called on this thread with the index of each test as it ends.
pub fn run_tests(tests: &[(&Runnable, Entry)], limits: &Limits, finished: impl FnMut(usize, TestResult)) {
    run_all(tests, limits, false, finished);
}

/// The same as [`run_tests`], which also counts what is evaluated. That makes the tests slower.
pub fn run_tests_covered(
    tests: &[(&Runnable, Entry)],
    limits: &Limits,
    finished: impl FnMut(usize, TestResult),
) -> Coverage {
    run_all(tests, limits, true, finished)
}

fn run_all(
    tests: &[(&Runnable, Entry)],
    limits: &Limits,
    counts: bool,
    mut finished: impl FnMut(usize, TestResult),
) -> Coverage {
    let (next, (sender, results)) = (&AtomicUsize::new(0), mpsc::channel());
    let work = move |sender: mpsc::Sender<(usize, TestResult)>| {
        let (capture, mut current) = (Capture::default(), None::<(&Runnable, Runner)>);
        let mut coverage = Coverage::default();
        let claimed = std::iter::from_fn(|| Some(next.fetch_add(1, Ordering::Relaxed)));
        for (index, (program, test)) in claimed.map_while(|index| Some((index, tests.get(index)?))) {
            let host = || Host::sandbox(&capture).with_system();
            current.take_if(|(known, _)| !std::ptr::eq(*known, *program));
            let (_, runner) = current.get_or_insert_with(|| {
                let runner = Runner::new(program, host(), limits.clone());
                (program, if counts { runner.counting() } else { runner })
            });
            let started = Instant::now();
            let verdict = runner.test(test);
            coverage.take_from(&mut runner.machine);
            // A new host closes what the test left open.
            runner.machine.host = host();
            if sender
                .send((index, TestResult { verdict, output: capture.take(), duration: started.elapsed() }))
                .is_err()
            {
                break;
            }
        }
        coverage
    };
    std::thread::scope(|scope| {
        let count = std::thread::available_parallelism().map_or(1, usize::from).min(tests.len());
        let spawn = |sender| scope.spawn(move || work(sender));
        let workers: Vec<_> = std::iter::repeat_n(sender, count).map(spawn).collect();
        results.iter().for_each(|(index, result)| finished(index, result));
        let mut coverage = Coverage::default();
        for worker in workers {
            coverage.add(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        coverage
    })
}
