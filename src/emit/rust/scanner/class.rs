//! Sets of bytes or characters, and the patterns that match them.

use std::collections::{BTreeMap, BTreeSet};

use crate::lex::merged;
use crate::wording::join;

pub(super) type Class = Vec<(u32, u32)>;

pub(super) fn union(units: impl Iterator<Item = u32>) -> Class {
    let ranges = merged(BTreeSet::from_iter(units).into_iter().map(|unit| (unit, unit, ())));
    ranges.into_iter().map(|(first, last, ())| (first, last)).collect()
}

/// The ranges for each value, in the order of their first.
pub(super) fn grouped<T: Ord + Copy>(
    ranges: impl Iterator<Item = (u32, u32, T)>,
) -> Vec<(Class, T)> {
    let mut groups = BTreeMap::<T, Class>::new();
    ranges.for_each(|(first, last, value)| groups.entry(value).or_default().push((first, last)));
    let mut groups = Vec::from_iter(groups.into_iter().map(|(value, class)| (class, value)));
    groups.sort();
    groups
}

pub(super) fn pattern(class: &[(u32, u32)], unit: impl Fn(u32) -> String) -> String {
    let range = |&(first, last): &(u32, u32)| {
        if first == last { unit(first) } else { format!("{}..={}", unit(first), unit(last)) }
    };
    join(class.iter().map(range), " | ")
}

pub(super) fn bytes(class: &[(u32, u32)]) -> String {
    pattern(class, |unit| match unit as u8 {
        b'"' => "b'\"'".to_owned(),
        byte @ (b' '..=b'~' | b'\t' | b'\n' | b'\r') => format!("b'{}'", byte.escape_ascii()),
        byte => format!("{byte:#04X}"),
    })
}

/// A pattern for an `Option<&u8>`, where 256 stands for none.
pub(super) fn optional(class: &[(u32, u32)]) -> String {
    let some = Vec::from_iter(
        class.iter().filter(|range| range.0 < 256).map(|&(first, last)| (first, last.min(255))),
    );
    let none = class.last().is_some_and(|range| range.1 == 256).then(|| "None".to_owned());
    join(
        (!some.is_empty()).then(|| format!("Some({})", bytes(&some))).into_iter().chain(none),
        " | ",
    )
}
