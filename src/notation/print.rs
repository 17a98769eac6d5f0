//! Prints grammars, so that they read back in with the same language and verdicts.

use super::names::Names;
use crate::grammar::{
    Grammar, Indexed, Kind, MacroId, Repeat, RuleId, Scanning, Seq, Stacks, Term, TermId, Token,
};
use crate::limits::{Limit, Meter};
use crate::wording::join;

/// A definition that is longer than this gets a line for each rule.
const WIDTH: usize = 80;

pub(crate) fn print_macros(grammar: &Grammar, meter: Meter) -> Result<String, Limit> {
    Printer::new(grammar, None).print(meter)
}

pub(crate) fn print_indexed(indexed: &Indexed, meter: Meter) -> Result<String, Limit> {
    Printer::new(&indexed.skeleton, Some(&indexed.stacks)).print(meter)
}

pub(crate) struct Printer<'a> {
    grammar: &'a Grammar,
    stacks: Option<&'a Stacks>,
    /// In place of a name, a group, a repetition or a class has its text.
    names: Names,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(grammar: &'a Grammar, stacks: Option<&'a Stacks>) -> Self {
        let mut printer = Self { grammar, stacks, names: Names::new(grammar) };
        for id in grammar.sugar_inside_out().into_iter().filter(|&id| stands_in_place(grammar, id))
        {
            printer.names.macros[id] = printer.sugar(id);
        }
        printer
    }

    pub(crate) fn name(&self, id: MacroId) -> &str {
        &self.names.macros[id]
    }

    pub(crate) fn params(&self, id: MacroId) -> &[String] {
        &self.names.params[id]
    }

    /// The start comes first. Helpers that nothing calls are left out.
    fn print(&self, mut meter: Meter) -> Result<String, Limit> {
        let grammar = self.grammar;
        let written =
            grammar.macros().indices().filter(|&id| grammar.macros()[id].kind == Kind::Written);
        let shown = grammar.closure(written.chain(grammar.starts()));
        let others =
            shown.into_iter().filter(|&id| id != grammar.start() && !stands_in_place(grammar, id));
        let defined: Vec<MacroId> = [grammar.start()].into_iter().chain(others).collect();
        let mut lines = [self.scanning(), self.parsing(&defined)].concat();
        lines.extend((!lines.is_empty()).then(|| "\n".to_owned()));
        let mut text = lines.join("\n");
        for id in defined {
            let rules: Vec<RuleId> = grammar.rules_of(id).iter().collect();
            let mut runs: Vec<_> =
                rules.chunk_by(|&a, &b| grammar.rules()[a].pop == grammar.rules()[b].pop).collect();
            runs.extend(rules.is_empty().then_some(&[][..]));
            for rules in runs {
                let definition = self.definition(id, rules);
                meter.keep(2 * definition.len())?;
                text.push_str(&definition);
            }
        }
        Ok(text)
    }

    /// The directives for the scanner.
    fn scanning(&self) -> Vec<String> {
        let lexicon = self.grammar.lexicon();
        let mut lines = match (lexicon.scanning, &lexicon.skips) {
            (Scanning::Chars, _) => vec!["%chars".to_owned()],
            (Scanning::Bytes, _) => vec!["%bytes".to_owned()],
            (_, Some(none)) if none.is_empty() => vec!["%skip none".to_owned()],
            (_, skips) => {
                skips.iter().flatten().map(|skip| format!("%skip /{}/", skip.text)).collect()
            }
        };
        lines.extend(lexicon.patterns.iter().map(|(token, pattern)| {
            format!("%token {} /{}/", self.names.tokens[token], pattern.text)
        }));
        if lexicon.refusal.is_some()
            || lexicon.patterns.iter().any(|(_, pattern)| pattern.lookahead.is_some())
        {
            lines.push(
                "// These patterns lack the states and the lookahead of the original scanner."
                    .to_owned(),
            );
        }
        lines
    }

    /// The directives for an LR parser.
    fn parsing(&self, defined: &[MacroId]) -> Vec<String> {
        let grammar = self.grammar;
        let levels = grammar.lexicon().precedence.levels().iter().map(|(associativity, tokens)| {
            (associativity.directive(), join(tokens.iter().map(|&token| self.terminal(token)), " "))
        });
        let inline = defined.iter().filter(|&&id| grammar.is_inline(id));
        let inline = inline.map(|&id| ("%inline", self.name(id).to_owned()));
        let starts = grammar
            .starts()
            .nth(1)
            .map(|_| ("%start", join(grammar.starts().map(|id| self.name(id)), " ")));
        let lines = levels.chain(inline).chain(starts);
        lines.map(|(directive, operands)| format!("{directive} {operands}")).collect()
    }

    /// What follows the body of a rule.
    fn annotations(&self, rule: RuleId) -> String {
        let grammar = self.grammar;
        let prec = grammar.rules()[rule].prec.filter(|_| !grammar.lexicon().precedence.is_empty());
        let prec = prec.map(|token| match token {
            Token::END => " %prec none".to_owned(),
            _ => format!(" %prec {}", self.terminal(token)),
        });
        prec.into_iter().chain(grammar.label(rule).map(|label| format!(" @{label}"))).collect()
    }

    fn definition(&self, id: MacroId, rules: &[RuleId]) -> String {
        let grammar = self.grammar;
        let mut head = call(self.name(id), self.params(id));
        if let Some((stacks, index)) =
            self.stacks.zip(rules.first().and_then(|&rule| grammar.rules()[rule].pop))
        {
            head += &format!("[{}]", stacks.name(index));
        }
        let annotated = |&rule: &RuleId| self.seq(grammar.body(rule), id) + &self.annotations(rule);
        let mut bodies: Vec<_> = rules.iter().map(annotated).collect();
        bodies.extend(rules.is_empty().then(|| "%fail".to_owned()));
        let line = format!("{head} -> {} ;\n", bodies.join(" | "));
        if line.chars().count() <= WIDTH || bodies.len() == 1 {
            return line;
        }
        format!("{head}\n  -> {} ;\n", bodies.join("\n   | "))
    }

    fn sugar(&self, id: MacroId) -> String {
        let (grammar, definition) = (self.grammar, &self.grammar.macros()[id]);
        let repeated = |mark: &str| match &self.pieces(grammar.operand(id), id)[..] {
            [only] => format!("{only}{mark}"),
            pieces => format!("({}){mark}", pieces.join(" ")),
        };
        match definition.kind {
            Kind::Repeat(Repeat::Optional) => repeated("?"),
            Kind::Repeat(Repeat::Star) | Kind::More => repeated("*"),
            Kind::Repeat(Repeat::Plus) => repeated("+"),
            Kind::Group => format!(
                "({})",
                join(definition.rules.iter().map(|rule| self.seq(grammar.body(rule), id)), " | ")
            ),
            _ => grammar.source().slice(definition.span).to_owned(),
        }
    }

    /// `seq` stands in a rule of `owner`.
    pub(crate) fn seq(&self, seq: Seq, owner: MacroId) -> String {
        spaced(&self.pieces(seq, owner))
    }

    fn pieces(&self, seq: Seq, owner: MacroId) -> Vec<String> {
        self.grammar.fold(seq, |terms: Vec<(TermId, Vec<Vec<String>>)>| {
            // Without a scanner, the characters of one literal are terms with one place.
            let literals = terms.chunk_by(|(a, _), (b, _)| self.grammar.is_same_literal(*a, *b));
            let pieces = literals.map(|run| match run {
                [(id, args)] => {
                    self.term(*id, &Vec::from_iter(args.iter().map(|arg| spaced(arg))), owner)
                }
                _ => self.grammar.literal_of(run.iter().map(|&(id, _)| id)),
            });
            pieces.collect()
        })
    }

    fn terminal(&self, token: Token) -> String {
        let text = self
            .names
            .tokens
            .get(&token)
            .cloned()
            .unwrap_or_else(|| join(self.grammar.terminal(token), ""));
        // After a nonterminal, brackets would hold indices.
        if self.stacks.is_some() && text.starts_with('[') { format!("({text})") } else { text }
    }

    fn term(&self, id: TermId, args: &[String], owner: MacroId) -> String {
        match self.grammar.term(id) {
            Term::Terminal(token) => self.terminal(token),
            Term::Param(position) => self.names.params[owner][position as usize].clone(),
            Term::Fail => "%fail".to_owned(),
            Term::Call(callee, _) if stands_in_place(self.grammar, callee) => {
                self.name(callee).to_owned()
            }
            Term::Call(callee, _) => {
                let pushed = self.stacks.iter().flat_map(|stacks| {
                    stacks.pushed_at(self.grammar.span(id)).iter().map(|&index| stacks.name(index))
                });
                match join(pushed, " ") {
                    none if none.is_empty() => call(self.name(callee), args),
                    pushed => format!("{}[{pushed}]", self.name(callee)),
                }
            }
        }
    }
}

/// Whether the text of a macro is printed for its calls. A group that is inlined needs a name.
fn stands_in_place(grammar: &Grammar, id: MacroId) -> bool {
    grammar.macros()[id].kind.is_sugar() && !grammar.is_inline(id)
}

fn spaced(pieces: &[String]) -> String {
    if pieces.is_empty() { "%empty".to_owned() } else { pieces.join(" ") }
}

fn call(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
}
