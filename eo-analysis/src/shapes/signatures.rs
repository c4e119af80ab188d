//! Holds a call of the library to its signature: checks what it is given, and tells what it gives.

use std::hash::BuildHasher;

use eo_java::format::{Piece, pieces};
use eo_syntax::{Expr, Name, Rule};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::atoms::Known;
use super::domain::*;
use super::engine::{Engine, Unit};
use super::flows::Flow;
use super::sorts::Sort;
use crate::library::signature::{Kind, Need, Part, Role, Roles, Signature};
use crate::names::Resolution;

/// A map with more entries is known only by all its keys and all its values.
const MAX_PAIRS: usize = 16;

/// What the arguments of one call have shown so far.
struct Call {
    object: ObjectId,
    site: Site,
    faults: Vec<Fault>,
    /// The keys and the values that it adds to a map or a cell.
    added: [Vec<Value>; 2],
    /// The format, where it is a literal.
    format: Option<(Name, Choice)>,
    /// The key that it looks for, where that is a literal.
    sought: Option<(Name, Choice)>,
    /// What the body gave.
    outcome: Option<Value>,
    /// A fallback stands in for some failures, and for the result.
    has_fallback: bool,
}

impl<'db> Engine<'db> {
    /// What an object with that signature stands for.
    pub fn signed_result(&mut self, object: ObjectId, signature: &Signature) -> Value {
        let (layout, shape) = (self.layout(object), self.shapes[object].clone());
        let first = layout.first_signed();
        let mut call = self.call_of(object);
        let optional = &shape.slots[first + signature.takes.len()..];
        call.has_fallback = optional.iter().any(|&slot| slot != Slot::Unbound);
        self.take_receiver(&mut call, signature, shape.parent);
        for (position, kind) in (first..).zip(&signature.takes) {
            let is_rest = layout.varargs && position + 1 == layout.free;
            let value = match shape.slots[position] {
                Slot::Unbound if is_rest && !matches!(kind, Kind::Plain(_)) => {
                    self.tuple(Vec::new(), Extent::Exactly)
                }
                // It may get by without this one.
                Slot::Unbound if is_rest || matches!(kind, Kind::Any | Kind::Held(_)) => {
                    let lacking = self.unbound(object, self.formation(object).attrs[position]);
                    call.faults.extend(
                        lacking.faults.into_iter().filter(|_| layout.known.is_none()).map(Fault::doubted),
                    );
                    Value::unknown()
                }
                Slot::Unbound => {
                    return self.argument(object, position).after(&call.faults);
                }
                _ => self.argument(object, position),
            };
            match is_rest && *kind != Kind::Values {
                true => self.take_elements(&mut call, kind, &value),
                false => self.take(&mut call, kind, &value),
            }
        }
        let is_atom = self.formation(object).atom.is_some();
        let result = match (&signature.gives, layout.known) {
            // What a cell is likely to hold is worth a warning, where not every write is seen.
            (Some(kind), Some(Known::Flow(Flow::ReadMemory)))
                if !self.is_closed && self.recorder.is_none() =>
            {
                self.give(&call, kind)
            }
            (_, Some(known)) => self.known_result(object, known),
            (Some(kind), _) => self.give(&call, kind),
            _ if is_atom => self.declared_result(object, false),
            _ => self.written_decoratee(object).unwrap_or_else(Value::unknown),
        };
        // The body may take attributes of what it is given, which a rename must know.
        if self.recorder.is_some()
            && signature.takes.contains(&Kind::Any)
            && matches!(signature.gives, Some(Kind::Plain(_)))
        {
            self.written_decoratee(object).iter().for_each(|body| _ = self.dataize(body));
        }
        let mut result = result;
        if call.has_fallback && (is_atom || signature.gives.is_some() || layout.known == Some(Known::At)) {
            let has_result = !result.choices.is_empty() || result.is_unknown();
            for position in first + signature.takes.len()..layout.free {
                let other = self.fallback(object, position);
                let faults = other.faults.iter().map(|&it| if has_result { it.doubted() } else { it });
                call.faults.extend(faults);
                result = Value::either([result.clone(), other], true).after(&result.faults);
            }
        }
        // A body in EO may well get by with less than it asks for, and a fallback may stand in.
        for fault in call.faults.iter_mut().filter(|fault| fault.site == call.site) {
            fault.certain &= !fault.kind.is_of_data() || is_atom && !call.has_fallback;
        }
        let others = result.faults.clone();
        Value { faults: Vec::new(), ..result }.after(&call.faults).after(&others)
    }

