//! Resolves the names of a `.mg` file, checks arities, and builds the grammar.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::syntax::{Definition, File, Item, Name, Rule};
use crate::grammar::{self, Builder, MacroId, Seq, Stacks, Term, Terminal};
use crate::notation::faults::{Faults, start_has_parameters, suggest};
use crate::source::{Diagnostic, Source, Span};
use crate::wording::count;

/// Adds the file's macros to `builder`, and its indices to `stacks`. Returns the start, whose absence is a fault.
pub(super) fn lower(
    file: &File,
    builder: &mut Builder,
    stacks: &mut Stacks,
    faults: &mut Faults<'_>,
) -> Option<MacroId> {
    let (ids, heads, params) = Default::default();
    let mut lowering =
        Lowering { source: faults.source(), builder, stacks, faults, ids, heads, params };
    let owners: Vec<_> =
        file.definitions.iter().map(|definition| lowering.declare(definition)).collect();
    let start = lowering.start(&file.starts);
    let mut numbers: IndexVec<MacroId, u32> = index_vec![0; lowering.heads.len()];
    for (definition, owner) in file.definitions.iter().zip(owners) {
        lowering.bind(&definition.params);
        let pop = definition.pop.map(|index| lowering.stacks.index(lowering.source.slice(index)));
        for rule in &definition.rules {
            numbers[owner] += 1;
            let (body, number) = (lowering.body(rule), Some(numbers[owner]));
            lowering.builder.rule(grammar::Rule { owner, body, span: rule.span, number, pop });
        }
    }
    start
}

struct Lowering<'a, 's> {
    source: &'s Source,
    builder: &'a mut Builder,
    stacks: &'a mut Stacks,
    faults: &'a mut Faults<'s>,
    ids: HashMap<&'s str, MacroId>,
    /// The first definition of each macro.
    heads: IndexVec<MacroId, &'a Definition>,
    /// The parameters of the definition at hand.
    params: HashMap<&'s str, u32>,
}

impl<'a> Lowering<'a, '_> {
    fn declare(&mut self, definition: &'a Definition) -> MacroId {
        let source = self.source;
        let name = source.slice(definition.name);
        let id = *self.ids.entry(name).or_insert_with(|| {
            let params = definition.params.iter().map(|&param| source.slice(param).to_owned());
            self.heads.push(definition);
            self.builder.declare(name.to_owned(), params.collect(), definition.name)
        });
        let (first, arity) = (self.heads[id], definition.params.len());
        if first.params.len() != arity && !first.garbled && !definition.garbled {
            let message = format!("`{name}` is defined again with {}", count(arity, "parameter"));
            self.faults.add_with(definition.name, message, |fault| with_head(fault, source, first));
        }
        id
    }

    fn start(&mut self, named: &[Span]) -> Option<MacroId> {
        let source = self.source;
        for &again in named.iter().skip(1) {
            let first = |fault: Diagnostic| fault.aside(source.excerpt(named[0]), "first here");
            self.faults.add_with(again, "the start is named twice", first);
        }
        let Some(name) = named.first().or(self.heads.first().map(|head| &head.name)).copied()
        else {
            if self.faults.is_empty() {
                let help = "a grammar has at least one definition, such as `S -> 'a' S | %empty ;`";
                self.faults.add_with_help(Span::default(), "the grammar has no rules", help);
            }
            return None;
        };
        let start = self.resolve(name)?;
        if !self.heads[start].params.is_empty() {
            self.faults.push(name, start_has_parameters(source, name));
        }
        Some(start)
    }

    fn bind(&mut self, params: &[Span]) {
        self.params = HashMap::with_capacity(params.len());
        for (position, &span) in (0..).zip(params) {
            let name = self.source.slice(span);
            if self.params.insert(name, position).is_some() {
                self.faults.add(span, format!("two parameters are named `{name}`"));
            }
        }
    }

    fn body(&mut self, rule: &Rule) -> Seq {
        let mut seqs: Vec<Seq> = Vec::with_capacity(rule.sequences.len());
        for items in &rule.sequences {
            let terms: Vec<_> = items.iter().map(|item| self.item(item, &seqs)).collect();
            seqs.push(self.builder.seq(terms));
        }
        *seqs.last().expect("a rule has a body")
    }

    fn item(&mut self, item: &Item, seqs: &[Seq]) -> (Term, Span) {
        match item {
            Item::Terminal(text, span) => {
                (Term::Terminal(self.builder.token(Terminal::new(text))), *span)
            }
            Item::Fail(span) => (Term::Fail, *span),
            Item::Name(name) => (self.name(name, seqs).unwrap_or(Term::Fail), name.span),
        }
    }

    /// `None` after a fault.
    fn name(&mut self, item: &Name, seqs: &[Seq]) -> Option<Term> {
        let source = self.source;
        let name = source.slice(item.name);
        if let Some(&position) = self.params.get(name) {
            if item.args.is_some() {
                self.faults
                    .add(item.span, format!("`{name}` is a parameter and takes no arguments"));
            }
            return Some(Term::Param(position));
        }
        let callee = self.resolve(item.name)?;
        let head = self.heads[callee];
        self.stacks.push_at(item.span, item.push.iter().map(|&index| source.slice(index)));
        let args = match item.args.as_deref() {
            // `F()` has one empty argument, or none, as `F` needs.
            Some(&[only]) if head.params.is_empty() && seqs[only].is_empty() => &[],
            args => args.unwrap_or_default(),
        };
        if args.len() == head.params.len() {
            return Some(self.builder.call(callee, args.iter().map(|&arg| seqs[arg])));
        }
        if !item.garbled && !head.garbled {
            let wanted = count(head.params.len(), "argument");
            let message = format!("`{name}` takes {wanted}, but is given {}", args.len());
            self.faults.add_with(item.span, message, |fault| with_head(fault, source, head));
        }
        None
    }

    fn resolve(&mut self, span: Span) -> Option<MacroId> {
        let name = self.source.slice(span);
        let id = self.ids.get(name).copied();
        if id.is_none() {
            self.faults.add_with(span, format!("`{name}` is not defined"), |fault| {
                let mut params: Vec<&str> = self.params.keys().copied().collect();
                params.sort_unstable();
                let macros = self.heads.iter().map(|head| self.source.slice(head.name));
                suggest(fault, name, params.into_iter().chain(macros))
            });
        }
        id
    }
}

fn with_head(fault: Diagnostic, source: &Source, head: &Definition) -> Diagnostic {
    let label = format!("defined here with {}", count(head.params.len(), "parameter"));
    fault.aside(source.excerpt(head.name), label)
}
