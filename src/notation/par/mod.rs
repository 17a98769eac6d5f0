//! The `.par` grammars of parol, as they are written. Brackets expand as they do there, and nothing
//! is factored, so the verdict for the class `strong` is that of `parol decidable`.

mod scanner;

use std::sync::Arc;

use hashbrown::HashMap;

use super::faults::{Faults, suggest};
use crate::grammar::{Builder, MacroId, Repeat, Rule, Term, Terms, Token};
use crate::limits::{Limit, MAX_NESTING};
use crate::notation::cursor::Cursor;
use crate::source::{Source, Span};
use crate::{Error, Grammar};
use scanner::{Scanner, Written, refuse_switch};

const BRACKETS: [(&str, &str, Option<Repeat>); 3] =
    [("(", ")", None), ("[", "]", Some(Repeat::Optional)), ("{", "}", Some(Repeat::Star))];

pub(crate) fn read_parol(source: Source) -> Result<Grammar, Error> {
    let source = Arc::new(source);
    let (mut faults, builder) = (Faults::new(&source), Builder::new(Arc::clone(&source)));
    let mut reader = Reader {
        cursor: Cursor::new(source.file_span(0), super::C_COMMENTS, &mut faults),
        builder,
        scanner: Scanner::default(),
        names: HashMap::new(),
        too_deep: None,
    };
    if reader.scanner.declarations(&mut reader.cursor, &mut reader.builder).is_none() {
        reader.cursor.skip_past("%%");
    }
    while !reader.cursor.is_done() {
        if reader.production().is_none() {
            reader.cursor.skip_past(";");
        }
    }
    let (too_deep, start, builder) = (reader.too_deep, reader.resolve(), reader.builder);
    if let Some(place) = too_deep {
        return Err(faults.limit(Limit::Nesting, place));
    }
    faults.finish()?;
    Ok(builder.finish(start.expect("a missing start is a fault")))
}

struct Nonterminal {
    id: MacroId,
    first_use: Span,
    is_defined: bool,
    rules: u32,
    /// The terminal that is all of its last rule.
    only: Option<Token>,
}

struct Reader<'a, 's> {
    cursor: Cursor<'a, 's>,
    builder: Builder,
    scanner: Scanner<'s>,
    names: HashMap<&'s str, Nonterminal>,
    too_deep: Option<Span>,
}

/// The alternatives of a production or of a bracket, so far.
struct Level {
    opening: Span,
    /// Which of the brackets. `None` for the production itself.
    bracket: Option<usize>,
    alternatives: Vec<(Terms, Span)>,
}

impl Level {
    /// An empty alternative is shown by the mark before it.
    fn new(opening: Span, bracket: Option<usize>) -> Self {
        Self { opening, bracket, alternatives: vec![(Terms::new(), opening)] }
    }

    fn add(&mut self, terms: Terms, span: Span) {
        if let Some((known, place)) = self.alternatives.last_mut() {
            *place = if known.is_empty() { span } else { place.to(span) };
            known.extend(terms);
        }
    }
}

impl Reader<'_, '_> {
    fn nonterminal(&mut self, span: Span) -> &mut Nonterminal {
        let name = self.cursor.text(span);
        self.names.entry(name).or_insert_with(|| {
            let id = self.builder.declare(name.to_owned(), Vec::new(), span);
            Nonterminal { id, first_use: span, is_defined: false, rules: 0, only: None }
        })
    }

    fn production(&mut self) -> Option<()> {
        let name = self.cursor.expect(Cursor::name, "a production such as `Name: …;`")?;
        let owner = self.nonterminal(name).id;
        if !std::mem::replace(&mut self.nonterminal(name).is_defined, true) {
            self.builder.definition(owner).span = name;
        }
        let (mut level, mut outer) =
            (Level::new(self.cursor.expect(|cursor| cursor.eat(":"), "`:`")?, None), Vec::new());
        loop {
            let closing = level.bracket.map_or(";", |at| BRACKETS[at].1);
            if let Some(bar) = self.cursor.eat("|") {
                level.alternatives.push((Terms::new(), bar));
            } else if let Some(inner) = (0..BRACKETS.len())
                .find_map(|at| Some(Level::new(self.cursor.eat(BRACKETS[at].0)?, Some(at))))
            {
                self.too_deep =
                    self.too_deep.or((outer.len() == MAX_NESTING).then_some(inner.opening));
                outer.push(std::mem::replace(&mut level, inner));
            } else if let Some(end) = self.cursor.eat(closing) {
                let Some(around) = outer.pop() else { break };
                let inner = std::mem::replace(&mut level, around);
                let span = inner.opening.to(end);
                level.add(self.bracket(owner, inner, end), span);
            } else {
                let (terms, span) = self.factor(closing)?;
                level.add(terms, span);
            }
        }
        for (terms, span) in level.alternatives {
            let nonterminal = self.nonterminal(name);
            nonterminal.rules += 1;
            nonterminal.only =
                if let [(Term::Terminal(token), _)] = terms[..] { Some(token) } else { None };
            let (number, body) = (Some(nonterminal.rules), self.builder.seq(terms));
            self.builder.rule(Rule { number, ..Rule::new(owner, body, span) });
        }
        Some(())
    }

