//! A trace as a table: a row for each step, and a column for each variable.

use std::fmt::{self, Write};

use crate::emit::Escaped;
use crate::verdict::{Step, shortened};

/// A longer trace shows so many steps at each end.
const ENDS: usize = 50;

pub(super) fn write(steps: &[Step], out: &mut String) -> fmt::Result {
    let Some(first) = steps.first() else { return Ok(()) };
    let mut state = first.changes.clone();
    write!(out, "<div class=\"trace\"><table>\n<tr><th></th><th>event</th>")?;
    state.keys().try_for_each(|name| write!(out, "<th><code>{}</code></th>", Escaped(name)))?;
    writeln!(out, "</tr>")?;
    let skipped = ENDS..steps.len().saturating_sub(ENDS);
    for (index, step) in steps.iter().enumerate() {
        state.extend(step.changes.clone());
        if skipped.contains(&index) {
            if index == ENDS {
                writeln!(out, "<tr><td></td><td>… {} more</td></tr>", skipped.len())?;
            }
            continue;
        }
        write!(out, "<tr><td>{}</td><td><code>{}</code></td>", index + 1, Escaped(step.call()))?;
        for (name, value) in &state {
            let tag = if index > 0 && step.changes.contains_key(name) { "mark" } else { "span" };
            write!(out, "<td><code><{tag}>{}</{tag}></code></td>", Escaped(shortened(value)))?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</table></div>")
}
