//! What the names in each file mean.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::directives::declare_token;
use super::imports::Imports;
use super::syntax::{Definition, File};
use crate::grammar::{Builder, MacroId, Token};
use crate::notation::faults::{Faults, start_has_parameters, suggest};
use crate::source::{Diagnostic, Source, Span};
use crate::wording::count;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Macro(MacroId),
    Token(Token),
}

pub(super) struct Scopes<'a> {
    source: &'a Source,
    /// What each file defines, and where.
    defined: Vec<HashMap<&'a str, (Meaning, Span)>>,
    /// The files that each imports.
    imports: Vec<Vec<usize>>,
    /// An import failed, so a name may seem undefined and not be.
    is_partial: bool,
    /// The first definition of each macro.
    pub(super) heads: IndexVec<MacroId, &'a Definition>,
}

impl<'a> Scopes<'a> {
    /// Declares all macros and tokens.
    pub(super) fn new(
        files: &'a [File],
        imports: &Imports,
        builder: &mut Builder,
        faults: &mut Faults<'a>,
    ) -> Self {
        let (source, is_partial) = (faults.source(), imports.values().any(Result::is_err));
        let mut imported = |place: &Span| {
            imports.get(place)?.as_ref().map_err(|cause| faults.add(*place, cause)).ok().copied()
        };
        let imports = files
            .iter()
            .map(|file| file.directives.imports.iter().filter_map(&mut imported).collect())
            .collect();
        let mut scopes = Self {
            source,
            defined: vec![HashMap::new(); files.len()],
            imports,
            is_partial,
            heads: IndexVec::new(),
        };
        for (number, file) in files.iter().enumerate() {
            file.definitions
                .iter()
                .for_each(|definition| scopes.declare(number, definition, builder, faults));
        }
        for (number, token) in scopes.tokens_in_order(files) {
            let meaning = Meaning::Token(declare_token(token, builder, faults));
            if let Err(taken) =
                scopes.defined[number].try_insert(source.slice(token.0), (meaning, token.0))
            {
                let (message, other) = (
                    format!("`{}` is defined twice", taken.entry.key()),
                    source.excerpt(taken.entry.get().1),
                );
                faults.add_with(token.0, message, |fault| fault.aside(other, "also here"));
            }
        }
        scopes
    }

    fn declare(
        &mut self,
        file: usize,
        definition: &'a Definition,
        builder: &mut Builder,
        faults: &mut Faults<'_>,
    ) {
        let (source, name) = (self.source, self.source.slice(definition.name));
        self.defined[file].entry(name).or_insert_with(|| {
            let params = definition.params.iter().map(|&param| source.slice(param).to_owned());
            self.heads.push(definition);
            (
                Meaning::Macro(builder.declare(name.to_owned(), params.collect(), definition.name)),
                definition.name,
            )
        });
        let (first, arity) = (self.heads[self.owner(file, definition)], definition.params.len());
        if first.params.len() != arity && !first.garbled && !definition.garbled {
            let message = format!("`{name}` is defined again with {}", count(arity, "parameter"));
            faults.add_with(definition.name, message, |fault| with_head(fault, source, first));
        }
    }

    /// The tokens as if each file stood where it is first imported, without those that the first
    /// file hides and no other file names.
    fn tokens_in_order(&self, files: &[File]) -> Vec<(usize, (Span, Option<Span>))> {
        let (mut order, mut seen) = (Vec::new(), HashSet::<_>::from([0]));
        let mut pending = vec![(0, 0, 0)];
        while let Some((file, token, import)) = pending.pop() {
            let directives = &files[file].directives;
            let before =
                directives.imports.get(import).filter(|_| import < self.imports[file].len());
            let tokens = directives.tokens[token..]
                .iter()
                .take_while(|(name, _)| before.is_none_or(|place| name < place));
            order.extend(tokens.clone().map(|&declared| (file, declared)));
            if before.is_some() {
                pending.push((file, token + tokens.count(), import + 1));
                pending.extend(seen.insert(self.imports[file][import]).then_some((
                    self.imports[file][import],
                    0,
                    0,
                )));
            }
        }
        let names = |file: &File| {
            HashSet::<&str>::from_iter(file.names().map(|name| self.source.slice(name)))
        };
        let named: HashSet<&str> = files[1..].iter().flat_map(names).collect();
        let own: HashSet<&str> =
            files[0].directives.tokens.iter().map(|&(name, _)| self.source.slice(name)).collect();
        let is_hidden = |name| {
            (own.contains(name) || self.defined[0].contains_key(name)) && !named.contains(name)
        };
        order.retain(|&(file, (name, _))| file == 0 || !is_hidden(self.source.slice(name)));
        order
    }

