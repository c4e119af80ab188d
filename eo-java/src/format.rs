//! The placeholders of `String.format`, in the root locale.

use crate::decimal::{Decimal, double_to_string};

/// A piece of a format.
#[derive(Debug, PartialEq)]
pub enum Piece<'a> {
    Text(&'a str),
    Placeholder(Placeholder<'a>),
}

/// `%[position$][flags][width][.precision]conversion`
#[derive(Debug, PartialEq)]
pub struct Placeholder<'a> {
    /// Of its argument, from 1; 0 for `%%` and `%n`, which take none.
    pub position: usize,
    /// It says which argument it takes, as `%2$s` does.
    pub is_numbered: bool,
    pub flags: &'a str,
    pub width: Option<usize>,
    pub precision: Option<usize>,
    pub conversion: char,
}

/// What a placeholder is filled with.
#[derive(Debug, Clone, Copy)]
pub enum Argument<'a> {
    String(&'a str),
    Long(i64),
    Double(f64),
    Boolean(bool),
    Character(char),
}

/// The widest field and the longest fraction.
const LARGEST: usize = 1 << 24;

/// Takes a format apart, or tells what is wrong with it.
pub fn pieces(mut format: &str) -> Result<Vec<Piece<'_>>, String> {
    let (mut pieces, mut unnumbered, mut last) = (Vec::new(), 0, 0);
    while let Some((text, rest)) = format.split_once('%') {
        pieces.push(Piece::Text(text));
        let (position, rest) = match number(rest) {
            (Some(position), after) if after.starts_with('$') => (Some(position), &after[1..]),
            _ => (None, rest),
        };
        let (flags, rest) = rest.split_at(rest.find(|char| !"-#+ 0,(<".contains(char)).unwrap_or(rest.len()));
        let (width, rest) = number(rest);
        let (precision, rest) = match rest.strip_prefix('.').map(number) {
            Some((Some(precision), after)) => (Some(precision), after),
            _ => (None, rest),
        };
        let conversion = rest.chars().next().filter(|&char| char == '%' || char.is_ascii_alphabetic());
        let conversion =
            conversion.ok_or("a `%` must start a placeholder; write `%%` for the sign itself")?;
        let is_numbered = position.is_some();
        let position = match position {
            Some(0) => return Err("arguments count from 1".into()),
            _ if matches!(conversion, '%' | 'n') => 0,
            _ if flags.contains('<') && last == 0 => return Err("`%<` has no placeholder before it".into()),
            _ if flags.contains('<') => last,
            Some(position) => position,
            None => {
                unnumbered += 1;
                unnumbered
            }
        };
        last = if position == 0 { last } else { position };
        let placeholder = Placeholder { position, is_numbered, flags, width, precision, conversion };
        placeholder.check()?;
        pieces.push(Piece::Placeholder(placeholder));
        format = &rest[1..];
    }
    pieces.push(Piece::Text(format));
    Ok(pieces)
}

fn number(text: &str) -> (Option<usize>, &str) {
    let (digits, rest) = text.split_at(text.find(|char: char| !char.is_ascii_digit()).unwrap_or(text.len()));
    ((!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX)), rest)
}

impl Piece<'_> {
    /// How long it is made, however short its argument.
    pub fn padding(&self) -> usize {
        match self {
            Piece::Text(_) => 0,
            Piece::Placeholder(it) => {
                it.width.max(it.precision.filter(|_| "feEgG".contains(it.conversion))).unwrap_or(0)
            }
        }
    }
}

