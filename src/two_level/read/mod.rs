//! The notation of `.tlg` files. Each level of a module is read by the level above it, as far as the
//! module and its imports define that. Above level 1 are only the names after `sorts`.

mod file;
mod phrases;
mod statements;

use std::sync::Arc;

use hashbrown::HashSet;

use super::syntax::{Declarations, Production, Symbol, Syntax};
use super::types::{Fixed, Type, Types};
use super::{Definition, Level1};
use crate::limits::Meter;
use crate::notation::{Faults, Modules};
use crate::source::{Source, Span};
use crate::{Diagnostic, Error};
use file::{Kind, Section};
use phrases::{Phrases, Variables, span_of, with_phrases};
use statements::ARROW;

/// For each level, what the words are that it is written with.
const NOUNS: [&str; 3] = [
    "a literal or a variable of level 0",
    "a literal or a variable of level 1",
    "one of the `sorts`",
];

struct Reader<'s> {
    source: &'s Arc<Source>,
    modules: &'s Modules<Vec<Section>>,
    /// The subject and all that it imports.
    order: Vec<usize>,
    /// By level and module.
    declared: [Vec<Declarations>; 3],
    types: Types,
    faults: Faults<'s>,
    meter: Meter,
}

pub(super) fn definition(mut source: Source, meter: &Meter) -> Result<Definition, Error> {
    let modules = Modules::load(&mut source, "tlg", file::modules)?;
    let (source, order) = (Arc::new(source), modules.closure(modules.subject).0);
    let (declared, faults) =
        ([(); 3].map(|()| vec![Declarations::default(); modules.list.len()]), Faults::new(&source));
    let mut reader = Reader {
        source: &source,
        modules: &modules,
        order,
        declared,
        types: Types::new(),
        faults,
        meter: meter.fork(),
    };
    reader.names()?;
    for level in [1, 0] {
        // A pass after a fault would only echo it.
        for pass in [Reader::productions, Reader::equations] {
            reader
                .order
                .clone()
                .into_iter()
                .try_for_each(|module| pass(&mut reader, module, level))?;
            std::mem::replace(&mut reader.faults, Faults::new(&source)).finish()?;
        }
    }
    let Reader { order, declared: [level_0, level_1, _], types, mut meter, .. } = reader;
    let syntax = Syntax::new(order.iter().map(|&module| &level_0[module]), &types, &mut meter)?;
    if let Some(rule) = syntax.cycle {
        let fault = Diagnostic::error("the priorities make this production stronger than itself");
        return Err(fault.mark(source.excerpt(syntax.productions[rule].span), "").into());
    }
    let sections = order
        .iter()
        .flat_map(|&module| &modules.list[module].body)
        .filter(|one| one.level == 1 || one.kind == Kind::Sort);
    let text = String::from_iter(sections.map(|one| {
        format!("level {} {}\n    {}\n", one.level, one.kind.keyword(), source.slice(one.text))
    }));
    Ok(Definition {
        syntax: Arc::new(syntax),
        level_1: Arc::new(Level1 { parts: level_1, text }),
        types,
        start: None,
        source,
    })
}

