//! Random programs that mostly run: well typed, with effects whose order and count show in the result.

use fastrand::Rng;

/// Ways to make a value of one type. `N`, `B`, `S`, `Y` and `L` stand for a number, a bool, a
/// string, bytes and a list of numbers; `E` for an effect. The first line of each has no such holes.
struct Grammar {
    rules: &'static [(char, &'static str)],
    /// The objects that the rules use, and the formation that holds the generated attributes.
    frame: &'static str,
    indent: &'static str,
    /// The ways to name a generated attribute `{name}` with the value `{value}`.
    namings: &'static [&'static str],
}

const CURRENT: Grammar = Grammar {
    rules: &[
        (
            'N',
            "0|1|2|3|-4|7|10|0.5|-2.25|1000|m.as-number|tick|(box 3).twice
             N.plus N|N.minus N|N.times N|N.div N|N.plus N|N.neg|N.abs|N.floor|B.if N N|B.if N N|add N N|(add N) N
             (box N).twice|(wrapper (box N)).twice|(wrapper N).plus N|(wrapper (box N)).inner|add N:b N:a|sum 3 N
             L.at 0|L.at -1|L.length|L.reduced N add|S.length|Y.size|S.index-of S|seq (* E N)|seq (* E E N)
             recovered N N|recovered (L.at 5) N|L.at 9 (always N)|number N.as-bytes|(dataized N).as-number|N.power 2
             7.mod N|(malloc.for N doubled).as-number|switch (* (* B N) (* B N) (* true N))|(pair N).sum.^
             N.mod N|N.sqrt|L.at N|N.plus (box N)|(kept N).twice|N.as-i64.as-number|thrice double|thrice (add N)|S.at N (always N)
             switch (* (* B N) (* (box B) N))|(while below-two double).plus N|(m.read 0 8).as-number|N.plus (m.read 0 8)
             (N.as-i64.times N.as-i64).as-number|(N.as-i64.div N.as-i64).as-number|(N.as-bytes.right N).as-i64.as-number|S.as-ascii",
        ),
        (
            'B',
            "true|false
             N.lt N|N.gt N|N.lte N|N.gte N|N.eq N|B.and B|B.or B|B.not|S.eq S|S.contains S|S.starts-with S|Y.eq Y
             L.is-empty|L.contains N|L.eq L|seq (* E B)|N.is-finite|N.is-nan|B.if B B|S.is-alpha
             B.eq B|B.and (box B)|B.or (positive N)|S.eq (box S)|m.as-bool|Y.as-bool|(S.at 0).eq S|(malloc.for B flipped).as-bool",
        ),
        (
            'S',
            r#""a"|"abc"|""|"é ü"|" x "|"1,2"
             string (S.concat S)|B.if S S|"%d".printf (* N)|"%.2f/%s".printf (* N S)|S.trimmed|S.slice 0 1|S.at -1
             S.repeated 2|"-".joined (* S S)|(S.split ",").at 0|S.chained (* S)|seq (* E S)|"%b".printf (* B)"#,
        ),
        (
            'Y',
            "01-02|FF-00|7F-80|m.get
             N.as-bytes|S.as-bytes|Y.concat Y|Y.not|Y.right 3|Y.left 5|Y.slice 0 1|Y.slice 1 40 (always Y)|01-02.xor 0F-F0
             dataized B|recovered Y Y|N.as-bytes.xor N|N.as-bytes.or Y|(N.as-i64.minus N.as-i64).as-bytes.left N",
        ),
        (
            'L',
            "(* 1 2 3)|(* 5)
             * N N|* N N N|L.with N|L.mapped double|L.filtered positive|L.concat L|B.if L L|L.withouti 0|L.tail|L.front 2",
        ),
        (
            'E',
            r#"tick|(stdout ".")
             stdout S|m.put N|m.put (m.as-number.plus N)|N.plus 0|while below-two tock|seq (* E E)|B.if E E|(* 1 2).each tock
             m.write 0 N|box (m.write 0 N)|m.put (box N)|while before-three tock|switch (* (* B E) (* B E))"#,
        ),
    ],
    frame: "[] > {name}
  malloc.for > @
    1
    [m] >>
      {result}.as-bytes.concat m.get > @
{attributes}      [] > tick
        seq (* (m.put (m.as-number.plus 1)) m.as-number) > @
      [i] > tock
        m.put (m.as-number.plus i) > @
      [i] > before-three
        (i.lt 3).and (m.as-number.lt 9) > @
  [v] > kept
    v > once!
    once.as-number.plus once > twice
  [f] > thrice
    ((f 1).plus (f 2)).plus (f 3) > @
  [c] > flipped
    c.put c.as-bool.not > @
  [a b] > add
    a.plus b > @
  [x] > double
    x.plus x > @
  [x] > positive
    x.gt 0 > @
  [i] > below-two
    i.lt 2 > @
  [c] > doubled
    c.put (c.as-number.times 2) > @
  [value reason] > always
    value > @
  [v] > box
    v > @
    v.times 2 > twice
  [inner] > wrapper
    inner > @
  [v] > pair
    v.plus 1 > sum
  [n acc] > sum
    (n.gt 0).if (sum (n.minus 1) (acc.plus n)) acc > @
",
    indent: "      ",
    namings: &["{value} > {name}", "{value} > {name}", "[] > {name}\n        {value} > @"],
};

