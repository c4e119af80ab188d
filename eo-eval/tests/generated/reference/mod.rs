//! A plain evaluator of φ-calculus, as EO 0.62 has it, for the product to be compared with.
//!
//! It walks the parsed file, looks every name up by its text, makes every object and keeps nothing
//! but what the language says is kept. It shares the parser with the product, and nothing else.

mod atoms;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use eo_analysis::{Database, File};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};
use eo_syntax::{AttrId, AttrKind, Expr, ExprId, Literal, Module};

/// The message of a failure, and its line from 1.
type Failure = (String, usize);
type Answer<T = Value> = Result<T, Failure>;

#[derive(Clone)]
enum Value {
    Bool(bool),
    Number(f64),
    Text(Vec<u8>),
    Bytes(Vec<u8>),
    Tuple(Rc<Vec<Lazy>>),
    Chunk(Rc<RefCell<Vec<u8>>>),
    Object(Rc<Object>),
    /// The terminator, which fails when it is dataized.
    Bottom(Failure),
}

struct Object {
    body: Body,
    parent: Value,
    arguments: Vec<Lazy>,
    /// The line of the application that made it.
    line: usize,
    computed: RefCell<HashMap<AttrId, Value>>,
    result: RefCell<Option<Value>>,
}

#[derive(Clone, Copy)]
enum Body {
    Formation(ExprId, AttrId),
    Atom(&'static atoms::Atom),
}

type Lazy = Rc<RefCell<Thunk>>;

#[derive(Clone)]
enum Thunk {
    Code(ExprId, Rc<Object>),
    CopyOf(Lazy),
    Done(Value),
}

struct Evaluator<'a> {
    module: &'a Module,
    line_of: &'a dyn Fn(ExprId) -> usize,
    output: Vec<u8>,
}

/// Runs the one object of `file` here and in the product, and tells whether it gives data.
pub fn assert_agrees(db: &Database, file: File) -> bool {
    let program = Runnable::new(db, file)
        .unwrap_or_else(|_| panic!("{}\n{:?}", file.text(db), file.blocking_errors(db)));
    // The reference recurses as deep as the program does.
    let (expected, printed) = stacker::grow(512 << 20, || run(db, file));
    let (output, printed) = (Capture::default(), String::from_utf8(printed).unwrap());
    let runner = || Runner::new(&program, Host::sandbox(&output), Limits::default());
    // The later runs of a stressed runner are in machine code that is made for what the first has met.
    for (mut runner, runs) in [(runner(), 1), (runner().stressed(), 3)] {
        for _ in 0..runs {
            let data = runner
                .bytes(&program.main().unwrap())
                .map_err(|it| (it.message.clone(), it.location().unwrap().line));
            assert_eq!((&data, &output.take()), (&expected, &printed), "\n{}", file.text(db));
        }
    }
    expected.is_ok()
}

/// The data of the one object of `file`, and what it prints.
fn run(db: &Database, file: File) -> (Answer<Vec<u8>>, Vec<u8>) {
    let module = file.module(db);
    let line_of = |id: ExprId| file.lines(db).line(file.source_map(db).exprs[id].token.start()) + 1;
    let mut evaluator = Evaluator { module, line_of: &line_of, output: Vec::new() };
    let main = evaluator.formation(module.objects()[0], Value::Bool(false), 1);
    (evaluator.data(main), evaluator.output)
}

fn object(body: Body, parent: Value, arguments: Vec<Lazy>, line: usize) -> Value {
    Value::Object(Rc::new(Object {
        body,
        parent,
        arguments,
        line,
        computed: RefCell::default(),
        result: RefCell::default(),
    }))
}

fn done(value: Value) -> Lazy {
    Rc::new(RefCell::new(Thunk::Done(value)))
}

fn copies(arguments: &[Lazy]) -> Vec<Lazy> {
    arguments.iter().map(|argument| Rc::new(RefCell::new(Thunk::CopyOf(argument.clone())))).collect()
}

