use expect_test::expect;
use serde_json::json;

use crate::import::{Imported, Options, import};
use crate::logic::{Rational, Step};
use crate::signal::{Cycle, Evaluator, Signal, Track};
use crate::spec::{Diagnostic, Disk, Spec};
use crate::syntax::{Dialect, Document, Tool};

fn project(sentences: &[&str]) -> String {
    let entry = |(index, sentence)| json!({"reqid": format!("R{index}"), "fulltext": sentence});
    json!(Vec::from_iter(sentences.iter().enumerate().map(entry))).to_string()
}

fn imported(source: &str, options: &Options) -> Imported {
    import(Tool::Fret, source, options).unwrap_or_else(|errors| panic!("{errors:?}"))
}

fn spec(source: &str) -> Spec {
    let text = imported(source, &Options::default()).text;
    Spec::new(None, Document::new(&text, Dialect::Stlr), &Disk)
}

fn places(source: &str, diagnostics: &[Diagnostic]) -> String {
    let line = |it: &Diagnostic| format!("«{}» {}\n", &source[it.place.span.range()], it.message);
    diagnostics.iter().map(line).collect()
}

/// Every loop has come round several times by this step, and by half of it.
const END: Step = 60;

struct Run(Signal);

impl Run {
    fn random(spec: &Spec, rng: &mut fastrand::Rng) -> Self {
        let (cycle, mut signal) =
            (Cycle { start: rng.i64(0..8), period: rng.i64(1..5) }, Signal::default());
        for var in &spec.signals {
            let (mut track, rate) = (Track::constant(Rational::ZERO), rng.u8(1..8));
            (0..cycle.end())
                .for_each(|step| track.set_from(step, u8::from(rng.u8(..8) < rate).into()));
            signal.insert(var.clone(), track.looped(cycle));
        }
        Self(signal)
    }

    fn at(&self, name: &str, step: Step) -> bool {
        self.0.tracks().any(|(var, track)| var.name == name && !track.at(step).is_zero())
    }

    /// The first and last step of each, where `END` stands for no end.
    fn stretches(&self, scope: &str) -> Vec<(Step, Step)> {
        let first = (0..=END).find(|&t| self.at("m", t)).unwrap_or(END + 1);
        let fallen = (first..=END).find(|&t| !self.at("m", t)).unwrap_or(END + 1);
        let is_inside = |t: Step| match scope {
            "" => true,
            "in m" => self.at("m", t),
            "when not in m" | "only in m" => !self.at("m", t),
            "before m" => t < first,
            "only before m" => t >= first,
            "after m" => t >= fallen,
            _ => t < fallen,
        };
        let starts = (0..END / 2).filter(|&t| is_inside(t) && (t == 0 || !is_inside(t - 1)));
        starts.map(|b| (b, (b..END).find(|&t| !is_inside(t + 1)).unwrap_or(END))).collect()
    }

    /// What a timing demands of a response from `t` on, in a stretch that ends at `e`.
    fn meets(&self, timing: &str, r: &dyn Fn(Step) -> bool, t: Step, e: Step) -> bool {
        let stop = (t..=e).find(|&u| self.at("s", u));
        match timing {
            "immediately" => r(t),
            "at the next timepoint" => t == e || r(t + 1),
            "finally" => e == END || r(e),
            "always" => (t..=e).all(r),
            "never" => !(t..=e).any(r),
            "eventually" => (t..=e).any(r),
            "within 2 ticks" => e < t + 2 || (t..=t + 2).any(r),
            "for 2 ticks" => (t..=e.min(t + 2)).all(r),
            "after 2 ticks" => !(t..=e.min(t + 2)).any(r) && (e < t + 3 || r(t + 3)),
            "until s" => (t..stop.unwrap_or(e + 1)).all(r),
            _ => stop.is_none_or(|u| (t..u).any(r)),
        }
    }

    /// The same under an `only` scope.
    fn avoids(&self, timing: &str, t: Step, e: Step) -> bool {
        let (r, not_r) = (&|u| self.at("r", u), &|u| !self.at("r", u));
        match timing {
            "always" => self.meets("eventually", not_r, t, e),
            "never" => self.meets("eventually", r, t, e),
            "eventually" => self.meets("never", r, t, e),
            "within 2 ticks" => self.meets("for 2 ticks", not_r, t, e),
            "for 2 ticks" => self.meets("within 2 ticks", not_r, t, e),
            "after 2 ticks" => {
                self.meets("within 2 ticks", r, t, e) || (t..=e.min(t + 3)).all(not_r)
            }
            "until s" => self.meets("before s", not_r, t, e),
            "before s" => self.meets("until s", not_r, t, e),
            _ => self.meets(timing, not_r, t, e),
        }
    }
}

