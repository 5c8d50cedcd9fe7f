//! The layouts of national networks and of laboratory software, each written from its definition.

use super::writers::{VALUES, block};
use super::{assert_refused, channels, show};
use crate::support::{assert_close, number};
use serde_json::Value;

const G: f64 = 9.80665;

/// A row for each of the values, which the columns hold once, twice and three times over.
fn rows(row: impl Fn(f64, [f64; 3]) -> String) -> String {
    let timed = VALUES.iter().zip(0..).map(|(value, index)| (f64::from(index) * 0.005, *value));
    timed.map(|(time, value)| row(time, [value, 2.0 * value, 3.0 * value]) + "\n").collect()
}

fn in_tens(_: f64, values: [f64; 3]) -> String {
    values.map(|value| format!("{value:10.5}")).concat()
}

fn cwb() -> String {
    let head = "#Earthquake Information\n#Origin Time(GMT+08): 2021/03/04-13:05:50\n\n#StationCode: MILL\n\
        #StartTime(GMT+08): 2021/03/04-13:06:07.500\n#RecordLength(sec): 0.06\n#SampleRate(Hz): 200\n\
        #AmplitudeUnit:  gal. DCoffset(corr)\n#AmplitudeMAX. E: 750.000~ -900.000\n\
        #DataSequence: Time U(+); N(+); E(+)\n#Data: 4F10.3\n";
    head.to_owned() + &rows(|time, values| format!("{time:10.3}{}", in_tens(time, values)))
}

fn afad() -> String {
    let head = "STRONG GROUND MOTION RECORDS OF TURKIYE\nSTATION ID : 4304\nRECORD TIME : 04/03/2021 05:06:07.500000 (GMT)\n\
        NUMBER OF DATA : 12\nSAMPLING INTERVAL (sec) : 0.005\n  N-S  E-W  U-D\n";
    head.to_owned() + &rows(in_tens)
}

/// The earthquake comes just before midnight, and the record just after.
fn unam() -> String {
    let head = "****\nARCHIVO ESTANDAR DE ACELERACION:\nCLAVE DE LA ESTACION : MILL\n\
        ORIENTACION C1-C6 (rumbo;orientacion) : /N90O/V\nORIENTACION C7-C12 (rumbo;orientacion) : /S10E\n\
        INTERVALO DE MUESTREO, C1-C6 (s) : /0.005/0.005/0.005\nFECHA DEL SISMO [GMT] : 2021/03/03\n\
        HORA EPICENTRO (GMT) : 23:59:50\nHORA DE LA PRIMERA MUESTRA (GMT) : 00:00:07.500\n\
        NUM. TOTAL DE MUESTRAS, C1-C6 : /12/12/12\nUNIDADES DE LOS DATOS : Gal (cm/s/s)\nCOMENTARIOS:\n1985\n\
        DATOS DE ACELERACION:\n-----+-----+\n CANAL-1 CANAL-2 CANAL-3\n N90O V S10E\n-----+-----+\n";
    head.to_owned() + &rows(in_tens) + "    1.0000    1.0000    1.0000\n"
}

fn itaca() -> String {
    let head = "Event Date & Time : 2021-03-04 05:06:00\nStation Code / Name : 3679 / Mill\nOrientation : WE\n\
        Time Increment (s) : 0.005\nNumber of Data : 12\nAccelaration time series in m/s/s\n";
    head.to_owned() + &block(&VALUES, 5, |value| format!("{:+.7E}", value / 100.0))
}

fn headers(integers: usize, reals: usize) -> String {
    block(&[0.0; 100], integers, |value| format!("{value:5}"))
        + &block(&vec![0.0; reals], 8, |value| format!("{value:10.3}"))
}

fn usc_1() -> String {
    let pairs = rows(|time, [value, ..]| format!("{time:8.3}{:7.3}", value / 100.0));
    let pairs: Vec<&str> = pairs.lines().collect();
    format!(
        "FILE  0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\n\n\n\nSTATION USC# 0099  34 05 22N\n\nCOMP S05W   9\n\n\n\n\
         NO. OF POINTS =   12   DURATION =  .055 SEC\nUNITS ARE SEC AND G/10   22\n\n{}{}",
        headers(16, 50),
        pairs.chunks(5).map(|line| line.concat() + "\n").collect::<String>()
    )
}