const CLASSIC: Grammar = Grammar {
    rules: &[
        (
            'N',
            "0|1|2|3|-4|7|10|1000|m|c|tick|(box 3).twice
             N.plus N|N.minus N|N.times N|N.div N|N.plus N N|N.neg|B.if N N|B.if N N|add N N|add N:b N:a|sum 3 N
             (box N).twice|(wrapper (box N)).twice|(wrapper N).plus N|(wrapper (box N)).outer|(wrapper (box N)).own
             L.at 0|L.at 1|L.length|S.length|Y.size|seq E N|seq E E N|first N N|first ...L|guarded N N|jumping B N N
             m.write N|N.as-bytes.as-int|guarded (B.if N (error \"no\")) N",
        ),
        (
            'B',
            "TRUE|FALSE
             N.lt N|N.gt N|N.lte N|N.gte N|N.eq N|B.and B|B.or B B|B.not|S.eq S|Y.eq Y|seq E B|B.if B B|B.eq B
             (1.5.times 2.0).gt 2.5|N.eq 0.0|0.0.eq -0.0",
        ),
        ('S', "\"a\"|\"abc\"|\"é ü\"\nB.if S S|S.slice 0 1|(S.as-bytes.concat (S.as-bytes)).as-string|seq E S"),
        ('Y', "01-02|FF-00|7F-80\nN.as-bytes|S.as-bytes|Y.concat Y|Y.not|Y.right 3|Y.left 5|Y.slice 0 1|Y.and Y|Y.xor Y"),
        ('L', "(* 1 2 3)|(* 5 6)\n* N N|* N N N|L.with N|B.if L L"),
        (
            'E',
            "tick|(QQ.io.stdout \".\")
             QQ.io.stdout S|m.write N|m.write (m.plus N)|N.plus 0|seq E E|B.if E E|c.write (m.plus 1)|seq (k.write 0) ((k.lt 2).while tock)",
        ),
    ],
    frame: "[] > {name}
  memory 1 > m
  memory 0 > k
  cage 2 > c
  (seq {result}).as-bytes.concat (m.as-bytes) > @
{attributes}  [] > tick
    seq (m.write (m.plus 1)) m > @
  [i] > tock
    seq (m.write (m.plus i)) (k.write (k.plus 1)) > @
  [a b] > add
    a.plus b > @
  [items...] > first
    items.at 0 > @
  [v] > box
    v > @
    v.times 2 > twice
    1 > mark
    [] > outer
      ^.mark > @
    [] > own
      &.mark > @
  [inner] > wrapper
    inner > @
    2 > mark
  [n acc] > sum
    (n.gt 0).if (sum (n.plus -1) (acc.plus n)) acc > @
  [risky otherwise] > guarded
    try > @
      []
        risky > @
      [e]
        otherwise > @
      []
        TRUE > @
  [early this that] > jumping
    goto > @
      [g]
        seq (early.if (g.forward this) TRUE) that > @
",
    indent: "  ",
    namings: &["{value} > {name}", "{value} > {name}!", "[] > {name}\n    {value} > @"],
};

/// The steps of a classic loop over variables, which read and write them in every order.
const LOOPING: Grammar = Grammar {
    rules: &[
        (
            'N',
            "0|1|2|-4|7|(m.as-int)|(n.as-int)|(m.as-int)|c|tick|sum
             N.plus N|N.minus N|N.times N|N.div N|N.neg|B.if N N|seq E N|seq E E N|(m.write N).as-int|(n.write N).as-int
             m.as-int.plus N|add N N|(odd N).plus N|(odd N).lt N|(leaky N).again|twice N|guarded N N",
        ),
        (
            'B',
            "TRUE|FALSE|(b.as-bool)
             N.lt N|N.gte N|m.as-int.lt N|n.as-int.gte N|m.as-int.gt N|m.as-int.lte N|n.as-int.eq N|B.and B|B.or B|B.not|seq E B
             f.as-float.lt (seq E 2.5)|f.as-float.gt 2.5|B.if B B",
        ),
        ('S', "\"a\"\nseq E E S|seq (b.write B) E S"),
        ('Y', "01-02\nseq E E E Y|seq (B.if E E) Y"),
        ('L', "(* 1 2)\n* N N"),
        (
            'E',
            "tick|(QQ.io.stdout \".\")
             m.write N|m.write N|n.write N|b.write B|c.write N|seq E E|B.if E E|f.write (f.as-float.times -1.5)|bump N|leaky N|twice E
             guarded (m.write \"more than eight\") (m.write 3)|n.write f|guarded (B.if (error \"no\") E) 0",
        ),
    ],
    frame: r#"[] > {name}
  memory 1 > m
  memory 2 > n
  memory 0 > k
  memory 1.0 > f
  memory TRUE > b
  cage 2 > c
  m.as-int.plus (n.as-int) > sum
  while. > @
    k.as-int.lt 6
    [i]
      seq > @
        k.write (k.as-int.plus 1)
        {result}
        QQ.io.stdout (QQ.txt.sprintf "%s %s %s %s;" (m.as-int) (n.as-int) (f.as-float) (b.as-bool))
{attributes}  [] > tick
    seq (m.write (m.as-int.plus 1)) (m.as-int) > @
  [x y] > add
    x.plus y > @
  [x] > bump
    seq (n.write (n.as-int.plus x)) (m.write (n.as-int.minus 1)) > @
  [x] > twice
    seq x x > @
  [x] > leaky
    seq (m.write (m.as-int.plus x)) (n.as-int) > @
    $ > again
  [v] > odd
    v > @
    [other] > plus
      ^.minus other > @
    [other] > lt
      seq other (^.times 2) > @
  [risky otherwise] > guarded
    try > @
      []
        risky > @
      [e]
        otherwise > @
      []
        TRUE > @
"#,
    indent: "  ",
    namings: &["{value} > {name}", "{value} > {name}", "[] > {name}\n    {value} > @"],
};

/// The part of current EO that the reference has, with failures, and with loops and recursions
/// that are long enough for the evaluator to speculate, to collect and to leave the native stack.
const PLAIN: Grammar = Grammar {
    rules: &[
        (
            'N',
            r#"0|1|2|3|-4|7|10|0.5|-2.25|1000|m.as-number|tick|(box 3).twice|m.get.as-number
            N.plus N|N.minus N|N.times N|N.div N|N.plus N|N.neg|B.if N N|B.if N N|add N N|(add N) N|N.plus m
            (box N).twice|(wrapper (box N)).twice|(wrapper N).plus N|(wrapper (box N)).inner|sum 3 N|sum 20 N
            L.at 0|L.at -1|L.at N|L.length|L.reduced N add|L.reduced N (skew N)|S.size|seq (* E N)|seq (* E E N)
            recovered N N|recovered (L.at 5) N|N.as-bytes.as-number|(pair N).sum|(kept N).twice|thrice (add N)
            carry 12 N N|(walk 15 (point N N)).x|(walk 15 (point N N)).y|noisy 11 N|(links 12 N nil).total|churn N
            B.if N (T "given up")|B.if N (T "given up")|B.if (box N).nope N|B.if N (add N)|B.if N (0.plus (pair N))
            (odd N).plus N|N.plus (odd N)|again N|deep 700 N|(malloc.for 2 doubled).as-number|(point N N).same.y
            thrice (both double (add 1))|thrice (both (add N) tock)|turns 12 (add N) N|turns 12 (both tock double) N
            (m.read 0 8).as-number|N.plus (m.read 0 8)|(walk 9000 (point N N)).x|(mean 9000 N).square"#,
        ),
        (
            'B',
            "true|false
            N.lt N|N.gt N|N.gte N|N.eq N|B.and B|B.or B|B.not|S.eq S|seq (* E B)|B.if B B|B.eq B|B.and (box B)",
        ),
        ('S', "\"a\"|\"abc\"|\"\"|\"more than eight\"\nS.concat S|B.if S S|seq (* E S)|box S|S.as-bytes"),
        ('Y', "01-02|FF-00|m.get\nN.as-bytes|S.as-bytes|Y.concat Y|Y.concat m|recovered Y Y|m.read 0 2|box (m.read 6 2)|B.if (m.read 0 8) Y"),
        ('L', "(* 1 2 3)|(* 5)\n* N N|* N N N|L.with N|L.mapped double|L.mapped (skew N N)|B.if L L|grown 10 L"),
        (
            'E',
            r#"tick|(stdout ".")
            stdout S|stdout S|m.put N|m.put (m.as-number.plus N)|N.plus 0|while below-two tock|seq (* E E)|B.if E E|box E
            m.write 0 N|box (m.write 0 N)|m.write 0 (m.read 0 8)|seq (* (m.write 0 N) E)"#,
        ),
    ],
    frame: r#"[] > {name}
  malloc.for 1 scope > @
  [m] > scope
    {result}.as-bytes.concat m.get > @
{attributes}    [] > tick
      seq (* (m.put (m.as-number.plus 1)) m.as-number) > @
    [i] > tock
      m.put (m.as-number.plus i) > @
    [a b] > add
      a.plus b > @
    [a b c] > skew
      (a.times b).minus c > @
    [n] > double
      n.plus n > @
    [i] > below-two
      i.lt 2 > @
    [c] > doubled
      c.put (c.as-number.times 2) > @
    [v] > box
      v > @
      v.times 2 > twice
    [v] > kept
      v > once!
      once.as-number.plus once > twice
    [inner] > wrapper
      inner > @
    [v] > pair
      v.plus 1 > sum
    [v] > odd
      v > @
      [other] > plus
        other.minus v > @
    [f] > thrice
      ((f 1).plus (f 2)).plus (f 3) > @
    [f g x] > both
      0.plus (f (g x)) > @
    [n f x] > turns
      (n.gt 0).if (turns (n.minus 1) f (f x)) (f x) > @
    [v] > again
      ((v.plus tick).plus v).times v > @
    [n acc] > sum
      (n.gt 0).if (sum (n.minus 1) (acc.plus n)) acc > @
    [n acc spare] > carry
      (n.gt 0).if (carry (n.minus 1) (add acc n) (add spare acc)) acc > @
    [n acc] > noisy
      (n.gt 0).if (seq (* (stdout "n") (noisy (n.minus 1) (acc.plus m.as-number)))) acc > @
    [x y] > point
      $ > same
    [n p] > walk
      (n.gt 0).if (walk (n.minus 1) (point (add p.x n) (add p.y 1))) p > @
    [] > nil
      0 > total
    [item rest] > link
      item.plus rest.total > total
    [n item made] > links
      (n.gt 0).if (links (n.minus 1) item (link (add n item) made)) made > @
    [n made] > grown
      (n.gt 0).if (grown (n.minus 1) (made.with (double n))) made > @
    [n v] > deep
      (n.gt 0).if (1.minus (deep (n.minus 1) v)) v > @
    [n acc] > mean
      (n.gt 0).if (mean (n.minus 1) (step acc n)) acc > @
      acc.times 1 > square
    [before n] > step
      before.plus square > @
      n.times n > square
    [n] > fibo
      (n.lt 2).if n ((fibo (n.minus 1)).plus (fibo (n.minus 2))) > @
    [v] > churn
      (v.minus (fibo 19)).plus v > @
"#,
    indent: "    ",
    namings: &["{value} > {name}", "{value} > {name}", "[] > {name}\n      {value} > @"],
};

/// A file with one object called `name`, the same for the same seed.
pub fn program(name: &str, seed: u64, classic: bool) -> String {
    made(if classic { &CLASSIC } else { &CURRENT }, name, seed, classic)
}

/// The same for a classic loop. Where a `memory` `holds_bytes`, each use of one names its type.
pub fn looping_program(name: &str, seed: u64, holds_bytes: bool) -> String {
    let text = made(&LOOPING, name, seed, true);
    [".as-int", ".as-float", ".as-bool"]
        .iter()
        .filter(|_| !holds_bytes)
        .fold(text, |text, it| text.replace(it, ""))
}

/// The same in the part of EO that the reference evaluator has.
pub fn plain_program(name: &str, seed: u64) -> String {
    made(&PLAIN, name, seed, false)
}

/// The lines of a program up to the objects that all of its kind have.
pub fn without_frame(text: &str) -> &str {
    text.split("[] > tick").next().unwrap_or(text)
}

fn made(grammar: &'static Grammar, name: &str, seed: u64, classic: bool) -> String {
    let rules = grammar.rules.iter().map(|&(kind, rules)| (kind, rules.into())).collect();
    let mut maker = Maker::new(rules, classic, Rng::with_seed(seed));
    let attributes = maker.attributes("NNNBSLEE", grammar.namings, grammar.indent);
    let kind = char::from(maker.rng.choice(*b"NNNBSY").unwrap());
    let result = maker.operand(kind, 3);
    grammar.frame.replace("{name}", name).replace("{result}", &result).replace("{attributes}", &attributes)
}

/// Makes expressions by the rules for each kind.
pub struct Maker {
    rules: Vec<(char, String)>,
    classic: bool,
    rng: Rng,
    names: Vec<(char, String)>,
}

impl Maker {
    pub fn new(rules: Vec<(char, String)>, classic: bool, rng: Rng) -> Maker {
        Maker { rules, classic, rng, names: Vec::new() }
    }

    /// The lines of a few attributes of some of those `kinds`, which later expressions may name.
    pub fn attributes(&mut self, kinds: &str, namings: &[&str], indent: &str) -> String {
        let mut attributes = String::new();
        for index in 0..self.rng.usize(1..5) {
            let (kind, name) = (char::from(self.rng.choice(kinds.bytes()).unwrap()), format!("a{index}"));
            let naming = self.rng.choice(namings).unwrap().replace("{name}", &name);
            attributes += &format!("{indent}{}\n", naming.replace("{value}", &self.expression(kind, 2)));
            self.names.push((kind, name));
        }
        attributes
    }

    fn expression(&mut self, kind: char, depth: usize) -> String {
        let rules = self.rules.iter().find(|rule| rule.0 == kind).unwrap().1.clone();
        let (leaves, branches) = rules.split_once('\n').unwrap();
        if depth == 0 || self.rng.u8(..8) == 0 {
            let names: Vec<&String> =
                self.names.iter().filter(|name| name.0 == kind).map(|name| &name.1).collect();
            if let Some(name) = self.rng.choice(names).filter(|_| self.rng.u8(..3) > 0) {
                return name.clone();
            }
            let leaf = self.rng.choice(leaves.split('|').collect::<Vec<_>>()).unwrap();
            return leaf.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(leaf).into();
        }
        let branch = self.rng.choice(branches.split(['|', '\n']).collect::<Vec<_>>()).unwrap().trim();
        if let [other] = branch.as_bytes() {
            return self.expression(char::from(*other), depth);
        }
        let (chars, mut text): (Vec<char>, _) = (format!(" {branch} ").chars().collect(), String::new());
        for around in chars.windows(3) {
            let stands_alone = !around[0].is_alphanumeric() && !around[2].is_alphanumeric();
            match around[1] {
                kind if stands_alone && self.rules.iter().any(|rule| rule.0 == kind) => {
                    text += &self.operand(kind, depth - 1)
                }
                other => text.push(other),
            }
        }
        text
    }

    /// In classic EO `a b.c` means `(a b).c`, so there a dot needs parentheses too.
    pub fn operand(&mut self, kind: char, depth: usize) -> String {
        let text = self.expression(kind, depth);
        let (mut open, mut quoted) = (0, false);
        let is_compound = text.chars().any(|char| {
            quoted ^= char == '"';
            open += if quoted { 0 } else { i32::from(char == '(') - i32::from(char == ')') };
            !quoted && open == 0 && (char == ' ' || self.classic && char == '.')
        });
        if is_compound { format!("({text})") } else { text }
    }
}
