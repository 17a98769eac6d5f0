//! From a file's bytes to UTF-8, as they are read.

use std::io::{self, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Diagnostic, Excerpt};

/// Stands in the decoded bytes for what could not be decoded. It is valid nowhere in UTF-8.
const FAULTY: u8 = 0xFF;
/// The first read has room for a line, so that a fault at its start can be shown in it.
const HEAD: usize = 1 << 10;
const CHUNK: usize = 1 << 14;

/// What a text was before it was decoded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    /// No text: it is taken as it is.
    Bytes,
    Utf8,
    Utf16,
    Utf32,
}

impl Origin {
    /// The message for a `byte` of the decoded text that is not valid where it stands.
    pub(crate) fn fault(self, byte: u8, place: Excerpt) -> Diagnostic {
        let cause = match self {
            Self::Utf8 | Self::Bytes => format!("the byte {byte:#04X} is not valid UTF-8 here"),
            Self::Utf16 => "the text is not valid UTF-16: half a character is missing".to_owned(),
            Self::Utf32 => "the text is in UTF-32".to_owned(),
        };
        Diagnostic::error(cause)
            .mark(place, "")
            .help("save the file as UTF-8, not in another encoding such as Latin-1")
    }
}

/// How to tell the encoding.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sniff {
    /// There is none.
    Never,
    /// By the byte order mark. Without one it is UTF-8.
    Mark,
    /// Also by a zero byte in the first two, for a text that cannot start with U+0000.
    MarkOrZero,
}

/// Reads UTF-8 without a byte order mark. Faults stay in it, for the reader to meet in their place.
pub(crate) struct Decoder<R> {
    inner: R,
    pub(crate) origin: Origin,
    /// `None` for bytes that need no decoding, and once all are decoded.
    utf16: Option<encoding_rs::Decoder>,
    /// What is decoded and not yet handed out.
    ready: io::Cursor<Vec<u8>>,
}

impl<R: Read> Decoder<R> {
    pub(crate) fn new(mut inner: R, sniff: Sniff) -> io::Result<Self> {
        let mut head = vec![0; if sniff == Sniff::Never { 0 } else { HEAD }];
        let length = loop {
            match inner.read(&mut head) {
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                length => break length?,
            }
        };
        head.truncate(length);
        // An input that waits after its first bytes is not asked for more, unless that matters.
        if sniff == Sniff::MarkOrZero || matches!(head[..], [0 | 0xEF | 0xFE | 0xFF, ..]) {
            inner.by_ref().take(4_usize.saturating_sub(length) as u64).read_to_end(&mut head)?;
        }
        let (encoding, mark) = match head[..] {
            [1..=0x7F, 0, ..] if sniff == Sniff::MarkOrZero => (UTF_16LE, 0),
            [0, 1..=0x7F, ..] if sniff == Sniff::MarkOrZero => (UTF_16BE, 0),
            _ => Encoding::for_bom(&head).unwrap_or((UTF_8, 0)),
        };
        let (origin, ready) = match head[..] {
            _ if sniff == Sniff::Never => (Origin::Bytes, Vec::new()),
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => (Origin::Utf32, vec![FAULTY]),
            _ if encoding == UTF_8 => (Origin::Utf8, head[mark..].to_vec()),
            _ => (Origin::Utf16, Vec::new()),
        };
        let utf16 = (origin == Origin::Utf16).then(|| encoding.new_decoder_without_bom_handling());
        let mut decoder = Self { inner, origin, utf16, ready: io::Cursor::new(ready) };
        decoder.decode(&head[mark..], false);
        Ok(decoder)
    }

    fn decode(&mut self, mut rest: &[u8], is_last: bool) {
        let Some(decoder) = &mut self.utf16 else { return };
        let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(rest, &mut buffer, is_last);
            bytes.extend_from_slice(&buffer[..written]);
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::Malformed(..) => bytes.push(FAULTY),
                DecoderResult::OutputFull => {}
            }
        }
        self.ready = io::Cursor::new(bytes);
        self.utf16.take_if(|_| is_last);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.ready.read(buffer)?, self.origin) {
                (0, Origin::Bytes | Origin::Utf8) => return self.inner.read(buffer),
                (0, _) if self.utf16.is_some() && !buffer.is_empty() => {
                    let mut raw = [0; CHUNK];
                    let length = self.inner.read(&mut raw)?;
                    self.decode(&raw[..length], length == 0);
                }
                (length, _) => return Ok(length),
            }
        }
    }
}
