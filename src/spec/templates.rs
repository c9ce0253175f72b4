//! Definitions with arguments, which are written out at each use.

use std::rc::Rc;

use super::context::{Binding, Frame, Local, Slot, Template};
use super::lower::Lowering;
use super::names::nearest;
use super::value::{Value, Want};
use super::{Meaning, SymbolId, code};
use crate::syntax::Span;
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::limits::{MAX_INSTANCES, MAX_NESTING, deeper};

const BUILT_IN: [&str; 9] =
    ["abs", "min", "max", "next", "prev", "rise", "fall", "held", "changed"];

impl<'a> Lowering<'a> {
    /// The definition that a name before `(` stands for. The library sees none of the user's.
    pub fn template_named(&self, name: &str) -> Option<SymbolId> {
        let takes_arguments =
            |id: &&SymbolId| matches!(self.symbols[id.0].meaning, Meaning::Template(_));
        let own = self.by_name.get(name).filter(takes_arguments);
        own.filter(|_| !self.files[self.site.file.0].is_library())
            .or(self.library.get(name))
            .copied()
    }

    pub fn apply(
        &mut self,
        name: &'a str,
        arguments: &'a [Expr],
        span: Span,
        want: Want,
    ) -> Option<Value> {
        let Template { site, parameters, body } = self.template(name, arguments.len(), span)?;
        let scope = parameters.iter().zip(arguments).fold(None, |outer, (name, argument)| {
            let local = Local::Argument(self.frame(), argument);
            Some(Rc::new(Binding { name: &name.text, local, outer }))
        });
        self.within(Frame { site, scope, call: Some(self.place(span)) }, |this| {
            this.value(body, want)
        })
    }

    fn template(&mut self, name: &'a str, given: usize, call: Span) -> Option<Template<'a>> {
        let span = Span::new(call.start, call.start + name.len());
        let Some(id) = self.template_named(name) else { return self.no_template(name, span, call) };
        self.define(id, Want::Condition);
        match self.slots[id.0] {
            Slot::Template(template) if template.parameters.len() == given => Some(template),
            Slot::Template(template) => self.wrong_arguments(name, template, call),
            Slot::Open => self.cycle(id, span),
            _ => None,
        }
    }

    pub fn wrong_arguments<T>(&mut self, name: &str, template: Template, span: Span) -> Option<T> {
        let names = Vec::from_iter(template.parameters.iter().map(|name| name.text.as_str()));
        let count = if names.len() == 1 {
            "1 argument".into()
        } else {
            format!("{} arguments", names.len())
        };
        self.fail(
            code::TYPE,
            span,
            format!("`{name}` takes {count}; write `{name}({})`", names.join(", ")),
        )
    }

    fn no_template<T>(&mut self, name: &'a str, span: Span, call: Span) -> Option<T> {
        if self.text(Span::new(span.end, call.end)).split('(').next()?.contains(['\n', '\r']) {
            let message = "another formula starts after this one; end it with `;`";
            let error = self.error(code::SYNTAX, span, message);
            return self.refuse(error.with_fix("Add `;`", self.place(Span::at(span.end)), ";"));
        }
        if self.document().dialect().is_plain() {
            let message = format!(
                "`{name}` is not a function; add an operator after it, or use one of `{}`",
                BUILT_IN.join("`, `")
            );
            return self.fail(code::SYNTAX, span, message);
        }
        if self.by_name.contains_key(name) || self.local(name).is_some() {
            return self.fail(
                code::TYPE,
                span,
                format!("`{name}` takes no arguments; remove them, or add an operator"),
            );
        }
        if !self.is_newly_unknown(name) {
            return None;
        }
        let mut error =
            self.error(code::UNKNOWN_NAME, span, format!("`{name}` is not a function; "));
        let defined =
            self.symbols.iter().filter(|symbol| matches!(symbol.meaning, Meaning::Template(_)));
        let names = defined.map(|symbol| symbol.name.as_str()).chain(BUILT_IN);
        let likely = self.may_search().then(|| nearest(name, names)).flatten();
        if super::library::defines(name) {
            let line = format!("include \"{}\"", super::library::NAME);
            error.message += &format!("the standard library has it, so add `{line}`");
            let (place, text) = self.new_line(crate::syntax::Keyword::Include, &line);
            error = error.with_fix(format!("Add `{line}`"), place, text);
        } else if let Some(likely) = likely {
            error.message += &format!("did you mean `{likely}`?");
            error = error.with_fix(format!("Change to `{likely}`"), self.place(span), likely);
        } else {
            error.message += &format!("define it with `let {name}(x) = …`");
        }
        self.refuse(error)
    }

    /// Finds what is wrong whatever the arguments are: recursion, and names that are not declared.
    pub fn check_template(&mut self, template: Template<'a>) -> Option<()> {
        if self.depth > MAX_NESTING {
            return self.too_deep(template.body.span);
        }
        let (locals, mut sound) = (template.site.item.statement.as_ref()?.locals(), true);
        for (index, name) in template.parameters.iter().enumerate() {
            if template.parameters[..index].iter().any(|earlier| earlier.text == name.text) {
                return self.fail(
                    code::DUPLICATE,
                    name.span,
                    format!("`{}` is listed twice; rename one", name.text),
                );
            }
        }
        let mut pending = vec![template.body];
        self.depth += 1;
        while let Some(expr) = pending.pop() {
            let checked = match &expr.kind {
                ExprKind::Name(name) => {
                    let is_local = locals.iter().any(|(local, scope)| {
                        *local.text == **name && scope.touches(expr.span.start)
                    });
                    let is_known = is_local
                        || self.infers
                        || self.by_name.contains_key(&**name)
                        || matches!(&**name, "inf" | "horizon");
                    is_known || self.unknown(name, expr.span, Want::Number).is_some()
                }
                ExprKind::Apply(call) => {
                    deeper(|| self.template(&call.0.text, call.1.len(), expr.span)).is_some()
                }
                ExprKind::Call(_, arguments) => self.overriding(expr).is_none_or(|name| {
                    deeper(|| self.template(name, arguments.len(), expr.span)).is_some()
                }),
                _ => true,
            };
            sound &= checked;
            expr.for_each_child(|child| pending.push(child));
        }
        self.depth -= 1;
        sound.then_some(())
    }

    /// The name of a built-in function that is called here, if the user has a definition of it.
    pub fn overriding(&self, call: &Expr) -> Option<&'a str> {
        let word = self.text(call.span).split(|c: char| !c.is_ascii_alphabetic()).next()?;
        self.template_named(word).map(|_| word)
    }

    /// Counts parts that are written out, and refuses once they are too many.
    pub fn write_out(&mut self, parts: usize, span: Span) -> Option<()> {
        let was_within = self.instances <= MAX_INSTANCES;
        self.instances = self.instances.saturating_add(parts);
        if was_within && self.instances > MAX_INSTANCES {
            let message = format!(
                "written out, the quantifiers and definitions up to here pass the limit of \
                 {MAX_INSTANCES} parts; use smaller ranges, or give a repeated part a signal of its own"
            );
            return self.fail(code::LIMIT, span, message);
        }
        (self.instances <= MAX_INSTANCES).then_some(())
    }
}
