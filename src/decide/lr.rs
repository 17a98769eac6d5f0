//! Verdicts for the classes `lr` and `plr`.

use std::sync::Arc;

use hashbrown::HashMap;

use super::decision::MAX_CONFLICTS;
use super::report::{Contest, lookahead};
use super::verdict::{Conflict, Example, Hint, Verdict};
use crate::grammar::{Grammar, Token};
use crate::limits::{MAX_K, Meter};
use crate::lr::{Clash, Examples, Item, Items, Lr, Request};
use crate::source::{Diagnostic, Span};
use crate::transform::{ContextFree, Symbol};
use crate::wording::{abridged, brief};
use crate::{Class, Error};

/// For how many pairs of rules a conflict is looked for, before it is known that there is one.
const FIRST_PAIRS: usize = 4;
/// How many steps one piece of optional work may take, besides so many for each item.
const PATIENCE: (usize, usize) = (20_000_000, 2000);

/// The automaton of `grammar` for an LR class. [`Error::Impossible`] if an argument grows.
pub(crate) fn automaton(
    grammar: &Grammar,
    class: Class,
    max_k: usize,
    meter: &Meter,
) -> Result<Lr, Error> {
    let items = Arc::new(Items::new(ContextFree::new(grammar, meter)?));
    meter.saw_instances(items.cfg.nonterminals.len());
    Ok(Lr::new(&items, request(class, max_k), meter)?)
}

fn request(class: Class, max_k: usize) -> Request {
    Request { is_parameterized: class == Class::Plr, max_k, pairs: FIRST_PAIRS }
}

/// A meter for LR tables that can be done without.
pub(crate) fn optional(grammar: &Grammar, meter: &Meter) -> Meter {
    meter.fork_for(PATIENCE.0 + PATIENCE.1 * grammar.size())
}

/// Two items that clash, and all clashes of their written rules.
struct Pair<'a> {
    items: [Item; 2],
    clashes: Vec<&'a Clash>,
}

/// Past a limit, further conflicts, examples and hints are left out.
pub(crate) fn verdict(
    mut lr: Lr,
    class: Class,
    (least_k, max_k): (usize, usize),
    meter: &Meter,
) -> Verdict {
    let (items, is_least) = (Arc::clone(&lr.items), least_k == 1);
    let optional = || optional(&items.cfg.grammar, meter);
    if is_partial(&lr) {
        let more =
            Lr::new(&items, Request { pairs: MAX_CONFLICTS, ..request(class, max_k) }, &optional());
        lr = more.unwrap_or(lr);
    }
    let (k, states, partial) =
        (if lr.holds() { lr.k.max(least_k) } else { max_k }, lr.table.states(), is_partial(&lr));
    let clashes = std::mem::take(&mut lr.table.clashes);
    let (mut pairs, mut examples, mut meter) =
        (pairs(&items, &clashes), Examples::new(&mut lr), optional());
    let partial = partial || pairs.len() > MAX_CONFLICTS;
    pairs.truncate(MAX_CONFLICTS);
    let conflicts = Vec::from_iter(
        pairs.iter().map(|pair| conflict(&items, pair, k, &mut examples, &mut meter)),
    );

    let least = |class, max_k| {
        Lr::new(&items, request(class, max_k), &optional()).ok().filter(Lr::holds).map(|lr| lr.k)
    };
    let is_unambiguous =
        !conflicts.is_empty() && conflicts.iter().all(|one| !one.hints.contains(&Hint::Ambiguous));
    let may_end = is_unambiguous
        && k < MAX_K
        && clashes.iter().all(|clash| !clash.word.ends_with(&[Token::END]));
    let has_copies =
        pairs.iter().any(|pair| written(&items, pair.items[0]) == written(&items, pair.items[1]));
    let larger =
        may_end.then(|| least(class, MAX_K.min(k + 2))).flatten().map(|k| Hint::LargerK { k });
    let shared = (is_unambiguous && has_copies && class == Class::Lr)
        .then(|| least(Class::Plr, k))
        .flatten();
    let hints =
        larger.into_iter().chain(shared.map(|k| Hint::LrClass { class: Class::Plr, k })).collect();
    Verdict {
        violations: Vec::new(),
        class,
        k,
        is_least,
        states: Some(states),
        conflicts,
        partial,
        hints,
        warnings: Vec::new(),
    }
}

/// The first conflict, in a line.
pub(crate) fn headline(lr: &Lr, k: usize) -> String {
    contest(&lr.items, &pairs(&lr.items, &lr.table.clashes)[0], k).headline
}

/// Whether two rules have a clash that was not followed up, and none that was.
fn is_partial(lr: &Lr) -> bool {
    let count = |clashes: &[&[Clash]]| pairs(&lr.items, clashes.iter().copied().flatten()).len();
    count(&[&lr.table.clashes]) < count(&[&lr.table.clashes, &lr.undecided])
}

/// The place of the rule of an item, and whether that is complete.
fn written(items: &Items, item: Item) -> (Span, bool) {
    let grammar = &items.cfg.grammar;
    let span = match items.split(item) {
        (&[Symbol::Nonterminal(start)], _) if items.is_root(item) => {
            let rule = items.cfg.productions[items.cfg.nonterminals[start].productions.nth(0)].rule;
            grammar.macros()[grammar.rules()[rule].owner].span
        }
        _ => grammar.rules()[items.production(item).rule].span,
    };
    (span, items.next(item).is_none())
}

