//! Running the transformers over a tree, on a stack of its own.

use bumpalo::Bump;
use hashbrown::{HashMap, HashSet};

use super::checker::Program;
use super::rope::{Ropes, Value};
use super::template::Template;
use crate::limits::Limit;
use crate::{Node, NodeKind};

pub(super) struct Call {
    /// The slot of a child.
    pub(super) subject: usize,
    /// Without one, the token is copied.
    pub(super) transformer: Option<usize>,
    pub(super) args: Vec<Template>,
    pub(super) is_used: bool,
}

impl Call {
    pub(super) fn copy(subject: usize) -> Self {
        Self { subject, transformer: None, args: Vec::new(), is_used: true }
    }
}

/// A checked rule. Its slots are the arguments, the children that have a name, and the results of
/// the calls.
pub(super) struct Action {
    first_result: usize,
    pub(super) calls: Vec<Call>,
    result: Template,
}

impl Action {
    /// A call whose result is dropped is never made.
    pub(super) fn new(first_result: usize, mut calls: Vec<Call>, result: Template) -> Self {
        let mut used: HashSet<usize> = result.slots().collect();
        for (at, call) in calls.iter_mut().enumerate().rev() {
            call.is_used = used.contains(&(first_result + at));
            used.extend(
                call.args
                    .iter()
                    .flat_map(Template::slots)
                    .chain([call.subject])
                    .filter(|_| call.is_used),
            );
        }
        Self { first_result, calls, result }
    }

    fn visits_a_child_twice(&self) -> bool {
        let mut subjects = HashSet::new();
        self.calls.iter().any(|call| call.is_used && !subjects.insert(call.subject))
    }
}

/// A transformer, a node and the arguments.
type Task = (usize, usize, Vec<Value>);

struct Frame<'a> {
    action: &'a Action,
    /// Where its slots start.
    base: usize,
    transformer: usize,
    node: usize,
}

struct Evaluator<'a, 'r> {
    program: &'a Program,
    frames: Vec<Frame<'a>>,
    values: Vec<Value>,
    /// For each slot, its node if it is a child.
    nodes: Vec<Option<Node<'a>>>,
    /// Only where a node can be visited twice.
    known: Option<HashMap<Task, Value>>,
    arena: &'a Bump,
    ropes: &'r mut Ropes<'a>,
}

impl Program {
    pub(super) fn evaluate<'a>(
        &'a self,
        root: Node<'a>,
        arena: &'a Bump,
        ropes: &mut Ropes<'a>,
    ) -> Result<Value, Limit> {
        let known = self.actions.values().any(Action::visits_a_child_twice).then(HashMap::new);
        ropes.known = known.is_some().then(HashMap::new);
        let mut evaluator = Evaluator {
            program: self,
            frames: Vec::new(),
            values: Vec::new(),
            nodes: Vec::new(),
            known,
            arena,
            ropes,
        };
        evaluator.call(self.main.0, root, Vec::new())?;
        while let Some(&Frame { action, base, .. }) = evaluator.frames.last() {
            match action.calls.get(evaluator.values.len() - base - action.first_result) {
                Some(call) => evaluator.start(call, base)?,
                None => evaluator.finish()?,
            }
        }
        Ok(evaluator.values[0])
    }
}

impl<'a> Evaluator<'a, '_> {
    fn push(&mut self, value: Value, node: Option<Node<'a>>) -> Result<(), Limit> {
        self.ropes.meter.work(1)?;
        self.ropes.meter.grow(&mut self.values, 1)?;
        self.ropes.meter.grow(&mut self.nodes, 1)?;
        self.values.push(value);
        self.nodes.push(node);
        Ok(())
    }

    fn start(&mut self, call: &'a Call, base: usize) -> Result<(), Limit> {
        let (value, node) = (self.values[base + call.subject], self.nodes[base + call.subject]);
        let (Some(transformer), Some(node), true) = (call.transformer, node, call.is_used) else {
            return self.push(value, node);
        };
        let args = call
            .args
            .iter()
            .map(|arg| arg.fill(&self.values[base..], self.ropes))
            .collect::<Result<_, _>>()?;
        self.call(transformer, node, args)
    }

    /// Pushes the result, or the frame that will.
    fn call(&mut self, transformer: usize, node: Node<'a>, args: Vec<Value>) -> Result<(), Limit> {
        let (index, Some(production)) = node.identity() else {
            let text =
                self.program.lexicals.apply(transformer, node.bytes(), &mut self.ropes.meter)?;
            self.ropes.meter.keep(text.len())?;
            let value = self.ropes.text(self.arena.alloc_slice_copy(&text))?;
            return self.push(value, None);
        };
        let key = (transformer, index, args);
        if let Some(&value) = self.known.as_ref().and_then(|known| known.get(&key)) {
            return self.push(value, None);
        }
        self.ropes.meter.grow(&mut self.frames, 1)?;
        self.frames.push(Frame {
            action: &self.program.actions[&(transformer, production)],
            base: self.values.len(),
            transformer,
            node: index,
        });
        key.2.into_iter().try_for_each(|arg| self.push(arg, None))?;
        for child in node.children() {
            let value = match child.kind() {
                NodeKind::Token(terminal) if terminal.name().is_none() => continue,
                NodeKind::Token(_) => self.ropes.text(child.bytes())?,
                _ => Value::default(),
            };
            self.push(value, Some(child))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Limit> {
        let Frame { action, base, transformer, node } = self.frames.pop().expect("a rule runs");
        let value = action.result.fill(&self.values[base..], self.ropes)?;
        if let Some(known) = &mut self.known {
            let arity = self.nodes[base..base + action.first_result]
                .iter()
                .take_while(|node| node.is_none())
                .count();
            self.ropes.meter.keep(128 + arity * size_of::<Value>())?;
            known.insert((transformer, node, self.values[base..base + arity].to_vec()), value);
        }
        self.values.truncate(base);
        self.nodes.truncate(base);
        self.push(value, None)
    }
}
