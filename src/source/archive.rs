//! Files inside zip archives, and gzip. Nothing is unpacked to disk, nor beyond a stated size.

use super::files::{Unreadable, within};
use std::io::{Cursor, Read, Seek};
use zip::ZipArchive;

/// Of an archive inside another, bytes.
const LARGEST_INNER: u64 = 256 << 20;
/// Agencies pack a zip for each station into one for the order.
const DEEPEST: usize = 3;
const MAX_MEMBERS: usize = 10_000;

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x1f\x8b\x08")
}

pub fn gunzip(bytes: &[u8], limit: u64) -> Result<Vec<u8>, Unreadable> {
    unpacked(flate2::read::MultiGzDecoder::new(bytes), limit)
}

/// The size that an archive states may be false, so the bytes are counted as they come.
fn unpacked(packed: impl Read, limit: u64) -> Result<Vec<u8>, Unreadable> {
    let mut bytes = Vec::new();
    packed.take(limit.saturating_add(1)).read_to_end(&mut bytes).map_err(broken)?;
    within(bytes.len() as u64, limit).map(|()| bytes)
}

fn broken(cause: impl std::fmt::Display) -> Unreadable {
    let cause = super::text::excerpt(&cause.to_string());
    Unreadable::Refused(format!("the archive cannot be unpacked: {cause}"))
}

pub struct Zip<R> {
    archive: ZipArchive<R>,
    /// Each file's index and path, in the order of the paths.
    files: Vec<(usize, String)>,
    depth: usize,
}

impl<R: Read + Seek> Zip<R> {
    pub fn open(reader: R) -> Result<Self, Unreadable> {
        let archive = ZipArchive::new(reader).map_err(broken)?;
        if archive.len() > MAX_MEMBERS {
            return Err(broken(format_args!("it holds more than {MAX_MEMBERS} files")));
        }
        let names = archive.file_names().enumerate();
        let mut files: Vec<(usize, String)> = names
            .filter_map(|(index, name)| Some((index, name.ok()?.replace('\\', "/"))))
            .map(|(index, name)| (index, name.trim_start_matches("./").to_owned()))
            // macOS adds a folder of its own notes.
            .filter(|(_, name)| !name.ends_with('/') && !name.starts_with("__MACOSX/"))
            .collect();
        files.sort_by(|first, second| first.1.cmp(&second.1));
        Ok(Self { archive, files, depth: 1 })
    }

    /// The paths of its files, with `/` between folders.
    pub fn names(&self) -> Vec<String> {
        self.files.iter().map(|(_, name)| name.clone()).collect()
    }

    /// Spreadsheets are zip archives too.
    pub fn is_workbook(&self) -> bool {
        self.files.iter().any(|(_, name)| name == "[Content_Types].xml" || name == "mimetype")
    }

    /// The file at a path, which may lead on through an inner archive.
    pub fn read(&mut self, path: &str, limit: u64) -> Result<Vec<u8>, Unreadable> {
        if let Some((index, _)) = self.files.iter().find(|(_, name)| name == path) {
            return self.member(*index, limit);
        }
        let within_it = |(index, name): &(usize, String)| {
            Some((*index, path.strip_prefix(name)?.strip_prefix('/')?))
        };
        let (index, rest) = self.files.iter().find_map(within_it).ok_or(Unreadable::Missing)?;
        if self.depth >= DEEPEST {
            return Err(broken(format_args!("archives are nested more than {DEEPEST} deep")));
        }
        let inner = Zip::open(Cursor::new(self.member(index, LARGEST_INNER)?))?;
        Zip { depth: self.depth + 1, ..inner }.read(rest, limit)
    }

    fn member(&mut self, index: usize, limit: u64) -> Result<Vec<u8>, Unreadable> {
        let file = self.archive.by_index(index).map_err(broken)?;
        within(file.size(), limit)?;
        unpacked(file, limit)
    }
}
