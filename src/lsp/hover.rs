//! A hover waits for its example only as long as an ordinary file needs.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, timeout_at};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::extensions::{SHOW_WITNESS, Subject};
use super::revision::Revision;
use super::session::in_background;
use super::witness::search;
use crate::analysis::{Report, Shown, Status, Wanted};
use crate::ide::{self, Part};
use crate::render::{self, Size};

/// How long after its search began an example is still waited for.
const PATIENCE: Duration = Duration::from_millis(750);

pub async fn hover(revision: Arc<Revision>, position: Position) -> Result<Option<Hover>> {
    let found =
        in_background(&revision, move |revision, spec| ide::hover(spec, revision.offset(position)));
    let Some(ide::Hover { span, mut parts, block }) = found.await? else { return Ok(None) };
    if let Some(block) = block {
        parts.extend(example(&revision, block).await);
    }
    let content = if revision.context.support.markdown_hover {
        MarkupContent { kind: MarkupKind::Markdown, value: ide::markdown(&parts) }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: ide::plain(&parts) }
    };
    Ok(Some(Hover { contents: HoverContents::Markup(content), range: Some(revision.range(span)) }))
}

async fn example(revision: &Arc<Revision>, block: usize) -> Vec<Part> {
    let not_yet = |what: &str| Part::Paragraph(format!("{what} Hover again in a moment."));
    if revision.findings_by(revision.settles, |_| true).await.report.is_none() {
        return vec![not_yet("The file is still being checked.")];
    }
    let search = search(revision, Some(block), Wanted::default());
    let deadline = search.started + PATIENCE;
    let is_question = !revision.spec().blocks[block].kind.constrains();
    let is_answered = |report: &Report| !is_question || report.statuses[block] != Status::Unchecked;
    let report = revision.findings_by(deadline, is_answered).await.report;
    let answer = report.and_then(|report| ide::answer(revision.spec(), &report, block));

    let mut parts = Vec::from_iter(answer.map(Part::Paragraph));
    match timeout_at(deadline.max(Instant::now()), search.result).await.as_deref() {
        Ok(Ok(shown)) => parts.extend(drawn(revision, block, shown)),
        Ok(Err(why)) => parts.push(Part::Paragraph(why.clone())),
        Err(_) => parts.push(not_yet("Its example is still being found.")),
    }
    parts
}

fn drawn(revision: &Revision, block: usize, Shown { caption, example, .. }: &Shown) -> Vec<Part> {
    let support = &revision.context.support;
    let diagram = if support.svg && support.markdown_hover {
        Part::Picture(render::svg(example, Size::Hover))
    } else {
        Part::Diagram(render::text(example, Size::Hover))
    };
    let mut parts = vec![Part::Paragraph(caption.clone()), diagram];
    if support.command_links {
        let subject = Subject::block(&revision.buffer.uri, &revision.spec().blocks[block].name);
        parts.push(Part::Links(vec![
            ("Open beside the text", link(&subject)),
            ("Another example", link(&Subject { variant: 1, ..subject.clone() })),
            ("A violating signal", link(&Subject { violating: true, ..subject })),
        ]));
    }
    parts
}

/// VS Code decodes a link's arguments twice, so a `%` in them is hidden in a JSON escape.
fn link(subject: &Subject) -> String {
    let arguments = serde_json::json!([subject]).to_string().replace('%', "\\u0025");
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    format!("command:{SHOW_WITNESS}?{}", String::from_iter(arguments.bytes().map(encode)))
}
