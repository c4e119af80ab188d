//! Seeded projects in which a few names mean many things: packages, aliases, globals, the objects of
//! a package, and the attributes of formations one inside another.

use eo_syntax::{Feature, Version};
use fastrand::Rng;

const NAMES: [&str; 6] = ["pi", "e", "shop", "lib", "x", "item"];

/// The paths and texts of a project of that version. Each file's object is a number that needs no arguments.
pub fn shadowing_project(seed: u64, version: Version) -> Vec<(String, String)> {
    let mut random = Rng::with_seed(seed);
    let mut paths: Vec<(&str, &str)> =
        vec![("", "item"), ("", "x"), ("shop", "pi"), ("shop", "lib"), ("shop", "item")];
    paths.extend([("shop", "e"), ("lib", "pi"), ("lib", "x"), ("lib", "shop")]);
    random.shuffle(&mut paths);
    paths.truncate(5);
    paths.push(("shop", "main"));
    let file = |(index, &(package, name)): (usize, &(&str, &str))| {
        let (earlier, all) = (&paths[..index], &paths[..]);
        let mut writer = Writer {
            random: random.fork(),
            version,
            earlier,
            all,
            package,
            name,
            aliases: Vec::new(),
            scopes: Vec::new(),
        };
        (format!("{package}/{name}.eo").trim_start_matches('/').to_owned(), writer.file())
    };
    paths.iter().enumerate().map(file).collect()
}

struct Writer<'a> {
    random: Rng,
    version: Version,
    /// The objects that this one may use, so that no value needs itself.
    earlier: &'a [(&'a str, &'a str)],
    all: &'a [(&'a str, &'a str)],
    package: &'a str,
    name: &'a str,
    aliases: Vec<(&'a str, String)>,
    scopes: Vec<Scope<'a>>,
}

struct Scope<'a> {
    declared: Vec<&'a str>,
    /// Those that are written already, and whether each is a handle.
    usable: Vec<(&'a str, bool)>,
}

fn dotted((package, name): (&str, &str)) -> String {
    format!("{package}.{name}").trim_start_matches('.').to_owned()
}

impl<'a> Writer<'a> {
    fn file(&mut self) -> String {
        let mut header = String::new();
        for &(package, name) in self.earlier.iter().filter(|(package, _)| !package.is_empty()) {
            let alias = if self.random.bool() { name } else { NAMES[self.random.usize(..NAMES.len())] };
            if self.random.u8(..3) == 0 && self.aliases.iter().all(|(taken, _)| *taken != alias) {
                header += &format!("+alias {alias} {package}.{name}\n");
                self.aliases.push((alias, dotted((package, name))));
            }
        }
        if !self.package.is_empty() {
            header += &format!("+package {}\n", self.package);
        }
        let gap = if header.is_empty() { "" } else { "\n" };
        format!("{header}{gap}{}", self.formation(self.name, 0))
    }

    fn formation(&mut self, name: &str, depth: usize) -> String {
        let mut declared = NAMES.to_vec();
        self.random.shuffle(&mut declared);
        declared.truncate(self.random.usize(..4));
        self.scopes.push(Scope { declared: declared.clone(), usable: Vec::new() });
        let mut lines = Vec::new();
        for attr in declared {
            let is_formation = depth < 2 && self.random.u8(..3) == 0;
            let is_handle = !is_formation && self.version.has(Feature::Handles) && self.random.u8(..4) == 0;
            lines.push(match is_formation {
                true => self.formation(attr, depth + 1),
                false => self.line(&format!("{} {attr}", if is_handle { ">>" } else { ">" }), depth + 1),
            });
            self.scopes[depth].usable.push((attr, is_handle));
        }
        lines.push(self.line("> @", depth + 1));
        self.random.shuffle(&mut lines);
        self.scopes.pop();
        let receiver = if depth > 0 && self.version.has(Feature::DeclaredReceivers) { "^" } else { "" };
        format!("{}[{receiver}] > {name}\n{}", "  ".repeat(depth), lines.concat())
    }

    /// Weighted, so that no two operands can trade places unnoticed.
    fn line(&mut self, naming: &str, depth: usize) -> String {
        let (indent, left, right) = ("  ".repeat(depth), self.operand(), self.operand());
        match self.random.u8(..4) {
            0 => format!("{indent}{left} {naming}\n"),
            1 => format!("{indent}plus. {naming}\n{indent}  {left}\n{indent}  {right}.times 3\n"),
            _ => format!("{indent}{left}.plus ({right}.times 7) {naming}\n"),
        }
    }

    fn operand(&mut self) -> String {
        let mut choices = vec![self.random.u32(1..1000).to_string()];
        let is_declared =
            |name: &str, scopes: &[Scope]| scopes.iter().any(|scope| scope.declared.contains(&name));
        for (level, scope) in self.scopes.iter().enumerate() {
            let hops = self.scopes.len() - 1 - level;
            for &(name, is_handle) in &scope.usable {
                let needs_parents = hops > 0 && !is_handle && self.version.has(Feature::ExplicitParents);
                if !needs_parents && !is_declared(name, &self.scopes[level + 1..]) {
                    choices.push(name.to_owned());
                }
                // Before the parent was fixed, a decorator would move it.
                if hops == 0 || self.version.has(Feature::FixedParent) {
                    choices
                        .push(format!("{}{name}", if hops == 0 { "$.".into() } else { "^.".repeat(hops) }));
                }
            }
        }
        let is_free = |name: &str| !is_declared(name, &self.scopes) && name != self.name;
        let is_unaliased = |name: &str| is_free(name) && self.aliases.iter().all(|(alias, _)| *alias != name);
        let has_siblings = self.version.has(Feature::PackageScope) && !self.package.is_empty();
        for &(package, name) in self.earlier {
            let path = dotted((package, name));
            let first = path.split('.').next().unwrap_or_default();
            let is_hidden = has_siblings && self.all.contains(&(self.package, first));
            if is_unaliased(first) && !is_hidden && !self.version.has(Feature::OrgEolangPrefix) {
                choices.push(path.clone());
            }
            if has_siblings && package == self.package && is_unaliased(name) {
                choices.push(name.to_owned());
            }
            choices.push(format!("Q.{path}"));
        }
        choices.extend(
            self.aliases.iter().filter(|(alias, _)| is_free(alias)).map(|(alias, _)| alias.to_string()),
        );
        if !self.version.has(Feature::OrgEolangPrefix) && self.version.has(Feature::PackageMethods) {
            choices.extend(["Q.pi".to_owned(), "Q.e".to_owned()]);
        }
        choices.swap_remove(self.random.usize(..choices.len()))
    }
}
