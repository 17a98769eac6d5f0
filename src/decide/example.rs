//! Sentences that show a conflict.

use super::subject::Subject;
use crate::grammar::{RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::solve::{Domain, Sentences, Solver, Witnesses};

/// With more instances than this, a sentence that is found is not improved on.
const FEW_INSTANCES: usize = 1000;

impl Subject {
    /// Two sentences whose derivations are the same up to a choice between `rules`, and that go
    /// on with `lookahead`. `None` if there are none, or if they are too long to find.
    pub(super) fn sentences(
        &self,
        rules: [RuleId; 2],
        lookahead: &[Token],
        meter: &Meter,
    ) -> Option<Sentences> {
        let grammar = &self.grammar;
        let positions = rules.map(|rule| grammar.number(rule) - 1);
        let domain = Witnesses::new(grammar.rules()[rules[0]].owner, positions, lookahead);
        let mut best = None;
        // Where instances are too many, those near the start often have a sentence.
        for horizon in
            std::iter::successors(Some(1), |&calls: &u32| calls.checked_add(calls.div_ceil(2)))
        {
            let mut solver =
                Solver::new(grammar, domain.clone(), self.optional(meter)).within(horizon);
            let Ok(found) = self.solve(&mut solver) else { break };
            best = found.or(best);
            if !solver.met_horizon() || best.is_some() && solver.instance_count() > FEW_INSTANCES {
                break;
            }
        }
        best
    }

    fn solve(&self, solver: &mut Solver<Witnesses>) -> Result<Option<Sentences>, Limit> {
        let start = solver.instance(self.grammar.start(), &[], 1)?;
        let rules = solver.rule_values(start)?;
        let Solver { domain, meter, .. } = solver;
        let value = domain.choice(self.grammar.start(), &domain.fail(), &rules, meter)?;
        Ok(domain.sentences(&value))
    }
}
