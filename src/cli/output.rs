//! Everything that leaves the process: its two streams, a progress bar, and its exit status.

use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};

/// The status that a shell gives a process whose pipe was closed.
const CLOSED_PIPE: i32 = 141;

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Of several, the greatest stands for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success,
    Undecided,
    /// A conflict, a failed property, an impossible scenario or a violated trace.
    Fault,
    BadInput,
}

/// Why a command has no result.
pub struct Failure {
    pub exit: Exit,
    /// Complete lines for standard error.
    pub text: String,
}

impl Failure {
    pub fn new(exit: Exit, message: impl std::fmt::Display) -> Self {
        Self { exit, text: format!("error: {}\n", printable(&message.to_string())) }
    }

    pub fn bad_input(message: impl std::fmt::Display) -> Self {
        Self::new(Exit::BadInput, message)
    }
}

/// Writes to standard output, and ends the process if nobody reads it any more.
pub fn print(text: impl AsRef<[u8]>) {
    let write = || {
        let mut stdout = std::io::stdout().lock();
        stdout.write_all(text.as_ref()).and_then(|()| stdout.flush())
    };
    match BAR.get().map_or_else(write, |bar| bar.suspend(write)) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => end(CLOSED_PIPE),
        Err(error) => finish(Err(Failure::bad_input(format!("cannot write the output: {error}")))),
    }
}

/// Writes to standard error. There is nowhere to report that this failed.
pub fn remark(text: &str) {
    let write = || drop(std::io::stderr().write_all(text.as_bytes()));
    BAR.get().map_or_else(write, |bar| bar.suspend(write));
}

/// Whether text for this stream may have colours.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    // A Windows console shows colours only once it is told to.
    let is_enabled = || anstyle_query::windows::enable_ansi_colors().unwrap_or(true);
    stream.is_terminal() && !anstyle_query::no_color() && is_enabled()
}

/// Keeps a file's text from steering the terminal. Byte offsets stay as they were.
pub fn printable(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' => clean.push(c),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') => {
                clean.extend(std::iter::repeat_n(' ', c.len_utf8()));
            }
            _ => clean.push(c),
        }
    }
    clean
}

/// Draws or moves the progress bar, if standard error is a terminal.
pub fn show_progress(done: usize, total: usize) {
    if std::io::stderr().is_terminal() {
        let bar = BAR.get_or_init(ProgressBar::new_spinner);
        let template = if total > 1 {
            "{spinner} {bar:30} {pos}/{len} {elapsed}"
        } else {
            "{spinner} solving {elapsed}"
        };
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.tick();
    }
}

pub fn finish(outcome: Result<Exit, Failure>) -> ! {
    let exit = outcome.unwrap_or_else(|failure| {
        remark(&failure.text);
        failure.exit
    });
    end(match exit {
        Exit::Success => 0,
        Exit::Fault => 1,
        Exit::BadInput => 2,
        Exit::Undecided => 3,
    })
}

/// Skips the C++ solvers' teardown, which takes time and can crash under a search still running.
fn end(status: i32) -> ! {
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
    // SAFETY: `_exit` has no preconditions, and all output has been flushed.
    unsafe { libc::_exit(status) }
}
