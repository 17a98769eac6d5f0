//! `%inline`: which macros ask for it, and whether it ends.

use hashbrown::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};

use super::scope::{Meaning, Scopes};
use crate::grammar::{Builder, Grammar, MacroId, Seq, Term};
use crate::notation::faults::Faults;
use crate::notation::syntax::File;
use crate::source::Span;

pub(super) fn mark(
    files: &[File],
    scopes: &Scopes<'_>,
    builder: &mut Builder,
    faults: &mut Faults<'_>,
) {
    for (number, file) in files.iter().enumerate() {
        for &name in &file.inline {
            match scopes.resolve(number, name, std::iter::empty(), faults) {
                Some(Meaning::Macro(id)) => builder.definition(id).is_inline = true,
                Some(Meaning::Token(_)) => {
                    let token = faults.source().slice(name);
                    faults.add(name, format!("`{token}` is a token, and only a macro is inlined"));
                }
                None => {}
            }
        }
    }
}

/// Adds a fault for each set of macros that would be inlined into each other.
pub(super) fn check(grammar: &Grammar, faults: &mut Faults<'_>) {
    let calls = inlined_calls(grammar);
    if calls.is_empty() {
        return;
    }
    let node = |id: MacroId| NodeIndex::new(id.index());
    let graph = DiGraph::<(), ()>::from_edges(calls.iter().map(|&(a, b, _)| (node(a), node(b))));
    let mut cycle_of = vec![0; graph.node_count()];
    for (cycle, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycle_of[member.index()] = cycle);
    }
    let mut reported = HashSet::new();
    for (caller, callee, place) in calls {
        let (cycle, definition) = (cycle_of[callee.index()], &grammar.macros()[callee]);
        if cycle_of[caller.index()] == cycle
            && !definition.kind.is_sugar()
            && reported.insert(cycle)
        {
            let message =
                format!("`{}` would be inlined into itself", grammar.written_name(callee));
            faults.add_with_help(place, message, "a recursion needs a macro that is not `%inline`");
        }
    }
}

/// Each inline macro with those that are put into its rules, and the place of the call. That may
/// be in an argument, if the argument is put there too.
fn inlined_calls(grammar: &Grammar) -> Vec<(MacroId, MacroId, Span)> {
    let rules = grammar.rules().iter().rev().filter(|rule| grammar.is_inline(rule.owner));
    let mut pending: Vec<(MacroId, Seq)> = rules.map(|rule| (rule.owner, rule.body)).collect();
    // The arguments for a parameter wait until it turns up.
    let (mut turned_up, mut waiting) = (HashSet::new(), HashMap::<_, Vec<_>>::new());
    let mut calls = Vec::new();
    while let Some((owner, seq)) = pending.pop() {
        for id in seq.iter() {
            match grammar.term(id) {
                Term::Param(position) if turned_up.insert((owner, position)) => {
                    pending.extend(waiting.remove(&(owner, position)).unwrap_or_default());
                }
                Term::Call(callee, args) if grammar.is_inline(callee) => {
                    calls.push((owner, callee, grammar.span(id)));
                    for (position, arg) in (0..).zip(args.iter()) {
                        let list = if turned_up.contains(&(callee, position)) {
                            &mut pending
                        } else {
                            waiting.entry((callee, position)).or_default()
                        };
                        list.push((owner, grammar.arg(arg)));
                    }
                }
                _ => {}
            }
        }
    }
    calls
}
