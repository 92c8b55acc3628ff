//! Rows laid out for people, a block at a time.

use std::io::{self, Write};

use comfy_table::{CellAlignment, Table, presets};
use pitlink_books::sheet::{Cell, Columns};

/// A table's columns are fitted to this many rows at a time.
const BLOCK_ROWS: usize = 200;

pub(super) struct Blocks<W> {
    out: W,
    columns: Columns,
    block: Vec<Vec<Cell>>,
    has_rows: bool,
}

impl<W: Write> Blocks<W> {
    pub fn begin(mut out: W, columns: Columns, title: &str) -> io::Result<Blocks<W>> {
        writeln!(out, "{title}")?;
        Ok(Blocks { out, columns, block: Vec::new(), has_rows: false })
    }

    pub fn row(&mut self, cells: Vec<Cell>) -> io::Result<()> {
        self.columns.assert_fit(&cells);
        self.block.push(cells);
        self.has_rows = true;
        if self.block.len() >= BLOCK_ROWS { self.write_block() } else { Ok(()) }
    }

    pub fn finish(mut self) -> io::Result<()> {
        match self.has_rows {
            true => self.write_block()?,
            false => writeln!(self.out, "\nNothing to report.")?,
        }
        self.out.flush()
    }

    fn write_block(&mut self) -> io::Result<()> {
        if self.block.is_empty() {
            return Ok(());
        }
        let columns = self.columns;
        let heading = |(index, name): (usize, &str)| {
            let figure = |row: &Vec<Cell>| {
                matches!(row[index], Cell::Money(_) | Cell::Number(_) | Cell::Percent(_))
            };
            let figures = self.block.iter().any(figure);
            let side = if figures { CellAlignment::Right } else { CellAlignment::Left };
            comfy_table::Cell::new(name.replace('_', " ").to_uppercase()).set_alignment(side)
        };
        let mut table = Table::new();
        table.load_style(presets::NOTHING);
        table.set_header(
            columns.brief(columns.names().enumerate()).map(heading).collect::<Vec<_>>(),
        );
        for row in self.block.drain(..) {
            table.add_row(columns.brief(&row).map(for_people).collect::<Vec<_>>());
        }
        for column in table.column_iter_mut() {
            column.set_padding((0, 2));
        }
        writeln!(self.out, "\n{}", table.trim_fmt())
    }
}

fn for_people(cell: &Cell) -> comfy_table::Cell {
    let right = |text| comfy_table::Cell::new(text).set_alignment(CellAlignment::Right);
    match cell {
        Cell::Empty | Cell::Flag(false) => "".into(),
        // A reason is free text, and must not move the cursor over the lines above it.
        Cell::Text(text) => text.replace(char::is_control, " ").into(),
        Cell::Money(amount) => right(amount.dollars().to_string()),
        Cell::Number(number) => right(number.to_string()),
        Cell::Percent(hundredths) => right(pitlink_books::sheet::percent(*hundredths)),
        Cell::Flag(true) => "yes".into(),
    }
}
