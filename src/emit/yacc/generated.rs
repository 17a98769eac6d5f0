//! A file for Bison that has nothing but the grammar.

use hashbrown::{HashMap, HashSet};
use index_vec::IndexVec;

use super::identifier;
use crate::grammar::{Associativity, Code, Terminal, Token};
use crate::limits::{Limit, Meter};
use crate::notation::Taken;
use crate::transform::{ContextFree, Nonterminal, Production, Symbol};
use crate::wording::{join, spelled};

/// With the prefix, no token clashes with a name of C. LALR would have conflicts that LR(1) has not.
const SETTINGS: &str = "%define api.token.prefix {TOK_}\n%define lr.type ielr\n\n";

pub(super) fn print(plain: &ContextFree, mut meter: Meter) -> Result<String, Limit> {
    let symbols = Symbols::new(plain);
    let starts = join(plain.starts.iter().map(|&start| &symbols.nonterminals[start]), " ");
    let mut text =
        format!("{SETTINGS}{}{}%start {starts}\n\n%%\n", symbols.declarations, symbols.levels());
    let mut order: Vec<Nonterminal> = plain.nonterminals.indices().collect();
    let productions =
        |owner: Nonterminal| &plain.productions[plain.nonterminals[owner].productions.range()].raw;
    order.sort_by_key(|&owner| plain.grammar.rules()[productions(owner)[0].rule].span);
    for owner in order {
        let bodies =
            join(productions(owner).iter().map(|production| symbols.body(production)), "\n  | ");
        meter.keep(2 * bodies.len())?;
        text += &format!("\n{}\n  : {bodies}\n  ;\n", symbols.nonterminals[owner]);
    }
    Ok(text)
}

/// How the file writes the symbols that its rules use.
struct Symbols<'a> {
    plain: &'a ContextFree,
    nonterminals: IndexVec<Nonterminal, String>,
    tokens: HashMap<Token, String>,
    /// The tokens that stand in a body, and not only after `%prec`.
    shifted: HashSet<Token>,
    declarations: String,
    names: Taken,
    aliases: HashSet<String>,
}

impl<'a> Symbols<'a> {
    fn new(plain: &'a ContextFree) -> Self {
        let grammar = &plain.grammar;
        let shifted = plain.productions.iter().flat_map(Production::tokens).collect();
        let (nonterminals, tokens, declarations, names, aliases) = Default::default();
        let mut this = Self { plain, nonterminals, tokens, shifted, declarations, names, aliases };
        let precs = plain.productions.iter().filter_map(|production| this.prec(production));
        let mut used: Vec<Token> = precs.chain(this.shifted.iter().copied()).collect();
        used.sort_unstable();
        used.dedup();
        // The names that the user gave get the first choice.
        let (named, unnamed): (Vec<_>, Vec<_>) = used
            .into_iter()
            .partition(|&token| grammar.terminal(token).and_then(Terminal::name).is_some());
        let patterns: HashMap<Token, &str> = grammar
            .lexicon()
            .patterns
            .iter()
            .map(|(token, pattern)| (*token, &pattern.text[..]))
            .collect();
        named.into_iter().for_each(|token| this.declare(token, patterns.get(&token).copied()));
        this.nonterminals =
            plain.nonterminals.iter().map(|one| identifier(&one.name, &mut this.names)).collect();
        unnamed.into_iter().for_each(|token| this.declare(token, patterns.get(&token).copied()));
        this
    }

    fn declare(&mut self, token: Token, pattern: Option<&str>) {
        let grammar = &self.plain.grammar;
        let is_menhirs = matches!(grammar.remarks().code, Some(Code::Ocaml(_)));
        let pattern = pattern.filter(|_| !is_menhirs);
        let spelling = match grammar.terminal(token) {
            None => self.token("NO_PRECEDENCE", None, None),
            Some(terminal) => {
                match (terminal.name(), terminal.literal(), byte(terminal, grammar.is_bytes())) {
                    (Some("error"), ..) if is_menhirs => "error".to_owned(),
                    (Some(name), ..) => self.token(name, None, pattern),
                    (.., Some(byte)) => format!("'{}'", escape(byte.into(), '\'', true)),
                    (_, Some(text), _) => {
                        self.token(&spelled(text).to_uppercase(), Some(text), None)
                    }
                    _ => self.token("CLASS", Some(&terminal.to_string()), None),
                }
            }
        };
        self.tokens.insert(token, spelling);
    }

    /// Declares a token, and returns its alias if it can have one, or else its name.
    fn token(&mut self, wish: &str, alias: Option<&str>, pattern: Option<&str>) -> String {
        let name = identifier(wish, &mut self.names);
        let alias =
            alias.filter(|&text| !text.contains('\0') && self.aliases.insert(text.to_owned()));
        let alias = alias
            .map(|text| format!("\"{}\"", join(text.chars().map(|c| escape(c, '"', false)), "")));
        let comment = pattern.map(|text| format!("// /{}/", text.replace('\n', r"\n")));
        let words = [Some(&name), alias.as_ref(), comment.as_ref()];
        self.declarations += &format!("%token {}\n", join(words.into_iter().flatten(), " "));
        alias.unwrap_or(name)
    }

    /// The token after `%prec`, unless the production has no level with it or without it.
    fn prec(&self, production: &Production) -> Option<Token> {
        let has_level = |token| self.plain.grammar.lexicon().precedence.has(token);
        production.prec.filter(|&prec| {
            has_level(prec) || production.tokens().next_back().is_some_and(has_level)
        })
    }

    /// Associativity means nothing on a level of which no token is ever next.
    fn levels(&self) -> String {
        let levels = self.plain.grammar.lexicon().precedence.levels().iter().filter_map(
            |(associativity, tokens)| {
                let members = join(tokens.iter().filter_map(|token| self.tokens.get(token)), " ");
                let counts = tokens.iter().any(|token| self.shifted.contains(token));
                let directive =
                    if counts { *associativity } else { Associativity::Unstated }.directive();
                (!members.is_empty()).then(|| format!("{directive} {members}\n"))
            },
        );
        levels.collect()
    }

    fn body(&self, production: &Production) -> String {
        let symbols = production.symbols.iter().map(|symbol| match symbol {
            Symbol::Token(token) => &self.tokens[token][..],
            Symbol::Nonterminal(id) => &self.nonterminals[*id],
        });
        let prec =
            self.prec(production).into_iter().flat_map(|token| ["%prec", &self.tokens[&token]]);
        join(symbols.chain(production.symbols.is_empty().then_some("%empty")).chain(prec), " ")
    }
}

/// The one byte that a terminal is. Zero is no token for Bison, but the end of the input.
fn byte(terminal: &Terminal, is_bytes: bool) -> Option<u8> {
    let units = terminal.units()?;
    let [only] = units.ranges() else { return None };
    u8::try_from(only.start())
        .ok()
        .filter(|&byte| only.len() == 1 && byte != 0 && (is_bytes || byte.is_ascii()))
}

/// A character or a byte as C writes it between two of `quote`.
fn escape(unit: char, quote: char, is_byte: bool) -> String {
    match unit {
        '\n' | '\r' | '\t' | '\\' => unit.escape_default().to_string(),
        _ if unit == quote => format!("\\{quote}"),
        _ if unit.is_ascii_control() || is_byte && !unit.is_ascii() => {
            format!("\\{:03o}", u32::from(unit))
        }
        _ => unit.to_string(),
    }
}
