//! `mll convert`

use macrogram::Form;

use crate::common::Common;
use crate::output::{Exit, Failure, Output};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
    /// The form to print
    #[arg(long, value_enum, value_name = "FORM")]
    to: FormFlag,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormFlag {
    /// A macro grammar, laid out tidily
    Mg,
    /// A macro grammar whose rules have the four shapes of the standard form
    Standard,
    /// An indexed grammar, to be saved as .ig
    Indexed,
    /// A context-free grammar, with a nonterminal for each call
    Cfg,
    /// The same as a file for Bison; a .y file keeps its code
    Yacc,
    /// A macro grammar that is MLL(1) exactly if this one has no sentence
    Emptiness,
    /// For a .tlg file: the same without empty and chain productions
    Chainless,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Exit, Failure> {
    let (grammar, options) = args.common.load()?;
    let form = match args.to {
        FormFlag::Mg => Form::Mg,
        FormFlag::Standard => Form::Standard,
        FormFlag::Indexed => Form::Indexed,
        FormFlag::Cfg => Form::Cfg,
        FormFlag::Yacc => Form::Yacc,
        FormFlag::Chainless => Form::Chainless,
        FormFlag::Emptiness => Form::Emptiness,
    };
    out.line(grammar.convert(form, &options)?.trim_end())?;
    out.warn(&grammar.conversion_notes(form));
    Ok(Exit::Yes)
}