/// In the order of the source. A shift comes before its reduction.
fn pairs<'a>(items: &Items, clashes: impl IntoIterator<Item = &'a Clash>) -> Vec<Pair<'a>> {
    let mut pairs = HashMap::new();
    for clash in clashes {
        let all = Vec::from_iter(
            clash.entries.iter().rev().map(|entry| entry.item).take(MAX_CONFLICTS + 2),
        );
        for (at, &one) in all.iter().enumerate() {
            for &other in &all[at + 1..] {
                let mut both = [one, other];
                both.sort_by_key(|&item| (items.next(item).is_none(), written(items, item), item));
                let pair = pairs
                    .entry(both.map(|item| written(items, item)))
                    .or_insert(Pair { items: both, clashes: Vec::new() });
                pair.clashes.push(clash);
            }
        }
    }
    let mut pairs = Vec::from_iter(pairs);
    pairs.sort_unstable_by_key(|&([one, other], _)| (other, one));
    pairs.into_iter().map(|(_, pair)| pair).collect()
}

fn contest(items: &Items, pair: &Pair<'_>, k: usize) -> Contest {
    let (cfg, grammar) = (&items.cfg, &items.cfg.grammar);
    let are_copies = written(items, pair.items[0]) == written(items, pair.items[1]);
    let action = |item| {
        let (production, verb) = (
            items.production(item),
            if items.next(item).is_some() { "shift in" } else { "reduce" },
        );
        if items.is_root(item) {
            return "accept".to_owned();
        }
        let (rule, name) = (production.rule, &cfg.nonterminals[production.owner].name);
        let (owner, copy) = (
            grammar.rules()[rule].owner,
            if are_copies { format!(" as `{name}`") } else { String::new() },
        );
        match &grammar.macros()[owner] {
            sugar if sugar.kind.is_sugar() => {
                format!(
                    "{verb} `{}` of `{}`{copy}",
                    brief(grammar.source().slice(sugar.span)),
                    grammar.written_name(owner)
                )
            }
            _ => format!(
                "{verb} {} {} of `{}`{copy}",
                grammar.noun(),
                grammar.number(rule),
                grammar.written_name(owner)
            ),
        }
    };
    let ([one, other], on) =
        (pair.items.map(action), lookahead(&grammar.spell(&pair.clashes[0].word), k));
    let names = if items.next(pair.items[0]).is_some() {
        ["shift", "reduce"]
    } else {
        ["reduction 1", "reduction 2"]
    };
    Contest {
        headline: format!("on {on}, the parser can {one} or {other}"),
        sides: [0, 1].map(|side| {
            (names[side].to_owned(), grammar.excerpt(written(items, pair.items[side]).0))
        }),
        k,
    }
}

fn conflict(
    items: &Items,
    pair: &Pair<'_>,
    k: usize,
    examples: &mut Examples<'_>,
    meter: &mut Meter,
) -> Conflict {
    let (grammar, clash) = (&items.cfg.grammar, pair.clashes[0]);
    let found = pair.items.map(|item| {
        let [before, after] =
            examples.sentence(clash, item, meter)?.map(|word| grammar.spell(&word));
        Some(Example { before, after, calls: Vec::new() })
    });
    let rules = pair.items.map(|item| (!items.is_root(item)).then(|| items.production(item).rule));
    let owners = rules.map(|rule| rule.map_or(grammar.start(), |rule| grammar.rules()[rule].owner));
    let mut words = Vec::from_iter(
        pair.clashes.iter().map(|clash| &clash.word).filter(|&word| *word != clash.word),
    );
    words.sort_unstable();
    words.dedup();
    let (is_ambiguous, shifts) =
        (found[0].is_some() && found[0] == found[1], items.next(pair.items[0]).is_some());
    let is_about_operators = is_ambiguous && shifts && clash.word[0] != Token::END;
    let hints =
        [is_ambiguous.then_some(Hint::Ambiguous), is_about_operators.then_some(Hint::Precedence)];
    let symbol = |symbol| match symbol {
        Symbol::Token(token) => crate::wording::join(grammar.terminal(token), ""),
        Symbol::Nonterminal(id) => items.cfg.nonterminals[id].name.clone(),
    };
    let stack = Vec::from_iter(examples.stack(clash).into_iter().map(symbol));
    let piece = Some(&grammar.macros()[owners[0]]).filter(|owner| owner.kind.is_sugar());
    let conflict = Conflict {
        macro_name: grammar.written_name(owners[0]).to_owned(),
        other_macro: grammar.written_name(owners[1]).to_owned(),
        shifts,
        within: piece.map(|piece| brief(grammar.source().slice(piece.span))),
        rules: rules.map(|rule| rule.map_or(0, |rule| grammar.number(rule))),
        locations: pair.items.map(|item| grammar.source().location(written(items, item).0)),
        lookaheads: [&clash.word]
            .into_iter()
            .chain(words)
            .map(|word| grammar.spell(word))
            .collect(),
        examples: found,
        hints: hints.into_iter().flatten().collect(),
        report: Diagnostic::error(""),
    };
    conflict.with_report(
        contest(items, pair, k),
        [None, None],
        Some(abridged(&stack, " ")).filter(|stack| !stack.is_empty()),
    )
}
