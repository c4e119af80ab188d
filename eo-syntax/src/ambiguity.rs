//! Text that several versions accept and run differently.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use text_size::{TextRange, TextSize};

use crate::tree::{Kind, Node, Tree};
use crate::version::{FUTURE, OLDEST, Span};
use crate::words::{TUPLE_TAKERS, since, until};
use crate::{Feature, Version};

/// One text with two meanings.
pub(crate) struct Ambiguity {
    pub(crate) earlier: Span,
    pub(crate) later: Span,
    /// The earlier meaning and the later one.
    meanings: [&'static str; 2],
}

impl Ambiguity {
    pub(crate) const ONE_TUPLE: Ambiguity = Ambiguity {
        earlier: Feature::Varargs.span(),
        later: since(34),
        meanings: ["this tuple is one argument", "its elements are the arguments"],
    };
    pub(crate) const OUTER_NAME: Ambiguity = Ambiguity {
        earlier: (OLDEST, Version(0, 50, 0)),
        later: (Version(0, 50, 1), FUTURE),
        meanings: ["an unnamed formation sees this outer name", "it needs `>>` for that"],
    };
    const DIVISION: Ambiguity = Ambiguity {
        earlier: Feature::Integers.span(),
        later: since(39),
        meanings: ["`div` of integers drops the fraction", "it keeps it"],
    };
    const EQUALITY: Ambiguity = Ambiguity {
        earlier: until(32),
        later: since(33),
        meanings: ["`0` and `0.0` are not equal", "they are"],
    };
    const CONSTANT: Ambiguity = Ambiguity {
        earlier: until(35),
        later: Feature::ConstantsAreBytes.span(),
        meanings: ["a name with `!` is its object", "it is the object's bytes"],
    };
    const PARENT: Ambiguity = Ambiguity {
        earlier: until(35),
        later: Feature::FixedParent.span(),
        meanings: ["this `^` may be a decorator", "it is the object that holds the attribute"],
    };
    const STAR: Ambiguity = Ambiguity {
        earlier: until(49),
        later: Feature::CompactTuples.span(),
        meanings: ["this `*` is an empty argument", "it gathers the lines below"],
    };
    const FLOOR: Ambiguity = Ambiguity {
        earlier: (Version(0, 39, 0), Version(0, 61, 0)),
        later: (Version(0, 61, 1), FUTURE),
        meanings: ["`floor` rounds towards zero", "it rounds down"],
    };

    pub(crate) const ALL: &[Ambiguity] = &[
        Self::ONE_TUPLE,
        Self::OUTER_NAME,
        Self::DIVISION,
        Self::EQUALITY,
        Self::CONSTANT,
        Self::PARENT,
        Self::STAR,
        Self::FLOOR,
    ];
}

impl fmt::Display for Ambiguity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [earlier, later] = self.meanings;
        write!(f, "before EO {} {earlier}, and from then on {later}", self.later.0)
    }
}

/// The ambiguous places of a file, in order.
pub(crate) fn all(tree: &Tree) -> Vec<(Ambiguity, TextRange)> {
    let own: FxHashSet<&str> = tree.nodes().filter(|&node| is_declared(node)).map(Node::text).collect();
    let asked: FxHashSet<&str> = (tree.nodes())
        .filter(|&node| is_method(node) && !node.text().starts_with("as-") && node.text() != "eq")
        .filter_map(|method| operands(method).next().map(Node::text))
        .collect();
    let ambiguity = |node: Node<'_>| match (node.kind(), node.text()) {
        (Kind::Name, name) if gathering(node) == Some(Gathering::Tuple) && !own.contains(name) => {
            Some(Ambiguity::ONE_TUPLE)
        }
        (Kind::Name, "div") if is_method(node) && may_drop_fraction(node) => Some(Ambiguity::DIVISION),
        (Kind::Name, "eq") if is_method(node) && compares_zeros(node) => Some(Ambiguity::EQUALITY),
        (Kind::Name, "floor") if is_method(node) && may_be_negative_fraction(node) => Some(Ambiguity::FLOOR),
        (Kind::Constant, _) if asked.contains(node.parent()?.child(Kind::Name)?.text()) => {
            Some(Ambiguity::CONSTANT)
        }
        (Kind::Star, _) if takes_lines_below(node) => Some(Ambiguity::STAR),
        _ => None,
    };
    let mut found: Vec<_> = tree.nodes().filter_map(|node| Some((ambiguity(node)?, node.range()))).collect();
    found.extend(outer_name(tree).map(|node| (Ambiguity::OUTER_NAME, node.range())));
    found.extend(inherited_parent(tree).map(|node| (Ambiguity::PARENT, node.range())));
    found.sort_by_key(|(_, range)| range.start());
    found
}

