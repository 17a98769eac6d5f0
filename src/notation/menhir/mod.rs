//! The `.mly` files of Menhir and ocamlyacc. Each imports the standard library.

mod lexer;
mod rules;

use std::sync::Arc;

use super::faults::Faults;
use super::lexer::{Kind, Lexeme};
use super::lower::lower;
use super::reader::Reader;
use super::syntax::{Dialect, File, Item};
use super::vocabulary::Vocabulary;
use crate::grammar::{Associativity, Builder, Code};
use crate::source::{Source, Span};
use crate::{Error, Grammar};

const DECLARATIONS: [&str; 9] = [
    "%token",
    "%start",
    "%left",
    "%right",
    "%nonassoc",
    "%type",
    "%parameter",
    "%attribute",
    "%on_error_reduce",
];

pub(crate) fn read_menhir(mut source: Source) -> Result<Grammar, Error> {
    source.add("<standard library>", include_str!("standard.mly"));
    let source = Arc::new(source);
    let (mut faults, mut builder) = (Faults::new(&source), Builder::new(Arc::clone(&source)));
    let mut vocabulary = Vocabulary::default();
    let mut main = parse(0, &mut vocabulary, &mut faults)?;
    let library = parse(1, &mut vocabulary, &mut faults)?;
    if let Some(error) = main.names().find(|&name| source.slice(name) == "error") {
        vocabulary.add(error, &mut faults);
    }
    main.spellings = vocabulary.finish(&mut builder, &mut faults);
    main.imports.push((Span::default(), 1));
    builder.remarks().code = Some(Code::Ocaml(main.rules().find_map(|rule| rule.body().action)));
    Ok(lower(&[main, library], Dialect::Menhir, builder, faults)?
        .skeleton
        .with_disjoint_terminals())
}

fn parse<'s>(
    number: usize,
    vocabulary: &mut Vocabulary<'s>,
    faults: &mut Faults<'s>,
) -> Result<File, Error> {
    let lexemes = lexer::lex(number, faults);
    let mut file = File { is_partial: number == 0 && !faults.is_empty(), ..File::default() };
    let mut reader = Reader::over(lexemes, faults);
    while reader.eat(Kind::Section).is_none() && reader.peek().kind != Kind::End {
        match reader.peek().kind {
            _ if rules::at_head(&reader) => {
                reader.expected("`%%` before the rules");
                break;
            }
            Kind::Prologue | Kind::Semicolon => reader.at += 1,
            Kind::Directive => declaration(&mut reader, &mut file, vocabulary),
            _ => {
                reader.refuse("a declaration or `%%`");
                skip_operands(&mut reader);
            }
        }
    }
    while reader.peek().kind != Kind::End {
        rules::definition(&mut reader, &mut file)?;
    }
    Ok(file)
}

fn declaration<'s>(reader: &mut Reader<'_, 's>, file: &mut File, vocabulary: &mut Vocabulary<'s>) {
    let directive = reader.take().span;
    let name = reader.faults.source().slice(directive);
    if !DECLARATIONS.contains(&name) {
        reader.unknown(directive, "a declaration", DECLARATIONS.into_iter());
    }
    let associativity = Associativity::declared_by(name);
    if associativity.is_none() && !matches!(name, "%token" | "%start") {
        return skip_operands(reader);
    }
    reader.eat(Kind::Tag);
    let mut symbols = Vec::new();
    while let Lexeme { kind: Kind::Name | Kind::Quoted, span } = reader.peek()
        && !rules::at_head(reader)
    {
        symbols.push(Item::bare(reader.take().span));
        if name == "%token" {
            let token = vocabulary.add(span, reader.faults);
            reader
                .eat(Kind::Quoted)
                .into_iter()
                .for_each(|alias| vocabulary.alias(token, alias, reader.faults));
        }
        reader.eat(Kind::Comma);
    }
    match associativity {
        _ if symbols.is_empty() => reader.expected(&format!("a symbol after `{name}`")),
        Some(associativity) => file.levels.push((associativity, symbols)),
        None if name == "%start" => file.starts.extend(symbols.iter().map(|item| item.span)),
        None => {}
    }
}

/// Goes on to the next declaration.
fn skip_operands(reader: &mut Reader<'_, '_>) {
    let stops = [Kind::Directive, Kind::Prologue, Kind::Section, Kind::End];
    while !stops.contains(&reader.peek().kind) && !rules::at_head(reader) {
        reader.at += 1;
    }
}
