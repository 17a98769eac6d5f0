//! Finds the end of code in C, C++, OCaml or Rust. Each function takes a text that starts with the
//! opening mark, and gives the length up to and with the closing one, if there is one.

/// Code in C or C++, from `{` to its `}`.
pub(super) fn c_block(text: &str) -> Option<usize> {
    nested(text, 1, &["{", "<%"], &["}", "%>"], c_word)
}

/// The same from `%{` to `%}`. Its braces need not match.
pub(super) fn c_prologue(text: &str) -> Option<usize> {
    nested(text, 2, &[], &["%}"], c_word)
}

/// A type of C++, from `<` to its `>`.
pub(crate) fn c_type(text: &str) -> Option<usize> {
    nested(text, 1, &["<"], &[">"], |rest| Some(if rest.starts_with("->") { 2 } else { 0 }))
}

pub(super) fn ocaml_block(text: &str) -> Option<usize> {
    nested(text, 1, &["{"], &["}"], ocaml_word)
}

pub(super) fn ocaml_header(text: &str) -> Option<usize> {
    nested(text, 2, &[], &["%}"], ocaml_word)
}

/// From `[` to its `]`.
pub(super) fn ocaml_attribute(text: &str) -> Option<usize> {
    nested(text, 1, &["["], &["]"], ocaml_word)
}

/// From `<` to the first `>` that is no part of the type.
pub(super) fn ocaml_type(text: &str) -> Option<usize> {
    nested(text, 1, &[], &[">"], |rest| match rest.as_bytes() {
        [b'-' | b'[', b'>', ..] => Some(2),
        [b'(', b'*', ..] => ocaml_comment(rest),
        _ => Some(0),
    })
}

pub(super) fn ocaml_comment(text: &str) -> Option<usize> {
    nested(text, 2, &["(*"], &["*)"], ocaml_literal)
}

pub(super) fn rust_block(text: &str) -> Option<usize> {
    nested(text, 1, &["{"], &["}"], rust_word)
}

/// From `<` to its `>`, on one line.
pub(super) fn rust_type(text: &str) -> Option<usize> {
    /// This keeps a long line with many a stray `<` from taking quadratic time.
    const MAX_CHARS: usize = 1000;
    let line = text.char_indices().take(MAX_CHARS).take_while(|&(_, c)| c != '\n');
    c_type(&text[..line.last().map(|(at, c)| at + c.len_utf8())?])
}

/// A comment, a literal, a lifetime or an identifier.
pub(crate) fn rust_word(rest: &str) -> Option<usize> {
    let name =
        |text: &str| text.len() - text.trim_start_matches(unicode_ident::is_xid_continue).len();
    match rest.as_bytes() {
        [b'/', b'*', ..] => nested(rest, 2, &["/*"], &["*/"], |_| Some(0)),
        [b'/', b'/', ..] => Some(run(rest, |byte| byte != b'\n')),
        [b'"', ..] => unescaped(rest, b"\""),
        [b'\'', b'\\', ..] => unescaped(rest, b"'"),
        [b'\'', ..] => match rest.char_indices().nth(2) {
            Some((end, '\'')) => Some(end + 1),
            _ => Some(1 + name(&rest[1..])),
        },
        _ => {
            let (word, after) = rest.split_at(name(rest));
            let (hashes, after) = after.split_at(run(after, |byte| byte == b'#'));
            if matches!(word, "r" | "br" | "cr") && after.starts_with('"') {
                through(rest, word.len() + hashes.len() + 1, &format!("\"{hashes}"))
            } else {
                Some(word.len())
            }
        }
    }
}

/// Counts marks from `at` on. `word` gives the length of a piece in which none count, 0 where no such
/// piece starts, and `None` for one that never ends.
fn nested(
    text: &str,
    mut at: usize,
    openers: &[&str],
    closers: &[&str],
    word: impl Fn(&str) -> Option<usize>,
) -> Option<usize> {
    let mut depth = 1_usize;
    while depth > 0 {
        let rest = &text[at..];
        let mark = |marks: &[&str]| {
            marks.iter().find(|mark| rest.starts_with(**mark)).map(|mark| mark.len())
        };
        at += if let length @ 1.. = word(rest)? {
            length
        } else if let Some(length) = mark(openers) {
            depth += 1;
            length
        } else if let Some(length) = mark(closers) {
            depth -= 1;
            length
        } else {
            rest.chars().next()?.len_utf8()
        };
    }
    Some(at)
}

/// A comment, a literal, a number or an identifier.
fn c_word(rest: &str) -> Option<usize> {
    match rest.as_bytes() {
        [b'/', b'*', ..] => through(rest, 2, "*/"),
        [b'/', b'/', ..] => Some(unescaped(rest, b"\n").unwrap_or(rest.len())),
        // Prose between `#if 0` and `#endif` may have a quote that is never closed.
        &[quote @ (b'"' | b'\''), ..] => unescaped(rest, &[quote, b'\n']),
        [b'<', b'<', ..] => Some(2),
        [b'0'..=b'9', ..] => Some(c_number(rest.as_bytes())),
        _ => match rest.split_at(run(rest, |byte| byte.is_ascii_alphanumeric() || byte == b'_')) {
            (prefix @ ("R" | "LR" | "uR" | "UR" | "u8R"), after) => match raw_delimiter(after) {
                Some(delimiter) => {
                    through(rest, prefix.len() + delimiter.len() + 2, &format!("){delimiter}\""))
                }
                None => Some(prefix.len()),
            },
            (identifier, _) => Some(identifier.len()),
        },
    }
}