    /// What stands in for the result of a call that fails: its argument at `position`, given the reason if it is to take that.
    pub fn fallback(&mut self, call: ObjectId, position: usize) -> Value {
        if self.shapes[call].slots[position] == Slot::Unbound {
            return Value::default();
        }
        let (given, attr) = (self.argument(call, position), self.formation(call).attrs[position]);
        let Unit { module, names, .. } = self.unit_of(call);
        let applies = |expr: &Expr| matches!(*expr, Expr::Apply { head, .. } if matches!(names.resolution(head), Some(&Resolution::Attr { attr: it, .. }) if it == attr));
        let mut result = given.clone();
        if self.formation(call).atom.is_some() || module.exprs.values().any(applies) {
            let takes = |it: &Choice| self.shapes[it.object].slots.contains(&Slot::Unbound);
            let (takers, others): (SmallVec<_>, SmallVec<[Choice; 2]>) =
                given.choices.iter().copied().partition(takes);
            let reason = self.typed("string");
            result = self.call(&Value { choices: takers, ..given.clone() }, vec![reason]);
            let is_all = result.choices.is_empty() && !result.is_unknown();
            let faults = others
                .iter()
                .filter(|_| is_all)
                .map(|&it| Fault::new(FaultKind::Fallback, self.site_of(call), it));
            result = result.after(&faults.collect::<Vec<_>>());
        }
        result.faults.retain(|fault| fault.kind == FaultKind::Fallback);
        let doubts = self.doubts(&result);
        result.after(&doubts)
    }

    /// What an attribute that is no formation gives, by its signature.
    pub fn signed_attribute(&mut self, object: ObjectId, signature: &Signature) -> Value {
        let mut call = self.call_of(object);
        self.take_receiver(&mut call, signature, Some(object));
        signature
            .gives
            .as_ref()
            .map_or_else(Value::unknown, |kind| self.give(&call, kind))
            .after(&call.faults)
    }

    fn take_receiver(&mut self, call: &mut Call, signature: &Signature, around: Option<ObjectId>) {
        let (Some(kind), Some(around)) = (&signature.receiver, around) else { return };
        let position = self.layout(around).first_signed();
        if position < self.layout(around).free {
            let value = self.argument(around, position);
            self.take(call, kind, &value);
        }
    }

    fn call_of(&self, object: ObjectId) -> Call {
        Call {
            object,
            site: self.site_of(object),
            faults: Vec::new(),
            added: Default::default(),
            format: None,
            sought: None,
            outcome: None,
            has_fallback: false,
        }
    }

