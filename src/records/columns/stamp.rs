//! Time stamps.

use crate::records::clock::{DAY, time_of_day};
use crate::records::{Clock, Start};

/// Reads a time of day, with or without a date before it and a zone after.
///
/// Only a year-first date with a zone is put on the calendar. `01/02/2024` has two readings and
/// a time with no zone has many, but either still gives the step.
pub fn stamp(cell: &str) -> Option<Start> {
    if !cell.contains(':') && cell.get(8..9).is_some_and(|mark| "T_".contains(mark)) {
        return compact(cell);
    }
    let colon = cell.find(':').filter(|_| cell.len() < 50)?;
    let (date, time) =
        cell.split_at(cell[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let date = date.trim_end_matches(['T', 't', ' ', '_', ',', '-']);
    if !date.is_empty() && !is_date(date) {
        return None;
    }
    let end = time.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(time.len());
    let parts: Option<Vec<f64>> =
        time[..end].split(':').map(|part| part.replace(',', ".").parse().ok()).collect();
    let (hour, minute, second) = match parts?[..] {
        [hour, minute, second] => (hour, minute, second),
        [hour, minute, second, milliseconds] if time[..end].rfind(':') == end.checked_sub(4) => {
            (hour, minute, second + milliseconds / 1000.0)
        }
        // A spreadsheet shows a stamp with fractions as minutes and seconds alone.
        [minute, second] if date.is_empty() => (0.0, minute, second),
        _ => return None,
    };
    let (hour, ahead) = match time[end..].trim().to_ascii_lowercase().as_str() {
        "" => (hour, None),
        "am" => (hour % 12.0, None),
        "pm" => (hour % 12.0 + 12.0, None),
        "z" | "utc" | "gmt" => (hour, Some(0.0)),
        // An abbreviation such as CST stands for several zones.
        zone if (3..=5).contains(&zone.len()) && zone.chars().all(char::is_alphabetic) => {
            (hour, None)
        }
        zone => (hour, Some(offset(zone.trim_start_matches("utc").trim_start_matches("gmt"))?)),
    };
    let numbers: Vec<f64> =
        date.split(['-', '/', '.']).filter_map(|part| part.parse().ok()).collect();
    match (&numbers[..], ahead) {
        (&[year, month, day], Some(ahead)) if year >= 1000.0 => {
            Some(Start::utc([year, month, day, hour, minute, second])?.later(-ahead))
        }
        _ => Some(Start { clock: Clock::TimeOfDay, seconds: time_of_day(hour, minute, second)? }),
    }
}

/// From `20240305T042010.12Z`.
fn compact(cell: &str) -> Option<Start> {
    let start = Start::written(cell)?;
    let of_day = Start { clock: Clock::TimeOfDay, seconds: start.seconds.rem_euclid(DAY) };
    Some(if cell.ends_with('Z') { start } else { of_day })
}

/// Seconds ahead of UTC, from `+09:00`, `-0800` or `+8`.
fn offset(zone: &str) -> Option<f64> {
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let (hours, minutes) = digits.split_at_checked(2 - digits.len() % 2)?;
    let minutes: u8 = if minutes.is_empty() { 0 } else { minutes.parse().ok()? };
    let seconds = time_of_day(hours.parse::<u8>().ok()?.into(), minutes.into(), 0.0)?;
    Some(if zone.starts_with('-') { -seconds } else { seconds })
}

/// Three parts in any order, of which the month may be a word.
pub(super) fn is_date(cell: &str) -> bool {
    let parts: Vec<&str> =
        cell.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty()).take(4).collect();
    let is_number =
        |part: &&&str| part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_month = |part: &&str| part.len() >= 3 && part.chars().all(char::is_alphabetic);
    let numbers = parts.iter().filter(is_number).count();
    parts.len() == 3
        && !cell.starts_with('-')
        && (numbers == 3 || numbers == 2 && parts[..2].iter().any(is_month))
}
