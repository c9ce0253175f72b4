//! What the arguments of definitions and the variables of quantifiers stand for.

use super::context::{Frame, Local, Scope};
use super::lower::Lowering;
use crate::syntax::Span;
use crate::syntax::ast::{Expr, ExprKind};

impl<'a> Lowering<'a> {
    pub fn frame(&self) -> Frame<'a> {
        Frame { site: self.site, scope: self.scope.clone(), call: self.call }
    }

    pub fn within<T>(&mut self, frame: Frame<'a>, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame();
        Frame { site: self.site, scope: self.scope, call: self.call } = frame;
        let result = lower(self);
        Frame { site: self.site, scope: self.scope, call: self.call } = outer;
        result
    }

    pub fn local(&self, name: &str) -> Option<&Local<'a>> {
        find(&self.scope, name)
    }

    /// If this names an argument, what was written for it.
    pub fn argument(&self, expr: &Expr) -> Option<(Frame<'a>, &'a Expr)> {
        let (mut frame, mut expr) = argument_in(&self.scope, expr)?;
        while let Some(earlier) = argument_in(&frame.scope, expr) {
            (frame, expr) = earlier;
        }
        Some((frame.clone(), expr))
    }

    /// The text in the item at hand that a repair would change to give this another value.
    pub fn editable(&self, expr: &'a Expr) -> Option<Span> {
        if self.scope.is_none() {
            return Some(self.place(expr.span).span);
        }
        let (frame, expr) = self.argument(expr).unwrap_or_else(|| (self.frame(), expr));
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            if matches!(&part.kind, ExprKind::Name(name) if find(&frame.scope, name).is_some()) {
                return None;
            }
            part.for_each_child(|child| pending.push(child));
        }
        frame.call.is_none().then(|| frame.site.place(expr.span).span)
    }
}

fn find<'s, 'a>(scope: &'s Scope<'a>, name: &str) -> Option<&'s Local<'a>> {
    let mut bindings = std::iter::successors(scope.as_ref(), |binding| binding.outer.as_ref());
    bindings.find(|binding| binding.name == name).map(|binding| &binding.local)
}

fn argument_in<'s, 'a>(scope: &'s Scope<'a>, expr: &Expr) -> Option<(&'s Frame<'a>, &'a Expr)> {
    let ExprKind::Name(name) = &expr.without_parens().kind else { return None };
    match find(scope, name)? {
        Local::Argument(frame, expr) => Some((frame, expr)),
        Local::Value(_) => None,
    }
}
