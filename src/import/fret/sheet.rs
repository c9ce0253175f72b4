//! A CSV file of requirements. FRET asks its user which column is which; here the file shows it.

use super::project::{Project, Requirement, Text, one_line};
use crate::import::refusal::{Result, each, refuse};
use crate::syntax::Span;

/// Without their spaces, underscores and capitals, and the likeliest first.
const ID_TITLES: [&str; 6] =
    ["reqid", "requirementid", "id", "requirementname", "name", "identifier"];
const SENTENCE_TITLES: [&str; 7] = [
    "fretish",
    "fulltext",
    "sentence",
    "description",
    "requirementdescription",
    "text",
    "requirement",
];

type Row = Vec<Text>;

pub fn read(source: &str) -> Result<Project> {
    let table = b",;\t".iter().find_map(|&delimiter| {
        let mut rows = rows(source, delimiter);
        let is_header = |row: &Row| row.len() > 1 && column(row, &ID_TITLES).is_some();
        let header = rows.iter().position(is_header)?;
        let body = rows.split_off(header + 1);
        Some((rows.pop()?, body))
    });
    let found = table.and_then(|(header, body)| {
        let id = column(&header, &ID_TITLES)?;
        let sentences = |column: &usize| {
            let cells = body.iter().filter_map(|row| row.get(*column));
            cells.filter(|cell| cell.value.to_lowercase().contains("satisfy")).count()
        };
        let titled = column(&header, &SENTENCE_TITLES);
        let best = (0..header.len())
            .rev()
            .max_by_key(|column| (sentences(column), Some(*column) == titled));
        let sentence = best.filter(|column| sentences(column) > 0 || Some(*column) == titled)?;
        Some((header, body, id, sentence))
    });
    let Some((header, body, id, sentence)) = found else {
        let message = "this is neither FRET's JSON nor a CSV file with columns such as `Requirement ID` and `Description`";
        return refuse(Span::at(0), message);
    };

    let project = column(&header, &["project", "projectname"]);
    let rationale = column(&header, &["rationale"]);
    let requirement = |row: &Row| {
        if row.iter().skip(header.len()).any(|cell| !cell.value.trim().is_empty()) {
            let message =
                "this row has more cells than the header; put a text with commas in quotes";
            return refuse(row[header.len()].span, message);
        }
        let line =
            |column: usize| row.get(column).map(|cell| one_line(&cell.value)).unwrap_or_default();
        let others = (0..row.len())
            .filter(|&column| ![Some(id), Some(sentence), project].contains(&Some(column)));
        let remarks = others.filter(|&column| !line(column).is_empty()).map(|column| {
            match Some(column) == rationale {
                true => row[column].value.clone(),
                false => format!("{}: {}", header[column].value.trim(), row[column].value),
            }
        });
        Ok(Requirement {
            id: line(id),
            project: project.map(line).unwrap_or_default(),
            sentence: row
                .get(sentence)
                .cloned()
                .unwrap_or_else(|| Text::new("", source, row[0].span)),
            remarks: remarks.collect(),
            component: String::new(),
        })
    };
    let requirements = each(body.iter().map(requirement))?;
    Ok(Project { requirements, variables: Vec::new() })
}

/// Those that are not blank.
fn rows(source: &str, delimiter: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(source.as_bytes());
    let (mut rows, mut record, mut start) = (Vec::new(), csv::StringRecord::new(), 0);
    while reader.read_record(&mut record).unwrap_or(false) {
        let end = reader.position().byte() as usize;
        let line = source.get(start..end).unwrap_or_default();
        let first = start + (line.len() - line.trim_start().len());
        let (whole, mut from) = (Span::new(first, first + line.trim().len()), 0);
        let cells = record.iter().map(|cell| {
            // A cell with quotes in it is not in the line just so.
            let Some(offset) = line[from..].find(cell) else {
                return Text::new(cell, source, whole);
            };
            from += offset + cell.len();
            Text::new(cell, source, Span::new(start + from - cell.len(), start + from))
        });
        rows.extend(
            Some(Row::from_iter(cells))
                .filter(|row| row.iter().any(|cell| !cell.value.trim().is_empty())),
        );
        start = end;
    }
    rows
}

fn column(header: &Row, titles: &[&str]) -> Option<usize> {
    let plain = |cell: &Text| cell.value.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    titles.iter().find_map(|title| header.iter().position(|cell| plain(cell) == *title))
}
