//! Which words of a language's outline are sentences, and texts for them.

use fastrand::Rng;

use super::rope::Ropes;
use super::template::Template;
use super::unparse::Reading;
use crate::grammar::Token;
use crate::lex::Product;
use crate::limits::{Limit, Meter};
use crate::metafront::language::Entity;
use crate::metafront::parse::{Gap, Tables};

/// How often a random walk may fail to end in a word.
const MAX_WALKS: usize = 20;

impl Tables {
    pub(crate) fn accepts(&self, tokens: &[Token], meter: &Meter) -> Result<bool, Limit> {
        Ok(self.frame(tokens, meter)?.is_some())
    }

    /// A sentence with a random word for each of the `tokens`, on one line if it can be.
    pub(crate) fn write(
        &self,
        tokens: &[Token],
        rng: &mut Rng,
        meter: &Meter,
    ) -> Result<Option<Vec<u8>>, Limit> {
        let Some(template) = self.frame(tokens, meter)? else { return Ok(None) };
        let words = tokens
            .iter()
            .map(|&token| self.word(token, rng, meter))
            .collect::<Result<Vec<_>, _>>()?;
        let mut ropes = Ropes::new(meter.fork());
        let values =
            words.iter().map(|word| ropes.text(word.as_bytes())).collect::<Result<Vec<_>, _>>()?;
        let value = template.fill(&values, &mut ropes)?;
        let (text, reading) = self.attempt(self.grammar.start(), value, &ropes, true)?;
        Ok((!matches!(reading, Reading::None(_))).then_some(text))
    }

    fn word(&self, token: Token, rng: &mut Rng, meter: &Meter) -> Result<String, Limit> {
        if let Some(literal) = self.grammar.terminal(token).and_then(|one| one.literal()) {
            return Ok(literal.to_owned());
        }
        let words = Product::new(&[&self.language.terminals[token]], &mut meter.fork())?;
        let random = (0..MAX_WALKS).find_map(|_| words.random_word(rng));
        Ok(random.or_else(|| words.word(|parts| !parts.is_empty())).unwrap_or_default())
    }

    /// Their tree, with a gap for each.
    fn frame(&self, tokens: &[Token], meter: &Meter) -> Result<Option<Template>, Limit> {
        let gap = |(at, &token)| Gap {
            place: at..at + 1,
            types: vec![Entity::Terminal(self.terminals.canonical(token))],
        };
        let (gaps, slots) =
            (Vec::from_iter(tokens.iter().enumerate().map(gap)), Vec::from_iter(0..tokens.len()));
        Ok(Template::parse(
            self,
            self.grammar.start(),
            &vec![Gap::BYTE; tokens.len()],
            &gaps,
            &slots,
            meter,
        )?
        .ok())
    }
}