impl Placeholder<'_> {
    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    fn check(&self) -> Result<(), String> {
        let allowed = match self.conversion {
            'd' | 'g' | 'G' => "-+ 0,(<",
            'f' => "-#+ 0,(<",
            'e' | 'E' => "-#+ 0(<",
            'x' | 'X' | 'o' => "-#0<",
            '%' => "-",
            'n' => "",
            'a' | 'A' => return Err("eo does not support `%a`, a hexadecimal fraction".into()),
            't' | 'T' => return Err("eo does not support `%t`, a date or a time".into()),
            _ => "-<",
        };
        let misplaced = |flag| !allowed.contains(flag) || self.flags.matches(flag).count() > 1;
        let problem = if self.flags.chars().any(misplaced) {
            "has a flag that it cannot take"
        } else if self.has('-') && self.has('0') || self.has('+') && self.has(' ') {
            "has flags that contradict each other"
        } else if (self.has('-') || self.has('0')) && self.width.is_none() {
            "needs a width for its flag"
        } else if self.precision.is_some() && "dcCo%n".contains(self.conversion) {
            "cannot take a precision"
        } else if self.width.is_some() && self.conversion == 'n' {
            "cannot take a width"
        } else if self.width.max(self.precision) > Some(LARGEST) {
            "is too wide"
        } else {
            return Ok(());
        };
        Err(format!("the placeholder `%{}` {problem}", self.conversion))
    }

    /// Writes the argument as Java does, or tells why this placeholder cannot. `%%` and `%n` are the caller's.
    pub fn fill(&self, argument: Argument<'_>) -> Result<String, String> {
        let cased = |text: String| if self.conversion.is_uppercase() { text.to_uppercase() } else { text };
        let general = |text: &str| self.padded(cased(self.cut(text)));
        Ok(match (self.conversion, argument) {
            ('s' | 'S', _) => general(&argument.to_text()),
            ('b' | 'B', _) => general(if let Argument::Boolean(false) = argument { "false" } else { "true" }),
            ('h' | 'H', _) => general(&format!("{:x}", argument.hash_code())),
            ('c' | 'C', Argument::Character(char)) => general(&char.to_string()),
            ('d', Argument::Long(int)) => self.integer(int),
            ('x' | 'X' | 'o', Argument::Long(int)) if self.precision.is_none() => {
                let is_octal = self.conversion == 'o';
                let (mark, digits) =
                    if is_octal { ("0", format!("{int:o}")) } else { ("0x", format!("{int:x}")) };
                cased(self.zero_padded(if self.has('#') { mark } else { "" }, &digits))
            }
            ('f' | 'e' | 'E' | 'g' | 'G', Argument::Double(number)) => cased(self.fraction(number)),
            (known, _) if "cCdxXofeEgG".contains(known) => {
                return Err(format!("the placeholder `%{known}` cannot write {}", argument.to_text()));
            }
            (other, _) => return Err(format!("there is no placeholder `%{other}`")),
        })
    }

    pub fn text(&self, text: &str) -> String {
        self.padded(self.cut(text))
    }

    /// A precision counts UTF-16 units. Half of a pair is written as `?`, as Java encodes it.
    fn cut(&self, text: &str) -> String {
        let Some(precision) = self.precision else { return text.into() };
        char::decode_utf16(text.encode_utf16().take(precision)).map(|char| char.unwrap_or('?')).collect()
    }

    pub fn integer(&self, int: i64) -> String {
        if self.flags.is_empty() {
            return self.padded(int.to_string());
        }
        self.signed(int < 0, &int.unsigned_abs().to_string(), "", true)
    }

    pub fn fraction(&self, number: f64) -> String {
        if number.is_nan() {
            return self.padded("NaN".into());
        } else if number.is_infinite() {
            return self.signed(number < 0.0, "", "Infinity", false);
        }
        let (decimal, precision) = (Decimal::of(number), self.precision.unwrap_or(6));
        let scientific = |it: Decimal, places| (it.scientific(places), format!("e{:+03}", it.exponent()));
        let ((whole, fraction), exponent) = match self.conversion {
            'e' | 'E' => scientific(decimal.rounded(precision + 1), precision),
            'g' | 'G' => {
                let count = precision.max(1);
                match decimal.rounded(count) {
                    it if (-4..count as isize).contains(&it.exponent()) => {
                        (it.plain((count as isize - 1 - it.exponent()) as usize), String::new())
                    }
                    it => scientific(it, count - 1),
                }
            }
            _ => (decimal.rounded_at(precision).plain(precision), String::new()),
        };
        let point = if fraction.is_empty() && !self.has('#') { "" } else { "." };
        self.signed(number.is_sign_negative(), &whole, &format!("{point}{fraction}{exponent}"), true)
    }

    fn signed(&self, negative: bool, whole: &str, rest: &str, takes_zeros: bool) -> String {
        let (before, after) = match negative {
            true if self.has('(') => ("(", ")"),
            true => ("-", ""),
            false if self.has('+') => ("+", ""),
            false if self.has(' ') => (" ", ""),
            false => ("", ""),
        };
        let mut digits = String::new();
        for (index, digit) in whole.char_indices() {
            if self.has(',') && index > 0 && (whole.len() - index).is_multiple_of(3) {
                digits.push(',');
            }
            digits.push(digit);
        }
        let digits = format!("{digits}{rest}{after}");
        if takes_zeros { self.zero_padded(before, &digits) } else { self.padded(format!("{before}{digits}")) }
    }

    fn zero_padded(&self, mark: &str, digits: &str) -> String {
        let width = self.width.filter(|_| self.has('0')).unwrap_or(0);
        self.padded(format!("{mark}{}{digits}", "0".repeat(width.saturating_sub(mark.len() + digits.len()))))
    }

    fn padded(&self, text: String) -> String {
        let Some(width) = self.width else { return text };
        let spaces = " ".repeat(width.saturating_sub(text.encode_utf16().count()));
        if self.has('-') { text + &spaces } else { spaces + &text }
    }
}

impl Argument<'_> {
    fn to_text(self) -> String {
        match self {
            Argument::String(text) => text.into(),
            Argument::Long(int) => int.to_string(),
            Argument::Double(number) => double_to_string(number),
            Argument::Boolean(truth) => truth.to_string(),
            Argument::Character(char) => char.into(),
        }
    }

    fn hash_code(self) -> u32 {
        let folded = |bits: u64| (bits ^ bits >> 32) as u32;
        match self {
            Argument::String(text) => {
                text.encode_utf16().fold(0u32, |hash, unit| hash.wrapping_mul(31).wrapping_add(unit.into()))
            }
            Argument::Long(int) => folded(int as u64),
            Argument::Double(number) => folded(if number.is_nan() { 0x7FF8 << 48 } else { number.to_bits() }),
            Argument::Boolean(truth) => {
                if truth {
                    1231
                } else {
                    1237
                }
            }
            Argument::Character(char) => char.into(),
        }
    }
}
