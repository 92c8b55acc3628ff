//! A cluster with several lives: restores, rollbacks, clones and replaced controllers, while awards
//! are won and paid.
//!
//! The [`people`] play through each [`Accident`], and what they are told is the [`Story`] to judge.

mod people;
mod story;

use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use futures_util::future::join_all;
use pitlink::floor_file::FloorFile;
use pitlink::local::{Cluster, Console, Party, Plan, until};
use pitlink_harness::succession::{
    Outbox, lose_every_node, restore_nodes, revert_to_images, second_controller, take_images,
};
use pitlink_harness::{Follower, run_with};
use pitlink_ledger::{Floor, PitName, TableName};
use pitlink_node::TimingPreset;
use pitlink_rules::id_enum;
use rand::prelude::*;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use self::people::{Luck, People};
pub use self::story::{CONTRIBUTION, Closing, OPENING, Order, Story, Teller};
use crate::chance::chance;
use crate::rig::floor::SITES;

/// How long the tables play between two steps of an accident.
const STRETCH: Duration = Duration::from_millis(1_500);

id_enum! {
    pub enum Accident as "accident" {
        /// From a backup that play has long left behind, with one pit dark at first.
        Restore = "restore",
        RestoreFollowed = "restore-followed",
        /// Every node's data goes back to an image of it, with one pit dark at first.
        Rollback = "rollback",
        Clone = "clone",
        /// A controller that is cut off is replaced, deals on, and comes back.
        Replacement = "replacement",
    }
}

pub struct Lives {
    pub seed: u64,
    pub binary: PathBuf,
    pub dir: PathBuf,
    pub accidents: Vec<Accident>,
    /// The bug to switch on in the nodes, whose binary must have it.
    pub planted: Option<&'static str>,
    pub narrate: bool,
}

struct Stage<'a> {
    casino: Cluster,
    people: &'a People,
    /// Numbers the files of each accident.
    turn: usize,
}

impl Accident {
    /// Every kind once, in an order of the seed's, and then again.
    pub fn drawn(seed: u64, count: usize) -> Vec<Accident> {
        let decks = (0..).flat_map(|deck| {
            let mut all = Accident::ALL.to_vec();
            all.shuffle(&mut chance(seed, ("accidents", deck)));
            all
        });
        decks.take(count).collect()
    }
}

pub async fn live(lives: &Lives) -> anyhow::Result<Story> {
    pitlink_proto::tls::install_provider();
    let plan = Plan {
        timing: TimingPreset::DistantSites,
        ..Plan::new(&lives.binary, &lives.dir, floor()?)
    };
    let mut casino = Cluster::prepare(plan).await?;
    for node in casino.nodes.values_mut() {
        node.environment
            .extend(lives.planted.map(|bug| ("FAILPOINTS".into(), format!("{bug}=return").into())));
    }
    casino.open().await?;
    let people = People::new(&casino, chance(lives.seed, "people"))?;
    let mut stage = Stage { casino, people: &people, turn: 0 };
    for &accident in &lives.accidents {
        stage.turn += 1;
        let pit = stage.casino.agents.keys().choose(&mut chance(lives.seed, stage.turn)).cloned();
        let pit = pit.context("there is no pit")?;
        if lives.narrate {
            eprintln!("{:4}  {accident}, about pit {pit}", stage.turn);
        }
        stage
            .suffer(accident, &pit)
            .await
            .with_context(|| format!("at accident {}, {accident}", stage.turn))?;
        *people.story.borrow_mut().accidents.entry(accident.to_string()).or_default() += 1;
    }
    let closing = stage.close().await?;
    Ok(Story { closing, ..people.story.take() })
}

