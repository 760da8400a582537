// SPDX-License-Identifier: GPL-2.0

//! Running QEMU, and answering the guest.

use crate::provision::{arch::Arch, kernel::Kernel};
use anyhow::{bail, Context, Result};
use serde_json::{json, Value};
use std::{
    collections::HashSet,
    fs::{self, File},
    io::{BufRead, BufReader, Write},
    os::unix::net::UnixStream,
    path::Path,
    process::{Child, Command, Stdio},
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::{Duration, Instant},
};

/// The files of one boot, all in its working directory.
pub const DTB: &str = "board.dtb";
pub const INITRAMFS: &str = "initramfs.cpio";
pub const EEPROM: &str = "eeprom.bin";
pub const CARD: &str = "card.img";
pub const RECORDING: &str = "recording.txt";
const CODE_LOG: &str = "code.log";
pub const SCREEN: &str = "screen.png";

/// Spares a distribution's kernel the slowest steps of its boot, and keeps its console off the panel.
const SHORTCUTS: &str = "fbcon=map:9 cma=64M cryptomgr.notests audit=0 nokaslr \
    initcall_blacklist=load_system_certificate_list,jent_mod_init";
/// Leaves out the tracers and the clocks' debugfs files, which are a fifth of any kernel's boot.
const NO_INSPECTION: &str = "initcall_blacklist=trace_eval_init,tracer_init_tracefs,\
    ftrace_check_for_weak_functions,init_kprobes,clk_debug_init";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The scenario exited with this status.
    Finished(i32),
    /// The guest rebooted or powered off.
    ShutDown,
    Panicked,
    Hung,
}

pub struct Options<'a> {
    pub kernel_arguments: &'a str,
    /// Whether the guest's clock counts instructions. Without, its CPUs truly run in parallel.
    pub counted_clock: bool,
    pub traces_code: bool,
    /// Whether the guest may want the kernel's tracers, or its view of the clocks.
    pub may_inspect: bool,
    /// Whether the kernel and the guest are small enough for a quarter of the board's memory,
    /// which is that much quicker to set up.
    pub is_small: bool,
    /// Whether the system on the SD card is started, as opposed to one of our guests.
    pub boots_card: bool,
    pub timeout: Duration,
}

/// Stops QEMU however the run ends.
struct Emulator(Child);

impl Drop for Emulator {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Returns the guest's name for the port on which the host listens.
pub fn serial_port(arch: Arch) -> &'static str {
    match arch {
        Arch::Arm => "ttymxc0",
        Arch::Arm64 => "ttyAMA0",
    }
}

fn command(kernel: &Kernel, directory: &Path, options: &Options) -> Command {
    let console = serial_port(kernel.flavour.arch);
    let (program, machine) = match kernel.flavour.arch {
        Arch::Arm => ("qemu-system-arm", "-M mcimx6ul-evk -m 512"),
        Arch::Arm64 => (
            "qemu-system-aarch64",
            "-M virt,gic-version=2 -cpu cortex-a53 -smp 2 -m 1024",
        ),
    };
    let mut arguments = format!(
        "{machine} -display none -nic none -no-reboot -monitor none -dtb {DTB} -initrd {INITRAMFS} \
         -serial stdio -serial file:{RECORDING} -qmp unix:qmp,server=on,wait=off"
    );
    if options.is_small {
        arguments = arguments.replace("-m 512", "-m 128");
    }
    if kernel.flavour.fragments.contains(&"hardened") {
        // It enforces BTI and pointer authentication.
        arguments = arguments.replace("cortex-a53", "max,pauth-impdef=on");
    }
    if options.counted_clock {
        // 2 ns an instruction, about an i.MX6UL's pace. Idle time is skipped.
        arguments += " -icount shift=1,sleep=off";
    }
    if options.traces_code {
        // Each block is logged when it first runs. This is where arm64 puts modules without KASLR.
        arguments += &format!(" -d in_asm -dfilter 0xffff800000000000+0x80000000 -D {CODE_LOG}");
    }
    if directory.join(EEPROM).exists() {
        arguments += &format!(
            " -drive if=none,id=edid,file={EEPROM},format=raw \
             -device at24c-eeprom,bus=i2c-bus.0,address=0x50,drive=edid,rom-size=512,address-size=1"
        );
    }
    if directory.join(CARD).exists() {
        arguments += &format!(" -drive if=sd,file={CARD},format=raw,cache=unsafe");
        // With a counted clock, a read of the card can swallow the notice that a timer is due, and
        // QEMU then sleeps for good. Each try to reach this socket wakes it.
        arguments += " -chardev socket,id=waker,path=nowhere,reconnect-ms=20";
    }
    let mut qemu = kernel.tools.command(program);
    qemu.current_dir(directory)
        .args(arguments.split_whitespace())
        .arg("-kernel")
        .arg(&kernel.image)
        .arg("-append");
    // Lockdep checks each new chain of locks with interrupts off, which is no part of a board's timing.
    let lockdep = match options.counted_clock && kernel.has("PREEMPT_RT=y") {
        true => "lockdep.prove_locking=0",
        false => "",
    };
    let skipped = if options.may_inspect {
        ""
    } else {
        NO_INSPECTION
    };
    let ours = match (options.boots_card, &kernel.packages) {
        // What Debian's boot scripts pass.
        (true, _) => "root=/dev/mmcblk0 ro quiet".into(),
        (false, None) => {
            format!("oops=panic printk.time=1 cma=32M retain_initrd {lockdep} {skipped}")
        }
        (false, Some(_)) => format!("oops=panic {SHORTCUTS} {skipped}"),
    };
    let theirs = options.kernel_arguments;
    qemu.arg(format!("console={console} {ours} {theirs}"));
    qemu
}

