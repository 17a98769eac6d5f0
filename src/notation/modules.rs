//! Named definitions that use each other. A name is looked up in its own file, and then in the file
//! of that name beside it.

use std::ops::Range;
use std::path::Path;

use hashbrown::HashMap;

use super::faults::Faults;
use crate::Error;
use crate::source::{Source, Span};

pub(crate) struct Module<T> {
    pub(crate) name: Span,
    pub(crate) uses: Vec<Span>,
    pub(crate) body: T,
}

pub(crate) struct Modules<T> {
    pub(crate) list: Vec<Module<T>>,
    /// The last module of the first file.
    pub(crate) subject: usize,
    /// What each use means, as far as the subject needs it.
    pub(crate) links: HashMap<Span, usize>,
    /// By file and name.
    names: HashMap<(usize, String), usize>,
    files: Vec<Range<usize>>,
}

impl<T> Modules<T> {
    /// Adds to `source` the files that its subject needs. `parse` finds at least one module or fault.
    pub(crate) fn load(
        source: &mut Source,
        extension: &str,
        parse: impl Fn(Span, &mut Faults<'_>) -> Vec<Module<T>>,
    ) -> Result<Self, Error> {
        let (list, links, names, files) = Default::default();
        let mut this = Self { list, subject: 0, links, names, files };
        this.add(source, &parse)?;
        this.subject = this.list.len() - 1;
        let first = Path::new(source.name()).to_owned();
        let mut loaded: HashMap<_, _> = [(first.clone(), Ok(0))].into();
        let (mut pending, mut missing) = (vec![this.subject], Vec::new());
        while let Some(user) = pending.pop() {
            let own = this.files.partition_point(|file| file.end <= user);
            for used in this.list[user].uses.clone() {
                let name = source.slice(used).to_owned();
                let path = first.with_file_name(format!("{name}.{extension}"));
                let is_local = this.names.contains_key(&(own, name.clone()));
                if !is_local && !loaded.contains_key(&path) {
                    let file = source.load(&path)?.map(|()| this.files.len());
                    file.as_ref().map_or(Ok(()), |_| this.add(source, &parse))?;
                    loaded.insert(path.clone(), file);
                }
                let found =
                    if is_local { Ok(own) } else { loaded[&path].clone() }.and_then(|file| {
                        let absent = || format!("{} does not define it either", path.display());
                        this.names.get(&(file, name.clone())).copied().ok_or_else(absent)
                    });
                match found {
                    Ok(module) => {
                        pending.extend(this.links.insert(used, module).is_none().then_some(module))
                    }
                    Err(cause) => missing
                        .push((used, format!("`{name}` is not defined in this file, and {cause}"))),
                }
            }
        }
        missing.sort();
        missing.dedup();
        let mut faults = Faults::new(source);
        missing.into_iter().for_each(|(place, cause)| faults.add(place, cause));
        faults.finish().map(|()| this)
    }

    fn add(
        &mut self,
        source: &Source,
        parse: impl Fn(Span, &mut Faults<'_>) -> Vec<Module<T>>,
    ) -> Result<(), Error> {
        let (file, start, mut faults) = (self.files.len(), self.list.len(), Faults::new(source));
        for module in parse(source.file_span(file), &mut faults) {
            if let Some(first) =
                self.names.insert((file, source.slice(module.name).to_owned()), self.list.len())
            {
                faults.again(module.name, self.list[first].name);
            }
            self.list.push(module);
        }
        self.files.push(start..self.list.len());
        faults.finish()
    }

    /// `root` and all that it uses, each once and after those that it uses; and a use that closes a
    /// cycle, if there is one.
    pub(crate) fn closure(&self, root: usize) -> (Vec<usize>, Option<Span>) {
        let (mut order, mut cycle) = (Vec::new(), None);
        let mut is_open: HashMap<usize, bool> = [(root, true)].into();
        let mut path = vec![(root, self.list[root].uses.iter())];
        while let Some((module, uses)) = path.last_mut() {
            let Some(used) = uses.next() else {
                is_open.insert(*module, false);
                order.push(*module);
                path.pop();
                continue;
            };
            let next = self.links[used];
            match is_open.try_insert(next, true) {
                Ok(_) => path.push((next, self.list[next].uses.iter())),
                Err(known) => cycle = cycle.or(known.entry.get().then_some(*used)),
            }
        }
        (order, cycle)
    }
}
