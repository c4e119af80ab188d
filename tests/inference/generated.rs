//! Seeded programs that pass records through containers, callbacks, decorators and recursion.

use eo_analysis::{Category, Database, Overrides};
use eo_eval::{Capture, Host, Limits, Runnable, Runner};
use eo_syntax::Severity;
use fastrand::Rng;

use crate::corpus::{self, Answers};

/// Every record has each of these. Some are also the names of free attributes of the library's calls.
const NAMES: [&str; 4] = ["mass", "i", "left", "value"];
const RECORDS: usize = 4;

/// `@.` stands for the way to an outer name, which only some versions spell, and `%` for a declared receiver.
const TOOLS: &str = "\
[x] > same
  x > @
[held] > box
  [%f] > turned
    Q.box (f @.held) > @
[origin] > plain
  origin > @
[origin] > heavy
  origin > @
  9 > mass
[x value] > shadow
  x > @
[] > lists
  [] > nil
    0 > size
  [first rest] > cons
    rest.size.plus 1 > size
[n x list] > repeated
  (n.lt 1).if list (Q.repeated (n.minus 1) x (Q.lists.cons x list)) > @
[list] > final
  (list.size.eq 1).if (list.first) (Q.final (list.rest)) > @
[n x] > nested
  (n.lt 1).if x (Q.opened (Q.nested (n.minus 1) (Q.box x))) > @
[closed] > opened
  closed.held > @
[n x] > wrapped
  (n.lt 1).if x (Q.wrapped (n.minus 1) (Q.plain x)) > @
[n a b] > swapped
  (n.lt 1).if a (Q.swapped (n.minus 1) b a) > @
[f x] > twice
  f (f x) > @
[a b] > latter
  b > @
";

struct Generator {
    random: Rng,
    version: &'static str,
}

impl Generator {
    /// An expression that gives a record, and can stand as an argument.
    fn record(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return format!("(Q.r{} 1)", self.random.usize(..RECORDS));
        };
        let (a, b, n) = (self.record(depth), self.record(depth / 2), self.random.u8(..4));
        let function = self.random.choice(["Q.same", "Q.plain", "Q.heavy"]).unwrap();
        let (list, map) = match self.version {
            "0.28.14" => (
                format!("(QQ.collections.list (* {a} {b}))"),
                format!("(((QQ.collections.map (*)).with 1 {a}).found 1).at 0"),
            ),
            "0.57.2" => (
                format!("(QQ.structs.list (* {a} {b}))"),
                format!("(((QQ.structs.map *).with 1 {a}).found 1).get"),
            ),
            _ => (format!("(* {a} {b})"), format!("(((map *).with 1 {a}).found 1).get")),
        };
        let text = match self.random.u8(..16) {
            0 => format!("{function} {a}"),
            1 => format!("((Q.box {a}).turned ({function})).held"),
            2 => format!("({n}.lt 2).if {a} {b}"),
            3 => format!("(* {a} {b}).at ({}.plus 0)", n % 2),
            4 => format!("({list}.mapped ({function})).at {}", n % 2),
            5 => format!("{list}.reduced {b} (Q.latter)"),
            6 => format!("Q.final (Q.repeated {n} {a} (Q.lists.cons {b} (Q.lists.nil)))"),
            7 => format!("(Q.repeated {n} {a} (Q.lists.cons {b} (Q.lists.nil))).first"),
            8 => format!("Q.nested {n} {a}"),
            9 => format!("Q.wrapped {n} {a}"),
            10 => format!("Q.swapped {n} {a} {b}"),
            11 => format!("Q.twice ({function}) {a}"),
            12 => format!("Q.shadow {a} 5"),
            13 => format!("((* {a}).with {b}).at {}", n % 2),
            14 => format!("{a}.twin"),
            _ => map,
        };
        // A group that ends in a dot is closed already, but for classic EO.
        let is_closed = [".held", ".first", ".twin", ".get"].iter().any(|end| text.ends_with(end));
        if is_closed && self.version != "0.28.14" { text } else { format!("({text})") }
    }

    fn files(&mut self) -> Vec<(String, String)> {
        let is_explicit = self.version == "0.63.5";
        let tools = TOOLS
            .replace("@.", if is_explicit { "^." } else { "" })
            .replace('%', if is_explicit { "^ " } else { "" });
        let mut texts: Vec<String> = tools.replace("\n[", "\n\0[").split('\0').map(str::to_owned).collect();
        for number in 0..RECORDS {
            let attrs: String = NAMES.iter().map(|name| format!("  seed > {name}\n")).collect();
            texts.push(format!(
                "[seed] > r{number}\n{attrs}  Q.r{} seed > twin\n",
                self.random.usize(..RECORDS)
            ));
        }
        let mut app = String::from("[] > app\n");
        for number in 0..4 {
            let (record, name) = (self.record(3), self.random.choice(NAMES).unwrap());
            app += &format!("  {record}.{name} > n{number}\n");
        }
        texts.push(app + "  ((n0.plus n1).plus n2).plus n3 > @\n");
        let named =
            |text: String| (format!("{}.eo", text.lines().next().unwrap().rsplit(' ').next().unwrap()), text);
        // Only a classic argument needs parentheses around its dots.
        let paths =
            ["Q.same", "Q.plain", "Q.heavy", "Q.latter", "Q.lists.nil", "list.first", "list.rest", "*"];
        let paths = paths.into_iter().filter(|_| self.version != "0.28.14");
        let bare =
            |text: String| paths.clone().fold(text, |text, path| text.replace(&format!("({path})"), path));
        texts.into_iter().map(bare).map(named).collect()
    }
}

#[test]
fn the_answer_at_each_dot_that_runs_has_the_attribute_that_was_taken() {
    let (mut ran, mut unknown, mut finished) = (0, 0, 0);
    let rounds = eo_testing::rounds(24);
    for seed in 0..rounds {
        let version = ["0.28.14", "0.57.2", "0.62.1", "0.63.5"][seed as usize % 4];
        let (files, folder) =
            (Generator { random: Rng::with_seed(seed), version }.files(), tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
        let mut overrides = Overrides::default();
        overrides.dialect = version.parse().ok();
        let mut db = Database::new(overrides);
        db.load(&[folder.path()]);
        let (app, text) = (db.file(&folder.path().join("app.eo")).unwrap(), &files[files.len() - 1].1);
        let program =
            Runnable::new(&db, app).unwrap_or_else(|_| panic!("{text}{:?}", app.blocking_errors(&db)));
        let mut runner =
            Runner::new(&program, Host::sandbox(&Capture::default()), Limits::sandbox()).recording();
        let has_finished = runner.run(&program.main().unwrap(), &[]).is_ok();
        let mut answers = Answers::default();
        runner.answers().into_iter().for_each(|it| answers.entry(it.dot).or_default().push(it));
        let score = corpus::score(&db, &answers);
        assert!(score.wrong.is_empty(), "seed {seed}, {version}: {:#?}\n{text}", score.wrong);
        let all = db.files().into_iter().flat_map(|file| file.diagnostics(&db));
        let errors =
            Vec::from_iter(all.filter(|it| it.category == Category::Shape && it.severity == Severity::Error));
        assert!(!has_finished || errors.is_empty(), "seed {seed}, {version}: {errors:#?}\n{text}");
        (ran, unknown, finished) =
            (ran + score.ran, unknown + score.unknown.len(), finished + u64::from(has_finished));
    }
    println!("{finished} of {rounds} programs finished; {ran} dots ran, and {unknown} are not known");
    assert!(finished * 2 > rounds && unknown * 50 <= ran);
}
