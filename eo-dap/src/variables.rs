//! The objects that the client sees while the run stands still.
//!
//! Whatever is computed for the client is computed in a sandboxed fork of the run, so looking has
//! no effect, and the run goes on as if nobody had looked.

use std::time::Duration;

use eo_eval::{Attribute, AttributeKind, Capture, Failure, Handle, Host, Limits, Objects, Runnable, Runner};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::transport::Answer;

/// How long one request may compute.
const TIME_LIMIT: Duration = Duration::from_secs(2);
/// The most elements in an answer that did not ask for a page.
const PAGE: usize = 1000;
const NOT_COMPUTED: &str = "(not computed)";

/// All of it is forgotten when the run goes on.
#[derive(Default)]
pub(crate) struct Variables {
    /// A variable's reference is its index here, plus one.
    nodes: Vec<Node>,
    forks: Vec<Runner>,
}

#[derive(Clone, Copy)]
struct Node {
    /// None in the run itself.
    fork: Option<usize>,
    object: Handle,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Arguments {
    variables_reference: usize,
    #[serde(default)]
    start: usize,
    #[serde(default)]
    count: usize,
}

pub(crate) fn fork(objects: &Objects<'_>, program: &Runnable) -> Runner {
    let limits = Limits { time: Some(TIME_LIMIT), memory: Limits::default().memory, ..Limits::sandbox() };
    objects.fork(program, Host::sandbox(&Capture::default()), limits)
}

impl Variables {
    /// The attributes of a frame's object, then those of each object around it.
    pub fn scopes(&mut self, objects: &mut Objects<'_>, object: Option<Handle>) -> Value {
        let around = object.into_iter().flat_map(|object| [vec![object], objects.homes(object)].concat());
        let around: Vec<Handle> = around.collect();
        let scopes = around.into_iter().enumerate().map(|(distance, object)| {
            let (name, reference) = (objects.name(object), self.reference(Node { fork: None, object }));
            let mut scope = json!({"name": name, "variablesReference": reference, "expensive": false});
            if distance == 0 {
                scope["presentationHint"] = "locals".into();
            }
            scope
        });
        json!({"scopes": scopes.collect::<Vec<_>>()})
    }

    pub fn children(&mut self, run: &mut Objects<'_>, program: &Runnable, arguments: &Arguments) -> Answer {
        let known = arguments.variables_reference.checked_sub(1).and_then(|index| self.nodes.get(index));
        let node = *known.ok_or("this variable is gone, since the run went on")?;
        if !self.in_world(run, node, |objects| objects.is_computed(node.object)) {
            let mut fork = self.in_world(run, node, |objects| fork(objects, program));
            let computed = fork.compute(node.object);
            let mut variable =
                self.computed(fork, computed).unwrap_or_else(|reason| plain(&format!("(fails: {reason})")));
            variable["name"] = "value".into();
            return Ok(json!({"variables": [variable]}));
        }
        let end = arguments.start.saturating_add(if arguments.count == 0 { PAGE } else { arguments.count });
        let attributes =
            self.in_world(run, node, |objects| objects.attributes(node.object, arguments.start..end));
        let variables = attributes.into_iter().map(|Attribute { name, kind, value }| {
            let mut variable = match value {
                Some(object) => self.variable(run, Node { object, ..node }),
                None => plain("(no argument)"),
            };
            variable["name"] = name.into();
            variable["type"] = match kind {
                AttributeKind::Free => "free attribute",
                AttributeKind::Bound => "bound attribute",
                AttributeKind::Parent => "parent",
                AttributeKind::Element => "element",
            }
            .into();
            variable
        });
        Ok(json!({"variables": variables.collect::<Vec<_>>()}))
    }

    pub fn evaluate(
        &mut self,
        run: &Objects<'_>,
        program: &Runnable,
        expression: &Runnable,
        scope: Option<Handle>,
    ) -> Answer {
        let mut fork = fork(run, program);
        let object = fork.evaluate(expression, scope);
        let mut variable = self.computed(fork, object)?;
        variable["result"] = variable["value"].take();
        Ok(variable)
    }

    /// Dataizes an object of `fork`, and keeps the fork if there is more to see in it.
    fn computed(&mut self, mut fork: Runner, object: Result<Handle, Failure>) -> Answer {
        let object = object.map_err(|failure| failure.message)?;
        let (value, objects) = (fork.value_of(object), fork.objects());
        let (has_attributes, length) = (objects.has_attributes(object), objects.length(object));
        let mut variable = plain(&match value {
            Ok(value) => value,
            Err(failure) if has_attributes => {
                format!("{} (fails: {})", objects.summary(object), failure.message)
            }
            Err(failure) => return Err(failure.message),
        });
        if has_attributes {
            self.forks.push(fork);
            variable["variablesReference"] =
                self.reference(Node { fork: Some(self.forks.len() - 1), object }).into();
        }
        length.into_iter().for_each(|length| variable["indexedVariables"] = length.into());
        Ok(variable)
    }

    fn variable(&mut self, run: &mut Objects<'_>, node: Node) -> Value {
        let (mut variable, is_expandable) = self.in_world(run, node, |objects| {
            if !objects.is_computed(node.object) {
                return (json!({"value": NOT_COMPUTED, "presentationHint": {"lazy": true}}), true);
            }
            let mut variable = plain(&objects.summary(node.object));
            objects
                .length(node.object)
                .into_iter()
                .for_each(|length| variable["indexedVariables"] = length.into());
            (variable, objects.has_attributes(node.object))
        });
        if is_expandable {
            variable["variablesReference"] = self.reference(node).into();
        }
        variable
    }

    fn reference(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len()
    }

    fn in_world<T>(
        &mut self,
        run: &mut Objects<'_>,
        node: Node,
        look: impl FnOnce(&mut Objects<'_>) -> T,
    ) -> T {
        match node.fork {
            Some(fork) => look(&mut self.forks[fork].objects()),
            None => look(run),
        }
    }
}

fn plain(value: &str) -> Value {
    json!({"value": value, "variablesReference": 0})
}
