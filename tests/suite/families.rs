//! Grammars of any size, for the tests and the benchmarks.

/// Each of `items` at most once, in any order.
pub(crate) fn permutation(items: &[String]) -> String {
    let params = Vec::from_iter((0..items.len()).map(|at| format!("x{at}")));
    let rules = params.iter().map(|used| {
        let args =
            Vec::from_iter(params.iter().map(|param| if param == used { "%fail" } else { param }));
        format!("| {used} P({})", args.join(", "))
    });
    format!(
        "S -> P({}) ';' ; P({}) -> {}",
        items.join(", "),
        params.join(", "),
        String::from_iter(rules)
    )
}

pub(crate) fn keywords(count: usize) -> Vec<String> {
    (0..count).map(|at| format!("'k{at}'")).collect()
}

/// `F` has 2^`bits` instances, and a word only in the last.
pub(crate) fn counter(bits: usize) -> String {
    let pairs = Vec::from_iter((0..bits).map(|at| format!("one{at}, zero{at}")));
    let ones = |count| String::from_iter((0..count).map(|at| format!("one{at} ")));
    let rules = (0..bits).map(|at| {
        let args =
            [vec!["%fail, ".to_owned(); at], vec![", %fail".to_owned()], pairs[at + 1..].to_vec()];
        format!("| {} zero{at} F({})", ones(at), args.concat().join(", "))
    });
    let start = vec!["%fail, "; bits].join(", ");
    format!(
        "S -> 'a' | 'a' F({start}) ; F({}) -> {} {}",
        pairs.join(", "),
        ones(bits),
        String::from_iter(rules)
    )
}
