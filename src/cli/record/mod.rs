//! `rtle record`: what record files hold.

mod export;
pub mod gather;
mod listing;

use crate::outcome::Failure;
use crate::records::{self, Inventory, RecordFile, StoredUnit, Trace, acceleration_unit};
use crate::source::files::{Disk, Files, Unreadable};
use crate::storage;
use gather::{Gatherer, load};
use listing::Listing;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// Record files, or folders or zip archives of them. Each one's format is told from its content.
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print JSON, in s and m/s^2.
    #[arg(long)]
    json: bool,
    /// Only this channel: its name, or its number from 1.
    #[arg(long)]
    channel: Option<String>,
    #[command(flatten)]
    scaling: Scaling,
    /// Lines at the top of a text file to pass over.
    #[arg(long, value_name = "LINES", default_value_t = 0)]
    skip: usize,
    /// Write the channels to a CSV file, aligned, in m/s^2 and with their means removed.
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write their pseudo-acceleration response spectra to a CSV file.
    #[arg(long, value_name = "FILE")]
    spectra: Option<PathBuf>,
    /// The damping of the spectra.
    #[arg(long, default_value = "5%", value_parser = damping, requires = "spectra")]
    damping: f64,
}

/// What the files may leave unsaid.
#[derive(Debug, Default, clap::Args)]
pub struct Scaling {
    /// The unit of the samples where the file states none, such as g, gal or m/s^2.
    #[arg(long, value_parser = unit)]
    unit: Option<StoredUnit>,
    /// The time between samples where the file does not give it, in s.
    #[arg(long, value_name = "SECONDS", value_parser = step)]
    dt: Option<f64>,
    /// The StationXML that scales the counts of a miniSEED or SAC file.
    #[arg(long, value_name = "FILE", conflicts_with = "unit")]
    response: Option<PathBuf>,
}

fn unit(text: &str) -> Result<StoredUnit, String> {
    acceleration_unit(text)
        .ok_or_else(|| "give a unit of acceleration, such as g, gal or m/s^2".into())
}

fn step(text: &str) -> Result<f64, String> {
    let seconds = text.trim_end_matches(['s', ' ']).parse().ok();
    seconds
        .filter(|seconds| (1e-6..=1e5).contains(seconds))
        .ok_or_else(|| "give seconds, such as 0.01".into())
}

fn damping(text: &str) -> Result<f64, String> {
    let ratio = match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    ratio
        .ok()
        .filter(|ratio| (0.0..1.0).contains(ratio))
        .ok_or_else(|| "give a ratio below 1, such as 5% or 0.05".into())
}

/// The text for standard output, or the message for standard error.
pub fn run(arguments: &Arguments) -> Result<String, String> {
    let refuse = |path: &Path, Failure { message, remedy, .. }: Failure| {
        // Remedies name a sensor's fields, which are options here.
        let options = ["unit", "dt", "skip", "response"];
        let remedy = options.iter().fold(remedy, |remedy, name| {
            remedy.replace(&format!("`{name}`"), &format!("`--{name}`"))
        });
        format!("error: {}: {message}\n  help: {remedy}\n", path.display())
    };
    let first = &arguments.files[0];
    let is_alone = arguments.files.len() == 1 && !first.is_dir();
    let bytes = is_alone.then(|| load(first)).transpose().map_err(|it| refuse(first, it))?;
    let listing =
        match bytes.filter(|it| gather::archive(it).is_none_or(|zip| zip.names().len() == 1)) {
            Some(bytes) => show(first, &bytes, arguments).map_err(|it| refuse(first, it))?,
            None => show_all(arguments).map_err(|(path, failure)| refuse(path, failure))?,
        };
    Ok(if arguments.json { listing.json() } else { listing.text() })
}

/// Fails with the path that is at fault.
fn show_all(arguments: &Arguments) -> Result<Listing, (&Path, Failure)> {
    let first = arguments.files[0].as_path();
    if arguments.csv.is_some() || arguments.spectra.is_some() {
        let message = "`--csv` and `--spectra` export one file, and here are several";
        return Err((first, Failure::new(message, "name one record file")));
    }
    let (mut listing, mut stations) = (Listing::default(), StationFiles::default());
    let mut visit = |path: &Path, mut file: RecordFile| {
        let numbers = select(&mut file, arguments)?;
        stations.complete(&mut file, path, &arguments.scaling)?;
        listing.add(path, Listing::of(&file, &numbers));
        Ok(())
    };
    let mut gatherer = Gatherer::new(arguments.skip, &mut visit);
    for path in &arguments.files {
        gatherer.gather(path).map_err(|failure| (path.as_path(), failure))?;
    }
    let unread = gatherer.finish().map_err(|failure| (first, failure))?;
    unread.into_iter().for_each(|(path, failure)| listing.pass_over(&path, failure.message));
    Ok(listing)
}

