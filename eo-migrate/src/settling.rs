//! The sources of one project: their last form, their check, and their runs before and after.

use std::path::Path;

use eo_analysis::{Database, Diagnostic, File};
use eo_syntax::{Severity, Version};

use crate::project::{self, Printed, Rewritten};
use crate::proof::{self, Trial};
use crate::{Change, Migration, Refusal, Remark, database_of, pins, support};

impl Migration {
    /// Adds the changes to the sources of the project of `file`.
    pub(crate) fn move_sources(
        &mut self,
        db: &Database,
        file: File,
        to: Version,
        trial: &Trial,
    ) -> Result<(), Refusal> {
        let behind = file.project_files(db).iter().copied().filter(|file| file.dialect(db).version < to);
        let (linked, moving): (Vec<File>, Vec<File>) = behind.partition(|&it| db.linked_from(it).is_some());
        self.leftovers.extend(linked.iter().filter_map(|&file| left_linked(db, file, to)));
        if moving.is_empty() {
            return Ok(());
        }
        let kept: Vec<File> =
            file.project_files(db).iter().copied().filter(|it| !moving.contains(it)).collect();
        // The dependencies are migrated only for the runs after, and stay as they are on disk.
        let borrowed: Vec<File> = file.dependency_files(db).filter(|it| !it.parse(db).has_errors()).collect();
        if !borrowed.is_empty() && moving.iter().any(|it| !it.dialect(db).version.serves(to)) {
            let reason =
                "the dependencies are left as they are, and cannot be mixed with the new version".into();
            let advice = format!("migrate each to {to}, or take a release of it for that version");
            self.leftovers.push(Remark::on_file(
                Database::settings_file(file.project_root(db)),
                reason,
                Some(advice),
            ));
        }
        let Rewritten { mut printed, mut remarks, mut risks, reach } =
            project::rewrite(db, &[&moving[..], &borrowed].concat(), &kept, to);
        remarks.retain(|it| it.file.is_none_or(|file| !borrowed.contains(&file)));
        risks.retain(|(file, _)| !borrowed.contains(file));
        let is_own = |it: &Printed| it.input.is_none_or(|input| !borrowed.contains(&input));
        for added in
            printed.iter().filter(|it| is_own(it) && it.input.is_none_or(|input| input.path(db) != it.path))
        {
            if added.path.is_absolute() && added.path.symlink_metadata().is_ok() {
                return Err(Refusal::Occupied(added.path.clone()));
            }
            let is_support = added.path.parent().is_some_and(|folder| folder.ends_with(support::PACKAGE));
            if let Some(skip) = db.would_skip(file, &added.path).filter(|_| !is_support) {
                let reason = format!("the project does not see this new file, since {skip}");
                self.leftovers.push(Remark::on_file(
                    added.path.clone(),
                    reason,
                    Some("let it in there".into()),
                ));
            }
        }
        printed.extend(kept.iter().map(|&file| Printed {
            path: file.path(db).to_owned(),
            input: Some(file),
            text: file.text(db).to_owned(),
            is_untouched: true,
            renamed: None,
        }));
        printed.sort_by(|left, right| left.path.cmp(&right.path));

        let mut after = database_of(to);
        let texts: Vec<(&Path, &str)> = printed.iter().map(|it| (&*it.path, &*it.text)).collect();
        let files = after.open_project("migrated", &texts);
        let text = |(&file, it): (&File, &Printed)| match it.input {
            Some(input) if kept.contains(&input) => it.text.clone(),
            _ => pins::in_source(&last_form(db, it, &after, file), to),
        };
        let texts: Vec<String> = files.iter().zip(&printed).map(text).collect();
        files.iter().zip(&texts).for_each(|(&file, text)| after.set_text(file, text));
        let mut pairs = Vec::new();
        for ((&file, printed), new) in files.iter().zip(&printed).zip(texts).filter(|((_, it), _)| is_own(it))
        {
            if printed.input.is_none_or(|input| !linked.contains(&input)) {
                self.check(
                    &after,
                    file,
                    printed.input.map(|input| input.diagnostics(db)).unwrap_or_default(),
                );
                let renamed = printed.renamed.clone();
                pairs.extend(printed.input.map(|origin| proof::Pair { file, origin, renamed }));
            }
            let old = old_text(db, printed).map(str::to_owned);
            if old.as_ref() != Some(&new) {
                self.changes.push(Change { path: printed.path.clone(), old, new: Some(new) });
            }
        }
        let gone = moving.iter().filter(|file| printed.iter().all(|it| it.path != file.path(db)));
        self.changes.extend(gone.map(|it| Change {
            path: it.path(db).into(),
            old: Some(it.text(db).into()),
            new: None,
        }));

        let (outcome, proved) = proof::compare(db, &after, &pairs, trial, &mut self.proof);
        for remark in remarks.into_iter().chain(outcome).chain(reach.judge(risks, &proved)) {
            let Some(file) = remark.file else { continue };
            let list = if remark.advice.is_some() { &mut self.leftovers } else { &mut self.notes };
            list.push(Remark::at(db, file, remark.at, remark.reason, remark.advice));
        }
        Ok(())
    }

