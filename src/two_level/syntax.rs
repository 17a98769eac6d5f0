//! The productions and priorities of one level.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::types::{Type, Types, Unifier};
use crate::grammar::{Builder, MacroId, Pattern, Rule, RuleId, Term, Token};
use crate::limits::{Limit, Meter};
use crate::source::{Source, Span};
use crate::{Grammar, Terminal};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    Literal(String),
    /// It may be written with digits and primes after it.
    Variable(String),
    /// The next of the signature.
    Sort,
}

#[derive(Clone, Debug)]
pub(super) struct Production {
    pub(super) symbols: Vec<Symbol>,
    /// Its sorts, and then its result.
    pub(super) signature: Type,
    pub(super) span: Span,
    /// Whether it may not be its own first child, and whether not its own last.
    pub(super) is_barred: [bool; 2],
    pub(super) is_bracket: bool,
    /// It is part of the notation of a file, and none of its sorts may be empty.
    pub(super) is_meta: bool,
}

/// Productions with the same key are one.
pub(super) type Key = (Vec<Symbol>, Type);

impl Production {
    pub(super) fn new(symbols: Vec<Symbol>, signature: Type, span: Span) -> Self {
        Self { symbols, signature, span, is_barred: [false; 2], is_bracket: false, is_meta: false }
    }

    pub(super) fn key(&self) -> Key {
        (self.symbols.clone(), self.signature)
    }

    pub(super) fn has_text(&self) -> bool {
        self.symbols.iter().any(|symbol| *symbol != Symbol::Sort)
    }
}

/// What one module says at one level.
#[derive(Clone, Default)]
pub(super) struct Declarations {
    pub(super) productions: Vec<Production>,
    /// The first binds more strongly.
    pub(super) priorities: Vec<[Key; 2]>,
    /// Those of one group, each as a child of the other, and where that is barred.
    pub(super) associations: Vec<([Key; 2], [bool; 2])>,
}

pub(super) struct Syntax {
    pub(super) productions: IndexVec<RuleId, Production>,
    /// Those that were left out, each with a production that is more general.
    pub(super) redundant: Vec<(Production, Span)>,
    /// By parent and child: whether that may not come first, and whether not last.
    barred: HashMap<[RuleId; 2], [bool; 2]>,
    /// The productions that are barred somewhere.
    pub(super) ranked: HashSet<RuleId>,
    /// A production that is stronger than itself.
    pub(super) cycle: Option<RuleId>,
    /// The height of the tallest signature.
    pub(super) height: u32,
}

