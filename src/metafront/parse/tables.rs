//! The rounds of a language, with all their choices made in advance (§2.2.3).

use std::sync::Arc;

use hashbrown::HashMap;
use index_vec::IndexVec;

use super::scan::{Automata, Automaton};
use crate::grammar::{MacroId, RuleId, Token, ids};
use crate::lex::Product;
use crate::limits::{Limit, Meter};
use crate::metafront::heads::{END, HeadSet, union};
use crate::metafront::language::{Entity, Language};
use crate::metafront::rounds::{Round, RoundId, Rounds};
use crate::metafront::terminals::Terminals;
use crate::{Error, Grammar};

ids! {
    pub(super) struct MoveId;
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// Takes the token that was found.
    Read(RoundId),
    /// Takes nothing: for a trap, or for a terminal that is empty here.
    Pass {
        is_terminal: bool,
        next: RoundId,
    },
    /// If the same token wins in the callee, `then` is the move there. Nothing is left to read after
    /// one that `is_last`.
    Call {
        callee: RoundId,
        then: Option<MoveId>,
        next: RoundId,
        is_last: bool,
    },
    /// Runs an attractor.
    Try {
        callee: RoundId,
        tokens: u8,
        next: RoundId,
        otherwise: MoveId,
    },
    /// All attractors have failed.
    Fall(RoundId),
    /// A gap stands for the whole nonterminal.
    Fill,
    End(RuleId),
    /// The nonterminal of an attractor has ended.
    Succeed,
    /// The start has ended.
    Accept,
    Stuck,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    /// What is skipped first. In the first round of a nonterminal, it matches nothing.
    pub(super) omit: Automaton,
    /// It tells which of the members is found.
    pub(super) terminals: Automaton,
    /// That for the first member.
    pub(super) moves: MoveId,
    /// One of the productions that get here.
    pub(super) rule: RuleId,
    /// That production ends here, and no other goes on.
    pub(super) is_last: bool,
}

pub(crate) struct Tables {
    pub(in crate::metafront) grammar: Grammar,
    pub(in crate::metafront) language: Arc<Language>,
    pub(in crate::metafront) terminals: Terminals,
    /// By their number in the language.
    pub(in crate::metafront) omits: Vec<Product>,
    pub(super) automata: Automata,
    /// For each automaton, the tokens that its labels stand for, from 1 on.
    pub(super) labels: Vec<Vec<Token>>,
    /// What messages call a canonical terminal. One that stands only in traps is never expected.
    pub(super) written: HashMap<Token, Token>,
    /// The automaton for all terminals.
    pub(super) any_terminal: Automaton,
    pub(super) rows: IndexVec<RoundId, Row>,
    /// What a round has a move for, ascending: [`END`], the visible terminals, and nonterminals.
    pub(super) members: IndexVec<RoundId, HeadSet>,
    pub(super) moves: IndexVec<MoveId, Move>,
    /// For each nonterminal, the round that calls it as the start.
    pub(super) entries: IndexVec<MacroId, RoundId>,
    /// The round after the nonterminal of an attractor.
    pub(super) success: RoundId,
}

struct Compiler<'a> {
    language: &'a Language,
    terminals: &'a Terminals,
    automata: Automata,
    labels: Vec<Vec<Token>>,
    known: HashMap<Vec<Token>, Automaton>,
    rows: IndexVec<RoundId, Row>,
    members: IndexVec<RoundId, HeadSet>,
    moves: IndexVec<MoveId, Move>,
    meter: Meter,
}

impl Tables {
    pub(in crate::metafront) fn new(
        grammar: &Grammar,
        language: &Arc<Language>,
        meter: &Meter,
    ) -> Result<Self, Error> {
        let mut meter = meter.fork();
        let (heads, rounds) = crate::metafront::analyze(grammar, language, &mut meter)?;
        let terminals = heads.terminals;
        let omits: Vec<_> = language
            .omits
            .iter()
            .map(|omit| Product::new(&[omit], &mut meter))
            .collect::<Result<_, _>>()?;
        let mut automata = Automata::new(omits.iter().chain([&terminals.product]));
        let skips: Vec<_> = omits
            .iter()
            .map(|omit| automata.add(omit, <[usize]>::len, &mut meter))
            .collect::<Result<_, _>>()?;
        let (labels, (known, rows, members, moves)) =
            (vec![Vec::new(); omits.len()], Default::default());
        let mut compiler = Compiler {
            language,
            terminals: &terminals,
            automata,
            labels,
            known,
            rows,
            members,
            moves,
            meter,
        };
        let (nothing, any_terminal) =
            (compiler.automaton(Vec::new())?, compiler.automaton(terminals.used.clone())?);
        for round in &rounds {
            compiler.row(
                round,
                if round.depth == 0 { nothing } else { skips[language.omit_of[round.owner]] },
            )?;
        }
        rounds.indices().for_each(|id| compiler.choose(&rounds, id));
        let success = compiler.only(Move::Succeed, nothing, nothing);
        let entries = language.omit_of.iter_enumerated().map(|(id, &omit)| {
            let next = compiler.only(Move::Accept, skips[omit], nothing);
            compiler.only(
                Move::Call { callee: RoundId::new(id.index()), then: None, next, is_last: false },
                skips[omit],
                nothing,
            )
        });
        let entries = entries.collect();
        let Compiler { automata, labels, rows, members, moves, .. } = compiler;
        let read = grammar.tokens_of(&Vec::from_iter(grammar.macros().indices()));
        let written =
            read.into_iter().rev().map(|token| (terminals.canonical(token), token)).collect();
        let (grammar, language) = (grammar.clone(), Arc::clone(language));
        Ok(Self {
            grammar,
            language,
            terminals,
            omits,
            automata,
            labels,
            written,
            any_terminal,
            rows,
            members,
            moves,
            entries,
            success,
        })
    }
}

