//! The command: the transcripts in the docs, and what a transcript cannot show.

use std::path::Path;
use std::process::Stdio;

use snapbox::cmd::Command;

use crate::families::counter;

pub(crate) const MLL: &str = env!("CARGO_BIN_EXE_mll");

/// Runs `mll` in a fresh folder that has the `files`.
pub(crate) fn mll(args: &str, files: &[(&str, &[u8])], stdin: &[u8]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let output = Command::new(MLL)
        .args(args.split(' '))
        .current_dir(folder.path())
        .stdin(stdin.to_vec())
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

const LIST: (&str, &[u8]) = ("g.mg", b"S -> 'a' S | %empty");

#[test]
fn the_transcripts_in_the_docs_are_true() {
    trycmd::TestCases::new()
        .register_bin("mll", Path::new(MLL))
        .register_bin("cat", Path::new("/bin/cat"))
        .case("README.md")
        .case("docs/*.md");
}

#[test]
fn a_grammar_reads_the_same_however_it_was_saved() {
    let text = "// é\nS → 'é' T\nT → 'x' | 'x'\n";
    let report = |bytes: &[u8]| mll("check g.mg", &[("g.mg", bytes)], b"");
    for ending in ["\n", "\r\n", "\r"] {
        let marked = format!("\u{feff}{}", text.replace('\n', ending));
        let utf16 =
            |order: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(order));
        for bytes in [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            assert_eq!(report(&bytes), report(text.as_bytes()));
        }
    }
    let (code, _, stderr) = report(b"S -> '\xE9'");
    assert!(code == 2 && stderr.contains("g.mg:1:7") && stderr.contains("Latin-1"), "{stderr}");
}

#[test]
fn the_worst_outcome_among_the_files_is_the_exit_code() {
    let files = [LIST, ("good", b"aa"), ("bad", b"ab")];
    assert_eq!(
        mll("parse g.mg good -", &files, b"a"),
        (0, "accept good\naccept <stdin>\n".into(), "".into())
    );
    let (code, stdout, stderr) = mll("parse g.mg bad good", &files, b"");
    assert!((code, &stdout[..]) == (1, "reject bad\naccept good\n") && stderr.contains("bad:1:2"));
    let (code, stdout, stderr) = mll("parse g.mg gone bad", &files, b"");
    assert!((code, &stdout[..]) == (2, "reject bad\n") && stderr.contains("cannot read gone"));
}

#[test]
fn bad_usage_is_exit_code_2() {
    for args in [
        "check g.mg -k 0",
        "check g.mg -k 1 --max-k 2",
        "check .",
        "check g.mg --start T",
        "check g.mg --timeout=-1",
        "parse g.mg .",
        "check g.mg --method paper --class full",
        "check g.mg --threads 0",
    ] {
        let (code, stdout, stderr) = mll(args, &[LIST], b"");
        assert!(
            code == 2 && stdout.is_empty() && stderr.starts_with("error: "),
            "{args}: {stderr}"
        );
    }
}

#[test]
fn a_limit_is_exit_code_3_and_names_its_flag() {
    let hard = counter(30);
    for (args, flag) in [
        ("check hard.mg --max-memory 4MiB", "--max-memory"),
        ("first hard.mg --timeout 0", "--timeout"),
        ("parse hard.mg --max-k 17", "--max-k"),
        ("check hard.mg -k 99999999999999999999999", "-k"),
    ] {
        let (code, stdout, stderr) = mll(args, &[("hard.mg", hard.as_bytes())], b"");
        assert!(code == 3 && stdout.is_empty() && stderr.contains(flag), "{args}: {stderr}");
    }
}

