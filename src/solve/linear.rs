//! Macros of which no derivation uses more than one parameter, and that one once.
//!
//! Such a macro distributes over its arguments: a call derives the union of the calls in which all
//! but one argument fail. Those are few, where the calls themselves can be exponentially many. All
//! macros of a pushdown automaton are of this kind.

use bitvec::vec::BitVec;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, MacroId, Term, closure};

/// With fewer arguments that have a word, a call is not worth splitting.
pub(super) const MIN_ARGS: usize = 4;

/// By macro.
pub(super) fn linear_macros(grammar: &Grammar) -> BitVec {
    let mut passers: IndexVec<MacroId, Vec<MacroId>> =
        index_vec![Vec::new(); grammar.macros().len()];
    let mut repeating = Vec::new();
    for rule in grammar.rules().iter().filter(|rule| grammar.arity(rule.owner) > 0) {
        // The result tells whether a sequence holds a parameter.
        grammar.fold(rule.body, |terms: Vec<(_, Vec<bool>)>| {
            let open = terms.iter().filter(|(id, args)| match grammar.term(*id) {
                Term::Call(callee, _) if args.contains(&true) => {
                    passers[callee].push(rule.owner);
                    true
                }
                term => matches!(term, Term::Param(_)),
            });
            let count = open.count();
            repeating.extend((count > 1).then_some(rule.owner));
            count > 0
        });
    }
    !closure(passers.len(), repeating, |id| passers[id].iter().copied())
}
