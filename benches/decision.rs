//! The time of a whole check, with its examples, hints and warnings.

use criterion::{Criterion, criterion_group, criterion_main};
use macrogram::{Class, Family, Grammar, Method, Options};

fn check(criterion: &mut Criterion) {
    let words = Vec::from_iter((0..50).map(|at| format!("'k{at}'"))).join(" | ");
    let cases = [
        ("anbncn", include_str!("../corpora/anbncn.mg").to_owned(), Options::new()),
        (
            "widening",
            include_str!("../corpora/widening.mg").to_owned(),
            Options::new().class(Class::Full),
        ),
        ("permutation of 64", Family::Permutation.text(64, 0).unwrap(), Options::new()),
        ("counter of 16 bits", Family::Counter.text(16, 0).unwrap(), Options::new().k(1)),
        ("2500 common prefixes", format!("S -> K K 'x' | K K 'y' ; K -> {words}"), Options::new()),
        (
            "no k up to 16",
            format!("S -> L 'x' | L 'y' ; L -> K L | ; K -> {words}"),
            Options::new().max_k(16),
        ),
    ];
    let mut group = criterion.benchmark_group("check");
    group.sample_size(10);
    for (name, text, options) in cases {
        let grammar: Grammar = text.parse().unwrap();
        group
            .bench_function(name, |bencher| bencher.iter(|| grammar.check_with(&options).unwrap()));
    }
    group.finish();
}

fn paper(criterion: &mut Criterion) {
    let grammar = Grammar::read("corpora/widening-deterministic.mg").unwrap();
    let options = Options::new().k(3).method(Method::Paper);
    let mut group = criterion.benchmark_group("paper");
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        group.sample_size(20).bench_function(format!("threads: {threads}"), |bencher| {
            bencher.iter(|| pool.install(|| grammar.check_with(&options).unwrap()));
        });
    }
    group.finish();
}

criterion_group!(benches, check, paper);
criterion_main!(benches);
