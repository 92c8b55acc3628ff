//! Reading a card swipe. A reader types the token and Enter, so this reads a line, unseen.
//!
//! There is no flag for a token, because other users of the machine can see arguments.

use std::io::{self, BufRead, IsTerminal, Read, Stdin};

use anyhow::Context;
use pitlink_proto::CardToken;
use rustix::termios::{LocalModes, OptionalActions, SpecialCodeIndex, tcgetattr, tcsetattr};

use crate::text;

const SWIPE_BYTES_MAX: u64 = 4_096;
/// A reader has finished once it has typed nothing for this long.
const SILENCE_DECISECONDS: u8 = 3;

pub fn read_card(prompt: &str) -> anyhow::Result<CardToken> {
    let stdin = io::stdin();
    let bytes = if stdin.is_terminal() { from_terminal(&stdin, prompt) } else { line(&stdin) }?;
    let typed = text::decode(&bytes).context("no card was read from standard input")?;
    let first = CardToken::new(typed.lines().next().unwrap_or_default());
    first
        .or_else(|error| typed.lines().find_map(|track| CardToken::new(track).ok()).ok_or(error))
        .context("no card was read; swipe one, or pipe its token to standard input")
}

fn line(stdin: &Stdin) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stdin.lock().take(SWIPE_BYTES_MAX).read_until(b'\n', &mut bytes)?;
    // In the UTF-16 that PowerShell saves, the line's end has a second byte.
    if bytes.starts_with(b"\xff\xfe") && bytes.len() % 2 == 1 {
        bytes.push(0);
    }
    Ok(bytes)
}

/// Some readers end each track with Enter. All are taken, or the shell would get the rest.
fn from_terminal(stdin: &Stdin, prompt: &str) -> io::Result<Vec<u8>> {
    let echoing = tcgetattr(stdin)?;
    let mut silent = echoing.clone();
    silent.local_modes -= LocalModes::ECHO;
    tcsetattr(stdin, OptionalActions::Now, &silent)?;
    eprint!("{prompt}: ");
    let read = line(stdin).and_then(|mut bytes| {
        silent.local_modes -= LocalModes::ICANON;
        silent.special_codes[SpecialCodeIndex::VMIN] = 0;
        silent.special_codes[SpecialCodeIndex::VTIME] = SILENCE_DECISECONDS;
        tcsetattr(stdin, OptionalActions::Now, &silent)?;
        stdin.lock().take(SWIPE_BYTES_MAX).read_to_end(&mut bytes)?;
        Ok(bytes)
    });
    tcsetattr(stdin, OptionalActions::Flush, &echoing)?;
    eprintln!();
    read
}
