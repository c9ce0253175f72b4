//! Uses of names: what each stands for, and where each symbol is used.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{Local, Site, Slot};
use super::lower::Lowering;
use super::value::{Value, Want};
use super::{Block, Place, Symbol, SymbolId, SymbolKind, code};
use crate::logic::Term;
use crate::syntax::ast::Statement;
use crate::syntax::{Keyword, Span, Token, TokenKind};

/// A search for a likely name reads every symbol, so only this many mistakes get one.
pub const MOST_SEARCHES: usize = 50;

impl<'a> Lowering<'a> {
    pub fn name(&mut self, name: &'a str, span: Span, want: Want) -> Option<Value> {
        match self.local(name).cloned() {
            Some(Local::Argument(frame, expr)) => {
                return self.within(frame, |this| this.value(expr, want));
            }
            Some(Local::Value(value)) => return Some(value.named(self.place(span), None)),
            None => {}
        }
        let id = match self.by_name.get(name) {
            Some(&id) => id,
            None if name == "horizon" && want == Want::Constant => {
                return Some(Value::Number(Term::constant(self.horizon(span)?.into())));
            }
            None if self.infers && want != Want::Constant => self.infer(name, span, want),
            None => return self.unknown(name, span, want),
        };
        self.define(id, want);
        let definition = (self.symbols[id.0].kind == SymbolKind::Let).then_some(id);
        match &self.slots[id.0] {
            Slot::Done(value) => Some(value.named(self.place(span), definition)),
            Slot::Template(template) => self.wrong_arguments(name, *template, span),
            Slot::Open => self.cycle(id, span),
            _ => None,
        }
    }

    pub fn cycle<T>(&mut self, id: SymbolId, span: Span) -> Option<T> {
        let Symbol { name, definitions, .. } = &self.symbols[id.0];
        let message = format!("`{name}` is defined in terms of itself; break the cycle");
        let error = self.error(code::CYCLE, span, message);
        self.refuse(error.with_related(definitions[0], "defined here"))
    }

    /// Whether to tell of a name with no declaration: once in an item, and only if it is sure.
    pub fn is_newly_unknown(&mut self, name: &'a str) -> bool {
        !self.incomplete
            && !self.half_declared.contains(name)
            && !self.has_said_enough()
            && self.unknown_names.insert((self.site.file, self.site.item.start, name))
    }

    pub fn may_search(&self) -> bool {
        self.unknown_names.len() <= MOST_SEARCHES
    }

    pub fn unknown(&mut self, name: &'a str, span: Span, want: Want) -> Option<Value> {
        if !self.is_newly_unknown(name) {
            return None;
        }
        let names = self.symbols.iter().map(|symbol| symbol.name.as_str());
        let names = names.filter(|name| self.by_name.contains_key(name));
        let likely = self.may_search().then(|| nearest(name, names)).flatten();
        let advice = match (likely, want) {
            (Some(likely), _) => format!("did you mean `{likely}`?"),
            (None, Want::Condition | Want::Number) => "declare it with `signal`".to_owned(),
            (None, Want::Constant) if matches!(&*name.to_lowercase(), "inf" | "infinity") => {
                "only the end of an interval may be `inf`, so give a number".to_owned()
            }
            (None, Want::Constant) => "define it with `const`".to_owned(),
            (None, Want::Member) => "add it to the values of the signal".to_owned(),
        };
        let message = format!("`{name}` is not declared; {advice}");
        let mut error = self.error(code::UNKNOWN_NAME, span, message);
        if let Some(likely) = likely {
            error = error.with_fix(format!("Change to `{likely}`"), self.place(span), likely);
        }
        if matches!(want, Want::Condition | Want::Number) {
            let ty = if want == Want::Condition { "bool" } else { "real" };
            let line = format!("signal {name}: {ty}");
            let (place, text) = self.new_line(Keyword::Signal, &line);
            error = error.with_fix(format!("Declare `{line}`"), place, text);
        }
        self.refuse(error)
    }

