//! Which obligations a run decides: those of `--only`, less those that others stand for, in the share of `--shard`.

use rustc_hash::FxHashMap;
use wildmatch::WildMatch;

use super::namesakes::{Identity, identity};
use super::{Options, Run, reuse};
use crate::obligations::Obligation;
use crate::source::Diagnostic;

pub(super) fn select(run: &mut Run, options: &Options) {
    if !options.only.is_empty() {
        keep_matching(run, &options.only);
    }
    // After `--only`, so that an obligation is spared only if the one that stands for it is decided.
    run.saved = reuse::set_aside(&run.model, &mut run.obligations);
    if let Some((share, shares)) = options.shard {
        keep_share(run, share - 1, shares);
    }
    run.left_out.retain(|obligation| obligation.kind.is_relied_on());
}

fn keep_matching(run: &mut Run, only: &[String]) {
    let patterns: Vec<WildMatch> = only.iter().map(|pattern| WildMatch::new(pattern)).collect();
    let selects = |pattern: &WildMatch, obligation: &Obligation| {
        [&obligation.name, &obligation.full_name(), obligation.component.name().text.as_str()]
            .iter()
            .any(|name| pattern.matches(name))
    };
    for (pattern, text) in patterns.iter().zip(only) {
        if !run.has_errors() && !run.obligations.iter().any(|obligation| selects(pattern, obligation)) {
            let error = Diagnostic::error("no-such-obligation", None, format!("`--only {text}` matches no obligation"));
            run.diagnostics.push(error.help("a pattern is matched against `component`, `name` and `component/name`"));
        }
    }
    let is_left_out = |obligation: &mut Obligation| !patterns.iter().any(|pattern| selects(pattern, obligation));
    run.left_out.extend(run.obligations.extract_if(.., is_left_out));
}

/// By name, so that an edit moves no other obligation out of the shard that has it cached. A saved one goes with its source.
fn keep_share(run: &mut Run, share: usize, shares: usize) {
    let share_of = |obligation: &Obligation| {
        let hash = blake3::hash(obligation.full_name().as_bytes());
        hash.as_bytes()[..4].iter().fold(0, |sum, byte| sum << 8 | *byte as usize) % shares
    };
    run.left_out.extend(run.obligations.extract_if(.., |obligation| share_of(obligation) != share));
    let mut moved: FxHashMap<Identity, usize> = FxHashMap::default();
    for saved in std::mem::take(&mut run.saved) {
        let own = moved.get(&identity(&saved.source)).copied().unwrap_or_else(|| share_of(&saved.source));
        moved.insert(identity(&saved.obligation), own);
        if own == share { run.saved.push(saved) } else { run.left_out.push(saved.obligation) }
    }
}
