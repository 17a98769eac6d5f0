//! Compiles generated parsers into one program, and runs them.

use std::fmt::Write;
use std::process::{Command, Output};

use macrogram::{Grammar, Options};

/// Each line of its input is the number of a parser and the bytes to parse.
const MAIN: &str = r#"
fn main() {
    for line in std::io::stdin().lines() {
        let line = line.unwrap();
        let (parser, bytes) = line.split_once(':').unwrap();
        let input = Vec::from_iter((0..bytes.len()).step_by(2).map(|at| u8::from_str_radix(&bytes[at..at + 2], 16).unwrap()));
        println!("{}", PARSERS[parser.parse::<usize>().unwrap()](&input));
    }
}

macro_rules! parser {
    ($module:ident, $input:expr) => {
        |bytes| match $module::parse($input(bytes).unwrap()) {
            Ok(value) => format!("{value:?}"),
            Err($module::Error { line, column, kind: $module::ErrorKind::Syntax { expected, .. }, .. }) => {
                format!("{line}:{column}: {}", expected.join(" "))
            }
            Err(error) => error.to_string(),
        }
    };
}
"#;

#[derive(Default)]
pub(crate) struct Program {
    modules: Vec<String>,
    inputs: String,
    /// For each input, what it is about and the line that it is to give.
    answers: Vec<(String, String)>,
}

impl Program {
    pub(crate) fn add(&mut self, grammar: &Grammar, options: &Options) {
        self.modules.push(grammar.generate(options).unwrap_or_else(|error| panic!("{error}")));
    }

    /// The parser that was added last is to give this `answer`.
    pub(crate) fn expect(&mut self, about: &str, input: impl AsRef<[u8]>, answer: &str) {
        write!(self.inputs, "{}:", self.modules.len() - 1).unwrap();
        input.as_ref().iter().for_each(|byte| write!(self.inputs, "{byte:02x}").unwrap());
        self.inputs.push('\n');
        let shown = String::from_iter(String::from_utf8_lossy(input.as_ref()).chars().take(200));
        self.answers.push((format!("{about}\non {shown:?}"), answer.to_owned()));
    }

    /// With Clippy if that is installed, and without any warning.
    pub(crate) fn compile(&self) -> (tempfile::TempDir, Output) {
        let (folder, mut main, mut parsers) =
            (tempfile::tempdir().unwrap(), MAIN.to_owned(), String::new());
        for (number, module) in self.modules.iter().enumerate() {
            std::fs::write(folder.path().join(format!("p{number}.rs")), module).unwrap();
            let input =
                if module.contains("type Text = str;") { "std::str::from_utf8" } else { "Some" };
            main += &format!("mod p{number};\n");
            parsers += &format!("parser!(p{number}, {input}),\n");
        }
        main += &format!(
            "type Parse = fn(&[u8]) -> String;\nconst PARSERS: &[Parse] = &[\n{parsers}];\n"
        );
        std::fs::write(folder.path().join("main.rs"), main).unwrap();
        let has_clippy =
            Command::new("clippy-driver").arg("-V").output().is_ok_and(|run| run.status.success());
        let mut compiler = Command::new(if has_clippy { "clippy-driver" } else { "rustc" });
        compiler
            .args(["--edition=2021", "-Dwarnings", "--out-dir"])
            .args([folder.path(), &folder.path().join("main.rs")]);
        let output = compiler.output().unwrap();
        (folder, output)
    }

    pub(crate) fn check(&self) {
        let (folder, compiled) = self.compile();
        let faults = String::from_utf8_lossy(&compiled.stderr);
        assert!(compiled.status.success(), "{}", String::from_iter(faults.chars().take(6000)));
        let run = snapbox::cmd::Command::new(folder.path().join("main"))
            .stdin(&self.inputs)
            .output()
            .unwrap();
        let lines = String::from_utf8(run.stdout).unwrap();
        let mut lines = lines.lines();
        for (about, answer) in &self.answers {
            assert_eq!(
                lines.next(),
                Some(answer.as_str()),
                "{about}\n{}",
                String::from_utf8_lossy(&run.stderr)
            );
        }
    }
}
