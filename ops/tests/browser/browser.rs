//! What a person does with a page: look, touch and type.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use pitlink::local::until;
use serde_json::{Value, json};

use crate::driver::Driver;

pub const LANDSCAPE: [u32; 2] = [1280, 800];
pub const SMALL: [u32; 2] = [1024, 600];
pub const PORTRAIT: [u32; 2] = [800, 1280];
pub const ENTER: &str = "\u{e007}";
pub const ARROW_DOWN: &str = "\u{e015}";

/// The middle of an element, once the console is at rest and a finger there would meet it.
const TARGET: &str = "
    const target = document.querySelector(arguments[0]);
    if (!target || target.disabled || 'busy' in document.body.dataset) return null;
    target.scrollIntoView({block: 'nearest'});
    const {x, y, width, height} = target.getBoundingClientRect();
    const point = [Math.round(x + width / 2), Math.round(y + height / 2)];
    return target.contains(document.elementFromPoint(...point)) ? point : null;";
const TEXTS: &str = "
    const shown = [...document.querySelectorAll(arguments[0])].filter((it) => it.checkVisibility());
    return shown.map((it) => it.innerText.replace(/\\s+/g, ' ').trim());";

/// Those that match and are cut off by the screen's edge or by a box that scrolls, or are covered.
const OUT_OF_SIGHT: &str = "
    return [...document.querySelectorAll(arguments[0])].filter((it) => {
        const {left, right, top, bottom} = it.getBoundingClientRect();
        const [x, y] = [(left + right) / 2, (top + bottom) / 2];
        const points = [[x, top + 3], [x, bottom - 3], [left + 3, y], [right - 3, y]];
        return !points.every((point) => it.contains(document.elementFromPoint(...point)));
    }).map((it) => it.textContent);";
const AXE: &str = "
    return axe.run().then(({violations, passes}) => [passes.length, violations.flatMap(({id, nodes}) =>
        nodes.map(({target, failureSummary}) => `${id} at ${target}: ${failureSummary}`))]);";
/// Set to axe-core's script where the tools' usual folder is out of reach.
pub const AXE_FILE: &str = "PITLINK_AXE";

/// As `web/page-tools.sh` installs it.
pub fn axe_file() -> PathBuf {
    let named = |name| std::env::var_os(name).map(PathBuf::from);
    named(AXE_FILE).unwrap_or_else(|| {
        let cache = named("XDG_CACHE_HOME").or(named("HOME").map(|home| home.join(".cache")));
        cache.unwrap().join("pitlink/page-tools/node_modules/axe-core/axe.min.js")
    })
}

fn keep(name: &str, bytes: &[u8]) {
    if let Some(dir) = std::env::var_os("PITLINK_SCREENSHOTS") {
        std::fs::write(Path::new(&dir).join(name), bytes).unwrap();
    }
}

pub struct Browser(Driver);

impl Browser {
    pub async fn start() -> Browser {
        let browser = Browser(Driver::start().await);
        browser.resize(LANDSCAPE).await;
        browser
    }

    pub async fn resize(&self, [width, height]: [u32; 2]) {
        let size =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.0.devtools("Emulation.setDeviceMetricsOverride", size).await;
    }

    pub async fn visit(&self, url: &str) {
        self.0.post("/url", json!({"url": url})).await.unwrap();
    }

    pub async fn reload(&self) {
        self.0.post("/refresh", json!({})).await.unwrap();
    }

    pub async fn run(&self, script: &str, argument: &str) -> anyhow::Result<Value> {
        self.0.post("/execute/sync", json!({"script": script, "args": [argument]})).await
    }

    async fn until_texts(&self, selector: &str, wanted: &str, check: impl Fn(&[String]) -> bool) {
        let what = format!("{selector} to show {wanted}");
        let waiting = until(&what, || async {
            let texts: Vec<String> = serde_json::from_value(self.run(TEXTS, selector).await?)?;
            ensure!(check(&texts), "it shows {texts:?}");
            Ok(())
        });
        if let Err(error) = waiting.await {
            let page = self.run(TEXTS, "body").await.unwrap();
            panic!("{error:#}\npage: {page}\nerrors: {:?}", self.errors().await);
        }
    }

    /// Waits until the visible elements that match have exactly these texts.
    pub async fn reads(&self, selector: &str, texts: &[&str]) {
        self.until_texts(selector, &format!("{texts:?}"), |shown| shown == texts).await;
    }

    /// Waits until one of them has these words in it.
    pub async fn says(&self, selector: &str, words: &str) {
        self.until_texts(selector, words, |shown| shown.iter().any(|it| it.contains(words))).await;
    }

    async fn target(&self, selector: &str) -> [i64; 2] {
        let found = until(selector, || async {
            let point: Option<_> = serde_json::from_value(self.run(TARGET, selector).await?)?;
            point.context("it cannot be touched")
        });
        found.await.unwrap()
    }

    pub async fn tap(&self, selector: &str) {
        let [x, y] = self.target(selector).await;
        let steps = json!([
            {"type": "pointerMove", "x": x, "y": y},
            {"type": "pointerDown", "button": 0},
            {"type": "pointerUp", "button": 0},
        ]);
        let finger = json!({
            "type": "pointer", "id": "finger", "parameters": {"pointerType": "touch"}, "actions": steps,
        });
        self.0.post("/actions", json!({"actions": [finger]})).await.unwrap();
    }

