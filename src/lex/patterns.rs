//! The terminals of a grammar as regular expressions.

use hashbrown::HashSet;
use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, Hir, HirKind, Look, Repetition,
};

use crate::grammar::{Grammar, Scanning, Token, contains};

/// What the scanner looks for. On a tie the first wins. Literals and classes are there only if
/// the start can call their macros.
pub(super) fn of(grammar: &Grammar, skip: Token) -> Vec<(Token, Hir)> {
    let lexicon = grammar.lexicon();
    if lexicon.is_contextual {
        return Vec::new();
    }
    let fixed = |token| {
        let terminal = grammar.terminal(token)?;
        let Some(units) = terminal.units() else {
            return Some((token, Hir::literal(terminal.literal()?.as_bytes())));
        };
        let bytes =
            units.iter().map(|range| ClassBytesRange::new(range.start() as u8, range.end() as u8));
        let class = if grammar.is_bytes() {
            Class::Bytes(ClassBytes::new(bytes))
        } else {
            Class::Unicode(units)
        };
        Some((token, Hir::class(class)))
    };
    let mut tokens = grammar.tokens_of(&grammar.reachable());
    let with_pattern: HashSet<Token> = lexicon.patterns.iter().map(|&(token, _)| token).collect();
    tokens.retain(|token| !with_pattern.contains(token));
    let mut patterns: Vec<_> = tokens.iter().copied().filter_map(fixed).collect();
    let classes = lexicon
        .classes
        .iter()
        .filter(|(_, parts)| parts.iter().all(|part| tokens.binary_search(part).is_ok()));
    let literals = tokens.iter().filter_map(|&token| grammar.terminal(token)?.literal());
    let tells_endings_apart = grammar.is_bytes()
        || literals.into_iter().any(|text| text.contains('\r'))
        || classes.filter_map(|(class, _)| class.units()).any(|set| names_return(&set));
    // A lone carriage return is a line feed before it is any other character.
    patterns.sort_by_key(|(_, hir)| !mentions(hir, b'\n'));
    let skips = |wins| {
        lexicon
            .skips
            .iter()
            .flatten()
            .filter(move |one| one.wins_ties == wins)
            .map(|one| (skip, one))
    };
    let written = skips(true)
        .chain(lexicon.patterns.iter().map(|(token, pattern)| (*token, pattern)))
        .chain(skips(false));
    patterns.extend(written.map(|(token, pattern)| (token, for_bytes(&pattern.hir))));
    if !tells_endings_apart {
        patterns.iter_mut().for_each(|(_, hir)| allow_any_line_ending(hir));
    }
    if lexicon.scanning == Scanning::Tokens && lexicon.skips.is_none() {
        patterns.push((skip, regex_syntax::parse(r"\s").expect("it is valid")));
    }
    patterns
}

/// Whether a class has the carriage return among few characters, or lacks it among nearly all.
fn names_return(set: &ClassUnicode) -> bool {
    contains(set, '\r') != contains(set, char::MAX)
}

/// A line feed stands for any line ending, in a pattern that neither matches a carriage return nor
/// excludes one.
fn allow_any_line_ending(hir: &mut Hir) {
    let excludes =
        |kind: &HirKind| matches!(kind, HirKind::Class(Class::Unicode(set)) if names_return(set));
    if !mentions(hir, b'\n') || mentions(hir, b'\r') || any(hir, &excludes) {
        return;
    }
    let with = |ending: &'static [u8]| {
        rewrite(hir, &|leaf| match leaf.kind() {
            HirKind::Literal(text) => {
                Hir::literal(Vec::from_iter(text.0.split(|&byte| byte == b'\n')).join(ending))
            }
            _ if mentions(leaf, b'\n') => {
                Hir::alternation(vec![Hir::literal(ending), leaf.clone()])
            }
            _ => leaf.clone(),
        })
    };
    *hir = Hir::alternation(vec![with(b"\r\n"), with(b"\r"), hir.clone()]);
}

/// No automaton over bytes can tell a boundary between Unicode words.
pub(super) fn for_bytes(hir: &Hir) -> Hir {
    rewrite(hir, &ascii_boundary)
}

fn ascii_boundary(leaf: &Hir) -> Hir {
    Hir::look(match leaf.kind() {
        HirKind::Look(Look::WordUnicode) => Look::WordAscii,
        HirKind::Look(Look::WordUnicodeNegate) => Look::WordAsciiNegate,
        HirKind::Look(Look::WordStartUnicode) => Look::WordStartAscii,
        HirKind::Look(Look::WordEndUnicode) => Look::WordEndAscii,
        HirKind::Look(Look::WordStartHalfUnicode) => Look::WordStartHalfAscii,
        HirKind::Look(Look::WordEndHalfUnicode) => Look::WordEndHalfAscii,
        _ => return leaf.clone(),
    })
}

/// Whether the pattern has `*?` or the like, and so asks for a short match.
pub(super) fn is_lazy(hir: &Hir) -> bool {
    any(hir, &|kind| matches!(kind, HirKind::Repetition(Repetition { greedy: false, .. })))
}

/// Whether a match can hold this ASCII byte.
fn mentions(hir: &Hir, byte: u8) -> bool {
    any(hir, &|kind| match kind {
        HirKind::Literal(text) => text.0.contains(&byte),
        HirKind::Class(Class::Bytes(set)) => {
            set.iter().any(|range| (range.start()..=range.end()).contains(&byte))
        }
        HirKind::Class(Class::Unicode(set)) => {
            set.iter().any(|range| (range.start()..=range.end()).contains(&byte.into()))
        }
        _ => false,
    })
}

// These two recurse, since the reader of regular expressions limits their depth.

fn any(hir: &Hir, test: &impl Fn(&HirKind) -> bool) -> bool {
    test(hir.kind()) || hir.kind().subs().iter().any(|sub| any(sub, test))
}

fn rewrite(hir: &Hir, leaf: &impl Fn(&Hir) -> Hir) -> Hir {
    let each = |subs: &[Hir]| subs.iter().map(|sub| rewrite(sub, leaf)).collect();
    match hir.kind() {
        HirKind::Repetition(repetition) => {
            Hir::repetition(repetition.with(rewrite(&repetition.sub, leaf)))
        }
        HirKind::Capture(Capture { sub, .. }) => rewrite(sub, leaf),
        HirKind::Concat(subs) => Hir::concat(each(subs)),
        HirKind::Alternation(subs) => Hir::alternation(each(subs)),
        _ => leaf(hir),
    }
}
