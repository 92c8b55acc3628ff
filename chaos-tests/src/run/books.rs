//! The product's own audit and reports, held against the checker's totals.

use std::collections::BTreeMap;
use std::fmt::Debug;

use anyhow::ensure;
use pitlink::commands::books::report::{self, Party};
use pitlink_ledger::Account;
use tokio::process::Command;

use crate::checker::{SiteTotals, Totals};
use crate::history::{Books, Micros};
use crate::rig::{Rig, transcribe};

pub async fn compare(rig: &Rig, own: &Totals) -> anyhow::Result<()> {
    let mut audit = Command::new(&rig.setup.binary);
    audit.args(["audit", "verify", "--timeout", "60", "--config"]).arg(&rig.client_config);
    let audit = audit.env_remove("PITLINK_NODES").kill_on_drop(true).output().await?;
    let said = [audit.stdout, audit.stderr].concat();
    ensure!(audit.status.success(), "`pitlink audit verify`: {}", String::from_utf8_lossy(&said));

    let reported = report::totals(&rig.client).await?;
    let meters = reported.meters.iter().map(|reading| match &reading.account {
        Account::Meter(path) => (path.to_string(), transcribe::books(&reading.change)),
        Account::Suspense => ("suspense".to_owned(), transcribe::books(&reading.change)),
    });
    agree("meters", &meters.collect(), &own.meters)?;

    let sum = |house: bool, figure: fn(&Books) -> Micros| {
        let meters = own.meters.iter().filter(|(path, _)| rig.terms.is_house(path) == house);
        meters.map(|(_, books)| figure(books)).sum::<Micros>()
    };
    let prizes = sum(true, |books| books.awards);
    agree("wins", reported.jackpots.amount.micros(), prizes + sum(false, |books| books.awards))?;
    let held = sum(false, |books| books.amount + books.reserve);
    agree("liability", reported.liability.micros(), held)?;
    // The two sides of a transfer cancel out.
    let put_in = sum(false, |books| books.opening + books.seeds + books.other);
    let house = reported.settlement.get(&Party::House).map(|house| house.house_money.micros());
    agree("house money", house, Some(prizes + put_in))?;

    let sites = reported.settlement.iter().filter_map(|(party, share)| match party {
        Party::Site(site) => {
            Some((site.as_str(), [share.collected, share.awarded].map(|m| m.micros())))
        }
        _ => None,
    });
    let own_sites = own.sites.iter().map(|(site, meters)| {
        let sum = |figure: fn(&SiteTotals) -> Micros| meters.values().map(figure).sum::<Micros>();
        (site.as_str(), [sum(|site| site.contributions), sum(|site| site.awards)])
    });
    agree::<BTreeMap<_, _>>("settlement", sites.collect(), own_sites.collect())
}

fn agree<T: PartialEq + Debug>(what: &str, reported: T, own: T) -> anyhow::Result<()> {
    ensure!(reported == own, "the report of {what} has {reported:?}, and the checker {own:?}");
    Ok(())
}
