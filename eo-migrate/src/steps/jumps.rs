//! `goto` and `go.to` are gone from 0.62. A jump that is the last thing its body does becomes a value or a
//! recursion. Any other is a failure that is recovered from, with its way kept in a cell.
//!
//! ```eo-0.45.0
//! # The larger of two.
//! [a b] > larger
//!   go.to > @
//!     [g] >>
//!       seq > @
//!         *
//!           (a.gt b).if (g.forward a) true
//!           b
//! ```
//!
//! ```eo-0.62.1
//! # The larger of two.
//!
//! [a b] > larger
//!   seq * > [] > @
//!     if.
//!       a.gt b
//!       a
//!       b
//! ```

use super::Context;
use crate::tree::{Arg, Kind, Node, Scope, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    unit.rewrite_calls(&mut |node| {
        if !node.calls(&["classic.goto", "go.to"]) || node.args().len() != 1 {
            return;
        }
        let (mut data, body) = (node.known.data, node.take_call().1.remove(0).value);
        if let Some(plain) = without_jumps(body.clone()) {
            return node.replace(plain);
        }
        super::failures::require_recovery(context, node);
        body.walk(&mut |inner| {
            let is_forward = matches!(&inner.head().kind, Kind::Dot { name, .. } if name == "forward");
            data = inner
                .args()
                .iter()
                .filter(|_| is_forward)
                .fold(data, |all, it| all.with(it.value.known.data));
        });
        context.loses_type(node.at, data);
        node.replace(Node::support("goto").of([Node::heap(), body]).typed(data));
    });
}

/// The free attribute of the body, through which it jumps.
struct Token {
    scope: Scope,
    name: eo_syntax::Name,
    goes_back: bool,
}

fn without_jumps(mut body: Node) -> Option<Node> {
    let formation = body.formation_mut().filter(|it| it.params().count() == 1)?;
    let mut token =
        Token { scope: formation.scope, name: formation.params().next()?.name.clone(), goes_back: false };
    token.resolve(formation.attrs.iter_mut().find(|attr| attr.name == "@")?.value.as_mut()?);
    if token.is_in(&body) {
        return None;
    }
    let param = body.formation_mut()?.attrs.iter().position(|attr| attr.name == token.name)?;
    if !token.goes_back {
        body.formation_mut()?.attrs.remove(param);
        return Some(body);
    }
    body.rewrite(&mut |node| match &mut node.kind {
        Kind::Local(scope, name) if *scope == token.scope && name.is_empty() => *name = token.name.clone(),
        _ => {}
    });
    Some(Node::support("looped").of([body]))
}

impl Token {
    fn is(&self, node: &Node) -> bool {
        matches!(&node.kind, Kind::Local(scope, name) if *scope == self.scope && *name == self.name)
    }

    fn is_in(&self, node: &Node) -> bool {
        let is_taken = |node: &Node| matches!(&node.kind, Kind::Dot { receiver, name, .. } if receiver.scope() == Some(self.scope) && *name == self.name);
        node.any(&|node| self.is(node) || is_taken(node))
    }

    fn is_jump(&self, node: &Node) -> bool {
        node.head().receiver().is_some_and(|receiver| self.is(receiver))
    }

    /// Replaces the jumps that end `node`. One backwards becomes a name that is empty for now.
    fn resolve(&mut self, node: &mut Node) {
        let name =
            if let Kind::Dot { name, .. } = &node.head().kind { name.clone() } else { Default::default() };
        match (name.as_str(), node.args().len()) {
            ("forward", 1) if self.is_jump(node) => *node = node.take_call().1.remove(0).value,
            ("backward", 0) if self.is_jump(node) => (*node, self.goes_back) = (self.scope.local(""), true),
            ("if", 2) => node.args_mut().iter_mut().for_each(|arm| self.resolve(&mut arm.value)),
            (_, 1) if node.calls(&["classic.seq", "seq"]) => {
                if let Kind::Tuple(steps) = &mut node.args_mut()[0].value.kind {
                    self.end_early(steps);
                    steps.last_mut().into_iter().for_each(|last| self.resolve(&mut last.value));
                }
            }
            _ => {}
        }
    }

    /// Where a step jumps on a condition, the steps after it move into its other arm.
    fn end_early(&self, steps: &mut Vec<Arg>) {
        let Some(index) =
            steps.iter().position(|step| self.is_in(&step.value)).filter(|it| it + 1 < steps.len())
        else {
            return;
        };
        let step = &steps[index].value;
        let is_choice =
            matches!(&step.head().kind, Kind::Dot { name, .. } if name == "if") && step.args().len() == 2;
        if let Some(jump) = step.args().iter().position(|arm| is_choice && self.is_jump(&arm.value)) {
            let rest = steps.split_off(index + 1).into_iter().map(|step| step.value);
            let other = &mut steps[index].value.args_mut()[1 - jump].value;
            let first = Some(other.take()).filter(|it| !matches!(it.kind, Kind::Data(..)));
            let mut rest: Vec<Node> = first.into_iter().chain(rest).collect();
            *other =
                if rest.len() == 1 { rest.remove(0) } else { Node::library("seq").of([Node::tuple(rest)]) };
        }
    }
}
