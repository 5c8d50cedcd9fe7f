//! The one way in for files, so that every stage can also run on files held in memory.

use super::archive::{Zip, is_zip};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Unreadable {
    #[error("there is no such file")]
    Missing,
    #[error("{0}")]
    Refused(String),
}

pub trait Files {
    /// The whole of a regular file of at most `limit` bytes. A zip archive on the path counts as a folder.
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable>;
}

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable> {
        let metadata = match std::fs::metadata(path) {
            Ok(metadata) => metadata,
            Err(error) => return read_packed(path, limit).unwrap_or(Err(refused(error))),
        };
        if !metadata.is_file() {
            return Err(Unreadable::Refused("it is not a regular file".into()));
        }
        within(metadata.len(), limit)?;
        std::fs::read(path).map_err(refused)
    }
}

fn refused(error: std::io::Error) -> Unreadable {
    match error.kind() {
        std::io::ErrorKind::NotFound => Unreadable::Missing,
        _ => Unreadable::Refused(error.to_string()),
    }
}

/// `None` unless the path leads through a zip archive.
fn read_packed(path: &Path, limit: u64) -> Option<Result<Vec<u8>, Unreadable>> {
    let archive = path.ancestors().skip(1).find(|ancestor| ancestor.is_file())?;
    let mut reader = BufReader::new(std::fs::File::open(archive).ok()?);
    let inner = simplified(path.strip_prefix(archive).ok()?).to_string_lossy().replace('\\', "/");
    is_zip(reader.fill_buf().ok()?).then(|| Zip::open(reader)?.read(&inner, limit))
}

/// Files held in memory, in front of those on disk.
#[derive(Debug, Clone, Default)]
pub struct Overlay(BTreeMap<PathBuf, Arc<[u8]>>);

impl Overlay {
    pub fn insert(&mut self, path: &Path, bytes: impl Into<Arc<[u8]>>) {
        self.0.insert(simplified(path), bytes.into());
    }
}

impl Files for Overlay {
    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>, Unreadable> {
        match self.0.get(&simplified(path)) {
            Some(bytes) => within(bytes.len() as u64, limit).map(|()| bytes.to_vec()),
            None => Disk.read(path, limit),
        }
    }
}

pub(super) fn within(size: u64, limit: u64) -> Result<(), Unreadable> {
    if size > limit {
        return Err(Unreadable::Refused(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        )));
    }
    Ok(())
}

/// The path with `.` and `a/..` taken out, without asking the disk.
pub fn simplified(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if simple.file_name().is_some() => _ = simple.pop(),
            other => simple.push(other),
        }
    }
    simple
}

impl Files for BTreeMap<PathBuf, Vec<u8>> {
    fn read(&self, path: &Path, _limit: u64) -> Result<Vec<u8>, Unreadable> {
        self.get(path).cloned().ok_or(Unreadable::Missing)
    }
}
