//! The framing that RocksDB's write-ahead files and manifests share.
//!
//! A file is blocks of 32 KiB. A record is a checksum of four bytes, a length of two, a type of one
//! and its content, and never crosses a block. A block's last six bytes or fewer are padding.

const BLOCK_BYTES: usize = 32 << 10;
pub(crate) const HEADER_BYTES: usize = 7;
const CHECKSUM_MASK: u32 = 0xa282_ead8;
/// The types of a recycled file, which ours never are. On meeting one, RocksDB reads it for ever.
const TRAPS: [u8; 6] = [5, 6, 7, 8, 11, 131];

/// Where each record that is not whole begins. Like RocksDB, it goes on with the next block.
pub(crate) fn flaws(file: &[u8]) -> impl Iterator<Item = usize> {
    let first_of_block = |block: usize| {
        let mut at = block;
        while at < file.len() && at + HEADER_BYTES <= block + BLOCK_BYTES {
            let Some(end) = end_of_record(file, at) else { return Some(at) };
            at = end;
        }
        None
    };
    (0..file.len()).step_by(BLOCK_BYTES).filter_map(first_of_block)
}

pub(crate) fn is_trap(file: &[u8], flaw: usize) -> bool {
    file.get(flaw + HEADER_BYTES - 1).is_some_and(|kind| TRAPS.contains(kind))
}

pub(crate) fn has_record_after(file: &[u8], flaw: usize) -> bool {
    (flaw + 1..file.len()).any(|at| end_of_record(file, at).is_some())
}

fn end_of_record(file: &[u8], at: usize) -> Option<usize> {
    let &[a, b, c, d, low, high, kind] = file.get(at..)?.first_chunk()?;
    let end = at + HEADER_BYTES + usize::from(u16::from_le_bytes([low, high]));
    if kind == 0 || is_trap(file, at) || (end - 1) / BLOCK_BYTES != at / BLOCK_BYTES {
        return None;
    }
    let checksum = crc32c::crc32c(file.get(at + HEADER_BYTES - 1..end)?);
    let masked = checksum.rotate_right(15).wrapping_add(CHECKSUM_MASK);
    (masked == u32::from_le_bytes([a, b, c, d])).then_some(end)
}