impl Compiler<'_> {
    /// Of the terminals with the longest match, the most specific wins.
    fn automaton(&mut self, visible: Vec<Token>) -> Result<Automaton, Limit> {
        if let Some(&known) = self.known.get(&visible) {
            return Ok(known);
        }
        let languages =
            Vec::from_iter(visible.iter().map(|&token| &self.language.terminals[token]));
        let product = Product::new(&languages, &mut self.meter.fork())?;
        let winner = |parts: &[usize]| {
            parts
                .iter()
                .max_by_key(|&&part| self.terminals.specificity(visible[part]))
                .map_or(0, |part| part + 1)
        };
        let automaton = self.automata.add(&product, winner, &mut self.meter)?;
        self.labels.push(visible.clone());
        self.known.insert(visible, automaton);
        Ok(automaton)
    }

    fn row(&mut self, round: &Round, omit: Automaton) -> Result<(), Limit> {
        let own = Vec::from_iter(
            [END].into_iter().chain((round.depth == 0).then_some(Entity::Nonterminal(round.owner))),
        );
        let members =
            union(round.candidates.iter().map(|candidate| &candidate.heads).chain([&own]));
        self.meter.keep(members.len() * (2 + round.attractors(END).count()) * size_of::<Move>())?;
        self.meter.work(members.len() * round.candidates.len())?;
        let (terminals, moves) = (self.automaton(round.visible())?, self.moves.next_idx());
        let (rule, is_last) = (
            *round.ends.first().unwrap_or(&round.rule),
            round.candidates.is_empty() && !round.ends.is_empty(),
        );
        self.rows.push(Row { omit, terminals, moves, rule, is_last });
        self.moves.extend(members.iter().map(|_| Move::Stuck));
        self.members.push(members);
        Ok(())
    }

    /// Steps 3 to 7 of Algorithm 1, for each outcome of the scan.
    fn choose(&mut self, rounds: &Rounds, id: RoundId) {
        let round = &rounds[id];
        for (at, member) in self.members[id].clone().into_iter().enumerate() {
            self.moves[self.rows[id].moves + at] = match round.winner(member) {
                _ if member == END && !round.ends.is_empty() => Move::End(round.ends[0]),
                _ if member == Entity::Nonterminal(round.owner) && round.depth == 0 => Move::Fill,
                None => Move::Stuck,
                Some(winner) => match (winner.head, winner.next) {
                    (head @ Entity::Terminal(_), next) if head == member => Move::Read(next),
                    (Entity::Terminal(_), next) => Move::Pass { is_terminal: true, next },
                    (Entity::Nonterminal(callee), next) => {
                        let callee = RoundId::new(callee.index());
                        let then = self.members[callee]
                            .binary_search(&member)
                            .ok()
                            .filter(|_| member != END)
                            .map(|at| self.rows[callee].moves + at);
                        Move::Call { callee, then, next, is_last: self.rows[next].is_last }
                    }
                    (Entity::Attractor(..), ..) => self.attempts(round, member),
                    (Entity::Trap(_), next) => Move::Pass { is_terminal: false, next },
                },
            };
        }
    }

    fn attempts(&mut self, round: &Round, member: Entity) -> Move {
        let last = Move::Fall(round.fallback.expect("a round with attractors has one"));
        Vec::from_iter(round.attractors(member)).into_iter().rfold(last, |otherwise, one| {
            let Entity::Attractor(callee, tokens) = one.head else {
                unreachable!("these are attractors")
            };
            Move::Try {
                callee: RoundId::new(callee.index()),
                tokens: tokens as u8,
                next: one.next,
                otherwise: self.moves.push(otherwise),
            }
        })
    }

    /// A round with one move, whatever the input.
    fn only(&mut self, only: Move, omit: Automaton, nothing: Automaton) -> RoundId {
        self.members.push(vec![END]);
        self.rows.push(Row {
            omit,
            terminals: nothing,
            moves: self.moves.push(only),
            rule: RuleId::new(0),
            is_last: false,
        })
    }
}
