//! The text of a Yacc file, with a copy of each parameterized rule for each of its calls. This is
//! YSpec (Thiemann and Neubauer, §7), with types and named references.
//!
//! An argument is one symbol, so a copy has the symbols of its rule one for one, and `$n` stays right.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::identifier;
use crate::grammar::{Declaration, Kind, Member, Passage, Rules, Term, YaccText};
use crate::limits::{Limit, Meter};
use crate::notation::{Taken, c_type};
use crate::source::{Source, Span};
use crate::transform::{ContextFree, Nonterminal, Production, Symbol};
use crate::wording::join;

pub(super) fn print(
    plain: &ContextFree,
    text: &YaccText,
    mut meter: Meter,
) -> Result<String, Limit> {
    let splicer = Splicer::new(plain, text);
    let starts = join(plain.starts.iter().map(|&start| &splicer.names[start]), " ");
    let mut file = Splice::new(splicer.source, splicer.source.file_span(0));
    for (span, passage) in &text.passages {
        let new = match passage {
            Passage::Start => String::new(),
            Passage::Section => format!("%start {starts}\n%%"),
            Passage::Declaration(declaration) => splicer.declaration(declaration, *span),
            Passage::Rules(rules) => splicer.definitions(rules, &mut meter)?,
        };
        file.replace(*span, &new);
    }
    Ok(file.finish())
}

/// A stretch of the source, in which pieces are replaced from the first to the last.
struct Splice<'a> {
    source: &'a Source,
    done: String,
    rest: std::ops::Range<usize>,
}

impl<'a> Splice<'a> {
    fn new(source: &'a Source, stretch: Span) -> Self {
        Self { source, done: String::new(), rest: stretch.range() }
    }

    fn replace(&mut self, piece: Span, new: &str) {
        self.done.extend([&self.source.text()[self.rest.start..piece.range().start], new]);
        self.rest.start = piece.range().end;
    }

    fn finish(self) -> String {
        self.done + &self.source.text()[self.rest]
    }
}

struct Splicer<'a> {
    plain: &'a ContextFree,
    source: &'a Source,
    text: &'a YaccText,
    /// Empty for an action in the middle of a rule, which stays in its place.
    names: IndexVec<Nonterminal, String>,
    /// What has become of each name that has rules. Nothing has of a useless one.
    copies: HashMap<&'a str, Vec<Nonterminal>>,
    /// By their nonterminal and the place of their rule.
    productions: HashMap<(Nonterminal, Span), &'a Production>,
    /// The calls that a kind of declaration names. For these, one for their macro does not hold.
    singled_out: HashSet<(&'a str, Nonterminal)>,
}

impl<'a> Splicer<'a> {
    fn new(plain: &'a ContextFree, text: &'a YaccText) -> Self {
        let (grammar, mut taken) = (&plain.grammar, Taken::default());
        let written = grammar.macros().iter().filter(|definition| definition.kind.is_written());
        let mut copies: HashMap<_, _> =
            written.map(|definition| (&definition.name[..], Vec::new())).collect();
        let tokens = grammar
            .lexicon()
            .patterns
            .iter()
            .filter_map(|&(token, _)| grammar.terminal(token)?.name());
        tokens.chain(copies.keys().copied()).for_each(|name| taken.reserve(name));
        let names = plain.nonterminals.iter_enumerated().map(|(id, nonterminal)| {
            let Some(callee) = plain
                .callees
                .get(&id)
                .copied()
                .filter(|&callee| grammar.macros()[callee].kind != Kind::Helper)
            else {
                return String::new();
            };
            copies.entry(grammar.written_name(callee)).or_default().push(id);
            if grammar.arity(grammar.macros()[callee].host) == 0 {
                return grammar.name(callee).to_owned();
            }
            identifier(&nonterminal.name, &mut taken)
        });
        let names = names.collect();
        let productions =
            plain.productions.iter().map(|one| ((one.owner, grammar.rules()[one.rule].span), one));
        let (source, productions) = (grammar.source(), productions.collect());
        let mut singled_out = HashSet::new();
        for (_, passage) in &text.passages {
            let Passage::Declaration(declaration) = passage else { continue };
            singled_out.extend(declaration.members.iter().filter_map(
                |&(_, member)| match member {
                    Member::Call(at) => Some((subject(declaration, source), plain.mentioned[at]?)),
                    Member::Word(_) => None,
                },
            ));
        }
        Self { plain, source, text, names, copies, productions, singled_out }
    }

