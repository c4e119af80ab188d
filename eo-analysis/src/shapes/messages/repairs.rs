//! The edits that mend a learner's mistake, spelled as the file's version needs them. Each gives
//! `None` where the layout leaves no sure way.

use eo_syntax::{
    Edit, Expr, ExprId, ExprSource, Feature, Fix, Literal, Name, Notation, Rule, TextRange, TextSize,
};

use super::super::queries::members;
use super::super::sorts::Sort;
use super::Writer;
use crate::diagnostic::Diagnostic;
use crate::file::ExprRef;
use crate::globals::{in_library, join, last_segment};
use crate::names::Resolution;

/// An expression that stands on one line.
struct Term {
    /// With its parentheses.
    range: TextRange,
    /// It can stand before a dot, or as an argument, just as it is.
    is_closed: bool,
    /// It is an argument or a receiver on the line of its call.
    is_nested: bool,
}

/// How a version gets at an attribute that the library has for some sort of data.
pub(super) enum Access {
    Method,
    /// The object at that path takes the data as its first argument.
    Function(Name),
    /// The object at that path wraps the data, and has the attribute.
    Wrapper(Name),
}

pub(super) fn replace(range: TextRange, text: impl Into<String>) -> Vec<Edit> {
    vec![Edit { range, text: text.into() }]
}

