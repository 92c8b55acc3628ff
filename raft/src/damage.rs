//! The note by which a node stays out of service, across restarts, until it is healed.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use crate::data_dir::sync_dir;

const FILE: &str = "damaged";
const BYTES: &str = "bytes\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loss {
    /// Some fail their checksums, and a verification shows which.
    Bytes,
    /// The log may be whole, and still lack what the node has promised.
    Memory,
}

#[derive(Clone, Debug)]
pub(crate) struct Damage {
    pub loss: Loss,
    pub cause: String,
}

impl Damage {
    /// A note that cannot be read means the worse.
    pub fn noted(dir: &Path) -> Option<Damage> {
        let text = match fs::read(dir.join(FILE)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            read => String::from_utf8_lossy(&read.unwrap_or_default()).into_owned(),
        };
        let loss = if text.starts_with(BYTES) { Loss::Bytes } else { Loss::Memory };
        Some(Damage { loss, cause: text.lines().nth(1).unwrap_or("the cause is lost").to_owned() })
    }

    pub fn note(&self, dir: &Path) -> io::Result<()> {
        let loss = if self.loss == Loss::Bytes { BYTES } else { "memory\n" };
        let mut file = File::create(dir.join(FILE))?;
        writeln!(file, "{loss}{}", self.cause)?;
        file.sync_all().and_then(|()| sync_dir(dir))
    }

    pub fn clear(dir: &Path) -> io::Result<()> {
        fs::remove_file(dir.join(FILE)).and_then(|()| sync_dir(dir))
    }
}
