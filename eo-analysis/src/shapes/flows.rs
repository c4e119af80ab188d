//! Variables, jumps and errors, by which an object gets from one place to another with no call between.
//!
//! Each kind has one store for the whole run, so a read may give what any write has put.

use eo_syntax::Rule;

use super::domain::*;
use super::engine::Engine;
use super::folding::Store;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    ReadCage,
    WriteCage,
    ReadMemory,
    WriteMemory,
    Goto,
    Forward,
    Backward,
    Try,
    Error,
}

impl Flow {
    pub fn at(path: &str, free: usize, is_atom: bool) -> Option<Flow> {
        Some(match (path, free) {
            ("try", 3) => Flow::Try,
            _ if !is_atom => return None,
            ("cage.@", 0) => Flow::ReadCage,
            ("cage.write", 1) => Flow::WriteCage,
            ("memory.@", 0) => Flow::ReadMemory,
            ("memory.write", 1) => Flow::WriteMemory,
            ("goto", 1) => Flow::Goto,
            ("goto-token.forward", 1) => Flow::Forward,
            ("goto-token.backward", 0) => Flow::Backward,
            ("error", 1) => Flow::Error,
            _ => return None,
        })
    }
}

impl Engine<'_> {
    pub fn flow(&mut self, atom: ObjectId, flow: Flow) -> Value {
        match flow {
            // From 0.36 a `cage` gives another object, and declares which.
            Flow::ReadCage | Flow::ReadMemory if !self.follows(Rule::TypedData) => {
                self.shapes[atom].parent.into_iter().for_each(|variable| self.escape(&Value::of(variable)));
                self.declared_result(atom, true)
            }
            Flow::ReadCage => self.variable(atom, Store::Caged),
            Flow::ReadMemory => {
                let held = self.variable(atom, Store::Written);
                self.data_of(&held)
            }
            Flow::WriteCage => {
                let faults = self.put(atom, Store::Caged).faults;
                self.typed("bool").after(&faults)
            }
            Flow::WriteMemory => {
                let written = self.argument(atom, 0);
                let (data, cell) = (self.data_of(&written), self.store(Store::Written));
                self.pour(cell, &data);
                Value::unknown()
            }
            Flow::Goto => {
                let (body, token) = (self.argument(atom, 0), self.of_type(&"org.eolang.goto-token".into()));
                let run = self.call(&body, vec![token]);
                let faults = self.doubts(&run);
                let forwarded = self.stored(Store::Forwarded);
                self.or_its_data([run, forwarded]).after(&faults)
            }
            Flow::Forward => self.put(atom, Store::Forwarded),
            Flow::Backward => Value::default(),
            Flow::Error => Value { faults: Vec::new(), ..self.put(atom, Store::Thrown) },
            Flow::Try => self.attempt(atom),
        }
    }

    /// What the variable around `atom` starts with, or is given later.
    fn variable(&mut self, atom: ObjectId, store: Store) -> Value {
        let variable =
            self.shapes[atom].parent.and_then(|variable| self.shapes[variable].slots.first().copied());
        let start = match variable {
            Some(Slot::Bound(start)) => self.read(start),
            Some(Slot::Unbound) => Value::default(),
            _ => Value::unknown(),
        };
        Value::either([start, self.stored(store)], true)
    }

    fn stored(&mut self, store: Store) -> Value {
        let cell = self.store(store);
        self.read(ValueId::of_cell(cell))
    }

    /// Stores the atom's argument, and gives what may fail in it.
    fn put(&mut self, atom: ObjectId, store: Store) -> Value {
        let (value, cell) = (self.argument(atom, 0), self.store(store));
        self.pour(cell, &value);
        Value::failing(self.doubts(&value))
    }

    /// The faults of dataizing a value that may never be dataized.
    pub fn doubts(&mut self, value: &Value) -> Vec<Fault> {
        self.dataize(value).0.into_iter().filter(|fault| !fault.needs_demand()).map(Fault::doubted).collect()
    }

    /// Some versions give the object that a body comes to, and others its data.
    fn or_its_data(&mut self, values: [Value; 2]) -> Value {
        let any = Value { faults: Vec::new(), ..Value::either(values, true) };
        let data = self.data_of(&any);
        Value::either([any, data], true)
    }

    /// Nothing in a `try` is a fault.
    fn attempt(&mut self, atom: ObjectId) -> Value {
        let [main, catch, finally] = [0, 1, 2].map(|position| self.argument(atom, position));
        if self.follows(Rule::TryHandsThrower) {
            [main, catch, finally].iter().for_each(|part| self.escape(part));
            return Value::unknown();
        }
        let cause = Value::either([self.stored(Store::Thrown), self.typed("string")], true);
        let caught = self.call(&catch, vec![cause]);
        [&main, &caught, &finally].into_iter().for_each(|part| _ = self.dataize(part));
        match self.follows(Rule::TryGivesBytes) {
            true => self.typed("bytes"),
            false => self.or_its_data([main, caught]),
        }
    }
}
