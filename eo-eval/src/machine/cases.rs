//! A `switch` whose cases are written out, as the chain of `if` that it comes to.

use super::Machine;
use crate::code::*;
use crate::value::Value;

impl Machine {
    /// The chain for `call`, if that is such a `switch`. It takes no tuples, and tries the cases as the library does.
    pub(super) fn chain_of_cases(&mut self, call: Construction, origin: Option<Origin>) -> Option<CodeId> {
        let (program, shape) = (&self.program, self.program.shape(call.shape));
        if shape.id != "switch" || !program.is_built_in(shape) || !self.mode.unseen {
            return None;
        }
        let [cases] = program.codes(call.args).collect::<Vec<_>>()[..] else { return None };
        let pair = |case| program.codes(program.written_items(case)?).collect::<Vec<_>>().try_into().ok();
        let cases: Vec<[CodeId; 2]> =
            program.codes(program.written_items(cases)?).map(pair).collect::<Option<_>>()?;

        let program = &mut self.program;
        let [yes, no] = [Value::True, Value::False].map(|truth| program.add(Code::Literal(truth), origin));
        // What happens when no case holds differs by version, so the library is given one that does not.
        let failing = [(); 2].into_iter().fold(vec![no, no], |items, ()| {
            let items = program.add_arguments(&items);
            vec![program.add(Code::Tuple(items), origin)]
        });
        let args = program.add_arguments(&failing);
        let last = program.add(Code::Call(Construction { args, ..call }), origin);
        Some(cases.into_iter().rfold(last, |otherwise, [condition, value]| {
            let holds = program.add_operation(yes, "eq", &[condition], origin);
            program.add_operation(holds, "if", &[value, otherwise], origin)
        }))
    }
}
