//! All that the machine does for one token, as one entry of a table.
//!
//! Where the code uses no frame, it is a plain pushdown automaton. A leap is found by running the
//! code ahead for one address and one token, the first time that they meet. A row also stands for
//! the last few ways back, which so reach the stack only where the input nests. Most leaps then only
//! go to another row, and take one load.

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::code::{Op, Pc};
use super::compile::Compiler;
use crate::engine::{Detail, Step};
use crate::grammar::Token;
use crate::limits::Limit;
use crate::solve::{Set, Solver};

/// Past this many leaps, the remaining code is run an instruction at a time.
const MAX_LEAPS: usize = 1 << 21;
/// A leap covers at most so many instructions.
const MAX_OPS: usize = 64;

/// So many ways back can be part of a row.
const MAX_HELD: usize = 4;

type Pushes = Vec<Pc>;

/// Where the leaps from one address start. 0 is no row.
pub(super) type Row = u32;

#[derive(Clone, Copy)]
pub(super) struct Leap {
    pub(super) to: Row,
    /// [`Leap::PLAIN`], [`Leap::UNKNOWN`], or where its effect is.
    pub(super) effect: u32,
}

impl Leap {
    /// It reads the token and goes `to` a row.
    pub(super) const PLAIN: u32 = u32::MAX;
    pub(super) const UNKNOWN: u32 = u32::MAX - 1;
    const BLANK: Self = Self { to: 0, effect: Self::UNKNOWN };
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Landing {
    /// In the leap's row.
    Row,
    Return,
    /// At an instruction that a leap cannot cover.
    At(Pc),
}

pub(super) struct Effect {
    pub(super) pushes: Pushes,
    pub(super) reports: Vec<Step>,
    pub(super) reads: bool,
    /// What it passed over by default, unless it reads.
    pub(super) others: Set,
    pub(super) landing: Landing,
}

pub(super) struct Leaps {
    /// A row has a leap for each token.
    pub(super) table: Vec<Leap>,
    pub(super) effects: Vec<Effect>,
    /// The address of each row, and the ways back that it holds.
    origins: Vec<(Pc, Pushes)>,
    holding: HashMap<(Pc, Pushes), Row>,
    /// The rows that hold none.
    rows: IndexVec<Pc, Row>,
    width: usize,
}

impl Leaps {
    pub(super) fn new(width: usize) -> Self {
        let (effects, origins, holding, rows) = Default::default();
        Self { table: vec![Leap::BLANK], effects, origins, holding, rows, width }
    }

    #[inline]
    pub(super) fn row(&self, pc: Pc) -> Row {
        self.rows.get(pc).copied().unwrap_or(0)
    }
}

impl Compiler {
    /// The row of `pc`, unless there is no room for it.
    #[inline]
    pub(super) fn row(&mut self, pc: Pc) -> Result<Option<Row>, Limit> {
        match self.leaps.row(pc) {
            0 => self.add_row(pc, &[]),
            row => Ok(Some(row)),
        }
    }

    fn add_row(&mut self, pc: Pc, held: &[Pc]) -> Result<Option<Row>, Limit> {
        let (Leaps { table, origins, holding, rows, width, .. }, origin) =
            (&mut self.leaps, (pc, Pushes::from(held)));
        if table.len() >= MAX_LEAPS || holding.contains_key(&origin) {
            return Ok(holding.get(&origin).copied());
        }
        self.terms.solver.meter.keep(*width * size_of::<Leap>() + 4 * size_of_val(&origin))?;
        let row = table.len() as Row;
        table.resize(table.len() + *width, Leap::BLANK);
        rows.resize(self.code.ops.len(), 0);
        rows[pc] = if held.is_empty() { row } else { rows[pc] };
        origins.push(origin.clone());
        holding.insert(origin, row);
        Ok(Some(row))
    }

    #[cold]
    pub(super) fn find_leap(&mut self, row: Row, token: Token) -> Result<(), Limit> {
        let (pc, pushes) = self.leaps.origins[(row as usize - 1) / self.leaps.width].clone();
        let mut effect = Effect {
            pushes,
            reports: Vec::new(),
            reads: false,
            others: Set::FAIL,
            landing: Landing::Row,
        };
        let (pc, mut to) = (self.run_ahead(pc, token, &mut effect)?, None);
        if effect.landing == Landing::Row {
            let pushed = effect.pushes.len().saturating_sub(MAX_HELD);
            to = self.add_row(pc, &effect.pushes[pushed..])?;
            match to {
                Some(_) => effect.pushes.truncate(pushed),
                None => effect.landing = Landing::At(pc),
            }
        }
        effect.pushes.iter().try_for_each(|&back| self.row(back).map(drop))?;
        let mut leap = Leap { to: to.unwrap_or(0), effect: Leap::PLAIN };
        if !(effect.reads
            && effect.landing == Landing::Row
            && effect.pushes.is_empty()
            && effect.reports.is_empty())
        {
            self.meter().keep(4 * size_of::<Effect>())?;
            leap.effect = self.leaps.effects.len() as u32;
            self.leaps.effects.push(Effect {
                others: if effect.reads { Set::FAIL } else { effect.others },
                ..effect
            });
        }
        self.leaps.table[row as usize + token.index()] = leap;
        Ok(())
    }

    /// Notes in `effect` what the code at `pc` does with `token` next, and returns where it stops.
    fn run_ahead(&mut self, mut pc: Pc, token: Token, effect: &mut Effect) -> Result<Pc, Limit> {
        for _ in 0..MAX_OPS {
            while let Op::Compile(stub) = self.code.ops[pc] {
                self.compile(stub, pc)?;
            }
            pc = match self.code.ops[pc] {
                // These need the token after the one that was read.
                Op::Read(_) | Op::Choose { ahead: 0, .. } | Op::Report(Step::Enter(_))
                    if effect.reads =>
                {
                    break;
                }
                Op::Read(wanted) if wanted == token && token != Token::END => {
                    effect.reads = true;
                    effect.reports.extend((self.detail != Detail::None).then_some(Step::Read));
                    pc + 1
                }
                Op::Choose { row, ahead: 0 } => self.code.targets[row as usize + token.index()],
                Op::Default { rule, others } => {
                    let Solver { domain, meter, .. } = &mut self.terms.solver;
                    effect.others = domain.union([effect.others, others], meter)?;
                    rule
                }
                Op::Call { entry, args, back } if args.is_empty() => {
                    effect.pushes.extend(back);
                    entry
                }
                Op::Report(step) => {
                    effect.reports.push(step);
                    pc + 1
                }
                Op::Return if effect.pushes.is_empty() => {
                    effect.landing = Landing::Return;
                    break;
                }
                Op::Return => effect.pushes.remove(effect.pushes.len() - 1),
                _ => {
                    effect.landing = Landing::At(pc);
                    break;
                }
            };
        }
        Ok(pc)
    }
}
