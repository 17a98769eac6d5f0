//! The context-free grammar of the instances that a start needs.
//!
//! A *goal* is a sort that is needed, perhaps with variables. Its *answers* are the most general types of
//! its trees, apart by production where priorities look at that. Each answer is a nonterminal.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::Definition;
use super::parse::{MAX_GROWN, State, StateId, States};
use super::types::{Head, Type};
use crate::grammar::{Builder, MacroId, Rule, RuleId, Term, Token};
use crate::limits::{Limit, Meter};
use crate::source::Span;
use crate::wording::{join, spelled};
use crate::{Diagnostic, Error, Grammar};

#[derive(Clone, Copy)]
enum Part {
    Token(Token),
    /// The answers of a goal with this type, as far as priorities allow them there.
    Sort(usize, Type),
}

#[derive(Clone)]
struct Draft {
    goal: usize,
    rule: RuleId,
    state: StateId,
    parts: Vec<Part>,
}

#[derive(Default)]
struct Goal {
    answers: Vec<StateId>,
    waiting: Vec<Draft>,
}

struct Instances<'a> {
    states: States<'a>,
    numbers: HashMap<Option<Type>, usize>,
    goals: Vec<Goal>,
    pending: VecDeque<Draft>,
    finished: Vec<Draft>,
    /// Goals and answers that are taller than this have grown.
    height: u32,
    grown: Vec<Type>,
}

impl Definition {
    pub(crate) fn instances(&self, outline: &Grammar, meter: &Meter) -> Result<Grammar, Error> {
        let mut types = self.types.clone();
        let height = self.syntax.height.max(self.start.map_or(0, |start| types.height(start)));
        let (numbers, goals, pending, finished, grown) = Default::default();
        let mut all = Instances {
            states: States::new(&self.syntax, outline, &mut types, meter.fork()),
            numbers,
            goals,
            pending,
            finished,
            height,
            grown,
        };
        if let Some(equation) = self
            .syntax
            .productions
            .iter()
            .find_map(|one| self.types.pending_equation(one.signature))
        {
            let cause = "instances are not listed where an equation computes sorts while parsing, as this one can";
            return Err(Error::Impossible(Box::new(
                Diagnostic::error(cause).mark(outline.excerpt(equation), ""),
            )));
        }
        all.goal(self.start)?;
        while let Some(draft) = all.pending.pop_front() {
            all.step(draft)?;
        }
        Ok(all.grammar(self.start))
    }
}