fn usc_2() -> String {
    let data = |quantity: &str, scale: f64| {
        format!("   12 POINTS OF {quantity} DATA EQUALLY SPACED AT  .005 SEC.\n")
            + &block(&VALUES, 8, |value| format!("{:10.5}", scale * value))
    };
    format!(
        "CORRECTED ACCELEROGRAM  IIAA001\nFILE 1 OF VOLUME I\nSTATION USC# 0099\nCOMP N30E\n{}{}{}{}",
        "\n".repeat(21),
        headers(16, 100),
        data("ACC", 1.0),
        data("VEL", 2.0)
    )
}

fn bhrc() -> String {
    let component = |name: &str| {
        let mut reals = [0.0; 32];
        reals[5] = 200.0;
        format!(
            "* VOL1DS FILE:  1/01\n\n\n\n\n\nCOMP {name}\nMill Road   Station  37.4 N 45.8 E  Altitude 13m  Azimuth L 324  T 54\n\n\n\
             NO. OF POINTS =  12   DURATION =  .06\nUNITS ARE SECONDS AND G/10\n\n{}{}{}/&\n",
            block(&[0.0; 88], 14, |value| format!("{value:5}")),
            block(&reals, 5, |value| format!("{value:13.5E}")),
            block(&VALUES, 10, |value| format!("{:13.5E}", value / 100.0))
        )
    };
    ["L1", "V2", "T3"].map(component).concat()
}

fn usgs() -> String {
    let quantity = |kind: &str| {
        format!(
            " MILL ROAD, ROOF\n\n\n\n YEAR=2021 JULIAN DAY= 63 HOUR= 5 MINUTE= 6 SECOND= 7 COMPONENT= 270\n\
             SAMPLES/SEC=200 DATA TYPE={kind}\n NO OF POINTS=  12, UNITS=CM/SEC**2, CM/SEC, AND CM\n{}",
            block(&VALUES, 10, |value| format!("{value:8.3}"))
        )
    };
    ["VL", "AC", "DP"].map(quantity).concat()
}

fn slist(second: f64, unit: &str) -> String {
    format!(
        "TIMESERIES XX_MILL__HNE_D, 12 samples, 200 sps, 2021-03-04T05:06:{second:09.6}, SLIST, FLOAT, {unit}\n{}",
        block(&VALUES, 6, |value| format!("{:+e}\t", value / 100.0))
    )
}

/// Four samples are missing after the sixth.
fn tspair() -> String {
    let late = |time: f64| if time > 0.027 { time + 0.02 } else { time };
    "TIMESERIES XX_MILL__HNE_, 12 samples, 200 sps, 2021-03-04T05:06:07.000000, TSPAIR, INTEGER, Counts\n".to_owned()
        + &rows(|time, [value, ..]| format!("2021-03-04T05:06:{:09.6}  {value}", 7.0 + late(time)))
}

fn sac_text() -> String {
    let (mut reals, mut integers) = ([-12345.0; 70], [-12345.0; 40]);
    (reals[0], reals[5], reals[57], reals[58]) = (0.005, 1.5, 45.0, 90.0);
    integers[..10].copy_from_slice(&[2021.0, 63.0, 5.0, 6.0, 6.0, 0.0, 6.0, 0.0, 0.0, 12.0]);
    (integers[15], integers[35]) = (1.0, 1.0);
    block(&reals, 5, |value| format!("{value:15.6}"))
        + &block(&integers, 5, |value| format!("{value:10}"))
        + "MILL    -12345\n"
        + &"-12345  -12345  -12345\n".repeat(7)
        + &block(&VALUES, 5, |value| format!("{value:15.6}"))
}

fn labview(times: &str, units: &str, headings: &str, rows: &str) -> String {
    format!(
        "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\t{times}\n***End_of_Header***\t\n\t\n\
         Channels\t2\nY_Unit_Label\t{units}\nDelta_X\t0,005\t0,005\t0,005\n***End_of_Header***\nX_Value\t{headings}\tComment\n{}",
        rows.replace('.', ",")
    )
}

fn labview_with_times() -> String {
    let rows = rows(|time, [a, b, _]| format!("{time:.3}\t{}\t{:.3}\t{b}", a / 1e3, 2.0 * time));
    labview("Multi", "g\t\tcm/s^2", "base\tX_Value\troof", &rows)
}

pub fn one_of_each() -> Vec<Vec<u8>> {
    let texts =
        [cwb, afad, unam, itaca, usc_1, usc_2, bhrc, usgs, tspair, sac_text, labview_with_times];
    texts.map(|text| text()).into_iter().chain([slist(7.0, "M/S**2")]).map(Vec::from).collect()
}

