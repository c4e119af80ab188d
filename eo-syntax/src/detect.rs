//! Which version a file is in, when nothing pins it.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;
use text_size::TextRange;

use crate::ambiguity::{self, Ambiguity, Gathering};
use crate::constructs::feature_of;
use crate::tree::{Kind, Node, Tree};
use crate::version::Span;
use crate::{Feature, Version, eolian, words};

/// The version that a file is read as, and how far from it the truth may lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dialect {
    pub version: Version,
    /// The oldest version that is plausible.
    pub oldest: Version,
    /// The newest version that is plausible. It alone may be later than [`Version::LATEST`].
    pub newest: Version,
}

/// A place that two plausible versions would run differently.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Doubt {
    pub range: TextRange,
    /// What the text there means before and after which version.
    pub difference: String,
    /// The release to pin for the file to be read as it is now.
    pub pin: Version,
}

/// What one file says of its own version.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Clues {
    /// From `+rt jvm org.eolang:eo-runtime:X`.
    runtime: Option<Version>,
    /// The versions that its syntax and vocabulary fit best.
    plausible: Versions,
    /// Of those, the ones that its weaker signs favour.
    likely: Versions,
    /// The plausible versions less those that would not know one of its names.
    runnable: Versions,
}

/// What the files of a project say together.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ProjectClues {
    runtime: Option<Version>,
    /// For each of [`STARTS`], its rank by how many files fit it: 0 is the best.
    ranks: Vec<usize>,
}

/// A set of the intervals that begin at [`STARTS`].
type Versions = u128;

/// Every version at which something changes, in order.
static STARTS: LazyLock<Vec<Version>> = LazyLock::new(|| {
    let spans = Feature::ALL
        .iter()
        .flat_map(|feature| feature.spans())
        .chain(words::WORDS.iter().map(|word| word.1))
        .chain([words::OLD_EMPTY.1])
        .chain(Ambiguity::ALL.iter().flat_map(|ambiguity| [ambiguity.earlier, ambiguity.later]));
    let edges = spans.flat_map(|(first, last)| [first, last.next()]);
    let minors = (Version::CLASSIC.1..=Version::LATEST.1).map(|minor| Version(0, minor, 0));
    let mut starts: Vec<Version> = edges.chain(minors).filter(|&start| start <= Version::LATEST).collect();
    starts.sort();
    starts.dedup();
    assert!(starts.len() < Versions::BITS as usize);
    starts
});

fn interval_of(version: Version) -> usize {
    STARTS.partition_point(|&start| start <= version) - 1
}

fn versions((first, last): Span) -> Versions {
    (2 << interval_of(last)) - (1 << interval_of(first))
}

fn members(set: Versions) -> impl Iterator<Item = usize> + Clone {
    (0..STARTS.len()).filter(move |interval| set >> interval & 1 == 1)
}

/// The members of `set` with the highest score.
fn best(set: Versions, score: impl Fn(usize) -> usize) -> Versions {
    let top = members(set).map(&score).max();
    members(set).filter(|&interval| Some(score(interval)) == top).map(|interval| 1 << interval).sum()
}

/// The members of `set` that the most of `signs` allow.
fn fitting(set: Versions, signs: &[Versions]) -> Versions {
    match signs.iter().fold(set, |left, sign| left & sign) {
        0 => best(set, |interval| signs.iter().filter(|&sign| sign >> interval & 1 == 1).count()),
        all => all,
    }
}

/// `+rt` lags behind the toolchain, by a release or two.
fn near(runtime: Version) -> Versions {
    versions((runtime, Version(runtime.0, runtime.1.saturating_add(1), u16::MAX)))
}

impl Dialect {
    /// A version that the user or the project has stated.
    pub fn pinned(version: Version) -> Dialect {
        let known = version.min(Version::LATEST);
        Dialect { version: known, oldest: known, newest: version }
    }

    /// The dialect of a file that stands alone.
    pub fn detect(tree: &Tree) -> Dialect {
        Clues::new(tree, &|_| false).dialect(&ProjectClues::default())
    }

    /// The first place in the file whose meaning depends on which of the plausible versions is the true one.
    pub fn doubt(self, tree: &Tree) -> Option<Doubt> {
        if self.oldest == self.version && self.version == self.newest {
            return None;
        }
        let taken = interval_of(self.version);
        let rivals =
            versions((self.oldest, self.newest)) & Clues::new(tree, &|_| false).runnable | 1 << taken;
        let (ambiguity, range) = ambiguity::all(tree)
            .into_iter()
            .find(|(it, _)| [it.earlier, it.later].iter().all(|&side| versions(side) & rivals != 0))?;
        // The end of an interval is no release.
        let pin = if self.version.2 == crate::version::LAST { STARTS[taken] } else { self.version };
        Some(Doubt { range, difference: ambiguity.to_string(), pin })
    }

