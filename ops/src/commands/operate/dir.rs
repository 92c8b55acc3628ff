//! The argument that names the folder which `pitlink init` made.

use std::path::PathBuf;

use pitlink_office::certificates::Home;

#[derive(clap::Args)]
pub struct DirArgs {
    /// The folder that `pitlink init` made, with `authority` in it
    #[arg(long, env = "PITLINK_DIR", default_value = ".", value_name = "FOLDER", global = true)]
    dir: PathBuf,
}

impl DirArgs {
    pub fn home(self) -> Home {
        Home { dir: self.dir }
    }
}
