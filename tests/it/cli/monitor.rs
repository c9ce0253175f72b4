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
    monitor("", &bytes).exits(0).says("68").says("commas in numbers mark decimals");
    monitor("", "time;level;pump\n0;1,500;1").exits(2).says("<stdin>:2:").says("--decimal-comma");
    monitor("--decimal-comma", &bytes).exits(0).says("68");
}

fn monitor_with(spec: &str, flags: &str, trace: &str) -> crate::support::Run {
    Folder::with(&[("a.stlr", spec)]).pipe(&format!("monitor a.stlr - {flags}"), trace)
}

#[test]
fn an_endless_requirement_holds_so_far_and_is_decided_by_a_loop() {
    let spec = "requirement Answer { always (ask -> eventually[1, 3] reply) }";
    let trace = "time,ask,reply\n0,0,1\n1,0,0\n4,1,0\n5,0,0\n";
    monitor_with(spec, "", trace)
        .exits(0)
        .says("holds-so-far")
        .says("still due at the end, since step 4");
    let looped =
        |cycle: &str| monitor_with(spec, "--format json", &format!("{trace}# loop {cycle}\n"));
    assert_eq!(looped("start=0 period=7").exits(0).json()["verdict"], "satisfied");
    assert_eq!(looped("start=0 period=8").exits(1).json()["requirements"][0]["first_violation"], 4);
}

#[test]
fn a_guess_that_may_change_a_verdict_gets_a_warning() {
    let spec = "step 100ms horizon 1s requirement Low { always heat < 5 }";
    let warnings = |flags: &str, trace: &str| {
        let run = monitor_with(spec, &format!("--format json {flags}"), trace).exits(0);
        run.json()["warnings"].to_string()
    };
    assert_eq!(warnings("", "time (s),heat\n0,1\n2,2\n"), "[]");
    assert!(warnings("", "time (s),heat\n0,1\n2,7\n").contains("`Low` is violated at 2s"));
    assert!(warnings("", "time (s),heat\n0,1\n0.42,7\n0.47,1\n1,1\n").contains("between steps"));
    assert_eq!(warnings("", "time (s),heat\n0,1\n0.42,1\n1,1\n"), "[]");

    let spec = "step 100ms requirement Soon { eventually[0s, 1s] ready }";
    let trace = "time,ready\n0,0\n2,1\n";
    monitor_with(spec, "", trace)
        .exits(0)
        .says("warning: ")
        .says("violated at 1s if they are seconds");
    assert!(!monitor_with(spec, "--time-unit steps", trace).exits(0).stdout.contains("warning"));
}

#[test]
fn flags_give_parameters_and_the_names_of_columns() {
    let spec = "param top: real in [0, 9] signal x: real requirement Low { always[0, 1] x < top }";
    monitor_with(spec, "", "x\n1\n4\n").exits(2).says("--param top=VALUE");
    monitor_with(spec, "--param top=5", "x\n1\n4\n").exits(0);
    monitor_with(spec, "--param top=4", "x,top\n1,5\n4,5\n").exits(1);
    monitor_with(spec, "--param top=10", "x\n1\n4\n").exits(1).says("range of top");
    monitor_with(spec, "--param tip=5", "x\n1\n").exits(2).says("parameters: top");
    monitor_with(spec, "--param top=high", "x\n1\n").exits(2).says("write a number");
    monitor_with(spec, "--columns top,x", "5,1\n5,4\n").exits(0);
}

#[test]
fn a_parameter_that_is_tied_to_a_signal_needs_no_value() {
    let spec = "param first: real signal x: real assumption Start { first == next(x) }
        requirement Rises { eventually[0, 2] x > first + 1 }";
    monitor_with(spec, "", "x\n0\n3\n5\n").exits(0).says("`first` is taken from `x` at step 1");
    monitor_with(spec, "", "x\n0\n3\n4\n").exits(1);
    monitor_with(spec, "", "x\n0\n").exits(2).says("--param first=VALUE");
}
