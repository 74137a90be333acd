//! Each obligation as a file of SMT-LIB, for other solvers.

use rustc_hash::FxHashSet;

use crate::kernel;
use crate::verify::Run;

/// The name and text of a file for each obligation that is a sequent. One that is too large to encode has no text.
pub(super) fn files(run: &Run) -> impl Iterator<Item = (String, Option<String>)> {
    let mut taken = FxHashSet::default();
    run.obligations.iter().filter(|obligation| obligation.has_sequent()).map(move |obligation| {
        let name = obligation.full_name();
        let stem = file_stem(&name);
        // Some file systems do not tell letters by their case.
        let numbered = (1..).map(|number| if number == 1 { stem.clone() } else { format!("{stem}-{number}") });
        let stem = numbered.into_iter().find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default();
        let query = kernel::as_smt(&obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
        let heading =
            format!("; {}\n; `unsat` proves it. `sat` is no counterexample.", name.replace(char::is_control, " "));
        (stem + ".smt2", query.map(|query| format!("{heading}\n(set-logic ALL)\n{query}(check-sat)\n")))
    })
}

/// A name that stays inside its folder on every system.
fn file_stem(name: &str) -> String {
    let safe = |c: char| match c {
        '/' => '-',
        _ if c.is_alphanumeric() => c,
        _ => '_',
    };
    name.char_indices().take_while(|(at, _)| *at < 180).map(|(_, c)| safe(c)).collect()
}
