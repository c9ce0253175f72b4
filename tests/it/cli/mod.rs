mod check;
mod constructs;
mod faults;
mod fmt;
mod import;
mod monitor;
mod process;
mod realize;
mod solve;
mod suites;

const CLASH: &str = "signal x: real
signal idle: bool
requirement High { always[0, 5] x > 3 }
requirement Quiet { idle }
/// It must dip.
requirement Dips { eventually[2, 4] x < 1 }
";

const RESPONSE: &str = "signal request, grant, spare: bool
requirement Answer { always[0, 100] (request -> eventually[2, 5] grant) }
";
