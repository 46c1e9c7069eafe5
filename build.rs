//! Generates the C header, and gives the shared library its soname.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs};

/// It would change only with an incompatible change of the C ABI.
const SONAME: &str = "libterrasight.so.1";

const SECTIONS: &str = "include/sections.txt";

const OPEN_LINKAGE: &str = "#ifdef __cplusplus\nextern \"C\" {\n#endif // __cplusplus\n";
const CLOSE_LINKAGE: &str = "#ifdef __cplusplus\n}  // extern \"C\"";

fn main() {
    for path in ["src/ffi", "cbindgen.toml", SECTIONS] {
        println!("cargo::rerun-if-changed={path}");
    }
    println!("cargo::rerun-if-env-changed=TERRASIGHT_HEADER");

    let header = in_sections(&generate());
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join("terrasight.h"), &header).expect("OUT_DIR can be written");

    // A build must not change the sources unasked, so `make header` names the committed copy.
    if let Some(path) = env::var_os("TERRASIGHT_HEADER") {
        fs::write(path, &header).expect("TERRASIGHT_HEADER can be written");
    }

    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
    }
}

/// The header as cbindgen writes it, in the order of the source files.
fn generate() -> String {
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let builder = cbindgen::Builder::new().with_config(config);
    let bindings = builder.with_src("src/ffi/mod.rs").generate();

    let mut text = Vec::new();
    bindings.expect("src/ffi parses").write(&mut text);
    String::from_utf8(text).expect("the header is UTF-8")
}

/// Sorts the declarations of a header by task, as [`SECTIONS`] lists them.
fn in_sections(header: &str) -> String {
    let includes = "#include <stdint.h>\n";
    let (opening, rest) = header.split_once(includes).expect("it has includes");
    let (body, closing) = rest.split_once(CLOSE_LINKAGE).expect("it has functions");
    let body = body.replace(OPEN_LINKAGE, "");

    let blocks = body
        .split("\n\n")
        .map(str::trim)
        .filter(|block| !block.is_empty());
    let mut declarations = BTreeMap::from_iter(blocks.map(|block| (name_of(block), block)));

    // These let a function come before the structs that it takes.
    let mut tags = String::new();
    for (name, declaration) in &declarations {
        if declaration.contains("typedef struct") {
            tags += &format!("struct terrasight_{name};\n");
        }
    }

    let mut contents = String::from("// Contents\n");
    let mut sections = String::new();
    let layout = fs::read_to_string(SECTIONS).expect("the list of sections can be read");

    for (number, section) in layout.split("\n== ").enumerate().skip(1) {
        let (title, names) = section.split_once('\n').expect("a section has names");
        let rule = "-".repeat(96);
        contents += &format!("// {number:>3}. {title}\n");
        sections += &format!("// {rule}\n// {number}. {title}\n// {rule}\n\n");

        for name in names.split_whitespace() {
            let declaration = declarations.remove(name);
            sections += declaration.unwrap_or_else(|| panic!("src/ffi has no {name}"));
            sections += "\n\n";
        }
    }
    assert!(
        declarations.is_empty(),
        "add {:?} to {SECTIONS}",
        declarations.keys()
    );

    format!(
        "{opening}{includes}\n{contents}\n{tags}\n{OPEN_LINKAGE}\n{sections}{CLOSE_LINKAGE}{closing}"
    )
}

/// The name that a declaration declares, without its prefix.
fn name_of(declaration: &str) -> &str {
    let mut lines = declaration.lines();
    let code = lines
        .find(|line| !line.starts_with("//"))
        .expect("it has code");

    // The name is the last one before any parameters. A callback has its own in parentheses.
    let start = match code.split_once("(*") {
        Some((_, callback)) => callback.split(')').next(),
        None => code.split('(').next(),
    };
    let words = start.unwrap_or(code).rsplit([' ', '*', ';']);

    let mut names = words.filter_map(|word| {
        word.strip_prefix("terrasight_")
            .or(word.strip_prefix("TERRASIGHT_"))
    });
    names.next().expect("every name has the prefix")
}
