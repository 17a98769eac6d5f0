//! Splits states only where merging them could change an action.
//!
//! A *question* asks whether the input can go on with some word from an entry of a core. Its answer
//! is yes in any context, or hangs on *facts*: that a kernel item has a rest of the word as its
//! lookahead. Those hang on facts of the cores before, and so on. A state is a core with a truth
//! value for each of its facts. That is the canonical LR(k) automaton without all that no question
//! needs, so each question has its canonical answer. The idea is that of IELR(1) (Denny and Malloy,
//! 2010); this version takes words of any length.

use bitvec::vec::BitVec;
use hashbrown::{HashMap, HashSet};
use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::Word;
use super::automaton::{Automaton, Node, State};
use super::cores::{CoreId, Cores, Entry, Slot};
use super::items::Items;
use super::lookahead::Starts;
use crate::grammar::{Token, ids};
use crate::limits::{Limit, Meter};
use crate::solve::Interner;
use crate::transform::Symbol;

pub(super) type Question = (CoreId, Entry, Word);

ids! {
    struct WordId;
}

/// Yes, or whether one of these facts of the core holds, by their positions.
type Answer = Option<SmallVec<[u32; 2]>>;

struct Facts<'a> {
    cores: &'a Cores,
    starts: &'a mut Starts,
    words: Interner<WordId, (), Token>,
    facts: IndexVec<CoreId, Vec<(Slot, WordId)>>,
    answers: HashMap<(CoreId, Slot, WordId), Answer>,
    /// The facts that the cores before were not yet asked about.
    pending: Vec<(CoreId, Slot, WordId)>,
    meter: Meter,
}

pub(super) fn split<'q>(
    items: &Items,
    cores: &Cores,
    starts: &mut Starts,
    questions: impl Iterator<Item = &'q Question>,
    meter: &Meter,
) -> Result<Automaton, Limit> {
    let (facts, words, (answers, pending)) =
        (index_vec![Vec::new(); cores.all.len()], Interner::new(), Default::default());
    let mut facts = Facts { cores, starts, words, facts, answers, pending, meter: meter.fork() };
    for (core, entry, word) in questions {
        let rest = facts.starts.rest(entry.item);
        if !facts.starts.covers(rest, word) {
            for length in Vec::from_iter(facts.starts.ends(rest, word)) {
                let word = facts.word(&word[length..])?;
                facts.ask(*core, entry.slot, word)?;
            }
        }
    }
    while let Some((core, slot, word)) = facts.pending.pop() {
        for &(from, edge) in &cores.all[core].before {
            facts.ask(from, cores.all[from].edges[edge].sources[slot.index()], word)?;
        }
    }
    facts.automaton(items.roots.len())
}

impl Facts<'_> {
    fn word(&mut self, word: &[Token]) -> Result<WordId, Limit> {
        Ok(self.words.intern((), word, &mut self.meter)?.0)
    }

    /// Finds out when the slot has the word as its lookahead.
    fn ask(&mut self, core: CoreId, slot: Slot, word: WordId) -> Result<(), Limit> {
        self.meter.work(1)?;
        if self.answers.contains_key(&(core, slot, word)) {
            return Ok(());
        }
        let answer = if self.cores.all[core].nonterminal(slot).is_none() {
            self.pending.push((core, slot, word));
            self.facts[core].push((slot, word));
            Some([self.facts[core].len() as u32 - 1][..].into())
        } else {
            self.trace(core, slot, word)?
        };
        self.answers.insert((core, slot, word), answer);
        self.meter.keep(3 * size_of::<((CoreId, Slot, WordId), Answer)>())
    }

    /// Follows the lookahead of a slot back to the kernel.
    fn trace(&mut self, id: CoreId, slot: Slot, word: WordId) -> Result<Answer, Limit> {
        let (core, word) = (&self.cores.all[id], Word::from_slice(self.words.get(word).1));
        let (mut seen, mut pending, mut kernel) = (HashSet::new(), vec![(slot, 0)], Vec::new());
        while let Some((slot, at)) = pending.pop() {
            let Some(callee) = core.nonterminal(slot) else {
                kernel.push((slot, at));
                continue;
            };
            for caller in core.waiting(Symbol::Nonterminal(callee)) {
                let rest = self.starts.rest(caller.item + 1);
                if self.starts.covers(rest, &word[at..]) {
                    return Ok(None);
                }
                let next =
                    self.starts.ends(rest, &word[at..]).map(|length| (caller.slot, at + length));
                pending.extend(next.filter(|&next| seen.insert(next)));
                self.meter.work(word.len())?;
            }
        }
        let mut facts = SmallVec::new();
        for (slot, at) in kernel {
            let word = self.word(&word[at..])?;
            self.ask(id, slot, word)?;
            facts.extend(self.answers[&(id, slot, word)].iter().flatten().copied());
        }
        Ok(Some(facts))
    }

    fn automaton(mut self, roots: usize) -> Result<Automaton, Limit> {
        let (mut states, mut count) = (Interner::<State, CoreId, usize>::new(), roots);
        let end = self.word(&[Token::END])?;
        for root in (0..roots).map(CoreId::new) {
            let truths: BitVec = self.facts[root].iter().map(|&(_, word)| word == end).collect();
            states.intern(root, truths.as_raw_slice(), &mut self.meter)?;
        }
        let (mut automaton, mut next) = (Automaton::new(), BitVec::<usize>::new());
        while automaton.len() < count {
            let (core, truths) = states.get(automaton.next_idx());
            let (truths, mut targets) = (BitVec::<usize>::from_slice(truths), Vec::new());
            for edge in &self.cores.all[core].edges {
                let holds = |&(slot, word): &(Slot, WordId)| {
                    let answer = &self.answers[&(core, edge.sources[slot.index()], word)];
                    answer.as_ref().is_none_or(|facts| facts.iter().any(|&at| truths[at as usize]))
                };
                next.clear();
                next.extend(self.facts[edge.to].iter().map(holds));
                next.set_uninitialized(false);
                self.meter.work(next.len())?;
                let (target, is_new) =
                    states.intern(edge.to, next.as_raw_slice(), &mut self.meter)?;
                count += usize::from(is_new);
                targets.push(target);
            }
            self.meter.keep(size_of::<Node>() + size_of_val(&targets[..]))?;
            automaton.push(Node { core, targets });
        }
        Ok(automaton)
    }
}
