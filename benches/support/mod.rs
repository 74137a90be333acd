//! The processor time and peak memory of a command.

use std::io::Read;
use std::process::{Command, Stdio};

pub struct Measured {
    pub output: String,
    pub seconds: f64,
    /// Of the largest process.
    pub megabytes: f64,
}

#[allow(clippy::zombie_processes, reason = "`wait4` reaps it")]
pub fn measure(command: &mut Command) -> Measured {
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the command starts");
    let mut text = String::new();
    child.stdout.take().expect("a pipe").read_to_string(&mut text).expect("text");
    // SAFETY: `rusage` is plain numbers, and both pointers outlive the call.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child.id() as i32, &mut status, 0, &mut usage);
        (status, usage)
    };
    assert_eq!(status, 0, "{command:?} failed: {text}");
    let seconds =
        [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum();
    Measured { output: text, seconds, megabytes: usage.ru_maxrss as f64 / 1024.0 }
}
