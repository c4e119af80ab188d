//! The syntax of a pattern.

mod class;

use super::anchor::{Anchor, LINE_BREAKS, Words};
use super::set::{Case, Set};
use super::{Error, Syntax};

/// Of groups and of classes. It lets every later pass recurse.
const MAX_DEPTH: usize = 200;
pub(super) const UNBOUNDED: usize = i32::MAX as usize;

pub(super) struct Parsed {
    pub root: Node,
    /// With group 0.
    pub groups: usize,
    pub names: Vec<(String, usize)>,
    pub has_references: bool,
}

pub(super) enum Node {
    Set(Set),
    Anchor(Anchor),
    /// `\R`
    LineBreak,
    Reference(usize, Case),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    /// With its number, if it captures.
    Group(Option<usize>, Box<Node>),
    Atomic(Box<Node>),
    Look {
        behind: bool,
        wanted: bool,
        body: Box<Node>,
    },
    Repeat {
        body: Box<Node>,
        min: usize,
        max: usize,
        greed: Greed,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    unicode_case: bool,
    unicode_classes: bool,
    multiline: bool,
    dot_all: bool,
    unix: bool,
    comments: bool,
}

struct Parser {
    chars: Vec<char>,
    at: usize,
    flags: Flags,
    syntax: Syntax,
    depth: usize,
    groups: usize,
    names: Vec<(String, usize)>,
    has_references: bool,
}

fn invalid<T>(problem: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(problem.into()))
}

fn unsupported<T>(construct: &str) -> Result<T, Error> {
    Err(Error::Unsupported(construct.into()))
}

pub(super) fn parse(pattern: &str, syntax: Syntax) -> Result<Parsed, Error> {
    let (chars, flags, names) = (unquoted(pattern, syntax), Flags::default(), Vec::new());
    let mut parser =
        Parser { chars, at: 0, flags, syntax, depth: 0, groups: 1, names, has_references: false };
    let root = parser.choice()?;
    if parser.peek().is_some() {
        return invalid("a `)` closes nothing");
    }
    Ok(Parsed { root, groups: parser.groups, names: parser.names, has_references: parser.has_references })
}

/// With what stands between `\Q` and `\E` escaped character by character.
fn unquoted(pattern: &str, syntax: Syntax) -> Vec<char> {
    let (mut plain, mut rest, mut in_class) = (Vec::new(), pattern.chars(), false);
    while let Some(char) = rest.next() {
        in_class = char == '[' || in_class && char != ']';
        if char == '\\'
            && !(in_class && syntax == Syntax::Plain)
            && let Some(after) = rest.as_str().strip_prefix('Q')
        {
            let (quoted, after) = after.split_once("\\E").unwrap_or((after, ""));
            // A digit must not lengthen an escape before it.
            plain.extend(
                if quoted.starts_with(|first: char| first.is_ascii_digit()) { "\\x3" } else { "" }.chars(),
            );
            plain.extend(super::quote(quoted).chars());
            rest = after.chars();
        } else {
            plain.push(char);
            plain.extend(if char == '\\' { rest.next() } else { None });
        }
    }
    plain
}

impl Flags {
    fn case(self) -> Case {
        match (self.ignores_case, self.unicode_case) {
            (false, _) => Case::Exact,
            (true, false) => Case::Ascii,
            (true, true) => Case::Unicode,
        }
    }

    fn line_breaks(self) -> &'static [char] {
        if self.unix { &LINE_BREAKS[..1] } else { &LINE_BREAKS }
    }
}

impl Parser {
    /// The next character that is no white space or comment of the flag `x`.
    fn peek(&mut self) -> Option<char> {
        loop {
            match self.peek_raw()? {
                ' ' | '\t'..='\r' if self.flags.comments => self.at += 1,
                '#' if self.flags.comments => {
                    let breaks = self.flags.line_breaks();
                    self.at += self.chars[self.at..].iter().take_while(|char| !breaks.contains(char)).count();
                }
                char => return Some(char),
            }
        }
    }

    /// Refuses a construct that the plain syntax lacks.
    fn extension(&self, construct: &str) -> Result<(), Error> {
        if self.syntax == Syntax::Plain { invalid(format!("{construct} are not supported")) } else { Ok(()) }
    }

    fn peek_raw(&self) -> Option<char> {
        self.chars.get(self.at).copied()
    }

