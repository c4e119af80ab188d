//! The formats of `printf` and `sprintf`. A program uses a few of them many times, so each is taken apart once.

use std::cell::RefCell;
use std::rc::Rc;

use eo_java::format::{Piece, Placeholder, pieces};

use crate::atoms::Call;
use crate::machine::Outcome;
use crate::value::Value;

/// How many formats are kept, and how long each may be.
const KEPT: usize = 16;
const LONGEST_KEPT: usize = 1024;

pub(super) struct Format {
    pub text: String,
    /// Its pieces, or what is wrong with it.
    pub parts: Result<Vec<Part>, String>,
}

pub(super) enum Part {
    Text(Box<str>),
    Field(Field),
}

/// A placeholder that owns its flags.
pub(super) struct Field {
    flags: Box<str>,
    rest: Placeholder<'static>,
    /// How long it is made, however short its argument.
    pub padding: usize,
    /// It has no flag, width or precision.
    pub is_bare: bool,
}

thread_local! {
    /// The formats that were taken apart last, the newest first.
    static RECENT: RefCell<Vec<Rc<Format>>> = const { RefCell::new(Vec::new()) };
}

impl Format {
    /// The format that `value` dataizes to.
    #[inline]
    pub fn of(call: &mut Call, value: Value) -> Outcome<Rc<Format>> {
        let data = call.data(value)?;
        let find = |recent: &Vec<Rc<Format>>| {
            let bytes = &*call.view(data);
            recent.iter().find(|format| format.text.as_bytes() == bytes).cloned()
        };
        match RECENT.with_borrow(find) {
            Some(format) if matches!(data, Value::Text(_)) => Ok(format),
            _ => call.as_text(data).map(Format::new),
        }
    }

    #[cold]
    fn new(text: String) -> Rc<Format> {
        let parts = pieces(&text).map(|pieces| pieces.iter().filter_map(Part::of).collect());
        let format = Rc::new(Format { text, parts });
        if format.text.len() <= LONGEST_KEPT {
            RECENT.with_borrow_mut(|recent| {
                recent.truncate(KEPT - 1);
                recent.insert(0, format.clone());
            });
        }
        format
    }
}

impl Part {
    fn of(piece: &Piece) -> Option<Part> {
        Some(match *piece {
            Piece::Text("") => return None,
            Piece::Text(text) => Part::Text(text.into()),
            Piece::Placeholder(Placeholder {
                position,
                is_numbered,
                flags,
                width,
                precision,
                conversion,
            }) => Part::Field(Field {
                flags: flags.into(),
                rest: Placeholder { position, is_numbered, flags: "", width, precision, conversion },
                padding: piece.padding(),
                is_bare: flags.is_empty() && width.is_none() && precision.is_none(),
            }),
        })
    }
}

impl Field {
    #[inline(always)]
    pub fn placeholder(&self) -> Placeholder<'_> {
        Placeholder { flags: &self.flags, ..self.rest }
    }
}

/// Adds what a bare `%d` makes of `int`.
#[inline]
pub(super) fn push_integer(text: &mut Vec<u8>, int: i64) {
    let (mut digits, mut rest) = ([b'-'; 20], int.unsigned_abs());
    let mut start = digits.len();
    loop {
        start -= 1;
        (digits[start], rest) = (b'0' + (rest % 10) as u8, rest / 10);
        if rest == 0 {
            return text.extend_from_slice(&digits[start - usize::from(int < 0)..]);
        }
    }
}

/// Adds what a bare `%s` makes of `bytes`, and tells whether those are UTF-8.
#[inline]
pub(super) fn push_text(text: &mut Vec<u8>, bytes: &[u8]) -> bool {
    let is_text = bytes.is_ascii() || std::str::from_utf8(bytes).is_ok();
    if is_text {
        text.extend_from_slice(bytes);
    }
    is_text
}

/// Whether `data` is a text that the result may share and not copy, so that one can grow by formats in linear time.
#[inline(always)]
pub(super) fn is_shared(call: &mut Call, data: Value) -> bool {
    call.machine.heap.is_long(data) && call.machine.heap.is_utf8(data)
}
