//! The language server's handling of messages.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    eo_testing::editor_conversation(bytes, |input, output| {
        eo_lsp::serve(input, output, Default::default()).unwrap();
    });
});
