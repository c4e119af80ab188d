//! Seeded programs that parse, in every notation. They are not meant to run.

use std::fmt::Write;

use fastrand::Rng;

/// A file of current EO, the same for the same seed.
pub fn current_program(seed: u64) -> String {
    Generator::new(seed, true).file()
}

/// A file of classic EO, the same for the same seed.
pub fn classic_program(seed: u64) -> String {
    Generator::new(seed, false).file()
}

const NAMES: &[&str] =
    &["a", "b", "n", "x", "sum", "item", "next", "total", "left-side", "accumulated-value", "text", "i2"];
const METHODS: &[&str] =
    &["plus", "times", "eq", "if", "size", "at", "as-bytes", "slice", "not", "with-a-long-name"];
const GLOBALS: &[&str] = &["seq", "number", "string", "true", "stdout", "dataized", "while", "range"];
const LITERALS: &[&str] = &[
    "0",
    "1",
    "-7",
    "42",
    "3.14",
    "0.5",
    "1.5e-7",
    "0xff",
    "01-",
    "--",
    "CA-FE",
    "\"\"",
    "\"hi\"",
    "\"a (b)  @ [c\"",
    "\"tab\\t\\\"quote\\\" \\u00E9 # <&>\"",
    "\"Привет, 世界 🙂\"",
    "\"a rather long message that takes up a good part of the line: %d\"",
];

struct Generator {
    random: Rng,
    current: bool,
    /// Whether this file has `>>`, `!` and pipes, and whether it has `?.` and bindings.
    private: bool,
    rare: bool,
    /// The names in sight, formation by formation.
    scopes: Vec<Vec<String>>,
    /// The attributes whose values are being written. Few refer to themselves.
    defining: Vec<String>,
    counter: usize,
    out: String,
}

impl Generator {
    fn new(seed: u64, current: bool) -> Self {
        let mut random = Rng::with_seed(seed);
        let (private, rare) = (current && random.bool(), random.u8(..4) == 0);
        Generator {
            random,
            current,
            private,
            rare,
            scopes: Vec::new(),
            defining: Vec::new(),
            counter: 0,
            out: String::new(),
        }
    }

    fn file(mut self) -> String {
        if self.chance(50) {
            self.out.push_str("# A generated program.\n#\n#   With an indented line.\n\n");
        }
        let metas =
            ["+alias io.stdout", "+alias range ranges.whole", "+package sample.code", "+version 1.2.3"];
        let chosen: Vec<&str> = metas.into_iter().filter(|_| self.chance(30)).collect();
        if !chosen.is_empty() {
            let _ = write!(self.out, "{}\n\n", chosen.join("\n"));
        }
        self.formation(0, " > main", 3);
        self.out
    }

    fn formation(&mut self, level: usize, suffix: &str, fuel: u32) {
        let mut names: Vec<String> = NAMES.iter().map(|&name| name.to_owned()).collect();
        self.random.shuffle(&mut names);
        let (free, bound) = (self.random.usize(..3), self.random.usize(..=fuel as usize + 1));
        names.truncate(free + bound);
        let head = format!("[{}]", names[..free].join(" "));
        self.scopes.push(names.clone());
        if self.current && bound == 0 && !suffix.starts_with(':') && self.chance(40) {
            let decoratee = self.horizontal(2);
            self.line(level, &format!("{decoratee} > {head}{suffix}"));
            self.scopes.pop();
            return;
        }
        self.line(level, &format!("{head}{suffix}"));
        if self.private && self.chance(10) {
            let (arrow, name) = (self.pick(&[">", ">>"]), self.fresh_name());
            self.line(level + 1, &format!("? {arrow} {name}"));
        }
        if self.chance(80) {
            let at = self.random.usize(free..=names.len());
            names.insert(at, "@".to_owned());
        }
        for name in &names[free..] {
            let suffix = self.suffix(name);
            self.defining.push(name.clone());
            if fuel > 0 && self.chance(25) {
                if !self.current && self.random.bool() {
                    self.line(level + 1, "# About the next attribute.");
                }
                self.named_formation(level + 1, &suffix, fuel - 1);
            } else {
                self.vertical(level + 1, &suffix, fuel);
            }
            self.defining.pop();
        }
        while self.current && level == 0 && self.chance(25) {
            self.out.push('\n');
            self.counter += 1;
            let suffix = format!(" {}> checks-{}", self.pick(&["+", "-"]), self.counter * 7 % 101);
            self.formation(level + 1, &suffix, 1);
        }
        self.scopes.pop();
    }

    fn named_formation(&mut self, level: usize, suffix: &str, fuel: u32) {
        self.formation(level, suffix, fuel);
        if self.private && !suffix.ends_with(['!', '@']) && self.chance(15) {
            let (argument, name) = (self.operand(1), self.fresh_name());
            self.line(level, &format!("| {argument} > {name}"));
        }
    }

