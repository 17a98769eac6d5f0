//! The words of a Menhir file, up to its trailer. Attributes count as comments.

use crate::notation::faults::Faults;
use crate::notation::foreign::{
    ocaml_attribute, ocaml_block, ocaml_comment, ocaml_header, ocaml_type,
};
use crate::notation::lexer::{
    Found, Kind, Lexeme, blank_length, endless, punctuation, quoted, two_sections,
};

const PUNCTUATION: [(&str, Kind); 14] = [
    ("%%", Kind::Section),
    (":=", Kind::Arrow),
    ("==", Kind::Arrow),
    (":", Kind::Arrow),
    ("|", Kind::Bar),
    (";", Kind::Semicolon),
    (",", Kind::Comma),
    ("(", Kind::Open),
    (")", Kind::Close),
    ("=", Kind::Equals),
    ("*", Kind::Star),
    ("+", Kind::Plus),
    ("?", Kind::Question),
    // It stands only where a variable could.
    ("~", Kind::Name),
];

pub(super) fn lex(file: usize, faults: &mut Faults<'_>) -> Vec<Lexeme> {
    two_sections(file, faults, next)
}

fn next(rest: &str, at: usize, faults: &mut Faults<'_>) -> Found {
    if let Some(length) = blank_length(rest, at, faults) {
        return (None, length);
    }
    let mut enclosed = |kind, length: Option<usize>, what, marks| {
        (kind, length.unwrap_or_else(|| endless(what, marks, rest, at, faults)))
    };
    let word = |from: usize| {
        rest.len()
            - rest[from..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_').len()
    };
    match rest.as_bytes() {
        [b'(', b'*', ..] => enclosed(None, ocaml_comment(rest), "comment", ["(*", "*)"]),
        [b'[', b'@', ..] => enclosed(None, ocaml_attribute(rest), "attribute", ["[@", "]"]),
        [b'%', b'[', b'@', ..] => (None, 1),
        [b'{', ..] => enclosed(Some(Kind::Code), ocaml_block(rest), "code", ["{", "}"]),
        [b'%', b'{', ..] => {
            enclosed(Some(Kind::Prologue), ocaml_header(rest), "code", ["%{", "%}"])
        }
        [b'<', ..] => enclosed(Some(Kind::Tag), ocaml_type(rest), "type", ["<", ">"]),
        [b'"', ..] => quoted(rest, at, faults),
        [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => (Some(Kind::Directive), word(1)),
        _ if rest.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
            (Some(if &rest[..word(0)] == "let" { Kind::Directive } else { Kind::Name }), word(0))
        }
        _ => punctuation(rest, &PUNCTUATION),
    }
}
