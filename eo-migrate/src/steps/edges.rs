//! Attributes of the library that give something else on some inputs, by the table `library/edges.txt`. Where such
//! an input can come, the call is rewritten to behave as before, or is listed.
//!
//! ```eo-0.62.1
//! [text] > words
//!   Q.string.split text " " > @
//! ```
//!
//! ```eo-0.63.0
//! compat.pieces > [text] > words
//!   text
//!   " "
//! ```

mod facts;

use self::facts::Facts;
pub use self::facts::is_odd_format;
use super::{Context, Risk};
use crate::known::Target;
use crate::library::edges::{self, Edge, Remedy};
use crate::library::template::Template;
use crate::tree::{Kind, Node, Unit};

pub fn run(context: &mut Context, unit: &mut Unit) {
    // A copy of the library's object has rows of its own.
    if unit.input.is_none() {
        return;
    }
    let original = unit.clone();
    let facts = Facts::new(&original, context.has_odd_formats);
    let mut visitor = Visitor { context, facts: &facts };
    unit.values_mut().for_each(|value| visitor.visit(value));
}

struct Visitor<'a, 'c> {
    context: &'a mut Context<'c>,
    facts: &'a Facts<'a>,
}

impl Visitor<'_, '_> {
    fn visit(&mut self, node: &mut Node) {
        let rewrite = self.judge(node);
        match &mut node.kind {
            Kind::Apply(head, args) if matches!(head.kind, Kind::Dot { .. } | Kind::Global(..)) => {
                self.visit_receiver(head);
                args.iter_mut().for_each(|arg| self.visit(&mut arg.value));
            }
            Kind::Dot { .. } => self.visit_receiver(node),
            _ => node.children_mut().into_iter().for_each(|child| self.visit(child)),
        }
        if let Some(template) = rewrite {
            let (mut head, args) = node.take_call();
            let receiver = head.receiver_mut().map(Node::take);
            node.replace(template.fill(receiver, args, self.context.latest));
        }
    }

    /// An object of the library is not used itself where only its own attribute is taken, as in `map.entry`.
    fn visit_receiver(&mut self, dispatch: &mut Node) {
        let is_own = |id: &str| {
            let is_inside = |it: &Target| matches!(it, Target::Library(key) if key.starts_with(id));
            dispatch.known.targets.iter().all(is_inside)
        };
        if !dispatch.receiver().and_then(Node::library_id).is_some_and(is_own) {
            dispatch.receiver_mut().into_iter().for_each(|receiver| self.visit(receiver));
        }
    }

    /// Lists the risks of a call, and gives what takes its place.
    fn judge(&mut self, node: &Node) -> Option<&'static Template> {
        let (head, (from, to)) = (node.head(), (self.context.from, self.context.to));
        let rows_of = |key: &str| edges::find(key, from, to).collect::<Vec<_>>();
        let by_target: Vec<Vec<&Edge>> = match head.library_id() {
            Some(id) => vec![rows_of(id)],
            None if head.receiver().is_none() => return None,
            None => (head.known.targets.iter())
                .map(|target| if let Target::Library(key) = target { rows_of(key) } else { Vec::new() })
                .collect(),
        };
        let (mut seen, mut rewrite) = (Vec::<&Edge>::new(), None);
        for &row in by_target.iter().flatten() {
            let has_it = |rows: &Vec<&Edge>| rows.iter().any(|it| std::ptr::eq(*it, row));
            if has_it(&seen)
                || row.unless.iter().any(|all| all.iter().all(|fact| self.facts.holds(fact, node)))
            {
                continue;
            }
            seen.push(row);
            let is_sure = by_target.iter().all(has_it);
            let advice = match &row.remedy {
                Remedy::Rewrite(template) if is_sure => {
                    rewrite.get_or_insert(template);
                    continue;
                }
                Remedy::Rewrite(_) => "if this is the library's, make sure that nothing depends on that",
                Remedy::Advice(advice) => advice,
            };
            let (reason, is_guess) = (row.difference.into(), !is_sure && head.known.is_guess);
            self.context.risks.push(Risk { at: head.at, reason, advice: advice.into(), is_guess });
        }
        rewrite
    }
}
