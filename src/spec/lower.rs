//! The state that lowering shares, and the order of its passes.
//!
//! A function that returns `None` has reported why, or met something that was reported before, so
//! one mistake gives one message.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Frame, Scope, Site, Slot, Time};
use super::diagnostic::MAX_DIAGNOSTICS;
use super::files::Files;
use super::value::{Condition, Value, Want};
use super::{Diagnostic, FileId, Loader, Place, SourceFile, Spec, Symbol, SymbolId, code};
use crate::logic::{Formula, Var};
use crate::syntax::ast::{Expr, ExprKind, Role};
use crate::syntax::limits::{MAX_NESTING, deeper};
use crate::syntax::{Document, Function, Keyword, Span};

pub struct Lowering<'a> {
    pub files: &'a [SourceFile],
    pub sites: &'a [Site<'a>],
    /// The item whose expression is being lowered, and the name of its block.
    pub site: Site<'a>,
    pub block: Option<String>,
    /// With `site`, these are the current `Frame`.
    pub scope: Scope<'a>,
    pub call: Option<Place>,
    pub symbols: Vec<Symbol>,
    /// One for each symbol.
    pub slots: Vec<Slot<'a>>,
    pub by_name: FxHashMap<&'a str, SymbolId>,
    /// The definitions of the standard library, which are known only before `(`.
    pub library: FxHashMap<&'a str, SymbolId>,
    pub unknown_names: FxHashSet<(FileId, usize, &'a str)>,
    /// The words of declarations that have a syntax error, any of which may be meant as a name.
    pub half_declared: FxHashSet<&'a str>,
    /// Whether a name with no declaration is a signal.
    pub infers: bool,
    /// Whether an include is missing, which may well hold all that seems undeclared.
    pub incomplete: bool,
    pub time: Time<'a>,
    pub durations: Vec<Var>,
    /// Comparisons by their text, which means the same wherever it stands and often recurs.
    pub atoms: FxHashMap<&'a str, Condition>,
    pub depth: usize,
    /// The size of all terms so far: see `MAX_TERM_WORK`.
    pub work: usize,
    /// See `MAX_INSTANCES` and `MAX_ELEMENTS`.
    pub instances: usize,
    pub element_count: usize,
    pub diagnostics: Vec<Diagnostic>,
    /// Where each file's last item with each keyword ends.
    last_ends: FxHashMap<(FileId, Keyword), usize>,
    errors: usize,
    warnings: usize,
}

impl Spec {
    /// Lowers a document and what it includes. The path is where includes are looked for.
    pub fn new(path: Option<&Path>, document: Document, loader: &dyn Loader) -> Self {
        let root = SourceFile { path: path.map(Path::to_owned), document };
        Self::lower(Files::gather(root, loader), Time::default())
    }

    /// The same files and blocks, where an operator with no interval has no end. A bound that names
    /// `horizon` keeps its value. None if there is no horizon.
    pub fn without_horizon(&self) -> Option<Self> {
        let root = self.horizon.and(self.files.first())?.clone();
        Some(Self { horizon: None, ..Self::lower(Files::gather(root, self), Time::endless()) })
    }

    pub(super) fn lower(files: Files, time: Time<'static>) -> Self {
        let incomplete = files.includes.iter().any(|include| include.file.is_none());
        let mut spec = Self { diagnostics: files.diagnostics.clone(), ..Self::default() };
        if let Some(lowering) = Lowering::new(&files.files, &sites(&files), incomplete) {
            Lowering { time, ..lowering }.run(&mut spec);
        }
        spec.diagnostics.sort_by_key(|diagnostic| diagnostic.place);
        Self { files: files.files, includes: files.includes, ..spec }
    }
}

pub(super) fn sites(Files { files, order, .. }: &Files) -> Vec<Site<'_>> {
    let item = |file: FileId, index: usize| &files[file.0].document.items()[index];
    order.iter().map(|&(file, index)| Site { file, item: item(file, index) }).collect()
}

