// SPDX-License-Identifier: GPL-2.0

//! Checking device trees against the bindings.

use super::{digest, kernel::Kernel};
use crate::{
    process::Run,
    project::{checkout, BINDING},
};
use anyhow::{ensure, Result};
use std::{fs, path::Path};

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
        // It takes seconds for a tree, and says the same of the same one.
        let step = format!("schemas/complaints/{}", digest(fs::read(dtb)?));
        let kept = tools.cache.dir(&step)?.join("said");
        tools
            .cache
            .once(&step, schema.metadata()?.modified()?, || {
                let mut validate = tools.command("dt-validate");
                let said = validate.arg("-s").arg(&schema).arg(dtb).said()?;
                Ok(fs::write(
                    &kept,
                    said.replace(&*dtb.to_string_lossy(), "tree"),
                )?)
            })?;
        let mut said = fs::read_to_string(kept)?;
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
