//! Lemma 3: whether a grammar has a sentence.
//!
//! The pair of a function and a set of its parameters is marked if the function derives a word of
//! letters and just those parameters. The grammar has a sentence if the start is marked. Unlike
//! the paper, this keeps only the minimal sets, and only for functions that the start demands.

use std::collections::VecDeque;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::standard::{Body, Function, Rules};
use crate::limits::{Limit, Meter};

/// Ascending.
type Params = SmallVec<[usize; 4]>;

/// Sets of which none includes another.
#[derive(Clone, Default)]
struct Antichain(Vec<Params>);

impl Antichain {
    /// False if `set` includes one that is there.
    fn insert(&mut self, mut set: Params, meter: &mut Meter) -> Result<bool, Limit> {
        let includes = |large: &Params, small: &Params| {
            small.iter().all(|param| large.binary_search(param).is_ok())
        };
        meter.work(1 + self.0.len())?;
        set.sort_unstable();
        set.dedup();
        if self.0.iter().any(|known| includes(&set, known)) {
            return Ok(false);
        }
        self.0.retain(|known| !includes(known, &set));
        self.0.push(set);
        Ok(true)
    }
}

#[derive(Default)]
struct Entry {
    marks: Antichain,
    /// The functions whose marks were made from these.
    readers: Vec<Function>,
    queued: bool,
}

struct Marking<'a> {
    entries: HashMap<Function, Entry>,
    queue: VecDeque<Function>,
    meter: &'a mut Meter,
}

pub(super) fn has_word(grammar: &impl Rules, meter: &mut Meter) -> Result<bool, Limit> {
    let start = grammar.start();
    let mut marking = Marking { entries: HashMap::new(), queue: [start].into(), meter };
    let mut found = false;
    while let Some(function) = marking.queue.pop_front().filter(|_| !found) {
        marking.entries.entry(function).or_default().queued = false;
        for body in grammar.of(function) {
            for set in marking.sets(function, body)? {
                found |= function == start;
                marking.mark(function, set)?;
            }
        }
    }
    marking.meter.saw_instances(marking.entries.len());
    Ok(found)
}

impl Marking<'_> {
    /// The sets with which one rule marks `function`, by what is marked so far.
    fn sets(&mut self, function: Function, body: Body) -> Result<Vec<Params>, Limit> {
        let (callee, args) = match body {
            Body::Letter(_) => return Ok(vec![Params::new()]),
            Body::Params(params) => return Ok(vec![params.into_iter().collect()]),
            Body::Apply(callee, args) => (callee, args),
        };
        let mut sets = Vec::new();
        for used in self.read(function, callee)?.0 {
            // One set for each argument that is used, in every combination.
            let mut unions = Antichain(vec![Params::new()]);
            for param in used {
                let (lefts, rights) =
                    (std::mem::take(&mut unions), self.read(function, args[param])?);
                for (left, right) in
                    lefts.0.iter().flat_map(|left| rights.0.iter().map(move |right| (left, right)))
                {
                    unions.insert(left.iter().chain(right).copied().collect(), self.meter)?;
                }
            }
            sets.extend(unions.0);
            self.meter.borrow(size_of_val(&sets[..]))?;
        }
        Ok(sets)
    }

    fn read(&mut self, reader: Function, function: Function) -> Result<Antichain, Limit> {
        let mut bytes = size_of::<Function>();
        let entry = self.entries.entry(function).or_insert_with(|| {
            bytes += 2 * size_of::<Entry>();
            self.queue.push_back(function);
            Entry { queued: true, ..Entry::default() }
        });
        if entry.readers.last() != Some(&reader) {
            entry.readers.push(reader);
            self.meter.keep(bytes)?;
        }
        Ok(entry.marks.clone())
    }

    fn mark(&mut self, function: Function, set: Params) -> Result<(), Limit> {
        let bytes = size_of::<Params>() + size_of_val(&set[..]);
        let entry = self.entries.entry(function).or_default();
        if entry.marks.insert(set, self.meter)? {
            self.meter.keep(bytes)?;
            for reader in std::mem::take(&mut entry.readers) {
                if !std::mem::replace(&mut self.entries.entry(reader).or_default().queued, true) {
                    self.queue.push_back(reader);
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::standard::tests::standard;
    use super::*;

    #[test]
    fn an_argument_counts_only_where_it_is_used() {
        for (text, expected) in [
            ("S -> F(,) ; F(x, y) -> 'a' F(x 'b', y 'c') | x y", true),
            ("S -> F('a') ; F(x) -> F(x x)", false),
            ("S -> K('a', S) ; K(x, y) -> x", true),
            ("S -> K('a', S) ; K(x, y) -> x y", false),
            ("S -> R(%fail, %fail, 'a') ; R(x, y, z) -> x | R(y, z, x)", true),
            ("S -> R(%fail, %fail, 'a') ; R(x, y, z) -> x y | R(y, z, x)", false),
        ] {
            assert_eq!(has_word(&standard(text), &mut Meter::default()), Ok(expected), "{text}");
        }
    }

    #[test]
    fn only_minimal_sets_are_kept() {
        let (mut sets, meter) = (Antichain::default(), &mut Meter::default());
        let added = [&[2, 1][..], &[1, 2, 3], &[3], &[1]]
            .map(|set| sets.insert(set.into(), meter).unwrap());
        assert_eq!(
            (added, format!("{:?}", sets.0)),
            ([true, false, true, true], "[[3], [1]]".to_owned())
        );
    }
}