impl<'a> Lowering<'a> {
    pub fn new(files: &'a [SourceFile], sites: &'a [Site<'a>], incomplete: bool) -> Option<Self> {
        let end = |site: &Site| Some(((site.file, site.keyword()?), site.item.end()));
        let last_ends: FxHashMap<_, _> = sites.iter().filter_map(end).collect();
        let declares_signals = last_ends
            .keys()
            .any(|(_, keyword)| keyword.declares_variables() && *keyword != Keyword::Param);
        Some(Self {
            files,
            sites,
            site: *sites.first()?,
            block: None,
            scope: None,
            call: None,
            library: FxHashMap::default(),
            instances: 0,
            element_count: 0,
            symbols: Vec::new(),
            slots: Vec::new(),
            by_name: FxHashMap::default(),
            unknown_names: FxHashSet::default(),
            half_declared: FxHashSet::default(),
            infers: !declares_signals && !incomplete,
            incomplete,
            time: Time::default(),
            durations: Vec::new(),
            atoms: FxHashMap::default(),
            depth: 0,
            work: 0,
            diagnostics: Vec::new(),
            last_ends,
            errors: 0,
            warnings: 0,
        })
    }

    fn run(mut self, spec: &mut Spec) {
        self.declare_all();
        (spec.step, spec.horizon) = self.settle_time();
        self.define_all(false);
        spec.blocks = self.blocks();
        self.define_all(true);
        self.report_misfits();
        spec.settings = self.link_references(&mut spec.blocks);
        self.lint_items();
        self.lint_declarations(&spec.blocks);
        spec.signals = self.signals();
        spec.durations = self.durations.clone();
        spec.inputs = self.declared(|_, role| role == Role::Input);
        spec.determined = self.declared(|site, role| role == Role::Output && site.is_determined());
        spec.diagnostics.append(&mut self.diagnostics);
        spec.symbols = self.into_symbols();
    }

    /// Text of a definition with arguments has the place of the use that is being written out.
    pub fn place(&self, span: Span) -> Place {
        self.call.unwrap_or_else(|| self.site.place(span))
    }

    pub fn document(&self) -> &'a Document {
        &self.files[self.site.file.0].document
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.site.item.text[span.range()]
    }

    /// An expression in backticks, or "this" if it is too long to repeat.
    pub fn quote(&self, span: Span) -> String {
        let text = self.text(span);
        if text.len() > 60 || text.contains(['\n', '\r']) {
            return "this".to_owned();
        }
        format!("`{text}`")
    }

