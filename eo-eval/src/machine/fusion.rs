//! The code that does the work of `seq`, `switch` and `while`, where their arguments are written out.

use super::Machine;
use crate::Mechanism;
use crate::code::*;
use crate::value::Value;

impl Machine {
    /// The code for `call`, which leaves its object out where it can.
    pub(super) fn fused(&mut self, call: Construction, origin: Option<Origin>) -> Code {
        let layout = self.program.layout(call.layout);
        // The `seq` of some versions runs again each time that it is walked.
        let repeats = matches!(layout.decoratee, Decoratee::Atom(_, Atom { keeps: Keeps::PureResult, .. }));
        let least = if repeats { Need::Once } else { Need::Data };
        let short = match self.form(call.layout, origin) {
            Some(Form::Sequence) if matches!(layout.decoratee, Decoratee::Atom(..)) => {
                self.sequence_of(call, origin)
            }
            Some(Form::While) if layout.transparent => self.loop_of(call, origin),
            Some(Form::Switch) if self.program.is_built_in(layout) => self.chain_of_cases(call, origin),
            _ => None,
        };
        match short {
            Some(short) => {
                Code::Fused { least, short, application: self.program.add(Code::Call(call), origin) }
            }
            None => Code::Call(call),
        }
    }

    /// The form that an application of `layout` is, unless the program can see its object.
    fn form(&self, layout: LayoutId, origin: Option<Origin>) -> Option<Form> {
        let is_seen =
            |it: Origin| self.setting().exposure().has(&self.program.units[it.unit].source, it.expr);
        self.program
            .layout(layout)
            .form
            .filter(|_| self.mode.has(Mechanism::Forms) && !origin.is_some_and(is_seen))
    }

    /// The same for the [`Code::Apply`] of a classic `seq`, which takes its steps as its arguments.
    pub(super) fn fused_steps(&mut self, layout: LayoutId, code: CodeId) -> Option<Code> {
        let (Code::Apply { head, args, site }, origin) =
            (*self.program.code(code), self.program.origins[code as usize])
        else {
            return None;
        };
        let is_known = self.form(layout, origin) == Some(Form::Steps)
            && self.program.is_built_in(self.program.layout(layout));
        (is_known && self.program.are_plain_items(args)).then(|| {
            let [short, application] = [Code::Sequence(args), Code::Applied { head, args, site }]
                .map(|it| self.program.add(it, origin));
            Code::Fused { least: Need::Once, short, application }
        })
    }

    fn sequence_of(&mut self, call: Construction, origin: Option<Origin>) -> Option<CodeId> {
        let [steps] = self.program.codes(call.args).collect::<Vec<_>>()[..] else { return None };
        let steps = self.program.written_items(steps)?;
        Some(self.program.add(Code::Sequence(steps), origin))
    }

    fn loop_of(&mut self, call: Construction, origin: Option<Origin>) -> Option<CodeId> {
        let part = |code| match *self.program.code(code) {
            Code::Member { up, layout }
                if self.program.layout(layout).free_count() == 1
                    && self.program.layout(layout).varargs == 0 =>
            {
                Some(Code::Call(Construction {
                    layout,
                    owner: Owner::Up(up),
                    args: Args::default(),
                    site: self.site_of(code),
                }))
            }
            _ => None,
        };
        let parts: [Code; 2] =
            self.program.codes(call.args).map(part).collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let [condition, body] = parts.map(|part| self.program.add(part, origin));
        let turn = self.program.add(Code::Turn { condition, body }, origin);
        Some(self.program.add(Code::Loop(turn), origin))
    }

    /// A chain of `if`, which takes no tuples, and tries the cases as the library does.
    fn chain_of_cases(&mut self, call: Construction, origin: Option<Origin>) -> Option<CodeId> {
        let program = &self.program;
        let [cases] = program.codes(call.args).collect::<Vec<_>>()[..] else { return None };
        let pair = |case| program.codes(program.written_items(case)?).collect::<Vec<_>>().try_into().ok();
        let cases: Vec<[CodeId; 2]> =
            program.codes(program.written_items(cases)?).map(pair).collect::<Option<_>>()?;

        let (program, profile) = (&mut self.program, self.mode.profile);
        let [yes, no] = [Value::True, Value::False].map(|truth| program.add(Code::Literal(truth), origin));
        // What happens when no case holds differs by version, so the library is given one that does not.
        let case = Code::Tuple(program.add_arguments(&[no, no]));
        let case = program.add(case, origin);
        let failing = Code::Tuple(program.add_arguments(&[case]));
        let failing = program.add(failing, origin);
        let args = program.add_arguments(&[failing]);
        let last = program.add(Code::Call(Construction { args, ..call }), origin);
        Some(cases.into_iter().rfold(last, |otherwise, [condition, value]| {
            let holds = program.add_operation(yes, ("eq", profile), &[condition], origin);
            program.add_operation(holds, ("if", profile), &[value, otherwise], origin)
        }))
    }
}
