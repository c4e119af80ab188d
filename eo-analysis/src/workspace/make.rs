//! The version that a makefile gives to `eoc --parser`, read as GNU make reads it. Nothing is run.

use std::path::{Path, PathBuf};

use eo_syntax::Version;
use rustc_hash::FxHashMap;

use super::pin::{Place, Reader, release};

/// In the order in which make tries them.
const NAMES: [&str; 3] = ["GNUmakefile", "makefile", "Makefile"];

/// Stands for text that only running make would tell.
const UNKNOWN: &str = "\u{FFFD}";

/// How deep references and included files may nest, and how much text they may come to.
const MAX_DEPTH: usize = 32;
const MAX_WORK: usize = 4 << 20;

/// The version, and the makefile in `folder` that leads to it.
pub(super) fn pin(folder: &Path, reader: &mut Reader) -> Option<(Version, PathBuf)> {
    let (versions, path) = versions(folder, reader, &["--parser"])?;
    Some((*versions.first()?, path))
}

/// Where the makefiles spell the versions of the parser and of the library: each word that, when it is changed,
/// changes one of them. If one is not spelled out, the makefile's own path stands for them all.
pub(super) fn places(folder: &Path) -> Result<Vec<Place>, PathBuf> {
    const OTHER: Version = Version(0, 9999, 0);
    let read = |reader: &mut Reader| versions(folder, reader, &["--parser", "--home-tag"]);
    let mut reader = Reader::default();
    let Some((found, makefile)) = read(&mut reader) else { return Ok(Vec::new()) };
    let changed = |places: &[Place]| {
        let mut reader = Reader { texts: Place::moved(places, OTHER), ..Reader::default() };
        read(&mut reader).unwrap_or_default().0
    };
    let mut places = Vec::new();
    for path in reader.consulted.clone() {
        let text = reader.text(&path).unwrap_or_default();
        let mut start = 0;
        for piece in text.split_inclusive(|it: char| !it.is_ascii_digit() && it != '.') {
            let word = piece.trim_end_matches(|it: char| !it.is_ascii_digit() && it != '.');
            let version = release(word).filter(|version| found.contains(version));
            let place = version.map(|version| Place {
                path: path.clone(),
                range: start..start + word.len(),
                version,
            });
            places.extend(place.filter(|place| changed(std::slice::from_ref(place)).contains(&OTHER)));
            start += piece.len();
        }
    }
    if changed(&places).iter().all(|&version| version == OTHER) { Ok(places) } else { Err(makefile) }
}

/// What the commands give to these flags, in order, and the makefile in `folder` that leads to it.
fn versions(folder: &Path, reader: &mut Reader, flags: &[&str]) -> Option<(Vec<Version>, PathBuf)> {
    // Where letter case does not count, two of the names lead to one file, so the folder is asked.
    let is_listed = |name: &&&str| {
        let entries = || std::fs::read_dir(folder).into_iter().flatten().flatten();
        reader.exists(&folder.join(name)) && entries().any(|entry| entry.file_name() == **name)
    };
    let path = folder.join(NAMES.iter().find(is_listed)?);
    let (variables, commands) = Default::default();
    let mut make = Make { folder, reader, variables, commands, work: 0 };
    make.read(&path, true, 0);
    // A variable may hold the command although no recipe here uses it.
    let mut names: Vec<String> = make.variables.keys().map(|name| format!("$({name})")).collect();
    names.sort();
    let commands = std::mem::take(&mut make.commands).into_iter().chain(names);
    Some((commands.flat_map(|command| make.versions_in(&command, flags)).collect(), path))
}

struct Make<'a> {
    folder: &'a Path,
    reader: &'a mut Reader,
    variables: FxHashMap<String, Variable>,
    /// The lines of the recipes, which are expanded once all is read.
    commands: Vec<String>,
    work: usize,
}

struct Variable {
    text: String,
    /// Set with `:=`, so its text is not expanded again.
    expanded: bool,
    /// Set with `override`, so a plain assignment leaves it alone.
    overriding: bool,
}

/// An open conditional. `None` is an answer that only running make would tell.
struct Conditional {
    holds: Option<bool>,
    /// Whether this branch or an earlier one is taken.
    settled: Option<bool>,
}

