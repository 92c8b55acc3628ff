//! Reading and writing the TOML files that configure a node, an agent or a client.

use std::path::Path;

use anyhow::{Context, anyhow};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::text;

/// `resolve` gets the file's folder, against which its relative paths are meant.
pub fn read<T: DeserializeOwned>(
    path: &Path,
    resolve: impl FnOnce(T, &Path) -> T,
) -> anyhow::Result<T> {
    let config = toml::from_str(&text::read(path)?)
        .map_err(|error| anyhow!("{}: {}", path.display(), error.to_string().trim_end()))?;
    Ok(resolve(config, path.parent().unwrap_or(Path::new(""))))
}

pub fn write(path: &Path, comment: &str, config: &impl Serialize) -> anyhow::Result<()> {
    let text = format!("# {comment}\n{}", toml::to_string(config)?);
    std::fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}
