//! The text of a draft. Whatever the headers leave open is said in a comment.

use super::survey::{Placed, Survey};
use super::{Channel, Draft};
use crate::digits::rounded;
use crate::ir::Direction;
use crate::records::Start;
use crate::records::placing::Floor;
use crate::report::words::{count, listed, wrap};
use crate::source::{FileId, printable};
use crate::syntax;
use std::collections::{BTreeMap, BTreeSet};

/// The default filter passes nothing that this step cannot hold, s.
const STEP: f64 = 0.02;

/// `unread` holds the files that are no records, each with the reason.
pub fn write(name: &str, folder: &str, survey: &Survey, unread: &[(String, String)]) -> Draft {
    let mut parts = vec![heading(survey), building(name, survey), records(folder, survey)];
    parts.push(comment(&levels(survey)));
    let (mut names, mut open) = (BTreeMap::new(), 0);
    for placed in &survey.sensors {
        let (text, is_settled) = sensor(placed, survey, &mut names);
        open += usize::from(!is_settled);
        parts.push(text);
    }
    let set_aside = survey.set_aside.iter().map(|(channel, why)| (described(channel), *why));
    let others: String = set_aside
        .chain(unread.iter().map(|(file, why)| (file.clone(), why.as_str())))
        .map(|(what, why)| remark(&format!("  {what}: {why}")))
        .collect();
    parts.extend((!others.is_empty()).then(|| remark("Not used:") + &others));

    let text = parts.join("\n");
    let (tree, _) = syntax::parse(&text, FileId::default());
    let mut summary = format!("{} drafted", count(survey.sensors.len(), "sensor"));
    summary.extend((open > 0).then(|| format!(", {open} of them with a point to check")));
    let unused = survey.set_aside.len() + unread.len();
    summary.extend((unused > 0).then(|| format!("; {unused} other channels or files not used")));
    Draft { text: syntax::format(&text, &tree), summary }
}

/// One line of comment, whatever the files' own text holds.
fn remark(text: &str) -> String {
    format!("# {}\n", printable(&text.replace(char::is_control, " ")))
}

fn comment(text: &str) -> String {
    wrap(text, 110).iter().map(|line| remark(line)).collect()
}

fn described(channel: &Channel) -> String {
    let pick = channel.pick.iter().map(|pick| format!(", channel {pick}"));
    channel.file.clone() + &pick.collect::<String>()
}

fn heading(survey: &Survey) -> String {
    let stations: BTreeSet<String> =
        survey.sensors.iter().map(|sensor| sensor.channel.trace.station.clone()).collect();
    let stations = listed(stations.into_iter().filter(|station| !station.is_empty()));
    let mut text = "Drafted from the headers of the records".to_owned();
    text.extend((!stations.is_empty()).then(|| format!(" of station {stations}")));
    text.extend(survey.start.and_then(Start::iso).map(|start| format!(", which start at {start}")));
    comment(&(text + ". Compare each sensor with the station's layout."))
}

fn building(name: &str, survey: &Survey) -> String {
    let name: String = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let name = if name.starts_with(char::is_alphabetic) { name } else { format!("b{name}") };
    let stories = survey.stories();
    let below = match survey.basements {
        0 => String::new(),
        basements => format!(", counting {basements} below the ground"),
    };
    comment(&format!(
        "Fill in the building, which needs at least its `height`. The headers show {stories} or more stories{below}. For example:"
    )) + &remark(&format!(
        "  height = [{stories} of 3.5 m], plan = [40, 20] m, system = concrete_frame, year = 1980, occupancy = office"
    )) + &format!("building {name} {{}}\n")
}

fn records(folder: &str, survey: &Survey) -> String {
    let mut fields: Vec<String> = Vec::new();
    fields.extend((!folder.is_empty()).then(|| format!("folder = \"{folder}\"")));
    let mut text = String::new();
    if let Some(x) = survey.x_azimuth.map(|degrees| rounded(degrees, 4)) {
        fields.push(format!("azimuth = {x} deg"));
        let y = rounded((x + 270.0) % 360.0, 4);
        text += &format!("x points {x}° clockwise from north, and y {y}°. ");
    }
    let mut steps = survey.sensors.iter().map(|sensor| sensor.channel.trace.timing.step());
    if steps.all(|step| step.is_some_and(|step| step < STEP)) {
        fields.push(format!("dt = {STEP} s"));
        text += "The step holds all that the filter passes. ";
    }
    fields.push("trim = true".into());
    comment(&(text + "Only the strong motion is kept."))
        + &format!("records {{ {} }}\n", fields.join(", "))
}