const SCOPES: [&str; 8] = [
    "",
    "in m",
    "when not in m",
    "before m",
    "after m",
    "only in m",
    "only before m",
    "only after m",
];

/// Imports each sentence, and compares it with its definition on random runs.
fn agree<Case>(cases: &[(String, Case)], holds: impl Fn(&Run, &Case) -> bool) {
    let spec = spec(&project(&Vec::from_iter(cases.iter().map(|case| &*case.0))));
    assert_eq!(spec.blocks.len(), cases.len());
    let (mut rng, mut met) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..60 {
        let run = Run::random(&spec, &mut rng);
        let mut evaluator = Evaluator::new(&run.0);
        for ((sentence, case), block) in cases.iter().zip(&spec.blocks) {
            let expected = holds(&run, case);
            assert_eq!(
                evaluator.holds(block.formula().unwrap()),
                expected,
                "{sentence} on {:?}",
                run.0
            );
            met += usize::from(expected);
        }
    }
    assert!((10 * cases.len()..50 * cases.len()).contains(&met), "{met}");
}

#[test]
fn every_scope_condition_and_timing_has_its_meaning() {
    let timings = "immediately,at the next timepoint,finally,always,never,eventually,\
                   within 2 ticks,for 2 ticks,after 2 ticks,until s,before s";
    let mut cases = Vec::new();
    for scope in SCOPES {
        for condition in ["", "upon c", "whenever c"] {
            let sentence = |timing| format!("{scope} {condition} unit shall {timing} satisfy r");
            cases.extend(
                timings.split(',').map(|timing| (sentence(timing), (scope, condition, timing))),
            );
        }
    }
    agree(&cases, |run, &(scope, condition, timing)| {
        run.stretches(scope).into_iter().all(|(b, e)| {
            let triggers = |&t: &Step| match condition {
                "" => t == b,
                "upon c" => run.at("c", t) && (t == b || !run.at("c", t - 1)),
                _ => run.at("c", t),
            };
            (b..=e.min(END / 2)).filter(triggers).all(|t| match scope.starts_with("only") {
                true => run.avoids(timing, t, e),
                false => run.meets(timing, &|u| run.at("r", u), t, e),
            })
        })
    });
}

#[test]
fn a_predicate_sees_only_its_stretch() {
    let predicates = "persisted(2, p);persisted(1, 2, p);occurred(2, p);occurred(1, 2, p);persists(2, p);\
                      persists(1, 2, p);occurs(2, p);occurs(1, 2, p);prevOcc(p, q);\
                      at the next occurrence of p, q;preBool(q, p);FTP";
    let mut cases = Vec::new();
    for scope in &SCOPES[..5] {
        for (predicate, is_positive) in
            predicates.split(';').flat_map(|it| [(it, true), (it, false)])
        {
            let sign = if is_positive { "" } else { "!" };
            let sentence =
                format!("{scope} whenever c unit shall immediately satisfy {sign}({predicate})");
            cases.push((sentence, (*scope, predicate, is_positive)));
        }
    }
    agree(&cases, |run, &(scope, predicate, is_positive)| {
        let (p, q, lo) =
            (|u| run.at("p", u), |u| run.at("q", u), Step::from(predicate.contains('1')));
        run.stretches(scope).into_iter().all(|(b, e)| {
            (b..=e.min(END / 2)).filter(|&t| run.at("c", t)).all(|t| {
                let holds = match predicate.split('(').next().unwrap() {
                    "persisted" => t - 2 >= b && (t - 2..=t - lo).all(p),
                    "occurred" => (b.max(t - 2)..=t - lo).any(p),
                    "persists" => t + 2 <= e && (t + lo..=t + 2).all(p),
                    "occurs" => (t + lo..=e.min(t + 2)).any(p),
                    "prevOcc" => (b..t).rfind(|&u| p(u)).is_none_or(q),
                    "preBool" => {
                        if t == 0 {
                            q(0)
                        } else {
                            p(t - 1)
                        }
                    }
                    "FTP" => t == 0,
                    _ => (t + 1..=e).find(|&u| p(u)).is_none_or(q),
                };
                holds == is_positive
            })
        })
    });
}

