//! The results of a sweep: one line for each point, in JSON Lines or in CSV.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::FamilyFlag;
use crate::common::{ClassFlag, MethodFlag, name_of};
use crate::output::Failure;

pub(crate) const VERSION: u32 = 1;
/// The fields of a [`Record`], in order.
const HEADER: &str = "version,family,file,size,seed,k,class,method,threads,timeout_seconds,max_memory_bytes,cpu_seconds,wall_seconds,peak_memory_bytes,instances,grammar_size,rank,log2_paper_bound,verdict";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A JSON object on each line
    Jsonl,
    /// Comma-separated values; the first shard writes the header
    Csv,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    Holds,
    Fails,
    TimeLimit,
    MemoryLimit,
    /// On the size of the grammar, or on k.
    OtherLimit,
}

/// A point, and once it has run, its result.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) version: u32,
    pub(crate) family: Option<FamilyFlag>,
    pub(crate) file: Option<String>,
    pub(crate) size: Option<usize>,
    pub(crate) seed: Option<u64>,
    pub(crate) k: usize,
    pub(crate) class: ClassFlag,
    pub(crate) method: MethodFlag,
    pub(crate) threads: usize,
    pub(crate) timeout_seconds: f64,
    pub(crate) max_memory_bytes: usize,
    pub(crate) cpu_seconds: Option<f64>,
    pub(crate) wall_seconds: f64,
    pub(crate) peak_memory_bytes: Option<u64>,
    pub(crate) instances: Option<usize>,
    pub(crate) grammar_size: Option<usize>,
    pub(crate) rank: Option<usize>,
    pub(crate) log2_paper_bound: Option<f64>,
    /// It is last, so that a line that was cut short does not read.
    pub(crate) verdict: Verdict,
}

impl Record {
    pub(crate) fn grammar(&self) -> String {
        self.family.map(name_of).or(self.file.clone()).unwrap_or_default()
    }

    /// The same for all records of one point.
    pub(crate) fn point(&self) -> String {
        serde_json::json!([
            self.family,
            self.file,
            self.size,
            self.seed,
            self.k,
            self.class,
            self.method,
            self.threads
        ])
        .to_string()
    }

    pub(crate) fn is_decided(&self) -> bool {
        matches!(self.verdict, Verdict::Holds | Verdict::Fails)
    }

    /// With its line feed.
    pub(crate) fn line(&self, format: Format) -> Vec<u8> {
        let mut line = Vec::new();
        match format {
            Format::Jsonl => serde_json::to_writer(&mut line, self)
                .map(|()| line.push(b'\n'))
                .expect("a record is plain data"),
            Format::Csv => csv::WriterBuilder::new()
                .has_headers(false)
                .from_writer(&mut line)
                .serialize(self)
                .expect("a record is flat"),
        }
        line
    }
}

/// Reads lines in either format. A header sets the columns and the delimiter for the CSV after it,
/// so a file still reads after a spreadsheet has saved it.
struct Reader {
    columns: csv::StringRecord,
    delimiter: u8,
}

impl Reader {
    fn cells(line: &str, delimiter: u8) -> csv::StringRecord {
        let mut builder = csv::ReaderBuilder::new();
        let mut reader = builder
            .has_headers(false)
            .delimiter(delimiter)
            .trim(csv::Trim::All)
            .from_reader(line.as_bytes());
        reader.records().flatten().next().unwrap_or_default()
    }

