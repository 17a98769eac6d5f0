//! From a tree of the target to its text (§3.4), and the check that this parses back.

use super::rope::{Joint, Rope, Ropes, Value};
use crate::engine::Step;
use crate::grammar::MacroId;
use crate::lex::Product;
use crate::limits::Limit;
use crate::metafront::parse::{Fault, Mark, Tables};

/// Indentation goes no deeper, so that the output of deep nesting stays linear.
const MAX_INDENT: i32 = 40;
const INDENT: &str = "  ";

/// For each token but the first: where it starts, and how deep the innermost node lies that also has
/// the token before it.
type Shape = Vec<[u32; 2]>;

/// What the parser makes of a text.
pub(super) enum Reading {
    Same,
    /// Another tree, from this place on.
    Other(usize),
    None(Fault),
}

/// What an omit lets the printer put between tokens.
struct Blanks {
    /// A space if it may be, and otherwise any short text.
    separator: String,
    has_space: bool,
    has_newline: bool,
}

impl Blanks {
    fn new(omit: &Product) -> Self {
        let blank =
            [" ", "\n", "\t"].into_iter().find(|blank| omit.accepts(blank)).map(str::to_owned);
        let separator =
            blank.or_else(|| omit.nonempty_word(|parts| !parts.is_empty())).unwrap_or_default();
        Self { separator, has_space: omit.accepts(" "), has_newline: omit.accepts("\n") }
    }
}

impl Tables {
    /// Directives are followed unless the text reads better without them.
    pub(super) fn unparse(
        &self,
        start: MacroId,
        value: Value,
        ropes: &Ropes<'_>,
    ) -> Result<(Vec<u8>, Reading), Limit> {
        let laid_out = self.attempt(start, value, ropes, false)?;
        if matches!(laid_out.1, Reading::Same) {
            return Ok(laid_out);
        }
        Ok(match (laid_out, self.attempt(start, value, ropes, true)?) {
            (kept @ (_, Reading::Other(_)), (_, Reading::Other(_) | Reading::None(_))) => kept,
            (_, plain) => plain,
        })
    }

    /// A plain text follows no directive, and has something between all tokens where it can.
    pub(super) fn attempt(
        &self,
        start: MacroId,
        value: Value,
        ropes: &Ropes<'_>,
        is_plain: bool,
    ) -> Result<(Vec<u8>, Reading), Limit> {
        let (blanks, mut meter) =
            (Vec::from_iter(self.omits.iter().map(Blanks::new)), ropes.meter.fork());
        let (mut text, mut shape, mut indent) = (Vec::new(), Shape::new(), value.before.indent);
        let mut pending = Vec::from_iter(value.tokens.map(|rope| (Joint::NONE, rope)));
        while let Some((joint @ Joint { layout, omit, depth }, (id, base))) = pending.pop() {
            let token = match ropes.all[id] {
                Rope::Text(token) => token,
                Rope::Join(first, between, second, _) => {
                    let [first, second] =
                        [first, second].map(|(id, depth)| (id, depth.wrapping_add(base)));
                    meter.grow(&mut pending, 2)?;
                    pending.extend([
                        (Joint { depth: between.depth.wrapping_add(base), ..between }, second),
                        (joint, first),
                    ]);
                    continue;
                }
            };
            indent = indent.saturating_add(layout.indent);
            let levels = indent.clamp(0, MAX_INDENT) as usize;
            meter.grow(&mut text, token.len() + usize::from(u8::MAX) + levels * INDENT.len())?;
            match omit.map(|omit| &blanks[omit as usize]) {
                Some(blanks) if is_plain => text.extend(blanks.separator.bytes()),
                Some(blanks) if layout.newlines > 0 && blanks.has_newline => {
                    text.extend(std::iter::repeat_n(b'\n', layout.newlines.into()));
                    (0..levels)
                        .filter(|_| blanks.has_space)
                        .for_each(|_| text.extend(INDENT.bytes()));
                }
                Some(blanks) if blanks.has_space && !layout.is_glued => text.push(b' '),
                _ => {}
            }
            meter.grow(&mut shape, 1)?;
            shape.extend(omit.map(|_| [text.len() as u32, depth]));
            text.extend_from_slice(token);
        }
        let reading = self
            .derive(start, &text, &[], &meter)?
            .map_or_else(Reading::None, |marks| compare(&shape, &marks));
        Ok((text, reading))
    }
}

fn compare(meant: &Shape, marks: &[Mark]) -> Reading {
    let (mut depth, mut shared) = (0, None::<u32>);
    let mut found = marks.iter().filter_map(|mark| {
        depth = depth + u32::from(matches!(mark.step, Step::Enter(_)))
            - u32::from(mark.step == Step::Leave);
        shared = shared.map(|shared| shared.min(depth));
        (!mark.place().is_empty())
            .then(|| Some([mark.place().start as u32, shared.replace(depth)?]))
            .flatten()
    });
    let differing = meant.iter().copied().find(|&token| found.next() != Some(token));
    differing
        .or_else(|| found.next())
        .map_or(Reading::Same, |[place, _]| Reading::Other(place as usize))
}
