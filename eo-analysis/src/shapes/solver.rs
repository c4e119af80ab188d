//! Answers each question once, and again whenever something that the answer rests on has grown.
//!
//! This is a top-down solver with side effects. A question that needs its own answer gets the one so
//! far, at first nothing. A cell is a node that has no question, and grows by what is poured into it.
//! Only the nodes that rest on a cycle or on a cell keep a record of what they have read.

use eo_syntax::AttrId;
use rustc_hash::FxHashMap;

use super::domain::*;
use super::engine::Engine;

/// How many answers may wait for each other: in a whole file, and in one of many sections.
const MAX_WAITING: [usize; 2] = [4_000, 500];
/// How often a recursive answer may change before it is gathered in a cell, where it can only grow.
const MAX_ROUNDS: u8 = 4;
/// How many objects may be working out one attribute before the next ones share an answer.
const MAX_ACTIVE: u32 = 2;

/// Stands for the code that drives the engine.
const DRIVER: NodeId = NodeId(0);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Attribute(ObjectId, AttrId),
    /// What an atom gives.
    Result(ObjectId),
    /// How dataizing it fails; the choices are the objects at which it comes to a dead end.
    Dataization(ObjectId),
    /// Where its decoration comes to data.
    Datum(ObjectId),
}

pub(super) struct Solver {
    ids: FxHashMap<Question, NodeId>,
    nodes: Vec<Node>,
    /// The nodes that are being worked out, outermost first.
    waiting: Vec<NodeId>,
    /// For each attribute, how many objects are working it out, and the outermost of them.
    active: FxHashMap<(UnitId, AttrId), (u32, ObjectId)>,
    nothing: ValueId,
}

struct Node {
    question: Option<Question>,
    value: ValueId,
    has_value: bool,
    is_stale: bool,
    is_waiting: bool,
    /// It rests on a cycle or on a cell.
    may_change: bool,
    /// How often it has changed after its own answer had read it.
    rounds: u8,
    gathered_in: Option<NodeId>,
    reads: Vec<(NodeId, ValueId)>,
    readers: Vec<NodeId>,
}

impl Solver {
    pub fn new(shapes: &mut Shapes) -> Solver {
        let mut solver = Solver {
            ids: FxHashMap::default(),
            nodes: Vec::new(),
            waiting: vec![DRIVER],
            active: FxHashMap::default(),
            nothing: shapes.value(Value::default()),
        };
        solver.add(None);
        solver.node(DRIVER).is_waiting = true;
        solver
    }

    /// A node for the question, or with none an empty cell.
    pub fn add(&mut self, question: Option<Question>) -> NodeId {
        self.nodes.push(Node {
            question,
            value: self.nothing,
            has_value: false,
            is_stale: question.is_some(),
            is_waiting: false,
            may_change: question.is_none(),
            rounds: 0,
            gathered_in: None,
            reads: Vec::new(),
            readers: Vec::new(),
        });
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn node(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }

    /// What a cell holds now. Nothing is worked out again when that grows.
    pub fn peek(&self, cell: NodeId) -> ValueId {
        self.nodes[cell.0 as usize].value
    }

    /// Gives a node another value, and marks all that rests on it.
    pub fn change(&mut self, id: NodeId, value: ValueId) {
        self.node(id).value = value;
        let mut pending = std::mem::take(&mut self.node(id).readers);
        while let Some(reader) = pending.pop() {
            let node = self.node(reader);
            node.is_stale = true;
            // One that is being worked out goes round again, and tells its own readers if that changes it.
            if !node.is_waiting {
                pending.append(&mut node.readers);
            }
        }
    }

    fn note_read(&mut self, id: NodeId, seen: ValueId) {
        let reader = self.waiting[self.waiting.len() - 1];
        if self.node(id).readers.last() != Some(&reader) {
            self.node(id).readers.push(reader);
        }
        let node = self.node(reader);
        node.may_change = true;
        if reader != DRIVER && node.reads.last() != Some(&(id, seen)) {
            node.reads.push((id, seen));
        }
    }
}

impl Engine<'_> {
    /// Does `work` until nothing that it has read has grown since.
    pub fn settled<T>(&mut self, mut work: impl FnMut(&mut Self) -> T) -> T {
        loop {
            self.solver.node(DRIVER).is_stale = false;
            let result = work(self);
            if !self.solver.node(DRIVER).is_stale {
                return result;
            }
        }
    }

    /// The value itself, or what the cell holds.
    pub fn read(&mut self, value: ValueId) -> Value {
        let value = value.cell().map_or(value, |cell| self.fetch(cell));
        self.shapes[value].clone()
    }

