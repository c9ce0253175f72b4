//! Typing latency and memory of the real server, driven over stdio.

#[path = "../../tests/it/lsp/client.rs"]
mod client;
mod controllers;
mod plant;
#[path = "../../tests/it/lsp/soak.rs"]
mod soak;

use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use clap::Parser;
use serde_json::{Value, json};

use client::{Buffer, Client, PUBLISH, hard_requirement};
use plant::{LIMIT, Plant, WORKING_PRESSURE, limit};

const PLANTS: [Plant; 4] = [
    Plant { requirements: 100, horizon: 1_000 },
    Plant { requirements: 1_000, horizon: 1_000 },
    Plant { requirements: 10_000, horizon: 1_000 },
    Plant { requirements: 1_000, horizon: 10_000 },
];

/// Between keystrokes the analyses that follow the verdict start, and the next edit must stop them.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Parser)]
struct Arguments {
    /// Write the generated files to this folder, and measure nothing
    #[arg(long, value_name = "FOLDER")]
    write: Option<PathBuf>,
    /// Measure only files with this many requirements
    #[arg(long)]
    requirements: Option<usize>,
    /// Edits of each kind in each file
    #[arg(long, default_value_t = 40)]
    rounds: usize,
    /// Make this many random edits over ten documents instead, and report the memory
    #[arg(long, value_name = "EDITS")]
    soak: Option<usize>,
    /// Type the faults of each controller in this folder instead, and hover on its requirements
    #[arg(long, value_name = "FOLDER")]
    controllers: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    let wanted = |plant: &Plant| arguments.requirements.is_none_or(|n| n == plant.requirements);
    let plants = PLANTS.into_iter().filter(wanted);
    if let Some(folder) = &arguments.write {
        plants.for_each(|plant| write(plant, folder));
    } else if let Some(folder) = &arguments.controllers {
        controllers::measure(folder);
    } else if let Some(edits) = arguments.soak {
        let memory = soak::soak(edits, 1);
        println!(
            "{edits} edits, nothing stale, equal to a fresh check. MB by tenths: {memory:.0?}"
        );
    } else {
        println!("Milliseconds, as median / 95th percentile of {} rounds.\n", arguments.rounds);
        println!(
            "| Requirements | Horizon | Open to verdict | Edit to syntax error | Edit to conflict \
             | Edit to consistent | Hover with example | Hover in a long solve | Peak MB |"
        );
        println!("{}|", "|---".repeat(9));
        plants.for_each(|plant| measure(plant, arguments.rounds));
    }
}

fn write(plant: Plant, folder: &Path) {
    let (text, pump) = (plant.text(), plant.pumps() / 2);
    let conflicting = text.replace(&limit(pump, &LIMIT.to_string()), &limit(pump, "35"));
    std::fs::create_dir_all(folder).unwrap();
    for (kind, text) in [("consistent", text), ("conflict", conflicting)] {
        let name = format!("plant-{}-{}-{kind}.stlr", plant.requirements, plant.horizon);
        std::fs::write(folder.join(name), text).unwrap();
    }
}

fn measure(plant: Plant, rounds: usize) {
    let mut client = Client::start(json!({}), json!({}));
    let started = Instant::now();
    let mut buffer = client.open("file:///plant.stlr", &plant.text());
    await_verdict(&mut client, &buffer, "consistent");
    let opening = started.elapsed().as_millis();

    let [mut syntax, mut conflict, mut consistent, mut example] = [const { Vec::new() }; 4];
    let mut limits = vec![LIMIT.to_string(); plant.pumps()];
    let mut rng = fastrand::Rng::with_seed(1);
    for round in 0..rounds {
        // Each value is new, so no edit can be answered from an earlier one's result.
        let pump = rng.usize(..plant.pumps());
        let low = format!("{}.{round}1", WORKING_PRESSURE - 5);
        let high = format!("{LIMIT}.{round}1");
        let mut retype = |client: &mut Client, buffer: &mut Buffer, value: &str| {
            sleep(PAUSE);
            client.replace(buffer, &limit(pump, &limits[pump]), &limit(pump, value));
            value.clone_into(&mut limits[pump]);
            Instant::now()
        };

        let typed = retype(&mut client, &mut buffer, "");
        client.wait(PUBLISH, |params| buffer.is_subject_of(params) && errors(params).count() > 0);
        syntax.push(typed.elapsed());

        let typed = retype(&mut client, &mut buffer, &low);
        let in_conflict = |params: &Value| errors(params).any(|error| error["code"] == "conflict");
        client.wait(PUBLISH, |params| buffer.is_subject_of(params) && in_conflict(params));
        await_verdict(&mut client, &buffer, "inconsistent");
        conflict.push(typed.elapsed());

        let typed = retype(&mut client, &mut buffer, &high);
        await_verdict(&mut client, &buffer, "consistent");
        consistent.push(typed.elapsed());

        let (place, asked) = (buffer.at(&format!("Acknowledges{pump} ")), Instant::now());
        client.hover(place);
        example.push(asked.elapsed());
    }
    let peak = client.megabytes("VmHWM").map_or("?".to_owned(), |peak| format!("{peak:.0}"));
    drop(client);

    let figures = [syntax, conflict, consistent, example, hovers_in_a_long_solve(plant, rounds)];
    let figures = figures.map(percentiles).join(" | ");
    println!("| {} | {} | {opening} | {figures} | {peak} |", plant.requirements, plant.horizon);
}

fn hovers_in_a_long_solve(plant: Plant, rounds: usize) -> Vec<Duration> {
    let mut client = Client::start(json!({}), json!({ "timeout": 600 }));
    let buffer = client.open("file:///hard.stlr", &(plant.text() + &hard_requirement()));
    client.wait(PUBLISH, |_| true);
    sleep(5 * PAUSE);
    let hover = |round: usize| {
        sleep(PAUSE / 4);
        let (place, asked) =
            (buffer.at(&format!("Runs{} ", round % plant.pumps())), Instant::now());
        assert!(!client.request("textDocument/hover", place).is_null());
        asked.elapsed()
    };
    let times = Vec::from_iter((0..rounds).map(hover));
    let decided = |message: &Value| {
        message["params"]["verdict"].as_str().is_some_and(|verdict| verdict != "checking")
    };
    assert!(!client.unread.iter().any(decided), "the solve ended before the hovers did");
    times
}

fn await_verdict(client: &mut Client, buffer: &Buffer, expected: &str) {
    let decided = |status: &Value| buffer.is_subject_of(status) && status["verdict"] != "checking";
    assert_eq!(client.wait("stlr/status", decided)["verdict"], expected);
}

fn errors(published: &Value) -> impl Iterator<Item = &Value> {
    let diagnostics = published["diagnostics"].as_array().into_iter().flatten();
    diagnostics.filter(|diagnostic| diagnostic["severity"] == 1)
}

fn percentiles(mut times: Vec<Duration>) -> String {
    times.sort();
    let at = |percent: usize| times[(times.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3;
    format!("{:.1} / {:.1}", at(50), at(95))
}