    /// Goes by tokens, so that half-typed items count. Returns the uses of `step` and `horizon`.
    pub fn link_references(&mut self, blocks: &mut [Block]) -> Vec<(Place, Vec<SymbolId>)> {
        self.symbols.iter_mut().for_each(|symbol| symbol.references.clear());
        let definitions = self.symbols.iter().flat_map(|symbol| &symbol.definitions);
        let definitions: FxHashSet<Place> = definitions.copied().collect();
        let (mut blocks, mut settings) = (blocks.iter_mut().peekable(), Vec::new());
        let mut last_own = None;
        for &site in self.sites {
            self.site = site;
            // What needs a definition of the library needs only its `include`.
            let is_library = self.files[site.file.0].is_library();
            let owner = last_own.filter(|_| is_library).unwrap_or(site);
            last_own = Some(owner);
            let (mut declared, mut named) = (Vec::new(), Vec::new());
            for (id, place) in self.names_in(site) {
                let symbol = &mut self.symbols[id.0];
                if symbol.kind == SymbolKind::Local {
                    symbol
                        .references
                        .extend(Some(place).filter(|place| *place != symbol.definitions[0]));
                } else if !definitions.contains(&place) {
                    symbol.references.push(place);
                    named.push((id, place.span.start));
                } else if symbol.extent.is_none() {
                    declared.push(id);
                }
            }
            let uses_in = |span: Span| {
                let from = named.partition_point(|(_, start)| *start < span.start);
                let inside = named[from..].iter().take_while(|(_, start)| *start < span.end);
                let mut uses: Vec<SymbolId> = inside.map(|(id, _)| *id).collect();
                uses.sort_unstable();
                uses.dedup();
                uses
            };
            let whole = Span::new(site.item.start, site.item.end());
            let is_here =
                |place: Place| place.file == site.file && whole.range().contains(&place.span.start);
            while let Some(block) = blocks.next_if(|block| is_here(block.place)) {
                block.uses = uses_in(block.extent.span);
            }
            if !declared.is_empty() {
                let (extent, doc) = (owner.extent(), site.item.doc().map(Arc::from));
                let uses = Arc::<[SymbolId]>::from(uses_in(whole));
                for id in declared {
                    let symbol = &mut self.symbols[id.0];
                    (symbol.extent, symbol.doc) = (Some(extent), doc.clone());
                    symbol.uses = uses.clone();
                }
            }
            if self.time.is_set_by(site) {
                settings.push((site.extent(), uses_in(whole)));
            }
        }
        settings
    }

    /// Also makes the symbols of the item's arguments and quantifiers.
    fn names_in(&mut self, site: Site<'a>) -> Vec<(SymbolId, Place)> {
        let item = site.item;
        let start = match (&item.statement, item.attributes.last()) {
            (Some(Statement::Block { name, .. }), _) => name.span.end,
            (_, Some(attribute)) => attribute.arguments.last().unwrap_or(&attribute.name).span.end,
            _ => 0,
        };
        let may_bind = matches!(item.statement, Some(Statement::Definition { .. }))
            || item.tokens.iter().any(|token| token.kind.is_open_ended());
        let mut locals = FxHashMap::<&str, Vec<_>>::default();
        for (name, scope) in item.statement.iter().filter(|_| may_bind).flat_map(Statement::locals)
        {
            locals.entry(&name.text).or_default().push((
                name.span,
                scope,
                SymbolId(self.symbols.len()),
            ));
            let definitions = vec![site.place(name.span)];
            self.symbols.push(Symbol { definitions, ..Symbol::new(&name.text, SymbolKind::Local) });
        }
        let symbol = |(index, token): (usize, &Token)| {
            let word = &item.text[token.span.range()];
            let mut later = item.tokens[index + 1..].iter().filter(|next| !next.kind.is_comment());
            let mut called = || {
                later
                    .next()
                    .filter(|next| next.kind == TokenKind::OpenParen)
                    .and_then(|_| self.template_named(word))
            };
            let is_seen = |(own, scope, _): &&(Span, Span, _)| {
                *own == token.span || scope.range().contains(&token.span.start)
            };
            let local = || Some(locals.get(word)?.iter().rfind(is_seen)?.2);
            let id = match token.kind {
                TokenKind::Name => {
                    called().or_else(local).or_else(|| self.by_name.get(word).copied())
                }
                TokenKind::Function(_) => called(),
                _ => None,
            };
            Some((id?, site.place(token.span)))
        };
        item.tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| token.span.start >= start)
            .filter_map(symbol)
            .collect()
    }
}

/// The name that a misspelt one most likely stands for.
pub fn nearest<'n>(wrong: &str, names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let wrong = wrong.to_lowercase();
    let length = wrong.chars().count();
    let allowed = (length / 3).min(3);
    let near =
        names.filter(|name| length <= 100 && name.chars().count().abs_diff(length) <= allowed);
    let scored = near.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    let (distance, name) = scored.min_by_key(|(distance, _)| *distance)?;
    (distance <= allowed).then_some(name)
}
