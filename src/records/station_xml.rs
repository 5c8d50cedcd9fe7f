//! FDSN StationXML: the scale and direction of channels that are stored in counts.

use super::response::{Gain, Response, Stage};
use super::{Clock, Start, StoredUnit, Stream, Trace, columns, formats};
use crate::outcome::Failure;
use crate::signal::{centered, peak};
use crate::source::text::{decode, excerpt};
use roxmltree::{Document, Node, ParsingOptions};

const MAX_NODES: u32 = 4_000_000;
const DEEPEST: usize = 100;
const LARGEST: usize = 32 << 20;
const REMEDY: &str = "fetch the station's StationXML at level `response` for the day of the record";

pub struct Inventory(Vec<Epoch>);

/// A channel, over the time for which it was left unchanged.
struct Epoch {
    stream: Stream,
    from: f64,
    until: f64,
    response: Response,
    /// Degrees.
    azimuth: Option<f64>,
    dip: Option<f64>,
}

impl Epoch {
    fn agrees(&self, other: &Self) -> bool {
        let scale = |epoch: &Self| epoch.response.scale(&epoch.stream).ok().map(|it| it.factor);
        (scale(self), self.azimuth, self.dip) == (scale(other), other.azimuth, other.dip)
    }
}

impl Inventory {
    pub fn read(bytes: &[u8]) -> Result<Self, Failure> {
        let refuse = |why: String| Failure::new(format!("the StationXML {why}"), REMEDY);
        let bytes = &*formats::unpacked(bytes)?;
        if bytes.len() > LARGEST {
            return Err(refuse(format!("is larger than the limit of {} MiB", LARGEST >> 20)));
        }
        let text = decode(bytes);
        if is_too_deep(&text) {
            return Err(refuse(format!("is nested more than {DEEPEST} deep")));
        }
        let options = ParsingOptions { nodes_limit: MAX_NODES, ..ParsingOptions::default() };
        let document =
            Document::parse_with_options(text.trim_start(), options).map_err(|error| {
                refuse(format!("is not sound XML: {}", excerpt(&error.to_string())))
            })?;
        let root = document.root_element();
        if root.tag_name().name() != "FDSNStationXML" {
            return Err(refuse("has no `FDSNStationXML` element".into()));
        }
        let mut epochs = Vec::new();
        for network in children(root, "Network") {
            for station in children(network, "Station") {
                epochs.extend(children(station, "Channel").map(|at| epoch(network, station, at)));
            }
        }
        Ok(Self(epochs))
    }

    /// Gives a trace the unit and the direction that its channel had when it started.
    pub fn calibrate(&self, trace: &mut Trace) -> Result<(), Failure> {
        let (Some(stream), Some(start)) = (&trace.stream, trace.start) else {
            return Err(Failure::new(
                "StationXML applies only to miniSEED and SAC files with a start time",
                "remove `response`",
            ));
        };
        let refuse = |why: &str| Failure::new(format!("the StationXML {why} {stream}"), REMEDY);
        let listed: Vec<&Epoch> = self.0.iter().filter(|epoch| epoch.stream == *stream).collect();
        let mut current = listed.iter().filter(|at| (at.from..at.until).contains(&start.seconds));
        let epoch = current.next().ok_or_else(|| {
            refuse(if listed.is_empty() {
                "does not list"
            } else {
                "has no epoch that covers the record of"
            })
        })?;
        if current.any(|other| !other.agrees(epoch)) {
            return Err(refuse("has overlapping epochs that disagree on"));
        }
        let end = start.later(trace.duration().unwrap_or(0.0));
        let begins_within =
            |other: &&&Epoch| start.seconds < other.from && other.from < end.seconds;
        if let Some(later) = listed.iter().filter(begins_within).find(|other| !other.agrees(epoch))
        {
            let after = Start { seconds: later.from, ..start }.since(start);
            return Err(Failure::new(
                format!(
                    "by the StationXML, the gain or direction of {stream} changes {after:.1} s into the record"
                ),
                "cut the record at that time, or correct the StationXML",
            ));
        }
        let scale = epoch.response.scale(stream)?;
        trace.warnings.extend(scale.doubt);
        if listed.iter().all(|other| other.until < end.seconds || other.from > end.seconds) {
            trace.warnings.push("the StationXML's epoch ends before the record does".into());
        }
        check_counts(trace, scale.factor)?;
        trace.unit = Some(StoredUnit::new("counts", scale.factor));
        trace.set_direction(epoch.azimuth.map(|angle| angle.rem_euclid(360.0)), epoch.dip);
        Ok(())
    }
}

