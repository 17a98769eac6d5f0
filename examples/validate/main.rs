//! Exits with 1 unless the file that it is given is JSON. The grammar has no actions.

mod parser {
    include!(concat!(env!("OUT_DIR"), "/json.rs"));
}

fn main() -> Result<(), String> {
    let path = std::env::args_os().nth(1).ok_or("usage: validate FILE")?;
    let input = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    parser::parse(&input).map_err(|error| error.to_string())
}

#[test]
fn no_depth_is_too_much() {
    parser::parse(&("[".repeat(1_000_000) + &"]".repeat(1_000_000))).unwrap();
}
