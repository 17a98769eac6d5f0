//! The modules of a file, and their sections. What a section says is read once its grammar is known.

use crate::notation::{Cursor, Faults, Module, is_name_part};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// One name after `sorts`.
    Sort,
    Syntax,
    Variables,
    Priorities,
    Equations,
}

pub(in crate::two_level) struct Section {
    pub(super) level: usize,
    pub(super) kind: Kind,
    pub(super) text: Span,
}

const SECTIONS: [(&str, Kind); 4] = [
    ("syntax", Kind::Syntax),
    ("variables", Kind::Variables),
    ("priorities", Kind::Priorities),
    ("equations", Kind::Equations),
];

fn at_keyword(cursor: &Cursor<'_, '_>) -> bool {
    ["module", "imports", "level", "sorts"]
        .into_iter()
        .chain(SECTIONS.map(|section| section.0))
        .any(|word| cursor.at_keyword(word))
}

/// The first module may be without its heading.
pub(super) fn modules(text: Span, faults: &mut Faults<'_>) -> Vec<Module<Vec<Section>>> {
    let (mut cursor, mut modules, mut level) =
        (Cursor::new(text, &[("%%", "\n")], faults), Vec::new(), 0);
    let module = |name| Module { name, uses: Vec::new(), body: Vec::new() };
    while cursor
        .expect(
            |cursor| at_keyword(cursor).then_some(()),
            "`module`, `imports`, `level` or a section such as `syntax`",
        )
        .is_some()
    {
        if cursor.keyword("module").is_some() {
            let Some(name) = cursor.expect(name, "the name of the module") else { break };
            modules.push(module(name));
            level = 0;
        } else {
            modules.extend(modules.is_empty().then(|| module(cursor.since(cursor.at()))));
            let last = modules.len() - 1;
            if part(&mut cursor, &mut level, &mut modules[last]).is_none() {
                break;
            }
        }
        cursor.eat(";");
        if cursor.is_done() {
            break;
        }
    }
    modules
}

fn part(
    cursor: &mut Cursor<'_, '_>,
    level: &mut usize,
    module: &mut Module<Vec<Section>>,
) -> Option<()> {
    let keyword = cursor.name().map(|word| cursor.text(word))?;
    match keyword {
        "level" => {
            *level = cursor.expect(
                |cursor| (0..2).find(|&level| cursor.keyword(["0", "1"][level]).is_some()),
                "level 0 or 1",
            )?
        }
        "imports" => module.uses.extend(names(cursor)?),
        "sorts" => module.body.extend(names(cursor)?.into_iter().map(|text| Section {
            level: *level,
            kind: Kind::Sort,
            text,
        })),
        _ => module.body.push(Section {
            level: *level,
            kind: SECTIONS.iter().find(|section| section.0 == keyword)?.1,
            text: body(cursor),
        }),
    }
    Some(())
}

fn name(cursor: &mut Cursor<'_, '_>) -> Option<Span> {
    let length = cursor.rest.len()
        - cursor
            .rest
            .trim_start_matches(|c: char| is_name_part(c) || c.is_alphabetic() || c == '-')
            .len();
    (length > 0 && !at_keyword(cursor)).then(|| cursor.take(length))
}

/// Commas between them are optional.
fn names(cursor: &mut Cursor<'_, '_>) -> Option<Vec<Span>> {
    let first = cursor.expect(name, "a name")?;
    Some(
        [first]
            .into_iter()
            .chain(std::iter::from_fn(|| {
                name(cursor).or_else(|| cursor.eat(",").and_then(|_| cursor.expect(name, "a name")))
            }))
            .collect(),
    )
}

/// It lasts up to a keyword that starts a line or follows a semicolon.
fn body(cursor: &mut Cursor<'_, '_>) -> Span {
    let (start, mut may_end) = (cursor.at(), true);
    while let Some(first) = cursor.rest.chars().next().filter(|_| !(may_end && at_keyword(cursor)))
    {
        let quoted = cursor
            .rest
            .strip_prefix('"')
            .and_then(|rest| rest.find(['"', '\n']).filter(|&end| rest[end..].starts_with('"')));
        cursor.take(quoted.map_or(first.len_utf8(), |inside| inside + 2));
        may_end = first == ';' || cursor.text(Span::new(cursor.end..cursor.at())).contains('\n');
    }
    cursor.since(start)
}

impl Kind {
    pub(super) fn keyword(self) -> &'static str {
        SECTIONS.iter().find(|section| section.1 == self).map_or("sorts", |section| section.0)
    }
}