#[test]
fn the_ways_to_say_one_thing_agree() {
    for sentences in [
        &[
            "in m unit shall satisfy r",
            "During mode m, SHALL the unit eventually satisfy r.",
            "if in m mode unit shall satisfy r",
            "while m unit shall satisfy \"r\"",
        ][..],
        &[
            "unless in m unit shall satisfy r",
            "except while m unit shall satisfy r",
            "if not in m unit shall satisfy r",
        ],
        &[
            "when !a unit shall satisfy r",
            "unless a, unit shall satisfy r",
            "and where a is false unit shall satisfy r",
        ],
        &[
            "upon (a | b) & c unit shall satisfy r",
            "if a or when b, whenever c is true unit shall satisfy r",
        ],
        &[
            "unit shall initially satisfy (a & b) -> (c => r)",
            "unit shall, at the first timepoint, satisfy a & if b then if c then r",
        ],
        &[
            "unit shall always satisfy (((a | b) xor c) => r) <-> (!(x = -4))",
            "unit shall always satisfy a | b XOR c -> r <=> ~ x = -2^2",
        ],
        &["unit shall for 2 ticks satisfy r", "unit shall for 2secs satisfy r"],
    ] {
        let spec = spec(&project(sentences));
        assert!(
            spec.blocks.iter().all(|block| block.formula() == spec.blocks[0].formula()),
            "{sentences:?}"
        );
    }
}

