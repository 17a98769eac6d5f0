//! Turns rules as written into rules of the grammar.

use hashbrown::{HashMap, HashSet};

use super::calls::{Named, Variant};
use super::levels::Levels;
use super::roles::{Role, Roles, bare_name};
use super::scope::Scopes;
use super::{actions, tokens};
use crate::Error;
use crate::grammar::{
    self, Builder, Kind, MacroId, Scanning, Seq, Stacks, Term, Terminal, Terms, Token,
};
use crate::limits::{Limit, Meter};
use crate::notation::escapes::class;
use crate::notation::faults::Faults;
use crate::notation::syntax::{Atom, Definition, Dialect, File, Item, Parens, Rule, Sequence};
use crate::source::Span;

/// How many characters one binding may stand for.
const MAX_BOUND: usize = 256;
/// What one byte of a rule's text can come to take in a copy.
const BYTES: usize = 32;

pub(super) struct Lowering<'a, 's> {
    pub(super) scopes: &'a Scopes<'s>,
    pub(super) levels: Levels<'a, 's>,
    pub(super) builder: &'a mut Builder,
    pub(super) stacks: &'a mut Stacks,
    pub(super) faults: &'a mut Faults<'s>,
    pub(super) meter: Meter,
    pub(super) roles: Roles,
    /// How many rules each macro has so far.
    pub(super) numbers: HashMap<MacroId, u32>,
    pub(super) variants: HashMap<Variant, MacroId>,
    /// The variants that have no rules yet.
    pub(super) pending: Vec<(MacroId, Variant)>,
}

/// One copy of a rule, while it is lowered.
pub(super) struct Copy<'a> {
    pub(super) file: usize,
    pub(super) definition: &'a Definition,
    pub(super) owner: MacroId,
    pub(super) is_variant: bool,
    pub(super) params: &'a HashMap<&'a str, Named>,
    pub(super) rule: &'a Rule,
    /// The character for each binding.
    pub(super) bound: &'a [char],
    /// The sequences that are lowered and not yet used.
    done: Vec<Terms>,
    /// The sequences that are only the name of a macro with parameters.
    pub(super) macros: HashMap<usize, Named>,
    /// The parentheses after a name that are no arguments.
    pub(super) groups: HashSet<Span>,
}

impl Lowering<'_, '_> {
    /// Each macro as written, and then, unless that shows a fault, each variant that is called.
    pub(super) fn lower(&mut self, files: &[File]) -> Result<(), Error> {
        let mut definitions = HashMap::<MacroId, Vec<_>>::new();
        for (file, definition) in files
            .iter()
            .enumerate()
            .flat_map(|(at, file)| file.definitions.iter().map(move |one| (at, one)))
        {
            let owner = self.scopes.owner(file, definition);
            let is_macro =
                |at: usize| matches!(self.roles[owner].get(at), Some(Some((Role::Macro(_), _))));
            let params = (0..).zip(0..definition.params.len()).map(|(position, at)| {
                if is_macro(at) { Named::Unknown } else { Named::Term(Term::Param(position)) }
            });
            let params: Vec<_> = params.collect();
            if params.iter().any(|param| matches!(param, Named::Unknown)) {
                self.builder.definition(owner).kind = Kind::Template;
            }
            self.definition(file, definition, owner, params)?;
            definitions.entry(owner).or_default().push((file, definition));
        }
        self.mentions(&files[0]);
        while let Some((id, (base, macros))) = self.pending.pop().filter(|_| self.faults.is_empty())
        {
            for &(file, definition) in &definitions[&base] {
                let (mut positions, text) =
                    (0.., definition.rules.iter().map(|rule| 1 + rule.span.range().len()));
                let param = |given: &Option<MacroId>| {
                    given
                        .map(Named::Macro)
                        .or_else(|| positions.next().map(Term::Param).map(Named::Term))
                };
                self.meter
                    .keep(BYTES * text.sum::<usize>())
                    .map_err(|_| self.faults.limit(Limit::Copies, definition.name))?;
                self.definition(file, definition, id, macros.iter().filter_map(param).collect())?;
            }
        }
        Ok(())
    }

    /// The calls in declarations, as if they stood in the first definition without its parameters.
    fn mentions(&mut self, main: &File) {
        let Some(definition) = main.definitions.first() else { return };
        let (owner, params) = (self.scopes.owner(0, definition), &HashMap::new());
        for rule in &main.mentions {
            let (done, macros, groups) = Default::default();
            let mut copy = Copy {
                file: 0,
                definition,
                owner,
                is_variant: false,
                params,
                rule,
                bound: &[],
                done,
                macros,
                groups,
            };
            let body = self.body(&mut copy);
            self.builder.remarks().mentions.push(body);
        }
    }

