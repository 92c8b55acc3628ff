//! Rows written as they come, for people, as JSON or as CSV.

use std::io::{self, BufWriter, Stdout, Write, stdout};

use anyhow::bail;
use pitlink_books::export::Export;
use pitlink_books::sheet::Heading;
pub use pitlink_books::sheet::{Cell, Columns};
use serde_json::Value;

use super::table::Blocks;
use crate::output::Usage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Table,
    Json,
    Csv,
}

#[derive(clap::Args)]
pub struct FormatArgs {
    /// Print every column as CSV
    #[arg(long)]
    csv: bool,
    /// Begin the CSV with a byte-order mark, without which Excel misreads accented names
    #[arg(long, requires = "csv")]
    bom: bool,
    #[arg(from_global)]
    json: bool,
}

impl FormatArgs {
    pub(super) fn format(&self) -> anyhow::Result<Format> {
        Ok(match (self.csv, self.json) {
            (true, true) => bail!(Usage("choose one of --csv and --json".to_owned())),
            (true, false) => Format::Csv,
            (false, true) => Format::Json,
            (false, false) => Format::Table,
        })
    }
}

pub struct Sheet<W>(Writer<W>);

enum Writer<W> {
    Table(Blocks<W>),
    Export(Export<W>),
}

impl Sheet<BufWriter<Stdout>> {
    pub(super) fn on_stdout(args: &FormatArgs, heading: Heading) -> anyhow::Result<Self> {
        let (Heading { columns, title, facts }, mut out) = (heading, BufWriter::new(stdout()));
        if args.bom {
            write!(out, "\u{feff}")?;
        }
        Ok(Sheet::begin(out, args.format()?, columns, &title, &facts)?)
    }
}

impl<W: Write> Sheet<W> {
    /// People get the `title`, and JSON the `facts`.
    pub fn begin(
        out: W,
        format: Format,
        columns: Columns,
        title: &str,
        facts: &[(&str, Value)],
    ) -> io::Result<Sheet<W>> {
        Ok(Sheet(match format {
            Format::Table => Writer::Table(Blocks::begin(out, columns, title)?),
            Format::Csv => Writer::Export(Export::csv(out, columns)?),
            Format::Json => Writer::Export(Export::json(out, columns, facts)?),
        }))
    }

    pub fn row(&mut self, cells: Vec<Cell>) -> anyhow::Result<()> {
        match &mut self.0 {
            Writer::Table(table) => Ok(table.row(cells)?),
            Writer::Export(export) => export.row(&cells),
        }
    }

    /// Without this the JSON stays unclosed, so that no program takes half a report for a whole.
    pub fn finish(self) -> io::Result<()> {
        match self.0 {
            Writer::Table(table) => table.finish(),
            Writer::Export(export) => export.finish(),
        }
    }
}
