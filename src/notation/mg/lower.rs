//! Turns rules as written into rules of the grammar, and checks their calls.

use hashbrown::HashMap;

use super::rule::{Atom, Item, Parens, Rule};
use super::scope::{Meaning, Scopes, with_head};
use super::syntax::Definition;
use crate::Error;
use crate::grammar::{self, Builder, MacroId, Scanning, Stacks, Term, Terminal, Terms};
use crate::limits::{Limit, Meter};
use crate::notation::escapes::{class, unquote};
use crate::notation::faults::Faults;
use crate::source::Span;
use crate::wording::count;

/// How many characters one binding may stand for.
const MAX_BOUND: usize = 256;

pub(super) struct Lowering<'a, 's> {
    pub(super) scopes: &'a Scopes<'s>,
    pub(super) builder: &'a mut Builder,
    pub(super) stacks: &'a mut Stacks,
    pub(super) faults: &'a mut Faults<'s>,
    pub(super) meter: Meter,
    /// How many rules each macro has so far.
    pub(super) numbers: HashMap<MacroId, u32>,
}

/// One copy of a rule, while it is lowered.
struct Copy<'a> {
    file: usize,
    owner: MacroId,
    params: &'a HashMap<&'a str, u32>,
    rule: &'a Rule,
    /// The character for each binding.
    bound: &'a [char],
    /// The sequences that are lowered and not yet used.
    done: Vec<Terms>,
}