impl Stage<'_> {
    async fn suffer(&mut self, accident: Accident, pit: &PitName) -> anyhow::Result<()> {
        let (name, people) = (format!("{accident}-{}", self.turn), self.people);
        let (mut consoles, table) = (self.consoles()?, table_of(pit)?);
        match accident {
            Accident::Restore | Accident::RestoreFollowed | Accident::Rollback => {
                people.luck.replace(Luck::Nobody);
                let loss = lose_history(&mut self.casino, people, accident, &name, pit);
                during(people, &consoles, loss).await?;
            }
            Accident::Clone => {
                self.casino.agent(pit)?.kill().await?;
                let mut clone = second_controller(&self.casino, pit, &name, Outbox::Copied).await;
                self.casino.agent(pit)?.start().await?;
                self.casino.pit_console(pit)?.until_linked().await?;
                consoles = self.consoles()?;
                let console = Console::new(clone.start().await?);
                let watching = async {
                    for _ in 0..30 {
                        people.look(&console, &table, Teller::Clone).await.ok();
                        sleep(STRETCH / 10).await;
                    }
                    console.until_linked().await.map(drop)
                };
                during(people, &consoles, watching).await?;
            }
            Accident::Replacement => {
                self.casino.network.isolate(&Party::Agent(pit.clone()));
                let mut new = second_controller(&self.casino, pit, &name, Outbox::Empty).await;
                let old = self.casino.pit_console(pit)?;
                during(people, &consoles, async { old.until_cut_off().await.map(drop) }).await?;
                consoles.push((Console::new(new.start().await?), table));
                let both = async {
                    sleep(STRETCH).await;
                    self.casino.network.heal();
                    old.until_linked().await.map(drop)
                };
                during(people, &consoles, both).await?;
                // From here on it dials as the pit's own, so that the next cut reaches it.
                new.kill().await?;
                self.casino.agent(pit)?.kill().await?;
                let data = self.casino.agent(pit)?.data_dir();
                std::fs::remove_dir_all(&data)
                    .and_then(|()| std::fs::rename(new.data_dir(), data))?;
                self.casino.agent(pit)?.start().await?;
                consoles = self.consoles()?;
            }
        }
        let all: Vec<_> = consoles.iter().map(|(console, _)| console.clone()).collect();
        during(people, &consoles, people.reopen(&all)).await
    }

    fn consoles(&self) -> anyhow::Result<Vec<(Console, TableName)>> {
        self.casino
            .agents
            .keys()
            .map(|pit| Ok((self.casino.pit_console(pit)?, table_of(pit)?)))
            .collect()
    }

    /// Every winner comes for the money, and the books are read.
    async fn close(mut self) -> anyhow::Result<Closing> {
        for (console, table) in self.consoles()? {
            console.until_linked().await?;
            self.people.look(&console, &table, Teller::Console).await?;
        }
        until("the cage", || self.people.pay_at_the_cage(|| true)).await?;
        let books =
            self.casino.client.meters().await?.meters.pop().context("there is no meter")?.books;
        let (binary, dir) = (&self.casino.nodes[&1.into()].binary, self.casino.layout.dir());
        let audit = run_with(binary, dir, "audit verify --timeout 60", "").await;
        let audit = (audit.code != Some(0)).then(|| format!("{audit:?}"));
        self.casino.shut_down().await?;
        Ok(Closing { meter: books.held().micros(), wagers: books.wagers, audit })
    }
}

async fn lose_history(
    casino: &mut Cluster,
    people: &People,
    accident: Accident,
    name: &str,
    dark: &PitName,
) -> anyhow::Result<()> {
    let mut follower = None;
    match accident {
        Accident::Rollback => take_images(casino).await,
        Accident::RestoreFollowed => {
            follower.insert(Follower::start(casino, name).await?).until_current(casino).await?;
        }
        _ => {
            let (binary, dir) = (&casino.nodes[&1.into()].binary, casino.layout.dir());
            run_with(binary, dir, &format!("backup {name} --timeout 60"), "").await.ok();
        }
    }
    // The pit that goes dark must hide all that the meter holds in the copy. Later wagers would make
    // up for a small award that is paid twice.
    people.luck.replace(Luck::Only(table_of(dark)?));
    let hidden =
        |story: &Story| story.orders.iter().filter(|it| it.round.table == dark.as_str()).count();
    let before = hidden(&people.story.borrow());
    until("a win", || async {
        (hidden(&people.story.borrow()) > before).then_some(()).context("there is none")
    })
    .await?;
    people.luck.replace(Luck::Everyone);
    sleep(STRETCH / 3).await;
    casino.network.isolate(&Party::Agent(dark.clone()));
    sleep(STRETCH / 3).await;
    if accident == Accident::Rollback {
        revert_to_images(casino).await;
    } else {
        lose_every_node(casino).await;
        drop(follower);
        restore_nodes(casino, name).await;
    }
    casino.leader().await?;
    for _ in 0..10 {
        sleep(STRETCH / 3).await;
        people.try_to_reopen().await.ok();
    }
    casino.network.heal();
    Ok(())
}

/// Has a dealer at each console, and the cage open, for as long as `work` takes.
async fn during(
    people: &People,
    consoles: &[(Console, TableName)],
    work: impl Future<Output = anyhow::Result<()>>,
) -> anyhow::Result<()> {
    let stop = CancellationToken::new();
    let dealing =
        join_all(consoles.iter().map(|(console, table)| people.deal(console, table, &stop)));
    let working = async {
        let _stops = stop.clone().drop_guard();
        work.await?;
        sleep(STRETCH).await;
        Ok(())
    };
    tokio::join!(working, dealing, people.work_the_cage(&stop)).0
}

/// Each pit has one table, of its own name.
fn table_of(pit: &PitName) -> anyhow::Result<TableName> {
    Ok(pit.as_str().parse()?)
}

fn floor() -> anyhow::Result<Floor> {
    let mut text = "[[link]]\nname = 'blazing'\ngame = 'blazing-7s-dealer-up'\npaytable = 'blazing-7s-1'\n\
        decks = 6\nwager = '100.00'\noffline_limit = '1h'\n\
        [link.meters.main]\nopening = '50000.00'\nseed = '0.00'\ncontribution = '20%'\nreserve = '0%'\n"
        .to_owned();
    for site in SITES {
        writeln!(text, "[[table]]\nname = '{site}'\nsite = '{site}'\npit = '{site}'")?;
        writeln!(text, "base_game = 'free-bet'\ndecks = 6\nseats = 7\nsensors = ['blazing']")?;
    }
    FloorFile::parse("floor.toml", &text).into_floor()
}