/// How a call gives its values to one of [`TUPLE_TAKERS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gathering {
    Tuple,
    /// One by one.
    Several,
}

/// What the call of this name shows, if it is one of [`TUPLE_TAKERS`].
pub(crate) fn gathering(name: Node<'_>) -> Option<Gathering> {
    let &(_, fixed) = TUPLE_TAKERS.iter().find(|it| name.kind() == Kind::Name && it.0 == name.text())?;
    let mut values = arguments(name).skip(fixed);
    let (first, second) = (values.next()?, values.next());
    let start = first.leftmost();
    let is_tuple = start.kind() == Kind::Star && start.parent()?.kind() != Kind::Chain;
    match second {
        // A star on the line of the call may gather what follows it.
        Some(_) if is_tuple && first == start && start.parent()?.kind() == Kind::Application => None,
        Some(_) => Some(Gathering::Several),
        // One case of `switch` is a tuple too, but it starts with its condition.
        None if is_tuple && name.text() == "switch" => {
            let is_case = |case: Node<'_>| case.leftmost().kind() == Kind::Star;
            arguments(start).next().filter(|&case| is_case(case)).map(|_| Gathering::Tuple)
        }
        None if is_tuple => Some(Gathering::Tuple),
        None => {
            matches!(first.kind(), Kind::String | Kind::Integer | Kind::Float).then_some(Gathering::Several)
        }
    }
}

/// The star of `seq *` with lines under it.
pub(crate) fn takes_lines_below(star: Node<'_>) -> bool {
    let call = star.parent().filter(|call| call.kind() == Kind::Application);
    let second = call.and_then(Node::first_child).and_then(Node::next_sibling) == Some(star);
    let line = star.ancestors().nth(2);
    second && star.next_sibling().is_none() && line.is_some_and(|line| line.child(Kind::Block).is_some())
}

/// The first name that a formation with no name, given as an argument, takes from a formation around it.
pub(crate) fn outer_name(tree: &Tree) -> Option<Node<'_>> {
    let is_global = |name: Node<'_>| {
        name.parent().is_some_and(|naming| naming.kind() == Kind::Naming)
            && name.ancestors().nth(3).is_some_and(|above| above.kind() == Kind::Program)
    };
    let mut declarations = FxHashMap::<&str, Vec<TextSize>>::default();
    for name in tree.nodes().filter(|&node| is_declared(node) && !is_global(node)) {
        declarations.entry(name.text()).or_default().push(name.range().start());
    }
    let mut unnamed: Vec<TextRange> = Vec::new();
    tree.nodes().find(|&node| {
        while unnamed.pop_if(|range| range.end() <= node.range().start()).is_some() {}
        let is_unnamed = || {
            node.children().all(|part| matches!(part.kind(), Kind::Formation | Kind::Block))
                && !node.next_sibling().is_some_and(is_continuation)
        };
        if node.kind() == Kind::Object && is_unnamed() {
            unnamed.push(node.range());
        }
        let Some(scope) = unnamed.last().filter(|_| is_reference(node)) else { return false };
        declarations.get(node.text()).is_some_and(|places| {
            let next = places.partition_point(|&place| place < scope.start());
            places.get(next).is_none_or(|&place| place >= scope.end())
        })
    })
}

/// The first `^` in an attribute of a formation that another object of the file decorates.
fn inherited_parent(tree: &Tree) -> Option<Node<'_>> {
    let decorators =
        tree.nodes().filter(|node| node.kind() == Kind::Naming && node.child(Kind::Decoratee).is_some());
    let heads = decorators.filter_map(|naming| Some(naming.parent()?.leftmost()));
    let decorated: FxHashSet<&str> = (heads
        .filter(|head| head.parent().is_some_and(|it| it.kind() != Kind::Chain)))
    .map(Node::text)
    .collect();
    tree.nodes().filter(|node| node.kind() == Kind::Parent).find(|parent| {
        let mut formations = parent
            .ancestors()
            .filter(|line| line.kind() == Kind::Object && line.child(Kind::Formation).is_some());
        let holder = formations.nth(1).and_then(|line| line.child(Kind::Naming)?.child(Kind::Name));
        holder.is_some_and(|name| decorated.contains(name.text()))
    })
}

