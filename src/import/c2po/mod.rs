//! C2PO, the language of R2U2: sections of typed inputs, macros and specifications, in steps.

mod collections;
mod expressions;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use self::collections::Object;
use self::expressions::Scalar;
use super::code::Code;
use super::lexer::{Kind, Token};
use super::output::Output;
use super::parser::{Fixity::*, Grammar, Parser};
use super::{Result, refuse};
use crate::syntax::Span;

const GRAMMAR: Grammar = Grammar {
    comment: "--",
    in_names: "_",
    levels: &[
        (Left, "=>"),
        (Left, "->;→ xor <->;↔"),
        (Left, "||;∨"),
        (Left, "&&;∧"),
        (Left, "U R S T"),
        (Prefix, "G F H O"),
        (Left, "|"),
        (Left, "^"),
        (Left, "&"),
        (Left, "== !=;≠"),
        (Left, "< <=;≤ > >=;≥"),
        (Left, "<< >>"),
        (Left, "+ -"),
        (Left, "*;•;⋅ /;÷ % pow"),
        (Prefix, "!;¬ ~ -"),
    ],
};

const SECTIONS: [&str; 6] = ["STRUCT", "ENUM", "INPUT", "DEFINE", "FTSPEC", "PTSPEC"];

/// A type's name, and the length of each dimension where it is given.
type Type<'a> = (Token<'a>, Vec<Option<usize>>);

pub fn translate(source: &str) -> Result<Output<'_>> {
    let pass = |used_labels| {
        let parser = Parser::new(source, &GRAMMAR)?;
        let output = Output::new(source, &parser.comments);
        C2po {
            output,
            used_labels,
            used: FxHashSet::default(),
            names: FxHashMap::default(),
            structs: FxHashMap::default(),
            enums: IndexMap::new(),
            first_step: None,
            specifications: 0,
        }
        .run(parser)
    };
    Ok(pass(pass(FxHashSet::default())?.used)?.output)
}

struct C2po<'a> {
    output: Output<'a>,
    /// The names that a first pass found in use: a specification with one is also a definition.
    used_labels: FxHashSet<&'a str>,
    used: FxHashSet<&'a str>,
    names: FxHashMap<&'a str, Object<'a>>,
    structs: FxHashMap<&'a str, Vec<&'a str>>,
    /// The members of each. Several may have a member of one name, with different values.
    enums: IndexMap<&'a str, FxHashMap<&'a str, Scalar>>,
    /// The name of a formula that holds at step 0 alone, once one is needed.
    first_step: Option<Code>,
    specifications: usize,
}

impl<'a> C2po<'a> {
    fn run(mut self, mut parser: Parser<'a>) -> Result<Self> {
        let mut section = "";
        while !parser.at_end() {
            if SECTIONS.contains(&parser.peek(0).text) {
                section = parser.take().text;
                continue;
            }
            match section {
                "STRUCT" => self.structure(&mut parser)?,
                "ENUM" => self.enumeration(&mut parser)?,
                "INPUT" => self.input(&mut parser)?,
                "DEFINE" => self.definition(&mut parser)?,
                "FTSPEC" | "PTSPEC" => self.specification(&mut parser)?,
                _ => return parser.unexpected("a section such as `INPUT`"),
            }
            parser.expect(";")?;
        }
        Ok(self)
    }

    fn bind(&mut self, name: Token<'a>, object: Object<'a>) -> Result<()> {
        match self.names.insert(name.text, object) {
            Some(_) => refuse(name.span, format!("`{}` is declared twice; rename one", name.text)),
            None => Ok(()),
        }
    }

    fn structure(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let (name, mut fields) = (parser.name()?, Vec::new());
        parser.expect(":")?;
        parser.expect("{")?;
        while !parser.eat("}") {
            fields.extend(variables(parser)?.0.iter().map(|field| field.text));
            parser.expect(";")?;
        }
        self.structs.insert(name.text, fields);
        self.output.remark(parser.since(name.span))
    }

    /// Its members are integer constants, which an input of its type is not confined to.
    fn enumeration(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let (name, mut members) = (parser.name()?, FxHashMap::default());
        parser.expect(":")?;
        parser.expect("{")?;
        let mut unnumbered = 0..;
        parser.list(|parser| {
            let member = parser.name()?;
            let mut value = match parser.eat(":") {
                true => self.scalar(&parser.expression()?)?,
                false => {
                    Scalar::new(Code::constant(unnumbered.next().unwrap_or(0u32).into()), true)
                }
            };
            value.code = self.output.define(member.text, &value.code, parser.since(member.span))?;
            members.insert(member.text, value);
            Ok(())
        })?;
        self.enums.insert(name.text, members);
        parser.expect("}")
    }

    fn input(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let (names, (ty, lengths)) = variables(parser)?;
        let word = match ty.text {
            "bool" => "bool",
            "float" => "real",
            other if other == "int" || self.enums.contains_key(other) => "int",
            _ => return refuse(ty.span, "an input is a `bool`, `int`, `float` or enumeration"),
        };
        let (span, mut symbols) = (parser.since(names[0].span), Vec::new());
        for name in names {
            let object = self.signals(name.text, ty.text, &lengths, span, &mut symbols)?;
            self.bind(name, object)?;
        }
        self.output.statement(span, &format!("signal {}: {word}", symbols.join(", ")))
    }

    fn definition(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let name = parser.name()?;
        parser.expect(":=")?;
        let object = self.object(&parser.expression()?)?;
        self.define(name, object, parser.since(name.span))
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

    fn specification(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let start = parser.peek(0).span;
        let is_labelled = parser.peek(1).text == ":";
        let label = if is_labelled { Some((parser.name()?, parser.take()).0) } else { None };
        let mut code = self.condition(&parser.expression()?)?;
        let span = parser.since(start);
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
        let name =
            label.map_or(format!("SPEC{}", self.specifications), |label| label.text.to_owned());
        self.specifications += 1;
        self.output.unbounded(span);
        self.output.requirement(&name, &code.under("always"), span)
    }
}

/// `a, b: int[3]`
fn variables<'a>(parser: &mut Parser<'a>) -> Result<(Vec<Token<'a>>, Type<'a>)> {
    let names = parser.list(Parser::name)?;
    parser.expect(":")?;
    let (ty, mut lengths) = (parser.name()?, Vec::new());
    while parser.eat("[") {
        let is_given = parser.peek(0).kind == Kind::Number;
        lengths.push(if is_given { parser.take().text.parse().ok() } else { None });
        parser.expect("]")?;
    }
    Ok((names, (ty, lengths)))
}
