//! The state of a session: before the run, while it goes, and while it stands still.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use eo_analysis::{Database, Overrides};
use eo_eval::{Activation, Failure, FailureKind, Fragment, Handle, Location, Observer, Runnable, Stop};
use eo_syntax::Version;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::breakpoints::Breakpoints;
use crate::conventions::Conventions;
use crate::launch::{self, Launch};
use crate::transport::{Answer, Client, Request};
use crate::variables::Variables;

const THREAD: u32 = 1;
const FAILURES: &str = "failures";
/// Typed into the debug console, it ends the program's input.
const END_OF_INPUT: &str = ":eof";

/// The session as the machine's observer.
#[derive(Clone)]
pub(crate) struct Debugger(pub Arc<Mutex<Session>>);

pub(crate) struct Session {
    pub client: Client,
    requests: Receiver<Result<Request, String>>,
    db: Database,
    overrides: Overrides,
    conventions: Conventions,
    breakpoints: Breakpoints,
    stops_on_failure: bool,
    program: Option<Runnable>,
    console: Option<Sender<String>>,
    goal: Goal,
    /// The object and the line of the last stop, until the run leaves them.
    last_stop: Option<(Handle, usize)>,
    state: State,
}

/// Where the run is to stop, beside breakpoints.
enum Goal {
    Nowhere,
    /// At the next line, for this reason.
    NextLine(&'static str),
    /// At once, on a line or not.
    Pause,
    /// At the next line of one of these objects.
    LineOf(Vec<Handle>),
}

#[derive(PartialEq)]
enum State {
    Open,
    /// The client wants the run to end, and will then disconnect.
    Terminated,
    Disconnected,
}

/// What is known only while the run stands still.
struct Halt<'a, 'm> {
    stop: &'a mut Stop<'m>,
    program: Runnable,
    stack: Vec<Activation>,
    variables: Variables,
    failure: Option<&'a Failure>,
}

/// The arguments of the small requests, all together.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Options {
    filters: Vec<String>,
    frame_id: Option<usize>,
    start_frame: usize,
    levels: usize,
    expression: String,
    context: String,
}

