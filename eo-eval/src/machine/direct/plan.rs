//! The code of a formation as a direct run reads it.

use eo_syntax::Rule;

use super::evaluate::Role;
use super::methods::Method;
use crate::code::*;
use crate::machine::Machine;
use crate::value::{Ref, Value};

pub(super) type NodeId = u32;

/// A formation with more cells than this is not worth a frame.
const LARGEST_FRAME: usize = 40;
/// Expressions are planned to this depth.
const DEEPEST: u32 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Plan {
    pub shape: ShapeId,
    state: State,
    is_noted: bool,
    /// No code can tell a copy from its decoratee.
    pub is_opaque: bool,
    /// It calls no formation by name, so it is soon done.
    pub is_leaf: bool,
    pub arity: u32,
    /// The decoratee.
    pub body: NodeId,
    /// The code of the bound attributes.
    pub attributes: List,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Unmade,
    Refused,
    Ready,
}

/// A range of [`super::Direct::lists`].
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub start: u32,
    pub len: u32,
}

#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Node {
    Unsupported,
    Literal(Value),
    Slot(u32),
    /// A slot of the frame, or a cell of the object, `up` formations out.
    Outer {
        up: u16,
        slot: u32,
        known: Known,
    },
    /// The data that the formation is a method of.
    Receiver,
    If {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    /// An operation that two numbers have.
    Arithmetic {
        operation: Operation,
        left: NodeId,
        right: NodeId,
        name: Symbol,
    },
    /// Any other dispatch, with the method that it found last.
    Send {
        operation: Operation,
        receiver: NodeId,
        args: List,
        name: Symbol,
        method: Option<Method>,
    },
    /// `as-number`, with the dispatch that it is on anything but eight bytes.
    AsNumber {
        receiver: NodeId,
        send: NodeId,
    },
    Put {
        chunk: NodeId,
        number: NodeId,
    },
    /// Classic `write`.
    Write {
        variable: NodeId,
        content: NodeId,
    },
    Call {
        callee: ShapeId,
        link: Link,
        args: List,
        site: Site,
    },
    /// A global atom that only computes.
    Atom {
        shape: ShapeId,
        args: List,
    },
    /// `number x` or `string x`.
    Wrap(Kind, NodeId),
    Seq(List),
    Tuple(List),
    Dataized(NodeId),
    /// A global object that no run has reached yet.
    Unlinked(PlaceId),
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Context {
    depth: u32,
    /// It belongs to an object in the heap, which is all that its frame holds.
    in_heap: bool,
}

/// What an outer attribute was found to be, which holds until objects are moved.
#[derive(Clone, Copy)]
pub(super) struct Known {
    /// The object that the frame was in.
    pub around: Ref,
    pub collections: u32,
    pub role: Role,
    pub value: Value,
}

impl Known {
    const NOTHING: Known = Known { around: 0, collections: 0, role: Role::Kept, value: Value::Unset };
}

/// What is around a formation that is called.
#[derive(Clone, Copy)]
pub(super) enum Link {
    Up(u32),
    Package(PlaceId),
}

impl List {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.len) as usize
    }
}

impl Machine {
    /// The plan of `shape`, unless its copies must be objects.
    #[inline(always)]
    pub(super) fn plan(&mut self, shape: ShapeId) -> Option<Plan> {
        if !self.direct.plans.get(shape as usize).is_some_and(|plan| plan.state == State::Ready) {
            self.make_plan(shape)?;
        }
        Some(self.direct.plans[shape as usize])
    }

