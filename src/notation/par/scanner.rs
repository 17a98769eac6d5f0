//! The terminals of a `.par` file, and what its declarations say about scanning.

use hashbrown::{HashMap, HashSet};
use regex_syntax::hir::{Hir, HirKind};

use crate::grammar::{Builder, Pattern, Terminal, Token};
use crate::notation::cursor::Cursor;
use crate::notation::faults::suggest;
use crate::source::{Diagnostic, Span};

const DIRECTIVES: [&str; 15] = [
    "%start",
    "%title",
    "%comment",
    "%user_type",
    "%nt_type",
    "%t_type",
    "%grammar_type",
    "%line_comment",
    "%block_comment",
    "%auto_newline_off",
    "%auto_ws_off",
    "%allow_unmatched",
    "%skip",
    "%on",
    "%scanner",
];
const NOTHING: &str = r"[^\s\S]";

/// A terminal as written.
pub(super) struct Written {
    pub(super) literal: Span,
    /// Whether what follows has to match, and what.
    pub(super) lookahead: Option<(bool, Span)>,
    pub(super) is_initial: bool,
}

/// What parol tells terminals apart by: being raw, the text, and the lookahead.
type Identity<'s> = (bool, &'s str, Option<(bool, &'s str)>);

/// Only the scanner state `INITIAL` is kept.
#[derive(Default)]
pub(super) struct Scanner<'s> {
    pub(super) start: Option<Span>,
    /// The nonterminals after `%skip`.
    pub(super) skipped: Vec<Span>,
    pub(super) states: HashSet<&'s str>,
    flags: HashSet<&'s str>,
    comments: Vec<(String, Span)>,
    tokens: HashMap<Identity<'s>, Token>,
    literals: HashSet<Box<[u8]>>,
    initial: HashSet<Token>,
}

impl<'s> Scanner<'s> {
    /// Reads up to the `%%`.
    pub(super) fn declarations(
        &mut self,
        cursor: &mut Cursor<'_, 's>,
        builder: &mut Builder,
    ) -> Option<()> {
        let mut is_initial = true;
        while cursor.eat("%%").is_none() {
            if !is_initial && cursor.eat("}").is_some() {
                is_initial = true;
                continue;
            }
            let span = cursor.expect(|cursor| cursor.word("%"), "a declaration or `%%`")?;
            let literal = |cursor: &mut Cursor<'_, 's>| {
                cursor
                    .expect(Cursor::literal, "a text in quotes")
                    .map(|span| regex(cursor.text(span)))
            };
            match cursor.text(span) {
                "%start" => {
                    self.start = Some(cursor.expect(Cursor::name, "the name of the start")?)
                }
                "%title" | "%comment" | "%grammar_type" => _ = literal(cursor)?,
                "%user_type" | "%nt_type" => {
                    _ = (cursor.names("=")?, cursor.eat("::").map(|_| cursor.names("::")))
                }
                "%t_type" => _ = cursor.names("::")?,
                "%line_comment" => self.comments.extend(
                    Some((format!(r"(?:{})[^\r\n]*", literal(cursor)?), span))
                        .filter(|_| is_initial),
                ),
                "%block_comment" => {
                    let text = format!("(?:{})(?s:.*?)(?:{})", literal(cursor)?, literal(cursor)?);
                    self.comments.extend(is_initial.then_some((text, span)));
                }
                flag @ ("%auto_newline_off" | "%auto_ws_off" | "%allow_unmatched") => {
                    self.flags.extend(is_initial.then_some(flag))
                }
                "%skip" => {
                    self.skipped.extend(cursor.names(",")?.into_iter().filter(|_| is_initial))
                }
                "%on" => {
                    cursor.names(",")?;
                    let action =
                        cursor.expect(|cursor| cursor.word("%"), "`%enter`, `%push` or `%pop`")?;
                    if cursor.text(action) != "%pop" {
                        cursor.expect(Cursor::name, "a scanner state")?;
                    }
                    refuse_switch(span, cursor, builder);
                }
                "%scanner" => {
                    let name = cursor.expect(
                        |cursor| cursor.name().filter(|_| cursor.eat("{").is_some()),
                        "a name and `{`",
                    )?;
                    self.states.insert(cursor.text(name));
                    is_initial = false;
                }
                unknown => {
                    cursor.faults.add_with(
                        span,
                        format!("`{unknown}` is not a declaration"),
                        |fault| suggest(fault, unknown, DIRECTIVES.into_iter()),
                    );
                    return None;
                }
            }
        }
        Some(())
    }

