//! What a program means in each version. The interpreter and the analysis ask for a [`Rule`].

use crate::version::Span;
use crate::{Feature, Version};

const fn until(minor: u16) -> Span {
    (Version(0, 0, 0), Version(0, minor, u16::MAX))
}

const fn since(minor: u16, patch: u16) -> Span {
    (Version(0, minor, patch), Version(u16::MAX, u16::MAX, u16::MAX))
}

macro_rules! rules {
    ($($(#[doc = $doc:literal])+ $name:ident: $span:expr;)*) => {
        /// A rule of meaning that only some versions follow.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule { $($(#[doc = $doc])+ $name,)* }

        const RULES: &[(Rule, Span)] = &[$((Rule::$name, $span),)*];
    };
}

rules! {
    /// An object knows the one that it was written in, its `&`, and outer names are found there.
    HomeLink: Feature::Home.span();
    /// The `^` of an attribute is the object that it was asked of, anew at each dispatch.
    MovingParent: until(35);
    /// A formation that is a global or an attribute exists once, and copies share their arguments.
    SharedObjects: until(35);
    /// `> y!` is the object itself, which keeps whatever is taken from it.
    CachingConstants: until(35);
    /// An absent attribute fails where it is taken; later it is the terminator.
    ImmediateFailures: until(35);
    /// Data has a type that atoms check, and an array is data. Later all data is bytes.
    TypedData: until(35);
    /// Typed data is also its bytes: it has their attributes, and an atom takes any data of the right size.
    LooseData: (Version(0, 33, 0), until(35).1);
    /// An atom that refuses its arguments gives an `error`, whose `msg` can be read.
    ErrorsAreResults: (Version(0, 0, 0), Version(0, 25, 2));
    /// `try` hands its main part an object to throw with.
    TryHandsThrower: until(24);
    /// `try` and `goto` are the body that they ran, not its data, so that it is dataized once more.
    BodiesAreResults: since(28, 17);
    /// `bool.while` is the number of its turns.
    WhileCounts: until(27);
    /// `bool.while` tests its condition once more before it dataizes a turn.
    WhileLags: since(28, 12);
    /// `memory.write` is the data that it has written; before, `TRUE`.
    WriteGivesData: since(28, 3);
    /// A `cage` takes only copies of the formation that it holds.
    CageKeepsFormation: since(30, 0);
    /// A negative position in an array counts from its end.
    NegativePositions: since(28, 18);
    /// The error of `at` names the position that was asked for, and counts elements from 1.
    PositionsInErrors: since(28, 12);
    /// A `float` divided by zero is infinite; before, an error.
    FloatsDivideByZero: since(29, 1);
    /// 0.0 and -0.0 have the same bytes.
    OneZero: until(28);
    /// An infinity keeps its sign when it is multiplied by a finite number.
    InfiniteProductKeepsSign: (Version(0, 0, 0), Version(0, 29, 1));
    /// An infinity keeps its sign when it is divided.
    InfiniteQuotientKeepsSign: (Version(0, 0, 0), Version(0, 29, 3));
    /// `int.mod` has the sign of the dividend; in the other versions that have it, that of the divisor.
    ModTruncates: (Version(0, 22, 0), Version(0, 23, 14));
    /// The hash code of bytes follows what they are; later only how many.
    HashReadsBytes: (Version(0, 0, 0), Version(0, 28, 1));
    /// The body of `reducedi` gets the element and then its position.
    PositionComesLast: since(32, 0);
    /// `int` and `float` are apart, and a count or an index is an `int`.
    Integers: Feature::Integers.span();
    /// A program gets each argument of the command line apart; later it gets one tuple.
    SpreadArguments: Feature::Varargs.span();
    /// The last element of a tuple is its `head`, and the others are its `tail`.
    HeadIsLast: since(57, 3);
    /// `floor` rounds down; before, it rounded towards zero, to a number that fits in 64 bits.
    FloorRoundsDown: since(61, 1);
    /// `stdout` writes again each time that it is dataized.
    RepeatingOutput: until(38);
    /// `seq` runs again each time that it is used, and with no steps it is false.
    RepeatingSequences: (Version(0, 36, 0), Version(0, 38, 3));
    /// `try` gives plain bytes; before, the data kept its type.
    TryGivesBytes: since(39, 2);
    /// `malloc` gives the last content of its block; later, the bytes of its scope.
    MallocGivesBlock: until(41);
    /// A write past the end of a block makes it grow; in other versions it fails.
    BlocksGrow: (Version(0, 59, 8), until(62).1);
    /// `put` refuses data that is longer than its block.
    PutChecksSize: since(62, 0);
    /// Powers, logarithms and the circular functions are sums of series; before, they were Java's.
    SeriesFunctions: since(62, 0);
    /// A placeholder of `printf` may have flags, a width and a precision. Classic EO had them from Java.
    FormatFlags: since(62, 0);
    /// `as-i64` fails on a number that does not fit; before, it gave the nearest that does.
    CheckedConversions: since(62, 0);
    /// A scan starts anywhere in its text, only spaces are trimmed, and a delimiter is one byte.
    LooseText: until(61);
    /// Any bytes that spell no number are `nan`; before, only the usual ones.
    AnyNanIsNan: since(62, 0);
    /// A remainder is exact, a zero keeps its sign, and the series lose less on large numbers.
    RefinedNumbers: since(63, 0);
    /// A scan reads exponents and empty words, and a regex counts characters and not UTF-16 units.
    RefinedText: since(63, 0);
    /// A scheme or a port of a URI that is not well formed is empty.
    StrictUris: since(63, 0);
    /// A system call refuses to write more bytes than it is given.
    CheckedWrites: since(63, 0);
    /// The empty text splits into one empty piece, and an empty delimiter is refused.
    SplitKeepsEmpty: since(63, 0);
    /// Reading all the lines of the input stops at an empty one.
    EmptyLineEndsInput: (Version(0, 39, 0), until(62).1);
    /// A walk leaves out the directory itself, follows it if it is a link, and reads its glob by the library's own rules.
    WalkSkipsRoot: since(63, 0);
    /// A glob meets the whole absolute path; later, the path from the directory that is walked.
    GlobMeetsAbsolutePath: until(61);
    /// A temporary file outlives the run, and its path starts as that of its directory does.
    TemporaryFilesStay: since(63, 0);
    /// `rm` fails where it cannot remove; before, it was false.
    RemovalFails: since(25, 5);
    /// A program can make the system calls for files, and on Windows those of the C library replace the kernel's.
    FileCalls: since(62, 0);
    /// A program can make the system calls for links.
    LinkCalls: since(63, 0);
    /// `printf` is the library's own and not Java's: it has the flags `-` and `0`, and rounds as `as-fixed` does.
    OwnFormats: since(63, 0);
    /// A regex is the library's own and not Java's, and has no look-around, back references or named groups.
    OwnRegexes: since(63, 2);
    /// The smallest `i64` cannot be divided by -1; before, the quotient wrapped round.
    CheckedDivision: since(63, 2);
    /// `and`, `or` and `xor` refuse bytes of two sizes; before, they went as far as the second reaches.
    SameSizeOperands: since(62, 0);
    /// A count of bits or a place in a block must be whole and fit in 32 bits; before, the nearest that does was taken.
    WholePositions: since(61, 1);
    /// The same holds for the size of a block.
    WholeSizes: since(62, 0);
    /// `i16` and `i32` wrap round, and `lt` of `i64` is right for any two; before, the half that overflowed was
    /// added to the other, and `lt` took the sign of a difference.
    ExactIntegers: since(62, 0);
    /// The size of -0 is 0; before, it kept its sign.
    UnsignedZeroSize: since(62, 0);
    /// A placeholder of `sprintf` may name its argument, as in `%2$s`.
    FormatPositions: since(58, 0);
    /// `%s` refuses what is not UTF-8, and `%d` what does not fit; before, each wrote the nearest that it could.
    CheckedFormats: since(62, 0);
    /// `%d` of a scan reads a sign.
    SignedScans: since(61, 1);
    /// A slice of bytes that reaches past their end is filled with zeros; later it is refused.
    SlicesArePadded: (Version(0, 0, 0), Version(0, 59, 8));
    /// An empty slice of a text may start past its end.
    EmptySlicesAnywhere: (Version(0, 44, 0), until(61).1);
    /// The length and the slices of a text count UTF-16 units; later, characters.
    TextCountsUnits: until(43);
    /// `floor` takes an infinity and NaN to the nearest number of 64 bits, as it does any other.
    FloorIsFinite: (Version(0, 58, 2), Version(0, 61, 0));
    /// The objects of a package are methods of the object that has its name.
    PackageMethods: since(62, 0);
    /// Such a method gets its receiver as `^`; before, as its first argument.
    MethodsGetParent: since(63, 0);
    /// `recovered` also catches a failure that has already happened.
    RecoveryCatches: since(63, 0);
}

/// The rules of one version, in a form that is quick to ask.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Profile {
    version: Version,
    rules: u128,
}

const _: () = assert!(RULES.len() <= u128::BITS as usize, "a profile has a bit for each rule");

impl Profile {
    pub fn of(version: Version) -> Profile {
        let followed = RULES.iter().filter(|(_, (first, last))| (*first..=*last).contains(&version));
        Profile { version, rules: followed.map(|&(rule, _)| 1 << rule as u32).sum() }
    }

    pub fn version(self) -> Version {
        self.version
    }

    #[inline(always)]
    pub fn follows(self, rule: Rule) -> bool {
        self.rules >> rule as u32 & 1 != 0
    }

    /// Whether objects of the two versions are built alike, so that one program may use both.
    pub fn mixes_with(self, other: Profile) -> bool {
        [Rule::SharedObjects, Rule::Integers].iter().all(|&rule| self.follows(rule) == other.follows(rule))
    }
}
