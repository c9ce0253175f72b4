//! Arrays, structures and aggregation over arrays, all of which are written out.

use super::scope::C2po;
use super::value::{MOST, Object, Parts, Scalar};
use crate::import::code::Code;
use crate::import::refusal::{Result, both, each, left_out, refuse};
use crate::import::tree::{Shape, Tree};
use crate::syntax::Span;
use crate::syntax::limits::deeper;

impl<'a> C2po<'a> {
    /// An input, with a signal `a_0`, `a_1`, … for each element of an array.
    pub fn signals(
        &mut self,
        name: &str,
        ty: &str,
        lengths: &[Option<usize>],
        span: Span,
        symbols: &mut Vec<String>,
    ) -> Result<Object<'a>> {
        self.output.spend(256 + name.len(), span)?;
        match lengths {
            [] => {
                let symbol = self.output.symbol(name);
                let code = if ty == "bool" {
                    Code::proposition(&symbol)
                } else {
                    Code::quantity(&symbol, None)
                };
                symbols.push(symbol);
                let mut scalar = Scalar::new(code, !matches!(ty, "bool" | "float"));
                scalar.enumeration = self.enums.get_index_of(ty);
                Ok(Object::Scalar(scalar))
            }
            [inner @ .., Some(length @ 1..)] if inner.len() < MOST => {
                let element =
                    |index| self.signals(&format!("{name}_{index}"), ty, inner, span, symbols);
                Ok(Object::Array(Parts::new(
                    (0..*length).map(element).collect::<Result<_>>()?,
                    span,
                )?))
            }
            _ => refuse(span, "an array that is an input needs a length, as in `int[3]`"),
        }
    }

    pub fn object(&mut self, tree: &Tree<'a>) -> Result<Object<'a>> {
        let object = deeper(|| match (tree.shape, tree.text) {
            (Shape::Name, "true" | "false") => {
                Ok(Object::Scalar(Scalar::new(Code::proposition(tree.text), false)))
            }
            (Shape::Name, "TAU") => refuse(
                tree.span,
                "the time `TAU` can only be compared with a constant; use an input for it",
            ),
            (Shape::Name, name) => {
                self.used.insert(name);
                match self.names.get(name) {
                    Some(object) => Ok(object.clone()),
                    None if self.refused.contains(name) => left_out(tree.span, name),
                    None => self.only_member(tree),
                }
            }
            (Shape::Set, _) => Ok(Object::Array(self.parts(tree)?)),
            (Shape::Call, name)
                if self.structs.get(name).is_some_and(|f| f.len() == tree.parts.len()) =>
            {
                Ok(Object::Struct(name, self.parts(tree)?))
            }
            (Shape::Member | Shape::Index, _) => self.part(tree),
            (Shape::Aggregate, _) => Ok(Object::Scalar(Scalar::new(self.aggregate(tree)?, false))),
            _ => self.operation(tree).map(Object::Scalar),
        })?;
        let size = match (&object, tree.shape) {
            (Object::Array(parts), _) => parts.iter().map(Object::size).sum(),
            (_, Shape::Name | Shape::Member | Shape::Index | Shape::Number) => object.size(),
            _ => 0,
        };
        self.output.spend(8 + size, tree.span)?;
        Ok(object)
    }

    fn only_member(&mut self, name: &Tree) -> Result<Object<'a>> {
        self.output.spend(self.enums.len(), name.span)?;
        let mut members = self.enums.values().filter_map(|members| members.get(name.text));
        let advice = match (members.next(), members.next()) {
            (Some(only), None) => return Ok(Object::Scalar(only.clone())),
            (None, _) => "is not declared; add it under `INPUT`",
            _ => "is in several enumerations; compare it with an input of one of them",
        };
        refuse(name.span, format!("`{}` {advice}", name.text))
    }

    /// Two operands, of which one may be a member of the other's enumeration.
    pub fn pair(&mut self, left: &Tree<'a>, right: &Tree<'a>) -> Result<[Object<'a>; 2]> {
        let [first, second] =
            [left, right].map(|t| t.shape == Shape::Name && !self.names.contains_key(t.text));
        let swaps = first && !second;
        let (typed, other) = if swaps { (right, left) } else { (left, right) };
        let typed = match self.object(typed) {
            // Without the type, a member of an enumeration would be refused for no fault of its own.
            Err(refusal) if first || second => return Err(refusal),
            Err(refusal) => return both(Err(refusal), self.object(other)).map(|(a, b)| [a, b]),
            Ok(typed) => typed,
        };
        let member = match &typed {
            Object::Scalar(Scalar { enumeration: Some(index), .. }) if first || second => {
                self.enums[*index].get(other.text).cloned()
            }
            _ => None,
        };
        let other =
            member.map_or_else(|| self.object(other), |member| Ok(Object::Scalar(member)))?;
        Ok(if swaps { [other, typed] } else { [typed, other] })
    }

    fn parts(&mut self, tree: &Tree<'a>) -> Result<Parts<'a>> {
        Parts::new(each(tree.parts.iter().map(|part| self.object(part)))?, tree.span)
    }

    fn part(&mut self, tree: &Tree<'a>) -> Result<Object<'a>> {
        let whole = self.object(&tree.parts[0])?;
        let indices: Option<Vec<usize>> =
            tree.parts[1..].iter().map(|i| i.text.parse().ok()).collect();
        let part = match (&whole, indices.as_deref()) {
            (Object::Struct(name, parts), Some([])) => {
                let index = self.structs[name].iter().position(|field| *field == tree.text);
                index.and_then(|index| parts.get(index)).cloned()
            }
            (Object::Array(parts), Some(&[index])) => parts.get(index).cloned(),
            (Object::Array(parts), Some(&[first, last])) => match parts.get(first..=last) {
                Some(slice) => Some(Object::Array(Parts::new(slice.to_vec(), tree.span)?)),
                None => None,
            },
            _ => None,
        };
        part.map_or_else(|| refuse(tree.span, "there is no such part; check its name or index"), Ok)
    }

    fn aggregate(&mut self, tree: &Tree<'a>) -> Result<Code> {
        let [name, set, count @ .., body] = &tree.parts[..] else { return tree.unsupported() };
        let (Shape::Name, Object::Array(elements)) = (name.shape, self.object(set)?) else {
            return refuse(tree.span, "this needs a name and an array, as in `(x: {a, b})`");
        };
        let shadowed = self.names.remove(name.text);
        let cases = elements.iter().map(|element| {
            self.names.insert(name.text, element.clone());
            self.condition(body)
        });
        let cases: Result<Vec<Code>> = cases.collect();
        self.names.remove(name.text);
        self.names.extend(shadowed.map(|object| (name.text, object)));
        let cases = cases?;

        let count = match (tree.text, count) {
            ("foreach", []) => return Ok(Code::all(cases)),
            ("forsome", []) => return Ok(Code::any(cases)),
            (_, [count]) if cases.len() <= MOST => self.scalar(count)?.code.value,
            _ => None,
        };
        let count = count.filter(|count| count.is_int());
        let Some(count) = count.and_then(|count| u32::try_from(count.numerator()).ok()) else {
            return tree.unsupported();
        };
        let mut at_least = |more| self.at_least(count as usize + more, &cases, tree.span);
        match tree.text {
            "foratleast" => at_least(0),
            "foratmost" => Ok(at_least(1)?.negated()),
            "forexactly" => Ok(at_least(0)?.join("and", at_least(1)?.negated())),
            _ => tree.unsupported(),
        }
    }

    fn at_least(&mut self, count: usize, cases: &[Code], span: Span) -> Result<Code> {
        if count == 0 {
            return Ok(Code::truth(true));
        }
        let mut choices = Vec::new();
        for (index, first) in cases.iter().enumerate().take((cases.len() + 1).saturating_sub(count))
        {
            self.output.spend(64 + first.text.len(), span)?;
            choices.push(match count {
                1 => first.clone(),
                _ => {
                    first.clone().join("and", self.at_least(count - 1, &cases[index + 1..], span)?)
                }
            });
        }
        Ok(Code::any(choices))
    }
}
