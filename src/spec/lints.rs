//! The front end's warnings, and the attribute that silences a warning.

use super::context::Site;
use super::lower::Lowering;
use super::names::nearest;
use super::{Block, Diagnostic, Edit, FileId, Fix, SymbolKind, code};
use crate::logic::Unary;
use crate::syntax::ast::{Attribute, Expr, ExprKind, Name, Operator, Role, Statement};
use crate::syntax::{Prefix, Span};

/// The codes that `@allow` takes. An error cannot be silenced.
pub const ALLOWABLE: [&str; 13] = [
    "vacuous",
    "redundant",
    "tautology",
    "undecided",
    "late-trigger",
    "horizon-escape",
    "undetermined",
    "unreachable",
    "overlap",
    "breakable-assumption",
    "likely-input",
    code::UNUSED,
    code::PRECEDENCE,
];

impl<'a> Site<'a> {
    pub fn allowed(self) -> impl Iterator<Item = &'a str> {
        let allows = self.item.attributes.iter().filter(|attribute| attribute.name.text == "allow");
        allows.flat_map(|allow| &allow.arguments).map(|code| code.text.as_str())
    }

    pub fn is_determined(self) -> bool {
        self.item.attributes.iter().any(|attribute| attribute.name.text == "determined")
    }

    fn allows(self, code: &str) -> bool {
        self.allowed().any(|allowed| allowed == code)
    }
}

impl<'a> Lowering<'a> {
    pub fn lint_items(&mut self) {
        for &site in self.sites {
            self.site = site;
            site.item.attributes.iter().for_each(|attribute| self.check_attribute(attribute));
            self.lint_precedence();
        }
    }

    pub fn lint_declarations(&mut self, blocks: &[Block]) {
        let may_hide_a_use = self.incomplete
            || !self.unknown_names.is_empty()
            || self.sites.iter().any(|site| !site.item.errors.is_empty());
        // A file with no blocks is there to be included, and its users are not known.
        let finds_unused = !blocks.is_empty() && !may_hide_a_use;
        for &site in self.sites {
            self.site = site;
            let names = match &site.item.statement {
                Some(Statement::Variables { names, .. }) => {
                    names.iter().map(|each| (&each.name, each.span)).collect()
                }
                Some(Statement::Definition { name, .. }) => vec![(name, name.span)],
                _ => Vec::new(),
            };
            if finds_unused && site.file == FileId::ROOT && !site.allows(code::UNUSED) {
                (0..names.len()).for_each(|index| self.lint_unused(&names, index));
            }
        }
    }

    fn check_attribute(&mut self, Attribute { name, arguments }: &Attribute) {
        let is_output = matches!(
            self.site.item.statement,
            None | Some(Statement::Variables { role: Role::Output, .. })
        );
        let fault = match (name.text.as_str(), arguments.is_empty()) {
            ("allow", false) => None,
            ("allow", true) => Some("`@allow` names warnings, as in `@allow(vacuous)`".into()),
            ("determined", true) if is_output => None,
            ("determined", _) => Some("write `@determined` alone, before an `output`".into()),
            (other, _) => {
                Some(format!("`@{other}` is not an attribute; use `@allow` or `@determined`"))
            }
        };
        if let Some(message) = fault {
            return self.report(self.error(code::ATTRIBUTE, name.span, message));
        }
        for code in arguments.iter().filter(|code| !ALLOWABLE.contains(&code.text.as_str())) {
            let message = format!(
                "`{}` is not a warning that can be allowed; use one of `{}`",
                code.text,
                ALLOWABLE.join("`, `")
            );
            let mut error = self.error(code::ATTRIBUTE, code.span, message);
            if let Some(likely) = nearest(&code.text, ALLOWABLE.into_iter()) {
                error =
                    error.with_fix(format!("Change to `{likely}`"), self.place(code.span), likely);
            }
            self.report(error);
        }
    }

