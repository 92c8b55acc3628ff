//! Everything wrong with a floor file, and how it differs from an earlier floor.

use std::path::Path;

use pitlink_ledger::{Floor, FloorAnnex};
use serde::Serialize;

use crate::floor_file::{Change, FloorFile, Note, change_warnings, diff_annexed, slips};

#[derive(Default, Serialize)]
pub struct Check {
    pub file: String,
    pub errors: Vec<Note>,
    pub warnings: Vec<Note>,
    /// `None` if there are errors.
    #[serde(flatten)]
    pub size: Option<Size>,
    /// `None` if there are errors, or there is no earlier floor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
}

#[derive(Serialize)]
pub struct Size {
    pub links: usize,
    pub tables: usize,
}

/// A file that cannot be read has that as its one error.
pub fn check(path: &Path, earlier: Option<&Floor>) -> Check {
    check_annexed(path, earlier.zip(Some(&FloorAnnex::default())))
}

pub fn check_annexed(path: &Path, earlier: Option<(&Floor, &FloorAnnex)>) -> Check {
    let mut check = Check { file: path.display().to_string(), ..Check::default() };
    match FloorFile::read(path) {
        Err(error) => {
            check.errors.push(Note { line: None, key: None, message: format!("{error:#}") });
        }
        Ok(file) => {
            (check.errors, check.warnings) = (file.errors.clone(), file.warnings.clone());
            let floor = file.floor();
            check.size = floor.map(|f| Size { links: f.links.len(), tables: f.tables.len() });
            let slips = floor.map(|floor| slips(earlier.map(|(it, _)| it), floor));
            check.warnings.extend(slips.iter().flatten().map(|finding| file.locate(finding)));
            if let Some((earlier, floor)) = earlier.zip(floor) {
                let raised = change_warnings(earlier.0, floor);
                check.warnings.extend(raised.iter().map(|finding| file.locate(finding)));
                check.changes = Some(diff_annexed(earlier, (floor, file.annex())));
            }
            check.warnings.sort_by_key(|warning| warning.line);
        }
    }
    check
}
