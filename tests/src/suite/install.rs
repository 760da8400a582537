// SPDX-License-Identifier: GPL-2.0

//! Each way of installing, from a clone, up to a bound panel.

use crate::{
    runner::{Context, Test},
    support::{
        case::{case, Case},
        clone::Clone,
        snippets,
    },
};
use anyhow::{ensure, Result};
use emulator::{
    machine::Machine,
    process::Run,
    provision::{
        guest::Guest,
        kernel::{find_file, Flavour, Kernel},
        releases::LTS_SERIES,
        source::Origin,
    },
};
use std::{fs, os::unix::fs::symlink, path::Path, process::Command};

fn out_of_tree(context: &Context, kernel: Kernel) -> Result<()> {
    let clone = Clone::new()?;
    clone.build(&kernel)?;
    let machine = Machine::with_module(kernel, Some(clone.module()))?;
    // The vendor kernel's own panel-simple would take the plain compatible.
    case("")
        .panel("auo,b101xtn01.1")
        .run_on(&machine, &context.out)
        .map(drop)
}

/// Starts a case that boots with udev, and with the files that were installed under `root`.
pub fn with_udev(root: &Path, script: &str) -> Case {
    let script = format!("{}\n{script}", snippets::script("udev"));
    case("")
        .unloaded()
        .script(&script)
        .tolerates(&["held by panel-simple", "Specify missing"])
        .with(|scenario| {
            scenario.guest = Guest::WithUdev;
            scenario.trees.push(root.to_owned());
        })
}

/// Returns the vendor's kernel with the driver added to its tree, as `y` or `m`.
fn vendor_kernel(context: &Context, clone: &Clone, setting: &str) -> Result<Kernel> {
    let base = &context.machine_with_rust(true)?.kernel;
    let source = base.source_with_driver("vendor", &clone.path)?;
    Kernel::provision(
        &base.tools,
        &source,
        Flavour::VENDOR,
        &format!("CONFIG_DRM_PANEL_AUO_LVDS={setting}\n"),
    )
}

/// One test, since its steps share a kernel that each configures differently.
fn vendor(context: &Context) -> Result<()> {
    let clone = Clone::new()?;
    let out = |name: &str| context.out.join(name);

    let built_in = Machine::with_module(vendor_kernel(context, &clone, "y")?, None)?;
    let is_ours = "await has_display; expect panel_auo_lvds $(holder) driver; cycle; cycle";
    case("")
        .unloaded()
        .script(is_ours)
        .run_on(&built_in, &out("built-in"))?;

    let kernel = vendor_kernel(context, &clone, "m")?;
    let module = find_file(&kernel.build, "panel_auo_lvds.ko")?;
    let machine = Machine::with_module(kernel.clone(), Some(module))?;
    case("")
        .panel("auo,b133xw02")
        .run_on(&machine, &out("in-tree-module"))?;
    out_of_tree(context, kernel.clone())?;

    let root = clone.scratch("root")?;
    fs::create_dir_all(root.join("usr/lib"))?;
    symlink("usr/lib", root.join("lib"))?;
    let install_to = format!("INSTALL_MOD_PATH={}", root.display());
    kernel
        .make()
        .args(["modules_install", &install_to])
        .text()?;
    fs::remove_file(find_file(&root, "panel_auo_lvds.ko")?)?;
    clone
        .make(&kernel, &kernel.build)
        .args(["modules", "modules_install", &install_to])
        .text()?;

    // panel-simple is built in, and has the display by the time that udev runs.
    let other_panel =
        r#"/ { other { compatible = "auo,b101aw03"; power-supply = <&reg_3v3>; }; };"#;
    let script = "await has_display; expect panel-simple $(holder) driver; unblank
        mark peer; coldplug; expect_ours
        await has_display; cycle; expect panel-simple $(holder other) 'the other panel'";
    let peers_limits = [
        "vdd+ to lvds+",
        "lvds+ to bl_en+",
        "vled+ to pwm+",
        "bl_en- to lvds-",
        "pwm- to vled-",
        "lvds- to vdd-",
    ];
    with_udev(&root, script)
        .dts(other_panel)
        .excuses(&peers_limits)
        .takes("vdd- to vdd+", 510.0, f64::MAX)
        .run_on(&machine, &out("taken-over"))?;
    let with_fallback = r#"compatible = "auo,b101xtn01.1", "auo,b101xtn01";"#;
    with_udev(
        &root,
        "coldplug; expect_ours; mark start; await has_display; cycle",
    )
    .node(with_fallback)
    .run_on(&machine, &out("with-fallback"))?;
    Ok(())
}

/// `KERNEL=` with a tree and with a tarball. Building is the same for every source, so this stops
/// at a configured kernel.
fn own_source(context: &Context) -> Result<()> {
    let (kernel, clone) = (&context.machine()?.kernel, Clone::new()?);
    let cache = emulator::provision::Cache::open(&clone.scratch("cache")?)?;
    let tarball = clone.scratch("tarball")?.join("linux.tar");
    let packed = Command::new("tar")
        .arg("-cf")
        .arg(&tarball)
        .arg("-C")
        .arg(kernel.source.tree.join(".."))
        .arg(kernel.source.tree.file_name().unwrap_or_default())
        .output()?;
    // 1 is for a file that changed, as each does when another test makes hard links to it.
    ensure!(
        matches!(packed.status.code(), Some(0 | 1)),
        "tar failed: {}",
        String::from_utf8_lossy(&packed.stderr)
    );
    for path in [&kernel.source.tree, &tarball] {
        let source = Origin::parse(&path.to_string_lossy())?.provision(&cache)?;
        Kernel {
            build: clone.scratch(&source.name)?,
            source,
            ..kernel.clone()
        }
        .make()
        .arg("allnoconfig")
        .text()?;
    }
    Ok(())
}

pub fn tests() -> Vec<Test> {
    let built = |name: &str, flavour: Flavour| {
        Test::new(format!("install/{name}"), move |context| {
            out_of_tree(context, context.setup().kernel(flavour)?)
        })
    };
    vec![
        built("arm-clang", Flavour::DEMO),
        built("arm-gcc", Flavour::GCC_HZ100),
        built("arm64-clang", Flavour::CHECKERS),
        Test::new("install/lts", |context| {
            out_of_tree(
                context,
                context
                    .setup()
                    .with_kernel(LTS_SERIES)
                    .kernel(Flavour::DEMO)?,
            )
        }),
        Test::new("install/own-source", own_source),
        Test::new("install/vendor-kernel", vendor),
    ]
}
