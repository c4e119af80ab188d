//! The listings of the manual, followed as a reader would follow them.
//!
//! An `eo` block is written to the file that the text before it names last. In a `console` block, each line
//! after `$ ` goes to a shell, and the lines below it are what that prints, on either stream.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use eo_testing::test_needing;

/// Gives how many commands the page has.
fn follow(page: &str) -> usize {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let text = fs::read_to_string(repository.join(page)).unwrap();
    let (home, mut commands, mut wrong) = (tempfile::tempdir().unwrap(), 0, String::new());
    let mut folder = home.path().to_owned();
    let own = Path::new(env!("CARGO_BIN_EXE_eo")).parent().unwrap().to_owned();
    let path =
        env::join_paths([own].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let parts: Vec<&str> = text.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (before, (language, listing)) = (pair[0], pair[1].split_once('\n').unwrap());
        if language == "eo" {
            let name = before.split('`').rfind(|word| word.ends_with(".eo"));
            fs::write(
                folder.join(name.unwrap_or_else(|| panic!("no file is named for\n{listing}"))),
                listing,
            )
            .unwrap();
        }
        for step in format!("\n{listing}").split("\n$ ").skip(1).filter(|_| language == "console") {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(&folder).env("PATH", &path);
            let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            if printed.trim_end() != shown.trim_end() {
                wrong += &format!("$ {command}\n{printed}");
            }
            folder.extend(command.strip_prefix("cd "));
            commands += 1;
        }
    }
    assert!(wrong.is_empty(), "{page} should show\n{wrong}");
    commands
}

#[test_needing("sh", "perl")]
fn the_tutorial_prints_what_it_shows() {
    assert!(follow("docs/tutorial.md") > 15);
}

#[test_needing("sh")]
fn the_readme_prints_what_it_shows() {
    assert!(follow("README.md") > 2);
}

#[test]
fn the_listings_for_contributors_are_in_the_files_that_they_name() {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"));
    let parts: Vec<&str> = include_str!("../CONTRIBUTING.md").split("```").collect();
    assert!(parts.len() > 10);
    for pair in parts.chunks_exact(2) {
        let name = pair[0].split('`').rfind(|word| word.contains('/')).unwrap();
        let listing = pair[1].split_once('\n').unwrap().1;
        assert!(
            fs::read_to_string(repository.join(name)).unwrap().contains(listing),
            "{name} lacks\n{listing}"
        );
    }
}

#[test_needing("sh")]
fn the_page_on_migrating_prints_what_it_shows() {
    assert!(follow("docs/migrating.md") > 2);
}
