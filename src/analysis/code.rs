//! The codes of the analyses' diagnostics.

pub const CONFLICT: &str = "conflict";
pub const UNDECIDED: &str = "undecided";
pub const VACUOUS: &str = "vacuous";
pub const LATE_TRIGGER: &str = "late-trigger";
pub const HORIZON_ESCAPE: &str = "horizon-escape";
pub const REDUNDANT: &str = "redundant";
pub const TAUTOLOGY: &str = "tautology";
pub const PROPERTY_FAILS: &str = "property-fails";
pub const SCENARIO_IMPOSSIBLE: &str = "scenario-impossible";
pub const UNREACHABLE: &str = "unreachable";
pub const OVERLAP: &str = "overlap";
pub const UNREALIZABLE: &str = "unrealizable";
pub const BREAKABLE_ASSUMPTION: &str = "breakable-assumption";
pub const LIKELY_INPUT: &str = "likely-input";
pub const UNDETERMINED: &str = "undetermined";