/// Each channel's peak in m/s², and its azimuth or `None` for the vertical.
#[track_caller]
fn assert_holds(file: String, start: Option<&str>, expected: &[(f64, Option<f64>)]) -> Vec<Value> {
    let found = channels(file, &[]);
    assert_eq!(found.len(), expected.len());
    for (channel, (peak, azimuth)) in found.iter().zip(expected) {
        assert_eq!((&channel["samples"], number(channel, "/dt")), (&12.into(), 0.005));
        assert_close(number(channel, "/peak"), *peak, 1e-6);
        assert_eq!(channel["azimuth"].as_f64(), *azimuth);
        assert_eq!(channel["vertical"], azimuth.is_none());
        assert_eq!(channel["start"].as_str(), start);
    }
    found
}

#[test]
fn columns_take_their_directions_and_starts_from_the_header() {
    let start = Some("2021-03-04T05:06:07.5Z");
    assert_holds(cwb(), start, &[(3.0, None), (6.0, Some(0.0)), (9.0, Some(90.0))]);
    assert_holds(afad(), start, &[(3.0, Some(0.0)), (6.0, Some(90.0)), (9.0, None)]);
    let expected = [(3.0, Some(270.0)), (6.0, None), (9.0, Some(170.0))];
    let mexican = assert_holds(unam(), Some("2021-03-04T00:00:07.5Z"), &expected);
    assert!(mexican[0]["warnings"].to_string().contains("beyond the 12"));
}

#[test]
fn a_row_with_a_number_too_few_does_not_shift_the_channels() {
    assert_refused(afad().replace("  80.00000", ""), &["line 8", "3 numbers"]);
    assert_refused(afad().replace("DATA : 12", "DATA : 13"), &["promises 13"]);
}

#[test]
fn wrapped_layouts_give_one_channel_for_each_block_of_acceleration() {
    let tenths = 0.3 * G;
    assert_holds(itaca(), None, &[(3.0, Some(90.0))]);
    assert_holds(usc_1(), None, &[(tenths, Some(185.0))]);
    assert_holds(usc_2().repeat(2), None, &[(3.0, Some(30.0)); 2]);
    assert_holds(bhrc(), None, &[(tenths, Some(324.0)), (tenths, None), (tenths, Some(54.0))]);
    assert_holds(usgs(), Some("2021-03-04T05:06:07Z"), &[(3.0, Some(270.0))]);
    assert_refused(itaca().replace("Accelaration", "Velocity"), &["Velocity"]);
}

#[test]
fn sac_text_has_the_header_of_the_binary_form() {
    let channel = &channels(sac_text(), &["--unit", "gal"])[0];
    assert_eq!(["/dt", "/peak", "/azimuth"].map(|key| number(channel, key)), [0.005, 3.0, 45.0]);
    assert_eq!([&channel["station"], &channel["start"]], ["MILL", "2021-03-04T05:06:07.5Z"]);
}

#[test]
fn the_blocks_and_stamps_of_one_stream_keep_their_gaps() {
    let joined = &channels(slist(7.0, "M/S**2") + &slist(7.1, "M/S**2"), &[])[..];
    assert_eq!((joined.len(), number(&joined[0], "/peak")), (1, 3.0));
    assert_close(number(&joined[0], "/duration"), 0.155, 1e-9);
    let stamped = &channels(tspair(), &[])[0];
    assert_close(number(stamped, "/duration"), 0.075, 1e-9);
    assert!(stamped["peak"].is_null() && stamped["name"] == "XX.MILL..HNE");
    assert_refused(slist(7.0, "M/S"), &["no channel of acceleration"]);
}

#[test]
fn labview_gives_each_channel_its_own_unit_and_times() {
    let figures = |file: String| -> Vec<[f64; 2]> {
        let rounded =
            |it: &Value| ["/dt", "/peak"].map(|key| (1e6 * number(it, key)).round() / 1e6);
        channels(file, &[]).iter().map(rounded).collect()
    };
    assert_eq!(figures(labview_with_times()), [[0.005, 2.941995], [0.01, 6.0]]);
    let untimed = rows(|_, [a, b, c]| format!("\t{a}\t{b}\t{c}"));
    let untimed = labview("No", "gal\tmm\tmm/s^2", "base\tslip\troof", &untimed);
    assert_eq!(figures(untimed), [[0.005, 3.0], [0.005, 0.9]]);
    assert!(
        show(labview_with_times().replace("\t80\n", "\tNaN\n"), &[]).fault().contains("line 13")
    );
}
