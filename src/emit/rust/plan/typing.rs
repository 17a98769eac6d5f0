//! What an expression gives. As in §5 of *Parameterized LR Parsing*, the parameters of a macro are
//! the variables of its type.

use super::expr::{Expr, Head, Part, Slot, Typing};
use super::types::{Gives, Type, substitute};
use super::{Planner, Stop};
use crate::grammar::{Kind, MacroId, Repeat, Signature};
use crate::solve::Set;
use crate::source::Span;

impl<'g> Planner<'g> {
    pub(super) fn gives(&mut self, expr: Expr) -> Result<Gives, Stop> {
        if let Some(&known) = self.typed.get(&expr) {
            return Ok(known);
        }
        let gives = match self.head(expr) {
            Head::Fail => Gives::One(Type::UNIT),
            Head::Text | Head::Read { is_text: true, .. } => Gives::One(Type::TEXT),
            Head::Class(_) | Head::Read { .. } => Gives::One(Type::CHAR),
            Head::Sequence => match counted(&self.parts(expr))[..] {
                [only] => self.gives(only)?,
                ref parts => {
                    let types = self.all_packed(parts)?;
                    Gives::One(self.types.tuple(&types)?)
                }
            },
            Head::Group(_) => {
                let live = self.args(expr).into_iter().find(|&part| self.first(part) != Set::FAIL);
                self.gives(live.unwrap_or(self.inner(expr)))?
            }
            Head::Repeat(repeat, _) => match self.packed(self.inner(expr))? {
                of if repeat == Repeat::Optional => Gives::One(self.types.optional(of)?),
                of => Gives::Row(of),
            },
            Head::Call(id) => match self.signature(id).and_then(|signature| signature.result) {
                Some(result) => self.resolve(result, id, &self.args(expr))?,
                None => Gives::One(Type::UNIT),
            },
            Head::Given(typing) | Head::Slot(Slot { typing, .. }) => match typing {
                Typing::Own => Gives::One(self.packed(self.inner(expr))?),
                Typing::Fixed(gives) => gives,
                Typing::Unasked(param) => {
                    self.asking.push(param);
                    Gives::One(Type::UNIT)
                }
            },
        };
        self.typed.insert(expr, gives);
        Ok(gives)
    }

    pub(super) fn packed(&mut self, expr: Expr) -> Result<Type, Stop> {
        let gives = self.gives(expr)?;
        Ok(self.types.packed(gives)?)
    }

    pub(super) fn all_packed(&mut self, exprs: &[Expr]) -> Result<Vec<Type>, Stop> {
        exprs.iter().map(|&expr| self.packed(expr)).collect()
    }

    /// Whether the items of a sequence go into a row of this type one by one, and not as a tuple.
    pub(super) fn is_spliced(&mut self, sequence: Expr, element: Type) -> Result<bool, Stop> {
        Ok(counted(&self.parts(sequence)).len() < 2 || self.gives(sequence)? != Gives::One(element))
    }

    fn signature(&self, id: MacroId) -> Option<&'g Signature> {
        let definition = &self.grammar.macros()[id];
        let has_own = matches!(definition.kind, Kind::Written | Kind::Variant);
        self.actions.signatures.get(&definition.span).filter(|_| has_own)
    }

    /// For each parameter, the name by which types know it, and what is declared of it.
    pub(super) fn params(&self, id: MacroId) -> Vec<(&'g str, Declared)> {
        let (grammar, signature) = (self.grammar, self.signature(id));
        let written = &grammar.macros()[grammar.macros()[id].host].params;
        let param = |name: &'g String| {
            let declared = signature
                .and_then(|one| one.params.get(written.iter().position(|other| other == name)?));
            let Some(&(name, of)) = declared else { return (name.as_str(), Declared::Nothing) };
            let declared = of.map_or(Declared::Nothing, |of| {
                if grammar.source().slice(of).trim_start().starts_with("impl ") {
                    Declared::Bounds(of)
                } else {
                    Declared::Type(of)
                }
            });
            (grammar.source().slice(name), declared)
        };
        grammar.macros()[id].params.iter().map(param).collect()
    }

    /// A type that `owner` declares, for a call with these `args`.
    pub(super) fn resolve(
        &mut self,
        declared: Span,
        owner: MacroId,
        args: &[Expr],
    ) -> Result<Gives, Stop> {
        let text = self.spell(declared, owner, args)?;
        Ok(self.types.declared(&text, declared)?)
    }

    pub(super) fn spell(
        &mut self,
        declared: Span,
        owner: MacroId,
        args: &[Expr],
    ) -> Result<String, Stop> {
        let params = self.params(owner);
        substitute(self.grammar.source().slice(declared), |word| {
            let at = params.iter().position(|&(name, _)| name == word);
            let of = at.map(|at| self.packed(args[at])).transpose()?;
            Ok(of.map(|of| self.types.text(of).to_owned()))
        })
    }

    /// The arguments for a call, each with what it gives there.
    pub(super) fn typed_args(
        &mut self,
        callee: MacroId,
        mut args: Vec<Expr>,
    ) -> Result<Vec<Expr>, Stop> {
        for (at, (_, declared)) in self.params(callee).into_iter().enumerate() {
            let (arg, head) = (args[at], self.head(args[at]));
            let typing = match declared {
                Declared::Type(declared) => Typing::Fixed(self.resolve(declared, callee, &args)?),
                _ => Typing::Own,
            };
            let fits = match head {
                Head::Given(has) | Head::Slot(Slot { typing: has, .. }) => {
                    has == typing
                        || typing == Typing::Own && !matches!(has, Typing::Fixed(Gives::Row(_)))
                }
                _ => false,
            };
            args[at] = if fits { arg } else { self.wrap(Head::Given(typing), arg)? };
        }
        Ok(args)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Declared {
    Nothing,
    Type(Span),
    /// `impl` and some traits.
    Bounds(Span),
}

/// The parts whose values count.
pub(super) fn counted(parts: &[Part]) -> Vec<Expr> {
    parts.iter().filter(|&&(_, counts)| counts).map(|&(part, _)| part).collect()
}
