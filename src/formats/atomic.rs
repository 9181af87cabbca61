//! Writes a file whole or not at all.

use std::io::{self, Write};
use std::path::Path;

/// Replaces `path` with `contents`. A reader, or a crash, sees the old file or the new one.
pub fn write(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A pipe or a device cannot be replaced, only written to.
        return std::fs::write(path, contents);
    }
    // Resolving a link replaces the file that it names, and keeps the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened by hand, so that it gets the permissions of any new file.
    let mut file =
        tempfile::Builder::new().prefix(".packproof-").make_in(folder, |draft| std::fs::File::create_new(draft))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(contents)?;
    file.persist(&target)?;
    Ok(())
}
