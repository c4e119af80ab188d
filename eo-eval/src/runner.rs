//! Runs the objects of a file.

use eo_syntax::Rule;

use crate::atoms;
use crate::code::{Code, DECORATEE, Kind, NOWHERE, Need, Operation};
use crate::compile::{self, Mode};
use crate::failure::{Activation, Failure, FailureKind};
use crate::host::Host;
use crate::inspect::{Objects, Observer, Observing};
use crate::machine::{Limits, Machine, Next, Want};
use crate::mechanism::{Mechanism, Mechanisms};
use crate::model::ObjectModel;
use crate::render;
use crate::runnable::{Entry, Runnable};
use crate::value::{Handle, Value};

/// Tuples inside tuples are shown to this depth.
const DEEPEST_TUPLE: usize = 32;

/// A tuple that is made by hand may claim any length.
const LONGEST_LINKED_TUPLE: usize = 1 << 20;

/// One machine for one file. Each run starts with no objects; the compiled code stays.
pub struct Runner {
    pub(crate) machine: Machine,
    pub(crate) program: Runnable,
}

impl Runner {
    pub fn new(program: &Runnable, host: Host, limits: Limits) -> Runner {
        let sources = program.sources.clone();
        let profile = sources.profile;
        let is_data_type = |id: &str| Kind::ALL.iter().any(|kind| kind.id(profile) == id);
        let changes_data = |path: &str| {
            let is_data_type = |path| sources.id_at(path).is_some_and(is_data_type);
            let is_operation = |(kind, name)| is_data_type(kind) && Operation::exists(name);
            is_data_type(path)
                || matches!(sources.id_at(path), Some("true" | "false"))
                || path.rsplit_once('.').is_some_and(is_operation)
        };
        let operations =
            sources.has_official_library() || !sources.user_paths().any(|path| changes_data(path));
        let mut mechanisms = Mechanisms::ALL;
        if !operations {
            mechanisms.keep_objects();
        }
        let mode = Mode {
            profile,
            model: ObjectModel::of(profile),
            knows_data: operations,
            mechanisms,
            exposes_all: !operations,
            counts: false,
            steps: false,
            library_steps: false,
            atom_results: false,
        };
        let machine = Machine::new(sources, atoms::registry(), mode, host, limits);
        Runner { machine, program: program.clone() }
    }

    /// A runner that tells `observer` of each step. No other runner pays anything for this.
    pub fn observed(mut self, observer: Box<dyn Observer>, observing: Observing) -> Runner {
        let mode = &mut self.machine.mode;
        (mode.steps, mode.library_steps) =
            (observing != Observing::Nothing, observing == Observing::LibraryLines);
        mode.atom_results = observing == Observing::Atoms;
        mode.mechanisms.keep_objects();
        mode.mechanisms.remove(Mechanism::MachineCode);
        match observing {
            Observing::LibraryLines => mode.mechanisms.remove(Mechanism::Shortcuts),
            Observing::Atoms => mode.mechanisms.remove(Mechanism::Operations),
            _ => {}
        }
        self.machine.observer = Some(observer);
        self
    }

    /// A runner that takes no short cuts: it makes and copies every object, and runs every EO body of
    /// the library. Its results are the same, which is what tests use it for.
    pub fn unoptimized(mut self) -> Runner {
        let mode = &mut self.machine.mode;
        (mode.knows_data, mode.mechanisms, mode.exposes_all) = (false, Mechanisms::NONE, true);
        self
    }

    /// A runner that does without one mechanism.
    pub fn without(mut self, mechanism: Mechanism) -> Runner {
        self.machine.mode.mechanisms.remove(mechanism);
        self
    }

    /// A runner that counts the evaluations of each expression, as a run for coverage does.
    pub fn counting(mut self) -> Runner {
        self.machine.mode.counts = true;
        self.machine.mode.mechanisms.keep_objects();
        self
    }

    /// A runner that compiles code at its second run, and leaves the native stack and collects
    /// garbage all the time. Its results are the same, which is what tests use it for.
    #[doc(hidden)]
    pub fn stressed(mut self) -> Runner {
        self.machine.stress = Some(0);
        self
    }

    /// Dataizes `entry` with the arguments of a command line.
    pub fn run(&mut self, entry: &Entry, args: &[String]) -> Result<(), Failure> {
        self.data(entry, args).map(drop)
    }

    /// The bytes that `entry` dataizes to.
    pub fn bytes(&mut self, entry: &Entry) -> Result<Vec<u8>, Failure> {
        self.data(entry, &[]).map(|data| self.machine.heap.view(data).to_vec())
    }

