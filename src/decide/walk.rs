//! Finds the instances that derivations of sentences go through, and what can follow each.
//!
//! Only rules with a non-empty value are entered, and an argument only where its parameter is
//! used, so the empty language hides whatever stands beside it.
//!
//! The first pass works inside instances. It learns what follows each call and each parameter up
//! to the end of the instance, and walks an argument under what follows its parameter in the
//! callee. Those summaries do not depend on the caller, so no caller sees the contexts of
//! another. The second pass hands the contexts down from the start.

use std::collections::VecDeque;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::contexts::{Contexts, Keep, nest};
use super::subject::{Region, Subject, View};
use crate::grammar::{ArgId, Grammar, MacroId, RuleId, Run, Seq, Term, TermId, Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::{First, Instance, Prefix, Prefixes, Set, Solver};

ids! {
    pub(super) struct NodeId;
    pub(super) struct SiteId;
}

/// One instance can demand exponentially many others. A view has room for so many for each of its own.
const SOLVED_PER_NODE: usize = 128;

/// How a term stands in an instance.
#[derive(Clone, Default)]
pub(super) struct Place {
    /// What follows it, up to the end of the instance.
    after: Contexts,
    /// Whether all before it can be empty.
    pub(super) leftmost: bool,
}

/// An instance that is reached.
pub(super) struct Node {
    pub(super) owner: MacroId,
    /// The value of each rule.
    pub(super) rules: Vec<Set>,
    /// What can follow it, up to the end of the input.
    pub(super) contexts: Contexts,
    pub(super) calls: Vec<SiteId>,
    pub(super) callers: Vec<SiteId>,
    instance: Instance,
    /// The place of each parameter that is used and is in the region.
    params: Vec<(u32, Place)>,
}

/// A call in an instance.
pub(super) struct Site {
    pub(super) caller: NodeId,
    pub(super) rule: RuleId,
    pub(super) callee: NodeId,
    pub(super) place: Place,
    args: Run<ArgId>,
}

pub(super) struct Walk {
    pub(super) solver: Solver<First>,
    pub(super) nodes: IndexVec<NodeId, Node>,
    pub(super) sites: IndexVec<SiteId, Site>,
    /// False if the view had too few instances. What was found is real all the same.
    pub(super) complete: bool,
}

impl Walk {
    /// Walks as much of the grammar as leads to the `watched` macros.
    pub(super) fn new(
        subject: &Subject,
        view: View,
        watched: impl IntoIterator<Item = MacroId>,
        prefixes: Prefixes,
        keep: Keep,
        mut meter: Meter,
    ) -> Result<Self, Limit> {
        let (grammar, depth) = (subject.seen(view), prefixes.depth());
        let mut solver = Solver::new(grammar, First::new(prefixes, &mut meter)?, meter);
        let start = solver.instance(grammar.start(), &[], depth)?;
        let room = if let View::Exact(instances) = view { instances } else { 1 };
        let mut walker = Walker {
            grammar,
            region: subject.region(watched),
            keep,
            walk: Self { solver, nodes: IndexVec::new(), sites: IndexVec::new(), complete: true },
            room: index_vec![room; grammar.macros().len()],
            max_solved: match view {
                View::Merged => usize::MAX,
                View::Exact(room) => {
                    room.saturating_add(grammar.macros().len()).saturating_mul(SOLVED_PER_NODE)
                }
            },
            node_ids: HashMap::new(),
            site_ids: HashMap::new(),
            visits: VecDeque::new(),
        };
        let start = walker.node(start)?.expect("there is room for the start");
        while let Some(visit) = walker.visits.pop_front() {
            walker.visit(visit)?;
        }
        walker.walk.hand_down(start, keep)?;
        walker.walk.solver.meter.saw_instances(walker.walk.solver.instance_count());
        Ok(walker.walk)
    }

    /// The lookaheads of each rule of `node` in one context.
    pub(super) fn lookaheads(&mut self, node: NodeId, context: Set) -> Result<Vec<Set>, Limit> {
        let Solver { domain, meter, .. } = &mut self.solver;
        meter.work(self.nodes[node].rules.len())?;
        self.nodes[node].rules.iter().map(|&rule| domain.then(rule, context, meter)).collect()
    }

    /// The lookaheads of each rule of a macro over all of its `nodes`: the paper's First_k.
    pub(super) fn merged_lookaheads(&mut self, nodes: &[NodeId]) -> Result<Vec<Set>, Limit> {
        let mut rows = Vec::new();
        for &node in nodes {
            for context in self.nodes[node].contexts.clone() {
                rows.push(self.lookaheads(node, context)?);
            }
        }
        let Solver { domain, meter, .. } = &mut self.solver;
        let rules = 0..rows.first().map_or(0, Vec::len);
        rules.map(|rule| domain.union(rows.iter().map(|row| row[rule]), meter)).collect()
    }

    pub(super) fn nodes_by_macro(&self) -> HashMap<MacroId, Vec<NodeId>> {
        let mut nodes = HashMap::<_, Vec<_>>::new();
        self.nodes
            .iter_enumerated()
            .for_each(|(id, node)| nodes.entry(node.owner).or_default().push(id));
        nodes
    }

    /// The second pass.
    fn hand_down(&mut self, start: NodeId, keep: Keep) -> Result<(), Limit> {
        let mut incoming: IndexVec<NodeId, Contexts> =
            index_vec![Contexts::new(); self.nodes.len()];
        incoming[start].push(Set::EMPTY);
        let mut queue = VecDeque::from([start]);
        while let Some(id) = queue.pop_front() {
            let node = &mut self.nodes[id];
            let new = keep.absorb(
                &mut node.contexts,
                &std::mem::take(&mut incoming[id]),
                &mut self.solver,
            )?;
            for &site in node.calls.iter().filter(|_| !new.is_empty()) {
                let Site { callee, place, .. } = &self.sites[site];
                if incoming[*callee].is_empty() {
                    queue.push_back(*callee);
                }
                incoming[*callee].extend(nest(&place.after, &new, &mut self.solver)?);
            }
        }
        Ok(())
    }
}

/// A sequence that is reached, or reached in a new way.
struct Visit {
    node: NodeId,
    rule: RuleId,
    terms: Seq,
    place: Place,
}

/// The first pass.
struct Walker<'a> {
    grammar: &'a Grammar,
    region: Region<'a>,
    keep: Keep,
    walk: Walk,
    /// How many more instances the view has of each macro.
    room: IndexVec<MacroId, usize>,
    /// With more instances in the solver, the view ends too.
    max_solved: usize,
    node_ids: HashMap<Instance, NodeId>,
    site_ids: HashMap<(NodeId, TermId), SiteId>,
    visits: VecDeque<Visit>,
}

