//! `mll sweep` and `mll plot`.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::command::{MLL, mll};

const POINTS: &str =
    "sweep --family counter,random --size 1..3 --seed 1,2 --class strong,full --method fast,paper";

fn run_in(folder: &Path, args: &str) -> bool {
    Command::new(MLL)
        .args(args.split(' '))
        .current_dir(folder)
        .stderr(Stdio::null())
        .status()
        .unwrap()
        .success()
}

/// The points of some JSON Lines, sorted.
fn points(text: &str) -> Vec<String> {
    let point = |line| {
        ["family", "size", "seed", "class", "method", "verdict"]
            .map(|field| serde_json::from_str::<Value>(line).unwrap()[field].to_string())
    };
    let mut points = Vec::from_iter(text.lines().map(|line| point(line).join(" ")));
    points.sort();
    points
}

#[test]
fn a_point_past_a_limit_is_recorded_as_such() {
    for (flags, verdict) in [
        ("--size 4", "fails"),
        ("--size 40 --timeout 0.5", "time-limit"),
        ("--size 40 --max-memory 8MiB", "memory-limit"),
        ("--size 4 -k 17", "other-limit"),
    ] {
        let (code, stdout, _) = mll(&format!("sweep --family counter {flags}"), &[], b"");
        let record: Value = serde_json::from_str(&stdout).unwrap();
        assert_eq!((code, &record["version"], &record["verdict"]), (0, &1.into(), &verdict.into()));
        assert!(
            record["wall_seconds"].as_f64() > Some(0.0)
                && record["log2_paper_bound"].as_f64() > Some(64.0)
        );
    }
}

#[test]
fn a_sweep_resumes_after_a_cut_anywhere_in_a_line() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["r.jsonl", "r.csv"] {
        let (path, args) =
            (folder.path().join(name), format!("sweep --family rank --size 1..3 -o {name}"));
        assert!(run_in(folder.path(), &args));
        let whole = std::fs::read_to_string(&path).unwrap();
        for cut in (0..whole.len()).step_by(37).chain(whole.len() - 3..=whole.len()) {
            std::fs::write(&path, &whole[..cut]).unwrap();
            assert!(run_in(folder.path(), &args));
            let resumed = std::fs::read_to_string(&path).unwrap();
            let starts = |text: &str| {
                Vec::from_iter(text.lines().map(|line| line.split(',').take(9).collect::<String>()))
            };
            assert_eq!(starts(&resumed), starts(&whole), "cut at {cut}");
            assert!(resumed.starts_with(&whole[..whole[..cut].rfind('\n').unwrap_or(0)]));
        }
    }
}

#[test]
fn a_foreign_file_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    for text in ["my notes", "{\"version\":2}\n"] {
        std::fs::write(folder.path().join("notes"), text).unwrap();
        assert!(!run_in(folder.path(), "sweep --family rank --size 1 -o notes"));
        assert_eq!(std::fs::read_to_string(folder.path().join("notes")).unwrap(), text);
    }
}

/// Under GNU parallel, where that is installed.
#[test]
fn shards_are_even_and_make_up_the_sweep() {
    let folder = tempfile::tempdir().unwrap();
    let args = format!("{POINTS} --shard {{}}/4 -o {{}}.jsonl");
    let mut parallel = Command::new("parallel");
    parallel.args(["--gnu", "-q", MLL]).args(args.split(' ')).args([":::", "1", "2", "3", "4"]);
    match parallel.current_dir(folder.path()).stderr(Stdio::null()).status() {
        Ok(status) => assert!(status.success()),
        Err(_) => assert!(
            (1..=4).all(|shard| run_in(folder.path(), &args.replace("{}", &shard.to_string())))
        ),
    }
    let shards = [1, 2, 3, 4].map(|shard| {
        std::fs::read_to_string(folder.path().join(format!("{shard}.jsonl"))).unwrap()
    });
    assert_eq!(shards.each_ref().map(|shard| shard.lines().count()), [7, 7, 7, 6]);
    assert_eq!(points(&shards.concat()), points(&mll(POINTS, &[], b"").1));
}

#[test]
fn a_file_name_stays_text_in_csv() {
    let (_, stdout, _) = mll("sweep =a,\"b.mg --format csv", &[("=a,\"b.mg", b"S -> 'a'")], b"");
    assert!(
        stdout.lines().nth(1).unwrap().starts_with("1,,\"./=a,\"\"b.mg\",,,1,strong,fast,1,"),
        "{stdout}"
    );
}

/// The stored results are in format version 1, which every release reads.
#[test]
fn a_plot_has_a_line_with_its_growth_for_each_method() {
    let csv = mll("sweep --family counter --size 1 --format csv", &[], b"").1;
    let resaved =
        String::from_iter(csv.lines().map(|line| format!("note;{}\r\n", line.replace(',', "; "))));
    let files = [
        ("a", &include_bytes!("../../docs/counter.jsonl")[..]),
        ("b", csv.as_bytes()),
        ("c", resaved.as_bytes()),
    ];
    let (code, svg, _) = mll("plot a b c", &files, b"");
    let image = roxmltree::Document::parse(&svg).unwrap();
    let texts = Vec::from_iter(image.descendants().filter_map(|node| node.text()).map(str::trim));
    for start in ["counter, k = 1", "fast: grows as", "paper: grows as"] {
        assert!(code == 0 && texts.iter().any(|text| text.starts_with(start)), "{texts:?}");
    }
}

#[test]
fn a_grammar_whose_argument_grows_is_not_lr_in_a_sweep_and_in_json() {
    let growing: [(&str, &[u8]); 1] = [("g.mg", b"S -> F('a') ; F(x) -> '*' F(x x) | x")];
    let (code, stdout, _) = mll("sweep g.mg --class lr", &growing, b"");
    assert_eq!(
        (code, &serde_json::from_str::<Value>(&stdout).unwrap()["verdict"]),
        (0, &"fails".into())
    );
    let (code, stdout, _) = mll("check g.mg --class lr --json", &growing, b"");
    let report: Value = serde_json::from_str(&stdout).unwrap();
    assert_eq!((code, &report["holds"]), (1, &false.into()));
    assert!(report["cause"].as_str().unwrap().contains("`x` of `F` grows"));
}