    /// It is left out if none of its members is left.
    fn declaration(&self, declaration: &Declaration, span: Span) -> String {
        let (subject, mut words) = (subject(declaration, self.source), Vec::new());
        for run in declaration.members.chunk_by(|(one, _), (other, _)| one == other) {
            let members: Vec<&str> =
                run.iter().flat_map(|&(_, member)| self.member(member, subject)).collect();
            words
                .extend(run[0].0.filter(|_| !members.is_empty()).map(|tag| self.source.slice(tag)));
            words.extend(members);
        }
        if words.is_empty() {
            return String::new();
        }
        let head = declaration.directive.to(declaration.code.unwrap_or(declaration.directive));
        let end = if self.source.slice(span).ends_with(';') { ";" } else { "" };
        format!("{} {}{end}", self.source.slice(head), words.join(" "))
    }

    fn member(&self, member: Member, subject: &'a str) -> Vec<&str> {
        let name = |&id: &Nonterminal| &self.names[id][..];
        match member {
            Member::Call(at) => self.plain.mentioned[at].iter().map(name).collect(),
            Member::Word(word) => match self.copies.get(self.source.slice(word)) {
                Some(copies) => copies
                    .iter()
                    .filter(|&&id| !self.singled_out.contains(&(subject, id)))
                    .map(name)
                    .collect(),
                None => vec![self.source.slice(word)],
            },
        }
    }

    /// A copy of a definition for each nonterminal that applies one of its rules.
    fn definitions(&self, rules: &Rules, meter: &mut Meter) -> Result<String, Limit> {
        let (old, mut definitions) = (self.source.slice(rules.name), Vec::new());
        let references: Vec<_> = rules
            .alternatives
            .iter()
            .map(|&(_, text)| references(self.source.slice(text)))
            .collect();
        for &owner in &self.copies[old] {
            meter.work(rules.alternatives.len())?;
            let bodies = rules.alternatives.iter().zip(&references).filter_map(
                |(&(rule, text), references)| {
                    Some(self.body(self.productions.get(&(owner, rule))?, text, references))
                },
            );
            let (bodies, new) = (Vec::from_iter(bodies), &self.names[owner]);
            let head = match rules.label {
                Some(label) => [new, self.source.slice(label)].concat(),
                None => {
                    renamed(old, new, |name| references.iter().any(|names| names.contains(name)))
                }
            };
            meter.keep(2 * bodies.iter().map(String::len).sum::<usize>())?;
            definitions
                .extend((!bodies.is_empty()).then(|| format!("{head}:{};", bodies.join("|"))));
        }
        Ok(definitions.join("\n\n"))
    }

    fn body(&self, production: &Production, text: Span, references: &HashSet<&str>) -> String {
        let (grammar, mut body) = (&self.plain.grammar, Splice::new(self.source, text));
        for (term, &symbol) in grammar.body(production.rule).iter().zip(&production.symbols) {
            let new = match symbol {
                Symbol::Nonterminal(id) => &self.names[id],
                Symbol::Token(token) => self.source.slice(grammar.token_span(token)),
            };
            if new.is_empty() || matches!(grammar.term(term), Term::Terminal(_)) {
                continue;
            }
            let (span, written) = (grammar.span(term), self.source.slice(grammar.span(term)));
            let old = &written[..written.find(|c| !is_in_name(c)).unwrap_or(written.len())];
            let is_labelled = self.text.labelled.contains(&span);
            // A space keeps it apart from a name that came straight after a parenthesis.
            let gap = if self.source.text()[span.range().end..].starts_with(is_in_name) {
                " "
            } else {
                ""
            };
            body.replace(
                span,
                &(renamed(old, new, |name| !is_labelled && references.contains(name)) + gap),
            );
        }
        body.finish()
    }
}

/// What a declaration says of its members.
fn subject<'a>(declaration: &Declaration, source: &'a Source) -> &'a str {
    if declaration.code.is_some() { source.slice(declaration.directive) } else { "%type" }
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_.-".contains(character)
}

/// A symbol's `new` name. If actions use that or the `old` one, they still know it by the old one alone.
fn renamed(old: &str, new: &str, is_used: impl Fn(&str) -> bool) -> String {
    if old != new && (is_used(old) || is_used(new)) {
        format!("{new}[{old}]")
    } else {
        new.to_owned()
    }
}

/// The names after `$`, `$<type>` and `@` in a text. Only in brackets can one have dots and dashes.
fn references(text: &str) -> HashSet<&str> {
    let names = text.split(['$', '@']).skip(1).filter_map(|after| {
        let after = if after.starts_with('<') { &after[c_type(after)?..] } else { after };
        match after.strip_prefix('[') {
            Some(inside) => inside.split(']').next(),
            None => after.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next(),
        }
    });
    names.collect()
}