    fn take(&mut self, call: &mut Call, kind: &Kind, value: &Value) {
        let known = self.layout(call.object).known;
        match kind {
            Kind::Data => call.faults.extend(self.demand_data(value, call.site)),
            Kind::Plain(Need::Digits | Need::Slashed) if call.has_fallback => {
                self.take_plain(call, Need::String, value)
            }
            &Kind::Plain(need) => self.take_plain(call, need, value),
            Kind::Format | Kind::Template => {
                self.take_plain(call, Need::String, value);
                call.format =
                    self.spelling_of(value).map(|(it, source)| (it.text.unwrap_or_default(), source));
            }
            Kind::Values => self.take_values(call, value),
            Kind::Tuple(inner) => {
                call.faults.extend(&value.faults);
                call.faults.extend(self.unmet(value, Need::Tuple, FaultKind::Unmet(Need::Tuple), call.site));
                if **inner != Kind::Any {
                    self.take_elements(call, inner, value);
                }
            }
            // A walk gives each element to the body itself.
            Kind::Body { .. } if matches!(known, Some(Known::Walk(_))) => {}
            &Kind::Body { roles, is_test } => self.take_body(call, roles, is_test, value),
            &Kind::Held(part) => {
                self.take_key(call, part, value);
                call.added[part as usize].push(value.clone());
            }
            &Kind::Like(part) => {
                self.take_key(call, part, value);
                call.faults.extend(self.demand_data(value, call.site));
                let held = self.held(call, part);
                call.sought = self.spelling_of(value).and_then(|(it, source)| Some((it.text?, source)));
                if let Some(need) = self.only_sort(&held).map(|sort| sort.need()) {
                    let faults = self.unmet(value, need, FaultKind::Unlike(need), call.site);
                    call.faults.extend(faults.into_iter().map(Fault::doubted));
                }
            }
            Kind::Peer => self.take_peer(call, value),
            Kind::Entry => {
                for (part, name) in [(Part::Key, "key"), (Part::Value, "value")] {
                    let taken = self.taken(value, name, call.site);
                    call.faults.extend(taken.faults.iter().map(|fault| fault.doubted()));
                    self.take_key(call, part, &taken);
                    call.added[part as usize].push(taken);
                }
            }
            _ if known.is_some() => {}
            _ if self.may_only_hold(value) => call.faults.extend(value.faults.iter().map(|it| it.doubted())),
            _ => {
                if self.may_keep(call.object) {
                    self.escape(value);
                }
                call.faults.extend(self.doubts(value));
            }
        }
    }

    /// A map takes from a key what its version compares keys by.
    fn take_key(&mut self, call: &Call, part: Part, key: &Value) {
        if part == Part::Key
            && self.recorder.is_some()
            && key.objects().any(|it| self.unit_of(it).is_of_project)
        {
            self.dataize(key);
            for name in ["as-bytes", "as-hash", "eq"] {
                let mut taken = self.taken(key, name, call.site);
                taken.choices.retain(|it| self.unit_of(it.object).is_of_project);
                self.escape(&taken);
            }
        }
    }

    fn take_plain(&mut self, call: &mut Call, need: Need, value: &Value) {
        // A regex is used by its attributes.
        call.faults.extend(if need == Need::Regex {
            self.doubts(value)
        } else {
            self.demand_data(value, call.site)
        });
        call.faults.extend(self.unmet(value, need, FaultKind::Unmet(need), call.site));
    }

    fn take_elements(&mut self, call: &mut Call, kind: &Kind, tuple: &Value) {
        let elements = self.elements(tuple);
        let mut each = Vec::new();
        for element in &elements.values {
            let before = call.faults.len();
            self.take(call, kind, element);
            each.push(call.faults.split_off(before));
        }
        // An atom that joins its elements takes the bytes of any data.
        let doubted = |fault: Fault| {
            if fault.kind.is_of_data() && !self.layout(call.object).varargs { fault.doubted() } else { fault }
        };
        call.faults.extend(elements.extent.faults(each).into_iter().map(doubted));
    }

    /// A number and a string are never equal, but for a string that happens to have the number's bytes.
    fn take_peer(&mut self, call: &mut Call, value: &Value) {
        call.faults.extend(self.demand_data(value, call.site));
        let own = match self.layout(call.object).free - self.layout(call.object).first_signed() {
            1 => self.shapes[call.object].parent.map_or_else(Value::unknown, Value::of),
            _ => self.argument(call.object, 0),
        };
        let (Some(own), Some(other)) = (self.only_sort(&own), self.only_sort(value)) else { return };
        if matches!(
            (own, other),
            (Sort::Number | Sort::Int, Sort::String) | (Sort::String, Sort::Number | Sort::Int)
        ) {
            let faults = self.unmet(value, own.need(), FaultKind::Incomparable(own.need()), call.site);
            // Code that takes either sort asks so which one it has.
            let is_written = |fault: &Fault| fault.culprit.via.is_none_or(|route| route.first == route.last);
            call.faults.extend(faults.into_iter().filter(is_written).map(Fault::doubted));
        }
    }

