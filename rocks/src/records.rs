//! The framing that RocksDB's write-ahead files and manifests share.
//!
//! A file is blocks of 32 KiB. A record is a checksum of four bytes, a length of two, a type of one
//! and its content, and never crosses a block. A block's last six bytes or fewer are padding.

const BLOCK_BYTES: usize = 32 << 10;
pub(crate) const HEADER_BYTES: usize = 7;
const CHECKSUM_MASK: u32 = 0xa282_ead8;

/// Where the first record that is not whole begins.
pub(crate) fn first_flaw(file: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        let room = BLOCK_BYTES - at % BLOCK_BYTES;
        if room < HEADER_BYTES {
            at += room;
        }
        if at >= file.len() {
            return None;
        }
        let Some(end) = end_of_record(file, at) else { return Some(at) };
        at = end;
    }
}

pub(crate) fn has_record_after(file: &[u8], flaw: usize) -> bool {
    (flaw + 1..file.len()).any(|at| end_of_record(file, at).is_some())
}

fn end_of_record(file: &[u8], at: usize) -> Option<usize> {
    let &[a, b, c, d, low, high, kind] = file.get(at..)?.first_chunk()?;
    let end = at + HEADER_BYTES + usize::from(u16::from_le_bytes([low, high]));
    if kind == 0 || (end - 1) / BLOCK_BYTES != at / BLOCK_BYTES {
        return None;
    }
    let checksum = crc32c::crc32c(file.get(at + HEADER_BYTES - 1..end)?);
    let masked = checksum.rotate_right(15).wrapping_add(CHECKSUM_MASK);
    (masked == u32::from_le_bytes([a, b, c, d])).then_some(end)
}
