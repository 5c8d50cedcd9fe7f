//! Tries a study's settings on the scenario, so that a misspelt field is one fault and not a thousand failed runs.

use crate::check::data::DataFiles;
use crate::check::{Checker, codes, settings};
use crate::source::{Diagnostic, Place};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Whether a field or `let` of this name exists. `context` starts the message if not.
pub fn target(checker: &mut Checker, target: &str, place: Place, context: &str) -> bool {
    let mut program = checker.program.clone();
    let fault = settings::apply(&mut program, &format!("{target}=1")).err().or_else(|| {
        field_faults(&program).into_iter().find(|fault| fault.code == codes::UNKNOWN_FIELD)
    });
    let Some(fault) = fault else { return true };
    let help = fault.help.clone().filter(|help| !help.contains("--set")).unwrap_or_else(|| {
        "name a field like `office.period`, or a `let`; a table's other columns go in `labels`"
            .into()
    });
    checker.report(moved(fault, place, context, "cannot be set").help(help));
    false
}

/// Whether each target takes its value.
pub fn values(checker: &mut Checker, targets: &[String], values: &[String], place: Place) -> bool {
    let mut program = checker.program.clone();
    let mut pairs = targets.iter().zip(values).filter(|(_, value)| !value.is_empty());
    let unreadable = pairs.find_map(|(target, value)| {
        settings::apply(&mut program, &format!("{target}={value}")).err()
    });
    let fault =
        unreadable.or_else(|| field_faults(&program).into_iter().find(Diagnostic::is_error));
    let Some(fault) = fault else { return true };
    let context = format!("with the value `{}`: ", values.first().map_or("", String::as_str));
    checker.report(moved(fault, place, &context, "does not fit"));
    false
}

fn moved(fault: Diagnostic, place: Place, context: &str, label: &str) -> Diagnostic {
    Diagnostic { message: format!("{context}{}", fault.message), labels: Vec::new(), ..fault }
        .at(place, label)
}

/// The faults of each field by itself.
fn field_faults(program: &crate::check::program::Program) -> Vec<Diagnostic> {
    let no_files = BTreeMap::<PathBuf, Vec<u8>>::new();
    let mut checker = Checker::new(program, DataFiles::new(&no_files, None), Vec::new());
    checker.blocks();
    checker.diagnostics
}
