//! Turns expressions into nodes. Each is made after the one that follows it.

use super::expr::{Expr, Head, Holds, Slot, Typing};
use super::types::{Gives, Type};
use super::typing::counted;
use super::{Label, Node, Op, Planner, Stop};
use crate::grammar::{MacroId, Recipe, Repeat, RuleId, Token};
use crate::solve::Set;

/// So many calls may be written out inside of each other.
const MAX_INLINING: usize = 2;

/// What some code is to leave on the stacks, if anything.
pub(super) type Want = Option<Gives>;

impl Planner<'_> {
    /// `rest` is the start of the words from there to the return.
    pub(super) fn node(&mut self, node: Node, rest: Set) -> Result<Label, Stop> {
        self.solver.meter.keep(4 * size_of::<Node>())?;
        self.rests.push(rest);
        Ok(self.nodes.push(node))
    }

    /// A node that does all of `expr`, and is followed by `next`.
    fn before(&mut self, node: Node, expr: Expr, next: Label) -> Result<Label, Stop> {
        let rest = self.then(self.first(expr), self.rests[next])?;
        self.node(node, rest)
    }

    fn op(&mut self, op: Op, next: Label) -> Result<Label, Stop> {
        self.node(Node::Do(op, self.place, next), self.rests[next])
    }

    /// Code for `expr` that returns. It is made later.
    pub(super) fn routine(&mut self, expr: Expr, want: Want) -> Result<Label, Stop> {
        self.deferred(expr, want, false)
    }

    fn deferred(&mut self, expr: Expr, want: Want, is_unit: bool) -> Result<Label, Stop> {
        if let Some(&known) = self.routines.get(&(expr, want, is_unit)) {
            return Ok(known);
        }
        let label = self.node(Node::Fail, self.first(expr))?;
        self.routines.insert((expr, want, is_unit), label);
        self.pending.push((label, expr, want, is_unit, self.place));
        Ok(label)
    }

    /// Makes the code that was put off, and all that it needs.
    pub(super) fn complete(&mut self) -> Result<(), Stop> {
        while let Some((label, expr, want, is_unit, place)) = self.pending.pop() {
            self.place = place;
            let code = match self.head(expr) {
                Head::Call(id) if is_unit => self.rules(expr, id, want, Label::RETURN)?,
                _ => self.code(expr, want, Label::RETURN)?,
            };
            self.nodes[label] = Node::Jump(code);
        }
        Ok(())
    }

    fn rules(&mut self, unit: Expr, id: MacroId, want: Want, next: Label) -> Result<Label, Stop> {
        let (mut ways, place) = (Vec::new(), self.place);
        for rule in self.grammar.rules_of(id).iter() {
            self.place = self.grammar.rules()[rule].span;
            let body = self.body(rule, &self.args(unit))?;
            let recipe = self.grammar.rules()[rule].recipe.map(|id| &self.actions.recipes[id]);
            let code = match recipe {
                _ if self.first(body) == Set::FAIL => Label::FAIL,
                Some(Recipe::Action(..)) => self.action(rule, body, want, next)?,
                _ => self.code(body, want, next)?,
            };
            ways.push(self.node(Node::Rule(rule, code), self.rests[code])?);
        }
        self.place = place;
        self.choice(id, &ways)
    }

    fn action(&mut self, rule: RuleId, body: Expr, want: Want, next: Label) -> Result<Label, Stop> {
        let (function, args) =
            (self.function(rule)?, self.all_packed(&counted(&self.parts(body)))?);
        let end = self.op(Op::Act { function, args, result: want.map(Gives::target) }, next)?;
        let start = self.each_packed(body, end)?;
        self.op(Op::Open, start)
    }

    /// Code that leaves one value for each part of `sequence` that counts.
    fn each_packed(&mut self, sequence: Expr, next: Label) -> Result<Label, Stop> {
        self.parts(sequence).into_iter().try_rfold(next, |next, (part, counts)| {
            let want = counts.then(|| self.packed(part)).transpose()?;
            self.code(part, want.map(Gives::One), next)
        })
    }

    pub(super) fn code(&mut self, expr: Expr, want: Want, next: Label) -> Result<Label, Stop> {
        let Some(wanted) = want.filter(|_| self.first(expr) != Set::FAIL) else {
            return self.own_code(expr, None, next);
        };
        let has = match self.head(expr) {
            _ if wanted == Gives::One(Type::UNIT) => {
                let next = self.op(Op::Tuple { parts: Vec::new(), to: Type::UNIT }, next)?;
                return self.own_code(expr, None, next);
            }
            Head::Sequence | Head::Group(_) => wanted,
            _ => self.gives(expr)?,
        };
        match (has, wanted) {
            _ if has == wanted => self.own_code(expr, want, next),
            (Gives::One(_), Gives::Row(to)) => self.code(expr, Some(Gives::One(to)), next),
            (Gives::Row(_), Gives::Row(to)) if self.types.packed(has)? == to => {
                self.code(expr, Some(Gives::One(to)), next)
            }
            _ => self.moved(has, want, next, |this, next| this.code(expr, Some(has), next)),
        }
    }

    /// Some `code`, and then a move of what it `has` left to where that is wanted.
    fn moved(
        &mut self,
        has: Gives,
        want: Want,
        next: Label,
        code: impl FnOnce(&mut Self, Label) -> Result<Label, Stop>,
    ) -> Result<Label, Stop> {
        let next = self.op(Op::Move { from: has.target(), to: want.map(Gives::target) }, next)?;
        let start = code(self, next)?;
        match has {
            Gives::One(_) => Ok(start),
            Gives::Row(of) => self.op(Op::Mark(of), start),
        }
    }

    /// What is wanted is nothing, or what `expr` gives. A sequence or a group takes any wish.
    fn own_code(&mut self, expr: Expr, want: Want, next: Label) -> Result<Label, Stop> {
        self.solver.meter.work(1)?;
        let back = Some(next).filter(|&next| next != Label::RETURN);
        match self.head(expr) {
            _ if self.first(expr) == Set::FAIL => Ok(Label::FAIL),
            _ if want.is_none() && self.is_idle(expr) => Ok(next),
            Head::Fail => Ok(Label::FAIL),
            Head::Read { .. } | Head::Class(_) => {
                let op = want
                    .map(|want| if want == Gives::One(Type::TEXT) { Op::Token } else { Op::Char });
                let next = op.map_or(Ok(next), |op| self.op(op, next))?;
                self.before(Node::Read(self.tokens(expr).unwrap_or_default(), next), expr, next)
            }
            Head::Text if want.is_none() => self.code(self.inner(expr), None, next),
            Head::Text => {
                let next = self.op(Op::EndText, next)?;
                let start = self.code(self.inner(expr), None, next)?;
                self.op(Op::StartText, start)
            }
            Head::Sequence => self.sequence_code(expr, want, next),
            Head::Group(id) => {
                let ways = self.args(expr).into_iter().map(|way| self.code(way, want, next));
                let ways = ways.collect::<Result<Vec<_>, _>>()?;
                self.choice(id, &ways)
            }
            Head::Repeat(repeat, id) => self.repeat(expr, (repeat, id), want, next),
            Head::Call(id) => {
                let (unit, cells) = self.bind(expr, id)?;
                if cells.is_empty()
                    && self.inlining < MAX_INLINING
                    && self.is_worth_inlining(id)
                    && self.inlined.insert(unit)
                {
                    self.inlining += 1;
                    let code = self.rules(unit, id, want, next);
                    self.inlining -= 1;
                    return code;
                }
                let entry = self.deferred(unit, want, true)?;
                self.before(Node::Call { cells, entry, back }, expr, next)
            }
            Head::Given(_) => {
                let (inner, place) =
                    (self.inner(expr), std::mem::replace(&mut self.place, self.facts[expr].place));
                let code = if self.is_large(inner) {
                    self.called(inner, want, next)
                } else {
                    self.code(inner, want, next)
                };
                self.place = place;
                code
            }
            Head::Slot(Slot { index, holds: Holds::Count(base), .. }) => {
                let node = self.counted(index, base, want, next)?;
                self.before(node, expr, next)
            }
            Head::Slot(Slot { index, holds: Holds::Thunk(Some(has)), .. }) if want.is_none() => {
                self.moved(has, None, next, |this, next| {
                    this.before(Node::Force { index, back: Some(next) }, expr, next)
                })
            }
            Head::Slot(Slot { index, .. }) => self.before(Node::Force { index, back }, expr, next),
        }
    }

    /// A unit with arguments is seldom called twice. Its first call has its rules in place, where
    /// they know what follows.
    fn is_worth_inlining(&self, id: MacroId) -> bool {
        self.grammar.arity(id) > 0 && self.grammar.callees(id).all(|callee| callee != id)
    }

    fn called(&mut self, expr: Expr, want: Want, next: Label) -> Result<Label, Stop> {
        let (entry, back) =
            (self.routine(expr, want)?, Some(next).filter(|&next| next != Label::RETURN));
        self.before(Node::Call { cells: Vec::new(), entry, back }, expr, next)
    }

    fn sequence_code(&mut self, expr: Expr, want: Want, next: Label) -> Result<Label, Stop> {
        let parts = self.parts(expr);
        let tuple = match want {
            Some(Gives::Row(to)) if !self.is_spliced(expr, to)? => Some(to),
            Some(Gives::One(to)) if counted(&parts).len() != 1 => Some(to),
            _ => None,
        };
        let Some(to) = tuple else {
            let code = |next, (part, counts)| self.code(part, want.filter(|_| counts), next);
            return parts.into_iter().try_rfold(next, code);
        };
        let parts = self.all_packed(&counted(&parts))?;
        let next = self.op(Op::Tuple { parts, to }, next)?;
        self.each_packed(expr, next)
    }

    fn repeat(
        &mut self,
        expr: Expr,
        (repeat, id): (Repeat, MacroId),
        want: Want,
        next: Label,
    ) -> Result<Label, Stop> {
        let inner = self.inner(expr);
        let each = want.map(|_| self.packed(inner)).transpose()?;
        if repeat == Repeat::Optional {
            let mut ways = [next; 2];
            if let Some((from, to)) = each.zip(want.map(|want| want.target().of)) {
                ways = [self.op(Op::Some { from, to }, next)?, self.op(Op::None(to), next)?];
            }
            ways[0] = self.code(inner, each.map(Gives::One), ways[0])?;
            return self.choice(id, &ways);
        }
        let any =
            self.solver.domain.union([self.first(expr), Set::EMPTY], &mut self.solver.meter)?;
        let rest = self.then(any, self.rests[next])?;
        let again = self.node(Node::Fail, rest)?;
        let turn = self.code(inner, each.map(Gives::One), again)?;
        self.nodes[again] = Node::Jump(self.choice(id, &[turn, next])?);
        Ok(if repeat == Repeat::Plus { turn } else { again })
    }

    /// `base` as often as a cell says.
    fn counted(&mut self, index: usize, base: Expr, want: Want, next: Label) -> Result<Node, Stop> {
        let tokens = self.tokens(base);
        let is_any_byte = self.grammar.is_bytes()
            && tokens.as_ref().is_some_and(|tokens| self.is_any_byte(tokens));
        if is_any_byte
            && (want.is_none()
                || want == Some(Gives::Row(Type::CHAR)) && self.packed(base)? == Type::CHAR)
        {
            return Ok(Node::Skip {
                index,
                tokens: tokens.unwrap_or_default(),
                keeps: want.is_some(),
                next,
            });
        }
        // What follows a turn depends on the count, so no choice in it may know that.
        let again = self.node(Node::Fail, Set::EMPTY)?;
        let turn = if tokens.is_some() {
            self.code(base, want, again)
        } else {
            self.called(base, want, again)
        };
        self.nodes[again] = Node::Turn { turn: turn?, done: next };
        Ok(Node::Do(Op::Count(index), self.place, again))
    }

    fn is_any_byte(&self, tokens: &[Token]) -> bool {
        let sets = tokens.iter().filter_map(|&token| self.grammar.terminal(token)?.units());
        sets.map(|set| set.iter().map(|range| range.len()).sum::<usize>()).sum::<usize>() == 256
    }

    /// The tokens, if `expr` only reads one of them.
    pub(super) fn tokens(&self, expr: Expr) -> Option<Vec<Token>> {
        match self.head(expr) {
            Head::Read { token, .. } => Some(vec![token]),
            Head::Class(id) => Some(self.grammar.tokens_of(&[id])),
            Head::Given(Typing::Own) => self.tokens(self.inner(expr)),
            _ => None,
        }
    }
}
