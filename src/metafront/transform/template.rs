//! Trees of the target language with gaps, flattened to what printing needs.

use super::rope::{Joint, Ropes, Value};
use crate::engine::Step;
use crate::grammar::{MacroId, RuleId};
use crate::limits::{Limit, Meter};
use crate::metafront::language::{Entity, Item};
use crate::metafront::layout::Layout;
use crate::metafront::parse::{Fault, Gap, Mark, Tables};

pub(super) enum Atom {
    Text(Vec<u8>),
    /// The value in this slot of the rule.
    Gap(usize),
}

pub(super) struct Template {
    /// Each with the joint before it, and how many nodes lie above it.
    atoms: Vec<(Joint, Atom, u32)>,
    last: Joint,
}

impl Template {
    /// The parts of one token.
    pub(super) fn token(atoms: impl IntoIterator<Item = Atom>) -> Self {
        Self {
            atoms: atoms.into_iter().map(|atom| (Joint::NONE, atom, 0)).collect(),
            last: Joint::NONE,
        }
    }

    /// A production with an atom for each child.
    pub(super) fn production(target: &Tables, rule: RuleId, atoms: Vec<Atom>) -> Self {
        let steps = [Step::Enter(rule)]
            .into_iter()
            .chain(vec![Step::Read; atoms.len()])
            .chain([Step::Leave]);
        Self::new(target, steps, atoms.into_iter())
    }

    /// Parses a `text` in which the gap at each position has the slot at that position of `slots`.
    pub(super) fn parse(
        target: &Tables,
        start: MacroId,
        text: &[u8],
        gaps: &[Gap],
        slots: &[usize],
        meter: &Meter,
    ) -> Result<Result<Self, Fault>, Limit> {
        let atom = |mark: &Mark| match gaps
            .binary_search_by_key(&mark.place().start, |gap| gap.place.start)
        {
            Ok(gap) if !mark.place().is_empty() => Atom::Gap(slots[gap]),
            _ => Atom::Text(text[mark.place()].to_vec()),
        };
        Ok(target.derive(start, text, gaps, meter)?.map(|marks| {
            Self::new(
                target,
                marks.iter().map(|mark| mark.step),
                marks.iter().filter(|mark| mark.step == Step::Read).map(atom),
            )
        }))
    }

    /// There is an atom for each step that reads.
    fn new(
        target: &Tables,
        steps: impl Iterator<Item = Step>,
        mut atoms: impl Iterator<Item = Atom>,
    ) -> Self {
        let (mut this, mut open) =
            (Self::token([]), Vec::<(_, std::slice::Iter<'_, Item>, bool)>::new());
        for step in steps {
            let depth = open.len() as u32;
            if let Some((omit, items, has_child)) = open.last_mut() {
                let items = items.take_while(|item| {
                    !matches!(item, Item::Entity(Entity::Terminal(_) | Entity::Nonterminal(_)))
                });
                let layout = items.fold(Layout::NONE, |all, item| {
                    if let Item::Layout(one) = *item { all.and(one) } else { all }
                });
                let is_between = std::mem::replace(has_child, true) && step != Step::Leave;
                let depth = if is_between { depth } else { Joint::NONE.depth };
                this.last = this.last.and(Joint { layout, omit: Some(*omit), depth });
            }
            match step {
                Step::Enter(rule) => {
                    let omit = target.language.omit_of[target.grammar.rules()[rule].owner];
                    open.push((omit as u32, target.language.forms[rule].iter(), false));
                }
                Step::Leave => _ = open.pop(),
                _ => this.atoms.extend(
                    atoms
                        .next()
                        .map(|atom| (std::mem::replace(&mut this.last, Joint::NONE), atom, depth)),
                ),
            }
        }
        this
    }

    pub(super) fn slots(&self) -> impl Iterator<Item = usize> {
        self.atoms
            .iter()
            .filter_map(|(_, atom, _)| if let Atom::Gap(slot) = *atom { Some(slot) } else { None })
    }

    pub(super) fn fill<'a>(
        &'a self,
        slots: &[Value],
        ropes: &mut Ropes<'a>,
    ) -> Result<Value, Limit> {
        let (mut all, mut outer) = (Value::default(), Joint::NONE);
        for (joint, atom, depth) in &self.atoms {
            let value = match atom {
                Atom::Text(text) => ropes.text(text)?,
                Atom::Gap(slot) => slots[*slot],
            };
            // Past an empty gap, the outer of two joints counts.
            outer = outer.and(*joint);
            all =
                ropes.join(all, Joint { layout: joint.layout, ..outer }, value.lowered(*depth))?;
            outer = if value.tokens.is_none() { outer } else { Joint::NONE };
        }
        ropes.join(all, self.last, Value::default())
    }
}
