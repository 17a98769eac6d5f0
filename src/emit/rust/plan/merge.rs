//! Makes nodes one that do the same. The units of a crowded macro often differ only in how an
//! argument starts, and no choice in them depends on that.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::{Label, Plan};
use crate::limits::{Limit, Meter};

/// A long chain of equal steps takes a round for each. Then nothing is merged.
const MAX_ROUNDS: usize = 200;

/// Moore's algorithm. The first node of a class stands for it.
pub(super) fn merge(plan: &mut Plan, meter: &mut Meter) -> Result<(), Limit> {
    let mut classes: IndexVec<Label, Label> = plan.nodes.indices().map(|_| Label::RETURN).collect();
    for _ in 0..MAX_ROUNDS {
        meter.work(8 * classes.len())?;
        let mut known = HashMap::new();
        let class = |(label, node): (Label, &super::Node)| {
            *known
                .entry((node.visited(|next, _| classes[next]), plan.tries.of.get(&label)))
                .or_insert(label)
        };
        let finer: IndexVec<Label, Label> = plan.nodes.iter_enumerated().map(class).collect();
        if finer == classes {
            plan.nodes.iter_mut().for_each(|node| *node = node.visited(|next, _| classes[next]));
            break;
        }
        classes = finer;
    }
    Ok(())
}
