//! Rules with their arguments put in. Groups and repetitions are part of the rule that has them,
//! and equal expressions are one.

use super::types::Gives;
use super::{Planner, Stop};
use crate::grammar::{
    ArgId, Kind, MacroId, Recipe, RecipeId, Repeat, RuleId, Run, Seq, Term, Token, ids,
};
use crate::solve::{Domain, Set, Shape};
use crate::source::Span;

/// A larger argument is not written out at each use.
const MAX_INLINED: u32 = 8;

ids! {
    pub(super) struct Expr;
}

/// A parameter of a macro.
pub(super) type Param = (MacroId, usize);
/// An expression in another, and whether its value counts there.
pub(super) type Part = (Expr, bool);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head {
    Fail,
    /// It gives its text if it is a token or a literal, and otherwise its character.
    Read {
        token: Token,
        is_text: bool,
    },
    /// One of the tokens of this helper.
    Class(MacroId),
    Sequence,
    Text,
    Group(MacroId),
    /// With the helper that chooses whether to go on.
    Repeat(Repeat, MacroId),
    /// The parts are the arguments.
    Call(MacroId),
    /// An argument that is known.
    Given(Typing),
    /// An argument that is found in the frame.
    Slot(Slot),
}

/// What an argument gives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Typing {
    /// What its part gives, as one value.
    Own,
    Fixed(Gives),
    /// Nothing, since no value of this parameter has been asked for.
    Unasked(Param),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub(super) index: usize,
    pub(super) holds: Holds,
    pub(super) typing: Typing,
    pub(super) acts: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holds {
    /// Code that leaves this.
    Thunk(Option<Gives>),
    /// How often this closed expression stands.
    Count(Expr),
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// An action may run in it.
    pub(super) acts: bool,
    /// It needs no frame.
    pub(super) is_closed: bool,
    pub(super) height: u32,
    /// How much code it takes where it stands.
    size: u32,
    /// The rule in which it first stood.
    pub(super) place: Span,
}

/// The arguments of the macro or the helper whose terms are read.
#[derive(Clone, Copy)]
struct Scope<'a> {
    owner: MacroId,
    args: &'a [Expr],
    /// The same for the macro whose rule they stand in.
    host: (MacroId, &'a [Expr]),
}

