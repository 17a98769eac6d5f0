//! From a file's bytes to text: UTF-8, or UTF-16 of either byte order.

use std::io::{self, Read};
use std::ops::Range;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Diagnostic, Input};

/// Stands in the decoded bytes for a faulty UTF-16 code unit. It is valid nowhere in UTF-8.
const FAULTY: u8 = 0xFF;

/// All the bytes of `reader`, or `None` if there are more than `limit`.
pub(crate) fn read_at_most(reader: impl Read, limit: usize) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    reader.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limit).then_some(bytes))
}

/// A file turned into UTF-8. Faults stay in it until [`Decoded::text`] meets them, so that one
/// faulty line does not spoil the others.
#[derive(Debug)]
pub(crate) struct Decoded {
    bytes: Vec<u8>,
    origin: Origin,
}

#[derive(Clone, Copy, Debug)]
enum Origin {
    Utf8,
    Utf16,
    Utf32,
}

impl Decoded {
    /// Decodes by the byte order mark, and as UTF-8 if there is none.
    pub(crate) fn new(mut bytes: Vec<u8>) -> Self {
        if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
            return Self { bytes: vec![FAULTY], origin: Origin::Utf32 };
        }
        let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or((UTF_8, 0));
        if encoding != UTF_8 {
            return Self::from_utf16(encoding, &bytes[mark..]);
        }
        bytes.drain(..mark);
        Self { bytes, origin: Origin::Utf8 }
    }

    /// Like [`Decoded::new`], for a text that cannot start with U+0000. A zero byte there is
    /// then UTF-16 without a byte order mark.
    pub(crate) fn sniffing(bytes: Vec<u8>) -> Self {
        match bytes[..] {
            [1..=0x7F, 0, ..] => Self::from_utf16(UTF_16LE, &bytes),
            [0, 1..=0x7F, ..] => Self::from_utf16(UTF_16BE, &bytes),
            _ => Self::new(bytes),
        }
    }

    fn from_utf16(encoding: &'static Encoding, mut rest: &[u8]) -> Self {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
        loop {
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(rest, &mut buffer, true);
            bytes.extend_from_slice(&buffer[..written]);
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => return Self { bytes, origin: Origin::Utf16 },
                DecoderResult::Malformed(..) => bytes.push(FAULTY),
                DecoderResult::OutputFull => {}
            }
        }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The text in `range`, which starts on `first_line`, or a message about its first fault.
    pub(crate) fn text<'a>(
        &'a self,
        name: &'a str,
        first_line: usize,
        range: Range<usize>,
    ) -> Result<Input<'a>, Diagnostic> {
        let bytes = &self.bytes[range];
        let at = match std::str::from_utf8(bytes) {
            Ok(text) => return Ok(Input { name, first_line, text }),
            Err(error) => error.valid_up_to(),
        };
        let cause = match self.origin {
            Origin::Utf8 => format!("the byte {:#04X} is not valid UTF-8 here", bytes[at]),
            Origin::Utf16 => "the text is not valid UTF-16: half a character is missing".to_owned(),
            Origin::Utf32 => "the text is in UTF-32".to_owned(),
        };
        let shown = String::from_utf8_lossy(&bytes[..bytes.len().min(at + 200)]);
        let excerpt =
            Input { name, first_line, text: &shown }.excerpt(at..at + '\u{fffd}'.len_utf8());
        let help = "save the file as UTF-8, not in another encoding such as Latin-1";
        Err(Diagnostic::error(cause).mark(excerpt, "").help(help))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(decoded: &Decoded) -> Result<&str, String> {
        let result = decoded.text("f", 1, 0..decoded.bytes().len());
        result.map(|input| input.text).map_err(|fault| fault.summary())
    }

    #[test]
    fn utf16_reads_the_same_in_both_byte_orders_with_and_without_a_mark() {
        for text in ["S → '𝔞'", "\u{feff}S → '𝔞'"] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes = text.encode_utf16().flat_map(order).collect();
                assert_eq!(decode(&Decoded::sniffing(bytes)), Ok("S → '𝔞'"));
            }
        }
    }

    #[test]
    fn a_fault_is_named_with_its_place() {
        for (bytes, message) in [
            (&b"a\nb\xE9c"[..], "f:2:2: the byte 0xE9 is not valid UTF-8 here"),
            (
                b"\xFF\xFEa\0\0\xD8b\0",
                "f:1:2: the text is not valid UTF-16: half a character is missing",
            ),
            (b"\xFF\xFEa\0b", "f:1:2: the text is not valid UTF-16: half a character is missing"),
            (b"\xFF\xFE\0\0a\0\0\0", "f:1:1: the text is in UTF-32"),
        ] {
            assert_eq!(decode(&Decoded::new(bytes.to_vec())), Err(message.to_owned()));
        }
    }
}
