//! The one table of EO's versions. Other code asks whether a [`Feature`] is on.

use std::fmt;
use std::str::FromStr;

/// A release of objectionary/eo.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub u16, pub u16, pub u16);

/// The three ages of the language.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Era {
    /// Up to 0.35.
    Classic,
    /// 0.36 to 0.61.
    Between,
    /// 0.62 and later.
    Current,
}

/// The first and the last version that have something.
pub(crate) type Span = (Version, Version);

pub(crate) const OLDEST: Version = Version(0, 0, 0);
pub(crate) const LAST: u16 = u16::MAX;
pub(crate) const FUTURE: Version = Version(LAST, LAST, LAST);

macro_rules! features {
    ($($(#[doc = $doc:literal])+ $name:ident: $first:expr, $last:expr;)*) => {
        /// Something that only some versions have.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Feature { $($(#[doc = $doc])+ $name,)* }

        impl Feature {
            pub(crate) const ALL: &[Feature] = &[$(Feature::$name,)*];

            /// The first and the last version that have it.
            pub(crate) const fn span(self) -> Span {
                match self { $(Feature::$name => ($first, $last),)* }
            }
        }
    };
}

features! {
    /// `'a'`
    CharLiterals: OLDEST, Version(0, 23, 5);
    /// `/a+/i`
    RegexLiterals: OLDEST, Version(0, 23, 10);
    /// `[x...]` and `...x`
    Varargs: OLDEST, Version(0, 33, LAST);
    /// `x'`
    Copy: OLDEST, Version(0, 35, LAST);
    /// `x.<`
    Identity: OLDEST, Version(0, 35, LAST);
    /// `&`
    Home: OLDEST, Version(0, 37, LAST);
    /// `TRUE` and `FALSE`
    UpperCaseBooleans: Version(0, 13, 0), Version(0, 36, LAST);
    /// `QQ`
    EolangRoot: Version(0, 23, 7), Version(0, 59, 6);
    /// The library lives in `org.eolang`.
    OrgEolangPrefix: OLDEST, Version(0, 59, 6);
    /// `x:^`, which came back with [`Feature::DeclaredReceivers`].
    ParentBinding: Version(0, 28, 12), Version(0, 35, LAST);
    /// After its first letter, a name may have more than letters, digits, `-` and `_`.
    SymbolsInNames: Version(0, 29, 6), FUTURE;
    /// `x:0`
    PositionalBindings: Version(0, 34, 0), FUTURE;
    /// Either every argument has a binding, or none.
    AllOrNoBindings: Version(0, 34, 0), FUTURE;
    /// `[] > x /?`
    UnknownAtomType: OLDEST, Version(0, 48, LAST);
    /// `[] > x ?`
    QuestionAtoms: Version(0, 53, 0), Version(0, 61, 0);
    /// `[] > x /Q.number`
    RootedAtomTypes: Version(0, 61, 1), FUTURE;
    /// `[] > x /A`
    TypeVariables: Version(0, 62, 0), FUTURE;
    /// A comment may stand before any object.
    CommentsAnywhere: OLDEST, Version(0, 61, LAST);
    /// `[x] (a > b)`, and names inside parentheses.
    HorizontalFormations: OLDEST, Version(0, 61, 0);
    /// `f (x > [a] > name)`, which came back with [`Feature::EnforcedSyntax`].
    NamedInlineArguments: OLDEST, Version(0, 61, 0);
    /// `x > [a]`
    InlinePhi: Version(0, 37, 0), FUTURE;
    /// `>>`
    AutoNames: Version(0, 38, 0), FUTURE;
    /// `head *N`, and `head *` takes the lines below as a tuple.
    CompactTuples: Version(0, 50, 0), FUTURE;
    /// `name|1.2.3`
    VersionedNames: Version(0, 29, 6), Version(0, 49, LAST);
    /// `x.~0`
    TildeIndexes: Version(0, 52, 0), Version(0, 59, 0);
    /// `x >> [a]`
    AutoInlinePhi: Version(0, 58, 0), Version(0, 59, 0);
    /// `> name'`
    ApostropheNames: Version(0, 58, 1), Version(0, 61, 0);
    /// `+>`
    TestAttributes: Version(0, 56, 2), FUTURE;
    /// `++>`, `->` and `-->`
    TestShorthands: Version(0, 62, 0), FUTURE;
    /// A test must fail when its name starts with `throws`.
    ThrowsPrefix: OLDEST, Version(0, 61, LAST);
    /// `T`
    Bottom: Version(0, 61, 3), FUTURE;
    /// `? > x`
    VerticalVoids: Version(0, 61, 3), FUTURE;
    /// `? > x /Q.number`
    TypedVoids: Version(0, 62, 0), FUTURE;
    /// `| x`
    Pipes: Version(0, 62, 0), FUTURE;
    /// `%`
    SelfReference: Version(0, 62, 0), Version(0, 62, LAST);
    /// `?.`
    FragileDispatch: Version(0, 62, 0), FUTURE;
    /// `f x!`
    ConstantArguments: Version(0, 62, 0), FUTURE;
    /// `>> name`
    Handles: Version(0, 62, 0), FUTURE;
    /// The rules of PARSER_SPEC.md on blank lines, naming and literals all hold.
    SpecifiedSyntax: Version(0, 62, 0), FUTURE;
    /// An integer has at most one leading zero, and at most one blank line stands between two others.
    StrictTokens: Version(0, 23, 0), FUTURE;
    /// Below the top level, a comment may stand only before a formation.
    CommentsOnFormationsOnly: Version(0, 28, 0), Version(0, 28, LAST);
    /// A line may be in parentheses, and may have arguments after its name or both beside and under it.
    LooseApplications: OLDEST, Version(0, 33, LAST);
    /// `f a [x]>>`, with the formation's body on the lines below.
    ScopedFormations: Version(0, 56, 0), Version(0, 61, 0);
    /// The dot of `f a b.c` applies to `f a b`.
    LateDots: OLDEST, Version(0, 28, 11);
    /// The dot of `f a b.c` applies to `a b`.
    GreedyDots: Version(0, 28, 12), Version(0, 31, LAST);
    /// A file holds one object.
    SingleObject: Version(0, 62, 0), FUTURE;
    /// `@` is looked up like any name, so it may be that of an outer formation.
    LexicalDecoratee: Version(0, 50, 1), FUTURE;
    /// `^` is set once, to the object that holds the attribute; before, each dispatch set it anew.
    FixedParent: Version(0, 36, 0), FUTURE;
    /// The library is that of objectionary/home 0.28.14.
    ClassicLibrary: Version(0, 28, 11), Version(0, 28, LAST);
    /// `int` and `float` are apart; later both are `number`.
    Integers: OLDEST, Version(0, 38, LAST);
    /// `*` makes an `array`; later, a `tuple`.
    Arrays: OLDEST, Version(0, 29, 0);
    /// `> y!` is the object's bytes; before, the object itself.
    ConstantsAreBytes: Version(0, 36, 0), FUTURE;
    /// A plain name finds the other objects of its package.
    PackageScope: Version(0, 60, 0), FUTURE;
    /// `number/power.eo` serves `42.power 3`.
    PackageMethods: Version(0, 62, 0), FUTURE;
    /// A name from an outer formation needs its `^.`, unless it is a handle or the top-level object.
    ExplicitParents: Version(0, 63, 0), FUTURE;
    /// `[^ x]` and `? > ^`. A package's methods take their receiver that way.
    DeclaredReceivers: Version(0, 63, 0), FUTURE;
    /// `[^text]`
    NamedReceivers: Version(0, 63, 3), FUTURE;
    /// `I`
    IdentityObject: Version(0, 63, 0), FUTURE;
    /// The parser refuses what it once let pass against PARSER_SPEC.md, such as a trailing space.
    EnforcedSyntax: Version(0, 63, 0), FUTURE;
    /// The grammar says where blank lines and comments go, and has no rule for some lines of plain meaning.
    StrictGrammar: Version(0, 35, 2), Version(0, 61, 0);
    /// A top-level formation needs a comment.
    CommentedObjects: Version(0, 35, 2), Version(0, 58, 0);
    /// Every named formation needs a comment.
    CommentedAttributes: Version(0, 35, 2), Version(0, 37, LAST);
    /// A file may start with a comment that belongs to no object.
    LicenceComments: OLDEST, Version(0, 51, LAST);
    /// One space parts the words of a meta.
    SpacedMetas: Version(0, 44, 0), Version(0, 61, 0);
    /// A line that starts with a dot cannot follow `a.b` or `a b`.
    PlainReceivers: Version(0, 35, 6), Version(0, 61, 0);
    /// The grammar has room for one object in a file.
    OneObjectInGrammar: Version(0, 56, 0), Version(0, 61, 0);
    /// The official toolchain has a formatter, which defines the canonical layout.
    CanonicalLayout: Version(0, 62, 0), FUTURE;
    /// That layout keeps an alias that is used twice and drops the others, and has other small changes.
    RevisedLayout: Version(0, 63, 0), FUTURE;
    /// XMIR lists other stages, and an argument's locator ends in its binding, not in its position.
    RevisedXmir: Version(0, 63, 0), FUTURE;
    /// An octal escape is one byte; before, one character.
    OctalBytes: Version(0, 63, 0), FUTURE;
    /// `true` and `false` are literals. From 0.37 they are objects of the library.
    LowerCaseBooleans: OLDEST, Version(0, 12, LAST);
    /// A text block is trimmed, and loses runs of white space inside its lines too.
    TrimmedTextBlocks: Version(0, 29, 4), Version(0, 61, 0);
    /// A text block loses its margin, and is then trimmed.
    StrippedTextBlocks: Version(0, 61, 1), Version(0, 61, LAST);
    /// The official build refuses an object whose name and package are not the path of its file.
    NamesFollowFiles: Version(0, 56, 9), FUTURE;
    /// An odd indent counts as one space less.
    OddIndents: OLDEST, Version(0, 21, 8);
}

impl Feature {
    /// Every run of versions that has it.
    pub(crate) fn spans(self) -> impl Iterator<Item = Span> {
        let again = match self {
            Feature::ParentBinding => Some(Feature::DeclaredReceivers.span()),
            Feature::NamedInlineArguments => Some(Feature::EnforcedSyntax.span()),
            _ => None,
        };
        std::iter::once(self.span()).chain(again)
    }
}

impl Version {
    /// The version of the book and the paper.
    pub const CLASSIC: Version = Version(0, 28, 14);
    /// What `current` means, and what a file with no sign of its version is read as.
    pub const CURRENT: Version = Version(0, 62, 1);
    /// The newest version that is known here. A later one is read as this one.
    pub const LATEST: Version = Version(0, 63, 5);

    pub fn has(self, feature: Feature) -> bool {
        feature.spans().any(|(first, last)| first <= self && self <= last)
    }

    /// Whether the library of some version before the current one had a package or an object of that name.
    pub fn once_had_global(name: &str) -> bool {
        crate::words::PAST_GLOBALS.split(' ').any(|past| past == name)
    }

    /// Whether sources of this version can be a part of a project of another. A build reads them all by one.
    pub fn serves(self, project: Version) -> bool {
        let has_last_head = |it| crate::Profile::of(it).follows(crate::Rule::HeadIsLast);
        let ways = |it: Version| (it.0, it.1, it.has(Feature::OrgEolangPrefix), has_last_head(it));
        self <= project && ways(self) == ways(project)
    }

    /// The lines that make `given` the tuple `args`, or the empty one where a program got no arguments. None in
    /// classic EO, which has no way to tell.
    pub fn default_for_arguments(self) -> Option<&'static str> {
        if !self.has(Feature::FixedParent) {
            None
        } else if self.has(Feature::SpecifiedSyntax) {
            Some("recovered args * > given")
        } else {
            Some(
                "if. > given\n  eq.\n    0\n    try\n      args.length\n      [failure]\n        0 > @\n      1\n  *\n  args",
            )
        }
    }

    pub(crate) fn next(self) -> Version {
        match self.2 {
            LAST => Version(self.0, self.1.saturating_add(1), 0),
            patch => Version(self.0, self.1, patch + 1),
        }
    }

    pub(crate) fn previous(self) -> Version {
        match self.2 {
            0 => Version(self.0, self.1.saturating_sub(1), LAST),
            patch => Version(self.0, self.1, patch - 1),
        }
    }

    pub fn era(self) -> Era {
        if self < Version(0, 36, 0) {
            Era::Classic
        } else if self < Version(0, 62, 0) {
            Era::Between
        } else {
            Era::Current
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.2 {
            LAST => write!(f, "{}.{}", self.0, self.1),
            patch => write!(f, "{}.{}.{patch}", self.0, self.1),
        }
    }
}

impl FromStr for Version {
    type Err = String;

    /// Reads `classic`, `current`, `latest`, `X.Y` or `X.Y.Z`.
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<u16>> = text.split('.').map(|part| part.parse().ok()).collect();
        match (text, numbers.as_deref()) {
            ("classic", _) => Ok(Version::CLASSIC),
            ("current", _) => Ok(Version::CURRENT),
            ("latest", _) => Ok(Version::LATEST),
            (_, Some(&[major, minor])) => Ok(Version(major, minor, 0)),
            (_, Some(&[major, minor, patch])) => Ok(Version(major, minor, patch)),
            _ => Err(format!(
                "`{text}` is no dialect: write classic, current, latest, or a version such as 0.57.3"
            )),
        }
    }
}
