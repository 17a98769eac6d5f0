//! The answer of a check, as data.

use std::fmt;

use crate::{Class, Diagnostic, Location, Terminal};

/// Whether a grammar is in a class, and if not, why.
///
/// It prints as a report for people, without the warnings, and with `{:#}` in colour.
///
/// ```
/// let grammar: macrogram::Grammar = "S -> 'a' A 'b' ; A -> 'b' A | %empty".parse()?;
/// assert_eq!(grammar.check()?.to_string(), "MLL(2)");
///
/// let verdict = grammar.check_with(&macrogram::Options::new().k(1))?;
/// assert!(!verdict.holds());
/// assert_eq!(verdict.conflicts()[0].rules, [1, 2]);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verdict {
    pub(super) class: Class,
    pub(super) k: usize,
    /// Each smaller k was asked about too.
    pub(super) is_least: bool,
    pub(super) states: Option<usize>,
    pub(super) conflicts: Vec<Conflict>,
    pub(super) violations: Vec<Diagnostic>,
    pub(super) partial: bool,
    pub(super) hints: Vec<Hint>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Verdict {
    /// Whether the grammar is in the class.
    pub fn holds(&self) -> bool {
        self.conflicts.is_empty() && self.violations.is_empty()
    }

    /// The class that was asked about.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The least k that holds among those asked about, or the greatest if none does.
    pub fn k(&self) -> usize {
        self.k
    }

    /// For the LR classes, how many states the automaton has.
    ///
    /// ```
    /// use macrogram::{Class, Grammar, Options};
    ///
    /// let sum: Grammar = "Sum -> Sum '+' 'n' | 'n'".parse()?;
    /// assert_eq!(sum.check_with(&Options::new().class(Class::Lr))?.states(), Some(5));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn states(&self) -> Option<usize> {
        self.states
    }

    /// One for each pair of rules that [`k`](Self::k) tokens do not tell apart.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// For a class without lookahead, what rules the grammar out besides conflicts.
    pub fn violations(&self) -> &[Diagnostic] {
        &self.violations
    }

    /// False if more pairs of rules may conflict than are listed. The search stops at a hundred
    /// pairs, and at the first ones when a macro has very many instances.
    pub fn lists_all_conflicts(&self) -> bool {
        !self.partial
    }

    /// Advice on the grammar as a whole. Each conflict has its own besides.
    pub fn hints(&self) -> &[Hint] {
        &self.hints
    }

    /// What is legal but likely a mistake, such as a rule that can never apply.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    pub(crate) fn new(class: Class, conflicts: Vec<Conflict>, violations: Vec<Diagnostic>) -> Self {
        let (is_least, states, partial, hints, warnings) = Default::default();
        Self { class, k: 1, is_least, states, conflicts, violations, partial, hints, warnings }
    }

    /// The search for conflicts was given up if this is true.
    pub(crate) fn cut_short(self, partial: bool) -> Self {
        Self { partial, ..self }
    }

    /// These come before those that it has.
    pub(crate) fn with_warnings(self, first: Vec<Diagnostic>) -> Self {
        Self { warnings: [first, self.warnings].concat(), ..self }
    }
}