#[test]
fn the_timeout_ends_a_wait_for_input() {
    let mut command = std::process::Command::new(MLL);
    command
        .args(["parse", "corpora/anbncn.mg", "--timeout", "0.05"])
        .stdin(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    let _held_open = child.stdin.take();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_closed_output_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = std::process::Command::new(MLL);
    let output =
        command.args(["first", "corpora/copy.mg", "-k", "3"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn terminals_stay_text_in_json() {
    let (_, stdout, _) =
        mll("first g.mg --json", &[("g.mg", br#"S -> '"\\\n\u{1b}' ; N -> %fail"#)], b"");
    let expected = serde_json::json!({"S": [[[r#"'"\\\n\u{1b}'"#]]], "N": [[]]});
    assert_eq!(serde_json::from_str::<serde_json::Value>(&stdout).unwrap(), expected);
}

const MARKUP: (&str, &[u8]) =
    ("g.mg", b"%bytes S -> F('<&\"', [^x]) @l ; F(a, b) -> a ('\\\\' | b*) '\\u{1}'? 'x'");

#[test]
fn an_input_stays_text_in_a_tree() {
    let tree =
        |format: &str| mll(&format!("parse g.mg --tree={format}"), &[MARKUP], b"<&\"\\N\xFF\nx").1;
    let json: serde_json::Value = serde_json::from_str(&tree("json")).unwrap();
    let leaf = &json["children"][0]["children"][0];
    assert_eq!(
        (&json["label"], &leaf["text"], &leaf["bytes"][5]),
        (&"l".into(), &"<&\"\\N\u{fffd}\nx".into(), &255.into())
    );
    assert!(
        tree("dot").contains(r#"[label="\"<&amp;\\\"\\\\N\\xff\\nx\"", shape=box]"#),
        "{}",
        tree("dot")
    );
}

#[test]
fn the_output_for_a_deep_tree_is_linear() {
    let input = format!("{}x{}", "(".repeat(20_000), ")".repeat(20_000));
    for format in ["text", "json", "dot"] {
        let files = [("g.mg", &b"S -> '(' S ')' | 'x'"[..]), ("in", input.as_bytes())];
        let (code, stdout, _) = mll(&format!("parse g.mg in --tree={format}"), &files, b"");
        assert!(code == 0 && (input.len()..200 * input.len()).contains(&stdout.len()));
    }
}

#[test]
fn a_diagram_is_well_formed_and_marks_parameters() {
    let (_, svg, _) = mll("draw g.mg", &[MARKUP], b"");
    let image = roxmltree::Document::parse(&svg).unwrap();
    let texts = |class: &str| {
        let boxes =
            image.descendants().filter(|node| node.attributes().any(|one| one.value() == class));
        Vec::from_iter(
            boxes
                .filter_map(|node| {
                    node.descendants().find(|inner| inner.has_tag_name("text"))?.text()
                })
                .map(str::trim),
        )
    };
    assert_eq!((texts("parameter"), texts("terminal")[0]), (vec!["a", "b"], "'<&\"'"));
    let (code, _, stderr) = mll("draw g.mg -o missing/g.svg", &[MARKUP], b"");
    assert!(code == 2 && stderr.contains("cannot write missing/g.svg"), "{stderr}");
}

#[test]
fn many_files_are_answered_in_order() {
    let names = Vec::from_iter((0..600).map(|at| if at % 7 == 0 { "bad" } else { "good" }));
    let (code, stdout, _) = mll(
        &format!("parse g.mg {}", names.join(" ")),
        &[LIST, ("good", b"aa"), ("bad", b"ab")],
        b"",
    );
    let expected =
        names.iter().map(|&name| if name == "bad" { "reject bad\n" } else { "accept good\n" });
    assert_eq!((code, stdout), (1, String::from_iter(expected)));
}

#[test]
fn completions_know_the_flags() {
    assert!(mll("completions bash", &[], b"").1.contains("--max-memory"));
}

#[test]
fn generate_writes_a_module_or_says_why_not() {
    let (code, module, _) = mll("generate g.mg", &[LIST], b"");
    assert!(code == 0 && module.contains("pub fn parse(input: &str)"), "{module}");
    let clash = [("g.mg", &b"S -> 'a' | 'a'"[..])];
    let verdict = mll("check g.mg --class full", &clash, b"").1;
    assert_eq!(mll("generate g.mg -o p.rs", &clash, b""), (1, String::new(), verdict));
}
