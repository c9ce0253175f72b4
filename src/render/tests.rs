use expect_test::expect;

use super::*;
use crate::analysis::{Event, Mark};
use crate::logic::{Declaration, Formula, Relation, Term};
use crate::signal::{Signal, Track};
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
