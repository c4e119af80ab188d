//! Cranelift, and the memory that holds the machine code of one machine.

use std::mem::ManuallyDrop;

use cranelift_codegen::Context;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module as _, default_libcall_names};

use super::Task;
use super::builder::{Builder, signature};
use super::convention::Entry;
use crate::code::CodeId;
use crate::machine::Machine;

pub(super) struct Module {
    code: ManuallyDrop<JITModule>,
    context: Context,
    variables: FunctionBuilderContext,
}

impl Module {
    pub fn new() -> Option<Module> {
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_verifier", verifies),
            ("unwind_info", "false"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).ok()?;
        }
        let processor = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let code = JITModule::new(JITBuilder::with_isa(processor, default_libcall_names()));
        let (context, variables) = (code.make_context(), FunctionBuilderContext::new());
        Some(Module { code: ManuallyDrop::new(code), context, variables })
    }

    /// The function for `code`, and all the code whose work it includes.
    pub fn compile(&mut self, machine: &Machine, code: CodeId, task: Task) -> Option<(Entry, Vec<CodeId>)> {
        self.code.clear_context(&mut self.context);
        let convention = self.code.isa().default_call_conv();
        self.context.func.signature = signature(convention, 2);
        let function = FunctionBuilder::new(&mut self.context.func, &mut self.variables);
        let mut builder = Builder::new(function, machine, convention);
        builder.root(code, task);
        let included = builder.finish(self.code.target_config());
        let id = self.code.declare_anonymous_function(&self.context.func.signature).ok()?;
        let defined = self.code.define_function(id, &mut self.context);
        debug_assert!(defined.is_ok(), "{defined:?}\n{}", self.context.func);
        defined.ok()?;
        self.code.finalize_definitions().ok()?;
        // SAFETY: the function has the signature of an entry, and lives as long as the machine that calls it.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(self.code.get_finalized_function(id)) };
        Some((entry, included))
    }
}

impl Drop for Module {
    fn drop(&mut self) {
        // SAFETY: the machine goes too, and only it calls these functions.
        unsafe { ManuallyDrop::take(&mut self.code).free_memory() }
    }
}