fn may_drop_fraction(div: Node<'_>) -> bool {
    let operands: Vec<Node<'_>> = operands(div).take(2).collect();
    let integer = |index: usize| operands.get(index)?.text().parse::<i64>().ok();
    let is_exact = integer(0).zip(integer(1)).is_some_and(|(left, right)| left.checked_rem(right) == Some(0));
    !is_exact && operands.iter().all(|operand| operand.kind() != Kind::Float)
}

fn compares_zeros(eq: Node<'_>) -> bool {
    let zeros = operands(eq).take(2).filter(|operand| operand.text().parse() == Ok(0.0));
    matches!(zeros.map(Node::kind).collect::<Vec<_>>()[..], [left, right] if left != right)
}

fn may_be_negative_fraction(floor: Node<'_>) -> bool {
    let number = operands(floor).next().and_then(|receiver| receiver.text().parse::<f64>().ok());
    number.is_none_or(|number| number < 0.0 && number.fract() != 0.0)
}

/// The receiver of the method with this name, then its arguments. In `a.b.c` the receiver of `c` is the link `.b`.
pub(crate) fn operands(name: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let receiver = name.parent().and_then(|link| match link.kind() {
        Kind::Method => link.previous_sibling(),
        Kind::Continuation => link.ancestors().find(|above| above.kind() == Kind::Object)?.previous_sibling(),
        _ => None,
    });
    receiver.map(bare).into_iter().chain(arguments(name))
}

/// What the term that ends in this name is applied to: beside it, then under it.
fn arguments(name: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let ends_with_name = |node: &Node<'_>| {
        matches!(node.kind(), Kind::Name | Kind::Method | Kind::Chain | Kind::Inverse | Kind::Continuation)
            && node.range().end()
                <= name.range().end() + TextSize::from(u32::from(node.kind() == Kind::Inverse))
    };
    let term = name.ancestors().take_while(ends_with_name).last().unwrap_or(name);
    let head_of = |node: Node<'_>, kind| {
        node.parent().is_some_and(|it| it.kind() == kind && it.first_child() == Some(node))
    };
    let call = term.parent().filter(|_| head_of(term, Kind::Application));
    let phrase = call.unwrap_or(term);
    let block =
        phrase.parent().filter(|_| head_of(phrase, Kind::Object)).and_then(|line| line.child(Kind::Block));
    let beside = call.into_iter().flat_map(|call| call.children().skip(1));
    // A line that the next one continues is a part of that one.
    let under = block
        .into_iter()
        .flat_map(Node::children)
        .filter(|line| !line.next_sibling().is_some_and(is_continuation));
    beside.chain(under).map(bare)
}

/// The phrase of a line or of parentheses, without a binding.
fn bare(node: Node<'_>) -> Node<'_> {
    let wrappers = std::iter::successors(Some(node), |node| match node.kind() {
        Kind::Object | Kind::Group | Kind::Marked => node.first_child(),
        _ => None,
    });
    wrappers.last().unwrap_or(node)
}

fn is_continuation(line: Node<'_>) -> bool {
    line.leftmost().kind() == Kind::Continuation
}

fn role(node: Node<'_>) -> Option<Kind> {
    node.parent().filter(|_| node.kind() == Kind::Name).map(Node::kind)
}

fn is_declared(node: Node<'_>) -> bool {
    matches!(role(node), Some(Kind::Naming | Kind::AutoNaming | Kind::Parameter))
}

fn is_method(node: Node<'_>) -> bool {
    match role(node) {
        Some(Kind::Inverse) => node.next_sibling().is_none(),
        role => matches!(role, Some(Kind::Method | Kind::Continuation)),
    }
}

fn is_reference(node: Node<'_>) -> bool {
    !is_declared(node)
        && !is_method(node)
        && !matches!(role(node), None | Some(Kind::Binding | Kind::TestNaming))
}
