//! `stlr lsp`

use super::output::{Exit, Failure};

#[derive(clap::Args)]
pub struct Args {
    /// Use standard input and output, as it does anyway
    #[arg(long)]
    stdio: bool,
}

pub fn run(_: Args) -> Result<Exit, Failure> {
    let shut_down = crate::lsp::serve().map_err(Failure::bad_input)?;
    // The protocol asks for status 1 if the client did not request `shutdown`.
    Ok(if shut_down { Exit::Success } else { Exit::Fault })
}
