//! Random programs of several files, for any version, that look at the objects which the machine leaves out.
//!
//! Their records have attributes that are named as those of the library's own operations. Results pass
//! through free attributes, tuples, loops and other files before those, `^` or `@` are taken, and objects
//! with effects are copied as arguments. Every object that they make is a number in the end, and is printed.

use std::collections::BTreeSet;
use std::path::Path;

use eo_analysis::Database;
use eo_syntax::{Profile, Rule, Version};
use fastrand::Rng;

use crate::programs::Maker;

/// `N` is a number, `R` a record, `P` the result of an operation on a number, `L` a tuple of records,
/// `F` a function of one number, and `E` an effect. `{one}` and `{two}` are the attributes of a record.
const RULES: [(char, &str); 7] = [
    (
        'N',
        "1|2|3|5|8
         R|R.{one}|R.{two}|first R|second R|first R|second R|P|P|parent P|P.^|operand P|inner P|inner R|(inner (box R)).{one}
         B.if N N|same N|loud N|loud N|twice F|twice F|once F N|partly add N|L.length|folded L|carried 12 P|(holder P).held.^
         operand ((* P P).at 1)|parent (same P).@|hot R|{seq} E N{end}",
    ),
    ('P', "(1.plus 2)|(4.times 2)\nN.plus N|N.plus N|N.times N|N.minus N|N.plus (loud N)|(holder P).held"),
    (
        'R',
        "(cell 7 0)|(cell 8 9)
         cell N N|cell N N|cell R R|cell (loud N) N|B.if R R|B.if R R|L.at I|L.at I|{seq} E R{end}|same R|box R|(holder R).held
         carried 2 R|carried 12 R|{switch}",
    ),
    ('I', "0|1\n0.plus I|B.if 0 1|loud I"),
    ('B', "(1.lt 2)|(2.lt 1)\nN.lt N|N.gt N|N.eq N|B.and B|B.or B|B.not|{seq} E B{end}"),
    (
        'L',
        "(* (cell 1 2) (cell 3 4))
         * R R|* R R|* (loud R) R R|* (loud R) R{filler}|L.with R|{lists}",
    ),
    ('E', "(stdout \"e\")\nN|show N|show N|L.at I"),
];

const FUNCTIONS: &str = "(add 1)\nadd N|add (loud N)|add R|picked L|picked L";

/// The objects that all programs share, each in a file of its own. Most official runtimes take a
/// second application of an object only with labels.
const KIT: [(&str, &str); 14] = [
    ("once", "[action given] > once\n  action given:late > @"),
    ("same", "[given] > same\n  given > @"),
    ("box", "[content] > box\n  content > @"),
    ("holder", "[held] > holder\n  0 > @"),
    ("parent", "[given] > parent\n  given.^ > @"),
    ("inner", "[given] > inner\n  given.@ > @"),
    ("operand", "[given] > operand\n  given.x > @"),
    ("add", "[early late] > add\n  early.plus late > @"),
    ("picked", "[items late] > picked\n  late.plus (items.at 0) > @"),
    ("twice", "[action] > twice\n  (action 1:late).plus (action 2:late) > @"),
    ("partly", "[action given] > partly\n  given.plus (twice (action given)) > @"),
    ("loud", "[given] > loud\n  {seq} (stdout \"!\") given{end} > @"),
    ("carried", "[turns given] > carried\n  (turns.gt 0).if (carried (turns.minus 1) given) given > @"),
    (
        "show",
        "[given] > show\n  (0.plus given).as-bytes > bits!\n  stdout ((letters (bits.right 4)).concat (letters bits)){text} > @\n  \
         [word] > letters\n    (word.and 0F-0F-0F-0F-0F-0F-0F-0F).or 40-40-40-40-40-40-40-40 > @",
    ),
];

/// The objects that each program has its own of.
const OWN: [(&str, &str); 5] = [
    ("cell", "[{one} {two}] > cell\n  ({one}.times 10).plus {two} > @"),
    ("first", "[given] > first\n  given.{one} > @"),
    ("second", "[given] > second\n  given.{two} > @"),
    ("folded", "[items] > folded\n  {folded} > @\n  [total item] > step\n    item.{one}.plus total > @"),
    (
        "hot",
        "[given] > hot\n  summed 4 (* given (cell 6 4)) > @\n  [{receiver}turns items] > summed\n    \
         (turns.gt 0).if ((first (items.at 0)).plus ({outer}summed (turns.minus 1) items)) 0 > @",
    ),
];

