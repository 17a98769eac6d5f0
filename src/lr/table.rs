//! The action of each state on each lookahead, and where there is more than one.

use std::collections::VecDeque;

use hashbrown::HashSet;
use index_vec::{IndexVec, index_vec};

use super::Word;
use super::automaton::{Automaton, State};
use super::cores::{CoreId, Cores, Entry, Label, ReductionId};
use super::items::Items;
use super::lookahead::{Lookaheads, Starts};
use super::split::Question;
use crate::grammar::{Ruling, Token};
use crate::limits::{Limit, Meter};
use crate::solve::Set;
use crate::transform::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Action {
    Reject,
    Shift(State),
    Reduce(ReductionId),
    /// The token after this one decides, in the row with this number.
    Peek(u32),
    Accept,
}

/// Actions that a lookahead does not tell apart.
pub(crate) struct Clash {
    pub(crate) state: State,
    pub(crate) word: Word,
    /// One for each action. A shift is last.
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Table {
    /// The row of each state, and then those for [`Action::Peek`].
    pub(crate) actions: Vec<Action>,
    /// A row has a column for each token, and one for a character that starts none.
    pub(crate) width: usize,
    /// For each state that precedence leaves within reach, the one before it on a shortest way.
    /// For that of a root, itself.
    pub(super) parents: IndexVec<State, Option<State>>,
    pub(crate) clashes: Vec<Clash>,
    /// Where a lookahead that only some ways to a state have would matter.
    pub(super) doubts: Vec<Question>,
    meter: Meter,
}

/// An entry that is complete, or has a token after its dot.
#[derive(Clone, Copy)]
struct Candidate {
    entry: Entry,
    action: Action,
    lookaheads: Set,
}

pub(super) struct Tabulation<'a> {
    pub(super) items: &'a Items,
    pub(super) cores: &'a Cores,
    pub(super) automaton: &'a Automaton,
    pub(super) starts: &'a mut Starts,
    /// The words after which a core may look at one more token.
    pub(super) deeper: &'a HashSet<(CoreId, Word)>,
}

impl Table {
    pub(crate) fn states(&self) -> usize {
        self.parents.iter().flatten().count()
    }

    pub(crate) fn rows(&self) -> usize {
        self.actions.len() / self.width
    }

    #[inline]
    pub(crate) fn action(&self, row: usize, token: Token) -> Action {
        self.actions[row * self.width + token.index()]
    }

    pub(crate) fn row(&self, number: usize) -> &[Action] {
        &self.actions[number * self.width..][..self.width]
    }

    fn add_rows(&mut self, count: usize) -> Result<usize, Limit> {
        let first = self.rows();
        self.meter.grow(&mut self.actions, count * self.width)?;
        self.actions.resize((first + count) * self.width, Action::Reject);
        Ok(first)
    }
}

