//! Data as objects, and the atoms of modern EO that generated programs reach.

use std::rc::Rc;

use eo_syntax::Rule;

use super::Evaluator;
use super::objects::*;

/// The atoms that stand for formations of the official library, and so run once. The others run at each use.
const RUN_ONCE: [&str; 10] = [
    "number.minus",
    "number.lt",
    "number.lte",
    "number.gte",
    "number.eq",
    "number.neg",
    "number.floor",
    "bytes.as-bool",
    "bytes.as-number",
    "anew",
];

pub fn failure<T>(message: &str, atom: &Object) -> Answer<T> {
    Err(Stop::Failure(message.into(), atom.place.line))
}

pub fn word(bytes: &[u8], atom: &Object) -> Answer<[u8; 8]> {
    bytes.try_into().or_else(|_| failure("these are not eight bytes", atom))
}

/// The comparison called `name`, if it is one.
pub fn compared<T: PartialOrd>(name: &str, left: T, right: T) -> Option<Data> {
    Some(Data::Bool(match name {
        "lt" => left < right,
        "lte" => left <= right,
        "gt" => left > right,
        "gte" => left >= right,
        "eq" => left == right,
        _ => return None,
    }))
}

pub fn on_numbers(name: &str, left: f64, right: f64) -> Data {
    compared(name, left, right).unwrap_or_else(|| match name {
        "plus" => Data::Number(left + right),
        "minus" => Data::Number(left - right),
        "times" => Data::Number(left * right),
        "div" => Data::Number(left / right),
        _ => panic!("the reference has no `{name}` of numbers"),
    })
}

pub fn on_ints(name: &str, left: i64, right: i64, atom: &Object) -> Answer<Data> {
    Ok(match name {
        "plus" => Data::Int(left.wrapping_add(right)),
        "minus" => Data::Int(left.wrapping_sub(right)),
        "times" => Data::Int(left.wrapping_mul(right)),
        "div" if right == 0 => return failure("division by zero", atom),
        "div" => Data::Int(left.wrapping_div(right)),
        _ => compared(name, left, right).unwrap_or_else(|| panic!("the reference has no `{name}` of ints")),
    })
}

/// The bits of `bytes`, moved `count` places to the right.
pub fn shifted(bytes: &[u8], count: i64) -> Vec<u8> {
    let bit =
        |place: i64| usize::try_from(place).ok().and_then(|it| Some(bytes.get(it / 8)? >> (7 - it % 8) & 1));
    let byte =
        |first: i64| (first..first + 8).fold(0, |byte, place| byte << 1 | bit(place - count).unwrap_or(0));
    (0..bytes.len() as i64).map(|index| byte(index * 8)).collect()
}

