//! The findings on data that the library cannot use, and on bodies that do not take what it gives.

use eo_java::format::{Piece, pieces};
use eo_syntax::{Expr, ExprId, Literal, Rule, TextRange, TextSize};

use super::super::domain::FaultKind;
use super::super::signatures::need_of;
use super::super::sorts::Sort;
use super::super::trial::Misfit;
use super::repairs::{Access, replace};
use super::{Writer, count, error};
use crate::diagnostic::Diagnostic;
use crate::library::signature::{Need, Role, Roles};
use crate::names::Resolution;

impl Writer<'_> {
    /// What a name stands for, through any number of names.
    pub fn defined_as(&self, mut expr: ExprId) -> ExprId {
        for _ in 0..16 {
            let Some(&Resolution::Attr { attr, .. }) = self.file.names(self.db).resolution(expr) else {
                break;
            };
            let Some(value) = self.file.module(self.db).attrs[attr].value() else { break };
            expr = value;
        }
        expr
    }

    pub fn literal(&self, expr: ExprId) -> Option<&Literal> {
        if let Expr::Data(literal) = self.at(expr).get(self.db) { Some(literal) } else { None }
    }

    /// The call that takes an argument, an element of an argument, or a receiver.
    fn call_taking(&self, mut expr: ExprId) -> Option<ExprId> {
        loop {
            let parent = self.parent(expr)?;
            match self.at(parent).get(self.db) {
                Expr::Tuple(_) => expr = parent,
                Expr::Apply { .. } | Expr::Dispatch { .. } => return Some(parent),
                _ => return None,
            }
        }
    }

    /// The name by which the file calls the object that was last given the culprit.
    pub fn callee(&self, misfit: &Misfit) -> String {
        let call = misfit.entry.and_then(|entry| self.call_taking(entry));
        let name = call.map(|call| self.text(self.token(self.at(call))));
        name.filter(|name| name.starts_with(char::is_alphabetic))
            .map_or("the library".into(), |it| format!("`{it}`"))
    }

    /// An expression as a message quotes it, if it is short.
    pub fn quoted(&self, expr: ExprId) -> String {
        let text = self.text(self.range(expr));
        if text.len() > 40 || text.contains('\n') { "this".into() } else { format!("`{text}`") }
    }

    pub fn sort_name(&self, sort: Sort) -> &'static str {
        match sort {
            Sort::Number => self.need_name(Need::Float),
            other => self.need_name(other.need()),
        }
    }

    fn need_name(&self, need: Need) -> &'static str {
        let profile = self.file.profile(self.db);
        match need {
            Need::Int | Need::Count if profile.follows(Rule::Integers) => "an int",
            Need::Float if profile.follows(Rule::Integers) => "a float",
            Need::Number | Need::Int | Need::Float | Need::Count => "a number",
            Need::String | Need::Digits | Need::Slashed => "a string",
            Need::Bytes => "bytes",
            Need::Bool => "a bool",
            Need::Tuple if profile.version().has(eo_syntax::Feature::Arrays) => "an array",
            Need::Tuple => "a tuple",
            Need::Regex => "a regex",
        }
    }

    /// The sort of number that meets a need.
    fn number_for(&self, need: Need) -> Option<Sort> {
        match need {
            Need::Int | Need::Count if self.file.profile(self.db).follows(Rule::Integers) => Some(Sort::Int),
            Need::Number | Need::Int | Need::Float | Need::Count => Some(Sort::Number),
            _ => None,
        }
    }

    /// The placeholder that shows data of that sort.
    fn placeholder_for(&self, sort: Sort) -> &'static str {
        match sort {
            Sort::Number if self.file.profile(self.db).follows(Rule::Integers) => "%f",
            Sort::Number | Sort::Int => "%d",
            Sort::Bool => "%b",
            _ => "%s",
        }
    }

    /// Adds the places that the value comes from and goes to, where they are on other lines.
    pub fn with_route(&self, mut found: Diagnostic, from: Option<ExprId>, to: Option<ExprId>) -> Diagnostic {
        let line = |range: TextRange| self.file.lines(self.db).line(range.start());
        for (expr, label) in [(from, "the value comes from here"), (to, "it is used here")] {
            if let Some(range) =
                expr.map(|it| self.span(it)).filter(|&range| line(range) != line(found.range))
            {
                found = found.with_related(self.file, range, label);
            }
        }
        found
    }

    pub fn unmet(&self, misfit: &Misfit, need: Need, cause: ExprId) -> Option<Diagnostic> {
        let (sort, callee, origin) = (misfit.sort?, self.callee(misfit), self.defined_as(cause));
        let number = self.number_for(need);
        let is_quoted = matches!(self.literal(origin), Some(Literal::String(_)));
        // A literal that can never be what it is used as is itself the mistake.
        let is_wrong = is_quoted && (number.is_some() || need == Need::Slashed);
        let place = if is_wrong { origin } else { cause };
        let callee = if let FaultKind::Placeholder { index, .. } = misfit.kind {
            let place =
                self.format_given(misfit).and_then(|it| self.placeholders(it.0).get(index as usize).copied());
            place.map_or(callee, |place| format!("`{}`", self.text(place)))
        } else {
            callee
        };
        let reads_bytes = sort == Sort::String && callee == "`as-number`" && number.is_some();
        let (subject, wanted, is) = (self.quoted(place), self.need_name(need), self.sort_name(sort));
        let subject = if misfit.is_direct || is_wrong { subject } else { format!("a value in {subject}") };
        let on_some_paths = if misfit.partial { "on some paths " } else { "" };
        let message = match (misfit.kind, need, sort) {
            (_, Need::Count, Sort::Number) if number == Some(sort) => {
                format!("{subject} has a fraction, and {callee} needs a whole number")
            }
            _ if reads_bytes => {
                format!("{subject} holds text, and this `as-number` needs the eight bytes of a number")
            }
            (_, Need::Digits, Sort::String) => format!("{subject} spells no number"),
            (_, Need::Slashed, Sort::String) => {
                format!("{subject} is no regex, since it stands between no slashes")
            }
            (FaultKind::Unlike(_), ..) => {
                format!("{subject} is {is}, but what {callee} finds there is {wanted}")
            }
            (_, Need::String, Sort::Number | Sort::Int) if !misfit.certain && !self.checks_types() => {
                format!(
                    "{on_some_paths}{subject} is {is}, so {callee} gets its eight bytes and not its digits"
                )
            }
            _ => format!("{on_some_paths}{subject} is {is}, but {callee} needs {wanted}"),
        };
        let found = error("wrong-kind", self.span(place), message);
        let found = self.with_route(found, misfit.origin.or(Some(origin)), misfit.entry);
        let is_itself =
            |edits: Option<_>| edits.filter(|_| misfit.is_direct && !misfit.partial && !misfit.fits_others);
        let written = self.text(self.range(place));
        Some(match (need, sort, number) {
            _ if reads_bytes => {
                match (self.access(sort, "as-number"), misfit.entry.filter(|_| misfit.entry == Some(place))) {
                    (Some(Access::Wrapper(path)), entry) => {
                        let edits = entry.and_then(|it| self.wrapped(it, &path));
                        self.mended(found, "it is the `as-number` of `text` that reads digits", edits)
                    }
                    (Some(Access::Function(path)), entry) => {
                        let edits = entry.and_then(|it| self.as_function(self.parent(it)?, &path));
                        self.mended(found, &format!("it is `{path}` that reads digits"), edits)
                    }
                    _ => found.with_hint("make a `string` of the bytes first, or put a number there"),
                }
            }
            (_, Sort::String, Some(number)) if is_quoted => match self.unquoted(place, number) {
                Some(edits) => self.mended(found, "write the number without quotes", Some(edits)),
                None => found.with_hint("write a number here, in digits and without quotes"),
            },
            (_, Sort::String, Some(number)) => {
                let advice = format!("read the number out of the text with `{}`", self.reader_of(number));
                self.mended(
                    found,
                    &advice,
                    is_itself(self.as_number(place, number).filter(|_| !misfit.is_bytes)),
                )
            }
            (_, Sort::Int, Some(Sort::Number)) => {
                let edits = self.literal(place).map(|_| replace(self.range(place), format!("{written}.0")));
                self.mended(found, "an int and a float do not mix, and a float has a point", edits)
            }
            (_, Sort::Number, Some(Sort::Int)) => {
                let edits = self
                    .literal(place)
                    .and(written.strip_suffix(".0"))
                    .map(|it| replace(self.range(place), it));
                self.mended(found, "an int and a float do not mix, and an int has no point", edits)
            }
            (Need::String, Sort::Number | Sort::Int | Sort::Bool, _)
                if !matches!(misfit.kind, FaultKind::Unlike(_)) =>
            {
                let placeholder = self.placeholder_for(sort);
                let advice = format!("make text of it with `{placeholder}`");
                self.mended(found, &advice, is_itself(self.formatted(place, placeholder)))
            }
            (Need::Regex, Sort::String, _) => {
                let edits = self.literal(place).and_then(|_| self.as_regex(place));
                self.mended(found, "make a `regex` of a pattern between slashes", edits)
            }
            (Need::Slashed, Sort::String, _) => {
                let inner = written
                    .strip_prefix('"')
                    .and_then(|it| it.strip_suffix('"'))
                    .filter(|it| !it.contains(['/', '\n']));
                let edits = inner
                    .filter(|_| is_quoted)
                    .map(|inner| replace(self.range(place), format!("\"/{inner}/\"")));
                self.mended(found, "put the pattern between slashes", edits)
            }
            (Need::Tuple, ..) => {
                let is_values = self.format_given(misfit).is_some();
                self.mended(
                    found,
                    "put it into a tuple",
                    is_itself(self.in_tuple(place).filter(|_| is_values)),
                )
            }
            _ => found,
        })
    }

    pub fn incomparable(&self, misfit: &Misfit, need: Need, cause: ExprId) -> Option<Diagnostic> {
        let (is, other) = (self.sort_name(misfit.sort?), self.need_name(need));
        let message = format!("{} is {is}, and so is never equal to {other}", self.quoted(cause));
        let found = error("wrong-kind", self.span(cause), message);
        Some(match self.number_for(need).and_then(|number| self.unquoted(cause, number)) {
            Some(edits) => self.mended(found, "write the number without quotes", Some(edits)),
            None => found.with_hint("read the number out of the text, and compare two numbers"),
        })
    }

    fn checks_types(&self) -> bool {
        let profile = self.file.profile(self.db);
        profile.follows(Rule::TypedData) && !profile.follows(Rule::LooseData)
    }

    /// The literal format of the call that was last given the culprit, with that call.
    fn format_given(&self, misfit: &Misfit) -> Option<(ExprId, ExprId)> {
        let call = self.call_taking(misfit.entry?)?;
        let Expr::Apply { head, args } = self.at(call).get(self.db) else { return None };
        let (receiver, name) = match self.at(*head).get(self.db) {
            Expr::Dispatch { receiver, name, .. } => (Some(*receiver), name),
            Expr::Name(name) => (None, name),
            _ => return None,
        };
        let mut candidates = receiver.into_iter().chain([args[0].value]).map(|it| self.defined_as(it));
        let format = candidates.find(|&it| matches!(self.literal(it), Some(Literal::String(_))))?;
        name.ends_with("printf").then_some((format, call))
    }

    /// Where each placeholder of a literal format is written, but for `%%`.
    fn placeholders(&self, format: ExprId) -> Vec<TextRange> {
        let (range, mut found, mut at) = (self.range(format), Vec::new(), 0);
        let written = self.text(range);
        while let Some(start) = written[at..].find('%').map(|offset| at + offset) {
            let options =
                written[start + 1..].find(|it: char| !it.is_ascii_digit() && !"$-#+ ,(<.".contains(it));
            let last = start + 1 + options.unwrap_or_default();
            at = last
                + usize::from(written[last..].starts_with(|it: char| it.is_ascii_alphabetic() || it == '%'));
            let place = TextRange::new(TextSize::new(start as u32), TextSize::new(at as u32)) + range.start();
            found.extend((!written[last..].starts_with('%')).then_some(place));
        }
        found
    }

    pub fn misplaced(&self, misfit: &Misfit, index: u32, need: Need, cause: ExprId) -> Option<Diagnostic> {
        let (sort, origin) = (misfit.sort?, self.defined_as(cause));
        let place =
            self.format_given(misfit).and_then(|it| self.placeholders(it.0).get(index as usize).copied());
        let is_number_in_quotes = self.number_for(need).and_then(|it| self.unquoted(origin, it)).is_some();
        let Some(place) = place.filter(|_| !is_number_in_quotes && !misfit.fits_others) else {
            return self.unmet(misfit, need, cause);
        };
        let (written, fitting) = (self.text(place), self.placeholder_for(sort));
        let on_some_paths = if misfit.partial { "on some paths " } else { "" };
        let message = match (need, sort) {
            (Need::String, Sort::Number) => {
                format!(
                    "{on_some_paths}`{written}` is given a number, and would print its eight bytes and not its digits"
                )
            }
            _ => format!(
                "`{written}` needs {}, and {on_some_paths}is given {}",
                self.need_name(need),
                self.sort_name(sort)
            ),
        };
        let found = error("wrong-format", place, message).with_related(
            self.file,
            self.span(cause),
            "the value comes from here",
        );
        let edits = (!misfit.partial && !written.contains(['$', '<'])).then(|| replace(place, fitting));
        let mut found = self.mended(found, &format!("{} goes into `{fitting}`", self.sort_name(sort)), edits);
        if let (Sort::String, Some(number), Some(hint)) = (sort, self.number_for(need), &mut found.hint) {
            *hint += &format!("; or read the number out of the text with `{}`", self.reader_of(number));
        }
        Some(found)
    }

    pub fn bad_format(&self, misfit: &Misfit, cause: ExprId) -> Diagnostic {
        let (format, is_java) = (self.defined_as(cause), self.file.profile(self.db).follows(Rule::TypedData));
        let is_scan = self.callee(misfit).ends_with("scanf`");
        let is_unknown = |&place: &TextRange| {
            match (self.text(place), is_scan) {
            (written, true) => !["%d", "%f", "%s"].contains(&written),
            (written, false) => !pieces(written).is_ok_and(|pieces| {
                matches!(&pieces[..], [_, Piece::Placeholder(it), _] if need_of(it.conversion, is_java).is_ok())
            }),
        }
        };
        let known = if is_scan { "`%d`, `%f` or `%s`" } else { "`%s`, `%d`, `%f`, `%x` or `%b`" };
        let (place, message) =
            match self.literal(format).and_then(|_| self.placeholders(format).into_iter().find(is_unknown)) {
                Some(place) => (place, format!("there is no placeholder `{}`", self.text(place))),
                None => (self.span(cause), "the format has a placeholder that does not exist".into()),
            };
        let found = error("wrong-format", place, message);
        match self.text(place) {
            "%i" | "%u" | "%l" => self.mended(
                found,
                "a whole number goes into `%d`",
                Some(replace(place, "%d")).filter(|_| self.text(place) != "%l"),
            ),
            "%n" if !is_scan => self.mended(found, "a line ends with `\\n`", Some(replace(place, "\\n"))),
            _ => found.with_hint(format!("write {known}, and `%%` for the sign itself")),
        }
    }

    /// Where both are written in place, the lint `wrong-sprintf-arguments` counts them.
    pub fn few_values(&self, misfit: &Misfit, cause: ExprId) -> Option<Diagnostic> {
        let is_in_place = misfit.entry == Some(cause)
            && matches!(self.at(cause).get(self.db), Expr::Tuple(_) | Expr::Data(_))
            && self.format_given(misfit).is_some_and(|(format, call)| {
                let is_alone = matches!(self.at(call).get(self.db), Expr::Apply { args, .. } if args.len() == 1 && args[0].value == format);
                self.range(call).contains_range(self.range(format)) && !is_alone
            });
        let found = error(
            "wrong-format",
            self.span(cause),
            "the format has more placeholders than it is given values".into(),
        );
        (!is_in_place).then(|| found.with_hint("give it one value for each, in their order"))
    }

    pub fn out_of_range(&self, misfit: &Misfit, cause: ExprId) -> Diagnostic {
        if misfit.sort == Some(Sort::String) {
            let message = format!("the map has no key {}", self.quoted(cause));
            return error("out-of-range", self.span(cause), message).with_hint("ask `exists` before `get`");
        }
        let message =
            format!("{} finds no element at the position {}", self.callee(misfit), self.quoted(cause));
        error("out-of-range", self.span(cause), message)
            .with_hint("the first element is at 0, and the last at the length less one")
    }

    pub fn wrong_fallback(&self, misfit: &Misfit, cause: ExprId) -> Diagnostic {
        let message = format!(
            "{} needs a formation of one argument here, which it gives the reason of the failure, but {} takes none",
            self.callee(misfit),
            self.quoted(cause)
        );
        let edits = self.as_body(cause, "reason").filter(|_| misfit.is_direct);
        self.mended(
            error("wrong-body", self.span(cause), message),
            "make it a formation that takes `[reason]`",
            edits,
        )
    }

    pub fn wrong_body(&self, misfit: &Misfit, roles: Roles, cause: ExprId) -> Diagnostic {
        let (module, body) = (self.file.module(self.db), self.defined_as(cause));
        let phrases: Vec<&str> = roles.iter().map(|role| role_words(role).0).collect();
        let given = match phrases.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => phrases.concat(),
        };
        let free =
            module.attrs_of(body).iter().map(|&attr| &module.attrs[attr]).filter(|attr| attr.is_free());
        let free: Vec<&str> =
            free.filter(|it| !it.is_receiver()).filter_map(|it| Some(it.written_name()?.as_str())).collect();
        let has = match module.formation(body) {
            Some(_) => format!("it has {}", count(free.len(), "free attribute")),
            None if misfit.vacant.len() > phrases.len() => {
                format!("this has {}", count(misfit.vacant.len(), "free attribute"))
            }
            None => "this has no free attribute for that".into(),
        };
        let message = format!("the body of {} must take {given}, but {has}", self.callee(misfit));
        let place = if module.formation(body).is_some() { body } else { cause };
        let found = error("wrong-body", self.span(place), message);

        // The names that the body uses and nothing declares are those that it was meant to take.
        let (used, mut names) = (self.names_in(place), free.clone());
        for (name, _) in used.iter().filter(|(_, resolution)| matches!(resolution, Resolution::Unknown(_))) {
            names.extend((!names.contains(&name.as_str())).then_some(name.as_str()));
        }
        let is_taken = |name: &str| free.contains(&name) || used.iter().any(|it| it.0 == name);
        let usual: Vec<&str> = roles.iter().map(|role| role_words(role).1).collect();
        names.extend(usual.iter().skip(names.len()).filter(|name| !is_taken(name)));
        let is_clear = names.len() == usual.len() && !misfit.partial;
        let list = if is_clear { names.join(" ") } else { usual.join(" ") };
        let brackets = self.token(self.at(place));
        let edits = match module.formation(place) {
            Some(_) if self.text(brackets) == format!("[{}]", free.join(" ")) => {
                Some(replace(brackets, format!("[{list}]")))
            }
            None if misfit.is_direct && misfit.vacant.is_empty() && self.literal(body).is_none() => {
                self.as_body(place, &list)
            }
            _ => None,
        };
        self.mended(found, &format!("make it a formation that takes `[{list}]`"), edits.filter(|_| is_clear))
    }
}

/// What a message calls an argument of a body, and the usual name for it.
pub(super) fn role_words(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Step => ("the step's number", "i"),
        Role::Item => ("the element", "item"),
        Role::Index => ("the element's position", "index"),
        Role::Total => ("the result so far", "total"),
        Role::Cell => ("the block of memory", "cell"),
    }
}
