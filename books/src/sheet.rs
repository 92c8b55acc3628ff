//! The form in which every report and listing hands on its rows.

use std::fmt::Display;

use pitlink_rules::Money;
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    Money(Money),
    Number(i128),
    /// In hundredths of a percent.
    Percent(i128),
    Flag(bool),
}

/// Such as `-24.78%`, which a spreadsheet takes for a number.
pub fn percent(hundredths: i128) -> String {
    let (sign, size) = (if hundredths < 0 { "-" } else { "" }, hundredths.unsigned_abs());
    format!("{sign}{}.{:02}%", size / 100, size % 100)
}

impl Cell {
    pub fn text(text: impl Display) -> Cell {
        Cell::Text(text.to_string())
    }

    pub fn text_if(text: Option<impl Display>) -> Cell {
        text.map_or(Cell::Empty, Cell::text)
    }

    pub fn number(number: impl Into<i128>) -> Cell {
        Cell::Number(number.into())
    }

    pub fn number_if(number: Option<impl Into<i128>>) -> Cell {
        number.map_or(Cell::Empty, Cell::number)
    }

    pub fn money_if(amount: Option<Money>) -> Cell {
        amount.map_or(Cell::Empty, Cell::Money)
    }
}

/// The columns' names, separated by spaces. One in brackets is left out of the table for people.
#[derive(Clone, Copy)]
pub struct Columns(pub &'static str);

impl Columns {
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.0.split_whitespace().map(|name| name.trim_matches(['[', ']']))
    }

    #[track_caller]
    pub fn assert_fit(self, cells: &[Cell]) {
        assert_eq!(cells.len(), self.names().count(), "a cell for each column");
    }

    /// Of an item for each column, those that the table for people shows.
    pub fn brief<T>(self, items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
        let named = self.0.split_whitespace().zip(items);
        named.filter(|(name, _)| !name.starts_with('[')).map(|(_, item)| item)
    }
}

/// What stands above the rows. People get the `title`, and programs the `facts`.
pub struct Heading {
    pub columns: Columns,
    pub title: String,
    pub facts: Vec<(&'static str, Value)>,
}
