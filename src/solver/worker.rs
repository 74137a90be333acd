//! The worker's side: a query in and an answer out, one line of JSON each.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;

use super::{Request, engine};
use crate::source::limits::STACK_BYTES;

/// The only argument of a worker.
pub(super) const ARGUMENT: &str = "--ebprove-worker";
/// The exit status of a worker that ended itself because Z3 overran its budget.
pub(super) const OVERRAN: i32 = 75;

static EXECUTABLE: OnceLock<PathBuf> = OnceLock::new();

/// Lets Z3 run in child processes of this program, where a hang or a crash costs one `unknown`.
///
/// Call it first thing in `main`. In such a child it serves queries and never returns. A program that does not call
/// it runs Z3 in its own process.
pub fn host_workers() {
    if std::env::args_os().nth(1).is_some_and(|argument| argument == ARGUMENT) {
        serve();
    }
    if let Ok(path) = std::env::current_exe() {
        let _ = EXECUTABLE.set(path);
    }
}

pub(super) fn executable() -> Option<&'static Path> {
    if cfg!(test) {
        // Cargo puts unit tests in `deps`, beside which it builds the binary.
        let binary = std::env::current_exe().ok()?.parent()?.with_file_name("ebprove");
        return binary.is_file().then(|| EXECUTABLE.get_or_init(|| binary).as_path());
    }
    EXECUTABLE.get().map(PathBuf::as_path)
}

/// Three threads: one waits for the parent to go, one solves, and this one watches the time that solving takes.
fn serve() -> ! {
    engine::limit_process();
    let (queries, pending) = crossbeam_channel::unbounded::<Request>();
    let (starts, started) = crossbeam_channel::unbounded::<Option<Duration>>();
    std::thread::spawn(move || {
        for line in std::io::stdin().lock().lines().map_while(Result::ok) {
            let Ok(query) = serde_json::from_str(&line) else { leave(2) };
            let _ = queries.send(query);
        }
        leave(0)
    });
    let solving = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        for (query, backstop) in pending {
            let _ = starts.send(Some(processor_time() + backstop));
            let answer = serde_json::to_string(&engine::solve(&query, None)).unwrap_or_default();
            let _ = starts.send(None);
            if writeln!(std::io::stdout(), "{answer}").is_err() {
                leave(0);
            }
        }
    });
    let mut limit: Option<Duration> = None;
    while solving.is_ok() {
        match started.recv_timeout(if limit.is_some() { Duration::from_millis(50) } else { Duration::from_secs(3600) })
        {
            Ok(next) => limit = next,
            Err(RecvTimeoutError::Timeout) if limit.is_some_and(|limit| processor_time() > limit) => leave(OVERRAN),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    leave(2)
}

/// Ends at once. Running Z3's destructors while it solves would crash.
fn leave(status: i32) -> ! {
    // SAFETY: `_exit` has no precondition.
    unsafe { libc::_exit(status) }
}

/// The processor time of this process, which other programs' load does not inflate.
#[cfg(unix)]
fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to a live `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(not(unix))]
fn processor_time() -> Duration {
    static START: OnceLock<std::time::Instant> = OnceLock::new();
    START.get_or_init(std::time::Instant::now).elapsed()
}
