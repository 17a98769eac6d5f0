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
        (
            "xml",
            corpus("xml"),
            repeated(&[("<list>", 1), ("<item id='1'>Some text</item>\n", N / 10), ("</list>", 1)]),
        ),
        (
            "resp",
            corpus("resp"),
            repeated(&[("*2\r\n$3\r\nGET\r\n$12\r\nsome:key:123\r\n", N / 10)]),
        ),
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

/// Twice the input takes up to eight times as long on the first grammar, and twice on the second.
fn general(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("general");
    for (name, text, length) in [
        ("ambiguous", "S -> S '+' S | 'n'", 200),
        ("left-recursive", "S -> S '+' 'n' | 'n'", 50_000),
    ] {
        let parser = text.parse::<Grammar>().unwrap().parser().unwrap();
        for length in [length, 2 * length] {
            let input = repeated(&[("n+", length - 1), ("n", 1)]);
            group.sample_size(10).bench_function(format!("{name} sum of {length}"), |bencher| {
                bencher.iter(|| parser.parse(&input).unwrap());
            });
        }
    }
    group.finish();
}

criterion_group!(benches, parse, general);
criterion_main!(benches);
