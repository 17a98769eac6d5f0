//! The parser: one entry point to the engines.

mod general;
mod ll;
mod lr;
mod parser;
mod pool;
mod rejection;
mod select;
mod sink;
mod stats;
mod trace;

pub(crate) use lr::ShiftReduce;
pub use parser::Parser;
pub use rejection::Rejection;
pub(crate) use sink::{Detail, Sink, Step};
pub use stats::Stats;
pub use trace::{Mode, Move};

enum Backend {
    Ll(Box<ll::Ll>),
    Lr(Box<ShiftReduce>),
    General(general::General),
}