#[test]
fn a_project_becomes_a_file_to_edit() {
    let variable = |name, role, ty, assignment| json!({"variable_name": name, "component_name": "pump", "project": "Tank", "idType": role, "dataType": ty, "assignment": assignment});
    let requirement = |id, sentence| json!({"reqid": id, "project": "Tank", "fulltext": sentence});
    let source = json!({
        "requirements": [
            requirement("P-10", "in filling mode pump shall always satisfy persisted(3, high) => total <= limit"),
            {"reqid": "P-2 \"stop\"", "project": "Tank", "parent_reqid": "P", "rationale": "Or it\n*/ } spills.\u{0}",
             "fulltext": "upon high the pump shall within 2 seconds satisfy !motor.on"},
            requirement("P", ""),
            requirement("Slow_Assumption", "pump shall always satisfy level <= preReal(0.0, level) + 1 & !seen"),
            requirement("P-11", "pump shall for 3 ticks satisfy flow = ramp"),
        ],
        "variables": [
            variable("level", "Input", "double", ""),
            variable("motor_DOT_on", "Output", "boolean", ""),
            variable("flow", "Output", "uint8", ""),
            variable("limit", "Internal", "integer", "2 * 50"),
            variable("high", "Internal", "", "not (level < 90.0)"),
            variable("total", "Internal", "integer", "0 -> if motor_DOT_on then pre total + flow else 0"),
            variable("seen", "Internal", "boolean", "false -> pre seen or level > 99.0"),
            variable("ramp", "Internal", "integer", "1 -> pre (2 -> pre (-3 -> pre (4 -> pre 5)))"),
            variable("unused", "Internal", "double", "sin(level)"),
            {"variable_name": "flow", "component_name": "pump", "dataType": ["double"], "modeldoc": true},
        ],
    });
    expect![[r#"
        // Imported from FRET.
        // - This is the component `pump` of the project `Tank`.
        // - `motor.on` is named `motor_on` here.
        // - The units are mixed: `P-2 "stop"` counts s and `P-11` counts ticks. As in FRET, each of them is
        //   one step; `--step` honours the units.
        // - These types are inferred from use: bool `filling`.
        // - These roles are inferred, since what a response constrains is taken for an output and all else
        //   for an input: input `filling`. Realizability depends on them.
        // - `P` has no sentence, so it demands nothing.

        include "std"

        let first_step = not prev true

        input filling: bool
        input level: real
        output motor_on: bool
        output flow: int

        const limit = 2 * 50
        let high = not (level < 90)
        signal total: int
        requirement total_definition {
            always (total == (if first_step then 0 else if motor_on then prev(total) + flow else 0))
        }
        signal ramp: int
        requirement ramp_definition {
            ramp == 1;
            next(ramp, 1) == 2;
            next(ramp, 2) == -3;
            next(ramp, 3) == 4;
            always (next(ramp, 4) == 5)
        }
        input seen: bool
        assumption seen_definition {
            always (seen <-> (if first_step then false else (prev(seen) or level > 99)))
        }

        // P:

        /// upon high the pump shall within 2 seconds satisfy !motor.on
        ///
        /// Or it
        ///
        /// */ } spills.
        ///
        /// Parent: P
        requirement "P-2 \"stop\"" { response(rise(high), not motor_on, 2) }

        /// in filling mode pump shall always satisfy persisted(3, high) => total <= limit
        requirement "P-10" { always (filling -> (held(filling and high, 3) -> total <= limit)) }

        /// pump shall for 3 ticks satisfy flow = ramp
        requirement "P-11" { always[0, 3] (flow == ramp) }

        /// pump shall always satisfy level <= preReal(0.0, level) + 1 & !seen
        assumption Slow_Assumption {
            always (level <= (if first_step then 0 else prev(level)) + 1 and not seen)
        }
    "#]].assert_eq(&imported(&source.to_string(), &Options::default()).text);
}

#[test]
fn a_step_makes_units_count() {
    let source =
        project(&["unit shall after 1.5 seconds satisfy r", "unit shall for 3 ticks satisfy r"]);
    let text = imported(&source, &Options { step: "1/2".parse().ok(), ..Options::default() }).text;
    for part in
        ["step 500ms", "always[0, 1.5s] not r and eventually[0, 1.5s + 1] r", "always[0, 3] r"]
    {
        assert!(text.replace(['(', ')'], "").contains(part), "{text}");
    }
    assert!(import(Tool::Fret, &source, &Options::default()).is_err());
}

#[test]
fn a_sheet_is_read_like_json() {
    let expected =
        spec(&project(&["when a, unit shall satisfy \"b\""])).blocks[0].formula().cloned();
    for sheet in [
        "Requirement ID,Description\r\nR0,\"when a, unit shall satisfy \"\"b\"\"\"\r\n",
        "Pumps\n\nText;FRETish;ID;Project\nIt shall work;when a, unit shall satisfy b;R0;P\n;;;\n",
    ] {
        let spec = spec(sheet);
        assert_eq!((&*spec.blocks[0].name, spec.blocks[0].formula()), ("R0", expected.as_ref()));
    }
}

#[test]
fn what_cannot_be_translated_is_reported_by_id() {
    let source = project(&[
        "\"The unit shall satisfy everyone\"",
        "unit shall with probability >= 0.9 satisfy r",
        "unit shall satisfy sin(x) > cos(x)",
        "unit shall soon satisfy r",
        "unit shall within 2 days satisfy r",
        "unit shall satisfy if r",
        "unit shall satisfy r + 1",
        "unit shall satisfy absInt(n) / 2 = 1",
        "unit shall satisfy r",
    ]);
    let errors = import(Tool::Fret, &source, &Options::default()).err().unwrap();
    expect![[r#"
        «\"The unit shall satisfy everyone\"» `R0`: this is free text; write it as `… shall … satisfy …`
        «probability» `R1`: a probability cannot be checked; leave it out to demand the response always
        «sin(x)» `R2`: `sin` is an external function; put a variable of its own in place of this call
        «cos(x)» `R2`: `cos` is an external function; put a variable of its own in place of this call
        «soon» `R3`: a timing such as `always` or `satisfy` should stand here, not `soon`; correct it, or check that `--from` names the right tool
        «days» `R4`: a unit such as `ticks` should stand here, not `days`; correct it, or check that `--from` names the right tool
        «if r» `R5`: each `if` in an expression needs one `then`
        «r» `R6`: this is a condition, where a number is needed
        «absInt(n) / 2» `R7`: dividing integers rounds; multiply the other side, or write a real such as `2.0`
    "#]].assert_eq(&places(&source, &errors));
    let text = imported(&source, &Options { partial: true, ..Options::default() }).text;
    assert!(
        text.contains("// R2: unit shall satisfy sin(x) > cos(x)\n") && !text.contains("x:"),
        "{text}"
    );
    assert_eq!(text.matches("\nrequirement ").count(), 1);
}

#[test]
fn a_file_that_is_no_project_gets_a_located_error() {
    let twice = r#"[{"project": "P", "fulltext": "a shall satisfy r"}, {"project": "Q", "fulltext": "a shall satisfy s"},
        {"project": "Q", "fulltext": "b shall satisfy t"}]"#;
    let mut report = String::new();
    for source in [
        "[{\"reqid\": \"é\" ü}]",
        "[{\"reqid\": 1",
        "{}",
        "[1]",
        "[{\"fulltext\": []}]",
        "[]",
        "just words",
        twice,
    ] {
        report += &places(source, &import(Tool::Fret, source, &Options::default()).err().unwrap());
    }
    expect![[r#"
        «ü» this is not valid JSON: expected `,` or `}`
        «1» this is not valid JSON: EOF while parsing an object
        «{» this has no `requirements`; export the project from FRET
        «1» an object should stand here
        «[» a string should stand here
        «» this has no FRET formula; add one
        «» this is neither FRET's JSON nor a CSV file with columns such as `Requirement ID` and `Description`
        «» there are several components; choose one with `--component`. These have requirements: `P/a` (1), `Q/a` (1), `b` (1)
    "#]].assert_eq(&report);
    let chosen = |name: &str| {
        imported(twice, &Options { component: Some(name.to_owned()), ..Options::default() }).text
    };
    assert!(chosen("Q/a").contains("eventually s") && chosen("b").contains("eventually t"));
}
