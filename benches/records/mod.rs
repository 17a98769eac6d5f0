//! An input for the benchmarks on JSON.

use fastrand::Rng;
use serde_json::json;

/// Records as a web service might send them, every third with indentation.
pub(crate) fn document(bytes: usize) -> String {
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
