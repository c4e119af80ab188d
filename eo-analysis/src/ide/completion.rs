//! What may be typed at the cursor. The context is read from the text, which is half typed.

mod metas;
mod receiver;

use eo_syntax::{Edit, Expr, ExprId, Feature, Kind, TextRange, TextSize};
use rustc_hash::FxHashSet;

use super::assists::aliases::add_alias;
use super::documentation::{declaration, documentation, is_older_name, parameter};
use super::markup::Markup;
use super::navigation::conforming;
use super::semantics::{Member, Receiver};
use super::source::{Definition, Source, joined, split};
use super::symbols::SymbolKind;
use crate::{Db, File};

/// A screenful. The list is marked incomplete, so each further letter brings the next ones.
const MOST_IMPORTS: usize = 16;
/// How many objects are taken for an argument of which only the uses are known.
const MOST_CANDIDATES: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completions {
    /// The text that any of them replaces.
    pub range: TextRange,
    /// Best first.
    pub items: Vec<Completion>,
    /// More letters may bring others: the objects of other packages are offered by their first letters.
    pub is_incomplete: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// The object or package that it comes from.
    pub origin: String,
    pub documentation: Markup,
    /// The label and its arguments, with tab stops such as `${1:x}`.
    pub snippet: Option<String>,
    /// The `+alias` that it needs.
    pub alias: Option<Edit>,
    pub is_deprecated: bool,
}

pub fn completions(db: &dyn Db, file: File, offset: TextSize) -> Completions {
    let source = Source::new(db, file);
    let before = source.before(offset);
    if before.starts_with('+') && !before.contains('>') {
        return metas::complete(source, offset);
    }
    let lead = before.trim_end_matches(is_name_character);
    let typed = before[lead.len()..].trim_start_matches(|c: char| !c.is_alphanumeric());
    let lead = &before[..before.len() - typed.len()];
    let range = TextRange::new(offset - TextSize::of(typed), offset);
    let mut list = List { source, items: Vec::new(), seen: FxHashSet::default(), offset, starts_line: false };
    if is_in_text(source, offset) || typed.starts_with(|c: char| c.is_ascii_digit()) {
        return Completions { range, items: Vec::new(), is_incomplete: false };
    }
    if lead.ends_with('.') && !lead.ends_with("...") {
        if let Some(receiver) = receiver::before_dot(source, range.start() - TextSize::new(1)) {
            list.members(&receiver, "");
        }
    } else if lead.ends_with(':') {
        list.labels(range.start() - TextSize::new(1));
    } else if !is_declaring(lead) {
        list.starts_line = lead.trim().is_empty();
        list.leading_names(range);
    }
    list.items.sort_by_key(|item| item.is_deprecated);
    Completions { range, items: list.items, is_incomplete: !lead.ends_with(['.', ':']) }
}

fn is_name_character(character: char) -> bool {
    !character.is_whitespace() && !",.|':;!?[]{}()\"".contains(character)
}

/// Whether the cursor is in a comment or a string, closed or not.
fn is_in_text(source: Source<'_>, offset: TextSize) -> bool {
    let node = source.tree.node_at(offset);
    let started = node.range().start() < offset;
    source.tree.comments().iter().any(|comment| comment.start() < offset && offset <= comment.end())
        || matches!(node.kind(), Kind::String | Kind::TextBlock) && started
        || node.kind() == Kind::Unexpected && started && node.text().starts_with('"')
}

/// Whether a new name comes next: after an arrow, or between brackets.
fn is_declaring(lead: &str) -> bool {
    lead.trim_end().ends_with('>') || lead.rfind('[') > lead.rfind([']', '"'])
}

struct List<'db> {
    source: Source<'db>,
    items: Vec<Completion>,
    seen: FxHashSet<String>,
    offset: TextSize,
    starts_line: bool,
}

