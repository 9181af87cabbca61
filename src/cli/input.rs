//! The arguments that name an instance or a solution, and the flags that override a file.

use std::path::{Path, PathBuf};

use super::exit::Failure;
use crate::{Instance, Solution};

#[derive(clap::Args)]
pub struct InstanceArgs {
    /// The instance file, or - for standard input
    #[arg(value_name = "INSTANCE")]
    pub path: PathBuf,
}

impl InstanceArgs {
    /// The instance with the flags applied. It has passed `Instance::validate`.
    pub fn load(&self) -> Result<Instance, Failure> {
        let in_file = |cause: String| Failure::usage(cause).in_file(&self.path);
        let text = std::fs::read_to_string(&self.path).map_err(|cause| in_file(cause.to_string()))?;
        let instance = Instance::from_json(&text).map_err(|cause| in_file(cause.to_string()))?;
        instance.validate().map_err(|cause| in_file(cause.to_string()))?;
        Ok(instance)
    }
}

/// A solution of `instance`, in any format that we read.
pub fn load_solution(path: &Path, _instance: &Instance) -> Result<Solution, Failure> {
    let in_file = |cause: String| Failure::usage(cause).in_file(path);
    let text = std::fs::read_to_string(path).map_err(|cause| in_file(cause.to_string()))?;
    Solution::from_json(&text).map_err(|cause| in_file(cause.to_string()))
}
