//! Runs a whole process, and measures it.

use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

pub struct Measured {
    pub printed: String,
    /// None if it was killed.
    pub status: Option<i32>,
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: f64,
}

pub fn measure(words: &[String], limit: Duration) -> io::Result<Measured> {
    let mut output = tempfile::tempfile()?;
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .stdin(Stdio::null())
        .stdout(output.try_clone()?)
        .stderr(Stdio::null());
    let started = Instant::now();
    let child = command.process_group(0).spawn()?.id() as libc::pid_t;
    let (ended, watch) = channel::<()>();
    let watcher = std::thread::spawn(move || {
        if watch.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
            // SAFETY: the group is that of our own child.
            unsafe { libc::kill(-child, libc::SIGKILL) };
        }
    });
    let mut status = 0;
    // SAFETY: zeroes are a valid `rusage`, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child, &mut status, 0, &mut usage);
        usage
    };
    let seconds = started.elapsed().as_secs_f64();
    drop(ended);
    watcher.join().map_err(|_| io::Error::other("the watcher failed"))?;
    let mut printed = Vec::new();
    output.rewind()?;
    output.read_to_end(&mut printed)?;
    let time = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    Ok(Measured {
        printed: String::from_utf8_lossy(&printed).into_owned(),
        status: libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)),
        seconds,
        processor_seconds: time(usage.ru_utime) + time(usage.ru_stime),
        megabytes: usage.ru_maxrss as f64 / 1024.0,
    })
}
