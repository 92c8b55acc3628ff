//! The limit on a floor's size as it travels, so that what passes a check can also be applied.

use pitlink_ledger::{Floor, LinkSpec, SideBetSpec, TableSpec};

/// A message holds 15 MiB, and needs room for what is around the floor.
const MEBIBYTES_MAX: usize = 14;

/// What is wrong with it, if anything.
pub(super) fn excess(floor: &Floor) -> Option<String> {
    let bytes = floor.links.iter().map(link_bytes).chain(floor.tables.iter().map(table_bytes));
    let mebibytes = bytes.sum::<usize>().div_ceil(1 << 20);
    (mebibytes > MEBIBYTES_MAX).then(|| {
        format!(
            "The floor comes to {mebibytes} MiB, and a cluster takes {MEBIBYTES_MAX} MiB. Shorten \
             the names of its tables, pits, sites and links, or divide it between clusters."
        )
    })
}

/// Each of these is at least what the encoding takes.
fn table_bytes(table: &TableSpec) -> usize {
    let names = [table.name.as_str(), table.site.as_str(), table.pit.as_str()].into_iter();
    let names = names.chain(table.sensors.iter().map(|link| link.as_str()));
    let side_bet = |bet: &SideBetSpec| bet.paytable.as_str().len() + 16;
    10 + names.map(|name| name.len() + 3).sum::<usize>()
        + table.side_bets.iter().map(side_bet).sum::<usize>()
}

fn link_bytes(link: &LinkSpec) -> usize {
    const PART_BYTES: usize = 320;
    PART_BYTES * (3 + link.meters.len() + link.paytable.rows.len())
}
