//! The grammar's npm package, with the WebAssembly module that `web-tree-sitter` loads.

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use xshell::{Shell, cmd};

use crate::npm;
use crate::tools::PYTHON;

pub fn pack(shell: &Shell, out: &Path) -> Result<()> {
    let (work, grammar) = (shell.create_temp_dir()?, Path::new("tree-sitter-eo"));
    let module = work.path().join("tree-sitter-eo.wasm");
    {
        // A shared module with no C library of its own, as `tree-sitter build --wasm` makes.
        let _inside = shell.push_dir(work.path());
        let sources = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(grammar).join("src");
        let zig = || cmd!(shell, "{PYTHON} -m ziglang");
        for name in ["parser", "scanner"] {
            let options =
                ["cc", "-target", "wasm32-wasi", "-Os", "-g0", "-fPIC", "-fvisibility=hidden", "-c"];
            let source = sources.join(name).with_extension("c");
            zig()
                .args(options)
                // Zig's default has instructions that Node 20 cannot load.
                .arg("-mcpu=mvp+mutable_globals")
                .arg("-I")
                .arg(&sources)
                .arg(source)
                .args(["-o", &format!("{name}.o")])
                .run()?;
        }
        let options = ["--shared", "--experimental-pic", "--no-entry", "--strip-all", "--allow-undefined"];
        let inputs = ["--export=tree_sitter_eo", "parser.o", "scanner.o"];
        zig().arg("wasm-ld").args(options).args(inputs).arg("-o").arg(&module).run()?;
    }
    let own: Value = serde_json::from_str(&shell.read_file(grammar.join("package.json"))?)?;
    let manifest = json!({ "name": own["name"], "description": own["description"], "type": own["type"] });
    let mut paths =
        ["grammar.js", "queries", "src", "tree-sitter.json"].map(|name| grammar.join(name)).to_vec();
    paths.push(module);
    npm::pack(shell, manifest, &paths, out)
}
