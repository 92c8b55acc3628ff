//! The HTTP API of a whole agent.

mod openapi;

use std::fs;

use pitlink_ledger::{Code, HitStatus, Phase};
use pitlink_miniature::pits::{CARD, parse};
use pitlink_proto::CardToken;
use pitlink_table_agent::api::{EndRequest, StartRequest, VoidRequest};
use pitlink_table_agent::{Agent, Config, StartError};
use pitlink_web::ServeError;
use serde_json::{Value, json};

use crate::mock_node::Health;
use crate::rig::{HEADERS, Rig, tls_files, until};

#[tokio::test]
async fn a_round_with_two_winners_is_dealt_and_paid_and_no_token_is_stored() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    for seat in [2, 6] {
        client.post("sensors", json!({"seat": seat, "lit": true})).await.unwrap();
    }
    client.post("start", StartRequest::default()).await.unwrap();
    let suited = json!({"seat": 2, "hand": "three-sevens-suited", "cards": ["7d", "7D", "7♦"]});
    client.post("hit", suited).await.unwrap();
    client.post("hit", json!({"seat": 6, "hand": "three-sevens-same-color"})).await.unwrap();
    assert_eq!(client.post("end", json!({})).await, Err((409, Code::HitUndecided)));

    let stranger = client.post("confirm", json!({"seat": 2, "card": "0000"})).await;
    assert_eq!(stranger, Err((403, Code::CardUnknown)));
    let state = client.post("confirm", json!({"seat": 2, "card": CARD})).await.unwrap();
    assert_eq!(state.round.unwrap().hits[0].status, HitStatus::Waiting);
    client.post("confirm", json!({"seat": 6, "card": CARD, "round": 1})).await.unwrap();
    let state = client.post("end?wait=committed", EndRequest::default()).await.unwrap();
    assert_eq!((state.pending, state.round.unwrap().phase), (0, Phase::Ended));

    let raw: Value = client.send("GET /v1/tables/N2", HEADERS, "").await.unwrap();
    assert_eq!(raw["awards"][0]["amount"], "1000.04");
    assert_eq!(raw["awards"][1]["amount"], "9000.36");
    assert_eq!(raw["sensors"][0]["meters"][0]["amount"], "2000.08");

    for file in fs::read_dir(rig.config.data_dir.join("outbox")).unwrap() {
        let bytes = fs::read(file.unwrap().path()).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains(CARD));
    }
}

#[tokio::test]
async fn a_misdeal_is_withdrawn_rejected_and_voided() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    client.post("start", json!({"spots": [{"seat": 1}, {"seat": 2}]})).await.unwrap();
    client.post("hit", json!({"seat": 1, "hand": "one-seven"})).await.unwrap();
    client.post("hit", json!({"seat": 2, "hand": "three-sevens-suited"})).await.unwrap();
    client.post("reject", json!({"seat": 2, "card": CARD})).await.unwrap();
    let void =
        VoidRequest { card: CardToken::new(CARD).unwrap(), reason: "misdeal".into(), round: None };
    assert_eq!(client.post("void", &void).await, Err((409, Code::RoundHasAward)));
    client.post("withdraw", json!({"seat": 1})).await.unwrap();

    let round = client.post("void", &void).await.unwrap().round.unwrap();
    let statuses: Vec<_> = round.hits.iter().map(|hit| hit.status).collect();
    assert_eq!(statuses, [HitStatus::Withdrawn, HitStatus::Rejected]);
    assert_eq!((round.phase, rig.casino().wagers()), (Phase::Voided, 0));
}

#[tokio::test]
async fn waiting_for_the_commit_returns_the_clusters_refusal() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    rig.set_all(Health::NoQuorum);
    rig.casino().change_floor(|floor| floor.tables[1].seats = 5.try_into().unwrap());
    let start = tokio::spawn(client.post("start?wait=committed", json!({"spots": [{"seat": 7}]})));
    until(async || client.table().await.pending == 1).await;
    rig.set_all(Health::Sound);
    assert_eq!(start.await.unwrap(), Err((409, Code::StaleTerms)));
    assert_eq!(client.table().await.notices[0].code, Code::StaleTerms);
}

