//! The shim itself, under programs whose calls are known.

use std::fs;
use std::net::Ipv4Addr;

use anyhow::{Result, ensure};
use jiff::{SignedDuration, Timestamp};
use pitlink::local::until;
use pitlink_chaos_tests::disk::Disk;
use pitlink_harness::succeed;
use tempfile::TempDir;
use tokio::net::TcpListener;
use tokio::process::Command;

const VERBS: &str = r#"set -e
append() { printf %s "$2" | dd of="$1" oflag=append conv=notrunc status=none; }
overwrite() { printf %s "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none; }
"#;

struct Bench {
    dir: TempDir,
    disk: Disk,
}

impl Bench {
    fn new() -> Result<Bench> {
        let dir = tempfile::tempdir()?;
        fs::create_dir(dir.path().join("data"))?;
        Ok(Bench { disk: Disk::at(&dir.path().join("data"))?, dir })
    }

    fn shell(&self, script: &str) -> Result<Command> {
        let mut command = Command::new("bash");
        command.arg("-c").arg(format!("{VERBS}{script}")).current_dir(self.dir.path().join("data"));
        command.envs(self.disk.environment()?).env("LC_ALL", "C").kill_on_drop(true);
        Ok(command)
    }

    async fn run(&self, script: &str) -> Result<String> {
        succeed(&mut self.shell(script)?).await
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.dir.path().join("data").join(name)).unwrap()
    }
}

#[tokio::test]
async fn synced_bytes_stay_and_unsynced_bytes_go() -> Result<()> {
    let changes = [
        ("append f ' and more'", "synced"),
        ("append f ' and more'; sync f", "synced and more"),
        ("append f ' and more'; sync --data f; append f ' still'", "synced and more"),
        ("overwrite f 1 AAA; overwrite f 2 BBBBBBB", "synced"),
        ("overwrite f 0 S; sync f; overwrite f 0 X", "Synced"),
        ("truncate -s 2 f; append f other", "synced"),
        ("echo replaced > f", "synced"),
        ("truncate -s 20 f; append f more", "synced"),
        ("fallocate --keep-size -l 4096 f; append f more", "synced"),
        ("append f more; sync .", "synced"),
        ("mv f g; append g more; mv g f", "synced"),
        ("echo unsynced > g; mv g f", ""),
        ("ln f g; append g more; rm g", "synced"),
        ("ln f g; append f more; sync g; append g again", "syncedmore"),
        ("append f more; rm f; append f new; sync f", "new"),
    ];
    for (script, expected) in changes {
        let bench = Bench::new()?;
        bench.run(&format!("append f synced; sync f; {script}")).await?;
        bench.disk.lose_unsynced()?;
        assert_eq!(bench.read("f"), expected, "after {script}");
        assert_eq!(bench.disk.lose_unsynced()?, 0, "after {script}");
    }
    Ok(())
}

#[tokio::test]
async fn a_name_lasts_only_once_its_folder_is_synced() -> Result<()> {
    let changes = [
        ("append g new; sync g", "d/ f=old"),
        ("append g new; sync g .", "d/ f=old g=new"),
        ("append g new; sync g; mv g f", "d/ f=old"),
        ("append g new; sync g .; mv g f", "d/ f=old g=new"),
        ("append g new; sync g; mv g f; sync .", "d/ f=new"),
        ("rm f", "d/ f=old"),
        ("rm f; sync .", "d/"),
        ("ln f d/g; sync .", "d/ f=old"),
        ("mkdir e; ln f e/g; sync e", "d/ f=old"),
        ("mkdir e; ln f e/g; sync e; mv e d/e; sync d", "d/ d/e/ d/e/g=old f=old"),
        ("mkdir e; ln f e/g; mv e d/e; sync d", "d/ d/e/ f=old"),
    ];
    let list = r#"for name in $(find * | sort); do
        if [ -d $name ]; then echo $name/; else echo $name=$(cat $name); fi; done | xargs"#;
    for (script, expected) in changes {
        let bench = Bench::new()?;
        bench.run(&format!("mkdir d; append f old; sync f .; {script}")).await?;
        bench.disk.lose_unsynced_names()?;
        bench.disk.lose_unsynced()?;
        assert_eq!(bench.run(list).await?.trim(), expected, "after {script}");
    }
    Ok(())
}

#[tokio::test]
async fn a_torn_file_keeps_a_first_part_of_its_tail() -> Result<()> {
    let mut lengths = std::collections::BTreeSet::new();
    for seed in 0..5 {
        let bench = Bench::new()?;
        bench.run("append f synced; sync f; append f 0123456789").await?;
        let lost = usize::try_from(bench.disk.tear_unsynced(seed)?)?;
        assert_eq!(bench.read("f"), "synced0123456789"[..16 - lost]);
        lengths.insert(lost);
    }
    ensure!(lengths.len() > 1 && lengths.last() <= Some(&10), "{lengths:?}");
    Ok(())
}

#[tokio::test]
async fn nothing_outside_the_data_folder_is_touched() -> Result<()> {
    let bench = Bench::new()?;
    bench.disk.set_full(true)?;
    bench.disk.set_hung(true)?;
    bench.run("append ../data-beside unsynced").await?;
    assert_eq!(bench.disk.lose_unsynced()?, 0);
    assert_eq!(bench.read("../data-beside"), "unsynced");
    Ok(())
}

#[tokio::test]
async fn a_full_disk_lets_no_file_grow() -> Result<()> {
    let bench = Bench::new()?;
    bench.run("append f old").await?;
    bench.disk.set_full(true)?;
    let said = bench.run("overwrite f 0 new; append f more 2>&1 || true").await?;
    ensure!(said.contains("No space left on device"), "{said}");
    assert_eq!((bench.read("f").as_str(), bench.disk.seen()?.writes_refused), ("new", 1));
    Ok(())
}

#[tokio::test]
async fn a_hung_disk_holds_a_write_until_it_is_released() -> Result<()> {
    let bench = Bench::new()?;
    bench.run("append f old").await?;
    bench.disk.set_hung(true)?;
    let release = async {
        until("the write to hang", || async {
            ensure!(bench.disk.seen()?.calls_held > 0, "nothing is held");
            Ok(())
        })
        .await?;
        assert_eq!(bench.read("f"), "old");
        bench.disk.set_hung(false)
    };
    tokio::try_join!(bench.run("append f er"), release)?;
    assert_eq!(bench.read("f"), "older");
    Ok(())
}

#[tokio::test]
async fn the_wall_clock_moves_either_way() -> Result<()> {
    let bench = Bench::new()?;
    for shift in [SignedDuration::from_hours(48), SignedDuration::from_millis(-3_600_500)] {
        bench.disk.shift_clock(shift)?;
        let before = Timestamp::now();
        let shown = Timestamp::from_nanosecond(bench.run("date +%s%N").await?.trim().parse()?)?;
        ensure!((before..=Timestamp::now()).contains(&(shown - shift)), "{shift}: {shown}");
    }
    Ok(())
}

#[tokio::test]
async fn a_send_under_nagle_is_counted() -> Result<()> {
    let (bench, listener) = (Bench::new()?, TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?);
    let port = listener.local_addr()?.port();
    bench.run(&format!("printf x | dd status=none > /dev/tcp/127.0.0.1/{port}")).await?;
    let seen = bench.disk.seen()?;
    assert_eq!((seen.sends_at_once, seen.sends_under_nagle), (0, 1));
    Ok(())
}
