//! What the user can change while the server runs.

use std::sync::Arc;
use std::time::Duration;

use clap::ValueEnum;
use serde_json::Value;

use crate::solver::{Engine, Options, Solver};

const NAMES: [&str; 5] = ["timeout", "engine", "hiddenFaults", "inlayHints", "codeLens"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// For a file's verdict, and again for its other analyses.
    pub timeout: Duration,
    pub engine: Engine,
    pub hidden_faults: bool,
    pub inlay_hints: bool,
    pub code_lens: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(30),
            engine: Engine::Auto,
            hidden_faults: true,
            inlay_hints: true,
            code_lens: true,
        }
    }
}

impl Settings {
    /// Whether these speak of stlr. Some clients send the settings of every tool.
    pub fn are_in(given: &Value) -> bool {
        given["stlr"].is_object() || NAMES.iter().any(|name| !given[name].is_null())
    }

    pub fn solver(&self) -> Arc<Solver> {
        Arc::new(Solver::new(Options { engine: self.engine, ..Options::default() }))
    }

    /// Reads settings given bare or under `stlr`. A bad value keeps its default, and gets a
    /// complaint.
    pub fn read(given: &Value, default: &Self) -> (Self, Vec<String>) {
        let mut reader = Reader { given: given.get("stlr").unwrap_or(given), complaints: vec![] };
        let seconds = |value: &Value| Duration::try_from_secs_f64(value.as_f64()?).ok();
        let timeout = |value: &Value| seconds(value).filter(|time| !time.is_zero());
        let engine = |value: &Value| Engine::from_str(value.as_str()?, true).ok();
        let settings = Self {
            timeout: reader.read("timeout", "a positive number", timeout, default.timeout),
            engine: reader.read("engine", "auto, tableau, smt or fol", engine, default.engine),
            hidden_faults: reader.switch("hiddenFaults", default.hidden_faults),
            inlay_hints: reader.switch("inlayHints", default.inlay_hints),
            code_lens: reader.switch("codeLens", default.code_lens),
        };
        (settings, reader.complaints)
    }
}

struct Reader<'a> {
    given: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn read<T>(
        &mut self,
        name: &str,
        expected: &str,
        parse: impl Fn(&Value) -> Option<T>,
        default: T,
    ) -> T {
        let value = &self.given[name];
        let parsed = parse(value);
        if parsed.is_none() && !value.is_null() {
            self.complaints
                .push(format!("The setting stlr.{name} must be {expected}, not {value}."));
        }
        parsed.unwrap_or(default)
    }

    fn switch(&mut self, name: &str, default: bool) -> bool {
        self.read(name, "true or false", Value::as_bool, default)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_bad_setting_does_not_spoil_the_others() {
        let given = json!({ "stlr": { "timeout": -1, "engine": "smt", "codeLens": false } });
        let (settings, complaints) = Settings::read(&given, &Settings::default());
        assert_eq!(
            settings,
            Settings { engine: Engine::Smt, code_lens: false, ..Settings::default() }
        );
        assert_eq!(complaints, ["The setting stlr.timeout must be a positive number, not -1."]);
    }

    #[test]
    fn the_extension_states_the_same_defaults() {
        let manifest = concat!(env!("CARGO_MANIFEST_DIR"), "/editors/vscode/package.json");
        let manifest: Value = serde_json::from_slice(&std::fs::read(manifest).unwrap()).unwrap();
        let stated = manifest["contributes"]["configuration"]["properties"].as_object().unwrap();
        let default = |(name, about): (&String, &Value)| {
            (name.trim_start_matches("stlr.").to_owned(), about["default"].clone())
        };
        let defaults = Value::Object(stated.iter().map(default).collect());
        assert_eq!(Settings::read(&defaults, &Settings::default()), (Settings::default(), vec![]));
    }
}