    /// An expression that starts a line, with the suffix on the line that ends it.
    fn vertical(&mut self, level: usize, suffix: &str, fuel: u32) {
        let bound = suffix.starts_with(':');
        let (head, count) = match if fuel == 0 { 0 } else { self.random.u8(..12) } {
            0..=4 => (if bound { self.path() } else { self.horizontal(fuel.min(2) + 1) }, 0),
            5..=6 => (self.callee(), self.random.usize(1..4)),
            7..=8 if !bound => (format!("{}.", self.pick(METHODS)), self.random.usize(1..4)),
            9 => ("*".to_owned(), self.random.usize(..4)),
            10 if self.current && !bound => {
                let before = self.random.usize(..3);
                (format!("{} *{before}", self.name()).replace("*0", "*"), before + self.random.usize(1..3))
            }
            _ => {
                let receiver = self.name();
                self.line(level, &receiver);
                (format!(".{}", self.pick(METHODS)), if self.current { self.random.usize(..3) } else { 0 })
            }
        };
        // The official parser forgets a handle on a `.name` line.
        let suffix = if head.starts_with('.') { suffix.replace(">> ", "> ") } else { suffix.to_owned() };
        self.line(level, &format!("{head}{suffix}"));
        let labelled =
            self.rare && self.current && !head.contains('*') && !head.starts_with('.') && self.chance(20);
        let numbered = self.random.bool();
        let receivers = usize::from(head.ends_with('.'));
        for index in 0..count {
            let suffix = match index.checked_sub(receivers).filter(|_| labelled) {
                Some(position) if numbered => format!(":{position}"),
                Some(position) => format!(":{}", NAMES[position]),
                None if self.chance(10) => {
                    let name = self.fresh_name();
                    self.suffix(&name)
                }
                None => String::new(),
            };
            self.defining.push(format!("t{}", self.counter));
            if self.chance(12) {
                let suffix =
                    if self.private && suffix.is_empty() && self.random.bool() { " >>" } else { &suffix };
                self.formation(level + 1, suffix, fuel - 1);
            } else {
                self.vertical(level + 1, &suffix, fuel - 1);
            }
            self.defining.pop();
        }
    }

    fn horizontal(&mut self, fuel: u32) -> String {
        if fuel == 0 || self.chance(35) { self.leaf() } else { self.application(fuel) }
    }

    fn application(&mut self, fuel: u32) -> String {
        let mut text = match self.random.u8(..10) {
            0 => "*".to_owned(),
            1 if self.current => format!("{}. {}", self.pick(METHODS), self.operand(fuel - 1)),
            2..=3 => format!("{}.{}", self.operand(fuel - 1), self.pick(METHODS)),
            _ => self.callee(),
        };
        for _ in 0..self.random.usize(1..4) {
            text = format!("{text} {}", self.operand(fuel - 1));
            if self.private && self.chance(2) {
                text.push('!');
            }
        }
        text
    }

    fn operand(&mut self, fuel: u32) -> String {
        if fuel > 0 && self.chance(35) {
            return format!("({})", self.application(fuel));
        }
        // In classic EO a dot would take in the arguments before it.
        let leaf = self.leaf();
        if self.current || leaf.starts_with('"') || !leaf.contains('.') { leaf } else { format!("({leaf})") }
    }

    fn leaf(&mut self) -> String {
        if self.chance(40) { self.pick(LITERALS).to_owned() } else { self.path() }
    }

    fn callee(&mut self) -> String {
        if self.chance(30) { self.name() } else { format!("{}.{}", self.name(), self.pick(METHODS)) }
    }

    fn path(&mut self) -> String {
        let mut text = match self.random.u8(..30) {
            0 => format!("^.{}", self.pick(NAMES)),
            1 if self.rare => format!("$.{}", self.pick(NAMES)),
            2 if self.rare => format!("Q.{}", self.pick(GLOBALS)),
            3 => self.pick(&["^", "$", "main"]).to_owned(),
            _ => self.name(),
        };
        while self.chance(20) {
            let dot = if self.current && self.rare && self.chance(10) { "?." } else { "." };
            text = format!("{text}{dot}{}", self.pick(METHODS));
        }
        text
    }

    fn name(&mut self) -> String {
        let up = if self.chance(70) { 1 } else { self.random.usize(1..=self.scopes.len()) };
        let known = self.random.choice(&self.scopes[self.scopes.len() - up]).cloned();
        let known = known.filter(|name| !self.defining.contains(name) || self.random.u8(..20) == 0);
        known.filter(|_| self.chance(85)).unwrap_or_else(|| self.pick(GLOBALS).to_owned())
    }

    fn suffix(&mut self, name: &str) -> String {
        let arrow = if self.private && name != "@" && self.chance(35) { ">>" } else { ">" };
        format!(" {arrow} {name}{}", if name != "@" && self.chance(8) { "!" } else { "" })
    }

    /// A name that is new to the file, declared in the innermost formation.
    fn fresh_name(&mut self) -> String {
        self.counter += 1;
        let name = format!("t{}", self.counter);
        self.scopes.last_mut().into_iter().for_each(|scope| scope.push(name.clone()));
        name
    }

    fn line(&mut self, level: usize, text: &str) {
        let _ = writeln!(self.out, "{}{text}", "  ".repeat(level));
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }
}
