// SPDX-License-Identifier: GPL-2.0

//! `make lint`.

use super::demo::BINDING;
use crate::{
    process::{cargo, Run},
    provision::{
        checkout,
        kernel::{Flavour, Kernel},
    },
    Setup,
};
use anyhow::{ensure, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// The kernel's device-tree schemas, with ours among them.
pub struct Schemas(Kernel);

impl Schemas {
    /// Runs `dt_binding_check` whenever the binding has changed.
    pub fn provision(base: &Kernel) -> Result<Self> {
        let (cache, step) = (&base.tools.cache, format!("schemas/{}", base.name));
        let build = cache.dir(&step)?;
        cache.once(&step, fs::read(checkout().join(BINDING))?, || {
            let kernel = Kernel {
                source: base.source_with_driver("schemas", checkout())?,
                build: cache.empty_dir(&step)?,
                ..base.clone()
            };
            // This TI binding gives a property another type than a second one does, and dt-schema
            // 2025.08 crashes as it tries to say so.
            let _ = fs::remove_file(kernel.source.tree.join(
                "Documentation/devicetree/bindings/interrupt-controller/ti,irq-crossbar.yaml",
            ));
            let log = cache.log(&step)?;
            kernel
                .make()
                .args([
                    "-s",
                    "dt_binding_check",
                    "DT_SCHEMA_FILES=auo,lvds-panel.yaml",
                ])
                .with_progress("Checking the binding", &log)?;
            // It reports most faults without failing.
            let said = fs::read_to_string(log)?;
            ensure!(
                !said.contains("auo,lvds-panel"),
                "dt_binding_check says:\n{said}"
            );
            Ok(())
        })?;
        Ok(Self(Kernel {
            build,
            ..base.clone()
        }))
    }

    /// Returns what dt-validate and dtc's graph checks find in a compiled tree.
    pub fn complaints(&self, dtb: &Path) -> Result<Vec<String>> {
        let Kernel { tools, build, .. } = &self.0;
        let schema = build.join("Documentation/devicetree/bindings/processed-schema.json");
        let mut said = tools
            .command("dt-validate")
            .arg("-s")
            .arg(schema)
            .arg(dtb)
            .said()?;
        said += &tools
            .command("dtc")
            .args(["-I", "dtb", "-O", "null"])
            .arg(dtb)
            .said()?;
        // An indented line goes on from the one before.
        Ok(said
            .replace("\n\t", " ")
            .lines()
            .map(str::to_owned)
            .collect())
    }
}

fn sources() -> Vec<PathBuf> {
    let is_ours = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        ![".git", "out", "target"].contains(&&*name) && !name.starts_with("panel_rs_")
    };
    let entries = walkdir::WalkDir::new(checkout())
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_ours)
        .filter_map(Result::ok);
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
        .collect()
}

fn is_shell(path: &Path) -> bool {
    let text = fs::read_to_string(path).unwrap_or_default();
    text.starts_with("#!")
        || text
            .lines()
            .nth(1)
            .is_some_and(|line| line.starts_with("# shellcheck"))
}

/// Checks the patch that `make add-to-kernel` amounts to.
fn checkpatch(kernel: &Kernel) -> Result<()> {
    let patched = kernel.source_with_driver("lint", checkout())?.tree;
    let work = tempfile::tempdir()?;
    for (name, tree) in [("a", &kernel.source.tree), ("b", &patched)] {
        std::os::unix::fs::symlink(tree, work.path().join(name))?;
    }
    let mut patch =
        b"Subject: drm/panel: Add panel-auo-lvds\n\nAs add-to-kernel does.\n---\n".to_vec();
    for path in [
        "drivers/gpu/drm/panel",
        "Documentation/devicetree/bindings/display/panel",
    ] {
        patch.extend(
            Command::new("diff")
                .current_dir(&work)
                .args(["-urN", &format!("a/{path}"), &format!("b/{path}")])
                .output()?
                .stdout,
        );
    }
    ensure!(patch.len() > 10_000, "the patch is empty");
    fs::write(work.path().join("driver.patch"), patch)?;
    // The ignored checks are about how a series is submitted, not about the code.
    let mut checkpatch = kernel.tools.command(patched.join("scripts/checkpatch.pl"));
    checkpatch
        .env("HOME", work.path())
        .current_dir(&patched)
        .args([
            "--strict",
            "--no-signoff",
            "--ignore=FILE_PATH_CHANGES,DT_SPLIT_BINDING_PATCH",
            // It asks for kzalloc_obj(), which the older kernels lack.
            "--ignore=ALLOC_WITH_SIZEOF",
        ])
        .arg(work.path().join("driver.patch"))
        .text()
        .map(drop)
}

pub fn run(setup: &Setup) -> Result<bool> {
    let kernel = setup.kernel(Flavour::DEMO)?;
    let (tools, root, files) = (&kernel.tools, checkout(), sources());
    let rust = files
        .iter()
        .filter(|file| file.extension().is_some_and(|extension| extension == "rs"));
    let clippy = |directory: &str, name: &str, option: &str| {
        kernel
            .module(
                &root.join(directory),
                name,
                &["CLIPPY=1", "KRUSTFLAGS=-Dwarnings", option],
            )
            .map(drop)
    };
    let cargo_clippy = |directory: &str| {
        cargo()
            .current_dir(root.join(directory))
            .args(["clippy", "--locked", "--quiet", "--", "-Dwarnings"])
            .text()
            .map(drop)
    };

    let steps: [(&str, &dyn Fn() -> Result<()>); 12] = [
        ("rustfmt", &|| {
            tools
                .command("rustfmt")
                .arg("--check")
                .args(rust.clone())
                .text()
                .map(drop)
        }),
        ("clippy: the driver", &|| {
            clippy("", "panel_auo_lvds", "W=e")
        }),
        ("clippy: its KUnit tests", &|| {
            clippy(
                "",
                "panel_auo_lvds",
                "CONFIG_DRM_PANEL_AUO_LVDS_KUNIT_TEST=y",
            )
        }),
        ("clippy: the sample", &|| {
            clippy("samples/panel_minimal", "panel_minimal", "W=e")
        }),
        ("clippy: check-capture", &|| cargo_clippy("checker")),
        ("clippy: the harness", &|| cargo_clippy("tests/harness")),
        ("compiler warnings: the rig", &|| {
            kernel.module(&root.join("tests/rig"), "rig", &["W=1e"])?;
            kernel
                .module(&root.join("tests/hosts"), "stand_ins", &["W=1e"])
                .map(drop)
        }),
        ("compiler warnings: the runtime", &|| {
            let kernel = setup.with_rust(false).kernel(Flavour::DEMO)?;
            kernel.module(root, "panel_auo_lvds", &["W=1e"]).map(drop)
        }),
        ("shellcheck", &|| {
            tools
                .command("shellcheck")
                .current_dir(root)
                .arg("-x")
                .args(files.iter().filter(|file| is_shell(file)))
                .text()
                .map(drop)
        }),
        ("rustdoc", &|| {
            super::doc::build(&kernel, tempfile::tempdir()?.path())
        }),
        ("dt_binding_check", &|| {
            Schemas::provision(&kernel).map(drop)
        }),
        ("checkpatch", &|| checkpatch(&kernel)),
    ];
    let mut is_clean = true;
    for (name, step) in steps {
        match step() {
            Ok(()) => println!("{name} ... ok"),
            Err(error) => {
                println!("{name} ... FAILED\n{error:#}");
                is_clean = false;
            }
        }
    }
    Ok(is_clean)
}
