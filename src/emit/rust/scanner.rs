//! The scanner as code. Each state is a block, in an order in which most edges lead forward, so
//! that the compiler makes them plain jumps.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, DfsPostOrder, Walker};

use super::lines::{Lines, put};
use super::tokens::Tokens;
use crate::grammar::Token;
use crate::lex::{Automaton, Scanner, State, merged};
use crate::limits::{Limit, Meter};
use crate::wording::join;

/// A class with more ranges is looked up in a table.
const MAX_RANGES: usize = 6;
/// So many bytes in a row are compared at once.
const MAX_WORD: usize = 32;

type Class = Vec<(u32, u32)>;

struct Writer<'a> {
    tokens: &'a Tokens<'a>,
    is_bytes: bool,
    out: &'a mut Lines,
    tables: BTreeMap<Class, usize>,
    /// The condition under which a match counts.
    guard: Option<String>,
}

/// With which bytes tokens start. Only speed depends on that.
pub(super) struct Hints {
    firsts: Vec<(Token, Class)>,
    /// The size of the scanner.
    pub(super) lines: usize,
}

impl Hints {
    fn new(automaton: &Automaton, lines: usize) -> Self {
        let states = &automaton.states;
        let graph = graph(
            states.len(),
            (0..states.len())
                .flat_map(|from| states[from].edges.iter().map(move |edge| (from, edge.2))),
        );
        let edges = states[automaton.starts[0].2].edges.iter().filter(|edge| edge.0 < 0x80);
        let firsts = grouped(edges.map(|&(first, last, to)| (first, last.min(0xFF), to)))
            .into_iter()
            .flat_map(|(class, to)| {
                let reached = Dfs::new(&graph, NodeIndex::new(to)).iter(&graph);
                reached
                    .flat_map(|node| &states[node.index()].matches)
                    .map(move |one| (one.2, class.clone()))
            });
        Self { firsts: firsts.collect(), lines }
    }

    /// A closure that tells whether a byte may start one of the ascending `tokens`.
    pub(super) fn test(&self, tokens: &[Token]) -> String {
        let firsts = self.firsts.iter().filter(|(token, _)| tokens.binary_search(token).is_ok());
        let class =
            union(firsts.flat_map(|(_, class)| class).flat_map(|&(first, last)| first..=last));
        match class[..] {
            [_] | [_, _] | [_, _, _] => format!("|byte| matches!(byte, {})", bytes(&class)),
            _ => "|_| true".to_owned(),
        }
    }
}

fn union(units: impl Iterator<Item = u32>) -> Class {
    let ranges = merged(BTreeSet::from_iter(units).into_iter().map(|unit| (unit, unit, ())));
    ranges.into_iter().map(|(first, last, ())| (first, last)).collect()
}

/// The bytes of ASCII that are dropped, whatever follows them.
fn blanks(automaton: &Automaton, dropped: Token) -> Vec<u8> {
    let [(_, _, start)] = automaton.starts[..] else { return Vec::new() };
    let edges = &automaton.states[start].edges;
    let is_blank = |to: usize| {
        let state = &automaton.states[to];
        sure_match(state) == Some(dropped)
            && state.edges.iter().all(|edge| edge.2 == to && edges.contains(edge))
    };
    let units = edges
        .iter()
        .filter(|edge| is_blank(edge.2))
        .flat_map(|&(first, last, _)| first..=last.min(0x7F));
    units.map(|unit| unit as u8).collect()
}

/// Writes the function `longest`. True if it needs a memory of dead ends.
pub(super) fn write(
    scanner: &Scanner,
    tokens: &Tokens<'_>,
    out: &mut Lines,
    meter: &mut Meter,
) -> Result<(bool, Hints), Limit> {
    let (main, guards) = scanner.compact(meter)?;
    let mut writer = Writer {
        tokens,
        is_bytes: scanner.grammar.is_bytes(),
        out,
        tables: BTreeMap::new(),
        guard: None,
    };
    let risky = dead_ends(&main);
    let has_memory = risky.contains(&true);
    let (memory, passed) = if has_memory { (", trail: &mut Trail", ", trail") } else { ("", "") };
    let blanks = if guards.is_empty() { blanks(&main, tokens.dropped()) } else { Vec::new() };
    let mut starts = [&main]
        .into_iter()
        .chain(guards.iter().map(|guard| &guard.body))
        .flat_map(|one| one.starts.iter().map(|start| &one.states[start.2]));
    put!(writer.out, "const BLANKS: &[u8] = b\"{}\";", blanks.escape_ascii());
    put!(
        writer.out,
        "const MATCHES_EMPTY: bool = {};",
        starts.any(|state| !state.matches.is_empty())
    );
    writer.out.lines(&["", "/// The longest token at a place, and its end."]);
    writer.out.line("#[cfg_attr(not(debug_assertions), inline(always))]");
    if !guards.is_empty() {
        put!(writer.out, "fn longest(input: &[u8], at: usize{memory}) -> (Token, usize) {{");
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
        put!(writer.out, "[{all}].into_iter().fold(unguarded(input, at{passed}), better)");
        writer.out.line("}");
    }
    let name = if guards.is_empty() { "longest" } else { "unguarded" };
    writer.function(&format!("{name}(input: &[u8], mut at: usize{memory})"), &main, &risky);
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
    Ok((has_memory, Hints::new(&main, out.text.lines().count())))
}

