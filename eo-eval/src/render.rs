//! Values as text, for people. Nothing here evaluates anything.

use eo_syntax::{AttrKind, Feature};

use crate::arithmetic::IntegerType;
use crate::code::{Decoratee, Layout, Member, joined};
use crate::heap::PARENT;
use crate::machine::Machine;
use crate::value::{Ref, Value};

/// How many bytes of data, or items of a list, a summary shows.
const BRIEF_DATA: usize = 80;
const BRIEF_LIST: usize = 8;

/// The bytes of an object of a data type.
pub(crate) fn typed(path: &str, bytes: &[u8]) -> String {
    match (path, bytes.try_into(), std::str::from_utf8(bytes)) {
        ("number", Ok(octets), _) => number(f64::from_be_bytes(octets)),
        ("string", _, Ok(text)) => quoted(text),
        ("int", Ok(octets), _) => i64::from_be_bytes(octets).to_string(),
        ("bool" | "true" | "false", ..) => (bytes == [1]).to_string(),
        _ => IntegerType::named(path)
            .and_then(|it| it.read(bytes))
            .map_or_else(|| raw(bytes), |it| it.to_string()),
    }
}

/// A `number` of current EO.
pub(crate) fn number(number: f64) -> String {
    match number {
        _ if number.is_nan() => "nan".into(),
        f64::INFINITY => "pinf".into(),
        f64::NEG_INFINITY => "ninf".into(),
        _ if number == 0.0 || (1e-7..1e21).contains(&number.abs()) => number.to_string(),
        _ => match format!("{number:e}") {
            text if text.contains('.') => text,
            text => text.replace('e', ".0e"),
        },
    }
}

/// `CA-FE`, with nothing for no bytes.
pub(crate) fn dashed(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
    bytes.iter().flat_map(|byte| ['-', digit(byte >> 4), digit(byte & 15)]).skip(1).collect()
}

/// A literal of bytes.
fn raw(bytes: &[u8]) -> String {
    dashed(bytes) + &"--"[bytes.len().min(2)..]
}

