use super::*;
use crate::logic::number;

fn vars() -> [Var; 3] {
    let modes = Sort::Enum(vec!["idle".into(), "busy".into()]);
    [("x", Sort::Real), ("on", Sort::Bool), ("mode", modes)]
        .map(|(name, sort)| Var::signal(name, sort))
}

/// The changes of each signal, and the last step.
fn changes(text: &str) -> String {
    let trace = read(text, &vars()).unwrap_or_else(|error| panic!("{error:?} in {text:?}"));
    let runs = vars().into_iter().flat_map(|var| trace.columns[&var].runs().to_vec());
    let runs = runs.map(|(step, cell)| format!("{}@{step} ", number::exact(&cell.exact())));
    format!("{}end {}", String::from_iter(runs), trace.end)
}

#[test]
fn every_way_of_saving_gives_the_same_trace() {
    for text in [
        "time,x,on,mode\n0,1.5,false,idle\n3,-2,true,busy\n",
        "step;x;on;mode\r0;3/2;0;idle\r\r;;;\r3;−2.0;1;busy",
        "Run 7, bench 2\r\n\r\nMode\tX (m)\tOn\tTime [s]\tnote\r\nIDLE\t15e-1\tNo\t0.0\ta,b\r\nbusy\t-2\tYES\t0.30000000000000004\t\r\n",
        "sep=;\n\"time_ms\"; \"x\"; \"on\"; \"mode\";\n1000; \"+1.50\"; off; idle;\n# paused\n1302; -2; on; busy;\n",
        "# t,x,on,mode\n0s,1.5,0.0,idle\n300 ms,-2,1.0,busy\n",
        "timestamp,x,on,mode\n2024-02-29T23:59:59.9Z,1.5,0,idle\n2024-03-01 00:00:00.2,-2,1,busy\n",
        "time,x,on,mode\n12:00:59.9,1.5,0,idle\n12:01:00.2,-2,1,busy\n",
        "time (ns),x,on,mode\n1700000000000000000,1.5,0,idle\n1700000000300000000,-2,1,busy\n",
        "time,x,on,mode\r\n[ms],m,-,-\r\n0,1.5,0,idle\r\n300,-2,1,busy\r\n",
        "x,on,mode\n1.5,0,idle\n1.5,0,idle\n1.5,0,idle\n-2,1,busy\n",
    ] {
        assert_eq!(changes(text), "1.5@0 -2@3 0@0 1@3 0@0 1@3 end 3", "{text}");
    }
}

#[test]
fn a_fast_log_is_sampled_at_the_steps_and_says_so() {
    let rows = String::from_iter((0..=20).map(|i| format!("{},{i},0,idle\n", 10 * i)));
    let text = format!("time (ms),x,on,mode\n{rows}");
    assert_eq!(changes(&text), "0@0 10@1 20@2 0@0 0@0 end 2");
    assert!(read(&text, &vars()).unwrap().notes.concat().contains("replaced: 18"));
}

#[test]
fn what_cannot_be_read_is_named_with_its_line() {
    let row = |row: &str| format!("time,x,on,mode\r\n0,1,0,idle\r\n\r\n{row}\r\n");
    for (text, line, words) in [
        (String::new(), 1, "empty"),
        ("time,x,on,mode\n".into(), 2, "no rows"),
        ("title\ntime,x,modes\n".into(), 2, "no column for `on`, `mode` (is it `modes`?)"),
        ("time,x,x,on,mode\n".into(), 1, "several columns"),
        ("time (days),x,on,mode\n".into(), 1, "--time-unit"),
        ("SimTime,x,on,mode\n".into(), 1, "if `SimTime` is the time"),
        (row("1,NaN,0,idle"), 4, "cannot read `NaN` as `x`"),
        (row("1,1e999999999,0,idle"), 4, "at most 1000 digits"),
        (row("1,1/0,0,idle"), 4, "cannot read `1/0`"),
        (row("1,\"1,5\",0,idle"), 4, "--decimal-comma"),
        (row("1,1,5,0,idle"), 4, "decimal commas"),
        (row("1,,0,idle"), 4, "`x` has no value"),
        (row("1,1,2,idle"), 4, "true or false"),
        (row("1,1,0,asleep"), 4, "one of idle, busy"),
        (row("#N/A,1,0,idle"), 4, "cannot read `#N/A`"),
        (row("-1,1,0,idle"), 4, "earlier than the row before"),
        (row("0.5,1,0,idle"), 4, "--time-unit"),
        (row("1e30,1,0,idle"), 4, "at most"),
    ] {
        let error = read(&text, &vars()).err().unwrap_or_else(|| panic!("{text:?} was read"));
        assert!(error.line == line && error.message.contains(words), "{error:?} for {text:?}");
    }
}