/// A quote before a digit separates digits.
fn c_number(rest: &[u8]) -> usize {
    let goes_on = |pair: &&[u8]| pair[usize::from(pair[0] == b'\'')].is_ascii_alphanumeric();
    rest.windows(2).take_while(goes_on).count()
}

/// What stands between the quote and the parenthesis of a raw string.
fn raw_delimiter(text: &str) -> Option<&str> {
    const MAX_LENGTH: usize = 16;
    let inside = text.strip_prefix('"')?;
    let delimiter = &inside[..inside.bytes().take(MAX_LENGTH + 1).position(|byte| byte == b'(')?];
    Some(delimiter).filter(|delimiter| !delimiter.contains([' ', '\n', '"', '\\', ')']))
}

/// A comment, a quoted string, or what [`ocaml_literal`] finds.
fn ocaml_word(rest: &str) -> Option<usize> {
    if rest.starts_with("(*") {
        return ocaml_comment(rest);
    }
    let Some(mut inside) = rest.strip_prefix('{') else { return ocaml_literal(rest) };
    if inside.starts_with('%') {
        let extension = run(inside, |byte| byte.is_ascii_alphanumeric() || b"%_.'".contains(&byte));
        inside = inside[extension..].trim_start_matches(' ');
    }
    let (id, after) =
        inside.split_at(run(inside, |byte| byte.is_ascii_lowercase() || byte == b'_'));
    if after.starts_with('|') {
        through(rest, rest.len() - after.len() + 1, &format!("|{id}}}"))
    } else {
        Some(0)
    }
}

/// A string, a character, or an identifier with its primes. The quote of a type variable is none.
fn ocaml_literal(rest: &str) -> Option<usize> {
    Some(match rest.as_bytes() {
        [b'"', ..] => unescaped(rest, b"\"")?,
        [b'\'', b'\\', _, b'\'', ..] => 4,
        [b'\'', b'\\', _, _, _, b'\'', ..] => 6,
        [b'\'', _, b'\'', ..] => 3,
        [b'\'', ..] => 0,
        _ => run(rest, |byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte)),
    })
}

/// How many bytes at the start pass a test that only those of ASCII pass.
fn run(text: &str, test: impl Fn(u8) -> bool) -> usize {
    text.bytes().take_while(|&byte| test(byte)).count()
}

/// Up to and with the first `closer` from `at` on.
fn through(text: &str, at: usize, closer: &str) -> Option<usize> {
    Some(at + text[at..].find(closer)? + closer.len())
}

/// Past the first byte, up to and with the first of the `closers` that no backslash escapes.
fn unescaped(text: &str, closers: &[u8]) -> Option<usize> {
    let mut escaped = false;
    let inside = text.bytes().skip(1).position(|byte| {
        let closes = !escaped && closers.contains(&byte);
        escaped = byte == b'\\' && !escaped;
        closes
    })?;
    Some(inside + 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(find: fn(&str) -> Option<usize>, code: &str) {
        assert_eq!(find(&format!("{code} }} ' \" *) %}} >")), Some(code.len()), "{code}");
        assert_eq!(find(&code[..code.len() - 1]), None, "{code}");
    }

    #[test]
    fn braces_in_c_count_only_in_code() {
        for code in [
            r#"{ if (a) { f('}', '\'', "\"}", L'"'); } /* } " */ }"#,
            "{ // } \\\n } \n }",
            r#"{ s = R"x(" )" })x" u8R"(})"; BAR"}"; }"#,
            "{ n = 1'000 + 0xA'B; c = '}'; }",
            "{ <% a <<% b %> é }",
        ] {
            ends(c_block, code);
        }
        ends(c_prologue, r#"%{ { "%}" /* %} */ %}"#);
        ends(c_type, "<std::map<int, std::function<auto () -> int>>>");
    }

    #[test]
    fn braces_in_rust_count_only_in_code() {
        for code in [
            r#"{ f('}', '\'', '"', b'{', 'é', "\"}"); /* } /* } */ " */ }"#,
            "{ 'outer: loop { let x: &'a str = y; break 'outer } // }\n }",
            r###"{ r##"" "# }"## + br"\" + r#type }"###,
        ] {
            ends(rust_block, code);
        }
        ends(rust_type, "<Vec<fn(&'a str) -> Option<u8>>>");
    }

    #[test]
    fn braces_in_ocaml_count_only_in_code() {
        for code in [
            r#"{ { a = '}'; b = '\''; c = '"'; d = '\125' } (* } (* "*)" *) '"' *) "\"}" }"#,
            "{ fun (x : 'a) (x' : 'b list) -> f x' '}' }",
            r#"{ {|" }|} ^ {id| |} |id} ^ {%ext.a b| } |b} }"#,
        ] {
            ends(ocaml_block, code);
        }
        ends(ocaml_type, "<[> `A ] -> 'a (* > *)>");
    }
}
