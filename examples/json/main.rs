//! Prints the value of the JSON in its input.

mod value;
mod parser {
    include!(concat!(env!("OUT_DIR"), "/value.rs"));
}

fn main() -> Result<(), String> {
    let input = std::io::read_to_string(std::io::stdin()).map_err(|error| error.to_string())?;
    println!("{:#?}", parser::parse(&input).map_err(|error| error.to_string())?);
    Ok(())
}

#[test]
fn it_builds_the_value_and_limits_its_depth() {
    use value::Json::{Array, Bool, Null, Number, Object, String};
    let items = vec![Number(-150.0), Bool(true), Null, String("é\n😀\\".into()), Object(vec![])];
    let input = r#"{"a": [-1.5e2, true, null, "\u00e9\n\ud83d\ude00\\", {}]}"#;
    assert_eq!(parser::parse(input).unwrap(), Object(vec![("a".into(), Array(items))]));
    let error = |input: &str| parser::parse(input).unwrap_err().to_string();
    assert_eq!(error("[\n \"\\ud83d\"]"), "2:2: this string has half of a surrogate pair");
    assert_eq!(error(&"[".repeat(1_000_000)), "1:1001: this nests more than 1000 deep");
    assert!(parser::parse_with_depth(&("[".repeat(1500) + &"]".repeat(1500)), 1500).is_ok());
}
