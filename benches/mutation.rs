//! `cargo bench --bench mutation`: how many seeded faults in EO's library the shape analysis finds.
//!
//! It needs `EO_CORPUS`. A mutant counts only if a test of its file that passed now fails, and it is
//! found if that file gets a finding of kind `name` or `shape`. `EO_SHOW_MISSES=1` lists the rest.

use std::time::Duration;

use eo_analysis::{Category, Database, File};
use eo_eval::{Capture, Host, Limits, Runnable, Runner, Verdict};
use eo_syntax::{Edit, Expr, Notation, TextRange};
use fastrand::Rng;

const MUTANTS: usize = 400;

#[derive(Debug, Clone, Copy)]
enum Fault {
    Misspelled,
    Swapped,
    SurplusArgument,
}

fn main() {
    let Some(library) = eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo") else { return };
    let mut db = Database::default();
    let files = db.load(&[library]).files;
    // Every dispatch and application, so that a file is picked in proportion to its size.
    let sites: Vec<(File, usize)> = files
        .iter()
        .flat_map(|&file| (0..file.module(&db).exprs.len()).map(move |expr| (file, expr)))
        .collect();
    let attrs = files.iter().flat_map(|file| file.module(&db).attrs.values());
    let mut names: Vec<String> = attrs
        .filter(|attr| !attr.anonymous && !attr.is_test() && !attr.is_free() && attr.name != "@")
        .map(|attr| attr.name.to_string())
        .collect();
    names.sort();
    names.dedup();
    let mut passing = std::collections::HashMap::new();
    for fault in [Fault::Misspelled, Fault::Swapped, Fault::SurplusArgument] {
        let mut random = Rng::with_seed(fault as u64);
        let (mut failing, mut found) = (0, 0);
        while failing < MUTANTS {
            let (file, expr) = sites[random.usize(..sites.len())];
            let Some(edit) = mutation(&db, file, expr, fault, &names, &mut random) else { continue };
            let original = file.text(&db).to_owned();
            let before: &Vec<bool> = passing.entry(file).or_insert_with(|| verdicts(&db, file, None));
            let mut text = original.clone();
            text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.text);
            db.set_text(file, &text);
            let parses = !file.parse(&db).has_errors();
            if parses && verdicts(&db, file, Some(before)) != *before {
                failing += 1;
                let noticed = file
                    .diagnostics(&db)
                    .iter()
                    .any(|found| matches!(found.category, Category::Name | Category::Shape));
                found += usize::from(noticed);
                if !noticed && std::env::var_os("EO_SHOW_MISSES").is_some() {
                    let line = file.lines(&db).line(edit.range.start());
                    let shown = text[file.lines(&db).line_range(line)].trim();
                    println!("  {}:{}: {shown} ({:?})", file.path(&db).display(), line + 1, edit.text.trim());
                }
            }
            db.set_text(file, &original);
        }
        println!("{fault:?}: {found} of {failing} found, {:.1}%", 100.0 * found as f64 / failing as f64);
    }
}

fn mutation(
    db: &Database,
    file: File,
    index: usize,
    fault: Fault,
    names: &[String],
    random: &mut Rng,
) -> Option<Edit> {
    let (id, expr) = file.module(db).exprs.iter().nth(index)?;
    let (map, text) = (file.source_map(db), file.text(db));
    match (fault, expr) {
        (Fault::Misspelled, Expr::Dispatch { name, .. }) if name.len() > 1 && name.is_ascii() => {
            let mut letters = name.as_bytes().to_vec();
            let at = random.usize(1..letters.len());
            match random.u8(..3) {
                0 => drop(letters.remove(at)),
                1 => letters.insert(at, letters[at]),
                _ => letters.swap(at - 1, at),
            }
            let text = String::from_utf8(letters).ok().filter(|typo| !names.contains(typo))?;
            Some(Edit { range: map.exprs[id].token, text })
        }
        (Fault::Swapped, Expr::Dispatch { name, .. }) if name.starts_with(char::is_alphabetic) => {
            Some(Edit { range: map.exprs[id].token, text: names[random.usize(..names.len())].clone() })
        }
        (Fault::SurplusArgument, Expr::Apply { args, .. }) => {
            let last = map.exprs[args.last()?.value];
            let line = file.lines(db).line_range(file.lines(db).line(last.range.start()));
            let (at, added) = match map.exprs[id].notation {
                _ if last.notation == Notation::CompactTuple => return None,
                Notation::Vertical => {
                    let indent = text[line].len() - text[line].trim_start().len();
                    (
                        file.lines(db).line_range(file.lines(db).line(last.range.end())).end(),
                        format!("\n{}7", " ".repeat(indent)),
                    )
                }
                _ => (last.range.end(), " 7".into()),
            };
            // After a parenthesis, the argument would go to the call inside it.
            (!text[..last.range.start().into()].ends_with('('))
                .then(|| Edit { range: TextRange::empty(at), text: added })
        }
        _ => None,
    }
}

/// Whether each test passes. With `before`, it stops at the first that passed then and fails now.
fn verdicts(db: &Database, file: File, before: Option<&[bool]>) -> Vec<bool> {
    let Ok(program) = Runnable::new(db, file) else { return Vec::new() };
    let mut limits = Limits::sandbox();
    limits.time = Some(Duration::from_millis(500));
    let mut runner = Runner::new(&program, Host::sandbox(&Capture::default()), limits);
    let mut verdicts = Vec::new();
    for (index, test) in program.tests().iter().enumerate() {
        let skipped = test.must_fail || before.is_some_and(|before| !before[index]);
        verdicts.push(!skipped && matches!(runner.test(test), Verdict::Passed));
        if before.is_some_and(|before| before[index] != verdicts[index]) {
            break;
        }
    }
    verdicts
}
