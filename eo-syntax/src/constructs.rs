//! The syntax that only some versions have: how to spot it, and what to write today.

use text_size::TextRange;

use crate::error::{Fix, SyntaxCode, SyntaxError};
use crate::tree::{Kind, Node};
use crate::{Feature, Version};

pub(crate) const HORIZONTAL_FORMATION: &str = "horizontal formation not allowed as argument";

/// The feature that this node needs, if it needs one.
pub(crate) fn feature_of(node: Node<'_>) -> Option<Feature> {
    let parent = || node.parent().map_or(Kind::Program, Node::kind);
    let fragile = |dot: bool| dot.then_some(Feature::FragileDispatch);
    match node.kind() {
        Kind::Name if names_receiver(node) => Some(Feature::NamedReceivers),
        Kind::Name if !is_plain(node.text()) => Some(Feature::SymbolsInNames),
        Kind::MetaName if !is_plain(&node.text()[1..]) => Some(Feature::SymbolsInNames),
        Kind::Character => Some(Feature::CharLiterals),
        Kind::Regex => Some(Feature::RegexLiterals),
        Kind::Spread => Some(Feature::Varargs),
        Kind::Copy if parent() == Kind::Naming => Some(Feature::ApostropheNames),
        Kind::Copy => Some(Feature::Copy),
        Kind::Identity if parent() != Kind::Application => Some(Feature::Identity),
        Kind::Home => Some(Feature::Home),
        Kind::Boolean => Some(Feature::UpperCaseBooleans),
        Kind::Eolang if !follows_dot(node) => Some(Feature::EolangRoot),
        Kind::Version => Some(Feature::VersionedNames),
        Kind::Index => Some(Feature::TildeIndexes),
        Kind::Bottom if !starts_word(node) => Some(Feature::Bottom),
        Kind::IdentityObject if !starts_word(node) && !follows_dot(node) => Some(Feature::IdentityObject),
        Kind::SelfReference if parent() != Kind::Application || is_first(node) => {
            Some(Feature::SelfReference)
        }
        Kind::Pipe if starts_line(node) => Some(Feature::Pipes),
        Kind::Parent if parent() == Kind::Binding => Some(Feature::ParentBinding),
        Kind::Parent if declares_receiver(node) => Some(Feature::DeclaredReceivers),
        Kind::Integer if parent() == Kind::Binding => Some(Feature::PositionalBindings),
        Kind::Constant if parent() == Kind::Marked => Some(Feature::ConstantArguments),
        Kind::Method | Kind::Continuation => fragile(node.text().starts_with('?')),
        Kind::Inverse => fragile(node.text().ends_with("?.")),
        Kind::Star if node.text().len() > 1 => Some(Feature::CompactTuples),
        Kind::Void if starts_line(node) => Some(Feature::VerticalVoids),
        Kind::Void if parent() == Kind::Object => Some(Feature::QuestionAtoms),
        Kind::Type => type_feature(node),
        Kind::InlinePhi if node.text().starts_with(">>") => Some(Feature::AutoInlinePhi),
        Kind::InlinePhi => Some(Feature::InlinePhi),
        Kind::AutoNaming if node.child(Kind::Name).is_some() => Some(Feature::Handles),
        Kind::AutoNaming => Some(Feature::AutoNames),
        Kind::TestNaming if node.text().starts_with("+>") => Some(Feature::TestAttributes),
        Kind::TestNaming => Some(Feature::TestShorthands),
        Kind::Naming if parent() == Kind::Group && node.parent()?.child(Kind::InlinePhi).is_some() => {
            Some(Feature::NamedInlineArguments)
        }
        Kind::Naming if parent() == Kind::Group => Some(Feature::HorizontalFormations),
        Kind::Formation if matches!(parent(), Kind::Application | Kind::Group) => {
            Some(Feature::HorizontalFormations)
        }
        _ => None,
    }
}

