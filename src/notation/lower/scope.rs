//! What the names in each file mean.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::tokens;
use crate::grammar::{Builder, MacroId, Token};
use crate::notation::faults::{Faults, nearest, start_has_parameters, suggest};
use crate::notation::mg::STD_NAMES;
use crate::notation::syntax::{Definition, Dialect, File};
use crate::source::{Diagnostic, Source, Span};
use crate::wording::count;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Macro(MacroId),
    Token(Token),
}

pub(super) struct Scopes<'a> {
    source: &'a Source,
    pub(super) files: &'a [File],
    pub(super) dialect: Dialect,
    /// What each file defines, and where.
    defined: Vec<HashMap<&'a str, (Meaning, Span)>>,
    /// The first definition of each macro.
    pub(super) heads: IndexVec<MacroId, &'a Definition>,
}

impl<'a> Scopes<'a> {
    /// Declares all macros and tokens.
    pub(super) fn new(
        files: &'a [File],
        dialect: Dialect,
        builder: &mut Builder,
        faults: &mut Faults<'a>,
    ) -> Self {
        let (source, defined) = (faults.source(), vec![HashMap::new(); files.len()]);
        let mut scopes = Self { source, files, dialect, defined, heads: IndexVec::new() };
        for (number, file) in files.iter().enumerate() {
            file.definitions
                .iter()
                .for_each(|definition| scopes.declare(number, definition, builder, faults));
        }
        for (number, token) in scopes.tokens_in_order() {
            scopes.name_token(number, token.0, tokens::declare(token, builder, faults), faults);
        }
        for &(name, token) in &files[0].spellings {
            scopes.name_token(0, name, token, faults);
        }
        scopes
    }

    fn name_token(&mut self, file: usize, name: Span, token: Token, faults: &mut Faults<'_>) {
        let meaning = (Meaning::Token(token), name);
        if let Err(taken) = self.defined[file].try_insert(self.source.slice(name), meaning) {
            let message = format!("`{}` is defined twice", taken.entry.key());
            let other = taken.entry.get().1;
            faults.add_with(name, message, |fault| {
                fault.aside(self.source.excerpt(other), "also here")
            });
        }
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
    fn tokens_in_order(&self) -> Vec<(usize, (Span, Option<Span>))> {
        let (mut order, mut seen) = (Vec::new(), HashSet::<_>::from([0]));
        let (files, mut pending) = (self.files, vec![(0, 0, 0)]);
        while let Some((file, token, import)) = pending.pop() {
            let before = files[file].imports.get(import);
            let tokens = files[file].tokens[token..]
                .iter()
                .take_while(|(name, _)| before.is_none_or(|(place, _)| name < place));
            order.extend(tokens.clone().map(|&declared| (file, declared)));
            if let Some(&(_, imported)) = before {
                pending.push((file, token + tokens.count(), import + 1));
                pending.extend(seen.insert(imported).then_some((imported, 0, 0)));
            }
        }
        let names = |file: &File| {
            HashSet::<&str>::from_iter(file.names().map(|name| self.source.slice(name)))
        };
        let named: HashSet<&str> = files[1..].iter().flat_map(names).collect();
        let own: HashSet<&str> =
            files[0].tokens.iter().map(|&(name, _)| self.source.slice(name)).collect();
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
            let next = layer
                .iter()
                .flat_map(|&outer: &usize| &self.files[outer].imports)
                .map(|&(_, inner)| inner);
            layer = next.chain([file]).filter(|&inner| seen.insert(inner)).collect();
            Some(layer.clone()).filter(|layer| !layer.is_empty())
        })
    }

    /// The nearest definitions of a name, and their places.
    pub(super) fn lookup(&self, file: usize, name: &str) -> Vec<(Meaning, Span)> {
        let in_file = |file: usize| self.defined[file].get(name).copied();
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
        let found = self.lookup(file, name);
        match found[..] {
            [(only, _)] => return Some(only),
            [] if self.files.iter().any(|file| file.is_partial) => {}
            [] => faults.add_with(span, format!("`{name}` is not defined"), |fault| {
                self.advise(fault, file, name, locals)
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

    /// Adds help to the fault that `name` is not defined.
    fn advise(
        &self,
        fault: Diagnostic,
        file: usize,
        name: &str,
        locals: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        if STD_NAMES.contains(&name) && !self.dialect.is_foreign() {
            return fault.help("it is a standard macro: add `%import std`");
        }
        if self.files[file].operators().any(|item| self.source.slice(item.span) == name) {
            return fault.help("it only names a level; a token is declared with `%token`");
        }
        let known =
            self.layers(file).flatten().flat_map(|other| self.defined[other].keys().copied());
        let mut known: Vec<&str> = locals.chain(known).collect();
        known.sort_unstable();
        match nearest(name, known.iter().copied()) {
            Some((_, false)) | None if self.dialect.is_foreign() => {
                fault.help("give it rules, or declare it with `%token`")
            }
            _ => suggest(fault, name, known.into_iter()),
        }
    }

    /// The starts, each once. If there is none, that is a fault.
    pub(super) fn starts(&self, faults: &mut Faults<'_>) -> Vec<MacroId> {
        let (main, is_foreign) = (&self.files[0], self.dialect.is_foreign());
        let first = main.definitions.iter().min_by_key(|one| is_foreign && !one.params.is_empty());
        let implied = first.map(|first| first.name).filter(|_| main.starts.is_empty());
        if first.is_none() && main.starts.is_empty() && faults.is_empty() {
            let help = if is_foreign {
                "they follow a line with `%%`"
            } else {
                "a grammar has at least one definition, such as `S -> 'a' S | %empty ;`"
            };
            faults.add_with_help(Span::default(), "the grammar has no rules", help);
        }
        let (names, mut seen) = (main.starts.iter().copied().chain(implied), HashSet::new());
        names
            .filter_map(|name| self.start(name, faults))
            .filter(|&start| seen.insert(start))
            .collect()
    }

    fn start(&self, name: Span, faults: &mut Faults<'_>) -> Option<MacroId> {
        let source = self.source;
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
