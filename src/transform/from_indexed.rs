//! From an indexed grammar to a macro grammar (Heydthausen and Mehlhorn, §V).
//!
//! A nonterminal becomes a macro, and its stack becomes arguments. The parameter for `A` is what
//! `A` derives by popping the top. Pushing `f` passes for it a macro with the rules of `A[f]`, or
//! the empty language if there are none. A macro has only the parameters that it can come to use.
//!
//! The paper makes a macro for each nonterminal and top index. That splits the lookaheads of a
//! rule that pops nothing, and can hide a conflict. Here each rule stays one rule, and competes
//! with just the rules that it competed with.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{
    Builder, Grammar, Index, Indexed, Kind, Macro, MacroId, Rule, Seq, Term, ids,
};
use crate::limits::{Limit, Meter};
use crate::source::Span;

ids! {
    /// A parameter that is the same in all macros that have it.
    struct Slot;
}

/// Conflicts are between the user's own rules.
pub(crate) fn from_indexed(indexed: &Indexed, meter: &Meter) -> Result<Grammar, Limit> {
    let skeleton = &indexed.skeleton;
    let pops =
        |id| skeleton.rules_of(id).iter().filter(|&rule| skeleton.rules()[rule].pop.is_some());
    // Where a pop competes with a rule that pops nothing, it has to be a rule of the same macro.
    let is_mixed = |id| (1..skeleton.rules_of(id).len()).contains(&pops(id).count());
    let mut builder = translate(indexed, is_mixed, meter)?;
    if skeleton.macros().indices().any(is_mixed) {
        builder.remarks().without_pops =
            Some(finish(translate(indexed, |_| false, meter)?, skeleton));
    }
    Ok(finish(builder, skeleton))
}

pub(super) fn finish(mut builder: Builder, skeleton: &Grammar) -> Grammar {
    builder.remarks().warnings.clone_from(&skeleton.remarks().warnings);
    let grammar = builder.finish(skeleton.start());
    let start = grammar.entry(skeleton.macros()[skeleton.start()].host);
    grammar.starting_at(start.expect("each nonterminal has an entry"))
}

/// The pops of a nonterminal share a parameter, unless they are to be kept `apart`.
pub(super) fn translate(
    indexed: &Indexed,
    apart: impl Fn(MacroId) -> bool,
    meter: &Meter,
) -> Result<Builder, Limit> {
    let mut plan = Plan::new(indexed);
    for id in indexed.skeleton.macros().indices() {
        plan.add(id, apart(id));
    }
    let mut meter = meter.fork();
    let needs = plan.needs(&mut meter)?;
    plan.build(&needs, &mut meter)
}

#[derive(Clone, Copy)]
enum Item {
    Plain(Term),
    /// A nonterminal, perhaps with one index pushed.
    Call(MacroId, Option<Index>),
    Pop(Slot),
}

type Items = Vec<(Item, Span)>;

/// The indexed grammar with each pop in a rule of its own, and one push at a time.
struct Plan<'a> {
    indexed: &'a Indexed,
    builder: Builder,
    /// The rules of each macro, whose bodies are yet to be made from the items.
    rules: IndexVec<MacroId, Vec<(Rule, Items)>>,
    /// The nonterminal that pops, and what it goes on as for each index.
    slots: IndexVec<Slot, (MacroId, BTreeMap<Index, MacroId>)>,
}

type Needs = IndexVec<MacroId, BTreeSet<Slot>>;

impl<'a> Plan<'a> {
    fn new(indexed: &'a Indexed) -> Self {
        let (macros, mut builder) = (indexed.skeleton.macros(), Builder::after(&indexed.skeleton));
        macros.iter().for_each(|definition| _ = builder.redeclare(definition.clone()));
        Self {
            indexed,
            builder,
            rules: index_vec![Vec::new(); macros.len()],
            slots: IndexVec::new(),
        }
    }

    fn helper(&mut self, host: MacroId, index: Index) -> MacroId {
        self.rules.push(Vec::new());
        self.builder.helper(host, self.indexed.stacks.name(index), Vec::new())
    }

    fn add(&mut self, owner: MacroId, apart: bool) {
        let (skeleton, mut shared) = (&self.indexed.skeleton, None);
        for &rule in &skeleton.rules()[skeleton.rules_of(owner).range()] {
            let items = rule
                .body
                .iter()
                .map(|id| (self.item(skeleton.term(id), skeleton.span(id)), skeleton.span(id)));
            let items = items.collect();
            let Some(index) = rule.pop else {
                self.rules[owner].push((rule, items));
                continue;
            };
            let unwritten = Rule::new(owner, rule.body, rule.span);
            let (outer, inner) = if apart { (rule, unwritten) } else { (unwritten, rule) };
            let slot = shared.filter(|_| !apart).unwrap_or_else(|| {
                let slot = self.slots.push((owner, BTreeMap::new()));
                self.rules[owner].push((outer, vec![(Item::Pop(slot), rule.span)]));
                slot
            });
            shared = Some(slot);
            let known = self.slots[slot].1.get(&index).copied();
            let popped = known.unwrap_or_else(|| self.helper(owner, index));
            self.slots[slot].1.insert(index, popped);
            self.rules[popped].push((Rule { owner: popped, pop: None, ..inner }, items));
        }
    }