impl Make<'_> {
    fn read(&mut self, path: &Path, surely: bool, depth: usize) {
        let Some(text) = self.reader.text(path).filter(|text| self.afford(text.len(), depth)) else { return };
        let text = text.replace("\r\n", "\n").replace("\\\n", " ");
        let (mut lines, mut open, mut in_rule) = (text.lines(), Vec::<Conditional>::new(), false);
        while let Some(whole) = lines.next() {
            let skipped = open.iter().any(|it| it.holds == Some(false));
            let surely = surely && open.iter().all(|it| it.holds.is_some());
            let prefix = self.variables.get(".RECIPEPREFIX").and_then(|it| it.text.chars().next());
            if let Some(command) = whole.strip_prefix(prefix.unwrap_or('\t')).filter(|_| in_rule) {
                self.commands.extend((!skipped).then(|| command.to_owned()));
                continue;
            }
            let (line, overriding) = without_modifiers(without_comment(whole));
            let (word, rest) = first_word(line);
            let is_name = ["=", ":=", "::=", "?=", "+=", "!="].iter().any(|sign| rest.starts_with(sign));
            match if is_name { "" } else { word } {
                "ifeq" | "ifneq" | "ifdef" | "ifndef" if open.len() < MAX_DEPTH => {
                    let holds = self.holds(line);
                    open.push(Conditional { holds, settled: holds });
                }
                "else" => {
                    let own = if rest.is_empty() { Some(true) } else { self.holds(rest) };
                    let Some(last) = open.last_mut() else { continue };
                    (last.holds, last.settled) = match (last.settled, own) {
                        (Some(true), _) | (_, Some(false)) => (Some(false), last.settled),
                        (Some(false), _) => (own, own),
                        (None, _) => (None, own),
                    };
                }
                "endif" => drop(open.pop()),
                "define" => {
                    let body: Vec<&str> =
                        lines.by_ref().take_while(|it| first_word(it).0 != "endef").collect();
                    let sign = if rest.trim_end().ends_with('=') { "" } else { "=" };
                    if !skipped {
                        self.assign(&format!("{rest}{sign}{}", body.join("\n")), overriding, surely);
                    }
                }
                _ if skipped || line.is_empty() => {}
                "undefine" => drop(self.variables.remove(rest.trim())),
                "include" | "-include" | "sinclude" => {
                    for name in self.expand(rest, 0).split_whitespace() {
                        self.read(&self.folder.join(name), surely, depth + 1);
                    }
                }
                _ => {
                    in_rule = !self.assign(line, overriding, surely);
                    let recipe = outside_references(line).find(|&(_, c)| c == ';').filter(|_| in_rule);
                    self.commands.extend(recipe.map(|(at, _)| line[at + 1..].to_owned()));
                    if in_rule && recipe.is_none() {
                        self.assign_for_target(line);
                    }
                }
            }
        }
    }

    /// `target: NAME = value`. It counts where the variable has no other value.
    fn assign_for_target(&mut self, rule: &str) {
        let Some((_, rest)) = rule.split_once(':') else { return };
        let Some((name, value)) = without_modifiers(rest).0.split_once('=') else { return };
        self.assign(&format!("{}?={value}", name.trim_end_matches([':', '?', '+'])), false, true);
    }

    /// Whether the line is an assignment.
    fn assign(&mut self, line: &str, overriding: bool, surely: bool) -> bool {
        let Some((at, _)) = outside_references(line).find(|&(_, c)| c == '=') else { return false };
        let name = line[..at].trim_end_matches([':', '?', '+', '!']);
        if outside_references(name).any(|(_, c)| c == ':') {
            return false;
        }
        let (sign, value) = (&line[name.len()..at], line[at + 1..].trim_start());
        let name = self.expand(name.trim(), 0);
        let old = self.variables.get(&name);
        if old.is_some_and(|old| sign == "?" || old.overriding && !overriding) {
            return true;
        }
        let (old, was_expanded) = (old.map(|old| old.text.clone()), old.is_some_and(|old| old.expanded));
        let expanded = sign.starts_with([':', '!']) || sign == "+" && was_expanded;
        let mut text = if expanded { self.expand(value, 0) } else { value.to_owned() };
        match old {
            _ if sign == "!" => text = self.call("shell", &text),
            Some(old) if !self.afford(old.len(), 0) => return true,
            Some(old) if sign == "+" => text = format!("{old} {text}"),
            // Either value may be the one, so only the words that both have are known.
            Some(old) if !surely => {
                let known = |word| if old.split_whitespace().any(|own| own == word) { word } else { UNKNOWN };
                text = text.split_whitespace().map(known).collect::<Vec<_>>().join(" ");
            }
            _ => {}
        }
        self.variables.insert(name, Variable { text, expanded, overriding });
        true
    }

    fn holds(&mut self, condition: &str) -> Option<bool> {
        let (word, rest) = first_word(condition.trim_end());
        if let "ifdef" | "ifndef" = word {
            let name = self.expand(rest, 0);
            let text = self.variables.get(name.trim()).map_or("", |variable| &variable.text);
            return (text != UNKNOWN).then_some(text.is_empty() == (word == "ifndef"));
        }
        let (left, right) = match rest.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            Some(both) => {
                let (at, _) = outside_references(both).find(|&(_, c)| c == ',')?;
                (both[..at].trim_end(), both[at + 1..].trim_start())
            }
            None => {
                let mut parts = rest.split(['"', '\'']);
                (parts.nth(1)?, parts.nth(1)?)
            }
        };
        let (left, right) = (self.expand(left, 0), self.expand(right, 0));
        (!left.contains(UNKNOWN) && !right.contains(UNKNOWN)).then_some((left == right) == (word == "ifeq"))
    }

    fn afford(&mut self, work: usize, depth: usize) -> bool {
        self.work += work + 1;
        self.work < MAX_WORK && depth < MAX_DEPTH
    }

    fn expand(&mut self, mut text: &str, depth: usize) -> String {
        if !self.afford(text.len(), depth) {
            return UNKNOWN.to_owned();
        }
        let mut result = String::new();
        while let Some((before, after)) = text.split_once('$') {
            result.push_str(before);
            let reference;
            (reference, text) = split_reference(after);
            if reference == "$" {
                result.push('$');
                continue;
            }
            let reference = self.expand(reference, depth + 1);
            let variable = self.variables.get(&reference).map(|it| (it.text.clone(), it.expanded));
            result.push_str(&match (variable, reference.split_once([' ', '\t'])) {
                (Some((text, true)), _) if self.afford(text.len(), depth) => text,
                (Some((text, _)), _) => self.expand(&text, depth + 1),
                (None, Some((function, arguments))) => self.call(function, arguments),
                (None, None) if reference.contains(':') => UNKNOWN.to_owned(),
                (None, None) => String::new(),
            });
        }
        result + text
    }

    /// The functions by which a version is usually fetched.
    fn call(&mut self, function: &str, arguments: &str) -> String {
        let mut file = |name: &str| self.reader.text(&self.folder.join(name.trim()));
        let text = match function {
            "strip" => Some(arguments.to_owned()),
            "or" => Some(arguments.split(',').find(|it| !it.trim().is_empty()).unwrap_or("").to_owned()),
            "file" => arguments.trim().strip_prefix('<').and_then(file),
            "shell" => arguments.trim().strip_prefix("cat ").and_then(&mut file),
            // The arguments are not put in, but the body may spell the version out.
            "call" => {
                let name = arguments.split(',').next().unwrap_or_default().trim();
                self.variables.contains_key(name).then(|| self.expand(&format!("$({name})"), MAX_DEPTH / 2))
            }
            _ => None,
        };
        text.filter(|text| self.afford(text.len(), 0))
            .map_or(UNKNOWN.to_owned(), |text| text.trim().to_owned())
    }

    fn versions_in(&mut self, command: &str, flags: &[&str]) -> Vec<Version> {
        let mut versions = Vec::new();
        for line in self.expand(command, 0).lines() {
            let words = line.trim_start_matches(['@', '-', '+', ' ', '\t']).split_whitespace();
            let code = words.take_while(|word| !word.starts_with('#'));
            let words = code.flat_map(|word| word.split(['=', ';', '&', '|', ')']));
            let words: Vec<&str> = words.map(|word| word.trim_matches(['"', '\''])).collect();
            for pair in words.windows(2).filter(|pair| flags.contains(&pair[0])) {
                // The shell sees the variables that make exports.
                let value = match pair[1].strip_prefix('$') {
                    Some(name) => self.expand(&format!("$({})", name.trim_matches(['{', '}'])), 0),
                    None => pair[1].to_owned(),
                };
                versions.extend(release(value.trim()));
            }
        }
        versions
    }
}