impl Debugger {
    pub fn session(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Debugger {
    fn step(&mut self, stop: &mut Stop<'_>) -> ControlFlow<()> {
        self.session().step(stop)
    }

    fn poll(&mut self, stop: &mut Stop<'_>) -> ControlFlow<()> {
        let mut session = self.session();
        session.catch_up()?;
        if let Goal::Pause = session.goal {
            session.halt(stop, json!({"reason": "pause"}), None)
        } else {
            session.flow()
        }
    }

    fn failed(&mut self, stop: &mut Stop<'_>, failure: &Failure) {
        let mut session = self.session();
        if session.stops_on_failure && failure.kind != FailureKind::Cancelled {
            let reason =
                json!({"reason": "exception", "description": "The program failed", "text": failure.message});
            _ = session.halt(stop, reason, Some(failure));
        }
    }
}

impl Session {
    pub fn new(requests: Receiver<Result<Request, String>>, client: Client, overrides: Overrides) -> Session {
        Session {
            client,
            requests,
            db: Database::new(overrides.clone()),
            overrides,
            conventions: Conventions::default(),
            breakpoints: Breakpoints::default(),
            stops_on_failure: true,
            program: None,
            console: None,
            goal: Goal::Nowhere,
            last_stop: None,
            state: State::Open,
        }
    }

    /// Answers requests until there is a program to run and the client has set its breakpoints.
    pub fn configure(&mut self) -> Option<Launch> {
        let (mut launch, mut is_configured) = (None, false);
        while launch.is_none() || !is_configured {
            let request = self.next_request()?;
            let answer = match request.command.as_str() {
                "initialize" => request.arguments().map(|conventions| self.initialize(conventions)),
                "launch" => request
                    .arguments()
                    .and_then(|it| Launch::new(it, &mut self.db, &self.overrides))
                    .map(|(loaded, console)| {
                        (launch, self.console) = (Some(loaded), console);
                        json!({})
                    }),
                "configurationDone" => {
                    is_configured = true;
                    Ok(json!({}))
                }
                _ => self.answer(&request),
            };
            self.client.respond(&request, answer);
            if request.command == "initialize" {
                self.client.event("initialized", json!({}));
            } else if self.state == State::Terminated {
                self.client.event("terminated", json!({}));
                return None;
            }
        }
        let launch = launch?;
        self.program = Some(launch.program.clone());
        self.stops_on_failure &= launch.is_debugged() && !launch.entry.must_fail;
        if launch.arguments.stop_on_entry {
            self.goal = Goal::NextLine("entry");
        }
        // Helix works only with a thread that has been announced.
        self.client.event("thread", json!({"reason": "started", "threadId": THREAD}));
        Some(launch)
    }

    /// Answers requests after the run, until the client disconnects.
    pub fn linger(&mut self) {
        self.console = None;
        while let Some(request) = self.next_request() {
            let answer = self.answer(&request);
            self.client.respond(&request, answer);
        }
    }

    fn initialize(&mut self, conventions: Conventions) -> Value {
        self.conventions = conventions;
        json!({
            "supportsConfigurationDoneRequest": true,
            "supportsConditionalBreakpoints": true,
            "supportsEvaluateForHovers": true,
            "supportsExceptionInfoRequest": true,
            "supportsTerminateRequest": true,
            "supportsDelayedStackTraceLoading": true,
            "exceptionBreakpointFilters": [{"filter": FAILURES, "label": "Failures", "default": true}],
        })
    }

    /// Waits for a request; none once the client has gone.
    fn next_request(&mut self) -> Option<Request> {
        while self.state != State::Disconnected {
            match self.requests.recv() {
                Ok(Ok(request)) => return Some(request),
                Ok(Err(reason)) => self.ignore(&reason),
                Err(_) => self.state = State::Disconnected,
            }
        }
        None
    }

    fn ignore(&self, reason: &str) {
        self.client.output("console", &format!("A message that is no request was ignored: {reason}\n"));
    }

    /// Answers the requests that came while the program ran.
    fn catch_up(&mut self) -> ControlFlow<()> {
        while self.state == State::Open && !matches!(self.goal, Goal::Pause) {
            match self.requests.try_recv() {
                Ok(Ok(request)) => {
                    let answer = self.answer(&request);
                    self.client.respond(&request, answer);
                }
                Ok(Err(reason)) => self.ignore(&reason),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => self.state = State::Disconnected,
            }
        }
        self.flow()
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.state == State::Open { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// The requests that need no stopped run.
    fn answer(&mut self, request: &Request) -> Answer {
        match request.command.as_str() {
            "threads" => return Ok(json!({"threads": [{"id": THREAD, "name": "EO"}]})),
            "setBreakpoints" => {
                return Ok(self.breakpoints.set(&mut self.db, request.arguments()?, &self.conventions));
            }
            "setExceptionBreakpoints" => {
                self.stops_on_failure =
                    request.arguments::<Options>()?.filters.iter().any(|it| it == FAILURES);
            }
            "pause" => self.goal = Goal::Pause,
            "terminate" => self.state = State::Terminated,
            "disconnect" => self.state = State::Disconnected,
            "evaluate" => return self.type_in(&request.arguments()?),
            "initialize" | "launch" | "configurationDone" => {
                return Err("the program has been launched already".into());
            }
            "attach" => return Err("there is nothing to attach to: launch the program".into()),
            "stackTrace" | "scopes" | "variables" | "exceptionInfo" | "continue" | "next" | "stepIn"
            | "stepOut" => {
                return Err("the program is not stopped".into());
            }
            unknown => return Err(format!("the request `{unknown}` is not supported")),
        }
        Ok(json!({}))
    }

    /// While the program runs, a line in the debug console is a line of its input.
    fn type_in(&mut self, Options { expression, context, .. }: &Options) -> Answer {
        match &self.console {
            Some(_) if context == "repl" && expression == END_OF_INPUT => self.console = None,
            Some(console) if context == "repl" => _ = console.send(format!("{expression}\n")),
            _ => return Err("the program is not stopped".into()),
        }
        Ok(json!({"result": "", "variablesReference": 0}))
    }

    fn step(&mut self, stop: &mut Stop<'_>) -> ControlFlow<()> {
        self.catch_up()?;
        let is_still_there = |&mut (object, line): &mut (Handle, usize)| {
            stop.is_in(&[object]) && stop.line().is_some_and(|(_, now)| now == line)
        };
        self.last_stop.take_if(|last| !is_still_there(last));
        let (None, Some(program)) = (self.last_stop, &self.program) else { return ControlFlow::Continue(()) };
        let reason = match (self.breakpoints.hit(stop, program), &self.goal) {
            (Some(hit), _) => {
                if let Some(problem) = hit.problem {
                    self.client.output("console", &format!("The breakpoint's condition failed: {problem}\n"));
                }
                json!({"reason": "breakpoint", "hitBreakpointIds": [hit.id]})
            }
            (None, Goal::NextLine(reason)) => json!({"reason": reason}),
            (None, Goal::Pause) => json!({"reason": "pause"}),
            (None, Goal::LineOf(objects)) if stop.is_in(objects) => json!({"reason": "step"}),
            (None, Goal::LineOf(_) | Goal::Nowhere) => return ControlFlow::Continue(()),
        };
        self.halt(stop, reason, None)
    }

    /// Stands still and answers requests, until one lets the run go on.
    fn halt(&mut self, stop: &mut Stop<'_>, mut reason: Value, failure: Option<&Failure>) -> ControlFlow<()> {
        let Some(program) = self.program.clone() else { return self.flow() };
        (reason["threadId"], reason["allThreadsStopped"]) = (THREAD.into(), true.into());
        self.client.event("stopped", reason);
        let mut halt = Halt { stack: stop.stack(), stop, program, variables: Variables::default(), failure };
        while self.state == State::Open
            && let Some(request) = self.next_request()
        {
            if matches!(request.command.as_str(), "continue" | "next" | "stepIn" | "stepOut") {
                self.resume(&request.command, halt);
                self.client.respond(&request, Ok(json!({"allThreadsContinued": true})));
                break;
            }
            let answer = self.inspect(&request, &mut halt);
            self.client.respond(&request, answer);
        }
        self.flow()
    }

    /// EO has no calls to step over, only objects. So `next` goes to the next line of this object,
    /// of one that waits for it or of one around it, and `stepOut` leaves this object out.
    fn resume(&mut self, command: &str, Halt { stop, stack, .. }: Halt<'_, '_>) {
        let (line, mut objects) = (stop.line().map(|(_, line)| line), stop.objects());
        let mut waiting: Vec<Handle> = stack.iter().filter_map(|activation| activation.object).collect();
        if let Some(&innermost) = waiting.first() {
            waiting.extend(objects.homes(innermost));
        }
        let waiting = objects.retain(&waiting);
        self.last_stop = waiting.first().copied().zip(line);
        self.goal = match command {
            "stepIn" => Goal::NextLine("step"),
            "next" => Goal::LineOf(waiting),
            "stepOut" => {
                Goal::LineOf(waiting.iter().copied().filter(|&it| !objects.is_same(it, waiting[0])).collect())
            }
            _ => Goal::Nowhere,
        };
    }

    fn inspect(&mut self, request: &Request, halt: &mut Halt<'_, '_>) -> Answer {
        let (Halt { stop, program, stack, variables, failure }, command) = (halt, request.command.as_str());
        let scope = |frame: Option<usize>| match frame {
            Some(id) => stack.get(id.wrapping_sub(1)).map(|it| it.object).ok_or("there is no such frame"),
            None => Ok(stack.iter().find_map(|it| it.object)),
        };
        match command {
            "stackTrace" => {
                let Options { start_frame, levels, .. } = request.arguments()?;
                let wanted = stack.iter().zip(1..).skip(start_frame).take(if levels == 0 { usize::MAX } else { levels });
                let frames: Vec<Value> = wanted.map(|(activation, id)| self.frame(activation, id, program)).collect();
                Ok(json!({"stackFrames": frames, "totalFrames": stack.len()}))
            }
            "scopes" => Ok(variables.scopes(&mut stop.objects(), scope(request.arguments::<Options>()?.frame_id)?)),
            "variables" => variables.children(&mut stop.objects(), program, &request.arguments()?),
            "evaluate" => {
                let Options { expression, frame_id, .. } = request.arguments()?;
                let expression = Fragment::expression(&expression, program.version()).runnable()?;
                variables.evaluate(&stop.objects(), program, &expression, scope(frame_id)?)
            }
            "exceptionInfo" => failure.ok_or_else(|| "the program has not failed".into()).map(|failure| {
                let details = json!({"message": failure.message, "stackTrace": launch::trace(failure)});
                json!({"exceptionId": "failure", "description": failure.message, "breakMode": "unhandled", "details": details})
            }),
            "pause" => Ok(json!({})),
            _ => self.answer(request),
        }
    }

    fn frame(&self, activation: &Activation, id: usize, program: &Runnable) -> Value {
        let mut frame = json!({"id": id, "name": activation.name, "line": 0, "column": 0});
        if activation.library {
            frame["presentationHint"] = "subtle".into();
        }
        if let Some(location) = &activation.location {
            (frame["line"], frame["column"]) =
                (self.conventions.line(location.line).into(), self.conventions.column(location).into());
            frame["source"] = self.source(location, program.version());
        }
        frame
    }

    /// A file of the library is opened from its copy in the cache.
    fn source(&self, location: &Location, version: Version) -> Value {
        let library =
            || self.db.library_files(version).iter().find(|file| file.path(&self.db) == location.path());
        let copy =
            location.file.is_none().then(library).flatten().and_then(|file| file.path_on_disk(&self.db).ok());
        let path = copy.as_deref().unwrap_or(location.path());
        json!({"name": path.file_name().map(|name| name.to_string_lossy()), "path": self.conventions.path(path)})
    }
}
