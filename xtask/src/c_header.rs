//! Makes the header of the C interface.

use anyhow::{Result, anyhow};

pub fn run() -> Result<()> {
    let folder = crate::root().join("bindings/c");
    let config =
        cbindgen::Config::from_file(folder.join("cbindgen.toml")).map_err(|e| anyhow!(e))?;
    let builder = cbindgen::Builder::new().with_config(config);
    let header = builder.with_src(folder.join("src/lib.rs")).generate()?;
    let mut text = Vec::new();
    header.write(&mut text);
    crate::save("bindings/c/include/collatrix.h", text)
}