impl Planner<'_> {
    pub(super) fn head(&self, expr: Expr) -> Head {
        self.exprs.get(expr).0.0
    }

    /// How its words start.
    pub(super) fn first(&self, expr: Expr) -> Set {
        self.exprs.get(expr).0.1
    }

    pub(super) fn parts(&self, expr: Expr) -> Vec<Part> {
        self.exprs.get(expr).1.to_vec()
    }

    pub(super) fn args(&self, expr: Expr) -> Vec<Expr> {
        self.exprs.get(expr).1.iter().map(|&(arg, _)| arg).collect()
    }

    /// The only part.
    pub(super) fn inner(&self, expr: Expr) -> Expr {
        self.exprs.get(expr).1[0].0
    }

    pub(super) fn is_large(&self, expr: Expr) -> bool {
        self.facts[expr].size > MAX_INLINED
    }

    /// Whether nothing is lost if it is left out, but for its value.
    pub(super) fn is_idle(&self, expr: Expr) -> bool {
        self.proof.is_some() && self.first(expr) == Set::EMPTY && !self.facts[expr].acts
    }

    pub(super) fn make(&mut self, head: Head, first: Set, parts: &[Part]) -> Result<Expr, Stop> {
        self.solver.meter.work(1 + parts.len())?;
        let (expr, is_new) = self.exprs.intern((head, first), parts, &mut self.solver.meter)?;
        if is_new {
            let inner = || parts.iter().map(|&(part, _)| self.facts[part]);
            let (acts, is_closed) = match head {
                Head::Call(id) => (self.acting[id.index()], true),
                Head::Slot(slot) => (slot.acts, false),
                _ => (false, true),
            };
            let size = match head {
                Head::Call(_) => 1,
                Head::Given(_) if self.is_large(parts[0].0) => 1,
                _ => inner().fold(1, |sum, part| part.size.saturating_add(sum)),
            };
            let facts = Facts {
                acts: acts || inner().any(|part| part.acts),
                is_closed: is_closed && inner().all(|part| part.is_closed),
                height: 1 + inner().map(|part| part.height).max().unwrap_or(0),
                size,
                place: self.place,
            };
            self.solver.meter.keep(size_of::<Facts>())?;
            self.facts.push(facts);
        }
        Ok(expr)
    }

    pub(super) fn wrap(&mut self, head: Head, inner: Expr) -> Result<Expr, Stop> {
        self.make(head, self.first(inner), &[(inner, true)])
    }

    pub(super) fn sequence(&mut self, parts: &[Part]) -> Result<Expr, Stop> {
        let first = parts
            .iter()
            .try_fold(Set::EMPTY, |left, &(part, _)| self.then(left, self.first(part)))?;
        self.make(Head::Sequence, first, parts)
    }

    pub(super) fn call(&mut self, callee: MacroId, args: &[Expr]) -> Result<Expr, Stop> {
        self.with_parts(Head::Call(callee), (callee, args), args)
    }

    /// An expression that stands for a call.
    fn with_parts(
        &mut self,
        head: Head,
        (callee, args): (MacroId, &[Expr]),
        parts: &[Expr],
    ) -> Result<Expr, Stop> {
        let keys = Vec::from_iter(args.iter().map(|&arg| self.first(arg)));
        let first = self.solver.call(callee, &keys, self.solver.domain.prefixes.depth())?;
        self.make(head, first, &Vec::from_iter(parts.iter().map(|&part| (part, true))))
    }

    /// A rule of a macro with these `args`. For one with an action, a sequence in which the items
    /// with a name count.
    pub(super) fn body(&mut self, rule: RuleId, args: &[Expr]) -> Result<Expr, Stop> {
        let rule = self.grammar.rules()[rule];
        self.whole(
            rule.recipe,
            rule.body,
            Scope { owner: rule.owner, args, host: (rule.owner, args) },
        )
    }

    fn whole(
        &mut self,
        recipe: Option<RecipeId>,
        mut terms: Seq,
        scope: Scope<'_>,
    ) -> Result<Expr, Stop> {
        match recipe {
            Some(recipe) => self.follow(recipe, &mut terms, scope),
            None if terms.len() == 1 => self.term(&[], &mut terms, scope),
            None => self.items(terms.iter().map(|_| (None, true)), &mut terms, scope),
        }
    }

    fn items(
        &mut self,
        items: impl Iterator<Item = (Option<RecipeId>, bool)>,
        terms: &mut Seq,
        scope: Scope<'_>,
    ) -> Result<Expr, Stop> {
        let mut parts = Vec::new();
        for (recipe, counts) in items {
            let part = match recipe {
                Some(recipe) => self.follow(recipe, terms, scope),
                None => self.term(&[], terms, scope),
            };
            parts.push((part?, counts));
        }
        self.sequence(&parts)
    }

    /// Takes as many of the `terms` as the recipe covers.
    fn follow(
        &mut self,
        recipe: RecipeId,
        terms: &mut Seq,
        scope: Scope<'_>,
    ) -> Result<Expr, Stop> {
        match &self.actions.recipes[recipe] {
            Recipe::Literal => self.literal(terms),
            Recipe::Term(inner) | Recipe::Group(inner) => self.term(inner, terms, scope),
            Recipe::Repeat(inner) => self.term(&[*inner], terms, scope),
            &Recipe::Text(inner) => {
                let inner = self.follow(inner, terms, scope)?;
                self.wrap(Head::Text, inner)
            }
            Recipe::Sequence(items) => match items[..] {
                [(only, true)] => self.follow(only, terms, scope),
                _ => self.items(
                    items.iter().map(|&(item, counts)| (Some(item), counts)),
                    terms,
                    scope,
                ),
            },
            Recipe::Action(_, items) => self.items(
                items.iter().map(|&(item, name)| (Some(item), name.is_some())),
                terms,
                scope,
            ),
        }
    }

    fn literal(&mut self, terms: &mut Seq) -> Result<Expr, Stop> {
        let (grammar, mut reads) = (self.grammar, Vec::new());
        let place = grammar.span(terms.nth(0));
        while let Some(id) = terms.iter().next().filter(|&id| grammar.span(id) == place) {
            let Term::Terminal(token) = grammar.term(id) else { unreachable!("it is a literal") };
            reads.push((self.read(token, true)?, true));
            terms.pop_first();
        }
        match reads[..] {
            [(only, _)] => Ok(only),
            _ => self.sequence(&reads).and_then(|all| self.wrap(Head::Text, all)),
        }
    }

    fn read(&mut self, token: Token, is_text: bool) -> Result<Expr, Stop> {
        let first = self.solver.domain.terminal(token, &mut self.solver.meter)?;
        self.make(Head::Read { token, is_text }, first, &[])
    }

    /// The first of the `terms`, with the recipes for what is inside of it, if there are any.
    fn term(
        &mut self,
        recipes: &[RecipeId],
        terms: &mut Seq,
        scope: Scope<'_>,
    ) -> Result<Expr, Stop> {
        let grammar = self.grammar;
        let (callee, args) = match grammar.term(terms.pop_first().expect("a recipe fits its terms"))
        {
            Term::Fail => return self.make(Head::Fail, Set::FAIL, &[]),
            Term::Param(position) => return Ok(scope.args[position as usize]),
            Term::Terminal(token) => {
                return self
                    .read(token, grammar.terminal(token).is_some_and(|one| one.name().is_some()));
            }
            Term::Call(callee, args) => (callee, args),
        };
        let (head, bodies) = match grammar.macros()[callee].kind {
            Kind::Class => (Head::Class(callee), Vec::new()),
            Kind::Group => (
                Head::Group(callee),
                grammar.rules_of(callee).iter().map(|rule| grammar.body(rule)).collect(),
            ),
            Kind::Repeat(repeat) => {
                let body = grammar.body(grammar.rules_of(callee).nth(0));
                let chooser = match (repeat, body.iter().next_back().map(|last| grammar.term(last)))
                {
                    (Repeat::Plus, Some(Term::Call(more, _))) => more,
                    _ => callee,
                };
                (Head::Repeat(repeat, chooser), vec![grammar.operand(callee)])
            }
            _ => return self.written_call((callee, args), recipes, scope),
        };
        let passed =
            |arg| grammar.bare_param(grammar.arg(arg)).expect("a helper gets only parameters");
        let args = Vec::from_iter(args.iter().map(|arg| scope.args[passed(arg) as usize]));
        let mut parts = Vec::new();
        for (at, body) in bodies.into_iter().enumerate() {
            parts.push(self.whole(
                recipes.get(at).copied(),
                body,
                Scope { owner: callee, args: &args, ..scope },
            )?);
        }
        self.with_parts(head, (callee, &args), &parts)
    }

    fn written_call(
        &mut self,
        (callee, args): (MacroId, Run<ArgId>),
        recipes: &[RecipeId],
        scope: Scope<'_>,
    ) -> Result<Expr, Stop> {
        let mut given = Vec::new();
        for (at, terms) in args.iter().map(|arg| self.grammar.arg(arg)).enumerate() {
            let arg = self.whole(recipes.get(at).copied(), terms, scope)?;
            given.push(match self.only_param(arg, (callee, at), terms, scope)? {
                Some(param) => self.wrap(Head::Given(Typing::Unasked((callee, at))), param)?,
                // The empty language fits any type, so a macro keeps its own when it calls itself.
                None if self.head(arg) == Head::Fail
                    && callee == scope.host.0
                    && self.has_values() =>
                {
                    let typing = Typing::Fixed(self.gives(scope.host.1[at])?);
                    self.wrap(Head::Given(typing), arg)?
                }
                None => arg,
            });
        }
        let given = self.typed_args(callee, given)?;
        self.call(callee, &given)
    }

    /// The parameter that a growing argument is only another way to write, if nothing tells them
    /// apart. Without this, a chain of such arguments would be walked at each use.
    fn only_param(
        &mut self,
        arg: Expr,
        param: Param,
        terms: Seq,
        scope: Scope<'_>,
    ) -> Result<Option<Expr>, Stop> {
        let Facts { acts, is_closed, .. } = self.facts[arg];
        let is_bare = self.grammar.bare_param(terms).is_some();
        if acts
            || is_closed
            || is_bare
            || self.proof.is_none()
            || self.lessons.asked.contains(&param)
        {
            return Ok(None);
        }
        let keys = Vec::from_iter(scope.args.iter().map(|&arg| Shape::of(self.first(arg))));
        let instance = self.shapes.instance(scope.owner, &keys, 1)?;
        Ok(match self.shapes.value(instance, terms)? {
            Shape::Param(position) => Some(scope.args[position as usize]),
            _ => None,
        })
    }
}
