//! `docs/tutorial.md`, followed word for word: its commands in one shell, its steps in a browser.

use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::{Duration, UNIX_EPOCH};

use anyhow::Context;
use pitlink::local::{PATIENCE, until};
use pitlink_harness::{manual, within};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};

use crate::browser::{AXE_FILE, Browser, axe_file};
use crate::venue::TURN;

const NAMESPACES: &str = "--user --map-root-user --net --mount --pid --kill-child --mount-proc";
/// Set to the reader's folder once the test is in its namespaces.
const FOLDER: &str = "PITLINK_TUTORIAL_FOLDER";
const TIME_MAX: Duration = Duration::from_secs(240);
const DAY_SECONDS: u64 = 24 * 60 * 60;

/// The id of the first button that can be pressed and has this label, once the console has drawn what
/// the last press did.
const BUTTON: &str = "
    if ('busy' in document.body.dataset) return null;
    const labelled = (it) => [...it.childNodes].some((part) => part.textContent === arguments[0]);
    return [...document.querySelectorAll('button:enabled')].find(labelled)?.id;";

/// The tutorial uses fixed ports, so the test runs itself again where nothing else listens.
#[tokio::test]
async fn the_tutorial_works_as_written() {
    if let Some(folder) = std::env::var_os(FOLDER) {
        return follow(Path::new(&folder)).await;
    }
    let (_turn, folder) = (TURN.lock().await, tempfile::tempdir().unwrap());
    manual::pack_archive(folder.path()).await;
    // Its report is of the present day, which must not end half way.
    let day_left = DAY_SECONDS - UNIX_EPOCH.elapsed().unwrap().as_secs() % DAY_SECONDS;
    if day_left <= TIME_MAX.as_secs() {
        tokio::time::sleep(Duration::from_secs(day_left)).await;
    }

    let mut inside = Command::new("unshare");
    inside.args(NAMESPACES.split(' ')).args(["sh", "-ec", "ip link set lo up; \"$@\"", "sh"]);
    inside.arg(std::env::current_exe().unwrap());
    inside.args(["--exact", "tutorial::the_tutorial_works_as_written"]);
    inside.env_clear().env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin:/sbin");
    inside.env(AXE_FILE, axe_file());
    inside.env("HOME", folder.path()).env(FOLDER, folder.path()).kill_on_drop(true);
    let output = within(TIME_MAX, async { Ok(inside.output().await?) }).await.unwrap();
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && said.contains(" 1 passed"), "{said}");
}

async fn follow(folder: &Path) {
    let (mut shell, mut printed) = (Shell::start(folder), String::new());
    let (mut lines_seen, mut steps_done) = (0, 0);
    for (index, part) in manual::page("tutorial.md").split("```").enumerate() {
        match part.split_once('\n').filter(|_| index % 2 == 1) {
            Some(("sh", block)) => printed = shell.run(block).await,
            Some(("text", promised)) => {
                let mut rest = printed.lines();
                for line in promised.lines() {
                    let found = rest.any(|printed| fits(line, printed));
                    assert!(found, "no line `{line}` in its place in:\n{printed}");
                    lines_seen += 1;
                }
            }
            Some((kind, _)) => panic!("a block of `{kind}` would go unchecked"),
            None => {
                if let Some((_, steps)) = part.split_once("\n## Win a jackpot\n") {
                    steps_done += play(steps).await;
                }
            }
        }
    }
    assert!(lines_seen > 20 && steps_done > 10, "{lines_seen} lines, {steps_done} steps");
}

/// In a step, the label to tap is bold, a card is code, and what then shows is in quotes: on a seat's
/// hit, if the sentence has named that seat.
async fn play(section: &str) -> usize {
    fn between<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
        text.split(mark).skip(1).step_by(2)
    }
    let browser = Browser::start().await;
    browser.visit(between(section, "`").next().unwrap()).await;
    let numbered = |line: &&str| line.split_once(". ").is_some_and(|it| it.0.parse::<u8>().is_ok());
    let steps: Vec<_> = section.lines().filter(numbered).collect();
    for step in &steps {
        let label = between(step, "**").next().unwrap();
        if let Some(card) = between(step, "`").next() {
            browser.says("dialog", label).await;
            browser.swipe(card).await;
        } else {
            let button = until(label, || async {
                let id = browser.run(BUTTON, label).await?;
                Ok(format!("#{}", id.as_str().context("there is no such button")?))
            });
            browser.tap(&button.await.unwrap()).await;
        }
        for (before, words) in step.split('"').step_by(2).zip(between(step, "\"")) {
            let before = before.rsplit(". ").next().unwrap().to_lowercase();
            let seat = before.rsplit_once("seat ").and_then(|it| it.1.chars().next()?.to_digit(10));
            let place = seat.map_or("body".into(), |seat| format!(".hit[data-seat='{seat}']"));
            browser.says(&place, words).await;
        }
    }
    browser.inspect("tutorial").await;
    steps.len()
}

/// White space is folded, and `…` stands for anything.
fn fits(promised: &str, printed: &str) -> bool {
    let [promised, printed] =
        [promised, printed].map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    let mut parts = promised.split('…');
    let rest = printed.strip_prefix(parts.next().unwrap_or_default());
    let Some(last) = parts.next_back() else { return rest == Some("") };
    let rest =
        rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)));
    rest.is_some_and(|rest| rest.ends_with(last))
}

#[test]
fn a_promised_line_fits_only_the_whole_of_a_printed_one() {
    assert!(fits("2 …  N1 $5.06", "  2  today  N1   $5.06"));
    for printed in ["2 today N1 $5.07", "12 today N1 $5.06", "2 today N1 $5.06 short", "2 N2 $5.06"]
    {
        assert!(!fits("2 …  N1 $5.06", printed), "{printed}");
    }
    assert!(fits("ok", "ok") && !fits("ok", "not ok") && !fits("ok", "ok?"));
}

struct Shell {
    bash: Child,
    /// A line for each block that has ended well.
    ends: Lines<BufReader<ChildStdout>>,
    printed: PathBuf,
}

impl Shell {
    fn start(folder: &Path) -> Shell {
        let mut bash = Command::new("bash");
        bash.arg("-eu").current_dir(folder).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut bash = bash.kill_on_drop(true).spawn().unwrap();
        let ends = BufReader::new(bash.stdout.take().unwrap()).lines();
        Shell { bash, ends, printed: folder.join(".printed") }
    }

    async fn run(&mut self, block: &str) -> String {
        let script = format!("{{\n{block}}} </dev/null >'{}' 2>&1\necho\n", self.printed.display());
        self.bash.stdin.as_mut().unwrap().write_all(script.as_bytes()).await.unwrap();
        let ended = tokio::time::timeout(PATIENCE, self.ends.next_line()).await;
        let printed = std::fs::read_to_string(&self.printed).unwrap();
        assert!(matches!(ended, Ok(Ok(Some(_)))), "{block}failed:\n{printed}");
        printed
    }
}
