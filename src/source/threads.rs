//! Threads with room for the deepest formula.

use std::sync::{Mutex, PoisonError};

use super::limits::STACK_BYTES;

/// The result of `work` for each item, in their order. Each of up to so many threads works with tools of its own.
pub fn in_parallel<T: Send, Tools, R: Send>(
    items: Vec<T>,
    threads: usize,
    tools: impl Fn() -> Tools + Sync,
    work: impl Fn(&mut Tools, T) -> R + Sync,
) -> Vec<R> {
    if items.is_empty() {
        return Vec::new();
    }
    let (threads, queue) = (threads.min(items.len()), Mutex::new(items.into_iter().enumerate()));
    let share = || {
        let (mut tools, next) = (tools(), || queue.lock().unwrap_or_else(PoisonError::into_inner).next());
        std::iter::from_fn(next).map(|(index, item)| (index, work(&mut tools, item))).collect::<Vec<_>>()
    };
    let mut results: Vec<(usize, R)> = on_threads(threads, share).into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `work` on so many threads at once, each with a stack for the deepest formula, and gathers what they return.
pub fn on_threads<T: Send>(threads: usize, work: impl Fn() -> T + Sync) -> Vec<T> {
    std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work).ok();
        let handles: Vec<_> = (0..threads.max(1)).filter_map(start).collect();
        if handles.is_empty() {
            return vec![work()];
        }
        handles
            .into_iter()
            .map(|handle| handle.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}
