//! Our library against the official one, attribute by attribute, at the edges. A probe is one expression. Both must
//! give the same bytes or both fail, print the same, and leave the same files.

#![cfg(target_os = "linux")]

mod probes;
mod subjects;
mod term;
mod world;

use std::collections::BTreeMap;
use std::path::PathBuf;

use eo_syntax::Version;
use eo_testing::{Official, corpus, rounds, test_needing};

use crate::probes::Probe;
use crate::subjects::{Answer, Ending, Jvm, Project, Subject};
use crate::world::World;

const VALUES: &str = concat!(include_str!("names.txt"), include_str!("values.txt"));
const SYSTEM: &str = concat!(include_str!("names.txt"), include_str!("system.txt"));

fn answers(subject: &mut dyn Subject, values: &[Probe], system: &[Probe], world: &World) -> Vec<Answer> {
    let plain = |ending| Answer { ending, output: Vec::new(), tree: Vec::new() };
    let mut answers: Vec<Answer> = subject.values(values, world).into_iter().map(plain).collect();
    for probe in system {
        world.reset();
        let (ending, mut output) = subject.effects(probe, world);
        // `--print` ends an open line before it writes the value.
        output.pop_if(|last| *last == b'\n');
        answers.push(Answer { ending, output, tree: world.tree() });
    }
    answers
}

fn difference(ours: &Answer, theirs: &Answer) -> Option<String> {
    let show = |ending: &Ending| match ending {
        Ending::Data(digits) => {
            let bytes =
                (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap());
            let bytes: Vec<u8> = bytes.take(80).collect();
            let number = bytes[..].try_into().map(f64::from_be_bytes).ok();
            let text = String::from_utf8(bytes).ok().filter(|text| !text.contains(['\0', '\x01']));
            text.map(|it| format!("{it:?}"))
                .or(number.map(|it| format!("{it:?} ({digits})")))
                .unwrap_or(digits.clone())
        }
        Ending::Failure(message) => format!("fails ({})", message.chars().take(90).collect::<String>()),
        Ending::Silence => "meets a limit".into(),
    };
    let ends_alike = match (&ours.ending, &theirs.ending) {
        (Ending::Data(ours), Ending::Data(theirs)) => ours == theirs,
        (Ending::Data(_), _) | (_, Ending::Data(_)) => false,
        _ => true,
    };
    let only = |one: &Answer, other: &Answer| -> Vec<String> {
        one.tree.iter().filter(|line| !other.tree.contains(line)).cloned().collect()
    };
    let mut parts = Vec::new();
    parts.extend(
        (!ends_alike).then(|| format!("{}, officially {}", show(&ours.ending), show(&theirs.ending))),
    );
    let [said, officially] = [ours, theirs].map(|answer| String::from_utf8_lossy(&answer.output));
    parts.extend(
        (ours.output != theirs.output).then(|| format!("prints {said:?}, officially {officially:?}")),
    );
    let (left, officially) = (only(ours, theirs), only(theirs, ours));
    parts.extend((ours.tree != theirs.tree).then(|| format!("leaves {left:?}, officially {officially:?}")));
    (!parts.is_empty()).then(|| parts.join("; "))
}

/// Tries up to `most` probes of each line. `EO_PROBES` narrows the lines to those that hold its text.
fn compare(version: Version, official: &mut dyn Subject, most: u64) {
    let filter = std::env::var("EO_PROBES").unwrap_or_default();
    let [values, system] = [VALUES, SYSTEM].map(|list| {
        let probes = probes::read(list, version, rounds(most) as usize).into_iter();
        probes.filter(|probe| probe.template.contains(&filter)).collect::<Vec<_>>()
    });
    let world = World::new();
    let ours = answers(&mut Project::new(version, None), &values, &system, &world);
    let theirs = answers(official, &values, &system, &world);
    let (mut differences, mut notes, mut with_data) = (Vec::new(), BTreeMap::<&str, usize>::new(), 0);
    for ((probe, ours), theirs) in values.iter().chain(&system).zip(&ours).zip(&theirs) {
        with_data += usize::from(matches!(theirs.ending, Ending::Data(_)));
        let is_silent = matches!(theirs.ending, Ending::Silence);
        match (difference(ours, theirs), probe.excuse) {
            _ if is_silent => {
                *notes.entry("The official one runs out of time, stack or memory.").or_default() += 1
            }
            (Some(_), Some(reason)) => *notes.entry(reason).or_default() += 1,
            (Some(found), None) => differences.push(format!("{} => {found}", probe.text)),
            (None, _) => {}
        }
    }
    println!("{version}: {} probes, {with_data} with a value, {} differ", ours.len(), differences.len());
    notes.iter().for_each(|(reason, count)| println!("  {count} not compared: {reason}"));
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    assert!(with_data * 3 > ours.len(), "most probes fail on both sides, so they show nothing");
}

fn official_sources(tag: &str) -> Option<PathBuf> {
    corpus(&format!("eo-{tag}/eo-runtime/src/main/eo"))
}

/// A release whose library has to be compiled takes minutes, so that is kept under `target/`.
fn on_the_jvm(release: &str, library: Option<PathBuf>, most: u64) {
    let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("official-{release}"));
    let classes = Official::new(release, &folder).unwrap().prober(library.as_deref()).unwrap();
    let version = release.parse().unwrap();
    compare(version, &mut Jvm { version, classes, running: None }, most);
}

fn in_place(tag: &str, release: &str) {
    let version = release.parse().unwrap();
    compare(version, &mut Project::new(version, Some(&official_sources(tag).unwrap())), 4);
}

#[test_needing("mvn", "javac", "setpriv")]
fn the_jvm_agrees_at_0_50() {
    on_the_jvm("0.50.2", None, 1);
}

#[test]
#[ignore = "it needs Maven, a JDK and minutes"]
fn the_jvm_agrees_at_0_45() {
    on_the_jvm("0.45.0", None, 4);
}

#[test]
#[ignore = "it needs Maven, a JDK and minutes"]
fn the_jvm_agrees_at_0_32() {
    on_the_jvm("0.32.0", None, 12);
}

#[test]
#[ignore = "it needs Maven, a JDK and minutes"]
fn the_jvm_agrees_at_0_38() {
    on_the_jvm("0.38.0", None, 12);
}

#[test]
#[ignore = "it needs Maven, a JDK, EO_CORPUS and minutes"]
fn the_jvm_agrees_at_0_57() {
    on_the_jvm("0.57.2", Some(official_sources("0.57.2").expect("EO_CORPUS has it")), 12);
}

#[test]
#[ignore = "it needs Maven, a JDK, EO_CORPUS and minutes"]
fn the_jvm_agrees_at_0_59() {
    on_the_jvm("0.59.5", Some(official_sources("0.59.5").expect("EO_CORPUS has it")), 12);
}

#[test_needing("$EO_CORPUS/eo-0.61.3", "setpriv")]
fn the_official_sources_agree_at_0_61() {
    in_place("0.61.3", "0.61.3");
}

#[test_needing("$EO_CORPUS/eo-0.62.1", "setpriv")]
fn the_official_sources_agree_at_0_62() {
    in_place("0.62.1", "0.62.1");
}

#[test_needing("$EO_CORPUS/eo-93e80c95c0", "setpriv")]
fn the_official_sources_agree_at_0_63() {
    in_place("93e80c95c0", "0.63.0");
}