    /// Dataizes `entry`, and spells its value as EO does: `42`, `"text"`, `true`, `CA-FE`, `* 1 2`.
    pub fn value(&mut self, entry: &Entry, args: &[String]) -> Result<String, Failure> {
        self.finished(entry, |runner| {
            runner.start(entry, args).and_then(|object| runner.shown(object, 0, true))
        })
    }

    /// Evaluates `entry` to an object, and does not dataize it.
    pub(crate) fn object(&mut self, entry: &Entry) -> Result<Handle, Failure> {
        let object = self.finished(entry, |runner| runner.start(entry, &[]))?;
        Ok(self.machine.handle(object))
    }

    /// The object whose attributes are the top-level objects of the file.
    pub(crate) fn top_level(&mut self) -> Handle {
        let unit = self.machine.load(&self.program.unit, None);
        let root = self.machine.root_of(unit);
        self.machine.handle(Value::Object(root))
    }

    /// `object.@`
    pub(crate) fn decoratee(&mut self, object: Handle) -> Result<Handle, Failure> {
        let decoratee = self.machine.demand(Next::Take(self.machine.held(object), DECORATEE));
        self.machine.host.flush();
        Ok(self.machine.handle(decoratee?))
    }

    /// Evaluates the last object of `fragment` as if it stood inside the object `scope`.
    pub fn evaluate(&mut self, fragment: &Runnable, scope: Option<Handle>) -> Result<Handle, Failure> {
        let machine = &mut self.machine;
        let env = scope
            .and_then(|scope| if let Value::Object(env) = machine.held(scope) { Some(env) } else { None });
        let unit = machine.load(&fragment.unit, env.map(|env| machine.heap.header(env).low()));
        let (module, root) = (fragment.unit.module(), machine.program.units[unit].root);
        let name = module.objects().iter().rfind(|&&attr| module.attrs[attr].name == Runner::FRAGMENT);
        let name = name.map(|&attr| machine.program.symbol(&compile::key(module, attr)));
        let code = match name.and_then(|name| machine.program.layout(root).members.get(&name).copied()) {
            Some(member) if member.cell != 0 => machine.program.layout(root).cells[member.cell as usize],
            Some(member) => machine.program.add(Code::Formation(member.formation.unwrap_or(root)), None),
            None => {
                let message = "this is not one expression".into();
                return Err(Failure { kind: FailureKind::Invalid, message, trace: Vec::new() });
            }
        };
        let env = env.unwrap_or_else(|| machine.root_of(unit));
        machine.start_clock();
        machine.demand(Next::Evaluate(code, env, Need::Object)).map(|object| machine.handle(object))
    }

    /// The name of the object that [`Runner::evaluate`] evaluates.
    pub const FRAGMENT: &str = "the-expression";

    /// Dataizes an object that was evaluated earlier. One that has no data is described.
    pub fn value_of(&mut self, object: Handle) -> Result<String, Failure> {
        self.machine.start_clock();
        let shown = self.shown(self.machine.held(object), 0, false);
        self.flushed(shown)
    }

    /// Evaluates an attribute or an argument that has not been computed yet.
    pub fn compute(&mut self, pending: Handle) -> Result<Handle, Failure> {
        self.machine.start_clock();
        let object = self.machine.demand(Next::Force(self.machine.held(pending), Need::Object))?;
        Ok(self.machine.handle(object))
    }

    /// Whether the program's output so far ends inside a line. Asking again answers no.
    pub fn take_open_line(&mut self) -> bool {
        std::mem::take(&mut self.machine.host.mid_line)
    }

