//! A generated document: a line of conveyors, each of which waits for the next.

const REQUIREMENTS_PER_BELT: usize = 10;

/// With a fault, one belt in the middle has lost a guard.
pub fn line(requirements: usize, is_faulty: bool) -> String {
    let belts = requirements / REQUIREMENTS_PER_BELT;
    let belt = |i: usize| belt(i, (i + 1).min(belts - 1), is_faulty && i == belts / 2);
    "step 10ms\n\ninput stop: bool\n".to_owned() + &String::from_iter((0..belts).map(belt))
}

pub fn at_fault(requirements: usize) -> [String; 2] {
    let belt = requirements / REQUIREMENTS_PER_BELT / 2;
    [format!("ShowsJam{belt}"), format!("ShowsHeat{belt}")]
}

fn belt(i: usize, next: usize, is_faulty: bool) -> String {
    let guard = if is_faulty { String::new() } else { format!(" and not jam{i}") };
    let delay = 200 + 50 * (i % 5);
    format!(
        "
input parcel{i}, jam{i}: bool
input heat{i}: real in [0, 150]
output motor{i}, horn{i}, fan{i}, blocked{i}: bool
output lamp{i}: {{dark, amber, red}}

requirement Stops{i} {{ always (stop -> not motor{i}) }}
requirement Blocks{i} {{ always (blocked{i} <-> jam{i} or heat{i} > 90) }}
requirement Waits{i} {{ always (blocked{i} or blocked{next} -> not motor{i}) }}
requirement Carries{i} {{
    always (parcel{i} -> eventually[0s, {delay}ms] (motor{i} or stop or blocked{i} or blocked{next}))
}}
requirement Warns{i} {{ always (rise(jam{i}) -> always[0s, 2s] horn{i}) }}
requirement IsQuiet{i} {{ always (horn{i} -> once[0s, 5s] jam{i}) }}
requirement Cools{i} {{ always (heat{i} > 60 -> eventually[0s, 1s] fan{i}) }}
requirement ShowsJam{i} {{ always (jam{i} -> lamp{i} == red) }}
requirement ShowsHeat{i} {{ always (heat{i} > 90{guard} -> lamp{i} == amber) }}
requirement ShowsNothing{i} {{ always (not blocked{i} -> lamp{i} == dark) }}
"
    )
}
