//! The results as tables.

use crate::process::Run;
use crate::{Case, Tool};

/// A suite this small is also shown file by file.
const FEW_FILES: usize = 30;

pub fn runs(tools: &[Tool], cases: &[Case]) -> String {
    let mut table =
        "file\ttool\texpected\tverdict\tseconds\tprocessor_seconds\tmegabytes\n".to_owned();
    for Case { file, expected, runs } in cases {
        for (Tool { name, .. }, Run { verdict, seconds, processor_seconds, megabytes }) in
            tools.iter().zip(runs)
        {
            table += &format!(
                "{file}\t{name}\t{expected}\t{verdict}\t{seconds:.4}\t{processor_seconds:.4}\t{megabytes:.0}\n"
            );
        }
    }
    table
}

pub fn summary(tools: &[Tool], cases: &[Case], timeout: f64) -> String {
    let mut suites: Vec<_> = cases.iter().map(suite).collect();
    suites.sort_unstable();
    suites.dedup();
    let in_time = format!("In {timeout} s");
    let columns = [
        "Suite",
        "Tool",
        "Files",
        "In 0.1 s",
        "In 1 s",
        &in_time,
        "Wrong",
        "Slowest, s",
        "Time ratio",
        "Peak MB",
    ];
    let (mut rows, mut details) = (Vec::new(), String::new());
    for name in suites {
        let members: Vec<_> = cases.iter().filter(|case| suite(case) == name).collect();
        for (index, tool) in tools.iter().enumerate() {
            rows.push(
                [vec![name.to_owned(), tool.name.clone()], figures(&members, index)].concat(),
            );
        }
        if members.len() <= FEW_FILES && tools.len() > 1 {
            details += &by_file(tools, &members);
        }
    }
    markdown(&columns, &rows)
        + "A time ratio is to the first tool: the geometric mean over files that both decide.\n\n"
        + &details
}

fn suite(case: &Case) -> &str {
    case.file.rsplit_once('/').map_or(".", |(folder, _)| folder)
}

fn figures(cases: &[&Case], tool: usize) -> Vec<String> {
    let is_right = |case: &Case, tool: usize| {
        case.runs[tool].is_decided() && !case.runs[tool].is_wrong(&case.expected)
    };
    let right: Vec<_> = cases.iter().filter(|case| is_right(case, tool)).collect();
    let times = || right.iter().map(|case| case.runs[tool].seconds);
    let within = |limit: f64| times().filter(|&seconds| seconds <= limit).count().to_string();
    let shared = right.iter().filter(|case| is_right(case, 0));
    let logarithms: Vec<_> =
        shared.map(|case| (case.runs[tool].seconds / case.runs[0].seconds).ln()).collect();
    let ratio = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
    vec![
        cases.iter().filter(|case| case.expected != "invalid").count().to_string(),
        within(0.1),
        within(1.0),
        within(f64::INFINITY),
        cases.iter().filter(|case| case.runs[tool].is_wrong(&case.expected)).count().to_string(),
        format!("{:.3}", times().fold(0.0, f64::max)),
        if logarithms.is_empty() { "-".to_owned() } else { format!("{ratio:.1}") },
        format!("{:.0}", cases.iter().map(|case| case.runs[tool].megabytes).fold(0.0, f64::max)),
    ]
}

fn by_file(tools: &[Tool], cases: &[&Case]) -> String {
    let columns: Vec<_> =
        ["File, ms"].into_iter().chain(tools.iter().map(|tool| tool.name.as_str())).collect();
    let row = |case: &&Case| {
        let cells = case.runs.iter().map(|run| match run.verdict {
            _ if run.is_wrong(&case.expected) => "wrong".to_owned(),
            "unknown" => "-".to_owned(),
            _ => format!("{:.1}", 1000.0 * run.seconds),
        });
        [case.file.clone()].into_iter().chain(cells).collect()
    };
    markdown(&columns, &cases.iter().map(row).collect::<Vec<_>>())
}

fn markdown(columns: &[&str], rows: &[Vec<String>]) -> String {
    let rows: String = rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {} |\n|{}\n{rows}\n", columns.join(" | "), "---|".repeat(columns.len()))
}
