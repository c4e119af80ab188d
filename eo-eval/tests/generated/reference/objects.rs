//! The values of the reference.

use std::cell::RefCell;
use std::rc::Rc;

use eo_analysis::File;
use eo_syntax::{AttrId, ExprId};
use rustc_hash::FxHashMap as HashMap;

pub type Answer<T = Value> = Result<T, Stop>;

#[derive(Clone)]
pub enum Stop {
    /// With its line.
    Failure(String, usize),
    /// An object that is the cause of a failure, or that is on its way to the `goto` of a token.
    Thrown(Lazy, Option<Rc<Object>>, usize),
}

#[derive(Clone)]
pub enum Value {
    Object(Rc<Object>),
    /// The terminator, which fails when it is dataized.
    Bottom(Stop),
    Constant(Rc<Constant>),
    /// The `^` of a global object.
    Package,
}

/// Modern EO has bytes alone, and the rest is made of them.
#[derive(Clone)]
pub enum Data {
    Bool(bool),
    Int(i64),
    Number(f64),
    Text(Vec<u8>),
    Bytes(Vec<u8>),
    Array(Vec<Lazy>),
}

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: usize,
    pub is_user: bool,
}

pub struct Object {
    pub file: File,
    pub formation: ExprId,
    /// The library's id for the formation, or nothing for one of the user's.
    pub id: Rc<str>,
    /// The object that the formation is written in.
    pub home: Option<Rc<Object>>,
    pub parent: RefCell<Value>,
    pub arguments: RefCell<HashMap<AttrId, Lazy>>,
    /// The free attribute in which a method of the library has its receiver.
    pub receiver: Option<AttrId>,
    pub data: Option<Data>,
    /// Of the application that made it.
    pub place: Place,
    pub computed: RefCell<HashMap<AttrId, Value>>,
    /// That of an atom, while it is kept.
    pub result: RefCell<Option<Value>>,
}

/// A classic `x!`, which takes each attribute and the data from its origin once.
pub struct Constant {
    pub origin: Value,
    pub end: RefCell<Option<Value>>,
    pub taken: RefCell<HashMap<String, Value>>,
}

pub type Lazy = Rc<RefCell<Thunk>>;

#[derive(Clone)]
pub enum Thunk {
    Code(ExprId, Rc<Object>),
    CopyOf(Lazy),
    Done(Value),
}

pub fn lazy(expr: ExprId, env: &Rc<Object>) -> Lazy {
    Rc::new(RefCell::new(Thunk::Code(expr, env.clone())))
}

pub fn copy_of(original: &Lazy) -> Lazy {
    Rc::new(RefCell::new(Thunk::CopyOf(original.clone())))
}

pub fn done(value: Value) -> Lazy {
    Rc::new(RefCell::new(Thunk::Done(value)))
}

impl Object {
    pub fn new(
        file: File,
        formation: ExprId,
        id: Rc<str>,
        home: Option<Rc<Object>>,
        parent: Value,
        place: Place,
    ) -> Object {
        let (arguments, computed, result) = Default::default();
        Object {
            file,
            formation,
            id,
            home,
            parent: parent.into(),
            arguments,
            receiver: None,
            data: None,
            place,
            computed,
            result,
        }
    }
}

impl Constant {
    pub fn of(origin: Value) -> Constant {
        Constant { origin, end: RefCell::default(), taken: RefCell::default() }
    }
}

impl Data {
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Data::Bool(truth) => vec![u8::from(*truth)],
            Data::Int(int) => int.to_be_bytes().to_vec(),
            Data::Number(number) => (if number.is_nan() { f64::NAN } else { *number }).to_be_bytes().to_vec(),
            Data::Text(bytes) | Data::Bytes(bytes) => bytes.clone(),
            Data::Array(_) => Vec::new(),
        }
    }
}