    pub fn ask(&mut self, question: Question) -> Value {
        let Some(id) = self.solver.ids.get(&question).copied().or_else(|| self.admit(question)) else {
            return Value::lost();
        };
        let value = self.fetch(id);
        self.shapes[value].clone()
    }

    /// The node for a new question, if the budget allows one.
    fn admit(&mut self, question: Question) -> Option<NodeId> {
        let (Question::Attribute(object, _)
        | Question::Result(object)
        | Question::Dataization(object)
        | Question::Datum(object)) = question;
        let unit = self.shapes[object].unit;
        let is_own = matches!(question, Question::Attribute(_, attr) if self.shapes.is_generic(object) && self.read_attr(HOME, attr));
        if self.solver.waiting.len() >= MAX_WAITING[usize::from(self.is_of_section())]
            || !is_own && !self.step(unit)
        {
            self.is_cut_short = true;
            return None;
        }
        let mut asked = question;
        if let Question::Attribute(object, attr) = question
            && self.shapes.traits(object).depth > 1
            && !self.shapes.traits(object).is_folded
            && let Some(&(count @ 1.., outermost)) = self.solver.active.get(&(unit, attr))
            && (count >= MAX_ACTIVE
                || self.shapes[object].parent.is_some_and(|it| self.shapes.traits(it).is_summary()))
        {
            asked = Question::Attribute(self.fold_recursion(object, outermost), attr);
        }
        let known = (asked != question).then(|| self.solver.ids.get(&asked).copied()).flatten();
        let id = known.unwrap_or_else(|| self.solver.add(Some(asked)));
        self.solver.ids.insert(question, id);
        if asked != question {
            self.solver.ids.insert(asked, id);
        }
        Some(id)
    }

    fn fetch(&mut self, id: NodeId) -> ValueId {
        let node = self.solver.node(id);
        if node.is_stale && !node.is_waiting {
            stacker::maybe_grow(128 * 1024, 2 * 1024 * 1024, || self.solve(id));
        }
        let node = self.solver.node(id);
        node.may_change |= node.is_waiting;
        let (mut value, is_guess, may_change) = (node.value, node.is_waiting, node.may_change);
        // A fault of the answer so far may be gone from the whole answer.
        if is_guess && !self.shapes[value].faults.is_empty() {
            value = self.shapes.value(Value { faults: Vec::new(), ..self.shapes[value].clone() });
        }
        if may_change {
            self.solver.note_read(id, value);
        }
        value
    }

    fn solve(&mut self, id: NodeId) {
        let Some(question) = self.solver.node(id).question else { return };
        let attribute = match question {
            Question::Attribute(object, attr) if self.shapes.traits(object).depth > 0 => {
                let key = (self.shapes[object].unit, attr);
                let (count, outermost) = self.solver.active.entry(key).or_insert((0, object));
                *outermost = if *count == 0 { object } else { *outermost };
                *count += 1;
                Some(key)
            }
            _ => None,
        };
        self.solver.node(id).is_waiting = true;
        self.solver.waiting.push(id);
        while std::mem::take(&mut self.solver.node(id).is_stale) {
            let node = self.solver.node(id);
            let (had_value, reads) =
                (std::mem::replace(&mut node.has_value, true), std::mem::take(&mut node.reads));
            if had_value && reads.iter().all(|&(read, seen)| self.fetch(read) == seen) {
                continue;
            }
            self.solver.node(id).reads.clear();
            let answer = self.answer(question);
            self.keep(id, answer);
        }
        self.solver.waiting.pop();
        self.solver.node(id).is_waiting = false;
        if let Some((count, _)) = attribute.and_then(|key| self.solver.active.get_mut(&key)) {
            *count -= 1;
        }
    }

    fn keep(&mut self, id: NodeId, answer: Value) {
        let mut answer = self.condensed(answer);
        if self.solver.node(id).rounds >= MAX_ROUNDS {
            let cell = self.solver.node(id).gathered_in.unwrap_or_else(|| self.new_cell());
            self.solver.node(id).gathered_in = Some(cell);
            self.pour(cell, &answer);
            answer = self.read(ValueId::of_cell(cell)).after(&answer.faults);
        }
        let old = &self.shapes[self.solver.peek(id)];
        let is_same = old.choices == answer.choices && old.flags == answer.flags;
        let (value, node) = (self.shapes.value(answer), self.solver.node(id));
        if is_same || node.readers.is_empty() {
            node.value = value;
        } else {
            node.rounds = node.rounds.saturating_add(1);
            self.solver.change(id, value);
        }
    }
}
