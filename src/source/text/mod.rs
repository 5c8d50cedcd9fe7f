//! Text as people save it: its encoding, its numbers and its tables.

mod dialect;
mod number;
mod table;

pub use dialect::Dialect;
pub use number::Decimal;
pub use table::{Row, Table, is_total};

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with `\n` line ends. Bytes that are no Unicode are read as Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => utf_32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf_32(rest, u32::from_be_bytes),
        _ if bytes.starts_with(&[0xff, 0xfe]) || mostly_zero(bytes, 1) => {
            UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
        }
        _ if bytes.starts_with(&[0xfe, 0xff]) || mostly_zero(bytes, 0) => {
            UTF_16BE.decode_without_bom_handling(bytes).0.into_owned()
        }
        _ => utf_8(bytes),
    };
    with_plain_ends(text)
}

/// Whether [`decode`] is sure of every character, so that its text can replace the file.
pub fn is_unicode(bytes: &[u8]) -> bool {
    let is_wide = [&[0xff, 0xfe][..], &[0xfe, 0xff], &[0, 0, 0xfe, 0xff]]
        .iter()
        .any(|mark| bytes.starts_with(mark));
    if is_wide || mostly_zero(bytes, 0) || mostly_zero(bytes, 1) {
        !decode(bytes).contains('\u{fffd}')
    } else {
        str::from_utf8(bytes).is_ok()
    }
}

/// In place, since the text may be hundreds of megabytes.
fn with_plain_ends(mut text: String) -> String {
    // DOS ends a file with 0x1A, and some recorders pad theirs with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if !text.contains('\r') {
        return text;
    }
    let (mut bytes, mut read, mut written) = (text.into_bytes(), 0, 0);
    while read < bytes.len() {
        let (byte, width) = match bytes[read..] {
            [b'\r', b'\r', b'\n', ..] => (b'\n', 3),
            [b'\r', b'\n', ..] => (b'\n', 2),
            [b'\r', ..] => (b'\n', 1),
            _ => (bytes[read], 1),
        };
        bytes[written] = byte;
        (read, written) = (read + width, written + 1);
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII line ends were changed")
}

/// UTF-16 with no mark shows itself by the zero beside each ASCII character.
fn mostly_zero(bytes: &[u8], half: usize) -> bool {
    let pairs = bytes.chunks_exact(2).take(512);
    let total = pairs.len();
    2 * pairs.filter(|pair| pair[half] == 0 && pair[1 - half] != 0).count() > total
}

fn utf_8(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let upper_half: Vec<u8> = (0x80..=0xff).collect();
    let legacy: Vec<char> =
        WINDOWS_1252.decode_without_bom_handling(&upper_half).0.chars().collect();
    let mut text = String::with_capacity(
        bytes.len() + 2 * bytes.iter().filter(|byte| !byte.is_ascii()).count(),
    );
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|byte| legacy[usize::from(byte & 0x7f)]));
    }
    text
}

fn utf_32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> String {
    let character = |bytes: &[u8; 4]| char::from_u32(word(*bytes)).unwrap_or('\u{fffd}');
    bytes.as_chunks().0.iter().map(character).collect()
}

/// The start of a text from a user's file, safe to put in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut characters = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { shown + "…" } else { shown }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let text = "Höhe;m/s²\n1;2\n";
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            b"H\xf6he;m/s\xb2\r1;2\r\x1a".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }
}
