//! Which attribute answered at each dot of the user's files. It is the oracle of the inference.

use std::path::PathBuf;

use eo_analysis::ExprRef;
use eo_syntax::{AttrId, Expr};

use crate::runner::Runner;

/// A dispatch that ran, and an attribute that it took.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Answered {
    pub dot: ExprRef,
    /// Of the attribute's file, as [`File::path`](eo_analysis::File::path) gives it.
    pub path: PathBuf,
    pub attr: AttrId,
}

impl Runner {
    /// A runner that takes no short cuts, and keeps what [`Runner::answers`] gives.
    pub fn recording(self) -> Runner {
        let mut runner = self.unoptimized();
        runner.machine.met = Some(Default::default());
        runner
    }

    /// What has answered in all the runs so far. A dot that the compiler resolves, such as `^.x`, is left out.
    pub fn answers(&self) -> Vec<Answered> {
        let program = &self.machine.program;
        let answered = |&(code, layout)| {
            let origin = program.origins[code as usize]?;
            let asker = &program.units[origin.unit].source;
            let mut expr = origin.expr;
            while let Expr::Apply { head, .. } = asker.module().exprs[expr] {
                expr = head;
            }
            let dot = ExprRef { file: asker.file()?, expr };
            let (unit, attr) = self.machine.declaration(layout, code)?;
            Some(Answered { dot, path: program.units[unit].source.path().into(), attr })
        };
        self.machine.met.iter().flatten().filter_map(answered).collect()
    }
}