fn type_feature(node: Node<'_>) -> Option<Feature> {
    match node.text().as_bytes() {
        _ if node.parent()?.leftmost().kind() == Kind::Void => Some(Feature::TypedVoids),
        b"/?" => Some(Feature::UnknownAtomType),
        [b'/', b'A'..=b'F'] => Some(Feature::TypeVariables),
        [b'/', b'Q', b'.', ..] => Some(Feature::RootedAtomTypes),
        _ => None,
    }
}

/// The `^` of `[^ x]` or of `? > ^`.
fn declares_receiver(sign: Node<'_>) -> bool {
    sign.parent().is_some_and(|holder| match holder.kind() {
        Kind::Naming => holder.parent().is_some_and(|line| line.leftmost().kind() == Kind::Void),
        kind => kind == Kind::Parameter,
    })
}

/// The `text` of `[^text]`.
fn names_receiver(name: Node<'_>) -> bool {
    name.text_before().ends_with('^')
        && name.parent().and_then(|up| up.child(Kind::Parent)).is_some_and(declares_receiver)
}

fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'-')
        || name.chars().all(|c| c == '-' || c == '_' || c.is_alphanumeric())
}

fn is_first(node: Node<'_>) -> bool {
    node.parent().and_then(Node::first_child) == Some(node)
}

pub(crate) fn starts_line(node: Node<'_>) -> bool {
    node.ancestors()
        .take(5)
        .find(|above| above.kind() == Kind::Object)
        .is_some_and(|line| line.leftmost() == node)
}

/// `a.QQ` is no use of `QQ`.
fn follows_dot(node: Node<'_>) -> bool {
    node.text_before().ends_with('.')
}

/// `True` is no use of `T`.
fn starts_word(node: Node<'_>) -> bool {
    node.text_after().starts_with(char::is_alphanumeric)
}

/// The error for a construct that `version` lacks.
pub(crate) fn other_version(node: Node<'_>, feature: Feature, version: Version) -> SyntaxError {
    let (what, today) = describe(feature);
    let (first, last) = feature.span();
    let hint = if let Some((again, _)) = feature.spans().nth(1).filter(|_| version > last) {
        format!("{what} is syntax of EO up to {last} and from {again}; {today}")
    } else if version < first {
        format!(
            "{what} came with EO {first}; if this file is that new, say so with `--dialect` or in eo.toml"
        )
    } else {
        format!("{what} is syntax of EO up to {last}; {today}")
    };
    let message = match official_words(node, feature, version.has(Feature::EnforcedSyntax)) {
        Some(words) if version.has(Feature::SpecifiedSyntax) => words.to_owned(),
        _ => format!("EO {version} does not have {what}"),
    };
    let error = SyntaxError::new(SyntaxCode::OtherVersion, node.range(), message, hint);
    let respell = |text: &str| Fix::replace(format!("Write `{text}`"), node.range(), text);
    match feature {
        Feature::UpperCaseBooleans => error.fixed(respell(&node.text().to_lowercase())),
        Feature::EolangRoot if version > last => error.fixed(respell("Q")),
        Feature::CharLiterals if node.text() != "'\"'" => {
            error.fixed(respell(&format!("\"{}\"", &node.text()[1..node.text().len() - 1])))
        }
        Feature::VersionedNames if version > last => {
            error.fixed(Fix::replace("Remove the version", node.range(), ""))
        }
        Feature::CompactTuples => {
            SyntaxError { range: TextRange::at(node.range().start(), 2.into()), ..error }
        }
        // The official parser takes the dots for a part of the name.
        Feature::Varargs if version.has(Feature::SpecifiedSyntax) && !is_first(node) => error.warning(),
        _ => error,
    }
}

