// SPDX-License-Identifier: GPL-2.0

//! Compiling device trees and applying overlays.

use crate::{process::Run, project::checkout, provision::kernel::Kernel, tree::Node};
use anyhow::{anyhow, Context, Result};
use check_capture::datasheet::BACKLIGHT_GAPS;
use std::{
    fmt, fs,
    path::{Path, PathBuf},
};

/// Stands for a backlight's delay until the model is known.
pub const UNSETTLED: u32 = u32::MAX;

const COMPILED_OVERLAY: &str = "overlay.dtbo";

/// Compiles `source`, which may include the kernel's files and those in `beside`, to `output`.
pub fn compile(kernel: &Kernel, source: &str, beside: &Path, output: &Path) -> Result<()> {
    let (input, expanded) = (
        output.with_extension("dts"),
        output.with_extension("expanded"),
    );
    fs::write(&input, source)?;
    let kernel_dirs = [
        "scripts/dtc/include-prefixes",
        "include",
        "arch/arm/boot/dts",
        "arch/arm/boot/dts/nxp/imx",
        "arch/arm64/boot/dts",
    ]
    .map(|directory| kernel.source.tree.join(directory));
    let mut cpp = kernel.tools.command("cpp");
    for directory in [beside.to_owned(), checkout().join("emulator/board")]
        .iter()
        .chain(&kernel_dirs)
    {
        cpp.arg("-I").arg(directory);
    }
    cpp.args([
        "-nostdinc",
        "-undef",
        "-D__DTS__",
        "-x",
        "assembler-with-cpp",
        "-o",
    ])
    .args([&expanded, &input])
    .text()?;
    kernel
        .tools
        .command("dtc")
        .args(["-q", "-@", "-I", "dts", "-O", "dtb", "-i"])
        .arg(beside)
        .arg("-o")
        .args([output, &expanded])
        .text()?;
    Ok(())
}

/// Why an overlay that compiles does not go on a tree.
#[derive(Debug)]
pub struct Misfit(String);

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Misfit {}

#[derive(Clone)]
pub struct Overlay {
    pub path: PathBuf,
    pub source: String,
}

impl Overlay {
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self {
            path: std::path::absolute(path)?,
            source: crate::input::text::read(path)?,
        })
    }

    pub fn uses_labels(&self) -> bool {
        self.source
            .split('&')
            .skip(1)
            .any(|rest| rest.starts_with(char::is_alphabetic))
    }

    /// Fails if the compiled overlay uses a label that the tree does not have.
    fn check_labels(&self, compiled: &Path, dtb: &Path) -> Result<()> {
        let names_in = |file: &Path, node: &str| -> Result<Vec<String>> {
            let root = Node::read(file)?;
            let properties = root.at(node).into_iter().flat_map(|node| &node.properties);
            Ok(properties.map(|(name, _)| name.clone()).collect())
        };
        let known = names_in(dtb, "/__symbols__")?;
        match names_in(compiled, "/__fixups__")?
            .iter()
            .find(|label| !known.contains(label))
        {
            Some(label) if known.is_empty() => Err(Misfit(format!(
                "it uses &{label}, and the tree has no labels; dtc -@ keeps them"
            ))
            .into()),
            Some(label) => {
                Err(Misfit(format!("it uses &{label}, which the board does not have")).into())
            }
            None => Ok(()),
        }
    }

    /// Fails if the overlay tries to delete what is not its own, which dtc drops without a word.
    fn check_deletions(&self, kernel: &Kernel, compiled: &Path) -> Result<()> {
        let source = fs::read_to_string(compiled.with_extension("expanded"))?;
        let (whole, other) = (fs::read(compiled)?, compiled.with_file_name("other.dtbo"));
        for directive in ["/delete-property/", "/delete-node/"] {
            for (start, _) in source.match_indices(directive) {
                let end = source[start..]
                    .find(';')
                    .map_or(start, |end| start + end + 1);
                let without = [&source[..start], &source[end..]].concat();
                let beside = self.path.parent().unwrap_or(&self.path);
                if compile(kernel, &without, beside, &other).is_ok() && fs::read(&other)? == whole {
                    return Err(anyhow!(
                        "{:?} has {:?}, but an overlay cannot delete, here or on a board; set a \
                         GPIO to <0>, or the node's status to \"disabled\" and add another, or \
                         change the whole tree and give that as BOARD=",
                        self.path,
                        &source[start..end]
                    ));
                }
            }
        }
        Ok(())
    }

    /// Changes the compiled tree `dtb` in place.
    pub fn apply(&self, kernel: &Kernel, dtb: &Path) -> Result<()> {
        self.apply_as_a_board_would(kernel, dtb)?;
        self.check_deletions(kernel, &dtb.with_file_name(COMPILED_OVERLAY))
    }

    /// Does the same, without asking whether all of the overlay takes effect.
    pub fn apply_as_a_board_would(&self, kernel: &Kernel, dtb: &Path) -> Result<()> {
        let compiled = dtb.with_file_name(COMPILED_OVERLAY);
        // So that errors name the user's file.
        let source = format!("#line 1 {:?}\n{}", self.path, self.source);
        compile(
            kernel,
            &source,
            self.path.parent().unwrap_or(&self.path),
            &compiled,
        )
        .with_context(|| format!("cannot compile {:?}", self.path))?;
        self.check_labels(&compiled, dtb)?;
        kernel
            .tools
            .command("fdtoverlay")
            .arg("-i")
            .arg(dtb)
            .arg("-o")
            .args([dtb, &compiled])
            .text()
            .context(Misfit(
                "it lacks /plugin/; or names a path that the board does not have".into(),
            ))?;
        Ok(())
    }
}

/// Gives an inverted PWM a controller that drives 0 while it is off, as many real ones do and
/// `pwm-gpio` does not. Unless its line has flags already, it gets an inverter too.
pub fn fit_inverted_pwm(kernel: &Kernel, dtb: &Path) -> Result<()> {
    let root = Node::read(dtb)?;
    let pwm = root.at("/pwm").context("no PWM")?;
    let put = |arguments: &[&str]| {
        let mut fdtput = kernel.tools.command("fdtput");
        fdtput.args(["-t", "s"]).arg(dtb).arg("/pwm");
        fdtput.args(arguments).text().map(drop)
    };
    put(&["compatible", "rig,pwm"])?;
    match pwm.cell("gpios", 2) {
        Some(0) => put(&["rig,inverter"]),
        _ => Ok(()),
    }
}

/// Gives each delay that the compiled tree leaves unsettled its value in `needed`, or removes it.
pub fn settle_delays(kernel: &Kernel, dtb: &Path, needed: &[(&str, i64)]) -> Result<()> {
    let root = Node::read(dtb)?;
    for (property, ..) in BACKLIGHT_GAPS {
        if root
            .at("/backlight")
            .and_then(|node| node.cell(property, 0))
            != Some(UNSETTLED)
        {
            continue;
        }
        let mut fdtput = kernel.tools.command("fdtput");
        fdtput.arg(dtb).args(["/backlight", property]);
        match needed.iter().find(|(name, _)| *name == property) {
            Some((_, ms)) => fdtput.arg(ms.to_string()),
            None => fdtput.arg("--delete"),
        }
        .text()?;
    }
    Ok(())
}
