//! Programs that parse and resolve, with each choice taken from the fuzzer's input. They call all of
//! the library, with and without the right types, from loops and from objects that call each other.

use eo_analysis::Database;
use eo_syntax::{AttrId, Module, Version};

/// In a frame `{}` stands for an expression, and `{x y}` for one that also sees those names.
const CURRENT: &str = "[] > main
  malloc.for > @
    1
    [m] >>
      seq (* {} {}) > @
      {} > a
      {} > b!
      [x y] > f
        {x y z} > @
        {x y} > z
      [x y] > down
        (x.gt 0).if (down (x.minus 1) {x y}) {x y} > @
      [x] > g
        {x} > @
      [x] > below
        x.lt {x} > @
      [x] > step
        seq (* {x z} (m.put {x z}) {x z}) > @
        {x} > z
";

const CLASSIC: &str = "[] > main
  memory 1 > m
  cage 2 > c
  seq {} {} > @
  {} > a
  {} > b!
  [x y] > f
    {x y z} > @
    {x y} > z
  [x y] > down
    (x.gt 0).if (down (x.minus 1) {x y}) {x y} > @
  [x] > g
    {x} > @
  [x] > step
    seq {x z} (m.write (m.plus 1)) {x z} > @
    {x} > z
";

const LITERALS: &str = r#"0|1|2|3|-1|7|64|1500|100000000000|0.5|-0.0|1.0e300|m|a|b|""|"a"|"é ü,b"|"abcdefgh"|"12"|"%d %s"|"%999999d"|"%.9999f%1$x"|"/([aé])*(b)?/i"|"/(.*)*\\1x/"|"$1"|"a/../*.b"|--|FF-|01-02|7F-F8-00-00-00-00-00-00|f|g|step"#;

/// In a form `_` stands for an operand.
const COMMON: &str = "_.plus _|_.minus _|_.times _|_.div _|_.mod _|_.lt _|_.gte _|_.eq _|_.if _ _|(_.gt _).if _ _\
                      |_.and _|_.or _|_.not|_.neg|_.as-bytes|_.length|_.at _|_.with _|* _ _|* _|f _ _|g _|down _ _\
                      |down 3 _|down 1500 _|step _|_.x|_.z|_.^|_.@|f _";
const CURRENT_FORMS: &str = "true|m.as-number|m.get|m.put _|seq (* _ _)|while below step|while g step|_.as-number\
                             |_.concat _|_.size|string _|number _|stdout _|recovered _ _|_.mapped g|_.reduced _ f\
                             |_.filtered g|_.each step|_.repeated _|_.printf (* _ _)|_.slice _ _|string.regex _";
const CLASSIC_FORMS: &str = "TRUE|c|m.write _|c.write _|seq _ _|(m.lt _).while step|_.while step|_.add _|_.less _\
                             |_.plus _ _|QQ.io.stdout _|try _ g _|goto g|_.forward _|_.backward|error _|_.&\
                             |QQ.txt.sprintf _ _ _|(QQ.collections.list _).mapped g\
                             |(QQ.collections.list _).reduced _ f|QQ.txt.text _|QQ.math.number _";

/// An object of the library: its path, how many arguments it takes, and the same for its attributes.
struct Object {
    path: String,
    arity: usize,
    methods: Vec<(String, usize)>,
}

pub struct Vocabulary {
    frame: &'static str,
    literals: Vec<&'static str>,
    forms: Vec<&'static str>,
    objects: Vec<Object>,
}

impl Vocabulary {
    pub fn new(db: &Database, version: Version) -> Vocabulary {
        let object = |file: eo_analysis::File| {
            let (module, path) = (file.module(db), file.path(db).with_extension(""));
            let path = path.iter().skip(1).filter_map(|part| part.to_str()).collect::<Vec<_>>().join(".");
            let top = module.objects()[0];
            let bound = attributes(module, top).iter().filter(|&&attr| !module.attrs[attr].is_free());
            let method =
                |&attr: &AttrId| Some((module.attrs[attr].written_name()?.to_string(), arity(module, attr)));
            Object { path, arity: arity(module, top), methods: bound.filter_map(method).collect() }
        };
        let (frame, forms) =
            if version == Version::CLASSIC { (CLASSIC, CLASSIC_FORMS) } else { (CURRENT, CURRENT_FORMS) };
        Vocabulary {
            frame,
            literals: LITERALS.split('|').collect(),
            forms: COMMON.split('|').chain(forms.split('|')).collect(),
            objects: db.library_files(version).iter().copied().map(object).collect(),
        }
    }

    pub fn program(&self, choices: &[u8]) -> String {
        let (mut maker, mut text) = (Maker { vocabulary: self, choices: choices.iter() }, String::new());
        for part in self.frame.split('{') {
            let Some((names, rest)) = part.split_once('}') else {
                text += part;
                continue;
            };
            text += &maker.operand(&names.split_whitespace().collect::<Vec<_>>(), 4);
            text += rest;
        }
        text
    }
}

fn attributes(module: &Module, attr: AttrId) -> &[AttrId] {
    module.attrs[attr].value().map_or(&[], |value| module.attrs_of(value))
}

fn arity(module: &Module, attr: AttrId) -> usize {
    attributes(module, attr).iter().filter(|&&attr| module.attrs[attr].is_free()).count()
}

struct Maker<'a> {
    vocabulary: &'a Vocabulary,
    choices: std::slice::Iter<'a, u8>,
}

impl Maker<'_> {
    fn choice(&mut self, count: usize) -> usize {
        self.choices.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    fn pick<'i, T>(&mut self, items: &'i [T]) -> &'i T {
        &items[self.choice(items.len())]
    }

    fn operand(&mut self, names: &[&str], depth: usize) -> String {
        let vocabulary = self.vocabulary;
        let form = match self.choice(if depth == 0 { 3 } else { 8 }) {
            1 | 2 if !names.is_empty() => return self.pick(names).to_string(),
            0..=2 => return self.pick(&vocabulary.literals).to_string(),
            3..=5 => self.pick(&vocabulary.forms).to_string(),
            _ => self.library_form(),
        };
        let mut parts = form.split('_');
        let first = parts.next().unwrap_or_default().to_owned();
        let text = parts.fold(first, |text, part| text + &self.operand(names, depth - 1) + part);
        let is_grouped = form.contains(' ') || form.contains('.') && vocabulary.frame == CLASSIC;
        if is_grouped { format!("({text})") } else { text }
    }

    /// An object of the library, or an attribute of it that is taken from a copy or from anything.
    fn library_form(&mut self) -> String {
        let Object { path, arity, methods } = self.pick(&self.vocabulary.objects);
        let holes = |count: usize| " _".repeat(count);
        let object = format!("Q.{path}{}", holes(arity.saturating_sub(self.choice(4) / 3)));
        if methods.is_empty() {
            return object;
        }
        let (method, count) = self.pick(methods);
        match self.choice(3) {
            0 => object,
            1 => format!("_.{method}{}", holes(*count)),
            _ if object.contains(' ') => format!("({object}).{method}{}", holes(*count)),
            _ => format!("{object}.{method}{}", holes(*count)),
        }
    }
}
