//! Yacc's precedence: how the order of operators settles a choice between shifting and reducing.

use hashbrown::HashMap;

use super::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Associativity {
    Left,
    Right,
    /// Two operators of the level must not follow each other.
    Neither,
    /// Bison's `%precedence`: it settles nothing within the level.
    Unstated,
}

impl Associativity {
    pub(crate) fn directive(self) -> &'static str {
        match self {
            Self::Left => "%left",
            Self::Right => "%right",
            Self::Neither => "%nonassoc",
            Self::Unstated => "%precedence",
        }
    }

    pub(crate) fn declared_by(directive: &str) -> Option<Self> {
        let all = [Self::Left, Self::Right, Self::Neither, Self::Unstated];
        all.into_iter().find(|one| one.directive() == directive)
    }
}

/// What a parser does with a complete rule before a token that it could shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ruling {
    Shift,
    Reduce,
    Reject,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Precedence {
    /// The loosest is first.
    levels: Vec<(Associativity, Vec<Token>)>,
    level_of: HashMap<Token, usize>,
}

impl Precedence {
    /// Adds a level that binds tighter than all so far.
    pub(crate) fn push(&mut self, associativity: Associativity, tokens: Vec<Token>) {
        self.level_of.extend(tokens.iter().map(|&token| (token, self.levels.len())));
        self.levels.push((associativity, tokens));
    }

    pub(crate) fn levels(&self) -> &[(Associativity, Vec<Token>)] {
        &self.levels
    }

    /// The tokens that have a level, the loosest first.
    pub(crate) fn tokens(&self) -> impl Iterator<Item = Token> {
        self.levels.iter().flat_map(|(_, tokens)| tokens).copied()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    pub(crate) fn has(&self, token: Token) -> bool {
        self.level_of.contains_key(&token)
    }

    /// For a rule that has the precedence of the token `rule`.
    pub(crate) fn ruling(&self, rule: Token, next: Token) -> Option<Ruling> {
        let (&rule, &next) = self.level_of.get(&rule).zip(self.level_of.get(&next))?;
        match self.levels[next].0 {
            _ if rule > next => Some(Ruling::Reduce),
            _ if rule < next => Some(Ruling::Shift),
            Associativity::Left => Some(Ruling::Reduce),
            Associativity::Right => Some(Ruling::Shift),
            Associativity::Neither => Some(Ruling::Reject),
            Associativity::Unstated => None,
        }
    }
}