#[tokio::test]
async fn bad_requests_get_coded_refusals_and_change_nothing() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    let (start, hit) = ("POST /v1/tables/N2/start", "POST /v1/tables/N2/hit");
    let long = format!("{{{}}}", " ".repeat(16 << 10));
    let foreign = format!("{HEADERS}Origin: http://pages.example\r\n");
    let rebound = "Host: pages.example\r\nContent-Type: application/json\r\n";
    let cases = [
        (start, HEADERS, "{", 400, Code::Malformed),
        (start, HEADERS, "[[], null]", 400, Code::Malformed),
        (start, HEADERS, r#"{"spot": []}"#, 400, Code::Malformed),
        (start, HEADERS, r#"{"spots": [{"seat": 10}]}"#, 400, Code::Malformed),
        (start, HEADERS, r#"{"spots": [{"seat": 8}]}"#, 409, Code::UnknownSeat),
        (start, HEADERS, r#"{"round": 2}"#, 409, Code::RoundOutOfStep),
        (start, HEADERS, &long, 413, Code::Malformed),
        (start, "Host: localhost\r\nContent-Type: text/plain\r\n", "{}", 415, Code::Malformed),
        (start, &foreign, "{}", 403, Code::NotPermitted),
        (start, rebound, "{}", 403, Code::NotPermitted),
        (hit, HEADERS, r#"{"seat": 1, "hand": "sevens"}"#, 400, Code::Malformed),
        ("POST /v1/tables/N2/void", HEADERS, r#"{"card": " "}"#, 400, Code::Malformed),
        ("POST /v1/tables/N2/end", HEADERS, "", 409, Code::NoOpenRound),
        ("POST /v1/tables/N2/end", HEADERS, "\u{feff}{}", 409, Code::NoOpenRound),
        ("POST /v1/tables/N2/start?wait=forever", HEADERS, "{}", 400, Code::Malformed),
        ("POST /v1/tables/S1/start", HEADERS, "{}", 404, Code::UnknownTable),
        ("GET /v1/tables/%ff", HEADERS, "", 404, Code::UnknownTable),
        ("GET /v1/tables", rebound, "", 403, Code::NotPermitted),
        ("GET /v1/tables/N2/start", HEADERS, "", 405, Code::Malformed),
        ("GET /v2", HEADERS, "", 404, Code::Malformed),
    ];
    for (line, headers, body, status, code) in cases {
        let outcome = client.send::<Value>(line, headers, body).await;
        assert_eq!(outcome, Err((status, code)), "{line} {headers} {body:.40}");
    }
    assert_eq!(client.table().await.round, None);

    let own_page = "Host: [::1]:7500\r\nOrigin: http://[::1]:7500\r\n";
    assert!(client.send::<Value>("GET /v1/tables", own_page, "").await.is_ok());
}

#[tokio::test]
async fn a_wrong_config_is_refused_with_its_cause() {
    let rig = Rig::new().await;
    let start = async |config| Agent::start(config).await.err().unwrap();
    let good = || rig.config.clone();
    let open_to_all = Config { listen: parse("0.0.0.0:0"), ..good() };
    assert!(matches!(start(open_to_all).await, StartError::Serve(ServeError::NotLoopback { .. })));
    assert!(matches!(start(Config { nodes: vec![], ..good() }).await, StartError::NoNodes));
    let tls = tls_files(&rig.dir.path().join("node-1"));
    assert!(matches!(start(Config { tls, ..good() }).await, StartError::NotAnAgent(_)));
    let listen = parse(&rig.nodes[0].address.to_string());
    assert!(matches!(
        start(Config { listen, ..good() }).await,
        StartError::Serve(ServeError::Listen { .. })
    ));
}

#[tokio::test]
async fn a_token_opens_its_own_table_and_no_other() {
    let mut rig = Rig::new().await;
    let (token, file) = ("n2".repeat(16), rig.dir.path().join("n2.token"));
    fs::write(&file, &token).unwrap();
    rig.config.table_tokens.insert(parse("N2"), file);
    let (_agent, client) = rig.agent().await;
    let own = format!("{HEADERS}Authorization: Bearer {token}\r\n");
    let send = async |line, headers: &str| client.send::<Value>(line, headers, "").await;
    until(async || send("GET /v1/tables/N2", &own).await.is_ok()).await;

    assert_eq!(send("POST /v1/tables/N2/start", HEADERS).await, Err((401, Code::NotPermitted)));
    assert_eq!(send("POST /v1/tables/N1/start", &own).await, Err((403, Code::NotPermitted)));
    assert_eq!(send("GET /v1/tables/N1", &own).await, Err((403, Code::NotPermitted)));
    let pit = send("GET /v1/tables", &own).await.unwrap();
    let names: Vec<_> = pit["tables"].as_array().unwrap().iter().map(|it| &it["table"]).collect();
    assert_eq!(names, ["N2"]);
}
