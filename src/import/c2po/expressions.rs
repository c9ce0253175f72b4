//! What C2PO's operators mean.

use super::scope::C2po;
use super::value::{Object, Scalar};
use crate::import::code::{Code, mirrored};
use crate::import::refusal::{Result, both, each, refuse};
use crate::import::tree::{Shape, Tree};
use crate::logic::Rational;
use crate::syntax::Span;

impl<'a> C2po<'a> {
    pub fn scalar(&mut self, tree: &Tree<'a>) -> Result<Scalar> {
        self.object(tree)?.scalar(tree.span)
    }

    pub fn condition(&mut self, tree: &Tree<'a>) -> Result<Code> {
        match self.scalar(tree)?.code {
            code if code.is_condition => Ok(code),
            _ => refuse(tree.span, "this is a number, where a `bool` is needed; compare it"),
        }
    }

    fn term(&mut self, tree: &Tree<'a>) -> Result<Scalar> {
        match self.scalar(tree)? {
            scalar if scalar.code.is_condition => {
                refuse(tree.span, "this is a `bool`, where a number is needed")
            }
            scalar => Ok(scalar),
        }
    }

    /// Anything but a name, an array or a structure.
    pub fn operation(&mut self, tree: &Tree<'a>) -> Result<Scalar> {
        let truth = |code| Ok(Scalar::new(code, false));
        match (tree.shape, tree.text, &tree.parts[..]) {
            (Shape::Prefix, "G" | "F" | "H" | "O", [operand]) => {
                let word = match tree.text {
                    "G" => "always",
                    "F" => "eventually",
                    "H" => "historically",
                    _ => "once",
                };
                let (lo, hi) = self.window(tree)?;
                truth(self.condition(operand)?.under(&format!("{word}[{}, {}]", lo.text, hi.text)))
            }
            (Shape::Infix, "U" | "R" | "S" | "T", [left, right]) => {
                truth(self.temporal(tree, left, right)?)
            }
            _ if tree.window.is_some() => tree.unsupported(),
            (Shape::Number, digits, _) => {
                Ok(Scalar::new(Code::literal(tree)?, !digits.contains(['.', 'e', 'E'])))
            }
            (Shape::Prefix, "!", [operand]) => truth(self.condition(operand)?.negated()),
            (Shape::Prefix, "-", [operand]) => Ok(self.term(operand)?.map(Code::opposite)),
            (Shape::Call, "abs", [operand]) => {
                Ok(self.term(operand)?.map(|e| Code::call("abs", vec![e])))
            }
            (Shape::Call, "prev", [initial, operand]) => self.previous(initial, operand),
            // On `bool`s the bitwise operators are the logical ones.
            (Shape::Infix, "&&" | "||" | "->" | "=>" | "<->" | "xor" | "&" | "|" | "^", parts) => {
                let operator = match tree.text {
                    "&&" | "&" => "and",
                    "||" | "|" => "or",
                    "=>" => "->",
                    "^" => "xor",
                    same => same,
                };
                let operands = each(parts.iter().map(|part| match tree.text {
                    "&" | "|" | "^" => self.scalar(part).map(|scalar| scalar.code),
                    _ => self.condition(part),
                }))?;
                let are_bools = operands.iter().all(|operand| operand.is_condition);
                let joined = operands.into_iter().reduce(|left, right| left.join(operator, right));
                joined.filter(|_| are_bools).map_or_else(|| tree.unsupported(), truth)
            }
            (Shape::Infix, "<" | "<=" | ">" | ">=" | "==" | "!=", [left, right]) => {
                if left.is(Shape::Name, "TAU") {
                    return truth(self.time_is(left, tree.text, right)?);
                } else if right.is(Shape::Name, "TAU") {
                    return truth(self.time_is(right, mirrored(tree.text), left)?);
                }
                let [left, right] = self.pair(left, right)?;
                truth(self.compare(left, tree, right)?)
            }
            (Shape::Infix, "+" | "-" | "*" | "/" | "pow", [first, rest @ ..]) => {
                let first = self.term(first)?;
                rest.iter().try_fold(first, |left, right| {
                    let right = self.term(right)?;
                    let repeated = (left.early.len() < right.early.len()).then(|| left.size());
                    self.output.spend(repeated.unwrap_or(0) * right.early.len(), tree.span)?;
                    calculate(left, tree, right)
                })
            }
            _ => tree.unsupported(),
        }
    }

    fn time_is(&mut self, time: &Tree<'a>, relation: &str, bound: &Tree<'a>) -> Result<Code> {
        let Scalar { code, early, .. } = self.term(bound)?;
        let Some(value) = code.value.as_ref().filter(|_| early.is_empty()) else {
            return self.condition(time);
        };
        let (relation, bound) = match relation {
            _ if *value < Rational::ZERO => {
                return Ok(Code::truth(matches!(relation, ">" | ">=" | "!=")));
            }
            _ if value.is_int() => (relation, code),
            "==" | "!=" => return Ok(Code::truth(relation == "!=")),
            "<" | "<=" => ("<", Code::constant(value.ceil().into())),
            _ => (">=", Code::constant(value.ceil().into())),
        };
        Ok(self.output.time_is(relation, &bound))
    }

