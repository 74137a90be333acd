//! Telling obligations apart. A label may hold a `/`, so two of them can come to have one name.

use indexmap::IndexMap;

use crate::kernel::Digest;
use crate::obligations::Obligation;
use crate::source::{Diagnostic, Span};

/// An obligation's component, name and typed sequent.
pub(super) type Identity = (Span, String, Digest);

pub(super) fn identity(obligation: &Obligation) -> Identity {
    let sequent = Digest::of_sequent(&obligation.sequent.hypotheses.terms(), obligation.sequent.goal);
    (obligation.component.name().span, obligation.name.clone(), sequent)
}

/// A warning for each name that obligations share. It is an error if one is waived, since the waiver could be for either.
pub(super) fn report(obligations: &[Obligation], is_waived: impl Fn(&Obligation) -> bool) -> Vec<Diagnostic> {
    let mut by_name: IndexMap<(Span, &str), Vec<&Obligation>> = IndexMap::new();
    for obligation in obligations {
        by_name.entry((obligation.component.name().span, &obligation.name)).or_default().push(obligation);
    }
    let mut diagnostics = Vec::new();
    for namesakes in by_name.values().filter(|namesakes| namesakes.len() > 1) {
        let message = format!("{} obligations are named `{}`", namesakes.len(), namesakes[0].full_name());
        let diagnostic = if namesakes.iter().any(|one| is_waived(one)) {
            Diagnostic::error("shared-name", namesakes[0].span, message)
                .help("an `assume` could be for either; rename one")
        } else {
            Diagnostic::warning("shared-name", namesakes[0].span, message)
                .help("each is decided by itself, but a hint or `--only` selects them all; rename one")
        };
        diagnostics
            .push(namesakes[1..].iter().fold(diagnostic, |all, other| all.related(other.span, "so is this one's")));
    }
    diagnostics
}
