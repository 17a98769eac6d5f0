//! From a pushdown automaton to a macro grammar (Heydthausen and Mehlhorn, §II).
//!
//! The automaton is an indexed grammar as it stands: the move `q 'a' A -> p B C` is the rule
//! `q[A] -> 'a' p[B C]`, and a final state derives the empty word, on any stack or none.
//!
//! Empty moves can pass several final states, which would accept one input in several ways. So a
//! run accepts in the first of them or not at all: an empty move from a final state leads to a
//! copy of its target that has to read before it accepts. A deterministic automaton then gives an
//! MLL(1) grammar.

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::from_indexed::{finish, translate};
use crate::grammar::{Builder, Grammar, Indexed, Kind, MacroId, Move, Pushdown, Rule, State, Term};
use crate::limits::{Limit, Meter};
use crate::source::Span;

pub(crate) fn from_pushdown(automaton: &Pushdown, meter: &Meter) -> Result<Grammar, Limit> {
    let indexed = as_indexed(automaton);
    let mut builder = translate(&indexed, |_| false, meter)?;
    builder.remarks().is_automaton = true;
    Ok(finish(builder, &indexed.skeleton))
}

fn as_indexed(automaton: &Pushdown) -> Indexed {
    let Pushdown { source, states, start: (start, place), .. } = automaton;
    let mut builder = Builder::new(Arc::clone(source));
    builder.remarks().warnings.clone_from(&automaton.warnings);
    let mut moves: IndexVec<State, Vec<&Move>> = index_vec![Vec::new(); states.len()];
    automaton.moves.iter().for_each(|one| moves[one.from].push(one));
    let finals: HashMap<State, Span> = automaton.finals.iter().copied().collect();

    // Each state, and whether it has to read before it accepts.
    let mut pending: Vec<(State, bool)> = states.indices().map(|state| (state, false)).collect();
    let declare = |&span: &Span| builder.declare(source.slice(span).to_owned(), Vec::new(), span);
    let mut ids: HashMap<(State, bool), MacroId> =
        pending.iter().copied().zip(states.iter().map(declare)).collect();
    let entry = |state: State| {
        let entry = builder.helper(ids[&(state, false)], "start", Vec::new());
        builder.definition(entry).kind = Kind::Entry;
        let body = builder.only_call(ids[&(state, false)], [], *place);
        builder.rule(Rule::new(entry, body, *place));
        entry
    };
    let entries: IndexVec<State, MacroId> = states.indices().map(entry).collect();

    while let Some((state, must_read)) = pending.pop() {
        let owner = ids[&(state, must_read)];
        for (number, Move { read, top, to: (to, place), span, .. }) in
            (1..).zip(moves[state].iter().copied())
        {
            let (host, target) = (
                ids[&(*to, false)],
                (*to, read.is_none() && (must_read || finals.contains_key(&state))),
            );
            let target = *ids.entry(target).or_insert_with(|| {
                pending.push(target);
                builder.helper(host, "reading", Vec::new())
            });
            let read = read.as_ref().map(|(terminal, span)| {
                (Term::Terminal(builder.token(terminal.clone(), *span)), *span)
            });
            let call = builder.call(target, []);
            let body = builder.seq(read.into_iter().chain([(call, *place)]));
            builder.rule(Rule {
                number: Some(number),
                pop: Some(*top),
                ..Rule::new(owner, body, *span)
            });
        }
        if let Some(&declared) = finals.get(&state).filter(|_| !must_read) {
            let body = builder.seq([]);
            builder.rule(Rule::new(owner, body, declared));
        }
    }
    Indexed { skeleton: builder.finish(entries[*start]), stacks: automaton.stacks.clone() }
}
