//! Internal variables, and the declarations that the translated requirements need.

use indexmap::{IndexMap, IndexSet};

use super::expression::{Context, Expressions};
use super::variables::{Type, plain};
use crate::import::code::Code;
use crate::import::output::wrapped;
use crate::import::refusal::{Refusal, Result};
use crate::import::tree::{Shape, Tree};
use crate::syntax::Span;
use crate::syntax::limits::deeper;

/// A definition with this many initial values is written as a table.
const SHORTEST_TABLE: usize = 4;

enum Form {
    /// A `const` or a `let`.
    Name(Code),
    /// A signal and the formulas that fix it, since it depends on its own past or is a table.
    Signal(String),
}

struct Definition<'a> {
    form: Result<Form>,
    reads: IndexSet<&'a str>,
}

#[derive(Default)]
pub struct Definitions<'a> {
    /// Each after those that it reads, but for cycles.
    done: IndexMap<&'a str, Definition<'a>>,
    started: IndexSet<&'a str>,
    recursive: IndexSet<&'a str>,
    /// The variables that the translated blocks need, and those that the assumptions do.
    needed: IndexSet<&'a str>,
    assumed: IndexSet<&'a str>,
}

impl<'a> Definitions<'a> {
    /// Translates the definitions of the variables in a tree, so that constants have their values.
    pub fn prepare(&mut self, expressions: &mut Expressions<'a>, tree: &Tree) {
        tree.parts.iter().for_each(|part| deeper(|| self.prepare(expressions, part)));
        if tree.shape == Shape::Name
            && let Some((name, info)) = expressions.variables.0.get_key_value(&plain(tree.text))
            && let (Some(variable), Some(definition)) = (info.declared, info.definition)
            && !self.done.contains_key(&**name)
        {
            if !self.started.insert(name) {
                self.recursive.insert(name);
                return;
            }
            let text = &variable.definition;
            let form = definition.as_ref().map_err(Clone::clone).and_then(|tree| {
                deeper(|| self.prepare(expressions, tree));
                expressions.read.clear();
                self.form(expressions, name, tree)
            });
            let form = form.map_err(|refusal| text.locate(name, refusal));
            let form = form.and_then(|form| {
                expressions
                    .output
                    .admit(text.span, "")
                    .map(|()| form)
                    .map_err(|refusal| refusal.about(name))
            });
            self.done
                .insert(name, Definition { form, reads: std::mem::take(&mut expressions.read) });
        }
    }

    fn form(&self, expressions: &mut Expressions<'a>, name: &'a str, tree: &Tree) -> Result<Form> {
        let (symbol, mut rest, mut table) = (expressions.variable(name), tree, Vec::new());
        let is_condition = symbol.is_condition;
        while let (Shape::Infix, "->", [first, later]) = (rest.shape, rest.text, &rest.parts[..])
            && later.is(Shape::Prefix, "pre")
            && first.parts.iter().chain([first]).any(|part| part.shape == Shape::Number)
            && first.parts.len() <= 1
        {
            table.push(first);
            rest = &later.parts[0];
        }
        if table.len() < SHORTEST_TABLE {
            (rest, table) = (tree, Vec::new());
        }
        let value = expressions.typed(rest, Context::default(), is_condition)?;
        if table.is_empty() && !self.recursive.contains(name) {
            expressions.names.insert(name, value.named(&symbol.text));
            return Ok(Form::Name(value));
        }
        let is_at = |step: usize, value: Code| {
            let later = || Code::call("next", vec![symbol.clone(), Code::constant(step.into())]);
            let signal = if step == 0 { symbol.clone() } else { later() };
            if is_condition { signal.join("<->", value) } else { signal.compare("==", value) }
        };
        let mut formulas = Vec::new();
        for (step, first) in table.iter().enumerate() {
            formulas.push(
                is_at(step, expressions.typed(first, Context::default(), is_condition)?).text,
            );
        }
        formulas.push(is_at(table.len(), value).under("always").text);
        Ok(Form::Signal(formulas.join(";\n")))
    }