impl Writer<'_> {
    pub fn text(&self, range: TextRange) -> &str {
        &self.file.text(self.db)[range]
    }

    /// All of an expression, with the parentheses of its first and its last part.
    pub fn range(&self, expr: ExprId) -> TextRange {
        self.at(expr).written_range(self.db)
    }

    fn line(&self, offset: TextSize) -> usize {
        self.file.lines(self.db).line(offset)
    }

    /// Advises `advice`, and with edits shows the line that they make and offers them.
    pub fn mended(&self, found: Diagnostic, advice: &str, edits: Option<Vec<Edit>>) -> Diagnostic {
        const LONGEST_LINE: usize = 200;
        let Some(edits) = edits else { return found.with_hint(advice) };
        let line = self.file.lines(self.db).line_range(self.line(edits[0].range.start()));
        if !edits.iter().all(|edit| line.contains_range(edit.range) && !edit.text.contains('\n'))
            || usize::from(line.len()) > LONGEST_LINE
        {
            let mut title = advice.to_owned();
            title[..1].make_ascii_uppercase();
            return Diagnostic { fix: Some(Fix { title, edits }), ..found.with_hint(advice) };
        }
        let within =
            edits.iter().map(|edit| Edit { range: edit.range - line.start(), text: edit.text.clone() });
        let corrected = Fix { title: String::new(), edits: within.collect() }.apply(self.text(line));
        let fix = Fix { title: format!("Write `{}`", corrected.trim()), edits };
        Diagnostic { fix: Some(fix), ..found.with_hint(format!("{advice}: `{}`", corrected.trim())) }
    }

    fn term(&self, expr: ExprId) -> Option<Term> {
        let (text, map) = (self.file.text(self.db), self.file.source_map(self.db));
        let (source, node) =
            (ExprSource { range: self.range(expr), ..map.exprs[expr] }, self.at(expr).get(self.db));
        if source.notation != Notation::Horizontal
            || self.line(source.range.start()) != self.line(source.range.end())
            || matches!(node, Expr::Formation(_))
            || self.text(source.range).contains(" > ")
        {
            return None;
        }
        let one = TextSize::of('(');
        let is_grouped = text[..source.range.start().into()].ends_with('(')
            && text[source.range.end().into()..].starts_with(')');
        let is_call =
            matches!(node, Expr::Apply { .. }) || matches!(node, Expr::Tuple(items) if !items.is_empty());
        let holder =
            self.parent(expr).filter(|&parent| !matches!(self.at(parent).get(self.db), Expr::Formation(_)));
        Some(Term {
            range: match is_grouped {
                true => TextRange::new(source.range.start() - one, source.range.end() + one),
                false => source.range,
            },
            is_closed: is_grouped || !is_call,
            is_nested: holder
                .is_some_and(|it| self.line(map.exprs[it].token.start()) == self.line(source.range.start())),
        })
    }

    /// Writes in place of an expression what `build` makes of its text. That is a call if `is_call`.
    fn rewritten(&self, expr: ExprId, is_call: bool, build: impl Fn(&str) -> String) -> Option<Vec<Edit>> {
        let term = self.term(expr)?;
        let old = self.text(term.range);
        let new = build(&if term.is_closed { old.to_owned() } else { format!("({old})") });
        let is_receiver =
            self.parent(expr).is_some_and(|it| matches!(self.at(it).get(self.db), Expr::Dispatch { .. }));
        // In classic EO the dot of a later argument may take in the earlier ones.
        let may_spread = !is_receiver && self.file.profile(self.db).follows(Rule::TypedData);
        Some(replace(
            term.range,
            if term.is_nested && (is_call || may_spread) { format!("({new})") } else { new },
        ))
    }

    /// `x.name` in place of `x`.
    pub fn with_dispatch(&self, expr: ExprId, name: &str) -> Option<Vec<Edit>> {
        self.rewritten(expr, false, |old| format!("{old}.{name}"))
    }

    /// `wrapper x` in place of `x`.
    pub fn wrapped(&self, expr: ExprId, wrapper: &str) -> Option<Vec<Edit>> {
        self.rewritten(expr, true, |old| format!("{} {old}", self.spelled(wrapper)))
    }

    /// `* x` in place of `x`.
    pub fn in_tuple(&self, expr: ExprId) -> Option<Vec<Edit>> {
        self.rewritten(expr, true, |old| format!("* {old}"))
    }

    /// `function x` in place of the dispatch `x.name`, before any arguments of that.
    pub fn as_function(&self, dispatch: ExprId, function: &str) -> Option<Vec<Edit>> {
        let Expr::Dispatch { receiver, .. } = *self.at(dispatch).get(self.db) else { return None };
        let call = format!("{} {}", self.spelled(function), self.text(self.term(receiver)?.range));
        match self.parent(dispatch).map(|parent| self.at(parent).get(self.db)) {
            Some(&Expr::Apply { head, .. }) if head == dispatch => {
                Some(replace(self.term(dispatch)?.range, call))
            }
            _ => self.rewritten(dispatch, true, |_| call.clone()),
        }
    }

    /// How the file can name the global object at `path`.
    pub fn spelled(&self, path: &str) -> String {
        let alias = self.file.names(self.db).aliases().iter().find(|alias| alias.path == path);
        match alias {
            Some(alias) => alias.name.to_string(),
            None if self.file.dialect(self.db).surely_has(Feature::EolangRoot) => {
                format!("QQ.{}", in_library(path))
            }
            None => format!("Q.{path}"),
        }
    }

    /// The path of the first of these objects of the library that the file's version has.
    pub fn path_of(&self, ids: &[&str]) -> Option<Name> {
        ids.iter().find_map(|id| self.file.library(self.db).by_id(id)?.path.clone())
    }

    /// Whether the first of these objects of the library that exists has that attribute.
    fn offers(&self, ids: &[&str], name: &str) -> bool {
        let object =
            ids.iter().find_map(|id| self.file.library(self.db).by_id(id)?.file.object_named(self.db, ""));
        let formation = object.and_then(|it| Some(ExprRef { file: it.file, expr: it.get(self.db).value()? }));
        members(self.db, self.file, formation.as_slice(), 1).iter().any(|member| member.name == name)
    }

    pub fn access(&self, sort: Sort, name: &str) -> Option<Access> {
        let (types, wrappers): (&[&str], &[&str]) = match sort {
            Sort::String => (&["string", "org.eolang.string"], &["text", "org.eolang.txt.text"]),
            Sort::Int => (&["int", "org.eolang.int"], &["real", "org.eolang.math.number"]),
            Sort::Number => (&["number", "org.eolang.float"], &["real", "org.eolang.math.number"]),
            Sort::Tuple => (&["tuple", "org.eolang.array"], &["list", "org.eolang.collections.list"]),
            Sort::Bool | Sort::Bytes => return None,
        };
        let library = self.file.library(self.db);
        let in_package = |package: &str| {
            let objects = library.own.members(package).filter_map(|own| library.by_id(&join(package, own)));
            objects.filter_map(|object| object.path.clone()).find(|path| last_segment(path) == name)
        };
        match self.path_of(wrappers) {
            _ if self.offers(types, name) => Some(Access::Method),
            Some(wrapper) if self.offers(wrappers, name) => Some(Access::Wrapper(wrapper)),
            _ => in_package(types[0]).or_else(|| in_package(wrappers[0])).map(Access::Function),
        }
    }

    /// The attribute that reads a number of that sort out of text or bytes.
    pub fn reader_of(&self, sort: Sort) -> &'static str {
        match (self.file.profile(self.db).follows(Rule::Integers), sort) {
            (false, _) => "as-number",
            (true, Sort::Int) => "as-int",
            (true, _) => "as-float",
        }
    }

    /// The number of that sort which a string spells, in place of the string.
    pub fn as_number(&self, expr: ExprId, sort: Sort) -> Option<Vec<Edit>> {
        let name = self.reader_of(sort);
        match self.access(Sort::String, name)? {
            Access::Method => self.with_dispatch(expr, name),
            Access::Function(path) => self.wrapped(expr, &path),
            Access::Wrapper(path) => {
                self.rewritten(expr, false, |old| format!("({} {old}).{name}", self.spelled(&path)))
            }
        }
    }

    /// The literal number that a literal string spells, in the form of that sort.
    pub fn unquoted(&self, literal: ExprId, sort: Sort) -> Option<Vec<Edit>> {
        let Expr::Data(Literal::String(text)) = self.at(literal).get(self.db) else { return None };
        let digits = text.strip_prefix('-').unwrap_or(text);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
        let is_plain =
            |part: &str| (1..16).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_digit());
        let has_point = sort == Sort::Number && self.file.profile(self.db).follows(Rule::Integers);
        let ending = if has_point && !text.contains('.') { ".0" } else { "" };
        (is_plain(whole) && is_plain(fraction) && (whole == "0" || !whole.starts_with('0')))
            .then(|| replace(self.range(literal), format!("{text}{ending}")))
    }

    /// The text that `placeholder` makes of some data, in place of the data.
    pub fn formatted(&self, expr: ExprId, placeholder: &str) -> Option<Vec<Edit>> {
        let profile = self.file.profile(self.db);
        let head = match profile.follows(Rule::PackageMethods) {
            true => format!("\"{placeholder}\".printf"),
            false => {
                let path = self.path_of(&["string.printf", "org.eolang.txt.sprintf"])?;
                format!("{} \"{placeholder}\"", self.spelled(&path))
            }
        };
        let is_spread = profile.follows(Rule::SpreadArguments);
        self.rewritten(expr, true, |old| {
            if is_spread { format!("{head} {old}") } else { format!("{head} (* {old})") }
        })
    }

    /// The regex that matches just what a literal string says, in place of the literal.
    pub fn as_regex(&self, literal: ExprId) -> Option<Vec<Edit>> {
        let written = self.text(self.range(literal)).strip_prefix('"')?.strip_suffix('"')?;
        let quote =
            |char: char| if ".+*?()[]{}|^$".contains(char) { format!("\\\\{char}") } else { char.into() };
        let is_slashed = written.len() > 2 && written.starts_with('/') && written.ends_with('/');
        let pattern = match is_slashed {
            true => format!("\"{written}\""),
            false if written.contains(['\\', '"']) => return None,
            false => format!("\"/{}/\"", written.chars().map(quote).collect::<String>()),
        };
        match self.access(Sort::String, "regex") {
            Some(Access::Method) => Some(replace(self.range(literal), format!("{pattern}.regex"))),
            _ => {
                let regex = self.spelled(&self.path_of(&["string.regex"])?);
                self.rewritten(literal, true, |_| format!("{regex} {pattern}"))
            }
        }
    }

    /// The names inside an expression, each with what it refers to.
    pub fn names_in(&self, expr: ExprId) -> Vec<(&Name, &Resolution)> {
        let (module, names) = (self.file.module(self.db), self.file.names(self.db));
        let (mut found, mut pending) = (Vec::new(), vec![expr]);
        while let Some(id) = pending.pop() {
            if let (Expr::Name(name), Some(resolution)) = (&module.exprs[id], names.resolution(id)) {
                found.push((self.range(id).start(), name, resolution));
            }
            module.for_each_child(id, |child| pending.push(child));
        }
        found.sort_by_key(|it| it.0);
        found.into_iter().map(|(_, name, resolution)| (name, resolution)).collect()
    }

    /// Makes an argument that is no formation the `@` of one with those free attributes.
    pub fn as_body(&self, expr: ExprId, free: &str) -> Option<Vec<Edit>> {
        let (text, lines) = (self.file.text(self.db), self.file.lines(self.db));
        let version = self.file.dialect(self.db).version;
        let module = self.file.module(self.db);
        let source = ExprSource { range: self.range(expr), ..self.file.source_map(self.db).exprs[expr] };
        let is_outer = |it: &Resolution| matches!(*it, Resolution::Attr { attr, .. } if module.attrs[attr].owner != module.root);
        let looks_out = self.names_in(expr).into_iter().any(|(_, it)| is_outer(it));
        let written = self.text(source.range);
        // Every way out of the expression would be one step longer.
        if written.contains(['^', '&', '$', '@', '#'])
            || written.contains("\"\"\"")
            || looks_out && version.has(Feature::ExplicitParents)
        {
            return None;
        }
        let needs_name = looks_out && version.has(Feature::AutoNames);
        let term = self.term(expr);
        if let Some(term) = term.as_ref().filter(|_| version.has(Feature::InlinePhi) && !needs_name) {
            let inline = format!("{written} > [{free}]");
            return Some(replace(term.range, if term.is_nested { format!("({inline})") } else { inline }));
        }
        let [first, last] =
            [source.range.start(), source.range.end()].map(|at| lines.line_range(lines.line(at)));
        let margin = &text[TextRange::new(first.start(), source.range.start())];
        let head = text[first].trim_end();
        if !margin.trim().is_empty()
            || head.contains(" >")
            || head.contains(':')
            || term.is_some_and(|it| it.is_nested)
            || !first.contains_range(source.token)
        {
            return None;
        }
        let newline = if text[first].ends_with('\r') { "\r\n" } else { "\n" };
        let mut new = format!("{margin}[{free}]{}{newline}  {head} > @", if needs_name { " >>" } else { "" });
        let whole = TextRange::at(first.start(), TextSize::of(text[first.cover(last)].trim_end()));
        for line in text[whole].lines().skip(1) {
            new += &format!("{newline}{}{line}", if line.is_empty() { "" } else { "  " });
        }
        Some(replace(whole, new))
    }
}
