//! The coverage of a test run, as LCOV and as a table.

use std::fmt::Write;

use crate::coverage::FileCoverage;

use super::printable;

/// A file's full path, the one to show, and its counts.
pub struct Row {
    pub path: String,
    pub shown: String,
    pub coverage: FileCoverage,
}

/// How many were reached, and how many there are.
type Share = (usize, usize);

fn lines(coverage: &FileCoverage) -> Share {
    (coverage.lines.values().filter(|&&count| count > 0).count(), coverage.lines.len())
}

fn branches(coverage: &FileCoverage) -> Share {
    let arms = coverage.branches.iter().flat_map(|(_, arms)| arms);
    (arms.filter(|&&count| count > 0).count(), 2 * coverage.branches.len())
}

fn total(rows: &[Row], share: fn(&FileCoverage) -> Share) -> Share {
    rows.iter().map(|row| share(&row.coverage)).fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1))
}

/// Of all lines; where there are none, none is missed.
pub fn percent(rows: &[Row]) -> f64 {
    let (reached, all) = total(rows, lines);
    if all == 0 { 100.0 } else { 100.0 * reached as f64 / all as f64 }
}

/// Rounded down, so that only all is 100%.
pub fn shown_percent(percent: f64) -> String {
    format!("{:.1}%", (percent * 10.0 + 1e-9).floor() / 10.0)
}

pub fn lcov(rows: &[Row]) -> String {
    let mut text = String::new();
    for Row { path, coverage, .. } in rows {
        _ = writeln!(text, "TN:\nSF:{path}");
        for (block, (line, arms)) in coverage.branches.iter().enumerate() {
            for (arm, count) in arms.iter().enumerate() {
                let taken = if coverage.lines[line] == 0 { "-".to_owned() } else { count.to_string() };
                _ = writeln!(text, "BRDA:{line},{block},{arm},{taken}");
            }
        }
        let ((lines_hit, lines_found), (hit, found)) = (lines(coverage), branches(coverage));
        _ = writeln!(text, "BRF:{found}\nBRH:{hit}");
        coverage.lines.iter().for_each(|(line, count)| _ = writeln!(text, "DA:{line},{count}"));
        _ = writeln!(text, "LF:{lines_found}\nLH:{lines_hit}\nend_of_record");
    }
    text
}

pub fn table(rows: &[Row]) -> String {
    let cell = |(reached, all): Share| match all {
        0 => "-".to_owned(),
        _ => format!("{reached}/{all} {:>6}", shown_percent(100.0 * reached as f64 / all as f64)),
    };
    let mut cells = vec![["File", "Lines", "Branches", "Missed lines"].map(String::from)];
    cells.extend(rows.iter().map(|Row { shown, coverage, .. }| {
        [printable(shown), cell(lines(coverage)), cell(branches(coverage)), missed(coverage)]
    }));
    cells.push(["Total".into(), cell(total(rows, lines)), cell(total(rows, branches)), String::new()]);
    let [first, second, third] =
        [0, 1, 2].map(|column| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |[file, lines, branches, missed]: &[String; 4]| {
        format!("{file:<first$}  {lines:>second$}  {branches:>third$}  {missed}").trim_end().to_owned() + "\n"
    };
    cells.iter().map(line).collect::<String>() + "\n"
}

/// The first runs of lines that no test reached.
fn missed(coverage: &FileCoverage) -> String {
    const MOST_RUNS: usize = 6;
    let lines: Vec<(usize, bool)> = coverage.lines.iter().map(|(&line, &count)| (line, count == 0)).collect();
    let runs = lines.chunk_by(|left, right| left.1 == right.1).filter(|run| run[0].1);
    let mut runs: Vec<String> = runs
        .map(|run| {
            if let [(first, _), .., (last, _)] = run {
                format!("{first}-{last}")
            } else {
                run[0].0.to_string()
            }
        })
        .collect();
    if runs.len() > MOST_RUNS {
        runs.splice(MOST_RUNS.., ["…".to_owned()]);
    }
    runs.join(", ")
}
