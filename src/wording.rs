//! Small pieces of English for messages.

use std::fmt::Display;

/// A text with more characters is cut short.
const LENGTH: usize = 60;

/// `1 rule`, `2 rules`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn join(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// Like [`join`], but with the middle of a long list left out.
pub(crate) fn abridged(items: &[impl Display], separator: &str) -> String {
    const END: usize = 16;
    match items.len().saturating_sub(2 * END) {
        0..=4 => join(items, separator),
        left_out => {
            let (head, tail) =
                (join(&items[..END], separator), join(&items[END + left_out..], separator));
            [head, format!("({left_out} more)"), tail].join(separator)
        }
    }
}

/// Source text on one line, cut short if it is long.
pub(crate) fn brief(text: &str) -> String {
    shortened(&join(text.lines().map(str::trim).take(LENGTH), " "))
}

pub(crate) fn shortened(text: &str) -> String {
    match text.char_indices().nth(LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// `a, b or c`. A long list is cut short, and says by how many.
pub(crate) fn one_of(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    const SHOWN: usize = 20;
    let total = items.len();
    let mut shown: Vec<String> = items.take(SHOWN).map(|item| item.to_string()).collect();
    if total > SHOWN {
        shown[SHOWN - 1] = format!("one of {} more", total - (SHOWN - 1));
    }
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => shown.concat(),
    }
}

/// The start of a terminal's text, with words for its punctuation.
pub(crate) fn spelled(text: &str) -> String {
    const MARKS: &str = "!bang \"quote #hash $dollar %percent &and 'tick (open )close *star +plus ,comma -minus .dot /slash :colon \
        ;semi <less =equal >greater ?query @at [lbracket \\backslash ]rbracket ^caret {lbrace |bar }rbrace ~tilde";
    let word = |c: char| match MARKS.split(' ').find_map(|entry| entry.strip_prefix(c)) {
        Some(name) => name.to_owned(),
        None if c.is_alphanumeric() || c == '_' => c.to_string(),
        None => format!("u{:x}", u32::from(c)),
    };
    join(text.chars().take(LENGTH).map(word), "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_as_english() {
        assert_eq!(one_of(1..2), "1");
        assert_eq!(one_of(1..4), "1, 2 or 3");
        assert!(one_of(1..31).ends_with(", 18, 19 or one of 11 more"));
    }
}
