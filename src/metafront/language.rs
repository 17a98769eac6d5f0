//! A language with all that it extends, and its names resolved.

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use super::layout::Layout;
use super::read::{Body, Declaration, Op, Pattern, Piece, Production};
use crate::grammar::{Builder, MacroId, Repeat, Rule, RuleId, Term, Token, contains, range};
use crate::lex::Regular;
use crate::limits::{Limit, MAX_K, Meter};
use crate::notation::{Faults, Modules};
use crate::source::{Source, Span};
use crate::{Diagnostic, Error, Terminal};

/// What the parser can meet in a production.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Entity {
    Terminal(Token),
    Nonterminal(MacroId),
    /// `<?t?>`.
    Trap(Token),
    /// `<?n:k?>`.
    Attractor(MacroId, usize),
}

impl Entity {
    /// `None` for all but a terminal, and for the end of a form.
    pub(super) fn token(self) -> Option<Token> {
        if let Self::Terminal(token) = self {
            Some(token).filter(|&token| token != Token::END)
        } else {
            None
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Entity(Entity),
    Layout(Layout),
}

/// Its ids are those of its outline: the grammar of its productions without attractors and layout.
#[derive(Debug)]
pub(super) struct Language {
    pub(super) name: Span,
    pub(super) names: HashMap<String, (Entity, Span)>,
    pub(super) terminals: IndexVec<Token, Regular>,
    pub(super) forms: IndexVec<RuleId, Vec<Item>>,
    /// Each is closed under concatenation. The first is the default.
    pub(super) omits: Vec<Regular>,
    pub(super) omit_of: IndexVec<MacroId, usize>,
}

struct Resolver<'s> {
    language: Language,
    builder: Builder,
    faults: Faults<'s>,
    meter: Meter,
    /// The files never name the carriage return, so a line feed stands for any line ending.
    is_any_ending: bool,
}

impl Language {
    /// The language of the module `root`, and its outline, which starts with its first macro.
    pub(super) fn new(
        source: &Arc<Source>,
        modules: &Modules<Body>,
        root: usize,
        meter: &Meter,
    ) -> Result<(Self, Builder), Error> {
        let (names, forms, omit_of) = Default::default();
        let blank = Regular::class(&regex_syntax::hir::ClassUnicode::new(
            " \t\n\r".chars().flat_map(|c| range(c, c).ranges().to_vec()),
        ));
        let (name, omits) = (modules.list[root].name, vec![blank.repeated(Repeat::Star)]);
        let language =
            Self { name, names, terminals: index_vec![Regular::nothing()], forms, omits, omit_of };
        let (builder, faults) = (Builder::new(Arc::clone(source)), Faults::new(source));
        let mut resolver = Resolver {
            language,
            builder,
            faults,
            meter: meter.fork(),
            is_any_ending: !source.text().contains(r"\r"),
        };
        let (order, cycle) = modules.closure(root);
        cycle
            .into_iter()
            .for_each(|base| resolver.faults.add(base, "a language cannot extend itself"));
        let (mut last_omits, mut productions, mut patterns) =
            (HashMap::new(), Vec::new(), Vec::new());
        for at in order {
            let module = &modules.list[at];
            let Body::Language(declarations) = &module.body else {
                resolver.faults.add(
                    module.name,
                    format!(
                        "`{}` is used as a language, but is a transformation",
                        source.slice(module.name)
                    ),
                );
                continue;
            };
            let inherited = module
                .uses
                .iter()
                .filter_map(|base| last_omits.get(&modules.links[base]).copied())
                .max();
            last_omits
                .insert(at, resolver.declare(declarations, inherited.unwrap_or(0), &mut patterns));
            productions.extend(declarations.iter().filter_map(|one| {
                if let Declaration::Production(one) = one { Some(one) } else { None }
            }));
        }
        resolver.define(patterns)?;
        let mut owned = Vec::from_iter(productions.into_iter().filter_map(|one| {
            match resolver.language.entity(source.slice(one.owner))? {
                Entity::Nonterminal(owner) => Some((owner, one)),
                _ => None,
            }
        }));
        owned.sort_by_key(|&(owner, _)| owner);
        owned.chunk_by(|a, b| a.0 == b.0).try_for_each(|group| resolver.add_rules(group))?;
        if resolver.language.omit_of.is_empty() && resolver.faults.is_empty() {
            resolver.faults.add(name, "this language has no nonterminal");
        }
        resolver.faults.finish()?;
        resolver.builder.lexicon().is_contextual = true;
        Ok((resolver.language, resolver.builder))
    }

    pub(super) fn entity(&self, name: &str) -> Option<Entity> {
        self.names.get(name).map(|&(entity, _)| entity)
    }

    /// What the name at `span` means. Adds a fault if that is nothing.
    pub(super) fn look_up(&self, span: Span, faults: &mut Faults<'_>) -> Option<Entity> {
        self.entity(faults.source().slice(span)).or_else(|| {
            let mut known = Vec::from_iter(self.names.keys().map(String::as_str));
            known.sort_unstable();
            faults.unknown(
                span,
                &format!("defined in `{}`", faults.source().slice(self.name)),
                known.into_iter(),
            );
            None
        })
    }

