//! The values of JSON.

use std::borrow::Cow;

#[derive(Debug, PartialEq)]
pub enum Json<'a> {
    Null,
    Bool(bool),
    Number(f64),
    String(Cow<'a, str>),
    Array(Vec<Json<'a>>),
    /// In the order of the input.
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

/// The text that a token `String` stands for.
pub fn unquote(quoted: &str) -> Result<Cow<'_, str>, &'static str> {
    let mut rest = &quoted[1..quoted.len() - 1];
    if !rest.contains('\\') {
        return Ok(rest.into());
    }
    let mut text = String::with_capacity(rest.len());
    while let Some(at) = rest.find('\\') {
        text += &rest[..at];
        rest = &rest[at..];
        if rest.starts_with("\\u") {
            let units = std::iter::from_fn(|| {
                let digits;
                (digits, rest) = rest.strip_prefix("\\u")?.split_at(4);
                u16::from_str_radix(digits, 16).ok()
            });
            for character in char::decode_utf16(units) {
                text.push(character.map_err(|_| "this string has half of a surrogate pair")?);
            }
        } else {
            text.push(match rest.as_bytes()[1] {
                b'b' => '\u{8}',
                b'f' => '\u{c}',
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                other => other.into(),
            });
            rest = &rest[2..];
        }
    }
    Ok((text + rest).into())
}
