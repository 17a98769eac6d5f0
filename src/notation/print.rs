//! Prints grammars, so that they read back in with the same language and verdicts.

use hashbrown::HashMap;
use index_vec::IndexVec;

use crate::grammar::{Grammar, Indexed, Kind, MacroId, RuleId, Seq, Stacks, Term, TermId};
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

/// Hands out names that are valid and differ from each other.
#[derive(Default)]
struct Names {
    /// For each, the last number that was put after it.
    taken: HashMap<String, usize>,
}

impl Names {
    fn fresh(&mut self, wish: &str) -> String {
        let valid = |c| if unicode_ident::is_xid_continue(c) { c } else { '_' };
        let mut stem: String = wish.chars().map(valid).collect();
        if !stem.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
            stem.insert(0, '_');
        }
        let mut name = stem.clone();
        while self.taken.try_insert(name.clone(), 1).is_err() {
            let number = self.taken.entry_ref(&stem).and_modify(|last| *last += 1).or_insert(1);
            name = format!("{stem}_{number}");
        }
        name
    }
}

pub(crate) struct Printer<'a> {
    grammar: &'a Grammar,
    stacks: Option<&'a Stacks>,
    names: IndexVec<MacroId, String>,
    params: IndexVec<MacroId, Vec<String>>,
}

impl<'a> Printer<'a> {
    /// Written macros get the first choice of names.
    pub(crate) fn new(grammar: &'a Grammar, stacks: Option<&'a Stacks>) -> Self {
        let mut order: Vec<MacroId> = grammar.macros().indices().collect();
        order.sort_by_key(|&id| grammar.macros()[id].kind != Kind::Written);
        let mut fresh = Names::default();
        let mut names = index_vec::index_vec![String::new(); order.len()];
        order.into_iter().for_each(|id| names[id] = fresh.fresh(grammar.name(id)));
        // No parameter may hide a macro that is called.
        let params = grammar.macros().iter_enumerated().map(|(id, definition)| {
            let called = grammar.callees(id).filter(|_| !definition.params.is_empty());
            let mut fresh =
                Names { taken: called.map(|callee| (names[callee].clone(), 1)).collect() };
            definition.params.iter().map(|param| fresh.fresh(param)).collect()
        });
        Self { grammar, stacks, params: params.collect(), names }
    }

    pub(crate) fn name(&self, id: MacroId) -> &str {
        &self.names[id]
    }

    /// The start comes first. Helpers that nothing calls are left out.
    fn print(&self, mut meter: Meter) -> Result<String, Limit> {
        let grammar = self.grammar;
        let written =
            grammar.macros().indices().filter(|&id| grammar.macros()[id].kind == Kind::Written);
        let shown = grammar.closure(written.chain([grammar.start()]));
        let others = shown.into_iter().filter(|&id| id != grammar.start());
        let mut text = String::new();
        for id in [grammar.start()].into_iter().chain(others) {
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

    fn definition(&self, id: MacroId, rules: &[RuleId]) -> String {
        let grammar = self.grammar;
        let mut head = call(&self.names[id], &self.params[id]);
        if let Some((stacks, index)) =
            self.stacks.zip(rules.first().and_then(|&rule| grammar.rules()[rule].pop))
        {
            head += &format!("[{}]", stacks.name(index));
        }
        let mut bodies: Vec<_> =
            rules.iter().map(|&rule| self.seq(grammar.body(rule), id)).collect();
        bodies.extend(rules.is_empty().then(|| "%fail".to_owned()));
        let line = format!("{head} -> {} ;\n", bodies.join(" | "));
        if line.chars().count() <= WIDTH || bodies.len() == 1 {
            return line;
        }
        format!("{head}\n  -> {} ;\n", bodies.join("\n   | "))
    }

    /// `seq` stands in a rule of `owner`.
    pub(crate) fn seq(&self, seq: Seq, owner: MacroId) -> String {
        self.grammar.fold(seq, |terms| {
            let terms: Vec<_> =
                terms.iter().map(|(id, args)| self.term(*id, args, &self.params[owner])).collect();
            if terms.is_empty() { "%empty".to_owned() } else { terms.join(" ") }
        })
    }

    fn term(&self, id: TermId, args: &[String], params: &[String]) -> String {
        match self.grammar.term(id) {
            Term::Terminal(token) => self.grammar.spell(&[token])[0].to_string(),
            Term::Param(position) => params[position as usize].clone(),
            Term::Fail => "%fail".to_owned(),
            Term::Call(callee, _) => {
                let pushed = self.stacks.iter().flat_map(|stacks| {
                    stacks.pushed_at(self.grammar.span(id)).iter().map(|&index| stacks.name(index))
                });
                match join(pushed, " ") {
                    none if none.is_empty() => call(&self.names[callee], args),
                    pushed => format!("{}[{pushed}]", self.names[callee]),
                }
            }
        }
    }
}

fn call(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
}
