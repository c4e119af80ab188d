//! The debug adapter's handling of messages.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    eo_testing::debugger_conversation(bytes, |input, output| eo_dap::serve(input, output, None).unwrap());
});