fn levels(survey: &Survey) -> String {
    let mut text = match survey.basements {
        0 => "Level 0 is the ground floor".to_owned(),
        depth => format!(
            "Level 0 is the deepest basement with a sensor, so the ground floor is level {depth}"
        ),
    };
    if survey.sensors.iter().any(|sensor| matches!(sensor.floor, Some(Floor::Numbered(_)))) {
        let number = survey.ground_number;
        text += &format!(
            ". It is taken to be called floor {number}, and no floor's number to be skipped"
        );
    }
    text += ".";
    if survey.sensors.iter().any(|sensor| offset_sign(sensor, survey).is_some()) {
        text += " The headers give sides but no distances, so the sensors of a floor are averaged. For torsion, \
            give each its `offset` from the centre, with the sign that is noted.";
    }
    text
}

/// Whether the sensor stands on the negative or the positive side of the axis that it does not measure along.
fn offset_sign(placed: &Placed, survey: &Survey) -> Option<&'static str> {
    const SIDES: [&str; 8] =
        ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"];
    let bearing = 45.0 * SIDES.iter().position(|side| Some(*side) == placed.side)? as f64;
    let across = survey.x_azimuth? - if placed.direction? == Direction::X { 90.0 } else { 0.0 };
    let share = libm::cos((bearing - across).to_radians());
    (share.abs() > 0.5).then_some(if share < 0.0 { "negative" } else { "positive" })
}

/// Its comment and block, and whether nothing about it is in doubt. `names` counts the uses of each name.
fn sensor(placed: &Placed, survey: &Survey, names: &mut BTreeMap<String, usize>) -> (String, bool) {
    let Placed { channel, floor, direction, .. } = *placed;
    let mut doubts = placed.doubts.clone();
    let shares_floor = survey.sensors.iter().filter(|other| other.floor == floor).count() > 1;
    let level = match floor.map(|floor| survey.level(floor)) {
        Some(Some(level)) => level.to_string(),
        Some(None) => "\"roof\"".into(),
        None => "?".into(),
    };
    let axis = direction.map_or(if shares_floor { "?" } else { "x" }, Direction::name);
    for (is_open, doubt) in [
        (floor.is_none(), "nothing tells its level"),
        (direction.is_none(), "nothing tells its direction"),
        (channel.trace.unit.is_none(), "it needs a `unit` or a `response`"),
        (channel.trace.timing.step().is_none(), "it needs a `dt`"),
    ] {
        doubts.extend(is_open.then_some(doubt));
    }
    let mut fields = format!("level = {level}, direction = {axis}, record = \"{}\"", channel.file);
    fields.extend(channel.pick.iter().map(|pick| format!(", channel = {pick}")));
    fields.extend(channel.response.iter().map(|path| format!(", response = \"{path}\"")));
    let block = format!("sensor {} {{ {fields} }}", unique_name(placed, names));

    let location = &channel.trace.location;
    let mut notes: Vec<String> = Vec::new();
    notes.extend((!location.is_empty()).then(|| format!("\"{location}\"")));
    notes.extend(channel.azimuth().map(|degrees| format!("points {}°", rounded(degrees, 4))));
    notes.extend(offset_sign(placed, survey).map(|sign| format!("{sign} offset")));
    let mut text = if notes.is_empty() { String::new() } else { remark(&notes.join(", ")) };
    text.extend((!doubts.is_empty()).then(|| comment(&format!("Check: {}.", doubts.join("; ")))));
    let is_whole = level != "?" && axis != "?";
    (text + &if is_whole { block + "\n" } else { remark(&block) }, doubts.is_empty())
}

fn unique_name(placed: &Placed, names: &mut BTreeMap<String, usize>) -> String {
    let floor = match placed.floor {
        Some(Floor::Basement(1)) => "basement".into(),
        Some(Floor::Basement(depth)) => format!("basement{depth}"),
        Some(Floor::Ground) => "ground".into(),
        Some(Floor::Numbered(number)) => format!("floor{number}"),
        Some(Floor::Roof) => "roof".into(),
        None => "unplaced".into(),
    };
    let parts = placed.side.into_iter().chain(placed.direction.map(Direction::name));
    let name = parts.fold(floor, |name: String, part| name + "_" + part);
    let uses = names.entry(name.clone()).or_default();
    *uses += 1;
    if *uses == 1 { name } else { format!("{name}_{uses}") }
}
