//! When a record starts.

pub use crate::ir::sensors::{Clock, Start};
use jiff::civil::Date;

pub(super) const DAY: f64 = 86_400.0;

impl Start {
    /// From the year, month, day, hour, minute and second in UTC. A year of two digits is from 1930 to 2029.
    pub fn utc([year, month, day, hour, minute, second]: [f64; 6]) -> Option<Self> {
        let century = match year {
            0.0..30.0 => 2000.0,
            30.0..100.0 => 1900.0,
            _ => 0.0,
        };
        let date = Date::new((year + century) as i16, month as i8, day as i8).ok()?;
        let since = date.duration_since(Date::constant(1970, 1, 1)).as_secs_f64();
        let seconds = since + time_of_day(hour, minute, second)?;
        (date.year() >= 1000).then_some(Self { clock: Clock::Utc, seconds })
    }

    /// From the year, the day of the year, the hour, minute and second in UTC.
    pub fn ordinal([year, day, hour, minute, second]: [f64; 5]) -> Option<Self> {
        let new_year = Self::utc([year, 1.0, 1.0, hour, minute, second])?;
        (1.0..=366.0).contains(&day).then(|| new_year.later((day - 1.0) * DAY))
    }

    /// From a year-first date and time in UTC, however its parts are set apart: `2024/03/05 04:20:10.12`,
    /// `20240305_042010.12`.
    pub fn written(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches(['Z', 'z']);
        if !text.chars().all(|c| c.is_ascii_digit() || "-/.:,_Tt ".contains(c)) {
            return None;
        }
        let mut rest = text;
        let mut parts = [4, 2, 2, 2, 2, 2].map(|width| {
            rest = rest.trim_start_matches(|c: char| !c.is_ascii_digit());
            let digits = rest.bytes().take(width).take_while(u8::is_ascii_digit).count();
            let part;
            (part, rest) = rest.split_at(digits);
            part.parse::<f64>().ok().filter(|_| width == 2 || digits == width).unwrap_or(f64::NAN)
        });
        if !rest.is_empty() {
            let digits = rest.strip_prefix(['.', ','])?;
            parts[5] += format!("0.{digits}").parse::<f64>().ok()?;
        }
        Self::utc(parts).filter(|_| (1900.0..2200.0).contains(&parts[0]))
    }

    pub fn later(self, seconds: f64) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }

    /// Seconds after `origin`, to the microsecond, below which a date's digits are rounding.
    pub fn since(self, origin: Self) -> f64 {
        let mut seconds = self.seconds - origin.seconds;
        if self.clock == Clock::TimeOfDay {
            seconds -= DAY * (seconds / DAY).round();
        }
        (seconds * 1e6).round() / 1e6
    }

    /// Such as `2018-11-30T17:29:06.332Z`; `None` off the calendar.
    pub fn iso(self) -> Option<String> {
        let stamp = jiff::Timestamp::from_microsecond((self.seconds * 1e6).round() as i64).ok();
        stamp.filter(|_| self.clock == Clock::Utc).map(|stamp| stamp.to_string())
    }
}

pub(super) fn time_of_day(hour: f64, minute: f64, second: f64) -> Option<f64> {
    let sound = (0.0..=24.0).contains(&hour)
        && (0.0..60.0).contains(&minute)
        && (0.0..62.0).contains(&second);
    sound.then_some(3600.0 * hour + 60.0 * minute + second)
}
