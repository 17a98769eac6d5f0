//! The least fixpoint over the instances that are demanded.
//!
//! This is a top-down solver on an explicit stack. A call of a new instance suspends the caller
//! until the callee has its first value, so that without recursion each instance is evaluated
//! once. An instance that read a value which then grew is evaluated again from a queue.
//!
//! Instances made from arguments that were still growing stay in the table. Their values are
//! right for their keys; a client that walks from the start never meets them.

use std::collections::VecDeque;

use bitvec::vec::BitVec;
use index_vec::IndexVec;
use smallvec::SmallVec;

use super::linear::{MIN_ARGS, linear_macros};
use super::{Depth, Domain, Interner};
use crate::grammar::{ArgId, Grammar, MacroId, RuleId, Run, Seq, Term, TermId, ids};
use crate::limits::{Limit, Meter};

ids! {
    /// A macro with a key for each argument, at some depth.
    pub(crate) struct Instance;
}

struct State<V> {
    value: V,
    /// The instances that have read `value`.
    readers: SmallVec<[Instance; 2]>,
    /// How many calls with arguments led to it. `None` until it is demanded.
    distance: Option<u32>,
    queued: bool,
}

/// What is left to do. Tasks pass their results on the stack of values.
enum Task {
    /// Push the value of each rule; then replace those from `base` on by the instance's value.
    Rules { instance: Instance, rules: Run<RuleId>, base: usize },
    /// The same for a linear macro, with a call for each argument from `position` on in place of
    /// the rules.
    Parts { instance: Instance, position: usize, base: usize },
    /// Append `terms` to the value on top.
    Terms { scope: Scope, terms: Seq },
    /// Push the value of each argument, then find the callee's instance.
    Args { call: Call, args: Run<ArgId> },
    /// Replace the arguments by the call's value, and append that to the value below.
    Return { call: Call, callee: Instance },
}

/// Where terms are evaluated: the instance that binds their parameters, and how much matters.
#[derive(Clone, Copy)]
struct Scope {
    instance: Instance,
    depth: Depth,
}

#[derive(Clone, Copy)]
struct Call {
    term: TermId,
    callee: MacroId,
    scope: Scope,
    /// The depth for the callee and its arguments.
    depth: Depth,
    /// Where the arguments start on the stack of values.
    base: usize,
}

/// After an error a solver must not be asked again.
pub(crate) struct Solver<D: Domain> {
    pub(crate) domain: D,
    pub(crate) meter: Meter,
    grammar: Grammar,
    instances: Interner<Instance, (MacroId, Depth), D::Key>,
    states: IndexVec<Instance, State<D::Value>>,
    queue: VecDeque<Instance>,
    tasks: Vec<Task>,
    values: Vec<D::Value>,
    keys: Vec<D::Key>,
    /// How many instances are being evaluated. With none, it is a client that reads.
    active: usize,
    /// Found when it is first needed.
    linear: Option<BitVec>,
    horizon: u32,
    met_horizon: bool,
}

impl<D: Domain> Solver<D> {
    pub(crate) fn new(grammar: &Grammar, domain: D, meter: Meter) -> Self {
        let (states, queue, tasks, values, keys, linear) = Default::default();
        let (grammar, instances) = (grammar.clone(), Interner::new());
        let (active, horizon, met_horizon) = (0, u32::MAX, false);
        Self {
            domain,
            meter,
            grammar,
            instances,
            states,
            queue,
            tasks,
            values,
            keys,
            active,
            linear,
            horizon,
            met_horizon,
        }
    }

    /// Lets a call fail that comes after `horizon` calls with arguments in a row. Values
    /// are then too small if [`Solver::met_horizon`].
    pub(crate) fn within(self, horizon: u32) -> Self {
        Self { horizon, ..self }
    }

    pub(crate) fn met_horizon(&self) -> bool {
        self.met_horizon
    }

    pub(crate) fn instance_count(&self) -> usize {
        self.states.len()
    }

    pub(crate) fn macro_of(&self, instance: Instance) -> MacroId {
        self.instances.get(instance).0.0
    }

    pub(crate) fn keys_of(&self, instance: Instance) -> &[D::Key] {
        self.instances.get(instance).1
    }

    /// Names an instance without solving it.
    pub(crate) fn instance(
        &mut self,
        of: MacroId,
        keys: &[D::Key],
        depth: Depth,
    ) -> Result<Instance, Limit> {
        let (instance, is_new) = self.instances.intern((of, depth), keys, &mut self.meter)?;
        if is_new {
            self.meter.keep(size_of::<State<D::Value>>())?;
            let (value, readers) = (self.domain.fail(), SmallVec::new());
            self.states.push(State { value, readers, distance: None, queued: false });
        }
        Ok(instance)
    }

    /// The instance that a call in a rule of `caller` leads to, at the depth of `caller`.
    pub(crate) fn callee(
        &mut self,
        caller: Instance,
        of: MacroId,
        args: Run<ArgId>,
    ) -> Result<Instance, Limit> {
        let depth = self.scope(caller).depth;
        let mut keys = Vec::with_capacity(args.len());
        for arg in args.iter() {
            let value = self.value(caller, self.grammar.arg(arg))?;
            keys.push(self.domain.key(&value, depth, &mut self.meter)?);
        }
        self.instance(of, &keys, depth)
    }

