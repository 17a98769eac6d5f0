//! From a grammar to a parser in Rust.

use std::path::{Path, PathBuf};

use crate::{Error, Grammar, Options, emit};

/// The generator recurses on the nesting of terms, which is limited.
const STACK_BYTES: usize = 64 << 20;

impl Grammar {
    /// The text of a Rust module that parses this grammar, with its types and actions. Of the
    /// `options`, the engine, the k and the limits count. For a build script, see [`build`].
    ///
    /// ```
    /// let grammar: macrogram::Grammar = "Length <usize> -> word=$[a-z]+ => { word.len() }".parse()?;
    /// let module = grammar.generate(&macrogram::Options::new())?;
    /// assert!(module.contains("(input: &'input str) -> std::result::Result<usize, Error>"));
    /// # Ok::<(), macrogram::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Conflicts`] if neither the `ll` nor the `lr` engine takes the grammar;
    /// [`Error::Grammar`] if the type of an argument grows; [`Error::Unsupported`] for the `general`
    /// engine; or [`Error::Limit`].
    pub fn generate(&self, options: &Options) -> Result<String, Error> {
        let meter = options.meter();
        let grammar = &self.as_macros(&meter)?;
        let linear = grammar.linear(options, &meter)?;
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let job = thread.spawn_scoped(scope, || emit::print_rust(grammar, &linear, &meter));
            let job =
                job.map_err(|cause| Error::Unsupported(format!("cannot start a thread: {cause}")))?;
            job.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

/// For a build script: generates the parser for `src/sum.mg` as `sum.rs` in Cargo's `OUT_DIR`, and has
/// Cargo do so again when the grammar or one of its imports changes.
///
/// If there is no parser, this prints why and ends the process, which fails the build.
///
/// ```no_run
/// macrogram::build("src/sum.mg");
/// ```
pub fn build(grammar: impl AsRef<Path>) {
    build_with(grammar, &Options::new());
}

/// Like [`build`], with the options of [`Grammar::generate`].
///
/// ```no_run
/// macrogram::build_with("src/sum.mg", &macrogram::Options::new().max_k(8));
/// ```
pub fn build_with(grammar: impl AsRef<Path>, options: &Options) {
    if let Err(error) = try_build(grammar.as_ref(), options) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn try_build(path: &Path, options: &Options) -> Result<(), Error> {
    let folder = std::env::var_os("OUT_DIR").map(PathBuf::from);
    let folder = folder.ok_or_else(|| {
        Error::Unsupported("OUT_DIR is not set; this is for build scripts".to_owned())
    })?;
    let grammar = Grammar::read(path)?;
    grammar.source().files_on_disk().for_each(|file| println!("cargo::rerun-if-changed={file}"));
    let module = grammar.generate(options)?;
    let name = Path::new(path.file_name().unwrap_or_default());
    let draft = folder.join(name.with_extension("draft"));
    let saved = std::fs::write(&draft, module)
        .and_then(|()| std::fs::rename(&draft, draft.with_extension("rs")));
    saved.map_err(Error::Output)
}
