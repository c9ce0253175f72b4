//! A generated specification: a row of pumps that share a power supply and an alarm.
//!
//! Each pump is tied to the next, so the file is one group. Every pump must be asked to run, so
//! no constant signal satisfies it.

pub const REQUIREMENTS_PER_PUMP: usize = 10;

/// What a pump's pressure may reach as generated, and what it must reach while it runs.
pub const LIMIT: usize = 90;
pub const WORKING_PRESSURE: usize = 40;

#[derive(Clone, Copy)]
pub struct Plant {
    pub requirements: usize,
    pub horizon: usize,
}

impl Plant {
    pub fn pumps(self) -> usize {
        self.requirements / REQUIREMENTS_PER_PUMP
    }

    pub fn text(self) -> String {
        let header = format!("horizon {}\n\nsignal power, alarm: bool\n", self.horizon);
        header + &String::from_iter((0..self.pumps()).map(|pump| self.pump(pump)))
    }

    fn pump(self, i: usize) -> String {
        let (next, early, late) = ((i + 1) % self.pumps(), self.horizon / 10, self.horizon / 2);
        let (delay, limit) = (3 + i % 5, limit(i, &LIMIT.to_string()));
        format!(
            "
signal request{i}, ack{i}: bool
signal pressure{i}: real in [0, 100]
signal mode{i}: {{idle, starting, running}}

requirement Asked{i} {{ eventually[{early}, {late}] request{i} }}
requirement Acknowledges{i} {{ always (request{i} -> eventually[1, {delay}] ack{i}) }}
requirement Runs{i} {{ always (ack{i} -> eventually[0, 3] mode{i} == running) }}
requirement Pumps{i} {{ always (mode{i} == running -> pressure{i} >= {WORKING_PRESSURE}) }}
{limit}
requirement Powered{i} {{ always (mode{i} == running -> power) }}
requirement Rests{i} {{ always (mode{i} == running -> eventually[1, 20] mode{i} == idle) }}
requirement TakesTurns{i} {{ always not (mode{i} == running and mode{next} == running) }}
requirement Drains{i} {{ always (mode{i} == idle -> pressure{i} <= 20) }}
requirement Warns{i} {{ always (pressure{i} > 30 -> eventually[0, 2] alarm) }}
"
        )
    }
}

/// With a limit below the working pressure, this is in a conflict of five requirements.
pub fn limit(pump: usize, pressure: &str) -> String {
    format!("requirement Limited{pump} {{ always pressure{pump} <= {pressure} }}")
}