    /// `None` for a blank line or a header.
    fn line(&mut self, line: &str) -> Result<Option<Record>, String> {
        let line = line.trim_start_matches('\u{feff}').trim_matches([' ', '\n']);
        let known =
            |version: Option<u64>| match version.filter(|&version| version != u64::from(VERSION)) {
                Some(other) => Err(format!(
                    "it is in format version {other}, and this mll reads version {VERSION}"
                )),
                None => Ok(()),
            };
        if line.trim_start().starts_with('{') {
            let value: serde_json::Value =
                serde_json::from_str(line).map_err(|error| error.to_string())?;
            known(value["version"].as_u64())?;
            return serde_json::from_value(value).map_err(|error| error.to_string());
        }
        for delimiter in *b",;\t" {
            let columns = Self::cells(&line.to_lowercase(), delimiter);
            if ["version", "verdict"]
                .iter()
                .all(|&name| columns.iter().any(|column| column == name))
            {
                *self = Self { columns, delimiter };
                return Ok(None);
            }
        }
        let cells = Self::cells(line, self.delimiter);
        if cells.iter().all(str::is_empty) {
            return Ok(None);
        }
        known(
            self.columns
                .iter()
                .zip(&cells)
                .find(|&(column, _)| column == "version")
                .and_then(|(_, cell)| cell.parse().ok()),
        )?;
        cells.deserialize(Some(&self.columns)).map(Some).map_err(|error| match error.kind() {
            csv::ErrorKind::Deserialize { err, .. } => {
                let column = err.field().and_then(|at| self.columns.get(at as usize));
                column.map_or(err.kind().to_string(), |column| {
                    format!("in the column `{column}`: {}", err.kind())
                })
            }
            _ => error.to_string(),
        })
    }
}

pub(crate) fn header(format: Format) -> String {
    if format == Format::Csv { format!("{HEADER}\n") } else { String::new() }
}

/// The records in the `bytes` of a file, and the length of a last line that was cut short.
pub(crate) fn read(path: &Path, bytes: &[u8]) -> Result<(Vec<Record>, usize), Failure> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let (text, mut records) = (text.replace("\r\n", "\n").replace('\r', "\n"), Vec::new());
    let mut reader = Reader { columns: Reader::cells(HEADER, b','), delimiter: b',' };
    for (number, line) in (1..).zip(text.split_inclusive('\n')) {
        let starts =
            [HEADER.to_owned(), format!("{VERSION},"), format!("{{\"version\":{VERSION},")];
        let is_cut = !line.ends_with('\n')
            && starts.iter().any(|start| line.starts_with(start) || start.starts_with(line));
        match reader.line(line) {
            Ok(record) => records.extend(record),
            Err(_) if is_cut => {
                return Ok((
                    records,
                    bytes.iter().rev().take_while(|&&byte| byte != b'\n').count(),
                ));
            }
            Err(cause) => {
                return Err(Failure::Usage(format!(
                    "{}:{number}:1: this is no result of a sweep: {cause}",
                    path.display()
                )));
            }
        }
    }
    Ok((records, 0))
}

/// Opens a file to add to, after its last whole line, and returns the records that it has.
pub(crate) fn resume(path: &Path, format: Format) -> Result<(File, Vec<Record>), Failure> {
    let failure = |cause| Failure::Io { action: format!("add to {}", path.display()), cause };
    let (mut file, mut bytes) = (
        File::options().read(true).append(true).create(true).open(path).map_err(failure)?,
        Vec::new(),
    );
    if !file.metadata().map_err(failure)?.is_file() {
        return Ok((file, Vec::new()));
    }
    if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(Failure::Usage(format!(
            "another sweep writes to {}; give each shard a file of its own",
            path.display()
        )));
    }
    file.read_to_end(&mut bytes).map_err(failure)?;
    let (records, cut) = read(path, &bytes)?;
    // Lines can be added only to what a sweep would have written itself.
    let first = String::from_utf8_lossy(&bytes[..bytes.len().min(2 * HEADER.len())])
        .replace(['\u{feff}', '"'], "");
    let is_own = match format {
        Format::Jsonl => first.trim_start().starts_with('{'),
        Format::Csv => {
            first.lines().next() == Some(HEADER) || first.starts_with(&format!("{VERSION},"))
        }
    };
    if !records.is_empty() && !is_own {
        return Err(Failure::Usage(format!(
            "cannot add to {}: it is in another format or encoding, or has other columns",
            path.display()
        )));
    }
    bytes.truncate(bytes.len() - cut);
    file.set_len(bytes.len() as u64).map_err(failure)?;
    file.write_all(if bytes.last().is_some_and(|&last| last != b'\n') { b"\n" } else { b"" })
        .map_err(failure)?;
    Ok((file, records))
}
