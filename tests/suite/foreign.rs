//! The files of Yacc and Menhir.

use macrogram::{Class, Form, Grammar, Options};

use crate::faults;

fn read(name: &str, text: &str) -> Grammar {
    Grammar::from_text(name, text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn is_lr(grammar: &Grammar) -> bool {
    grammar.check_with(&Options::new().class(Class::Lr).k(1)).unwrap().holds()
}

fn sentences(grammar: &Grammar, max_len: usize) -> Vec<String> {
    grammar.words(max_len, &Options::new()).unwrap().map(|word| word.to_string()).collect()
}

#[test]
fn code_is_passed_over_and_an_alias_is_its_token() {
    let text = r#"
        %{ char *marks = "%} %%"; /* %} */ %}
        %define api.value.type {struct { int n; }}
        %token <n> LE 300 "<=" NUM
        %%
        test[t]: NUM[left] "<=" NUM { $t = '}' + "\"}"[0]; /* } */ }
            | NUM LE '\n'
        %%
        int main(void) { unbalanced ' { "#;
    let parser = read("g.y", text).parser().unwrap();
    for input in ["NUM LE NUM", "NUM <= NUM", "NUM<=\n"] {
        parser.parse(input).unwrap();
    }
    assert!(parser.parse("NUMLE NUM").is_err());
}

#[test]
fn an_action_in_the_middle_of_a_rule_is_reduced_there() {
    assert!(is_lr(&read("g.y", "%%\ns: 'a' 'b' 'c' { f(); } | 'a' 'b' 'd' ;")));
    assert!(!is_lr(&read("g.y", "%%\ns: 'a' { f(); } 'b' 'c' | 'a' 'b' 'd' ;")));
}

#[test]
fn precedence_is_that_of_yacc() {
    let rules = "%%\ne: e '-' e | '-' e %prec SIGN | 'n' ;";
    let first = |declarations: &str, input| {
        let parser = read("g.yy", &format!("{declarations}\n{rules}")).parser().unwrap();
        parser.tree(input).unwrap().root().children().next().unwrap().text().into_owned()
    };
    assert_eq!(first("%left '-' %precedence SIGN", "-n-n-n"), "-n-n");
    assert_eq!(first("%right '-' %precedence SIGN", "-n-n-n"), "-n");
    assert_eq!(first("%precedence SIGN %left '-'", "-n-n-n"), "-");
    assert!(!is_lr(&read("g.y", &format!("%no-default-prec %left '-' %left SIGN\n{rules}"))));
}

#[test]
fn the_token_with_the_number_zero_is_the_end() {
    assert_eq!(sentences(&read("g.y", "%token EOF 0\n%%\ns: 'a' EOF ;"), 3), ["a"]);
}

#[test]
fn both_syntaxes_of_menhir_give_the_same_grammar() {
    let head = "%{ let s = \"%}\" (* %} *) %}\n%token <'a list> A\n%token B\n%start <unit> s\n%%\n";
    let old = "s: x = pair(A, B?) ys = twice(A { '}' } | B B { (x : 'a) }) { {| } |} }
               %inline twice(X): X X { () }";
    let new = "let s := x = pair(A, B?); (y, _) = twice(A; { '}' } | B; B; <>); { x }
               let twice(X) == ~ = X; X; <Some>";
    let [old, new] = [old, new].map(|rules| read("g.mly", &format!("{head}{rules}")));
    assert_eq!(sentences(&old, 4), ["A A A", "A A B B", "A B A A", "A B B A"]);
    let rules = |grammar: &Grammar| grammar.convert(Form::Cfg, &Options::new()).unwrap();
    assert_eq!(rules(&old), rules(&new));
}

#[test]
fn inlining_settles_a_conflict() {
    let with = |option| {
        read("g.mly", &format!("%token A B\n%start <unit> s\n%%\ns: {option}(A) A B {{ () }}"))
    };
    assert!(!is_lr(&with("option")));
    assert!(is_lr(&with("ioption")));
}

#[test]
fn the_standard_library_has_its_languages_and_can_be_hidden() {
    let words = |rules: &str| {
        sentences(&read("g.mly", &format!("%token A B C\n%start <unit> s\n%%\n{rules}")), 3)
    };
    assert_eq!(words("s: separated_list(B, A) {}"), ["", "A", "A B A"]);
    assert_eq!(words("s: delimited(A, B*, C) {}"), ["A C", "A B C"]);
    assert_eq!(words("s: terminated(A+, C) {}"), ["A C", "A A C"]);
    assert_eq!(words("s: list(A) {}  list(X): X X {}"), ["A A"]);
}

#[test]
fn a_comment_may_be_in_latin_1() {
    let folder = tempfile::tempdir().unwrap();
    let files: [(_, &[u8]); 2] = [
        ("g.y", b"/* Fran\xE7ois */\r\n%token A\r\n%%\r\ns: A ;"),
        ("g.mly", b"(* Fran\xE7ois *)\n%token A\n%start <unit> s\n%%\ns: A {}"),
    ];
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        assert_eq!(sentences(&Grammar::read(folder.path().join(name)).unwrap(), 2), ["A"]);
    }
}

#[test]
fn faults_have_their_place() {
    assert_eq!(faults("g.y", "%tokn A\n%%\ns: 'ab' ;").len(), 2);
    assert!(faults("g.y", "%%\ns: 'a' { if (x) { ;")[0].starts_with("2:8: "));
    assert!(faults("g.mly", "%token A\n%%\ns: A { (* }")[0].starts_with("3:6: "));
    assert!(faults("g.mly", "%token A\n%%\ns: lst(A) {}")[0].starts_with("3:4: "));
}
