//! What to decide, how to parse, and within which limits.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::limits::{Allowance, Limit, MAX_K, Meter};

/// A class of grammars that can be parsed with k tokens of lookahead.
///
/// ```
/// use macrogram::{Class, Grammar, Options};
///
/// let lists: Grammar = "S -> L('a') 'b' L('b') 'c' ; L(x) -> x L(x) | %empty".parse()?;
/// assert!(!lists.check_with(&Options::new().k(1).class(Class::Strong))?.holds());
/// assert!(lists.check_with(&Options::new().k(1).class(Class::Full))?.holds());
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// MLL(k): the lookaheads of a macro's rules are disjoint even when each rule's are merged
    /// over all calls and contexts.
    #[default]
    Strong,
    /// Full LL(k): they are disjoint within each call and context.
    Full,
    /// LR(k): the specialized grammar has no conflict that its precedence does not settle.
    Lr,
    /// Parameterized LR(k): as LR(k), but the copies of one rule for different calls never conflict
    /// with each other.
    Plr,
    /// For a metafront file, and its default: each round of the parser has one winner, and a
    /// transformation is complete and typed.
    Specificity,
    /// For a two-level grammar, and its default: without its empty productions, it has the finite chain
    /// property.
    FiniteChain,
}

impl Class {
    /// The name of the class for one `k`, such as `MLL(2)`.
    pub(crate) fn with_k(self, k: usize) -> String {
        match self {
            Self::Strong => format!("MLL({k})"),
            Self::Full => format!("full LL({k})"),
            Self::Lr => format!("LR({k})"),
            Self::Plr => format!("PLR({k})"),
            Self::Specificity => "well-formed".to_owned(),
            Self::FiniteChain => "finite chain".to_owned(),
        }
    }

    pub(crate) fn has_lookahead(self) -> bool {
        self.is_lr() || matches!(self, Self::Strong | Self::Full)
    }

    pub(crate) fn is_lr(self) -> bool {
        matches!(self, Self::Lr | Self::Plr)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Strong => "strong",
            Self::Full => "full",
            Self::Lr => "lr",
            Self::Plr => "plr",
            Self::Specificity => "specificity",
            Self::FiniteChain => "finite-chain",
        })
    }
}

/// A way to parse.
///
/// ```
/// use macrogram::{Engine, Grammar, Options};
///
/// let grammar: Grammar = "S -> 'a' S | %empty".parse()?;
/// let parser = grammar.parser_with(&Options::new().engine(Engine::Auto))?;
/// assert_eq!(parser.engine(), Engine::Ll);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The fastest engine that is exact for the grammar.
    #[default]
    Auto,
    /// One pass in linear time, for every grammar that is full LL(k).
    Ll,
    /// One pass in linear time, for every grammar that is LR(k) or PLR(k). It alone follows precedence.
    Lr,
    /// Any grammar, in at most cubic time where arguments do not grow.
    General,
    /// Linear time, for a metafront language, which has no other engine.
    Specificity,
    /// For a two-level grammar. The other engines run on its instances, if those are finitely many.
    Unification,
}

/// A way to find lookaheads and verdicts. The answers are the same.
///
/// ```
/// use macrogram::{Grammar, Method, Options};
///
/// let grammar: Grammar = "S -> P('a') ; P(x) -> x 'b' | x 'c'".parse()?;
/// assert_eq!(grammar.check_with(&Options::new().method(Method::Paper))?.k(), 2);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Solves only the instances and lookaheads that matter.
    #[default]
    Fast,
    /// That of Heydthausen and Mehlhorn (§IV): an emptiness test for each rule and each word. It
    /// is far slower, and only knows [`Class::Strong`].
    Paper,
}

#[derive(Clone)]
struct Progress(Arc<dyn Fn(u64, u64) + Send + Sync>);

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// Settings for checking a grammar and for building a parser.
///
/// ```
/// use std::time::Duration;
/// use macrogram::{Grammar, Options};
///
/// let grammar: Grammar = "S -> P('a' 'a') ; P(x) -> x 'b' | x 'c'".parse()?;
/// let options = Options::new().max_k(8).timeout(Duration::from_secs(60));
/// assert_eq!(grammar.check_with(&options)?.k(), 3);
/// # Ok::<(), macrogram::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) class: Option<Class>,
    pub(crate) engine: Engine,
    pub(crate) allowance: Allowance,
    pub(crate) method: Method,
    progress: Option<Progress>,
    least_k: usize,
    max_k: usize,
}

impl Default for Options {
    fn default() -> Self {
        let (class, engine, allowance, method, progress) = Default::default();
        Self { class, engine, allowance, method, progress, least_k: 1, max_k: 4 }
    }
}

impl Options {
    /// The defaults: the least k up to 4, the strong class, any engine, 2 GiB and no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks about exactly `k` tokens of lookahead. Replaces [`max_k`](Self::max_k).
    ///
    /// # Panics
    /// If `k` is 0.
    pub fn k(self, k: usize) -> Self {
        Self { least_k: k, ..self.max_k(k) }
    }

    /// Looks for the least k from 1 to `max_k`. Replaces [`k`](Self::k).
    ///
    /// # Panics
    /// If `max_k` is 0.
    pub fn max_k(self, max_k: usize) -> Self {
        assert!(max_k > 0, "the lookahead is at least one token");
        Self { least_k: 1, max_k, ..self }
    }

    /// The class to check, in place of the strong one or that of the grammar's own formalism. It has no
    /// bearing on parsers.
    pub fn class(self, class: Class) -> Self {
        Self { class: Some(class), ..self }
    }

    /// The method to check with.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Has [`Method::Paper`] call `report` after each job, from any thread, with the number of
    /// jobs that are done and of all jobs for the k at hand.
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Progress(Arc::new(report))), ..self }
    }

    /// The engine to parse with.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The memory that each check, each building of a parser and each parse may use.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.allowance.memory = bytes;
        self
    }

    /// The time that each check, each building of a parser and each parse may take.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.allowance.time = Some(timeout);
        self
    }

    /// The least and the greatest k to try.
    pub(crate) fn k_range(&self) -> Result<(usize, usize), Limit> {
        if self.max_k > MAX_K { Err(Limit::Lookahead) } else { Ok((self.least_k, self.max_k)) }
    }

    pub(crate) fn report_progress(&self, done: u64, total: u64) {
        self.progress.iter().for_each(|Progress(report)| report(done, total));
    }

    /// Starts the clock.
    pub(crate) fn meter(&self) -> Meter {
        Meter::new(self.allowance)
    }
}
