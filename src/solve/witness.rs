//! The domain of short sentences that show a conflict.
//!
//! It asks for one place in a derivation where each of two rules can be applied, and be followed
//! by a given lookahead. The lookahead is an automaton whose state counts the tokens matched so
//! far, and a value lists the [`Fact`]s that hold of a language. Those are exact, and they alone
//! key an instance. With each fact goes the shortest text found for it, in which a hole stands for
//! the text of an argument.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Depth, Domain};
use crate::grammar::{MacroId, TermId, Token};
use crate::limits::{Limit, Meter};

/// Texts with more tokens than this are too long to print, and are dropped.
const MAX_LENGTH: usize = 10_000;
/// How many of the calls around the choice are remembered.
const MAX_CALLS: usize = 4;

/// The work on one fact, in steps.
const FACT: usize = 3;

/// How much of the lookahead is matched.
type State = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fact {
    /// Some word leads from one state to the other.
    Word(State, State),
    /// Some derivation reaches the choice. From there on, the first rule can lead to one state,
    /// and the second to the other.
    Choice(State, State),
}

/// The parts of a [`Text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    /// What comes before the choice.
    Before,
    /// What comes after the lookahead: in a word, or with the first rule.
    Tail,
    /// The same with the second rule.
    OtherTail,
    /// The calls around the choice, innermost first.
    Calls,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Symbol {
    Token(Token),
    Call(TermId),
    /// One part of the text for one fact of an argument.
    Hole(u32, Fact, Part),
}

impl Symbol {
    fn token(&self) -> Option<Token> {
        if let Self::Token(token) = *self { Some(token) } else { None }
    }
}

type Symbols = Rc<[Symbol]>;

/// Symbols for each [`Part`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text([Symbols; 4]);

impl Text {
    fn part(&self, part: Part) -> &Symbols {
        &self.0[part as usize]
    }

    fn tail(tail: Symbols) -> Self {
        Self([Rc::default(), tail, Rc::default(), Rc::default()])
    }

    fn length(&self) -> usize {
        self.0[..Part::Calls as usize].iter().map(|part| part.len()).sum()
    }
}

