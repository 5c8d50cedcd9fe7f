//! `records.folder`: the one place that the sensors' files lie in.

use super::fields::{RECORDS, SENSOR};
use crate::check::Blocks;
use crate::check::program::{Program, written_path};
use crate::check::settings::SOURCE_NAME;
use crate::schema::Value;

/// Puts the folder before each path that a sensor's block gives. A path from `--set` stands as it is.
pub fn apply_folder(program: &Program, blocks: &mut Blocks) {
    let folder = blocks.first(&RECORDS).and_then(|block| block.fields.text("folder"));
    let Some(folder) = folder.filter(|folder| !folder.is_empty()).map(written_path) else { return };
    let sensors = blocks.0.iter_mut().filter(|block| block.kind.name == SENSOR.name);
    for (name, entry) in sensors.flat_map(|block| &mut block.fields.entries) {
        if let Some(Value::Text(path)) = &mut entry.value
            && ["record", "response"].contains(name)
            && path != "-"
            && program.sources.file(entry.place.file).name != SOURCE_NAME
        {
            *path = folder.join(written_path(path)).to_string_lossy().into();
        }
    }
}
