//! The reduction behind the lower bound of Heydthausen and Mehlhorn (§IV).

use hashbrown::HashSet;

use crate::grammar::{Builder, Grammar, Rule, Term, Token};

/// A grammar that is MLL(1) exactly if `grammar` has no sentence: its start chooses between all
/// words and the old start.
pub(crate) fn reduce_emptiness(grammar: &Grammar) -> Grammar {
    let mut builder = Builder::after(grammar);
    grammar.macros().iter().for_each(|definition| _ = builder.redeclare(definition.clone()));
    for rule in grammar.rules() {
        let body = builder.copy(grammar, rule.body, |id| id, Term::Terminal);
        builder.rule(Rule { body, ..*rule });
    }
    let (old, span) = (grammar.start(), grammar.macros()[grammar.start()].span);
    let [start, any] = ["or_any", "any"].map(|suffix| builder.helper(old, suffix, Vec::new()));
    for choice in [any, old] {
        let body = builder.only_call(choice, [], span);
        builder.rule(Rule::new(start, body, span));
    }
    let more = builder.call(any, []);
    let levels = HashSet::<Token>::from_iter(grammar.level_names());
    let letters =
        (1..grammar.token_count()).map(Token::new).filter(|token| !levels.contains(token));
    let letters = letters.map(|token| vec![Term::Terminal(token), more]);
    for terms in [Vec::new()].into_iter().chain(letters) {
        let body = builder.seq(terms.into_iter().map(|term| (term, span)));
        builder.rule(Rule::new(any, body, span));
    }
    builder.finish(start)
}
