//! C2PO, the language of R2U2: sections of typed inputs, macros and specifications, in steps.

mod collections;
mod expressions;
mod scope;
mod syntax;
mod value;

use rustc_hash::{FxHashMap, FxHashSet};

use self::scope::C2po;
use self::syntax::{GRAMMAR, Item, Variables};
use self::value::{Object, Scalar};
use super::code::Code;
use super::lexer::{Token, lex};
use super::options::Options;
use super::output::{Draft, Output, Rejected};
use super::parser::Statement;
use super::refusal::{Result, refuse};
use super::tree::Tree;
use crate::syntax::{Span, Tool};

pub fn translate(source: &str, options: &Options, rejected: &Rejected) -> Result<Draft> {
    let (tokens, comments) = lex(source, &GRAMMAR);
    let statements = syntax::statements(&tokens);
    let output = || Output::new(source, &comments, options, rejected);
    let pass = |used_labels| C2po::new(output(), used_labels).run(&statements);
    pass(pass(FxHashSet::default()).used).output.finish(Tool::C2po)
}

impl<'a> C2po<'a> {
    fn run(mut self, statements: &[Statement<'a, Item<'a>>]) -> Self {
        let (mut section, mut specifications) = ("", 0);
        for Statement { read, span, tokens } in statements {
            let written = match read {
                Ok(Item::Section(word)) => {
                    section = word;
                    continue;
                }
                Ok(Item::Struct(name, fields)) => {
                    let fields = fields.iter().flat_map(|field| &field.names);
                    self.structs.insert(name.text, fields.map(|field| field.text).collect());
                    self.output.remark(*span)
                }
                Ok(Item::Enum(name, members)) => self.enumeration(name.text, members),
                Ok(Item::Input(variables)) => self.input(variables, *span),
                Ok(Item::Definition(name, tree)) => {
                    self.object(tree).and_then(|object| self.define(*name, object, *span))
                }
                Ok(Item::Specification(label, tree)) => {
                    self.specification(*label, specifications, tree, *span)
                }
                Err(refusal) => Err(refusal.clone()),
            };
            specifications += usize::from(section.ends_with("SPEC"));
            if let Err(refusal) = written {
                let declared =
                    tokens.iter().take_while(|token| token.is_name() || token.text == ",");
                if tokens
                    .get(declared.clone().count())
                    .is_some_and(|next| next.text.starts_with(':'))
                {
                    self.refused.extend(declared.map(|name| name.text));
                }
                self.output.leave_out(*span, refusal);
            }
        }
        self
    }

    /// Its members are integer constants, which an input of its type is not confined to.
    fn enumeration(
        &mut self,
        name: &'a str,
        members: &[(Token<'a>, Option<Tree<'a>>)],
    ) -> Result<()> {
        let (mut values, mut unnumbered) = (FxHashMap::default(), 0u32..);
        for (member, given) in members {
            let mut value = match given {
                Some(tree) => self.scalar(tree)?,
                None => Scalar::new(Code::constant(unnumbered.next().unwrap_or(0).into()), true),
            };
            let span = given.as_ref().map_or(member.span, |tree| member.span.to(tree.extent));
            value.code = self.output.define(member.text, &value.code, span)?;
            values.insert(member.text, value);
        }
        self.enums.insert(name, values);
        Ok(())
    }

    fn input(
        &mut self,
        Variables { names, ty, lengths }: &Variables<'a>,
        span: Span,
    ) -> Result<()> {
        let word = match ty.text {
            "bool" => "bool",
            "float" => "real",
            other if other == "int" || self.enums.contains_key(other) => "int",
            _ => return refuse(ty.span, "an input is a `bool`, `int`, `float` or enumeration"),
        };
        let mut symbols = Vec::new();
        let objects =
            names.iter().map(|name| self.signals(name.text, ty.text, lengths, span, &mut symbols));
        let objects: Vec<Object> = objects.collect::<Result<_>>()?;
        self.output.statement(span, &format!("signal {}: {word}", symbols.join(", ")))?;
        names.iter().zip(objects).try_for_each(|(name, object)| self.bind(*name, object))
    }

    /// Arrays and structures have no counterpart, so their parts are written where they are used.
    fn define(&mut self, name: Token<'a>, mut object: Object<'a>, span: Span) -> Result<()> {
        match &mut object {
            Object::Scalar(scalar) => {
                scalar.code = self.output.define(name.text, &scalar.code, span)?
            }
            _ => self.output.remark(span)?,
        }
        self.bind(name, object)
    }

    fn specification(
        &mut self,
        label: Option<Token<'a>>,
        position: usize,
        tree: &Tree<'a>,
        span: Span,
    ) -> Result<()> {
        let name = label.map_or(format!("SPEC{position}"), |label| label.text.to_owned());
        let mut code = self.condition(tree)?;
        if let Some(label) = label {
            let is_used = self.used_labels.contains(label.text);
            let named = if is_used {
                self.output.define(label.text, &code, span)?
            } else {
                code.named(label.text)
            };
            code = if is_used { named.clone() } else { code };
            self.bind(label, Object::Scalar(Scalar::new(named, false)))?;
        }
        self.output.unbounded(span);
        self.output.requirement(&name, &code.under("always"), span)
    }
}
