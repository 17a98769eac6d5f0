//! Lemma 1: the sentences in which a rule is applied, with all letters barred from there on.

use super::standard::{Body, Function, Letter, Standard};

/// Each function and each parameter comes in three versions, side by side.
const VERSIONS: [usize; 3] = [PLAIN, BARRED, MIXED];
/// Derives what lies before the rule.
const PLAIN: usize = 0;
/// Derives what lies after its start.
const BARRED: usize = 1;
/// Applies the rule somewhere.
const MIXED: usize = 2;

fn version(of: usize, version: usize) -> usize {
    of * VERSIONS.len() + version
}

/// The grammar G_r, where r is the rule at `position` among those of `owner`.
///
/// The paper gives the plain and barred functions only their own version of each parameter. Here
/// they get all three and ignore two, so that the result is in standard form again.
pub(super) fn mark(grammar: &Standard, owner: Function, position: usize) -> Standard {
    let of_function = |bodies: &Vec<Body>, as_version| {
        bodies.iter().flat_map(|body| rules(body, as_version)).collect()
    };
    let mut marked: Vec<Vec<Body>> = grammar
        .rules
        .iter()
        .flat_map(|bodies| VERSIONS.map(|one| of_function(bodies, one)))
        .collect();
    marked[version(owner, MIXED)].extend(rules(&grammar.rules[owner][position], BARRED));
    Standard { start: version(grammar.start, MIXED), rules: marked }
}

/// What one rule gives to one version of its function.
fn rules(body: &Body, own: usize) -> Vec<Body> {
    match body {
        Body::Apply(callee, args) => {
            let args = args.iter().flat_map(|&arg| VERSIONS.map(|one| version(arg, one)));
            vec![Body::Apply(version(*callee, own), args.collect())]
        }
        Body::Params(params) if own == MIXED => {
            let around = |mixed: usize| {
                let side = |at: usize| {
                    if at < mixed {
                        PLAIN
                    } else if at == mixed {
                        MIXED
                    } else {
                        BARRED
                    }
                };
                Body::Params(
                    params
                        .iter()
                        .enumerate()
                        .map(|(at, &param)| version(param, side(at)))
                        .collect(),
                )
            };
            (0..params.len()).map(around).collect()
        }
        Body::Params(params) => {
            vec![Body::Params(params.iter().map(|&param| version(param, own)).collect())]
        }
        Body::Letter(_) if own == MIXED => Vec::new(),
        Body::Letter(letter) => vec![Body::Letter(Letter { barred: own == BARRED, ..*letter })],
    }
}

#[cfg(test)]
mod tests {
    use super::super::standard::tests::{standard, words};
    use super::*;

    #[test]
    fn the_bars_start_at_each_use_of_the_rule() {
        let twice = standard("S -> D(A) ; A -> 'a' | 'b' ; D(x) -> x x");
        assert_eq!(words(&mark(&twice, 1, 1), 12), ["BA", "BB", "aB", "bB"]);
        assert_eq!(words(&mark(&twice, 2, 0), 12), ["AA", "AB", "BA", "BB"]);
    }

    #[test]
    fn an_empty_rule_at_the_end_bars_nothing() {
        let optional = standard("S -> 'a' A ; A -> 'b' | %empty");
        assert_eq!(words(&mark(&optional, 1, 1), 12), ["a"]);
    }

    #[test]
    fn a_rule_in_a_dropped_argument_is_never_applied() {
        let dropped = standard("S -> K('a', A) ; A -> 'b' ; K(x, y) -> x");
        assert_eq!((words(&dropped, 12).len(), words(&mark(&dropped, 1, 0), 12).len()), (1, 0));
    }
}
