//! The token with the number 0, which is the end of the input. A rule may name it.

use hashbrown::HashMap;

use crate::notation::syntax::{Atom, File, Item};
use crate::source::{Diagnostic, Severity, Source, Span};

/// Where nothing can follow it, the end is the empty word. If something can, it has to stay a token,
/// and the result warns of that.
pub(super) fn erase(
    file: &mut File,
    is_end: impl Fn(&str) -> bool,
    source: &Source,
) -> Option<Diagnostic> {
    if let Some(place) =
        followed(file, source).into_iter().filter(|&name| is_end(source.slice(name))).min()
    {
        let message =
            format!("more can follow `{}`, which is the end of the input", source.slice(place));
        let warning = Diagnostic::new(Severity::Warning, message).mark(source.excerpt(place), "");
        return Some(
            warning
                .note("note", "it counts as a token like any other, which an input has to write"),
        );
    }
    let rules = file.definitions.iter_mut().flat_map(|definition| &mut definition.rules);
    for item in rules.flat_map(|rule| &mut rule.sequences).flat_map(|sequence| &mut sequence.items)
    {
        if is_end(source.slice(item.span)) {
            item.atom = Atom::Empty;
        }
    }
    None
}

/// The names in rules after which something may come in a sentence.
fn followed(file: &File, source: &Source) -> Vec<Span> {
    let (mut found, mut lasts) = (Vec::new(), HashMap::<&str, Vec<Span>>::new());
    for definition in &file.definitions {
        for rule in &definition.rules {
            let last = rule.body().items.last().and_then(Item::name);
            found.extend(rule.items().filter_map(Item::name).filter(|&name| Some(name) != last));
            lasts.entry(source.slice(definition.name)).or_default().extend(last);
        }
    }
    let mut next = 0;
    while let Some(&name) = found.get(next) {
        found.extend(lasts.remove(source.slice(name)).unwrap_or_default());
        next += 1;
    }
    found
}