impl List<'_> {
    fn word(&mut self, label: &str, kind: SymbolKind, detail: &str) {
        if self.seen.insert(label.to_owned()) {
            self.items.push(Completion::word(label, kind, detail));
        }
    }

    /// Adds an attribute unless a nearer one has its name. `taken` of its free attributes are bound already.
    fn attribute(&mut self, label: &str, definition: Definition, taken: usize) -> Option<&mut Completion> {
        let db = self.source.db;
        if definition.is_test(db) || !self.seen.insert(label.to_owned()) {
            return None;
        }
        let mut item = Completion::attribute(self.source, label, definition);
        let free = definition.object(db).into_iter().flat_map(|object| object.attributes(db));
        let (receivers, free): (Vec<_>, Vec<_>) =
            free.filter(|it| it.data(db).is_free()).partition(|it| it.data(db).is_receiver());
        let free: Vec<String> = free
            .into_iter()
            .skip(taken.saturating_sub(receivers.len()))
            .map(|it| parameter(db, it))
            .collect();
        if !free.is_empty() && !label.ends_with('.') && self.may_take_arguments() {
            let stops =
                free.iter().enumerate().map(|(index, name)| format!(" ${{{}:{}}}", index + 1, escaped(name)));
            item.snippet = Some(escaped(label) + &stops.collect::<String>());
        }
        self.items.push(item);
        self.items.last_mut()
    }

    /// Whether the name heads its phrase, and no argument follows beside it or under it.
    fn may_take_arguments(&self) -> bool {
        let source = self.source;
        let after = &source.text[TextRange::new(self.offset, source.line_end(self.offset))];
        let phrase = source.before(self.offset).rsplit('(').next().unwrap_or_default();
        !phrase.trim_start().contains(' ')
            && after.trim_start().chars().next().is_none_or(|next| matches!(next, ')' | '>'))
            && source.line_at(self.offset).is_none_or(|line| line.child(Kind::Block).is_none())
    }

    fn members(&mut self, receiver: &Receiver, suffix: &str) {
        let source = self.source;
        if let Receiver::Package(package) = receiver {
            return self.package(package);
        }
        let mut members = source.members(receiver);
        if members.is_empty() {
            members = self.asked_members(receiver, suffix);
        }
        for member in members {
            let name = member.definition.name(source.db);
            if name != "@" && name != "^" && !member.definition.data(source.db).anonymous {
                self.attribute(
                    &format!("{name}{suffix}"),
                    member.definition,
                    usize::from(member.takes_receiver),
                );
            }
        }
        if suffix.is_empty() && !self.items.is_empty() {
            self.word("@", SymbolKind::Keyword, "the decoratee");
            self.word("^", SymbolKind::Keyword, "the parent");
        }
    }

    /// For a free attribute that nothing is given to yet: offers what the body asks of it already, and
    /// gives the attributes of the objects that have all of that.
    fn asked_members(&mut self, receiver: &Receiver, suffix: &str) -> Vec<Member> {
        let (source, db) = (self.source, self.source.db);
        let free = match *receiver {
            Receiver::Expression(expr) => source.named_attribute(expr),
            Receiver::Attribute(attr) => Some(attr),
            _ => None,
        };
        let Some(free) = free else { return Vec::new() };
        let typed = source.occurrence_at(self.offset).map(|it| &source.text[it.range]);
        let mut asked = free.requirements(db);
        asked.retain(|name| Some(name.as_str()) != typed || source.occurrences_of(name).count() > 1);
        let types = ["string", "number", "int", "float", "tuple", "array"].into_iter();
        let types = types
            .filter_map(|name| source.global(&joined(source.file.library_package(db), name))?.object(db));
        let candidates = conforming(source, &asked).into_iter().chain(types.filter(|_| !asked.is_empty()));
        let has_all = |members: &Vec<Member>| {
            asked.iter().all(|name| members.iter().any(|it| it.definition.name(db) == name))
        };
        let fitting =
            candidates.map(|object| object.source(db).members(&Receiver::Object(object))).filter(has_all);
        let mut members: Vec<Member> = fitting.take(MOST_CANDIDATES).flatten().collect();
        members.sort_by_key(|it| !asked.iter().any(|name| name == it.definition.name(db)));
        if members.is_empty() {
            asked.iter().for_each(|name| {
                self.word(&format!("{name}{suffix}"), SymbolKind::Keyword, "asked of it already")
            });
        }
        members
    }

    fn package(&mut self, package: &str) {
        for name in self.source.file.package_members(self.source.db, package) {
            match self.source.global(&joined(package, &name)) {
                Some(definition) => _ = self.attribute(&name, definition, 0),
                None => self.word(&name, SymbolKind::Package, "package"),
            }
        }
    }

    /// The free attributes that the argument before the colon may bind.
    fn labels(&mut self, colon: TextSize) {
        let source = self.source;
        let mark = source.tree.node_at(colon).ancestors().find(|node| node.kind() == Kind::Marked);
        let Some(start) = mark.map(|mark| mark.range().start()) else { return };
        let is_applied_to_it = |expr: ExprId| match &source.module.exprs[expr] {
            Expr::Apply { head, .. } => {
                source.module.exprs[*head] != Expr::Missing && source.map.exprs[*head].token.end() <= start
            }
            _ => false,
        };
        let Some(apply) = source.innermost(start + TextSize::new(1), is_applied_to_it) else { return };
        let Expr::Apply { args, .. } = &source.module.exprs[apply] else { return };
        let is_elsewhere = |range: &&TextRange| !range.contains_inclusive(self.offset);
        let labels = args.iter().filter_map(|arg| source.map.bindings.get(arg.value)).filter(is_elsewhere);
        self.seen.extend(labels.map(|&range| source.text[range].to_owned()).collect::<Vec<_>>());
        for free in source.signatures(apply).into_iter().flat_map(|matching| matching.free) {
            self.attribute(free.name(source.db), free, 0);
        }
    }

    fn leading_names(&mut self, typed: TextRange) {
        let source = self.source;
        let first_argument = self.starts_line.then(|| receiver::under_inverse(source, self.offset)).flatten();
        let has_dot =
            source.text[usize::from(self.offset)..].trim_start_matches(is_name_character).starts_with('.');
        if let (Some(receiver), true) = (&first_argument, has_dot) {
            self.members(receiver, "");
        }
        let scope = source.scope_at(typed.start());
        let own_line = source.whole_lines(typed);
        let attrs = |(hops, scope)| source.module.attrs_of(scope).iter().map(move |attr| (hops, attr));
        for (hops, attr) in source.scopes(scope).enumerate().flat_map(attrs) {
            let definition = source.definition(*attr);
            let is_being_typed = own_line.contains(source.map.attrs[*attr].name.start())
                && definition.object(source.db).is_none()
                && !definition.data(source.db).is_free();
            if let Some(name) =
                definition.data(source.db).written_name().filter(|name| !is_being_typed && *name != "^")
            {
                let parents = source.parents_for(*attr, hops);
                if parents.is_empty() || !self.seen.contains(name.as_str()) {
                    self.attribute(&format!("{parents}{name}"), definition, 0);
                }
                // The plain name is an error here, even if a global object has it.
                if !definition.is_test(source.db) {
                    self.seen.insert(name.to_string());
                }
            }
        }
        self.keywords(scope);
        self.globals(&source.text[typed]);
        match first_argument {
            Some(receiver) if !has_dot => self.members(&receiver, "."),
            None if self.starts_line && scope != source.module.root => {
                let snippet = Some("if.\n  ${1:condition}\n  ${2:then}\n  ${3:otherwise}".to_owned());
                self.items
                    .push(Completion { snippet, ..Completion::word("if.", SymbolKind::Keyword, "a choice") });
            }
            _ => {}
        }
    }

    fn keywords(&mut self, scope: ExprId) {
        let source = self.source;
        let depth = source.scopes(scope).count() - 1;
        let words = [
            ("$", "this object", depth > 0),
            ("^", "the parent", depth > 1 || source.module.receiver_of(scope).is_some()),
            ("&", "the home", depth > 1 && source.has(Feature::Home)),
            ("Q", "the root package", true),
            ("QQ", "the package org.eolang", source.has(Feature::EolangRoot)),
            ("T", "the failure", source.has(Feature::Bottom)),
            ("I", "the identity", source.has(Feature::IdentityObject)),
            ("TRUE", "bool", source.has(Feature::UpperCaseBooleans)),
            ("FALSE", "bool", source.has(Feature::UpperCaseBooleans)),
        ];
        for (word, detail, _) in words.into_iter().filter(|(.., exists)| *exists) {
            self.word(word, SymbolKind::Keyword, detail);
        }
    }

    /// Those that a bare name reaches, and then those that need an alias.
    fn globals(&mut self, typed: &str) {
        let source = self.source;
        for alias in source.aliases() {
            if let Some(definition) = source.global(alias.path) {
                self.attribute(alias.name, definition, 0);
            }
        }
        for (path, definition) in
            source.near_packages().into_iter().flat_map(|package| source.objects_in(package))
        {
            self.attribute(split(&path).1, definition, 0);
        }
        if typed.is_empty() {
            return;
        }
        for (path, definition) in source.globals_named(typed, |path| !source.reaches(path)).take(MOST_IMPORTS)
        {
            let name = split(&path).1;
            // Several packages may offer one name; a name in scope hides them all.
            if let Some(item) = self.attribute(name, definition, 0) {
                item.alias = Some(add_alias(source, &path));
                self.seen.remove(name);
            }
        }
    }
}

impl Completion {
    fn word(label: &str, kind: SymbolKind, detail: &str) -> Completion {
        Completion {
            label: label.to_owned(),
            kind,
            detail: detail.to_owned(),
            origin: String::new(),
            documentation: Markup::default(),
            snippet: None,
            alias: None,
            is_deprecated: false,
        }
    }

    fn attribute(user: Source<'_>, label: &str, definition: Definition) -> Completion {
        let db = user.db;
        let mut item = Completion::word(label, SymbolKind::of(db, definition), &declaration(db, definition));
        item.origin = split(&definition.full_name(db)).0.to_owned();
        item.is_deprecated = is_older_name(user, definition);
        if let Some(text) = documentation(db, definition) {
            item.documentation.comment(&text);
        }
        item
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', r"\\").replace('$', r"\$").replace('}', r"\}")
}
