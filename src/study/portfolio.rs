//! A portfolio's total cost and its order of inspection.

use super::field::Field;
use super::figures::{Digest, Figures};
use super::report::{PortfolioReport, Total, Visit};
use super::spread::Spread;
use crate::ir::study::Portfolio;
use crate::probability::{Sampler, Scheme, Summary, normal, quantile_of_sorted, standard_normal};
use std::collections::BTreeMap;

/// Simulations of the total. They give its percentiles; its mean is a plain sum.
const SIMULATIONS: usize = 4000;
const CDF_STEPS: usize = 100;

/// One case of a portfolio, as its buildings come in.
pub struct Tally<'a> {
    portfolio: &'a Portfolio,
    sampler: Sampler,
    /// The normal score that all buildings share in each simulation.
    common: Vec<f64>,
    /// Made once a building has a site.
    field: Option<Field>,
    sums: BTreeMap<String, Sum>,
    /// In the order of the table.
    visits: Vec<Visit>,
    caution: Option<String>,
}

/// The costs in one currency.
struct Sum {
    buildings: usize,
    mean: f64,
    variance: f64,
    /// The total in each simulation: as stated, independent, and fully correlated.
    totals: [Vec<f64>; 3],
}

impl<'a> Tally<'a> {
    pub fn new(portfolio: &'a Portfolio, seed: u64) -> Self {
        let sampler = Sampler { seed, scheme: Scheme::LatinHypercube };
        let common = sampler.scores("study/portfolio", 0, SIMULATIONS);
        Self {
            portfolio,
            sampler,
            common,
            field: None,
            sums: BTreeMap::new(),
            visits: Vec::new(),
            caution: None,
        }
    }

    /// Takes the next building of the table; `None` if it failed.
    pub fn add(&mut self, digest: Option<&Digest>) {
        let row = self.visits.len();
        let name = &self.portfolio.buildings.variants[row].label;
        let occupants = self.portfolio.holdings[row].occupants;
        let known =
            digest.map_or(Visit { failed: true, ..Visit::default() }, |digest| self.visit(digest));
        self.visits.push(Visit { building: name.clone(), occupants, ..known });
        self.caution =
            self.caution.take().or_else(|| Some(digest?.placard.as_ref()?.caution.clone()));
        if let Some((currency, cost)) =
            digest.and_then(|it| it.currency.as_ref().zip(it.figures.get("cost")))
        {
            self.add_cost(name, currency, cost, digest.and_then(|it| it.shaking));
        }
    }

    fn visit(&self, digest: &Digest) -> Visit {
        let met =
            |level: &String| Some((level.clone(), digest.mean(&format!("performance.{level}"))?));
        let level = match (&self.portfolio.performance, &digest.placard) {
            (Some(level), _) => met(level),
            // What is not known is as likely as not to be damaged, so it goes ahead of any green building.
            (None, Some(placard)) => {
                let most = if placard.is_undetermined() { 0.5 } else { 1.0 };
                Some(("green placard".into(), placard.probabilities[0].min(most)))
            }
            (None, None) => digest.first_level.as_ref().and_then(met),
        };
        Visit {
            risk: level.as_ref().map(|(_, met)| 1.0 - met),
            level: level.map(|(name, _)| name),
            placard: digest.placard.as_ref().map(|placard| placard.color.clone()),
            collapse: digest.mean("collapse"),
            drift: digest.figures.get("drift").map(|drift| drift.summary.p50),
            story: digest.story,
            floor: digest.floor.clone(),
            no_sensor: digest.is_plain,
            cost: digest.mean("cost"),
            currency: digest.currency.clone(),
            warnings: super::ledger::codes(digest).collect::<Vec<_>>().join(" "),
            ..Visit::default()
        }
    }

