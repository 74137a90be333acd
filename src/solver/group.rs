//! Ends all that a solver's command started, also when ebprove itself is killed.

use std::io;
use std::process::Command;

use super::process::Process;

/// A command's process, with whatever it starts in turn.
pub(super) struct Group {
    // It is dropped first, while the command's id cannot yet go to another process.
    #[cfg(unix)]
    _keeper: Keeper,
    pub process: Process,
}

#[cfg(not(unix))]
impl Group {
    pub fn start(command: &mut Command) -> io::Result<Group> {
        Ok(Group { process: Process::start(command)? })
    }
}

#[cfg(unix)]
impl Group {
    pub fn start(command: &mut Command) -> io::Result<Group> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let process = Process::start(command.process_group(0))?;
        let mut keeper = Command::new("/bin/sh");
        // In a group of its own, Ctrl-C does not end it before it has done its work.
        keeper.args(["-c", Keeper::SCRIPT, &process.id().to_string()]).process_group(0);
        let keeper = keeper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Group { _keeper: Keeper(keeper), process })
    }
}

/// A shell that kills a process group when its input closes, as that does however ebprove ends.
#[cfg(unix)]
struct Keeper(std::process::Child);

#[cfg(unix)]
impl Keeper {
    /// `timeout` and `setsid` leave the group, so on Linux the descendants are killed too, each with any group that it
    /// leads. They are listed before the group is stopped as well as after: if ebprove ends just then, the system hangs
    /// up on the stopped group, and its children are no longer found below it.
    const SCRIPT: &str = r#"
        below() { echo "$1"; for child in $(cat /proc/"$1"/task/*/children); do below "$child"; done; }
        read -r _
        before=$(below "$0")
        kill -s STOP -- "-$0"
        for id in $before $(below "$0"); do kill -s KILL -- "-$id" "$id"; done"#;
}

#[cfg(unix)]
impl Drop for Keeper {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.0.wait();
    }
}
