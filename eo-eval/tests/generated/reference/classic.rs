//! What only classic EO has: constants, a `^` that moves, variables, and its own atoms.

use std::rc::Rc;

use eo_syntax::{AttrKind, Rule};

use super::Evaluator;
use super::atoms::{failure, on_ints, on_numbers, shifted, word};
use super::objects::*;

/// Whether the library's object with that id is what its first free attribute holds at the time.
pub fn is_variable(id: &str) -> bool {
    matches!(id, "org.eolang.memory" | "org.eolang.cage" | "org.eolang.byte-cell")
}

impl Evaluator<'_> {
    pub fn attribute_of_constant(&mut self, constant: &Rc<Constant>, name: &str, place: Place) -> Answer {
        if let Some(known) = constant.taken.borrow().get(name) {
            return Ok(known.clone());
        }
        let found =
            self.dispatch_for(Value::Constant(constant.clone()), constant.origin.clone(), name, place)?;
        constant.taken.borrow_mut().insert(name.into(), found.clone());
        Ok(found)
    }

    pub fn end_of_constant(&mut self, constant: &Constant) -> Answer {
        let known = constant.end.borrow().clone();
        let end = known.map_or_else(|| self.end(constant.origin.clone()), Ok)?;
        *constant.end.borrow_mut() = Some(end.clone());
        Ok(end)
    }

    /// A formation that `holder` has under `name` gets the object that was `asked` for its `^`.
    pub fn move_parent(&self, holder: &Object, name: &str, found: &Value, asked: &Value) {
        let module = self.module(holder.file);
        let value = self.declared(holder, name).and_then(|attr| module.attrs[attr].value());
        if let (true, Value::Object(found)) = (self.follows(Rule::MovingParent), found)
            && value == Some(found.formation)
            && found.file == holder.file
        {
            *found.parent.borrow_mut() = asked.clone();
        }
    }

    pub fn array(&mut self, lazy: &Lazy) -> Answer<Vec<Lazy>> {
        match self.force(lazy).and_then(|value| self.data(value))? {
            Data::Array(items) => Ok(items),
            _ => Err(Stop::Failure("this is no array".into(), 0)),
        }
    }

    /// The arguments of an atom with `x...`, or in later versions with `x`.
    fn operands(&mut self, atom: &Object) -> Answer<Vec<Lazy>> {
        let attr = self.parameters(atom)[0];
        if matches!(self.module(atom.file).attrs[attr].kind, AttrKind::Free { varargs: true, .. }) {
            return self.operand(atom, 0).and_then(|all| self.array(&done(all)));
        }
        let given = atom.arguments.borrow().get(&attr).cloned();
        given.map_or_else(|| failure("an argument is missing", atom), |only| Ok(vec![only]))
    }

    fn data_of(&mut self, lazy: &Lazy) -> Answer<Data> {
        self.force(lazy).and_then(|value| self.data(value))
    }

    fn operand_data(&mut self, atom: &Object, index: usize) -> Answer<Data> {
        self.operand(atom, index).and_then(|operand| self.data(operand))
    }

    fn int(&self, data: Data, atom: &Object) -> Answer<i64> {
        match data {
            Data::Int(int) => Ok(int),
            _ if self.follows(Rule::LooseData) => word(&data.bytes(), atom).map(i64::from_be_bytes),
            _ => failure("this is no int", atom),
        }
    }

    fn operand_int(&mut self, atom: &Object, index: usize) -> Answer<i64> {
        self.operand_data(atom, index).and_then(|data| self.int(data, atom))
    }

    fn truth(&self, data: Data, atom: &Object) -> Answer<bool> {
        match data {
            Data::Bool(truth) => Ok(truth),
            Data::Bytes(byte) if byte.len() == 1 && self.follows(Rule::LooseData) => Ok(byte == [1]),
            _ => failure("this is no bool", atom),
        }
    }

    fn holds(&mut self, atom: &Object) -> Answer<bool> {
        self.receiver(atom).and_then(|data| self.truth(data, atom))
    }

    /// The data of a copy of the argument at `index`, with `arguments`.
    fn run_body(&mut self, atom: &Object, index: usize, arguments: Vec<Lazy>) -> Answer {
        let body = self.operand(atom, index)?;
        self.apply(body, arguments, Place { is_user: false, ..atom.place })
            .and_then(|body| self.end_with_data(body))
    }

    fn end_with_data(&mut self, value: Value) -> Answer {
        let end = self.end(value)?;
        self.data(end.clone()).map(|_| end)
    }

    pub fn run_classic(&mut self, atom: &Rc<Object>) -> Answer {
        let (id, place) =
            (atom.id.strip_prefix("org.eolang.").unwrap(), Place { is_user: false, ..atom.place });
        let data = match id.split_once('.').unwrap_or(("", id)) {
            ("bool", "if") => {
                return self.holds(atom).and_then(|holds| self.operand(atom, usize::from(!holds)));
            }
            ("bool", "not") => Data::Bool(!self.holds(atom)?),
            ("bool", name @ ("and" | "or")) => {
                let mut truth = self.holds(atom)?;
                for operand in self.operands(atom)? {
                    if truth == (name == "and") {
                        truth = self.data_of(&operand).and_then(|data| self.truth(data, atom))?;
                    }
                }
                Data::Bool(truth)
            }
            ("bool", "while") => return self.repeat(atom),
            (_, "eq") => match self.receiver(atom)? {
                Data::Number(number) => {
                    Data::Bool(self.typed_bytes(&Data::Number(number)) == self.peer(atom)?)
                }
                data => Data::Bool(data.bytes() == self.peer(atom)?),
            },
            (_, "as-bytes") => Data::Bytes(self.receiver(atom).map(|data| self.typed_bytes(&data))?),
            ("int" | "float", name) => self.arithmetic(atom, name)?,
            ("array", name) => return self.of_array(atom, name),
            ("bytes" | "string", name) => self.of_text(atom, name)?,
            ("io", "stdout") => match self.operand_data(atom, 0)? {
                text if matches!(text, Data::Text(_)) || self.follows(Rule::LooseData) => {
                    self.output.extend(text.bytes());
                    Data::Bool(true)
                }
                _ => return failure("this is no string", atom),
            },
            (_, "seq" | "seq-of-tuple") => {
                let steps = self.operand(atom, 0).and_then(|steps| self.array(&done(steps)))?;
                let (last, others) = steps.split_last().unwrap();
                others.iter().try_for_each(|step| self.data_of(step).map(drop))?;
                return self.force(last);
            }
            (owner @ ("memory" | "cage"), "write") => {
                let cell = atom.home.as_ref().unwrap();
                let given = atom.arguments.borrow()[&self.parameters(atom)[0]].clone();
                let content = if owner == "cage" {
                    given
                } else {
                    done(self.force(&given).and_then(|it| self.end_with_data(it))?)
                };
                cell.arguments.borrow_mut().insert(self.parameters(cell)[0], content.clone());
                if owner == "memory" {
                    return self.force(&content);
                }
                Data::Bool(true)
            }
            _ => return self.jumps(atom, id),
        };
        self.object_of(data, place)
    }

    /// In the versions with one zero, both have the bytes of the negative one.
    fn typed_bytes(&self, data: &Data) -> Vec<u8> {
        match data {
            Data::Number(zero) if *zero == 0.0 && self.follows(Rule::OneZero) => Data::Number(-0.0).bytes(),
            _ => data.bytes(),
        }
    }

    /// `lt` and `gte` dataize their operands before their receivers.
    fn arithmetic(&mut self, atom: &Object, name: &str) -> Answer<Data> {
        let mut total = if matches!(name, "lt" | "gte") { None } else { Some(self.receiver(atom)?) };
        let operands = if name == "neg" { Vec::new() } else { self.operands(atom)? };
        let operands: Vec<Data> = operands.iter().map(|it| self.data_of(it)).collect::<Answer<_>>()?;
        let mut total = total.take().map_or_else(|| self.receiver(atom), Ok)?;
        if name == "neg" {
            return Ok(Data::Int(self.int(total, atom)?.wrapping_neg()));
        }
        for operand in operands {
            total = match (total, operand) {
                (Data::Number(left), Data::Number(right)) => on_numbers(name, left, right),
                (left, right) => on_ints(name, self.int(left, atom)?, self.int(right, atom)?, atom)?,
            };
        }
        Ok(total)
    }

    fn of_array(&mut self, atom: &Object, name: &str) -> Answer {
        let Data::Array(mut items) = self.receiver(atom)? else { return failure("this is no array", atom) };
        match name {
            "length" => self.object_of(self.count(items.len()), atom.place),
            "with" => {
                items.extend(self.operands(atom)?);
                self.tuple(items, atom.place)
            }
            _ => match items.get(self.operand_int(atom, 0)? as usize) {
                Some(item) => self.force(item),
                None => failure("the index is out of bounds", atom),
            },
        }
    }

    fn of_text(&mut self, atom: &Object, name: &str) -> Answer<Data> {
        let (mut bytes, is_text) = (self.receiver(atom)?.bytes(), atom.id.contains("string."));
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(match name {
            "size" => self.count(bytes.len()),
            "length" => self.count(text.chars().count()),
            "as-string" => Data::Text(text.into()),
            "as-int" => Data::Int(i64::from_be_bytes(word(&bytes, atom)?)),
            "not" => Data::Bytes(bytes.iter().map(|byte| !byte).collect()),
            "right" => Data::Bytes(shifted(&bytes, self.operand_int(atom, 0)?)),
            "concat" => Data::Bytes([bytes, self.operand_data(atom, 0)?.bytes()].concat()),
            "slice" => {
                let (start, len) = (self.operand_int(atom, 0)? as usize, self.operand_int(atom, 1)? as usize);
                match is_text {
                    true => Data::Text(text.chars().skip(start).take(len).collect::<String>().into()),
                    false => Data::Bytes(bytes[start..start + len].to_vec()),
                }
            }
            _ => {
                for operand in self.operands(atom)? {
                    for (ours, theirs) in bytes.iter_mut().zip(self.data_of(&operand)?.bytes()) {
                        *ours = match name {
                            "and" => *ours & theirs,
                            "or" => *ours | theirs,
                            "xor" => *ours ^ theirs,
                            _ => panic!("the reference has no {}", atom.id),
                        };
                    }
                }
                Data::Bytes(bytes)
            }
        })
    }

    /// The condition is asked before the body of the turn before is dataized, and the last body is the result.
    fn repeat(&mut self, atom: &Object) -> Answer {
        let (place, mut last) = (Place { is_user: false, ..atom.place }, None);
        for turn in 0.. {
            if !self.holds(atom)? {
                break;
            }
            last.take().map(|body| self.data(body)).transpose()?;
            let (body, turn) = (self.operand(atom, 0)?, self.object_of(Data::Int(turn), place)?);
            last = Some(self.apply(body, vec![done(turn)], place)?);
        }
        last.map_or_else(|| self.object_of(Data::Bool(false), place), Ok)
    }

    fn jumps(&mut self, atom: &Rc<Object>, id: &str) -> Answer {
        let place = Place { is_user: false, ..atom.place };
        match id {
            "error" => Err(Stop::Thrown(self.operands(atom)?.remove(0), None, place.line)),
            "goto-token.forward" => {
                Err(Stop::Thrown(self.operands(atom)?.remove(0), atom.home.clone(), place.line))
            }
            "goto" => {
                let token = self.library_object("org.eolang.goto-token", place).map(|it| self.copy(it))?;
                match (self.run_body(atom, 0, vec![done(token.clone())]), token) {
                    (Err(Stop::Thrown(result, Some(target), _)), Value::Object(own))
                        if Rc::ptr_eq(&target, &own) =>
                    {
                        self.force(&result)
                    }
                    (result, _) => result,
                }
            }
            "try" => {
                let result = match self.run_body(atom, 0, Vec::new()) {
                    Err(Stop::Thrown(cause, None, _)) => self.run_body(atom, 1, vec![cause]),
                    Err(Stop::Failure(message, _)) => {
                        let cause = self.object_of(Data::Text(message.into()), place)?;
                        self.run_body(atom, 1, vec![done(cause)])
                    }
                    result => result,
                };
                self.run_body(atom, 2, Vec::new()).and(result)
            }
            _ => panic!("the reference has no {id}"),
        }
    }
}
