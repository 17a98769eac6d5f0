//! The parser: one entry point to the engines.

mod general;
mod ll;
mod lr;
mod parser;
mod pool;
mod rejection;
mod select;
mod sieve;
mod sink;
mod stats;
mod trace;

pub(crate) use general::General;
use lr::ShiftReduce;
pub use parser::Parser;
pub use rejection::Rejection;
pub(crate) use sieve::Sieve;
pub(crate) use sink::{Detail, Patience, Sink, Step};
pub use stats::Stats;
pub use trace::{Mode, Move};

enum Backend {
    Ll(Box<ll::Ll>),
    Lr(Box<ShiftReduce>),
    General(general::General),
    Own(crate::formalism::OwnEngine),
}