/// Samples that were scaled once already would shrink to nothing. `factor` is one count in m/s².
fn check_counts(trace: &mut Trace, factor: f64) -> Result<(), Failure> {
    /// Beyond any earthquake in m/s², and in gal.
    const LARGEST: [f64; 2] = [50.0, 5000.0];
    if factor.abs() > 1e-2 || trace.samples.iter().all(|sample| sample.fract() == 0.0) {
        return Ok(());
    }
    let largest = peak(&centered(&trace.samples));
    let found = format!(
        "the samples are fractions no larger than {}, and so look scaled already",
        crate::digits::rounded(largest, 3)
    );
    if largest < LARGEST[0] {
        return Err(Failure::new(
            found,
            "give their `unit`, which keeps the StationXML from being applied",
        ));
    }
    trace
        .warnings
        .extend((largest < LARGEST[1]).then(|| format!("{found}; if so, give their unit")));
    Ok(())
}

/// The parser recurses, so depth is measured before it runs. Whatever is not a plain tag counts as deeper.
fn is_too_deep(text: &str) -> bool {
    let (mut depth, mut rest) = (0_usize, text);
    while let Some((_, tag)) = rest.split_once('<') {
        let closers = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
        if let Some((opener, closer)) = closers.iter().find(|(opener, _)| tag.starts_with(opener)) {
            rest = tag[opener.len()..].split_once(closer).map_or("", |(_, after)| after);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|character| {
            if matches!(character, '"' | '\'') && quote.is_none_or(|open| open == character) {
                quote = quote.xor(Some(character));
            }
            character == '>' && quote.is_none()
        });
        let (inside, after) = tag.split_at(end.unwrap_or(tag.len()));
        depth = match (inside.starts_with('/'), inside.ends_with('/')) {
            (true, _) => depth.saturating_sub(1),
            (_, closed) => depth + usize::from(!closed),
        };
        if depth > DEEPEST {
            return true;
        }
        rest = after;
    }
    false
}

fn children<'a, 'text>(
    parent: Node<'a, 'text>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'text>> {
    parent.children().filter(move |child| child.tag_name().name() == name)
}

fn epoch(network: Node, station: Node, channel: Node) -> Epoch {
    let code =
        |node: Node, name| excerpt(node.attribute(name).unwrap_or("").trim_matches([' ', '-']));
    let date = |name| {
        let written = channel.attribute(name)?;
        let midnight = || columns::stamp(&format!("{written}T00:00:00Z"));
        let zoned = columns::stamp(&format!("{written}Z")).or_else(|| columns::stamp(written));
        zoned.or_else(midnight).filter(|at| at.clock == Clock::Utc).map(|at| at.seconds)
    };
    Epoch {
        stream: Stream {
            network: code(network, "code"),
            station: code(station, "code"),
            location: code(channel, "locationCode"),
            channel: code(channel, "code"),
        },
        from: date("startDate").unwrap_or(f64::NEG_INFINITY),
        until: date("endDate").unwrap_or(f64::INFINITY),
        response: children(channel, "Response").next().map(response).unwrap_or_default(),
        azimuth: number(channel, &["Azimuth"]),
        dip: number(channel, &["Dip"]),
    }
}

fn text<'a>(node: Node<'a, '_>, path: &[&'static str]) -> Option<&'a str> {
    path.iter().try_fold(node, |node, name| children(node, name).next())?.text().map(str::trim)
}

fn number(node: Node, path: &[&'static str]) -> Option<f64> {
    text(node, path)?.parse::<f64>().ok().filter(|value| value.is_finite())
}

fn response(response: Node) -> Response {
    let unit = |node: Node, side| text(node, &[side, "Name"]).map(excerpt);
    let overall = children(response, "InstrumentSensitivity").next().and_then(|node| {
        let (value, frequency) = (number(node, &["Value"])?, number(node, &["Frequency"]));
        Some(Gain { value, frequency, input: unit(node, "InputUnits")? })
    });
    let stage = |stage: Node| {
        let filter = stage.children().find(|child| unit(*child, "InputUnits").is_some());
        let at_origin = |name| {
            let roots = filter.into_iter().flat_map(|filter| children(filter, name));
            let is_zero = |root: &Node| {
                ["Real", "Imaginary"].map(|it| number(*root, &[it])) == [Some(0.0); 2]
            };
            roots.filter(is_zero).count()
        };
        Stage {
            gain: number(stage, &["StageGain", "Value"]),
            frequency: number(stage, &["StageGain", "Frequency"]),
            input: filter.and_then(|filter| unit(filter, "InputUnits")),
            output: filter.and_then(|filter| unit(filter, "OutputUnits")),
            derivatives: at_origin("Zero").saturating_sub(at_origin("Pole")),
        }
    };
    Response { overall, stages: children(response, "Stage").map(stage).collect() }
}
