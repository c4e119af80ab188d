//! `eo explain`

use std::io::{self, Write};

use clap::Args;

use crate::Status;

/// Each code is a `###` section, and its examples are fenced blocks marked `wrong` or `right`.
const PAGE: &str = include_str!("../../docs/diagnostics.md");

#[derive(Args)]
pub struct Arguments {
    /// A code from a diagnostic, such as `unknown-name`, or a topic, such as `laziness`; all are listed when none is given
    code: Option<String>,
}

pub fn run(arguments: &Arguments) -> io::Result<Status> {
    let sections =
        PAGE.split("\n### ").skip(1).filter_map(|section| section.split("\n## ").next()?.split_once('\n'));
    let mut sections = sections.map(|(code, body)| (code.trim(), body.trim()));
    let text = match arguments.code.as_deref() {
        None => sections.map(|(code, _)| format!("{code}\n")).collect(),
        Some(wanted) => match sections.clone().find(|(code, _)| *code == wanted) {
            Some((code, body)) => format!("{code}\n\n{}", for_terminal(body)),
            None => {
                let likeness =
                    |code: &str| strsim::jaro_winkler(wanted, code) + f64::from(code.contains(wanted));
                let nearest = sections
                    .by_ref()
                    .map(|(code, _)| code)
                    .max_by(|left, right| likeness(left).total_cmp(&likeness(right)));
                let advice = nearest
                    .filter(|code| likeness(code) > 0.85)
                    .map_or("`eo explain` lists them".into(), |code| format!("did you mean `{code}`?"));
                return Err(io::Error::other(format!("there is no code `{wanted}`; {advice}")));
            }
        },
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(Status::Fine)
}

/// Turns each fenced block into a heading and indented lines.
fn for_terminal(body: &str) -> String {
    let (mut text, mut in_block) = (String::new(), false);
    for line in body.lines() {
        match line.strip_prefix("```").map(|info| info.split(' ').collect::<Vec<_>>()).as_deref() {
            Some([_, verdict, rest @ ..]) => {
                let place = rest.iter().map(|place| format!(" ({place})")).collect::<String>();
                let (first, others) = verdict.split_at(1);
                text += &format!("{}{others}{place}:\n\n", first.to_uppercase());
                in_block = true;
            }
            Some(_) => in_block = false,
            None if in_block && !line.is_empty() => text += &format!("    {line}\n"),
            None => text += &format!("{line}\n"),
        }
    }
    text
}