    /// `A[g f]` is `H[f]`, with `H -> A[g]`.
    fn item(&mut self, term: Term, span: Span) -> Item {
        let Term::Call(mut callee, _) = term else { return Item::Plain(term) };
        let Some((&lowest, above)) = self.indexed.stacks.pushed_at(span).split_last() else {
            return Item::Call(callee, None);
        };
        let host = callee;
        for &index in above {
            let helper = self.helper(host, index);
            let rule = Rule::new(helper, Seq::empty(), span);
            self.rules[helper].push((rule, vec![(Item::Call(callee, Some(index)), span)]));
            callee = helper;
        }
        Item::Call(callee, Some(lowest))
    }

    /// The slots that each macro can come to use: a least fixpoint.
    fn needs(&self, meter: &mut Meter) -> Result<Needs, Limit> {
        let mut needs: Needs = index_vec![BTreeSet::new(); self.rules.len()];
        let mut readers = HashMap::<MacroId, BTreeSet<MacroId>>::new();
        let mut queue: VecDeque<MacroId> = self.rules.indices().collect();
        let mut queued: BTreeSet<MacroId> = self.rules.indices().collect();
        while let Some(id) = queue.pop_front() {
            queued.remove(&id);
            let mut read = |other: MacroId| {
                readers.entry(other).or_default().insert(id);
                needs[other].iter().copied()
            };
            let mut found = BTreeSet::new();
            for &(item, _) in self.rules[id].iter().flat_map(|(_, items)| items) {
                match item {
                    Item::Plain(_) => {}
                    Item::Pop(slot) => _ = found.insert(slot),
                    Item::Call(callee, None) => found.extend(read(callee)),
                    Item::Call(callee, Some(index)) => {
                        let popped: Vec<_> = read(callee)
                            .filter_map(|slot| self.slots[slot].1.get(&index))
                            .collect();
                        found.extend(popped.into_iter().flat_map(|&popped| read(popped)));
                    }
                }
            }
            if found.len() > needs[id].len() {
                meter.keep((found.len() - needs[id].len()) * size_of::<(Slot, String)>())?;
                needs[id] = found;
                queue.extend(
                    readers.get(&id).into_iter().flatten().filter(|&&reader| queued.insert(reader)),
                );
            }
        }
        Ok(needs)
    }

    fn build(mut self, needs: &Needs, meter: &mut Meter) -> Result<Builder, Limit> {
        for (id, slots) in needs.iter_enumerated() {
            let name =
                |&slot: &Slot| format!("pop_{}", self.indexed.skeleton.name(self.slots[slot].0));
            self.builder.definition(id).params = slots.iter().map(name).collect();
        }
        for (id, rules) in std::mem::take(&mut self.rules).into_iter_enumerated() {
            let params: HashMap<Slot, Term> =
                needs[id].iter().copied().zip((0..).map(Term::Param)).collect();
            for (rule, items) in rules {
                let terms = items
                    .into_iter()
                    .map(|(item, span)| Ok((self.term(item, span, &params, needs, meter)?, span)));
                let terms = terms.collect::<Result<Vec<_>, Limit>>()?;
                let body = self.builder.seq(terms);
                self.builder.rule(Rule { body, ..rule });
            }
        }
        for (id, Macro { span, .. }) in self.indexed.skeleton.macros().iter_enumerated() {
            if !needs[id].is_empty() && self.builder.definition(id).kind == Kind::Written {
                let entry = self.builder.helper(id, "start", Vec::new());
                self.builder.definition(entry).kind = Kind::Entry;
                let nothing = self.builder.only(Term::Fail, *span);
                let body = self.builder.only_call(id, vec![nothing; needs[id].len()], *span);
                self.builder.rule(Rule::new(entry, body, *span));
            }
        }
        Ok(self.builder)
    }

    fn term(
        &mut self,
        item: Item,
        span: Span,
        params: &HashMap<Slot, Term>,
        needs: &Needs,
        meter: &mut Meter,
    ) -> Result<Term, Limit> {
        let Self { builder, slots, .. } = self;
        // A call on the stack at hand.
        let mut pass = |builder: &mut Builder, callee: MacroId| {
            meter.keep((1 + needs[callee].len()) * size_of::<(Term, Span, Seq)>())?;
            let args: Vec<_> =
                needs[callee].iter().map(|slot| builder.only(params[slot], span)).collect();
            Ok(builder.call(callee, args))
        };
        match item {
            Item::Plain(term) => Ok(term),
            Item::Pop(slot) => Ok(params[&slot]),
            Item::Call(callee, None) => pass(builder, callee),
            Item::Call(callee, Some(index)) => {
                let args = needs[callee].iter().map(|&slot| {
                    let popped = slots[slot].1.get(&index).map(|&popped| pass(builder, popped));
                    Ok(builder.only(popped.unwrap_or(Ok(Term::Fail))?, span))
                });
                let args = args.collect::<Result<Vec<_>, Limit>>()?;
                meter.keep(args.len() * size_of::<(Term, Span, Seq)>())?;
                Ok(builder.call(callee, args))
            }
        }
    }
}
