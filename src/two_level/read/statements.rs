//! The productions, priorities and equations in a section. Both levels write them alike.

use super::phrases::{Phrases, Variables, Word, span_of};
use crate::Error;
use crate::notation::Faults;
use crate::source::Span;
use crate::two_level::parse::States;
use crate::two_level::syntax::{Declarations, Key, Production, Symbol};
use crate::two_level::types::Fixed;

pub(super) const ARROW: &str = "->";

const ATTRIBUTES: [&str; 5] = ["left", "right", "assoc", "non-assoc", "bracket"];

fn is_literal(word: &Word<'_>) -> bool {
    word.text.len() > 1 && word.text.starts_with('"')
}

/// Only a quote and a backslash are escaped, so that `"\/"` is what it looks like.
fn literal(word: &Word<'_>) -> String {
    let pieces =
        word.text[1..word.text.len() - 1].split(r"\\").map(|piece| piece.replace("\\\"", "\""));
    Vec::from_iter(pieces).join("\\")
}

/// Where an attribute bars a production as a child.
fn barred(attribute: &str) -> Option<[bool; 2]> {
    match attribute.trim() {
        "left" | "assoc" => Some([false, true]),
        "right" => Some([true, false]),
        "non-assoc" => Some([true, true]),
        _ => None,
    }
}