impl Evaluator<'_> {
    pub fn object_of(&mut self, data: Data, place: Place) -> Answer {
        let place = Place { is_user: false, ..place };
        let (classic, modern) = match data {
            Data::Bool(truth) => ("bool", if truth { "true" } else { "false" }),
            Data::Int(_) => ("int", "int"),
            Data::Number(_) => ("float", "number"),
            Data::Text(_) => ("string", "string"),
            Data::Bytes(_) => ("bytes", "bytes"),
            Data::Array(_) => ("array", ""),
        };
        let id = if self.follows(Rule::TypedData) { format!("org.eolang.{classic}") } else { modern.into() };
        match (self.library_object(&id, place)?, &data) {
            (Value::Object(blank), _) if self.follows(Rule::TypedData) || modern == "bytes" => {
                Ok(Value::Object(Rc::new(Object { data: Some(data), place, ..self.copy_object(&blank) })))
            }
            (truth, Data::Bool(_)) => Ok(truth),
            (kind, _) => {
                let bytes = self.object_of(Data::Bytes(data.bytes()), place)?;
                self.apply(kind, vec![done(bytes)], place)
            }
        }
    }

    pub fn count(&self, count: usize) -> Data {
        if self.follows(Rule::Integers) { Data::Int(count as i64) } else { Data::Number(count as f64) }
    }

    /// A modern tuple is a chain of copies of `tuple`, each with the last element and those before it.
    pub fn tuple(&mut self, items: Vec<Lazy>, place: Place) -> Answer {
        if self.follows(Rule::TypedData) {
            return self.object_of(Data::Array(items), place);
        }
        let place = Place { is_user: false, ..place };
        let Value::Object(link) = self.library_object("tuple", place)? else {
            panic!("`tuple` is no formation")
        };
        let mut tuple = self.dispatch(Value::Object(link.clone()), "empty", place)?;
        for (item, length) in items.into_iter().zip(1..) {
            let mut parts = vec![done(tuple), item, done(self.object_of(self.count(length), place)?)];
            parts.truncate(self.parameters(&link).len());
            tuple = self.apply(Value::Object(link.clone()), parts, place)?;
        }
        Ok(tuple)
    }

    /// A classic atom keeps its result from a dispatch until it is dataized.
    pub fn result(&mut self, atom: &Rc<Object>, is_dataizing: bool) -> Answer {
        let kept = atom.result.borrow().clone();
        let result = match kept {
            Some(result) => result,
            None if self.follows(Rule::SharedObjects) => self.run_classic(atom)?,
            None => self.run_modern(atom)?,
        };
        let keeps = match &*atom.id {
            "org.eolang.byte-memory" => true,
            _ if self.follows(Rule::SharedObjects) => !is_dataizing,
            "stdout" => !self.follows(Rule::RepeatingOutput),
            id => RUN_ONCE.contains(&id),
        };
        *atom.result.borrow_mut() = keeps.then(|| result.clone());
        Ok(result)
    }

    pub fn operand(&mut self, atom: &Object, index: usize) -> Answer {
        self.argument(atom, self.parameters(atom)[index])
    }

    fn operand_bytes(&mut self, atom: &Object, index: usize) -> Answer<Vec<u8>> {
        self.operand(atom, index).and_then(|operand| self.bytes(operand))
    }

    pub fn receiver(&mut self, atom: &Object) -> Answer<Data> {
        let parent = atom.parent.borrow().clone();
        self.data(parent)
    }

    /// `as-bytes` of the first argument, dataized.
    pub fn peer(&mut self, atom: &Object) -> Answer<Vec<u8>> {
        let (operand, place) = (self.operand(atom, 0)?, Place { is_user: false, ..atom.place });
        self.dispatch(operand, "as-bytes", place).and_then(|bytes| self.bytes(bytes))
    }

    fn size(&mut self, value: Value, atom: &Object) -> Answer<usize> {
        let word = word(&self.bytes(value)?, atom)?;
        Ok(if self.follows(Rule::Integers) {
            i64::from_be_bytes(word) as usize
        } else {
            f64::from_be_bytes(word) as usize
        })
    }

    fn operand_size(&mut self, atom: &Object, index: usize) -> Answer<usize> {
        self.operand(atom, index).and_then(|operand| self.size(operand, atom))
    }

    fn block(&mut self, atom: &Object) -> Answer<usize> {
        let id = self.operand(atom.home.as_ref().unwrap(), 0)?;
        self.size(id, atom)
    }

    fn run_modern(&mut self, atom: &Rc<Object>) -> Answer {
        let place = Place { is_user: false, ..atom.place };
        let data = match atom.id.split_once('.').unwrap_or(("", &atom.id)) {
            ("number", name) => self.of_numbers(atom, name)?,
            ("int", name) => {
                let left = word(&self.receiver(atom)?.bytes(), atom)?;
                let right = word(&self.operand_bytes(atom, 0)?, atom)?;
                on_ints(name, i64::from_be_bytes(left), i64::from_be_bytes(right), atom)?
            }
            ("bytes", "as-number") => {
                Data::Number(f64::from_be_bytes(word(&self.operand_bytes(atom, 0)?, atom)?))
            }
            ("bytes", "as-bool") => Data::Bool(self.operand_bytes(atom, 0)? == [1]),
            ("bytes", "eq") => Data::Bool(self.peer(atom)? == self.receiver(atom)?.bytes()),
            ("bytes", name) => self.of_bytes(atom, name)?,
            ("chunk", name) => self.of_block(atom, name)?,
            ("malloc", "of") => {
                let size = self.operand_size(atom, 0)?;
                self.blocks.push(vec![0; size]);
                let (block, scope) = (self.blocks.len() - 1, self.operand(atom, 1)?);
                let (chunk, id) =
                    (self.library_object("chunk", place)?, self.object_of(self.count(block), place)?);
                let chunk = self.apply(chunk, vec![done(id)], place)?;
                let result = self.apply(scope, vec![done(chunk)], place).and_then(|it| self.bytes(it))?;
                Data::Bytes(if self.follows(Rule::MallocGivesBlock) {
                    self.blocks[block].clone()
                } else {
                    result
                })
            }
            (_, "dataized") => Data::Bytes(self.operand_bytes(atom, 0)?),
            (_, "seq") => return self.sequence(atom),
            (_, "anew") => return self.operand(atom, 0).map(|original| self.copy(original)),
            (_, "recovered") => return self.recovered(atom),
            (_, "if") => {
                let holds = self.operand_bytes(atom, 0)? == [1];
                return self.operand(atom, if holds { 1 } else { 2 });
            }
            // The later one dataizes its text for the bytes, and again for their count.
            (_, "stdout") => {
                let mut text = self.operand_bytes(atom, 0)?;
                if !self.follows(Rule::RepeatingOutput) {
                    text.truncate(self.operand_bytes(atom, 0)?.len());
                }
                self.output.extend(text);
                Data::Bool(true)
            }
            _ => panic!("the reference has no {}", atom.id),
        };
        self.object_of(data, place)
    }

    /// Some have the receiver for their `^`, and the others for their first argument.
    fn of_numbers(&mut self, atom: &Object, name: &str) -> Answer<Data> {
        let mut operands = Vec::from_iter(
            atom.home.is_some().then(|| self.receiver(atom).map(|it| it.bytes())).transpose()?,
        );
        for index in 0..self.parameters(atom).len() {
            operands.push(self.operand_bytes(atom, index)?);
        }
        let number = |bytes: &Vec<u8>| word(bytes, atom).map(f64::from_be_bytes);
        Ok(match (name, &operands[..]) {
            ("is-integer", [only]) => Data::Bool(number(only)?.fract() == 0.0),
            ("neg", [only]) => Data::Number(-number(only)?),
            ("eq", [left, right]) if right.len() != 8 => Data::Bool(left == right),
            (_, [left, right]) => on_numbers(name, number(left)?, number(right)?),
            _ => panic!("the reference has no {}", atom.id),
        })
    }

    fn of_bytes(&mut self, atom: &Object, name: &str) -> Answer<Data> {
        let bytes = self.receiver(atom)?.bytes();
        Ok(Data::Bytes(match name {
            "size" => return Ok(self.count(bytes.len())),
            "concat" => [bytes, self.operand_bytes(atom, 0)?].concat(),
            "right" => shifted(&bytes, self.operand_size(atom, 0)? as i64),
            "and" | "or" => match self.operand_bytes(atom, 0)? {
                other if other.len() != bytes.len() => return failure("the sizes differ", atom),
                other => {
                    bytes.iter().zip(other).map(|(a, b)| if name == "and" { a & b } else { a | b }).collect()
                }
            },
            _ => panic!("the reference has no {}", atom.id),
        }))
    }

    fn of_block(&mut self, atom: &Object, name: &str) -> Answer<Data> {
        let block = self.block(atom)?;
        if name == "size" {
            return Ok(self.count(self.blocks[block].len()));
        }
        let offset = self.operand_size(atom, 0)?;
        if name == "read" {
            let length = self.operand_size(atom, 1)?;
            return Ok(Data::Bytes(self.blocks[block][offset..offset + length].to_vec()));
        }
        let data = self.operand_bytes(atom, 1)?;
        self.blocks[block][offset..offset + data.len()].copy_from_slice(&data);
        Ok(Data::Bool(true))
    }

    fn sequence(&mut self, atom: &Object) -> Answer {
        let (steps, place) = (self.operand(atom, 0)?, Place { is_user: false, ..atom.place });
        let length =
            self.dispatch(steps.clone(), "length", place).and_then(|length| self.size(length, atom))?;
        let mut last = None;
        for index in 0..length {
            last.take().map(|step| self.data(step)).transpose()?;
            let (at, index) =
                (self.dispatch(steps.clone(), "at", place)?, self.object_of(self.count(index), place)?);
            last = Some(self.apply(at, vec![done(index)], place)?);
        }
        Ok(last.unwrap())
    }

    /// An atom that has run is replaced by its result.
    fn recovered(&mut self, atom: &Object) -> Answer {
        let mut normal = Value::Package;
        for index in 0..2 {
            let mut value = self.operand(atom, index)?;
            while let Value::Object(inner) = &value
                && self.is_atom(inner)
                && !RUN_ONCE.contains(&&*inner.id)
            {
                value = self.result(inner, true)?;
            }
            normal = self.end(value.clone())?;
            if !matches!(normal, Value::Bottom(_)) {
                return Ok(value);
            }
        }
        Ok(normal)
    }
}
