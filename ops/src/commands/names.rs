//! Telling whoever filters by a name that nothing has it.

use std::io::Write;

use pitlink_ledger::{Floor, LinkName, TableName};
use pitlink_rules::nearest;

/// For a listing that came out empty. It is no error, since a former table's name is as good.
pub(crate) fn warn_of_unknown(floor: &Floor, table: Option<&TableName>, link: Option<&LinkName>) {
    let tables: Vec<_> = floor.tables.iter().map(|it| it.name.as_str()).collect();
    let links = floor.links.iter().map(|it| it.name.as_str()).collect();
    let filters = [
        ("table", table.map(TableName::as_str), tables),
        ("link", link.map(LinkName::as_str), links),
    ];
    for (noun, typed, known) in filters {
        let is_unknown =
            |typed: &&str| known.iter().all(|it| it.to_lowercase() != typed.to_lowercase());
        let Some(typed) = typed.filter(is_unknown) else { continue };
        let hint =
            nearest(typed, known).map(|it| format!(" Did you mean {it}?")).unwrap_or_default();
        let _ = writeln!(std::io::stderr(), "warning: The floor has no {noun} {typed}.{hint}");
    }
}
