//! Parsing speed, in bytes of input.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use macrogram::Grammar;

const N: usize = 300_000;

fn repeated(pieces: &[(&str, usize)]) -> String {
    pieces.iter().map(|(piece, count)| piece.repeat(*count)).collect()
}

fn parse(criterion: &mut Criterion) {
    let corpus = |name| Grammar::read(format!("corpora/{name}.mg")).unwrap();
    let written = |text: &str| text.parse::<Grammar>().unwrap();
    let cases = [
        ("anbncn", corpus("anbncn"), repeated(&[("a", N), ("b", N), ("c", N)])),
        ("copy", corpus("copy"), repeated(&[("aab", N / 2), ("#", 1), ("aab", N / 2)])),
        ("nesting", written("S -> '(' S ')' S |"), repeated(&[("(", N), (")", N)])),
        (
            "two tokens ahead",
            written("S -> A 'a' 'b' S | ; A -> 'a' |"),
            repeated(&[("aabab", N / 2)]),
        ),
    ];
    let mut group = criterion.benchmark_group("ll");
    for (name, grammar, input) in cases {
        let parser = grammar.parser().unwrap();
        group.throughput(Throughput::Bytes(input.len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| parser.parse(&input).unwrap()));
    }
    group.finish();
}

criterion_group!(benches, parse);
criterion_main!(benches);
