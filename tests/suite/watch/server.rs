//! A SeedLink server of one station, on a loopback port of its own.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};

/// Serves these miniSEED records and then says `END`. The first connection breaks within record `cut`.
pub fn serve(records: Vec<Vec<u8>>, cut: usize) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for (connection, cut) in listener.incoming().zip([cut, usize::MAX]) {
            // A client may hang up at any time.
            _ = converse(connection.unwrap(), &records, cut);
        }
    });
    address
}

fn converse(mut socket: TcpStream, records: &[Vec<u8>], cut: usize) -> std::io::Result<()> {
    let (mut selected, mut first) = (Vec::new(), 0);
    for command in BufReader::new(socket.try_clone()?).split(b'\r') {
        let command = String::from_utf8(command?).unwrap();
        let reply = match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["HELLO"] => "SeedLink v3.1 (test)\r\nA building",
            ["STATION", "TEST", "XX"] | ["DATA"] => "OK",
            ["SELECT", selector] => {
                selected.push(selector.trim_end_matches(".D").to_owned());
                "OK"
            }
            ["DATA", sequence, ..] => {
                first = usize::from_str_radix(sequence.trim_start_matches("0x"), 16).unwrap();
                "OK"
            }
            ["END"] => break,
            _ => "ERROR",
        };
        socket.write_all(format!("{reply}\r\n").as_bytes())?;
    }
    for (sequence, record) in records.iter().enumerate().skip(first) {
        let packet = [format!("SL{sequence:06X}").as_bytes(), record].concat();
        if sequence == cut {
            return socket.write_all(&packet[..100]);
        } else if selected.iter().any(|selector| selector.as_bytes() == &record[13..18]) {
            socket.write_all(&packet)?;
        }
    }
    socket.write_all(b"END")
}
