//! Compiles the choice among the rules of a unit into jump tables.
//!
//! One token decides, unless the rules clash on it. Then a further table looks at the next token,
//! and so on. Only where a rule can end within that lookahead does the context matter, and then
//! the machine reads it off its stack: no table is built for a context that does not occur.
//!
//! A rule is chosen only if it fits the tokens looked at, or by default. So the machine stops at
//! the first token with which no sentence goes on, and knows all tokens with which one does.

use super::code::{Choice, Op, Pc, Unit};
use super::compile::{Compiler, Pending};
use super::stack::Thunk;
use crate::grammar::Token;
use crate::limits::Limit;
use crate::solve::{Prefix, Set};

pub(super) struct Candidates {
    unit: Unit,
    /// The code and the lookaheads of each rule that fits `seen`.
    pub(super) rules: Vec<(Pc, Set)>,
    /// The tokens that have been looked at.
    seen: Prefix,
    /// Whether the lookaheads go on into the context, where they need to.
    has_context: bool,
}

impl Compiler {
    /// The code that enters the right rule of `unit`.
    pub(super) fn choose_rule(&mut self, unit: Unit) -> Result<Pc, Limit> {
        let grammar = self.plan.grammar.clone();
        let (all, values) = (
            grammar.rules_of(self.owner(unit)),
            self.terms.solver.rule_values(self.instance(unit))?,
        );
        let mut rules = Vec::new();
        for (rule, value) in all.iter().zip(values).filter(|&(_, value)| value != Set::FAIL) {
            rules.push((self.defer(Pending::Rule(unit, rule))?, value));
        }
        if let [(only, _)] = rules[..] {
            return Ok(only);
        }
        self.roots.insert(unit, self.choices.next_idx());
        self.defer_choice(Candidates { unit, rules, seen: Prefix::ROOT, has_context: false })
    }

    /// The choice of `unit` where the thunks of `stack` follow it.
    #[inline(never)]
    pub(super) fn consult(
        &mut self,
        unit: Unit,
        stack: impl Iterator<Item = Thunk>,
    ) -> Result<Pc, Limit> {
        let (first, meter) = (&mut self.terms.solver.domain, &mut self.terms.solver.meter);
        let mut context = Set::EMPTY;
        let rests = stack
            .map(|thunk| (self.rests[thunk.code], thunk.count as usize))
            .filter(|&(rest, _)| rest != Set::EMPTY);
        for rest in rests.flat_map(|(rest, count)| std::iter::repeat_n(rest, count)) {
            context = first.then(context, rest, meter)?;
            if !first.is_open(context) {
                break;
            }
        }
        if let Some(&known) = self.consulted.get(&(unit, context)) {
            return Ok(known);
        }
        let rules = self.choices[self.roots[&unit]].rules.iter();
        let rules = rules
            .map(|&(pc, value)| Ok((pc, first.then(value, context, meter)?)))
            .collect::<Result<_, Limit>>()?;
        let pc =
            self.defer_choice(Candidates { unit, rules, seen: Prefix::ROOT, has_context: true })?;
        self.consulted.insert((unit, context), pc);
        Ok(pc)
    }

    /// How many tokens ahead a choice fails, and the tokens that would have fitted there.
    pub(super) fn expected(&self, choice: Choice) -> (usize, Vec<Token>) {
        let (Candidates { rules, seen, .. }, first) =
            (&self.choices[choice], &self.terms.solver.domain);
        (
            first.prefixes.length(*seen) as usize,
            rules.iter().flat_map(|&(_, set)| first.after(set, *seen)).collect(),
        )
    }

    fn defer_choice(&mut self, candidates: Candidates) -> Result<Pc, Limit> {
        self.terms
            .solver
            .meter
            .keep(2 * size_of::<Candidates>() + size_of_val(&candidates.rules[..]))?;
        let choice = self.choices.push(candidates);
        self.defer(Pending::Choice(choice))
    }

    pub(super) fn table(&mut self, choice: Choice) -> Result<Op, Limit> {
        let Candidates { unit, seen, has_context, .. } = self.choices[choice];
        let (first, rules) = (&self.terms.solver.domain, &self.choices[choice].rules);
        let mut fits: Vec<(Token, (Pc, Set))> = rules
            .iter()
            .flat_map(|&rule| first.after(rule.1, seen).map(move |token| (token, rule)))
            .collect();
        fits.sort_by_key(|&(token, _)| token);
        // Without a context, the end of the input stands for whatever follows the unit.
        let nullable = fits
            .first()
            .filter(|&&(token, _)| token == Token::END && !has_context)
            .map(|&(_, rule)| rule);
        let otherwise = match nullable {
            Some((rule, _)) => {
                let others = self
                    .terms
                    .solver
                    .domain
                    .union(rules.iter().map(|&(_, set)| set), &mut self.terms.solver.meter)?;
                Op::Default { rule, others }
            }
            None => Op::Reject(choice),
        };
        let mut row = vec![self.emit(otherwise)?; self.plan.grammar.token_count() + 1];
        for group in fits[usize::from(nullable.is_some())..].chunk_by(|a, b| a.0 == b.0) {
            let (token, rules): (Token, Vec<_>) =
                (group[0].0, group.iter().map(|&(_, rule)| rule).collect());
            let clashes = self.plan.may_clash(self.owner(unit), token);
            let may_be_empty = clashes && nullable.is_some_and(|rule| rules != [rule]);
            row[token.index()] = if rules.len() == 1 && !may_be_empty {
                rules[0].0
            } else if may_be_empty
                || !has_context
                    && rules.iter().any(|&(_, set)| self.terms.solver.domain.is_open(set))
            {
                self.emit(Op::Consult(unit))?
            } else {
                let seen = self
                    .terms
                    .solver
                    .domain
                    .prefixes
                    .descend(seen, &[token])
                    .expect("the decision met this clash");
                self.defer_choice(Candidates { unit, rules, seen, has_context: true })?
            };
        }
        self.terms.solver.meter.keep(size_of_val(&row[..]))?;
        let start = u32::try_from(self.code.targets.len()).map_err(|_| Limit::Memory)?;
        self.code.targets.extend(row);
        let ahead = u8::try_from(self.terms.solver.domain.prefixes.length(seen))
            .expect("k is within its limit");
        Ok(Op::Choose { row: start, ahead })
    }
}
