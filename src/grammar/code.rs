//! The code that a file has beside its grammar. Only the export to Yacc looks at it.

use hashbrown::HashSet;

use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) enum Code {
    Yacc(YaccText),
    /// That of a Menhir file, with its first action.
    Ocaml(Option<Span>),
}

/// Where a Yacc file speaks of its nonterminals.
#[derive(Clone, Debug, Default)]
pub(crate) struct YaccText {
    /// Ascending.
    pub(crate) passages: Vec<(Span, Passage)>,
    /// The symbols and calls that a name in brackets follows.
    pub(crate) labelled: HashSet<Span>,
}

#[derive(Clone, Debug)]
pub(crate) enum Passage {
    /// A `%start` with its names.
    Start,
    /// The `%%` before the rules.
    Section,
    Declaration(Declaration),
    Rules(Rules),
}

/// `%type`, `%nterm`, `%destructor` or `%printer`.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) directive: Span,
    pub(crate) code: Option<Span>,
    /// Each with the type that is declared for it.
    pub(crate) members: Vec<(Option<Span>, Member)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Member {
    /// A symbol, a macro or a type.
    Word(Span),
    /// A position in [`Remarks::mentions`](super::Remarks::mentions).
    Call(usize),
}

/// One definition.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) name: Span,
    /// The name in brackets before the colon.
    pub(crate) label: Option<Span>,
    /// The place of each rule, and the same with the space and the comments around it.
    pub(crate) alternatives: Vec<(Span, Span)>,
}
