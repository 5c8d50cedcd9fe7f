//! What is known of the building and the soil themselves, in plain words.

use super::Report;
use super::words::significant;

pub fn sentences(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    // Beside a cost, the declared periods are not worth a line of the screen.
    if let Some(building) = report.building.as_ref().filter(|_| report.loss.loss.is_none()) {
        let first = |periods: &[f64]| {
            periods
                .iter()
                .take(3)
                .map(|period| significant(*period, 3))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let along_y = building
            .periods_y
            .as_ref()
            .map_or(String::new(), |periods| format!(" along x; {} s along y", first(periods)));
        sentences.push(format!("Periods as declared: {} s{along_y}.", first(&building.periods)));
    }
    sentences
}
