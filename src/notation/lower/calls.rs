//! Lowers names and calls. A macro that is given macros is specialized to them here, so the grammar
//! has only terms as arguments. There are finitely many macros, so that ends.

use super::roles::Role;
use super::rules::{Copy, Lowering};
use super::scope::{Meaning, with_head};
use crate::grammar::{Kind, MacroId, Repeat, Term, Terminal, Terms};
use crate::notation::syntax::{Dialect, Parens};
use crate::source::{Diagnostic, Span};
use crate::wording::{count, join};

/// What a name stands for in a rule.
#[derive(Clone, Copy)]
pub(super) enum Named {
    Term(Term),
    Macro(MacroId),
    /// A macro that is not known: a rule is only checked, or the name is not defined.
    Unknown,
}

/// A written macro, and for each parameter the macro that it is given, if any.
pub(super) type Variant = (MacroId, Vec<Option<MacroId>>);

impl Lowering<'_, '_> {
    pub(super) fn named(&mut self, span: Span, copy: &Copy<'_>) -> Named {
        let (source, is_bytes) = (self.faults.source(), self.is_bytes());
        let name = source.slice(span);
        let binding = copy
            .rule
            .bindings
            .iter()
            .rposition(|&(bound, _)| bound < span && source.slice(bound) == name);
        if let Some(position) = binding {
            return Named::Term(
                self.terminal(Terminal::unit(copy.bound[position], is_bytes), span).0,
            );
        }
        if let Some(&param) = copy.params.get(name) {
            return param;
        }
        let locals = copy.definition.params.iter().map(|&param| source.slice(param));
        match self.scopes.resolve(copy.file, span, locals, self.faults) {
            Some(Meaning::Token(token)) => Named::Term(Term::Terminal(token)),
            Some(Meaning::Macro(id)) => Named::Macro(id),
            None => Named::Unknown,
        }
    }

    pub(super) fn takes_args(&self, named: Named) -> bool {
        match named {
            Named::Term(_) => false,
            Named::Macro(id) => !self.scopes.heads[id].params.is_empty(),
            Named::Unknown => true,
        }
    }

    /// After a fault, any term.
    pub(super) fn apply(
        &mut self,
        named: Named,
        span: Span,
        args: Option<&Parens>,
        copy: &mut Copy<'_>,
    ) -> Term {
        let (source, whole) =
            (self.faults.source(), args.map_or(span, |parens| span.to(parens.span)));
        let name = source.slice(span);
        let callee = match named {
            Named::Macro(callee) => callee,
            Named::Unknown => return Term::Fail,
            Named::Term(term) => {
                // The role of a parameter has its own check.
                if args.is_some() && (copy.is_variant || !matches!(term, Term::Param(_))) {
                    let (message, is_foreign) = (
                        format!("`{name}` is no macro and takes no arguments"),
                        self.scopes.dialect.is_foreign(),
                    );
                    self.faults.add_with(whole, message, |fault| {
                        if is_foreign { fault } else { fault.help("put a space before a group") }
                    });
                }
                return term;
            }
        };
        let head = self.scopes.heads[callee];
        let parts = match args.map_or(&[][..], |parens| &parens.parts) {
            // `F()` has one empty argument, or none, as `F` needs.
            [only]
                if head.params.is_empty()
                    && only.iter().all(|&at| copy.rule.sequences[at].items.is_empty()) =>
            {
                &[]
            }
            parts => parts,
        };
        if parts.len() != head.params.len() {
            if !head.garbled && !args.is_some_and(|parens| parens.garbled) {
                let message = format!(
                    "`{name}` takes {}, but is given {}",
                    count(head.params.len(), "argument"),
                    parts.len()
                );
                self.faults.add_with(whole, message, |fault| with_head(fault, source, head));
            }
            return Term::Fail;
        }
        let (mut macros, mut terms, mut is_known) = (Vec::new(), Vec::new(), true);
        for (position, part) in parts.iter().enumerate() {
            let [first, last] =
                [part[0], part[part.len() - 1]].map(|at| copy.rule.sequences[at].span);
            match copy.macros.get(&part[0]).filter(|_| part.len() == 1) {
                Some(&Named::Macro(given)) => {
                    is_known &= self.check_role(
                        (callee, position),
                        Role::Macro(self.scopes.heads[given].params.len()),
                        first,
                    );
                    macros.push(Some(given));
                }
                Some(_) => is_known = false,
                None => {
                    let argument = self.choice(part, first.to(last), copy);
                    let is_open = !copy.is_variant && matches!(argument[..], [(Term::Param(_), _)]);
                    is_known &=
                        is_open || self.check_role((callee, position), Role::Term, first.to(last));
                    terms.push(self.builder.seq(argument));
                    macros.push(None);
                }
            }
        }
        if !is_known {
            return Term::Fail;
        }
        let callee = if macros.iter().any(Option::is_some) {
            self.variant((callee, macros))
        } else {
            callee
        };
        self.builder.call(callee, terms)
    }

    /// A term for `operand` and then the operator at `mark`. In Menhir, that calls a macro.
    pub(super) fn repeat(
        &mut self,
        repeat: Repeat,
        (operand, place): (Terms, Span),
        mark: Span,
        copy: &Copy<'_>,
    ) -> Term {
        let name = match repeat {
            _ if self.scopes.dialect != Dialect::Menhir => {
                return self.builder.repeat(copy.owner, repeat, (operand, place), mark);
            }
            Repeat::Optional => "option",
            Repeat::Star => "list",
            Repeat::Plus => "nonempty_list",
        };
        match self.scopes.lookup(copy.file, name)[..] {
            [(Meaning::Macro(id), _)] if self.scopes.heads[id].params.len() == 1 => {
                let argument = self.builder.seq(operand);
                if self.check_role((id, 0), Role::Term, place) {
                    self.builder.call(id, [argument])
                } else {
                    Term::Fail
                }
            }
            _ => {
                self.faults.add(
                    mark,
                    format!("this stands for `{name}`, which needs to have one parameter"),
                );
                Term::Fail
            }
        }
    }

    /// Whether a parameter takes an argument that has the role `given`.
    fn check_role(
        &mut self,
        (callee, position): (MacroId, usize),
        given: Role,
        place: Span,
    ) -> bool {
        let Some((wanted, shown)) =
            self.roles[callee][position].filter(|&(wanted, _)| wanted != given)
        else {
            return true;
        };
        let (source, head) = (self.faults.source(), self.scopes.heads[callee]);
        let [name, param] = [head.name, head.params[position]].map(|span| source.slice(span));
        let message = format!(
            "`{name}` needs {} for `{param}`, but is given {}",
            wanted.describe(),
            given.describe()
        );
        let explain = |fault: Diagnostic| {
            fault.aside(source.excerpt(shown), format!("used as {} here", wanted.describe()))
        };
        self.faults.add_with(place, message, explain);
        false
    }

    fn variant(&mut self, variant: Variant) -> MacroId {
        if let Some(&known) = self.variants.get(&variant) {
            return known;
        }
        let (source, (base, macros)) = (self.faults.source(), &variant);
        let params =
            self.scopes.heads[*base].params.iter().zip(macros).filter(|(_, given)| given.is_none());
        let suffix = join(
            macros.iter().flatten().map(|&given| source.slice(self.scopes.heads[given].name)),
            "_",
        );
        let id = self.builder.helper(
            *base,
            &suffix,
            params.map(|(&param, _)| source.slice(param).to_owned()).collect(),
        );
        self.builder.definition(id).kind = Kind::Variant;
        self.pending.push((id, variant.clone()));
        self.variants.insert(variant, id);
        id
    }
}
