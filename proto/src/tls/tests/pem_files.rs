use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use super::{Office, agent, node};
use crate::tls::{Authority, Credentials, TlsError, TlsFiles};

fn assert_blames<T: std::fmt::Debug>(result: Result<T, TlsError>, file: &Path, words: &str) {
    match result {
        Err(TlsError::File { path, cause }) if path == file && cause.contains(words) => {}
        other => panic!("expected {words:?} about {}, got {other:?}", file.display()),
    }
}

#[test]
fn a_stored_authority_issues_certificates_that_its_first_self_trusts() {
    let office = Office::new();
    let stored = office.files("authority");
    office.authority.write(&stored.ca, &stored.key).unwrap();
    let loaded = Authority::load(&stored.ca, &stored.key).unwrap();
    assert_eq!(loaded.cluster(), Some(&node(1).cluster));

    let files = TlsFiles { ca: stored.ca, ..office.files("node") };
    let issued = loaded.issue(&node(1), Duration::MAX).unwrap();
    issued.write_pair(&files.certificate, &files.key).unwrap();
    let credentials = Credentials::load(&files).unwrap();
    assert_eq!(credentials.identity(), &node(1));
    assert_eq!(
        (credentials.serial(), credentials.expires_at()),
        (issued.serial, issued.expires_at)
    );
    for key in [&stored.key, &files.key] {
        assert_eq!(fs::metadata(key).unwrap().permissions().mode() & 0o777, 0o600);
    }
    assert_blames(Authority::load(&files.ca, &files.key), &files.key, "not the key");
    assert_blames(Authority::load(&files.certificate, &files.key), &files.certificate, "not sign");
}

#[test]
fn files_that_notepad_or_powershell_saved_are_read() {
    let office = Office::new();
    let files = office.files("node");
    let marked: fn(String) -> Vec<u8> = |text| text.into_bytes();
    for save in [marked, |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let issued = office.issue(&node(1));
        issued.write(&files).unwrap();
        for path in [&files.ca, &files.certificate, &files.key] {
            let text = fs::read_to_string(path).unwrap().replace('\n', "\r\n");
            fs::write(path, save(format!("\u{feff}{text}"))).unwrap();
        }
        assert_eq!(Credentials::load(&files).unwrap().serial(), issued.serial);
    }
}

#[test]
fn a_wrong_file_is_named() {
    let (office, stranger) = (Office::new(), Office::new());
    office.credentials("a", &node(1));
    office.credentials("b", &node(1));
    stranger.credentials("a", &node(1));
    let (good, other) = (office.files("a"), office.files("b"));
    let load = |files: TlsFiles| Credentials::load(&files);

    let missing = office.files("nowhere").key;
    assert_blames(
        load(TlsFiles { key: missing.clone(), ..good.clone() }),
        &missing,
        "check the path",
    );
    assert_blames(
        load(TlsFiles { key: other.key.clone(), ..good.clone() }),
        &other.key,
        "not the key",
    );
    assert_blames(
        load(TlsFiles { key: other.ca.clone(), ..good.clone() }),
        &other.ca,
        "no private key",
    );
    assert_blames(load(TlsFiles { ca: other.key.clone(), ..good.clone() }), &other.key, "no PEM");
    let foreign = TlsFiles { ca: stranger.files("a").ca, ..good.clone() };
    assert_blames(load(foreign), &good.certificate, "does not vouch");
    let nameless = TlsFiles { certificate: other.ca.clone(), ..good };
    assert_blames(load(nameless), &other.ca, "subject alternative name");
}

#[test]
fn only_a_whole_pair_of_the_same_identity_replaces_the_one_in_force() {
    let office = Office::new();
    let (credentials, files) = (office.credentials("a", &node(1)), office.files("a"));
    let (first, renewed) = (credentials.serial(), office.issue(&node(1)));
    assert_eq!(credentials.reload(), Ok(false));

    fs::write(&files.key, &renewed.key_pem).unwrap();
    assert_blames(credentials.reload(), &files.key, "not the key");
    fs::write(&files.certificate, &renewed.certificate_pem[..200]).unwrap();
    assert_blames(credentials.reload(), &files.certificate, "cut short");
    office.issue(&agent()).write(&files).unwrap();
    assert_blames(credentials.reload(), &files.certificate, "takes a restart");
    assert_eq!(credentials.serial(), first);

    renewed.write(&files).unwrap();
    assert_eq!(credentials.reload(), Ok(true));
    assert_eq!(credentials.serial(), renewed.serial);
}
