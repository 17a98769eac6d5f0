//! The words of a Yacc file, up to its epilogue.

use crate::notation::faults::Faults;
use crate::notation::foreign::{c_block, c_prologue, c_type};
use crate::notation::lexer::{
    Found, Kind, Lexeme, blank_length, enclosed_length, endless, line_length, punctuation, quoted,
    two_sections,
};

const PUNCTUATION: [(&str, Kind); 8] = [
    ("%%", Kind::Section),
    (":", Kind::Arrow),
    ("|", Kind::Bar),
    (";", Kind::Semicolon),
    (",", Kind::Comma),
    ("(", Kind::Open),
    (")", Kind::Close),
    ("=", Kind::Equals),
];

pub(super) fn lex(faults: &mut Faults<'_>) -> Vec<Lexeme> {
    two_sections(0, faults, next)
}

fn next(rest: &str, at: usize, faults: &mut Faults<'_>) -> Found {
    if let Some(length) = blank_length(rest, at, faults) {
        return (None, length);
    }
    let mut enclosed = |kind, length: Option<usize>, what, marks| {
        (Some(kind), length.unwrap_or_else(|| endless(what, marks, rest, at, faults)))
    };
    let word = |from: usize| {
        let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-".contains(byte);
        from + rest[from..].bytes().take_while(is_part).count()
    };
    let predicate =
        rest.strip_prefix("%?").map(str::trim_start).filter(|code| code.starts_with('{'));
    match rest.as_bytes() {
        [b'{', ..] => enclosed(Kind::Code, c_block(rest), "code", ["{", "}"]),
        [b'%', b'{', ..] => enclosed(Kind::Prologue, c_prologue(rest), "code", ["%{", "%}"]),
        [b'%', b'?', ..] if predicate.is_some() => {
            let length = predicate.and_then(|code| Some(rest.len() - code.len() + c_block(code)?));
            enclosed(Kind::Code, length, "code", ["%?", "}"])
        }
        [b'<', ..] => enclosed(Kind::Tag, c_type(rest), "type", ["<", ">"]),
        [b'[', ..] => match enclosed_length(rest, b']') {
            Some(length) => (Some(Kind::Bracketed), length),
            None => (Some(Kind::Stray), line_length(rest)),
        },
        [b'\'' | b'"', ..] => quoted(rest, at, faults),
        [b'#', ..] if rest.starts_with("#line ") => (None, line_length(rest)),
        [b'%', b'a'..=b'z' | b'A'..=b'Z', ..] => (Some(Kind::Directive), word(1)),
        [b'0'..=b'9', ..] => (Some(Kind::Number), word(0)),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'.', ..] => (Some(Kind::Name), word(0)),
        _ => punctuation(rest, &PUNCTUATION),
    }
}