    fn definition(
        &mut self,
        file: usize,
        definition: &Definition,
        owner: MacroId,
        meanings: Vec<Named>,
    ) -> Result<(), Error> {
        let (source, is_variant) =
            (self.faults.source(), owner != self.scopes.owner(file, definition));
        let mut params = HashMap::with_capacity(definition.params.len());
        for (&span, meaning) in definition.params.iter().zip(meanings) {
            if params.insert(source.slice(span), meaning).is_some() {
                self.faults.add(span, format!("two parameters are named `{}`", source.slice(span)));
            }
        }
        let pop = definition.pop.map(|index| self.stacks.index(source.slice(index)));
        for rule in &definition.rules {
            let number =
                Some(*self.numbers.entry(owner).and_modify(|last| *last += 1).or_insert(1));
            let prec = self.precedence(file, rule.body(), &params);
            for bound in self.bindings(rule)? {
                let (params, bound, (done, macros, groups)) =
                    (&params, &bound[..], Default::default());
                let mut copy = Copy {
                    file,
                    definition,
                    owner,
                    is_variant,
                    params,
                    rule,
                    bound,
                    done,
                    macros,
                    groups,
                };
                let body = self.body(&mut copy);
                let recipe = self
                    .builder
                    .remarks()
                    .actions
                    .as_mut()
                    .map(|all| actions::recipe(&copy, all, self.faults));
                self.builder.rule(grammar::Rule {
                    owner,
                    body,
                    span: rule.span,
                    number,
                    pop,
                    label: rule.label,
                    prec,
                    recipe,
                });
                if !self.faults.is_empty() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn precedence(
        &mut self,
        file: usize,
        sequence: &Sequence,
        params: &HashMap<&str, Named>,
    ) -> Option<Token> {
        let Some(item) = &sequence.prec else {
            return self.scopes.files[file].lacks_default_precedence.then_some(Token::END);
        };
        if params.contains_key(self.faults.source().slice(item.span)) {
            let help = "without `%prec`, a rule has the level of its last terminal, also if that is an argument";
            self.faults.add_with_help(item.span, "`%prec` cannot name a parameter", help);
            return None;
        }
        Some(self.levels.of(file, item, self.builder, self.faults))
    }

    fn body(&mut self, copy: &mut Copy<'_>) -> Seq {
        for (at, sequence) in copy.rule.sequences.iter().enumerate() {
            let terms = match bare_name(copy.rule, at).map(|name| self.named(name, copy)) {
                Some(named) if self.takes_args(named) => {
                    copy.macros.insert(at, named);
                    Terms::new()
                }
                _ => sequence.items.iter().flat_map(|item| self.item(item, copy)).collect(),
            };
            copy.done.push(terms);
        }
        let terms = self.take(copy.done.len() - 1, copy).0;
        self.builder.seq(terms)
    }

    /// The terms of a sequence, and its place.
    fn take(&mut self, at: usize, copy: &mut Copy<'_>) -> (Terms, Span) {
        let span = copy.rule.sequences[at].span;
        match copy.macros.remove(&at) {
            Some(named) => (vec![(self.apply(named, span, None, copy), span)], span),
            None => (std::mem::take(&mut copy.done[at]), span),
        }
    }

    /// The characters for the bindings, once for each copy of the rule.
    fn bindings(&mut self, rule: &Rule) -> Result<Vec<Vec<char>>, Error> {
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

    pub(super) fn is_bytes(&mut self) -> bool {
        self.builder.lexicon().scanning == Scanning::Bytes
    }

    pub(super) fn terminal(&mut self, terminal: Terminal, span: Span) -> (Term, Span) {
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
            Atom::Class | Atom::Literal => {
                let terminals = tokens::terminals(item, self.builder, self.faults);
                terminals.into_iter().map(|terminal| self.terminal(terminal, span)).collect()
            }
            Atom::Action => vec![(self.builder.marker(copy.owner, span), span)],
            Atom::Group(parens) => self.group(parens, copy),
            Atom::Name { name, push, args } => {
                self.stacks
                    .push_at(span, push.iter().map(|&index| self.faults.source().slice(index)));
                let named = self.named(*name, copy);
                match args {
                    Some(group) if group.may_be_group && !self.takes_args(named) => {
                        before.push((self.apply(named, *name, None, copy), *name));
                        span = group.span;
                        copy.groups.insert(span);
                        self.group(group, copy)
                    }
                    _ => vec![(self.apply(named, *name, args.as_ref(), copy), span)],
                }
            }
        };
        for &(repeat, mark) in &item.repeats {
            operand = vec![(self.repeat(repeat, (operand, span), mark, copy), span.to(mark))];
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

    pub(super) fn choice(
        &mut self,
        alternatives: &[usize],
        span: Span,
        copy: &mut Copy<'_>,
    ) -> Terms {
        let sequences = alternatives.iter().map(|&at| &copy.rule.sequences[at]);
        let is_symbol = |one: &Sequence| one.action.is_none() && one.items.len() == 1;
        // To Menhir, all but one symbol is an anonymous rule.
        let is_rule = self.scopes.dialect == Dialect::Menhir
            && (alternatives.len() > 1 || !sequences.clone().all(is_symbol));
        let precs =
            sequences.filter(|_| is_rule).map(|one| self.precedence(copy.file, one, copy.params));
        let precs: Vec<_> = precs.collect();
        let mut alternatives: Vec<_> = alternatives.iter().map(|&at| self.take(at, copy)).collect();
        match alternatives.len() {
            _ if is_rule => {
                vec![(self.builder.inline_group(copy.owner, alternatives, precs, span), span)]
            }
            1 => alternatives.swap_remove(0).0,
            _ => vec![(self.builder.group(copy.owner, alternatives, span), span)],
        }
    }
}
