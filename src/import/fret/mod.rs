//! NASA's FRET: requirements as sentences of scope, condition, timing and response, and variables.

mod component;
mod definitions;
mod expression;
mod json;
mod meaning;
mod project;
mod sheet;
mod syntax;
#[cfg(test)]
mod tests;
mod variables;

use indexmap::IndexSet;

use self::component::{Entry, select};
use self::definitions::Definitions;
use self::expression::{Context, Expressions};
use self::meaning::{Stretches, Trigger};
use self::project::one_line;
use self::syntax::{Duration, FRETISH, LUSTRE, Reader, Sentence, Timing};
use self::variables::{Variables, plain};
use super::code::Code;
use super::lexer::lex;
use super::options::Options;
use super::output::{Draft, Output, Rejected, wrapped};
use super::refusal::{Result, both, each, refuse};
use crate::syntax::{Tool, Unit, is_space};

pub fn translate(source: &str, options: &Options, rejected: &Rejected) -> Result<Draft> {
    let is_json = source.trim_start_matches(is_space).starts_with(['[', '{']);
    let project = if is_json { json::read(source) } else { sheet::read(source) }?;

    // A name may hold a point, but the one that ends a sentence is no part of it.
    let sentences = project
        .requirements
        .iter()
        .map(|it| it.sentence.value.trim_end().trim_end_matches(['.', ',']));
    let sentences = Vec::from_iter(sentences.map(|text| lex(text, &FRETISH).0));
    let definitions =
        Vec::from_iter(project.variables.iter().map(|it| lex(&it.definition.value, &LUSTRE).0));
    let reader = Reader::new();
    let entries = project.requirements.iter().zip(&sentences);
    let entries = entries.map(|(requirement, tokens)| Entry {
        requirement,
        tokens,
        sentence: reader.sentence(tokens),
    });
    let (component, entries) = select(entries.collect(), options.component.as_deref())?;

    let own = project.variables.iter().zip(&definitions).filter(|(variable, _)| {
        let is_own = |it: &component::Component| {
            plain(&variable.component) == it.name && [it.project, ""].contains(&&*variable.project)
        };
        component.as_ref().is_some_and(is_own)
    });
    let own =
        Vec::from_iter(own.map(|(variable, tokens)| {
            (variable, (!tokens.is_empty()).then(|| reader.lustre(tokens)))
        }));
    let mut variables = Variables::default();
    own.iter().for_each(|(variable, definition)| variables.declare(variable, definition.as_ref()));
    let parsed = entries.iter().filter_map(|entry| {
        Some((entry.sentence.as_ref().ok()?, entry.requirement.is_assumption()))
    });
    variables.infer(&Vec::from_iter(parsed));

    let mut output = Output::new(source, &[], options, rejected);
    if let Some(component::Component { name, project }) = &component {
        let project =
            if project.is_empty() { String::new() } else { format!(" of the project `{project}`") };
        output.note(&format!("This is the component `{name}`{project}."));
    }
    let expressions = Expressions {
        output,
        variables: &variables,
        names: Default::default(),
        read: IndexSet::new(),
    };
    Fret { expressions, definitions: Definitions::default(), uses_patterns: false }.write(&entries)
}

struct Fret<'a> {
    expressions: Expressions<'a>,
    definitions: Definitions<'a>,
    uses_patterns: bool,
}

impl<'a> Fret<'a> {
    fn write(mut self, entries: &[Entry]) -> Result<Draft> {
        let ids = entries.iter().enumerate().map(|(index, entry)| match &*entry.requirement.id {
            "" => format!("R{}", index + 1),
            id => id.to_owned(),
        });
        let ids = Vec::from_iter(ids);
        let blocks = entries
            .iter()
            .zip(&ids)
            .map(|(entry, id)| (!entry.tokens.is_empty()).then(|| self.block(entry, id)));
        let blocks = Vec::from_iter(blocks);
        self.note_units(entries);
        if self.uses_patterns {
            self.expressions.output.include_patterns();
        }
        self.definitions.declare(&mut self.expressions);

        let mut output = self.expressions.output;
        for ((entry, id), block) in entries.iter().zip(&ids).zip(blocks) {
            let (requirement, origin) = (entry.requirement, entry.requirement.sentence.span);
            let words = |mark: &str, first: &str| {
                let remarks =
                    requirement.remarks.iter().flat_map(|remark| remark.split(['\n', '\r']));
                let paragraphs =
                    [first].into_iter().chain(remarks).filter(|text| !text.trim().is_empty());
                Vec::from_iter(paragraphs.map(|text| wrapped(mark, text)))
                    .join(&format!("{mark}\n"))
            };
            let sentence = one_line(&requirement.sentence.value);
            output.append(origin, "\n");
            match block {
                None => {
                    output.warn(origin, format!("`{id}` has no sentence, so it demands nothing"));
                    output.append(origin, &words("//", &format!("{id}:")));
                }
                Some(Ok(block)) => output.append(origin, &(words("///", &sentence) + &block)),
                Some(Err(refusal)) => output.keep_as_comment(
                    origin,
                    &words("//", &format!("{id}: {sentence}")),
                    refusal,
                ),
            }
            output.append(origin, "\n");
        }
        output.finish(Tool::Fret)
    }

