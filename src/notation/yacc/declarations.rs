//! The declarations of Bison 3.8. Those that say nothing of the grammar are passed over.

use super::{Yacc, rules};
use crate::Error;
use crate::grammar::{Associativity, Declaration, Member, Passage};
use crate::notation::lexer::{Kind, Lexeme};
use crate::notation::syntax::Item;
use crate::source::Span;

const OF_THE_GRAMMAR: &str = "%token %term %left %right %nonassoc %binary %precedence %start %type %nterm \
    %destructor %printer %default-prec %no-default-prec";
const OF_THE_PARSER: &str = "%code %debug %define %defines %error-verbose %expect %expect-rr %file-prefix \
    %fixed-output-files %glr-parser %header %initial-action %language %lex-param %locations %name-prefix \
    %no-lines %nondeterministic-parser %output %param %parse-param %pure-parser %require %skeleton \
    %token-table %union %verbose %yacc";

/// Old files have underscores in directives.
pub(super) fn spelling(directive: &str) -> String {
    directive.replace('_', "-")
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    OF_THE_GRAMMAR.split(' ').chain(OF_THE_PARSER.split(' '))
}

impl Yacc<'_, '_> {
    pub(super) fn declaration(&mut self) -> Result<(), Error> {
        let directive = self.reader.take().span;
        let name = spelling(self.reader.faults.source().slice(directive));
        let associativity =
            Associativity::declared_by(if name == "%binary" { "%nonassoc" } else { &name });
        let first = self.reader.at;
        let passage = match (name.as_str(), associativity) {
            (_, Some(associativity)) => {
                let operators = self.tokens(false);
                self.file.levels.push((associativity, operators));
                None
            }
            ("%token" | "%term", _) => {
                self.tokens(true);
                None
            }
            ("%start", _) => {
                while let Some(name) = self.operand(&[Kind::Name]) {
                    self.file.starts.push(name.span);
                }
                Some(Passage::Start)
            }
            ("%type" | "%nterm" | "%destructor" | "%printer", _) => {
                Some(Passage::Declaration(self.members(directive)?))
            }
            ("%default-prec" | "%no-default-prec", _) => {
                self.file.lacks_default_precedence = name == "%no-default-prec";
                return Ok(());
            }
            _ => {
                if !names().any(|known| known == name) {
                    self.reader.unknown(directive, "a declaration", names());
                }
                self.skip_operands();
                return Ok(());
            }
        };
        if self.reader.at == first {
            self.reader.expected(&format!("a symbol after `{name}`"));
            self.skip_operands();
        }
        self.reader.eat(Kind::Semicolon);
        self.text
            .passages
            .extend(passage.map(|passage| (directive.to(self.reader.previous()), passage)));
        Ok(())
    }

    pub(super) fn skip_operands(&mut self) {
        let stops = [Kind::Directive, Kind::Prologue, Kind::Section, Kind::Semicolon, Kind::End];
        while !stops.contains(&self.reader.peek().kind) && !rules::at_head(&self.reader) {
            self.reader.at += 1;
        }
    }

    /// The next lexeme, if it has one of the `kinds` and starts no rule. Commas are passed over.
    fn operand(&mut self, kinds: &[Kind]) -> Option<Lexeme> {
        self.reader.eat(Kind::Comma);
        (kinds.contains(&self.reader.peek().kind) && !rules::at_head(&self.reader))
            .then(|| self.reader.take())
    }

    /// Declares tokens, each perhaps with a number. A string is a token of its own, or an alias.
    fn tokens(&mut self, has_aliases: bool) -> Vec<Item> {
        let mut items = Vec::new();
        while let Some(Lexeme { kind, span }) = self.operand(&[Kind::Tag, Kind::Name, Kind::Quoted])
        {
            items.extend((kind != Kind::Tag).then(|| Item::bare(span)));
            // A later declaration may make this string an alias.
            if kind == Kind::Tag || self.is_string(span) {
                continue;
            }
            let token = self.vocabulary.add(span, self.reader.faults);
            let number = self
                .reader
                .eat(Kind::Number)
                .map(|number| self.reader.faults.source().slice(number));
            if number.is_some_and(|number| number.trim_matches(['0', 'x', 'X']).is_empty()) {
                self.end = Some(token);
            }
            if let Some(alias) = has_aliases.then(|| self.alias()).flatten() {
                self.vocabulary.alias(token, alias, self.reader.faults);
            }
        }
        items
    }

    fn is_string(&self, span: Span) -> bool {
        self.reader.faults.source().slice(span).starts_with('"')
    }

    /// A string, perhaps marked for translation as in `_("text")`.
    fn alias(&mut self) -> Option<Span> {
        let is_marked = self.reader.at_word("_")
            && self.reader.kinds().skip(1).take(3).eq([Kind::Open, Kind::Quoted, Kind::Close]);
        let Lexeme { kind, span } =
            self.reader.lexemes[self.reader.at + if is_marked { 2 } else { 0 }];
        (kind == Kind::Quoted && self.is_string(span)).then(|| {
            self.reader.at += if is_marked { 4 } else { 1 };
            span
        })
    }

    /// After code, a type is a member. Otherwise it is that of the members that follow.
    fn members(&mut self, directive: Span) -> Result<Declaration, Error> {
        let (code, mut tag, mut members) = (self.reader.eat(Kind::Code), None, Vec::new());
        while let Some(Lexeme { kind, span }) = self.operand(&[Kind::Tag, Kind::Name, Kind::Quoted])
        {
            if kind == Kind::Tag && code.is_none() {
                tag = Some(span);
            } else if kind == Kind::Name && self.reader.peek().kind == Kind::Open {
                self.reader.at -= 1;
                members.push((tag, Member::Call(self.file.mentions.len())));
                self.file.mentions.push(rules::call(&mut self.reader)?);
            } else {
                members.push((tag, Member::Word(span)));
                self.nonterminals.extend(
                    (kind == Kind::Name && self.reader.is(directive, "%nterm")).then_some(span),
                );
            }
        }
        Ok(Declaration { directive, code, members })
    }
}
