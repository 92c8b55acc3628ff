//! What `pitlink` leaves out.

use std::path::PathBuf;

use pitlink::local::Network;

/// Whether the program has a symbol under this path, which is mangled as each part behind its length.
fn carries(program: PathBuf, path: &str) -> bool {
    let mangled: String = path.split("::").map(|part| format!("{}{part}", part.len())).collect();
    let mut grep = std::process::Command::new("grep");
    let status =
        grep.args(["--quiet", "--text", "--fixed-strings", &mangled]).arg(program).status();
    status.unwrap().success()
}

#[test]
fn the_binary_has_the_demos_cluster_and_none_of_the_faults_that_tests_inject() {
    // This call links the faults into the test itself, which shows that the search can find them.
    assert_eq!(Network::default().reset(|_, _| true), 0);
    let (this_test, pitlink) =
        (std::env::current_exe().unwrap(), pitlink_harness::binary().unwrap());
    for path in ["pitlink_local::faults", "pitlink_harness"] {
        assert!(carries(this_test.clone(), path), "{path} is not found even where it is used");
        assert!(!carries(pitlink.clone(), path), "pitlink carries {path}");
    }
    assert!(carries(pitlink, "pitlink_local::relay"));
}
