//! The standard form of Heydthausen and Mehlhorn (§III). Each rule of `F(x1, …, xn)` is one of
//!
//! 1. `G(H1(x1, …, xn), …, Hm(x1, …, xn))`,
//! 2. `x1 … xn`,
//! 3. `xi`,
//! 4. a terminal, or the empty word.
//!
//! Each subterm becomes a helper with one rule, so no choice is added or lost. Unlike the paper's,
//! a concatenation is nested in pairs, which keeps the rank at most max(2, rank), and equal helpers
//! are shared.

use hashbrown::HashMap;

use crate::grammar::{Builder, Grammar, MacroId, Precedence, Rule, Seq, Term, TermId, Token};
use crate::limits::{Limit, Meter};
use crate::source::Span;

/// The body of a rule in standard form.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Body {
    Apply(MacroId, Vec<MacroId>),
    /// None, one, or both of two.
    Params(Vec<u32>),
    Terminal(Token),
}

/// The macros and rules of `grammar` keep their ids.
pub(crate) fn standard_form(grammar: &Grammar, meter: &Meter) -> Result<Grammar, Limit> {
    let mut builder = Builder::after(grammar);
    builder.lexicon().precedence = Precedence::default();
    grammar.macros().iter().for_each(|definition| _ = builder.redeclare(definition.desugared()));
    let (helpers, fail, mut meter) = (HashMap::new(), None, meter.fork());
    let mut form =
        Form { grammar, builder, helpers, fail, host: grammar.start(), span: Span::default() };
    for rule in grammar.rules() {
        // A helper for each term and argument, each with all parameters.
        let size = |term| if let Term::Call(_, args) = term { 1 + args.len() } else { 1 };
        let helpers: usize = grammar.subterms(rule.body).map(size).sum();
        meter.keep(helpers * (1 + grammar.arity(rule.owner)) * size_of::<(Term, Span, Seq)>())?;
        (form.host, form.span) = (rule.owner, rule.span);
        let body = grammar.fold(rule.body, |terms| form.sequence(terms));
        let body = form.lower(&body, grammar.arity(rule.owner));
        form.builder.rule(Rule { body, ..*rule });
    }
    Ok(form.builder.finish(grammar.start()))
}

struct Form<'a> {
    grammar: &'a Grammar,
    builder: Builder,
    /// By arity and rule.
    helpers: HashMap<(usize, Body), MacroId>,
    fail: Option<MacroId>,
    /// The macro and the place of the rule at hand.
    host: MacroId,
    span: Span,
}

impl Form<'_> {
    fn sequence(&mut self, terms: Vec<(TermId, Vec<Body>)>) -> Body {
        let arity = self.grammar.arity(self.host);
        let bodies: Vec<_> = terms.into_iter().map(|(term, args)| self.term(term, args)).collect();
        let both = Body::Params(vec![0, 1]);
        let nested = bodies.into_iter().rev().reduce(|rest, first| {
            if arity == 2 && first == Body::Params(vec![0]) && rest == Body::Params(vec![1]) {
                return both.clone();
            }
            let halves = vec![self.helper(arity, first), self.helper(arity, rest)];
            Body::Apply(self.helper(2, both.clone()), halves)
        });
        nested.unwrap_or(Body::Params(Vec::new()))
    }

    fn term(&mut self, term: TermId, args: Vec<Body>) -> Body {
        let arity = self.grammar.arity(self.host);
        match self.grammar.term(term) {
            Term::Terminal(token) => Body::Terminal(token),
            Term::Param(position) => Body::Params(vec![position]),
            Term::Call(callee, _) => {
                Body::Apply(callee, args.into_iter().map(|arg| self.helper(arity, arg)).collect())
            }
            Term::Fail => Body::Apply(self.fail(), Vec::new()),
        }
    }

    /// No shape is the empty language, but `Fail -> Fail` derives it.
    fn fail(&mut self) -> MacroId {
        if let Some(known) = self.fail {
            return known;
        }
        let id = self.declare("Fail", 0);
        self.define(id, 0, &Body::Apply(id, Vec::new()));
        *self.fail.insert(id)
    }

    /// A macro whose one rule is `body`.
    fn helper(&mut self, arity: usize, body: Body) -> MacroId {
        let key = (arity, body);
        if let Some(&known) = self.helpers.get(&key) {
            return known;
        }
        let name = match &key.1 {
            Body::Apply(callee, args) if args.is_empty() && arity == 0 => return *callee,
            Body::Params(params) if params.len() == 2 => "Conc".to_owned(),
            _ => format!("H{}", self.helpers.len() + 1),
        };
        let id = self.declare(&name, arity);
        self.define(id, arity, &key.1);
        self.helpers.insert(key, id);
        id
    }

    fn declare(&mut self, name: &str, arity: usize) -> MacroId {
        let id =
            self.builder.helper(self.host, "", (1..=arity).map(|at| format!("x{at}")).collect());
        self.builder.definition(id).name = name.to_owned();
        id
    }

    fn define(&mut self, id: MacroId, arity: usize, body: &Body) {
        let body = self.lower(body, arity);
        self.builder.rule(Rule::new(id, body, self.span));
    }

    fn lower(&mut self, body: &Body, arity: usize) -> Seq {
        let (builder, span) = (&mut self.builder, self.span);
        match body {
            Body::Terminal(token) => builder.only(Term::Terminal(*token), span),
            Body::Params(params) => builder.seq(params.iter().map(|&at| (Term::Param(at), span))),
            Body::Apply(callee, helpers) => {
                let params: Vec<_> =
                    (0..).take(arity).map(|at| builder.only(Term::Param(at), span)).collect();
                let args: Vec<_> = helpers
                    .iter()
                    .map(|&helper| builder.only_call(helper, params.clone(), span))
                    .collect();
                builder.only_call(*callee, args, span)
            }
        }
    }
}