impl Walker<'_> {
    /// `None` if the view has no room for the instance.
    fn node(&mut self, instance: Instance) -> Result<Option<NodeId>, Limit> {
        if let Some(&known) = self.node_ids.get(&instance) {
            return Ok(Some(known));
        }
        let owner = self.walk.solver.macro_of(instance);
        let Some(room) = self.room[owner].checked_sub(1) else {
            self.walk.complete = false;
            return Ok(None);
        };
        self.room[owner] = room;
        let (node, rules) = (self.walk.nodes.next_idx(), self.walk.solver.rule_values(instance)?);
        self.walk.solver.meter.keep(2 * size_of::<Node>() + size_of_val(&rules[..]))?;
        for (rule, _) in self
            .grammar
            .rules_of(owner)
            .iter()
            .zip(&rules)
            .filter(|&(_, &value)| value != Set::FAIL)
        {
            let place = Place { after: [Set::EMPTY][..].into(), leftmost: true };
            self.visits.push_back(Visit { node, rule, terms: self.grammar.body(rule), place });
        }
        let (contexts, calls, callers, params) = Default::default();
        self.walk.nodes.push(Node { owner, rules, contexts, calls, callers, instance, params });
        self.node_ids.insert(instance, node);
        Ok(Some(node))
    }

    fn visit(&mut self, Visit { node, rule, terms, mut place }: Visit) -> Result<(), Limit> {
        let Node { owner, instance, .. } = self.walk.nodes[node];
        if !terms.iter().any(|term| self.matters(owner, term)) {
            return Ok(());
        }
        if self.walk.solver.instance_count() > self.max_solved {
            self.walk.complete = false;
            return Ok(());
        }
        let solver = &mut self.walk.solver;
        let values = terms.iter().map(|term| solver.value(instance, Run::only(term)));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let nullable = |&&value: &&Set| solver.domain.contains(value, Prefix::ROOT, Token::END);
        let leftmost =
            if place.leftmost { values.iter().take_while(nullable).count() + 1 } else { 0 };
        for (position, term) in terms.iter().enumerate().rev() {
            place.leftmost = position < leftmost;
            match self.grammar.term(term) {
                _ if !self.matters(owner, term) => {}
                Term::Param(param) => self.reach_param(node, param, &place)?,
                Term::Call(callee, args) => {
                    if let Some(site) = self.site(node, rule, term, callee, args)? {
                        self.reach_call(site, &place)?;
                    }
                }
                Term::Terminal(_) | Term::Fail => {}
            }
            if position > 0 {
                place.after = nest(&[values[position]], &place.after, &mut self.walk.solver)?;
            }
        }
        Ok(())
    }

    fn matters(&self, owner: MacroId, term: TermId) -> bool {
        match self.grammar.term(term) {
            Term::Param(position) => self.region.has_param(owner, position),
            Term::Call(callee, _) => self.region.has_macro(callee),
            Term::Terminal(_) | Term::Fail => false,
        }
    }

    fn site(
        &mut self,
        caller: NodeId,
        rule: RuleId,
        term: TermId,
        of: MacroId,
        args: Run<ArgId>,
    ) -> Result<Option<SiteId>, Limit> {
        if let Some(&known) = self.site_ids.get(&(caller, term)) {
            return Ok(Some(known));
        }
        let instance = self.walk.solver.callee(self.walk.nodes[caller].instance, of, args)?;
        let Some(callee) = self.node(instance)? else { return Ok(None) };
        self.walk.solver.meter.keep(2 * size_of::<Site>())?;
        let site =
            self.walk.sites.push(Site { caller, rule, callee, place: Place::default(), args });
        self.walk.nodes[caller].calls.push(site);
        self.walk.nodes[callee].callers.push(site);
        self.site_ids.insert((caller, term), site);
        Ok(Some(site))
    }

    fn reach_call(&mut self, site: SiteId, place: &Place) -> Result<(), Limit> {
        if self.walk.sites[site].place.absorb(place, self.keep, &mut self.walk.solver)? {
            for param in 0..self.walk.nodes[self.walk.sites[site].callee].params.len() {
                self.reach_arg(site, param)?;
            }
        }
        Ok(())
    }

    fn reach_param(&mut self, node: NodeId, position: u32, place: &Place) -> Result<(), Limit> {
        let Walk { nodes, solver, .. } = &mut self.walk;
        let params = &mut nodes[node].params;
        let param = params.iter().position(|&(known, _)| known == position).unwrap_or(params.len());
        if param == params.len() {
            solver.meter.keep(2 * size_of::<(u32, Place)>())?;
            params.push((position, Place::default()));
        }
        if params[param].1.absorb(place, self.keep, solver)? {
            for site in nodes[node].callers.clone() {
                self.reach_arg(site, param)?;
            }
        }
        Ok(())
    }

    /// An argument stands where its parameter stands in the callee, and that where the call does.
    fn reach_arg(&mut self, site: SiteId, param: usize) -> Result<(), Limit> {
        let Site { caller: node, rule, callee, place: outer, args } = &self.walk.sites[site];
        let (position, inner) = &self.walk.nodes[*callee].params[param];
        let after = nest(&inner.after, &outer.after, &mut self.walk.solver)?;
        let place = Place { after, leftmost: inner.leftmost && outer.leftmost };
        let terms = self.grammar.arg(args.nth(*position as usize));
        self.visits.push_back(Visit { node: *node, rule: *rule, terms, place });
        self.walk.solver.meter.borrow(self.visits.len() * size_of::<Visit>())
    }
}

impl Place {
    /// Whether `other` brought anything new.
    fn absorb(
        &mut self,
        other: &Self,
        keep: Keep,
        solver: &mut Solver<First>,
    ) -> Result<bool, Limit> {
        let moved_left = other.leftmost && !std::mem::replace(&mut self.leftmost, true);
        Ok(!keep.absorb(&mut self.after, &other.after, solver)?.is_empty() || moved_left)
    }
}
