//! The survival plot: how many files each tool has decided by a given time.

use crate::{Case, Tool};

const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const SHORTEST: f64 = 0.001;
const LEFT: f64 = 60.0;
const RIGHT: f64 = 560.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 320.0;

pub fn survival(tools: &[Tool], cases: &[Case], timeout: f64) -> String {
    let total = cases.iter().filter(|case| case.expected != "invalid").count().max(1);
    let x = |seconds: f64| {
        LEFT + (RIGHT - LEFT) * (seconds.max(SHORTEST) / SHORTEST).log(timeout / SHORTEST)
    };
    let y = |count: usize| BOTTOM - (BOTTOM - TOP) * count as f64 / total as f64;
    let mut parts = vec![
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="740" height="370" font-family="sans-serif" font-size="12">"##.to_owned(),
        r##"<rect width="100%" height="100%" fill="#fff"/>"##.to_owned(),
        text((LEFT + RIGHT) / 2.0, BOTTOM + 38.0, "middle", "files decided rightly, against seconds for a file"),
    ];
    for seconds in (-3..6).map(|power| 10f64.powi(power)).filter(|&seconds| seconds <= timeout) {
        parts.push(path(&format!("M{:.1} {TOP}V{BOTTOM}", x(seconds)), "#ddd", ""));
        parts.push(text(x(seconds), BOTTOM + 16.0, "middle", &seconds.to_string()));
    }
    for count in (0..=4).map(|quarter| total * quarter / 4) {
        parts.push(path(&format!("M{LEFT} {:.1}H{RIGHT}", y(count)), "#ddd", ""));
        parts.push(text(LEFT - 6.0, y(count) + 4.0, "end", &count.to_string()));
    }
    for (index, tool) in tools.iter().enumerate() {
        let runs = cases.iter().map(|case| (case, &case.runs[index]));
        let right = runs.filter(|(case, run)| run.is_decided() && !run.is_wrong(&case.expected));
        let mut times: Vec<_> = right.map(|(_, run)| run.seconds).collect();
        times.sort_by(f64::total_cmp);
        let steps: String = times
            .iter()
            .zip(1..)
            .map(|(&time, n)| format!("H{:.1}V{:.1}", x(time), y(n)))
            .collect();
        let (colour, dashes) =
            (COLOURS[index % COLOURS.len()], if index < COLOURS.len() { "" } else { "5 3" });
        let key = TOP + 18.0 * index as f64;
        parts.push(path(
            &format!("M{LEFT} {BOTTOM}{steps}H{RIGHT}M{} {key}h20", RIGHT + 12.0),
            colour,
            dashes,
        ));
        parts.push(text(RIGHT + 38.0, key + 4.0, "start", &tool.name));
    }
    parts.join("\n") + "\n</svg>\n"
}

fn path(shape: &str, colour: &str, dashes: &str) -> String {
    format!(
        r#"<path d="{shape}" fill="none" stroke="{colour}" stroke-width="1.5" stroke-dasharray="{dashes}"/>"#
    )
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}
