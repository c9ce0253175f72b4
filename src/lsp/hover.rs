//! A hover waits for its example only as long as an ordinary file needs.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::timeout_at;
use tower_lsp::jsonrpc;
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::background::in_background;
use super::extensions::{SHOW_WITNESS, Subject};
use super::revision::Revision;
use super::witness::search;
use crate::analysis::{Report, Shown, Status, Wanted, unreachable_states};
use crate::ide::{self, Part};
use crate::render::{self, Size, Theme};

/// How long after its search began an example is still waited for.
const PATIENCE: Duration = Duration::from_millis(900);

pub async fn hover(
    revision: Arc<Revision>,
    position: Position,
    theme: Theme,
) -> jsonrpc::Result<Option<Hover>> {
    let offset = revision.offset(position);
    let found = in_background(&revision, move |_, spec| ide::hover(spec, offset));
    let Some(ide::Hover { span, mut parts, block }) = found.await? else { return Ok(None) };
    let (spec, support) = (revision.spec(), &revision.context.support);
    let has_pictures = support.svg && support.markdown_hover;
    let report = || revision.findings.borrow().report.clone();
    let room = || ide::room_at(spec, report().as_deref(), offset);
    if let Some(block) = block.or_else(|| report()?.defeated_at(offset)) {
        let (answer, shown) = example(&revision, block).await;
        let table = states(&revision, block, theme);
        match shown {
            Ok(Shown { brief, example, .. }) if has_pictures => {
                let (links, left) = (links(&revision, block), room());
                let (words, left) = ide::above_a_picture(parts, answer, brief, links, left);
                let picture = Part::Picture(render::hover_svg(&example, theme, left));
                parts = table.into_iter().chain(words).chain([picture]).collect();
            }
            shown => {
                parts.splice(1..1, answer.map(Part::Paragraph).into_iter().chain(table));
                match shown {
                    Ok(Shown { caption, example, .. }) => {
                        let diagram = render::text(&example, Size::Hover);
                        parts.extend([Part::Paragraph(caption), Part::Diagram(diagram)]);
                    }
                    Err(why) => parts.push(Part::Paragraph(why)),
                }
            }
        }
    } else if let Some(example) = report().as_ref().and_then(|report| report.choice_at(span)) {
        parts.push(match has_pictures {
            true => Part::Picture(render::hover_svg(example, theme, ide::below(&parts, room()))),
            false => Part::Diagram(render::text(example, Size::Hover)),
        });
    }
    let content = if revision.context.support.markdown_hover {
        MarkupContent { kind: MarkupKind::Markdown, value: ide::markdown(&parts) }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: ide::plain(&parts) }
    };
    Ok(Some(Hover { contents: HoverContents::Markup(content), range: Some(revision.range(span)) }))
}

/// The picture of a table of transitions.
fn states(revision: &Revision, block: usize, theme: Theme) -> Option<Part> {
    let (spec, support) = (revision.spec(), &revision.context.support);
    let (table, report) =
        (spec.blocks[block].table.as_ref()?, revision.findings.borrow().report.clone());
    let unreachable = &unreachable_states(table, &spec.blocks[block].name, report.as_deref());
    let machine = render::Machine { spec, table, unreachable };
    let picture = (support.svg && support.markdown_hover).then(|| machine.svg(theme)).flatten();
    Some(picture.map_or_else(|| Part::Diagram(machine.text()), Part::Picture))
}

/// The answer, if the block is a question that has one, and the example or why there is none.
async fn example(
    revision: &Arc<Revision>,
    block: usize,
) -> (Option<String>, Result<Shown, String>) {
    let not_yet = |what: &str| Err(format!("{what} Hover again in a moment."));
    if revision.findings_by(revision.settles, |_| true).await.report.is_none() {
        return (None, not_yet("The file is still being checked."));
    }
    // A member of an unrealizable set is shown its defeat, which follows the squiggle closely.
    let is_drawn = |report: &Report| report.defeat_of(block).is_none_or(|set| set.defeat.is_some());
    revision.findings_by(tokio::time::Instant::now() + PATIENCE, is_drawn).await;
    let search = search(revision, Some(block), Wanted::default());
    let deadline = search.started + PATIENCE;
    let is_question = !revision.spec().blocks[block].kind.constrains();
    let is_answered = |report: &Report| !is_question || report.statuses[block] != Status::Unchecked;
    revision.findings_by(deadline, is_answered).await;
    let shown = match timeout_at(deadline, search.result).await {
        Ok(shown) => Arc::unwrap_or_clone(shown),
        Err(_) => not_yet("Its example is still being found."),
    };
    let report = revision.findings.borrow().report.clone();
    (report.and_then(|report| ide::answer(revision.spec(), &report, block)), shown)
}

fn links(revision: &Revision, block: usize) -> Vec<(&'static str, String)> {
    let subject = Subject::block(&revision.buffer.uri, &revision.spec().blocks[block].name);
    let mut links = vec![
        ("Open", link(&subject)),
        ("Another", link(&Subject { variant: 1, ..subject.clone() })),
        ("A violating signal", link(&Subject { violating: true, ..subject })),
    ];
    let report = revision.findings.borrow().report.clone();
    if report.is_some_and(|report| report.defeat_of(block).is_some()) {
        links.truncate(1);
    }
    links.retain(|_| revision.context.support.command_links);
    links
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
