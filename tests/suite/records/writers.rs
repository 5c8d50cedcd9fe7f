//! Small files of each format, written from the formats' own definitions.

/// In each format's unit. The mean is 0 and the peak 300.
pub const VALUES: [f64; 12] =
    [0.0, 40.0, -120.0, -300.0, -90.0, 250.0, 180.0, 60.0, -30.0, 20.0, -15.0, 5.0];

pub fn block(values: &[f64], across: usize, field: impl Fn(f64) -> String) -> String {
    values
        .chunks(across)
        .map(|line| line.iter().map(|value| field(*value)).collect::<String>() + "\n")
        .collect()
}

/// `count` numbers that are `unknown` but at these positions, counted from 1.
fn header(count: usize, unknown: f64, known: &[(usize, f64)]) -> Vec<f64> {
    (1..=count)
        .map(|at| known.iter().find(|entry| entry.0 == at).map_or(unknown, |entry| entry.1))
        .collect()
}

pub fn peer(fourth_line: &str) -> String {
    let head = "PEER STRONG MOTION DATABASE RECORD\nTrial, 3/4/2021, Mill Road, 270\nACCELERATION TIME SERIES IN UNITS OF G";
    format!(
        "{head}\n{fourth_line}\n{}",
        block(&VALUES, 5, |value| format!("{:11.5E}", value / 1000.0 - 1e-9))
    )
}

fn csmip_text(channel: &str) -> String {
    format!(
        "Uncorrected Accelerogram Data\nTrial\n\nid  Start time:  3/ 4/21, 05:06:07.5 PST\nStation No. 12345\nMill Road\n{channel}\n"
    )
}

fn csmip_integers() -> String {
    block(&header(100, -999.0, &[(28, 99.0)]), 16, |value| format!("{value:5}"))
}

pub fn csmip_v2(channel: &str, count: usize, unit: &str) -> String {
    let data = |quantity: &str, unit: &str, scale: f64| {
        let opening = format!(
            "{count:6} points of {quantity} data equally spaced at  .020 sec, in {unit}. (8f10.5)\n"
        );
        opening + &block(&VALUES, 8, |value| format!("{:10.5}", value * scale))
    };
    let reals = block(&[0.0; 100], 8, |value| format!("{value:10.3}"));
    let blocks =
        data("accel", unit, 1.0) + &data("veloc", "cm/sec", 2.0) + &data("displ", "cm", 3.0);
    format!(
        "Corrected accelerogram\n{}{}{}{reals}{blocks}/& end\n",
        csmip_text(channel),
        "\n".repeat(17),
        csmip_integers()
    )
}

/// Digitised film: uneven pairs, in tenths of g.
pub fn csmip_film() -> String {
    let times = [0.0, 0.004, 0.01, 0.015, 0.02, 0.026, 0.03, 0.035, 0.04, 0.046, 0.05, 0.055];
    let pairs: Vec<f64> =
        times.iter().zip(VALUES).flat_map(|(time, value)| [*time, value / 100.0]).collect();
    format!(
        "{}\n\n\nNO. OF POINTS =  12\nUNITS OF UNCOR ACCEL ARE SEC AND G/10.  MAX = .3 G\n\n{}{}{}/&\n",
        csmip_text("CHAN  1:  90 DEG"),
        csmip_integers(),
        block(&[0.0; 50], 8, |value| format!("{value:10.3}")),
        block(&pairs, 10, |value| format!("{value:7.3}"))
    )
}

/// Resampled from 0.02 to 0.005 s, with the scales for counts and a duration that fits no count.
pub fn cosmos(quantity: &str, unit: &str, offset: f64, angles: &[(usize, f64)]) -> String {
    let reals = header(100, -999.0, &[(22, 2.0), (34, 0.02), (42, 1.25), (62, 5.0), (63, 9.0)]);
    format!(
        "Trial  (Format v01.20 with 13 text lines)\n\n\n\nStatn No: 1 Code:XX-MILL\n\n\n\
         Rcrd start time: 2021/03/04 05:06:07.500 UTC\nSta Chan  3: Other  Location: Roof\n\n\n\nUnknown: -999, -999.0\n\
         100 Integer-header values follow on 10 lines, Format= (10I8)\n{}\
         100 Real-header values follow on 20 lines, Format= (5F15.6)\n{}\
         1 Comment line(s) follow\n| none\n\
         12 {quantity} pts, approx 0 secs, units={unit}(04),Format=(10I8)\n{}End-of-data\n",
        block(&header(100, -999.0, angles), 10, |value| format!("{value:8}")),
        block(&reals, 5, |value| format!("{value:15.6}")),
        block(&VALUES, 10, |value| format!("{:8}", value + offset))
    )
}

