//! Generated parsers for JSON, beside `serde_json`.

#[path = "../../benches/records/mod.rs"]
mod records;
#[path = "../json/value.rs"]
mod value;
mod recognizer {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}
mod builder {
    include!(concat!(env!("OUT_DIR"), "/value.rs"));
}

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use serde::de::IgnoredAny;
use serde_json::{Value, from_str};

fn json(criterion: &mut Criterion) {
    let text = records::document(50_000_000);
    let mut group = criterion.benchmark_group("json");
    group.sample_size(10).throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("recognize", |bencher| bencher.iter(|| recognizer::parse(&text).unwrap()));
    group.bench_function("serde_json skips", |bencher| {
        bencher.iter(|| from_str::<IgnoredAny>(&text).unwrap())
    });
    group.bench_function("build", |bencher| bencher.iter(|| builder::parse(&text).unwrap()));
    group.bench_function("serde_json builds", |bencher| {
        bencher.iter(|| from_str::<Value>(&text).unwrap())
    });
    group.finish();
}

criterion_group!(benches, json);
criterion_main!(benches);