/// The name that follows a `$`, and the text after it.
fn split_reference(text: &str) -> (&str, &str) {
    let (open, close) = match text.chars().next() {
        Some('(') => ('(', ')'),
        Some('{') => ('{', '}'),
        first => return text.split_at(first.map_or(0, char::len_utf8)),
    };
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    });
    end.map_or((&text[1..], ""), |end| (&text[1..end], &text[end + 1..]))
}

/// The characters that are in no `$(…)`, with their offsets.
fn outside_references(line: &str) -> impl Iterator<Item = (usize, char)> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let (at, first) = (line.len() - rest.len(), rest.chars().next()?);
        rest = if first == '$' { split_reference(&rest[1..]).1 } else { &rest[first.len_utf8()..] };
        Some((at, first))
    })
}

fn without_comment(line: &str) -> &str {
    let comment = outside_references(line).find(|&(at, c)| c == '#' && !line[..at].ends_with('\\'));
    comment.map_or(line, |(at, _)| &line[..at])
}

/// The line less `export` and its like, and whether `override` was among them.
fn without_modifiers(mut line: &str) -> (&str, bool) {
    let mut overriding = false;
    while let (word @ ("export" | "unexport" | "override" | "private"), rest) = first_word(line) {
        (line, overriding) = (rest, overriding || word == "override");
    }
    (line.trim_start(), overriding)
}

fn first_word(line: &str) -> (&str, &str) {
    let line = line.trim_start();
    line.split_once([' ', '\t']).map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}
