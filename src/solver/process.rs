//! The parent's side: a child process that answers in lines, and is killed when dropped.

use std::fmt;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::{Query, Reply, Stop, worker};

pub(super) struct Process {
    child: Child,
    input: Option<Sender<String>>,
    lines: Receiver<String>,
}

impl Process {
    /// Threads do the writing and reading, so that a child that does neither cannot block its parent.
    pub fn start(command: &mut Command) -> std::io::Result<Process> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (input, to_write) = crossbeam_channel::unbounded::<String>();
        let (read, lines) = crossbeam_channel::unbounded();
        let (stdin, stdout) = (child.stdin.take(), child.stdout.take());
        let process = Process { child, input: Some(input), lines };
        if let (Some(mut stdin), Some(stdout)) = (stdin, stdout) {
            std::thread::Builder::new()
                .spawn(move || to_write.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))?;
            std::thread::Builder::new().spawn(move || {
                BufReader::new(stdout).lines().map_while(Result::ok).try_for_each(|line| read.send(line))
            })?;
        }
        Ok(process)
    }

    #[cfg(unix)]
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn send(&self, text: String) {
        // If the child has gone, the next read says so.
        let _ = self.input.as_ref().map(|input| input.send(text));
    }

    pub fn close_input(&mut self) {
        self.input = None;
    }

    /// The next line, or `None` once the child has closed its output.
    pub fn line(&self, must_stop: &dyn Fn() -> bool) -> Result<Option<String>, Stop> {
        loop {
            match self.lines.recv_timeout(Duration::from_millis(10)) {
                Ok(line) => return Ok(Some(line)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) if must_stop() => return Err(Stop::Deadline),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The idle workers of some solvers, which spare the next one a start. They end with the last copy of the pool.
#[derive(Clone, Default)]
pub struct Pool(Arc<Mutex<Vec<Worker>>>);

impl Pool {
    pub(super) fn take(&self) -> Option<Worker> {
        let mut idle = self.0.lock().ok()?;
        // One may have been killed while it waited.
        idle.retain_mut(|worker| matches!(worker.process.child.try_wait(), Ok(None)));
        idle.pop()
    }

    pub(super) fn put(&self, worker: Worker) {
        if let Ok(mut idle) = self.0.lock() {
            idle.push(worker);
        }
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pool")
    }
}

pub(super) struct Worker {
    process: Process,
    answered: usize,
}

impl Worker {
    pub fn start(executable: &Path) -> Result<Worker, Stop> {
        let mut command = Command::new(executable);
        // Z3 fills tables of many megabytes before its first answer, which takes half as long in large pages.
        let tunables = std::env::var_os("GLIBC_TUNABLES").unwrap_or_else(|| "glibc.malloc.hugetlb=1".into());
        Process::start(command.arg(worker::ARGUMENT).env("GLIBC_TUNABLES", tunables))
            .map(|process| Worker { process, answered: 0 })
            .map_err(|error| Stop::Failed(format!("Z3 could not be started: {error}")))
    }

    /// Z3 never frees its symbols, so a worker is retired in time.
    pub fn is_fresh(&self) -> bool {
        self.answered < 5_000
    }

    /// The worker comes back only with an answer; otherwise it is killed.
    pub fn ask(
        mut self,
        query: &Query,
        backstop: Duration,
        must_stop: &dyn Fn() -> bool,
    ) -> Result<(Reply, Worker), Stop> {
        self.process.send(serde_json::to_string(&(query, backstop)).unwrap_or_default() + "\n");
        let Some(line) = self.process.line(must_stop)? else {
            return Err(match self.process.child.wait() {
                Ok(status) if status.code() == Some(worker::OVERRAN) => Stop::Overran,
                Ok(status) => Stop::Failed(format!("Z3's process died ({status})")),
                Err(error) => Stop::Failed(format!("Z3's process was lost ({error})")),
            });
        };
        self.answered += 1;
        let answer = serde_json::from_str(&line).map_err(|_| Stop::Failed("Z3's process gave no answer".into()))?;
        Ok((answer, self))
    }
}