/// Writes the programs of one version into a folder.
pub struct Writer {
    version: Version,
    /// The attributes of the library's operations and of its objects that choose.
    names: Vec<String>,
    /// The paths of the library's objects that the programs name.
    library: Vec<(&'static str, String)>,
    /// What stands for each hole of the templates.
    holes: Vec<(&'static str, String)>,
}

impl Writer {
    pub fn new(version: Version) -> Writer {
        let (db, profile) = (Database::default(), Profile::of(version));
        let path = |name: &'static str| {
            let paths = db.library_objects(version).filter_map(|object| object.path.as_ref());
            let mut paths = paths.filter(|path| path.rsplit('.').next() == Some(name));
            Some((name, paths.next()?.to_string()))
        };
        // The official runtimes of late classic EO have no `list`.
        let is_classic = profile.follows(Rule::SharedObjects);
        let list = path("list").filter(|_| !is_classic || version <= Version::CLASSIC);
        let (lists, folded) = match &list {
            _ if profile.follows(Rule::PackageMethods) => {
                ("L.mapped same|L.front 2|L.concat L|L.withi 0 R", "items.reduced 0 step")
            }
            Some(_) => ("(list L).mapped same|(list L).concat L", "(list items).reduced 0 step"),
            None => ("L.with R", "step 0 (items.at 1)"),
        };
        let gathers = profile.follows(Rule::SpreadArguments);
        let holes = [
            ("{seq}", if gathers { "seq" } else { "seq (*" }),
            ("{end}", if gathers { "" } else { ")" }),
            ("{text}", if is_classic { ".as-string" } else { "" }),
            ("{switch}", if is_classic { "same R" } else { "switch (* (* B R) (* (1.lt 2) R))" }),
            ("{filler}", &" 1".repeat(70)),
            ("{lists}", lists),
            ("{folded}", folded),
            ("{outer}", if is_classic { "" } else { "^." }),
            ("{receiver}", if profile.follows(Rule::MethodsGetParent) { "^ " } else { "" }),
        ];
        let holes = holes.into_iter().map(|(hole, text)| (hole, text.into())).collect();
        Writer {
            version,
            names: operands(&db, version),
            library: [path("stdout"), list].into_iter().flatten().collect(),
            holes,
        }
    }

    /// Writes the settings and the shared objects.
    pub fn prepare(&self, folder: &Path) {
        std::fs::write(folder.join("eo.toml"), format!("dialect = \"{}\"\n", self.version)).unwrap();
        for (name, text) in KIT {
            self.write(folder, "kit", name, &self.filled(text));
        }
    }

    /// Writes the program `p{seed}.main`, and gives the text of its main object.
    pub fn program(&self, folder: &Path, seed: u64) -> String {
        let mut rng = Rng::with_seed(seed);
        let (package, mut names) = (format!("p{seed}"), self.names.clone());
        rng.shuffle(&mut names);
        let named = |text: &str| self.filled(text).replace("{one}", &names[0]).replace("{two}", &names[1]);
        let rules =
            RULES.iter().chain(&[('F', FUNCTIONS)]).map(|&(kind, text)| (kind, named(text))).collect();
        let mut maker = Maker::new(rules, Profile::of(self.version).follows(Rule::SharedObjects), rng);
        let attributes = maker.attributes("NPRRLF", &["{value} > {name}"], "  ");
        let steps: Vec<String> = (0..3).map(|_| format!("(show {})", maker.operand('N', 3))).collect();
        let main = self.filled(&format!("[] > main\n  {{seq}} {}{{end}} > @\n{attributes}", steps.join(" ")));
        for (name, text) in
            OWN.map(|(name, text)| (name, named(text))).into_iter().chain([("main", main.clone())])
        {
            // Each file costs the official compiler a second.
            if main.contains(name) || name == "cell" || name == "first" && main.contains("hot") {
                self.write(folder, &package, name, &text);
            }
        }
        format!("{}\n{main}", named(OWN[0].1))
    }

    fn filled(&self, text: &str) -> String {
        self.holes.iter().fold(text.into(), |text: String, (hole, filling)| text.replace(hole, filling))
    }

    /// Writes one object with an alias for each other that it names.
    pub fn write(&self, folder: &Path, package: &str, name: &str, text: &str) {
        let mut words =
            text.split([' ', '(', ')', '\n']).map(|word| word.split('.').next().unwrap_or_default());
        let words: BTreeSet<&str> = words.by_ref().filter(|&word| word != name).collect();
        let shared = KIT.iter().map(|it| (it.0, format!("kit.{}", it.0)));
        let own = OWN.iter().map(|it| (it.0, format!("{package}.{}", it.0)));
        let paths = shared.chain(own).chain(self.library.iter().cloned());
        let paths: BTreeSet<String> =
            paths.filter(|it| words.contains(it.0) && it.1.contains('.')).map(|it| it.1).collect();
        let aliases: String = paths.iter().map(|path| format!("+alias {path}\n")).collect();
        // Some official parsers demand a long comment on each named formation.
        let is_commented = (Version(0, 35, 0)..Version(0, 60, 0)).contains(&self.version);
        let line =
            |line: &str| match line.trim_start().starts_with('[') && line.contains("] > ") && is_commented {
                true => format!(
                    "{}# {}\n{line}\n",
                    &line[..line.find('[').unwrap()],
                    "An object that has been generated. ".repeat(2).trim_end()
                ),
                false => format!("{line}\n"),
            };
        std::fs::create_dir_all(folder.join(package)).unwrap();
        let body: String = text.lines().map(line).collect();
        std::fs::write(
            folder.join(format!("{package}/{name}.eo")),
            format!("{aliases}+package {package}\n\n{body}"),
        )
        .unwrap();
    }
}

/// The names of the attributes of the library's formations for `plus`, `if`, `at` and the like.
fn operands(db: &Database, version: Version) -> Vec<String> {
    let mut names = BTreeSet::new();
    let owners = ["number", "int", "bool", "true", "tuple", "array", "seq", "switch", "while"];
    let is_owner =
        |id: &str| owners.contains(&id.trim_start_matches("org.eolang.")) || id == "org.eolang.seq-of-tuple";
    for object in db.library_objects(version).filter(|object| is_owner(&object.id)) {
        let module = object.file.module(db);
        let is_chosen = |formation| {
            let name = module.attrs.values().find(|attr| attr.value() == Some(formation)).map(|it| &*it.name);
            name.is_none_or(|name| ["plus", "if", "at", "with", "seq", "switch", "while"].contains(&name))
        };
        let attrs = module.attrs.values().filter(|attr| attr.owner != module.root && is_chosen(attr.owner));
        names.extend(
            attrs.filter(|attr| !attr.anonymous && attr.name != "@").map(|attr| attr.name.to_string()),
        );
    }
    names.into_iter().collect()
}