    #[cold]
    fn make_plan(&mut self, id: ShapeId) -> Option<()> {
        self.direct.plans.resize(self.program.shapes.len(), Plan::default());
        if std::mem::replace(&mut self.direct.plans[id as usize].state, State::Refused) == State::Refused {
            return None;
        }
        let shape = self.program.shape(id);
        let Decoratee::Attribute(decoratee) = shape.decoratee else { return None };
        let (decoratee, first_bound) = (decoratee as usize, shape.first_bound);
        let is_plain = shape.operations == 0 && shape.varargs == 0 && !shape.reads_decoratee;
        if !is_plain || decoratee < first_bound || shape.size() > LARGEST_FRAME {
            return None;
        }
        let (mut cells, arity) = (shape.cells.clone(), shape.free_count() as u32);
        let body = std::mem::replace(&mut cells[decoratee], FREE);
        cells.pop_if(|code| *code == FREE);
        self.note_members(id);
        let (start, context) = (self.direct.nodes.len(), Context { depth: 0, in_heap: false });
        let (body, attributes) = (self.node(body, context), self.list(&cells[first_bound..], context));
        let is_leaf = !self.direct.nodes[start..].iter().any(|node| matches!(node, Node::Call { .. }));
        let (is_opaque, state) = (self.is_untraceable(id), State::Ready);
        self.direct.plans[id as usize] =
            Plan { shape: id, state, is_noted: true, is_opaque, is_leaf, arity, body, attributes };
        Some(())
    }

    /// The node of code that an object in the heap has yet to evaluate.
    pub(super) fn node_in_heap(&mut self, code: CodeId) -> NodeId {
        if let Some(&node) = self.direct.heap_nodes.get(&code) {
            return node;
        }
        let node = self.node(code, Context { depth: 0, in_heap: true });
        self.direct.heap_nodes.insert(code, node);
        node
    }

    pub(super) fn is_untraceable(&self, shape: ShapeId) -> bool {
        let is_probed = [HOME_NAME, VERTEX].iter().any(|name| self.program.dispatched.contains(name));
        !is_probed && !self.program.may_look_inside() && self.program.is_opaque(self.program.shape(shape))
    }

    /// From now on, data may stand for a copy of `shape`, which answers some names before its data does.
    #[inline(always)]
    pub(super) fn note_members(&mut self, shape: ShapeId) {
        if !self.direct.plans.get(shape as usize).is_some_and(|plan| plan.is_noted) {
            self.note_new_members(shape);
        }
    }

    #[cold]
    fn note_new_members(&mut self, shape: ShapeId) {
        self.direct.plans.resize(self.program.shapes.len(), Plan::default());
        self.direct.plans[shape as usize].is_noted = true;
        self.direct.shadowed.resize(self.program.names.len(), false);
        for &name in self.program.shape(shape).members.keys() {
            self.direct.shadowed[name as usize] = true;
        }
    }

    fn list(&mut self, codes: &[CodeId], context: Context) -> List {
        let nodes: Vec<NodeId> = codes.iter().map(|&code| self.node(code, context)).collect();
        let start = self.direct.lists.len() as u32;
        self.direct.lists.extend(nodes);
        List { start, len: codes.len() as u32 }
    }

    fn node(&mut self, code: CodeId, context: Context) -> NodeId {
        let inner = Context { depth: context.depth + 1, ..context };
        let node = if code == FREE || inner.depth > DEEPEST { None } else { self.planned(code, inner) };
        self.direct.nodes.push(node.unwrap_or(Node::Unsupported));
        self.direct.nodes.len() as NodeId - 1
    }

    /// The code of arguments that come one after another, with no names.
    fn in_order(&self, args: Args) -> Option<Vec<CodeId>> {
        let args = &self.program.arguments[args.start as usize..][..args.len as usize];
        let code = |(argument, index): (&Argument, u32)| {
            matches!(argument.target, Target::Position(position) if position == index)
                .then_some(argument.code)
        };
        args.iter().zip(0..).map(code).collect()
    }

