//! Groups and repetitions. Each place gets helpers of its own, with the parameters that it uses.

use std::collections::BTreeMap;

use super::{Builder, Kind, MacroId, Rule, Term, Token};
use crate::source::Span;

/// Terms that are not yet a sequence of the grammar.
pub(crate) type Terms = Vec<(Term, Span)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Repeat {
    Optional,
    Star,
    Plus,
}

impl Builder {
    /// A term for one of the `alternatives`, which stand in a rule of `host`.
    pub(crate) fn group(
        &mut self,
        host: MacroId,
        mut alternatives: Vec<(Terms, Span)>,
        span: Span,
    ) -> Term {
        let used = self.abstract_over(alternatives.iter_mut().flat_map(|(terms, _)| terms));
        let group = self.sugar(host, Kind::Group, &used, span);
        alternatives.into_iter().for_each(|(terms, span)| self.alternative(group, terms, span));
        self.pass(group, used, span)
    }

    /// The same for a group that specialization inlines, with the `%prec` of each alternative.
    pub(crate) fn inline_group(
        &mut self,
        host: MacroId,
        alternatives: Vec<(Terms, Span)>,
        precs: Vec<Option<Token>>,
        span: Span,
    ) -> Term {
        let call = self.group(host, alternatives, span);
        let rules = self.last_rules(precs.len());
        let group = rules[0].owner;
        rules.iter_mut().zip(precs).for_each(|(rule, prec)| rule.prec = prec);
        self.definition(group).is_inline = true;
        call
    }

    /// A term that derives the empty word by a rule of its own, for each call of `host`. An LR parser
    /// has to reduce by that rule where Yacc runs an action in the middle of a rule.
    pub(crate) fn marker(&mut self, host: MacroId, span: Span) -> Term {
        let params = self.definition(host).params.clone();
        let (own, marker) = ((0..).take(params.len()), self.helper(host, "action", params));
        self.definition(marker).span = span;
        self.alternative(marker, Terms::new(), span);
        self.pass(marker, own, span)
    }

    /// A term for `operand` and then the operator at `mark`.
    pub(crate) fn repeat(
        &mut self,
        host: MacroId,
        repeat: Repeat,
        (mut operand, place): (Terms, Span),
        mark: Span,
    ) -> Term {
        let (used, span) = (self.abstract_over(&mut operand), place.to(mark));
        let own = || (0..).take(used.len());
        let outer = self.sugar(host, Kind::Repeat(repeat), &used, span);
        let choice = match repeat {
            Repeat::Optional => outer,
            Repeat::Star => {
                operand.push((self.pass(outer, own(), span), span));
                outer
            }
            Repeat::Plus => {
                let more = self.sugar(host, Kind::More, &used, span);
                operand.push((self.pass(more, own(), span), span));
                self.alternative(outer, operand, place);
                operand = vec![(self.pass(outer, own(), span), span)];
                more
            }
        };
        self.alternative(choice, operand, place);
        self.alternative(choice, Terms::new(), mark);
        self.pass(outer, used, span)
    }

    fn sugar(&mut self, host: MacroId, kind: Kind, used: &[u32], span: Span) -> MacroId {
        let params = used
            .iter()
            .map(|&at| self.definition(host).params.get(at as usize).cloned().unwrap_or_default());
        let params = params.collect();
        let id = self.helper(host, if kind == Kind::Group { "group" } else { "repeat" }, params);
        (self.definition(id).kind, self.definition(id).span) = (kind, span);
        id
    }

    fn alternative(&mut self, owner: MacroId, terms: Terms, span: Span) {
        let body = self.seq(terms);
        self.rule(Rule::new(owner, body, span));
    }

    fn pass(&mut self, callee: MacroId, params: impl IntoIterator<Item = u32>, span: Span) -> Term {
        let args: Vec<_> = params.into_iter().map(|at| self.only(Term::Param(at), span)).collect();
        self.call(callee, args)
    }

    /// Numbers the parameters in `terms` anew, and returns their old numbers.
    fn abstract_over<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t mut (Term, Span)>,
    ) -> Vec<u32> {
        let (mut used, mut numbers, mut pending) = (Vec::new(), BTreeMap::new(), Vec::new());
        let mut visit = |term: &mut Term, pending: &mut Vec<_>| match term {
            Term::Param(at) => {
                let next = (0..).nth(used.len()).expect("parameters are limited");
                *at = *numbers.entry(*at).or_insert_with_key(|&old| {
                    used.push(old);
                    next
                });
            }
            Term::Call(_, args) => pending.extend(args.iter()),
            Term::Terminal(_) | Term::Fail => {}
        };
        terms.into_iter().for_each(|(term, _)| visit(term, &mut pending));
        while let Some(arg) = pending.pop() {
            self.terms_of_arg(arg).iter_mut().for_each(|term| visit(term, &mut pending));
        }
        used
    }
}
