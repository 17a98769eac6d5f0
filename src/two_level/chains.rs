//! The elimination of empty and chain productions, and the finite chain property (§5).

use hashbrown::{HashMap, HashSet};

use super::Definition;
use super::parse::{Chart, MAX_GROWN, States};
use super::syntax::{Key, Production, Symbol};
use super::types::{Type, Types, Unifier};
use crate::grammar::RuleId;
use crate::limits::{Limit, MAX_FILE_BYTES, Meter};
use crate::wording::abridged;
use crate::{Class, Diagnostic, Error, Grammar, Verdict};

/// One sort gives another, by a written production after a shorter chain.
#[derive(Clone, Copy)]
struct Chain {
    signature: Type,
    rule: RuleId,
    before: Option<usize>,
}

struct Eliminator<'a> {
    definition: &'a Definition,
    outline: &'a Grammar,
    types: Types,
    /// The types of the empty text.
    empties: Vec<Type>,
    /// The shortest first.
    chains: Vec<Chain>,
    meter: Meter,
}

impl Definition {
    /// A fault that is found is one, whatever limit stops the search for more.
    pub(crate) fn check(&self, outline: &Grammar, meter: &Meter) -> Result<Verdict, Error> {
        let written = self
            .syntax
            .redundant
            .iter()
            .filter(|(one, _)| !matches!(one.symbols[..], [Symbol::Variable(_)]));
        let mut violations = Vec::from_iter(written.map(|(special, general)| {
            Diagnostic::error(format!(
                "the production `{}` is redundant",
                self.types.show_production(&special.symbols, special.signature)
            ))
            .mark(outline.excerpt(special.span), "")
            .aside(outline.excerpt(*general), "it is an instance of this one")
        }));
        let outcome = Eliminator::new(self, outline, meter).and_then(|mut eliminator| {
            let outcome = eliminator.close();
            violations.extend(eliminator.cycles());
            outcome
        });
        match outcome {
            Err(error) if violations.is_empty() => Err(error),
            outcome => Ok(Verdict::new(Class::FiniteChain, Vec::new(), violations)
                .cut_short(outcome.is_err())),
        }
    }

    /// A file with the same sentences at each sort, but for the empty one, and without priorities.
    ///
    /// Definition 5.6 puts chains into the sorts of productions, which loses the types of whole sentences.
    /// Here they go onto the results.
    pub(crate) fn without_chains(&self, outline: &Grammar, meter: &Meter) -> Result<String, Error> {
        let (mut eliminator, mut keys) =
            (Eliminator::new(self, outline, meter)?, Vec::<Key>::new());
        eliminator.close()?;
        for production in &self.syntax.productions {
            for (symbols, signature) in eliminator
                .without_empties(production, usize::MAX)?
                .into_iter()
                .filter(|key| key.0 != [Symbol::Sort])
            {
                let Eliminator { types, chains, meter, .. } = &mut eliminator;
                keys.push((symbols.clone(), signature));
                for chain in chains {
                    keys.extend(
                        types
                            .resolve(chain.signature, 0, signature, meter)?
                            .map(|signature| (symbols.clone(), signature)),
                    );
                }
            }
        }
        let (mut seen, mut sections) = (HashSet::new(), [String::new(), String::new()]);
        for (symbols, signature) in keys.iter().filter(|&key| seen.insert(key)) {
            let line = format!(
                "    {};\n",
                eliminator.types.write_production(symbols, *signature, MAX_FILE_BYTES)
            );
            eliminator.meter.keep(line.len())?;
            sections[usize::from(matches!(symbols[..], [Symbol::Variable(_)]))] += &line;
        }
        let text = format!(
            "module chainless\n{}level 0 syntax\n{}level 0 variables\n{}",
            self.level_1.text, sections[0], sections[1]
        );
        match Grammar::from_text("chainless.tlg", &text) {
            Err(Error::Grammar(faults)) => Err(Error::Impossible(Box::new(
                faults[0]
                    .clone()
                    .note("note", "level 1 has no way to write this production of the result"),
            ))),
            other => other.map(|_| text),
        }
    }
}

impl<'a> Eliminator<'a> {
    fn new(definition: &'a Definition, outline: &'a Grammar, meter: &Meter) -> Result<Self, Error> {
        let mut types = definition.types.clone();
        let empties =
            Chart::new(States::new(&definition.syntax, outline, &mut types, meter.fork()), false)?
                .empty_sorts();
        Ok(Self { definition, outline, types, empties, chains: Vec::new(), meter: meter.fork() })
    }

