//! The text of an open buffer, and the editor's changes to it.

use lsp_types::{Position, Range, Uri};
use serde::{Deserialize, Deserializer, de};

/// UTF-16, as the protocol counts it. An edit may leave half of a surrogate pair, and the next supply the other.
pub(super) struct Text(Vec<u16>);

#[derive(Deserialize)]
pub(super) struct Document {
    pub uri: Uri,
    pub version: Option<i32>,
    pub text: Text,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Opened {
    pub text_document: Document,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changed {
    pub text_document: Version,
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(super) struct Version {
    pub uri: Uri,
    pub version: Option<i32>,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// The whole text, if absent.
    range: Option<Range>,
    text: Text,
}

const LF: u16 = b'\n' as u16;
const CR: u16 = b'\r' as u16;

impl Text {
    /// Half of a pair becomes U+FFFD, which is as wide. So does a space stand for a byte-order mark, which the editor
    /// counts as a column and the loader would drop.
    pub fn for_loading(&self) -> String {
        match self.0.as_slice() {
            [0xFEFF, rest @ ..] => format!(" {}", String::from_utf16_lossy(rest)),
            all => String::from_utf16_lossy(all),
        }
    }

    pub fn change(&mut self, change: Change) {
        let Some(Range { start, end }) = change.range else { return *self = change.text };
        let (start, end) = (self.index(start), self.index(end));
        self.0.splice(start.min(end)..end, change.text.0);
    }

    /// A position past the end of its line stands for that end, and one past the last line for the end of the text.
    fn index(&self, position: Position) -> usize {
        let end_of_line =
            |start: usize| start + self.0[start..].iter().take_while(|unit| ![LF, CR].contains(unit)).count();
        let mut start = 0;
        for _ in 0..position.line {
            let end = end_of_line(start);
            start = match self.0[end..] {
                [] => return end,
                [CR, LF, ..] => end + 2,
                _ => end + 1,
            };
        }
        end_of_line(start).min(start.saturating_add(position.character as usize))
    }
}

impl<'de> Deserialize<'de> for Text {
    /// `serde_json` refuses a lone surrogate in a string. Among bytes, it encodes one as if it were a character.
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Text, D::Error> {
        deserializer.deserialize_bytes(TextVisitor)
    }
}

struct TextVisitor;

impl de::Visitor<'_> for TextVisitor {
    type Value = Text;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Text, E> {
        let (mut units, mut surrogate) = (Vec::new(), Vec::new());
        for chunk in bytes.utf8_chunks() {
            units.extend(chunk.valid().encode_utf16());
            surrogate.extend(chunk.invalid().iter().map(|byte| u16::from(byte & 0x3F)));
            if let [_, high, low] = surrogate[..] {
                units.push(0xD000 | high << 6 | low);
                surrogate.clear();
            }
        }
        Ok(Text(units))
    }
}
