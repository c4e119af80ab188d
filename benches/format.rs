//! `cargo bench --bench format`: how the formatter's time grows, and how it compares with the official one.
//!
//! The comparison needs `EO_CORPUS`, and in `EO_OFFICIAL_FORMAT` a shell command that runs the
//! official formatter on the folder `$1`.

use std::path::Path;
use std::process::{Command, Stdio};

use eo_fmt::Options;
use eo_syntax::{Dialect, Tree, Version};
use eo_testing::fastest;

fn main() {
    growth("attributes", 500, |count| {
        (0..count).map(|n| format!("  x.plus (f {n} \"text\") > a{n}\n")).collect()
    });
    growth("private attributes", 500, |count| {
        (0..count).map(|n| format!("  f h{n} h{n}.x > a{n}\n  g {n} >> h{n}\n")).collect()
    });
    growth("unused private attributes", 500, |count| {
        (0..count).map(|n| format!("  g {n} >> h{n}\n")).collect()
    });
    growth("nested calls", 90, |depth| {
        format!("  {}g 1{} > a\n", "x.plus 1 (".repeat(depth), ")".repeat(depth))
    });
    growth("chained calls", 45, |depth| {
        format!("  {}g 1{} > a\n", "(".repeat(depth), ").plus 1".repeat(depth))
    });
    growth("nested formations", 45, |depth| {
        (0..depth).map(|n| format!("{0}  f > @\n{0}    [a{n}]\n", "    ".repeat(n))).collect()
    });
    if let Some(library) = eo_testing::corpus("eo-0.62.1/eo-runtime/src/main/eo") {
        compare(&library);
    }
}

/// Deep files are mostly indentation, so time is set against the bytes read and written.
fn growth(name: &str, size: usize, body: impl Fn(usize) -> String) {
    let [(small, small_bytes), (large, large_bytes)] = [size, 10 * size].map(|size| {
        let text = format!("[x] > main\n{}", body(size));
        let format = || {
            eo_fmt::format(&Tree::new(text.as_str()), Dialect::pinned(Version::CURRENT), &Options::default())
        };
        (fastest(5, || drop(format())).0, (text.len() + format().expect("the sample is sound").len()) as f64)
    });
    let (time, bytes) = (large.div_duration_f64(small), large_bytes / small_bytes);
    println!("10 times the {name}: {time:.1} times the time ({large:.1?}), {bytes:.1} times the bytes");
}

fn compare(library: &Path) {
    let run = |command: &mut Command| {
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
        assert!(status.is_ok_and(|status| status.success()), "{command:?} failed");
    };
    let (ours, ()) = fastest(10, || {
        run(Command::new(env!("CARGO_BIN_EXE_eo"))
            .args(["fmt", "--check", "--dialect", "current"])
            .arg(library))
    });
    println!("eo fmt --check on EO's library: {ours:.1?}");
    if let Ok(official) = std::env::var("EO_OFFICIAL_FORMAT") {
        let (theirs, ()) = fastest(1, || run(Command::new("sh").args(["-c", &official, "sh"]).arg(library)));
        println!("the official formatter: {theirs:.1?}, {:.0} times as long", theirs.div_duration_f64(ours));
    }
}
