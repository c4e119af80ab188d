//! Application: puts arguments into free attributes.

use eo_syntax::{Arg, Binding, Expr, ExprId, Feature, Literal, Rule};
use smallvec::SmallVec;

use super::domain::*;
use super::engine::{Engine, Place};
use super::sorts::Spelling;
use crate::file::{AttrRef, ExprRef, Origin};
use crate::library::signature::Kind;
use crate::names::Resolution;

impl<'db> Engine<'db> {
    pub fn application(&mut self, place: Place<'db>, id: ExprId, head: ExprId, args: &'db [Arg]) -> Value {
        let module = place.unit.module;
        let plain = args.iter().all(|arg| arg.binding.is_none() && !arg.spread);
        let callee = match &module.exprs[head] {
            Expr::Dispatch { receiver, name, .. }
                if name == "if"
                    && args.len() == 2
                    && plain
                    && place.unit.names.resolution(head).is_none() =>
            {
                let condition = self.evaluate(place, *receiver);
                let is_plain = self.is_boolean(&condition);
                let outcome = self.dispatch(place, head, condition.clone());
                let callee = self.note(place, head, outcome);
                if is_plain && callee.objects().all(|chooser| self.asked_names(chooser).is_empty()) {
                    // Either arm, as it stands: there is no need to look inside `true` and `false`.
                    let taken =
                        args.iter().enumerate().filter(|(index, _)| !is_ruled_out(place, *receiver, *index));
                    let arms: Vec<Value> = taken.map(|(_, arg)| self.evaluate(place, arg.value)).collect();
                    self.record_bindings(place, id, &callee, args);
                    let chosen = Value::either(arms, false).flagged(Flags::SIMPLIFIED).after(&callee.faults);
                    // Only a closed run must allow for an `if` that is not that of a `bool`.
                    let is_strange = self.is_closed && callee.is_unknown();
                    return if is_strange { chosen.flagged(Flags::UNKNOWN) } else { chosen };
                }
                callee
            }
            _ => self.evaluate(place, head),
        };
        // A comparison of something unknown is likely, though not sure, to give a `bool`.
        let compares = matches!(&module.exprs[head], Expr::Dispatch { name, .. } if ["eq", "lt", "lte", "gt", "gte"].contains(&name.as_str()));
        let guess = (compares && args.len() == 1 && callee.choices.is_empty() && callee.is_unknown())
            .then(|| self.typed("bool").flagged(Flags::UNKNOWN).after(&callee.faults));
        let is_watched = place.is_generic || callee.is_unknown() && !place.unit.stands_for_library();
        if callee.choices.is_empty() && !is_watched {
            return guess.unwrap_or(callee);
        }
        let mut values: SmallVec<[ValueId; 4]> = SmallVec::new();
        for (index, arg) in args.iter().enumerate() {
            let value = self.evaluate(place, arg.value);
            let value = self.position(place, head, arg.value, index == 0).unwrap_or(value);
            if callee.is_unknown() {
                self.escape(&value);
            }
            values.push(match callee.choices.first() {
                None => continue,
                // A call that is given for a body must still be seen as one.
                Some(first) if plain && self.takes_body(first.object, index) => {
                    self.bounded(value.via(self.route(place.id, arg.value)))
                }
                Some(_) => {
                    let value = self.as_argument(place, arg.value, value);
                    self.bounded(value)
                }
            });
        }
        self.record_bindings(place, id, &callee, args);
        if let Some(guess) = guess {
            return guess;
        }
        let mut results: SmallVec<[Value; 2]> =
            callee.is_unknown().then(Value::unknown).into_iter().collect();
        for &choice in &callee.choices {
            results.push(match self.targets(choice.object, args) {
                Ok(Some(targets)) => {
                    if self.tracing && place.id == HOME {
                        self.note_passed(choice.object, &targets, args);
                    }
                    for (&position, &value) in targets.iter().zip(&values) {
                        self.record_given(choice.object, position, value, !place.unit.is_of_project);
                    }
                    let bound = self.bind(choice.object, &targets, &values, args);
                    // A broken line may have hidden a free attribute.
                    let is_sure = !self.formation(choice.object).incomplete;
                    let doubt = if is_sure { Flags::default() } else { Flags::UNKNOWN | Flags::LOOSE };
                    Value::of(self.made_at((place.id, id), bound)).via(choice.via).flagged(doubt)
                }
                Ok(None) => {
                    self.escape(&Value::of(choice.object));
                    values.iter().for_each(|&value| self.escape(&self.shapes[value].clone()));
                    Value::lost()
                }
                Err(kind) => Value::failing(vec![Fault::new(kind, (place.id, id), choice)]),
            });
        }
        Value::either(results, callee.flags.has(Flags::LOOSE)).flagged(callee.flags).after(&callee.faults)
    }

