//! Prints each value of the RESP2 in its input.

use std::io::Read;

mod parser {
    include!(concat!(env!("OUT_DIR"), "/resp.rs"));
}

#[derive(Debug, PartialEq)]
enum Resp<'a> {
    Simple(&'a [u8]),
    Error(&'a [u8]),
    Integer(i64),
    Bulk(Option<Vec<u8>>),
    Array(Option<Vec<Resp<'a>>>),
}

fn main() -> Result<(), String> {
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input).map_err(|error| error.to_string())?;
    for value in parser::parse(&input).map_err(|error| error.to_string())? {
        println!("{value:?}");
    }
    Ok(())
}

#[test]
fn counts_nest() {
    use Resp::{Array, Bulk, Error, Integer, Simple};
    let input = b"*3\r\n$4\r\na\r\nb\r\n*1\r\n:-7\r\n$-1\r\n+OK\r\n-\r\n*0\r\n";
    let items = vec![Bulk(Some(b"a\r\nb".to_vec())), Array(Some(vec![Integer(-7)])), Bulk(None)];
    let values = [Array(Some(items)), Simple(b"OK"), Error(b""), Array(Some(vec![]))];
    assert_eq!(parser::parse(input).unwrap(), values);
}
