//! The LR tables of a generated parser.

use hashbrown::HashMap;

use super::lines::{Lines, put};
use super::tokens::integer;
use crate::grammar::Kind;
use crate::limits::{Limit, Meter};
use crate::lr::{Action, Gotos, Lr};
use crate::transform::{Piece, ProductionId, Symbol};
use crate::wording::join;

/// With `derives`, also what tells the leftmost derivation from the reductions.
pub(super) fn write(
    lr: &Lr,
    derives: bool,
    out: &mut Lines,
    meter: &mut Meter,
) -> Result<(), Limit> {
    let (gotos, reductions) = (Gotos::new(lr, meter)?, &lr.cores.reductions);
    let code = |action: &Action| match *action {
        Action::Reject => 0,
        Action::Accept => 4,
        Action::Shift(state) => 4 * state.index() + 1,
        Action::Reduce(id) => 4 * id.index() + 2,
        Action::Peek(row) => 4 * row as usize + 3,
    };
    let (mut rows, mut actions, mut starts) = (HashMap::new(), Vec::new(), Vec::new());
    for row in (0..lr.table.rows()).map(|row| lr.table.row(row)) {
        starts.push(*rows.entry(row).or_insert_with(|| {
            actions.extend(row.iter().map(code));
            actions.len() - row.len()
        }));
    }
    put!(out, "const LOOKAHEAD: usize = {};", lr.k);
    put!(out, "type Number = {};", integer(4 * lr.table.rows().max(reductions.len()).max(2)));
    out.line("/// For each state, and each row that looks further, where its actions start.");
    out.list("const ROWS: &[u32]", starts);
    out.line("/// By token: four times a number, plus the kind of the action.");
    out.list("const ACTIONS: &[Number]", actions);
    out.line("/// The length of each reduction, and its column in `GOTOS`.");
    out.list(
        "const REDUCTIONS: &[(u32, u32)]",
        reductions.iter().map(|one| format!("({}, {})", one.length, one.goal.index())),
    );
    out.list("const GOTO_ROWS: &[u32]", &gotos.offsets);
    out.list("const GOTOS: &[Number]", gotos.targets.iter().map(|state| state.index()));
    if derives {
        put!(out, "const START: u32 = {};", lr.items.cfg.starts[0].index());
        out.line("/// The productions that each reduction can stand for, with their nonterminals.");
        let copies = reductions.iter().map(|one| {
            format!("&[{}]", join(one.productions.iter().map(|&id| production(lr, id)), ", "))
        });
        out.list("const PRODUCTIONS: &[&[(u32, &[Piece])]]", copies);
    }
    out.line("");
    Ok(())
}

/// Only where the machine has a choice does it ask for a rule.
fn production(lr: &Lr, id: ProductionId) -> String {
    let (grammar, production) = (&lr.items.cfg.grammar, &lr.items.cfg.productions[id]);
    let mut symbols = production.symbols.iter();
    let pieces = production.shape.iter().filter_map(|piece| match *piece {
        Piece::Enter(rule) => {
            let owner = &grammar.macros()[grammar.rules()[rule].owner];
            (owner.rules.len() > 1 && owner.kind != Kind::Class)
                .then(|| format!("Rule({})", grammar.position(rule)))
        }
        Piece::Symbol => match symbols.next()? {
            Symbol::Nonterminal(callee) => Some(format!("Call({})", callee.index())),
            Symbol::Token(_) => None,
        },
        Piece::Leave(_) => None,
    });
    format!("({}, &[{}])", production.owner.index(), join(pieces, ", "))
}
