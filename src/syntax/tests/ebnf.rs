//! Runs `grammar/stlr.ebnf` on the real scanner's tokens.

use std::collections::{BTreeMap, BTreeSet};

use super::grammars::examples;
use crate::syntax::{Document, Span, TokenKind};

type Words<'a> = std::iter::Peekable<std::slice::Iter<'a, &'a str>>;

enum Rule {
    Symbol(String),
    Sequence(Vec<Rule>),
    Choice(Vec<Rule>),
    Optional(Box<Rule>),
    Repeated(Box<Rule>),
}

fn words() -> Vec<&'static str> {
    let pieces = include_str!("../../../grammar/stlr.ebnf").split("/*");
    let code = pieces.map(|piece| piece.split_once("*/").map_or(piece, |(_, after)| after));
    let split = |word: &'static str| match word.strip_suffix(['*', '?']) {
        Some(operand) => vec![operand, &word[operand.len()..]],
        None => vec![word],
    };
    code.flat_map(str::split_whitespace).flat_map(split).collect()
}

fn rules() -> BTreeMap<&'static str, Rule> {
    let words = words();
    let mut starts: Vec<_> = (0..words.len() - 1).filter(|&i| words[i + 1] == "::=").collect();
    starts.push(words.len());
    let rule =
        |at: &[usize]| (words[at[0]], choice(&mut words[at[0] + 2..at[1]].iter().peekable()));
    starts.windows(2).map(rule).collect()
}

fn choice(words: &mut Words) -> Rule {
    let (mut options, mut sequence) = (Vec::new(), Vec::new());
    while let Some(&word) = words.next().filter(|word| **word != ")") {
        let rule = match word {
            "|" => {
                options.push(Rule::Sequence(std::mem::take(&mut sequence)));
                continue;
            }
            "(" => choice(words),
            "?" => Rule::Optional(Box::new(sequence.pop().unwrap())),
            "*" => Rule::Repeated(Box::new(sequence.pop().unwrap())),
            _ => Rule::Symbol(word.to_owned()),
        };
        sequence.push(rule);
    }
    options.push(Rule::Sequence(sequence));
    Rule::Choice(options)
}

/// Each token as the grammar names it.
fn terminals(document: &Document) -> Vec<String> {
    let code = document.tokens().filter(|token| !token.kind.is_comment());
    code.map(|token| match token.kind {
        TokenKind::Name => "NAME".to_owned(),
        TokenKind::Number => "NUMBER".to_owned(),
        TokenKind::String => "STRING".to_owned(),
        TokenKind::Bool(_) => "BOOLEAN".to_owned(),
        _ => format!("\"{}\"", document.slice(token.span)),
    })
    .collect()
}

struct Matcher {
    rules: BTreeMap<&'static str, Rule>,
    tokens: Vec<String>,
}

impl Matcher {
    /// Everywhere that the rule can end, if it starts at one of these tokens.
    fn ends(&self, rule: &Rule, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match rule {
            _ if starts.is_empty() => starts,
            Rule::Symbol(name) => match self.rules.get(name.as_str()) {
                Some(rule) => self.ends(rule, starts),
                None => {
                    let found = starts.into_iter().filter(|&at| self.tokens.get(at) == Some(name));
                    found.map(|at| at + 1).collect()
                }
            },
            Rule::Sequence(rules) => rules.iter().fold(starts, |at, rule| self.ends(rule, at)),
            Rule::Choice(rules) => {
                rules.iter().flat_map(|r| self.ends(r, starts.clone())).collect()
            }
            Rule::Optional(rule) => &self.ends(rule, starts.clone()) | &starts,
            Rule::Repeated(rule) => {
                let (mut all, mut new) = (starts.clone(), starts);
                while !new.is_empty() {
                    new = &self.ends(rule, new) - &all;
                    all.extend(&new);
                }
                all
            }
        }
    }

    fn accepts(&mut self, document: &Document) -> bool {
        self.tokens = terminals(document);
        let top = if document.dialect().is_plain() { "plain_file" } else { "file" };
        self.ends(&self.rules[top], BTreeSet::from([0])).contains(&self.tokens.len())
    }
}

#[test]
fn the_ebnf_and_the_parser_agree_on_every_example_and_on_each_with_a_token_missing() {
    let mut matcher = Matcher { rules: rules(), tokens: Vec::new() };
    for (path, document) in examples() {
        assert!(matcher.accepts(&document), "{}", path.display());
        // Line breaks part the formulas of a plain file, and the EBNF does not see them.
        for item in document.items().iter().filter(|_| !document.dialect().is_plain()) {
            for token in &item.tokens {
                let mut damaged = Document::new(&item.text, document.dialect());
                damaged.edit(Span::new(token.span.start, token.span.end), " ");
                let is_sound = damaged.errors().next().is_none();
                assert_eq!(matcher.accepts(&damaged), is_sound, "{}", damaged.rope());
            }
        }
    }
}

#[test]
fn the_examples_use_every_spelling() {
    let used: BTreeSet<String> = examples().iter().flat_map(|(_, d)| terminals(d)).collect();
    let unused = words().into_iter().filter(|word| word.starts_with('"') && !used.contains(*word));
    assert_eq!(unused.collect::<Vec<_>>(), [""; 0]);
}