fn quoted(text: &str) -> String {
    let escape = |char: char| match char {
        '"' | '\\' | '\n' | '\r' | '\t' => char.escape_default().to_string(),
        _ if char.is_control() => format!("\\u{:04X}", u32::from(char)),
        _ => char.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

impl Machine {
    /// A scalar as EO spells it, with no more than `longest` of its bytes.
    pub(crate) fn literal(&self, data: Value, longest: usize) -> String {
        let bytes = self.heap.view(data);
        let (shown, cut) = (&bytes[..bytes.len().min(longest)], if bytes.len() > longest { "…" } else { "" });
        match data {
            Value::True | Value::False if self.mode.profile.version().has(Feature::UpperCaseBooleans) => {
                (data == Value::True).to_string().to_uppercase()
            }
            Value::True | Value::False => (data == Value::True).to_string(),
            Value::Int(int) => int.to_string(),
            Value::Number(float) if self.mode.model.has_integers => format!("{:?}", float.get()),
            Value::Number(float) => number(float.get()),
            Value::Char(_) => format!("'{}'", String::from_utf8_lossy(shown)),
            Value::Text(_) if std::str::from_utf8(&bytes).is_ok() => {
                quoted(&String::from_utf8_lossy(shown)) + cut
            }
            _ => raw(shown) + cut,
        }
    }

    /// Bytes have no type, so a message shows what they most likely stand for beside them.
    pub(crate) fn guessed(&self, data: Value) -> String {
        let (bytes, literal) = (self.heap.view(data), self.literal(data, BRIEF_DATA));
        let text = std::str::from_utf8(&bytes)
            .ok()
            .filter(|it| !it.chars().any(|c| c.is_control() && !c.is_whitespace()));
        match (data, text) {
            (Value::Bytes(_) | Value::Octets(_), _) if self.mode.model.has_typed_data || bytes.is_empty() => {
                literal
            }
            (Value::Bytes(_) | Value::Octets(_), Some(text)) => {
                quoted(&text.chars().take(4096).collect::<String>())
            }
            (Value::Octets(bits), _) if bits == 0 || f64::from_bits(bits).is_normal() => {
                format!("{} ({literal})", number(f64::from_bits(bits)))
            }
            _ if data.is_scalar() => self.literal(data, 4096),
            _ => self.summary(data),
        }
    }

    /// A value inside a sentence: "the string "a"". It never depends on how much has been computed.
    pub(crate) fn describe(&self, value: Value) -> String {
        let noun = match value {
            Value::True | Value::False => "the bool",
            Value::Int(_) if self.mode.model.has_integers => "the int",
            Value::Number(_) if self.mode.model.has_integers => "the float",
            Value::Int(_) | Value::Number(_) => "the number",
            Value::Char(_) => "the char",
            Value::Text(_) => "the string",
            Value::Bytes(_) | Value::Octets(_) => "the bytes",
            Value::Tuple(tuple) => {
                let noun =
                    if self.mode.profile.version().has(Feature::Arrays) { "an array" } else { "a tuple" };
                return format!(
                    "{noun} of {} element{}",
                    tuple.len(),
                    if tuple.len() == 1 { "" } else { "s" }
                );
            }
            Value::Object(object) => return format!("the object `{}`", self.layout_of(object).short_name()),
            Value::Constant(constant) => return self.describe(self.heap.get(constant + 1)),
            _ => "the object",
        };
        format!("{noun} {}", self.summary(value))
    }

    /// The cause of a failure as its message.
    pub(crate) fn message_of(&self, cause: Value) -> String {
        match std::str::from_utf8(&self.heap.view(cause)) {
            Ok(text) if matches!(cause, Value::Text(_) | Value::Bytes(_)) => text.into(),
            _ => format!("the program failed with {}", self.describe(cause)),
        }
    }

    /// A value in a few words, with `…` for what is not computed yet.
    pub(crate) fn summary(&self, value: Value) -> String {
        self.summary_to(value, 2)
    }

    /// The same, with only the data of an object whose data is known.
    pub(crate) fn brief(&self, value: Value) -> String {
        self.summary_to(value, 1)
    }

    fn summary_to(&self, value: Value, depth: usize) -> String {
        let value = self.heap.known(value);
        let nested = |item: Value| match self.summary_to(item, depth.saturating_sub(1)) {
            text if text.starts_with("* ") => format!("({text})"),
            text => text,
        };
        match value {
            _ if value.is_scalar() => self.literal(value, BRIEF_DATA),
            Value::Tuple(tuple) => {
                let shown = if depth == 0 { 0 } else { BRIEF_LIST };
                let items = self.heap.elements(tuple).into_iter().take(shown).map(nested);
                let more = (tuple.len() > shown).then(|| "…".into());
                ["*".into()].into_iter().chain(items).chain(more).collect::<Vec<_>>().join(" ")
            }
            Value::Object(object) => match self.known_data(object) {
                Some(data) if depth < 2 => self.summary_to(data, depth),
                data => {
                    let equals = data.map(|data| format!(" = {}", self.summary_to(data, 1)));
                    self.call_summary(object, depth) + &equals.unwrap_or_default()
                }
            },
            Value::Constant(constant) => {
                self.summary_to(self.heap.get(constant + 1), depth.saturating_sub(1)) + "!"
            }
            Value::Chunk(id) => {
                match self.heap.blocks.iter().find(|block| block.id == id).map(|it| &it.bytes[..]) {
                    Some(bytes) if bytes.len() == 8 => {
                        format!("chunk {} ({})", typed("number", bytes), raw(bytes))
                    }
                    Some(bytes) => format!("chunk {}", raw(&bytes[..bytes.len().min(BRIEF_DATA)])),
                    None => "chunk (freed)".into(),
                }
            }
            Value::Bottom(_) => "T".into(),
            Value::Package(place) => {
                joined("Q", self.program.places[place].path.trim_start_matches(['#', '.']))
                    .trim_end_matches('.')
                    .into()
            }
            Value::Orphan(_) => "[]".into(),
            _ => "…".into(),
        }
    }

    /// `name(x: 1, y: …)`
    pub(crate) fn call_summary(&self, object: Ref, depth: usize) -> String {
        let layout = self.layout_of(object);
        let cells = layout.first_free..layout.first_bound.min(layout.first_free + BRIEF_LIST);
        let given = cells.filter(|cell| depth > 0 && !self.heap.get(object + cell).is_unset()).map(|cell| {
            let argument = self.summary_to(self.heap.get(object + cell), depth - 1);
            format!("{}: {argument}", self.program.name_of_cell(layout, cell))
        });
        match given.collect::<Vec<_>>().join(", ") {
            _ if layout.short_name() == "@" => "[]".into(),
            arguments if arguments.is_empty() => layout.short_name().into(),
            arguments => format!("{}({arguments})", layout.short_name()),
        }
    }

    /// The data that `object` is known to decorate.
    pub(crate) fn known_data(&self, mut object: Ref) -> Option<Value> {
        for _ in 0..64 {
            let cell = match self.layout_of(object).decoratee {
                Decoratee::Attribute(cell) | Decoratee::Atom(cell, _) => cell as usize,
                Decoratee::Variable(_) => self.layout_of(object).first_free,
                _ => return None,
            };
            match self.heap.known(self.heap.get(object + cell)) {
                Value::Object(next) => object = next,
                data @ Value::Tuple(_) => return Some(data),
                data => return data.is_scalar().then_some(data),
            }
        }
        None
    }

    /// The attributes of a formation in the order of the source, without its tests.
    pub(crate) fn members_in_order(&self, layout: &Layout) -> Vec<Member> {
        let module = self.program.units[layout.unit].source.module();
        let mut members: Vec<Member> = layout.members.values().copied().collect();
        members.retain(|member| !matches!(module.attrs[member.attr].kind, AttrKind::Test { .. }));
        members.sort_by_key(|member| (!module.attrs[member.attr].is_free(), member.attr));
        members
    }

    /// An object as a term of φ-calculus, as far as it has been computed.
    pub(crate) fn phi_term(&self, value: Value) -> String {
        let Value::Object(object) = value else { return format!("⟦ Δ ↦ {} ⟧", self.summary(value)) };
        let layout = self.layout_of(object);
        let bindings = self.members_in_order(layout).into_iter().map(|member| {
            let name = self
                .program
                .written_name(layout, member)
                .map_or("α", |name| if name == "@" { "φ" } else { name });
            let term = match self.heap.get(object + member.cell as usize) {
                _ if member.formation.is_some() => "⟦ … ⟧".into(),
                Value::Unset if (member.cell as usize) < layout.first_bound => "∅".into(),
                value => self.summary_to(value, 1),
            };
            format!("{name} ↦ {term}")
        });
        let parent = format!("ρ ↦ {}", self.summary_to(self.heap.get(object + PARENT), 0));
        format!("{}⟦ {} ⟧", layout.short_name(), bindings.chain([parent]).collect::<Vec<_>>().join(", "))
    }
}
