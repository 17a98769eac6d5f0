//! The tables with which a generated parser looks further than one token.

use super::lines::{Lines, put};
use super::plan::{Label, Plan, Trie};
use super::tokens::Tokens;
use crate::grammar::Token;
use crate::lex::merged;
use crate::wording::join;

/// The `arms` are the labels of the addresses.
pub(super) fn write(plan: &Plan, arms: &[Label], tokens: &Tokens<'_>, out: &mut Lines) {
    // The first trie is for a token that settles every clash.
    let number = |trie: Option<Trie>| trie.map_or(0, |trie| trie.index() + 1);
    let trie = |at: usize| {
        let edges = plan.tries.nodes.get(at.into()).1.iter();
        let runs = merged(
            edges.map(|&(token, next)| (token.raw(), token.raw(), (token == Token::END, next))),
        );
        let name = |raw| tokens.name(Token::from_raw(raw));
        format!(
            "&[{}]",
            join(
                runs.iter().map(|&(first, last, (_, next))| format!(
                    "({}, {}, {})",
                    name(first),
                    name(last),
                    number(next)
                )),
                ", "
            )
        )
    };
    put!(out, "const WINDOW: usize = {};", plan.tries.window);
    out.line("/// For ranges of tokens, the trie after them, or 0 if they settle the choice. `END` ends a word.");
    out.list(
        "const TRIES: &[&[(Token, Token, usize)]]",
        ["&[]".to_owned()].into_iter().chain((0..plan.tries.count).map(trie)),
    );
    out.line("/// For an address, the trie of the words from there to its return.");
    out.list(
        "const TRIE_AT: &[usize]",
        arms.iter().map(|label| number(plan.tries.of.get(label).copied())),
    );
}
