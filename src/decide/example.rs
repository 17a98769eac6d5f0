//! Sentences that show conflicts.

use hashbrown::HashMap;
use rayon::prelude::*;

use super::decision::Pair;
use super::subject::Subject;
use crate::grammar::{RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Sentences, Solver, Witnesses};

/// With more instances than this, a sentence that is found is not improved on.
const FEW_INSTANCES: usize = 1000;

#[derive(Clone)]
pub(super) enum Evidence {
    /// Both rules apply in one call and one context.
    Joint(Sentences),
    /// Each rule has its own sentence, unless that is too long to print.
    Apart([Option<Sentences>; 2]),
    TooLongToFind,
}

impl Evidence {
    /// The sentences that show the first or the second rule.
    pub(super) fn of(&self, side: usize) -> Option<&Sentences> {
        match self {
            Self::Joint(both) => Some(both),
            Self::Apart(each) => each[side].as_ref(),
            Self::TooLongToFind => None,
        }
    }

    pub(super) fn shows_ambiguity(&self) -> bool {
        matches!(self, Self::Joint(both) if both.after[0] == both.after[1])
    }
}

impl Subject {
    /// Evidence for each pair, which each search looks for as long as `meter` lets it. Where that
    /// is not long enough for a macro's first pair, its other pairs are not tried.
    pub(super) fn evidence(&self, pairs: &[Pair], meter: &Meter) -> Vec<Evidence> {
        let search = |pair: &Pair| self.search(pair, meter).unwrap_or(Evidence::TooLongToFind);
        let mut firsts: Vec<&Pair> = pairs.iter().collect();
        firsts.dedup_by_key(|pair| pair.owner);
        let tried = firsts.into_par_iter().map(|pair| (pair.owner, (pair.rules, search(pair))));
        let tried: HashMap<_, _> = tried.collect::<Vec<_>>().into_iter().collect();
        let rest = pairs.par_iter().map(|pair| match &tried[&pair.owner] {
            (_, Evidence::TooLongToFind) => Evidence::TooLongToFind,
            (rules, evidence) if *rules == pair.rules => evidence.clone(),
            _ => search(pair),
        });
        rest.collect()
    }

    fn search(&self, Pair { rules, words, .. }: &Pair, meter: &Meter) -> Result<Evidence, Limit> {
        if let Ok(Some(both)) = self.sentences(*rules, &words[0], meter) {
            return Ok(Evidence::Joint(both));
        }
        let alone = |rule| self.sentences([rule; 2], &words[0], meter);
        Ok(Evidence::Apart([alone(rules[0])?, alone(rules[1])?]))
    }

    /// Two sentences whose derivations are the same up to a choice between `rules`, and that go
    /// on with `lookahead`. `None` if there are none that are short enough to print.
    pub(crate) fn sentences(
        &self,
        rules: [RuleId; 2],
        lookahead: &[Token],
        meter: &Meter,
    ) -> Result<Option<Sentences>, Limit> {
        let grammar = &self.grammar;
        let positions = rules.map(|rule| grammar.position(rule));
        let domain = Witnesses::new(grammar.rules()[rules[0]].owner, positions, lookahead);
        let (mut best, mut meter, mut horizon) = (None, meter.fork(), 2);
        // Where instances are too many, those near the start often have a sentence.
        loop {
            let mut solver = Solver::new(grammar, domain.clone(), meter).within(horizon);
            match solver.call(grammar.start(), &[], 1) {
                Ok(value) => best = domain.sentences(&value).or(best),
                Err(limit) => return best.map(Some).ok_or(limit),
            }
            if !solver.met_horizon() || best.is_some() && solver.instance_count() > FEW_INSTANCES {
                return Ok(best);
            }
            (meter, horizon) = (solver.meter, horizon.saturating_add(horizon / 2));
        }
    }
}
