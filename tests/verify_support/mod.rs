//! Runs the binary in a folder of its own.

#![allow(dead_code, reason = "each test program uses a part of this")]

use std::io::Write;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self) -> &std::path::Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_packproof"));
        command.args(words.split_whitespace()).current_dir(self.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, words: &str) -> Run {
        self.pipe("", words)
    }

    /// The output of a command that must succeed.
    #[track_caller]
    pub fn ok(&self, words: &str) -> String {
        self.run(words).ends(0, "").out
    }

    /// The table of the batch in `folder`.
    #[track_caller]
    pub fn rows(&self, folder: &str) -> Vec<Value> {
        self.read(&format!("{folder}/table.jsonl")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn pipe(&self, input: &str, words: &str) -> Run {
        let mut child = self.command(words).spawn().unwrap();
        // A command that fails early does not read its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }
}

/// Runs a command that writes no file at the root of the repository.
pub fn in_repository(words: &str) -> Run {
    let mut command = Command::new(env!("CARGO_BIN_EXE_packproof"));
    command.args(words.split_whitespace()).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap().into()
}

/// Verifies a solution of an instance.
pub fn verify(instance: &str, solution: &str, flags: &str) -> Run {
    Folder::new(&[("instance", instance), ("solution", solution)]).run(&format!("verify instance solution {flags}"))
}

/// Converts an instance.
pub fn convert(instance: impl AsRef<[u8]>, flags: &str) -> Run {
    let folder = Folder::new(&[]);
    folder.write("instance", instance);
    folder.run(&format!("convert instance {flags}"))
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Run {
    /// Asserts the exit code, and that the output or the log holds `words`.
    #[track_caller]
    pub fn ends(self, code: i32, words: &str) -> Self {
        assert!(
            self.code == code && (self.out.contains(words) || self.err.contains(words)),
            "expected {code} and {words:?}: {self:#?}"
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:#?}"))
    }

    /// The instance that was written, in short: `bins [10,8]: [4,3]*2 [1,1]*1`.
    #[track_caller]
    pub fn instance(&self) -> String {
        let instance = self.json();
        let items =
            instance["items"].as_array().unwrap().iter().map(|item| format!(" {}*{}", item["size"], item["count"]));
        format!("{} {}:{}", instance["goal"].as_str().unwrap(), instance["container"], items.collect::<String>())
    }
}
