//! Folders for snapshots in transit. They lie beside the state, so that links and renames work.

use std::path::{Path, PathBuf};
use std::{fs, io, mem};

use tokio::runtime::Handle;

use crate::batch::random_number;

pub(crate) struct Scratch(PathBuf);

impl Scratch {
    /// Removes whatever a crash left there.
    pub fn clear(root: PathBuf) -> io::Result<Scratch> {
        remove(&root)?;
        fs::create_dir_all(&root)?;
        Ok(Scratch(root))
    }

    /// A name at which nothing exists yet.
    pub fn reserve(&self) -> Folder {
        Folder(self.0.join(format!("{:016x}", random_number())))
    }
}

/// Removed when dropped, unless it was renamed.
pub(crate) struct Folder(PathBuf);

impl Folder {
    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let path = mem::take(&mut self.0);
        let discard = move || {
            if let Err(error) = remove(&path) {
                tracing::warn!(path = %path.display(), %error, "cannot remove a scratch folder");
            }
        };
        match Handle::try_current() {
            Ok(runtime) => drop(runtime.spawn_blocking(discard)),
            Err(_) => discard(),
        }
    }
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_dir_all(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
        removed => removed,
    }
}