    /// Whether the library takes a body for the argument at `index`.
    fn takes_body(&self, callee: ObjectId, index: usize) -> bool {
        let layout = self.layout(callee);
        layout.signature.as_ref().is_some_and(|signature| {
            let kinds = signature.takes.iter().zip(&self.shapes[callee].slots[layout.first_signed()..]);
            let mut vacant = kinds.filter(|&(_, &slot)| slot == Slot::Unbound);
            matches!(vacant.nth(index), Some((Kind::Body { .. }, _)))
        })
    }

    /// Applies a value as an atom or a package method does: plain arguments, and no complaint.
    pub fn call(&mut self, callee: &Value, args: Vec<Value>) -> Value {
        let values: SmallVec<[ValueId; 4]> = args.into_iter().map(|arg| self.bounded(arg)).collect();
        let mut results: SmallVec<[Value; 2]> =
            callee.is_unknown().then(Value::unknown).into_iter().collect();
        for choice in &callee.choices {
            let mut object = self.shapes[choice.object].clone();
            let fits = object.slots.iter().filter(|&&slot| slot == Slot::Unbound).count() >= values.len();
            if !fits || self.layout(choice.object).varargs {
                self.escape(&Value::of(choice.object));
                results.push(Value::unknown());
                continue;
            }
            let vacant = object.slots.iter_mut().enumerate().filter(|(_, slot)| **slot == Slot::Unbound);
            for ((position, slot), &value) in vacant.zip(&values) {
                *slot = Slot::Bound(value);
                self.record_given(choice.object, position, value, true);
            }
            results.push(Value::of(self.shapes.object(object)).via(choice.via));
        }
        Value::either(results, callee.flags.has(Flags::LOOSE)).after(&callee.faults)
    }

    /// Gives a package's method its receiver: as its `^` or as its first argument, as its version has it.
    pub fn call_method(&mut self, method: &Value, receiver: Choice) -> Value {
        let gets_parent = |choice: &Choice| {
            let unit = self.unit_of(choice.object);
            unit.profile.follows(Rule::MethodsGetParent) && unit.file.origin(self.db) != Origin::BuiltIn
        };
        let given = Value::of(receiver.object).via(receiver.via);
        match method.choices[..] {
            [choice] if gets_parent(&choice) => {
                let mut object = self.shapes[choice.object].clone();
                if self.layout(choice.object).has_receiver {
                    object.slots[0] = Slot::Bound(self.bounded(given));
                } else {
                    let given = self.bounded(given);
                    object.parent = self.shapes[given].objects().next();
                }
                Value::of(self.shapes.object(object)).via(choice.via).after(&method.faults)
            }
            _ if method.choices.iter().any(gets_parent) => Value::unknown(),
            _ => self.call(method, vec![given]),
        }
    }

    /// A value on its way into a free attribute or a tuple.
    pub fn as_argument(&mut self, place: Place<'db>, expr: ExprId, value: Value) -> Value {
        let value = self.simplify(value.via(self.route(place.id, expr)));
        if let Some(recorder) = self.recorder.as_mut().filter(|_| place.unit.is_of_project) {
            recorder.arguments.extend(value.objects());
        }
        value
    }