    fn next(&mut self) -> Option<char> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn eat(&mut self, wanted: char) -> bool {
        self.peek() == Some(wanted) && self.next().is_some()
    }

    fn digit(&mut self, radix: u32) -> Option<u32> {
        self.peek()?.to_digit(radix).inspect(|_| self.at += 1)
    }

    fn number(&mut self, radix: u32) -> Option<u32> {
        let digits = std::iter::from_fn(|| self.digit(radix));
        digits.reduce(|number, digit| number.saturating_mul(radix).saturating_add(digit))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Parser) -> Result<T, Error>) -> Result<T, Error> {
        self.depth += 1;
        let inner = if self.depth > MAX_DEPTH { unsupported("nesting past 200 levels") } else { read(self) };
        self.depth -= 1;
        inner
    }

    fn choice(&mut self) -> Result<Node, Error> {
        let mut options = vec![self.sequence()?];
        while self.eat('|') {
            options.push(self.sequence()?);
        }
        Ok(if options.len() == 1 { options.remove(0) } else { Node::Choice(options) })
    }

    fn sequence(&mut self) -> Result<Node, Error> {
        let mut items = Vec::new();
        while let Some(char) = self.peek().filter(|char| !matches!(char, '|' | ')')) {
            let Flags { unix, multiline, .. } = self.flags;
            self.at += usize::from(char != '{');
            let item = match char {
                '(' => match self.nested(Parser::group)? {
                    Some(group) => group,
                    None => continue,
                },
                '[' => Node::Set(self.nested(Parser::class)?),
                '\\' => self.escape()?,
                '^' => Node::Anchor(if multiline { Anchor::LineStart { unix } } else { Anchor::Start }),
                '$' => Node::Anchor(if multiline {
                    Anchor::LineEnd { unix }
                } else {
                    Anchor::LastLineEnd { unix }
                }),
                '.' => {
                    let breaks = self.flags.line_breaks().iter().filter(|_| !self.flags.dot_all);
                    Node::Set(
                        Set::Any(breaks.map(|&it| Set::Letter(it, Case::Exact)).collect()).negated_if(true),
                    )
                }
                '?' | '*' | '+' => return invalid(format!("`{char}` has nothing to repeat")),
                // Java lets a count repeat nothing.
                '{' => Node::Sequence(Vec::new()),
                _ => Node::Set(Set::single(char.into(), self.flags.case())),
            };
            items.push(self.repeated(item)?);
        }
        Ok(Node::Sequence(items))
    }

    fn repeated(&mut self, body: Node) -> Result<Node, Error> {
        let Some(mark) = self.peek().filter(|char| "?*+{".contains(*char)) else { return Ok(body) };
        self.at += 1;
        let (min, max) = match mark {
            '?' => (0, 1),
            '*' => (0, UNBOUNDED),
            '+' => (1, UNBOUNDED),
            _ => {
                let min = self.peek_raw().filter(char::is_ascii_digit).and_then(|_| self.number(10));
                let max = if self.eat(',') { self.number(10).or(Some(UNBOUNDED as u32)) } else { min };
                match min.zip(max).map(|(min, max)| (min as usize, max as usize)) {
                    Some((min, max)) if min <= max && max <= UNBOUNDED && self.eat('}') => (min, max),
                    _ => return invalid("a `{` must start a count such as {2}, {2,} or {2,5}"),
                }
            }
        };
        let greed =
            [('?', Greed::Lazy), ('+', Greed::Possessive)].into_iter().find(|(mark, _)| self.eat(*mark));
        Ok(Node::Repeat {
            body: Box::new(body),
            min,
            max,
            greed: greed.map_or(Greed::Greedy, |(_, greed)| greed),
        })
    }

    /// `None` for flags alone, which hold to the end of the group around them.
    fn group(&mut self) -> Result<Option<Node>, Error> {
        let outer = self.flags;
        let node = if !self.eat('?') {
            self.capture()?
        } else if self.eat('>') {
            self.extension("atomic groups")?;
            Node::Atomic(Box::new(self.choice()?))
        } else {
            let behind = self.eat('<');
            if let Some(sign) = ['=', '!'].into_iter().find(|&sign| self.eat(sign)) {
                self.extension(if behind { "look-behind groups" } else { "look-ahead groups" })?;
                Node::Look { behind, wanted: sign == '=', body: Box::new(self.choice()?) }
            } else if behind {
                self.extension("named groups")?;
                let name = self.name()?;
                if self.names.iter().any(|(known, _)| *known == name) {
                    return invalid(format!("two groups are named `{name}`"));
                }
                self.names.push((name, self.groups));
                self.capture()?
            } else if self.set_flags()? == ')' {
                return Ok(None);
            } else {
                Node::Group(None, Box::new(self.choice()?))
            }
        };
        if !self.eat(')') {
            return invalid("a `(` is not closed");
        }
        self.flags = outer;
        Ok(Some(node))
    }

    fn capture(&mut self) -> Result<Node, Error> {
        self.groups += 1;
        Ok(Node::Group(Some(self.groups - 1), Box::new(self.choice()?)))
    }

    /// The name of a group, and the `>` after it.
    fn name(&mut self) -> Result<String, Error> {
        let letters =
            std::iter::from_fn(|| self.peek().filter(char::is_ascii_alphanumeric).and_then(|_| self.next()));
        let name: String = letters.collect();
        if name.starts_with(char::is_alphabetic) && self.eat('>') {
            return Ok(name);
        }
        invalid("the name of a group is a Latin letter, more letters or digits, and a `>`")
    }

    /// Gives the `)` or the `:` that ends them.
    fn set_flags(&mut self) -> Result<char, Error> {
        let mut on = true;
        loop {
            match self.next() {
                Some(end @ (')' | ':')) => return Ok(end),
                Some('-') if on => on = false,
                Some('U' | 'c') if self.syntax == Syntax::Plain => self.extension("the flags `U` and `c`")?,
                Some('i') => self.flags.ignores_case = on,
                Some('u') => self.flags.unicode_case = on,
                Some('U') => (self.flags.unicode_classes, self.flags.unicode_case) = (on, on),
                Some('m') => self.flags.multiline = on,
                Some('s') => self.flags.dot_all = on,
                Some('d') => self.flags.unix = on,
                Some('x') => self.flags.comments = on,
                Some('c') if on => return unsupported("the flag `c`, for canonical equivalence"),
                Some('c') => {}
                _ => {
                    return invalid(
                        "`(?` must be followed by one of : = ! > <, or by flags among i d m s u x U",
                    );
                }
            }
        }
    }

    /// After a backslash outside a class.
    fn escape(&mut self) -> Result<Node, Error> {
        let Flags { unix, unicode_classes: unicode, .. } = self.flags;
        let letter = self.peek_raw().unwrap_or_default();
        self.at += 1;
        match letter {
            'k' | '1'..='9' => self.extension("back references")?,
            'G' | 'R' | 'X' => self.extension(&format!("escapes such as `\\{letter}`"))?,
            _ => {}
        }
        let group = match letter {
            'A' => return Ok(Node::Anchor(Anchor::Start)),
            'z' => return Ok(Node::Anchor(Anchor::End)),
            'Z' => return Ok(Node::Anchor(Anchor::LastLineEnd { unix })),
            'G' => return Ok(Node::Anchor(Anchor::LastMatch)),
            'b' if self.chars[self.at..].starts_with(&['{', 'g', '}']) => {
                return unsupported("`\\b{g}`, the boundary of a grapheme cluster");
            }
            'b' | 'B' => {
                let words = match self.syntax {
                    Syntax::Plain => Words::Ascii,
                    Syntax::Java if unicode => Words::Unicode,
                    Syntax::Java => Words::Letters,
                };
                return Ok(Node::Anchor(Anchor::Boundary { words, wanted: letter == 'b' }));
            }
            'R' => return Ok(Node::LineBreak),
            'X' => return unsupported("`\\X`, a grapheme cluster"),
            'k' if self.eat('<') => {
                let name = self.name()?;
                match self.names.iter().find(|(known, _)| *known == name) {
                    Some(&(_, group)) => group,
                    None => return invalid(format!("no group before `\\k<{name}>` has that name")),
                }
            }
            '1'..='9' => {
                // It takes as many digits as still name a group that has begun.
                let mut group = letter as usize - '0' as usize;
                while let Some(longer) =
                    self.peek().and_then(|it| it.to_digit(10)).map(|it| group * 10 + it as usize)
                    && longer < self.groups
                {
                    (group, self.at) = (longer, self.at + 1);
                }
                group
            }
            _ => {
                self.at -= 1;
                return Ok(Node::Set(self.escaped()?.into_set(self.flags.case())));
            }
        };
        self.has_references = true;
        Ok(Node::Reference(group, self.flags.case()))
    }
}
