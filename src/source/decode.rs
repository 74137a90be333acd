//! From bytes, as people save them, to text and back.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
    Windows1252,
}

/// Decodes a file by its byte-order mark, else as UTF-8, else as Windows-1252. The error says why it is not text.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    let (encoding, body) = match bytes {
        [0xFF, 0xFE, 0, 0, body @ ..] => (Encoding::Utf32Le, body),
        [0, 0, 0xFE, 0xFF, body @ ..] => (Encoding::Utf32Be, body),
        [0xEF, 0xBB, 0xBF, body @ ..] => (Encoding::Utf8WithMark, body),
        [0xFF, 0xFE, body @ ..] => (Encoding::Utf16Le, body),
        [0xFE, 0xFF, body @ ..] => (Encoding::Utf16Be, body),
        // A model starts with ASCII, so unmarked UTF-16 shows by its zeros.
        [1..=127, 0, 1..=127, 0, ..] => (Encoding::Utf16Le, bytes),
        [0, 1..=127, 0, 1..=127, ..] => (Encoding::Utf16Be, bytes),
        _ => (Encoding::Utf8, bytes),
    };
    let (text, encoding) = match encoding {
        Encoding::Utf16Le | Encoding::Utf16Be => {
            let codec = if encoding == Encoding::Utf16Le { UTF_16LE } else { UTF_16BE };
            let text = codec.decode_without_bom_handling_and_without_replacement(body);
            (text.ok_or("it is damaged UTF-16")?.into_owned(), encoding)
        }
        Encoding::Utf32Le => (utf32(body, u32::from_le_bytes)?, encoding),
        Encoding::Utf32Be => (utf32(body, u32::from_be_bytes)?, encoding),
        _ if body.contains(&0) => return Err(BINARY.into()),
        _ => eight_bit(body, encoding)?,
    };
    if text.contains('\0') {
        return Err(BINARY.into());
    }
    // A tool may have added a second mark, or DOS's sign for the end of a file.
    Ok((text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned(), encoding))
}

const BINARY: &str = "it is a binary file, not text";

fn utf32(body: &[u8], number: fn([u8; 4]) -> u32) -> Result<String, String> {
    let character = |unit: &[u8]| char::from_u32(number(unit.try_into().ok()?));
    body.chunks(4).map(character).collect::<Option<String>>().ok_or_else(|| "it is damaged UTF-32".into())
}

fn eight_bit(body: &[u8], encoding: Encoding) -> Result<(String, Encoding), String> {
    let damage = match std::str::from_utf8(body) {
        Ok(text) => return Ok((text.to_owned(), encoding)),
        Err(error) => error.valid_up_to(),
    };
    // Reading UTF-8 with one bad byte as Windows-1252 would garble every operator in it.
    let has_operators = body.utf8_chunks().any(|chunk| chunk.valid().chars().any(|c| c.len_utf8() > 2));
    if encoding == Encoding::Utf8WithMark || has_operators {
        let line = body[..damage].iter().filter(|byte| **byte == b'\n').count() + 1;
        return Err(format!("it is UTF-8 with a damaged byte on line {line}"));
    }
    Ok((WINDOWS_1252.decode_without_bom_handling(body).0.into_owned(), Encoding::Windows1252))
}

/// The text in the encoding of the bytes that it came from, with their mark. UTF-8 takes over where Windows-1252 cannot.
pub fn encode(text: &str, encoding: Encoding, original: &[u8]) -> Vec<u8> {
    let wide = |unit: fn(u16) -> [u8; 2]| {
        let mark = original.starts_with(&unit(0xFEFF)).then_some(0xFEFF);
        mark.into_iter().chain(text.encode_utf16()).flat_map(unit).collect()
    };
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8WithMark => format!("\u{feff}{text}").into(),
        Encoding::Utf16Le => wide(u16::to_le_bytes),
        Encoding::Utf16Be => wide(u16::to_be_bytes),
        Encoding::Utf32Le => format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        Encoding::Utf32Be => format!("\u{feff}{text}").chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        Encoding::Windows1252 => match WINDOWS_1252.encode(text) {
            (bytes, _, false) => bytes.into_owned(),
            _ => text.into(),
        },
    }
}
