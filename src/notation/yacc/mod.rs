//! The `.y` files of Yacc and Bison, also with parameterized rules as in YSpec (Thiemann and
//! Neubauer, §7).

mod declarations;
mod end;
mod lexer;
mod rules;

use std::sync::Arc;

use hashbrown::HashSet;

use super::faults::Faults;
use super::lexer::Kind;
use super::lower::lower;
use super::reader::Reader;
use super::syntax::{Definition, Dialect, File, Item, Rule};
use super::vocabulary::Vocabulary;
use crate::grammar::{Builder, Code, Passage, YaccText};
use crate::source::{Source, Span};
use crate::{Error, Grammar};

/// The tokens that need no declaration.
const PREDEFINED: [&str; 4] = ["error", "YYerror", "YYUNDEF", "YYEOF"];

struct Yacc<'a, 's> {
    reader: Reader<'a, 's>,
    file: File,
    text: YaccText,
    vocabulary: Vocabulary<'s>,
    /// The token with the number 0.
    end: Option<usize>,
    /// The names after `%nterm`. They need no rules.
    nonterminals: Vec<Span>,
}

pub(crate) fn read_yacc(source: Source) -> Result<Grammar, Error> {
    let source = Arc::new(source);
    let (mut faults, mut builder) = (Faults::new(&source), Builder::new(Arc::clone(&source)));
    let lexemes = lexer::lex(&mut faults);
    let file = File { is_partial: !faults.is_empty(), ..File::default() };
    let (text, vocabulary, end, nonterminals) = Default::default();
    let reader = Reader::over(lexemes, &mut faults);
    let mut yacc = Yacc { reader, file, text, vocabulary, end, nonterminals };
    yacc.sections()?;
    yacc.complete();
    let Yacc { mut file, text, vocabulary, end, .. } = yacc;
    if let Some(end) = end.or_else(|| vocabulary.find("YYEOF")) {
        let is_end = |name: &str| name == "YYEOF" || vocabulary.find(name) == Some(end);
        builder.remarks().warnings.extend(end::erase(&mut file, is_end, &source));
    }
    file.spellings = vocabulary.finish(&mut builder, &mut faults);
    builder.remarks().code = Some(Code::Yacc(text));
    Ok(lower(&[file], Dialect::Yacc, builder, faults)?.skeleton)
}

impl Yacc<'_, '_> {
    fn sections(&mut self) -> Result<(), Error> {
        let mut is_in_rules = false;
        loop {
            match self.reader.peek().kind {
                Kind::End => return Ok(()),
                Kind::Semicolon => self.reader.at += 1,
                Kind::Prologue if !is_in_rules => self.reader.at += 1,
                Kind::Section => {
                    self.text.passages.push((self.reader.take().span, Passage::Section));
                    is_in_rules = true;
                }
                Kind::Directive => self.declaration()?,
                _ if rules::at_head(&self.reader) => {
                    if !std::mem::replace(&mut is_in_rules, true) {
                        self.reader.expected("`%%` before the rules");
                    }
                    self.definition()?;
                }
                _ => {
                    self.reader.refuse(if is_in_rules {
                        "a rule such as `name: …`"
                    } else {
                        "a declaration or `%%`"
                    });
                    self.skip_operands();
                }
            }
        }
    }

    /// Adds the tokens and the nonterminals that have no declaration or definition of their own.
    fn complete(&mut self) {
        let Self { reader: Reader { faults, .. }, file, vocabulary, nonterminals, .. } = self;
        let source = faults.source();
        let mut defined: HashSet<&str> =
            file.definitions.iter().map(|one| source.slice(one.name)).collect();
        let bare = nonterminals.iter().filter(|&&name| defined.insert(source.slice(name)));
        file.definitions.extend(bare.map(|&name| Definition::new(name)));
        let is_token = |text: &str| text.starts_with(['\'', '"']) || PREDEFINED.contains(&text);
        let items =
            file.rules().chain(&file.mentions).flat_map(Rule::items).chain(file.operators());
        let used = items.filter_map(Item::name).filter(|&name| is_token(source.slice(name)));
        let precs = file.rules().filter_map(|rule| rule.body().prec.as_ref()?.name());
        for place in used.chain(precs.filter(|&name| !defined.contains(source.slice(name)))) {
            vocabulary.add(place, faults);
        }
    }
}
