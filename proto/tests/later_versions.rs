//! What a later version says is read, and what this one says can be read at level 0.

#![allow(clippy::unwrap_used)]

use pitlink_ledger::{
    Build, Code, Level, Operation, Origin, Refusal, RequestFact, RequestId, Topic, refusal,
};
use pitlink_proto::{Wire, announce, announced, pb};
use tonic::metadata::MetadataMap;

fn read(code: &str, exact_code: Option<&str>) -> Refusal {
    let exact_code = exact_code.map(str::to_owned);
    Refusal::from_wire(pb::Refusal { code: code.into(), message: "No.".into(), exact_code })
        .unwrap()
}

#[test]
fn every_code_travels_under_one_that_level_0_has_and_comes_back_as_itself() {
    let of_level_0 =
        &Code::ALL[..=Code::ALL.iter().position(|it| *it == Code::OutboxFailed).unwrap()];
    for &code in Code::ALL {
        let refusal = Refusal { code, message: "No.".into() };
        let sent: pb::Refusal = refusal.to_wire();
        assert!(of_level_0.contains(&sent.code.parse().unwrap()), "{sent:?}");
        assert_eq!(sent.exact_code.is_none(), of_level_0.contains(&code));
        assert_eq!(Refusal::from_wire(sent), Ok(refusal));
    }
}

#[test]
fn an_unknown_code_falls_back_on_its_stand_in_or_is_named() {
    assert_eq!(read("hit-decided", Some("already-cashed")), refusal!(HitDecided, "No."));
    assert_eq!(read("already-cashed", None), refusal!(Unrecognized, "No. [already-cashed]"));
    assert_eq!(read("a\nb", None), refusal!(Unrecognized, "No. [a\\nb]"));
}

#[test]
fn the_journal_has_a_note_in_place_of_a_later_operation() {
    let (origin, operation) = (Origin::Node(1.into()), Operation::Upgrade(Level::ONE));
    let fact =
        RequestFact { id: RequestId(1), origin, staff: None, reason: String::new(), operation };
    let sent: pb::RequestFact = fact.to_wire();
    assert_eq!(RequestFact::from_wire(sent.clone()), Ok(fact));
    for exact_operation in [None, Some(pb::Operation { kind: None })] {
        let read = RequestFact::from_wire(pb::RequestFact { exact_operation, ..sent.clone() });
        assert_eq!(read.unwrap().operation, Operation::Note(Topic::Membership));
    }
}

#[test]
fn an_agent_that_announces_nothing_readable_is_of_level_0() {
    let mut headers = MetadataMap::new();
    assert_eq!(announced(&headers).newest_level, Level::ZERO);
    announce(&Build::this(), &mut headers);
    assert_eq!(announced(&headers), Build::this());
    headers.insert("pitlink-newest-level", "-1".parse().unwrap());
    assert_eq!(announced(&headers).newest_level, Level::ZERO);
}
