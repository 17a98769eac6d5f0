//! The plain reference: leftmost rewriting, straight from the definitions.
//!
//! The sentential forms, without the letters already derived, are the states of an automaton. It
//! is cut off at some size. What it shows is true; if it is `whole`, it shows everything.

use std::collections::{BTreeSet, HashMap};

use crate::random::{Random, Term};

const MAX_FORMS: usize = 600;
const MAX_SIZE: usize = 40;

type Words = BTreeSet<String>;
type States = BTreeSet<usize>;

enum Form {
    Done,
    Stuck,
    Read(char, usize),
    /// The macro, and the form after each of its rules.
    Rewrite(usize, Vec<usize>),
    CutOff,
}

pub(crate) struct Rewriting {
    forms: Vec<Form>,
    /// Whether each form is seen to derive a word.
    live: Vec<bool>,
    pub(crate) whole: bool,
}

fn substitute(terms: &[Term], args: &[Vec<Term>]) -> Vec<Term> {
    let each = terms.iter().flat_map(|term| match term {
        Term::Param(position) => args[*position].clone(),
        Term::Call(callee, inner) => {
            vec![Term::Call(*callee, inner.iter().map(|arg| substitute(arg, args)).collect())]
        }
        _ => vec![term.clone()],
    });
    each.collect()
}

fn size(terms: &[Term]) -> usize {
    let inner = |term: &Term| {
        if let Term::Call(_, args) = term { args.iter().map(|arg| size(arg)).sum() } else { 0 }
    };
    terms.iter().map(|term| 1 + inner(term)).sum()
}

impl Rewriting {
    pub(crate) fn new(grammar: &Random) -> Self {
        Self::by(|owner, args| {
            grammar.rules[owner].iter().map(|body| substitute(body, args)).collect()
        })
    }

    /// `rewrite` tells what each rule makes of a call.
    pub(crate) fn by(rewrite: impl Fn(usize, &[Vec<Term>]) -> Vec<Vec<Term>>) -> Self {
        let mut queue = vec![vec![Term::Call(0, vec![])]];
        let mut ids = HashMap::from([(queue[0].clone(), 0)]);
        let mut forms = Vec::new();
        while let Some(terms) = queue.get(forms.len()).cloned() {
            let mut id = |next: Vec<Term>| {
                *ids.entry(next).or_insert_with_key(|next| {
                    queue.push(next.clone());
                    queue.len() - 1
                })
            };
            forms.push(match terms.split_first() {
                None => Form::Done,
                _ if terms.contains(&Term::Fail) => Form::Stuck,
                _ if forms.len() > MAX_FORMS || size(&terms) > MAX_SIZE => Form::CutOff,
                Some((Term::Letter(letter), rest)) => Form::Read(*letter, id(rest.to_vec())),
                Some((Term::Call(owner, args), rest)) => {
                    let next =
                        rewrite(*owner, args).into_iter().map(|body| id([&body, rest].concat()));
                    Form::Rewrite(*owner, next.collect())
                }
                Some(_) => unreachable!("a form has no parameters"),
            });
        }
        let whole = !forms.iter().any(|form| matches!(form, Form::CutOff));
        let mut rewriting = Self { forms, live: Vec::new(), whole };
        rewriting.live = rewriting.first(0).iter().map(|words| !words.is_empty()).collect();
        rewriting
    }

    /// First_k of each form.
    fn first(&self, k: usize) -> Vec<Words> {
        let mut first = vec![Words::new(); self.forms.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (id, form) in self.forms.iter().enumerate().rev() {
                let words: Words = match form {
                    Form::Done => [String::new()].into(),
                    Form::Stuck | Form::CutOff => [].into(),
                    Form::Read(letter, next) => first[*next]
                        .iter()
                        .map(|word| format!("{letter}{word}").chars().take(k).collect())
                        .collect(),
                    Form::Rewrite(_, next) => {
                        next.iter().flat_map(|&next| first[next].clone()).collect()
                    }
                };
                changed |= words != std::mem::replace(&mut first[id], words.clone());
            }
        }
        first
    }

    /// For each form that starts with a call: its macro, and the lookaheads of each rule there.
    pub(crate) fn choices(&self, k: usize) -> Vec<(usize, Vec<Words>)> {
        let first = self.first(k);
        let choices = self.forms.iter().filter_map(|form| match form {
            Form::Rewrite(owner, next) => {
                Some((*owner, next.iter().map(|&next| first[next].clone()).collect()))
            }
            _ => None,
        });
        choices.collect()
    }

    /// The forms that are left after `word` is derived from one of `from`.
    fn after(&self, from: States, word: &str) -> States {
        let mut states = self.close(from);
        for letter in word.chars() {
            let read = states.iter().filter_map(|&id| match self.forms[id] {
                Form::Read(wanted, next) if wanted == letter => Some(next),
                Form::CutOff => Some(id),
                _ => None,
            });
            states = self.close(read.collect());
        }
        states
    }

    fn close(&self, mut states: States) -> States {
        let mut pending = Vec::from_iter(states.clone());
        while let Some(id) = pending.pop() {
            if let Form::Rewrite(_, next) = &self.forms[id] {
                pending.extend(next.iter().filter(|&&next| states.insert(next)));
            }
        }
        states
    }

