//! Text typed at a prompt, made into a file that can be analysed and run.

use eo_analysis::{Database, File, Overrides};
use eo_syntax::{Dialect, Parse, Tree, Version};

use crate::runnable::Runnable;
use crate::runner::Runner;
use crate::sources::Loader;

/// Lines of EO that are no file: an expression, perhaps after definitions and metas.
pub struct Fragment {
    /// Its file lives here.
    pub db: Database,
    pub file: File,
    /// Whether it ends with an expression that has no name.
    pub has_value: bool,
}

impl Fragment {
    /// The lines as the body of a formation, whose decoratee is the last expression. Without a
    /// `version` the text itself tells which.
    pub fn body(input: &str, version: Option<Version>) -> Fragment {
        let (text, has_value) = Fragment::spelled(input, version);
        Fragment::open(&text, version, has_value)
    }

    /// The same as a file of the current folder, which has the version of its project and sees its objects.
    pub fn in_project(input: &str, mut db: Database) -> Fragment {
        let file = db.open_document(Runner::FRAGMENT.as_ref(), "");
        let dialect = file.dialect(&db);
        let (text, has_value) = Fragment::spelled(input, dialect.is_pinned().then_some(dialect.version));
        db.set_text(file, &text);
        Fragment { db, file, has_value }
    }

    /// The text of the file, and whether it has a value.
    fn spelled(input: &str, version: Option<Version>) -> (String, bool) {
        let (metas, lines): (Vec<&str>, Vec<&str>) = input.lines().partition(|line| Fragment::is_meta(line));
        let lines: Vec<&str> = lines.into_iter().filter(|line| !line.trim().is_empty()).collect();
        let margin =
            lines.iter().map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
        let last = lines.iter().rposition(|line| !line[margin..].starts_with([' ', '#']));
        let spell = |suffix: &str| {
            let mut text: String = metas.iter().map(|meta| format!("{meta}\n")).collect();
            text += &format!("{}[] > {}\n", if metas.is_empty() { "" } else { "\n" }, Runner::FRAGMENT);
            for (index, line) in lines.iter().enumerate() {
                text += &format!(
                    "  {}{}\n",
                    line[margin..].trim_end(),
                    if Some(index) == last { suffix } else { "" }
                );
            }
            text
        };
        let parses = |text: &str| {
            let tree = Tree::new(text);
            !Parse::new(&tree, version.map_or_else(|| Dialect::detect(&tree), Dialect::pinned)).has_errors()
        };
        let (valued, plain) = (spell(" > @"), spell(""));
        let is_named = last.is_none_or(|last| lines[last].contains(" > ") || lines[last].contains(" >>"));
        let has_value = last.is_some() && (parses(&valued) || !is_named && !parses(&plain));
        (if has_value { valued } else { plain }, has_value)
    }

    /// One expression with no formation around it, so that its `$` and `^` are those of its scope.
    pub fn expression(input: &str, version: Version) -> Fragment {
        let (first, rest) = input.trim().split_once('\n').unwrap_or((input.trim(), ""));
        Fragment::open(&format!("{} > {}\n{rest}", first.trim_end(), Runner::FRAGMENT), Some(version), true)
    }

    pub(crate) fn is_meta(line: &str) -> bool {
        line.strip_prefix('+').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
    }

    pub(crate) fn open(text: &str, version: Option<Version>, has_value: bool) -> Fragment {
        let mut overrides = Overrides::default();
        overrides.dialect = version;
        let mut db = Database::new(overrides);
        let file = db.open_untitled(Runner::FRAGMENT, text);
        Fragment { db, file, has_value }
    }

    /// The fragment for [`Runner::evaluate`], where a name that is unknown here may turn out to be an
    /// attribute. So only an error of syntax refuses it.
    pub fn runnable(&self) -> Result<Runnable, String> {
        let mut errors = self.file.parse(&self.db).errors.iter();
        if let Some(error) = errors.find(|error| error.severity == eo_syntax::Severity::Error) {
            return Err(format!("{}; {}", error.message, error.hint));
        }
        let mut loader = Loader::new(&self.db);
        Ok(Runnable { sources: loader.sources(self.file), unit: loader.unit(self.file) })
    }
}
