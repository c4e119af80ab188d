//! The placeholders of `printf`, which follow Java's `String.format`.

/// A piece of a format.
#[derive(Debug, PartialEq)]
pub(crate) enum Piece<'a> {
    Text(&'a str),
    Placeholder(Placeholder<'a>),
}

/// `%[position$][flags][width][.precision]conversion`
#[derive(Debug, PartialEq)]
pub(crate) struct Placeholder<'a> {
    /// Counted from 1.
    pub position: Option<usize>,
    pub flags: &'a str,
    pub width: Option<usize>,
    pub precision: Option<usize>,
    pub conversion: char,
}

/// The widest field and the longest fraction.
const LARGEST: usize = 1 << 24;

/// Takes a format apart, or tells what is wrong with it.
pub(crate) fn pieces(mut format: &str) -> Result<Vec<Piece<'_>>, String> {
    let mut pieces = Vec::new();
    while let Some((text, rest)) = format.split_once('%') {
        pieces.push(Piece::Text(text));
        if let Some(&letter) = rest.as_bytes().first().filter(|byte| byte.is_ascii_alphabetic()) {
            let conversion = char::from(letter);
            pieces.push(Piece::Placeholder(Placeholder {
                position: None,
                flags: "",
                width: None,
                precision: None,
                conversion,
            }));
            format = &rest[1..];
            continue;
        }
        let (position, rest) = match number(rest) {
            (Some(position), after) if after.starts_with('$') => (Some(position), &after[1..]),
            _ => (None, rest),
        };
        let (flags, rest) = rest.split_at(rest.find(|char| !"-#+ 0,(".contains(char)).unwrap_or(rest.len()));
        let (width, rest) = number(rest);
        let (precision, rest) = match rest.strip_prefix('.').map(number) {
            Some((Some(precision), after)) => (Some(precision), after),
            _ => (None, rest),
        };
        let conversion = rest.chars().next().filter(|&char| char == '%' || char.is_ascii_alphabetic());
        let conversion =
            conversion.ok_or("a `%` must start a placeholder; write `%%` for the sign itself")?;
        let placeholder = Placeholder { position, flags, width, precision, conversion };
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
                it.width.max(it.precision.filter(|_| it.conversion == 'f')).unwrap_or(0)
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
            'd' => "-+ 0,(",
            'f' | 'e' => "-#+ 0,(",
            'x' | 'X' | 'o' => "-0",
            _ => "-",
        };
        let misplaced = |flag| !allowed.contains(flag) || self.flags.matches(flag).count() > 1;
        let problem = if self.flags.chars().any(misplaced) {
            "has a flag that it cannot take"
        } else if self.has('-') && self.has('0') || self.has('+') && self.has(' ') {
            "has flags that contradict each other"
        } else if (self.has('-') || self.has('0')) && self.width.is_none() {
            "needs a width for its flag"
        } else if self.precision.is_some() && matches!(self.conversion, 'd' | '%') {
            "cannot take a precision"
        } else if self.width.max(self.precision) > Some(LARGEST) {
            "is too wide"
        } else {
            return Ok(());
        };
        Err(format!("the placeholder `%{}` {problem}", self.conversion))
    }

    pub fn text(&self, text: &str) -> String {
        match self.precision {
            Some(precision) => self.padded(text.chars().take(precision).collect()),
            None => self.padded(text.into()),
        }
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
        let (whole, fraction) = rounded(number.abs(), self.precision.unwrap_or(6));
        let point = if fraction.is_empty() && !self.has('#') { "" } else { "." };
        self.signed(number.is_sign_negative(), &whole, &format!("{point}{fraction}"), true)
    }

    pub fn signed(&self, negative: bool, whole: &str, rest: &str, takes_zeros: bool) -> String {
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
        let width = self.width.filter(|_| takes_zeros && self.has('0')).unwrap_or(0);
        let zeros = "0".repeat(width.saturating_sub(before.len() + digits.len() + rest.len() + after.len()));
        self.padded(format!("{before}{zeros}{digits}{rest}{after}"))
    }

    fn padded(&self, text: String) -> String {
        let Some(width) = self.width else { return text };
        let spaces = " ".repeat(width.saturating_sub(text.encode_utf16().count()));
        if self.has('-') { text + &spaces } else { spaces + &text }
    }
}

/// The digits before and after the point. Java rounds the shortest decimal form half up, so 0.125
/// and 1.005 both round upwards, unlike in C.
fn rounded(magnitude: f64, places: usize) -> (String, String) {
    let shortest = magnitude.to_string();
    let (whole, fraction) = shortest.split_once('.').unwrap_or((&shortest, ""));
    let mut digits: Vec<u8> =
        whole.bytes().chain(fraction.bytes().chain(std::iter::repeat(b'0')).take(places)).collect();
    if fraction.as_bytes().get(places).is_some_and(|&next| next >= b'5') {
        let nines = digits.iter().rev().take_while(|&&digit| digit == b'9').count();
        let kept = digits.len() - nines;
        digits[kept..].fill(b'0');
        match kept.checked_sub(1) {
            Some(last) => digits[last] += 1,
            None => digits.insert(0, b'1'),
        }
    }
    let mut whole: String = digits.into_iter().map(char::from).collect();
    let fraction = whole.split_off(whole.len() - places);
    (whole, fraction)
}
