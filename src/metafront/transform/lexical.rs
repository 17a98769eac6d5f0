//! Lexical transformers (§3.1) at work: from the text of one token to that of another.

use std::ops::Range;
use std::rc::Rc;

use crate::lex::Product;
use crate::limits::{Limit, Meter};

pub(super) enum Output {
    Text(String),
    /// What the part at this position read, or its transformer made of that.
    Part(usize),
    /// What the tail made of the rest.
    Tail,
}

pub(super) struct Part {
    pub(super) words: Product,
    /// One that does not lead back to this rule.
    pub(super) transformer: Option<usize>,
}

pub(super) struct Rule {
    pub(super) owner: usize,
    pub(super) parts: Vec<Part>,
    /// The transformer of the same group that reads the rest. Without one, nothing may be left.
    pub(super) tail: Option<usize>,
    pub(super) output: Vec<Output>,
    /// How many rules of its owner start with all words that it starts with.
    pub(super) specificity: usize,
}

/// Transformers that call each other are one group.
pub(super) struct Lexicals {
    pub(super) groups: Vec<Vec<Rule>>,
    /// By transformer.
    pub(super) group_of: Vec<usize>,
}

/// For each rule of a group, each part and each place in a text: the furthest place up to which the
/// part can read, such that the rest of the rule reads the rest of the text.
struct Reach {
    text: Range<usize>,
    ends: Vec<Vec<Vec<Option<u32>>>>,
}

impl Reach {
    /// One sweep from the end of the text, in which each state takes over what its successor reaches.
    fn new(
        rules: &[Rule],
        token: &[u8],
        text: Range<usize>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let table = |length: &dyn Fn(&Part) -> usize| -> Vec<Vec<_>> {
            rules
                .iter()
                .map(|rule| rule.parts.iter().map(|part| vec![None; length(part)]).collect())
                .collect()
        };
        let parts = rules.iter().flat_map(|rule| &rule.parts);
        let states: usize = parts.clone().map(|part| part.words.states.len()).sum();
        meter.borrow(parts.count() * text.len() * size_of::<Option<u32>>())?;
        let mut this = Self { ends: table(&|_| text.len() + 1), text: text.clone() };
        let (mut here, mut after) =
            (table(&|part| part.words.states.len()), table(&|part| part.words.states.len()));
        for at in (text.start..=text.end).rev() {
            // A part that reads nothing depends on others at the same place.
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                meter.work(states)?;
                for (number, rule) in rules.iter().enumerate() {
                    for (position, Part { words, .. }) in rule.parts.iter().enumerate().rev() {
                        let may_stop = this.reads_rest(rules, number, position + 1, at);
                        for (state, end) in here[number][position].iter_mut().enumerate() {
                            let next =
                                (at < text.end).then(|| words.next(state, token[at])).flatten();
                            let stop = (may_stop && !words.states[state].parts.is_empty())
                                .then_some(at as u32);
                            *end = next.and_then(|next| after[number][position][next]).or(stop);
                        }
                        let end = here[number][position][0];
                        has_changed |= std::mem::replace(
                            &mut this.ends[number][position][at - text.start],
                            end,
                        ) != end;
                    }
                }
            }
            std::mem::swap(&mut here, &mut after);
        }
        Ok(this)
    }

    fn end(&self, rule: usize, part: usize, at: usize) -> Option<usize> {
        self.ends[rule][part][at - self.text.start].map(|end| end as usize)
    }

    /// Whether a rule reads the text from `at` on, from this `part` on.
    fn reads_rest(&self, rules: &[Rule], rule: usize, part: usize, at: usize) -> bool {
        match rules[rule].tail {
            _ if part < rules[rule].parts.len() => self.end(rule, part, at).is_some(),
            Some(tail) => self.choice(rules, tail, at).is_some(),
            None => at == self.text.end,
        }
    }

    /// Of the rules that read the rest, the one whose first part is longest, and then most specific.
    fn choice(&self, rules: &[Rule], owner: usize, at: usize) -> Option<usize> {
        let viable = (0..rules.len())
            .rev()
            .filter(|&rule| rules[rule].owner == owner && self.end(rule, 0, at).is_some());
        viable.max_by_key(|&rule| (self.end(rule, 0, at), rules[rule].specificity))
    }
}

enum Job<'a> {
    Write(&'a [u8]),
    Start(usize, Range<usize>),
    Continue(usize, usize, Rc<Reach>),
}

impl Lexicals {
    /// The `token` must be of the transformer's source.
    pub(super) fn apply(
        &self,
        transformer: usize,
        token: &[u8],
        meter: &mut Meter,
    ) -> Result<Vec<u8>, Limit> {
        let (mut output, mut jobs) = (Vec::new(), vec![Job::Start(transformer, 0..token.len())]);
        while let Some(job) = jobs.pop() {
            match job {
                Job::Write(text) => {
                    meter.borrow(2 * (output.len() + text.len()) + size_of_val(&jobs[..]))?;
                    output.extend_from_slice(text);
                }
                Job::Start(owner, text) => {
                    let reach =
                        Reach::new(&self.groups[self.group_of[owner]], token, text.clone(), meter)?;
                    jobs.push(Job::Continue(owner, text.start, Rc::new(reach)));
                }
                Job::Continue(owner, at, reach) => {
                    let rules = &self.groups[self.group_of[owner]];
                    let number =
                        reach.choice(rules, owner, at).expect("the rules read all of their source");
                    let (rule, mut cuts) = (&rules[number], vec![at]);
                    (0..rule.parts.len())
                        .for_each(|part| cuts.extend(reach.end(number, part, cuts[part])));
                    jobs.extend(rule.output.iter().rev().map(|output| match *output {
                        Output::Text(ref text) => Job::Write(text.as_bytes()),
                        Output::Part(part) => {
                            match (rule.parts[part].transformer, cuts[part]..cuts[part + 1]) {
                                (Some(inner), text) => Job::Start(inner, text),
                                (None, text) => Job::Write(&token[text]),
                            }
                        }
                        Output::Tail => Job::Continue(
                            rule.tail.unwrap_or(owner),
                            cuts[rule.parts.len()],
                            Rc::clone(&reach),
                        ),
                    }));
                }
            }
        }
        Ok(output)
    }
}
