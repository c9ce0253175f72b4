use expect_test::expect;

use super::*;
use crate::analysis::{Event, Example, Mark};
use crate::logic::{Declaration, FOREVER, Formula, Rational, Relation, Sort, Step, Term, Var};
use crate::signal::{Cycle, Piece, Signal, Track};
use crate::spec::Clock;

fn track(changes: &[(Step, &str)]) -> Track {
    let mut track = Track::constant(Rational::ZERO);
    changes.iter().for_each(|(step, value)| track.set_from(*step, value.parse().unwrap()));
    track
}

fn crossing() -> Example {
    let angle = Var::signal("angle", Sort::Real);
    let gain = Declaration { name: "gain".into(), sort: Sort::Real, range: None, fixed: true };
    let modes = Sort::Enum(["idle", "armed", "active"].map(String::from).to_vec());
    let tracks = [
        (Var::signal("train_near", Sort::Bool), track(&[(10, "1"), (45, "0")])),
        (angle.clone(), track(&[(0, "85"), (25, "1/3"), (45, "-5/2")])),
        (Var::signal("mode", modes), track(&[(4, "1"), (10, "2")])),
        (Var::new(gain), track(&[(0, "3/2")])),
    ];
    let mut signal = Signal::default();
    tracks.iter().for_each(|(var, track)| signal.insert(var.clone(), track.clone()));
    let small = Formula::compare(Term::var(angle).abs(), Relation::Less, Term::constant(5.into()));
    Example {
        signal,
        vars: tracks.map(|(var, _)| var).to_vec(),
        horizon: 60,
        clock: Clock::new("1/10".parse().ok()),
        marks: vec![
            Mark { event: Event::Trigger, step: 10 },
            Mark { event: Event::Response, step: 25 },
        ],
        subject: Some(small),
    }
}

/// Forty signals that change every three steps, with the trigger half way.
fn busy() -> Example {
    let mut example = crossing();
    let mut beat = Track::constant(Rational::ZERO);
    (0..33_333).for_each(|i| beat.set_from(3 * i, (i % 2 * 1000).into()));
    example.vars = (0..40).map(|i| Var::signal(&format!("x{i}"), Sort::Real)).collect();
    let beat = std::sync::Arc::new(beat);
    example.vars.iter().for_each(|var| example.signal.insert(var.clone(), beat.clone()));
    example.marks.iter_mut().for_each(|mark| mark.step += 50_000);
    Example { horizon: 100_000, clock: Clock::default(), ..example }
}

