//! `cargo bench --bench server`: the real server's answers against a cold `eo check`, and its memory in a long session.
//! An argument chooses one part: `projects`, `long-file` or `long-session`.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/lsp/client.rs"]
mod client;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use eo_testing::{fastest, timed};
use serde_json::json;

use crate::client::Client;

const SAMPLES: usize = 200;
const ROUNDS: usize = 3;

/// What is being edited, with a test and a main object to run on save.
const EDITED: &str = "# Sums.\n\n[args] > app\n  1 > count\n  count.plus 2 > total\n  stdout \"done\" > @\n\n  ++> can-sum\n    total.gt 0 > @\n";

struct Session {
    client: Client,
    name: String,
    version: usize,
}

impl Session {
    fn start(prepare: impl FnOnce(&Path), name: &str) -> (Session, Duration) {
        let mut client = Client::spawn(&[("app.eo", EDITED)]);
        prepare(&client.root);
        let (cold, ()) = fastest(3, || check(&client.root));
        let capabilities =
            json!({ "experimental": { "eoRuns": true }, "window": { "workDoneProgress": true } });
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        client.open(name);
        let id =
            client.wait_for(|message| message["method"] == "window/workDoneProgress/create")["id"].take();
        client.send_text(&json!({ "jsonrpc": "2.0", "id": id, "result": null }).to_string());
        while client.notification("$/progress")["value"]["kind"] != "end" {}
        (Session { client, name: name.into(), version: 0 }, cold)
    }

    /// Types the text or deletes it again, and waits for the diagnostics.
    fn keystroke(&mut self, (line, column): (usize, usize), text: &str) {
        match self.version % 2 {
            0 => self.replace((line, column), column, text),
            _ => self.replace((line, column), column + text.len(), ""),
        }
    }

    fn replace(&mut self, (line, column): (usize, usize), end: usize, text: &str) {
        self.version += 1;
        self.client.edit(&self.name, self.version, (line, column), (line, end), text);
        self.client.wait_for(|message| message["params"]["version"] == self.version);
        self.client.forget_messages();
    }

    fn keystrokes(&mut self, place: (usize, usize), character: &str) -> Duration {
        percentile(|| timed(|| self.keystroke(place, character)).0)
    }

    /// Types new lines above `line`, a character at a time, so that most states are broken.
    fn typing(&mut self, line: usize, text: impl Fn(usize) -> String) -> Duration {
        let mut keys = (0..).flat_map(|n| format!("\n{}", text(n)).into_bytes().into_iter().enumerate());
        percentile(|| {
            let (index, key) = keys.next().unwrap();
            let column = index.saturating_sub(1);
            timed(|| self.replace((line, column), column, &char::from(key).to_string())).0
        })
    }

    /// Each request follows an edit, as it does while typing.
    fn requests(&mut self, method: &str, (line, column): (usize, usize)) -> Duration {
        percentile(|| {
            self.keystroke((3, 2), "7");
            timed(|| _ = self.client.result(method, self.client.at(&self.name, line, column))).0
        })
    }

    fn megabytes(&self) -> Option<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.client.process.id())).ok()?;
        let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.trim_end_matches("kB");
        Some(kilobytes.trim().parse::<f64>().ok()? / 1e3)
    }
}

fn check(folder: &Path) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_eo"));
    command.args(["check", "--format", "json"]).arg(folder).stdout(Stdio::null()).status().unwrap();
}

/// The 95th, in the quietest of several rounds: a round of short answers is over sooner than one disturbance.
fn percentile(mut sample: impl FnMut() -> Duration) -> Duration {
    let round = |_| {
        let mut times: Vec<Duration> = std::iter::repeat_with(&mut sample).take(SAMPLES).collect();
        times.sort();
        times[SAMPLES * 95 / 100]
    };
    (0..ROUNDS).map(round).min().unwrap()
}

/// The file of the usual project whose length is the median, and the end of a name that it uses.
fn typical(root: &Path) -> (String, (usize, usize)) {
    let mut files: Vec<_> = eo_testing::eo_files(root)
        .into_iter()
        .map(|path| (std::fs::read_to_string(&path).unwrap(), path))
        .collect();
    files.sort_by_key(|(text, _)| text.len());
    let (text, path) = &files[files.len() / 2];
    (path.strip_prefix(root).unwrap().to_str().unwrap().into(), last_name(text))
}