/// Returns the addresses in modules that have run, if the boot in `directory` was traced.
pub fn code_run(directory: &Path) -> HashSet<u64> {
    let log = fs::read_to_string(directory.join(CODE_LOG)).unwrap_or_default();
    let address =
        |line: &str| u64::from_str_radix(line.strip_prefix("0x")?.split(':').next()?, 16).ok();
    log.lines().filter_map(address).collect()
}

fn screenshot(kernel: &Kernel, directory: &Path) -> Result<()> {
    if kernel.flavour.arch != Arch::Arm {
        return Ok(());
    }
    let mut socket = UnixStream::connect(directory.join("qmp"))?;
    socket.set_read_timeout(Some(Duration::from_secs(120)))?;
    let mut replies = BufReader::new(socket.try_clone()?).lines();
    for request in [
        json!({"execute": "qmp_capabilities"}),
        json!({"execute": "screendump", "arguments": {"filename": SCREEN, "format": "png"}}),
    ] {
        writeln!(socket, "{request}")?;
        loop {
            let reply: Value = serde_json::from_str(&replies.next().context("QEMU has gone")??)?;
            if let Some(error) = reply.get("error") {
                bail!("QEMU cannot take a screenshot: {error}");
            } else if reply.get("return").is_some() {
                break;
            }
        }
    }
    Ok(())
}

/// Returns what follows the time stamp, if the kernel printed this line.
pub fn kernel_message(line: &str) -> Option<&str> {
    // Unfinished output of a program can come before it.
    line.match_indices('[').find_map(|(start, _)| {
        let (stamp, message) = line[start + 1..].split_once("] ")?;
        (stamp.contains('.') && stamp.trim().parse::<f64>().is_ok()).then_some(message)
    })
}

fn ending_in(line: &str) -> Option<Ending> {
    match kernel_message(line) {
        Some(message) if message.starts_with("---[ end Kernel panic") => Some(Ending::Panicked),
        Some(message) if message.starts_with("reboot: ") => Some(Ending::ShutDown),
        _ => line
            .split_once("guest: finished with status ")?
            .1
            .trim()
            .parse()
            .ok()
            .map(Ending::Finished),
    }
}

/// Boots the files in `directory`, and returns how it ended and the console.
pub fn run(kernel: &Kernel, directory: &Path, options: &Options) -> Result<(Ending, String)> {
    let errors = directory.join("qemu.log");
    let mut qemu = command(kernel, directory, options);
    let mut qemu = Emulator(
        qemu.stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(&errors)?)
            .spawn()
            .context("cannot start QEMU")?,
    );
    let (mut keyboard, output) = qemu
        .0
        .stdin
        .take()
        .zip(qemu.0.stdout.take())
        .context("QEMU has no console")?;

    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        let lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
        lines
            .map(|line| String::from_utf8_lossy(&line).trim_end().to_owned())
            .try_for_each(|line| sender.send(line))
    });

    let (mut console, deadline) = (String::new(), Instant::now() + options.timeout);
    // For whoever wonders what a long boot is doing.
    let mut so_far = File::create(directory.join("console.log"))?;
    let ending = loop {
        let Some(left) = deadline.checked_duration_since(Instant::now()) else {
            break Ending::Hung;
        };
        let line = match lines.recv_timeout(left) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => break Ending::Hung,
            Err(RecvTimeoutError::Disconnected)
                if !console.is_empty() && qemu.0.wait()?.success() =>
            {
                break Ending::ShutDown
            }
            Err(RecvTimeoutError::Disconnected) => {
                bail!("QEMU stopped: {}", fs::read_to_string(errors)?)
            }
        };
        writeln!(so_far, "{line}")?;
        console += &line;
        console.push('\n');
        if line.contains("guest: screenshot") {
            screenshot(kernel, directory)?;
            writeln!(keyboard)?;
        } else if let Some(ending) = ending_in(&line) {
            break ending;
        }
    };
    if !directory.join(SCREEN).exists() {
        // QEMU has exited if the guest powered off.
        let _ = screenshot(kernel, directory);
    }
    Ok((ending, console))
}