    /// A Gaussian copula with one factor: a building's score is √ρ of the common one and √(1 − ρ) of its own.
    /// A site's `shaking` takes its share of the score from the field instead.
    fn add_cost(
        &mut self,
        building: &str,
        currency: &str,
        cost: &Spread,
        shaking: Option<([f64; 2], f64)>,
    ) {
        let (shaken, share) = shaking.map_or((vec![0.0; SIMULATIONS], 0.0), |(position, share)| {
            let field = || Field::new(self.portfolio, self.sampler, SIMULATIONS);
            (self.field.get_or_insert_with(field).scores(position), share)
        });
        let empty = || Sum {
            buildings: 0,
            mean: 0.0,
            variance: 0.0,
            totals: [(); 3].map(|()| vec![0.0; SIMULATIONS]),
        };
        let sum = self.sums.entry(currency.into()).or_insert_with(empty);
        sum.buildings += 1;
        sum.mean += cost.summary.mean;
        sum.variance += cost.summary.std * cost.summary.std;
        let values = cost.values();
        let edges: Vec<f64> = (1..values.len())
            .map(|edge| normal::quantile(edge as f64 / values.len() as f64))
            .collect();
        // Any error of the coarse distribution in the mean would add up over buildings faster than the spread does.
        let coarse = values.iter().sum::<f64>() / values.len() as f64;
        let scale = if coarse > 0.0 { cost.summary.mean / coarse } else { 1.0 };
        let at = |score: f64| scale * values[edges.partition_point(|edge| *edge < score)];
        let (shared, apart) =
            (self.portfolio.correlation.sqrt(), (1.0 - self.portfolio.correlation).sqrt());
        let mut stream = self.sampler.stream(&format!("study/portfolio/{building}"), 0);
        for (index, common) in self.common.iter().enumerate() {
            let own = standard_normal(&mut stream);
            let stated = share.sqrt() * shaken[index]
                + (1.0 - share).sqrt() * (shared * common + apart * own);
            for (totals, score) in sum.totals.iter_mut().zip([stated, own, *common]) {
                totals[index] += at(score);
            }
        }
    }

    /// The report without its `case` and `inspection`; each visit in order with its row; and the figures for curves.
    pub fn finish(self) -> (PortfolioReport, Vec<(usize, Visit)>, Figures) {
        let correlation = self.portfolio.correlation;
        let is_correlated = correlation > 0.0 || self.field.is_some();
        let totals: Vec<Total> = self
            .sums
            .into_iter()
            .map(|(currency, sum)| sum.total(currency, is_correlated))
            .collect();
        let spread =
            |total: &Total| Spread::with_cdf(total.cost, total.cdf.iter().map(|point| point[0]));
        let mut figures: Figures = totals
            .iter()
            .map(|total| (format!("total_cost.{}", total.currency), spread(total)))
            .collect();
        let risks =
            self.visits.iter().filter_map(|visit| visit.risk).reduce(|sum, risk| sum + risk);
        figures
            .extend(risks.map(|risks| ("buildings_at_risk".into(), Summary::exact(risks).into())));
        let failed = self.visits.iter().filter(|visit| visit.failed).count();
        let priced: usize = totals.iter().map(|total| total.buildings).sum();
        let buildings = self.visits.len();
        let report = PortfolioReport {
            buildings,
            failed,
            unpriced: buildings - failed - priced,
            correlation,
            correlated_shaking: self.field.is_some(),
            no_sensor: self.visits.iter().filter(|visit| visit.no_sensor).count(),
            totals,
            caution: self.caution,
            ..PortfolioReport::default()
        };
        let mut order: Vec<(usize, Visit)> = self.visits.into_iter().enumerate().collect();
        order.sort_by(|(_, left), (_, right)| {
            urgency(right).partial_cmp(&urgency(left)).unwrap_or(std::cmp::Ordering::Equal)
        });
        (report, order, figures)
    }
}

/// A building of which nothing is known cannot be taken for safe, so it comes first.
fn urgency(visit: &Visit) -> (bool, bool, [f64; 4]) {
    let people = visit.occupants.unwrap_or(1.0);
    let figures = [visit.risk.map(|risk| risk * people), visit.collapse, visit.drift, visit.cost];
    (visit.failed, visit.risk.is_none(), figures.map(Option::unwrap_or_default))
}

impl Sum {
    fn total(mut self, currency: String, is_correlated: bool) -> Total {
        let [stated, independent, fully_correlated] = self
            .totals
            .each_ref()
            .map(|totals| Summary { mean: self.mean, ..Summary::of(totals.iter().copied()) });
        let independent = Summary { std: self.variance.sqrt(), ..independent };
        let sorted = &mut self.totals[0];
        sorted.sort_by(f64::total_cmp);
        let point = |step: usize| {
            let share = step as f64 / CDF_STEPS as f64;
            [quantile_of_sorted(sorted, share), share]
        };
        Total {
            currency,
            buildings: self.buildings,
            cost: if is_correlated { stated } else { independent },
            independent,
            fully_correlated,
            cdf: (1..CDF_STEPS).map(point).collect(),
        }
    }
}
