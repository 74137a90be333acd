//! The processor time and peak memory of a command.

use std::io::Read;
use std::process::{Command, Stdio};

pub struct Measured {
    pub output: String,
    pub seconds: f64,
    /// Of the largest process.
    pub megabytes: f64,
}

pub fn measure(command: &mut Command) -> Measured {
    let (has_succeeded, run) = attempt(command);
    assert!(has_succeeded, "{command:?} failed: {}", run.output);
    run
}

/// Whether it succeeds, and what it takes.
#[allow(clippy::zombie_processes, reason = "`wait4` reaps it")]
pub fn attempt(command: &mut Command) -> (bool, Measured) {
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the command starts");
    let mut text = String::new();
    child.stdout.take().expect("a pipe").read_to_string(&mut text).expect("text");
    // SAFETY: `rusage` is plain numbers, and both pointers outlive the call.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        (status, usage)
    };
    let seconds =
        [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum();
    (status == 0, Measured { output: text, seconds, megabytes: usage.ru_maxrss as f64 / 1024.0 })
}