fn last_name(text: &str) -> (usize, usize) {
    let lines = text
        .lines()
        .enumerate()
        .filter(|(_, line)| line.starts_with(' ') && line.is_ascii() && !line.contains(['"', '#']));
    let (line, text) = lines.filter(|(_, line)| line.ends_with(char::is_lowercase)).last().unwrap();
    (line, text.len())
}

fn main() {
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let parts: [(&str, fn()); 3] =
        [("projects", projects), ("long-file", long_file), ("long-session", long_session)];
    for (_, part) in parts.iter().filter(|(name, _)| wanted.as_ref().is_none_or(|wanted| wanted == name)) {
        part();
    }
}

fn projects() {
    let usual = tempfile::tempdir().unwrap();
    eo_testing::scaled_project(usual.path(), 1);
    let (name, place) = typical(usual.path());
    let [(base, cold), (large, _)] = [1, 10].map(|times| {
        let scaled = |root: &Path| eo_testing::scaled_project(root, times);
        let (mut session, cold) = Session::start(scaled, &name);
        let keystroke = session.keystrokes(place, "x");
        let (mut session, _) = Session::start(scaled, "app.eo");
        let requests =
            [("completion", (4, 8)), ("completion", (4, 4)), ("hover", (4, 9)), ("definition", (4, 9))];
        (
            requests.iter().fold(vec![keystroke], |mut times, (method, place)| {
                times.push(session.requests(&format!("textDocument/{method}"), *place));
                times
            }),
            cold,
        )
    });
    println!(
        "a keystroke in {name}: {:.2?}, 1/{:.0} of a cold check ({cold:.1?})",
        base[0],
        cold.div_duration_f64(base[0])
    );
    for (index, what) in
        ["a keystroke", "completion after a dot", "completion of a name", "hover", "definition"]
            .into_iter()
            .enumerate()
    {
        let (usual, large) = (base[index], large[index]);
        println!(
            "{what}: {usual:.2?}, and {:.2} times that at 10 times the size",
            large.div_duration_f64(usual)
        );
    }

    let everywhere = |root: &Path| {
        eo_testing::scaled_project(root, 1);
        std::fs::write(root.join("common.eo"), EDITED.replace("> app", "> common")).unwrap();
        for path in eo_testing::eo_files(root).into_iter().filter(|path| !path.ends_with("common.eo")) {
            let text = std::fs::read_to_string(&path).unwrap();
            std::fs::write(path, text + "\n  Q.common.total > uses-common\n").unwrap();
        }
    };
    let shared = Session::start(everywhere, "common.eo").0.keystrokes((4, 22), "x");
    println!(
        "a keystroke in an object that every file uses: {shared:.2?}, {:.2} times the usual",
        shared.div_duration_f64(base[0])
    );
}

fn long_file() {
    let long: String = (0..5000)
        .map(|n| format!("  [x] > a{n}\n    x.plus {n} > next\n    next.times > @\n      a{}.next\n", n / 2))
        .collect();
    let (mut session, cold) = Session::start(
        |root| std::fs::write(root.join("app.eo"), format!("[] > app\n{long}")).unwrap(),
        "app.eo",
    );
    let digit = session.keystrokes((10_002, 11), "7");
    let lines = session.typing(10_002, |n| format!("    x.plus (a{n} 1).next > fresh{n}"));
    for (what, time) in [("a digit", digit), ("new lines", lines)] {
        println!(
            "a keystroke in 20,000 lines, typing {what}: {time:.1?}, 1/{:.1} of their cold check ({cold:.1?})",
            cold.div_duration_f64(time)
        );
    }
}

fn long_session() {
    let (mut session, _) = Session::start(|root| eo_testing::scaled_project(root, 1), "app.eo");
    let mut early = None;
    for edit in 1..=50_000 {
        // Names that were never seen before: declared, leading, after a dot, and global.
        let round = (edit - 1) / 2;
        let (line, column) = [(4, 22), (4, 7), (4, 12), (5, 8)][round % 4];
        session.keystroke((line, column), &round.to_string());
        if edit % 25 == 0 {
            for method in ["textDocument/completion", "textDocument/hover"] {
                session.client.result(method, session.client.at("app.eo", line, column));
            }
        }
        if edit % 50 == 0 {
            session.client.notify("textDocument/didSave", session.client.document("app.eo"));
            session.client.notification("eo/runFinished");
        }
        early = if edit == 1000 { session.megabytes() } else { early };
    }
    if let Some((early, late)) = early.zip(session.megabytes()) {
        println!(
            "memory: {early:.0} MB after 1,000 edits, {late:.0} MB after 50,000 and 1,000 runs ({:.2} times)",
            late / early
        );
    }
}
