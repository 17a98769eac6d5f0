//! Prints the value of each line of its input.

mod parser {
    include!(concat!(env!("OUT_DIR"), "/calculator.rs"));
}

fn main() -> std::io::Result<()> {
    for line in std::io::stdin().lines() {
        match parser::parse(&line?) {
            Ok(value) => println!("{value}"),
            Err(error) => eprintln!("{error}"),
        }
    }
    Ok(())
}

#[test]
fn it_computes_and_says_where_it_cannot() {
    assert_eq!(parser::parse("8 - 2 - 1 + 2 * -(1.5 + 0.5)").unwrap(), 1.0);
    assert_eq!(parser::parse(&vec!["1"; 100_000].join("+")).unwrap(), 100_000.0);
    let error = |input| parser::parse(input).unwrap_err().to_string();
    assert_eq!(error("1 + 6 / (2 - 2)"), "1:5: division by zero");
    assert_eq!(error("1 + * 2"), r#"1:5: expected Number, '-' or '(', found "*""#);
}
