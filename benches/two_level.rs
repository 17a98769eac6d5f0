//! The unification parser on inputs that double in length.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use macrogram::Grammar;

fn two_level(criterion: &mut Criterion) {
    let corpus = |name| Grammar::read(format!("corpora/two-level/{name}.tlg")).unwrap();
    let sums =
        Grammar::from_text("sums.tlg", r#"sorts nat; syntax "0" -> nat; nat "+" nat -> nat;"#)
            .unwrap();
    let statement = "while ! x do if not true then let x := ( ! y - 1 ) else X fi ; ";
    let mut group = criterion.benchmark_group("two-level");
    group.sample_size(10);
    for (name, grammar, [first, unit, last]) in [
        ("program", corpus("while"), ["begin ", statement, "X end"]),
        ("list", corpus("arrow"), ["size ( ", "0 ", ")"]),
        ("ambiguous sum", sums, ["", "0 + ", "0"]),
    ] {
        let parser = grammar.parser().unwrap();
        for tokens in [250, 500, 1000, 2000] {
            let input =
                [first, &unit.repeat(tokens / unit.split_whitespace().count()), last].concat();
            group.bench_function(BenchmarkId::new(name, tokens), |bencher| {
                bencher.iter(|| parser.parse(&input).unwrap())
            });
        }
    }
    group.finish();
}

criterion_group!(benches, two_level);
criterion_main!(benches);
