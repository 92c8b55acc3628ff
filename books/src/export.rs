//! Rows written as they come, as CSV or JSON.

use std::io::{self, Write};

use serde_json::{Map, Value};

use crate::sheet::{Cell, Columns, percent};

enum Syntax {
    Csv,
    Json { has_rows: bool },
}

pub struct Export<W> {
    out: W,
    syntax: Syntax,
    columns: Columns,
}

impl<W: Write> Export<W> {
    pub fn csv(mut out: W, columns: Columns) -> io::Result<Export<W>> {
        write_record(&mut out, columns.names())?;
        Ok(Export { out, syntax: Syntax::Csv, columns })
    }

    /// One object, with the `facts` and then the `rows`.
    pub fn json(mut out: W, columns: Columns, facts: &[(&str, Value)]) -> io::Result<Export<W>> {
        writeln!(out, "{{")?;
        facts.iter().try_for_each(|(key, value)| writeln!(out, "  \"{key}\": {value},"))?;
        write!(out, "  \"rows\": [")?;
        Ok(Export { out, syntax: Syntax::Json { has_rows: false }, columns })
    }

    pub fn row(&mut self, cells: &[Cell]) -> anyhow::Result<()> {
        self.columns.assert_fit(cells);
        match &mut self.syntax {
            Syntax::Csv => write_record(&mut self.out, cells.iter().map(Cell::for_csv))?,
            Syntax::Json { has_rows } => {
                let mut object = Map::new();
                for (name, cell) in self.columns.names().zip(cells) {
                    object.insert(name.to_owned(), cell.for_json()?);
                }
                let comma = if std::mem::replace(has_rows, true) { "," } else { "" };
                write!(self.out, "{comma}\n    {}", Value::Object(object))?;
            }
        }
        Ok(())
    }

    /// All that was written, for a CSV, which needs no ending.
    pub fn into_inner(self) -> W {
        self.out
    }

    /// Without this the JSON stays unclosed, so that no program takes half a report for a whole.
    pub fn finish(mut self) -> io::Result<()> {
        if let Syntax::Json { .. } = self.syntax {
            writeln!(self.out, "\n  ]\n}}")?;
        }
        self.out.flush()
    }
}

impl Cell {
    pub fn for_json(&self) -> serde_json::Result<Value> {
        match self {
            Cell::Empty => Ok(Value::Null),
            Cell::Text(text) => serde_json::to_value(text),
            Cell::Money(amount) => serde_json::to_value(amount),
            Cell::Number(number) => serde_json::to_value(number),
            Cell::Percent(hundredths) => Ok(percent(*hundredths).into()),
            Cell::Flag(flag) => serde_json::to_value(flag),
        }
    }

    fn for_csv(&self) -> String {
        match self {
            Cell::Empty => String::new(),
            // A spreadsheet would run it as a formula.
            Cell::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{text}")
            }
            Cell::Text(text) => text.clone(),
            Cell::Money(amount) => amount.to_string(),
            Cell::Number(number) => number.to_string(),
            Cell::Percent(hundredths) => percent(*hundredths),
            Cell::Flag(flag) => flag.to_string(),
        }
    }
}

fn write_record(
    out: &mut impl Write,
    fields: impl Iterator<Item = impl AsRef<[u8]>>,
) -> io::Result<()> {
    let mut record = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
    record.write_record(fields)?;
    record.flush()?;
    out.write_all(record.get_ref())
}
