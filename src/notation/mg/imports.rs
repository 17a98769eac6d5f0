//! Loads the files that a grammar imports, each once.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;

use super::file;
use crate::Error;
use crate::notation::escapes::unquote;
use crate::notation::faults::Faults;
use crate::notation::syntax::{Dialect, File};
use crate::source::{Source, Span};

const STD: &str = "<std>";
pub(in crate::notation) const STD_NAMES: [&str; 8] =
    ["Option", "List", "List1", "SepBy", "SepBy1", "Between", "Decimal", "Hex"];

/// For each `%import`, the number of its file in the source, or why there is none.
pub(super) type Imports = HashMap<Span, Result<usize, String>>;

/// Adds to `source` all files that its first one imports, directly or not.
pub(super) fn load(source: &mut Source) -> Result<Imports, Error> {
    let (mut imports, mut file) = (Imports::new(), 0);
    let mut loaded: HashMap<PathBuf, usize> =
        [(identity(Path::new(source.name())), 0)].into_iter().collect();
    while file < source.file_count() {
        for (place, path) in wanted(source, file)? {
            let next = source.file_count();
            let found = match loaded.get(&identity(&path)) {
                Some(&known) => Ok(known),
                None => {
                    add(source, &path)?.map(|()| *loaded.entry(identity(&path)).or_insert(next))
                }
            };
            imports.insert(place, found);
        }
        file += 1;
    }
    Ok(imports)
}

/// Tells `file` which files it imports at these `places`.
pub(super) fn link(file: &mut File, places: &[Span], imports: &Imports, faults: &mut Faults<'_>) {
    for &place in places {
        match &imports[&place] {
            Ok(number) => file.imports.push((place, *number)),
            Err(cause) => {
                faults.add(place, cause);
                file.is_partial = true;
            }
        }
    }
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The imports of one file. Its faults are reported when it is read again, with all others.
fn wanted(source: &Source, file: usize) -> Result<Vec<(Span, PathBuf)>, Error> {
    if !source.slice(source.file_span(file)).contains("%import") {
        return Ok(Vec::new());
    }
    let (folder, mut faults) =
        (Path::new(source.file_name(file)).parent().unwrap_or(Path::new("")), Faults::new(source));
    let places = file::parse(file, Dialect::Macros, &mut faults)?.1.imports;
    let path = |place| match source.slice(place) {
        "std" => (place, STD.into()),
        _ => (place, folder.join(unquote(place, false, &mut faults))),
    };
    Ok(places.into_iter().map(path).collect())
}

fn add(source: &mut Source, path: &Path) -> Result<Result<(), String>, Error> {
    match path.extension().and_then(|extension| extension.to_str()) {
        _ if path == Path::new(STD) => {
            source.add(STD, include_str!("../std.mg"));
            Ok(Ok(()))
        }
        Some("ig" | "pda" | "par" | "y" | "yy" | "mly" | "mf" | "tlg") => {
            Ok(Err("only a macro grammar can be imported".to_owned()))
        }
        _ => source.load(path),
    }
}
