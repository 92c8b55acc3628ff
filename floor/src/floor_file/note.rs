//! An error or a warning, with its place in the file.

use std::fmt;

use serde::Serialize;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Note {
    /// From 1. `None` for what the file does not hold, such as a live link that it leaves out.
    pub line: Option<usize>,
    /// The key at fault, unless the line is too broken to have one.
    pub key: Option<String>,
    pub message: String,
}

impl Note {
    pub(super) fn at(line: usize, key: &str, message: String) -> Note {
        Note { line: Some(line), key: Some(key.to_owned()), message }
    }

    /// `floor.toml:12: LABEL message`, which editors can jump to.
    pub fn in_file(&self, file: &str, label: &str) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        let gap = if label.is_empty() { "" } else { ": " };
        format!("{file}{line}: {label}{gap}{}", self.message)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "line {line}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}