/// Two rules that the lookahead does not tell apart. For the LL classes, they are of one macro, and
/// the choice is made where they start. For the LR classes, it is made where the second one ends.
///
/// ```
/// let grammar: macrogram::Grammar = "S -> 'x' L('a') 'a' ; L(e) -> e | %empty".parse()?;
/// let verdict = grammar.check_with(&macrogram::Options::new().k(1))?;
/// let conflict = &verdict.conflicts()[0];
/// assert_eq!(conflict.macro_name, "L");
/// assert_eq!(conflict.examples[1].as_ref().unwrap().to_string(), "'x' • 'a'");
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The macro of the first rule.
    pub macro_name: String,
    /// That of the second rule.
    pub other_macro: String,
    /// Whether this is a shift/reduce conflict, in which the first rule is not complete yet.
    pub shifts: bool,
    /// The group or the repetition in its rules, as written, if the conflict is in one.
    pub within: Option<String>,
    /// The numbers of the rules, or of a group's alternatives, from 1 in the order written. For a
    /// repetition, 1 is to go on and 2 to end. 0 is to accept the input.
    pub rules: [usize; 2],
    /// Where the rules stand.
    pub locations: [Location; 2],
    /// At least one lookahead that both rules have; at k = 1, all of them. One that is shorter
    /// than k ends the input.
    pub lookaheads: Vec<Vec<Terminal>>,
    /// For each rule, a sentence in which it is applied on the first of the lookaheads. `None` if
    /// that is too long to print or to find.
    pub examples: [Option<Example>; 2],
    /// What may resolve the conflict.
    pub hints: Vec<Hint>,
    pub(super) report: Diagnostic,
}

/// A sentence, split where a rule is applied. It prints with a dot there. See [`Conflict`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Example {
    /// What has been read.
    pub before: Vec<Terminal>,
    /// The rest, which starts with the lookahead.
    pub after: Vec<Terminal>,
    /// The calls around the point of choice as they are written, innermost first, up to four.
    pub calls: Vec<String>,
}

/// A known cause or cure of a conflict. It prints as advice.
///
/// ```
/// use macrogram::{Grammar, Hint, Options};
///
/// let grammar: Grammar = "S -> 'a' 'b' | 'a' 'c'".parse()?;
/// let verdict = grammar.check_with(&Options::new().k(1))?;
/// assert!(matches!(verdict.hints(), [Hint::LargerK { k: 2, .. }]));
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Hint {
    /// A macro can call itself before anything is read.
    #[non_exhaustive]
    LeftRecursion {
        /// The macros on the way, starting with that one.
        cycle: Vec<String>,
    },
    /// What is repeated can be empty.
    EmptyRepetition,
    /// Both rules lead to one and the same sentence.
    Ambiguous,
    /// Both rules start with the same terms.
    #[non_exhaustive]
    CommonPrefix {
        /// The terms, as written.
        prefix: String,
    },
    /// The grammar is in the class for a larger k.
    #[non_exhaustive]
    LargerK {
        /// The least such k.
        k: usize,
    },
    /// The grammar is not in the strong class, but it is in the full one.
    #[non_exhaustive]
    FullClass {
        /// The least k for that, among those asked about.
        k: usize,
    },
    /// The grammar is in a class that the `lr` engine takes.
    #[non_exhaustive]
    LrClass {
        /// Which one.
        class: Class,
        /// The least k for that.
        k: usize,
    },
    /// Precedence can choose between the shift and the reduction.
    Precedence,
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LeftRecursion { cycle } => {
                let (name, steps) = (&cycle[0], crate::wording::abridged(cycle, " → "));
                write!(f, "`{name}` is left-recursive ({steps} → {name}), so no k helps; ")?;
                f.write_str("read something first, and repeat by recursion on the right")
            }
            Self::EmptyRepetition => f.write_str(
                "what is repeated can be empty, so no k helps; make it read at least one token",
            ),
            Self::Ambiguous => {
                f.write_str("the grammar is ambiguous on this sentence, so no k helps")
            }
            Self::CommonPrefix { prefix } => {
                write!(
                    f,
                    "both rules start with the common prefix `{prefix}`; write it once, and choose after it"
                )
            }
            Self::LargerK { k } => write!(f, "a lookahead of {k} is enough: try `-k {k}`"),
            Self::LrClass { class, k } => {
                write!(f, "the grammar is {}, so `parse` is still linear: see `--class {class}`", class.with_k(*k))
            }
            Self::Precedence => f.write_str(
                "to choose, give the token and the rule a precedence, with `%left`, `%right`, `%nonassoc` or `%prec`",
            ),
            Self::FullClass { k } => {
                write!(
                    f,
                    "the grammar is full LL({k}), so `parse` is still deterministic: see `--class full`"
                )
            }
        }
    }
}