    /// Notes that code which is not known may do anything with a value.
    pub fn escape(&mut self, value: &Value) {
        if self.is_closed {
            self.escaped.extend(value.objects());
        }
    }

    /// The literal in `.at 2`, which picks one element of a tuple, or in `.found "key"`, one of a map.
    fn position(&mut self, place: Place<'db>, head: ExprId, arg: ExprId, is_first: bool) -> Option<Value> {
        let exprs = &place.unit.module.exprs;
        let (Expr::Dispatch { name, .. }, Expr::Data(literal)) = (&exprs[head], &exprs[arg]) else {
            return None;
        };
        let (position, kind) = match *literal {
            Literal::String(ref text) if is_first && ["entry", "with", "found"].contains(&name.as_str()) => {
                let mut spelling = Spelling::of(text, self.route(place.id, arg).map(|route| route.first));
                spelling.text = Some((**text).into());
                let string = self.typed("string");
                return Some(self.holding(string, Content::Text(spelling)));
            }
            _ if name != "at" && name != "get" => return None,
            Literal::Int(position) => (position as f64, "int"),
            Literal::Float(bits) if !place.unit.version.has(Feature::Integers) => {
                (f64::from_bits(bits), "number")
            }
            _ => return None,
        };
        let number = self.typed(kind).choices.first().filter(|_| position.fract() == 0.0)?.object;
        let object = Object { content: Content::Position(position as i32), ..self.shapes[number].clone() };
        Some(Value::of(self.shapes.object(object)))
    }

    /// The free attribute that each argument takes; `None` when that cannot be told.
    pub fn targets(&self, object: ObjectId, args: &[Arg]) -> Result<Option<SmallVec<[usize; 4]>>, FaultKind> {
        let (layout, formation, unit) = (self.layout(object), self.formation(object), self.unit_of(object));
        let slots = &self.shapes[object].slots;
        // A classic atom may take more than it declares, and a classic datum takes its value.
        let native = unit.version.has(Feature::Integers)
            && (formation.atom.is_some() && unit.file.origin(self.db) != Origin::BuiltIn
                || self.is_data_type(object))
            || layout.free == 0 && layout.id.as_deref() == Some("bytes");
        if slots.contains(&Slot::Any) && self.shapes[object].content == Content::Nothing {
            return Ok(None);
        }
        let mut vacant: SmallVec<[bool; 4]> = slots.iter().map(|&slot| slot == Slot::Unbound).collect();
        let mut targets = SmallVec::new();
        let mut first_vacant = 0;
        for (index, arg) in args.iter().enumerate() {
            let rest = layout.varargs.then(|| layout.free - 1);
            let target = match &arg.binding {
                _ if arg.spread => Some(rest.ok_or(None)),
                None => {
                    first_vacant =
                        (first_vacant..vacant.len()).find(|&slot| vacant[slot]).unwrap_or(vacant.len());
                    Some(
                        Some(first_vacant)
                            .filter(|&slot| slot < vacant.len())
                            .or(rest)
                            .ok_or(Some(FaultKind::Surplus(index as u32))),
                    )
                }
                Some(Binding::Name(name)) if name == "^" => layout.has_receiver.then_some(Ok(0)),
                // Whether a number counts a declared receiver is not settled.
                Some(Binding::Position(_)) if layout.has_receiver => None,
                Some(Binding::Name(name)) => Some(
                    match self
                        .member(object, name)
                        .map(|attr| formation.attrs.iter().position(|&own| own == attr))
                    {
                        Some(Some(slot)) if vacant.get(slot) == Some(&true) || Some(slot) == rest => Ok(slot),
                        Some(_) => Err(Some(FaultKind::Rebound(index as u32))),
                        None => Err(Some(FaultKind::UnknownBinding(index as u32))),
                    },
                ),
                &Some(Binding::Position(slot)) => {
                    Some((slot as usize..vacant.len()).find(|&slot| vacant[slot]).ok_or(Some(
                        if (slot as usize) < vacant.len() {
                            FaultKind::Rebound(index as u32)
                        } else {
                            FaultKind::UnknownBinding(index as u32)
                        },
                    )))
                }
            };
            match target {
                Some(Ok(slot)) => {
                    vacant[slot] = false;
                    targets.push(slot);
                }
                Some(Err(Some(kind))) if !native && !formation.incomplete => return Err(kind),
                _ => return Ok(None),
            }
        }
        Ok(Some(targets))
    }

