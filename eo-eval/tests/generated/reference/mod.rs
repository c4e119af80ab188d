//! A plain evaluator of φ-calculus for every generation of EO, for the product to be compared with.
//!
//! It walks the parsed files, those of the library too, makes and copies every object, and keeps nothing
//! but what the language says is kept. It shares the parser, the resolver and the library's EO with the
//! product. Numbers, bools and tuples are copies of the library's formations, as on the official runtime.

mod atoms;
mod classic;
mod objects;

use std::cell::RefCell;
use std::rc::Rc;

use eo_analysis::{Database, File, LibraryObject, Names, Resolution};
use eo_syntax::{Arg, AttrId, AttrKind, Binding, Expr, ExprId, Literal, Module, Profile, Rule};
use rustc_hash::FxHashMap as HashMap;

use self::objects::*;

/// The data of a program, or the message of its failure and its line from 1; and what it prints.
pub type Outcome = (Result<Vec<u8>, (String, usize)>, Vec<u8>);

struct Evaluator<'a> {
    db: &'a Database,
    profile: Profile,
    library: HashMap<&'a str, &'a LibraryObject>,
    /// The library's objects by the paths that programs use.
    paths: HashMap<&'a str, &'a LibraryObject>,
    files: RefCell<HashMap<File, Parsed<'a>>>,
    lines: RefCell<HashMap<(File, ExprId), usize>>,
    /// The global objects that exist once.
    globals: HashMap<(File, AttrId), Value>,
    blocks: Vec<Vec<u8>>,
    output: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Parsed<'a> {
    module: &'a Module,
    names: &'a Names,
}

/// Dataizes the first object of `file`.
pub fn run(db: &Database, file: File) -> Outcome {
    let profile = file.profile(db);
    let library = db.library_objects(profile.version()).map(|object| (&*object.id, object)).collect();
    let paths =
        db.library_objects(profile.version()).filter_map(|it| Some((it.path.as_deref()?, it))).collect();
    let mut it = Evaluator {
        db,
        profile,
        library,
        paths,
        files: RefCell::default(),
        lines: RefCell::default(),
        globals: HashMap::default(),
        blocks: Vec::new(),
        output: Vec::new(),
    };
    // It recurses as deep as the program does.
    stacker::grow(1 << 30, || {
        let main = it.top_level(file, file.module(db).objects()[0], "", Place { line: 1, is_user: true });
        let data = main.and_then(|main| it.bytes(main)).map_err(|stop| it.message(stop));
        (data, std::mem::take(&mut it.output))
    })
}