    /// True if one of the states is `good`, false if none can be, and `None` if that is not seen.
    fn verdict(&self, states: &States, good: impl Fn(usize) -> bool) -> Option<bool> {
        let cut_off = states.iter().any(|&id| matches!(self.forms[id], Form::CutOff));
        Some(states.iter().any(|&id| good(id))).filter(|&yes| yes || !cut_off)
    }

    fn ends(&self, states: &States) -> Option<bool> {
        self.verdict(states, |id| matches!(self.forms[id], Form::Done))
    }

    pub(crate) fn derives(&self, word: &str) -> Option<bool> {
        self.ends(&self.after([0].into(), word))
    }

    /// Whether some sentence starts with `word`.
    pub(crate) fn starts(&self, word: &str) -> Option<bool> {
        let states = self.after([0].into(), word);
        self.verdict(&states, |id| self.live[id])
            .filter(|&yes| yes || self.whole || states.is_empty())
    }

    /// Whether, in one form after `before`, each rule of `owner` derives the word beside it.
    pub(crate) fn shows(
        &self,
        before: &str,
        owner: usize,
        uses: &[(usize, String)],
    ) -> Option<bool> {
        let states = self.after([0].into(), before);
        let each = |id: usize| match &self.forms[id] {
            Form::Rewrite(of, next) if *of == owner => uses
                .iter()
                .map(|(rule, after)| self.ends(&self.after([next[*rule]].into(), after)))
                .collect(),
            _ => vec![Some(false)],
        };
        let unsure = states.iter().any(|&id| each(id).contains(&None));
        self.verdict(&states, |id| each(id).iter().all(|&one| one == Some(true)))
            .filter(|&yes| yes || !unsure)
    }

    /// Panics if the parser's answer, or its account of a rejection, is seen to be wrong. Returns
    /// whether it accepts.
    pub(crate) fn agrees(&self, parser: &macrogram::Parser, word: &str) -> bool {
        let Some(why) = crate::rejection(parser.parse(word)) else {
            assert_ne!(self.derives(word), Some(false), "{word}");
            return true;
        };
        let (read, rest) = word.split_at(why.location().column - 1);
        assert_eq!(why.found(), rest.get(..1));
        assert_ne!(self.derives(read), Some(!why.could_end()), "{word}");
        for letter in crate::random::LETTERS {
            let expected = crate::spell(why.expected()).contains(letter);
            assert_ne!(self.starts(&format!("{read}{letter}")), Some(!expected), "{word}");
            assert!(!(expected && rest.starts_with(letter)), "{word}");
        }
        assert!(!(why.could_end() && rest.is_empty()), "{word}");
        assert!(read.is_empty() || why.could_end() || !why.expected().is_empty(), "{word}");
        false
    }

    /// A path through live forms, as the choices in `dice` direct. It may stop short of a sentence.
    pub(crate) fn wander(&self, dice: &[u8]) -> String {
        let (mut id, mut word, mut dice) = (0, String::new(), dice.iter());
        loop {
            id = match &self.forms[id] {
                Form::Read(letter, next) => {
                    word.push(*letter);
                    *next
                }
                Form::Rewrite(_, next) if self.live[id] && dice.len() > 0 => {
                    let live = Vec::from_iter(next.iter().filter(|&&next| self.live[next]));
                    *live[usize::from(*dice.next().unwrap()) % live.len()]
                }
                _ => return word,
            };
        }
    }
}

/// All words over the letters up to this length, shortest first.
pub(crate) fn all_words(length: usize) -> Vec<String> {
    words_over(&String::from_iter(crate::random::LETTERS), length)
}

pub(crate) fn words_over(letters: &str, length: usize) -> Vec<String> {
    let mut words = vec![String::new()];
    for id in 0..(0..length).fold(0, |shorter, _| 1 + shorter * letters.chars().count()) {
        let word = words[id].clone();
        words.extend(letters.chars().map(|letter| format!("{word}{letter}")));
    }
    words
}

type Lookaheads = Vec<BTreeSet<String>>;

/// For each macro, the lookaheads of its rules over all forms.
pub(crate) fn merged(
    rule_counts: impl Iterator<Item = usize>,
    choices: &[(usize, Lookaheads)],
) -> Vec<(usize, Lookaheads)> {
    let mut all = Vec::from_iter(rule_counts.map(|count| vec![BTreeSet::new(); count]).enumerate());
    for (owner, rules) in choices {
        all[*owner].1.iter_mut().zip(rules).for_each(|(all, more)| all.extend(more.clone()));
    }
    all
}

/// Each macro's name with the numbers of two rules that share a lookahead.
pub(crate) fn pairs(choices: &[(usize, Lookaheads)]) -> BTreeSet<(String, [usize; 2])> {
    let mut pairs = BTreeSet::new();
    for (owner, rules) in choices {
        for (one, other) in
            (0..rules.len()).flat_map(|other| (0..other).map(move |one| (one, other)))
        {
            if !rules[one].is_disjoint(&rules[other]) {
                pairs.insert((format!("M{owner}"), [one + 1, other + 1]));
            }
        }
    }
    pairs
}

/// Rewriting sees a part of the truth, or all of it.
#[track_caller]
pub(crate) fn assert_covers<T: Ord + std::fmt::Debug>(
    ours: &BTreeSet<T>,
    seen: &BTreeSet<T>,
    whole: bool,
) {
    assert!(if whole { ours == seen } else { ours.is_superset(seen) }, "{ours:?} against {seen:?}");
}
