//! The one place where a file that a person saved becomes text.
//!
//! Notepad, PowerShell and mail programs each leave their marks: a byte-order mark, UTF-16, a
//! legacy code page, other line ends, spaces that only look like spaces. All of them are taken
//! off here, and no line moves, so that a parser's line numbers are the editor's.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::Context;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Room for the largest floor that the ledger takes, saved as UTF-16.
const LARGEST_FILE_MEBIBYTES: u64 = 32;

/// Bytes that hold no text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotText {
    #[error("it is marked as {0}, but is damaged or cut short; save it again as UTF-8")]
    Damaged(&'static str),
    #[error("it is saved as UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it holds zero bytes, as a document or an archive does; save it as plain text (UTF-8)")]
    Binary,
}

pub fn read(path: impl AsRef<Path>) -> anyhow::Result<String> {
    let path = path.as_ref();
    let text = bytes_of(path).and_then(|bytes| Ok(decode(&bytes)?));
    text.with_context(|| format!("cannot read {}", path.display()))
}

fn bytes_of(path: &Path) -> anyhow::Result<Vec<u8>> {
    let most_bytes = LARGEST_FILE_MEBIBYTES << 20;
    let mut bytes = Vec::new();
    File::open(path)?.take(most_bytes + 1).read_to_end(&mut bytes)?;
    anyhow::ensure!(
        bytes.len() as u64 <= most_bytes,
        "it is larger than {LARGEST_FILE_MEBIBYTES} MiB; check that it is the right file"
    );
    Ok(bytes)
}

/// Text with line feeds for line ends, and plain spaces for no-break ones.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(NotText::Utf32);
    }
    let text = if let Some((marked, mark_bytes)) = Encoding::for_bom(bytes) {
        let text = marked.decode_without_bom_handling_and_without_replacement(&bytes[mark_bytes..]);
        text.ok_or(NotText::Damaged(marked.name()))?
    } else if let Some(wide) = unmarked_utf16(bytes) {
        wide.decode_without_bom_handling_and_without_replacement(bytes).ok_or(NotText::Binary)?
    } else {
        let legacy = |_| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        str::from_utf8(bytes).map_or_else(legacy, Into::into)
    };
    if text.contains('\0') {
        return Err(NotText::Binary);
    }
    // `copy` on Windows ends the files that it joins with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n");
    Ok(text.chars().filter_map(plain).collect())
}

/// UTF-16 has a zero byte beside each ASCII character, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let enough = first.max(second) > bytes.len() / 8;
    enough.then_some(if first > second { UTF_16BE } else { UTF_16LE })
}

fn plain(character: char) -> Option<char> {
    match character {
        '\r' => Some('\n'),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => Some(' '),
        // Invisible: pasted from a page, or the mark of a second file that was appended.
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}' => None,
        other => Some(other),
    }
}

/// Typed text as a message may repeat it: on one line, and of bounded length.
pub fn excerpt(typed: &str) -> String {
    const LONGEST_CHARACTERS: usize = 64;
    let visible = |character: char| if character.is_control() { '\u{fffd}' } else { character };
    let mut characters = typed.chars().map(visible);
    let mut shown: String = characters.by_ref().take(LONGEST_CHARACTERS).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}