    /// Whether every plausible version has the feature.
    pub fn surely_has(self, feature: Feature) -> bool {
        feature.spans().any(|(first, last)| first <= self.oldest && self.newest <= last)
    }

    /// Whether the file is of a version that is newer than any known here.
    pub fn is_ahead(self) -> bool {
        self.newest > Version::LATEST
    }
}

impl Clues {
    /// `is_own` tells the names that the project itself defines, which say nothing of a version.
    pub fn new(tree: &Tree, is_own: &dyn Fn(&str) -> bool) -> Clues {
        if eolian::recognize(tree.text()).is_some() {
            return Clues::new(&Tree::new(""), is_own);
        }
        let mut runtime = None;
        let mut features = FxHashSet::default();
        let mut words = FxHashSet::default();
        let mut declared = FxHashSet::default();
        let mut aliased = FxHashSet::default();
        let mut weak = Vec::new();
        // Signs of what the author meant. Other versions may run the same text, to another end.
        let mut habits = Vec::new();
        // In code that may be current these are mistakes, and no signs.
        let mut old_habits = Vec::new();
        let (mut methods, mut varargs, mut asked_if_empty) =
            (FxHashSet::default(), FxHashSet::default(), Vec::new());
        let mut calls = Vec::new();
        let mut sound = true;
        for node in tree.nodes() {
            if node.kind() == Kind::Object {
                sound = is_sound(node);
            }
            features.extend(feature_of(node).filter(|_| sound));
            calls.extend(ambiguity::gathering(node).map(|gathering| (node.text(), gathering)));
            match (node.kind(), node.parent().map(Node::kind)) {
                (Kind::Meta, _) => {
                    let parts: Vec<&str> = node.children().map(Node::text).collect();
                    match parts[..] {
                        ["+rt", "jvm", artifact] => runtime = runtime.or(runtime_of(artifact)),
                        ["+alias", .., path] => {
                            aliased.extend(if parts.len() > 2 {
                                Some(parts[1])
                            } else {
                                path.rsplit('.').next()
                            });
                            let inner = path.strip_prefix("org.eolang.");
                            features.extend(inner.map(|_| Feature::OrgEolangPrefix));
                            words.extend(inner.unwrap_or(path).split_once('.').map(|(package, _)| package));
                        }
                        ["+package", path] if path.starts_with("org.eolang") => {
                            weak.push(versions(Feature::OrgEolangPrefix.span()));
                        }
                        [head, ..] => weak.extend(words::word(head).map(versions)),
                        [] => {}
                    }
                }
                (Kind::Name, Some(Kind::Naming | Kind::AutoNaming | Kind::Parameter)) => {
                    declared.insert(node.text());
                    if node.next_sibling().is_some_and(|mark| mark.kind() == Kind::Spread) {
                        varargs.insert(node.text());
                    }
                }
                (Kind::Name, Some(Kind::Method | Kind::Continuation | Kind::Inverse)) => {
                    if node.text() == words::OLD_EMPTY.0 {
                        asked_if_empty.extend(ambiguity::operands(node).next().map(Node::text));
                    } else if words::OLD_ARITHMETIC.0.contains(&node.text()) {
                        methods.insert(node.text());
                    }
                    match receiver_of(node).map(Node::kind) {
                        Some(Kind::Root | Kind::Eolang) => drop(words.insert(node.text())),
                        Some(Kind::Integer | Kind::Float)
                            if words::OLD_ARITHMETIC.0.contains(&node.text()) =>
                        {
                            weak.push(versions(words::OLD_ARITHMETIC.1));
                        }
                        _ => {}
                    }
                }
                (Kind::Name, Some(Kind::Binding | Kind::TestNaming)) => {}
                (Kind::Name, _) => drop(words.insert(node.text())),
                (Kind::Star, Some(Kind::Application)) if ambiguity::takes_lines_below(node) => {
                    habits.push(versions(Feature::CompactTuples.span()));
                }
                _ => {}
            }
        }
        for (_, gathering) in calls.into_iter().filter(|(name, _)| !declared.contains(name) && !is_own(name))
        {
            match gathering {
                Gathering::Tuple => habits.push(versions(Ambiguity::ONE_TUPLE.later)),
                Gathering::Several => old_habits.push(versions(Ambiguity::ONE_TUPLE.earlier)),
            }
        }
        // A pointer of `heap` keeps `add` and `sub`.
        if methods.iter().any(|method| !declared.contains(method)) && !words.contains("heap") {
            old_habits.push(versions(words::OLD_ARITHMETIC.1));
        }
        if asked_if_empty.iter().any(|receiver| varargs.contains(receiver)) {
            weak.push(versions(words::OLD_EMPTY.1));
        }
        let mut vocabulary = Vec::new();
        for word in words.into_iter().filter(|word| !declared.contains(word) && !aliased.contains(word)) {
            if let Some(span) = words::word(word).filter(|_| !is_own(word)) {
                vocabulary.push(versions(span));
            } else if words::NEWLY_GLOBAL.0.contains(&word) {
                weak.push(versions(words::NEWLY_GLOBAL.1));
            } else if word == "true" || word == "false" {
                weak.push(!versions(Feature::UpperCaseBooleans.span()));
            }
        }
        let syntax: Vec<Versions> =
            features.into_iter().map(|feature| feature.spans().map(versions).sum()).collect();
        let window = runtime.map_or(versions((Version(0, 0, 0), Version::LATEST)), near);
        let plausible = fitting(fitting(window, &syntax), &vocabulary);
        let runnable = fitting(plausible, &weak);
        if runnable >> interval_of(Version::CURRENT) == 0 {
            habits.append(&mut old_habits);
            if ambiguity::outer_name(tree).is_some() {
                habits.push(versions(Ambiguity::OUTER_NAME.earlier));
            }
        }
        Clues { runtime, plausible, likely: fitting(runnable, &habits), runnable }
    }

