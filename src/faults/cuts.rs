//! The least sets of faults that a run to a hazard meets.

use crate::markov::{Budget, Result, Space, problem};

/// The most sets that are kept, for all states together.
const KEPT: usize = 50_000_000;

/// Each as the indexes of its faults, by size and then in order.
///
/// Smaller sets are followed first, so a set that reaches a state is minimal there unless an earlier one is part of it.
pub(super) fn minimal(space: &Space, hazard: &[bool], faults: &[&[bool]], budget: &Budget) -> Result<Vec<Vec<usize>>> {
    let present = |state: usize| faults.iter().rev().fold(0_u64, |set, holds| set << 1 | u64::from(holds[state]));
    let present = Vec::from_iter((0..space.len()).map(present));
    let mut waiting = vec![Vec::new(); faults.len() + 1];
    let reach = |waiting: &mut [Vec<(u32, u64)>], state: u32, before: u64| {
        let set = before | present[state as usize];
        waiting[set.count_ones() as usize].push((state, set));
    };
    space.initial.iter().flatten().for_each(|(state, _)| reach(&mut waiting, *state, 0));
    let (mut met, mut cuts, mut kept) = (vec![Vec::new(); space.len()], Vec::new(), 0);
    for size in 0..waiting.len() {
        while let Some((state, set)) = waiting[size].pop() {
            let state = state as usize;
            budget.spend(1 + (met[state].len() + cuts.len()) / 8)?;
            if met[state].iter().chain(&cuts).any(|smaller| smaller & !set == 0) {
                continue;
            }
            if hazard[state] {
                cuts.push(set);
                continue;
            }
            met[state].push(set);
            space.transitions_of(state).iter().for_each(|step| reach(&mut waiting, step.target, set));
            kept += 1;
            if kept + waiting.iter().map(Vec::len).sum::<usize>() > KEPT {
                let error =
                    problem("state-limit", None, format!("the states are reached with over {KEPT} sets of faults"));
                return Err(Box::new(error.help("name fewer faults, with `--fault`")));
            }
        }
    }
    let members = |set: u64| Vec::from_iter((0..faults.len()).filter(|index| set >> index & 1 == 1));
    let mut all = Vec::from_iter(cuts.into_iter().map(members));
    all.sort_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
    Ok(all)
}
