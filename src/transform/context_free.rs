//! Specialization (Thiemann and Neubauer): the context-free grammar with a nonterminal for each call.

use hashbrown::HashMap;

use super::{Closed, Growth, Head, Specializer};
use crate::Error;
use crate::grammar::{Builder, Grammar, MacroId, Rule, Term, Terms};
use crate::limits::Meter;
use crate::solve::{First, Prefixes};
use crate::source::{Diagnostic, Span};
use crate::wording::join;

/// The test for growth looks at all rules, also at those that the empty language rules out. So a
/// macro that fails it gets so many calls, in case they end all the same.
const MAX_GROWING: usize = 2000;
/// An argument with more terms than this is not written out where it is used.
const MAX_INLINED: usize = 16;
const MAX_NAME: usize = 48;

/// It has only the rules that derivations of sentences apply.
pub(crate) fn context_free(grammar: &Grammar, meter: &Meter) -> Result<Grammar, Error> {
    let (growth, mut meter) = (Growth::new(grammar), meter.fork());
    let non_emptiness = First::new(Prefixes::shorter_than(0), &mut meter)?;
    let terms = Specializer::new(grammar, non_emptiness, 0, meter);
    let mut expansion = Expansion {
        grammar,
        terms,
        builder: Builder::after(grammar),
        ids: HashMap::new(),
        order: Vec::new(),
    };
    let start = expansion.terms.start()?;
    let (start, mut calls, mut next) =
        (expansion.nonterminal(start), HashMap::<MacroId, usize>::new(), 0);
    while let Some(&term) = expansion.order.get(next) {
        if let (Head::Call(id), _) = expansion.terms.get(term)
            && growth.of(id).any()
            && *calls.entry(id).and_modify(|count| *count += 1).or_insert(1) > MAX_GROWING
        {
            return Err(Error::Impossible(Box::new(endless(grammar, id))));
        }
        expansion.define(term)?;
        next += 1;
    }
    Ok(expansion.builder.finish(start))
}

fn endless(grammar: &Grammar, id: MacroId) -> Diagnostic {
    let cycle = Growth::cycle(grammar, id);
    let param = |&(_, owner, position): &(Span, MacroId, usize)| {
        format!(
            "`{}` of `{}`",
            grammar.macros()[owner].params[position],
            grammar.written_name(owner)
        )
    };
    let message = format!(
        "specialization does not end: the argument for {} grows",
        cycle.last().map(param).unwrap_or_default()
    );
    let marked = cycle.iter().take(10).fold(Diagnostic::error(message), |marked, step| {
        marked.mark(grammar.excerpt(step.0), format!("passed as {}", param(step)))
    });
    marked.help("each turn of this cycle makes a new call; `parse` takes the grammar as it is")
}

struct Expansion<'a> {
    grammar: &'a Grammar,
    terms: Specializer<First>,
    builder: Builder,
    ids: HashMap<Closed, MacroId>,
    /// The terms that have a nonterminal.
    order: Vec<Closed>,
}

impl Expansion<'_> {
    fn nonterminal(&mut self, term: Closed) -> MacroId {
        if let Some(&known) = self.ids.get(&term) {
            return known;
        }
        let id = self.builder.declare(self.name(term), Vec::new(), Span::default());
        self.order.push(term);
        *self.ids.entry(term).or_insert(id)
    }

    fn define(&mut self, term: Closed) -> Result<(), Error> {
        let owner = self.ids[&term];
        for way in self.terms.expand(term)? {
            let body: Terms = way.terms.into_iter().flat_map(|part| self.symbols(part)).collect();
            self.terms.solver.meter.keep(size_of::<Rule>() + size_of_val(&body[..]))?;
            let (body, label) = (
                self.builder.seq(body),
                way.rule.and_then(|rule| self.grammar.rules()[rule].label),
            );
            self.builder.rule(Rule { label, ..Rule::new(owner, body, Span::default()) });
        }
        Ok(())
    }

    /// The terminals and nonterminals that stand for `term` in a rule.
    fn symbols(&mut self, term: Closed) -> Terms {
        let (mut flat, mut pending) = (Vec::new(), vec![term]);
        while let Some(next) = pending.pop().filter(|_| flat.len() + pending.len() <= MAX_INLINED) {
            match self.terms.get(next) {
                (Head::Sequence, parts) => pending.extend(parts.iter().rev()),
                _ => flat.push(next),
            }
        }
        let parts = if flat.len() + pending.len() > MAX_INLINED { vec![term] } else { flat };
        let symbol = |part| match self.terms.get(part).0 {
            Head::Terminal(token) => Term::Terminal(token),
            _ => {
                let callee = self.nonterminal(part);
                self.builder.call(callee, [])
            }
        };
        parts.into_iter().map(symbol).map(|symbol| (symbol, Span::default())).collect()
    }

    /// The first names and terminals in `term`, as far as they fit. The printer makes it unique.
    fn name(&self, term: Closed) -> String {
        let (mut words, mut pending, mut length) = (Vec::<String>::new(), vec![term], 0);
        while let Some(next) = pending.pop() {
            let (head, parts) = self.terms.get(next);
            let word = match head {
                Head::Call(id) => self.grammar.name(id).to_owned(),
                Head::Terminal(token) => self
                    .grammar
                    .terminal(token)
                    .map(|terminal| {
                        spelled(terminal.literal().or(terminal.name()).unwrap_or("class"))
                    })
                    .unwrap_or_default(),
                Head::Sequence if parts.is_empty() => "empty".to_owned(),
                Head::Sequence => if words.is_empty() { "Sequence" } else { "" }.to_owned(),
                Head::Fail => "fail".to_owned(),
            };
            length += word.len() + 1;
            if length > MAX_NAME && !words.is_empty() {
                break;
            }
            words.extend((!word.is_empty()).then_some(word));
            pending.extend(parts.iter().take(MAX_NAME).rev());
        }
        words.join("_")
    }
}

/// A terminal's text with words for its punctuation.
fn spelled(text: &str) -> String {
    const MARKS: &str = "!bang \"quote #hash $dollar %percent &and 'tick (open )close *star +plus ,comma -minus .dot /slash :colon \
        ;semi <less =equal >greater ?query @at [lbracket \\backslash ]rbracket ^caret {lbrace |bar }rbrace ~tilde";
    let word = |c: char| match MARKS.split(' ').find_map(|entry| entry.strip_prefix(c)) {
        Some(name) => name.to_owned(),
        None if c.is_alphanumeric() || c == '_' => c.to_string(),
        None => format!("u{:x}", u32::from(c)),
    };
    join(text.chars().take(MAX_NAME).map(word), "")
}
