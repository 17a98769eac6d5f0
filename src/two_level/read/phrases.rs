//! Sorts and equations, parsed by the productions that say how they are written (Discussion 3.8).

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::grammar::Token;
use crate::lex::Scanner;
use crate::limits::{Limit, Meter};
use crate::notation::Faults;
use crate::source::{Source, Span};
use crate::two_level::parse::{Chart, ItemId, Misfit, States, Visit};
use crate::two_level::syntax::{Declarations, Production, Symbol, Syntax, TERM, pattern};
use crate::two_level::types::{Fixed, Head, Type, Types};
use crate::wording::{join, one_of};
use crate::{Error, Grammar, Terminal};

/// The notation's own words: names, literals, marks, attributes, and the start of a group.
const NOTATION: &str = r#"[A-Za-z_][A-Za-z0-9_]*|"([^"\n]*|(\\.|[^"\\ \n])*)"|->|[;,>}]|\{ *(left|right|assoc|non-assoc|bracket)(( *, *[a-z-]+)* *\}| *:)"#;

#[derive(Clone, Copy)]
pub(super) struct Word<'s> {
    token: Token,
    pub(super) text: &'s str,
    pub(super) span: Span,
}

/// The variables of one production or equation, by their text and kind.
pub(super) type Variables<'s> = HashMap<(&'s str, Type), Type>;

pub(super) struct Phrases<'a> {
    pub(super) chart: Chart<'a>,
    scanner: Scanner,
    /// The token for [`NOTATION`]. Those after it are none.
    notation: Token,
    /// What the words are that it knows, for messages.
    noun: &'static str,
}

