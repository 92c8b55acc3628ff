//! `docs/openapi.json`, as the agent serves it, held against the agent's routes and answers.

use std::collections::BTreeSet;

use pitlink_ledger::{Code, HitStatus, SideBetSpec};
use pitlink_miniature::pits::{CARD, parse};
use pitlink_rules::Hand;
use serde_json::{Value, json};

use crate::rig::{Client, HEADERS, Rig};

struct Document(Value);

impl Document {
    async fn of(client: Client) -> Document {
        Document(client.send("GET /openapi.json", HEADERS, "").await.unwrap())
    }

    fn resolve<'a>(&'a self, part: &'a Value) -> &'a Value {
        part["$ref"].as_str().map_or(part, |target| self.0.pointer(&target[1..]).unwrap())
    }

    fn json_of<'a>(&'a self, part: &'a Value) -> &'a Value {
        &self.resolve(part)["content"]["application/json"]
    }

    /// Stricter than JSON Schema: a field that the document leaves out is a fault.
    fn faults(&self, schema: &Value, value: &Value) -> Vec<String> {
        let schema = self.resolve(schema);
        if let Some(choices) = schema["anyOf"].as_array() {
            let each: Vec<_> = choices.iter().map(|choice| self.faults(choice, value)).collect();
            return if each.iter().any(Vec::is_empty) { Vec::new() } else { each.concat() };
        }
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            Value::Object(_) => "object",
        };
        let typed = schema["type"] == kind || list(&schema["type"]).contains(&json!(kind));
        if !typed || schema["enum"].as_array().is_some_and(|values| !values.contains(value)) {
            return vec![format!("{value} is not {schema}")];
        }
        let required = list(&schema["required"]).iter().filter_map(Value::as_str);
        let missing = required.filter(|name| kind == "object" && value.get(name).is_none());
        let fields = value.as_object().into_iter().flatten().flat_map(|(name, field)| {
            let faults = self.faults(&schema["properties"][name], field);
            faults.into_iter().map(move |fault| format!("{name}: {fault}"))
        });
        let items = list(value).iter().flat_map(|item| self.faults(&schema["items"], item));
        missing.map(|name| format!("{name} is missing")).chain(fields).chain(items).collect()
    }

    #[track_caller]
    fn holds(&self, part: &Value, value: &Value) {
        assert_eq!(self.faults(&self.json_of(part)["schema"], value), Vec::<String>::new());
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[tokio::test]
async fn every_route_takes_its_example_and_answers_as_documented() {
    let rig = Rig::new().await;
    let side_bet = SideBetSpec { paytable: parse("rm-04"), max_wager: Some(parse("25.00")) };
    rig.casino().change_floor(|floor| {
        floor.tables[1].base_game = parse("royal-match");
        floor.tables[1].side_bets = vec![side_bet];
    });
    let (_agent, client) = rig.connected_agent().await;
    let document = Document::of(client).await;

    let steps = [
        ("/sensors", json!({})),
        ("/lights", json!({})),
        ("/start", json!({})),
        ("/hit", json!({})),
        ("/withdraw", json!({})),
        ("/hit", json!({})),
        ("/amend", json!({"card": CARD})),
        ("/reject", json!({"card": CARD})),
        ("/void", json!({"card": CARD})),
        ("/start", json!({"round": 2})),
        ("/hit", json!({"round": 2})),
        ("/hit", json!({"round": 2, "cards": [], "seat": 5, "hand": "three-sevens-same-color"})),
        ("/confirm", json!({"round": 2, "card": CARD, "winners": [{"seat": 3}, {"seat": 5}]})),
        ("/confirm", json!({"round": 2, "card": CARD, "seat": 5})),
        ("/paid", json!({"hit": 4, "card": CARD})),
        ("/printed", json!({"hit": 4})),
        ("/end", json!({"round": 2})),
    ];
    let mut called = BTreeSet::new();
    for (action, changes) in steps {
        let path = format!("/v1/tables/{{table}}{action}");
        let operation = &document.0["paths"][&path]["post"];
        let mut body = document.json_of(&operation["requestBody"])["example"].clone();
        body.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        document.holds(&operation["requestBody"], &body);
        let line = format!("POST {}", path.replace("{table}", "N2"));
        let answer = client.send(&line, HEADERS, &body.to_string()).await;
        document.holds(&operation["responses"]["200"], &answer.expect(&line));
        called.insert(path);
    }
    for path in ["/v1/tables", "/v1/tables/{table}", "/v1/tables/{table}/side-bets"] {
        let line = format!("GET {}", path.replace("{table}", "N2"));
        let answer: Value = client.send(&line, HEADERS, "").await.unwrap();
        document.holds(&document.0["paths"][path]["get"]["responses"]["200"], &answer);
        assert!(answer.to_string().contains("rm-04"), "{answer}");
        called.insert(path.to_owned());
    }
    let sign: Value = client.send("GET /v1/sign", HEADERS, "").await.unwrap();
    document.holds(&document.0["paths"]["/v1/sign"]["get"]["responses"]["200"], &sign);
    called.insert("/v1/sign".to_owned());
    let refusal = pitlink_ledger::refusal!(NoWager, "Seat 4 had no wager.");
    let refused = serde_json::to_value(pitlink_table_agent::api::Refused { refusal }).unwrap();
    document.holds(&document.0["components"]["responses"]["Refused"], &refused);

    let documented: BTreeSet<_> =
        document.0["paths"].as_object().unwrap().keys().cloned().collect();
    // A router cannot list its routes, but its source can.
    let routes = include_str!("../../../src/http/mod.rs").split(".route(\"").skip(1);
    let routed: BTreeSet<_> = routes.map(|rest| rest.split('"').next().unwrap().into()).collect();
    assert_eq!((&called, &routed), (&documented, &documented));
}

#[tokio::test]
async fn the_documented_fields_and_ids_are_the_agents_own() {
    let rig = Rig::new().await;
    let (_agent, client) = rig.connected_agent().await;
    let document = Document::of(client).await;
    let schemas = &document.0["components"]["schemas"];
    assert_eq!(schemas["Hand"]["enum"], json!(Hand::ALL));
    assert_eq!(schemas["Hit"]["properties"]["status"]["enum"], json!(HitStatus::ALL));

    assert_eq!(document.faults(&schemas["Spot"], &json!({"seat": "3", "chair": 3})).len(), 2);
    for (path, methods) in document.0["paths"].as_object().unwrap() {
        let Some(operation) = methods.get("post") else { continue };
        let content = document.json_of(&operation["requestBody"]);
        for name in list(&document.resolve(&content["schema"])["required"]) {
            let mut body = content["example"].clone();
            body.as_object_mut().unwrap().remove(name.as_str().unwrap());
            let outcome = client.post(path.rsplit('/').next().unwrap(), body).await;
            assert_eq!(outcome, Err((400, Code::Malformed)), "{path} without {name}");
        }
    }
}
