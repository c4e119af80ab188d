//! Classes in brackets, and the escapes that stand for characters.

use super::{Parser, invalid, unsupported};
use crate::regex::set::{Case, Set};
use crate::regex::{Error, properties};

pub(super) enum Member {
    Code(u32),
    Set(Set),
}

impl Member {
    pub fn into_set(self, case: Case) -> Set {
        match self {
            Member::Code(code) => Set::single(code, case),
            Member::Set(set) => set,
        }
    }
}

impl Parser {
    /// After the `[`. A union binds tighter than `&&`, and `^` negates all.
    pub(super) fn class(&mut self) -> Result<Set, Error> {
        let is_negated = self.peek_raw() == Some('^') && self.eat('^');
        let (mut sides, mut members) = (Vec::new(), Vec::new());
        loop {
            let Some(char) = self.peek() else { return invalid("a `[` is not closed") };
            let is_last = char == ']' && !(sides.is_empty() && members.is_empty());
            if is_last || self.chars[self.at..].starts_with(&['&', '&']) {
                self.at += if is_last { 1 } else { 2 };
                if !is_last {
                    self.extension("intersections of classes")?;
                }
                if members.is_empty() || !is_last && self.peek() == Some('&') {
                    return unsupported("`&&` with nothing on one side");
                }
                sides.push(Set::Any(std::mem::take(&mut members)));
                if is_last {
                    return Ok(Set::All(sides).negated_if(is_negated));
                }
            } else if self.eat('[') {
                self.extension("nested classes")?;
                members.push(self.nested(Parser::class)?);
            } else {
                members.push(self.range()?);
            }
        }
    }

    fn range(&mut self) -> Result<Set, Error> {
        let first = self.member(false)?;
        let is_range = self.peek() == Some('-') && !matches!(self.chars.get(self.at + 1), Some('[' | ']'));
        let (&Member::Code(first), true) = (&first, is_range) else {
            return Ok(first.into_set(self.flags.case()));
        };
        self.at += 1;
        match self.member(true)? {
            Member::Code(last) if first <= last => Ok(Set::Span(first, last, self.flags.case())),
            _ => invalid("a range must go from a character to a later one"),
        }
    }

    fn member(&mut self, ends_range: bool) -> Result<Member, Error> {
        match self.next() {
            // At either end of a range, `\v` has its old meaning.
            Some('\\')
                if self.peek_raw() == Some('v')
                    && self.extension("").is_ok()
                    && (ends_range || self.chars.get(self.at + 1) == Some(&'-')) =>
            {
                self.at += 1;
                Ok(Member::Code(0x0B))
            }
            Some('\\') => self.escaped(),
            Some(char) => Ok(Member::Code(char.into())),
            None => invalid("a `[` is not closed"),
        }
    }

    /// After a backslash, in a class or outside.
    pub(super) fn escaped(&mut self) -> Result<Member, Error> {
        let Some(letter) = self.peek_raw() else { return invalid("a backslash ends the pattern") };
        self.at += 1;
        if "c0uNpPhHvV".contains(letter) || letter == 'x' && self.peek_raw() == Some('{') {
            self.extension(&format!("escapes such as `\\{letter}`"))?;
        }
        let code = match letter {
            'a' => Some(7),
            'e' => Some(27),
            'f' => Some(12),
            'n' => Some(10),
            'r' => Some(13),
            't' => Some(9),
            'c' => self.next().map(|char| u32::from(char) ^ 64),
            '0' => self.digit(8).map(|first| {
                let more = (0..if first < 4 { 2 } else { 1 }).map_while(|_| self.digit(8));
                more.fold(first, |code, digit| code * 8 + digit)
            }),
            'x' if self.eat('{') => self.number(16).filter(|&code| code <= char::MAX.into() && self.eat('}')),
            'x' => self.hexadecimal(2),
            'u' => self.hexadecimal(4).map(|unit| self.with_low_surrogate(unit)),
            'N' => return unsupported("`\\N{…}`, a character by its name"),
            'p' | 'P' => return Ok(Member::Set(self.property()?.negated_if(letter == 'P'))),
            _ if !letter.is_ascii_alphanumeric() => Some(letter.into()),
            _ => match properties::shorthand(letter, self.flags.unicode_classes) {
                Some(set) => return Ok(Member::Set(set)),
                None => return invalid(format!("`\\{letter}` means nothing here")),
            },
        };
        code.map(Member::Code)
            .ok_or_else(|| Error::Invalid(format!("`\\{letter}` lacks a valid code after it")))
    }

    fn hexadecimal(&mut self, digits: usize) -> Option<u32> {
        (0..digits).try_fold(0, |code, _| Some(code * 16 + self.digit(16)?))
    }

    fn with_low_surrogate(&mut self, high: u32) -> u32 {
        let start = self.at;
        if (0xD800..0xDC00).contains(&high)
            && self.eat('\\')
            && self.eat('u')
            && let Some(low @ 0xDC00..0xE000) = self.hexadecimal(4)
        {
            return 0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00);
        }
        self.at = start;
        high
    }

    fn property(&mut self) -> Result<Set, Error> {
        let name: String = if self.eat('{') {
            let Some(length) = self.chars[self.at..].iter().position(|&char| char == '}') else {
                return invalid("a `\\p{` is not closed");
            };
            self.at += length + 1;
            self.chars[self.at - length - 1..self.at - 1].iter().collect()
        } else {
            self.next().into_iter().collect()
        };
        let set = properties::named(&name, self.flags.case(), self.flags.unicode_classes);
        set.ok_or_else(|| Error::Invalid(format!("there is no class `\\p{{{name}}}`")))
    }
}
