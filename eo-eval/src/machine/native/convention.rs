//! How machine code and Rust call one another.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::code::{CodeId, Need};
use crate::heap::Parts;
use crate::machine::{Interrupt, Machine, Outcome};
use crate::value::{Ref, Value};

/// The tag that stands for an [`Interrupt`]. No value has it.
pub(super) const INTERRUPTED: u8 = Value::Thrown(0).tag() + 1;
/// It is added to the tag of a receiver that [`walk`](super::services::walk) has walked to and hands back.
pub(super) const ARRIVED: u8 = 64;

/// The address of a function that takes the machine and up to five words, and gives a value.
#[derive(Clone, Copy)]
pub(super) struct Service(pub usize);

/// The first word of most services: what is known of a call when it is compiled.
#[derive(Clone, Copy)]
pub(super) struct Fixed {
    pub code: CodeId,
    pub need: Need,
    /// Up to 24 bits, which each service explains.
    pub extra: u32,
}

/// A value comes back in two registers. On Windows that takes the convention of the other systems.
macro_rules! convention {
    ($name:literal) => {
        pub(super) type Entry = extern $name fn(&mut Machine, Ref) -> Parts;

        extern $name fn serve<F: Fn(&mut Machine, [u64; 5]) -> Parts>(
            machine: &mut Machine,
            a: u64,
            b: u64,
            c: u64,
            d: u64,
            e: u64,
        ) -> Parts {
            const { assert!(size_of::<F>() == 0) };
            // SAFETY: a closure that holds nothing has only one value.
            let work = unsafe { std::mem::zeroed::<F>() };
            work(machine, [a, b, c, d, e])
        }
    };
}

#[cfg(target_arch = "x86_64")]
convention!("sysv64");
#[cfg(target_arch = "aarch64")]
convention!("C");

impl Fixed {
    pub fn word(self) -> u64 {
        u64::from(self.code) | (self.need as u64) << 32 | u64::from(self.extra) << 40
    }

    #[inline(always)]
    pub fn of(word: u64) -> Fixed {
        Fixed {
            code: word as u32,
            need: [Need::Object, Need::Data, Need::Once, Need::Once][(word >> 32) as usize & 3],
            extra: (word >> 40) as u32,
        }
    }
}

/// What machine code has given. This module takes words from nowhere else.
#[inline(always)]
pub(super) fn outcome(parts: Parts) -> Outcome {
    // SAFETY: a lower tag is that of a variant, and machine code gives each with a payload.
    if parts.tag >= u64::from(INTERRUPTED) { Err(Interrupt) } else { Ok(unsafe { parts.value() }) }
}

#[inline(always)]
pub(super) fn parts(outcome: Outcome) -> Parts {
    outcome.map_or(Parts::new(INTERRUPTED, 0), Parts::of)
}

/// A result whose tag is the low byte of its word. The high half may hold a count of effects.
#[inline(always)]
pub(super) fn given(tag: u64, payload: u64) -> Outcome {
    outcome(Parts::new(tag as u8, payload))
}

#[inline(always)]
pub(super) fn value(tag: u64, payload: u64) -> Value {
    given(tag, payload).unwrap_or(Value::Unset)
}

pub(super) fn service<F: Fn(&mut Machine, [u64; 5]) -> Parts>(_: F) -> Service {
    Service(serve::<F> as *const () as usize)
}

/// A service that may run anything. A panic in it is an interrupt, until the machine code has returned.
pub(super) fn running<F: Fn(&mut Machine, [u64; 5]) -> Parts>(work: F) -> Service {
    catching::<INTERRUPTED, F>(work)
}

/// The same for a guess, which cannot be interrupted. It fails, and the machine pauses at the next chance.
pub(super) fn guessing<F: Fn(&mut Machine, [u64; 5]) -> Parts>(work: F) -> Service {
    catching::<{ Value::Unset.tag() }, F>(work)
}

fn catching<const TAG: u8, F: Fn(&mut Machine, [u64; 5]) -> Parts>(work: F) -> Service {
    service(
        #[inline(always)]
        move |machine, words| {
            catch_unwind(AssertUnwindSafe(
                #[inline(always)]
                || work(machine, words),
            ))
            .unwrap_or_else(|panic| {
                (machine.native.panic, machine.floor) = (Some(panic), usize::MAX);
                Parts::new(TAG, 0)
            })
        },
    )
}