    /// Two clicks at one point, the second as soon as the page has shown the effect of the first.
    /// The page makes them itself, so that no load on the machine can draw them apart.
    pub async fn double_tap(&self, selector: &str) {
        let [x, y] = self.target(selector).await;
        let script = format!(
            "const click = () => document.elementFromPoint({x}, {y}).click();
             const look = () => document.querySelector(arguments[0])?.outerHTML;
             const before = look();
             click();
             return new Promise((done) => new MutationObserver((_, observer) => {{
                 if (look() === before) return;
                 observer.disconnect();
                 done(click());
             }}).observe(document.body, {{childList: true, subtree: true}}));"
        );
        self.run(&script, selector).await.unwrap();
        self.target("main").await;
    }

    /// Presses a key once the button that shows it can be pressed.
    pub async fn press(&self, key: &str) {
        let front = ":is(dialog[open], body:not(:has(dialog[open])))";
        self.target(&format!("{front} [aria-keyshortcuts='{key}' i]")).await;
        self.type_in(key).await;
    }

    pub async fn type_in(&self, text: &str) {
        let stroke = |key: char| ["keyDown", "keyUp"].map(|way| json!({"type": way, "value": key}));
        let strokes: Vec<_> = text.chars().flat_map(stroke).collect();
        let keyboard = json!({"type": "key", "id": "keyboard", "actions": strokes});
        self.0.post("/actions", json!({"actions": [keyboard]})).await.unwrap();
    }

    /// As a card reader does: it types the token and Enter wherever the focus is.
    pub async fn swipe(&self, card: &str) {
        self.target("#card:focus").await;
        self.type_in(&format!("{card}{ENTER}")).await;
    }

    /// Uncaught exceptions and breaches of the content security policy. A failed request is neither.
    pub async fn errors(&self) -> Vec<Value> {
        let log = self.0.post("/se/log", json!({"type": "browser"})).await.unwrap();
        log.as_array().unwrap().iter().filter(|it| it["source"] != "network").cloned().collect()
    }

    /// Puts text in a field, or chooses the option that has this text.
    pub async fn fill(&self, selector: &str, text: &str) {
        self.target(selector).await;
        let script = format!(
            "const field = document.querySelector(arguments[0]), text = {};
             field.value = field.options ? [...field.options].find((it) => it.text === text).value : text;
             field.dispatchEvent(new Event('input', {{bubbles: true}}));",
            json!(text)
        );
        self.run(&script, selector).await.unwrap();
    }

    pub async fn choose_file(&self, selector: &str, file: &Path) {
        self.target(selector).await;
        let found =
            self.0.post("/element", json!({"using": "css selector", "value": selector})).await;
        let found = found.unwrap();
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.0.post(&format!("/element/{id}/value"), json!({"text": file})).await.unwrap();
    }

    pub async fn save_downloads_in(&self, dir: &Path) {
        let behavior = json!({"behavior": "allow", "downloadPath": dir});
        self.0.devtools("Page.setDownloadBehavior", behavior).await;
    }

    /// Checks that so many elements match, and that all of each can be seen without scrolling.
    pub async fn sees_whole(&self, selector: &str, count: usize) {
        self.until_texts(selector, &format!("{count} of them"), |shown| shown.len() == count).await;
        assert_eq!(self.run(OUT_OF_SIGHT, selector).await.unwrap(), json!([]), "{selector}");
    }

    /// Prints the page on paper of this many inches, and gives the text of each sheet, with a line of
    /// the paper for a line. Text that runs off the paper is not in it.
    pub async fn print(&self, name: &str, [width, height]: [f64; 2]) -> Vec<String> {
        let paper = json!({"paperWidth": width, "paperHeight": height, "preferCSSPageSize": false});
        let printed = self.0.devtools("Page.printToPDF", paper).await;
        let pdf = BASE64_STANDARD.decode(printed["data"].as_str().unwrap()).unwrap();
        keep(&format!("{name}.pdf"), &pdf);
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, pdf).unwrap();
        let mut reader = tokio::process::Command::new("pdftotext");
        let text = pitlink_harness::succeed(reader.arg("-layout").arg(file.path()).arg("-")).await;
        text.unwrap().split_terminator('\u{c}').map(str::to_owned).collect()
    }

    /// Checks that the page has met no error, fits its screen's width and has no fault that axe-core
    /// finds, and saves a picture of it if `PITLINK_SCREENSHOTS` names a folder.
    pub async fn inspect(&self, name: &str) {
        if std::env::var_os("PITLINK_SCREENSHOTS").is_some() {
            let picture = self.0.devtools("Page.captureScreenshot", json!({})).await;
            keep(
                &format!("{name}.png"),
                &BASE64_STANDARD.decode(picture["data"].as_str().unwrap()).unwrap(),
            );
        }
        assert_eq!(self.errors().await, Vec::<Value>::new(), "{name}");
        let fits = self.run("return document.documentElement.scrollWidth <= innerWidth", "").await;
        assert_eq!(fits.unwrap(), true, "{name} is wider than its screen");

        if self.run("return 'axe' in window", "").await.unwrap() == false {
            let script = std::fs::read_to_string(axe_file()).expect("run web/page-tools.sh first");
            self.0.devtools("Runtime.evaluate", json!({"expression": script})).await;
        }
        let (passed, faults): (usize, Vec<String>) =
            serde_json::from_value(self.run(AXE, "").await.unwrap()).unwrap();
        assert!(passed > 0 && faults.is_empty(), "{name}:\n{}", faults.join("\n"));
    }
}
