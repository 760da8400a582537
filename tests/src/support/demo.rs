// SPDX-License-Identifier: GPL-2.0

//! Running `make demo`'s program as a user does.

use crate::runner::Context;
use anyhow::Result;
use std::{env, process::Command};

/// Starts the program that `make demo` runs, with its results in the test's directory.
pub fn demo(context: &Context, variables: &[(&str, &str)]) -> Result<Command> {
    let setup = context.setup();
    let mut demo = Command::new(env::current_exe()?.with_file_name("emulator"));
    demo.env_clear()
        .env("PATH", env::var_os("PATH").unwrap_or_default())
        .env("CACHE", &setup.cache)
        .env("KERNEL", &setup.kernel)
        .env("RUST", if setup.rust { "y" } else { "n" })
        .env("OUT", &context.out)
        .env("TIMEOUT", "3600")
        .envs(variables.iter().copied())
        .arg("demo");
    Ok(demo)
}
