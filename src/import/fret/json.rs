//! FRET's JSON: a bare list of requirements, or `{requirements, variables}`.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::project::{Project, Requirement, Text, Variable, one_line};
use crate::import::refusal::{Refusal, Result, each, refuse};
use crate::syntax::Span;

pub fn read(source: &str) -> Result<Project> {
    let root = serde_json::from_str(source).map_err(|error| malformed(source, &error))?;
    let root = Json { source, raw: root };
    let (requirements, variables) = match root.fields() {
        Err(_) => (root, None),
        Ok(fields) => match fields.get("requirements") {
            Some(requirements) => (requirements, fields.get("variables")),
            None => {
                return refuse(
                    root.start(),
                    "this has no `requirements`; export the project from FRET",
                );
            }
        },
    };
    let variables = variables.map_or(Ok(Vec::new()), Json::elements)?;
    Ok(Project {
        requirements: each(requirements.elements()?.into_iter().map(requirement))?,
        variables: each(variables.into_iter().map(variable))?.into_iter().flatten().collect(),
    })
}

fn requirement(json: Json) -> Result<Requirement> {
    let fields = json.fields()?;
    if fields.get("fulltext").is_none() && fields.get("reqid").is_none() {
        return refuse(json.start(), "a requirement needs a `reqid` and a `fulltext`");
    }
    let sentence =
        fields.get("fulltext").map_or(Ok(Text::new("", json.source, json.start())), Json::text)?;
    let parent = Some(fields.line("parent_reqid")).filter(|parent| !parent.is_empty());
    let remarks = [fields.text("rationale").value, fields.text("comments").value];
    let semantics = fields.get("semantics").and_then(|semantics| semantics.fields().ok());
    Ok(Requirement {
        id: fields.line("reqid"),
        project: fields.line("project"),
        sentence,
        remarks: remarks
            .into_iter()
            .chain(parent.map(|parent| format!("Parent: {parent}")))
            .collect(),
        component: semantics.map(|semantics| semantics.line("component_name")).unwrap_or_default(),
    })
}

/// None for an entry that describes a Simulink model.
fn variable(json: Json) -> Result<Option<Variable>> {
    let fields = json.fields()?;
    let role = fields.line("idType");
    let variable = Variable {
        name: fields.line("variable_name"),
        project: fields.line("project"),
        component: fields.line("component_name"),
        data_type: fields.line("dataType"),
        definition: match &*role {
            "Internal" => fields.text("assignment"),
            "Mode" => fields.text("modeRequirement"),
            _ => Text::default(),
        },
        role,
        description: fields.text("description").value,
    };
    Ok(fields.get("modeldoc").is_none_or(|flag| flag.raw.get() != "true").then_some(variable))
}

fn malformed(source: &str, error: &serde_json::Error) -> Refusal {
    let lines = source.split_inclusive('\n').take(error.line().saturating_sub(1));
    let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let last = source.trim_end().len().saturating_sub(1);
    let start = (0..=offset.min(last)).rfind(|&start| source.is_char_boundary(start)).unwrap_or(0);
    let end = start + source[start..].chars().next().map_or(0, char::len_utf8);
    let why = error.to_string();
    let why = why.split(" at line ").next().unwrap_or_default();
    Refusal::new(Span::new(start, end), format!("this is not valid JSON: {why}"))
}

/// A value that is still a slice of the file.
#[derive(Clone, Copy)]
struct Json<'a> {
    source: &'a str,
    raw: &'a RawValue,
}

struct Fields<'a> {
    source: &'a str,
    by_name: BTreeMap<String, &'a RawValue>,
}

impl<'a> Json<'a> {
    fn span(self) -> Span {
        let start = self.raw.get().as_ptr().addr() - self.source.as_ptr().addr();
        Span::new(start, start + self.raw.get().len())
    }

    /// Its first character, since all of it may be most of the file.
    fn start(self) -> Span {
        Span::new(self.span().start, self.span().start + 1)
    }

    fn parse<T: serde::Deserialize<'a>>(self, wanted: &str) -> Result<T> {
        serde_json::from_str(self.raw.get())
            .or_else(|_| refuse(self.start(), format!("{wanted} should stand here")))
    }

    fn fields(self) -> Result<Fields<'a>> {
        Ok(Fields { source: self.source, by_name: self.parse("an object")? })
    }

    fn elements(self) -> Result<Vec<Self>> {
        let elements: Vec<&RawValue> = self.parse("a list")?;
        Ok(elements.into_iter().map(|raw| Self { raw, ..self }).collect())
    }

    /// A number counts as its digits.
    fn text(self) -> Result<Text> {
        let (raw, Span { start, end }) = (self.raw.get(), self.span());
        if raw.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return Ok(Text::new(raw, self.source, self.span()));
        }
        Ok(Text::new(
            &self.parse::<String>("a string")?,
            self.source,
            Span::new(start + 1, end - 1),
        ))
    }
}

impl<'a> Fields<'a> {
    fn get(&self, name: &str) -> Option<Json<'a>> {
        let raw = self.by_name.get(name).filter(|raw| raw.get() != "null")?;
        Some(Json { source: self.source, raw })
    }

    /// Empty if it is missing or no text, since the fields vary with FRET's version.
    fn text(&self, name: &str) -> Text {
        self.get(name).and_then(|json| json.text().ok()).unwrap_or_default()
    }

    fn line(&self, name: &str) -> String {
        one_line(&self.text(name).value)
    }
}
