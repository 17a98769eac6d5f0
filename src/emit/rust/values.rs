//! The code for values: a stack for each type, the steps on those, and a function for each action.
//!
//! Each line on which the compiler can find a fault of the grammar names the grammar's line.

use super::lines::{Lines, comment, put};
use super::plan::{Function, Op, Plan, Target, Type, words};
use crate::grammar::Grammar;
use crate::notation::Taken;
use crate::source::Span;
use crate::wording::join;

pub(super) struct Values<'g> {
    grammar: &'g Grammar,
    /// The type of each stack.
    stacks: Vec<Type>,
    functions: Vec<String>,
}

/// The file and the line.
pub(super) fn origin(grammar: &Grammar, place: Span) -> String {
    let location = grammar.source().location(place);
    format!("{}:{}", location.file, location.line)
}

/// Writes the user's code. Its lines are moved only where that changes no literal.
pub(super) fn quote(grammar: &Grammar, code: Span, out: &mut Lines) {
    let (text, location) = (grammar.source().slice(code), grammar.source().location(code));
    let mut lines = vec![(location.line, String::new())];
    let mut number = location.line;
    for word in words(text) {
        number += word.matches('\n').count();
        match lines.last_mut() {
            Some((_, line)) if word != "\n" => line.push_str(word),
            _ => lines.push((number, String::new())),
        }
    }
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = lines[1..]
        .iter()
        .filter(|(_, line)| !line.trim().is_empty())
        .map(|(_, line)| indent(line))
        .min();
    for (at, (number, line)) in
        lines.iter().enumerate().filter(|(_, (_, line))| !line.trim().is_empty())
    {
        let line = if at == 0 { line.trim_start() } else { &line[margin.unwrap_or(0)..] };
        let origin = comment(format_args!("{}:{number}", location.file));
        out.text += &format!("{}{} {origin}\n", "    ".repeat(out.depth), line.trim_end());
    }
}

impl<'g> Values<'g> {
    pub(super) fn new(grammar: &'g Grammar, plan: &Plan) -> Self {
        let mut taken = Taken::default();
        let name = |function: &Function| {
            let owner = grammar.written_name(grammar.rules()[function.rule].owner);
            let letters = owner.chars().filter(char::is_ascii_alphanumeric);
            taken.fresh(&format!(
                "act_{}{}",
                String::from_iter(letters).to_lowercase(),
                grammar.number(function.rule)
            ))
        };
        Self { grammar, stacks: Vec::new(), functions: plan.functions.iter().map(name).collect() }
    }

    pub(super) fn stack(&mut self, of: Type) -> String {
        let known = self.stacks.iter().position(|&other| other == of);
        self.stacks.extend(known.is_none().then_some(of));
        format!("values.s{}", known.unwrap_or(self.stacks.len() - 1))
    }

    fn give(&mut self, Target { of, is_row }: Target, value: &str) -> String {
        format!("{}.{}({value});", self.stack(of), if is_row { "extend" } else { "push" })
    }

    /// Takes values off their stacks, and returns their names.
    fn take(&mut self, types: &[Type], out: &mut Lines) -> String {
        for (at, &of) in types.iter().enumerate().rev() {
            put!(out, "let v{at} = pop(&mut {});", self.stack(of));
        }
        join((0..types.len()).map(|at| format!("v{at}")), ", ")
    }

    /// Gives each of the bytes of an expression.
    pub(super) fn bytes(&mut self, expression: &str, out: &mut Lines) {
        put!(out, "let bytes = {expression};");
        put!(out, "{}.extend_from_slice(bytes);", self.stack(Type::CHAR));
    }

    pub(super) fn step(&mut self, op: &Op, place: Span, plan: &Plan, out: &mut Lines) {
        let one = |of| Target { of, is_row: false };
        let (to, value) = match *op {
            Op::Token => return out.line(&self.give(one(Type::TEXT), "p.text()")),
            Op::Char => return out.line(&self.give(one(Type::CHAR), "first(p.text())")),
            Op::StartText => return out.line("p.start_text();"),
            Op::EndText => return out.line(&self.give(one(Type::TEXT), "p.end_text()")),
            Op::Mark(of) => return put!(out, "p.mark({}.len());", self.stack(of)),
            Op::Open => return out.line("p.open()?;"),
            Op::Count(_) => unreachable!("it is about no value"),
            Op::Move { from, to } => {
                let stack = self.stack(from.of);
                match (from.is_row, to) {
                    (false, None) => return put!(out, "{stack}.pop();"),
                    (true, None) => return put!(out, "{stack}.truncate(p.take_mark());"),
                    (false, Some(to)) => (to, self.take(&[from.of], out)),
                    (true, Some(to)) => {
                        put!(out, "let row = take_row(&mut {stack}, p.take_mark());");
                        (to, "row".to_owned())
                    }
                }
            }
            Op::Tuple { ref parts, to } => (one(to), format!("({})", self.take(parts, out))),
            Op::Some { from, to } => (one(to), format!("Some({})", self.take(&[from], out))),
            Op::None(to) => (one(to), "None".to_owned()),
            Op::Act { function, ref args, result } => {
                let args = self.take(args, out);
                let call = format!("p.close(super::{}({args}))?;", self.functions[function]);
                let line = if result.is_some() {
                    format!("let value = {call}")
                } else {
                    format!("_ = {call}")
                };
                out.noted(&line, origin(self.grammar, plan.functions[function].code));
                return result.into_iter().for_each(|to| out.line(&self.give(to, "value")));
            }
        };
        out.noted(&self.give(to, &value), origin(self.grammar, place));
    }

    /// The functions and the stacks. They stand beside the user's imports.
    pub(super) fn write(&self, plan: &Plan, out: &mut Lines) {
        let (grammar, source) = (self.grammar, self.grammar.source());
        for (function, name) in plan.functions.iter().zip(&self.functions) {
            let param = |&(name, of): &(Span, Type)| match source.slice(name) {
                "_" => format!("_: {}", plan.types.text(of)),
                name => format!("mut {name}: {}", plan.types.text(of)),
            };
            let generics = join(
                ["'input"].into_iter().chain(function.generics.iter().map(String::as_str)),
                ", ",
            );
            let (params, result) =
                (join(function.params.iter().map(param), ", "), plan.types.text(function.result));
            out.verbatim(include_str!("templates/action.rs.in"));
            let head = format!(
                "fn {name}<{generics}>({params}) -> std::result::Result<{result}, ActionError> {{"
            );
            out.noted(&head, origin(grammar, grammar.rules()[function.rule].span));
            out.noted(&format!("let value: {result} = {{"), origin(grammar, function.code));
            quote(grammar, function.code, out);
            out.lines(&["};", "Ok(value)", "}", ""]);
        }
        out.lines(&["/// The values that are not used yet, by type.", "#[derive(Default)]"]);
        out.lines(&[
            "#[allow(dead_code, clippy::type_complexity, clippy::vec_box)]",
            "struct ValueStacks<'input> {",
        ]);
        for (at, &of) in self.stacks.iter().enumerate() {
            let field = format!("s{at}: Vec<{}>,", plan.types.text(of));
            match plan.types.texts[of].1 {
                Some(place) => out.noted(&field, origin(grammar, place)),
                None => out.line(&field),
            }
        }
        out.lines(&["input: std::marker::PhantomData<&'input ()>,", "}", ""]);
    }
}