/// Keeps the channels that are asked for, and gives their numbers.
fn select(file: &mut RecordFile, arguments: &Arguments) -> Result<Vec<usize>, Failure> {
    let mut numbers: Vec<usize> = (1..=file.traces.len()).collect();
    if let Some(channel) = &arguments.channel {
        let index = choose(file, channel)?;
        (file.traces, numbers) = (vec![file.traces.swap_remove(index)], vec![index + 1]);
    }
    Ok(numbers)
}

fn show(record: &Path, bytes: &[u8], arguments: &Arguments) -> Result<Listing, Failure> {
    let mut file = records::read(bytes, arguments.skip)?;
    let numbers = select(&mut file, arguments)?;
    StationFiles::default().complete(&mut file, record, &arguments.scaling)?;
    let tables = [
        (&arguments.csv, arguments.csv.as_ref().map(|_| export::histories(&file)).transpose()?),
        (
            &arguments.spectra,
            arguments
                .spectra
                .as_ref()
                .map(|_| export::spectra(&file, arguments.damping))
                .transpose()?,
        ),
    ];
    for (path, table) in tables.iter().filter_map(|(path, table)| path.as_ref().zip(table.as_ref()))
    {
        write(path, table, record)?;
    }
    Ok(Listing::of(&file, &numbers))
}

fn write(path: &Path, table: &str, record: &Path) -> Result<(), Failure> {
    let refuse = |why: String| {
        Failure::new(format!("cannot write `{}`: {why}", path.display()), "choose another path")
    };
    if path
        .canonicalize()
        .is_ok_and(|path| record.ancestors().flat_map(Path::canonicalize).any(|it| it == path))
    {
        return Err(refuse("it is the record itself".into()));
    }
    storage::write_whole(path, table.as_bytes()).map_err(|error| refuse(error.to_string()))
}

fn choose(file: &RecordFile, channel: &str) -> Result<usize, Failure> {
    let count = file.traces.len();
    match (channel.parse::<usize>(), &file.named(channel)[..]) {
        (Ok(number), _) if (1..=count).contains(&number) => Ok(number - 1),
        (_, [index]) => Ok(*index),
        _ => Err(Failure::new(
            format!("`{channel}` does not name one channel"),
            format!("give a number from 1 to {count}"),
        )),
    }
}

/// The StationXML files that have been read.
#[derive(Default)]
pub struct StationFiles(BTreeMap<PathBuf, Result<Inventory, Failure>>);

impl StationFiles {
    fn inventory(&mut self, path: &Path) -> Result<&Inventory, Failure> {
        let read = self.0.entry(path.into()).or_insert_with(|| Inventory::read(&load(path)?));
        read.as_ref().map_err(Failure::clone)
    }

    pub fn calibrate(&mut self, path: &Path, trace: &mut Trace) -> Result<(), Failure> {
        self.inventory(path)?.calibrate(trace)
    }

    /// Adds the unit and the step that the options or a StationXML beside the file give.
    pub fn complete(
        &mut self,
        file: &mut RecordFile,
        record: &Path,
        Scaling { unit, dt, response }: &Scaling,
    ) -> Result<(), Failure> {
        response.iter().try_for_each(|path| self.inventory(path).map(drop))?;
        for trace in &mut file.traces {
            let beside = trace.station_file(&record.to_string_lossy()).map(PathBuf::from);
            let is_there = |path: &PathBuf| Disk.read(path, 0) != Err(Unreadable::Missing);
            match response.clone().or(beside.filter(|path| unit.is_none() && is_there(path))) {
                // One channel that is no accelerometer's should not hide the others.
                Some(path) => {
                    let failure = self.calibrate(&path, trace).err();
                    trace.warnings.extend(failure.map(|failure| failure.message));
                }
                None => trace.assume_unit(unit.clone())?,
            }
            trace.assume_step(*dt)?;
        }
        Ok(())
    }
}
