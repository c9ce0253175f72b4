//! What stlr adds to the protocol. `docs/editors.md` describes it for other clients.

use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Command, Position, Url};

use crate::render::Theme;

/// Commands of the server. Each takes one `Subject`, but for `APPLY`, which takes an edit.
pub const ISOLATE: &str = "stlr.isolate";
pub const OPEN_WITNESS: &str = "stlr.openWitness";
pub const APPLY: &str = "stlr.applyEdit";

/// The command of a client that has a view for signals.
pub const SHOW_WITNESS: &str = "stlr.showWitness";

pub const WITNESS_REQUEST: &str = "stlr/witness";
pub const THEME_NOTIFICATION: &str = "stlr/theme";

#[derive(Debug, Serialize, Deserialize)]
pub struct Status {
    pub uri: Url,
    pub version: i32,
    pub verdict: String,
    pub message: String,
    /// Whether the analyses that follow the verdict have ended too.
    pub done: bool,
    /// How many questions were given up.
    pub undecided: usize,
    /// Whether a controller can meet the file. None until that is known, and while it has a conflict.
    pub realizable: Option<bool>,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &'static str = "stlr/status";
}

/// A block, by name or by a position in it. With neither, the whole file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subject {
    pub uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
    #[serde(default)]
    pub violating: bool,
    /// 0 for the first example, 1 for another, and so on.
    #[serde(default)]
    pub variant: usize,
}

impl Subject {
    pub fn block(uri: &Url, name: &str) -> Self {
        let (uri, block) = (uri.clone(), Some(name.to_owned()));
        Self { uri, block, position: None, violating: false, variant: 0 }
    }

    pub fn command(&self, command: &str, title: &str) -> Command {
        Command::new(title.to_owned(), command.to_owned(), Some(vec![serde_json::json!(self)]))
    }
}

#[derive(Debug, Deserialize)]
pub struct ThemeParams {
    pub theme: Theme,
}

#[derive(Debug, Deserialize)]
pub struct WitnessParams {
    #[serde(flatten)]
    pub subject: Subject,
    pub format: Format,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Text,
    Svg,
    Csv,
    Json,
    Vcd,
}

#[derive(Debug, Serialize)]
pub struct Witness {
    pub title: String,
    pub block: Option<String>,
    pub content: String,
}
