//! Deep and long programs complete in little memory, and the sandbox stops the endless ones.

use std::sync::atomic::Ordering;
use std::time::Duration;

use eo_eval::{Effect, FailureKind, Limits};
use eo_syntax::Version;

use super::limited;

const CURRENT: Version = Version::CURRENT;
const CLASSIC: Version = Version::CLASSIC;
const FOR_EVER: &str = "while\n  true > [i]\n  true > [i]";

fn small() -> Limits {
    Limits { memory: 4 << 20, depth: 10_000, chain: 3_000_000, output: Some(1 << 10), ..Limits::default() }
}

fn kind(text: &str, version: Version, limits: &Limits) -> FailureKind {
    limited(text, version, limits).expect_err(text).kind
}

#[test]
fn a_recursion_a_million_deep_completes() {
    let text = "[n] > depth\n  (n.eq 0).if 0 ((depth (n.minus 1)).plus 1) > @\ndepth 1000000";
    assert_eq!(limited(text, CURRENT, &Limits::default()).unwrap(), "1000000");
    assert_eq!(limited(text, CLASSIC, &Limits::default()).unwrap(), "1000000");
}

#[test]
fn a_lazy_accumulator_is_computed_once() {
    let text = "[x] > same\n  x > @\n[n acc] > grow\n  (n.eq 0).if acc (grow (n.minus 1) ((same acc).plus (acc.div acc))) > @\ngrow 20000 1";
    assert_eq!(limited(text, CURRENT, &Limits::default()).unwrap(), "20001");
    assert_eq!(limited(text, CLASSIC, &Limits::default()).unwrap(), "20001");
}

#[test]
fn long_loops_run_in_flat_memory() {
    let recursion = "[n acc] > sum\n  (n.gt 0).if (sum (n.minus 1) (acc.plus 2)) acc > @\nsum 500000 0 > kept\nkept.n.plus kept";
    let effects = "[m n] > count\n  (n.gt 0).if (seq (* (m.put (m.as-number.plus 3)) (count m (n.minus 1)))) m > @\n\
                   as-number.\n  malloc.for\n    0\n    count m 500000 > [m] >>";
    let cycles = "as-number.\n  while\n    i.lt 1500001 > [i]\n    [i]\n      $ > me\n      (* me \"garbage\").head.size.times 0 > zero\n      i.plus me.zero > @";
    assert_eq!(limited(recursion, CURRENT, &small()).unwrap(), "1500000");
    assert_eq!(limited(recursion, CLASSIC, &small()).unwrap(), "1500000");
    assert_eq!(limited(effects, CURRENT, &small()).unwrap(), "1500000");
    assert_eq!(limited(&cycles.replace("1500001", "200001"), CURRENT, &small()).unwrap(), "200000");
    let classic = "memory 0 > i\n(i.lt 300000).while\n  [turn]\n    i.write (i.plus 1) > @";
    assert_eq!(limited(classic, CLASSIC, &small()).unwrap(), "300001");
}

#[test]
fn a_long_chain_of_decorators_keeps_every_link_that_can_be_seen() {
    let text = "[n] > link\n  (n.gt 0).if (link (n.minus 1)) 0 > next\n  next > @\nlink 50000 > chain\nseq (* chain chain.@.@.n)";
    assert_eq!(limited(text, CURRENT, &Limits::default()).unwrap(), "49999");
}

#[test]
fn endless_programs_are_stopped_and_named() {
    for version in [CURRENT, CLASSIC] {
        assert_eq!(kind("[n] > up\n  (up n).plus 1 > @\nup 1", version, &small()), FailureKind::Runaway);
        assert_eq!(kind("[n] > on\n  on (n.plus 1) > @\non 1", version, &small()), FailureKind::Runaway);
    }
    let brief = Limits { time: Some(Duration::from_millis(20)), ..small() };
    let named =
        |text: &str, version, limits: &Limits| limited(text, version, limits).expect_err(text).message;
    assert_eq!(named(FOR_EVER, CURRENT, &brief), "the time limit of 20ms ran out");
    assert_eq!(named("goto\n  [g]\n    g.backward > @", CLASSIC, &brief), "the time limit of 20ms ran out");
    assert_eq!(
        named("while\n  true > [i]\n  stdout \"flood\" > [i]", CURRENT, &small()),
        "the output limit of 1 KiB ran out"
    );
    for greedy in [
        "malloc.of\n  100000000000\n  m > [m]",
        "\"ab\".repeated 1000000000000",
        "[text] > twice\n  twice (text.concat text)! > @\ntwice \"ab\"",
        "[items] > grow\n  grow (items.with 1) > @\ngrow tuple.empty",
    ] {
        assert_eq!(named(greedy, CURRENT, &small()), "the memory limit of 4 MiB ran out", "{greedy}");
    }
    let regex = "(string.regex \"/(a+)+\\\\1b(?=c)/\").matches (\"a\".repeated 60)";
    assert!(named(regex, CURRENT, &small()).contains("backtracks too much"));
}