    pub(super) fn entities(&self, rule: RuleId) -> impl Iterator<Item = Entity> {
        self.forms[rule]
            .iter()
            .filter_map(|item| if let Item::Entity(entity) = *item { Some(entity) } else { None })
    }

    /// The entities that are nodes of a tree.
    pub(super) fn children(&self, rule: RuleId) -> impl Iterator<Item = Entity> {
        self.entities(rule)
            .filter(|entity| matches!(entity, Entity::Terminal(_) | Entity::Nonterminal(_)))
    }
}

/// A pattern, and the terminal or the omit that it defines.
type Definition<'a> = (Result<Token, usize>, &'a Pattern);

/// Modules that were written apart may each have the same terminal.
fn is_same(source: &Source, one: &Pattern, other: &Pattern) -> bool {
    one.len() == other.len()
        && one.iter().zip(other).all(|ops| match ops {
            (&Op::Name(one), &Op::Name(other)) => source.slice(one) == source.slice(other),
            (one, other) => one == other,
        })
}

impl Resolver<'_> {
    /// Enters the names of one module, which starts with this `omit`. Returns the one that it ends with.
    fn declare<'a>(
        &mut self,
        declarations: &'a [Declaration],
        mut omit: usize,
        patterns: &mut Vec<Definition<'a>>,
    ) -> usize {
        let (source, first) = (self.faults.source(), self.language.omit_of.next_idx());
        // An omit that no declaration follows holds for the nonterminals whose productions start after it.
        let last_declared =
            declarations.iter().rposition(|one| matches!(one, Declaration::Nonterminal(_)));
        let (mut is_late, mut started) = (false, hashbrown::HashSet::new());
        for (at, declaration) in declarations.iter().enumerate() {
            let name = match *declaration {
                Declaration::Omit(ref pattern) => {
                    (omit, is_late) = (self.language.omits.len(), Some(at) > last_declared);
                    self.language.omits.push(Regular::nothing());
                    patterns.push((Err(omit), pattern));
                    continue;
                }
                Declaration::Terminal(name, _)
                | Declaration::Nonterminal(name)
                | Declaration::Production(Production { owner: name, .. }) => name,
            };
            let entity = match (self.language.names.get(source.slice(name)), declaration) {
                (Some(&(Entity::Terminal(token), _)), Declaration::Terminal(_, pattern))
                    if patterns.iter().any(|&(defined, known)| {
                        defined == Ok(token) && is_same(source, known, pattern)
                    }) =>
                {
                    continue;
                }
                (Some(&(_, known)), Declaration::Terminal(..))
                | (Some(&(Entity::Terminal(_), known)), _) => {
                    self.faults.again(name, known);
                    continue;
                }
                (Some(&(entity, _)), _) => entity,
                (None, Declaration::Terminal(_, pattern)) => {
                    self.builder.token(Terminal::named(source.slice(name), patterns.len()), name);
                    let token = self.language.terminals.push(Regular::nothing());
                    patterns.push((Ok(token), pattern));
                    Entity::Terminal(token)
                }
                (None, _) => {
                    self.language.omit_of.push(omit);
                    Entity::Nonterminal(self.builder.declare(
                        source.slice(name).to_owned(),
                        Vec::new(),
                        name,
                    ))
                }
            };
            self.language.names.entry(source.slice(name).to_owned()).or_insert((entity, name));
            if let (Entity::Nonterminal(id), Declaration::Production(_)) = (entity, declaration)
                && id >= first
                && started.insert(id)
                && is_late
            {
                self.language.omit_of[id] = omit;
            }
        }
        omit
    }

    /// Builds the automata, each after those that it names.
    fn define(&mut self, patterns: Vec<Definition<'_>>) -> Result<(), Limit> {
        let position: HashMap<_, _> =
            patterns.iter().enumerate().map(|(at, one)| (one.0, at)).collect();
        let mut uses = vec![Vec::new(); patterns.len()];
        for (at, (_, pattern)) in patterns.iter().enumerate() {
            for op in *pattern {
                let Op::Name(name) = *op else { continue };
                match self.language.look_up(name, &mut self.faults) {
                    Some(Entity::Terminal(token)) => uses[at].push((position[&Ok(token)], name)),
                    Some(_) => {
                        self.faults.add(name, "a regular expression cannot name a nonterminal")
                    }
                    None => {}
                }
            }
        }
        for group in
            crate::graph::components(patterns.len(), |at| uses[at].iter().map(|used| used.0))
        {
            if let Some(&(_, name)) = uses[group[0]].iter().find(|used| group.contains(&used.0)) {
                self.faults.add(name, "a terminal cannot be defined by itself");
            }
            if self.faults.is_empty() {
                let (defined, pattern) = patterns[group[0]];
                let regular = self.compile(pattern)?.tidy(&mut self.meter)?;
                match defined {
                    Ok(token) => self.language.terminals[token] = regular,
                    Err(omit) => self.language.omits[omit] = regular.repeated(Repeat::Star),
                }
            }
        }
        Ok(())
    }

    fn compile(&mut self, pattern: &Pattern) -> Result<Regular, Limit> {
        let mut stack: Vec<Regular> = Vec::new();
        for op in pattern {
            let mut pop = || stack.pop().expect("an operator has its operands");
            let result = match op {
                Op::Text(text) => self.text(text),
                Op::Class(set)
                    if self.is_any_ending && contains(set, '\n') && !contains(set, '\r') =>
                {
                    Regular::class(set).or(&self.text("\n"))
                }
                Op::Class(set) => Regular::class(set),
                Op::Name(name) => match self.language.entity(self.faults.source().slice(*name)) {
                    Some(Entity::Terminal(token)) => self.language.terminals[token].clone(),
                    _ => unreachable!("the names are checked"),
                },
                Op::Repeat(repeat) => pop().repeated(*repeat),
                Op::Not => pop().complement(&mut self.meter)?,
                infix => match (pop(), infix, pop()) {
                    (right, Op::Then, left) => left.then(&right),
                    (right, Op::Or, left) => left.or(&right),
                    (right, Op::And, left) => left.and(&right, &mut self.meter)?,
                    (right, _, left) => left.until(&right, &mut self.meter)?,
                },
            };
            self.meter.borrow(result.bytes())?;
            stack.push(result);
        }
        Ok(stack.pop().expect("a pattern has a value"))
    }

    fn text(&self, text: &str) -> Regular {
        if !self.is_any_ending || !text.contains('\n') {
            return Regular::text(text);
        }
        ["\r\n", "\r"].iter().fold(Regular::text(text), |all, ending| {
            all.or(&Regular::text(&text.replace('\n', ending)))
        })
    }

    /// Adds the productions of one nonterminal.
    fn add_rules(&mut self, productions: &[(MacroId, &Production)]) -> Result<(), Error> {
        let mut labels = HashMap::new();
        for (number, &(owner, &Production { name, ref pieces, span, .. })) in (1..).zip(productions)
        {
            if let Some((name, first)) = name.and_then(|name| {
                Some((name, labels.insert(self.faults.source().slice(name), name)?))
            }) {
                self.faults.again(name, first);
            }
            let (mut form, mut terms) = (Vec::new(), Vec::new());
            for (piece, span) in pieces {
                let item = self.item(piece, *span)?;
                match item {
                    Some(Item::Entity(Entity::Terminal(token))) => {
                        terms.push((Term::Terminal(token), *span))
                    }
                    Some(Item::Entity(Entity::Nonterminal(id))) => {
                        terms.push((self.builder.call(id, []), *span))
                    }
                    _ => {}
                }
                form.extend(item);
            }
            let body = self.builder.seq(terms);
            self.builder.rule(Rule {
                number: Some(number),
                label: name,
                ..Rule::new(owner, body, span)
            });
            self.language.forms.push(form);
        }
        Ok(())
    }

    fn item(&mut self, piece: &Piece, span: Span) -> Result<Option<Item>, Error> {
        let entity = match *piece {
            Piece::Layout(layout) => return Ok(Some(Item::Layout(layout))),
            Piece::Literal(ref text) if text.is_empty() => Ok(None),
            Piece::Literal(ref text) => {
                let token = self.builder.token(Terminal::new(text), span);
                if token == self.language.terminals.next_idx() {
                    self.language.terminals.push(self.text(text));
                }
                Ok(Some(Entity::Terminal(token)))
            }
            Piece::Name(_, Some(_)) => Err("only a lexical rule names its items"),
            Piece::Name(name, None) => Ok(self.language.look_up(name, &mut self.faults)),
            Piece::Attractor(name, k) => match (self.language.look_up(name, &mut self.faults), k) {
                (None, _) => Ok(None),
                (Some(Entity::Terminal(token)), None | Some(1)) => Ok(Some(Entity::Trap(token))),
                (Some(Entity::Nonterminal(id)), Some(k @ 1..=MAX_K)) => {
                    Ok(Some(Entity::Attractor(id, k)))
                }
                (Some(Entity::Nonterminal(_)), Some(1..)) => {
                    let cause = Diagnostic::error("this attractor looks too far ahead");
                    return Err(Error::limit_for(
                        Limit::Lookahead,
                        cause.mark(self.faults.source().excerpt(span), ""),
                    ));
                }
                (Some(Entity::Nonterminal(_)), _) => Err(
                    "the attractor of a nonterminal needs a number of tokens, as in `<?Name:2?>`",
                ),
                _ => Err("the attractor of a terminal takes no number"),
            },
        };
        Ok(entity
            .unwrap_or_else(|fault| {
                self.faults.add(span, fault);
                None
            })
            .map(Item::Entity))
    }
}