impl Reader<'_> {
    fn sections(&self, module: usize, level: usize, kinds: &[Kind]) -> Vec<(Kind, Span)> {
        let own = self.modules.list[module]
            .body
            .iter()
            .filter(|one| one.level == level && kinds.contains(&one.kind));
        own.map(|one| (one.kind, one.text)).collect()
    }

    /// A name after `sorts` is a constant of the level above.
    fn names(&mut self) -> Result<(), Error> {
        let root = self.types.fixed(Fixed::Name, &mut self.meter)?;
        let mut constant = |text: &str, kind, span| {
            let production = Production::new(
                vec![Symbol::Literal(text.to_owned())],
                self.types.tuple(&[kind], &mut self.meter)?,
                span,
            );
            let head = self.types.constructor(&production);
            Ok::<_, Error>((production, self.types.make(head, &[], &mut self.meter)?))
        };
        let kinds = constant("a name", root, Span::default())
            .and_then(|(_, kind)| Ok([constant("a plain sort", kind, Span::default())?.1, kind]))?;
        for &module in &self.order {
            for section in
                self.modules.list[module].body.iter().filter(|one| one.kind == Kind::Sort)
            {
                let (production, _) =
                    constant(self.source.slice(section.text), kinds[section.level], section.text)?;
                self.declared[section.level + 1][module].productions.push(production);
            }
        }
        Ok(())
    }

    /// Lends `read` the phrases of one level, as far as a module knows them.
    fn with<T>(
        &mut self,
        module: usize,
        level: usize,
        read: impl FnOnce(&mut Phrases<'_>, &mut Faults<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let parts = Vec::from_iter(
            self.modules.closure(module).0.into_iter().map(|known| &self.declared[level][known]),
        );
        with_phrases(self.source, (&parts, NOUNS[level]), &mut self.types, &self.meter, |phrases| {
            read(phrases, &mut self.faults)
        })
    }

    fn productions(&mut self, module: usize, level: usize) -> Result<(), Error> {
        let (sections, before) = (
            self.sections(module, level, &[Kind::Syntax, Kind::Variables, Kind::Priorities]),
            self.faults.count(),
        );
        if sections.is_empty() {
            return Ok(());
        }
        let (mut own, mut ranked) = (std::mem::take(&mut self.declared[level][module]), Vec::new());
        self.with(module, level + 1, |phrases, faults| {
            for (kind, section) in sections {
                for words in phrases.statements(
                    section,
                    if kind == Kind::Priorities { "" } else { ARROW },
                    faults,
                )? {
                    if kind == Kind::Priorities {
                        ranked.extend(phrases.priorities(&words, &mut own, faults)?);
                    } else if let Some(mut production) = phrases.production(&words, faults)? {
                        match (kind, &production.symbols[..]) {
                            (Kind::Variables, [Symbol::Literal(name)]) => {
                                production.symbols = vec![Symbol::Variable(name.clone())]
                            }
                            (Kind::Variables, _) => faults.add(
                                production.span,
                                r#"a variable is one literal, as in `"A" -> type`"#,
                            ),
                            _ => {}
                        }
                        own.productions.push(production);
                    }
                }
            }
            Ok(())
        })?;
        own.productions
            .iter()
            .filter(|_| level == 1)
            .for_each(|production| _ = self.types.constructor(production));
        self.declared[level][module] = own;
        let known = self
            .modules
            .closure(module)
            .0
            .into_iter()
            .flat_map(|known| &self.declared[level][known].productions);
        let (known, is_whole): (HashSet<_>, _) =
            (known.map(Production::key).collect(), self.faults.count() == before);
        for production in
            ranked.iter().filter(|production| is_whole && !known.contains(&production.key()))
        {
            self.faults.add(
                production.span,
                "this production has a priority, but no `syntax` declares it",
            );
        }
        Ok(())
    }

    /// Those of level 0 need only a reading. Those of level 1 need exactly one, and become rules.
    fn equations(&mut self, module: usize, level: usize) -> Result<(), Error> {
        let sections = self.sections(module, level, &[Kind::Equations]);
        if sections.is_empty() {
            return Ok(());
        }
        self.with(module, level, |phrases, faults| {
            for (_, section) in sections {
                for words in phrases.statements(section, "=", faults)? {
                    if level == 0 {
                        phrases.parse(&words, Fixed::Equation, faults)?;
                    } else if let Some(sides) =
                        phrases.types(&words, Fixed::Equation, &mut Variables::new(), faults)?
                    {
                        let (states, span) = (&mut phrases.chart.states, span_of(&words));
                        let sides = states.types.tuple(&sides, &mut states.meter)?;
                        states
                            .types
                            .add_equation(sides, span)
                            .into_iter()
                            .for_each(|fault| faults.add(span, fault));
                    }
                }
            }
            Ok(())
        })
    }
}

/// The sort that a user names as the start, as a tuple.
pub(super) fn start(text: &str, definition: &mut Definition, meter: &Meter) -> Result<Type, Error> {
    let (source, parts) =
        (Arc::new(Source::new("--start", text)), Vec::from_iter(&definition.level_1.parts));
    let mut faults = Faults::new(&source);
    let sorts =
        with_phrases(&source, (&parts, NOUNS[1]), &mut definition.types, meter, |phrases| {
            match &phrases.words(&source, source.file_span(0))?[..] {
                [] => Err(Error::Unsupported("the start needs a sort".to_owned())),
                words => phrases.types(words, Fixed::Sort, &mut Variables::new(), &mut faults),
            }
        })?;
    faults.finish()?;
    let sort = definition.types.tuple(&sorts.unwrap_or_default(), &mut meter.fork())?;
    definition.types.normalize(sort, &definition.source, &mut meter.fork())
}