#[test]
fn classic_programs_are_stopped_and_named_too() {
    let brief = Limits { time: Some(Duration::from_millis(20)), ..small() };
    let named = |text: &str, limits: &Limits| limited(text, CLASSIC, limits).expect_err(text).message;
    assert_eq!(named("TRUE.while\n  [i]\n    i > @", &brief), "the time limit of 20ms ran out");
    assert_eq!(
        named("TRUE.while\n  [i]\n    QQ.io.stdout \"flood\" > @", &small()),
        "the output limit of 1 KiB ran out"
    );
    assert_eq!(named("01-.slice 0 100000000000", &small()), "the memory limit of 4 MiB ran out");
    let regex = "(QQ.txt.regex \"/(a+)+\\\\1b(?=c)/\").match ((QQ.txt.text (QQ.txt.sprintf \"%60s\" \"\")).replaced \" \" \"a\")";
    assert!(named(regex, &small()).contains("backtracks too much"));
}

#[test]
fn a_circle_through_a_constant_is_stopped() {
    for usage in ["knot.absent", "knot", "knot.plus 1"] {
        let text = format!("[inner] > cover\n  inner > @\ncover knot > knot!\n{usage}");
        assert_eq!(kind(&text, CLASSIC, &small()), FailureKind::Runaway, "{usage}");
    }
}

/// Each of these asks one step of one atom for many times the memory that it was given.
#[test]
fn an_atom_does_not_multiply_its_input_past_the_limit() {
    let [references, groups] = ["$0".repeat(20_000), "(?=(.*))".repeat(200)];
    let long = "(QQ.txt.sprintf \"%1000000s\" \"\")";
    let cases = [
        (CLASSIC, format!("(QQ.txt.text {long}).replaced \".+\" \"{references}\"")),
        (CLASSIC, format!("(QQ.txt.regex \"/(?=(.*)) /\").match {long}")),
        (CLASSIC, format!("{long} > s!\nQQ.txt.sprintf \"%s\" (*{})", " s".repeat(10_000))),
        (CURRENT, format!("((string.regex \"/{groups}/\").match (\"a\".repeated 30000)).next.text")),
    ];
    for (version, text) in cases {
        assert_eq!(
            limited(&text, version, &small()).unwrap_err().message,
            "the memory limit of 4 MiB ran out"
        );
    }
}

#[test]
fn a_limit_cannot_be_caught() {
    let text = "[n] > up\n  (up n).plus 1 > @\ntry\n  up 1\n  [e]\n    0 > @\n  nop";
    assert_eq!(kind(text, CLASSIC, &small()), FailureKind::Runaway);
}

#[test]
fn another_thread_cancels_a_run() {
    let limits = Limits::default();
    let cancel = limits.cancel.clone();
    std::thread::spawn(move || cancel.store(true, Ordering::Relaxed));
    assert_eq!(kind(FOR_EVER, CURRENT, &limits), FailureKind::Cancelled);
}

