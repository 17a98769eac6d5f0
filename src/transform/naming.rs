//! Readable names for closed terms.

use super::{Closed, Head, Specializer};
use crate::solve::Domain;
use crate::wording::spelled;

const MAX_NAME: usize = 48;

impl<D: Domain> Specializer<D> {
    /// The first names and terminals in `term`, as far as they fit. The printer makes it unique.
    pub(super) fn name(&self, term: Closed) -> String {
        let (mut words, mut pending, mut length) = (Vec::<String>::new(), vec![term], 0);
        while let Some(next) = pending.pop() {
            let (head, parts) = self.get(next);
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
