//! Grammars in standard form, as the three lemmas pass them to each other.

use smallvec::SmallVec;

use crate::grammar::{Grammar, Seq, Term, Token};

/// A function symbol: the paper's word for a macro.
pub(super) type Function = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Letter {
    pub(super) token: Token,
    pub(super) barred: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Body {
    /// A function, applied to functions that each get all parameters of the rule.
    Apply(Function, Vec<Function>),
    /// Parameters in a row. With none, the empty word.
    Params(SmallVec<[usize; 2]>),
    Letter(Letter),
}

/// A grammar in standard form that need not be written out.
pub(super) trait Rules {
    fn start(&self) -> Function;

    fn of(&self, function: Function) -> impl Iterator<Item = Body>;
}

pub(super) struct Standard {
    pub(super) start: Function,
    /// For each function.
    pub(super) rules: Vec<Vec<Body>>,
}

impl Standard {
    /// `grammar` must be in standard form.
    pub(super) fn new(grammar: &Grammar) -> Self {
        let terms = |seq: Seq| seq.iter().map(|term| grammar.term(term));
        let function = |seq| match terms(seq).next() {
            Some(Term::Call(callee, _)) => callee.index(),
            _ => unreachable!("in standard form, an argument is a call"),
        };
        let param = |term| if let Term::Param(at) = term { Some(at as usize) } else { None };
        let body = |seq| match terms(seq).next() {
            Some(Term::Call(callee, args)) => Body::Apply(
                callee.index(),
                args.iter().map(|arg| function(grammar.arg(arg))).collect(),
            ),
            Some(Term::Terminal(token)) => Body::Letter(Letter { token, barred: false }),
            _ => Body::Params(terms(seq).filter_map(param).collect()),
        };
        let rules = grammar
            .macros()
            .iter()
            .map(|one| one.rules.iter().map(|rule| body(grammar.body(rule))).collect());
        Self { start: grammar.start().index(), rules: rules.collect() }
    }
}

impl Rules for Standard {
    fn start(&self) -> Function {
        self.start
    }

    fn of(&self, function: Function) -> impl Iterator<Item = Body> {
        self.rules[function].iter().cloned()
    }
}

#[cfg(test)]
pub(super) mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::limits::Meter;
    use crate::transform::standard_form;

    pub(in crate::decide::paper) fn standard(text: &str) -> Standard {
        Standard::new(&standard_form(&text.parse().unwrap(), &Meter::default()).unwrap())
    }

    /// A call, with the call that binds the parameters of its arguments.
    struct Frame<'a>(Vec<Function>, Option<&'a Frame<'a>>);

    /// The words with a derivation no deeper than `depth`. The letters are a, b, … in the order of
    /// the grammar, and capital if barred.
    pub(in crate::decide::paper) fn words(grammar: &impl Rules, depth: usize) -> Vec<String> {
        derive(grammar, grammar.start(), None, depth).into_iter().collect()
    }

    fn derive(
        grammar: &impl Rules,
        of: Function,
        frame: Option<&Frame<'_>>,
        depth: usize,
    ) -> BTreeSet<String> {
        let each = grammar.of(of).filter(|_| depth > 0).flat_map(|body| match body {
            Body::Apply(callee, args) => {
                derive(grammar, callee, Some(&Frame(args, frame)), depth - 1)
            }
            Body::Letter(Letter { token, barred }) => {
                let before_first = if barred { b'A' - 1 } else { b'a' - 1 };
                [char::from(before_first + token.raw() as u8).to_string()].into()
            }
            Body::Params(params) => {
                params.iter().fold([String::new()].into(), |lefts: BTreeSet<_>, &at| {
                    let Frame(args, outer) = frame.unwrap();
                    let rights = if lefts.is_empty() {
                        [].into()
                    } else {
                        derive(grammar, args[at], *outer, depth - 1)
                    };
                    lefts
                        .iter()
                        .flat_map(|left| rights.iter().map(move |right| format!("{left}{right}")))
                        .collect()
                })
            }
        });
        each.collect()
    }
}
