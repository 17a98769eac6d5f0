//! The scanner as code. Each state is a block, in an order in which most edges lead forward, so
//! that the compiler makes them plain jumps.

mod class;
mod firsts;
mod shape;

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::NodeIndex;
use petgraph::visit::{DfsPostOrder, Walker};

use self::class::{Class, bytes, grouped, optional, pattern, union};
pub(super) use self::firsts::Firsts;
use self::shape::{blanks, dead_ends, graph, last_match, sure_match, word};
use super::lines::{Lines, put};
use super::tokens::Tokens;
use crate::grammar::Token;
use crate::lex::{Automaton, Scanner, State};
use crate::limits::{Limit, Meter};
use crate::wording::join;

/// A class with more ranges is looked up in a table.
const MAX_RANGES: usize = 6;

struct Writer<'a> {
    tokens: &'a Tokens<'a>,
    is_bytes: bool,
    out: &'a mut Lines,
    tables: BTreeMap<Class, usize>,
    /// The condition under which a match counts.
    guard: Option<String>,
    /// Whether the function is given the byte at which it starts.
    has_first: bool,
}

/// What the rest of a module has to know of its scanner.
pub(super) struct Written {
    /// Whether it needs a memory of dead ends.
    pub(super) has_memory: bool,
    pub(super) firsts: Firsts,
    pub(super) lines: usize,
}

/// Writes the function `longest`.
pub(super) fn write(
    scanner: &Scanner,
    tokens: &Tokens<'_>,
    out: &mut Lines,
    meter: &mut Meter,
) -> Result<Written, Limit> {
    let (main, guards) = scanner.compact(meter)?;
    let mut writer = Writer {
        tokens,
        is_bytes: scanner.grammar.is_bytes(),
        out,
        tables: BTreeMap::new(),
        guard: None,
        has_first: true,
    };
    let risky = dead_ends(&main);
    let has_memory = risky.contains(&true);
    let (memory, passed) = if has_memory { (", trail: &mut Trail", ", trail") } else { ("", "") };
    let automata = Vec::from_iter([&main].into_iter().chain(guards.iter().map(|one| &one.body)));
    let firsts = Firsts::new(&automata, writer.is_bytes);
    let blanks = if guards.is_empty() { blanks(&main, tokens.dropped()) } else { BTreeSet::new() };
    writer.predicate("is_blank", &blanks);
    writer.predicate("may_start_comment", &(&firsts.of(&[tokens.dropped()]) - &blanks));
    let mut starts =
        automata.iter().flat_map(|one| one.starts.iter().map(|start| &one.states[start.2]));
    put!(
        writer.out,
        "const MATCHES_EMPTY: bool = {};",
        starts.any(|state| !state.matches.is_empty())
    );
    writer
        .out
        .lines(&["", "/// The longest token at a place that has the byte `first`, and its end."]);
    writer.out.line("#[cfg_attr(not(debug_assertions), inline(always))]");
    if !guards.is_empty() {
        put!(
            writer.out,
            "fn longest(input: &[u8], at: usize, first: u8{memory}) -> (Token, usize) {{"
        );
        writer.out.list(
            "const RANKING: &[Token]",
            scanner.ranking.iter().map(|&token| tokens.name(token)),
        );
        let all =
            join((0..guards.len()).map(|number| format!("guarded_{number}(input, at)")), ", ");
        writer.out.line("let rank = |token| RANKING.iter().position(|&other| other == token);");
        writer.out.line("let key = |(token, end)| (end, std::cmp::Reverse(rank(token)));");
        put!(
            writer.out,
            "let better = |best, other| if key(other) > key(best) {{ other }} else {{ best }};"
        );
        put!(writer.out, "[{all}].into_iter().fold(unguarded(input, at, first{passed}), better)");
        writer.out.line("}");
    }
    let name = if guards.is_empty() { "longest" } else { "unguarded" };
    let head = format!("{name}(input: &[u8], mut at: usize, first: u8{memory})");
    writer.function(&head, &main, &risky);
    writer.has_first = false;
    for (number, guard) in guards.iter().enumerate() {
        writer.guard = Some(format!(
            "ahead_{number}(input, at).0 {} UNKNOWN",
            if guard.is_wanted { "!=" } else { "==" }
        ));
        writer.function(
            &format!("guarded_{number}(input: &[u8], mut at: usize)"),
            &guard.body,
            &[],
        );
        writer.guard = None;
        writer.function(
            &format!("ahead_{number}(input: &[u8], mut at: usize)"),
            &guard.lookahead,
            &[],
        );
    }
    for (class, number) in &writer.tables {
        let ranges = class.iter().map(|&(first, last)| format!("({first:#X}, {last:#X})"));
        writer.out.list(&format!("const RANGES_{number}: &[(u32, u32)]"), ranges);
    }
    Ok(Written { has_memory, firsts, lines: out.text.lines().count() })
}

