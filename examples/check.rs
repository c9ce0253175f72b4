//! Checks a file through the library: `cargo run --example check examples/battery.stlr`.

use std::time::Duration;

use stlr::Requirements;

fn main() -> std::io::Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "examples/battery.stlr".to_owned());
    let requirements = Requirements::open(&path)?;
    let timeout = Duration::from_secs(10);

    let outcome = requirements.check(timeout);
    println!("{path} is {}", outcome.verdict);
    for finding in &outcome.findings {
        println!("line {}: {}", finding.location.line, finding.message);
    }
    if let Some(witness) = requirements.witness_csv(timeout) {
        print!("Every requirement holds on:\n{witness}");
    }
    Ok(())
}