    /// The final value of `terms`, which stand in a rule of `instance`.
    pub(crate) fn value(&mut self, instance: Instance, terms: Seq) -> Result<D::Value, Limit> {
        loop {
            self.values.push(self.domain.empty());
            self.terms(self.scope(instance), terms)?;
            self.run()?;
            let value = self.pop();
            if self.queue.is_empty() {
                return Ok(value);
            }
            self.settle()?;
        }
    }

    /// The final value of a call of a macro, with these values for its arguments.
    pub(crate) fn call(
        &mut self,
        of: MacroId,
        args: &[D::Value],
        depth: Depth,
    ) -> Result<D::Value, Limit> {
        let keys = args.iter().map(|arg| self.domain.key(arg, depth, &mut self.meter));
        let keys = keys.collect::<Result<Vec<_>, _>>()?;
        let instance = self.instance(of, &keys, depth)?;
        if self.states[instance].distance.is_none() {
            self.states[instance].distance = Some(0);
            self.queue.push_back(instance);
            self.settle()?;
        }
        self.domain.apply(None, &self.states[instance].value, args, &mut self.meter)
    }

    /// Evaluates instances again until no value grows.
    fn settle(&mut self) -> Result<(), Limit> {
        while let Some(stale) = self.queue.pop_front() {
            self.states[stale].queued = false;
            self.begin(stale);
            self.run()?;
        }
        Ok(())
    }

    /// The final value of each rule of `instance`.
    pub(crate) fn rule_values(&mut self, instance: Instance) -> Result<Vec<D::Value>, Limit> {
        let rules = self.grammar.rules_of(self.macro_of(instance));
        rules.iter().map(|rule| self.value(instance, self.grammar.body(rule))).collect()
    }

    fn scope(&self, instance: Instance) -> Scope {
        Scope { instance, depth: self.instances.get(instance).0.1 }
    }

    fn pop(&mut self) -> D::Value {
        self.values.pop().expect("a task has left its value")
    }

    fn begin(&mut self, instance: Instance) {
        let (rules, base) = (self.grammar.rules_of(self.macro_of(instance)), self.values.len());
        let task = if self.splits(instance) {
            Task::Parts { instance, position: 0, base }
        } else {
            Task::Rules { instance, rules, base }
        };
        self.tasks.push(task);
        self.active += 1;
    }

    fn splits(&mut self, instance: Instance) -> bool {
        let ((owner, _), keys) = self.instances.get(instance);
        let has_word = |key: &&D::Key| !self.domain.is_fail(&self.domain.param(0, key));
        keys.len() >= MIN_ARGS
            && self.domain.is_additive()
            && self.linear.get_or_insert_with(|| linear_macros(&self.grammar))[owner.index()]
            && keys.iter().filter(has_word).count() >= MIN_ARGS
    }

    fn parts(&mut self, instance: Instance, from: usize, base: usize) -> Result<(), Limit> {
        let (scope, keys) = (self.scope(instance), self.keys_of(instance).to_vec());
        let fail = self.domain.key(&self.domain.fail(), scope.depth, &mut self.meter)?;
        let mut single = vec![fail.clone(); keys.len()];
        for (position, key) in
            keys.into_iter().enumerate().skip(from).filter(|(_, key)| *key != fail)
        {
            if self.is_settled(scope, base) {
                break;
            }
            self.meter.work(single.len())?;
            single[position] = key;
            let part = self.instance(self.macro_of(instance), &single, scope.depth)?;
            single[position] = fail.clone();
            if self.states[part].distance.is_none() {
                self.states[part].distance = Some(self.distance(scope));
                self.tasks.push(Task::Parts { instance, position, base });
                self.begin(part);
                return Ok(());
            }
            self.note_reader(part, instance)?;
            self.values.push(self.states[part].value.clone());
        }
        self.finish(instance, base)
    }

    fn is_settled(&self, scope: Scope, base: usize) -> bool {
        self.values[base..].last().is_some_and(|last| self.domain.is_settled(last, scope.depth))
    }

    fn note_reader(&mut self, read: Instance, reader: Instance) -> Result<(), Limit> {
        if self.active > 0 && self.states[read].readers.last() != Some(&reader) {
            self.states[read].readers.push(reader);
            self.meter.keep(size_of::<Instance>())?;
        }
        Ok(())
    }

