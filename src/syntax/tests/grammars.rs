//! Compares the TextMate and tree-sitter grammars with the parser. `make test-grammar` installs
//! their tools and runs these tests.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::syntax::ast::{Expr, ExprKind, Statement};
use crate::syntax::{Dialect, Document, Span, TokenKind as Kind};

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn examples() -> Vec<(PathBuf, Document)> {
    let entries = ["examples", "grammar"].into_iter().flat_map(|f| project(f).read_dir().unwrap());
    let paths = entries.map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        let document = Document::new(&text, Dialect::of(Some(&path), &text));
        assert_eq!(document.errors().next(), None, "{}", path.display());
        (path, document)
    };
    paths
        .filter(|path| path.extension().is_some_and(|e| e == "stlr" || e == "stl"))
        .map(read)
        .collect()
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
    assert!(output.status.success(), "{command:?}\n{stdout}{stderr}");
    stdout
}

fn tree_sitter(arguments: &[&str], file: &Path) -> String {
    run(Command::new("tree-sitter")
        .args(arguments)
        .arg(file)
        .current_dir(project("grammar/tree-sitter")))
}

/// The span that a line's first four numbers give, as rows and columns in bytes.
fn span_in(line: &str, document: &Document) -> Span {
    let mut numbers = line.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse().ok());
    let mut offset =
        || document.rope().line_to_byte(numbers.next().unwrap()) + numbers.next().unwrap();
    Span::new(offset(), offset())
}

/// How a token's TextMate scope or tree-sitter capture may start.
fn colours(kind: Kind) -> &'static [&'static str] {
    match kind {
        Kind::Comment => &["comment"],
        Kind::DocComment => &["comment.line.documentation", "comment.documentation"],
        Kind::Name => &["variable", "entity", "constant", "type", "attribute", "function.call"],
        Kind::Number => &["constant.numeric", "number"],
        Kind::Unit(_) => &["keyword.other.unit", "number.unit"],
        Kind::String => &["string"],
        Kind::Bool(_) => &["constant.language", "boolean"],
        Kind::Keyword(_) => &["keyword", "storage.type", "type.builtin"],
        Kind::Particle(_) => &["keyword"],
        Kind::Function(_) => &["support.function", "function"],
        Kind::Minus => &["keyword.operator", "operator", "entity.other.attribute", "attribute"],
        Kind::Prefix(_) | Kind::Compare(_) => &["keyword", "operator"],
        kind if kind.is_connective() || kind.is_arithmetic() => &["keyword", "operator"],
        _ => &[""],
    }
}

fn assert_coloured(document: &Document, coloured: &[(Span, &str)]) {
    for token in document.tokens() {
        let covers = |(span, _): &&(Span, &str)| span.range().contains(&token.span.start);
        let colour = coloured.iter().rfind(covers).map_or("", |(_, colour)| colour);
        let (text, line) =
            (document.slice(token.span), document.rope().byte_to_line(token.span.start));
        let fits = colours(token.kind).iter().any(|start| colour.starts_with(start));
        assert!(fits, "`{text}` on line {} is {:?}, not {colour:?}", line + 1, token.kind);
    }
}

#[test]
#[ignore = "needs the tools that `make test-grammar` installs"]
fn textmate_colours_each_token_as_the_parser_reads_it() {
    for (path, document) in examples() {
        let script = project("editors/vscode/test/scopes.mjs");
        let scopes = run(Command::new("node").arg(script).stdin(File::open(path).unwrap()));
        let pieces =
            scopes.lines().map(|line| (span_in(line, &document), line.rsplit(' ').next().unwrap()));
        assert_coloured(&document, &pieces.collect::<Vec<_>>());
    }
}

/// The operators of a tree, as tree-sitter names them. It has no flat chains but comparisons.
fn operators(expr: &Expr, found: &mut Vec<(Span, &'static str)>) {
    let mut ends = Vec::new();
    expr.for_each_child(|child| {
        operators(child, found);
        ends.push(child.span);
    });
    let chain = |name| ends[1..].iter().map(|end| (ends[0].to(*end), name)).collect();
    found.extend::<Vec<_>>(match expr.kind {
        ExprKind::And(_) | ExprKind::Or(_) => chain("connective"),
        ExprKind::Arithmetic(..) => chain("arithmetic"),
        ExprKind::Implies(_) | ExprKind::Iff(_) => vec![(expr.span, "connective")],
        ExprKind::Temporal(_) => vec![(expr.span, "temporal")],
        ExprKind::Prefix(_) => vec![(expr.span, "prefixed")],
        ExprKind::Compare(..) => vec![(expr.span, "comparison")],
        ExprKind::If(_) => vec![(expr.span, "conditional")],
        ExprKind::Quantified(_) => vec![(expr.span, "quantified")],
        ExprKind::Member(_) => vec![(expr.span, "membership")],
        _ => Vec::new(),
    });
}

#[test]
#[ignore = "needs the tools that `make test-grammar` installs"]
fn tree_sitter_groups_and_colours_as_the_parser_does() {
    for (path, document) in examples() {
        let mut expected = BTreeSet::new();
        for item in document.items() {
            let mut found = Vec::new();
            item.statement
                .iter()
                .flat_map(Statement::roots)
                .for_each(|root| operators(root, &mut found));
            expected.extend(found.into_iter().map(|(span, name)| (item.locate(span), name)));
        }
        let tree = tree_sitter(&["parse"], &path);
        let nodes = tree.lines().filter_map(|line| {
            let names = [
                "connective",
                "arithmetic",
                "temporal",
                "prefixed",
                "comparison",
                "conditional",
                "quantified",
                "membership",
            ];
            let name = names.into_iter().find(|name| line.contains(&format!("({name} ")))?;
            Some((span_in(line, &document), name))
        });
        let differences = &nodes.collect() ^ &expected;
        let differences = differences.iter().map(|(span, name)| (name, document.slice(*span)));
        assert_eq!(differences.collect::<Vec<_>>(), [], "{}", path.display());

        let listing = tree_sitter(&["query", "--captures", "queries/highlights.scm"], &path);
        let captures = listing.lines().filter_map(|line| {
            let (head, position) = line.split_once(", start: ")?;
            Some((span_in(position, &document), head.rsplit(' ').next()?))
        });
        assert_coloured(&document, &captures.collect::<Vec<_>>());
    }
}
