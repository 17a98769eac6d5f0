//! Validating JSON and building its tree, beside `serde_json`.

mod records;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use macrogram::{Engine, Grammar, Options};
use serde_json::Value;

fn json(criterion: &mut Criterion) {
    let (text, grammar) =
        (records::document(50_000_000), Grammar::read("corpora/json.mg").unwrap());
    let [parser, lr] = [Engine::Ll, Engine::Lr]
        .map(|engine| grammar.parser_with(&Options::new().engine(engine)).unwrap());
    let mut group = criterion.benchmark_group("json");
    group.sample_size(10).throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("recognize", |bencher| bencher.iter(|| parser.parse(&text).unwrap()));
    group.bench_function("recognize with lr", |bencher| bencher.iter(|| lr.parse(&text).unwrap()));
    let metafront = Grammar::read("corpora/metafront/Json.mf").unwrap().parser().unwrap();
    group.bench_function("recognize with metafront", |bencher| {
        bencher.iter(|| metafront.parse(&text).unwrap())
    });
    group.bench_function("tree", |bencher| bencher.iter(|| parser.tree(&text).unwrap()));
    group.bench_function("serde_json skips", |bencher| {
        bencher.iter(|| serde_json::from_str::<serde::de::IgnoredAny>(&text).unwrap())
    });
    group.bench_function("serde_json builds", |bencher| {
        bencher.iter(|| serde_json::from_str::<Value>(&text).unwrap())
    });
    group.finish();
}

criterion_group!(benches, json);
criterion_main!(benches);
