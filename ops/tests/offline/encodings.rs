//! Files as editors and shells save them.

use pitlink::text::{self, NotText, decode};
use pitlink_miniature::floor_text::{FLOOR, edited};

use crate::binary::{Saved, pitlink};

const TEXT: &str = "# Café – north\nN1 start 1\n";

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn each_way_of_saving_gives_the_same_text() {
    let marked = format!("\u{feff}{TEXT}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        b"# Caf\xe9 \x96 north\r\nN1\xa0start 1\r\n\x1a".to_vec(),
        TEXT.replace('\n', "\r").into_bytes(),
        TEXT.replace(' ', "\u{a0}").replace("N1", "\u{feff}N1\u{200b}").into_bytes(),
    ];
    for bytes in files {
        assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
    }
}

#[test]
fn what_is_not_text_is_named() {
    assert_eq!(decode(b"\xff\xfe\0\0N\0\0\0"), Err(NotText::Utf32));
    assert_eq!(decode(b"\xff\xfeN\x001"), Err(NotText::Damaged("UTF-16LE")));
    assert_eq!(decode(b"PK\x03\x04\x14\0\0\0word/document.xml"), Err(NotText::Binary));
}

#[test]
fn a_huge_file_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(33 << 20).unwrap();
    assert!(format!("{:#}", text::read(file.path()).unwrap_err()).contains("larger than 32 MiB"));
}

#[test]
fn files_from_windows_replay_and_keep_their_line_numbers() {
    let saved = |text: &str| {
        Saved::new(utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes))
    };
    let (floor, script) =
        (saved(FLOOR), saved("N1 start 3\n\nN1 hit 3 two-sevens 7♦ 7♥ 2♠\nN1 ned\n"));
    let outcome = pitlink(&["replay", floor.path(), script.path(), "--json"]).json();
    assert_eq!(outcome["awards"][0]["amount"], "25.00");
    assert_eq!(outcome["refusals"][0]["line"], 4);

    let broken = saved(&edited(&[("seats = 7", "seats = 70")]));
    assert_eq!(pitlink(&["check", broken.path(), "--json"]).json()["errors"][0]["line"], 17);
}