    fn run(&mut self) -> Result<(), Limit> {
        let mut charged = self.tasks.capacity();
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Rules { instance, rules, base } => self.rules(instance, rules, base)?,
                Task::Parts { instance, position, base } => self.parts(instance, position, base)?,
                Task::Terms { scope, terms } => self.terms(scope, terms)?,
                Task::Args { call, args } => self.args(call, args)?,
                Task::Return { call, callee } => self.finish_call(call, callee)?,
            }
            if self.tasks.len() > charged {
                // Values pile up with the tasks that wait for them.
                let per_task = size_of::<Task>() + size_of_val(&self.values[..]) / self.tasks.len();
                self.meter.keep((self.tasks.len() - charged) * per_task)?;
                charged = self.tasks.len();
            }
        }
        Ok(())
    }

    fn rules(
        &mut self,
        instance: Instance,
        mut rules: Run<RuleId>,
        base: usize,
    ) -> Result<(), Limit> {
        let scope = self.scope(instance);
        while let Some(rule) = rules.pop_first() {
            if self.is_settled(scope, base) {
                break;
            }
            if !self.try_terms(scope, self.grammar.body(rule), || Task::Rules {
                instance,
                rules,
                base,
            })? {
                return Ok(());
            }
        }
        self.finish(instance, base)
    }

    /// Replaces the values from `base` on by the instance's.
    fn finish(&mut self, instance: Instance, base: usize) -> Result<(), Limit> {
        let owner = self.macro_of(instance);
        let state = &mut self.states[instance];
        let value =
            self.domain.choice(owner, &state.value, &self.values[base..], &mut self.meter)?;
        self.values.truncate(base);
        self.active -= 1;
        if value != state.value {
            state.value = value;
            for reader in std::mem::take(&mut state.readers) {
                if !std::mem::replace(&mut self.states[reader].queued, true) {
                    self.queue.push_back(reader);
                }
            }
        }
        Ok(())
    }

    fn terms(&mut self, scope: Scope, terms: Seq) -> Result<(), Limit> {
        let left = self.pop();
        self.append(scope, left, terms, || None).map(drop)
    }

    /// Pushes the value of `terms`. False if that waits for a call; the task `then` comes after it.
    #[inline(always)]
    fn try_terms(
        &mut self,
        scope: Scope,
        terms: Seq,
        then: impl FnOnce() -> Task,
    ) -> Result<bool, Limit> {
        self.append(scope, self.domain.empty(), terms, || Some(then()))
    }

    #[inline(always)]
    fn append(
        &mut self,
        scope: Scope,
        mut left: D::Value,
        mut terms: Seq,
        then: impl FnOnce() -> Option<Task>,
    ) -> Result<bool, Limit> {
        self.meter.work(1)?;
        while let Some(term) = terms.pop_first().filter(|_| !self.domain.is_fail(&left)) {
            let right = match self.grammar.term(term) {
                Term::Terminal(token) => self.domain.terminal(token, &mut self.meter)?,
                Term::Param(position) => self.param(scope, position),
                Term::Fail => self.domain.fail(),
                Term::Call(_, args) if !args.is_empty() && self.distance(scope) >= self.horizon => {
                    self.met_horizon = true;
                    self.domain.fail()
                }
                Term::Call(callee, args) => {
                    let depth = self.domain.depth_of(term, &left, scope.depth);
                    let call = Call { term, callee, scope, depth, base: self.values.len() + 1 };
                    self.tasks.extend(then());
                    self.tasks.extend((!terms.is_empty()).then_some(Task::Terms { scope, terms }));
                    self.tasks.push(Task::Args { call, args });
                    self.values.push(left);
                    return Ok(false);
                }
            };
            left = self.domain.concat(&left, &right, scope.depth, &mut self.meter)?;
        }
        self.values.push(left);
        Ok(true)
    }

    fn param(&self, scope: Scope, position: u32) -> D::Value {
        self.domain.param(position, &self.keys_of(scope.instance)[position as usize])
    }

    fn args(&mut self, call: Call, mut args: Run<ArgId>) -> Result<(), Limit> {
        let scope = Scope { depth: call.depth, ..call.scope };
        while let Some(arg) = args.pop_first() {
            let terms = self.grammar.arg(arg);
            if let Some(position) = self.grammar.bare_param(terms) {
                self.values.push(self.param(scope, position));
            } else if !self.try_terms(scope, terms, || Task::Args { call, args })? {
                return Ok(());
            }
        }
        let mut keys = std::mem::take(&mut self.keys);
        keys.clear();
        for value in &self.values[call.base..] {
            keys.push(self.domain.key(value, call.depth, &mut self.meter)?);
        }
        self.meter.work(keys.len())?;
        let callee = self.instance(call.callee, &keys, call.depth)?;
        self.keys = keys;
        self.tasks.push(Task::Return { call, callee });
        if self.states[callee].distance.is_none() {
            let has_args = self.values.len() > call.base;
            let distance = if has_args { self.distance(call.scope) + 1 } else { 0 };
            self.states[callee].distance = Some(distance);
            self.begin(callee);
        }
        Ok(())
    }

    fn distance(&self, scope: Scope) -> u32 {
        self.states[scope.instance].distance.unwrap_or(0)
    }

    fn finish_call(&mut self, call: Call, callee: Instance) -> Result<(), Limit> {
        self.note_reader(callee, call.scope.instance)?;
        let right = self.domain.apply(
            Some(call.term),
            &self.states[callee].value,
            &self.values[call.base..],
            &mut self.meter,
        )?;
        self.values.truncate(call.base);
        let left = self.pop();
        self.values.push(self.domain.concat(&left, &right, call.scope.depth, &mut self.meter)?);
        Ok(())
    }
}
