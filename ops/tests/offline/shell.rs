//! What a shell gives the command, and gets from it.

use std::net::{Ipv4Addr, TcpListener};
use std::process::Command;

use crate::binary::pitlink;

#[test]
fn bash_completes_a_command_and_its_flags() {
    let script = pitlink(&["completions", "bash"]).stdout;
    for (words, completed) in [("pitlink reo", "reopen\n"), ("pitlink status --wa", "--wait\n")] {
        let ask = format!(
            "COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _pitlink pitlink ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[@]}}"
        );
        let file = crate::binary::Saved::new(format!("{script}\n{ask}"));
        let printed = Command::new("bash").arg(file.path()).output().unwrap().stdout;
        assert_eq!(String::from_utf8(printed).unwrap(), completed);
    }
}

#[test]
fn the_environment_names_the_configuration_and_the_nodes() {
    let dir = tempfile::tempdir().unwrap();
    let casino = dir.path().join("casino");
    assert_eq!(pitlink(&["init", casino.to_str().unwrap()]).code, 0);
    let silent = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let mut status = Command::new(env!("CARGO_BIN_EXE_pitlink"));
    status.arg("status").env("PITLINK_CONFIG", casino.join("operator/client.toml"));
    status.env("PITLINK_NODES", silent.local_addr().unwrap().to_string());
    assert_eq!(status.env("PITLINK_TIMEOUT", "1").output().unwrap().status.code(), Some(1));
    silent.set_nonblocking(true).unwrap();
    assert!(silent.accept().is_ok(), "it called another address");
}

#[test]
fn the_help_lists_each_command_under_who_uses_it() {
    let help = pitlink(&["--help"]).stdout;
    for (heading, command) in [
        ("For the pit:", "meters"),
        ("For supervisors and executives:", "back-out"),
        ("For operators:", "restore"),
        ("For auditors:", "report"),
        ("Options:", "--json"),
    ] {
        let group = help.split("\n\n").find(|group| group.starts_with(heading)).expect(heading);
        assert!(group.lines().any(|line| line.trim().starts_with(command)), "{group}");
    }
    assert!(!help.contains('\u{1b}'), "colours went into a pipe: {help}");
}
