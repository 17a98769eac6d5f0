//! Names for a printed grammar: valid, and different from each other.

use hashbrown::HashMap;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, Kind, MacroId, Token};

pub(super) struct Names {
    pub(super) macros: IndexVec<MacroId, String>,
    pub(super) params: IndexVec<MacroId, Vec<String>>,
    pub(super) tokens: HashMap<Token, String>,
}

impl Names {
    /// What the user wrote in the first file gets the first choice.
    pub(super) fn new(grammar: &Grammar) -> Self {
        let scanned = grammar.lexicon().patterns.iter().map(|&(token, _)| token);
        let named = scanned.chain(grammar.level_names()).map(|token| {
            let name =
                grammar.terminal(token).and_then(|terminal| terminal.name().or(terminal.literal()));
            ((false, grammar.token_span(token)), Err(token), name.unwrap_or_default())
        });
        let macros = grammar
            .macros()
            .iter_enumerated()
            .map(|(id, one)| ((one.kind != Kind::Written, one.span), Ok(id), &one.name[..]));
        let mut wishes: Vec<_> = named.chain(macros).collect();
        wishes.sort_by_key(|&(rank, ..)| rank);
        let (mut global, mut tokens) = (Taken::default(), HashMap::new());
        if grammar.rules().iter().any(|rule| rule.prec == Some(Token::END)) {
            global.reserve("none");
        }
        let mut macros = index_vec![String::new(); grammar.macros().len()];
        for (_, bearer, wish) in wishes {
            match bearer {
                Ok(id) => macros[id] = global.fresh(wish),
                Err(token) => _ = tokens.insert(token, global.fresh(wish)),
            }
        }
        // No parameter hides a macro, and one that a group shares with its host has one name.
        let params = grammar.macros().iter().map(|definition| {
            let mut local = Taken::default();
            let fresh = |wish: &String| {
                std::iter::repeat_with(|| local.fresh(wish))
                    .find(|name| !global.0.contains_key(name))
            };
            definition.params.iter().filter_map(fresh).collect()
        });
        Self { macros, params: params.collect(), tokens }
    }
}

/// For each name, the last number that was put after it.
#[derive(Default)]
pub(crate) struct Taken(HashMap<String, usize>);

impl Taken {
    pub(crate) fn reserve(&mut self, name: &str) {
        self.0.entry_ref(name).or_insert(1);
    }

    /// An identifier like `wish` that is not taken yet, and now is.
    pub(crate) fn fresh(&mut self, wish: &str) -> String {
        let mut stem: String =
            wish.chars().map(|c| if unicode_ident::is_xid_continue(c) { c } else { '_' }).collect();
        if !stem.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
            stem.insert(0, '_');
        }
        let mut name = stem.clone();
        while self.0.try_insert(name.clone(), 1).is_err() {
            let number = self.0.entry_ref(&stem).and_modify(|last| *last += 1).or_insert(1);
            name = format!("{stem}_{number}");
        }
        name
    }
}
