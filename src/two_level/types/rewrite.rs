//! The equations of level 1, as rules that rewrite from left to right and from the inside out.

use super::{Head, Type, Types, Unifier};
use crate::Error;
use crate::limits::{Limit, Meter};
use crate::source::{Source, Span};

const MAX_REWRITES: usize = 100_000;

enum Task {
    Normalize(Type),
    /// Its parts are normal.
    Rewrite(Type),
    /// The last result is its normal form.
    Remember(Type),
}

impl Types {
    /// Returns why the two sides are no such rule, if they are not.
    pub(in crate::two_level) fn add_equation(
        &mut self,
        sides: Type,
        span: Span,
    ) -> Option<&'static str> {
        let is_variable = |id: &Type| matches!(self.head(*id), Head::Variable { .. });
        let (left, right) = (self.parts(sides)[0], self.result(sides));
        if is_variable(&left) {
            return Some(
                "the left side of this equation is a variable, so it would rewrite every sort without end",
            );
        }
        if self.subterms(right).difference(&self.subterms(left)).any(is_variable) {
            return Some("the right side of this equation has a variable that the left side lacks");
        }
        self.equations.push((sides, span));
        None
    }

    /// An equation that may apply to an instance of a normal signature.
    pub(in crate::two_level) fn pending_equation(&self, signature: Type) -> Option<Span> {
        let open = Vec::from_iter(
            self.subterms(signature)
                .into_iter()
                .filter(|&part| matches!(self.head(part), Head::Constructor(_))),
        );
        let applies = |sides| open.iter().any(|&part| self.overlap(part, self.parts(sides)[0]));
        self.equations.iter().find(|&&(sides, _)| applies(sides)).map(|&(_, span)| span)
    }

    /// The normal form of a tuple.
    pub(in crate::two_level) fn normalize(
        &mut self,
        tuple: Type,
        source: &Source,
        meter: &mut Meter,
    ) -> Result<Type, Error> {
        if self.equations.is_empty() {
            return Ok(tuple);
        }
        let (mut tasks, mut done, mut rewrites) = (vec![Task::Normalize(tuple)], Vec::new(), 0);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Normalize(id) if self.normal_forms.contains_key(&id) => {
                    done.push(self.normal_forms[&id])
                }
                Task::Normalize(id) => {
                    tasks.extend([Task::Remember(id), Task::Rewrite(id)]);
                    tasks.extend(self.parts(id).iter().rev().map(|&part| Task::Normalize(part)));
                }
                Task::Rewrite(id) => {
                    let parts = done.split_off(done.len() - self.parts(id).len());
                    let id = self.make(self.head(id), &parts, meter)?;
                    meter.work(self.equations.len())?;
                    let matching = |&(sides, span): &(Type, Span)| {
                        Some((
                            Unifier::matching(self, self.parts(sides)[0], id)?,
                            self.result(sides),
                            span,
                        ))
                    };
                    let Some((mut found, right, span)) = self.equations.iter().find_map(matching)
                    else {
                        self.normal_forms.insert(id, id);
                        done.push(id);
                        continue;
                    };
                    rewrites += 1;
                    if rewrites > MAX_REWRITES {
                        return Err(Error::limit_at(Limit::Rewrites, source.location(span)));
                    }
                    tasks.push(Task::Normalize(found.build(self, (right, 1), meter)?));
                }
                Task::Remember(id) => {
                    meter.keep(4 * size_of::<Type>())?;
                    self.normal_forms.insert(id, done[done.len() - 1]);
                }
            }
        }
        Ok(Unifier::default().build(self, (done[0], 0), meter)?)
    }
}