    /// Matches the elements of a tuple with the placeholders of the format.
    fn take_values(&mut self, call: &mut Call, tuple: &Value) {
        let site = call.site;
        call.faults.extend(self.unmet(tuple, Need::Tuple, FaultKind::Unmet(Need::Tuple), site));
        let elements = self.elements(tuple);
        call.faults.extend(&elements.faults);
        let Some((format, source)) = call.format.clone() else {
            return self.take_elements(call, &Kind::Any, tuple);
        };
        let Ok(pieces) = pieces(&format) else {
            return call.faults.push(Fault::new(FaultKind::BadFormat, site, source).doubted());
        };
        let placeholders = pieces.iter().filter_map(|piece| match piece {
            Piece::Placeholder(placeholder) if placeholder.conversion != '%' => Some(placeholder),
            _ => None,
        });
        for (index, placeholder) in placeholders.enumerate() {
            let Ok(need) = need_of(placeholder.conversion, self.follows(Rule::TypedData)) else {
                return call.faults.push(Fault::new(FaultKind::BadFormat, site, source));
            };
            let value = match (placeholder.position.checked_sub(1), elements.extent) {
                (None, _) => continue,
                (Some(position), Extent::Exactly) if position >= elements.values.len() => {
                    let culprit = tuple.choices.iter().find(|it| it.via.is_some()).unwrap_or(&source);
                    return call.faults.push(Fault::new(FaultKind::FewValues, site, *culprit));
                }
                (Some(position), Extent::Exactly) => elements.values[position].clone(),
                _ => Value::either(elements.values.iter().cloned(), true),
            };
            call.faults.extend(self.demand_data(&value, site));
            if let Some(need) = need {
                let (format, index) = (FxBuildHasher.hash_one(&format) as u32, index as u32);
                call.faults.extend(self.unmet(
                    &value,
                    need,
                    FaultKind::Placeholder { format, index, need },
                    site,
                ));
            }
        }
    }

    fn take_body(&mut self, call: &mut Call, roles: Roles, is_test: bool, body: &Value) {
        let args = roles.iter().map(|role| self.given_as(call, role)).collect();
        let result = self.call_body(body, args, roles, call.site);
        let mut faults = self.demand_data(&result, call.site);
        if is_test {
            faults.extend(self.unmet(&result, Need::Bool, FaultKind::Unmet(Need::Bool), call.site));
        }
        // A loop may take no turn at all.
        let may_be_skipped = !is_test && roles.iter().eq([Role::Step]);
        call.faults
            .extend(faults.into_iter().map(|fault| if may_be_skipped { fault.doubted() } else { fault }));
        call.outcome = Some(result);
    }

    fn given_as(&mut self, call: &Call, role: Role) -> Value {
        match role {
            Role::Step | Role::Index => self.plain(Need::Count),
            Role::Cell => {
                let chunk = self.of_type(&"chunk".into());
                let value = self.held(call, Part::Value);
                let held = [Value::unknown(), value].map(|value| self.bounded(value));
                self.holding(chunk, Content::Holds([held].into()))
            }
            Role::Item | Role::Total => Value::unknown(),
        }
    }

    /// Applies a body as the library does. One that takes other arguments than `roles` has a fault.
    pub fn call_body(&mut self, body: &Value, args: Vec<Value>, roles: Roles, site: Site) -> Value {
        let mut results = Vec::from_iter(body.is_unknown().then(Value::unknown));
        for &choice in &body.choices {
            let (shape, layout) = (&self.shapes[choice.object], self.layout(choice.object));
            let vacant = self.vacant(choice.object);
            let needed = vacant.iter().filter(|free| !self.is_fallback(choice.object, free.attr)).count();
            let is_unsure = shape.slots.contains(&Slot::Any) && !shape.content.is_datum()
                || self.formation(choice.object).incomplete
                || layout.has_receiver && shape.slots.len() != args.len() + 1 && !vacant.is_empty();
            let fault = Fault::new(FaultKind::Body(roles), site, choice);
            results.push(match () {
                _ if is_unsure || layout.varargs && !vacant.is_empty() => {
                    self.escape(&Value::of(choice.object));
                    // It is not blamed, but the editor learns what it is given.
                    if self.recorder.is_some() {
                        let called = self.call(&Value::of(choice.object), args.clone());
                        self.dataize(&called);
                    }
                    Value::unknown()
                }
                // It takes them as further arguments of its own.
                _ if layout.varargs => Value::unknown().after(&[fault.doubted()]),
                _ if vacant.len() < args.len() => Value::failing(vec![fault]),
                _ if needed > args.len() => Value::unknown().after(&[fault.doubted()]),
                _ => self.call(&Value::of(choice.object).via(choice.via), args.clone()),
            });
        }
        Value::either(results, body.flags.has(Flags::LOOSE)).after(&body.faults)
    }