    /// Lists the errors of a new file, but for those of a kind that it had `before`.
    fn check(&mut self, db: &Database, file: File, before: &[Diagnostic]) {
        let is_error = |it: &&Diagnostic| it.severity == Severity::Error;
        let mut known: Vec<&str> = before.iter().filter(is_error).map(|it| it.code).collect();
        for error in file.diagnostics(db).iter().filter(is_error) {
            if let Some(index) = known.iter().position(|&code| code == error.code) {
                known.swap_remove(index);
                continue;
            }
            let advice = error.hint.clone().unwrap_or_else(|| format!("see `eo explain {}`", error.code));
            let remark = Remark::at(db, file, error.range, error.message.clone(), Some(advice));
            self.leftovers.push(Remark { is_in_result: true, ..remark });
        }
    }
}

/// The to-do for a file that another project holds, unless that one has moved already.
fn left_linked(db: &Database, file: File, to: Version) -> Option<Remark> {
    let (other, mut own) = (db.linked_from(file)?, Database::default());
    let there = own.load(&[file.path(db).canonicalize().ok()?]).files;
    let reason = format!("this file is linked from the project {}, so it is left as it is", other.display());
    let advice = format!("migrate that project to {to} too, or put a migrated copy in place of the link");
    let is_behind = there.iter().all(|file| file.dialect(&own).version != to);
    is_behind.then(|| Remark::on_file(file.path(db).into(), reason, Some(advice)))
}

fn old_text<'db>(db: &'db Database, printed: &Printed) -> Option<&'db str> {
    printed.input.filter(|file| file.path(db) == printed.path).map(|file| file.text(db))
}

/// The old text if it is as good as the printed one, which is `file` of `after`, and otherwise that one, formatted.
fn last_form(db: &Database, printed: &Printed, after: &Database, file: File) -> String {
    let is_as_good = |old: &&str| {
        let mut aliases = printed.input.iter().flat_map(|input| input.names(db).aliases());
        printed.is_untouched
            && aliases.all(|alias| file.global(after, &alias.path).exists())
            && file.with_formatter(after, |it| it.equivalent(old, &printed.text))
    };
    printed.input.map(|input| input.text(db)).filter(is_as_good).map(str::to_owned).unwrap_or_else(|| {
        let style = printed.input.map(|input| input.settings(db).format).unwrap_or_default();
        let format =
            |it: eo_fmt::Formatter<'_>| eo_fmt::Formatter { options: style, ..it }.format(file.tree(after));
        let text = file.with_formatter(after, format).unwrap_or_else(|_| printed.text.clone());
        let has_windows_lines = printed.input.is_some_and(|input| input.text(db).contains("\r\n"));
        if has_windows_lines { text.replace('\n', "\r\n") } else { text }
    })
}
