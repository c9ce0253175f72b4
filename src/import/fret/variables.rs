//! The variables of a component, with the types and roles that their use shows.

use indexmap::IndexMap;

use super::project::Variable;
use super::syntax::Sentence;
use crate::import::refusal::Result;
use crate::import::tree::{Shape, Tree};
use crate::syntax::limits::deeper;

/// FRET writes each of these characters in a name as its code between underscores.
const ESCAPES: &str = "DOT.PRC%HSH#DOL$AMP&ATS@BNG!QUS?HYP-AST*EQU=CRT^SPC PLS+SEM;CLN:CMA,FSL/BSL\\\
                       VBR|TLD~LAN<RAN>LPR(RPR)LCB{RCB}LSQ[RSQ]SQT'DQT\"BQT`";
/// A type passes along one equation in each round.
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Real,
}

#[derive(Default)]
pub struct Info<'a> {
    pub declared: Option<&'a Variable>,
    pub definition: Option<&'a Result<Tree<'a>>>,
    given_type: Option<Type>,
    used_as: Option<Type>,
    /// Whether a requirement's response constrains it.
    is_demanded: bool,
}

#[derive(Default)]
pub struct Variables<'a>(pub IndexMap<String, Info<'a>>);

impl Type {
    pub fn name(self) -> &'static str {
        ["bool", "int", "real"][self as usize]
    }
}

impl Info<'_> {
    pub fn ty(&self) -> Type {
        self.given_type.or(self.used_as).unwrap_or(Type::Real)
    }

    pub fn has_type(&self) -> bool {
        self.given_type.is_some()
    }

    pub fn has_role(&self) -> bool {
        self.definition.is_some()
            || self.declared.is_some_and(|it| matches!(&*it.role, "Input" | "Output"))
    }

    pub fn is_input(&self) -> bool {
        match self.declared.map(|declared| &*declared.role) {
            Some("Input") => true,
            Some("Output") => false,
            _ => !self.is_demanded,
        }
    }
}

/// A name as its author means it, with no quotes or escapes.
pub fn plain(name: &str) -> String {
    let mut name = name.to_owned();
    if name.matches('_').count() > 1 {
        for (code, character) in
            (0..ESCAPES.len()).step_by(4).map(|at| ESCAPES[at..at + 4].split_at(3))
        {
            name = name.replace(&format!("_{code}_"), character);
        }
    }
    name.strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .map_or(name.clone(), str::to_owned)
}

/// The truth value that a name is, if it is one.
pub fn truth(name: &str) -> Option<bool> {
    name.to_lowercase().parse().ok()
}

impl<'a> Variables<'a> {
    pub fn declare(&mut self, variable: &'a Variable, definition: Option<&'a Result<Tree<'a>>>) {
        let given_type = match &*variable.data_type.to_lowercase() {
            "boolean" | "bool" => Some(Type::Bool),
            "double" | "single" | "real" => Some(Type::Real),
            other if other.contains("int") => Some(Type::Int),
            _ => (variable.role == "Mode").then_some(Type::Bool),
        };
        let info = Info { declared: Some(variable), definition, given_type, ..Info::default() };
        self.0.entry(plain(&variable.name)).or_insert(info);
    }

    /// Each sentence comes with whether it is an assumption.
    pub fn infer(&mut self, sentences: &[(&Sentence, bool)]) {
        let typed = |all: &Self| all.0.values().filter(|info| info.used_as.is_some()).count();
        for _ in 0..MOST_ROUNDS {
            let before = typed(self);
            for (sentence, is_assumption) in sentences {
                sentence.circumstances().for_each(|tree| self.visit(tree, Some(Type::Bool), false));
                self.visit(&sentence.response, Some(Type::Bool), !is_assumption);
            }
            for index in 0..self.0.len() {
                let Info { definition: Some(Ok(tree)), given_type, used_as, .. } = self.0[index]
                else {
                    continue;
                };
                let ty = given_type.or(self.type_of(tree)).or(used_as);
                self.0[index].used_as = ty;
                self.visit(tree, ty, false);
            }
            if typed(self) == before {
                return;
            }
        }
    }

    /// Takes in that the tree stands where this type is needed.
    fn visit(&mut self, tree: &Tree, ty: Option<Type>, is_demanded: bool) {
        let number = ty.filter(|ty| *ty != Type::Bool).or(Some(Type::Real));
        let shared = || tree.parts.iter().find_map(|part| self.type_of(part));
        let types = match (tree.shape, tree.text) {
            (Shape::Name, name) if truth(name).is_none() && name != "FTP" => {
                let info = self.0.entry(plain(name)).or_default();
                info.used_as = info.used_as.or(ty);
                info.is_demanded |= is_demanded;
                return;
            }
            (Shape::Infix, "=" | "!=") => {
                [shared().map(|ty| if ty == Type::Int { Type::Real } else { ty }); 2]
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=") => [Some(Type::Real); 2],
            (Shape::Infix | Shape::Prefix, "+" | "-" | "*" | "/" | "^") => [number; 2],
            (Shape::Infix | Shape::Prefix, "if" | "pre" | "->") => [ty; 2],
            (Shape::Call, "ite") => [Some(Type::Bool), ty],
            _ => [self.type_of(tree); 2],
        };
        let is_past = tree.text.starts_with("pre") && tree.shape != Shape::Name;
        for (index, part) in tree.parts.iter().enumerate() {
            let is_premise = index == 0 && matches!(tree.text, "=>" | "ite");
            deeper(|| {
                self.visit(part, types[index.min(1)], is_demanded && !is_past && !is_premise)
            });
        }
    }

    fn type_of(&self, tree: &Tree) -> Option<Type> {
        let any_of = |parts: &[Tree]| parts.iter().find_map(|part| deeper(|| self.type_of(part)));
        match (tree.shape, tree.text) {
            (Shape::Name, name) if truth(name).is_some() || name == "FTP" => Some(Type::Bool),
            (Shape::Name, name) => {
                self.0.get(&plain(name)).and_then(|info| info.given_type.or(info.used_as))
            }
            (Shape::Number, _) | (_, "+" | "-" | "*" | "/" | "^") => Some(Type::Real),
            (Shape::Call, "ite") => any_of(&tree.parts[1..]),
            (Shape::Call, "preInt" | "absInt" | "minInt" | "maxInt") | (_, "mod" | "div") => {
                Some(Type::Int)
            }
            (Shape::Call, "preReal" | "absReal" | "minReal" | "maxReal") => Some(Type::Real),
            (
                Shape::Call,
                "preBool" | "persisted" | "occurred" | "persists" | "occurs" | "prevOcc"
                | "nextOcc",
            ) => Some(Type::Bool),
            (Shape::Prefix | Shape::Infix, "if" | "pre" | "->") => any_of(&tree.parts),
            (Shape::Prefix | Shape::Infix, _) => Some(Type::Bool),
            _ => None,
        }
    }

    /// Whether Lustre would take a term for an integer.
    pub fn is_integer(&self, tree: &Tree) -> bool {
        match tree.shape {
            Shape::Number => !tree.text.contains(['.', 'e', 'E']),
            Shape::Name => self.type_of(tree) == Some(Type::Int),
            _ => {
                let mut operands = tree.parts.iter().skip(usize::from(tree.text == "ite"));
                operands.all(|part| deeper(|| self.is_integer(part)))
            }
        }
    }
}
