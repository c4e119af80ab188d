//! Projects of a given size, for benchmarks.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{corpus, current_program, eo_files};

/// The lines of EO's library at 0.62.1.
const USUAL_LINES: usize = 14_717;

/// Writes the usual project, and `times - 1` copies of it in packages of their own. Each copy uses
/// the objects of the first, and has one that uses the copy before it.
///
/// The usual project is EO's library when `EO_CORPUS` is set, and generated code of its size otherwise.
pub fn scaled_project(folder: &Path, times: usize) {
    let usual = usual_project();
    let write = |path: PathBuf, text: &str| {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    };
    write(folder.join("eo.toml"), "");
    usual.iter().for_each(|(path, text)| write(folder.join(path), text));
    for copy in 1..times {
        let package = format!("p{copy}");
        usual.iter().for_each(|(path, text)| write(folder.join(&package).join(path), &moved(text, &package)));
        let before = if copy == 1 { "x".into() } else { format!("Q.p{}.link x", copy - 1) };
        write(
            folder.join(&package).join("link.eo"),
            &format!("+package {package}\n\n[x] > link\n  {before} > @\n"),
        );
    }
}

fn usual_project() -> Vec<(PathBuf, String)> {
    if let Some(library) = corpus("eo-0.62.1/eo-runtime/src/main/eo") {
        let read = |path: PathBuf| {
            (path.strip_prefix(&library).unwrap().to_owned(), fs::read_to_string(path).unwrap())
        };
        return eo_files(&library).into_iter().map(read).collect();
    }
    let (mut files, mut lines) = (Vec::new(), 0);
    while lines < USUAL_LINES {
        let text = current_program(files.len() as u64);
        lines += text.lines().count();
        files.push((format!("file{}.eo", files.len()).into(), text));
    }
    files
}

fn moved(text: &str, package: &str) -> String {
    if let Some((before, after)) = text.split_once("+package ") {
        return format!("{before}+package {package}.{after}");
    }
    let comment = text
        .split_inclusive('\n')
        .take_while(|line| line.starts_with('#') || line.trim().is_empty())
        .map(str::len)
        .sum();
    let (comment, code) = text.split_at(comment);
    format!("{comment}+package {package}\n{}{code}", if code.starts_with('+') { "" } else { "\n" })
}