impl Syntax {
    pub(super) fn new<'a>(
        parts: impl Iterator<Item = &'a Declarations> + Clone,
        types: &Types,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let (mut all, mut numbers, mut alike) =
            (Vec::<Production>::new(), HashMap::new(), HashMap::<_, Vec<_>>::new());
        for production in parts.clone().flat_map(|part| &part.productions) {
            let number = *numbers.entry(production.key()).or_insert(all.len());
            if number == all.len() {
                all.push(production.clone());
                alike
                    .entry(&production.symbols)
                    .or_default()
                    .extend((!types.is_ground(production.signature)).then_some(production));
            }
            all[number].is_barred =
                [0, 1].map(|side| all[number].is_barred[side] || production.is_barred[side]);
        }
        let (productions, redundant, barred, ranked) = Default::default();
        let mut this = Self { productions, redundant, barred, ranked, cycle: None, height: 0 };
        for production in all {
            let (others, own) = (&alike[&production.symbols], production.signature);
            meter.work(others.len())?;
            match others.iter().find(|other| {
                other.signature != own && Unifier::matching(types, other.signature, own).is_some()
            }) {
                Some(general) => this.redundant.push((production, general.span)),
                None => _ = this.productions.push(production),
            }
            this.height = this.height.max(types.height(own));
        }
        this.rank(parts, meter).map(|()| this)
    }

    /// Priorities are transitive.
    fn rank<'a>(
        &mut self,
        parts: impl Iterator<Item = &'a Declarations> + Clone,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let ids: HashMap<_, _> =
            self.productions.iter_enumerated().map(|(id, one)| (one.key(), id)).collect();
        let pair = |keys: &[Key; 2]| Some([*ids.get(&keys[0])?, *ids.get(&keys[1])?]);
        let own = self.productions.iter_enumerated().map(|(id, one)| ([id; 2], one.is_barred));
        let groups = parts
            .clone()
            .flat_map(|part| &part.associations)
            .filter_map(|(keys, sides)| Some((pair(keys)?, *sides)));
        self.barred = own.chain(groups).filter(|(_, sides)| sides.contains(&true)).collect();
        let mut weaker = HashMap::<_, Vec<_>>::new();
        parts
            .flat_map(|part| &part.priorities)
            .filter_map(pair)
            .for_each(|[high, low]| weaker.entry(high).or_default().push(low));
        let mut cyclic = Vec::new();
        for (&high, next) in &weaker {
            let (mut pending, mut seen) = (next.clone(), HashSet::new());
            while let Some(low) = pending.pop() {
                cyclic.extend((low == high).then_some(high));
                pending.extend(weaker.get(&low).filter(|_| seen.insert(low)).into_iter().flatten());
                meter.keep(if self.barred.insert([high, low], [true; 2]).is_none() {
                    24
                } else {
                    0
                })?;
            }
        }
        self.cycle = cyclic.into_iter().min();
        self.ranked = self.barred.keys().map(|&[_, child]| child).collect();
        Ok(())
    }

    /// Whether the filter allows a child as the symbol at this position. Only the first and the last are
    /// filtered, since no other can be in doubt.
    pub(super) fn allows(&self, parent: RuleId, position: usize, child: Option<RuleId>) -> bool {
        let [first, last] =
            child.and_then(|child| self.barred.get(&[parent, child]).copied()).unwrap_or_default();
        !(first && position == 0 || last && position + 1 == self.productions[parent].symbols.len())
    }

    /// The outline: one macro that stands for every sort, with a rule for each production.
    pub(super) fn outline(&self, source: &Arc<Source>) -> Builder {
        let mut builder = Builder::new(Arc::clone(source));
        let (term, mut variables) =
            (builder.declare("Term".to_owned(), Vec::new(), Span::default()), Vec::new());
        let symbols = self.productions.iter().flat_map(|production| &production.symbols);
        let literals: HashSet<_> = symbols
            .filter_map(|symbol| if let Symbol::Literal(text) = symbol { Some(text) } else { None })
            .collect();
        for (number, &Production { ref symbols, span, .. }) in (1..).zip(&self.productions) {
            let terms = Vec::from_iter(symbols.iter().map(|symbol| match symbol {
                Symbol::Sort => builder.call(term, []),
                Symbol::Variable(name)
                    if !literals.contains(name)
                        && name.ends_with(|c: char| c.is_alphanumeric() || c == '\'') =>
                {
                    let token = builder.token(Terminal::named(name, 0), span);
                    variables.push((std::cmp::Reverse(name.len()), token, name, span));
                    Term::Terminal(token)
                }
                Symbol::Literal(text) | Symbol::Variable(text) => {
                    Term::Terminal(builder.token(Terminal::new(text), span))
                }
            }));
            let body = builder.seq(terms.into_iter().map(|term| (term, span)));
            builder.rule(Rule { number: Some(number), ..Rule::new(term, body, span) });
        }
        variables.sort();
        variables.dedup_by_key(|variable| variable.1);
        let indexed = |name| format!("{}[0-9']*", regex_syntax::escape(name).replace('/', r"\/"));
        builder.lexicon().patterns.extend(
            variables
                .into_iter()
                .map(|(_, token, name, span)| (token, pattern(indexed(name), span))),
        );
        builder
    }
}

/// The only macro of an outline.
pub(super) const TERM: MacroId = MacroId::from_raw_unchecked(0);

pub(super) fn pattern(text: String, span: Span) -> Pattern {
    let hir = regex_syntax::parse(&text).expect("it is valid");
    Pattern::new(text, hir, span)
}

/// The token at this position of a production, unless a sort stands there.
pub(super) fn token(outline: &Grammar, rule: RuleId, position: usize) -> Option<Token> {
    if let Term::Terminal(token) = outline.term(outline.body(rule).nth(position)) {
        Some(token)
    } else {
        None
    }
}
