//! The encodings of samples: plain numbers, and Steim's compressed differences.

use super::header::Packet;
use crate::outcome::Failure;
use crate::records::damaged;
use crate::records::formats::bytes::Bytes;

const FRAME: usize = 64;

pub fn decode(packet: &Packet) -> Result<Vec<f64>, Failure> {
    let Packet { payload, count, .. } = *packet;
    let plain = |width: usize, value: fn(Bytes, usize) -> f64| match payload.bytes.len() / width {
        room if room < count => Err(too_few(count, room)),
        _ => Ok((0..count).map(|index| value(payload, index * width)).collect()),
    };
    match packet.encoding {
        1 => plain(2, |bytes, at| bytes.i16(at).into()),
        3 => plain(4, |bytes, at| bytes.i32(at).into()),
        4 => plain(4, |bytes, at| bytes.f32(at)),
        5 => plain(8, |bytes, at| bytes.f64(at)),
        10 => steim(payload, count, false),
        11 => steim(payload, count, true),
        other => Err(Failure::new(
            format!("has encoding {other}, which rtle does not read"),
            "convert the file to Steim, integer or floating-point miniSEED",
        )),
    }
}

fn too_few(promised: usize, found: usize) -> Failure {
    damaged(format!("promises {promised} samples, but holds {found}"))
}

fn steim(frames: Bytes, count: usize, second_version: bool) -> Result<Vec<f64>, Failure> {
    let mut differences = Vec::new();
    for at in (0..frames.bytes.len() / FRAME * FRAME).step_by(4) {
        if differences.len() >= count {
            break;
        }
        // Each frame opens with its words' codes; the first also holds the first and last samples.
        let word = at % FRAME / 4;
        if word > 0 && at >= 12 {
            let code = (frames.u32(at - 4 * word) >> (30 - 2 * word)) & 3;
            unpack(frames, at, code, second_version, &mut differences)?;
        }
    }
    if differences.len() < count {
        return Err(too_few(count, differences.len()));
    }
    // The first difference reaches back to the record before.
    differences[0] = frames.i32(4);
    let mut sample = 0_i32;
    let accumulate = |difference: &i32| {
        sample = sample.wrapping_add(*difference);
        f64::from(sample)
    };
    let samples = differences[..count].iter().map(accumulate).collect();
    if sample != frames.i32(8) {
        return Err(damaged("does not decompress to the last sample that it states"));
    }
    Ok(samples)
}

fn unpack(
    frames: Bytes,
    at: usize,
    code: u32,
    second_version: bool,
    out: &mut Vec<i32>,
) -> Result<(), Failure> {
    let word = frames.u32(at);
    let mut packed = |fields: u32, bits: u32| {
        let field =
            |index: u32| (word << (32 - bits * (fields - index))).cast_signed() >> (32 - bits);
        out.extend((0..fields).map(field));
    };
    match (code, second_version.then_some(word >> 30)) {
        (0, _) => {}
        // Whole bytes and half-words keep the file's order in either byte order.
        (1, _) => out.extend((0..4).map(|byte| i32::from(frames.u8(at + byte).cast_signed()))),
        (2, None) => out.extend([0, 2].map(|half| i32::from(frames.i16(at + half)))),
        (_, None) => packed(1, 32),
        (2, Some(1)) => packed(1, 30),
        (2, Some(2)) => packed(2, 15),
        (2, Some(3)) => packed(3, 10),
        (3, Some(0)) => packed(5, 6),
        (3, Some(1)) => packed(6, 5),
        (3, Some(2)) => packed(7, 4),
        _ => return Err(damaged("holds a word that Steim 2 does not define")),
    }
    Ok(())
}
