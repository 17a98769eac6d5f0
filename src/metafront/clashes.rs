//! Whether each round has one winner (Appendices D.3 and E).

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::heads::{END, Heads, has};
use super::language::Entity;
use super::rounds::{Candidate, Round, Rounds};
use crate::grammar::{Grammar, RuleId, Token};
use crate::limits::{Limit, Meter};
use crate::source::Severity;
use crate::wording::join;
use crate::{Conflict, Diagnostic};

pub(super) const MAX_CLASHES: usize = 100;

struct Judge<'a> {
    grammar: &'a Grammar,
    heads: &'a Heads,
    meter: Meter,
    /// By their productions, the one that was added first.
    found: BTreeMap<[RuleId; 2], Conflict>,
    crossed: HashSet<[Token; 2]>,
}

pub(super) fn of(
    grammar: &Grammar,
    heads: &Heads,
    rounds: &Rounds,
    meter: &Meter,
) -> Result<Vec<Conflict>, Limit> {
    let mut judge = Judge {
        grammar,
        heads,
        meter: meter.fork(),
        found: BTreeMap::new(),
        crossed: HashSet::new(),
    };
    // Two terminals are blamed on the innermost round that sees both.
    let mut order = Vec::from_iter(rounds.iter().map(|round| (round.visible(), round)));
    order
        .sort_by_key(|(visible, round)| (visible.len(), std::cmp::Reverse(round.candidates.len())));
    for (visible, round) in order {
        judge.terminals(round, &visible)?;
        judge.productions(round)?;
        for &other in round.ends.iter().skip(1) {
            judge.add(
                round,
                [round.ends[0], other],
                &[],
                "the two are the same to the parser, so remove one".to_owned(),
            );
        }
    }
    Ok(judge.found.into_values().collect())
}

