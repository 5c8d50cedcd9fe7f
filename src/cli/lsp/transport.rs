//! The protocol's messages on standard input and output, within a size limit.

use lsp_server::{Connection, Message};
use std::io::{self, BufRead, Read};
use std::thread::JoinHandle;

/// Bytes; several times the largest scenario, even with every character escaped.
const LARGEST_MESSAGE: u64 = 64 << 20;
const LARGEST_HEADER: u64 = 8 << 10;

/// The threads that carry a connection's messages.
pub struct Threads {
    reader: JoinHandle<io::Result<()>>,
    writer: JoinHandle<io::Result<()>>,
}

impl Threads {
    /// Waits for what is still to be written, once the connection is dropped, and gives either's fault.
    /// `is_drained` says that the reader has ended, as it otherwise may wait for ever.
    pub fn finish(self, is_drained: bool) -> io::Result<()> {
        let join = |thread: JoinHandle<_>| thread.join().unwrap_or(Ok(()));
        join(self.writer).and(if is_drained { join(self.reader) } else { Ok(()) })
    }
}

pub fn stdio() -> (Connection, Threads) {
    let (connection, Connection { sender, receiver }) = Connection::memory();
    let reader = std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(message) = read(&mut input)? {
            if sender.send(message).is_err() {
                break;
            }
        }
        Ok(())
    });
    let writer = std::thread::spawn(move || {
        receiver.into_iter().try_for_each(|message| message.write(&mut io::stdout().lock()))
    });
    (connection, Threads { reader, writer })
}

/// `None` at the end of the input.
fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let (mut header, mut length) = (input.by_ref().take(LARGEST_HEADER), None);
    loop {
        let mut line = String::new();
        if header.read_line(&mut line)? == 0 && header.limit() == LARGEST_HEADER {
            return Ok(None);
        }
        let Some((name, value)) = line.split_once(':') else { break };
        if name.eq_ignore_ascii_case("content-length") {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let length = length.filter(|length| *length <= LARGEST_MESSAGE).ok_or_else(|| {
        let limit = LARGEST_MESSAGE >> 20;
        io::Error::other(format!("a message has no `Content-Length` of at most {limit} MiB"))
    })?;
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(serde_json::from_slice(&body)?))
}
