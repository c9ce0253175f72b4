//! Products, long windows and parameters in bounds, through the commands.

use crate::support::{Folder, pipe};

const RELAY: &str = "step 10ms
param rest: duration in [10ms, 1min]
input cold, hot: bool
output heat: bool
requirement Heats { always (cold -> eventually[0s, 3s] heat) }
requirement Rests { always (hot -> always[0s, rest] not heat) }
assumption Apart { always (hot -> not once[0s, 3s] cold and not once[1, 2min] hot) }";

#[test]
fn a_range_has_only_the_values_that_a_controller_can_meet() {
    assert_eq!(pipe("range - rest", RELAY).exits(0).stdout, "rest in [10ms, 3s]\n");
    let plain = RELAY.replace("input", "signal");
    assert_eq!(pipe("range - rest", plain).exits(0).stdout, "rest in [10ms, 1min]\n");
    pipe("realize -", RELAY).exits(0);
    pipe("realize -", RELAY.replace("param", "input param")).exits(1);

    let limit = "param top: real in [0, 10] input x: real in [0, 2.5] output y: real
        requirement A { always (x <= y and y < top) }";
    assert_eq!(pipe("range - top", limit).exits(0).stdout, "2.5 < top <= 10\n");
}

#[test]
fn a_simulation_works_out_products_and_counts_and_picks_its_parameters() {
    let spec = "param wait: duration in [1, 50]
        input volts, amps: real input trips: bool output watts: real output alarm, lamp: bool
        requirement Power { always watts == volts * amps }
        requirement Alarm { always (alarm <-> count[0, 99](trips) >= 2) }
        requirement Lamp { always (lamp <-> once[0, wait] trips); wait == 20 }";
    let folder = Folder::with(&[("a.stlr", spec)]);
    let inputs = "step,volts,amps,trips\n0,2,1.5,1\n1,3,3,0\n60,3,3,1\n61,3,3,0\n150,3,3,0\n";
    let table = folder.pipe("simulate a.stlr -", inputs).exits(0).stdout;
    assert!(table.contains("\n60,") && table.contains("\n100,"), "{table}");
    folder.pipe("monitor a.stlr -", table).exits(0);
}

#[test]
fn rational_values_are_looked_for_where_the_first_are_irrational() {
    pipe("sat -", "x * x + y * y == 2 && x > 0").exits(0);
    pipe("sat -", "x * x + y * y == 1 && x > 0.5 && y > 0.5").exits(0);
    pipe("sat -", "x * x == 2").exits(3).says("irrational");
}

#[test]
fn an_hour_of_steps_is_counted_to_the_last_one() {
    let dose = "always count[0, 3599](dose) <= 30; always eventually[0, #] dose";
    let duty = "always sum[0, 3599](flow) <= #; always eventually[0, 1190] rise(dose);
        always (rise(dose) -> always[0, 9] flow == 1)";
    let both = "always not (dose and ask);
        eventually (count[0, 3599](dose) >= 100 and count[0, 3599](ask) >= #)";
    let rests =
        "always (flow > 1 -> eventually[0, 9] flow == 0); eventually sum[0, 3599](flow) >= #";
    for (formulas, [possible, impossible]) in
        [(dose, [119, 118]), (duty, [40, 29]), (both, [3500, 3501]), (rests, [3600, 6900])]
    {
        for (number, status) in [(possible, 0), (impossible, 1)] {
            let formulas = formulas.replace('#', &number.to_string());
            let head = "signal dose, ask: bool signal flow: real in [0, 2]";
            pipe("sat -", format!("{head} requirement A {{ {formulas} }}")).exits(status);
        }
    }
}