    pub fn error(&self, code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(code, self.place(span), message);
        match self.call.filter(|_| !self.files[self.site.file.0].is_library()) {
            Some(_) => error.with_related(self.site.place(span), "here in its definition"),
            None => error,
        }
    }

    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        diagnostic.block = self.block.clone();
        if self.call.is_some() {
            diagnostic.fixes.clear();
        }
        // An argument is lowered at each of its uses.
        if self.instances > 0 && self.diagnostics.contains(&diagnostic) {
            return;
        }
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MAX_DIAGNOSTICS {
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn has_said_enough(&self) -> bool {
        self.errors >= MAX_DIAGNOSTICS
    }

    pub fn refuse<T>(&mut self, diagnostic: Diagnostic) -> Option<T> {
        self.report(diagnostic);
        None
    }

    pub fn fail<T>(&mut self, code: &'static str, span: Span, why: impl Into<String>) -> Option<T> {
        self.refuse(self.error(code, span, why))
    }

    /// Lowers something of another item in the midst of this one.
    pub fn at<T>(&mut self, site: Site<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let block = self.block.take();
        let result = self.within(Frame { site, scope: None, call: None }, lower);
        self.block = block;
        result
    }

    /// Where a new line can go in this file: after the last item with this keyword, or else at the
    /// top. Returns the place and the text to insert.
    pub fn new_line(&self, after: Keyword, line: &str) -> (Place, String) {
        let (file, ending) = (self.site.file, self.document().line_ending());
        let (offset, text) = match self.last_ends.get(&(file, after)) {
            Some(&end) => (end, format!("{ending}{line}")),
            None => (self.document().items()[0].extent().start, format!("{line}{ending}{ending}")),
        };
        (Place { file, span: Span::at(offset) }, text)
    }

    pub fn value(&mut self, expr: &'a Expr, want: Want) -> Option<Value> {
        let expr = expr.without_parens();
        if self.is_exhausted() {
            return None;
        }
        if self.depth > MAX_NESTING {
            return self.too_deep(expr.span);
        }
        if self.scope.is_some() {
            self.write_out(1, expr.span)?;
        }
        self.depth += 1;
        let value = deeper(|| self.dispatch(expr, want));
        self.depth -= 1;
        if let Some(Value::Number(term) | Value::State(term, _) | Value::Duration(term, _)) = &value
        {
            self.weigh(term, expr.span)?;
        }
        value
    }

    pub fn too_deep<T>(&mut self, span: Span) -> Option<T> {
        let message = format!(
            "with its definitions written out, this nests deeper than the limit of \
             {MAX_NESTING}; simplify it"
        );
        self.fail(code::LIMIT, span, message)
    }

    fn dispatch(&mut self, expr: &'a Expr, want: Want) -> Option<Value> {
        let span = expr.span;
        let condition = match &expr.kind {
            ExprKind::Error | ExprKind::Row(_) => None,
            ExprKind::Apply(call) => return self.apply(&call.0.text, &call.1, span, want),
            ExprKind::Call(_, arguments) if self.overriding(expr).is_some() => {
                return self.apply(self.overriding(expr)?, arguments, span, want);
            }
            ExprKind::Window(window) => return self.window(window, span),
            ExprKind::Element(pair) => return self.element(pair, span),
            ExprKind::If(parts) => return self.conditional(parts, span, want),
            ExprKind::Member(member) => self.membership(member, span),
            ExprKind::Quantified(all) => self.quantified(all, span),
            ExprKind::Call(Function::Held, arguments) => self.held(arguments, span),
            ExprKind::Call(Function::Changed, arguments) => self.changed(arguments, span),
            ExprKind::Paren(inner) => return self.value(inner, want),
            ExprKind::Name(name) => return self.name(name, span, want),
            ExprKind::Number(digits, unit) => return self.literal(digits, *unit, span),
            ExprKind::Negate(operand) => return self.negation(operand, want),
            ExprKind::Arithmetic(first, rest) => return self.arithmetic(first, rest, want),
            ExprKind::Call(function @ (Function::Next | Function::Prev), arguments) => {
                return self.shift(*function, arguments, span, want);
            }
            ExprKind::Call(function @ (Function::Rise | Function::Fall), arguments) => {
                self.edge(*function, arguments, span)
            }
            ExprKind::Call(function, arguments) => {
                return self.extreme(*function, arguments, span, want);
            }
            ExprKind::Bool(value) => Some(self.constant(*value, span)),
            ExprKind::Compare(first, rest) => self.comparison(first, rest, span),
            ExprKind::And(parts) if self.scope.is_some() => self.folded(parts, true, span),
            ExprKind::Or(parts) if self.scope.is_some() => self.folded(parts, false, span),
            ExprKind::And(parts) => self.connect(parts, span, Formula::all),
            ExprKind::Or(parts) => self.connect(parts, span, Formula::any),
            ExprKind::Implies(pair) => self.implication(pair, span),
            ExprKind::Iff(pair) => {
                self.connect(&pair[..], span, |f| f[0].clone().iff(f[1].clone()))
            }
            ExprKind::Prefix(applied) => self.prefixed(&applied.0, &applied.1, span),
            ExprKind::Temporal(applied) => self.temporal(&applied.0, &applied.1, span),
        };
        condition.map(Value::Condition)
    }

    /// Lowers every one, so that each error is reported.
    pub fn each<T>(
        &mut self,
        exprs: impl IntoIterator<Item = &'a Expr>,
        mut lower: impl FnMut(&mut Self, &'a Expr) -> Option<T>,
    ) -> Option<Vec<T>> {
        let exprs = exprs.into_iter();
        let (mut lowered, mut failed) = (Vec::with_capacity(exprs.size_hint().0), false);
        for expr in exprs {
            match lower(self, expr) {
                Some(value) => lowered.push(value),
                None => failed = true,
            }
        }
        (!failed).then_some(lowered)
    }
}
