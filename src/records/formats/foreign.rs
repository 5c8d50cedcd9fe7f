//! Files that are no records, or none that rtle reads, each named for what it is.

use super::{BINARY, HEAD, not_acceleration};
use crate::outcome::Failure;

const EXPORT: &str = "export the samples as miniSEED or CSV";
const UNPACK: &str = "unpack it; zip and gzip are read as they are";
pub const WORKBOOK: (&str, &str) = ("a workbook", "save the sheet as CSV");

/// Each with the offset and the bytes that mark it, what it is, and the remedy.
const MARKED: [(usize, &[u8], &str, &str); 14] = [
    (0, b"\xd0\xcf\x11\xe0", WORKBOOK.0, WORKBOOK.1),
    (0, b"MATLAB 5", "a MATLAB file", EXPORT),
    (0, b"\x89HDF", "an HDF5 file", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", EXPORT),
    (0, b"KMI", "a Kinemetrics EVT file", EXPORT),
    (0, b"TDSm", "a LabVIEW TDMS file", EXPORT),
    (0, b"\x55\x3a\x01\x00", "a SEG-2 file", EXPORT),
    (0, b"%PDF", "a PDF document", "use the record's acceleration file"),
    (0, b"BZh", "a bzip2 archive", UNPACK),
    (0, b"\xfd7zXZ", "an xz archive", UNPACK),
    (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
    (0, b"Rar!", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"version https://git-lfs", "a Git LFS pointer", "fetch the data with `git lfs pull`"),
];

pub fn named((what, remedy): (&str, &str)) -> Failure {
    Failure::new(format!("the file is {what}"), remedy)
}

pub fn refuse_bytes(bytes: &[u8]) -> Result<(), Failure> {
    let found = MARKED
        .iter()
        .find(|(offset, mark, ..)| bytes.get(*offset..).is_some_and(|at| at.starts_with(mark)));
    found.map_or(Ok(()), |(_, _, what, remedy)| Err(named((what, remedy))))
}

pub fn refuse_text(text: &str, head: &[String; HEAD]) -> Result<(), Failure> {
    let first = head.iter().find(|line| !line.is_empty()).map_or("", String::as_str);
    // A recorder's own header may open with `[Settings]`.
    let opens_list = |rest: &str| !rest.trim_start().starts_with(char::is_alphabetic);
    let is_markup = first.starts_with('<') && text.trim_end().ends_with('>');
    Err(if head.iter().any(|line| line.contains("<fdsnstationxml")) {
        let remedy = "name the miniSEED file as `record`, and this one as `response`";
        named(("StationXML, which holds no samples", remedy))
    } else if first.starts_with("response") && first.contains("spectra") {
        not_acceleration("spectra")
    } else if text.contains('\0') {
        let names: Vec<&str> = BINARY.iter().map(|format| format.name).collect();
        named((&format!("binary, but none of {}", names.join(", ")), EXPORT))
    } else if first.starts_with("{'") && first.split(',').count() > 10 && !first.contains(':') {
        named(("a Raspberry Shake datacast, in counts", "use the Shake's own miniSEED files"))
    } else if first.starts_with('{') && text.trim_end().ends_with(['}', ','])
        || first.strip_prefix('[').is_some_and(opens_list) && text.trim_end().ends_with(']')
    {
        named(("JSON, not columns", "save the samples as CSV, a row for each time"))
    } else if is_markup {
        named(("XML or a web page, not a record", "check that the download is the record itself"))
    } else {
        return Ok(());
    })
}
