//! Validating JSON and building its tree, beside `serde_json`.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use fastrand::Rng;
use macrogram::{Engine, Grammar, Options};
use serde_json::{Value, json};

/// Records as a web service might send them, every third with indentation.
fn document(bytes: usize) -> String {
    fn words(rng: &mut Rng, most: usize) -> String {
        let word = |rng: &mut Rng| match rng.u8(..30) {
            0 => "\"café\"".to_owned(),
            _ => (0..rng.usize(2..10)).map(|_| rng.lowercase()).collect(),
        };
        Vec::from_iter((0..rng.usize(1..=most)).map(|_| word(rng))).join(" ")
    }
    let (mut rng, mut text) = (Rng::with_seed(1), "[0".to_owned());
    while text.len() < bytes {
        let points = Vec::from_iter((0..rng.usize(..5)).map(|_| [rng.f32() * 90.0, rng.f32()]));
        let tags = Vec::from_iter((0..rng.usize(..7)).map(|_| words(&mut rng, 1)));
        let author = json!({"name": words(&mut rng, 3), "age": rng.u8(..), "about": rng.bool().then(|| words(&mut rng, 15))});
        let record = json!({"id": rng.u32(..), "open": rng.bool(), "author": author, "text": words(&mut rng, 40), "tags": tags, "points": points});
        text += &if rng.u8(..3) == 0 { format!(",\n{record:#}") } else { format!(",\n{record}") };
    }
    text + "]"
}

fn json(criterion: &mut Criterion) {
    let (text, grammar) = (document(50_000_000), Grammar::read("corpora/json.mg").unwrap());
    let [parser, lr] = [Engine::Ll, Engine::Lr]
        .map(|engine| grammar.parser_with(&Options::new().engine(engine)).unwrap());
    let mut group = criterion.benchmark_group("json");
    group.sample_size(10).throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("recognize", |bencher| bencher.iter(|| parser.parse(&text).unwrap()));
    group.bench_function("recognize with lr", |bencher| bencher.iter(|| lr.parse(&text).unwrap()));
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
