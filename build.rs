//! Generates the C header, and gives the shared library its soname.

use std::env;
use std::path::PathBuf;

/// It would change only with an incompatible change of the C ABI.
const SONAME: &str = "libterrasight.so.1";

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-env-changed=TERRASIGHT_HEADER");
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let header = cbindgen::Builder::new()
        .with_config(config)
        .with_src("src/ffi/mod.rs")
        .generate()
        .expect("src/ffi parses");
    header.write_to_file(
        PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("terrasight.h"),
    );
    // A build must not change the sources unasked, so `make header` names the committed copy.
    if let Some(path) = env::var_os("TERRASIGHT_HEADER") {
        header.write_to_file(path);
    }
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
    }
}
