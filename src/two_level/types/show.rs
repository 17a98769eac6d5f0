//! Types and productions as their grammar writes them.

use super::{Fixed, Head, Type, Types};
use crate::two_level::syntax::{Production, Symbol};

/// In a message or a tree, a type is cut short after so many bytes.
const MAX_SHOWN: usize = 400;

enum Piece<'a> {
    Text(&'a str),
    Type(Type),
}

impl Types {
    pub(in crate::two_level) fn show(&self, id: Type) -> String {
        self.write(vec![Piece::Type(id)], MAX_SHOWN)
    }

    /// `"s" nat -> nat`.
    pub(in crate::two_level) fn show_production(
        &self,
        symbols: &[Symbol],
        signature: Type,
    ) -> String {
        self.write_production(symbols, signature, MAX_SHOWN)
    }

    pub(in crate::two_level) fn write_production(
        &self,
        symbols: &[Symbol],
        signature: Type,
        most: usize,
    ) -> String {
        let last = self.parts(signature).len() - 1;
        let mut sorts = self.parts(signature).iter().enumerate().map(|(at, &sort)| {
            let is_infix = matches!(self.head(sort), Head::Constructor(number) if matches!(self.constructors[number].symbols[..], [Symbol::Sort, .., Symbol::Sort]));
            let mut pieces = Vec::new();
            self.enclose(sort, is_infix && at < last && self.bracket(sort).is_some(), &mut pieces);
            self.write(pieces, most)
        });
        let mut text = String::from_iter(symbols.iter().map(|symbol| match symbol {
            Symbol::Sort => sorts.next().unwrap_or_default() + " ",
            Symbol::Literal(text) | Symbol::Variable(text) => {
                format!("\"{}\" ", text.replace('\\', r"\\").replace('"', "\\\""))
            }
        }));
        text.extend(["-> ".to_owned()].into_iter().chain(sorts));
        text
    }

    fn bracket(&self, id: Type) -> Option<&Production> {
        Some(&self.constructors[*self.brackets.get(&self.kind(id)?)?])
    }

    /// Adds a type, in brackets if it `needs` them.
    fn enclose<'a>(&'a self, id: Type, needs: bool, pieces: &mut Vec<Piece<'a>>) {
        match self.bracket(id) {
            _ if !needs => pieces.push(Piece::Type(id)),
            Some(bracket) => spell(bracket, pieces, |_, pieces| pieces.push(Piece::Type(id))),
            None => pieces.extend([Piece::Text("("), Piece::Type(id), Piece::Text(")")]),
        }
    }

    fn write<'a>(&'a self, mut pending: Vec<Piece<'a>>, most: usize) -> String {
        let mut text = String::new();
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                _ if text.len() > most => return text + "…",
                Piece::Text(more) => text += more,
                Piece::Type(id) => match self.head(id) {
                    Head::Constructor(number) => {
                        let (production, first) = (&self.constructors[number], pending.len());
                        let mut parts = self.parts(id).iter();
                        spell(production, &mut pending, |at, pieces| {
                            let part = *parts.next().expect("each sort has its part");
                            self.enclose(part, self.needs_brackets(number, at, part), pieces);
                        });
                        pending[first..].reverse();
                    }
                    Head::Variable { kind, number } => {
                        text += &self.variable_name(kind, number as usize)
                    }
                    Head::Tuple => pending.push(Piece::Type(self.result(id))),
                    Head::Fixed(Fixed::Name | Fixed::Sort) => text += "one sort",
                    Head::Fixed(Fixed::Sorts) => text += "a sequence of sorts",
                    Head::Fixed(Fixed::Equation) => text += "an equation",
                },
            }
        }
        text
    }

    /// The declared names in turn, and then those with a number.
    fn variable_name(&self, kind: Type, number: usize) -> String {
        match self.variables.get(&kind) {
            Some(names) if number < names.len() => names[number].clone(),
            Some(names) => format!("{}{number}", names[0]),
            None => format!("any {}", self.show(kind)),
        }
    }

    /// Whether a part, at this position of a constructor, would otherwise reach into it.
    fn needs_brackets(&self, outer: usize, at: usize, part: Type) -> bool {
        let Head::Constructor(inner) = self.head(part) else { return false };
        let (parent, child) = (&self.constructors[outer], &self.constructors[inner].symbols);
        let edges = [(at == 0, child.last()), (at + 1 == parent.symbols.len(), child.first())];
        let is_associated = |side: usize| outer == inner && parent.is_barred[1 - side];
        parent.symbols.len().min(child.len()) > 1
            && (0..2).any(|side| edges[side] == (true, Some(&Symbol::Sort)) && !is_associated(side))
    }
}

/// Adds the symbols of a production, with spaces where punctuation does not hug.
fn spell<'a>(
    production: &'a Production,
    pieces: &mut Vec<Piece<'a>>,
    mut sort: impl FnMut(usize, &mut Vec<Piece<'a>>),
) {
    let mut hugs_next = true;
    for (at, symbol) in production.symbols.iter().enumerate() {
        let text = if let Symbol::Literal(text) = symbol { text.as_str() } else { "" };
        let is_postfix = at + 1 == production.symbols.len() && ["*", "+", "?", ">"].contains(&text);
        let is_call = text == "(" && matches!(production.symbols[..at], [.., Symbol::Literal(_)]);
        let hugs_last = is_postfix || is_call || [")", "]", "}", ","].contains(&text);
        pieces.extend((!hugs_next && !hugs_last).then_some(Piece::Text(" ")));
        hugs_next = ["(", "[", "{"].contains(&text) || at == 0 && text == "<";
        if *symbol == Symbol::Sort { sort(at, pieces) } else { pieces.push(Piece::Text(text)) }
    }
}
