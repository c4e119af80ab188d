//! The part of EO's library that the reference has.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Answer, Body, Evaluator, Lazy, Object, Value, done, object};

pub struct Atom {
    pub name: &'static str,
    /// An atom of the official library runs at each use, and a formation once.
    pub runs_once: bool,
    pub run: Run,
}

type Run = fn(&mut Evaluator, &Object) -> Answer;

const fn once(name: &'static str, run: Run) -> Atom {
    Atom { name, runs_once: true, run }
}

const fn each_time(name: &'static str, run: Run) -> Atom {
    Atom { name, runs_once: false, run }
}

static GLOBALS: [Atom; 5] = [
    once("seq", seq),
    once("while", repeat),
    once("stdout", stdout),
    each_time("recovered", recovered),
    once("malloc", |_, _| Ok(Value::Chunk(Rc::default()))),
];

static NUMBER: [Atom; 9] = [
    each_time("plus", |it, atom| it.numbers(atom).map(|(a, b)| Value::Number(a + b))),
    each_time("times", |it, atom| it.numbers(atom).map(|(a, b)| Value::Number(a * b))),
    each_time("div", |it, atom| it.numbers(atom).map(|(a, b)| Value::Number(a / b))),
    each_time("gt", |it, atom| it.numbers(atom).map(|(a, b)| Value::Bool(a > b))),
    once("minus", |it, atom| it.numbers(atom).map(|(a, b)| Value::Number(a - b))),
    once("lt", |it, atom| it.numbers(atom).map(|(a, b)| Value::Bool(a < b))),
    once("gte", |it, atom| it.numbers(atom).map(|(a, b)| Value::Bool(a >= b))),
    once("eq", |it, atom| it.numbers(atom).map(|(a, b)| Value::Bool(a == b))),
    once("neg", |_, atom| Ok(Value::Number(-number(&bytes(&atom.parent))))),
];

static BOOL: [Atom; 4] = [
    once("if", |it, atom| it.force(&atom.arguments[usize::from(bytes(&atom.parent) == [0])])),
    once("not", |_, atom| Ok(Value::Bool(bytes(&atom.parent) == [0]))),
    each_time("and", |it, atom| {
        Ok(Value::Bool(bytes(&atom.parent) == [1] && it.as_bytes(&atom.arguments[0])? == [1]))
    }),
    each_time("or", |it, atom| {
        Ok(Value::Bool(bytes(&atom.parent) == [1] || it.as_bytes(&atom.arguments[0])? == [1]))
    }),
];

static BYTES: [Atom; 3] = [
    each_time("concat", |it, atom| Ok(Value::Bytes([bytes(&atom.parent), it.argument(atom, 0)?].concat()))),
    each_time("eq", |it, atom| Ok(Value::Bool(bytes(&atom.parent) == it.as_bytes(&atom.arguments[0])?))),
    each_time("size", |_, atom| Ok(Value::Number(bytes(&atom.parent).len() as f64))),
];

static TUPLE: [Atom; 4] = [
    once("at", at),
    once("with", |_, atom| Ok(Value::Tuple(Rc::new([&items(atom)[..], &atom.arguments[..]].concat())))),
    once("mapped", mapped),
    once("reduced", reduced),
];

static CHUNK: [Atom; 5] = [
    each_time("read", read),
    each_time("write", write),
    once("put", put),
    each_time("get", |_, atom| Ok(Value::Bytes(bytes(&atom.parent)))),
    once("for", allocate),
];

fn find(atoms: &'static [Atom], name: &str, parent: &Value, line: usize) -> Option<Value> {
    atoms
        .iter()
        .find(|atom| atom.name == name)
        .map(|atom| object(Body::Atom(atom), parent.clone(), Vec::new(), line))
}

pub fn global(name: &str, line: usize) -> Value {
    match name {
        "true" | "false" => Value::Bool(name == "true"),
        _ => find(&GLOBALS, name, &Value::Bool(false), line)
            .unwrap_or_else(|| panic!("the reference has no {name}")),
    }
}

/// The attribute of data, which decorates its bytes.
pub fn attribute(value: &Value, name: &str, line: usize) -> Option<Value> {
    let own = match (value, name) {
        (Value::Bottom(_), _) => return Some(value.clone()),
        (Value::Object(_), _) => return None,
        (Value::Tuple(items), "length") => return Some(Value::Number(items.len() as f64)),
        (Value::Tuple(_), _) => return find(&TUPLE, name, value, line),
        (Value::Number(_), _) => find(&NUMBER, name, value, line),
        (Value::Bool(_), _) => find(&BOOL, name, value, line),
        (Value::Chunk(_), _) => find(&CHUNK, name, value, line),
        _ => None,
    };
    own.or_else(|| match name {
        "as-bytes" => Some(Value::Bytes(bytes(value))),
        "as-number" => Some(Value::Number(number(&bytes(value)))),
        _ => find(&BYTES, name, &Value::Bytes(bytes(value)), line),
    })
}

pub fn type_of(data: &Value) -> &'static str {
    match data {
        Value::Bool(_) => "bool",
        Value::Number(_) => "number",
        Value::Text(_) => "string",
        Value::Tuple(_) => "tuple",
        _ => "bytes",
    }
}

pub fn bytes(data: &Value) -> Vec<u8> {
    match data {
        Value::Bool(truth) => vec![u8::from(*truth)],
        Value::Number(number) => (if number.is_nan() { f64::NAN } else { *number }).to_be_bytes().to_vec(),
        Value::Text(bytes) | Value::Bytes(bytes) => bytes.clone(),
        Value::Chunk(block) => block.borrow().clone(),
        _ => panic!("this is no data"),
    }
}

