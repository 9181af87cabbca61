//! A scratch folder in which the tests of `generate`, `batch` and `study` run packproof.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

pub struct Bench(tempfile::TempDir);

impl Bench {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_packproof"));
        command.current_dir(&self.0).args(line.split_whitespace());
        command
    }

    /// Asserts the exit code, and that either stream says `words`. Returns standard output.
    #[track_caller]
    pub fn ends(&self, code: i32, line: &str, words: &str) -> String {
        let output = self.command(line).output().unwrap();
        let [out, error] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{out}{error}");
        assert!(out.contains(words) || error.contains(words), "{line}: no {words:?} in\n{out}{error}");
        out
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.ends(0, line, "")
    }

    /// The table of a batch.
    #[track_caller]
    pub fn rows(&self, folder: &str) -> Vec<Value> {
        self.read(&format!("{folder}/table.jsonl")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
