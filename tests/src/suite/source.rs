// SPDX-License-Identifier: GPL-2.0

//! `make fetch-source`, against a server of the test's own, and what it is for.

use crate::{
    runner::{Context, Test},
    support::{
        clone::Clone,
        expect::{same, says},
    },
};
use anyhow::{ensure, Result};
use emulator::{
    process::Run,
    project::DRIVER_DIR,
    provision::{
        arch::Arch,
        releases::DEBIAN_13,
        source::portable_crate,
        tools::{Tools, DOWNLOADING},
    },
};
use std::{
    fs,
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    path::PathBuf,
    process::Command,
    thread,
};

/// Answers one request with `status` and `body`, of which it announces `length` bytes.
fn serve(status: &'static str, body: Vec<u8>, length: usize) -> Result<String> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let url = format!("SOURCE_URL=http://{}/linux.tar", listener.local_addr()?);
    thread::spawn(move || -> Result<()> {
        let (mut stream, _) = listener.accept()?;
        let request = BufReader::new(&stream).lines().map_while(Result::ok);
        request.take_while(|line| !line.is_empty()).count();
        write!(
            stream,
            "HTTP/1.0 {status}\r\nContent-Length: {length}\r\n\r\n"
        )?;
        Ok(stream.write_all(&body)?)
    });
    Ok(url)
}

fn serve_whole(body: Vec<u8>) -> Result<String> {
    let length = body.len();
    serve("200 OK", body, length)
}

fn fetch(tools: &Tools, clone: &Clone, url: &str) -> Result<Command> {
    tools.add(&DOWNLOADING)?;
    let mut make = tools.command("make");
    make.current_dir(&clone.path).args(["fetch-source", url]);
    Ok(make)
}

fn fetched(clone: &Clone) -> PathBuf {
    let runtime = clone.path.join(DRIVER_DIR).join("abstractions/runtime");
    runtime.join("linux-rust.tar.gz")
}

/// Returns the release's files as a tarball, after `change` has run among them.
fn release(tools: &Tools, clone: &Clone, change: &str) -> Result<Vec<u8>> {
    let work = tempfile::tempdir_in(clone.scratch("releases")?)?;
    let script = format!("tar -xf $0 && (cd linux && {change}) && tar -czf new linux");
    let mut shell = Command::new("sh");
    shell.current_dir(&work).args(["-c", &script]);
    shell.arg(portable_crate(&tools.cache)?).text()?;
    Ok(fs::read(work.path().join("new"))?)
}

fn downloads(context: &Context) -> Result<()> {
    let (tools, clone) = (&context.machine()?.kernel.tools, Clone::new()?);
    let sound = release(
        tools,
        &clone,
        "touch -d 2099-01-01 Makefile rust/kernel/unused.rs README",
    )?;
    let changed = release(tools, &clone, "echo >>rust/kernel/lib.rs")?;
    let incomplete = release(tools, &clone, "rm rust/kernel/of.rs")?;
    let half = sound[..sound.len() / 2].to_vec();
    for (url, wanted) in [
        (serve_whole(changed)?, "their digest is"),
        (serve_whole(incomplete)?, "lacks some of the Rust files"),
        (
            serve("200 OK", half.clone(), sound.len())?,
            "the download of",
        ),
        (serve_whole(half)?, "did not give a whole tarball"),
        (
            serve_whole(b"<html>".into())?,
            "did not give a whole tarball",
        ),
        (serve("404 Not Found", Vec::new(), 0)?, "the download of"),
    ] {
        says(&fetch(tools, &clone, &url)?.refusal()?, wanted)?;
        same(fetched(&clone).exists(), false, "whether a file was kept")?;
    }

    // tar's messages are then German, where it has those.
    let mut in_german = fetch(tools, &clone, &serve_whole(sound)?)?;
    in_german
        .env_remove("LC_ALL")
        .env("LANG", "C.UTF-8")
        .env("LANGUAGE", "de")
        .text()?;
    let mut tar = Command::new("tar");
    let kept = tar.arg("-tf").arg(fetched(&clone)).text()?;
    ensure!(
        kept.contains("kernel/of.rs") && !kept.contains("unused") && !kept.contains("README"),
        "it kept\n{kept}"
    );
    let mut git = Command::new("git");
    git.current_dir(&clone.path).args(["status", "--porcelain"]);
    same(git.text()?.as_str(), "", "what git sees")
}

/// A plain `make` downloads nothing, and says what does. The guide's test carries on from there.
fn is_asked_for(context: &Context) -> Result<()> {
    let (tools, clone) = (&context.machine()?.kernel.tools, Clone::new()?);
    let kernel = DEBIAN_13.kernel(tools, Arch::Arm)?;
    // The server answers once, so the fetch would fail if the plain `make` had asked it.
    let url = serve_whole(fs::read(portable_crate(&tools.cache)?)?)?;
    let mut make = clone.make(&kernel, &kernel.build);
    let has_source = fs::read_dir("/usr/src").into_iter().flatten().flatten();
    if !has_source
        .into_iter()
        .any(|entry| entry.file_name().to_string_lossy().contains("6.18"))
    {
        says(&make.arg(&url).refusal()?, "run 'make fetch-source'")?;
    }
    fetch(tools, &clone, &url)?.text().map(drop)
}

pub fn tests() -> Vec<Test> {
    vec![
        Test::new("source/downloads", downloads),
        Test::new("source/is-asked-for", is_asked_for),
    ]
}