/// With no rate, the numbers are pairs of time and value.
pub fn smc(rate: Option<f64>) -> String {
    let timed = VALUES
        .iter()
        .zip(0..)
        .flat_map(|(value, index)| [f64::from(index * (20 + index)) / 2000.0, *value]);
    let numbers = if rate.is_some() { VALUES.to_vec() } else { timed.collect() };
    let integers =
        header(48, -32768.0, &[(13, 90.0), (14, 171.0), (16, 1.0), (17, numbers.len() as f64)]);
    format!(
        "2 CORRECTED ACCELEROGRAM\n{}{}{}| a comment\n{}",
        "*\n".repeat(10),
        block(&integers, 8, |value| format!("{value:10}")),
        block(&header(50, 1.7e38, &[(2, rate.unwrap_or(1.7e38))]), 5, |value| format!(
            "{value:15.7E}"
        )),
        block(&numbers, 8, |value| format!("{value:10.5}"))
    )
}

pub fn knet() -> String {
    let head = "Origin Time       2021/03/04 14:06:00\nLat.              36\n\n\n\nStation Code      MIL001\n\n\n\n\
        Record Time       2021/03/04 14:06:22\nSampling Freq(Hz) 12Hz\nDuration Time(s)  1\nDir.              5\n\
        Scale Factor      2000(gal)/8000\n\n\nMemo.\n";
    head.to_owned() + &block(&VALUES, 8, |value| format!("{:9}", value + 5000.0))
}

pub fn esm() -> String {
    let head = "EVENT_NAME: TRIAL\nSTATION_CODE: MILL\nDATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20210304_050607.500\n\
        SAMPLING_INTERVAL_S: 0.005\nNDATA: 12\nSTREAM: HNE\nUNITS: cm/s^2\nDATA_TYPE: ACCELERATION\nUSER1:\n";
    head.to_owned() + &block(&VALUES, 1, |value| value.to_string())
}

/// Resampled from 0.005 to 0.02 s, with a block of velocity.
pub fn geonet() -> String {
    format!(
        "Corrected accelerogram trial\nSite MILL\n{}Component S16W\n\n\n\n{}{}{}{}",
        "\n".repeat(10),
        block(&header(40, 0.0, &[(34, 12.0), (35, 12.0)]), 10, |value| format!("{value:8}")),
        block(&header(60, 0.0, &[(25, 0.005), (26, 0.02)]), 10, |value| format!("{value:8.4}")),
        block(&VALUES, 10, |value| format!("{value:8.1}")),
        block(&VALUES, 10, |value| format!("{:8.1}", 9.0 * value))
    )
}

fn put(bytes: &mut [u8], offset: usize, field: &[u8]) {
    bytes[offset..offset + field.len()].copy_from_slice(field);
}

/// Version 7 has a footer that gives a step of 0.004 s.
pub fn sac(version: i32, step: f32, from_up: f32) -> Vec<u8> {
    let mut bytes = [
        (-12345_f32).to_le_bytes().repeat(70),
        (-12345_i32).to_le_bytes().repeat(40),
        b"-12345  ".repeat(24),
    ]
    .concat();
    for (word, value) in [(0, step), (57, 45.0), (58, from_up)] {
        put(&mut bytes, 4 * word, &value.to_le_bytes());
    }
    for (word, value) in [(6, version), (9, 12), (15, 1), (35, 1)] {
        put(&mut bytes, 280 + 4 * word, &value.to_le_bytes());
    }
    put(&mut bytes, 440, b"MIL\0junk");
    bytes.extend(VALUES.iter().flat_map(|value| (*value as f32).to_le_bytes()));
    bytes.extend(
        [0.004_f64; 22].iter().filter(|_| version == 7).flat_map(|value| value.to_le_bytes()),
    );
    bytes
}

/// A miniSEED 2 record of 256 bytes, which starts `ticks` of 0.0001 s after 05:06:07 on 4 March 2021.
#[derive(Clone, Copy)]
pub struct Seed {
    pub ticks: u16,
    pub count: u16,
    pub rate: [i16; 2],
    pub exact_rate: Option<f32>,
    pub encoding: u8,
    pub little_endian: bool,
}

pub const SEED: Seed = Seed {
    ticks: 0,
    count: 12,
    rate: [100, 1],
    exact_rate: None,
    encoding: 3,
    little_endian: false,
};

