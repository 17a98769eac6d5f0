//! The context-free grammar in which all calls of a macro are one.

use index_vec::IndexVec;

use crate::grammar::{Builder, Grammar, MacroId, Rule, Seq, Term};

/// Each parameter has become a macro, whose rules are all arguments that are ever written for it.
///
/// Every derivation of the original grammar is one of this, so whatever cannot happen here cannot
/// happen there. The original macros and their rules keep their ids.
pub(crate) struct Merged {
    pub(crate) grammar: Grammar,
    first_param: IndexVec<MacroId, MacroId>,
}

impl Merged {
    pub(crate) fn new(original: &Grammar) -> Self {
        let mut builder = Builder::after(original);
        for definition in original.macros() {
            builder.declare(definition.name.clone(), Vec::new(), definition.span);
        }
        let mut first_param = IndexVec::new();
        let mut next = original.macros().next_idx();
        for definition in original.macros() {
            first_param.push(next);
            for param in &definition.params {
                next = builder.declare(param.clone(), Vec::new(), definition.span) + 1;
            }
        }
        let reachable = original.reachable();
        for rule in original.rules() {
            let passes_args = reachable.binary_search(&rule.owner).is_ok();
            let mut pending: Vec<(MacroId, Seq)> = vec![(rule.owner, rule.body)];
            while let Some((owner, seq)) = pending.pop() {
                let mut terms = Vec::with_capacity(seq.len());
                for id in seq.iter() {
                    let term = match original.term(id) {
                        Term::Param(position) => {
                            builder.call(first_param[rule.owner] + position as usize, [])
                        }
                        Term::Call(callee, args) => {
                            let passed = args.iter().enumerate().filter(|_| passes_args);
                            pending
                                .extend(passed.map(|(at, arg)| {
                                    (first_param[callee] + at, original.arg(arg))
                                }));
                            builder.call(callee, [])
                        }
                        term => term,
                    };
                    terms.push((term, original.span(id)));
                }
                let body = builder.seq(terms);
                builder.rule(Rule {
                    owner,
                    body,
                    pop: rule.pop.filter(|_| owner == rule.owner),
                    ..*rule
                });
            }
        }
        Self { grammar: builder.finish(original.start()), first_param }
    }

    /// The macro that stands for a parameter.
    pub(crate) fn param(&self, owner: MacroId, position: usize) -> MacroId {
        self.first_param[owner] + position
    }
}