    fn bind(&mut self, object: ObjectId, targets: &[usize], values: &[ValueId], args: &[Arg]) -> Object {
        let layout = self.layout(object);
        let mut bound = self.shapes[object].clone();
        let rest = layout.varargs.then(|| layout.free - 1);
        let mut gathered = Vec::new();
        let mut exact = rest.is_some_and(|rest| bound.slots[rest] == Slot::Unbound);
        for ((&slot, &value), arg) in targets.iter().zip(values).zip(args) {
            if Some(slot) == rest {
                exact &= !arg.spread;
                let value = self.read(value);
                gathered.extend(if arg.spread { self.elements(&value).values } else { vec![value] });
            } else {
                bound.slots[slot] = Slot::Bound(value);
            }
        }
        if let Some(rest) = rest.filter(|rest| targets.contains(rest)) {
            let tuple = if exact {
                self.tuple(gathered, Extent::Exactly)
            } else {
                if let Slot::Bound(earlier) = bound.slots[rest] {
                    let earlier = self.read(earlier);
                    gathered.extend(self.elements(&earlier).values);
                }
                self.tuple(gathered, Extent::SomeOf)
            };
            bound.slots[rest] = Slot::Bound(self.bounded(tuple));
        }
        bound
    }

    fn note_passed(&mut self, callee: ObjectId, targets: &[usize], args: &'db [Arg]) {
        let (file, free) = (self.unit_of(callee).file, &self.formation(callee).attrs);
        for (&slot, arg) in targets.iter().zip(args) {
            let mut pending: SmallVec<[ExprId; 4]> = smallvec::smallvec![arg.value];
            while let Some(id) = pending.pop() {
                self.passed_in.entry(id).or_insert(AttrRef { file, attr: free[slot] });
                if let Expr::Tuple(items) = &self.unit(HOME).module.exprs[id] {
                    pending.extend(items.iter().map(|item| item.value));
                }
            }
        }
    }

    fn record_bindings(&mut self, place: Place<'db>, id: ExprId, callee: &Value, args: &[Arg]) {
        if self.recorder.is_none() || !place.unit.is_of_project && place.id != HOME {
            return;
        }
        for choice in &callee.choices {
            // The arguments before a surplus or a misspelled one still have their places.
            let fitting = match self.targets(choice.object, args) {
                Err(
                    FaultKind::Surplus(index) | FaultKind::UnknownBinding(index) | FaultKind::Rebound(index),
                ) => self.targets(choice.object, &args[..index as usize]),
                whole => whole,
            };
            let (file, attrs) = (self.unit_of(choice.object).file, &self.formation(choice.object).attrs);
            for (index, slot) in fitting.ok().flatten().into_iter().flatten().enumerate() {
                let application = ExprRef { file: place.unit.file, expr: id };
                self.recorder.iter_mut().for_each(|recorder| {
                    recorder.binding(application, index, AttrRef { file, attr: attrs[slot] })
                });
            }
        }
    }
}

/// Whether a literal condition of the library, where it stands for the version, never chooses that arm.
fn is_ruled_out(place: Place<'_>, condition: ExprId, arm: usize) -> bool {
    !place.unit.is_of_project
        && matches!(place.unit.names.resolution(condition), Some(Resolution::Global(path)) if path == ["false", "true"][arm])
}