impl Seed {
    pub fn bytes(self) -> Vec<u8> {
        let mut bytes = vec![0; 256];
        put(&mut bytes, 0, b"000001D MILL   HNEXX");
        put(&mut bytes, 24, &[5, 6, 7]);
        let next = if self.exact_rate.is_some() { 56 } else { 0 };
        let [factor, multiplier] = self.rate.map(i16::cast_unsigned);
        let words = [
            (20, 2021),
            (22, 63),
            (28, self.ticks),
            (30, self.count),
            (32, factor),
            (34, multiplier),
        ];
        for (offset, word) in
            words.into_iter().chain([(44, 128), (46, 48), (48, 1000), (50, next), (56, 100)])
        {
            put(&mut bytes, offset, &word.to_be_bytes());
        }
        put(&mut bytes, 52, &[self.encoding, u8::from(!self.little_endian), 8]);
        put(&mut bytes, 60, &self.exact_rate.unwrap_or(0.0).to_be_bytes());
        put(&mut bytes, 128, &self.payload());
        bytes
    }

    fn payload(self) -> Vec<u8> {
        let ordered = |mut field: Vec<u8>| {
            if self.little_endian {
                field.reverse();
            }
            field
        };
        let word = |value: i32| ordered(value.to_be_bytes().to_vec());
        let counts = VALUES.map(|value| value as i32);
        let differences: Vec<i32> =
            (0..12).map(|at: usize| counts[at] - counts[at.saturating_sub(1)]).collect();
        let frame = |codes: i32, data: Vec<u8>| {
            [word(codes), word(counts[0]), word(counts[11]), data].concat()
        };
        match self.encoding {
            // Six words of two 16-bit differences.
            10 => frame(
                0x02aa_8000,
                differences
                    .iter()
                    .flat_map(|d| ordered((*d as i16).to_be_bytes().to_vec()))
                    .collect(),
            ),
            // Four words of three 10-bit differences.
            11 => frame(
                0x02a8_0000,
                differences
                    .chunks(3)
                    .flat_map(|three| word(three.iter().fold(3, |all, d| all << 10 | d & 0x3ff)))
                    .collect(),
            ),
            _ => counts.into_iter().flat_map(word).collect(),
        }
    }
}

pub fn miniseed_3() -> Vec<u8> {
    let name = b"FDSN:XX_MILL__H_N_E";
    let mut bytes = [&[0; 40], &name[..], &Seed { little_endian: true, ..SEED }.payload()].concat();
    put(&mut bytes, 0, b"MS\x03");
    put(&mut bytes, 8, &[0xe5, 0x07, 63, 0, 5, 6, 7, 3]);
    put(&mut bytes, 16, &(-0.01_f64).to_le_bytes());
    (bytes[24], bytes[33], bytes[36]) = (12, name.len() as u8, 48);
    let shift = |crc: u32, _| if crc & 1 == 1 { (crc >> 1) ^ 0x82f6_3b78 } else { crc >> 1 };
    let checksum =
        !bytes.iter().fold(!0, |crc: u32, byte| (0..8).fold(crc ^ u32::from(*byte), shift));
    put(&mut bytes, 28, &checksum.to_le_bytes());
    bytes
}

/// An old epoch of 1 count for each of the unit, and the current one of 500.
pub fn station_xml(unit: &str, dip: f64) -> String {
    let channel = |dates: &str, counts: u32| {
        format!(
            r#"<Channel code="HNE" locationCode="--" {dates}><Azimuth>80</Azimuth><Dip>{dip}</Dip><Response><InstrumentSensitivity>
            <Value>{counts}</Value><InputUnits><Name>{unit}</Name></InputUnits></InstrumentSensitivity></Response></Channel>"#
        )
    };
    format!(
        r#"<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1"><Network code="XX"><Station code="MILL">{}{}</Station></Network></FDSNStationXML>"#,
        channel(r#"startDate="2000-01-01T00:00:00" endDate="2020-01-01T00:00:00Z""#, 1),
        channel(r#"startDate="2020-01-01T00:00:00.000" endDate="3000-01-01T00:00:00""#, 500)
    )
}

pub fn columns() -> String {
    let rows: String = VALUES
        .iter()
        .zip(0..)
        .map(|(value, row)| {
            format!("{:.2},{},{}\n", f64::from(row) / 50.0, value / 100.0, value / 200.0)
        })
        .collect();
    format!("time (s),ground (m/s²),Höhe 2 (m/s²)\n{rows}")
}

pub fn one_of_each() -> Vec<Vec<u8>> {
    let texts = [
        peer("NPTS= 12, DT= .01 SEC"),
        csmip_v2("Chan 12: 90 Deg", 12, "cm/sec2"),
        csmip_film(),
        cosmos("raw accel.", "counts", 0.0, &[]),
        smc(Some(200.0)),
        smc(None),
        knet(),
        esm(),
        geonet(),
        columns(),
    ];
    let seeds = [3, 10, 11]
        .map(|encoding| [0, 1200].map(|ticks| Seed { encoding, ticks, ..SEED }.bytes()).concat());
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain(seeds)
        .chain([sac(7, 0.01, 90.0), miniseed_3()])
        .collect()
}
