//! Grammars of any size.

use macrogram::{Family, Options};

pub(crate) fn permutation(items: usize) -> String {
    Family::Permutation.text(items, 0).unwrap()
}

pub(crate) fn counter(bits: usize) -> String {
    Family::Counter.text(bits, 0).unwrap()
}

pub(crate) fn keywords(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("'k{at}'")).collect()
}

#[test]
fn each_family_has_the_verdict_that_it_promises() {
    for size in 1..=6 {
        let least = |family: Family| {
            let verdict = family
                .grammar(size, size as u64)
                .unwrap()
                .check_with(&Options::new().max_k(6))
                .unwrap();
            verdict.holds().then_some(verdict.k())
        };
        let families = [
            Family::Counter,
            Family::Permutation,
            Family::Lookahead,
            Family::Rank,
            Family::Pushdown,
        ];
        assert_eq!(families.map(least), [None, Some(1), Some(size), Some(1), Some(1)]);
        assert_eq!(Family::Random.grammar(size, 1).unwrap().measures().macros, size + 1);
    }
    let [one, same, other] = [1, 1, 2].map(|seed| Family::Random.text(5, seed).unwrap());
    assert!(one == same && one != other);
}

#[test]
fn the_counter_takes_its_instances_and_no_more() {
    for bits in [6, 9, 12] {
        let instances = Family::Counter
            .grammar(bits, 0)
            .unwrap()
            .decide(&Options::new().k(1))
            .unwrap()
            .instances;
        assert!((1 << bits..3 << bits).contains(&instances), "{instances}");
    }
}
