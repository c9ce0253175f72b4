//! Any bytes are either refused as a trace or can be monitored.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stlr_fuzz::monitor::{self, Trace, monitor, monitor_range};
use stlr_fuzz::spec::{Disk, Spec};
use stlr_fuzz::syntax::{Dialect, Document, decode};

const REQUIREMENTS: &str = "step 100ms
    signal x: real in [0, 9] signal n: int signal p: bool signal m: {on, idle} param k: real
    requirement A { G[0, 9] (p -> F[1, 3] |next(x) - n| > k) }
    requirement B { G[0, 1e12] (m == on since[0, 5] prev(x) < 1/3) or p U[2, 50] n == 2 }
    requirement C { G (p -> F[2, inf] historically[0, 9] x > 1 weak_until once n > 0); F G[9e14, inf] p }
    requirement D { G (count[0, 99](p) <= 30 and sum[2, 40](x * n) / k < 1); G (changed(m) -> held(p, 1s)) }";

static SPEC: LazyLock<Spec> =
    LazyLock::new(|| Spec::new(None, Document::new(REQUIREMENTS, Dialect::Stlr), &Disk));

fuzz_target!(|bytes: &[u8]| {
    let Ok(decoded) = decode(bytes.to_vec()) else { return };
    let mut flagged = monitor::Dialect::default();
    (flagged.time_unit, flagged.decimal_comma) = (Some("ms".to_owned()), true);
    flagged.set_param(&SPEC.signals[4], "2").unwrap();
    let mut named = flagged.clone();
    named.columns = ["time", "x", "n", "p", "m"].map(String::from).into();
    for dialect in [monitor::Dialect::default(), flagged, named] {
        let Ok(trace) = Trace::read(&decoded.text, &SPEC.signals, &SPEC.clock(), &dialect) else {
            continue;
        };
        monitor_range(&SPEC.signals[0], &trace);
        for block in &SPEC.blocks {
            let finding = monitor(block.formula().unwrap(), &trace, dialect.decimal_comma);
            assert!(!finding.margin.is_nan());
        }
    }
});
