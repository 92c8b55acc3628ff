use std::fs;
use std::sync::Arc;

use pitlink_ledger::Level;
use pitlink_proto::pb::{HeldFile, SnapshotChunk};
use tempfile::TempDir;

use super::chunks::{Packer, Unpacker};
use crate::scratch::Scratch;
use crate::state::{SnapshotData, Store};
use crate::version::FormatMark;

const FILES: [(&str, &[u8]); 3] =
    [("LOCK", b""), ("CURRENT", b"eight by"), ("000007.sst", b"ten bytes.")];

fn packed(scratch: &Scratch, held: Vec<HeldFile>) -> (Vec<SnapshotChunk>, u64) {
    let folder = scratch.reserve();
    fs::create_dir(folder.path()).unwrap();
    for (name, bytes) in FILES {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut packer = Packer::new(folder, held).unwrap();
    (std::iter::from_fn(|| packer.next_chunk(4).unwrap()).collect(), packer.total_bytes)
}

#[test]
fn files_survive_their_chunks_and_leave_nothing_behind() {
    let dir = TempDir::new().unwrap();
    let scratch = Scratch::clear(dir.path().to_owned()).unwrap();
    let (chunks, total_bytes) = packed(&scratch, Vec::new());
    assert!(chunks.iter().all(|chunk| chunk.data.len() <= 4));
    let folder = scratch.reserve();
    let mut unpacker = Unpacker::new(folder.path()).unwrap();
    chunks.iter().for_each(|chunk| unpacker.take(chunk).unwrap());
    unpacker.finish(total_bytes).unwrap();
    for (name, bytes) in FILES {
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), bytes);
    }
    drop(folder);
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 0);
}

#[test]
fn a_transfer_goes_on_from_what_is_held_and_replaces_what_is_held_wrongly() {
    let dir = TempDir::new().unwrap();
    let (scratch, incoming) =
        (Scratch::clear(dir.path().join("scratch")).unwrap(), dir.path().join("in"));
    let mut unpacker = Unpacker::new(&incoming).unwrap();
    for (name, bytes) in [("000007.sst", "ten byt"), ("CURRENT", "eiXht"), ("000003.sst", "gone")] {
        fs::write(incoming.join(name), bytes).unwrap();
    }
    let (chunks, total_bytes) = packed(&scratch, unpacker.held().unwrap());
    assert_eq!(chunks.iter().map(|chunk| chunk.data.len()).sum::<usize>(), 3 + 8);
    chunks.iter().for_each(|chunk| unpacker.take(chunk).unwrap());
    unpacker.finish(total_bytes).unwrap();
    for (name, bytes) in FILES {
        assert_eq!(fs::read(incoming.join(name)).unwrap(), bytes);
    }
    assert_eq!(fs::read_dir(incoming).unwrap().count(), FILES.len());
}

#[test]
fn a_wrong_or_missing_chunk_is_refused() {
    let dir = TempDir::new().unwrap();
    let scratch = Scratch::clear(dir.path().join("scratch")).unwrap();
    let (chunks, total_bytes) = packed(&scratch, Vec::new());
    let first = chunks.iter().find(|chunk| chunk.data.len() == 4).unwrap();
    for (wrong, words) in [
        (SnapshotChunk { data: b"else"[..].into(), ..first.clone() }, "checksum"),
        (SnapshotChunk { offset: 4, ..first.clone() }, "out of order"),
        (SnapshotChunk { file: "../format".into(), ..first.clone() }, "plain name"),
    ] {
        let folder = scratch.reserve();
        let error = Unpacker::new(folder.path()).unwrap().take(&wrong).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
    let mut unpacker = Unpacker::new(&dir.path().join("short")).unwrap();
    unpacker.take(first).unwrap();
    assert_eq!(unpacker.finish(total_bytes).err().unwrap().to_string(), "4 of 18 bytes came");
}

#[tokio::test]
async fn a_state_whose_format_has_risen_since_the_offer_is_not_sent() {
    let dir = TempDir::new().unwrap();
    let scratch = Scratch::clear(dir.path().join("scratch")).unwrap();
    let store = Store::open(&dir.path().join("state"), scratch, FormatMark::unwritten(), true);
    let store = Arc::new(store.unwrap());
    let live = || SnapshotData::Live(store.clone());
    let offered = live().format();
    assert!(live().into_folder_of(offered).await.is_ok());
    store.format.raise(Level::ONE).unwrap();
    assert!(live().into_folder_of(offered).await.is_err());
    assert!(live().into_folder_of(live().format()).await.is_ok());
}