impl Writer<'_> {
    fn predicate(&mut self, name: &str, units: &BTreeSet<u32>) {
        let class = union(units.iter().copied());
        let test = if class.is_empty() {
            "false".to_owned()
        } else {
            format!("matches!(byte, {})", bytes(&class))
        };
        self.out.lines(&["#[inline(always)]", &format!("fn {name}(byte: u8) -> bool {{")]);
        self.out.lines(&[&test, "}", ""]);
    }

    fn function(&mut self, head: &str, automaton: &Automaton, risky: &[bool]) {
        let (root, is_risky) = (automaton.states.len(), |at: usize| risky.get(at) == Some(&true));
        let word = |at: usize| {
            Some(word(automaton, at)).filter(|(word, _)| word.len() > 1 && !is_risky(at))
        };
        let next = |at: usize| match word(at) {
            Some((_, to)) => vec![to],
            None => automaton.states[at].edges.iter().map(|edge| edge.2).collect(),
        };
        let edges = (0..root).flat_map(|from| next(from).into_iter().map(move |to| (from, to)));
        let edges =
            Vec::from_iter(edges.filter(|&(_, to)| self.last(&automaton.states[to]).is_none()));
        let graph = graph(
            root + 1,
            edges.into_iter().chain(automaton.starts.iter().map(|start| (root, start.2))),
        );
        let order = Vec::from_iter(DfsPostOrder::new(&graph, NodeIndex::new(root)).iter(&graph));
        let mut ranks = vec![None; root + 1];
        order
            .iter()
            .rev()
            .skip(1)
            .enumerate()
            .for_each(|(rank, node)| ranks[node.index()] = Some(rank));
        let mut cycles = kosaraju_scc(&graph);
        cycles.retain(|cycle| ranks[cycle[0].index()].is_some());
        cycles.iter_mut().for_each(|cycle| cycle.sort_by_key(|node| ranks[node.index()]));

        put!(self.out, "fn {head} -> (Token, usize) {{");
        self.out.line("let mut longest = (UNKNOWN, at);");
        match &grouped(automaton.starts.iter().copied())[..] {
            [(_, only)] => put!(self.out, "let mut state = {only};"),
            starts => {
                let from = if self.is_bytes {
                    ""
                } else {
                    "3 * usize::from(input.starts_with(\"\\u{feff}\".as_bytes()))"
                };
                put!(self.out, "let mut state = match input[{from}..at].last() {{");
                starts
                    .iter()
                    .for_each(|(class, to)| put!(self.out, "{} => {to},", optional(class)));
                self.out.line("};");
            }
        }
        for cycle in cycles.iter().rev() {
            let states = Vec::from_iter(cycle.iter().map(|node| node.index()));
            let is_loop = states.len() > 1
                || graph.contains_edge(cycle[0], cycle[0])
                    && !self.is_passed(automaton, states[0], is_risky(states[0]));
            let is_inside = format!("matches!(state, {})", join(&states, " | "));
            if is_loop {
                // The compiler would make no jump past the head of a `while`.
                self.out.lines(&[&format!("if {is_inside} {{"), "loop {"]);
            }
            for &at in &states {
                put!(self.out, "if state == {at} {{");
                match word(at) {
                    Some((word, to)) => {
                        put!(
                            self.out,
                            "if !input[at..].starts_with(b\"{}\") {{",
                            word.escape_ascii()
                        );
                        self.out.lines(&[
                            "return longest;",
                            "}",
                            &format!("at += {};", word.len()),
                        ]);
                        put!(self.out, "{};", self.goto(automaton, to));
                    }
                    None => self.state(automaton, at, is_risky(at)),
                }
                self.out.line("}");
            }
            if is_loop {
                self.out.lines(&[&format!("if !{is_inside} {{"), "break;", "}", "}", "}"]);
            }
        }
        self.out.lines(&["longest", "}", ""]);
    }

    /// Whether a call of `pass` stands for all edges from a state to itself.
    fn is_passed(&self, automaton: &Automaton, at: usize, is_risky: bool) -> bool {
        let state = &automaton.states[at];
        let is_whole = |&(first, last, to): &(u32, u32, usize)| {
            to != at || last < 0x80 || first <= 0x80 && last == char::MAX.into()
        };
        self.passes(state, is_risky) && state.edges.iter().all(is_whole)
    }

    fn passes(&self, state: &State, is_risky: bool) -> bool {
        !is_risky
            && !self.is_bytes
            && self.guard.is_none()
            && (state.matches.is_empty() || sure_match(state).is_some())
    }

    /// The token, if the scan ends with it in this state.
    fn last(&self, state: &State) -> Option<Token> {
        last_match(state).filter(|_| self.guard.is_none())
    }

    fn goto(&self, automaton: &Automaton, to: usize) -> String {
        match self.last(&automaton.states[to]) {
            Some(token) => format!("return ({}, at)", self.tokens.name(token)),
            None => format!("state = {to}"),
        }
    }

    fn state(&mut self, automaton: &Automaton, at: usize, is_risky: bool) {
        let (state, limit) = (&automaton.states[at], if self.is_bytes { 0x100 } else { 0x80 });
        let narrow = state
            .edges
            .iter()
            .filter(|edge| edge.0 < limit)
            .map(|&(first, last, to)| (first, last.min(limit - 1), to));
        let wide = state
            .edges
            .iter()
            .filter(|edge| edge.1 >= limit)
            .map(|&(first, last, to)| (first.max(limit), last, to));
        let (mut narrow, mut wide) = (grouped(narrow), grouped(wide));
        if is_risky {
            self.out.line("if trail.is_dead_end(state, at) {");
            self.out.lines(&["return longest;", "}"]);
        } else if self.passes(state, is_risky) {
            let own = narrow.extract_if(.., |(_, to)| *to == at).next().unwrap_or_default().0;
            let is_inside =
                wide.extract_if(.., |one| *one == (vec![(0x80, char::MAX.into())], at)).count()
                    == 0;
            let ranges = union((0..0x80).filter(|unit| {
                own.iter().any(|range| (range.0..=range.1).contains(unit)) == is_inside
            }));
            if !(is_inside && own.is_empty()) {
                let byte = |unit| bytes(&[(unit, unit)]);
                let ranges = join(
                    ranges
                        .iter()
                        .map(|&(first, last)| format!("({}, {})", byte(first), byte(last))),
                    ", ",
                );
                put!(self.out, "at = pass(input, at, {is_inside}, &[{ranges}]);");
            }
        }
        self.matches(state);
        if narrow.is_empty() && wide.is_empty() {
            return self.out.line("return longest;");
        }
        let mut edges = automaton.states.iter().flat_map(|state| &state.edges);
        let is_start = automaton.starts.iter().any(|start| start.2 == at);
        if self.has_first && is_start && edges.all(|edge| edge.2 != at) {
            self.out.lines(&["at += 1;", "match Some(first) {"]);
        } else {
            self.out.line("match next(input, &mut at) {");
        }
        for (class, to) in narrow {
            put!(self.out, "Some({}) => {},", bytes(&class), self.goto(automaton, to));
        }
        if !wide.is_empty() {
            self.out.line("Some(0x80..) => match rest_of_char(input, &mut at) {");
            for (class, to) in wide {
                put!(self.out, "{} => {},", self.characters(class), self.goto(automaton, to));
            }
            self.out.lines(&["_ => return longest,", "},"]);
        }
        self.out.lines(&["_ => return longest,", "}"]);
    }

    fn matches(&mut self, state: &State) {
        for (class, token) in grouped(state.matches.iter().copied()) {
            let ahead = sure_match(state)
                .is_none()
                .then(|| format!("matches!(input.get(at), {})", optional(&class)));
            let condition = join(ahead.iter().chain(&self.guard), " && ");
            let line = format!("longest = ({}, at);", self.tokens.name(token));
            if condition.is_empty() {
                self.out.line(&line);
            } else {
                self.out.lines(&[&format!("if {condition} {{"), &line, "}"]);
            }
        }
    }

    fn characters(&mut self, class: Class) -> String {
        if class.len() <= MAX_RANGES {
            return pattern(&class, |unit| format!("{unit:#X}"));
        }
        let next = self.tables.len();
        format!("wide if is_in(RANGES_{}, wide)", self.tables.entry(class).or_insert(next))
    }
}