    fn planned(&mut self, code: CodeId, context: Context) -> Option<Node> {
        Some(match self.program.code[code as usize] {
            Code::Literal(value) => Node::Literal(value),
            Code::Parent if !context.in_heap => Node::Receiver,
            Code::Attribute { up, cell } => match cell + 1 - self.first_free() as u32 {
                slot if up == 0 && !context.in_heap => Node::Slot(slot),
                slot => Node::Outer {
                    up: (up + u32::from(context.in_heap)).try_into().ok()?,
                    slot,
                    known: Known::NOTHING,
                },
            },
            Code::Member { up, shape } => {
                let site = self.site_of(code);
                Node::Call {
                    callee: shape,
                    link: Link::Up(up + u32::from(context.in_heap)),
                    args: List::default(),
                    site,
                }
            }
            Code::Send(send) => return self.planned_send(&send, context),
            Code::Apply { head, args, site } => {
                return self.planned_application(head, &self.in_order(args)?, site, context);
            }
            Code::Tuple(items) => Node::Tuple(self.list(&self.in_order(items)?, context)),
            Code::Dataized(operand) if !self.follows(Rule::CachingConstants) => {
                Node::Dataized(self.node(operand, context))
            }
            _ => return None,
        })
    }

    fn planned_send(&mut self, send: &Send, context: Context) -> Option<Node> {
        use Operation::*;
        let (args, name, operation) =
            (self.in_order(send.args)?, self.program.name(send.name), send.operation);
        // The compiler keeps an operation from being one where its object is looked at.
        let is_withheld =
            operation == None && Operation::named(name).is_some_and(|(_, arity)| arity == args.len());
        let writes = self.follows(Rule::SharedObjects) && name == "write";
        if is_withheld || send.name <= VERTEX {
            return Option::None;
        }
        let receiver = self.node(send.receiver, context);
        Some(match (operation, &args[..]) {
            (If, &[then, otherwise]) => Node::If {
                condition: receiver,
                then: self.node(then, context),
                otherwise: self.node(otherwise, context),
            },
            (Plus | Minus | Times | Div | Mod | Lt | Lte | Gt | Gte | Eq, &[right]) => Node::Arithmetic {
                operation,
                left: receiver,
                right: self.node(right, context),
                name: send.name,
            },
            (_, &[content]) if writes => {
                Node::Write { variable: receiver, content: self.node(content, context) }
            }
            (Put, &[number]) => Node::Put { chunk: receiver, number: self.node(number, context) },
            _ => {
                let args = self.list(&args, context);
                let node = Node::Send { operation, receiver, args, name: send.name, method: Option::None };
                if operation != AsNumber || self.follows(Rule::Integers) {
                    return Some(node);
                }
                self.direct.nodes.push(node);
                Node::AsNumber { receiver, send: self.direct.nodes.len() as NodeId - 1 }
            }
        })
    }

    fn planned_application(
        &mut self,
        head: CodeId,
        args: &[CodeId],
        site: Site,
        context: Context,
    ) -> Option<Node> {
        let (callee, link) = match self.program.code[head as usize] {
            Code::Member { up, shape } => (shape, Link::Up(up + u32::from(context.in_heap))),
            Code::Global(place) if !self.program.places[place as usize].linked => {
                return Some(Node::Unlinked(place));
            }
            Code::Global(place) => {
                let place = &self.program.places[place as usize];
                (place.object?.member.formation?, Link::Package(place.parent))
            }
            _ => return None,
        };
        let shape = self.program.shape(callee);
        let is_seq = self.program.is_built_in(shape) && matches!(&*shape.id, "seq" | "org.eolang.seq");
        Some(match (shape.wraps, shape.decoratee, args) {
            (Some(kind), _, &[data]) if !self.follows(Rule::TypedData) => {
                Node::Wrap(kind, self.node(data, context))
            }
            (_, _, [_, ..]) if is_seq && self.follows(Rule::TypedData) => Node::Seq(self.list(args, context)),
            (_, _, &[steps]) if is_seq => match self.program.code[steps as usize] {
                Code::Tuple(steps) if steps.len > 0 => Node::Seq(self.list(&self.in_order(steps)?, context)),
                _ => return None,
            },
            (_, Decoratee::Atom(..), _) if matches!(link, Link::Package(_)) && self.only_computes(callee) => {
                self.note_members(callee);
                Node::Atom { shape: callee, args: self.list(args, context) }
            }
            (_, Decoratee::Attribute(_), _) => {
                Node::Call { callee, link, args: self.list(args, context), site }
            }
            _ => return None,
        })
    }
}
