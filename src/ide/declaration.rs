//! A symbol's declaration on one line, with what it works out to.

use crate::logic::{Sort, Var, number};
use crate::spec::{Meaning, Spec, Symbol, SymbolKind};
use crate::syntax::Unit;
use crate::syntax::ast::{Role, Statement};

pub fn declaration(spec: &Spec, symbol: &Symbol) -> String {
    let name = &symbol.name;
    let keyword = match symbol.kind {
        SymbolKind::Signal => match role(spec, symbol) {
            Role::Unstated => "signal",
            Role::Input => "input",
            Role::Output => "output",
        },
        SymbolKind::Param if role(spec, symbol) == Role::Input => "input param",
        SymbolKind::Param => "param",
        SymbolKind::Local => {
            return format!("{name} // an argument, or the variable of a quantifier");
        }
        SymbolKind::Const => "const",
        SymbolKind::Let => "let",
        SymbolKind::Value => {
            let has_it = |var: &&Var| matches!(&var.sort, Sort::Enum(all) if all.contains(name));
            let owners =
                Vec::from_iter(spec.signals.iter().filter(has_it).map(|var| &*var.name).take(8));
            return format!("{name} // a value of {}", owners.join(", "));
        }
    };
    match &symbol.meaning {
        Meaning::Var(var) if spec.durations.contains(var) => {
            let ends = var.range.iter().flat_map(|(lo, hi)| [lo, hi]);
            let ends = ends
                .map(|end| spec.clock().duration(var, end).unwrap_or_else(|| number::exact(end)));
            format!("{keyword} {name}: duration in [{}]", Vec::from_iter(ends).join(", "))
        }
        Meaning::Var(var) => format!("{keyword} {name}: {}", type_of(var)),
        Meaning::Array(all) => format!("{keyword} {name}[{}]: {}", all.len(), type_of(&all[0])),
        Meaning::Template(parameters) => format!("{keyword} {name}({})", parameters.join(", ")),
        Meaning::Duration(seconds) => format!("{keyword} {name} = {}", Unit::describe(seconds)),
        Meaning::Term(term) if term.parts.is_empty() => {
            format!("{keyword} {name} = {}", number::exact(&term.constant))
        }
        _ => format!("{keyword} {name}"),
    }
}

fn role(spec: &Spec, symbol: &Symbol) -> Role {
    let item =
        symbol.definitions.first().and_then(|at| spec.document(at.file).item_at(at.span.end));
    match item.and_then(|item| item.statement.as_ref()) {
        Some(Statement::Variables { role, .. }) => *role,
        _ => Role::Unstated,
    }
}

fn type_of(var: &Var) -> String {
    let sort = match &var.sort {
        Sort::Bool => "bool".to_owned(),
        Sort::Int => "int".to_owned(),
        Sort::Real => "real".to_owned(),
        Sort::Enum(values) => format!("{{{}}}", values.join(", ")),
    };
    match &var.range {
        Some((lo, hi)) => format!("{sort} in [{}, {}]", number::exact(lo), number::exact(hi)),
        None => sort,
    }
}