#[test]
fn no_effect_leaves_the_sandbox() {
    use Effect::{Environment, Files, Network, Processes};
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("kept"), "kept").unwrap();
    let [here, kept, new] = ["", "kept", "new"].map(|name| format!("{:?}", folder.path().join(name)));
    let address = "(posix.sockaddr-in 2.as-i16 00-00 01-00-00-7F)";
    let calls = [
        (
            Files,
            format!(
                "open {kept} 513 420|creat {new} 420|access {kept} 0|stat {kept}|mkdir {new} 511|rmdir {here}"
            ),
        ),
        (Files, format!("unlink {kept}|rename {kept} {new}|read 3 1|write 3 01- 1|close 3")),
        (Network, format!("socket 2 1 6|bind 3 {address} 16|connect 3 {address} 16|listen 3 1|accept 3")),
        (Files, "errno 0".into()),
        (Network, "recv 3 1 0|send 3 01- 1 0".into()),
        (Environment, "getenv \"HOME\"".into()),
        (Processes, "getpid 0".into()),
    ];
    let mut attempts = Vec::new();
    for (effect, calls) in &calls {
        let calls = calls.split('|').filter_map(|call| call.split_once(' '));
        attempts.extend(
            calls.map(|(name, rest)| (CURRENT, *effect, format!("(posix {name:?} (* {rest})).code"))),
        );
    }
    attempts.extend(
        ["walk \"**\"", "tmpfile.touch"]
            .map(|it| (CURRENT, Files, format!("(directory (file {here})).{it}"))),
    );
    for method in ["exists", "is-dir", "touch", "rm", "size"] {
        attempts.push((CLASSIC, Files, format!("(QQ.fs.file {kept}).{method}")));
    }
    for method in ["mkdir", "rm-rf", "tmpfile", "walk \"**\""] {
        attempts.push((CLASSIC, Files, format!("(QQ.fs.dir (QQ.fs.file {here})).{method}")));
    }
    for call in [format!("mv {new}"), "as-output \"w\").write 01-".into(), "as-input \"r\").read 1".into()] {
        let open = if call.contains(')') { "(" } else { "" };
        attempts.push((CLASSIC, Files, format!("{open}(QQ.fs.file {kept}).{call}")));
    }
    attempts.extend([
        (CLASSIC, Files, "QQ.fs.tmpdir".into()),
        (CLASSIC, Processes, "QQ.sys.call \"getpid\"".into()),
        (CURRENT, Environment, "getenv \"HOME\"".into()),
        (CURRENT, Files, format!("(file {kept}).deleted")),
        (CURRENT, Files, format!("(file {new}).touched")),
    ]);
    for (version, effect, text) in attempts {
        assert_eq!(kind(&text, version, &small()), FailureKind::Denied(effect), "{text}");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(folder.path().join("kept")).unwrap(), "kept");
    assert_eq!(limited("stdin.next-line", CURRENT, &small()).unwrap(), "\"\"");
}

/// Any arguments to any object of the library give a value or a failure, and never a panic.
#[test]
fn the_library_survives_hostile_arguments() {
    const VALUES: [&str; 16] = [
        "0",
        "-1",
        "3",
        "0.5",
        "1.0e300",
        "9007199254740993.0e3",
        "\"\"",
        "\"é%/\"",
        "--",
        "FF-",
        "7F-F8-00-00-00-00-00-00",
        "(* 1 \"a\")",
        "(1.eq 1)",
        "2.as-bytes",
        "nop",
        "$",
    ];
    let rounds = eo_testing::rounds(3);
    let (mut rng, limits) =
        (fastrand::Rng::with_seed(4), Limits { time: Some(Duration::from_millis(200)), ..small() });
    for version in [CURRENT, CLASSIC] {
        let db = super::database(version);
        let empty = eo_eval::Fragment::body("", Some(version)).runnable().unwrap();
        let host = eo_eval::Host::sandbox(&Default::default());
        let mut prompt = eo_eval::Prompt::inside(&empty, host, limits.clone()).unwrap();
        let mut evaluated = 0;
        for _ in 0..rounds {
            for file in db.library_files(version) {
                let (module, path) = (file.module(&db), file.path(&db).with_extension(""));
                let path =
                    path.iter().skip(1).map(|part| part.to_str().unwrap()).collect::<Vec<_>>().join(".");
                let body =
                    module.attrs[module.objects()[0]].value().map_or(&[][..], |value| module.attrs_of(value));
                let (free, bound): (Vec<_>, Vec<_>) =
                    body.iter().map(|&attr| &module.attrs[attr]).partition(|it| it.is_free());
                let method =
                    rng.choice(bound).filter(|attr| !attr.anonymous).map_or("as-bytes", |attr| &attr.name);
                let counts = [free.len(), rng.usize(..3)];
                let [first, second] = counts.map(|count| {
                    (0..count).map(|_| format!(" {}", VALUES[rng.usize(..16)])).collect::<String>()
                });
                let head = if first.is_empty() { format!("Q.{path}") } else { format!("(Q.{path}{first})") };
                for text in [
                    format!("{head}.{method}{second}"),
                    format!("{}.{method}{second}", VALUES[rng.usize(..16)]),
                ] {
                    if let Ok(Some(object)) = prompt.submit(&text) {
                        evaluated += usize::from(prompt.runner.value_of(object).is_ok());
                    }
                }
            }
        }
        assert!(evaluated > 10, "only {evaluated} calls gave a value");
    }
}
