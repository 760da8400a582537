// SPDX-License-Identifier: GPL-2.0

//! Makes unpacked Debian programs run from where they are, on their own C library.

use crate::process::Run;
use anyhow::{Context, Result};
use std::{
    fs::{self, File},
    io::Read,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::Command,
};

/// Returns the library directory and the dynamic loader of an unpacked tree.
pub fn libraries(root: &Path) -> Result<(PathBuf, PathBuf)> {
    let directory = root.join(format!("usr/lib/{}-linux-gnu", std::env::consts::ARCH));
    let mut files = fs::read_dir(&directory)?.filter_map(Result::ok);
    let loader = files.find(|file| file.file_name().to_string_lossy().starts_with("ld-linux"));
    Ok((
        directory,
        loader.context("the tree has no dynamic loader")?.path(),
    ))
}

pub struct Relocator {
    root: PathBuf,
    libraries: PathBuf,
    loader: PathBuf,
    /// An untouched tree that holds patchelf, with its library directory and loader.
    patcher: (PathBuf, PathBuf, PathBuf),
    /// The ELF machine number of the host.
    machine: [u8; 2],
}

fn header(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(32).read_to_end(&mut bytes)?;
    Ok(bytes)
}

impl Relocator {
    pub fn new(root: &Path, patchelf_root: &Path) -> Result<Self> {
        let (libraries, loader) = libraries(root)?;
        let (patcher_libraries, patcher_loader) = self::libraries(patchelf_root)?;
        let host = header(&patcher_loader)?;
        let patcher = (
            patchelf_root.join("usr/bin/patchelf"),
            patcher_libraries,
            patcher_loader,
        );
        Ok(Self {
            root: root.into(),
            libraries,
            loader,
            patcher,
            machine: [host[18], host[19]],
        })
    }

    fn patchelf(&self, arguments: &[&str], file: &Path) -> Result<String> {
        let (program, libraries, loader) = &self.patcher;
        Command::new(loader)
            .arg("--library-path")
            .arg(libraries)
            .arg(program)
            .args(arguments)
            .arg(file)
            .text()
    }

    fn inside(&self, path: &str) -> String {
        match path.starts_with('/') {
            true => format!("{}{path}", self.root.display()),
            false => path.to_owned(),
        }
    }

    pub fn relocate(&self, path: &Path) -> Result<()> {
        if let Ok(target) = fs::read_link(path) {
            if !target.starts_with(&self.root) {
                fs::remove_file(path)?;
                symlink(self.inside(&target.to_string_lossy()), path)?;
            }
        } else if path.is_file() {
            let header = header(path)?;
            if header.starts_with(b"#!") {
                self.relocate_script(path)?;
            } else if header.starts_with(b"\x7fELF")
                && matches!(header.get(16), Some(2 | 3))
                && header.get(18..20) == Some(&self.machine)
            {
                self.relocate_elf(path)?;
            }
        }
        Ok(())
    }

    /// Shell and Perl scripts run on the host's interpreters; Python's need our modules.
    fn relocate_script(&self, path: &Path) -> Result<()> {
        let text = fs::read_to_string(path).unwrap_or_default();
        if let Some(rest) = text
            .trim_start_matches(['#', '!', ' '])
            .strip_prefix("/usr/bin/python3")
        {
            fs::write(path, format!("#!{}{rest}", self.inside("/usr/bin/python3")))?;
        }
        Ok(())
    }

    fn relocate_elf(&self, path: &Path) -> Result<()> {
        let is_library = path
            .file_name()
            .is_some_and(|name| name.to_string_lossy().contains(".so"));
        let is_program = !is_library && self.patchelf(&["--print-interpreter"], path).is_ok();
        let old = self.patchelf(&["--print-rpath"], path).unwrap_or_default();
        // A library with no search path of its own inherits the program's.
        if !is_program && old.trim().is_empty() {
            return Ok(());
        }
        let mut search: Vec<String> = old
            .trim()
            .split(':')
            .filter(|entry| !entry.is_empty())
            .map(|entry| self.inside(entry))
            .collect();
        search.extend([
            self.libraries.display().to_string(),
            self.inside("/usr/lib"),
        ]);
        // In one call, or in the other order, patchelf 0.18 breaks programs that are not PIE.
        self.patchelf(&["--force-rpath", "--set-rpath", &search.join(":")], path)?;
        if is_program {
            self.patchelf(&["--set-interpreter", &self.loader.to_string_lossy()], path)?;
        }
        Ok(())
    }
}