    /// The version that `+rt` names, which may be newer than any known here.
    pub fn runtime(&self) -> Option<Version> {
        self.runtime
    }

    /// The file's own signs decide; the project's choose among what they leave.
    pub fn dialect(&self, project: &ProjectClues) -> Dialect {
        let (mut plausible, mut likely) = (self.plausible, self.likely);
        if self.runtime.is_none() {
            if let Some(shared) =
                project.runtime.map(|runtime| near(runtime) & plausible).filter(|&set| set != 0)
            {
                plausible = shared;
                likely = fitting(shared, &[likely]);
            }
            if !project.ranks.is_empty() {
                let by_project = best(likely, |interval| usize::MAX - project.ranks[interval]);
                plausible &= by_project | !likely;
                likely = by_project;
            }
        }
        let fits = |version: &Version| likely >> interval_of(*version) & 1 == 1;
        let end_of =
            |interval: usize| STARTS.get(interval + 1).map_or(Version::LATEST, |next| next.previous());
        let newest_of = |set: Versions| end_of(set.ilog2() as usize);
        let preferred = [self.runtime, project.runtime, Some(Version::CURRENT), Some(Version::CLASSIC)];
        let version = preferred.into_iter().flatten().find(fits).unwrap_or_else(|| newest_of(likely));
        Dialect {
            version: version.min(Version::LATEST),
            oldest: STARTS[plausible.trailing_zeros() as usize],
            newest: newest_of(plausible).max(version),
        }
    }
}

impl ProjectClues {
    pub fn new(files: impl IntoIterator<Item = Clues>) -> ProjectClues {
        let mut votes = vec![0; STARTS.len()];
        let mut runtimes = std::collections::BTreeMap::new();
        for clues in files {
            members(clues.likely).for_each(|interval| votes[interval] += 1);
            if let Some(runtime) = clues.runtime {
                *runtimes.entry(runtime).or_insert(0) += 1;
            }
        }
        let ranks = votes.iter().map(|own| votes.iter().filter(|&other| other > own).count()).collect();
        ProjectClues {
            runtime: runtimes.into_iter().max_by_key(|&(_, count)| count).map(|most| most.0),
            ranks,
        }
    }
}

/// A half-typed line says nothing of the version.
fn is_sound(line: Node<'_>) -> bool {
    let mut own = line.descendants().take_while(|node| node.kind() != Kind::Block);
    !own.any(|node| match node.kind() {
        Kind::Unexpected => true,
        Kind::Group | Kind::Formation => !node.is_closed(),
        _ => false,
    })
}

fn runtime_of(artifact: &str) -> Option<Version> {
    let version = artifact.strip_prefix("org.eolang:eo-runtime:")?.parse().ok()?;
    (version != Version(0, 0, 0)).then_some(version)
}

/// For the `b` of `a.b`, the `a`.
fn receiver_of(name: Node<'_>) -> Option<Node<'_>> {
    let method = name.parent().filter(|method| method.kind() == Kind::Method)?;
    method.parent()?.first_child().filter(|first| first.next_sibling() == Some(method))
}