    pub(super) fn owner(&self, file: usize, definition: &Definition) -> MacroId {
        match self.defined[file][self.source.slice(definition.name)].0 {
            Meaning::Macro(id) => id,
            Meaning::Token(_) => unreachable!("macros are declared first"),
        }
    }

    /// The file itself, then those that it imports, then those that they import, and so on.
    fn layers(&self, file: usize) -> impl Iterator<Item = Vec<usize>> {
        let (mut seen, mut layer) = (HashSet::new(), Vec::new());
        std::iter::from_fn(move || {
            let next = layer.iter().flat_map(|&outer: &usize| &self.imports[outer]).copied();
            layer = next.chain([file]).filter(|&inner| seen.insert(inner)).collect();
            Some(layer.clone()).filter(|layer| !layer.is_empty())
        })
    }

    /// The nearest definitions of a name, and their places.
    pub(super) fn lookup(&self, file: usize, name: Span) -> Vec<(Meaning, Span)> {
        let in_file = |file: usize| self.defined[file].get(self.source.slice(name)).copied();
        let in_layer = |layer: Vec<usize>| Vec::from_iter(layer.into_iter().filter_map(in_file));
        in_file(file)
            .map(|own| vec![own])
            .or_else(|| self.layers(file).map(in_layer).find(|found| !found.is_empty()))
            .unwrap_or_default()
    }

    /// The one nearest definition of a name. `locals` are further names to suggest. `None` after a fault.
    pub(super) fn resolve(
        &self,
        file: usize,
        span: Span,
        locals: impl Iterator<Item = &'a str>,
        faults: &mut Faults<'_>,
    ) -> Option<Meaning> {
        let name = self.source.slice(span);
        let found = self.lookup(file, span);
        match found[..] {
            [(only, _)] => return Some(only),
            [] if self.is_partial => {}
            [] => faults.add_with(span, format!("`{name}` is not defined"), |fault| {
                if super::imports::STD_NAMES.contains(&name) {
                    return fault.help("it is a standard macro: add `%import std`");
                }
                let known = self
                    .layers(file)
                    .flatten()
                    .flat_map(|other| self.defined[other].keys().copied());
                let mut known: Vec<&str> = locals.chain(known).collect();
                known.sort_unstable();
                suggest(fault, name, known.into_iter())
            }),
            _ => faults.add_with(
                span,
                format!("`{name}` is defined in several imported files"),
                |fault| {
                    let fault = found.iter().fold(fault, |fault, &(_, place)| {
                        fault.aside(self.source.excerpt(place), "here")
                    });
                    fault.help("define it in this file, or rename one")
                },
            ),
        }
        None
    }

    /// The start, whose absence is a fault.
    pub(super) fn start(&self, main: &File, faults: &mut Faults<'_>) -> Option<MacroId> {
        let (source, named) = (self.source, &main.directives.starts);
        for &again in named.iter().skip(1) {
            faults.add_with(again, "the start is named twice", |fault| {
                fault.aside(source.excerpt(named[0]), "first here")
            });
        }
        let Some(&name) = named.first().or(main.definitions.first().map(|first| &first.name))
        else {
            if faults.is_empty() {
                let help = "a grammar has at least one definition, such as `S -> 'a' S | %empty ;`";
                faults.add_with_help(Span::default(), "the grammar has no rules", help);
            }
            return None;
        };
        let Meaning::Macro(start) = self.resolve(0, name, std::iter::empty(), faults)? else {
            faults.add(name, format!("the start `{}` is a token, not a macro", source.slice(name)));
            return None;
        };
        if !self.heads[start].params.is_empty() {
            faults.push(name, start_has_parameters(source, name));
        }
        Some(start)
    }
}

pub(super) fn with_head(fault: Diagnostic, source: &Source, head: &Definition) -> Diagnostic {
    let label = format!("defined here with {}", count(head.params.len(), "parameter"));
    fault.aside(source.excerpt(head.name), label)
}