    fn lint_unused(&mut self, names: &[(&Name, Span)], index: usize) {
        let (name, own) = names[index];
        let Some(id) = self.by_name.get(name.text.as_str()) else { return };
        let symbol = &self.symbols[id.0];
        if !symbol.references.is_empty() {
            return;
        }
        let message = match symbol.kind {
            SymbolKind::Signal => format!("no block mentions `{}`; use it or remove it", name.text),
            _ => format!("`{}` is never used; use it or remove it", name.text),
        };
        let removed = match (index.checked_sub(1), names.get(index + 1)) {
            (_, Some(next)) => self.place(Span::new(own.start, next.1.start)),
            (Some(before), _) => self.place(Span::new(names[before].1.end, own.end)),
            (None, None) => self.removal(),
        };
        let warning = Diagnostic::warning(code::UNUSED, self.place(name.span), message);
        self.report(warning.with_fix(format!("Remove `{}`", name.text), removed, ""));
    }

    /// This item with its doc comment and its line ending. Other comments may head a section.
    fn removal(&self) -> super::Place {
        let item = self.site.item;
        let own = item.tokens.iter().find(|token| token.kind != crate::syntax::TokenKind::Comment);
        let start = own.map_or(0, |token| token.span.start);
        let after = self.document().rope().bytes_at(item.end()).take(2).collect::<Vec<u8>>();
        let ending = match after[..] {
            [b'\r', b'\n'] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => 0,
        };
        self.place(Span::new(start, item.text.len() + ending))
    }

    /// Under a temporal operator the brackets show what is meant, so only the top is looked at.
    fn lint_precedence(&mut self) {
        let (block, roots) = match &self.site.item.statement {
            _ if self.site.allows(code::PRECEDENCE) => return,
            Some(Statement::Block { name, formulas, .. }) => (Some(&name.text), &formulas[..]),
            Some(Statement::Definition { value, .. }) => (None, std::slice::from_ref(value)),
            _ => return,
        };
        let mut pending = Vec::from_iter(roots);
        while let Some(expr) = pending.pop() {
            match &expr.without_parens().kind {
                ExprKind::And(parts) | ExprKind::Or(parts) => pending.extend(parts),
                ExprKind::Quantified(all) => pending.push(&all.body),
                ExprKind::Implies(pair) => {
                    self.block = block.cloned();
                    self.lint_implication(pair);
                    pending.push(&pair[1]);
                }
                _ => {}
            }
        }
        self.block = None;
    }

    /// `always a -> b` is `(always a) -> b`, which is rarely what was meant.
    fn lint_implication(&mut self, [condition, consequence]: &[Expr; 2]) {
        let Some((first, operator, operand)) = leading_always(condition) else { return };
        let interval =
            |operator: &Operator<Prefix>| operator.interval.as_ref().map(|at| self.text(at.span));
        // By habit, `always a -> always b` and `always (a -> b) -> c` assume one rule for another.
        let is_assumed = leading_always(consequence)
            .is_some_and(|(_, other, _)| interval(other) == interval(operator))
            || match &operand.without_parens().kind {
                ExprKind::Implies(_) | ExprKind::Iff(_) => true,
                ExprKind::Prefix(inner) => inner.0.kind == Prefix::Timed(Unary::Eventually),
                _ => false,
            };
        if is_assumed {
            return;
        }
        let parenthesise = |title: &str, span: Span| {
            let insert =
                |at, text: &str| Edit { place: self.place(Span::at(at)), text: text.into() };
            Fix {
                title: title.to_owned(),
                edits: vec![insert(span.start, "("), insert(span.end, ")")],
            }
        };
        let word = self.quote(operator.span);
        let fixes = vec![
            parenthesise(
                &format!("Apply {word} to the whole implication"),
                operand.span.to(consequence.span),
            ),
            parenthesise("Keep the meaning, and show it with parentheses", first.span),
        ];
        let message = format!(
            "{word} covers only {}, not the implication after it; to cover that too, write \
             `always (a -> b)`",
            Some(self.quote(operand.span)).filter(|q| q != "this").unwrap_or("its operand".into())
        );
        let warning = Diagnostic::warning(code::PRECEDENCE, self.place(first.span), message);
        self.report(Diagnostic { fixes, ..warning });
    }
}

/// The `always` with which a formula starts, its operator and its operand.
fn leading_always(mut first: &Expr) -> Option<(&Expr, &Operator<Prefix>, &Expr)> {
    while let ExprKind::And(parts) | ExprKind::Or(parts) = &first.kind {
        first = &parts[0];
    }
    let ExprKind::Prefix(applied) = &first.kind else { return None };
    (applied.0.kind == Prefix::Timed(Unary::Always)).then_some((first, &applied.0, &applied.1))
}
