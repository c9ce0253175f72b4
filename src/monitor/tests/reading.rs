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
        "step,x,on,mode\n-,m,-,-\n0,1.5,0,idle\n3,-2,1,busy\n",
        "time (s);x;on;mode\n0;1,5;0;idle\n0,3;-2,000;1;busy\n",
        "time,x,on,mode\n0,\"1,5\",0,idle\n3,-2,1,busy\n",
        "time,x,on,mode\n0,1.5,,idle\n0,,0,\n1,,,\n2\n3,-2,1,busy\n",
        "# x,on,mode\n@2 1.5,0,idle\n@3 -2,1,busy\n",
        "x,on,mode\n1.5,0,idle\n1.5,0,idle\n1.5,0,idle\n-2,1,busy\n",
    ] {
        assert_eq!(changes(text), "1.5@0 -2@3 0@0 1@3 0@0 1@3 end 3", "{text}");
    }
}

#[test]
fn a_title_is_matched_as_an_import_names_it_and_serves_one_signal() {
    let value = |title: &str, names: &[&str]| {
        let vars = Vec::from_iter(names.iter().map(|name| Var::signal(name, Sort::Real)));
        let trace = read(&format!("other,{title},last\n1,2,3"), &vars);
        trace.map(|trace| trace.columns[&vars[0]].at(0).rounded()).ok()
    };
    for (title, name) in [
        ("arr1[0],arr1[1]", "arr1_0"),
        ("arr1[0] (m)", "arr1[0]"),
        ("/robot/speed", "robot_speed"),
        ("a.value", "a_value"),
        ("until", "until_"),
        ("gain [1]", "gain"),
    ] {
        assert_eq!(value(title, &[name]), Some(2.0), "{title}");
    }
    assert_eq!(value("arr[0]", &["arr"]), None);
    assert_eq!(value("-x", &["x"]), None);
    assert_eq!(value("state", &["STATE", "state"]), None);
    assert_eq!(value("State", &["STATE", "state"]), None);
}

#[test]
fn given_names_stand_for_a_header_or_replace_one() {
    let columns = ["time (s)", "", "x"].map(String::from).into();
    let dialect = Dialect { columns, ..Dialect::default() };
    for text in ["0,9,1.5\n0.3,9,2", "# run 7\n0;9;1,5\n0,3;9;2", "a\tb\tc\n0\t9\t1.5\n0.3\t9\t2"] {
        let trace =
            Trace::read(text, &vars()[..1], &Clock::new("1/10".parse().ok()), &dialect).unwrap();
        assert_eq!((trace.rows, trace.end, trace.columns[&vars()[0]].at(2).rounded()), (2, 3, 1.5));
    }
}

#[test]
fn thousands_are_read_where_they_can_be_nothing_else() {
    let x = &vars()[..1];
    let value =
        |cell: &str| Some(read(&format!("x;y\n{cell};0"), x).ok()?.columns[&x[0]].at(0).rounded());
    for cell in ["1,280.5", "1.280,5", "1 280,5", "1'280.5"] {
        assert_eq!(value(cell), Some(1280.5), "{cell}");
    }
    assert_eq!(value("-1,000,000"), Some(-1e6));
    assert_eq!(["1,280", "12,80.5", "1 28"].map(value), [None; 3]);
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
        (row("1,\"1,500\",0,idle"), 4, "--decimal-comma"),
        (row("1,1,5,0,idle"), 4, "decimal commas"),
        (row("1,\"1,5\",0,idle\n2,1.500,0,idle"), 5, "cannot hold a point"),
        ("time,x,on,mode\n0,,0,idle\n1,1,0,idle".into(), 2, "`x` has no value at the start"),
        (row(",1,0,idle"), 4, "no time"),
        ("0,1,0,idle\n".into(), 1, "--columns"),
        ("x,on,mode\n@3 1,0,idle\n@3 1,0,idle".into(), 3, "later than the row before"),
        (row("# loop start=0 period=0"), 4, "write a loop as"),
        (row("# loop start=0 period=1\n1,1,0,idle"), 5, "put that line last"),
        (row("2,5,0,idle\n# loop start=0 period=2"), 5, "do not repeat"),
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
