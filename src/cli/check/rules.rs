//! What each code means, for tools that show a finding away from the manual.

/// A code's meaning in one line, and then why it matters and what to do.
pub fn rule(code: &str) -> Option<(&'static str, &'static str)> {
    RULES.iter().find(|rule| rule.0 == code).map(|&(_, summary, help)| (summary, help))
}

const RULES: &[(&str, &str, &str)] = &[
    (
        "conflict",
        "Requirements cannot all hold together.",
        "No signal meets every member of this set, and without any one of them some signal does. \
         Loosen or remove one of them. `stlr isolate` prints the set as a file of its own.",
    ),
    (
        "unrealizable",
        "No controller can meet these requirements for all inputs.",
        "The inputs can be chosen so that no choice of outputs meets this set. Loosen a member, or \
         add an assumption that rules those inputs out. `stlr witness --defeat` shows them.",
    ),
    (
        "breakable-assumption",
        "A controller can make an assumption impossible to keep.",
        "It then owes nothing, so the file is realizable for no good reason. Assume only what the \
         environment can ensure, and make the rest a requirement.",
    ),
    (
        "likely-input",
        "Signals look like inputs, and as inputs they would reveal a fault.",
        "They stand only in triggers. Declare them with `input` if the environment chooses them, \
         or with `output` if the controller does.",
    ),
    (
        "vacuous",
        "A trigger can never occur.",
        "The response is never tested, which often hides a conflict. Loosen what prevents the \
         trigger, or write `@allow(vacuous)` above the block if that is intended.",
    ),
    (
        "late-trigger",
        "A trigger can occur only where the requirements end.",
        "Its response is impossible while the requirements last. Check the response against the \
         blocks that the message names.",
    ),
    (
        "horizon-escape",
        "A result holds only because of the horizon.",
        "The requirements end at the horizon, and for a device that runs on the answer differs. \
         Remove `horizon` to see the fault.",
    ),
    (
        "overlap",
        "Two rows of a table can apply at once.",
        "They lead to different states, so the table cannot be followed then. Make their \
         conditions exclude each other.",
    ),
    (
        "unreachable",
        "A table never reaches one of its states.",
        "Add a row that leads there, loosen what prevents it, or remove the state.",
    ),
    (
        "tautology",
        "A block holds for every signal.",
        "It demands nothing. Check its comparisons and the declared ranges of its signals.",
    ),
    (
        "redundant",
        "A requirement follows from others.",
        "It adds no demand, which may be a slip in one of its bounds. Remove it, or write \
         `@allow(redundant)` above it to keep it.",
    ),
    (
        "undetermined",
        "The requirements leave a choice of value for an output.",
        "The output is marked `@determined`, yet two signals that meet the requirements agree until \
         they differ in it. Add a requirement for that case, or remove the attribute.",
    ),
    (
        "unreachable",
        "A state of a table of transitions can never be entered.",
        "No signal that meets the requirements reaches it. Add or loosen a transition into it, or \
         remove the state.",
    ),
    (
        "scenario-impossible",
        "A scenario cannot happen while the requirements hold.",
        "Loosen the scenario, or the requirements that rule it out.",
    ),
    (
        "property-fails",
        "A property does not follow from the requirements.",
        "Some signal meets the requirements and violates the property; `stlr witness --for NAME` \
         shows one. Add the requirement that is missing, or weaken the property.",
    ),
    (
        "undecided",
        "A question was not answered within the limits.",
        "A fault may be left unreported. Raise `--timeout` or `--memory`, whichever the message \
         names, or simplify the blocks involved.",
    ),
    (
        "syntax",
        "The text cannot be parsed.",
        "Correct it as the message says. Until then the file is not called consistent.",
    ),
    (
        "unknown-name",
        "A name is not declared.",
        "In a file that declares any signal, every name must be. Declare it, or correct its spelling.",
    ),
    ("duplicate", "A name or a setting is declared twice.", "Rename or remove one of the two."),
    (
        "cycle",
        "A definition depends on itself.",
        "Break the cycle. For a value that depends on its own past, declare a signal and state a requirement on it.",
    ),
    (
        "type",
        "A value is of the wrong kind for its place.",
        "Compare a number to make a condition of it, or correct the signal's declaration.",
    ),
    (
        "nonlinear",
        "A term is not linear.",
        "Put a constant on one side of the product or below the division, or declare a signal for the term.",
    ),
    (
        "unit",
        "A duration is not a whole number of steps.",
        "Add a `step`, shorten it, or round the bound. A bound is never rounded silently.",
    ),
    (
        "interval",
        "An interval holds no step.",
        "Put the earlier bound first, and make neither negative.",
    ),
    (
        "no-horizon",
        "A bound is needed and the file has no horizon.",
        "Write an interval, or add a `horizon`.",
    ),
    (
        "include",
        "An included file cannot be used.",
        "Check its path, which starts from the folder of the file that includes it, and that it does not include this file in turn.",
    ),
    (
        "attribute",
        "An attribute is not known, or does not fit its place.",
        "Correct its spelling, or remove it. Errors cannot be silenced.",
    ),
    (
        "limit",
        "The file is past a limit of size or depth.",
        "Split the file, or simplify what the message points at.",
    ),
    (
        "unreadable",
        "A file cannot be read as text.",
        "Check that it exists, may be read, and is not a binary file.",
    ),
    (
        "unused",
        "Nothing uses a declaration.",
        "A requirement on it may be missing. Use it, remove it, or write `@allow(unused)` above it.",
    ),
    (
        "precedence",
        "An operator may cover less than it seems to.",
        "`always a -> b` means `(always a) -> b`. Add the parentheses that show what is meant.",
    ),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_of_the_manual_has_a_rule() {
        let manual = include_str!("../../../docs/diagnostics.md");
        let headings = manual.lines().filter_map(|line| line.strip_prefix("### `"));
        let codes = Vec::from_iter(headings.filter_map(|heading| heading.split('`').next()));
        assert!(codes.contains(&"conflict"));
        for code in codes.into_iter().chain(["unreadable"]) {
            assert!(rule(code).is_some(), "add `{code}` to RULES");
        }
    }
}