    fn compare(&mut self, left: Object<'a>, tree: &Tree<'a>, right: Object<'a>) -> Result<Code> {
        let (Object::Array(left), Object::Array(right)) = (&left, &right) else {
            return self.relate(left.scalar(tree.span)?, tree, right.scalar(tree.span)?);
        };
        if left.len() != right.len() {
            return refuse(
                tree.span,
                "these arrays differ in length; compare slices of one length",
            );
        }
        let pairs = left.iter().cloned().zip(right.iter().cloned()).map(|(left, right)| {
            self.relate(left.scalar(tree.span)?, tree, right.scalar(tree.span)?)
        });
        Ok(Code::all(pairs.collect::<Result<Vec<_>>>()?))
    }

    fn relate(&mut self, left: Scalar, tree: &Tree<'a>, right: Scalar) -> Result<Code> {
        match (left.code.is_condition, right.code.is_condition, tree.text) {
            (true, true, "==") => return Ok(left.code.join("<->", right.code)),
            (true, true, "!=") => return Ok(left.code.join("xor", right.code)),
            (false, false, _) => {}
            _ => return refuse(tree.span, "a `bool` has no order, and equals only a `bool`"),
        }
        if matches!(tree.text, "==" | "!=") && !(left.is_int && right.is_int) {
            self.output.note("Floats are compared exactly, where R2U2 allows a small error.");
        }
        let steps = left.early.len().max(right.early.len());
        self.output.spend(steps * (left.code.text.len() + right.code.text.len()), tree.span)?;
        let Scalar { code, early, .. } = left.zip(right, |l, r| Ok(l.compare(tree.text, r)))?;
        if early.is_empty() {
            return Ok(code);
        }
        self.output.note("`prev(initial, x)` is the initial value at step 0, and `prev(x)` later.");
        let first = self.output.first_step();
        let later = match steps {
            1 => first.clone().negated(),
            _ => first.clone().under(&format!("once[0, {}]", steps - 1)).negated(),
        };
        let cases = early.into_iter().enumerate().map(|(step, code)| match step {
            0 => first.clone().join("and", code),
            _ => first.clone().under(&format!("once[{step}, {step}]")).join("and", code),
        });
        Ok(Code::any(cases.chain([later.join("and", code)])))
    }

    fn previous(&mut self, initial: &Tree<'a>, operand: &Tree<'a>) -> Result<Scalar> {
        if initial.is(Shape::Name, "true") || initial.is(Shape::Name, "false") {
            let operator = if initial.text == "true" { "historically[1, 1]" } else { "prev" };
            return Ok(Scalar::new(self.condition(operand)?.under(operator), false));
        }
        let [first, now] = self.pair(initial, operand)?;
        let (first, now) = (first.scalar(initial.span)?.code, now.scalar(operand.span)?);
        if first.value.is_none() || now.code.is_condition {
            return refuse(initial.span, "an initial value is a constant of the operand's type");
        }
        let mut previous = now.map(|code| Code::call("prev", vec![code]));
        previous.early.insert(0, first);
        // It changes after step 0 even if its operand is constant.
        previous.code.value = None;
        self.output.spend(previous.size(), operand.span)?;
        Ok(previous)
    }

    /// The left operand of each holds only inside the interval.
    fn temporal(&mut self, tree: &Tree<'a>, left: &Tree<'a>, right: &Tree<'a>) -> Result<Code> {
        let (window, left) = (self.window(tree), self.condition(left));
        let ((lo, hi), (p, q)) = both(window, both(left, self.condition(right)))?;
        let interval = format!("[{}, {}]", lo.text, hi.text);
        let since = |p: Code, q: Code| {
            if lo.text == "0" {
                return Ok(p.join(&format!("since{interval}"), q));
            }
            let width = match &*hi.text {
                "inf" => hi.clone(),
                _ => hi.clone().calculate("-", lo.clone(), tree.span)?,
            };
            let width = width.value.map_or(width.text, |steps| steps.to_string());
            Ok(p.join(&format!("since[0, {width}]"), q).under(&format!("once[{0}, {0}]", lo.text)))
        };
        match tree.text {
            "U" => Ok(p.join(&format!("strict_until{interval}"), q)),
            "R" => Ok(p.join(&format!("strict_release{interval}"), q)),
            "S" => since(p, q),
            _ => Ok(since(p.negated(), q.negated())?.negated()),
        }
    }

    fn window(&mut self, tree: &Tree<'a>) -> Result<(Code, Code)> {
        let Some(window) = &tree.window else {
            return refuse(
                tree.span,
                format!("`{}` needs an interval, such as `[0,5]`", tree.text),
            );
        };
        let mut steps = |(bound, unit): &(Tree, Option<_>)| match (bound.shape, unit) {
            (Shape::Number, None) => Code::literal(bound),
            (Shape::Name, None) if bound.text == "M" => {
                Ok(Code::quantity(self.output.unbounded(bound.span), None))
            }
            _ => refuse(bound.span, "a bound is a number of steps, or `M`"),
        };
        let lo = window.lo.as_ref().map_or(Ok(Code::constant(Rational::ZERO)), &mut steps)?;
        Ok((lo, steps(&window.hi)?))
    }
}

fn calculate(left: Scalar, tree: &Tree, right: Scalar) -> Result<Scalar> {
    let (span, truncates): (Span, _) = (tree.span, tree.text == "/" && left.is_int && right.is_int);
    let operator = if tree.text == "pow" { "^" } else { tree.text };
    left.zip(right, |left, right| {
        let result = left.calculate(operator, right, span)?;
        match &result.value {
            _ if !truncates => Ok(result),
            Some(quotient) => Ok(Code::constant(quotient.trunc().into())),
            None => refuse(
                span,
                "dividing an `int` rounds, which is not linear; multiply the other side",
            ),
        }
    })
}
