use serde_json::json;

use crate::support::Folder;

const SPEC: &str = "step 500ms
signal level: real in [0, 100]
signal pump: bool
requirement Low { always[0s, 5s] level < 80 }
requirement Starts { eventually[0s, 2s] pump }
";

fn monitor(flags: &str, trace: impl AsRef<[u8]>) -> crate::support::Run {
    Folder::with(&[("a.stlr", SPEC)]).pipe(&format!("monitor a.stlr - {flags}"), trace)
}

#[test]
fn a_violation_has_its_margin_and_its_time() {
    let trace = "time (s),level,pump\n0,10,0\n1.5,80.1,1\n3,85.25,1\n5,20,0\n";
    monitor("", trace).exits(1).says("-5.25   1.5s");
    let expected = json!([
        {"name": "Low", "verdict": "violated", "robustness": -5.25, "first_violation": 3},
        {"name": "Starts", "verdict": "satisfied", "robustness": null, "first_violation": null},
    ]);
    assert_eq!(monitor("--format json", trace).exits(1).json()["requirements"], expected);
}

#[test]
fn a_short_trace_is_inconclusive_unless_held_or_already_violated() {
    let trace = "time,level,pump\n0,10,0\n2,79.9,1\n";
    monitor("", trace).exits(3).says("at most 0.1").says("--hold");
    monitor("--hold", trace).exits(0);
    monitor("", trace.replace("79.9", "80")).exits(1);
}

#[test]
fn a_value_outside_its_declared_range_is_a_violation() {
    monitor("--hold", "time,level,pump\n0,10,1\n4,-2,1\n").exits(1).says("range of level");
}

#[test]
fn a_spreadsheet_export_in_utf16_is_read() {
    let text = "\u{feff}Time [ms];Level (%);Pump\r\n0;10,5;TRUE\r\n5000;12;FALSE\r\n";
    let bytes = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    monitor("", &bytes).exits(2).says("<stdin>:2:").says("--decimal-comma");
    monitor("--decimal-comma", &bytes).exits(0).says("68");
}