#[test]
fn text_has_an_axis_lanes_marks_and_parameters() {
    expect![[r#"
        time        0s     0.4s    1s         2.5s        4.5s   6s
                    ┬──────┬───────┬──────────┬───────────┬──────┐
        train_near  ▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▁▁▁▁▁▁▁
        angle       85 ┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈1/3 ┈┈┈┈┈┈┈┈-2.5 ┈┈
        mode        idle ┈┈armed ┈┈active ┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈┈
                                   ▲ trigger  ▲ response

        param gain = 1.5
    "#]]
    .assert_eq(&text(&crossing(), Size::Hover));
}

#[test]
fn a_long_signal_is_shown_around_its_marks() {
    let mut example = busy();
    example.vars.truncate(1);
    expect![[r#"
        step  50004  50007  50010      50013  50016  50019  50022  50025       50028
              ┬──────┬──────┬──────────┬──────┬──────┬──────┬──────┬───────────┬──────
        x0    0 ┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈1000 ┈┈┈┈┈┈┈0 ┈┈┈┈┈
                            ▲ trigger                              ▲ response

        step  50031  50034  50037  50039
              ┬──────┬──────┬──────┐
        x0    1000 ┈┈0 ┈┈┈┈┈1000 ┈┈

        Not shown: 16668 changes up to step 50004.
        Not shown: 16653 more changes in steps 50040 to 100000.
    "#]]
    .assert_eq(&text(&example, Size::Hover));
}

#[test]
fn a_picture_fits_a_hover_and_says_what_it_left_out() {
    let picture = svg(&busy(), Size::Hover);
    assert!(picture.len() * 4 / 3 < 90_000, "{} bytes", picture.len());
    for text in ["trigger at step 50010", "Not shown: 28 more signals.", "more changes"] {
        assert!(picture.contains(text), "no {text}");
    }
}

#[test]
fn a_picture_has_thresholds_and_keeps_names_as_text() {
    let mut example = crossing();
    example.vars.push(Var::signal("<b>&", Sort::Bool));
    let picture = svg(&example, Size::Hover);
    assert_eq!(picture.matches("<path class=\"limit\"").count(), 2);
    for text in [">-5<", ">5<", ">armed<", ">2.5s<", ">&lt;b&gt;&amp;<"] {
        assert!(picture.contains(text), "no {text}");
    }
}

#[test]
fn tables_hold_every_change_exactly() {
    expect![[r#"
        time,train_near,angle,mode,gain
        0,false,85,idle,1.5
        4,false,85,armed,1.5
        10,true,85,active,1.5
        25,true,1/3,active,1.5
        45,false,-2.5,active,1.5
    "#]]
    .assert_eq(&csv(&crossing()));
    expect![[r#"{"step_seconds":"0.1","horizon":60,"signals":{"train_near":[{"time":0,"value":false},{"time":10,"value":true},{"time":45,"value":false}],"angle":[{"time":0,"value":"85"},{"time":25,"value":"1/3"},{"time":45,"value":"-2.5"}],"mode":[{"time":0,"value":"idle"},{"time":4,"value":"armed"},{"time":10,"value":"active"}]},"params":{"gain":"1.5"},"marks":[{"event":"trigger","time":10},{"event":"response","time":25}]}"#]].assert_eq(&json(&crossing()).to_string());
}

#[test]
fn a_dump_counts_time_in_a_standard_scale() {
    let example = Example { clock: Clock::new("1/40".parse().ok()), ..crossing() };
    expect![[r#"
        $version stlr 0.1.0 $end
        $comment one step is 25 of the time scale $end
        $timescale 1 ms $end
        $scope module signals $end
        $var wire 1 A train_near $end
        $var real 64 B angle $end
        $var string 1 C mode $end
        $var real 64 D gain $end
        $upscope $end
        $scope module marks $end
        $var wire 1 E trigger $end
        $var wire 1 F response $end
        $upscope $end
        $enddefinitions $end
        #0
        $dumpvars
        0A
        r85 B
        sidle C
        r1.5 D
        0E
        0F
        $end
        #100
        sarmed C
        #250
        1A
        sactive C
        1E
        #275
        0E
        #625
        r0.3333333333333333 B
        1F
        #650
        0F
        #1125
        0A
        r-2.5 B
        #1525
    "#]]
    .assert_eq(&vcd(&example));
}

/// A tank that fills for 100,000 steps, then drains and refills for ever.
fn tank() -> Example {
    let (level, pump) = (Var::signal("level", Sort::Real), Var::signal("pump", Sort::Bool));
    let mut volume = Track::constant(Rational::ZERO);
    for (start, value, slope) in [
        (10, "0", "1/1000"),
        (100_010, "100", "0"),
        (100_012, "100", "-1/2"),
        (100_112, "50", "1/20"),
    ] {
        volume.push(Piece { start, value: value.parse().unwrap(), slope: slope.parse().unwrap() });
    }
    let cycle = Cycle { start: 100_010, period: 1_102 };
    let mut signal = Signal::default();
    signal.insert(level.clone(), volume.looped(cycle));
    signal.insert(pump.clone(), track(&[(10, "1"), (100_010, "0"), (100_112, "1")]).looped(cycle));
    let full =
        Formula::compare(Term::var(level.clone()), Relation::AtLeast, Term::constant(90.into()));
    let marks = vec![Mark { event: Event::Trigger, step: 90_010 }];
    Example {
        signal,
        vars: vec![level, pump],
        horizon: FOREVER,
        marks,
        subject: Some(full),
        ..crossing()
    }
}

#[test]
fn a_ramp_is_a_slope_and_a_loop_is_marked() {
    expect![[r#"
        time   0s    1s    9001s      10001s   10001.2s  10003.2s  10011.2s
               ┬─────┬─────┬──────────┬────────┬─────────┬─────────┬─────────
        level  0 ┈┈┈┈0 ↗   90 ↗       100 ┈┈┈┈┈100 ↘     90 ↘      50 ↗
        pump   ▁▁▁▁▁▁▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▁▇▇▇▇▇▇▇▇▇▇
                                      ╰ loop ────────────────────────────────
                           ▲ trigger

        time   10091.2s    10111.1s
               ┬───────────┐
        level  90 ↗ 99.95
        pump   ▇▇▇▇▇▇▇▇▇▇▇▇
               ────────────╯

        What happens from 10001s to 10111.1s repeats for ever.
    "#]]
    .assert_eq(&text(&tank(), Size::Hover));
    let picture = svg(&tank(), Size::Page);
    assert!(picture.len() < 6_000 && picture.contains(">loop of 110.2s<"), "{picture}");
}

#[test]
fn single_steps_on_one_line_are_a_ramp() {
    let (mut example, mut stairs) = (tank(), Track::constant(Rational::ZERO));
    (0..=50).for_each(|step| stairs.set_from(step + 5, step.into()));
    example.vars.truncate(1);
    example.signal.insert(example.vars[0].clone(), stairs);
    expect![[r#"
        time   0s    0.6s  5.5s  11.1s
               ┬─────┬─────┬─────┐
        level  0 ┈┈┈┈1 ↗   50 ┈┈┈

        The last values hold for ever.
    "#]]
    .assert_eq(&text(&Example { marks: Vec::new(), ..example }, Size::Hover));
}

#[test]
fn marks_far_apart_are_both_shown() {
    let mut example = busy();
    example.vars.truncate(1);
    example.marks[1].step += 3_000;
    expect![[r#"
        step  50004  50007  50010      50013  50016  50019  50022  50025  53022
              ┬──────┬──────┬──────────┬──────┬──────┬──────┬──────┬╌╌╌╌╌╌┬──────
        x0    0 ┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈ ...   0 ┈┈┈┈┈
                            ▲ trigger

        step  53025       53028  53031  53034  53036
              ┬───────────┬──────┬──────┬──────┐
        x0    1000 ┈┈┈┈┈┈┈0 ┈┈┈┈┈1000 ┈┈0 ┈┈┈┈┈
              ▲ response

        Not shown: 16668 changes up to step 50004.
        Not shown: 999 more changes in steps 50025 to 53021.
        Not shown: 15654 more changes in steps 53037 to 100000.
    "#]]
    .assert_eq(&text(&example, Size::Hover));
}

#[test]
fn files_tell_of_the_loop_and_hold_each_step_of_a_ramp() {
    let table = csv(&tank());
    assert!(table.ends_with("\n101111,99.95,true\n# loop start=100010 period=1102\n"));
    assert!(table.contains("\n50010,50,true\n"));
    assert_eq!(json(&tank())["loop"].to_string(), r#"{"start":100010,"period":1102}"#);
    let dump = vcd(&tank());
    assert!(
        dump.contains("$comment loop start=100010 period=1102 $end")
            && dump.ends_with("#101112\n0D\n")
    );
}

#[test]
fn loops_that_meet_too_late_are_cut_and_said_to_be() {
    let mut example = Example { vars: Vec::new(), marks: Vec::new(), ..tank() };
    for period in [1_000_003, 1_000_033, 1_000_037] {
        let var = Var::signal(&format!("p{period}"), Sort::Bool);
        example.signal.insert(var.clone(), track(&[(1, "1")]).looped(Cycle { start: 0, period }));
        example.vars.push(var);
    }
    let extent = extent::Extent::of(&example);
    assert!(extent.cycle.is_none() && extent.sequel().unwrap().starts_with("cut before step"));
    assert!(text(&example, Size::Hover).contains("too long to show"));
}

#[test]
fn a_table_shows_its_states_and_rows() {
    let text = "signal mode: {off, starting, run, paused, failed, spare}
        transitions Modes of mode {
            initially off;
            off -> starting when start; starting -> run; run -> paused when hold; paused -> run when not hold;
            run, paused -> failed when fault < 1; failed -> failed when x; failed, spare -> off when reset
        } signal start, hold, x, reset: bool signal fault: int";
    let document = crate::syntax::Document::new(text, crate::syntax::Dialect::Stlr);
    let spec = &crate::spec::Spec::new(None, document, &crate::spec::Disk);
    let table = spec.blocks[0].table.as_ref().unwrap();
    let machine = Machine {
        spec,
        table,
        unreachable: &crate::analysis::unreachable_states(table, "Modes", None),
    };
    expect![[r#"
        ▶ off      ──▶ starting  when start
          starting ──▶ run       at once
          run      ┬─▶ paused    when hold
                   └─▶ failed    when fault < 1
          paused   ┬─▶ run       when not hold
                   └─▶ failed    when fault < 1
          failed   ┬─▶ failed    when x
                   └─▶ off       when reset
        ✗ spare    ──▶ off       when reset
        ✗ is never reached: spare
    "#]]
    .assert_eq(&machine.text());
    let picture = machine.svg(Theme::Light).unwrap();
    assert_eq!(
        ["\"unreached\"", "\"band\"", "\"arrow", "&lt;"].map(|part| picture.matches(part).count()),
        [1, 5, 9, 1]
    );
}