/// The token that ends in a state, whatever follows.
fn sure_match(state: &State) -> Option<Token> {
    if let [(0, 256, token)] = state.matches[..] { Some(token) } else { None }
}

fn graph(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph =
        DiGraph::from_edges(edges.map(|(from, to)| (NodeIndex::new(from), NodeIndex::new(to))));
    (graph.node_count()..count).for_each(|_| _ = graph.add_node(()));
    graph
}

/// The states in which a scan can go on for any length after a match, and then fail.
fn dead_ends(automaton: &Automaton) -> Vec<bool> {
    let (states, root) = (&automaton.states, automaton.states.len());
    let edges = |from: usize| states[from].edges.iter().map(move |edge| (from, edge.2));
    let unsure = (0..root).flat_map(edges).filter(|&(_, to)| sure_match(&states[to]).is_none());
    let matched = (0..root).filter(|&at| !states[at].matches.is_empty()).map(|at| (root, at));
    let (graph, mut risky) = (graph(root + 1, unsure.chain(matched)), vec![false; root + 1]);
    Dfs::new(&graph, NodeIndex::new(root)).iter(&graph).for_each(|node| risky[node.index()] = true);
    for cycle in kosaraju_scc(&graph).into_iter().filter(|cycle| cycle.len() == 1) {
        risky[cycle[0].index()] &= graph.contains_edge(cycle[0], cycle[0]);
    }
    risky
}

/// The bytes that have to follow a state before there is a choice, and the state after them.
fn word(automaton: &Automaton, mut at: usize) -> (Vec<u8>, usize) {
    let mut word = Vec::new();
    while let State { matches, edges } = &automaton.states[at]
        && let [(first @ ..0x80, last, to)] = edges[..]
        && first == last
        && matches.is_empty()
        && word.len() < MAX_WORD
    {
        word.push(first as u8);
        at = to;
    }
    (word, at)
}

/// The ranges for each value, in the order of their first.
fn grouped<T: Ord + Copy>(ranges: impl Iterator<Item = (u32, u32, T)>) -> Vec<(Class, T)> {
    let mut groups = BTreeMap::<T, Class>::new();
    ranges.for_each(|(first, last, value)| groups.entry(value).or_default().push((first, last)));
    let mut groups = Vec::from_iter(groups.into_iter().map(|(value, class)| (class, value)));
    groups.sort();
    groups
}

fn pattern(class: &[(u32, u32)], unit: impl Fn(u32) -> String) -> String {
    let range = |&(first, last): &(u32, u32)| {
        if first == last { unit(first) } else { format!("{}..={}", unit(first), unit(last)) }
    };
    join(class.iter().map(range), " | ")
}

fn bytes(class: &[(u32, u32)]) -> String {
    pattern(class, |unit| match unit as u8 {
        b'"' => "b'\"'".to_owned(),
        byte @ (b' '..=b'~' | b'\t' | b'\n' | b'\r') => format!("b'{}'", byte.escape_ascii()),
        byte => format!("{byte:#04X}"),
    })
}

/// A pattern for an `Option<&u8>`, where 256 stands for none.
fn optional(class: &[(u32, u32)]) -> String {
    let some = Vec::from_iter(
        class.iter().filter(|range| range.0 < 256).map(|&(first, last)| (first, last.min(255))),
    );
    let none = class.last().is_some_and(|range| range.1 == 256).then(|| "None".to_owned());
    join(
        (!some.is_empty()).then(|| format!("Some({})", bytes(&some))).into_iter().chain(none),
        " | ",
    )
}

impl Writer<'_> {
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
                self.out.line("let mut state = match input[..at].last() {");
                starts
                    .iter()
                    .for_each(|(class, to)| put!(self.out, "{} => {to},", optional(class)));
                self.out.line("};");
            }
        }
        for cycle in cycles.iter().rev() {
            let states = Vec::from_iter(cycle.iter().map(|node| node.index()));
            if let [_, _, ..] = states[..] {
                put!(self.out, "while matches!(state, {}) {{", join(&states, " | "));
            }
            for &at in &states {
                let test = if states.len() == 1
                    && graph.contains_edge(cycle[0], cycle[0])
                    && !self.is_passed(automaton, at, is_risky(at))
                {
                    "while"
                } else {
                    "if"
                };
                put!(self.out, "{test} state == {at} {{");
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
            self.out.lines(if states.len() > 1 { &["}"] } else { &[] });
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
        sure_match(state).filter(|_| state.edges.is_empty() && self.guard.is_none())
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
        self.out.line("match next(input, &mut at) {");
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