impl Instances<'_> {
    /// `None` stands for every sort.
    fn goal(&mut self, sort: Option<Type>) -> Result<usize, Error> {
        let goal = *self.numbers.entry(sort).or_insert(self.goals.len());
        if goal == self.goals.len() {
            self.goals.push(Goal::default());
            let States { syntax, types, meter, .. } = &mut self.states;
            let (syntax, copy) = (
                *syntax,
                sort.map(|sort| types.make(Head::Tuple, &[types.result(sort); 2], meter))
                    .transpose()?,
            );
            for (rule, production) in syntax.productions.iter_enumerated() {
                let signature = copy.map_or(Ok(Some(production.signature)), |copy| {
                    self.states.types.resolve(copy, 0, production.signature, &mut self.states.meter)
                })?;
                let Some(signature) = signature else { continue };
                let state = self.states.start(rule, signature)?;
                self.pending.push_back(Draft { goal, rule, state, parts: Vec::new() });
            }
        }
        Ok(goal)
    }

    fn step(&mut self, mut draft: Draft) -> Result<(), Error> {
        self.states.meter.keep(3 * size_of::<Draft>() + 2 * size_of_val(&draft.parts[..]))?;
        match self.states.all[draft.state] {
            State::Open { next: Some(token), .. } => {
                draft.parts.push(Part::Token(token));
                self.pending.push_back(Draft { state: self.states.shift(draft.state)?, ..draft });
            }
            State::Open { rest, .. } => {
                let sort = self
                    .states
                    .types
                    .tuple(&[self.states.types.parts(rest)[0]], &mut self.states.meter)?;
                if !self.numbers.contains_key(&Some(sort)) {
                    self.watch(sort, draft.rule)?;
                }
                let goal = self.goal(Some(sort))?;
                (0..self.goals[goal].answers.len())
                    .try_for_each(|answer| self.join(&draft, goal, answer))?;
                self.goals[goal].waiting.push(draft);
            }
            State::Done { sort, .. } => {
                let (goal, answer) = (draft.goal, self.goals[draft.goal].answers.len());
                if !self.goals[goal].answers.contains(&draft.state) {
                    self.watch(sort, draft.rule)?;
                    self.goals[goal].answers.push(draft.state);
                    self.goals[goal]
                        .waiting
                        .clone()
                        .iter()
                        .try_for_each(|waiting| self.join(waiting, goal, answer))?;
                }
                self.finished.push(draft);
            }
        }
        Ok(())
    }

    /// Of the answers with one type, the first that fits stands for all.
    fn join(&mut self, draft: &Draft, goal: usize, answer: usize) -> Result<(), Error> {
        let (tree, earlier) =
            (self.goals[goal].answers[answer], &self.goals[goal].answers[..answer]);
        let (Some(state), Some(sort)) =
            (self.states.advance(draft.state, tree)?, self.states.sort(tree))
        else {
            return Ok(());
        };
        if !earlier.iter().any(|&other| self.is_allowed(draft.rule, draft.parts.len(), sort, other))
        {
            self.states.meter.keep(size_of::<Draft>() + size_of_val(&draft.parts[..]))?;
            self.pending.push_back(Draft {
                state,
                parts: [&draft.parts[..], &[Part::Sort(goal, sort)]].concat(),
                ..*draft
            });
        }
        Ok(())
    }

    fn is_allowed(&self, parent: RuleId, position: usize, wanted: Type, answer: StateId) -> bool {
        matches!(self.states.all[answer], State::Done { sort, rule } if sort == wanted && self.states.syntax.allows(parent, position, rule))
    }

    fn watch(&mut self, sort: Type, rule: RuleId) -> Result<(), Error> {
        self.grown.extend((self.states.types.height(sort) > self.height).then_some(sort));
        if self.grown.len() <= MAX_GROWN {
            return Ok(());
        }
        let sorts = join(self.grown.iter().take(4).map(|&sort| self.states.types.show(sort)), ", ");
        let cause = Diagnostic::error(format!(
            "the sorts that a context-free grammar would need keep growing: {sorts}, …"
        ));
        Err(Error::limit_for(
            Limit::Types,
            cause.mark(self.states.outline.excerpt(self.states.syntax.productions[rule].span), ""),
        ))
    }

    fn grammar(&self, start: Option<Type>) -> Grammar {
        let mut macros = Macros {
            instances: self,
            builder: Builder::after(self.states.outline),
            known: HashMap::new(),
            counts: Vec::new(),
        };
        let start = macros.of(0, self.goals[0].answers.clone(), start, Span::default());
        for Draft { goal, rule, state, parts } in &self.finished {
            let span = self.states.syntax.productions[*rule].span;
            let terms =
                Vec::from_iter(parts.iter().enumerate().map(|(position, &part)| match part {
                    Part::Token(token) => Term::Terminal(token),
                    Part::Sort(goal, sort) => {
                        let allowed = self.goals[goal]
                            .answers
                            .iter()
                            .copied()
                            .filter(|&answer| self.is_allowed(*rule, position, sort, answer));
                        let callee = macros.of(goal, allowed.collect(), Some(sort), span);
                        macros.builder.call(callee, [])
                    }
                }));
            let owner = macros.of(*goal, vec![*state], self.states.sort(*state), span);
            macros.rule(owner, terms, span);
        }
        macros.builder.finish(start)
    }
}

struct Macros<'i, 'a> {
    instances: &'i Instances<'a>,
    builder: Builder,
    known: HashMap<(usize, Vec<StateId>), MacroId>,
    /// How many rules each has.
    counts: Vec<u32>,
}

impl Macros<'_, '_> {
    /// The nonterminal for some answers of a goal, named after their sort.
    fn of(
        &mut self,
        goal: usize,
        answers: Vec<StateId>,
        sort: Option<Type>,
        span: Span,
    ) -> MacroId {
        if let Some(&known) = self.known.get(&(goal, answers.clone())) {
            return known;
        }
        let states = &self.instances.states;
        let name = sort.map_or("Start".to_owned(), |sort| name(&states.types.show(sort)));
        let id = self.builder.declare(name, Vec::new(), span);
        for &answer in answers.iter().filter(|_| answers.len() > 1) {
            let callee = self.of(goal, vec![answer], states.sort(answer), span);
            let call = self.builder.call(callee, []);
            self.rule(id, vec![call], span);
        }
        self.known.insert((goal, answers), id);
        id
    }

    fn rule(&mut self, owner: MacroId, terms: Vec<Term>, span: Span) {
        let body = self.builder.seq(terms.into_iter().map(|term| (term, span)));
        self.counts.resize(self.counts.len().max(owner.index() + 1), 0);
        self.counts[owner.index()] += 1;
        self.builder.rule(Rule {
            number: Some(self.counts[owner.index()]),
            ..Rule::new(owner, body, span)
        });
    }
}

/// `stat_semi_star` for `{stat ';'}*`.
fn name(sort: &str) -> String {
    let words = sort
        .split(|c: char| " '{}()[]<".contains(c))
        .map(|word| word.trim_end_matches('>'))
        .filter(|word| !word.is_empty());
    join(words.take(8).map(spelled), "_")
}
