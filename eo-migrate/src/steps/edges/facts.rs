//! What is certain of the operands of a call, from the text of its file alone.

use std::cell::Cell;

use eo_java::format::{Piece, pieces};
use eo_syntax::{Literal, Name, Profile, Rule};
use rustc_hash::FxHashMap;

use crate::known::{Data, Target};
use crate::tree::{Kind, Node, Scope, Unit};

/// A `number` holds every whole number below this one.
const EXACT: f64 = (1u64 << 53) as f64;

/// What an `int` of which nothing is known stays below. Each place that could make a larger one is listed itself,
/// and adding a count to it is no such place.
const SOME_INT: f64 = EXACT - (1u64 << 40) as f64;

/// No text or tuple is longer.
const LONGEST: f64 = (1u64 << 31) as f64;

/// How many nodes one question may look at.
const FUEL: u32 = 256;

/// The objects that stand for their one argument.
const WRAPPERS: [&str; 9] = [
    "classic.txt.text",
    "classic.math.number",
    "classic.collections.list",
    "text",
    "real",
    "list",
    "numbers",
    "string",
    "number",
];

pub struct Facts<'a> {
    attrs: FxHashMap<(Scope, &'a Name), &'a Node>,
    has_ints: bool,
    /// A placeholder could have flags, a width and a precision.
    had_flags: bool,
    has_floats: bool,
    has_odd_formats: bool,
    fuel: Cell<u32>,
}

#[derive(Clone, Copy)]
struct Bounds {
    low: f64,
    high: f64,
    is_whole: bool,
}

impl Bounds {
    fn around(values: &[f64], is_whole: bool) -> Bounds {
        match values.iter().any(|it| it.is_nan()) {
            true => Bounds { low: f64::NEG_INFINITY, high: f64::INFINITY, is_whole },
            false => Bounds {
                low: values.iter().copied().fold(f64::INFINITY, f64::min),
                high: values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
                is_whole,
            },
        }
    }

    fn size(self) -> f64 {
        self.high.max(-self.low)
    }
}

/// The receiver, or the first argument of a global object, and the arguments after it.
fn operands(call: &Node) -> Vec<&Node> {
    call.head().receiver().into_iter().chain(call.args().iter().map(|arg| &arg.value)).collect()
}

/// The last name of the library's attribute or object that a call takes.
fn operation(call: &Node) -> Option<&str> {
    match &call.head().kind {
        Kind::Dot { name, .. } if !call.head().known.targets.contains(&Target::Own) => Some(name),
        _ => call.head().library_id()?.rsplit('.').next(),
    }
}

/// Whether a text has a placeholder that not every version reads alike.
pub fn is_odd_format(text: &str) -> bool {
    let is_odd = |piece: &Piece<'_>| matches!(piece, Piece::Placeholder(it) if !"sdbxn%".contains(it.conversion) || !it.flags.is_empty() || it.width.is_some() || it.precision.is_some());
    pieces(text).is_ok_and(|pieces| pieces.iter().any(is_odd))
}

/// Whether a regex neither looks around, nor refers back, nor names a group.
fn is_regular(regex: &str) -> bool {
    let bare = regex.replace("\\\\", "").replace("\\(", "");
    let refers_back =
        bare.split('\\').skip(1).any(|rest| rest.starts_with(|it| matches!(it, '1'..='9' | 'k')));
    !refers_back && !["(?=", "(?!", "(?<", "(?>"].iter().any(|it| bare.contains(it))
}

