//! Prints the value of the bencode in its input.

use std::io::Read;

mod parser {
    include!(concat!(env!("OUT_DIR"), "/bencode.rs"));
}

#[derive(Debug, PartialEq)]
enum Bencode {
    Integer(i64),
    String(Vec<u8>),
    List(Vec<Bencode>),
    Dictionary(Vec<(Vec<u8>, Bencode)>),
}

fn main() -> Result<(), String> {
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input).map_err(|error| error.to_string())?;
    println!("{:?}", parser::parse(&input).map_err(|error| error.to_string())?);
    Ok(())
}

#[test]
fn a_length_says_where_a_string_ends() {
    use Bencode::{Dictionary, Integer, List, String};
    let list = List(vec![Integer(-12), String(vec![]), String(b"e:\xff4:spam12".to_vec())]);
    let value = parser::parse(b"d3:cowli-12e0:11:e:\xff4:spam12ee").unwrap();
    assert_eq!(value, Dictionary(vec![(b"cow".to_vec(), list)]));
    let error = |input: &[u8]| parser::parse(input).unwrap_err().to_string();
    assert_eq!(
        error(b"18446744073709551617:x"),
        "1:23: expected any byte, found the end of the input"
    );
    assert_eq!(error(b"li9223372036854775808ee"), "1:2: number too large to fit in target type");
}
