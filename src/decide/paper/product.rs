//! Lemma 2: the product of a grammar and a finite automaton.

use smallvec::{SmallVec, smallvec};

use super::standard::{Body, Function, Letter, Rules, Standard};
use crate::grammar::Token;

/// The automaton for plain letters, then a word in barred letters, then, if that word has all k
/// letters, any barred ones. Its state counts the letters of the word that it has read.
pub(super) struct Lookahead {
    word: Vec<Token>,
    is_open: bool,
}

impl Lookahead {
    pub(super) fn new(word: Vec<Token>, k: usize) -> Self {
        Self { is_open: word.len() == k, word }
    }

    fn step(&self, state: usize, letter: Letter) -> Option<usize> {
        match self.word.get(state) {
            _ if !letter.barred => (state == 0).then_some(state),
            Some(&wanted) => (wanted == letter.token).then_some(state + 1),
            None => self.is_open.then_some(state),
        }
    }
}

/// Each function and each parameter has a copy for each pair of states, which derives those of its
/// words that lead from the one to the other. Rules are made when they are asked for.
pub(super) struct Product<'a> {
    grammar: &'a Standard,
    automaton: &'a Lookahead,
    states: usize,
}

/// A grammar for the sentences of `grammar` that `automaton` accepts.
pub(super) fn intersect<'a>(grammar: &'a Standard, automaton: &'a Lookahead) -> Product<'a> {
    Product { grammar, automaton, states: automaton.word.len() + 1 }
}

impl Product<'_> {
    fn copy(&self, of: usize, from: usize, to: usize) -> usize {
        (of * self.states + from) * self.states + to
    }

    /// Each way to split the path between two states among `params`. No path leads backward.
    fn splits(&self, params: &[usize], from: usize, to: usize) -> Vec<SmallVec<[usize; 2]>> {
        let mut paths = vec![(smallvec![], from)];
        for &param in params {
            let longer = |(copies, at): &(SmallVec<[usize; 2]>, usize), next| {
                (copies.iter().copied().chain([self.copy(param, *at, next)]).collect(), next)
            };
            paths = paths
                .iter()
                .flat_map(|path| (path.1..=to).map(move |next| longer(path, next)))
                .collect();
        }
        paths.into_iter().filter(|&(_, end)| end == to).map(|(copies, _)| copies).collect()
    }
}

impl Rules for Product<'_> {
    fn start(&self) -> Function {
        self.copy(self.grammar.start, 0, self.states - 1)
    }

    fn of(&self, copy: Function) -> impl Iterator<Item = Body> {
        let pairs = self.states * self.states;
        let (function, from, to) = (copy / pairs, copy % pairs / self.states, copy % self.states);
        self.grammar.rules[function].iter().flat_map(move |body| match body {
            Body::Apply(callee, args) => {
                let args = args.iter().flat_map(|arg| arg * pairs..(arg + 1) * pairs);
                vec![Body::Apply(self.copy(*callee, from, to), args.collect())]
            }
            Body::Params(params) => {
                self.splits(params, from, to).into_iter().map(Body::Params).collect()
            }
            Body::Letter(letter) if self.automaton.step(from, *letter) == Some(to) => {
                vec![body.clone()]
            }
            Body::Letter(_) => Vec::new(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::super::marked::mark;
    use super::super::standard::tests::{standard, words};
    use super::*;

    #[test]
    fn the_product_keeps_the_words_that_the_automaton_accepts() {
        let marked = mark(&standard("S -> D(A) ; A -> 'a' | 'b' ; D(x) -> x x"), 1, 1);
        let kept = |word: &[usize], k| {
            let automaton = Lookahead::new(word.iter().copied().map(Token::new).collect(), k);
            words(&intersect(&marked, &automaton), 12).join(" ")
        };
        assert_eq!(kept(&[2], 1), "BA BB aB bB");
        assert_eq!(kept(&[2], 2), "aB bB");
        assert_eq!(kept(&[2, 1], 2), "BA");
        assert_eq!(kept(&[1], 1) + &kept(&[], 1), "");
    }
}