impl<'a> Facts<'a> {
    pub fn new(unit: &'a Unit, has_odd_formats: bool) -> Facts<'a> {
        let was = |rule| Profile::of(unit.from).follows(rule);
        let (has_ints, had_flags) = (was(Rule::Integers), was(Rule::TypedData) || was(Rule::FormatFlags));
        let mut facts = Facts {
            attrs: FxHashMap::default(),
            has_ints,
            had_flags,
            has_odd_formats,
            has_floats: false,
            fuel: Cell::new(0),
        };
        unit.walk(&mut |node| {
            facts.has_floats |= node.known.data.includes(Data::FLOAT);
            for (scope, attr) in
                node.formation().iter().flat_map(|it| it.attrs.iter().map(|attr| (it.scope, attr)))
            {
                facts.attrs.extend(attr.value.as_ref().map(|value| ((scope, &attr.name), value)));
            }
        });
        facts
    }

    /// Whether a fact of `edges.txt` is certain of a call: one of the call itself, or of its operand `it`, `a` or `b`.
    /// `integral`, `unsigned` and `tame` hold unless the text shows otherwise, as what they miss fails the run.
    pub fn holds(&self, fact: &str, call: &Node) -> bool {
        self.fuel.set(FUEL);
        let (place, fact) = match fact.split_once(':') {
            Some((operand, fact)) => {
                (["it", "a", "b"].iter().position(|&it| it == operand).expect("it is an operand"), fact)
            }
            None if fact == "tame" => return self.is_tame(call),
            None if fact == "fits" => return self.computed(call).is_some_and(|it| it.size() < EXACT),
            None if fact == "mixed" => return call.head().known.targets.len() > 1,
            None if fact == "no-floats" => return !self.has_floats,
            None => panic!("there is no fact `{fact}`"),
        };
        let Some(operand) = operands(call).get(place).map(|it| self.origin(it)) else { return false };
        let (bounds, data) = (|| self.bounds(operand), operand.known.data);
        let text = |test: &dyn Fn(&str) -> bool| match &operand.kind {
            Kind::Data(Literal::String(text), _) => test(text),
            Kind::Data(Literal::Bytes(bytes), _) => str::from_utf8(bytes).is_ok_and(test),
            _ => false,
        };
        match fact {
            "whole" => bounds().is_whole,
            "natural" => Some(bounds()).is_some_and(|it| it.is_whole && it.low >= 0.0),
            "zero" => bounds().size() == 0.0,
            "integral" => !self.shows_fraction(operand),
            "unsigned" => bounds().high >= 0.0,
            "regular" => text(&is_regular),
            "positive" => bounds().low > 0.0,
            "nonzero" => Some(bounds()).is_some_and(|it| it.low > 0.0 || it.high < 0.0),
            "small" => bounds().size() < EXACT,
            "number" => data.is_within(Data::NUMBER),
            "bool" => data == Data::BOOL,
            // A cell that is not seen to start with anything but a number, or but a truth.
            "wide" => self.initial(operand).is_none_or(|it| it.is_within(Data::NUMBER)),
            "narrow" => self.initial(operand).is_none_or(|it| it == Data::BOOL),
            "no-number" => data != Data::UNKNOWN && !data.includes(Data::NUMBER),
            "no-int" => data != Data::UNKNOWN && !data.includes(Data::INT),
            "constant" => {
                matches!(&operand.kind, Kind::Tuple(items) if items.iter().all(|it| it.value.children().is_empty() && self.bounds(&it.value).size().is_finite()))
            }
            "filled" => {
                text(&|it| !it.is_empty()) || matches!(&operand.kind, Kind::Tuple(items) if !items.is_empty())
            }
            "ascii" => text(&|it| it.is_ascii()),
            "bmp" => text(&|it| it.chars().all(|char| char.len_utf16() == 1)),
            "byte" => text(&|it| it.len() == 1),
            "digits" => {
                text(&|it| (1..16).contains(&it.len()) && it.bytes().all(|byte| byte.is_ascii_digit()))
            }
            "reading" => text(&|it| it == "r"),
            // A format of a scan that reads only whole numbers.
            "wholes" => text(&|it| !it.replace("%%", "").replace("%d", "").contains('%')),
            "utf8" => self.is_utf8(operand),
            // It is not put together from bytes, so it is some data's own.
            "dataized" => {
                !matches!(operand.kind, Kind::Data(Literal::Bytes(_), _))
                    && !["concat", "slice", "and", "or", "xor", "not", "left", "right"]
                        .contains(&operation(operand).unwrap_or(""))
            }
            _ => panic!("there is no fact `{fact}`"),
        }
    }

    fn spend(&self) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(1)) > 0
    }

    /// What a name or a wrapper stands for.
    fn origin<'n>(&'n self, node: &'n Node) -> &'n Node {
        let inner = match (&node.kind, node.args()) {
            (Kind::Local(scope, name), _) => self.attrs.get(&(*scope, name)).copied(),
            (Kind::Constant(inner), _) => Some(&**inner),
            (_, [only]) if node.calls(&WRAPPERS) => Some(&only.value),
            _ => None,
        };
        inner.filter(|it| !it.known.is_cell && self.spend()).map_or(node, |it| self.origin(it))
    }

    /// What a cell starts with, if the place that makes it is in sight.
    fn initial(&self, cell: &Node) -> Option<Data> {
        match &cell.kind {
            Kind::Local(scope, name) if self.spend() => self.initial(self.attrs.get(&(*scope, name))?),
            Kind::Dot { receiver, .. } => self.initial(receiver),
            _ if cell.head().global_path() == Some(&crate::support::path("cell")) => {
                Some(cell.args().last()?.value.known.data).filter(|&data| data != Data::UNKNOWN)
            }
            _ => None,
        }
    }

    /// Whether a number is seen to come from a fraction, a quotient or a text, and is not rounded after.
    fn shows_fraction(&self, node: &Node) -> bool {
        let node = self.origin(node);
        match (&node.kind, operation(node)) {
            (&Kind::Data(Literal::Float(bits), _), _) => f64::from_bits(bits).fract() != 0.0,
            (_, Some("div" | "sqrt")) => !self.has_ints,
            (_, Some("as-number")) => operands(node).iter().any(|it| it.known.data == Data::TEXT),
            (_, Some("plus" | "minus" | "times" | "neg" | "if" | "abs" | "mod")) => {
                self.spend() && operands(node).iter().any(|it| self.shows_fraction(it))
            }
            _ => false,
        }
    }

    /// Whether a call of `printf` has a format that every version reads alike, and no value that is seen to misfit.
    fn is_tame(&self, call: &Node) -> bool {
        let operands: Vec<&Node> = operands(call).into_iter().map(|it| self.origin(it)).collect();
        let Some(Kind::Data(Literal::String(format), _)) = operands.first().map(|it| &it.kind) else {
            return !self.has_odd_formats;
        };
        let values = match operands.get(1).map(|it| &it.kind) {
            Some(Kind::Tuple(items)) => &items[..],
            _ => &[],
        };
        let is_huge = |node: &Node| (2f64.powi(63)..f64::INFINITY).contains(&self.bounds(node).size());
        let fits = |piece: &Piece<'_>| {
            let Piece::Placeholder(it) = piece else { return true };
            let value = values.get(it.position.wrapping_sub(1)).map(|arg| &arg.value);
            let data = value.map_or(Data::UNKNOWN, |value| value.known.data);
            let is_plain = it.flags.is_empty() && it.width.is_none() && it.precision.is_none();
            (is_plain || self.had_flags && it.flags.chars().all(|flag| "-0".contains(flag)))
                && !value.is_some_and(|value| value.any(&|part| part.children().is_empty() && is_huge(part)))
                && match it.conversion {
                    'f' | 'e' => value.is_some_and(|value| self.bounds(value).is_whole),
                    's' => !data.is_within(Data::NUMBER) && !value.is_some_and(|it| self.is_binary(it)),
                    'b' => data == Data::UNKNOWN || data == Data::BOOL,
                    _ => true,
                }
        };
        pieces(format).is_ok_and(|pieces| pieces.iter().all(fits))
    }

    fn is_binary(&self, node: &Node) -> bool {
        matches!(self.origin(node).kind, Kind::Data(Literal::Bytes(_), _)) && !self.is_utf8(node)
    }

    fn is_utf8(&self, node: &Node) -> bool {
        let node = self.origin(node);
        match (&node.kind, operation(node)) {
            (Kind::Data(Literal::Bytes(bytes), _), _) => str::from_utf8(bytes).is_ok(),
            (_, Some("as-bytes" | "concat")) => {
                self.spend() && operands(node).iter().all(|it| self.is_utf8(it))
            }
            _ => node.known.data == Data::TEXT,
        }
    }

    fn bounds(&self, node: &Node) -> Bounds {
        let node = self.origin(node);
        let (data, is_int) = (node.known.data, self.has_ints && node.known.data == Data::INT);
        let size = if self.has_ints && !data.includes(Data::FLOAT) { SOME_INT } else { f64::INFINITY };
        match node.kind {
            Kind::Data(Literal::Int(value), _) => Bounds::around(&[value as f64], true),
            Kind::Data(Literal::Float(bits), _) => {
                let value = f64::from_bits(bits);
                Bounds::around(&[value], !self.has_ints && value.fract() == 0.0)
            }
            _ => (self.computed(node).filter(|it| it.size() < EXACT))
                .unwrap_or(Bounds::around(&[-size, size], is_int)),
        }
    }

    /// The bounds of the result of an operation, from those of its operands.
    fn computed(&self, call: &Node) -> Option<Bounds> {
        let (name, operands) = (operation(call).filter(|_| self.spend())?, operands(call));
        let (left, right) = match (name, &operands[..]) {
            ("length" | "size", [_]) => return Some(Bounds::around(&[0.0, LONGEST], true)),
            ("index-of" | "last-index-of", [_, _]) => return Some(Bounds::around(&[-1.0, LONGEST], true)),
            ("as-i64", [only]) => return Some(self.bounds(only)),
            ("neg", [only]) => {
                return Some(self.bounds(only)).map(|it| Bounds::around(&[-it.low, -it.high], it.is_whole));
            }
            ("floor", [only]) => {
                return Some(self.bounds(only))
                    .map(|it| Bounds::around(&[it.low.floor(), it.high.ceil()], true));
            }
            ("if", [_, left, right]) | (_, [left, right]) => (self.bounds(left), self.bounds(right)),
            _ => return None,
        };
        let around = |values: &[f64]| Some(Bounds::around(values, left.is_whole && right.is_whole));
        match name {
            "if" => around(&[left.low, left.high, right.low, right.high]),
            "plus" | "add" => around(&[left.low + right.low, left.high + right.high]),
            "minus" | "sub" => around(&[left.low - right.high, left.high - right.low]),
            "times" | "mul" => around(&[
                left.low * right.low,
                left.low * right.high,
                left.high * right.low,
                left.high * right.high,
            ]),
            "div" if self.has_ints && left.is_whole && right.is_whole => {
                around(&[if left.low >= 0.0 && right.low >= 0.0 { 0.0 } else { -left.size() }, left.size()])
            }
            "mod" if left.size() < EXACT => {
                around(&[if left.low >= 0.0 && right.low >= 0.0 { 0.0 } else { -right.size() }, right.size()])
            }
            "and" | "or" | "xor" => {
                Some(2.0 * left.size().max(right.size())).and_then(|size| around(&[-size, size]))
            }
            "pow" | "power" if right.low >= 0.0 => {
                Some(left.size().max(1.0).powf(right.high)).and_then(|size| around(&[-size, size]))
            }
            _ => None,
        }
    }
}
