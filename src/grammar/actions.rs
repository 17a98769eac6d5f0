//! The types and actions of a macro grammar. Only the generator of parsers looks at them.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::ids;
use crate::source::Span;

ids! {
    pub(crate) struct RecipeId;
}

/// All spans of code are without the marks around it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Actions {
    /// The first type or action that gives rise to a value.
    pub(crate) first: Span,
    /// Each `%code`.
    pub(crate) preludes: Vec<Span>,
    /// The type after `%error`.
    pub(crate) error: Option<Span>,
    /// By the place of a macro.
    pub(crate) signatures: HashMap<Span, Signature>,
    pub(crate) recipes: IndexVec<RecipeId, Recipe>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    /// The name of each parameter, and the type of its values if that is declared.
    pub(crate) params: Vec<(Span, Option<Span>)>,
    pub(crate) result: Option<Span>,
}

/// How some terms in a row were written, which tells how their values make one.
#[derive(Clone, Debug)]
pub(crate) enum Recipe {
    /// The terminals of one literal.
    Literal,
    /// One term, with the recipes for its arguments.
    Term(Vec<RecipeId>),
    /// A call of a group, with the recipes for its rules.
    Group(Vec<RecipeId>),
    /// A call of a repetition, with the recipe for its operand.
    Repeat(RecipeId),
    /// `$item`
    Text(RecipeId),
    /// Each item, and whether its value counts.
    Sequence(Vec<(RecipeId, bool)>),
    /// A rule, with its code and the name of each item that has one.
    Action(Span, Vec<(RecipeId, Option<Span>)>),
}
