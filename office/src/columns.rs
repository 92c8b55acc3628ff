//! The text of a small table, or of a list.

use comfy_table::{CellAlignment, Table, presets};

/// Columns without borders. A heading that starts with `>` marks a column aligned to the right.
pub fn columns<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    table.set_header(headings.map(|heading| heading.trim_start_matches('>')));
    table.add_rows(rows);
    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((0, 2));
        if heading.starts_with('>') {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt()
}

/// A large floor has hundreds of pits, and the JSON has them all.
pub fn listed(noun: &str, names: &[String]) -> String {
    const NAMES_MAX: usize = 12;
    let (shown, more) = names.split_at(names.len().min(NAMES_MAX));
    let plural = if names.len() == 1 { "" } else { "s" };
    let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
    format!("{noun}{plural} {}{more}", shown.join(", "))
}