    fn bracket(
        &mut self,
        owner: MacroId,
        Level { opening, bracket, mut alternatives }: Level,
        end: Span,
    ) -> Terms {
        let span = opening.to(end);
        let terms = match alternatives.len() {
            1 => alternatives.swap_remove(0).0,
            _ => vec![(self.builder.group(owner, alternatives, span), span)],
        };
        match bracket.and_then(|at| BRACKETS[at].2) {
            Some(repeat) => vec![(self.builder.repeat(owner, repeat, (terms, span), end), span)],
            None => terms,
        }
    }

    /// A name, a terminal, or an old switch of the scanner, which derives the empty word.
    fn factor(&mut self, closing: &str) -> Option<(Terms, Span)> {
        if let Some(switch) = self.cursor.word("%") {
            self.cursor.expect(
                |cursor| (cursor.eat("("), cursor.name(), cursor.eat(")")).2,
                "a scanner state in parentheses",
            )?;
            refuse_switch(switch, &self.cursor, &mut self.builder);
            return Some((Terms::new(), switch));
        }
        let (term, span) = match self.cursor.name() {
            Some(name) => {
                let callee = self.nonterminal(name).id;
                (self.builder.call(callee, []), name)
            }
            None => {
                let written = self.terminal(closing)?;
                (
                    Term::Terminal(self.scanner.token(&written, &self.cursor, &mut self.builder)),
                    written.literal,
                )
            }
        };
        // Annotations for the syntax tree.
        self.cursor.eat("^");
        if self.cursor.eat("@").is_some() {
            self.cursor.expect(Cursor::name, "the name of a member")?;
        }
        if self.cursor.eat(":").is_some() {
            self.cursor.names("::")?;
        }
        Some((vec![(term, span)], span))
    }

    fn terminal(&mut self, closing: &str) -> Option<Written> {
        let (cursor, mut is_initial) = (&mut self.cursor, true);
        if cursor.eat("<").is_some() {
            let states = cursor.names(",")?;
            is_initial = states.iter().any(|&state| cursor.text(state) == "INITIAL");
            for (state, name) in
                states.into_iter().map(|state| (state, cursor.text(state))).collect::<Vec<_>>()
            {
                if name != "INITIAL" && !self.scanner.states.contains(name) {
                    cursor.faults.add(state, format!("the scanner state `{name}` is not declared"));
                }
            }
            cursor.expect(|cursor| cursor.eat(">"), "`>`")?;
        }
        let literal =
            cursor.expect(Cursor::literal, &format!("a name, a terminal, `|` or `{closing}`"))?;
        let lookahead =
            match cursor.eat("?=").map(|_| true).or_else(|| cursor.eat("?!").map(|_| false)) {
                Some(is_wanted) => Some((
                    is_wanted,
                    cursor.expect(Cursor::literal, "a terminal to look ahead for")?,
                )),
                None => None,
            };
        Some(Written { literal, lookahead, is_initial })
    }

    /// Checks the names, completes the lexicon, and returns the start.
    fn resolve(&mut self) -> Option<MacroId> {
        let start = self.scanner.start.map(|name| self.nonterminal(name).id);
        if start.is_none() && self.cursor.faults.is_empty() {
            self.cursor.faults.add_with_help(
                Span::default(),
                "the grammar has no `%start`",
                "it begins as in `%start Name %% Name: 'a';`",
            );
        }
        let skipped = std::mem::take(&mut self.scanner.skipped);
        let skipped: Vec<_> =
            skipped.into_iter().filter_map(|name| self.nonterminal(name).only).collect();
        let mut defined: Vec<&str> =
            self.names.iter().filter(|(_, one)| one.is_defined).map(|(&name, _)| name).collect();
        defined.sort_unstable();
        let mut undefined: Vec<_> = self
            .names
            .iter()
            .filter(|(_, one)| !one.is_defined)
            .map(|(&name, one)| (one.first_use, name))
            .collect();
        undefined.sort_unstable();
        for (place, name) in undefined {
            self.cursor.faults.add_with(place, format!("`{name}` is not defined"), |fault| {
                suggest(fault, name, defined.iter().copied())
            });
        }
        std::mem::take(&mut self.scanner).finish(&skipped, &self.cursor, &mut self.builder);
        start
    }
}
