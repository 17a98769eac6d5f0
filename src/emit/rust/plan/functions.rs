//! The signature of the function for an action. It is generic in the parameters of its macro.

use super::expr::{Head, Holds, Slot, Typing};
use super::types::{Gives, words};
use super::typing::{Declared, counted};
use super::{Function, Planner, Stop};
use crate::grammar::{Recipe, RuleId};
use crate::solve::Set;

impl Planner<'_> {
    /// The position of the function for `rule`. The copies for a binding share it.
    pub(super) fn function(&mut self, rule: RuleId) -> Result<usize, Stop> {
        let written = self.grammar.rules()[rule];
        let key = (written.owner, written.span);
        if let Some(&known) = self.function_of.get(&key) {
            return Ok(known);
        }
        let function = self.generic(rule)?;
        self.functions.push(function);
        Ok(*self.function_of.entry(key).or_insert(self.functions.len() - 1))
    }

    /// Types the rule with a variable for each argument.
    fn generic(&mut self, rule: RuleId) -> Result<Function, Stop> {
        let (written, mut variables, mut args) =
            (self.grammar.rules()[rule], Vec::new(), Vec::new());
        let Some(Recipe::Action(code, items)) = written.recipe.map(|id| &self.actions.recipes[id])
        else {
            unreachable!("the rule has an action")
        };
        let params = self.params(written.owner);
        for (index, &(name, _)) in params.iter().enumerate() {
            variables.push(variable(name));
            let typing = Typing::Fixed(Gives::One(self.types.intern(variable(name))?));
            let slot = Slot { index, holds: Holds::Thunk(None), typing, acts: true };
            args.push(self.make(Head::Slot(slot), Set::EMPTY, &[])?);
        }
        let args = self.typed_args(written.owner, args)?;
        let (body, call) = (self.body(rule, &args)?, self.call(written.owner, &args)?);
        let (types, result) = (self.all_packed(&counted(&self.parts(body)))?, self.packed(call)?);
        let mut generics = Vec::new();
        for (variable, (_, declared)) in variables.into_iter().zip(params) {
            let has = |&of| {
                words(self.types.text(of)).any(|word| word == variable.trim_start_matches("r#"))
            };
            match declared {
                _ if !types.iter().chain([&result]).any(has) => {}
                Declared::Bounds(bounds) => {
                    let bounds = self.spell(bounds, written.owner, &args)?;
                    generics.push(format!("{variable}:{}", &bounds.trim()["impl".len()..]));
                }
                _ => generics.push(variable),
            }
        }
        let params = items.iter().filter_map(|&(_, name)| name).zip(types).collect();
        Ok(Function { rule, generics, params, result, code: *code })
    }
}

/// A parameter as the name of a type.
fn variable(name: &str) -> String {
    const RESERVED: &str = "abstract as async await become box break const continue do dyn else enum extern \
        false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
        static struct trait true try type typeof unsafe unsized use virtual where while yield";
    const SPECIAL: &str = "_ self Self super crate char str u8 Option Vec";
    let is_in = |list: &str| list.split(' ').any(|word| word == name);
    match name {
        _ if is_in(RESERVED) => format!("r#{name}"),
        _ if is_in(SPECIAL) => format!("{name}_"),
        _ => name.to_owned(),
    }
}