    fn block(&mut self, entry: &Entry, id: &str) -> Result<String> {
        let (text, is_assumption) =
            (&entry.requirement.sentence, entry.requirement.is_assumption());
        let sentence =
            entry.sentence.as_ref().map_err(|refusal| text.locate(id, refusal.clone()))?;
        for tree in sentence.circumstances().chain([&sentence.response]) {
            self.definitions.prepare(&mut self.expressions, tree);
        }
        self.expressions.read.clear();
        let located = |refusal| text.locate(id, refusal);
        let (formula, uses_patterns) = self.formula(sentence, entry).map_err(located)?;
        let output = &mut self.expressions.output;
        output.spend(formula.text.len(), text.whole()).map_err(located)?;
        output.admit(text.span, "").map_err(|refusal| refusal.about(id))?;
        self.definitions.need(id, std::mem::take(&mut self.expressions.read), is_assumption)?;
        self.uses_patterns |= uses_patterns;

        let output = &mut self.expressions.output;
        output.unbounded(text.span);
        if matches!(sentence.timing, Timing::Eventually | Timing::Finally) {
            output.note(
                "`eventually`, `finally` and a sentence with no timing mean what they do on an endless run, where \
                 `finally` demands nothing of a scope that never ends. FRET's realizability check reads them as \
                 `immediately` and `always`.",
            );
        }
        let kind = if is_assumption { "assumption" } else { "requirement" };
        Ok(format!("{kind} {} {{ {} }}", output.block_name(id), formula.text))
    }

    fn formula(&mut self, sentence: &Sentence, entry: &Entry) -> Result<(Code, bool)> {
        if let Some(word) = sentence.probability {
            return refuse(
                word.span,
                "a probability cannot be checked; leave it out to demand the response always",
            );
        }
        let expressions = &mut self.expressions;
        let stretches = match &sentence.scope {
            Some((scope, mode)) => {
                Stretches::new(*scope, expressions.condition(mode, Context::default())?)
            }
            None => Stretches::default(),
        };
        let context = Context::of(&stretches);
        let conditions = each(sentence.conditions.iter().map(|condition| {
            let code = expressions.condition(&condition.tree, context)?;
            Ok((
                condition.is_alternative,
                if condition.is_negated { code.complement() } else { code },
            ))
        }));
        let stop = sentence.timing.stop().map(|stop| expressions.condition(stop, context));
        let part = stop
            .or_else(|| Some(bound(&mut expressions.output, sentence.timing.duration()?, entry)));
        let (conditions, (part, response)) = both(
            conditions,
            both(part.transpose(), expressions.condition(&sentence.response, context)),
        )?;

        let joined = conditions.into_iter().reduce(|(_, left), (is_alternative, right)| {
            (false, left.join(if is_alternative { "or" } else { "and" }, right))
        });
        let trigger = match joined {
            None => Trigger::First,
            Some((_, code))
                if sentence.conditions.iter().all(|condition| condition.is_whenever) =>
            {
                Trigger::Each(code)
            }
            Some((_, code)) => Trigger::Rise(code),
        };
        let timing = sentence.timing.with(|| part.unwrap_or(Code::truth(true)));
        let has_patterns = !expressions.variables.0.contains_key("response");
        Ok(stretches.requirement(trigger, timing, response, has_patterns))
    }

    fn note_units(&mut self, entries: &[Entry]) {
        let output = &mut self.expressions.output;
        let mut units = entries.iter().filter_map(|entry| {
            Some((entry.sentence.as_ref().ok()?.timing.duration()?.unit, entry.requirement))
        });
        let Some((unit, first)) = units.next().filter(|_| output.options.step.is_none()) else {
            return;
        };
        let name = |unit: Option<Unit>| unit.map_or("ticks", Unit::name);
        if let Some((other, second)) = units.find(|(other, _)| *other != unit) {
            let message = format!(
                "the units are mixed: `{}` counts {} and `{}` counts {}. As in FRET, each of them is one step; \
                 `--step` honours the units",
                first.id,
                name(unit),
                second.id,
                name(other)
            );
            output.warn(second.sentence.span, message);
        } else if let Some(unit) = unit {
            output.note(&format!("As in FRET, the unit of time is dropped, so one step stands for 1{}; `--step` sets another.", unit.name()));
        }
    }
}

/// A number of steps, or with a step of known length a duration.
fn bound(output: &mut Output, Duration { count, unit }: &Duration, entry: &Entry) -> Result<Code> {
    let number = Code::literal(count)?;
    match (unit, &number.value) {
        (Some(unit), _) if output.options.step.is_some() => {
            let duration = number.in_unit(*unit);
            output.duration(duration.clone(), entry.requirement.sentence.span)?;
            Ok(duration)
        }
        (_, Some(steps)) if steps.is_int() => Ok(Code::constant(steps.clone())),
        _ => refuse(
            count.span,
            "this is not a whole number of steps; with `--step`, its unit is honoured",
        ),
    }
}