    pub fn objects(&mut self) -> Objects<'_> {
        Objects { machine: &mut self.machine }
    }

    pub(crate) fn data(&mut self, entry: &Entry, args: &[String]) -> Result<Value, Failure> {
        self.finished(entry, |runner| {
            runner.start(entry, args).and_then(|object| runner.walk(object, Want::Data))
        })
    }

    /// A result stands only if the output on the way to it was written.
    fn flushed<T>(&mut self, result: Result<T, Failure>) -> Result<T, Failure> {
        let written = self.machine.host.finish();
        let value = result?;
        written.map(|()| value).map_err(|error| {
            let (kind, message) = FailureKind::of_output(&error);
            Failure { kind, message, trace: Vec::new() }
        })
    }

    /// Does `work`, flushes its output, and gives a failure that has no place that of `entry`.
    fn finished<T>(
        &mut self,
        entry: &Entry,
        work: impl FnOnce(&mut Runner) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let result = work(self);
        self.flushed(result).map_err(|mut failure| {
            if failure.location().is_none() {
                let location = Some(entry.location.clone());
                failure.trace.push(Activation {
                    name: entry.name.clone(),
                    location,
                    library: false,
                    object: None,
                });
            }
            failure
        })
    }

    fn start(&mut self, entry: &Entry, args: &[String]) -> Result<Value, Failure> {
        let machine = &mut self.machine;
        machine.reset();
        let unit = machine.load(&self.program.unit, None);
        let place = compile::own_place(&mut machine.program, &machine.sources, unit, entry.path[0]);
        machine.program.places[place as usize].is_package = false;
        let mut code = machine.program.add(Code::Global(place), None);
        for &attr in &entry.path[1..] {
            let name = machine.program.symbol(&compile::key(self.program.unit.module(), attr));
            code = machine.program.dispatch(code, name);
        }
        let root = machine.root_of(unit);
        let object = machine.demand(Next::Evaluate(code, root, Need::Object))?;
        if args.is_empty() {
            return Ok(object);
        }
        let mut args: Vec<Value> =
            args.iter().map(|arg| Value::Text(machine.heap.span(arg.as_bytes()))).collect();
        if !machine.follows(Rule::SpreadArguments) {
            args = vec![Value::Tuple(machine.heap.tuple(args))];
        }
        machine.apply_to(object, &args, NOWHERE).or_else(|_| machine.demand(Next::Fail))
    }

    fn walk(&mut self, value: Value, want: Want) -> Result<Value, Failure> {
        self.machine.demand(Next::Dataize(value, want))
    }

    /// The elements of a copy of `tuple` that was made link by link.
    fn unlinked(&mut self, tuple: Value) -> Result<Value, Failure> {
        let pin = self.machine.pinned.len();
        self.machine.pinned.push(tuple);
        let length = self.machine.lazy_attribute(tuple, "length");
        let length = match self.walk(length, Want::Data)? {
            Value::Int(length) => length as usize,
            length => length.as_number().unwrap_or(0.0) as usize,
        };
        let machine = &mut self.machine;
        let Ok([tail, head]) = machine.tuple_parts() else { return machine.demand(Next::Fail) };
        for _ in 0..length.min(LONGEST_LINKED_TUPLE) {
            let (rest, tail) = (machine.pinned[pin], machine.program.symbol(&tail));
            let head = machine.lazy_attribute(rest, &head);
            machine.pinned.push(head);
            machine.pinned[pin] = machine.demand(Next::Take(rest, tail))?;
        }
        let heads = machine.pinned.split_off(pin);
        Ok(Value::Tuple(machine.heap.tuple(heads.into_iter().skip(1).rev())))
    }

    /// With `needs_data`, an object that has none is a failure.
    fn shown(&mut self, value: Value, depth: usize, needs_data: bool) -> Result<String, Failure> {
        let end = match self.walk(value, Want::Typed)? {
            end @ Value::Object(object) if self.machine.layout_of(object).id == "tuple" => {
                self.unlinked(end)?
            }
            end => end,
        };
        match end {
            Value::Tuple(tuple) if tuple.len() > 0 && depth < DEEPEST_TUPLE => {
                let (pin, mut text) = (self.machine.pinned.len(), String::from("*"));
                self.machine.pinned.push(end);
                for index in 0..tuple.len() {
                    let element = self.machine.element(tuple, index);
                    let shown = self.shown(element, depth + 1, false)?;
                    text +=
                        &if shown.starts_with("* ") { format!(" ({shown})") } else { format!(" {shown}") };
                    if text.len() > self.machine.limits.output.unwrap_or(self.machine.limits.memory) {
                        text += " …";
                        break;
                    }
                }
                self.machine.pinned.truncate(pin);
                Ok(text)
            }
            Value::Object(object) if self.machine.layout_of(object).is_data_type => {
                let name = self.machine.layout_of(object).id.clone();
                self.walk(end, Want::Data).map(|data| render::typed(&name, &self.machine.heap.view(data)))
            }
            Value::Object(_) | Value::Package(_) if needs_data => {
                self.walk(end, Want::Data).map(|_| String::new())
            }
            _ if end.is_scalar() => Ok(self.machine.literal(end, usize::MAX)),
            _ => Ok(self.machine.summary(end)),
        }
    }
}

impl Objects<'_> {
    /// A copy of the whole run, in which the same handles are valid. Whatever is computed in it
    /// leaves this run as it was.
    pub fn fork(&self, program: &Runnable, host: Host, limits: Limits) -> Runner {
        Runner { machine: self.machine.fork(host, limits), program: program.clone() }
    }
}
