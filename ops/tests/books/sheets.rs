//! The three forms of a report.

use pitlink::commands::books::sheet::{Cell, Columns, Format, Sheet};
use pitlink_miniature::ledger::money;
use serde_json::{Value, json};

fn written(format: Format, names: &[&str]) -> String {
    let mut out = Vec::new();
    let columns = Columns("name [count] amount");
    let mut sheet =
        Sheet::begin(&mut out, format, columns, "Title", &[("day", "x".into())]).unwrap();
    for name in names {
        sheet.row(vec![Cell::text(name), Cell::number(-3), Cell::Money(money("-1234.5"))]).unwrap();
    }
    sheet.finish().unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn csv_keeps_formulas_as_text_and_negative_amounts_as_numbers() {
    let formulas = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1"];
    let plain = ["N-1", "a,\"b\"\n=c"];
    let text = written(Format::Csv, &[&formulas[..], &plain[..]].concat());
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(reader.headers().unwrap(), vec!["name", "count", "amount"]);
    let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
    let names = formulas.iter().map(|name| format!("'{name}")).chain(plain.map(String::from));
    assert_eq!(
        rows,
        names.map(|name| vec![name, "-3".into(), "-1234.50".into()]).collect::<Vec<_>>()
    );
}

#[test]
fn json_is_one_document_with_money_as_text_and_names_unchanged() {
    let read = |names| serde_json::from_str::<Value>(&written(Format::Json, names)).unwrap();
    let row = json!({"name": "=1", "count": -3, "amount": "-1234.50"});
    assert_eq!(read(&["=1", "=1"]), json!({"day": "x", "rows": [row, row]}));
    assert_eq!(read(&[]), json!({"day": "x", "rows": []}));
}

#[test]
fn a_table_comes_in_blocks_and_passes_on_no_control_character() {
    assert_eq!(
        written(Format::Table, &["a\u{1b}b"]),
        "Title\n\nNAME      AMOUNT\na b   -$1,234.50\n"
    );
    let long = written(Format::Table, &["a"; 401]);
    assert_eq!((long.matches("NAME").count(), long.matches("-$1,234.50").count()), (3, 401));
}
