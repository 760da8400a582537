// SPDX-License-Identifier: GPL-2.0

//! What `architecture.md` says of the imports.

use crate::{
    runner::{Context, Test},
    support::expect::same,
};
use anyhow::{ensure, Context as _, Result};
use emulator::project::{checkout, DRIVER_DIR};
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};
use syn::{visit::Visit, UseTree};

/// A module's path from its crate's root.
type Module = Vec<String>;
type Imports = BTreeSet<(Module, Module)>;

/// The driver's parts, and those of its abstractions. Each may import only from those before it.
const LAYERS: [(&[&str], &[&str]); 2] = [
    (
        &[],
        &[
            "abstractions",
            "time",
            "warnings",
            "datasheet",
            "quirks",
            "firmware",
            "config",
            "power",
            "edid_override",
            "setup",
            "state_file",
            "panel",
            "probe",
            "tests",
        ],
    ),
    (
        &["abstractions"],
        &["base", "resources", "drm", "guards", "driver", "tests"],
    ),
];

/// The paths that a file names, in `use` or in its code.
#[derive(Default)]
struct Paths(Vec<Vec<String>>);

impl Paths {
    fn add_tree(&mut self, mut path: Vec<String>, tree: &UseTree) {
        match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                self.add_tree(path, &step.tree);
            }
            UseTree::Group(group) => group
                .items
                .iter()
                .for_each(|tree| self.add_tree(path.clone(), tree)),
            UseTree::Name(syn::UseName { ident })
            | UseTree::Rename(syn::UseRename { ident, .. }) => {
                path.push(ident.to_string());
                self.0.push(path);
            }
            UseTree::Glob(_) => self.0.push(path),
        }
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(Vec::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.0.push(
                path.segments
                    .iter()
                    .map(|step| step.ident.to_string())
                    .collect(),
            );
        }
        syn::visit::visit_path(self, path);
    }

    /// `pub(in path)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

/// Returns the module with a file of its own that a path in `from` leads into.
fn resolve(from: &Module, path: &[String], modules: &BTreeMap<Module, String>) -> Module {
    let mut module = from.clone();
    for step in path {
        let child = [&module[..], std::slice::from_ref(step)].concat();
        match step.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            _ if modules.contains_key(&child) => module = child,
            _ => break,
        }
    }
    module
}

fn imports_of(modules: &BTreeMap<Module, String>) -> Result<Imports> {
    let mut imports = Imports::new();
    for (module, source) in modules {
        let mut paths = Paths::default();
        paths.visit_file(&syn::parse_file(source).with_context(|| module.join("::"))?);
        let targets = paths.0.iter().map(|path| resolve(module, path, modules));
        imports.extend(
            targets
                .filter(|target| target != module)
                .map(|target| (module.clone(), target)),
        );
    }
    Ok(imports)
}

fn imports_under(root: &Path) -> Result<Imports> {
    let mut modules = BTreeMap::new();
    for entry in walkdir::WalkDir::new(root) {
        let file = entry?.into_path();
        let name = file.strip_prefix(root)?.to_string_lossy();
        if let Some(path) = name
            .strip_suffix(".rs")
            .filter(|path| !path.contains("panel_rs_"))
        {
            let is_a_root =
                |name: &String| ["mod", "lib", "panel_auo_lvds_main"].contains(&name.as_str());
            let module = path
                .split('/')
                .map(str::to_owned)
                .filter(|name| !is_a_root(name));
            modules.insert(module.collect(), fs::read_to_string(&file)?);
        }
    }
    imports_of(&modules)
}

/// Returns each import as one between the two folders or files in which its ends part ways.
fn between_siblings(imports: &Imports) -> Imports {
    let lift = |(from, to): &(Module, Module)| {
        let length = from.iter().zip(to).position(|(a, b)| a != b)? + 1;
        Some((from[..length].to_vec(), to[..length].to_vec()))
    };
    imports.iter().filter_map(lift).collect()
}

/// Returns the imports that are left once those which cannot be in a circle are taken away.
fn circles(imports: &Imports) -> Vec<String> {
    let mut left = imports.clone();
    loop {
        let before = left.clone();
        left.retain(|(from, to)| {
            before.iter().any(|other| other.1 == *from) && before.iter().any(|other| other.0 == *to)
        });
        if left == before {
            let describe = |(from, to): &(Module, Module)| {
                format!("{} imports {}", from.join("::"), to.join("::"))
            };
            return left.iter().map(describe).collect();
        }
    }
}

fn no_circles(_: &Context) -> Result<()> {
    for root in [
        DRIVER_DIR,
        "checker/src",
        "checker/tests/capture",
        "emulator/src",
        "tests/src",
    ] {
        let imports = imports_under(&checkout().join(root))?;
        let found = [circles(&imports), circles(&between_siblings(&imports))].concat();
        ensure!(
            !imports.is_empty() && found.is_empty(),
            "in {root}: {found:#?}"
        );
    }
    Ok(())
}

fn no_import_runs_upwards(_: &Context) -> Result<()> {
    for (from, to) in between_siblings(&imports_under(&checkout().join(DRIVER_DIR))?) {
        for (_, layers) in LAYERS
            .iter()
            .filter(|(folder, _)| from[..from.len() - 1] == **folder)
        {
            let place = |module: &Module| {
                let found = layers
                    .iter()
                    .position(|layer| module.last().is_some_and(|name| name == layer));
                found.with_context(|| format!("{module:?} is not in LAYERS"))
            };
            ensure!(place(&to)? < place(&from)?, "{from:?} imports {to:?}");
        }
    }
    Ok(())
}

fn a_circle_is_seen(_: &Context) -> Result<()> {
    let files = [
        ("a", ""),
        ("a/x", "use crate::{b::{f, g}, c::h};"),
        ("a/y", ""),
        ("b", "pub(in crate::c) fn f() { super::a::y::i() }"),
        ("c", "use std::fs;"),
    ];
    let modules = files.map(|(path, source)| {
        (
            path.split('/').map(str::to_owned).collect(),
            source.to_owned(),
        )
    });
    let imports = imports_of(&modules.into())?;
    same(circles(&imports).len(), 0, "the circles among the files")?;
    same(
        circles(&between_siblings(&imports)).join(", ").as_str(),
        "a imports b, b imports a",
        "those among the folders",
    )
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("layout/no-import-circles", no_circles),
        Test::new("layout/no-import-runs-upwards", no_import_runs_upwards),
        Test::new("layout/a-circle-is-seen", a_circle_is_seen),
    ]
}
