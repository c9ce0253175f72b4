//! The command line: one subcommand a file.

mod check;
mod compare;
mod draw;
mod export;
mod files;
mod fmt;
mod import;
mod input;
mod isolate;
mod lsp;
mod monitor;
mod output;
mod parallel;
mod path;
mod range;
mod realize;
mod recording;
mod sat;
mod simulate;
mod solving;
mod witness;

use clap::{CommandFactory, Parser, Subcommand};

use output::{Exit, Failure};

const EXIT_STATUS: &str = "\
Exit status:
  0  all is well
  1  a conflict, an unrealizable set, a failed property, an impossible scenario or a violated trace
  2  bad input or usage
  3  undecided within the limits";

/// Checks requirements written in Signal Temporal Logic
#[derive(Parser)]
#[command(name = "stlr", version, after_help = EXIT_STATUS)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report errors, conflicts and hidden faults
    Check(check::Args),
    /// Print only sat, unsat or unknown
    Sat(sat::Args),
    /// Print only realizable, unrealizable or unknown
    Realize(realize::Args),
    /// Run the requirements as a controller on recorded inputs
    Simulate(simulate::Args),
    /// Show a signal on which the requirements hold
    Witness(witness::Args),
    /// Print a self-contained file that holds one minimal conflict or unrealizable set
    Isolate(isolate::Args),
    /// Say whether one file is equivalent to another, stronger, weaker or incomparable
    Compare(compare::Args),
    /// Print the values of a parameter for which the requirements can be met
    Range(range::Args),
    /// Check a recorded trace against each requirement
    Monitor(monitor::Args),
    /// Print the question of consistency for another solver
    Export(export::Args),
    /// Print a Breach, RTAMT or C2PO file as a .stlr file
    Import(import::Args),
    /// Format files in place
    Fmt(fmt::Args),
    /// Run the language server, for an editor
    Lsp(lsp::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was started with, and ends the process.
pub fn main() -> ! {
    start_logging();
    let outcome = match Cli::parse().command {
        Command::Check(args) => check::run(&args),
        Command::Sat(args) => sat::run(args),
        Command::Realize(args) => realize::run(args),
        Command::Simulate(args) => simulate::run(args),
        Command::Witness(args) => witness::run(args),
        Command::Isolate(args) => isolate::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Range(args) => range::run(args),
        Command::Monitor(args) => monitor::run(args),
        Command::Export(args) => export::run(args),
        Command::Import(args) => import::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Lsp(args) => lsp::run(args),
        Command::Completions { shell } => completions(shell),
    };
    output::finish(outcome)
}

/// `STLR_LOG` names the level, such as `debug`.
fn start_logging() {
    let level = std::env::var("STLR_LOG").ok().and_then(|level| level.parse().ok());
    let logs = tracing_subscriber::fmt().with_max_level(level.unwrap_or(tracing::Level::WARN));
    logs.with_writer(std::io::stderr).log_internal_errors(false).init();
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "stlr", &mut script);
    output::print(script);
    Ok(Exit::Success)
}
