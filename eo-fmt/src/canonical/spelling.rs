//! Spells each object as the text before its arguments and the text after them, and puts
//! attributes in order.

use std::fmt::Write;

use eo_syntax::{Annotation, Binding, ExprId, Feature, Literal, Name, Version};

use super::globals::GlobalNames;
use super::scopes::Scopes;
use super::sugar::identity;
use crate::literals::literal_text;
use crate::objects::{Head, LabelKind, Object, Path, Root, Step};

/// An object whose words are chosen and whose lines are not. Children are indexes of other phrases.
pub(super) struct Phrase {
    pub form: Form,
    /// For a dispatch, the name alone.
    pub head: String,
    /// The binding and the name.
    pub tail: String,
    /// It has a binding, which any argument on its line would take for its own.
    pub bound: bool,
    /// A nameless constant: `x!` among arguments, and `x >>!` on a line of its own.
    pub inline_constant: bool,
    pub after_blank_line: bool,
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Formation,
    Application,
    Dispatch { fragile: bool },
    Tuple,
    Pipe,
}

/// The phrases, each after its children.
pub(super) fn spell(top: &Object, globals: &GlobalNames, version: Version) -> Vec<Phrase> {
    let mut speller = Speller { globals, version, scopes: Scopes::new(), phrases: Vec::new() };
    speller.phrase(top, false);
    speller.phrases
}

/// Whether the formations inside write an attribute's plain name, or reach it through `^`.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Plain,
    ThroughParents,
    /// A recursive handle, whose own body alone goes through `^`. It has the formation that is its value, if one is.
    PlainFromOutside(Option<ExprId>),
}

struct Speller<'a> {
    globals: &'a GlobalNames<'a>,
    version: Version,
    scopes: Scopes<Reach>,
    phrases: Vec<Phrase>,
}

impl Speller<'_> {
    fn phrase(&mut self, object: &Object, is_pipe: bool) -> usize {
        let mut children: Vec<&Object> = object.children.iter().collect();
        let is_identity = self.version.has(Feature::IdentityObject)
            && !object.is_test()
            && identity(object).is_some_and(|name| name == "x");
        let is_revised = self.version.has(Feature::RevisedLayout);
        let (form, head) = match &object.head {
            _ if is_identity => {
                children.clear();
                (Form::Application, "I".to_owned())
            }
            Head::Formation { scope, atom } => {
                self.scopes.enter(*scope);
                object.children.iter().for_each(|attr| self.declare(attr));
                let in_brackets =
                    |attr: &&&Object| attr.head == Head::Free(None) && !attr.is_private() && atom.is_none();
                let count = children.iter().take_while(in_brackets).count();
                let names: Vec<String> = children.drain(..count).map(declared_name).collect();
                if !children.iter().any(|attr| attr.piped) {
                    children.sort_by_key(|attr| rank(attr));
                }
                (
                    Form::Formation,
                    if is_short_test(object) { String::new() } else { format!("[{}]", names.join(" ")) },
                )
            }
            Head::Free(_) => (Form::Application, "?".to_owned()),
            Head::Path(_) if is_pipe => (Form::Pipe, "|".to_owned()),
            Head::Tuple => (Form::Tuple, "*".to_owned()),
            Head::Path(_)
                if children.is_empty()
                    && object.is_global(&["tuple", "empty"])
                    && !(is_revised && self.globals.has_alias_for("tuple.empty")) =>
            {
                (Form::Tuple, "*".to_owned())
            }
            Head::Path(path) => (Form::Application, self.path(path, object.sibling)),
            Head::Dispatch(step) => (Form::Dispatch { fragile: step.fragile }, step.name.to_string()),
            Head::Data(literal @ Literal::Float(_)) if is_revised => {
                (Form::Application, literal_text(literal).replace('E', "e"))
            }
            Head::Data(literal) => (Form::Application, literal_text(literal)),
        };
        let mut piped_from = None;
        let mut spelled = Vec::with_capacity(children.len());
        for child in children {
            let is_pipe = child.piped
                && matches!(&child.head, Head::Path(Path { root: Root::Scope(_), steps })
                    if steps.len() == 1 && Some(&steps[0].name) == piped_from);
            piped_from = child.name().filter(|_| child.is_formation() || is_pipe);
            spelled.push(self.phrase(child, is_pipe));
        }
        if object.is_formation() && !is_identity {
            self.scopes.leave();
        }
        self.phrases.push(Phrase {
            form,
            head,
            tail: tail(object, self.globals),
            bound: object.binding.is_some(),
            inline_constant: object.constant && object.label.is_none() && object.binding.is_none(),
            after_blank_line: object.is_test() && (object.is_formation() || is_revised),
            children: spelled,
        });
        self.phrases.len() - 1
    }

    /// Declares the attribute, and all that is named in it outside other formations.
    fn declare(&mut self, object: &Object) {
        let name = if object.is_private() { object.handle.as_ref() } else { object.name() };
        if let Some(name) = name.filter(|_| !object.is_test()) {
            let is_pipe =
                object.piped && !object.constant && object.label_kind() == Some(LabelKind::Generated);
            let reach = match object.label_kind() {
                _ if is_pipe => Reach::ThroughParents,
                _ if !self.version.has(Feature::ExplicitParents) => Reach::Plain,
                Some(LabelKind::Generated) => Reach::Plain,
                Some(LabelKind::Handle) if !object.is_free() => Reach::PlainFromOutside(object.scope()),
                _ => Reach::ThroughParents,
            };
            self.scopes.declare(name, reach);
        }
        if !object.is_formation() {
            object.children.iter().for_each(|child| self.declare(child));
        }
    }

    /// The shortest official spelling that still reaches the same object from here.
    fn path(&self, path: &Path, is_sibling: bool) -> String {
        let steps = path.steps.as_slice();
        let first = steps.first().filter(|step| !step.fragile).map(|step| step.name.as_str());
        match path.root {
            Root::Bottom => joined("T", steps),
            Root::Global => {
                match self.globals.shorten(steps, is_sibling, &|name| self.scopes.nearest(name).is_some()) {
                    Some((first, rest)) => joined(first, rest),
                    None => joined("Q", steps),
                }
            }
            Root::Scope(scope) => {
                let up = self.scopes.outwards().take_while(|&open| open != scope).count();
                let in_sight = |name: &str| match (name, self.scopes.nearest(name)) {
                    ("%", _) => true,
                    ("^", _) => up == 0,
                    (_, Some(&(owner, how))) => {
                        let is_plain = match how {
                            Reach::PlainFromOutside(own) => {
                                self.scopes.outwards().all(|open| Some(open) != own)
                            }
                            _ => how == Reach::Plain,
                        };
                        owner == scope && (up == 0 || name != "@" && is_plain)
                    }
                    (_, None) => false,
                };
                match first.filter(|name| in_sight(name)) {
                    Some(name) => joined(name, &steps[1..]),
                    None if up == 0 => joined("$", steps),
                    None => joined(&vec!["^"; up].join("."), steps),
                }
            }
        }
    }
}