impl<'s> Lowering<'_, 's> {
    pub(super) fn definition(&mut self, file: usize, definition: &Definition) -> Result<(), Error> {
        let (source, owner) = (self.faults.source(), self.scopes.owner(file, definition));
        let mut params = HashMap::with_capacity(definition.params.len());
        for (position, &span) in (0..).zip(&definition.params) {
            if params.insert(source.slice(span), position).is_some() {
                self.faults.add(span, format!("two parameters are named `{}`", source.slice(span)));
            }
        }
        let pop = definition.pop.map(|index| self.stacks.index(source.slice(index)));
        for rule in &definition.rules {
            let number =
                Some(*self.numbers.entry(owner).and_modify(|last| *last += 1).or_insert(1));
            for bound in self.bindings(rule)? {
                let mut copy =
                    Copy { file, owner, params: &params, rule, bound: &bound, done: Vec::new() };
                for sequence in &rule.sequences {
                    let terms =
                        sequence.items.iter().flat_map(|item| self.item(item, &mut copy)).collect();
                    copy.done.push(terms);
                }
                let body = self.builder.seq(copy.done.pop().expect("a rule has a body"));
                self.builder.rule(grammar::Rule {
                    owner,
                    body,
                    span: rule.span,
                    number,
                    pop,
                    label: rule.label,
                });
                if !self.faults.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The characters for the bindings, once for each copy of the rule.
    fn bindings(&mut self, rule: &Rule) -> Result<Vec<Vec<char>>, Error> {
        /// What one byte of a rule's text can come to take.
        const BYTES: usize = 32;
        let mut copies = vec![Vec::new()];
        for &(_, place) in &rule.bindings {
            let set = class(place, self.is_bytes(), self.faults);
            let mut members: Vec<char> = set
                .iter()
                .flat_map(|range| range.start()..=range.end())
                .take(MAX_BOUND + 1)
                .collect();
            if members.len() > MAX_BOUND {
                self.faults.add_with_help(
                    place,
                    "a binding can stand for at most 256 characters",
                    "the rule is copied for each: use a smaller class, or `%bytes`",
                );
            }
            members.resize(if self.faults.is_empty() { members.len() } else { 1 }, '?');
            let bytes = copies.len() * (members.len() - 1) * rule.span.range().len() * BYTES;
            self.meter.keep(bytes).map_err(|_| self.faults.limit(Limit::Copies, place))?;
            copies = copies
                .iter()
                .flat_map(|copy| members.iter().map(|&one| [&copy[..], &[one]].concat()))
                .collect();
        }
        Ok(copies)
    }

    fn is_bytes(&mut self) -> bool {
        self.builder.lexicon().scanning == Scanning::Bytes
    }

    fn terminal(&mut self, terminal: Terminal, span: Span) -> (Term, Span) {
        (Term::Terminal(self.builder.token(terminal, span)), span)
    }

    fn item(&mut self, item: &Item, copy: &mut Copy<'_>) -> Terms {
        let (is_bytes, mut span) = (self.is_bytes(), item.span);
        let mut before = Terms::new();
        let mut operand = match &item.atom {
            Atom::Empty => Terms::new(),
            Atom::Fail => vec![(Term::Fail, span)],
            Atom::Bound(position) => {
                vec![self.terminal(Terminal::unit(copy.bound[*position], is_bytes), span)]
            }
            Atom::Class => {
                let set = class(span, is_bytes, self.faults);
                vec![self.terminal(Terminal::class(self.faults.source().slice(span), &set), span)]
            }
            Atom::Literal => {
                match (unquote(span, is_bytes, self.faults), self.builder.lexicon().scanning) {
                    (text, Scanning::Tokens) => vec![self.terminal(Terminal::new(&text), span)],
                    (text, _) => text
                        .chars()
                        .map(|unit| self.terminal(Terminal::unit(unit, is_bytes), span))
                        .collect(),
                }
            }
            Atom::Group(parens) => self.group(parens, copy),
            Atom::Name { name, push, args } => {
                self.stacks
                    .push_at(span, push.iter().map(|&index| self.faults.source().slice(index)));
                let meaning = self.meaning(*name, copy);
                let takes_args =
                    matches!(meaning, Some(Err(id)) if !self.scopes.heads[id].params.is_empty());
                match args {
                    // After a space, a parenthesis opens a group unless the name needs arguments.
                    Some(group)
                        if group.span.range().start > name.range().end
                            && meaning.is_some()
                            && !takes_args =>
                    {
                        before.push((self.name(meaning, *name, None, copy), *name));
                        span = group.span;
                        self.group(group, copy)
                    }
                    _ => vec![(self.name(meaning, *name, args.as_ref(), copy), span)],
                }
            }
        };
        for &(repeat, mark) in &item.repeats {
            operand = vec![(
                self.builder.repeat(copy.owner, repeat, (operand, span), mark),
                span.to(mark),
            )];
            span = span.to(mark);
        }
        before.append(&mut operand);
        before
    }

    fn group(&mut self, parens: &Parens, copy: &mut Copy<'_>) -> Terms {
        if let Some(comma) = parens.comma {
            self.faults.add_with_help(
                comma,
                "`,` has no meaning here",
                "to match it in the input, put it in quotes: ','",
            );
        }
        self.choice(&parens.parts[0], parens.span, copy)
    }

    fn choice(&mut self, alternatives: &[usize], span: Span, copy: &mut Copy<'_>) -> Terms {
        let mut take =
            |at: usize| (std::mem::take(&mut copy.done[at]), copy.rule.sequences[at].span);
        match *alternatives {
            [only] => take(only).0,
            _ => vec![(
                self.builder.group(
                    copy.owner,
                    alternatives.iter().copied().map(take).collect(),
                    span,
                ),
                span,
            )],
        }
    }

    /// The term that a name stands for, or the macro that it calls. `None` after a fault.
    fn meaning(&mut self, span: Span, copy: &Copy<'_>) -> Option<Result<Term, MacroId>> {
        let (source, is_bytes) = (self.faults.source(), self.is_bytes());
        let name = source.slice(span);
        let binding = copy
            .rule
            .bindings
            .iter()
            .rposition(|&(bound, _)| bound < span && source.slice(bound) == name);
        if let Some(position) = binding {
            return Some(Ok(self.terminal(Terminal::unit(copy.bound[position], is_bytes), span).0));
        }
        if let Some(&position) = copy.params.get(name) {
            return Some(Ok(Term::Param(position)));
        }
        let locals = self.scopes.heads[copy.owner].params.iter().map(|&param| source.slice(param));
        Some(match self.scopes.resolve(copy.file, span, locals, self.faults)? {
            Meaning::Token(token) => Ok(Term::Terminal(token)),
            Meaning::Macro(id) => Err(id),
        })
    }

    fn name(
        &mut self,
        meaning: Option<Result<Term, MacroId>>,
        span: Span,
        args: Option<&Parens>,
        copy: &mut Copy<'_>,
    ) -> Term {
        let (source, whole) =
            (self.faults.source(), args.map_or(span, |parens| span.to(parens.span)));
        let name = source.slice(span);
        let callee = match meaning {
            None => return Term::Fail,
            Some(Err(callee)) => callee,
            Some(Ok(term)) => {
                if args.is_some() {
                    let what =
                        if matches!(term, Term::Param(_)) { "a parameter" } else { "a terminal" };
                    self.faults.add_with_help(
                        whole,
                        format!("`{name}` is {what} and takes no arguments"),
                        "put a space before a group",
                    );
                }
                return term;
            }
        };
        let head = self.scopes.heads[callee];
        let parts = match args.map_or(&[][..], |parens| &parens.parts) {
            // `F()` has one empty argument, or none, as `F` needs.
            [only] if head.params.is_empty() && only.iter().all(|&at| copy.done[at].is_empty()) => {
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
        let args = parts.iter().map(|part| {
            let [first, last] =
                [part[0], part[part.len() - 1]].map(|at| copy.rule.sequences[at].span);
            let terms = self.choice(part, first.to(last), copy);
            self.builder.seq(terms)
        });
        let args: Vec<_> = args.collect();
        self.builder.call(callee, args)
    }
}
