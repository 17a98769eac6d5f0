//! Grammars of any size.

use fastrand::Rng;

use crate::limits::{Limit, MAX_FILE_BYTES};
use crate::wording::join;
use crate::{Error, Grammar};

/// A family of grammars with one size.
///
/// ```
/// use macrogram::Family;
///
/// assert_eq!(Family::Lookahead.text(2, 0)?, "S -> P(K) ;\nP(x) -> x 'a' | x 'b' ;\nK -> 'a' | 'b' ;\n");
/// assert_eq!(Family::Lookahead.grammar(3, 0)?.check()?.k(), 3);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Its arguments count in binary, with so many bits. A conflict shows only after the last of
    /// the 2^size instances.
    Counter,
    /// So many items, each at most once, in any order. It is MLL(1), and has 2^size instances.
    Permutation,
    /// Its least k is the size.
    Lookahead,
    /// aⁿ b₁ⁿ b₂ⁿ …, with one parameter for each b. It is MLL(1).
    Rank,
    /// A random deterministic pushdown automaton with so many states.
    Pushdown,
    /// A random grammar with so many macros besides the start, each of rank 2 or less.
    Random,
}

impl Family {
    /// Whether the seed matters.
    pub fn is_random(self) -> bool {
        matches!(self, Self::Pushdown | Self::Random)
    }

    /// The text of one member, which for [`Family::Pushdown`] is that of a `.pda` file. A size of 0
    /// counts as 1.
    ///
    /// # Errors
    /// [`Error::Limit`] if that would be far too large for a grammar file.
    pub fn text(self, size: usize, seed: u64) -> Result<String, Error> {
        let is_quadratic = matches!(self, Self::Counter | Self::Permutation);
        if size.saturating_mul(if is_quadratic { size } else { 8 }) > MAX_FILE_BYTES / 4 {
            return Err(Limit::FileSize.into());
        }
        let (size, rng) = (size.max(1), &mut Rng::with_seed(seed));
        Ok(match self {
            Self::Counter => counter(size),
            Self::Permutation => permutation(size),
            Self::Lookahead => format!(
                "S -> P({}) ;\nP(x) -> x 'a' | x 'b' ;\nK -> 'a' | 'b' ;\n",
                vec!["K"; size - 1].join(" ")
            ),
            Self::Rank => rank(size),
            Self::Pushdown => pushdown(size, rng),
            Self::Random => random(size, rng),
        })
    }

    /// The grammar of [that text](Self::text).
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn grammar(self, size: usize, seed: u64) -> Result<Grammar, Error> {
        Grammar::from_text(
            if self == Self::Pushdown { "family.pda" } else { "family.mg" },
            &self.text(size, seed)?,
        )
    }
}

fn list(count: usize, item: impl FnMut(usize) -> String) -> String {
    join((0..count).map(item), ", ")
}

/// Of the two parameters for a bit, the one for its value is the empty word, and the other fails.
fn counter(bits: usize) -> String {
    const ZERO: &str = "%fail, %empty";
    let (pair, ones) = (
        |bit| format!("one{bit}, zero{bit}"),
        |count| join((0..count).map(|bit| format!("one{bit} ")), ""),
    );
    let carry = |to: usize| {
        let args = list(bits, |bit| {
            if bit > to {
                pair(bit)
            } else if bit == to {
                "%empty, %fail".to_owned()
            } else {
                ZERO.to_owned()
            }
        });
        format!("   | {}zero{to} Count({args})\n", ones(to))
    };
    let (start, rules) = (list(bits, |_| ZERO.to_owned()), join((0..bits).map(carry), ""));
    format!(
        "S -> 'a' | 'a' Count({start}) ;\nCount({})\n  -> {}\n{rules}",
        list(bits, pair),
        ones(bits).trim_end()
    )
}

fn permutation(items: usize) -> String {
    let without = |used: usize| {
        list(items, |at| if at == used { "%fail".to_owned() } else { format!("x{at}") })
    };
    let rules = join((0..items).map(|used| format!("   | x{used} Any({})\n", without(used))), "");
    format!(
        "S -> Any({}) ';' ;\nAny({})\n  -> %empty\n{rules}",
        list(items, |at| format!("'k{at}'")),
        without(items)
    )
}

fn rank(rank: usize) -> String {
    let (params, grown) =
        (list(rank, |at| format!("x{at}")), list(rank, |at| format!("x{at} 'b{at}'")));
    format!(
        "S -> Owe({}) ;\nOwe({params}) -> 'a' Owe({grown}) | {} ;\n",
        list(rank, |_| "%empty".to_owned()),
        params.replace(',', "")
    )
}

/// The same on every platform, unlike a random `usize`.
fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

fn pushdown(states: usize, rng: &mut Rng) -> String {
    let finals = join(
        (0..states)
            .filter(|&state| state + 1 == states || rng.u8(..4) == 0)
            .map(|state| format!("q{state}")),
        " ",
    );
    let mut text = format!("%start q0 Z\n%accept {finals}\n");
    for (state, top) in (0..states).flat_map(|state| ["Z", "A", "B"].map(|top| (state, top))) {
        for read in if rng.u8(..5) == 0 { &["%empty"][..] } else { &["'a'", "'b'"] } {
            let push = ["", " A", " B", " A A", " A B", " B A"][below(rng, 6)];
            text += &format!(
                "q{state} {read} {top} -> q{}{push}{} ;\n",
                below(rng, states),
                if top == "Z" { " Z" } else { "" }
            );
        }
    }
    text
}

fn random(macros: usize, rng: &mut Rng) -> String {
    const LETTERS: [&str; 4] = ["'a'", "'b'", "'c'", "'d'"];
    fn call(callee: usize, arity: usize, ranks: &[usize], depth: usize, rng: &mut Rng) -> String {
        let args = list(ranks[callee], |_| terms(arity, ranks, depth, rng));
        if args.is_empty() { format!("M{callee}") } else { format!("M{callee}({args})") }
    }
    fn terms(arity: usize, ranks: &[usize], depth: usize, rng: &mut Rng) -> String {
        let terms = (0..1 + below(rng, 2)).map(|_| match below(rng, 3) {
            0 if arity > 0 => format!("x{}", below(rng, arity)),
            1 if depth > 0 => call(below(rng, ranks.len()), arity, ranks, depth - 1, rng),
            _ => LETTERS[below(rng, LETTERS.len())].to_owned(),
        });
        join(terms, " ")
    }
    let ranks: Vec<usize> = (0..macros).map(|_| below(rng, 3)).collect();
    let mut text = format!("S -> {} ;\n", call(0, 0, &ranks, 1, rng));
    // Each macro calls the next, so that all are reached, and has a rule that calls none.
    for (id, &arity) in ranks.iter().enumerate() {
        let head = if arity == 0 {
            String::new()
        } else {
            format!("({})", list(arity, |at| format!("x{at}")))
        };
        let (next, letter) =
            (call((id + 1) % macros, arity, &ranks, 1, rng), below(rng, LETTERS.len()));
        let [one, other] = [letter, (letter + 1) % LETTERS.len()].map(|at| LETTERS[at]);
        text += &format!(
            "M{id}{head} -> {one} {next} | {other} {} | {} ;\n",
            terms(arity, &ranks, 2, rng),
            terms(arity, &ranks, 0, rng)
        );
    }
    text
}
