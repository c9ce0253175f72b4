//! The right answers for a device, and those that `check` gave.

use std::path::Path;

use serde_json::Value;

pub struct Row {
    pub file: String,
    /// `consistent`, `realizable`, `scenario`, `property` or `trigger`.
    pub question: String,
    pub name: String,
    pub answer: bool,
}

pub fn rows(path: &Path) -> Result<Vec<Row>, String> {
    let text = std::fs::read_to_string(path).map_err(|error| error.to_string())?;
    let row = |line: &str| match Vec::from_iter(line.split('\t'))[..] {
        [file, question, name, answer @ ("yes" | "no"), ..] => Ok(Row {
            file: file.to_owned(),
            question: question.to_owned(),
            name: name.to_owned(),
            answer: answer == "yes",
        }),
        _ => Err(format!("{} has a row with no answer: {line}", path.display())),
    };
    text.lines().skip(1).map(row).collect()
}

impl Row {
    /// None if the JSON of `check` leaves it open.
    pub fn answer_in(&self, found: &Value) -> Option<bool> {
        let block = || found["blocks"].as_array()?.iter().find(|block| block["name"] == *self.name);
        let word = match &*self.question {
            "consistent" => &found["verdict"],
            "realizable" => &found["realizable"],
            _ => &block()?["status"],
        };
        match (&*self.question, word.as_str()?) {
            (_, "unknown" | "unchecked" | "invalid") => None,
            ("trigger", "vacuous") => Some(false),
            ("trigger", _) => {
                (!block()?["open"].as_array()?.contains(&"vacuous".into())).then_some(true)
            }
            (_, "undecided") => None,
            (_, word) => Some(!["inconsistent", "no", "impossible", "fails"].contains(&word)),
        }
    }
}
