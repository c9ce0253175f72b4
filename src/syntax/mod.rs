//! Text in; tokens and syntax trees out. Parsing never fails: errors stand beside what was read.

pub mod ast;
mod dialect;
mod document;
mod encoding;
mod explain;
mod foreign;
mod format;
mod item;
mod lexer;
pub mod limits;
mod literal;
mod parser;
mod precedence;
mod scanner;
mod span;
#[cfg(test)]
mod tests;
mod token;
mod unit;

pub use dialect::Dialect;
pub use document::Document;
pub use encoding::{Decoded, ReadError, decode, is_3d_model, read_source};
pub use foreign::Tool;
pub use format::format;
pub use item::{Item, SyntaxError, line_ends};
pub use lexer::{is_name, is_space, number_length};
pub use literal::{number_value, quote_name};
pub use span::Span;
pub use token::{BlockKind, Function, Keyword, Particle, Prefix, Temporal, Token, TokenKind};
pub use unit::{Unit, common_step};
