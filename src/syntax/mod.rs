//! Text to a syntax tree, and back.

mod faults;
mod format;
mod layout;
mod parser;
mod tree;

pub use format::format;
pub use parser::{parse, parse_value};
pub use tree::{Argument, Block, Element, Expression, Form, Item, Statement, Tree};
