//! The table of rules. docs/diagnostics.md describes each.

use eo_syntax::Severity::{self, Error, Hint, Warning};

use super::{Linter, attributes, comments, files, formats, inputs, metas, references, unlint};
use crate::diagnostic::Diagnostic;

pub(super) struct Rule {
    pub name: &'static str,
    /// The official linter's severity, with `critical` as an error.
    pub official: Severity,
    /// It is in the default set.
    pub finds_mistakes: bool,
    pub check: Check,
}

type Check = fn(&Linter<'_>) -> Vec<Diagnostic>;

const fn mistake(name: &'static str, official: Severity, check: Check) -> Rule {
    Rule { name, official, finds_mistakes: true, check }
}

/// A matter of taste, or a fault that the analysis reports under a code of its own.
const fn strict(name: &'static str, official: Severity, check: Check) -> Rule {
    Rule { name, official, finds_mistakes: false, check }
}

pub(super) const RULES: &[Rule] = &[
    strict("alias-too-long", Error, metas::alias_too_long),
    strict("anemic-getter", Warning, references::anemic_getter),
    mistake("anonymous-formation", Warning, references::anonymous_formation),
    strict("ascii-only", Warning, comments::ascii_only),
    strict("atom-without-rt", Error, metas::atom_without_rt),
    strict("bad-test-name", Warning, attributes::bad_test_name),
    strict("broken-alias-first", Error, metas::broken_alias_first),
    strict("broken-alias-second", Error, metas::broken_alias_second),
    strict("comment-is-too-wide", Warning, comments::too_wide),
    strict("comment-not-capitalized", Warning, comments::not_capitalized),
    strict("comment-starts-with-article", Warning, comments::starts_with_article),
    strict("comment-too-short", Warning, comments::too_short),
    strict("comment-without-dot", Warning, comments::without_dot),
    strict("compound-name", Warning, attributes::compound_name),
    strict("decorated-formation", Warning, attributes::decorated_formation),
    strict("direct-phi", Error, references::direct_phi),
    mistake("drained-input", Warning, inputs::drained_input),
    mistake("duplicate-metas", Warning, metas::duplicate_metas),
    strict("empty-alias", Error, |linter| metas::empty(linter, "alias")),
    strict("empty-object", Warning, attributes::empty_object),
    strict("empty-spdx-tail", Warning, |linter| metas::empty(linter, "spdx")),
    mistake("foreign-atom", Hint, attributes::foreign_atom),
    strict("incorrect-architect", Warning, metas::incorrect_architect),
    strict("incorrect-home", Warning, metas::incorrect_home),
    strict("incorrect-jvm-rt-location", Warning, |linter| {
        metas::incorrect_location(linter, "jvm", "group:artifact:1.2.3")
    }),
    strict("incorrect-node-rt-location", Warning, |linter| {
        metas::incorrect_location(linter, "node", "package:1.2.3")
    }),
    mistake("incorrect-package", Warning, metas::incorrect_package),
    mistake("incorrect-rt-parts", Error, metas::incorrect_rt_parts),
    strict("incorrect-spdx", Warning, metas::incorrect_spdx),
    strict("incorrect-test-object-name", Warning, attributes::incorrect_test_name),
    mistake("incorrect-unlint", Error, unlint::incorrect),
    strict("incorrect-version", Warning, metas::incorrect_version),
    strict("mandatory-architect", Error, |linter| metas::mandatory(linter, "architect")),
    strict("mandatory-home", Warning, |linter| metas::mandatory(linter, "home")),
    strict("mandatory-package", Warning, metas::mandatory_package),
    strict("mandatory-spdx", Warning, |linter| metas::mandatory(linter, "spdx")),
    strict("mandatory-version", Warning, |linter| metas::mandatory(linter, "version")),
    strict("many-void-attributes", Warning, attributes::many_void_attributes),
    strict("missed-obfuscation", Warning, attributes::missed_obfuscation),
    strict("no-attribute-formation", Warning, attributes::no_attribute_formation),
    strict("non-kebab-name", Warning, attributes::non_kebab_name),
    mistake("not-empty-atom", Error, attributes::not_empty_atom),
    mistake("object-does-not-match-filename", Warning, files::not_named_as_file),
    mistake("object-is-not-unique", Error, files::not_unique),
    mistake("package-contains-multiple-parts", Error, metas::package_with_many_parts),
    mistake("package-does-not-match-folder", Warning, files::not_in_package_folder),
    mistake("package-without-tail", Error, |linter| metas::empty(linter, "package")),
    strict("phi-is-not-first", Warning, attributes::phi_is_not_first),
    strict("prohibited-package", Warning, metas::prohibited_package),
    strict("redundant-attachment", Warning, references::redundant_attachment),
    strict("redundant-object", Warning, references::redundant_object),
    strict("rt-without-atoms", Error, metas::rt_without_atoms),
    strict("self-referencing", Error, references::self_referencing),
    strict("sparse-decoration", Warning, references::sparse_decoration),
    strict("sparse-seq", Warning, formats::sparse_seq),
    strict("sprintf-without-formatters", Warning, formats::without_placeholders),
    mistake("unique-metas", Error, metas::unique_metas),
    strict("unit-test-missing", Warning, attributes::unit_test_missing),
    mistake("unit-test-without-phi", Warning, attributes::unit_test_without_phi),
    mistake("unknown-metas", Warning, metas::unknown_metas),
    strict("unknown-rt", Error, metas::unknown_rt),
    mistake("unlint-non-existing-defect", Warning, unlint::idle),
    strict("unsorted-metas", Warning, metas::unsorted_metas),
    strict("unsorted-named-attributes", Warning, attributes::unsorted_attributes),
    mistake("unused-alias", Error, metas::unused_alias),
    mistake("wrong-sprintf-arguments", Warning, formats::wrong_arguments),
    strict("wrong-test-order", Warning, attributes::wrong_test_order),
];
