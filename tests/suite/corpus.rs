//! Every grammar in `corpora/`, against the data beside it.

use std::path::{Path, PathBuf};

use macrogram::{Class, Engine, Error, Grammar, Options};

use crate::rejection;

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Expected {
    /// The least k up to 4 in each class, if there is one.
    strong: Option<usize>,
    full: Option<usize>,
    lr: Option<usize>,
    plr: Option<usize>,
    accept: Vec<String>,
    reject: Vec<String>,
    /// Files in `samples/` that are sentences.
    #[serde(default)]
    samples: Vec<String>,
}

pub(crate) fn grammars() -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora");
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension != "toml")).collect()
}

fn expected(grammar: &Path) -> Expected {
    toml::from_str(&std::fs::read_to_string(grammar.with_extension("toml")).unwrap()).unwrap()
}

/// All that are recorded for a grammar.
pub(crate) fn inputs(grammar: &Path) -> Vec<Vec<u8>> {
    let Expected { accept, reject, samples, .. } = expected(grammar);
    let sample = |name| std::fs::read(grammar.with_file_name("samples").join(name)).unwrap();
    accept
        .into_iter()
        .chain(reject)
        .map(String::into_bytes)
        .chain(samples.into_iter().map(sample))
        .collect()
}

#[test]
fn verdicts_and_inputs_are_as_recorded() {
    assert!(grammars().len() >= 10);
    for path in grammars() {
        let expected = expected(&path);
        let grammar = Grammar::read(&path).unwrap();
        let Expected { strong, full, lr, plr, .. } = expected;
        let classes = [Class::Strong, Class::Full, Class::Lr, Class::Plr];
        for (class, k) in classes.into_iter().zip([strong, full, lr, plr]) {
            let least = match grammar.check_with(&Options::new().class(class)) {
                Err(Error::Impossible(_)) => None,
                verdict => verdict.map(|one| one.holds().then_some(one.k())).unwrap(),
            };
            assert_eq!(least, k, "{path:?}, {class}");
        }
        let engines =
            [full.and(Some(Engine::Ll)), plr.and(Some(Engine::Lr)), Some(Engine::General)];
        assert_eq!(Some(grammar.parser().unwrap().engine()), engines.into_iter().flatten().next());
        for engine in engines.into_iter().flatten() {
            let parser = grammar.parser_with(&Options::new().engine(engine)).unwrap();
            for name in &expected.samples {
                let bytes = std::fs::read(path.with_file_name("samples").join(name)).unwrap();
                assert_eq!(
                    parser.tree(&bytes).unwrap().root().bytes().trim_ascii_end().last(),
                    bytes.trim_ascii_end().last()
                );
            }
            for sample in grammar.samples(1, &Options::new()).unwrap().take(10) {
                parser.parse(sample.unwrap()).unwrap();
            }
            for (inputs, accepted) in [(&expected.accept, true), (&expected.reject, false)] {
                for input in inputs {
                    assert_eq!(
                        rejection(parser.parse(input)).is_none(),
                        accepted,
                        "{path:?} on {input:?}"
                    );
                }
            }
        }
    }
}
