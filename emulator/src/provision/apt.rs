// SPDX-License-Identifier: GPL-2.0

//! The host's apt, run on a state of our own: it needs no root and changes nothing on the host.

use super::Cache;
use crate::process::Run;
use anyhow::{Context, Result};
use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    time::SystemTime,
};

pub const SUITE: &str = "trixie";
pub const BACKPORTS: &str = "trixie-backports";
const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";
const LISTS_KEEP_SECONDS: u64 = 1800;

/// bindgen depends on this for a library that is in libclang1. The rest is 300 MB that nothing reads.
const TAKEN_AS_INSTALLED: &str = "Package: libclang-dev\nStatus: install ok installed\n\
    Version: 9:9\nArchitecture: all\n";

pub struct Apt {
    cache: Cache,
    state: PathBuf,
    name: String,
    _lock: fs::File,
}

/// Returns `MIRROR`, or else the Debian mirror that the host uses.
fn mirror() -> Result<String> {
    if let Some(mirror) = env::var("MIRROR").ok().filter(|mirror| !mirror.is_empty()) {
        return Ok(mirror);
    }
    let targets = Command::new("apt-get")
        .args([
            "indextargets",
            "--no-release-info",
            "--format",
            "$(RELEASE) $(COMPONENT) $(REPO_URI)",
        ])
        .text()
        .context("provisioning needs apt-get and dpkg-deb, as on Debian or Ubuntu")?;
    let suites = [
        "bullseye",
        "bookworm",
        "trixie",
        "forky",
        "sid",
        "oldstable",
        "stable",
        "testing",
        "unstable",
    ];
    let debian = targets
        .lines()
        .filter_map(|line| match line.split(' ').collect::<Vec<_>>()[..] {
            [suite, "main", uri] if suites.contains(&suite) => Some(uri),
            _ => None,
        });
    let mirror = debian.max_by_key(|uri| uri.contains("debian"));
    Ok(mirror
        .context("this machine's apt has no Debian mirror; name one with MIRROR=")?
        .to_owned())
}

pub fn host_architecture() -> Result<String> {
    Ok(Command::new("dpkg")
        .arg("--print-architecture")
        .text()?
        .trim()
        .to_owned())
}

impl Apt {
    /// Fetches fresh package lists, so that a version that Debian has replaced is never asked for.
    pub fn open(cache: &Cache, architecture: &str) -> Result<Self> {
        Self::open_in(cache, SUITE, architecture)
    }

    /// The same for any suite. Our own and its backports come together.
    pub fn open_in(cache: &Cache, suite: &str, architecture: &str) -> Result<Self> {
        let is_ours = [SUITE, BACKPORTS].contains(&suite);
        let name = match is_ours {
            true => format!("apt/{architecture}"),
            false => format!("apt/{suite}-{architecture}"),
        };
        let lock = cache.lock(&name)?;
        let state = cache.dir(&name)?;
        for directory in ["lists/partial", "empty"] {
            fs::create_dir_all(state.join(directory))?;
        }
        anyhow::ensure!(
            Path::new(KEYRING).exists(),
            "{KEYRING} is missing; install debian-archive-keyring"
        );

        let archive = format!(
            "[signed-by={KEYRING} target=Packages,Sources] {}",
            mirror()?
        );
        let sources = match is_ours {
            true => format!(
                "deb {archive} {SUITE} main\ndeb {archive} {BACKPORTS} main\ndeb-src \
                {archive} {BACKPORTS} main\n"
            ),
            false => format!("deb {archive} {suite} main\n"),
        };
        fs::write(state.join("sources.list"), &sources)?;
        fs::write(state.join("status"), TAKEN_AS_INSTALLED)?;
        let config = include_str!("apt.conf").replace("@STATE@", &state.to_string_lossy());
        fs::write(
            state.join("apt.conf"),
            config.replace("@ARCH@", architecture),
        )?;

        let apt = Self {
            cache: cache.clone(),
            state,
            name,
            _lock: lock,
        };
        let title = format!("Fetching Debian's package lists for {architecture}");
        let period = SystemTime::UNIX_EPOCH.elapsed()?.as_secs() / LISTS_KEEP_SECONDS;
        cache.once(&format!("{}/lists", apt.name), (sources, period), || {
            apt.command("apt-get")
                .args(["update", "--error-on=any"])
                .with_progress(&title, &cache.log(&apt.name)?)
        })?;
        Ok(apt)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env("LC_ALL", "C")
            .arg("-c")
            .arg(self.state.join("apt.conf"));
        command
    }

