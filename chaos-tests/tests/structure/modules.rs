//! That no two modules with one parent need each other, directly or through others.
//!
//! A module counts together with its children, and a name is followed through re-exports to where it
//! is defined. A parent and its own child may use each other. Not followed are methods, paths that
//! stand only in a macro's arguments, and modules without a file of their own.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use pitlink_harness::manual::checkout;
use syn::visit::{self, Visit};
use syn::{ItemMod, ItemUse, UseTree};

type Name = Vec<String>;

/// One file, without its tests.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    imports: BTreeMap<String, Name>,
    /// Every path that it writes.
    mentions: Vec<Name>,
}

impl Module {
    fn import(&mut self, mut name: Name, tree: &UseTree) {
        let (own, known_as) = match tree {
            UseTree::Path(path) => {
                name.push(path.ident.to_string());
                return self.import(name, &path.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(name.clone(), tree));
            }
            UseTree::Glob(_) => return self.mentions.push(name),
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        name.extend((own != "self").then(|| own.to_string()));
        self.imports.insert(known_as.or(name.last().cloned()).unwrap(), name.clone());
        self.mentions.push(name);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, module: &ItemMod) {
        let for_tests = module.attrs.iter().any(|attribute| attribute.path().is_ident("cfg"));
        if module.content.is_none() && !for_tests {
            self.children.push(module.ident.to_string());
        }
    }

    fn visit_item_use(&mut self, import: &ItemUse) {
        self.import(Name::new(), &import.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.push(path.segments.iter().map(|part| part.ident.to_string()).collect());
        visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn read(&mut self, file: &Path, name: Name) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap());
        for child in &module.children {
            let files = [format!("{child}.rs"), format!("{child}/mod.rs")];
            let found = files.iter().map(|it| file.with_file_name(it)).find(|it| it.exists());
            self.read(&found.unwrap(), [name.clone(), vec![child.clone()]].concat());
        }
        self.0.insert(name, module);
    }

    /// The module that defines what `path` means in `at`. A name from outside ends at its importer.
    fn home(&self, mut at: Name, path: &[String]) -> Name {
        for (index, part) in path.iter().enumerate() {
            match (part.as_str(), &self.0[&at]) {
                ("crate", _) => at.clear(),
                ("super", _) => drop(at.pop()),
                ("self", _) => {}
                (_, module) if module.children.contains(part) => at.push(part.clone()),
                (_, module) => {
                    let Some(import) = module.imports.get(part).filter(|it| it[0] != *part) else {
                        break;
                    };
                    return self.home(at, &[import, &path[index + 1..]].concat());
                }
            }
        }
        at
    }

    /// The modules that are part of a circle, or lie between two.
    fn circles(&self) -> BTreeSet<String> {
        let mut needs = BTreeSet::new();
        for (name, module) in &self.0 {
            for used in module.mentions.iter().map(|path| self.home(name.clone(), path)) {
                if let Some(fork) = name.iter().zip(&used).position(|(ours, its)| ours != its) {
                    needs.insert((name[..=fork].join("::"), used[..=fork].join("::")));
                }
            }
        }
        loop {
            let (needing, needed): (BTreeSet<_>, BTreeSet<_>) = needs.iter().cloned().unzip();
            let before = needs.len();
            needs.retain(|(from, to)| needed.contains(from) && needing.contains(to));
            if needs.len() == before {
                return needing;
            }
        }
    }
}

fn circles(root: &Path) -> Vec<String> {
    let mut modules = Crate::default();
    modules.read(root, Name::new());
    modules.circles().into_iter().collect()
}

#[test]
fn no_crate_has_a_circle_of_modules() {
    let mut found = Vec::new();
    for folder in crate::crates::folders() {
        let roots =
            ["lib.rs", "main.rs"].map(|name| checkout().join(&folder).join("src").join(name));
        let root = roots.iter().find(|root| root.exists()).unwrap();
        found.extend(circles(root).iter().map(|module| format!("{module} in {folder}")));
    }
    assert_eq!(found, [""; 0]);
}

#[test]
fn a_circle_is_found_through_a_child_and_a_re_export() {
    let dir = tempfile::tempdir().unwrap();
    std::fs::create_dir(dir.path().join("gate")).unwrap();
    let write = |name: &str, text: &str| std::fs::write(dir.path().join(name), text).unwrap();
    write("lib.rs", "mod gate; mod server; mod state; pub use state::State;");
    write("server.rs", "use crate::{State, gate};");
    write("gate/mod.rs", "mod lapse; pub struct Gate;");
    write("gate/lapse.rs", "use super::Gate; fn check(_: crate::State) {}");
    write("state.rs", "pub struct State;");
    assert_eq!(circles(&dir.path().join("lib.rs")), [""; 0]);
    write("state.rs", "use crate::gate::{self}; pub struct State(gate::Gate);");
    assert_eq!(circles(&dir.path().join("lib.rs")), ["gate", "state"]);
}

/// What tests share is a crate: `chaos-tests/harness` or `chaos-tests/miniature`.
#[test]
fn no_module_is_included_by_its_path() {
    let mut grep = std::process::Command::new("grep");
    grep.args(["--recursive", "--line-number", "--include=*.rs", r"^\s*#\[path\b"]);
    let found = grep.args(crate::crates::folders()).current_dir(checkout()).output().unwrap();
    assert_eq!(found.status.code(), Some(1), "{found:?}");
}
