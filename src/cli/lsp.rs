//! `stlr lsp`

use super::output::{Exit, Failure};

#[derive(clap::Args)]
pub struct Args {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: Args) -> Result<Exit, Failure> {
    return_freed_memory();
    let shut_down = crate::lsp::serve().map_err(Failure::bad_input)?;
    // The protocol asks for status 1 if the client did not request `shutdown`.
    Ok(if shut_down { Exit::Success } else { Exit::Fault })
}

/// Once glibc has seen a large block freed, it keeps later ones in each thread's arena for good.
/// Fixed thresholds stop that.
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set numbers, under the allocator's own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 20);
    }
}
