//! A scan of the text before it is parsed.

use super::comments::is_escaped;
use super::formula::{Parsed, too_deep};
use super::{Dialect, Reader};
use crate::source::limits::NESTING;

impl Reader<'_> {
    /// Refuses what would exhaust the parser's stack.
    pub(super) fn check_nesting(&self, text: &str) -> Parsed<()> {
        // Brackets count even in labels and, more loosely, in comments, which this scan cannot tell exactly. What still
        // gets past it is stopped by pest's own watch on the stack, with a vaguer message.
        let (mut depth, mut in_comments) = (0_usize, 0_usize);
        let mut comment: Option<(usize, &[u8])> = None;
        let bytes = text.as_bytes();
        for (at, byte) in bytes.iter().enumerate() {
            match (byte, comment) {
                (b'(' | b'[' | b'{', None) => depth += 1,
                (b'(' | b'[' | b'{', Some(_)) => in_comments += 1,
                (b')' | b']' | b'}', None) => depth = depth.saturating_sub(1),
                (b')' | b']' | b'}', Some(_)) => in_comments = in_comments.saturating_sub(1),
                (b'/', None) if bytes.get(at + 1) == Some(&b'/') => comment = Some((at, b"\n")),
                (b'/', None) if bytes.get(at + 1) == Some(&b'*') => comment = Some((at, b"*/")),
                (b'"', None) if self.dialect == Dialect::CamilleX => comment = Some((at, b"\"")),
                (b'"', Some((_, b"\""))) if is_escaped(&bytes[..at]) => {}
                (b'\r', Some((_, b"\n"))) => comment = None,
                (_, Some((start, end))) if bytes[(start + end.len()).min(at + 1)..=at].ends_with(end) => comment = None,
                _ => {}
            }
            if depth > NESTING || in_comments > 20 * NESTING {
                return Err(Box::new(too_deep(self.range(at, at + 1))));
            }
        }
        Ok(())
    }
}
