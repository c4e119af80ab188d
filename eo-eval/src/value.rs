//! What a register, an attribute or a heap cell holds.

/// Where a node starts in the heap. It is valid until the next collection.
pub(crate) type Ref = usize;

/// Every payload is one word, so that a value travels in two registers. The variants that are not
/// [ready](Value::is_ready) stand together, and so do the scalars, which makes those tests one comparison.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Value {
    /// A free attribute with no argument, a bound one not yet computed, or no answer.
    Unset,
    /// An argument not yet evaluated: `[header, its object or its value]`.
    Thunk(Ref),
    /// An unnamed formation in current EO, which has no `^` until an object takes it.
    Orphan(usize),
    /// An attribute being computed, with the count of effects when that began.
    Pending(u64),
    /// The result of a classic atom, kept from a dispatch until the next dataization: `[header, result]`.
    Recent(Ref),
    /// The result of an atom that ran before its object was made, for the walk that is about to
    /// come to it: `[header, result]`.
    Fresh(Ref),
    /// The first cell of a node.
    Header(Pair),
    True,
    False,
    /// A `number`, or a classic `float`.
    Number(Float),
    Int(i64),
    Char(u64),
    /// Exactly eight bytes, which is what numbers turn into.
    Octets(u64),
    Bytes(Span),
    Text(Span),
    Tuple(Span),
    /// A block of `malloc`.
    Chunk(u64),
    /// `[header, ρ, σ (classic only), attributes…]`
    Object(Ref),
    /// The terminator: `[header, cause, absence]`.
    Bottom(Ref),
    /// A classic `!`: `[header, origin, data, attributes taken]`.
    Constant(Ref),
    Package(usize),
    /// A classic error or jump on its way up: `[header, payload, the goto it is for]`.
    Thrown(Ref),
}

/// The bits of an `f64`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Float(u64);

/// Two halves of a word. An object's header holds its layout and the site that made it; a thunk's
/// holds its code and its state.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Pair(u64);

/// The first `len` items of a buffer that only ever grows at its end; or up to seven bytes themselves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Span(Pair);

impl Value {
    /// What the collector leaves in a cell that nothing can take any more.
    pub const DROPPED: Value = Value::Header(Pair::new(0, 0));
    pub const EMPTY_TUPLE: Value = Value::Tuple(Span::EMPTY);

    pub const ZERO: Value = Value::Number(Float(0));

    pub fn number(number: f64) -> Value {
        Value::Number(Float(number.to_bits()))
    }

    pub fn count(count: usize) -> Value {
        Value::number(count as i64 as f64)
    }

    pub fn truth(truth: bool) -> Value {
        if truth { Value::True } else { Value::False }
    }

    /// Up to eight bytes, which need no buffer.
    #[inline(always)]
    pub fn few_bytes(bytes: &[u8]) -> Option<Value> {
        match bytes.try_into() {
            Ok(octets) => Some(Value::Octets(u64::from_be_bytes(octets))),
            Err(_) => Span::short(bytes).map(Value::Bytes),
        }
    }

    pub fn is_unset(self) -> bool {
        matches!(self, Value::Unset)
    }

    /// Whether a cell that holds it has nothing left to evaluate.
    #[inline(always)]
    pub fn is_ready(self) -> bool {
        use Value::*;
        !matches!(self, Unset | Thunk(_) | Orphan(_) | Pending(_) | Recent(_) | Fresh(_) | Header(_))
    }

    /// Whether it refers to nothing that the collector moves or frees.
    #[inline(always)]
    pub fn is_plain(self) -> bool {
        use Value::*;
        match self {
            Bytes(span) | Text(span) | Tuple(span) => span.buffer() == 0,
            Object(_) | Bottom(_) | Constant(_) | Thrown(_) | Thunk(_) | Recent(_) | Fresh(_) => false,
            _ => true,
        }
    }

    /// Whether it is bytes of some type, with nothing left to compute.
    #[inline(always)]
    pub fn is_scalar(self) -> bool {
        use Value::*;
        matches!(self, True | False | Number(_) | Int(_) | Char(_) | Octets(_) | Bytes(_) | Text(_))
    }

    /// How many bytes a scalar has; none for any other value.
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Value::Bytes(span) | Value::Text(span) => span.len(),
            Value::Number(_) | Value::Int(_) | Value::Octets(_) => 8,
            Value::True | Value::False => 1,
            Value::Char(code) => char::from_u32(code as u32).unwrap_or_default().len_utf8(),
            _ => 0,
        }
    }

    /// The bytes of a number, or eight loose ones.
    #[inline(always)]
    pub fn octets(self) -> Option<u64> {
        match self {
            Value::Number(number) => Some(number.octets()),
            Value::Int(int) => Some(int as u64),
            Value::Octets(bits) => Some(bits),
            _ => None,
        }
    }

    /// The number that a `number`, or eight loose bytes, stand for.
    pub fn as_number(self) -> Option<f64> {
        match self {
            Value::Number(Float(bits)) | Value::Octets(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }
}

impl Float {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// Its bytes. All NaNs have the same ones, whatever the processor made.
    pub fn octets(self) -> u64 {
        if self.get().is_nan() { 0x7FF8 << 48 } else { self.0 }
    }
}

impl Pair {
    pub const fn new(low: u32, high: u32) -> Pair {
        Pair(low as u64 | (high as u64) << 32)
    }

    pub fn low(self) -> u32 {
        self.0 as u32
    }

    pub fn high(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

impl Span {
    pub const EMPTY: Span = Span::new(0, 0);

    pub const fn new(buffer: usize, len: usize) -> Span {
        Span(Pair::new(buffer as u32, len as u32))
    }

    pub fn from_bits(bits: u64) -> Span {
        Span(Pair(bits))
    }

    /// Bytes that need no buffer. The last byte of the word has its top bit set, and tells how many they are.
    #[inline(always)]
    pub fn short(bytes: &[u8]) -> Option<Span> {
        let word =
            |len| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)) | (0x80 | len) << 56;
        (bytes.len() < 8).then(|| Span(Pair(word(bytes.len() as u64))))
    }

    /// These short bytes and the `others`, if they are short together too.
    #[inline(always)]
    pub fn joined(self, others: Span) -> Option<Span> {
        let (len, word) = (self.len() + others.len(), |span: Span| span.0.0 << 8 >> 8);
        (self.is_short() && others.is_short() && len < 8)
            .then(|| Span(Pair(word(self) | word(others) << (8 * self.len()) | (0x80 | len as u64) << 56)))
    }

    /// What [`Span::short`] was made of, and more bytes after those.
    #[inline(always)]
    pub fn as_short(self) -> Option<[u8; 8]> {
        self.is_short().then(|| self.0.0.to_le_bytes())
    }

    #[inline(always)]
    fn is_short(self) -> bool {
        self.0.0 >> 63 != 0
    }

    /// Short bytes count as part of the empty buffer, which is never freed.
    #[inline(always)]
    pub fn buffer(self) -> usize {
        if self.is_short() { 0 } else { self.0.low() as usize }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (if self.is_short() { self.0.high() >> 24 & 7 } else { self.0.high() }) as usize
    }
}

/// An object of one [`Runner`](crate::Runner), which is kept alive until [`Objects::retain`](crate::Objects::retain) lets it go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Handle(pub(crate) usize);
