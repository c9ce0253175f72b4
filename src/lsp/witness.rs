//! Example signals: found in the background, remembered for a revision, and written on request.

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::time::Instant;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{MessageType, Url};

use super::background::{in_background, in_search, refusal};
use super::extensions::{Format, Subject, Witness, WitnessParams};
use super::revision::Revision;
use super::searches::Search;
use super::session::Session;
use crate::analysis::{Shown, Wanted, example, example_with_patience};
use crate::ide;
use crate::render::{self, Size};
use crate::spec::Spec;

/// A hover's example is improved only until about this long after its search began.
const HASTE: Duration = Duration::from_millis(700);
const LEAST_PATIENCE: Duration = Duration::from_millis(30);

/// Starts the search for a signal of a block or of the whole file, unless it has been started.
pub fn search(revision: &Arc<Revision>, block: Option<usize>, wanted: Wanted) -> Search {
    if let Some(defeat) = defeat(revision, block).filter(|_| wanted == Wanted::default()) {
        let result = std::future::ready(Arc::new(Ok(defeat))).boxed().shared();
        return Search { started: Instant::now(), result };
    }
    let start = || {
        let (revision, started) = (revision.clone(), Instant::now());
        let task = tokio::spawn(async move {
            let _turn = revision.searches.turns.acquire().await;
            let find = move |revision: &Revision, spec: &Spec| {
                let budget = revision.budget.clone().with_time(revision.context.settings.timeout);
                let patience = || (HASTE.saturating_sub(started.elapsed()) / 2).max(LEAST_PATIENCE);
                let solver = &revision.context.solver;
                match block {
                    Some(_) if wanted == Wanted::default() => {
                        example_with_patience(spec, solver, &budget, &patience, block, wanted)
                    }
                    _ => example(spec, solver, &budget, block, wanted),
                }
                .map_err(|why| ide::as_sentence(&why.to_string()))
            };
            in_search(&revision, find).await.unwrap_or_else(|error| Err(error.message.into()))
        });
        let result =
            task.map(|ended| Arc::new(ended.unwrap_or_else(|error| Err(error.to_string()))));
        Search { started, result: result.boxed().shared() }
    };
    revision.searches.get_or_start((block, wanted), start)
}

/// The first signal of a member of an unrealizable set is the one that defeats it.
fn defeat(revision: &Revision, block: Option<usize>) -> Option<Shown> {
    revision.findings.borrow().report.as_ref()?.defeat_of(block?)?.defeat.clone()
}

impl Session {
    pub async fn witness(
        &self,
        WitnessParams { subject, format }: WitnessParams,
    ) -> Result<Witness> {
        let wanted = Wanted { violating: subject.violating, variation: subject.variant };
        // An edit cancels the search, and the asker still wants an answer.
        loop {
            let revision = self.revision_of(&subject)?;
            let asked = subject.clone();
            let block =
                in_background(&revision, move |revision, spec| block_of(revision, spec, &asked))
                    .await??;
            let found = search(&revision, block, wanted).result.await;
            let write = move |_: &Revision, spec: &Spec| {
                let Shown { caption, example, .. } =
                    found.as_ref().as_ref().map_err(|why| refusal(why.replace('`', "")))?;
                let content = match format {
                    Format::Text => render::text(example, Size::Page),
                    Format::Svg => render::svg(example, Size::Page),
                    Format::Csv => render::csv(example),
                    Format::Json => format!("{:#}\n", render::json(example)),
                    Format::Vcd => render::vcd(example),
                };
                let block = block.map(|block| spec.blocks[block].name.clone());
                Ok(Witness { title: caption.replace('`', ""), block, content })
            };
            if revision.is_current() {
                return in_background(&revision, write).await?;
            }
        }
    }

    /// Shows a signal in a client that has no view for one.
    pub async fn open_witness(&self, subject: Subject) -> Result<()> {
        let Witness { title, content, .. } =
            self.witness(WitnessParams { subject, format: Format::Text }).await?;
        let text = format!("{title}\n\n{content}");
        let saved = self.context().support.show_document.then(|| temporary_file(&text)).flatten();
        match saved {
            Some(uri) => self.show_document(uri),
            None => self.outbox.tell(MessageType::INFO, text),
        }
        Ok(())
    }

    pub fn revision_of(&self, subject: &Subject) -> Result<Arc<Revision>> {
        self.workspace().revision(&subject.uri).ok_or_else(|| refusal("That file is not open."))
    }
}

fn block_of(revision: &Revision, spec: &Spec, subject: &Subject) -> Result<Option<usize>> {
    let (found, missing) = match (&subject.block, subject.position) {
        (Some(name), _) => (
            spec.blocks.iter().position(|block| block.name == *name),
            format!("No block is called {name}."),
        ),
        (None, Some(position)) => (
            ide::block_at(spec, revision.offset(position)),
            "Put the cursor in a requirement first.".to_owned(),
        ),
        (None, None) => return Ok(None),
    };
    found.map(Some).ok_or_else(|| refusal(missing))
}

fn temporary_file(text: &str) -> Option<Url> {
    let mut file =
        tempfile::Builder::new().prefix("stlr-signal-").suffix(".txt").tempfile().ok()?;
    file.write_all(text.as_bytes()).ok()?;
    Url::from_file_path(file.keep().ok()?.1).ok()
}