    /// Definition 5.4: what is left of a production, with at most so many symbols, if some of its sorts are empty.
    fn without_empties(&mut self, production: &Production, most: usize) -> Result<Vec<Key>, Limit> {
        let mut all = vec![(Vec::new(), production.signature)];
        for symbol in &production.symbols {
            let (mut next, mut seen) = (Vec::new(), HashSet::new());
            for (kept, signature) in all {
                self.meter.keep(size_of::<Key>() + size_of_val(&kept[..]))?;
                next.push(([&kept[..], std::slice::from_ref(symbol)].concat(), signature));
                let position = kept.iter().filter(|&one| *one == Symbol::Sort).count();
                for &empty in self.empties.iter().filter(|_| *symbol == Symbol::Sort) {
                    next.extend(
                        self.types
                            .resolve(signature, position, empty, &mut self.meter)?
                            .map(|rest| (kept.clone(), rest)),
                    );
                }
            }
            next.retain(|key| key.0.len() <= most && seen.insert(key.clone()));
            all = next;
        }
        all.retain(|key| !key.0.is_empty());
        Ok(all)
    }

    /// The transitive closure of the chain productions.
    fn close(&mut self) -> Result<(), Error> {
        let (mut seen, mut grown) = (HashSet::new(), 0);
        for (rule, production) in
            self.definition.syntax.productions.iter_enumerated().filter(|(_, one)| !one.has_text())
        {
            let links = self
                .without_empties(production, 1)?
                .into_iter()
                .filter(|&(_, signature)| seen.insert(signature));
            self.chains.extend(links.map(|(_, signature)| Chain { signature, rule, before: None }));
        }
        let links = self.chains.clone();
        let (mut next, mut fitting) = (0, HashMap::new());
        let tallest = links.iter().map(|link| self.types.height(link.signature)).max();
        while let Some(&Chain { signature: shorter, .. }) = self.chains.get(next) {
            let (types, end) = (&self.types, self.types.result(shorter));
            let fits = |link: &&Chain| types.overlap(types.parts(link.signature)[0], end);
            for link in
                &*fitting.entry(end).or_insert_with(|| Vec::from_iter(links.iter().filter(fits)))
            {
                let Some(signature) =
                    self.types.resolve(link.signature, 0, shorter, &mut self.meter)?
                else {
                    continue;
                };
                let signature =
                    self.types.normalize(signature, self.outline.source(), &mut self.meter)?;
                if seen.insert(signature) {
                    self.meter.grow(&mut self.chains, 1)?;
                    self.chains.push(Chain { signature, rule: link.rule, before: Some(next) });
                    grown += usize::from(Some(self.types.height(signature)) > tallest);
                }
                if grown > MAX_GROWN + links.len() {
                    return Err(Error::limit_for(Limit::Types, self.endless()));
                }
            }
            next += 1;
        }
        Ok(())
    }

    /// A chain, from its first link on.
    fn path(&self, last: Chain) -> Vec<Chain> {
        let mut path = Vec::from_iter(std::iter::successors(Some(last), |chain| {
            chain.before.map(|before| self.chains[before])
        }));
        path.reverse();
        path
    }

    fn place(&self, chain: Chain) -> crate::source::Excerpt {
        self.outline.excerpt(self.definition.syntax.productions[chain.rule].span)
    }

    fn endless(&self) -> Diagnostic {
        let last = self.chains[self.chains.len() - 1];
        let headline =
            Diagnostic::error("this chain of productions keeps growing").mark(self.place(last), "");
        let steps = self
            .path(last)
            .into_iter()
            .take(4)
            .map(|chain| self.types.show_production(&[Symbol::Sort], chain.signature));
        steps.chain(["…".to_owned()]).fold(headline, |all, step| all.note("chain", step))
    }

    /// Chains that have an instance from a sort to itself. No two share a production.
    fn cycles(&self) -> Vec<Diagnostic> {
        let (types, mut blamed) = (&self.types, HashSet::new());
        let is_cyclic = |chain: &&Chain| {
            Unifier::default().unify(
                types,
                (types.parts(chain.signature)[0], 0),
                (types.result(chain.signature), 0),
            )
        };
        let paths = self.chains.iter().filter(is_cyclic).map(|&chain| self.path(chain));
        let fresh = paths.filter(|path| {
            path.iter().all(|chain| !blamed.contains(&chain.rule)) && {
                blamed.extend(path.iter().map(|chain| chain.rule));
                true
            }
        });
        fresh
            .map(|path| {
                let sorts = [types.parts(path[0].signature)[0]]
                    .into_iter()
                    .chain(path.iter().map(|chain| types.result(chain.signature)));
                let steps = abridged(&Vec::from_iter(sorts.map(|sort| types.show(sort))), " -> ");
                let headline =
                    Diagnostic::error(format!("the chain productions have a cycle: {steps}"))
                        .mark(self.place(path[path.len() - 1]), "");
                path.iter()
                    .rev()
                    .skip(1)
                    .take(4)
                    .fold(headline, |all, &chain| all.aside(self.place(chain), ""))
            })
            .collect()
    }
}
