//! The challenge rounds of Algorithm 1: each set of sentential forms that the parser can hold.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::heads::{END, HeadSet, Heads, has, union};
use super::language::Entity;
use crate::grammar::{Grammar, MacroId, RuleId, Token, ids};
use crate::limits::{Limit, Meter};

ids! {
    /// The first round of a nonterminal has the number of that.
    pub(super) struct RoundId;
}

/// A form that is not empty.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) rule: RuleId,
    pub(super) head: Entity,
    pub(super) heads: HeadSet,
    /// The round after the head.
    pub(super) next: RoundId,
}

impl Candidate {
    pub(super) fn is_attracted(&self) -> bool {
        matches!(self.head, Entity::Trap(_) | Entity::Attractor(..))
    }
}

#[derive(Clone)]
pub(super) struct Round {
    pub(super) owner: MacroId,
    /// How many entities came before.
    pub(super) depth: usize,
    /// One of the productions that get here.
    pub(super) rule: RuleId,
    /// Of those with the same head and head set, only the first. The smallest set comes first.
    pub(super) candidates: Vec<Candidate>,
    /// The productions that end here.
    pub(super) ends: Vec<RuleId>,
    /// What is left when all attractors of nonterminals have failed.
    pub(super) fallback: Option<RoundId>,
}

impl Round {
    /// The terminals that are scanned for, ascending.
    pub(super) fn visible(&self) -> Vec<Token> {
        let members = union(self.candidates.iter().map(|candidate| &candidate.heads));
        members.into_iter().filter_map(Entity::token).collect()
    }

    /// The most specific candidate that can start with `member`. One with an attractor goes first.
    pub(super) fn winner(&self, member: Entity) -> Option<&Candidate> {
        let applicable = self.candidates.iter().filter(|candidate| has(&candidate.heads, member));
        applicable.min_by_key(|candidate| !candidate.is_attracted())
    }

    /// The attractors of nonterminals in the order in which they are tried: those that can start with
    /// `member` first.
    pub(super) fn attractors(&self, member: Entity) -> impl Iterator<Item = &Candidate> {
        let all = move |applies| {
            self.candidates.iter().filter(move |one| {
                matches!(one.head, Entity::Attractor(..)) && has(&one.heads, member) == applies
            })
        };
        all(true).chain(all(false))
    }
}

pub(super) type Rounds = IndexVec<RoundId, Round>;

pub(super) fn of(grammar: &Grammar, heads: &Heads, meter: &mut Meter) -> Result<Rounds, Limit> {
    let fresh = |owner, depth, rule| Round {
        owner,
        depth,
        rule,
        candidates: Vec::new(),
        ends: Vec::new(),
        fallback: None,
    };
    let mut rounds: Rounds = grammar
        .macros()
        .iter_enumerated()
        .map(|(id, one)| fresh(id, 0, one.rules.range().start))
        .collect();
    let (mut successors, mut steps) = (HashMap::new(), Vec::new());
    for (rule, form) in heads.forms.iter_enumerated() {
        let owner = grammar.rules()[rule].owner;
        let mut round = RoundId::new(owner.index());
        for (depth, &head) in form.iter().enumerate() {
            let next = *successors
                .entry((round, head))
                .or_insert_with(|| rounds.push(fresh(owner, depth + 1, rule)));
            steps.push((std::mem::replace(&mut round, next), next, rule, &form[depth..]));
        }
        rounds[round].ends.push(rule);
    }
    let mut ways: IndexVec<RoundId, usize> = index_vec![0; rounds.len()];
    let mut known = hashbrown::HashSet::new();
    successors.keys().for_each(|&(round, _)| ways[round] += 1);
    for (id, next, rule, form) in steps {
        // Where all forms go on with one nonterminal that has to read, the scan is left to that.
        let has_choice = rounds[id].depth == 0 || ways[id] > 1 || !rounds[id].ends.is_empty();
        let is_call =
            !has_choice && matches!(form[0], Entity::Nonterminal(_)) && heads.reads(form[0]);
        let set = if is_call { vec![END] } else { heads.of(form) };
        meter.keep(2 * size_of::<Round>() + 3 * size_of_val(&set[..]))?;
        if known.insert((next, set.clone())) {
            rounds[id].candidates.push(Candidate { rule, head: form[0], heads: set, next });
        }
    }
    for id in rounds.indices().collect::<Vec<_>>() {
        let name = |head| if let Entity::Attractor(id, _) = head { grammar.name(id) } else { "" };
        rounds[id]
            .candidates
            .sort_by_key(|candidate| (candidate.heads.len(), name(candidate.head)));
        if rounds[id].attractors(END).next().is_some() {
            let mut rest = rounds[id].clone();
            rest.candidates.retain(|candidate| !matches!(candidate.head, Entity::Attractor(..)));
            rounds[id].fallback = Some(rounds.push(rest));
        }
    }
    Ok(rounds)
}