impl Tabulation<'_> {
    pub(super) fn run(&mut self, meter: &Meter) -> Result<Table, Limit> {
        let lookaheads = Lookaheads::new(self.items, self.cores, self.automaton, self.starts)?;
        let (width, parents) =
            (self.items.plain.token_count() + 1, index_vec![None; self.automaton.len()]);
        let (actions, clashes, doubts) = Default::default();
        let mut table = Table { actions, width, parents, clashes, doubts, meter: meter.fork() };
        table.add_rows(self.automaton.len())?;
        let mut queue = VecDeque::from_iter((0..self.items.roots.len()).map(State::new));
        queue.iter().for_each(|&root| table.parents[root] = Some(root));
        while let Some(state) = queue.pop_front() {
            let mut rows = vec![(state.index(), Word::new(), self.candidates(state, &lookaheads)?)];
            let mut overruled = Vec::new();
            while let Some((row, stem, candidates)) = rows.pop() {
                let mut fits = Vec::new();
                for candidate in candidates {
                    fits.extend(
                        self.starts
                            .after(candidate.lookaheads, &stem)
                            .map(|token| (token, candidate)),
                    );
                }
                table.meter.work(fits.len())?;
                fits.sort_by_key(|&(token, _)| token);
                for group in fits.chunk_by(|a, b| a.0 == b.0) {
                    let (token, Candidate { action, .. }) = group[0];
                    table.actions[row * table.width + token.index()] =
                        if group.iter().all(|(_, one)| one.action == action) {
                            action
                        } else {
                            let word = stem.iter().copied().chain([token]).collect();
                            let mut rivals = Vec::from_iter(group.iter().map(|&(_, one)| one));
                            if stem.is_empty()
                                && self.rule_on(state, token, &mut rivals, &mut table.doubts)
                            {
                                overruled.push(Label::Token(token));
                            }
                            self.choose(state, word, rivals, &mut rows, &mut table)?
                        };
                }
            }
            let node = &self.automaton[state];
            for (edge, &target) in self.cores.all[node.core].edges.iter().zip(&node.targets) {
                if table.parents[target].is_none()
                    && edge.label != Label::Token(Token::END)
                    && !overruled.contains(&edge.label)
                {
                    table.parents[target] = Some(state);
                    queue.push_back(target);
                }
            }
        }
        Ok(table)
    }

    /// The reductions come first.
    fn candidates(
        &mut self,
        state: State,
        lookaheads: &Lookaheads,
    ) -> Result<Vec<Candidate>, Limit> {
        let node = &self.automaton[state];
        let core = &self.cores.all[node.core];
        let reductions = core
            .entries
            .iter()
            .zip(&core.reductions)
            .map(|(&entry, &id)| (entry, Action::Reduce(id)));
        let shifts = core.edges.iter().zip(&node.targets).map_while(|(edge, &target)| {
            let Label::Token(token) = edge.label else { return None };
            let action = if token == Token::END { Action::Accept } else { Action::Shift(target) };
            Some(core.waiting(Symbol::Token(token)).iter().map(move |&entry| (entry, action)))
        });
        let candidate = |(entry, action)| {
            Ok(Candidate { entry, action, lookaheads: lookaheads.of(state, entry, self.starts)? })
        };
        reductions.chain(shifts.flatten()).map(candidate).collect()
    }

    /// Drops the `rivals` on `token` that lose by precedence. True if the shift is among those.
    fn rule_on(
        &self,
        state: State,
        token: Token,
        rivals: &mut Vec<Candidate>,
        doubts: &mut Vec<Question>,
    ) -> bool {
        if rivals.iter().all(|rival| rival.entry.next.is_none()) {
            return false;
        }
        let (precedence, mut worst) = (&self.items.cfg.grammar.lexicon().precedence, Ruling::Shift);
        rivals.retain(|&Candidate { entry, .. }| {
            let operator =
                entry.next.is_none().then(|| self.items.production(entry.item).operator());
            let ruling = operator.flatten().and_then(|operator| precedence.ruling(operator, token));
            if let Some(ruling @ (Ruling::Reduce | Ruling::Reject)) = ruling {
                doubts.push((self.automaton[state].core, entry, [token][..].into()));
                worst = if worst == Ruling::Reject { worst } else { ruling };
            }
            ruling != Some(Ruling::Shift)
        });
        rivals.retain(|rival| {
            worst == Ruling::Shift || worst == Ruling::Reduce && rival.entry.next.is_none()
        });
        worst != Ruling::Shift
    }

    /// The action among `rivals` on `word`. One that looks further adds to the `rows` to fill.
    fn choose(
        &self,
        state: State,
        word: Word,
        rivals: Vec<Candidate>,
        rows: &mut Vec<(usize, Word, Vec<Candidate>)>,
        table: &mut Table,
    ) -> Result<Action, Limit> {
        let (mut seen, key) = (HashSet::new(), (self.automaton[state].core, word));
        let distinct = Vec::from_iter(rivals.iter().filter(|rival| seen.insert(rival.action)));
        if distinct.len() < 2 {
            return Ok(distinct.first().map_or(Action::Reject, |only| only.action));
        }
        if self.deeper.contains(&key) {
            let row = table.add_rows(1)?;
            rows.push((row, key.1, rivals));
            return Ok(Action::Peek(row as u32));
        }
        table.meter.keep(size_of::<Clash>() + 2 * rivals.len() * size_of::<Question>())?;
        table.doubts.extend(rivals.iter().map(|rival| (key.0, rival.entry, key.1.clone())));
        let entries = distinct.iter().map(|rival| rival.entry).collect();
        table.clashes.push(Clash { state, word: key.1, entries });
        Ok(Action::Reject)
    }
}