fn number(bytes: &[u8]) -> f64 {
    f64::from_be_bytes(bytes.try_into().unwrap())
}

fn items(atom: &Object) -> Rc<Vec<Lazy>> {
    let Value::Tuple(items) = &atom.parent else { panic!("this is no tuple") };
    items.clone()
}

impl Evaluator<'_> {
    fn data_of(&mut self, lazy: &Lazy) -> Answer<Vec<u8>> {
        self.force(lazy).and_then(|value| self.data(value))
    }

    fn argument(&mut self, atom: &Object, index: usize) -> Answer<Vec<u8>> {
        self.data_of(&atom.arguments[index])
    }

    fn as_bytes(&mut self, lazy: &Lazy) -> Answer<Vec<u8>> {
        let value = self.force(lazy)?;
        self.dispatch(value, "as-bytes", 0).and_then(|bytes| self.data(bytes))
    }

    fn numbers(&mut self, atom: &Object) -> Answer<(f64, f64)> {
        Ok((number(&bytes(&atom.parent)), number(&self.argument(atom, 0)?)))
    }

    fn call(&mut self, function: &Lazy, arguments: Vec<Lazy>) -> Answer {
        let function = self.force(function)?;
        let line = if let Value::Object(function) = &function { function.line } else { 0 };
        self.apply(function, arguments, line)
    }
}

fn seq(it: &mut Evaluator, atom: &Object) -> Answer {
    let Value::Tuple(steps) = it.force(&atom.arguments[0])? else { panic!("the steps are no tuple") };
    let (last, others) = steps.split_last().unwrap();
    others.iter().try_for_each(|step| it.data_of(step).map(drop))?;
    it.force(last)
}

/// The condition of the next turn is asked before the body is dataized, and the last body is the result.
fn repeat(it: &mut Evaluator, atom: &Object) -> Answer {
    let mut last = None;
    for turn in 0.. {
        let turn = vec![done(Value::Number(turn.into()))];
        let holds = it.call(&atom.arguments[0], turn.clone())?;
        if it.data(holds)? != [1] {
            break;
        }
        last.take().map(|body| it.data(body)).transpose()?;
        last = Some(it.call(&atom.arguments[1], turn)?);
    }
    Ok(last.unwrap_or(Value::Bool(false)))
}

/// The text is dataized for its bytes, and again for their count.
fn stdout(it: &mut Evaluator, atom: &Object) -> Answer {
    let (text, count) = (it.argument(atom, 0)?, it.argument(atom, 0)?.len());
    it.output.extend(text.into_iter().take(count));
    Ok(Value::Bool(true))
}

/// An atom that has run to data is replaced by that data.
fn recovered(it: &mut Evaluator, atom: &Object) -> Answer {
    let mut normal = Value::Bool(false);
    for argument in &atom.arguments {
        let value = it.force(argument)?;
        let runs_again =
            matches!(&value, Value::Object(it) if matches!(it.body, Body::Atom(atom) if !atom.runs_once));
        normal = match it.end(value.clone())? {
            bottom @ Value::Bottom(_) => bottom,
            Value::Chunk(block) if runs_again => return Ok(Value::Bytes(block.borrow().clone())),
            Value::Object(_) | Value::Tuple(_) => return Ok(value),
            data => return Ok(if runs_again { data } else { value }),
        };
    }
    Ok(normal)
}

fn at(it: &mut Evaluator, atom: &Object) -> Answer {
    let (index, items) = (number(&it.argument(atom, 0)?), items(atom));
    let index = if index < 0.0 { index + items.len() as f64 } else { index };
    match items.get(index as usize).filter(|_| index >= 0.0 && index.fract() == 0.0) {
        Some(item) => it.force(item),
        None => Ok(Value::Bottom(("Given index is out of tuple bounds".into(), atom.line))),
    }
}

fn mapped(it: &mut Evaluator, atom: &Object) -> Answer {
    let images = items(atom)
        .iter()
        .map(|item| it.call(&atom.arguments[0], vec![item.clone()]).map(done))
        .collect::<Answer<_>>();
    Ok(Value::Tuple(Rc::new(images?)))
}

fn reduced(it: &mut Evaluator, atom: &Object) -> Answer {
    let step = |total, item: &Lazy| it.call(&atom.arguments[1], vec![total, item.clone()]).map(done);
    let total = items(atom).iter().try_fold(atom.arguments[0].clone(), step)?;
    it.force(&total)
}

/// The argument is dataized for its size, and again for its bytes.
fn put(it: &mut Evaluator, atom: &Object) -> Answer {
    let Value::Chunk(block) = &atom.parent else { panic!("this is no chunk") };
    it.argument(atom, 0)?;
    *block.borrow_mut() = it.argument(atom, 0)?;
    Ok(atom.parent.clone())
}

fn read(it: &mut Evaluator, atom: &Object) -> Answer {
    let (offset, length) = (number(&it.argument(atom, 0)?) as usize, number(&it.argument(atom, 1)?) as usize);
    Ok(Value::Bytes(bytes(&atom.parent)[offset..offset + length].to_vec()))
}

fn write(it: &mut Evaluator, atom: &Object) -> Answer {
    let Value::Chunk(block) = &atom.parent else { panic!("this is no chunk") };
    let (offset, data) = (number(&it.argument(atom, 0)?) as usize, it.argument(atom, 1)?);
    block.borrow_mut()[offset..offset + data.len()].copy_from_slice(&data);
    Ok(Value::Bool(true))
}

fn allocate(it: &mut Evaluator, atom: &Object) -> Answer {
    let block = Value::Chunk(Rc::new(RefCell::new(it.argument(atom, 0)?)));
    let scope = it.call(&atom.arguments[1], vec![done(block)])?;
    it.data(scope).map(Value::Bytes)
}