    /// Downloads packages with all that they depend on, and returns the files.
    pub fn download_closure(&self, what: &str, packages: &[&str]) -> Result<Vec<PathBuf>> {
        fs::create_dir_all(self.state.join("archives/partial"))?;
        // Asked with an empty archive, apt lists the files that are there already too.
        let nowhere = tempfile::tempdir()?;
        let listing = self
            .command("apt-get")
            .arg(format!(
                "-oDir::Cache::Archives={}",
                nowhere.path().display()
            ))
            .args(["install", "-qq", "--print-uris"])
            .args(packages)
            .text()?;
        self.command("apt-get")
            .args(["install", "--yes", "--download-only"])
            .args(packages)
            .with_progress(&format!("Downloading {what}"), &self.cache.log(&self.name)?)?;
        let files = listing.lines().filter_map(|line| line.split(' ').nth(1));
        Ok(files
            .map(|file| self.state.join("archives").join(file))
            .collect())
    }

    /// Downloads packages alone, and unpacks them into `root`, and returns the paths that they hold.
    pub fn unpack_only(&self, packages: &[String], root: &Path) -> Result<Vec<PathBuf>> {
        let downloads = tempfile::tempdir_in(&self.state)?;
        self.command("apt-get")
            .arg("download")
            .args(packages)
            .current_dir(&downloads)
            .with_progress(
                &format!("Downloading {}", packages.join(", ")),
                &self.cache.log(&self.name)?,
            )?;
        let mut files = Vec::new();
        for entry in fs::read_dir(&downloads)? {
            files.extend(unpack(&entry?.path(), root)?);
        }
        Ok(files)
    }

    /// Returns the packages whose names match a regular expression.
    pub fn packages_named(&self, pattern: &str) -> Result<Vec<String>> {
        let listing = self
            .command("apt-cache")
            .args(["search", "--names-only", pattern])
            .text()?;
        Ok(listing
            .lines()
            .filter_map(|line| line.split(' ').next())
            .map(str::to_owned)
            .collect())
    }

    /// Returns the oldest and the newest of Debian's `linux` source packages whose version begins
    /// with a series such as "6.18", or with a release.
    pub fn linux_versions(&self, series: &str) -> Result<(String, String)> {
        let listing = self
            .command("apt-cache")
            .args(["madison", "linux"])
            .text()?;
        let mut versions: Vec<String> = listing
            .lines()
            .filter_map(|line| Some(line.split('|').nth(1)?.trim().to_owned()))
            .filter(|version| {
                version
                    .strip_prefix(series)
                    .is_some_and(|rest| rest.starts_with(['.', '-']))
            })
            .collect();
        versions.sort_by_key(|version| numbers_in(version));
        let (oldest, newest) = (versions.first().cloned(), versions.pop());
        oldest.zip(newest).with_context(|| {
            format!("{BACKPORTS} has no Linux {series}; give KERNEL= a tree or a tarball")
        })
    }

    /// Downloads the newest source of a kernel series as `tarball`.
    pub fn download_linux(&self, series: &str, tarball: &Path) -> Result<()> {
        // Only the latest series have a binary package; the others are left as upstream tarballs.
        // `apt-cache madison` cannot tell which: it also lists the sources that once built one.
        let package = format!("linux-source-{series}");
        if !self.packages_named("^linux-source-")?.contains(&package) {
            return self.download_upstream_linux(&self.linux_versions(series)?.1, tarball);
        }
        let root = tempfile::tempdir_in(&self.state)?;
        self.unpack_only(std::slice::from_ref(&package), root.path())?;
        let packed = root.path().join(format!("usr/src/{package}.tar.xz"));
        Ok(fs::rename(packed, tarball)?)
    }

    /// Downloads the upstream source of one version of the `linux` package as `tarball`.
    pub fn download_upstream_linux(&self, version: &str, tarball: &Path) -> Result<()> {
        let directory = tempfile::tempdir_in(&self.state)?;
        self.command("apt-get")
            .args(["source", "--download-only", "--tar-only"])
            .arg(format!("linux={version}"))
            .current_dir(&directory)
            .with_progress(
                &format!("Downloading Linux {version}"),
                &self.cache.log(&self.name)?,
            )?;
        let name = format!("linux_{}.orig.tar.xz", upstream(version));
        Ok(fs::rename(directory.path().join(name), tarball)?)
    }
}

/// Returns what versions are ordered by.
pub fn numbers_in(version: &str) -> Vec<u32> {
    let parts = version.split(|c: char| !c.is_ascii_digit());
    parts.filter_map(|part| part.parse().ok()).collect()
}

/// Returns a package's version without Debian's part.
fn upstream(version: &str) -> &str {
    version.split('-').next().unwrap_or(version)
}

/// Unpacks a package without running its scripts, and returns the paths that it holds.
pub fn unpack(deb: &Path, root: &Path) -> Result<Vec<PathBuf>> {
    let listing = Command::new("dpkg-deb")
        .arg("--vextract")
        .arg(deb)
        .arg(root)
        .text()?;
    Ok(listing
        .lines()
        .map(|line| root.join(line.trim_start_matches("./")))
        .collect())
}