fn joined(start: &str, steps: &[Step]) -> String {
    let mut text = start.to_owned();
    for step in steps {
        text.push_str(if step.fragile { "?." } else { "." });
        text.push_str(&step.name);
    }
    text
}

/// Free attributes as they are, the decoratee, the others by name, and tests by name.
pub(super) fn rank(attr: &Object) -> (u8, &str) {
    let name = attr.handle.as_ref().filter(|_| attr.is_private()).or(attr.name()).map_or("", Name::as_str);
    match attr.label_kind() {
        _ if attr.is_free() => (0, ""),
        Some(LabelKind::Test) => (3, name),
        Some(LabelKind::FailingTest) => (4, name),
        _ if name == "@" => (1, ""),
        _ => (2, name),
    }
}

/// `++> name`, a test formation with no free attribute.
fn is_short_test(object: &Object) -> bool {
    object.is_test() && object.is_formation() && !object.children.iter().any(Object::is_free)
}

/// An attribute's name where it is declared: a receiver has its sign in front.
fn declared_name(attr: &Object) -> String {
    let name = attr.name().map_or("", Name::as_str);
    if attr.receiver && name != "^" { format!("^{name}") } else { name.to_owned() }
}

fn tail(object: &Object, globals: &GlobalNames) -> String {
    let mut text = match &object.binding {
        Some(Binding::Name(name)) => format!(":{name}"),
        Some(Binding::Position(index)) => format!(":{index}"),
        None => String::new(),
    };
    let name = declared_name(object);
    let _ = match (object.label_kind(), &object.handle) {
        (Some(LabelKind::Public), _) => write!(text, " > {name}"),
        (Some(LabelKind::Test), _) => {
            write!(text, "{}+> {name}", if is_short_test(object) { '+' } else { ' ' })
        }
        (Some(LabelKind::FailingTest), _) => {
            write!(text, "{}-> {name}", if is_short_test(object) { '-' } else { ' ' })
        }
        (Some(_), Some(handle)) => write!(text, " >> {handle}"),
        (None, _) if !object.constant => Ok(()),
        _ => write!(text, " >>"),
    };
    let _ = match &object.head {
        Head::Formation { atom: Some(result), .. } => write!(text, " /{}", globals.type_name(result)),
        Head::Free(Some(Annotation::Type { name, optional })) => {
            write!(text, " /{}{}", globals.type_name(name), if *optional { "?" } else { "" })
        }
        Head::Free(Some(Annotation::Callback(names))) => {
            let names: Vec<&str> = names.iter().map(|name| globals.type_name(name).as_str()).collect();
            write!(text, " /{{{}}}", names.join(" "))
        }
        _ => Ok(()),
    };
    if object.constant {
        text.push('!');
    }
    text
}
