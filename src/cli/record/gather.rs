//! Finds and reads the records in files, folders and zip archives.

use crate::outcome::Failure;
use crate::records::{self, LARGEST_FILE, RecordFile};
use crate::source::archive::{Zip, gunzip, is_gzip, is_zip};
use crate::source::files::{Disk, Files, Unreadable};
use std::io::Cursor;
use std::path::{Path, PathBuf};

const MAX_FILES: usize = 10_000;
/// Bytes, unpacked, over all the files.
const MAX_BYTES: u64 = 4 << 30;
/// Of folders, and of archives.
const DEEPEST: usize = 3;

/// Is given each record as it is read, so that only one is held at a time.
pub type Visitor<'a> = &'a mut dyn FnMut(&Path, RecordFile) -> Result<(), Failure>;

pub struct Gatherer<'a> {
    visit: Visitor<'a>,
    skip: usize,
    /// The files that are no records, each with the reason.
    pub unread: Vec<(PathBuf, Failure)>,
    records: usize,
    bytes: u64,
}

pub fn load(path: &Path) -> Result<Vec<u8>, Failure> {
    Disk.read(path, LARGEST_FILE).map_err(|why| unreadable(path, &why))
}

fn unreadable(path: &Path, why: &dyn std::fmt::Display) -> Failure {
    Failure::new(why.to_string(), format!("check the path `{}`", path.display()))
}

/// The archive that these bytes are, unless they are a workbook or no zip at all.
pub fn archive(bytes: &[u8]) -> Option<Zip<Cursor<&[u8]>>> {
    is_zip(bytes)
        .then(|| Zip::open(Cursor::new(bytes)).ok())
        .flatten()
        .filter(|it| !it.is_workbook())
}

impl<'a> Gatherer<'a> {
    pub fn new(skip: usize, visit: Visitor<'a>) -> Self {
        Self { visit, skip, unread: Vec::new(), records: 0, bytes: 0 }
    }

    /// Fails if the path itself cannot be opened, or at a limit.
    pub fn gather(&mut self, path: &Path) -> Result<(), Failure> {
        if path.is_dir() { self.folder(path, 1) } else { self.file(path, Ok(load(path)?), 1) }
    }

    /// Fails, with the first file's fault, if there was no record at all.
    pub fn finish(self) -> Result<Vec<(PathBuf, Failure)>, Failure> {
        match self.unread.first() {
            _ if self.records > 0 => Ok(self.unread),
            Some((path, Failure { message, remedy, .. })) => Err(Failure::new(
                format!("no file is a record; `{}`: {message}", path.display()),
                remedy,
            )),
            None => Err(Failure::new("there is no file in it", "name the folder of the records")),
        }
    }

    /// Its own folders are entered only if it holds no record itself.
    fn folder(&mut self, path: &Path, depth: usize) -> Result<(), Failure> {
        let entries = std::fs::read_dir(path).map_err(|why| unreadable(path, &why))?;
        let shown =
            entries.flatten().filter(|it| !it.file_name().to_string_lossy().starts_with('.'));
        let mut paths: Vec<PathBuf> = shown.map(|entry| entry.path()).collect();
        paths.sort();
        let (folders, files): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.is_dir());
        let before = self.records;
        files.iter().try_for_each(|file| self.file(file, Disk.read(file, LARGEST_FILE), 1))?;
        let enters = self.records == before && depth < DEEPEST;
        for folder in folders {
            if enters {
                self.folder(&folder, depth + 1)?;
            } else {
                self.unread.push((folder, Failure::new("it is a folder", "name it by itself")));
            }
        }
        Ok(())
    }

    fn file(
        &mut self,
        path: &Path,
        bytes: Result<Vec<u8>, Unreadable>,
        depth: usize,
    ) -> Result<(), Failure> {
        let bytes =
            bytes.and_then(|it| if is_gzip(&it) { gunzip(&it, LARGEST_FILE) } else { Ok(it) });
        self.bytes += match &bytes {
            Ok(bytes) => bytes.len() as u64,
            // It may have been unpacked that far before it was refused.
            Err(why) if why.to_string().contains("limit") => LARGEST_FILE,
            Err(_) => 0,
        };
        if self.records + self.unread.len() >= MAX_FILES || self.bytes > MAX_BYTES {
            let message =
                format!("it holds more than {MAX_FILES} files or {} GiB", MAX_BYTES >> 30);
            return Err(Failure::new(message, "name the files of one building and earthquake"));
        }
        let bytes = bytes.map_err(|why| unreadable(path, &why));
        if let Some(mut zip) = bytes.as_deref().ok().filter(|_| depth <= DEEPEST).and_then(archive)
        {
            // A name that leads out of the archive could not be used as a path.
            let is_inside = |name: &String| name.split('/').all(|part| !["", ".."].contains(&part));
            return zip.names().into_iter().filter(is_inside).try_for_each(|name| {
                self.file(&path.join(&name), zip.read(&name, LARGEST_FILE), depth + 1)
            });
        }
        let read = bytes.and_then(|bytes| records::read(&bytes, self.skip));
        match read.and_then(|file| (self.visit)(path, file)) {
            Ok(()) => self.records += 1,
            Err(failure) => self.unread.push((path.into(), failure)),
        }
        Ok(())
    }
}
