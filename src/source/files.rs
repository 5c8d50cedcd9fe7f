//! The one way in for files, so that every stage can also run on files held in memory.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Unreadable {
    #[error("there is no such file")]
    Missing,
    #[error("{0}")]
    Refused(String),
}

pub trait Files {
    /// The whole of a regular file of at most `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable>;
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable> {
        let refused = |error: std::io::Error| match error.kind() {
            std::io::ErrorKind::NotFound => Unreadable::Missing,
            _ => Unreadable::Refused(error.to_string()),
        };
        let metadata = std::fs::metadata(path).map_err(refused)?;
        if !metadata.is_file() {
            return Err(Unreadable::Refused("it is not a regular file".into()));
        }
        if metadata.len() > limit {
            return Err(Unreadable::Refused(format!(
                "it is larger than the limit of {} MiB",
                limit >> 20
            )));
        }
        std::fs::read(path).map_err(refused)
    }
}

impl Files for BTreeMap<PathBuf, Vec<u8>> {
    fn read(&self, path: &Path, _limit: u64) -> Result<Vec<u8>, Unreadable> {
        self.get(path).cloned().ok_or(Unreadable::Missing)
    }
}