impl Phrases<'_> {
    /// A statement ends with a semicolon. One that has its `mark` also ends with its line, if another mark
    /// comes before the next semicolon. A semicolon that the grammar has, too, counts only at the end of a line.
    pub(super) fn statements<'s>(
        &mut self,
        section: Span,
        mark: &str,
        faults: &Faults<'s>,
    ) -> Result<Vec<Vec<Word<'s>>>, Error> {
        let source = faults.source();
        let words = self.words(source, section)?;
        let ends_line = |at: usize| {
            words.get(at + 1).is_none_or(|next| {
                source.text()[words[at].span.range().end..next.span.range().start].contains('\n')
            })
        };
        let is_end =
            |at: usize| words[at].text == ";" && (self.is_notation(words[at]) || ends_line(at));
        let (mut all, mut has_mark) = (vec![Vec::new()], false);
        for (at, &word) in words.iter().enumerate() {
            let next_mark = || {
                (at + 1..words.len())
                    .take_while(|&next| !is_end(next))
                    .any(|next| words[next].text == mark)
            };
            let is_last = is_end(at) || has_mark && ends_line(at) && next_mark();
            all.last_mut()
                .into_iter()
                .for_each(|statement| statement.extend((!is_end(at)).then_some(word)));
            all.extend(is_last.then(Vec::new));
            has_mark = !is_last && (has_mark || word.text == mark);
        }
        all.retain(|statement| !statement.is_empty());
        Ok(all)
    }

    /// Where sorts have arrows, too, the first one counts that makes it a production. `None` after a fault.
    pub(super) fn production(
        &mut self,
        words: &[Word<'_>],
        faults: &mut Faults<'_>,
    ) -> Result<Option<Production>, Error> {
        let attributes = words
            .last()
            .filter(|&&word| self.is_notation(word))
            .and_then(|word| word.text.strip_prefix('{')?.strip_suffix('}'));
        let (span, words) =
            (span_of(words), &words[..words.len() - usize::from(attributes.is_some())]);
        if let [.., opening, name, closing] = *words
            && [opening.text, closing.text] == ["{", "}"]
            && self.is_notation(name)
        {
            faults.unknown(name.span, "an attribute", ATTRIBUTES.into_iter());
            return Ok(None);
        }
        let after_literals = words.iter().rposition(is_literal).unwrap_or(0);
        let arrows = Vec::from_iter(
            (after_literals..words.len().saturating_sub(1)).filter(|&at| words[at].text == ARROW),
        );
        let Some((&last, earlier)) = arrows.split_last() else {
            faults.add_with_help(
                span,
                "expected a production, with an arrow and a sort at its end",
                r#"one looks like `"s" nat -> nat;`"#,
            );
            return Ok(None);
        };
        let attempt = |&arrow: &usize| {
            self.sides(words, arrow, &mut Faults::new(faults.source())).transpose()
        };
        let found = earlier
            .iter()
            .find_map(attempt)
            .map_or_else(|| self.sides(words, last, faults), |found| found.map(Some))?;
        let Some(mut production) =
            found.map(|(symbols, signature)| Production::new(symbols, signature, span))
        else {
            return Ok(None);
        };
        for attribute in attributes.into_iter().flat_map(|list| list.split(',')).map(str::trim) {
            match (barred(attribute), self.chart.states.types.parts(production.signature)) {
                (Some(sides), _) => production.is_barred = sides,
                (_, [inner, result])
                    if attribute == "bracket" && inner == result && production.has_text() =>
                {
                    production.is_bracket = true
                }
                _ if attribute == "bracket" => faults
                    .add(span, "a bracket has literals and one sort, which is also its result"),
                _ => faults.add(span, format!("`{attribute}` is not an attribute")),
            }
        }
        Ok(Some(production))
    }

    fn sides(
        &mut self,
        words: &[Word<'_>],
        arrow: usize,
        faults: &mut Faults<'_>,
    ) -> Result<Option<Key>, Error> {
        let (before, mut variables, mut symbols, mut sorts) =
            (faults.count(), Variables::new(), Vec::new(), Vec::new());
        for run in words[..arrow].chunk_by(|a, b| !is_literal(a) && !is_literal(b)) {
            match is_literal(&run[0]).then(|| literal(&run[0])) {
                Some(text) if text.trim().is_empty() => {
                    faults.add(run[0].span, "a literal needs a character that is no blank")
                }
                Some(text) => symbols.push(Symbol::Literal(text)),
                None => {
                    let found =
                        self.types(run, Fixed::Sorts, &mut variables, faults)?.unwrap_or_default();
                    symbols.extend(found.iter().map(|_| Symbol::Sort));
                    sorts.extend(found);
                }
            }
        }
        sorts.extend(
            self.types(&words[arrow + 1..], Fixed::Sort, &mut variables, faults)?
                .into_iter()
                .flatten(),
        );
        if faults.count() > before {
            return Ok(None);
        }
        let States { types, meter, outline, .. } = &mut self.chart.states;
        let signature = types.tuple(&sorts, meter)?;
        Ok(Some((symbols, types.normalize(signature, outline.source(), meter)?)))
    }

    /// `p > {left: q, r} > s, t > u`. Returns the productions that it names.
    pub(super) fn priorities(
        &mut self,
        mut words: &[Word<'_>],
        all: &mut Declarations,
        faults: &mut Faults<'_>,
    ) -> Result<Vec<Production>, Error> {
        let (mut named, mut higher, mut level, mut group) =
            (Vec::new(), Vec::<Key>::new(), Vec::<Key>::new(), None);
        while let whole @ [first, rest @ ..] = words {
            words = rest;
            match (
                first.text,
                first.text.strip_prefix('{').and_then(|text| barred(text.strip_suffix(':')?)),
            ) {
                (_, Some(sides)) => group = Some(sides),
                ("}", _) => group = None,
                (",", _) if group.is_some() => {}
                (",", _) => (higher, level) = Default::default(),
                (">", _) => higher = std::mem::take(&mut level),
                _ => {
                    let Some((production, length)) = self.leading_production(whole, faults)? else {
                        break;
                    };
                    let key = production.key();
                    level.push(key.clone());
                    all.priorities.extend(higher.iter().map(|high| [high.clone(), key.clone()]));
                    let pairs = level.iter().flat_map(|other| {
                        [[key.clone(), other.clone()], [other.clone(), key.clone()]]
                    });
                    all.associations.extend(pairs.filter_map(|pair| Some((pair, group?))));
                    named.push(production);
                    words = &whole[length..];
                }
            }
        }
        Ok(named)
    }

    /// The shortest one that a separator follows, and its length. Sorts may have those marks, too.
    fn leading_production(
        &mut self,
        words: &[Word<'_>],
        faults: &mut Faults<'_>,
    ) -> Result<Option<(Production, usize)>, Error> {
        let arrow = words.iter().position(|word| word.text == ARROW).unwrap_or(words.len() - 1);
        let mut ends = (arrow + 1..=words.len())
            .filter(|&end| words.get(end).is_none_or(|word| [">", ",", "}"].contains(&word.text)));
        for end in ends.clone() {
            if let Some(production) =
                self.production(&words[..end], &mut Faults::new(faults.source()))?
            {
                return Ok(Some((production, end)));
            }
        }
        self.production(&words[..ends.next().unwrap_or(words.len())], faults).map(|_| None)
    }
}
