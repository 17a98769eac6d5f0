//! Warnings of terminals that get in each other's way.

use hashbrown::HashSet;
use regex_syntax::hir::ClassUnicode;

use super::Scanner;
use crate::Error;
use crate::grammar::{Grammar, Scanning, Terminal, Token};
use crate::limits::Meter;
use crate::source::{Diagnostic, Severity};

const MAX_WARNINGS: usize = 20;

pub(crate) fn warnings(grammar: &Grammar, meter: &Meter) -> Result<Vec<Diagnostic>, Error> {
    let mut warnings = Vec::new();
    if !grammar.lexicon().patterns.is_empty() {
        warnings.extend(losers(&Scanner::new(grammar, meter)?).take(MAX_WARNINGS));
    }
    if grammar.lexicon().scanning == Scanning::Tokens && !grammar.lexicon().classes.is_empty() {
        warnings.extend(swallowers(grammar).take(MAX_WARNINGS));
    }
    Ok(warnings)
}

/// The named tokens that lose a tie on every text that they match.
fn losers(Scanner { grammar, dfa, .. }: &Scanner) -> impl Iterator<Item = Diagnostic> {
    let winners: HashSet<Token> =
        dfa.states().flat_map(|state| dfa.row(state)).map(|edge| edge.matched).collect();
    let losers = grammar.lexicon().patterns.iter().filter(move |(token, pattern)| {
        pattern.lookahead.is_none()
            && pattern.hir.properties().minimum_len().is_some()
            && !winners.contains(token)
    });
    losers.map(|&(token, _)| {
        let name = grammar.token_span(token);
        Diagnostic::new(
            Severity::Warning,
            format!("the token `{}` can never win", grammar.source().slice(name)),
        )
        .mark(grammar.excerpt(name), "")
        .note(
            "note",
            "each text that it matches is a literal, a class or a token that is declared before it",
        )
        .help("declare the narrower of two tokens first")
    })
}

/// The long literals that start with a character of a class, and whose other characters are
/// terminals too. The longest match takes those away from the class.
fn swallowers(grammar: &Grammar) -> impl Iterator<Item = Diagnostic> {
    let tokens = grammar.tokens_of(&grammar.reachable());
    let singles = tokens.iter().filter_map(|&token| grammar.terminal(token)?.units());
    let singles = ClassUnicode::new(singles.flat_map(|set| set.ranges().to_vec()));
    let has = |set: &ClassUnicode, character| {
        set.iter().any(|range| (range.start()..=range.end()).contains(&character))
    };
    let classes = grammar
        .lexicon()
        .classes
        .iter()
        .filter(|(_, parts)| parts.iter().all(|part| tokens.binary_search(part).is_ok()));
    let classes: Vec<(&Terminal, ClassUnicode)> =
        classes.filter_map(|(class, _)| Some((class, class.units()?))).collect();
    tokens.into_iter().filter_map(move |token| {
        let literal = grammar.terminal(token)?;
        let (text, first) =
            literal.literal().and_then(|text| Some((text, text.chars().next()?)))?;
        let is_spelled_out =
            text.len() > first.len_utf8() && text.chars().all(|character| has(&singles, character));
        let (class, _) = classes.iter().rev().find(|(_, set)| is_spelled_out && has(set, first))?;
        let warning = Diagnostic::new(
            Severity::Warning,
            format!("the literal {literal} swallows characters that `{class}` expects"),
        )
        .mark(grammar.excerpt(grammar.token_span(token)), "")
        .note("note", "the scanner takes the longest match, wherever it stands")
        .help("use `%chars`, or make the run of characters a `%token`");
        Some(warning)
    })
}