impl<'a> Evaluator<'a> {
    fn parsed(&self, file: File) -> Parsed<'a> {
        let parse = || Parsed { module: file.module(self.db), names: file.names(self.db) };
        *self.files.borrow_mut().entry(file).or_insert_with(parse)
    }

    fn module(&self, file: File) -> &'a Module {
        self.parsed(file).module
    }

    fn follows(&self, rule: Rule) -> bool {
        self.profile.follows(rule)
    }

    fn message(&mut self, stop: Stop) -> (String, usize) {
        match stop {
            Stop::Failure(message, line) => (message, line),
            Stop::Thrown(cause, _, line) => match self.bytes_of(&cause) {
                Ok(bytes) => (String::from_utf8_lossy(&bytes).into(), line),
                Err(stop) => self.message(stop),
            },
        }
    }

    /// A copy with no arguments of the formation that is the value of `attr`, or of one with no name.
    fn instance(
        &self,
        file: File,
        formation: ExprId,
        id: Rc<str>,
        home: Option<Rc<Object>>,
        place: Place,
    ) -> Rc<Object> {
        let parent = home.clone().map_or(Value::Package, Value::Object);
        Rc::new(Object::new(file, formation, id, home, parent, place))
    }

    fn top_level(&mut self, file: File, attr: AttrId, id: &str, place: Place) -> Answer {
        let (module, value) = (self.module(file), self.module(file).attrs[attr].value().unwrap());
        let shares = self.follows(Rule::SharedObjects) && !classic::is_variable(id);
        if module.formation(value).is_some() && !shares {
            return Ok(Value::Object(self.instance(file, value, id.into(), None, place)));
        }
        if !self.globals.contains_key(&(file, attr)) {
            let root =
                self.instance(file, module.root, if id.is_empty() { "" } else { "#" }.into(), None, place);
            let made = match module.formation(value) {
                Some(_) => Value::Object(self.instance(file, value, id.into(), None, place)),
                None => self.evaluate(value, &root)?,
            };
            self.globals.insert((file, attr), made);
        }
        let kept = self.globals[&(file, attr)].clone();
        Ok(if shares { kept } else { self.copy(kept) })
    }

    /// The library's object with that id.
    fn library_object(&mut self, id: &str, place: Place) -> Answer {
        let file = self.library.get(id).unwrap_or_else(|| panic!("the library has no {id}")).file;
        self.top_level(file, self.module(file).objects()[0], id, place)
    }

    fn global(&mut self, path: &str, env: &Object, place: Place) -> Answer {
        let public = self.paths.get(path).copied();
        match public.filter(|_| place.is_user) {
            Some(object) => self.library_object(&object.id, place),
            None if !place.is_user => self.library_object(path, place),
            None => {
                let file = env.file.defining_file(self.db, path).unwrap_or_else(|| panic!("no {path}"));
                self.top_level(file, self.module(file).objects()[0], "", place)
            }
        }
    }

    /// The library's code counts as standing where the user's has called it.
    fn place(&self, expr: ExprId, env: &Object) -> Place {
        if !env.id.is_empty() {
            return Place { is_user: false, ..env.place };
        }
        let start = || env.file.source_map(self.db).exprs[expr].token.start();
        let line = || env.file.lines(self.db).line(start()) + 1;
        Place { line: *self.lines.borrow_mut().entry((env.file, expr)).or_insert_with(line), is_user: true }
    }

    fn evaluate(&mut self, expr: ExprId, env: &Rc<Object>) -> Answer {
        let (module, place) = (self.module(env.file), self.place(expr, env));
        match (self.parsed(env.file).names.resolution(expr), &module.exprs[expr]) {
            (Some(&Resolution::Attr { attr, .. }), _) if module.attrs[attr].owner == module.root => {
                let outermost = std::iter::successors(Some(env), |it| it.home.as_ref()).last().unwrap();
                let top = &outermost.id.clone();
                self.top_level(env.file, attr, top, place)
            }
            (Some(&Resolution::Attr { attr, hops }), _) => {
                let holder = (0..hops).fold(env.clone(), |inner, _| inner.home.clone().unwrap());
                self.attribute(&holder, attr, place)
            }
            (Some(Resolution::Global(path)), _) => self.global(path, env, place),
            (_, Expr::Data(literal)) => self.literal(literal, place),
            (_, Expr::This) => Ok(Value::Object(env.clone())),
            (_, Expr::Parent) => Ok(env.parent.borrow().clone()),
            (_, Expr::Home) => Ok(Value::Object(env.home.clone().unwrap())),
            (_, Expr::Bottom) => {
                Ok(Value::Bottom(Stop::Failure("the computation was terminated by `T`".into(), place.line)))
            }
            (_, Expr::Formation(_)) => {
                let id = if env.id.is_empty() { String::new() } else { format!("{}.[]", env.id) };
                Ok(Value::Object(self.instance(env.file, expr, id.into(), Some(env.clone()), place)))
            }
            (_, Expr::Tuple(items)) => {
                self.tuple(items.iter().map(|it| lazy(it.value, env)).collect(), place)
            }
            (_, Expr::Dispatch { receiver, name, .. }) => {
                let receiver = self.evaluate(*receiver, env)?;
                self.dispatch(receiver, name, place)
            }
            // XMIR has one form for `(f 1) 2` and `f 1 2`, so both make one copy.
            (_, Expr::Apply { .. }) => {
                let (mut head, mut all) = (expr, Vec::<&Arg>::new());
                while let Expr::Apply { head: inner, args } = &module.exprs[head] {
                    all.splice(..0, args);
                    head = *inner;
                }
                let is_method = matches!(module.exprs[head], Expr::Dispatch { .. });
                let (head, mut arguments) = (self.evaluate(head, env)?, Vec::new());
                // A method of the terminator is the terminator, with the same cause.
                if is_method && all.len() == 1 && matches!(head, Value::Bottom(_)) {
                    return Ok(head);
                }
                for arg in all {
                    match (&arg.binding, lazy(arg.value, env)) {
                        (Some(Binding::Name(label)), value) => arguments.push((Some(label.as_str()), value)),
                        (_, items) if arg.spread => {
                            arguments.extend(self.array(&items)?.into_iter().map(|it| (None, it)))
                        }
                        (_, value) => arguments.push((None, value)),
                    }
                }
                self.apply_labelled(head, arguments, place)
            }
            (_, other) => panic!("the reference has no {other:?}"),
        }
    }

    fn literal(&mut self, literal: &Literal, place: Place) -> Answer {
        let data = match literal {
            Literal::Int(int) => Data::Int(*int),
            Literal::Float(bits) => Data::Number(f64::from_bits(*bits)),
            Literal::Bool(truth) => Data::Bool(*truth),
            Literal::String(_) => Data::Text(literal.bytes()),
            _ => Data::Bytes(literal.bytes()),
        };
        self.object_of(data, place)
    }

    /// The free attributes of `object` that take arguments.
    fn parameters(&self, object: &Object) -> Vec<AttrId> {
        let module = self.module(object.file);
        let attrs = module.attrs_of(object.formation).iter().copied();
        attrs.filter(|&it| module.attrs[it].is_free() && !module.attrs[it].is_receiver()).collect()
    }

    fn declared(&self, object: &Object, name: &str) -> Option<AttrId> {
        let module = self.module(object.file);
        module.attrs_of(object.formation).iter().copied().find(|&attr| module.attrs[attr].name == name)
    }

    fn name(&self, object: &Object) -> &'a str {
        let mut attrs = self.module(object.file).attrs.values();
        attrs.find(|attr| attr.value() == Some(object.formation)).map_or("[]", |attr| &attr.name)
    }

    fn attribute(&mut self, object: &Rc<Object>, id: AttrId, place: Place) -> Answer {
        let (module, attr) = (self.module(object.file), &self.module(object.file).attrs[id]);
        let Some(value) = attr.value() else { return self.argument(object, id) };
        if let Some(known) = object.computed.borrow().get(&id) {
            return Ok(known.clone());
        }
        let mut computed = if module.formation(value).is_some() {
            let name = attr.written_name().map_or("[]", |name| name);
            let inner = if object.id.is_empty() { String::new() } else { format!("{}.{name}", object.id) };
            let made =
                Value::Object(self.instance(object.file, value, inner.into(), Some(object.clone()), place));
            if !self.follows(Rule::SharedObjects)
                && !matches!(attr.kind, AttrKind::Bound { constant: true, .. })
            {
                return Ok(made);
            }
            made
        } else {
            self.evaluate(value, object)?
        };
        if matches!(attr.kind, AttrKind::Bound { constant: true, .. }) {
            computed = match self.follows(Rule::CachingConstants) {
                true => Value::Constant(Rc::new(Constant::of(computed))),
                false => self.bytes(computed).and_then(|bytes| self.object_of(Data::Bytes(bytes), place))?,
            };
        }
        object.computed.borrow_mut().insert(id, computed.clone());
        Ok(computed)
    }

    fn argument(&mut self, object: &Object, id: AttrId) -> Answer {
        let (attr, given) =
            (&self.module(object.file).attrs[id], object.arguments.borrow().get(&id).cloned());
        match given {
            Some(argument) => self.force(&argument),
            None if matches!(attr.kind, AttrKind::Free { varargs: true, .. }) => {
                self.tuple(Vec::new(), object.place)
            }
            None => {
                let (name, owner) = (&attr.name, self.name(object));
                self.missing(
                    format!("the free attribute `{name}` of `{owner}` was given no argument"),
                    object.place,
                )
            }
        }
    }

    fn missing(&self, message: String, place: Place) -> Answer {
        let failure = Stop::Failure(message, place.line);
        if self.follows(Rule::ImmediateFailures) { Err(failure) } else { Ok(Value::Bottom(failure)) }
    }

    fn force(&mut self, lazy: &Lazy) -> Answer {
        let thunk = lazy.borrow().clone();
        let value = match thunk {
            Thunk::Code(code, env) => self.evaluate(code, &env)?,
            Thunk::CopyOf(original) => self.force(&original).map(|original| self.copy(original))?,
            Thunk::Done(value) => value,
        };
        *lazy.borrow_mut() = Thunk::Done(value.clone());
        Ok(value)
    }

    fn copy(&self, value: Value) -> Value {
        if let Value::Object(object) = &value {
            Value::Object(Rc::new(self.copy_object(object)))
        } else {
            value
        }
    }

    /// A modern copy has copies of the arguments, and a classic one shares them. The receiver of a method is its `^`.
    fn copy_object(&self, original: &Object) -> Object {
        let (Object { file, formation, .. }, parent) = (original, original.parent.borrow().clone());
        let mut copy = Object::new(
            *file,
            *formation,
            original.id.clone(),
            original.home.clone(),
            parent,
            original.place,
        );
        (copy.data, copy.receiver) = (original.data.clone(), original.receiver);
        for (&attr, argument) in original.arguments.borrow().iter() {
            let is_shared = self.follows(Rule::SharedObjects) || original.receiver == Some(attr);
            copy.arguments
                .get_mut()
                .insert(attr, if is_shared { argument.clone() } else { copy_of(argument) });
        }
        copy
    }

    fn apply(&mut self, head: Value, arguments: Vec<Lazy>, place: Place) -> Answer {
        self.apply_labelled(head, arguments.into_iter().map(|it| (None, it)).collect(), place)
    }

    fn apply_labelled(&mut self, head: Value, arguments: Vec<(Option<&str>, Lazy)>, place: Place) -> Answer {
        let head = match head {
            Value::Object(head) => head,
            Value::Constant(constant) => {
                let applied = self.apply_labelled(constant.origin.clone(), arguments, place)?;
                return Ok(Value::Constant(Rc::new(Constant::of(applied))));
            }
            Value::Bottom(stop) if arguments.len() > 1 && !self.follows(Rule::RecoveryCatches) => {
                return Err(stop);
            }
            Value::Bottom(Stop::Failure(_, line)) => {
                let line = if place.is_user { place.line } else { line };
                return Ok(Value::Bottom(Stop::Thrown(arguments[0].1.clone(), None, line)));
            }
            Value::Bottom(_) => return Ok(head),
            Value::Package => return Err(Stop::Failure("a package is applied".into(), place.line)),
        };
        let mut copy = self.copy_object(&head);
        // An object stays the user's when the library applies it.
        copy.place = if place.is_user || !head.place.is_user { place } else { head.place };
        let (module, mut gathered) = (self.module(head.file), Vec::new());
        for (label, argument) in arguments {
            let is_open = |attr: &AttrId| {
                !copy.arguments.borrow().contains_key(attr)
                    && label.is_none_or(|it| module.attrs[*attr].name == it)
            };
            match self.parameters(&head).into_iter().find(is_open) {
                Some(attr) if matches!(module.attrs[attr].kind, AttrKind::Free { varargs: true, .. }) => {
                    gathered.push((attr, argument))
                }
                Some(attr) if head.data.is_none() => drop(copy.arguments.get_mut().insert(attr, argument)),
                _ => {
                    return Err(Stop::Failure(
                        format!("`{}` has no room for an argument", self.name(&head)),
                        place.line,
                    ));
                }
            }
        }
        if let Some(&(attr, _)) = gathered.first() {
            let array = self.tuple(gathered.into_iter().map(|it| it.1).collect(), place)?;
            copy.arguments.get_mut().insert(attr, done(array));
        }
        Ok(Value::Object(Rc::new(copy)))
    }

    /// `seq` has been an atom in some versions.
    fn is_atom(&self, object: &Object) -> bool {
        self.module(object.file).formation(object.formation).unwrap().atom.is_some()
            || &*object.id == "seq" && self.follows(Rule::RepeatingSequences)
    }

    fn decoratee(&mut self, object: &Rc<Object>, is_dataizing: bool) -> Answer<Option<Value>> {
        match &object.data {
            Some(Data::Bytes(_) | Data::Array(_)) => Ok(None),
            Some(data) if self.follows(Rule::LooseData) => {
                self.object_of(Data::Bytes(data.bytes()), object.place).map(Some)
            }
            Some(_) => Ok(None),
            None if classic::is_variable(&object.id) => {
                self.argument(object, self.parameters(object)[0]).map(Some)
            }
            None if self.is_atom(object) => self.result(object, is_dataizing).map(Some),
            None => self
                .declared(object, "@")
                .map(|attr| self.attribute(object, attr, Place { is_user: false, ..object.place }))
                .transpose(),
        }
    }

    /// Whether `object` is a mere call of a function of the library, and no object with methods.
    fn is_library_call(&self, object: &Object) -> bool {
        let module = self.module(object.file);
        let mut attrs = module.attrs_of(object.formation).iter().map(|&attr| &module.attrs[attr]);
        let is_method = |attr: &eo_syntax::Attr| {
            !attr.anonymous && attr.value().is_some_and(|it| module.formation(it).is_some())
        };
        !object.id.is_empty()
            && (self.is_atom(object) || self.declared(object, "@").is_some())
            && !attrs.any(is_method)
            && !["string", "org.eolang.error"].contains(&&*object.id)
    }

    /// How the library is built does not show: a program sees nothing of a call that the library has made
    /// for itself, and the library takes no argument from a call of one of its functions.
    fn own_attribute(&mut self, object: &Rc<Object>, name: &str, place: Place) -> Answer<Option<Value>> {
        let is_special = matches!(name, "^" | "@");
        if self.is_library_call(object) && if place.is_user { !object.place.is_user } else { !is_special } {
            return Ok(None);
        }
        match (name, self.declared(object, name).filter(|&attr| Some(attr) != object.receiver)) {
            ("^", _) => match object.receiver {
                Some(attr) => self.argument(object, attr).map(Some),
                None => Ok(Some(object.parent.borrow().clone())),
            },
            ("@", Some(_)) if object.data.is_some() => Ok(Some(Value::Object(object.clone()))),
            ("@", _) => self.decoratee(object, true),
            (_, attr) => attr.map(|attr| self.attribute(object, attr, place)).transpose(),
        }
    }

    /// The library's object that is in the package of `object` and serves it as the method `name`.
    fn method(&mut self, object: &Rc<Object>, name: &str, place: Place) -> Answer<Option<Value>> {
        let id = format!("{}.{name}", object.id);
        let Some(&found) = self.library.get(&*id) else { return Ok(None) };
        let is_in_package = self.follows(Rule::PackageMethods) && found.path.as_deref() == Some(&*id);
        if place.is_user && !found.is_method && !is_in_package {
            return Ok(None);
        }
        let Value::Object(function) = self.library_object(&id, place)? else {
            panic!("{id} is no formation")
        };
        let (mut method, first) = (self.copy_object(&function), self.parameters(&function)[0]);
        method.arguments.get_mut().insert(first, done(Value::Object(object.clone())));
        method.receiver = (found.is_method || !place.is_user).then_some(first);
        Ok(Some(Value::Object(Rc::new(method))))
    }

    fn dispatch(&mut self, receiver: Value, name: &str, place: Place) -> Answer {
        self.dispatch_for(receiver.clone(), receiver, name, place)
    }

    /// Looks for `name` from `value` on. `asked` is where the search began, which is the `^` of a classic method.
    fn dispatch_for(&mut self, asked: Value, mut value: Value, name: &str, place: Place) -> Answer {
        let mut lacking = None::<Rc<Object>>;
        loop {
            let object = match value {
                Value::Object(object) => object,
                Value::Constant(constant) => return self.attribute_of_constant(&constant, name, place),
                Value::Bottom(_) => return Ok(value),
                Value::Package => {
                    return Err(Stop::Failure(format!("there is no object `{name}`"), place.line));
                }
            };
            if let Some(found) = self.own_attribute(&object, name, place)? {
                self.move_parent(&object, name, &found, &asked);
                return Ok(found);
            } else if let Some(method) = self.method(&object, name, place)? {
                return Ok(method);
            }
            // A failure names the user's object that was asked, or else the last, or the type of bytes.
            let is_typed = |it: &Rc<Object>| ["number", "string", "bool"].contains(&&*it.id);
            let is_first = |it: &Rc<Object>| {
                it.id.is_empty() && matches!(&asked, Value::Object(first) if Rc::ptr_eq(first, it))
            };
            lacking = lacking.filter(|it| is_typed(it) || is_first(it)).or(Some(object.clone()));
            match self.decoratee(&object, false)? {
                Some(next) => value = next,
                None => break,
            }
        }
        self.missing(format!("`{}` has no attribute `{name}`", self.name(&lacking.unwrap())), place)
    }

    /// What the decoratees of `value` end in.
    fn end(&mut self, mut value: Value) -> Answer {
        loop {
            value = match &value {
                Value::Object(object) if object.data.is_none() => match self.decoratee(object, true)? {
                    Some(next) => next,
                    None => return Ok(value),
                },
                Value::Constant(constant) => return self.end_of_constant(constant),
                _ => return Ok(value),
            };
        }
    }

    fn data(&mut self, value: Value) -> Answer<Data> {
        match self.end(value)? {
            Value::Object(it) => it.data.clone().ok_or_else(|| {
                Stop::Failure(
                    format!("`{}` has no data: it has no `@` to decorate", self.name(&it)),
                    it.place.line,
                )
            }),
            Value::Bottom(stop) => Err(stop),
            _ => Err(Stop::Failure("a package has no data".into(), 0)),
        }
    }

    fn bytes(&mut self, value: Value) -> Answer<Vec<u8>> {
        self.data(value).map(|data| data.bytes())
    }

    fn bytes_of(&mut self, lazy: &Lazy) -> Answer<Vec<u8>> {
        self.force(lazy).and_then(|value| self.bytes(value))
    }
}