impl Judge<'_> {
    fn terminals(&mut self, round: &Round, visible: &[Token]) -> Result<(), Limit> {
        let terminals = &self.heads.terminals;
        for &one in visible {
            self.meter.work(terminals.overlapping(one).len())?;
            for &other in terminals
                .overlapping(one)
                .iter()
                .filter(|&other| *other > one && visible.binary_search(other).is_ok())
            {
                if !terminals.is_within(one, other)
                    && !terminals.is_within(other, one)
                    && self.found.len() < MAX_CLASHES
                    && self.crossed.insert([one, other])
                {
                    let rules = [one, other].map(|token| {
                        round.winner(Entity::Terminal(token)).map_or(round.rule, |one| one.rule)
                    });
                    let (word, [a, b]) = (
                        terminals.common_word([one, other]).unwrap_or_default(),
                        [one, other].map(|token| super::shown(self.grammar, token)),
                    );
                    let help = format!(
                        "{a} and {b} both match {word:?}, and neither includes the other; take one out of the other, with `& ~`"
                    );
                    self.add(round, rules, &[one], help);
                }
            }
        }
        Ok(())
    }

    fn productions(&mut self, round: &Round) -> Result<(), Limit> {
        let mut holders = BTreeMap::<Entity, Vec<usize>>::new();
        for (at, larger) in round.candidates.iter().enumerate() {
            // For each earlier candidate, how many members the two share, and the first of them.
            let mut shared = BTreeMap::new();
            for &member in larger
                .heads
                .iter()
                .filter(|&&member| member != END)
                .chain(has(&larger.heads, END).then_some(&END))
            {
                let earlier = holders.entry(member).or_default();
                self.meter.work(earlier.len())?;
                earlier.iter().for_each(|&other| shared.entry(other).or_insert((0, member)).0 += 1);
                earlier.push(at);
            }
            for (other, (count, member)) in shared {
                let smaller = &round.candidates[other];
                let is_nested = count == smaller.heads.len() && count < larger.heads.len();
                let is_trap = |one: &Candidate| matches!(one.head, Entity::Trap(_));
                let help = match [smaller, larger].map(Candidate::is_attracted) {
                    _ if smaller.head == larger.head => continue,
                    [false, false] if !is_nested && member == END => {
                        "both can be empty; leave that to one of them"
                    }
                    [false, false] if !is_nested => {
                        "neither is more specific; an attractor such as `<?Nonterminal:2?>` lets one of them look ahead"
                    }
                    [true, true] if is_trap(smaller) || is_trap(larger) => "both attractors apply",
                    _ => continue,
                };
                self.add(
                    round,
                    [smaller.rule, larger.rule],
                    member.token().as_slice(),
                    help.to_owned(),
                );
            }
        }
        let attractors = Vec::from_iter(round.attractors(END));
        for (at, one) in attractors.iter().enumerate() {
            for other in &attractors[..at] {
                if let Some(prefix) = self.common_prefix([one.head, other.head])? {
                    self.add(
                        round,
                        [one.rule, other.rule],
                        &prefix,
                        "the attractors are not disjoint; let them look further".to_owned(),
                    );
                }
            }
        }
        Ok(())
    }

    /// Terminals on which both attractors succeed. The search runs two stacks in step.
    fn common_prefix(&mut self, attractors: [Entity; 2]) -> Result<Option<Vec<Token>>, Limit> {
        let [Entity::Attractor(one, j), Entity::Attractor(other, k)] = attractors else {
            return Ok(None);
        };
        let (mut seen, mut meter) = (HashSet::new(), self.meter.fork());
        let mut pending = vec![(Vec::new(), [one, other].map(|id| vec![Entity::Nonterminal(id)]))];
        while let Some((mut prefix, mut stacks)) = pending.pop() {
            if prefix.len() == j.min(k) || stacks.iter().any(Vec::is_empty) {
                return Ok(Some(prefix));
            }
            meter.keep(128 + stacks.iter().map(|stack| size_of_val(&stack[..])).sum::<usize>())?;
            if !seen.insert((prefix.len(), stacks.clone())) {
                continue;
            }
            let is_plain = |entity| matches!(entity, Entity::Terminal(token) if !self.heads.terminals.has_empty_word[token]);
            let tops = [0, 1].map(|side| stacks[side][0]);
            if let [Entity::Terminal(a), Entity::Terminal(b)] = tops
                && self.heads.terminals.overlapping(a).contains(&b)
            {
                let rests = [0, 1].map(|side| stacks[side][1..].to_vec());
                prefix.push(if self.heads.terminals.is_within(b, a) { b } else { a });
                pending.push((prefix.clone(), rests));
                prefix.pop();
            }
            let is_terminal = |entity| matches!(entity, Entity::Terminal(_));
            let open = (0..2).find(|&side| !is_terminal(tops[side]));
            for side in open.map_or_else(
                || Vec::from_iter((0..2).filter(|&side| !is_plain(tops[side]))),
                |side| vec![side],
            ) {
                let stack = std::mem::take(&mut stacks[side]);
                let forms = match tops[side] {
                    Entity::Nonterminal(id) => self
                        .grammar
                        .rules_of(id)
                        .iter()
                        .map(|rule| &self.heads.forms[rule][..])
                        .collect(),
                    _ => vec![&[][..]],
                };
                for form in forms {
                    // What lies below as many tokens as are left is never reached.
                    let (mut next, mut left) = (stacks.clone(), j.min(k) - prefix.len());
                    next[side].extend(form.iter().chain(&stack[1..]).copied().take_while(
                        |&entity| {
                            let is_reached = left > 0;
                            left -= usize::from(is_reached && self.heads.reads(entity));
                            is_reached
                        },
                    ));
                    pending.push((prefix.clone(), next));
                }
                stacks[side] = stack;
            }
        }
        Ok(None)
    }

    fn add(&mut self, round: &Round, mut rules: [RuleId; 2], on: &[Token], help: String) {
        rules.sort();
        let (grammar, [earlier, added]) = (self.grammar, rules);
        if self.found.len() == MAX_CLASHES || self.found.contains_key(&[added, earlier]) {
            return;
        }
        let mut names = rules.map(|rule| super::label(grammar, rule)).to_vec();
        names.dedup();
        let terminals = if on.is_empty() {
            "the end of the production".to_owned()
        } else {
            join(on.iter().map(|&token| super::shown(grammar, token)), " ")
        };
        let headline = format!(
            "specificity clash: {}[{}] round #{} on {terminals}",
            grammar.name(round.owner),
            names.join(" vs. "),
            round.depth + 1
        );
        let place = |rule: RuleId| grammar.excerpt(grammar.rules()[rule].span);
        let mut report = Diagnostic::new(Severity::Conflict, headline).mark(place(added), "");
        if earlier != added {
            report = report.aside(place(earlier), "the earlier production");
        }
        self.found.insert(
            [added, earlier],
            Conflict::between(grammar, rules, grammar.spell(on), report.help(help)),
        );
    }
}
