//! The directives for unparsing (§3.4).

/// All directives between two tokens. Their order makes no difference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Layout {
    /// Each `</>`.
    pub(super) newlines: u8,
    /// Each `<+>`, less each `<->`.
    pub(super) indent: i32,
    /// Whether there is a `<>`.
    pub(super) is_glued: bool,
}

impl Layout {
    pub(super) const NONE: Self = Self { newlines: 0, indent: 0, is_glued: false };

    /// Of what stands between the angle brackets.
    pub(super) fn of(marks: &str) -> Self {
        let one = |mark| Self {
            newlines: u8::from(mark == '/'),
            indent: i32::from(mark == '+') - i32::from(mark == '-'),
            is_glued: false,
        };
        marks.chars().map(one).fold(Self { is_glued: marks.is_empty(), ..Self::NONE }, Self::and)
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self {
            newlines: self.newlines.saturating_add(other.newlines),
            indent: self.indent.saturating_add(other.indent),
            is_glued: self.is_glued || other.is_glued,
        }
    }
}
