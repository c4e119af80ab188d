//! What to do about an attribute that the receiver lacks, where the mistake is a common one.

use eo_syntax::{Expr, ExprId, Literal, Name, Rule};

use super::super::queries::members;
use super::super::sorts::Sort;
use super::super::trial::Misfit;
use super::repairs::{Access, replace};
use super::{Writer, error};
use crate::diagnostic::Diagnostic;
use crate::globals::last_segment;
use crate::library::renamed::counterparts;

impl Writer<'_> {
    /// The sort of number that has the attribute, if a string has it in no way.
    fn number_with(&self, name: &str) -> Option<Sort> {
        let has_integers = self.file.profile(self.db).follows(Rule::Integers);
        let sort = if has_integers { Sort::Int } else { Sort::Number };
        (self.access(sort, name).is_some() && self.access(Sort::String, name).is_none()).then_some(sort)
    }

    /// As [`Writer::number_with`], but a float where the dispatch is given one.
    fn number_taking(&self, dispatch: ExprId, name: &str) -> Option<Sort> {
        let argument = self.parent(dispatch).and_then(|parent| match self.at(parent).get(self.db) {
            Expr::Apply { head, args } if *head == dispatch => self.literal(args[0].value),
            _ => None,
        });
        self.number_with(name)
            .map(|sort| if matches!(argument, Some(Literal::Float(_))) { Sort::Number } else { sort })
    }

    /// The finding at a literal string that is used as a number, when `value` is one or names one.
    pub fn quoted_number(&self, misfit: &Misfit, value: ExprId, name: &str) -> Option<Diagnostic> {
        let literal = self.defined_as(value);
        let is_own = misfit.site.file == self.file;
        let sort = if is_own { self.number_taking(misfit.site.expr, name) } else { self.number_with(name) }?;
        let Literal::String(_) = self.literal(literal).filter(|_| literal != value)? else { return None };
        let message = format!(
            "{} is a string, but is used as a number: it has no attribute `{name}`",
            self.quoted(literal)
        );
        let found = error("wrong-kind", self.span(literal), message);
        let found = self.with_route(found, None, Some(value));
        Some(match self.unquoted(literal, sort) {
            Some(edits) => self.mended(found, "write the number without quotes", Some(edits)),
            None => found.with_hint("write a number here, in digits and without quotes"),
        })
    }

    /// Advice on `value`, from which `name` is taken, here or in a callee.
    pub fn advised(
        &self,
        found: &Diagnostic,
        misfit: &Misfit,
        value: ExprId,
        name: &str,
    ) -> Option<Diagnostic> {
        let (db, site) = (self.db, misfit.site);
        let is_receiver = site.file == self.file && self.parent(value) == Some(site.expr);
        let is_itself = (is_receiver || misfit.is_direct) && !misfit.partial;
        let mended = |advice: &str, edits: Option<_>| {
            Some(self.mended(found.clone(), advice, edits.filter(|_| is_itself)))
        };
        let own: Vec<Name> =
            members(db, self.file, &misfit.culprit, 1).into_iter().map(|it| it.name).collect();
        let is_library = misfit.culprit.iter().any(|it| it.file.stands_for_library(db));

        let others = counterparts(name).into_iter().filter(|_| is_library);
        let (present, absent): (Vec<_>, Vec<_>) = others.partition(|other| own.contains(&other.name));
        // The bytes under a string have an `as-number` too, which is not the one that is meant.
        let is_misleading = |name: &str| {
            misfit.sort == Some(Sort::String)
                && name.starts_with("as-")
                && !matches!(self.access(Sort::String, name), Some(Access::Method))
        };
        if let Some(other) = present.iter().find(|other| !is_misleading(&other.name)) {
            let edits = (site.file == self.file).then(|| replace(self.token(site), other.name.as_str()));
            return Some(self.mended(found.clone(), &other.sentence(name), edits));
        }
        let number =
            if site.file == self.file { self.number_taking(site.expr, name) } else { self.number_with(name) };
        match (misfit.sort, number) {
            (sort, Some(number)) if misfit.is_bytes && sort != Some(Sort::String) => {
                let reader = self.reader_of(sort.filter(|it| *it != Sort::Bytes).unwrap_or(number));
                let advice = format!("`!` and memory give plain bytes, so read the number with `{reader}`");
                return mended(&advice, self.with_dispatch(value, reader));
            }
            (_, None) if misfit.is_bytes && self.access(Sort::String, name).is_some() => {
                let joins = site.file.module(db).asked_names().any(|asked| asked == "concat");
                let givers = if joins { "`concat`, `!` and memory" } else { "`!` and memory" };
                let advice = format!("{givers} give plain bytes, so make a `string` of them");
                return mended(
                    &advice,
                    self.path_of(&["string"]).and_then(|path| self.wrapped(value, &path)),
                );
            }
            (Some(Sort::String), Some(number)) => {
                return match (self.literal(value), self.unquoted(value, number)) {
                    (Some(_), Some(edits)) => mended("write the number without quotes", Some(edits)),
                    (Some(_), None) => mended("write a number here, in digits and without quotes", None),
                    _ => {
                        let advice =
                            format!("read the number out of the text with `{}`", self.reader_of(number));
                        mended(&advice, self.as_number(value, number).filter(|_| !misfit.is_bytes))
                    }
                };
            }
            _ => {}
        }
        if is_library && own.iter().any(|it| it == "get") && own.iter().any(|it| it == "exists") {
            return mended(
                "this is what the search found, and its `get` is the value",
                self.with_dispatch(value, "get"),
            );
        }
        let sort = misfit.sort?;
        match self.access(sort, name) {
            Some(Access::Wrapper(path)) => {
                return mended(
                    &format!("in this version it is `{}` that has `{name}`", last_segment(&path)),
                    self.wrapped(value, &path),
                );
            }
            Some(Access::Function(path)) => {
                let edits = is_receiver.then(|| self.as_function(site.expr, &path)).flatten();
                return mended(&format!("in this version `{name}` is the object `{path}`"), edits);
            }
            _ => {}
        }
        if let Some(other) =
            present.iter().chain(&absent).find(|other| self.access(sort, &other.name).is_some())
        {
            return mended(&other.sentence(name), None);
        }
        let is_for_text =
            matches!(sort, Sort::Number | Sort::Int) && self.access(Sort::String, name).is_some();
        let edits = self
            .literal(value)
            .map(|_| replace(self.range(value), format!("\"{}\"", self.text(self.range(value)))));
        is_for_text
            .then(|| mended(&format!("it is a string that has `{name}`, and text stands in quotes"), edits))?
    }
}