    pub fn plain(&mut self, need: Need) -> Value {
        let has_integers = self.follows(Rule::Integers);
        match need {
            Need::Int | Need::Count if has_integers => self.typed("int"),
            Need::Number | Need::Float if has_integers => self.typed("float"),
            Need::Number | Need::Float | Need::Int | Need::Count => self.typed("number"),
            Need::String | Need::Digits | Need::Slashed => self.typed("string"),
            Need::Bytes => self.typed("bytes"),
            Need::Bool => self.typed("bool"),
            Need::Tuple | Need::Regex => Value::unknown(),
        }
    }

    fn give(&mut self, call: &Call, kind: &Kind) -> Value {
        match kind {
            &Kind::Plain(need) => self.plain(need),
            Kind::Tuple(inner) => {
                let element = Value { faults: Vec::new(), ..self.give(call, inner) };
                self.tuple(vec![element], Extent::SomeOf)
            }
            Kind::List(inner) => {
                let (tuple, list) =
                    (self.give(call, &Kind::Tuple(inner.clone())), self.library_value("list"));
                self.call(&list, vec![tuple])
            }
            Kind::Scanned => self.scanned(call),
            Kind::Held(Part::Value) if call.sought.is_some() => self.value_sought(call),
            &Kind::Held(part) => self.held(call, part),
            Kind::Holder(name) => self.holder(call, name),
            Kind::Outcome if !self.follows(Rule::MallocGivesBlock) => {
                let sort = call.outcome.as_ref().and_then(|outcome| self.only_sort(outcome));
                self.bytes_of(sort)
            }
            Kind::Stored | Kind::Outcome => {
                let held = self.held(call, Part::Value);
                let sort = self.only_sort(&held);
                self.bytes_of(sort)
            }
            // A loop gives its last turn, or a bool if it takes none.
            Kind::Any if let Some(turn) = &call.outcome => {
                Value::either([Value { faults: Vec::new(), ..turn.clone() }, self.typed("bool")], true)
            }
            _ => Value::unknown(),
        }
    }

    fn scanned(&mut self, call: &Call) -> Value {
        let Some((format, _)) = &call.format else {
            return self.tuple(vec![Value::unknown()], Extent::SomeOf);
        };
        let (mut found, mut chars) = (Vec::new(), format.chars());
        while chars.any(|char| char == '%') {
            found.push(match chars.next() {
                Some('%') => continue,
                Some('d') => self.plain(Need::Count),
                Some('f') => self.plain(Need::Float),
                Some('s') => self.plain(Need::String),
                Some('b') if self.follows(Rule::TypedData) => self.plain(Need::Bool),
                _ => {
                    let source = call.format.as_ref().map(|format| format.1);
                    let fault = source.map(|it| Fault::new(FaultKind::BadFormat, call.site, it).doubted());
                    return Value::unknown().after(fault.as_slice());
                }
            });
        }
        self.tuple(found, Extent::Exactly)
    }

    /// The object of the call and those around it, up to the top-level one.
    fn around(&self, object: ObjectId) -> Vec<ObjectId> {
        let all = std::iter::successors(Some(object), |&object| self.shapes[object].parent);
        all.filter(|&object| self.shapes[object].parent.is_some()).collect()
    }