fn join(left: &Symbols, right: &Symbols) -> Symbols {
    match (left.is_empty(), right.is_empty()) {
        (true, _) => Rc::clone(right),
        (_, true) => Rc::clone(left),
        _ => left.iter().chain(right.iter()).copied().collect(),
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Facts(BTreeMap<Fact, Text>);

impl Facts {
    /// With [`Witnesses::words`], the short word of a closed term. Empty if there is none.
    pub(crate) fn word(&self) -> impl Iterator<Item = Token> {
        self.words_from(0).flat_map(|(_, word)| word.iter()).filter_map(Symbol::token)
    }

    pub(crate) fn word_length(&self) -> usize {
        self.words_from(0).map(|(_, word)| word.len()).sum()
    }

    /// Adds a fact, unless it is known with a text that is no longer than `length`.
    fn offer(&mut self, fact: Fact, length: usize, text: impl FnOnce() -> Text) {
        if length <= MAX_LENGTH && self.0.get(&fact).is_none_or(|known| length < known.length()) {
            self.0.insert(fact, text());
        }
    }

    /// The states that a word leads to from `from`, each with the word's tail.
    fn words_from(&self, from: State) -> impl Iterator<Item = (State, &Symbols)> {
        let words = self.0.range(Fact::Word(from, 0)..=Fact::Word(from, State::MAX));
        words.map(|(&(Fact::Word(_, to) | Fact::Choice(_, to)), text)| (to, text.part(Part::Tail)))
    }

    fn bytes(&self) -> usize {
        self.0
            .values()
            .map(|text| size_of::<(Fact, Text)>() + text.length() * size_of::<Symbol>())
            .sum()
    }
}

/// Two sentences that are the same up to a choice.
#[derive(Clone)]
pub(crate) struct Sentences {
    pub(crate) before: Vec<Token>,
    /// With each rule. Both start with the lookahead.
    pub(crate) after: [Vec<Token>; 2],
    /// The calls around the choice, innermost first.
    pub(crate) calls: Vec<TermId>,
}

#[derive(Clone)]
pub(crate) struct Witnesses {
    /// `None` if only words are wanted.
    owner: Option<MacroId>,
    /// Positions among the rules of `owner`. With the same one twice, the sentences are equal.
    rules: [usize; 2],
    lookahead: Vec<Token>,
    /// The state in which the lookahead is matched.
    goal: State,
    /// The state that takes any word: the goal, unless the lookahead ends the input.
    free: State,
    empty: Rc<Facts>,
    fail: Rc<Facts>,
    is_hasty: bool,
}

/// What an instance knows of an argument.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Known {
    Fail,
    Empty,
    /// Each fact, and whether its text is empty, which spares a hole.
    Facts(Rc<[(Fact, bool)]>),
}

impl Witnesses {
    /// A `lookahead` that ends the input has [`Token::END`] last.
    pub(crate) fn new(owner: MacroId, rules: [usize; 2], lookahead: &[Token]) -> Self {
        let state = |word: &[Token]| State::try_from(word.len()).expect("k is within its limit");
        let free = state(lookahead);
        let lookahead = lookahead.strip_suffix(&[Token::END]).unwrap_or(lookahead).to_vec();
        let stays = (0..=free).map(|state| (Fact::Word(state, state), Text::default()));
        let empty = Rc::new(Facts(stays.collect()));
        Self {
            owner: Some(owner),
            rules,
            goal: state(&lookahead),
            free,
            lookahead,
            empty,
            fail: Rc::default(),
            is_hasty: false,
        }
    }

    /// Looks for no choice, only for a short word of each language. See [`Facts::word`].
    pub(crate) fn words() -> Self {
        Self { owner: None, ..Self::new(MacroId::new(0), [0; 2], &[]) }
    }

    /// Like [`Witnesses::words`], but takes the first rule that has a word. That visits few
    /// instances, and finds longer words.
    pub(crate) fn any_words() -> Self {
        Self { is_hasty: true, ..Self::words() }
    }

    /// The sentences, from the value of the start.
    pub(crate) fn sentences(&self, start: &Facts) -> Option<Sentences> {
        let text = start.0.get(&Fact::Choice(self.goal, self.goal))?;
        let tokens = |part| text.part(part).iter().filter_map(Symbol::token);
        let calls = text.part(Part::Calls).iter();
        Some(Sentences {
            before: tokens(Part::Before).collect(),
            after: [Part::Tail, Part::OtherTail]
                .map(|part| self.lookahead.iter().copied().chain(tokens(part)).collect()),
            calls: calls
                .filter_map(
                    |&symbol| if let Symbol::Call(call) = symbol { Some(call) } else { None },
                )
                .collect(),
        })
    }

    /// Offers the choice in `text` with each pair of words from `next` after it.
    fn extend_choice(&self, facts: &mut Facts, from: [State; 2], text: &Text, next: [&Facts; 2]) {
        let [before, tail, other_tail, calls] = &text.0;
        for (to, word) in next[0].words_from(from[0]) {
            for (other_to, other_word) in next[1].words_from(from[1]) {
                if self.rules[0] != self.rules[1] || to == other_to {
                    facts.offer(
                        Fact::Choice(to, other_to),
                        text.length() + word.len() + other_word.len(),
                        || {
                            Text([
                                before.clone(),
                                join(tail, word),
                                join(other_tail, other_word),
                                calls.clone(),
                            ])
                        },
                    );
                }
            }
        }
    }
}

impl Domain for Witnesses {
    type Value = Rc<Facts>;
    type Key = Known;

    fn fail(&self) -> Rc<Facts> {
        Rc::clone(&self.fail)
    }

    fn empty(&self) -> Rc<Facts> {
        Rc::clone(&self.empty)
    }

    fn is_fail(&self, facts: &Rc<Facts>) -> bool {
        facts.0.is_empty()
    }

    fn terminal(&mut self, token: Token, _: &mut Meter) -> Result<Rc<Facts>, Limit> {
        let matches = (0..).zip(&self.lookahead).filter(|&(_, &wanted)| wanted == token);
        let steps = matches.map(|(state, _)| (Fact::Word(state, state + 1), Text::default()));
        let free = (Fact::Word(self.free, self.free), Text::tail([Symbol::Token(token)].into()));
        Ok(Rc::new(Facts(steps.chain([free]).collect())))
    }

    fn concat(
        &mut self,
        left: &Rc<Facts>,
        right: &Rc<Facts>,
        _: Depth,
        meter: &mut Meter,
    ) -> Result<Rc<Facts>, Limit> {
        if Rc::ptr_eq(left, &self.empty) || self.is_fail(right) {
            return Ok(Rc::clone(right));
        }
        if Rc::ptr_eq(right, &self.empty) {
            return Ok(Rc::clone(left));
        }
        meter.work(FACT * (left.0.len() + right.0.len()))?;
        let mut facts = Facts::default();
        for (&fact, text) in &left.0 {
            match fact {
                Fact::Choice(one, other) => {
                    self.extend_choice(&mut facts, [one, other], text, [right, right])
                }
                Fact::Word(from, middle) => {
                    for (to, word) in right.words_from(middle) {
                        let joined = || Text::tail(join(text.part(Part::Tail), word));
                        facts.offer(Fact::Word(from, to), text.length() + word.len(), joined);
                    }
                }
            }
        }
        if let Some((_, word)) = left.words_from(self.free).next() {
            for (&fact, text) in right.0.range(Fact::Choice(0, 0)..) {
                let [before, tail, other_tail, calls] = text.0.clone();
                facts.offer(fact, word.len() + text.length(), || {
                    Text([join(word, &before), tail, other_tail, calls])
                });
            }
        }
        meter.work(facts.0.values().map(Text::length).sum::<usize>() / 8)?;
        Ok(Rc::new(facts))
    }

    fn choice(
        &mut self,
        owner: MacroId,
        so_far: &Rc<Facts>,
        rules: &[Rc<Facts>],
        meter: &mut Meter,
    ) -> Result<Rc<Facts>, Limit> {
        let mut facts = Facts::clone(so_far);
        if Some(owner) == self.owner {
            self.extend_choice(
                &mut facts,
                [0, 0],
                &Text::default(),
                self.rules.map(|rule| &*rules[rule]),
            );
        }
        for (&fact, text) in rules.iter().flat_map(|rule| &rule.0) {
            facts.offer(fact, text.length(), || text.clone());
        }
        meter.keep(facts.bytes().saturating_sub(so_far.bytes()))?;
        Ok(Rc::new(facts))
    }

    fn is_settled(&self, rule: &Rc<Facts>, _: Depth) -> bool {
        self.is_hasty && !self.is_fail(rule)
    }

    fn is_additive(&self) -> bool {
        self.owner.is_none()
    }

    fn key(&mut self, arg: &Rc<Facts>, _: Depth, meter: &mut Meter) -> Result<Self::Key, Limit> {
        if self.is_fail(arg) || *arg == self.empty {
            return Ok(if self.is_fail(arg) { Known::Fail } else { Known::Empty });
        }
        meter.work(2 * FACT * arg.0.len())?;
        Ok(Known::Facts(arg.0.iter().map(|(&fact, text)| (fact, text.length() == 0)).collect()))
    }

    fn param(&self, position: u32, key: &Known) -> Rc<Facts> {
        let key = match key {
            Known::Fail => return self.fail(),
            Known::Empty => return self.empty(),
            Known::Facts(key) => key,
        };
        let facts = key.iter().map(|&(fact, is_empty)| {
            let hole = |part| Symbols::from([Symbol::Hole(position, fact, part)]);
            let text = match fact {
                Fact::Word(..) if is_empty => Text::default(),
                Fact::Word(..) => Text::tail(hole(Part::Tail)),
                Fact::Choice(..) => {
                    Text([Part::Before, Part::Tail, Part::OtherTail, Part::Calls].map(hole))
                }
            };
            (fact, text)
        });
        Rc::new(Facts(facts.collect()))
    }

    fn apply(
        &mut self,
        call: Option<TermId>,
        instance: &Rc<Facts>,
        args: &[Rc<Facts>],
        meter: &mut Meter,
    ) -> Result<Rc<Facts>, Limit> {
        let fill = |part: &Symbols| -> Symbols {
            if args.is_empty() {
                return Rc::clone(part);
            }
            let pieces = part.iter().flat_map(|symbol| match *symbol {
                Symbol::Hole(position, fact, part) => {
                    &args[position as usize].0[&fact].part(part)[..]
                }
                _ => std::slice::from_ref(symbol),
            });
            pieces.take(MAX_LENGTH + 1).copied().collect()
        };
        let mut facts = Facts::default();
        for (&fact, template) in &instance.0 {
            let mut text = Text(template.0.each_ref().map(fill));
            // A choice in an argument belongs to the rule in which the argument is written.
            let calls = template.part(Part::Calls);
            let inside = matches!(fact, Fact::Choice(..))
                && !matches!(calls.first(), Some(Symbol::Hole(..)));
            if let Some(call) = call.filter(|_| inside && calls.len() < MAX_CALLS) {
                text.0[Part::Calls as usize] = join(calls, &[Symbol::Call(call)].into());
            }
            meter.work(FACT + text.length() / 8)?;
            facts.offer(fact, text.length(), || text);
        }
        Ok(Rc::new(facts))
    }
}