impl Evaluator<'_> {
    fn formation(&self, attr: AttrId, parent: Value, line: usize) -> Value {
        object(Body::Formation(self.module.attrs[attr].value().unwrap(), attr), parent, Vec::new(), line)
    }

    fn evaluate(&mut self, id: ExprId, env: &Rc<Object>) -> Answer {
        let line = (self.line_of)(id);
        let lazy = |expr: ExprId| Rc::new(RefCell::new(Thunk::Code(expr, env.clone())));
        match &self.module.exprs[id] {
            Expr::Data(Literal::Float(bits)) => Ok(Value::Number(f64::from_bits(*bits))),
            Expr::Data(Literal::String(text)) => Ok(Value::Text(text.as_bytes().to_vec())),
            Expr::Data(Literal::Bytes(bytes)) => Ok(Value::Bytes(bytes.to_vec())),
            Expr::This => Ok(Value::Object(env.clone())),
            Expr::Parent => Ok(env.parent.clone()),
            Expr::Tuple(items) => {
                Ok(Value::Tuple(Rc::new(items.iter().map(|item| lazy(item.value)).collect())))
            }
            Expr::Name(name) => self.named(name, env, line),
            Expr::Attr(attr) => self.named(&self.module.attrs[*attr].name, env, line),
            Expr::Dispatch { receiver, name, .. } => {
                let receiver = self.evaluate(*receiver, env)?;
                self.dispatch(receiver, name, line)
            }
            Expr::Apply { head, args } if self.module.exprs[*head] == Expr::Bottom => {
                let cause = self.evaluate(args[0].value, env)?;
                Ok(Value::Bottom((String::from_utf8(self.data(cause)?).unwrap(), line)))
            }
            // XMIR has one form for `(f 1) 2` and `f 1 2`, so both make one copy.
            Expr::Apply { .. } => {
                let (mut head, mut all) = (id, Vec::new());
                while let Expr::Apply { head: inner, args } = &self.module.exprs[head] {
                    all.splice(..0, args.iter().map(|arg| lazy(arg.value)));
                    head = *inner;
                }
                let head = self.evaluate(head, env)?;
                self.apply(head, all, line)
            }
            other => panic!("the reference has no {other:?}"),
        }
    }

    fn named(&mut self, name: &str, env: &Rc<Object>, line: usize) -> Answer {
        match (self.own(env, name), &env.parent) {
            (Some(attr), _) => self.attribute(env, attr, line),
            (None, Value::Object(outer)) => self.named(name, outer, line),
            (None, _) => Ok(atoms::global(name, line)),
        }
    }

    fn own(&self, object: &Object, name: &str) -> Option<AttrId> {
        let Body::Formation(formation, _) = object.body else { return None };
        self.module.attrs_of(formation).iter().copied().find(|&attr| self.module.attrs[attr].name == name)
    }

    fn attribute(&mut self, object: &Rc<Object>, id: AttrId, line: usize) -> Answer {
        let attr = &self.module.attrs[id];
        let Some(value) = attr.value() else {
            let position = self.module.attrs_of(attr.owner).iter().position(|&it| it == id).unwrap();
            let missing = format!(
                "the free attribute `{}` of `{}` was given no argument",
                attr.name,
                self.name(object)
            );
            return object
                .arguments
                .get(position)
                .map_or(Ok(Value::Bottom((missing, object.line))), |it| self.force(it));
        };
        if self.module.formation(value).is_some() {
            return Ok(self.formation(id, Value::Object(object.clone()), line));
        } else if let Some(known) = object.computed.borrow().get(&id) {
            return Ok(known.clone());
        }
        let mut computed = self.evaluate(value, object)?;
        if matches!(attr.kind, AttrKind::Bound { constant: true, .. }) {
            computed = Value::Bytes(self.data(computed)?);
        }
        object.computed.borrow_mut().insert(id, computed.clone());
        Ok(computed)
    }

    fn name(&self, object: &Object) -> &str {
        match object.body {
            Body::Formation(_, attr) => &self.module.attrs[attr].name,
            Body::Atom(atom) => atom.name,
        }
    }

    fn force(&mut self, lazy: &Lazy) -> Answer {
        let thunk = lazy.borrow().clone();
        let value = match thunk {
            Thunk::Code(code, env) => self.evaluate(code, &env)?,
            Thunk::CopyOf(original) => match self.force(&original)? {
                Value::Object(it) => object(it.body, it.parent.clone(), copies(&it.arguments), it.line),
                Value::Tuple(items) => Value::Tuple(Rc::new(copies(&items))),
                data => data,
            },
            Thunk::Done(value) => value,
        };
        *lazy.borrow_mut() = Thunk::Done(value.clone());
        Ok(value)
    }

    /// A copy of `head`, with copies of the arguments that it has, and with more.
    fn apply(&mut self, head: Value, more: Vec<Lazy>, line: usize) -> Answer {
        match head {
            Value::Object(head) => {
                Ok(object(head.body, head.parent.clone(), [copies(&head.arguments), more].concat(), line))
            }
            Value::Bottom(failure) if more.len() > 1 => Err(failure),
            Value::Bottom(_) => Ok(head),
            _ => panic!("data is applied on line {line}"),
        }
    }

    fn decoratee(&mut self, object: &Rc<Object>) -> Answer<Option<Value>> {
        let Body::Atom(atom) = object.body else {
            return self.own(object, "@").map(|attr| self.attribute(object, attr, object.line)).transpose();
        };
        if let Some(result) = object.result.borrow().clone() {
            return Ok(Some(result));
        }
        let result = (atom.run)(self, object)?;
        *object.result.borrow_mut() = atom.runs_once.then(|| result.clone());
        Ok(Some(result))
    }

    fn dispatch(&mut self, receiver: Value, name: &str, line: usize) -> Answer {
        let mut value = receiver.clone();
        while let Value::Object(object) = &value {
            if let Some(attr) = self.own(object, name) {
                return self.attribute(object, attr, line);
            } else if name == "^" {
                return Ok(object.parent.clone());
            }
            match self.decoratee(object)? {
                Some(next) => value = next,
                None => break,
            }
        }
        if let Some(found) = atoms::attribute(&value, name, line) {
            return Ok(found);
        }
        let lacking = match (&receiver, &value) {
            (Value::Object(first), _) if matches!(first.body, Body::Formation(..)) => self.name(first),
            (_, Value::Object(last)) => self.name(last),
            (_, data) => atoms::type_of(data),
        };
        Ok(Value::Bottom((format!("`{lacking}` has no attribute `{name}`"), line)))
    }

    /// What the decoratees of `value` end in.
    fn end(&mut self, mut value: Value) -> Answer {
        while let Value::Object(object) = &value {
            match self.decoratee(object)? {
                Some(next) => value = next,
                None => break,
            }
        }
        Ok(value)
    }

    fn data(&mut self, value: Value) -> Answer<Vec<u8>> {
        match self.end(value)? {
            Value::Object(it) => {
                Err((format!("`{}` has no data: it has no `@` to decorate", self.name(&it)), it.line))
            }
            Value::Bottom(failure) => Err(failure),
            data => Ok(atoms::bytes(&data)),
        }
    }
}