    /// Each key with its value that the object around holds, or that the call adds.
    fn pairs(&mut self, call: &Call) -> Vec<[Value; 2]> {
        let around = self.around(call.object);
        let holds = around.iter().find_map(|&object| match &self.shapes[object].content {
            Content::Holds(pairs) => Some(pairs.clone()),
            _ => None,
        });
        let holds = holds.map(|pairs| pairs.iter().map(|pair| pair.map(|it| self.read(it))).collect());
        let (top, [keys, values]) = (around[around.len() - 1], &call.added);
        let starts_empty = top == call.object
            || match self.shapes[top].slots.first() {
                Some(&Slot::Bound(value)) => {
                    let entries = self.read(value);
                    self.elements(&entries).values.is_empty()
                }
                // It only gathers objects, as `malloc` does, and so a call that adds nothing holds anything.
                None => !values.is_empty(),
                _ => false,
            };
        let unknown = || Vec::from_iter((!starts_empty).then(|| [Value::unknown(), Value::unknown()]));
        let mut pairs: Vec<[Value; 2]> = holds.unwrap_or_else(unknown);
        for (index, value) in values.iter().enumerate() {
            let pair = [keys.get(index).cloned().unwrap_or_else(Value::unknown), value.clone()];
            let pair = pair.map(|part| Value { faults: Vec::new(), ..part });
            match pairs.iter_mut().find(|known| known[0] == pair[0]) {
                Some([_, known]) if *known != pair[1] => {
                    *known = Value::either([known.clone(), pair[1].clone()], true)
                }
                Some(_) => {}
                None => pairs.push(pair),
            }
        }
        pairs
    }

    /// One of the keys or the values that are held.
    fn held(&mut self, call: &Call, part: Part) -> Value {
        let all: Vec<Value> = self.pairs(call).iter().map(|pair| pair[part as usize].clone()).collect();
        Value::either(all, true)
    }

    /// One of the values whose key may be the literal that is sought.
    fn value_sought(&mut self, call: &Call) -> Value {
        let Some((sought, source)) = &call.sought else { return Value::unknown() };
        let mut pairs = self.pairs(call);
        pairs.retain(|[key, _]| match self.spelling_of(key).and_then(|it| it.0.text) {
            Some(text) => text == *sought,
            None => !matches!(self.only_sort(key), Some(Sort::Number | Sort::Int)),
        });
        if pairs.is_empty() {
            let fault = Fault { is_excusable: true, ..Fault::new(FaultKind::OutOfRange, call.site, *source) };
            return Value::default().after(&[Fault { certain: !call.has_fallback, ..fault }]);
        }
        Value::either(pairs.into_iter().map(|[_, value]| value), true)
    }

    fn holder(&mut self, call: &Call, name: &str) -> Value {
        let mut pairs = self.pairs(call);
        if pairs.len() > MAX_PAIRS {
            pairs = vec![[Part::Key, Part::Value].map(|part| self.held(call, part))];
        }
        let held = pairs.into_iter().map(|pair| pair.map(|part| self.bounded(part))).collect();
        let around = self.around(call.object);
        let Object { unit, formation, .. } = self.shapes[around[around.len() - 1]];
        let mut holder = self.instance(unit, formation, self.root(unit), Slot::Any);
        if name != "$" {
            let module = self.unit(unit).module;
            let inner = self.member(holder, name).and_then(|attr| module.attrs[attr].value());
            let Some(inner) = inner.filter(|&inner| module.formation(inner).is_some()) else {
                return Value::unknown();
            };
            holder = self.instance(unit, inner, holder, Slot::Any);
        }
        self.holding(Value::of(holder), Content::Holds(held))
    }
}

/// What a placeholder needs, if it minds; an error for one that does not exist. Classic EO has Java's.
pub(super) fn need_of(conversion: char, is_java: bool) -> Result<Option<Need>, ()> {
    match (conversion, is_java) {
        ('d' | 'x' | 'X' | 'o', true) => Ok(Some(Need::Int)),
        ('f' | 'e' | 'E' | 'g' | 'G', true) => Ok(Some(Need::Float)),
        (_, true) if "aAbBcChHnsStT".contains(conversion) => Ok(None),
        ('x', false) => Ok(None),
        ('d' | 'f', false) => Ok(Some(Need::Number)),
        ('s', false) => Ok(Some(Need::String)),
        ('b', false) => Ok(Some(Need::Bool)),
        _ => Err(()),
    }
}
