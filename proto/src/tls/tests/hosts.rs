use std::collections::BTreeSet;

use super::{DAY, Office, node};
use crate::tls::{Credentials, Host};

fn spelt(hosts: &BTreeSet<Host>) -> String {
    hosts.iter().map(Host::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn hosts_come_back_from_a_certificate_and_leave_its_identity_alone() {
    let typed = ["North.Example.", "*.pits.example", "node_1", "10.0.0.7", "[fd00::7]", "fd00::7"];
    let hosts = typed.iter().map(|it| it.parse().unwrap()).collect();
    let office = Office::new();
    let files = office.files("node");
    office.authority.issue_for(&node(1), &hosts, DAY).unwrap().write(&files).unwrap();
    assert_eq!(
        spelt(&Host::all_in(&files.certificate).unwrap()),
        "*.pits.example node_1 north.example 10.0.0.7 fd00::7"
    );
    assert_eq!(*Credentials::load(&files).unwrap().identity(), node(1));
}

#[test]
fn what_no_client_could_dial_is_no_host() {
    let long = "a".repeat(64);
    for typed in
        ["", "*", "a:7400", "https://a", "a b", "nörth", "a..b", "a.*.b", "10.0.0.256", &long]
    {
        assert!(typed.parse::<Host>().is_err(), "{typed}");
    }
}

#[test]
fn an_address_gives_its_host_and_loopback_all_its_spellings() {
    for (address, hosts) in [
        ("north.example:7400", "north.example"),
        ("[fd00::7]:7400", "fd00::7"),
        ("127.0.0.2:7400", "127.0.0.2"),
        ("127.0.0.1:7400", "localhost 127.0.0.1 ::1"),
        ("LocalHost:7400", "localhost 127.0.0.1 ::1"),
    ] {
        assert_eq!(spelt(&Host::all_of(&address.parse().unwrap())), hosts);
    }
}
