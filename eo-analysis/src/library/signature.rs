//! What an object of the library takes and gives, as its `+kinds` line says.
//!
//! `+kinds RANGE NAME KIND… > KIND` names an attribute by its dotted path, or the file's object by `$`. It
//! has a kind for each free attribute that must be given; the others are fallbacks. With no `>` the
//! result is the declared type of an atom, or what the body gives.
//!
//! | Kind | Is |
//! | --- | --- |
//! | `any` | An object that may never be dataized |
//! | `data` | Any data |
//! | `number`, `int`, `float`, `string`, `bytes`, `bool` | Data of that sort |
//! | `count` | What the version counts with, an `int` or a `number`, with no fraction |
//! | `digits` | A string that spells a number |
//! | `slashed`, `regex` | The text of a regular expression, and a compiled one |
//! | `format`, `values` | A format, and the tuple of what goes into it |
//! | `template`, `scanned` | The format of a scan, and the tuple of what it finds |
//! | `tuple(KIND)`, `list(KIND)` | A tuple of those, and the library's `list` around one |
//! | `body(ROLE,…)`, `test(ROLE,…)` | An object that is given one argument for each [`Role`]; a test gives a bool |
//! | `key`, `value` | What a map or a cell holds: an argument adds to it, and a result is one of them |
//! | `like(key)`, `like(value)` | Data of the sort that is held |
//! | `peer` | Data that is compared with the first argument, or else with the object around |
//! | `entry` | An object with a `key` and a `value` |
//! | `holder(NAME)` | The attribute NAME, which holds those keys and values |
//! | `stored`, `outcome` | The bytes of what a cell holds, and of what the body gave |
//! | `^KIND` | The first argument of the object around |

use eo_syntax::Name;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Signature {
    /// What the first argument of the object around must be.
    pub receiver: Option<Kind>,
    pub takes: Vec<Kind>,
    pub gives: Option<Kind>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Kind {
    Any,
    Data,
    Plain(Need),
    Format,
    Values,
    Template,
    Scanned,
    Tuple(Box<Kind>),
    List(Box<Kind>),
    Body { roles: Roles, is_test: bool },
    Held(Part),
    Like(Part),
    Peer,
    Entry,
    Holder(Name),
    Stored,
    Outcome,
}

/// What one piece of data must be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Need {
    Number,
    Int,
    Float,
    Count,
    String,
    Digits,
    Slashed,
    Bytes,
    Bool,
    Tuple,
    Regex,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Key,
    Value,
}

/// What the library gives to a body.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Role {
    /// The number of a loop's turn.
    Step,
    Item,
    Index,
    /// The result so far.
    Total,
    /// A block of memory.
    Cell,
}

/// The arguments of a body, in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Roles([Option<Role>; 3]);

impl Roles {
    pub fn iter(self) -> impl Iterator<Item = Role> {
        self.0.into_iter().flatten()
    }
}

impl FromIterator<Role> for Roles {
    fn from_iter<I: IntoIterator<Item = Role>>(roles: I) -> Roles {
        let mut roles = roles.into_iter().fuse();
        Roles(std::array::from_fn(|_| roles.next()))
    }
}

impl Signature {
    /// Reads what follows the name.
    pub fn parse(text: &str) -> Option<Signature> {
        let (takes, gives) = text.split_once('>').map_or((text, None), |(takes, gives)| (takes, Some(gives)));
        let mut words = takes.split_whitespace().peekable();
        let receiver = words.next_if(|word| word.starts_with('^')).map(|word| &word[1..]);
        let optional =
            |word: Option<&str>| word.map_or(Some(None), |word| Kind::parse(word.trim()).map(Some));
        Some(Signature {
            receiver: optional(receiver)?,
            takes: words.map(Kind::parse).collect::<Option<_>>()?,
            gives: optional(gives)?,
        })
    }
}

impl Kind {
    fn parse(word: &str) -> Option<Kind> {
        let (head, inner) = word.strip_suffix(')').and_then(|it| it.split_once('(')).unwrap_or((word, ""));
        Some(match (head, inner) {
            ("any", "") => Kind::Any,
            ("data", "") => Kind::Data,
            ("number", "") => Kind::Plain(Need::Number),
            ("int", "") => Kind::Plain(Need::Int),
            ("float", "") => Kind::Plain(Need::Float),
            ("count", "") => Kind::Plain(Need::Count),
            ("string", "") => Kind::Plain(Need::String),
            ("digits", "") => Kind::Plain(Need::Digits),
            ("slashed", "") => Kind::Plain(Need::Slashed),
            ("bytes", "") => Kind::Plain(Need::Bytes),
            ("bool", "") => Kind::Plain(Need::Bool),
            ("regex", "") => Kind::Plain(Need::Regex),
            ("format", "") => Kind::Format,
            ("values", "") => Kind::Values,
            ("template", "") => Kind::Template,
            ("scanned", "") => Kind::Scanned,
            ("key", "") => Kind::Held(Part::Key),
            ("value", "") => Kind::Held(Part::Value),
            ("like", "key") => Kind::Like(Part::Key),
            ("like", "value") => Kind::Like(Part::Value),
            ("peer", "") => Kind::Peer,
            ("entry", "") => Kind::Entry,
            ("stored", "") => Kind::Stored,
            ("outcome", "") => Kind::Outcome,
            ("holder", name) => Kind::Holder(name.into()),
            ("tuple", inner) => Kind::Tuple(Box::new(Kind::parse(inner)?)),
            ("list", inner) => Kind::List(Box::new(Kind::parse(inner)?)),
            ("body" | "test", roles) => Kind::Body {
                roles: roles.split(',').map(Role::parse).collect::<Option<_>>()?,
                is_test: head == "test",
            },
            _ => return None,
        })
    }
}

impl Role {
    fn parse(word: &str) -> Option<Role> {
        Some(match word {
            "step" => Role::Step,
            "item" => Role::Item,
            "index" => Role::Index,
            "total" => Role::Total,
            "cell" => Role::Cell,
            _ => return None,
        })
    }
}