    /// Each terminal is a pattern, since the first in the file wins a tie.
    pub(super) fn token(
        &mut self,
        written: &Written,
        cursor: &Cursor<'_, 's>,
        builder: &mut Builder,
    ) -> Token {
        let (text, span) = (cursor.text(written.literal), written.literal);
        let lookahead = written.lookahead.map(|(is_wanted, span)| (is_wanted, cursor.text(span)));
        let token = *self
            .tokens
            .entry((text.starts_with('\''), &text[1..text.len() - 1], lookahead))
            .or_insert_with(|| {
                let mut pattern = compile(regex(text), span, cursor, builder);
                pattern.lookahead = written.lookahead.map(|(is_wanted, span)| {
                    (is_wanted, compile(regex(cursor.text(span)), span, cursor, builder).hir)
                });
                let terminal = match pattern.hir.kind() {
                    HirKind::Literal(word)
                        if lookahead.is_none() && self.literals.insert(word.0.clone()) =>
                    {
                        Terminal::new(&String::from_utf8_lossy(&word.0))
                    }
                    _ => Terminal::named(
                        cursor.text(span.to(written.lookahead.map_or(span, |(_, last)| last))),
                        span.range().start,
                    ),
                };
                let token = builder.token(terminal, span);
                builder.lexicon().patterns.push((token, pattern));
                token
            });
        self.initial.extend(written.is_initial.then_some(token));
        token
    }

    /// `skipped` are the terminals of the nonterminals after `%skip`.
    pub(super) fn finish(self, skipped: &[Token], cursor: &Cursor<'_, '_>, builder: &mut Builder) {
        let spaces = [("%auto_newline_off", r"\r\n|\r|\n"), ("%auto_ws_off", r"[\s--\r\n]+")]
            .into_iter()
            .filter(|(off, _)| !self.flags.contains(off));
        let texts =
            spaces.map(|(_, text)| (text.to_owned(), Span::default())).chain(self.comments.clone());
        let mut skips: Vec<_> = texts
            .map(|(text, span)| Pattern { wins_ties: true, ..compile(text, span, cursor, builder) })
            .collect();
        for (token, pattern) in &mut builder.lexicon().patterns {
            if skipped.contains(token) || !self.initial.contains(token) {
                let gone = std::mem::replace(
                    pattern,
                    Pattern::new(NOTHING.to_owned(), Hir::fail(), pattern.span),
                );
                skips.extend(
                    self.initial.contains(token).then_some(Pattern { wins_ties: true, ..gone }),
                );
            }
        }
        if self.flags.contains("%allow_unmatched") {
            skips.push(compile("(?s:.)".to_owned(), Span::default(), cursor, builder));
        }
        builder.lexicon().skips = Some(skips);
    }
}

pub(super) fn refuse_switch(place: Span, cursor: &Cursor<'_, '_>, builder: &mut Builder) {
    let refusal = Diagnostic::error("a grammar that switches scanner states cannot scan an input")
        .mark(cursor.faults.source().excerpt(place), "");
    builder.lexicon().refusal.get_or_insert(
        refusal.help("the scanner has only one state; `check`, `first` and `words` need none"),
    );
}

/// A faulty expression matters only once an input is scanned.
fn compile(text: String, span: Span, cursor: &Cursor<'_, '_>, builder: &mut Builder) -> Pattern {
    match crate::notation::escapes::parse_regex(&text) {
        Ok(hir) => Pattern::new(text, hir, span),
        Err((cause, _)) => {
            builder.lexicon().refusal.get_or_insert(
                Diagnostic::error(cause).mark(cursor.faults.source().excerpt(span), ""),
            );
            Pattern::new(NOTHING.to_owned(), Hir::fail(), span)
        }
    }
}

/// The regular expression for a literal, fit to stand between slashes on one line.
fn regex(literal: &str) -> String {
    let (mut rest, is_raw, mut text) =
        (&literal[1..literal.len() - 1], literal.starts_with('\''), String::new());
    while let Some(first) = rest.chars().next() {
        // In a raw literal, only `\u{…}` is an escape.
        let escape = match rest.strip_prefix('\\') {
            Some(after) if !is_raw => after.chars().next().map(|second| 1 + second.len_utf8()),
            Some(after) if after.starts_with("u{") => after.find('}').map(|end| end + 2),
            _ => None,
        };
        match (escape, first) {
            (Some(length), _) => text += &rest[..length],
            (_, '\n') => text += r"\n",
            _ if first == '/' || is_raw && regex_syntax::is_meta_character(first) => {
                text.extend(['\\', first])
            }
            _ => text.push(first),
        }
        rest = &rest[escape.unwrap_or(first.len_utf8())..];
    }
    text
}
