//! Railroad diagrams in SVG.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Node, NonTerminal, Optional, Sequence, SimpleEnd,
    SimpleStart, VerticalGrid,
};

use crate::grammar::{Grammar, Kind, MacroId, Repeat, RuleId, Seq, Term, TermId};
use crate::notation::Printer;
use crate::wording::{join, shortened};

const CSS: &str = "
svg.railroad g[data-role=parameter] > rect { fill: #d8ecff; stroke-dasharray: 5 3; }
svg.railroad g[data-role=parameter] > text { font-style: italic; }
svg.railroad text[data-role=head] { font-weight: bold; font-style: normal; }";

/// Deeper boxes show their text, since the drawing of boxes recurses.
const MAX_DEPTH: usize = 24;

type Picture = Box<dyn Node>;

impl Grammar {
    /// A railroad diagram of each macro, in one SVG image. Parameters are dashed and in italics. A
    /// call is a box with a track for each argument. This needs the feature `cli`.
    ///
    /// ```
    /// let grammar: macrogram::Grammar = "S -> Twice('<') ; Twice(x) -> x x".parse()?;
    /// assert!(grammar.draw().starts_with("<svg"));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    pub fn draw(&self) -> String {
        if let Some(Ok(instances)) =
            self.two_level().map(|_| self.instantiated(&crate::Options::new().meter()))
        {
            return instances.draw();
        }
        let artist = Artist { grammar: self, printer: Printer::new(self, None) };
        let is_own = |&id: &MacroId| {
            self.macros()[id].kind == Kind::Written
                && !self.source().is_imported(self.macros()[id].span)
        };
        let shown = self.closure(self.macros().indices().filter(is_own).chain([self.start()]));
        let shown = shown.into_iter().filter(|&id| !self.macros()[id].kind.is_sugar());
        let mut diagram = Diagram::with_default_css(VerticalGrid::new(
            shown.map(|id| artist.definition(id)).collect(),
        ));
        diagram.add_css(CSS);
        diagram.to_string()
    }
}

struct Artist<'a> {
    grammar: &'a Grammar,
    printer: Printer<'a>,
}

/// XML has no way to write most control characters.
fn label(text: &str) -> String {
    let is_valid = |c: char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    shortened(text)
        .chars()
        .map(|c| if is_valid(c) { c.to_string() } else { c.escape_default().to_string() })
        .collect()
}

fn track(pictures: Vec<Picture>) -> Picture {
    if pictures.is_empty() { Box::new(Empty) } else { Box::new(Sequence::new(pictures)) }
}

impl Artist<'_> {
    fn definition(&self, id: MacroId) -> Picture {
        let (name, params) = (self.printer.name(id), self.printer.params(id));
        let mut head = Comment::new(label(&if params.is_empty() {
            name.to_owned()
        } else {
            format!("{name}({})", join(params, ", "))
        }));
        head.attr("data-role".to_owned()).insert_entry("head".to_owned());
        let rails = track(vec![Box::new(SimpleStart), self.rules(id, 0), Box::new(SimpleEnd)]);
        Box::new(VerticalGrid::new(vec![Box::new(head), rails]))
    }

    fn rules(&self, id: MacroId, depth: usize) -> Picture {
        let grammar = self.grammar;
        let rules: Vec<RuleId> = grammar.rules_of(id).iter().collect();
        let rule = |copies: &[RuleId]| -> Picture {
            // The copies of a rule with a binding are shown as it was written.
            if copies.len() > 1 {
                return Box::new(NonTerminal::new(label(
                    grammar.source().slice(grammar.rules()[copies[0]].span),
                )));
            }
            let mut pictures = self.sequence(grammar.body(copies[0]), id, depth);
            pictures.extend(
                grammar
                    .label(copies[0])
                    .map(|name| Box::new(Comment::new(label(&format!("@{name}")))) as Picture),
            );
            track(pictures)
        };
        let written = rules.chunk_by(|&a, &b| {
            grammar.rules()[a].number.is_some()
                && grammar.rules()[a].number == grammar.rules()[b].number
        });
        let mut pictures: Vec<_> = written.map(rule).collect();
        pictures.extend(
            pictures.is_empty().then(|| Box::new(Comment::new("%fail".to_owned())) as Picture),
        );
        Box::new(Choice::new(pictures))
    }

    fn sequence(&self, seq: Seq, owner: MacroId, depth: usize) -> Vec<Picture> {
        let terms: Vec<TermId> = seq.iter().collect();
        let picture = |run: &[TermId]| match *run {
            [only] => self.term(only, owner, depth),
            _ => Box::new(railroad::Terminal::new(label(
                &self.grammar.literal_of(run.iter().copied()),
            ))),
        };
        terms.chunk_by(|&a, &b| self.grammar.is_same_literal(a, b)).map(picture).collect()
    }

    fn term(&self, id: TermId, owner: MacroId, depth: usize) -> Picture {
        let (grammar, text) = (self.grammar, || label(&self.printer.seq(Seq::only(id), owner)));
        let (callee, args) = match grammar.term(id) {
            Term::Terminal(_) => return Box::new(railroad::Terminal::new(text())),
            Term::Fail => return Box::new(Comment::new(text())),
            Term::Param(_) => {
                let mut picture = NonTerminal::new(text());
                picture.attr("data-role".to_owned()).insert_entry("parameter".to_owned());
                return Box::new(picture);
            }
            Term::Call(..) if depth == MAX_DEPTH => return Box::new(NonTerminal::new(text())),
            Term::Call(callee, args) => (callee, args),
        };
        let operand = || track(self.sequence(grammar.operand(callee), callee, depth + 1));
        match grammar.macros()[callee].kind {
            Kind::Class => Box::new(railroad::Terminal::new(text())),
            Kind::Group => self.rules(callee, depth + 1),
            Kind::Repeat(Repeat::Optional) => Box::new(Optional::new(operand())),
            Kind::Repeat(Repeat::Plus) => Box::new(railroad::Repeat::new(operand(), Empty)),
            Kind::Repeat(Repeat::Star) | Kind::More => {
                Box::new(Optional::new(railroad::Repeat::new(operand(), Empty)))
            }
            _ if args.is_empty() => Box::new(NonTerminal::new(text())),
            _ => {
                let argument = |(param, arg)| {
                    let mut pictures: Vec<Picture> = vec![
                        Box::new(Comment::new(label(&format!("{param} =")))),
                        Box::new(SimpleStart),
                    ];
                    pictures.extend(self.sequence(grammar.arg(arg), owner, depth + 1));
                    pictures.push(Box::new(SimpleEnd));
                    track(pictures)
                };
                let tracks =
                    self.printer.params(callee).iter().zip(args.iter()).map(argument).collect();
                Box::new(LabeledBox::new(
                    NonTerminal::new(label(self.printer.name(callee))),
                    VerticalGrid::new(tracks),
                ))
            }
        }
    }
}