    /// These variables, and all that their definitions read.
    fn closure(&self, mut names: IndexSet<&'a str>) -> IndexSet<&'a str> {
        let mut next = 0;
        while let Some(name) = names.get_index(next) {
            names.extend(self.done.get(name).into_iter().flat_map(|definition| &definition.reads));
            next += 1;
        }
        names
    }

    /// Takes in what a block reads, unless a definition that it needs was refused.
    pub fn need(&mut self, id: &str, reads: IndexSet<&'a str>, is_assumption: bool) -> Result<()> {
        let names = self.closure(reads);
        let refusals = names.iter().filter_map(|name| self.done.get(name)?.form.as_ref().err());
        let mut places = refusals
            .flat_map(|refusal| &refusal.0)
            .map(|(span, why)| (*span, format!("`{id}` needs {why}")));
        // One reason is enough, since many requirements may share each.
        if let Some((span, why)) = places.next() {
            return Err(Refusal::new(span, why));
        }
        self.assumed.extend(names.iter().filter(|_| is_assumption));
        self.needed.extend(names);
        Ok(())
    }

    pub fn declare(&self, expressions: &mut Expressions<'a>) {
        let variables = &expressions.variables.0;
        let doc = |name: &str| {
            variables[name]
                .declared
                .map(|it| it.description.trim())
                .filter(|text| !text.is_empty())
                .map(|text| wrapped("///", text))
                .unwrap_or_default()
        };
        let mut signals = Vec::from_iter(
            self.needed.iter().copied().filter(|name| !self.done.contains_key(name)),
        );
        signals.sort_by_key(|&name| {
            (!variables[name].is_input(), variables[name].ty() as u8, name.to_lowercase(), name)
        });
        note_inferred(expressions, &signals);

        let kind = |name: &str| {
            (
                if variables[name].is_input() { "input" } else { "output" },
                variables[name].ty().name(),
            )
        };
        let (mut text, is_grouped) = (String::new(), |a: &&str, b: &&str| {
            kind(a) == kind(b) && doc(a).is_empty() && doc(b).is_empty()
        });
        for group in signals.chunk_by(is_grouped).flat_map(|group| group.chunks(4)) {
            let (symbols, (role, ty)) = (
                Vec::from_iter(group.iter().map(|name| &*expressions.names[name].text)),
                kind(group[0]),
            );
            text += &format!("{}{role} {}: {ty}\n", doc(group[0]), symbols.join(", "));
        }
        expressions.output.append(Span::at(0), &format!("\n{text}\n"));

        let mut defined =
            Vec::from_iter(self.done.iter().filter(|(name, _)| self.needed.contains(*name)));
        defined.sort_by_key(|&(name, definition)| match &definition.form {
            Ok(Form::Name(Code { value: Some(_), .. })) => (0, *name),
            Ok(Form::Name(_)) => (1, ""),
            _ => (2, ""),
        });
        for (&name, definition) in defined {
            let (symbol, origin) = (
                expressions.names[name].text.clone(),
                variables[name].declared.map(|it| it.definition.span).unwrap_or_default(),
            );
            let text = match &definition.form {
                Ok(Form::Name(code)) => format!(
                    "{} {symbol} = {}\n",
                    if code.value.is_some() { "const" } else { "let" },
                    code.text
                ),
                Ok(Form::Signal(formulas)) => {
                    let (role, block) = self.owner(expressions, name, origin);
                    let title = expressions.output.block_name(&format!("{symbol}_definition"));
                    let gap = if formulas.contains('\n') { "\n" } else { " " };
                    format!(
                        "{role} {symbol}: {}\n{block} {title} {{{gap}{formulas}{gap}}}\n",
                        variables[name].ty().name()
                    )
                }
                Err(_) => continue,
            };
            expressions.output.append(origin, &(doc(name) + &text));
        }
    }

    /// Who sets a defined signal. If a controller set one that an assumption reads, it could escape
    /// the requirements by breaking the definition.
    fn owner(
        &self,
        expressions: &mut Expressions<'a>,
        name: &'a str,
        origin: Span,
    ) -> (&'static str, &'static str) {
        let is_output = |name: &&str| {
            !self.done.contains_key(name) && !expressions.variables.0[*name].is_input()
        };
        if !self.assumed.contains(name) {
            return ("signal", "requirement");
        } else if !self.closure([name].into()).iter().any(is_output) {
            return ("input", "assumption");
        }
        let message = format!(
            "an assumption reads `{name}`, which depends on outputs. A requirement defines it, so `realizable` may be wrong"
        );
        expressions.output.warn(origin, message);
        ("signal", "requirement")
    }
}

fn note_inferred(expressions: &mut Expressions, signals: &[&str]) {
    let variables = &expressions.variables.0;
    let listed = |names: &mut dyn Iterator<Item = &&str>, label: &str| {
        let names = Vec::from_iter(names.map(|name| format!("`{name}`")));
        (!names.is_empty()).then(|| format!("{label} {}", names.join(", ")))
    };
    let types = [Type::Bool, Type::Int, Type::Real].map(|ty| {
        let mut names = signals
            .iter()
            .filter(|name| !variables[**name].has_type() && variables[**name].ty() == ty);
        listed(&mut names, ty.name())
    });
    let roles = [(true, "input"), (false, "output")].map(|(is_input, label)| {
        let mut names = signals.iter().filter(|name| {
            !variables[**name].has_role() && variables[**name].is_input() == is_input
        });
        listed(&mut names, label)
    });
    let [types, roles] = [&types[..], &roles]
        .map(|lists| Vec::from_iter(lists.iter().flatten().cloned()).join("; "));
    if !types.is_empty() {
        expressions.output.note(&format!("These types are inferred from use: {types}."));
    }
    if !roles.is_empty() {
        expressions.output.note(&format!(
            "These roles are inferred, since what a response constrains is taken for an output and all else for an \
             input: {roles}. Realizability depends on them."
        ));
    }
}