/// What the parser of current EO says when it meets the construct. Some words changed with 0.63.
fn official_words(node: Node<'_>, feature: Feature, is_later: bool) -> Option<&'static str> {
    let after_dot = node.parent()?.kind() == Kind::Method;
    match feature {
        Feature::EolangRoot if is_later => {
            Some("QQ is not a valid object name, root Q must be followed by a dot")
        }
        Feature::EolangRoot | Feature::VersionedNames | Feature::Copy => {
            Some("trailing garbage after expression")
        }
        Feature::TildeIndexes | Feature::Home | Feature::Identity if after_dot => Some("expected identifier"),
        Feature::TildeIndexes => Some("expected value"),
        Feature::ParentBinding => Some("Invalid bound object declaration"),
        Feature::DeclaredReceivers if node.parent()?.kind() == Kind::Parameter => {
            Some("parameter names in voids must be NAME or @")
        }
        Feature::HorizontalFormations if node.kind() == Kind::Formation && !starts_line(node) => {
            Some(if is_later { HORIZONTAL_FORMATION } else { "expected value" })
        }
        _ => None,
    }
}

/// The construct's name, and today's spelling of one that is gone.
fn describe(feature: Feature) -> (&'static str, &'static str) {
    match feature {
        Feature::CharLiterals => ("the character literal", "write a string, such as \"a\""),
        Feature::RegexLiterals => ("the regex literal", "pass the pattern to `regex` as a string"),
        Feature::Varargs => ("`...`", "pass one tuple, such as `* 1 2 3`"),
        Feature::Copy => ("the copy mark `'`", "drop it: an application makes a copy"),
        Feature::Identity => ("the identity `<`", "compare objects by their data, with `eq`"),
        Feature::Home => ("the home `&`", "write `^`, or the attribute's plain name"),
        Feature::UpperCaseBooleans => ("`TRUE` or `FALSE`", "write `true` or `false`"),
        Feature::EolangRoot => ("`QQ`", "write `Q`, or the object's plain name, such as `stdout`"),
        Feature::ParentBinding => ("the binding `:^`", "`^` is set once, so pass the object as an argument"),
        Feature::UnknownAtomType => {
            ("the atom type `/?`", "name the type, such as `/Q.number`, or write `/A`")
        }
        Feature::QuestionAtoms => ("the atom mark `?`", "name the type, such as `/Q.number`"),
        Feature::HorizontalFormations => (
            "a formation or a name within a line",
            "horizontal formation not allowed as argument: give it a line of its own, or write `(body > [x])`",
        ),
        Feature::NamedInlineArguments => ("a name within a line", "give the formation a line of its own"),
        Feature::VersionedNames => ("the version after `|`", "drop it"),
        Feature::TildeIndexes => ("the index `~N`", "use the attribute's name"),
        Feature::AutoInlinePhi => ("`>> [x]`", "write `> [x] >>`"),
        Feature::ApostropheNames => ("the `'` after a name", "drop it"),
        Feature::SymbolsInNames => ("a name with more than letters, digits, `-` and `_`", ""),
        Feature::PositionalBindings => ("the numbered binding", ""),
        Feature::ConstantArguments => ("`!` on an argument", ""),
        Feature::TypeVariables => ("the type variable", ""),
        Feature::RootedAtomTypes => ("the atom type with `Q.`", ""),
        Feature::InlinePhi => ("`> [x]`", ""),
        Feature::AutoNames => ("`>>`", ""),
        Feature::Handles => ("`>> name`", ""),
        Feature::CompactTuples => ("`*N`", ""),
        Feature::TestAttributes => ("the test arrow `+>`", ""),
        Feature::TestShorthands => ("this test arrow", ""),
        Feature::Bottom => ("`T`", ""),
        Feature::VerticalVoids => ("`? > name`", ""),
        Feature::TypedVoids => ("the type on a free attribute", ""),
        Feature::Pipes => ("the pipe `|`", ""),
        Feature::SelfReference => ("`%`", "give the object a handle, as in `>> step`, and write that name"),
        Feature::DeclaredReceivers => ("the declared receiver `^`", ""),
        Feature::NamedReceivers => ("a name for the receiver", ""),
        Feature::IdentityObject => ("`I`", ""),
        Feature::FragileDispatch => ("`?.`", ""),
        _ => ("this syntax", "rewrite it"),
    }
}
