//! From a macro grammar to an indexed one (Heydthausen and Mehlhorn, §V).
//!
//! A call pushes an index that stands for its arguments. A parameter is a nonterminal that pops
//! the index and becomes the argument. Unlike the paper's, this needs no standard form. A macro
//! keeps its rules, and a parameter has one rule for each index, so the choices stay the same.

use index_vec::IndexVec;

use crate::grammar::{Builder, Grammar, Indexed, Macro, MacroId, Precedence, Rule, Stacks, Term};
use crate::source::Span;

pub(crate) fn to_indexed(grammar: &Grammar) -> Indexed {
    let (mut builder, mut stacks) = (Builder::after(grammar), Stacks::default());
    builder.lexicon().precedence = Precedence::default();
    for definition in grammar.macros() {
        builder.redeclare(Macro { params: Vec::new(), ..definition.desugared() });
    }
    let params = grammar.macros().iter_enumerated().map(|(id, definition)| {
        definition.params.iter().map(|name| builder.helper(id, name, Vec::new())).collect()
    });
    let params: IndexVec<MacroId, Vec<MacroId>> = params.collect();
    let mut calls = 0;
    for rule in grammar.rules() {
        let body = grammar.fold(rule.body, |terms| {
            let terms = terms.into_iter().map(|(id, args)| match grammar.term(id) {
                Term::Param(at) => {
                    (builder.call(params[rule.owner][at as usize], []), Span::default())
                }
                Term::Call(callee, _) if !args.is_empty() => {
                    // Pushes are known by their place, so each gets a place of its own.
                    calls += 1;
                    let (name, place) = (format!("i{calls}"), Span::new(0..calls));
                    stacks.push_at(place, [&name[..]]);
                    for (&param, body) in params[callee].iter().zip(args) {
                        builder.rule(Rule {
                            pop: Some(stacks.index(&name)),
                            ..Rule::new(param, body, rule.span)
                        });
                    }
                    (builder.call(callee, []), place)
                }
                Term::Terminal(_) => (grammar.term(id), grammar.span(id)),
                term => (term, Span::default()),
            });
            let terms: Vec<_> = terms.collect();
            builder.seq(terms)
        });
        builder.rule(Rule { body, ..*rule });
    }
    Indexed { skeleton: builder.finish(grammar.start()), stacks }
}
