//! Fuzzes the parser that the environment variable `PARSER` names.

#![no_main]

use std::sync::LazyLock;

use terrasight::fuzzing::{CHECKS, Check};

static CHECK: LazyLock<Check> = LazyLock::new(|| {
    let name = std::env::var("PARSER").unwrap_or_default();
    CHECKS
        .iter()
        .find(|check| check.0 == name)
        .expect("PARSER names a folder of fuzz/cases")
        .1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| CHECK(bytes));