/// Lends `read` the phrases that some declarations define.
pub(super) fn with_phrases<T>(
    source: &Arc<Source>,
    (parts, noun): (&[&Declarations], &'static str),
    types: &mut Types,
    meter: &Meter,
    read: impl FnOnce(&mut Phrases<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let mut meter = meter.fork();
    let meta = meta_productions(parts, types, &mut meter)?;
    let syntax = Syntax::new(parts.iter().copied().chain([&meta]), types, &mut meter)?;
    let (mut builder, nowhere) = (syntax.outline(source), Span::default());
    let notation = builder.token(Terminal::named("a word", 1), nowhere);
    builder.lexicon().patterns.push((notation, pattern(NOTATION.to_owned(), nowhere)));
    builder.lexicon().skips = Some(vec![pattern(r"\s|%%[^\n]*".to_owned(), nowhere)]);
    let outline = builder.finish(TERM);
    let scanner = Scanner::new(&outline, &meter)?;
    read(&mut Phrases {
        chart: Chart::new(States::new(&syntax, &outline, types, meter), true)?,
        scanner,
        notation,
        noun,
    })
}

/// Those for one sort, for a sequence of sorts, and for an equation.
fn meta_productions(
    parts: &[&Declarations],
    types: &mut Types,
    meter: &mut Meter,
) -> Result<Declarations, Limit> {
    let kinds = types.kinds(parts.iter().flat_map(|part| &part.productions));
    let mut meta = Declarations::default();
    let (one, several, equation) = (
        types.fixed(Fixed::Sort, meter)?,
        types.fixed(Fixed::Sorts, meter)?,
        types.fixed(Fixed::Equation, meter)?,
    );
    for kind in kinds {
        let any = types.make(Head::Variable { kind, number: 0 }, &[], meter)?;
        for (symbols, sorts) in [
            (vec![Symbol::Sort], &[any, one][..]),
            (vec![Symbol::Sort], &[any, several]),
            (vec![Symbol::Sort; 2], &[several, any, several]),
            (
                vec![Symbol::Sort, Symbol::Literal("=".to_owned()), Symbol::Sort],
                &[any, any, equation],
            ),
        ] {
            meta.productions.push(Production {
                is_meta: true,
                ..Production::new(symbols, types.tuple(sorts, meter)?, Span::default())
            });
        }
    }
    Ok(meta)
}

/// From the first word to the last. There must be one.
pub(super) fn span_of(words: &[Word<'_>]) -> Span {
    words[0].span.to(words[words.len() - 1].span)
}

impl<'a> Phrases<'a> {
    pub(super) fn outline(&self) -> &'a Grammar {
        self.chart.states.outline
    }

    pub(super) fn words<'s>(
        &mut self,
        source: &'s Source,
        text: Span,
    ) -> Result<Vec<Word<'s>>, Limit> {
        let word = |(token, place): (Token, Range<usize>)| {
            let span = text.part(place);
            Word { token, text: source.slice(span), span }
        };
        Ok(self
            .scanner
            .tokens(source.slice(text).as_bytes(), &mut self.chart.states.meter)?
            .into_iter()
            .map(word)
            .collect())
    }

    /// Whether it belongs to the notation alone.
    pub(super) fn is_notation(&self, word: Word<'_>) -> bool {
        word.token >= self.notation
    }

    /// The item for all readings of some words, at least one. `None` after a fault.
    pub(super) fn parse(
        &mut self,
        words: &[Word<'_>],
        start: Fixed,
        faults: &mut Faults<'_>,
    ) -> Result<Option<ItemId>, Error> {
        let outline = self.outline();
        if let Some(unknown) = words.iter().find(|&&word| self.is_notation(word)) {
            if !unknown.text.starts_with(char::is_alphanumeric) {
                let cause = if unknown.text == "\"" {
                    "opens a literal that does not end".to_owned()
                } else {
                    format!("is not {}", self.noun)
                };
                faults.add(unknown.span, format!("`{}` {cause}", unknown.text));
                return Ok(None);
            }
            let known =
                (0..self.notation.index()).filter_map(|token| outline.terminal(Token::new(token)));
            faults.unknown(
                unknown.span,
                self.noun,
                known
                    .filter_map(|terminal| terminal.literal().or(terminal.name()))
                    .filter(|&name| name != "="),
            );
            return Ok(None);
        }
        let (States { types, meter, .. }, tokens) =
            (&mut self.chart.states, Vec::from_iter(words.iter().map(|word| word.token)));
        let start = types.fixed(start, meter).and_then(|start| types.tuple(&[start], meter))?;
        self.chart.fill(&tokens)?;
        if let [root] = self.chart.roots(Some(start))[..] {
            return Ok(Some(root));
        }
        let last = words.len() - 1;
        let place = |part: Range<usize>| {
            span_of(
                &words[part.start.min(last)..part.end.clamp(part.start.min(last) + 1, last + 1)],
            )
        };
        match self.chart.misfit(&tokens, Some(start))? {
            Misfit::Syntax { at, expected } => {
                let wanted = one_of(
                    outline
                        .spell(&expected)
                        .iter()
                        .filter(|one| one.literal() != Some("="))
                        .collect::<Vec<_>>()
                        .into_iter(),
                );
                faults.add(
                    place(at..at + 1),
                    format!("expected {wanted} {}", if at > last { "after this" } else { "here" }),
                );
            }
            Misfit::Types { part, piece, message, production } => {
                faults.add_with(place(part), message, |fault| {
                    fault.aside(outline.excerpt(place(piece)), production.unwrap_or_default())
                })
            }
        }
        Ok(None)
    }

    /// The types that some words spell: one, a sequence, or the sides of an equation. `None` after a fault.
    pub(super) fn types<'s>(
        &mut self,
        words: &[Word<'s>],
        start: Fixed,
        variables: &mut Variables<'s>,
        faults: &mut Faults<'_>,
    ) -> Result<Option<Vec<Type>>, Error> {
        let Some(root) = self.parse(words, start, faults)? else { return Ok(None) };
        let tree = self.chart.tree(root, false)?;
        if self.chart.readings(&[root])? > 1 {
            let second = self.chart.tree(root, true)?;
            let plain = [&tree, &second].map(|visits| self.reading(visits, words, false));
            let [one, other] = if plain[0] == plain[1] {
                [&tree, &second].map(|visits| self.reading(visits, words, true))
            } else {
                plain
            };
            faults.add_with(span_of(words), "this sort is ambiguous", |fault| {
                fault
                    .note("one reading", one)
                    .note("another", other)
                    .help("give level 1 brackets, priorities, or `{left}` or `{right}`")
            });
            return Ok(None);
        }
        let (States { syntax, types, meter, .. }, mut words) =
            (&mut self.chart.states, words.iter());
        let (mut done, mut open, mut text) = (Vec::new(), Vec::new(), "");
        for visit in tree {
            match visit {
                Visit::Enter(rule, _) => open.push((&syntax.productions[rule], done.len())),
                Visit::Hole(_) => {}
                Visit::Token => text = words.next().map_or("", |word| word.text),
                Visit::Leave => match open.pop().expect("a node is open") {
                    (production, _) if production.is_meta || production.is_bracket => {}
                    (Production { symbols, signature, .. }, _)
                        if matches!(symbols[..], [Symbol::Variable(_)]) =>
                    {
                        let kind = types.result(*signature);
                        let fresh = types.make(
                            Head::Variable { kind, number: variables.len() as u32 },
                            &[],
                            meter,
                        )?;
                        done.push(*variables.entry((text, kind)).or_insert(fresh));
                    }
                    (production, first) => {
                        let (head, parts) = (types.constructor(production), done.split_off(first));
                        done.push(types.make(head, &parts, meter)?);
                    }
                },
            }
        }
        Ok(Some(done))
    }

    /// The words, with parentheses around each node of several symbols, or of each with its sort.
    fn reading(&self, visits: &[Visit], words: &[Word<'_>], has_sorts: bool) -> String {
        let (States { syntax, types, .. }, mut words, mut open) =
            (&self.chart.states, words.iter(), Vec::new());
        let pieces = visits.iter().filter_map(|visit| match *visit {
            Visit::Enter(rule, sort) => {
                let production = &syntax.productions[rule];
                let is_marked = !production.is_meta && (has_sorts || production.symbols.len() != 1);
                open.push(is_marked.then(|| {
                    if has_sorts { format!("⟩:{}", types.show(sort)) } else { "⟩".to_owned() }
                }));
                is_marked.then(|| "⟨".to_owned())
            }
            Visit::Token => words.next().map(|word| word.text.to_owned()),
            Visit::Hole(_) => None,
            Visit::Leave => open.pop().flatten(),
        });
        join(pieces, " ").replace("⟨ ", "⟨").replace(" ⟩", "⟩")
    }
}
