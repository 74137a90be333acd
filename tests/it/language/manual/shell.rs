//! Commands as a reader types them: in Bash, in a folder of their own.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::support::{Folder, command};

/// With ebprove, these are the only programs on the path. So a page cannot start an installer or an editor by mistake.
const TOOLS: [&str; 6] = ["bash", "cat", "cp", "diff", "echo", "mkdir"];
/// CI has these too, and a developer's machine may not.
const OPTIONAL_TOOLS: [&str; 2] = ["cvc5", "jq"];

pub struct Shell {
    pub folder: Folder,
    programs: Folder,
}

fn installed(tool: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(tool)).find(|path| path.is_file())
}

/// A tool that a command needs and this machine lacks.
pub fn missing_tool(line: &str) -> Option<&'static str> {
    OPTIONAL_TOOLS.into_iter().find(|tool| line.contains(tool) && installed(tool).is_none())
}

impl Shell {
    pub fn new() -> Shell {
        let programs = Folder::with(&[]);
        let link = |program: &Path, name| std::os::unix::fs::symlink(program, programs.path(name)).unwrap();
        link(&std::path::absolute(command(&programs.path(""), &[]).get_program()).unwrap(), "ebprove");
        for tool in TOOLS.into_iter().chain(OPTIONAL_TOOLS) {
            installed(tool).iter().for_each(|program| link(program, tool));
        }
        Shell { folder: Folder::with(&[]), programs }
    }

    /// The status of the first command that fails, and all that a terminal would show.
    pub fn run(&self, script: &str) -> (i32, String) {
        let output = Command::new(self.programs.path("bash"))
            .args(["-e", "-o", "pipefail", "-c", &format!("exec 2>&1\n{script}")])
            .current_dir(self.folder.path(""))
            .env("PATH", self.programs.path(""))
            .env("HOME", self.folder.path(""))
            .env("NO_COLOR", "1")
            .env_remove("EBPROVE_CACHE")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        (output.status.code().unwrap_or(-1), String::from_utf8(output.stdout).unwrap())
    }
}
