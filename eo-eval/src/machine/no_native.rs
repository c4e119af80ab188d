//! What stands for `native.rs` where Cranelift makes no machine code, as in a browser. The routines do all the work.

use super::Machine;
use crate::code::{CodeId, LayoutId};

/// Where the native stack has come to. It grows downwards on every platform that Rust has.
#[inline(always)]
pub(super) fn native_position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    (&raw const marker).addr()
}

pub(super) struct Native;

pub(super) enum Watch {}

impl Native {
    pub fn new() -> Native {
        Native
    }

    pub fn note_call(&mut self, _: LayoutId, _: u32) {}

    pub fn resume_panic(&mut self) {}
}

impl Machine {
    pub(super) fn watch(&mut self, _: CodeId) {}

    pub(crate) fn compiled_tasks(&self, _: CodeId) -> impl Iterator<Item = String> {
        std::iter::empty()
    }

    pub(super) fn forget_machine_code(&mut self) {}
}
