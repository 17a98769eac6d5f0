//! The check of lexical transformers (§3.1): their rules must read all of the source terminal, and
//! write nothing but the target terminal. Both sides are regular, so this is inclusion of automata.

use super::checker::Checker;
use super::lexical::{Lexicals, Output, Part, Rule};
use crate::graph;
use crate::lex::{Product, Regular};
use crate::limits::Limit;
use crate::metafront::language::Entity;
use crate::metafront::read::{LexicalRule, Piece};
use crate::source::Span;

/// A rule, with the words of each of its parts.
type Draft = (Rule, Vec<Regular>);

impl Checker<'_> {
    pub(super) fn lexicals(&mut self, written: &[LexicalRule]) -> Result<Lexicals, Limit> {
        let count = self.signatures.len();
        let (mut rules_of, mut calls) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        for rule in written {
            let Some(owner) = self.transformer(rule.transformer) else { continue };
            if !self.signatures[owner].is_lexical() {
                self.faults.add(rule.transformer, "the source of this transformer is a nonterminal, so its rules name productions");
                continue;
            }
            rules_of[owner].push(rule);
            calls[owner].extend(rule.input.iter().filter_map(|(piece, _)| self.callee(piece)));
        }
        let mut all = Lexicals { groups: Vec::new(), group_of: vec![usize::MAX; count] };
        // What each transformer reads, and what it writes.
        let mut languages = vec![[Regular::nothing(), Regular::nothing()]; count];
        for group in graph::components(count, |from| calls[from].iter().copied()) {
            if !self.signatures[group[0]].is_lexical() {
                continue;
            }
            group.iter().for_each(|&member| all.group_of[member] = all.groups.len());
            let (before, mut drafts) = (self.faults.count(), Vec::new());
            for (owner, rule) in group
                .iter()
                .flat_map(|&owner| rules_of[owner].iter().map(move |rule| (owner, rule)))
            {
                drafts.extend(self.draft(owner, rule, &group, &languages)?);
            }
            // Rules that never end, as those of the paper's `Escape`, do so where the text does.
            if !drafts.is_empty() && drafts.iter().all(|(rule, _)| rule.tail.is_some()) {
                for &owner in &group {
                    let empty = LexicalRule {
                        transformer: self.signatures[owner].name,
                        input: Vec::new(),
                        output: Vec::new(),
                    };
                    drafts.extend(self.draft(owner, &empty, &group, &languages)?);
                }
            }
            self.rank(&mut drafts)?;
            self.solve(&group, &drafts, &mut languages)?;
            if self.faults.count() == before {
                group.iter().try_for_each(|&member| self.compare(member, &languages[member]))?;
            }
            all.groups.push(drafts.into_iter().map(|(rule, _)| rule).collect());
        }
        Ok(all)
    }

    /// The lexical transformer that a piece names.
    fn callee(&self, piece: &Piece) -> Option<usize> {
        let Piece::Name(name, _) = *piece else { return None };
        self.named.get(self.text(name)).copied().filter(|&id| self.signatures[id].is_lexical())
    }

    /// It has at least one part.
    fn draft(
        &mut self,
        owner: usize,
        written: &LexicalRule,
        group: &[usize],
        languages: &[[Regular; 2]],
    ) -> Result<Option<Draft>, Limit> {
        let (before, mut words, mut callees, mut tail) =
            (self.faults.count(), Vec::new(), Vec::new(), None);
        let mut binders: Vec<(&str, Option<usize>)> = Vec::new();
        for (position, (piece, span)) in written.input.iter().enumerate() {
            let callee = self.callee(piece);
            let is_tail = callee.is_some_and(|callee| group.contains(&callee));
            if let Piece::Name(_, Some(binder)) = *piece {
                binders.push((self.text(binder), (!is_tail).then_some(position)));
            }
            words.push(match (piece, callee) {
                _ if is_tail && position + 1 == written.input.len() => {
                    tail = callee;
                    break;
                }
                _ if is_tail => self.refuse(*span, "the input of a lexical transformer must be regular, so a recursive call comes last"),
                (_, Some(callee)) => languages[callee][0].clone(),
                (Piece::Literal(text), _) => Regular::text(text),
                (&Piece::Name(name, _), _) => match self.source.language.look_up(name, &mut self.faults) {
                    Some(Entity::Terminal(token)) => self.source.language.terminals[token].clone(),
                    Some(_) => self.refuse(*span, "a lexical rule cannot read a nonterminal"),
                    None => Regular::nothing(),
                },
                _ => self.refuse(*span, "a lexical rule has no attractors and no layout"),
            });
            callees.push(callee);
        }
        if words.is_empty() {
            (words, callees) = (vec![Regular::text("")], vec![None]);
        }
        let mut output = Vec::new();
        for (piece, span) in &written.output {
            match *piece {
                Piece::Literal(ref text) => output.push(Output::Text(text.clone())),
                Piece::Name(name, None) => {
                    match binders.iter().find(|binder| binder.0 == self.text(name)) {
                        Some(&(_, part)) => output.push(part.map_or(Output::Tail, Output::Part)),
                        None => self.faults.unknown(
                            name,
                            "bound in this rule",
                            binders.iter().map(|binder| binder.0),
                        ),
                    }
                }
                _ => {
                    self.faults.add(*span, "a lexical rule writes only text and what it has bound")
                }
            }
        }
        let parts = words.iter().zip(callees).map(|(words, transformer)| {
            Ok(Part { words: Product::new(&[words], &mut self.meter)?, transformer })
        });
        let rule = Rule {
            owner,
            parts: parts.collect::<Result<_, Limit>>()?,
            tail,
            output,
            specificity: 0,
        };
        Ok((self.faults.count() == before).then_some((rule, words)))
    }

    fn refuse(&mut self, span: Span, why: &str) -> Regular {
        self.faults.add(span, why);
        Regular::nothing()
    }

    /// Orders the rules, and takes from each the words that always go to a more specific one.
    fn rank(&mut self, drafts: &mut [Draft]) -> Result<(), Limit> {
        let mut inclusions = Vec::new();
        for (inner, outer) in
            (0..drafts.len()).flat_map(|inner| (0..drafts.len()).map(move |outer| (inner, outer)))
        {
            self.meter.work(1)?;
            if drafts[inner].0.owner == drafts[outer].0.owner
                && drafts[inner].1[0].word_outside(&drafts[outer].1[0], &self.meter)?.is_none()
            {
                inclusions.push((inner, outer));
            }
        }
        inclusions.iter().for_each(|&(inner, _)| drafts[inner].0.specificity += 1);
        for (inner, outer) in inclusions {
            let ((winner, won), (loser, lost)) = (&drafts[inner], &drafts[outer]);
            if winner.specificity > loser.specificity
                && winner.tail == loser.tail
                && won.len() == 1
                && lost.len() == 1
            {
                drafts[outer].1[0] = lost[0].without(&won[0], &mut self.meter)?;
            }
        }
        Ok(())
    }

    /// Finds the `languages` of a group, from automata with a state for each of its members.
    fn solve(
        &mut self,
        group: &[usize],
        drafts: &[Draft],
        languages: &mut [[Regular; 2]],
    ) -> Result<(), Limit> {
        let (name, position) = (self.signatures[group[0]].name, |member| {
            group.binary_search(&member).unwrap_or_default()
        });
        let is_tail = |output: &Output| matches!(output, Output::Tail);
        let is_right =
            drafts.iter().all(|(rule, _)| !rule.output.iter().rev().skip(1).any(is_tail));
        if !is_right && drafts.iter().any(|(rule, _)| rule.output.iter().skip(1).any(is_tail)) {
            self.faults.add(name, "the output of a lexical transformer must be regular, so recursive results come first in all its rules, or last in all");
        }
        let silent = drafts
            .iter()
            .map(|(rule, _)| rule)
            .filter(|rule| rule.parts.iter().all(|part| part.words.accepts("")));
        let silent_calls = |from| {
            silent
                .clone()
                .filter(move |rule| position(rule.owner) == from)
                .filter_map(|rule| Some((position(rule.tail?), ())))
        };
        if graph::components(group.len(), |from| silent_calls(from).map(|call| call.0))
            .iter()
            .any(|one| graph::cycle(one, silent_calls).is_some())
        {
            self.faults.add(name, "this transformer can call itself before it has read anything");
        }
        let (mut input, mut output) = (Regular::nothing(), Regular::nothing());
        let states = Vec::from_iter(group.iter().map(|_| input.state().max(output.state())));
        let state = |member| states[position(member)];
        for (rule, words) in drafts {
            let read = words.iter().fold(Regular::text(""), Regular::then);
            input.insert(state(rule.owner), &read, rule.tail.map_or(input.end, state));
            let written = rule.output.iter().fold(Regular::text(""), |all, output| match *output {
                Output::Text(ref text) => all.then(&Regular::text(text)),
                Output::Part(part) => all.then(
                    rule.parts[part].transformer.map_or(&words[part], |inner| &languages[inner][1]),
                ),
                Output::Tail => all,
            });
            match rule.tail.filter(|_| rule.output.iter().any(is_tail)).map(state) {
                tail if is_right => {
                    output.insert(state(rule.owner), &written, tail.unwrap_or(output.end))
                }
                tail => output.insert(tail.unwrap_or(output.start), &written, state(rule.owner)),
            }
            self.meter.borrow(input.bytes() + output.bytes())?;
        }
        for &member in group {
            let (mut input, mut output) = (input.clone(), output.clone());
            input.link(input.start, state(member));
            if is_right {
                output.link(output.start, state(member))
            } else {
                output.link(state(member), output.end)
            }
            languages[member] = [input.tidy(&mut self.meter)?, output.tidy(&mut self.meter)?];
        }
        Ok(())
    }

    fn compare(&mut self, id: usize, [reads, writes]: &[Regular; 2]) -> Result<(), Limit> {
        let (name, types) =
            (self.signatures[id].name, [self.signatures[id].source, self.signatures[id].target]);
        let [Entity::Terminal(source), Entity::Terminal(target)] = types else { return Ok(()) };
        if let Some(word) =
            self.source.language.terminals[source].word_outside(reads, &self.meter)?
        {
            self.faults.add(
                name,
                format!(
                    "`{}` has no rule for {word:?}, which is a {}",
                    self.text(name),
                    self.source.shown(types[0])
                ),
            );
        }
        if let Some(word) =
            writes.word_outside(&self.target.language.terminals[target], &self.meter)?
        {
            self.faults.add(
                name,
                format!(
                    "`{}` can write {word:?}, which is no {}",
                    self.text(name),
                    self.target.shown(types[1])
                ),
            );
        }
        Ok(())
    }
}
