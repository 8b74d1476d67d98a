//! Decompresses a file on a thread of its own, a little ahead of its reader.

use std::{
    io::{self, Cursor, Read},
    sync::mpsc::{Receiver, sync_channel},
};

use super::source::Bytes;

const CHUNK: usize = 128 << 10;
const CHUNKS_AHEAD: usize = 4;

struct Ahead {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

/// The same bytes, and the same error after them. The thread ends with them, or once they are dropped.
pub(super) fn read_ahead(mut bytes: Bytes) -> io::Result<Bytes> {
    let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
    let read_all = move || {
        loop {
            let mut chunk = Vec::with_capacity(CHUNK);
            let outcome = bytes.by_ref().take(CHUNK as u64).read_to_end(&mut chunk);
            let is_wanted = sender.send(Ok(chunk)).is_ok();
            match outcome {
                Ok(CHUNK) if is_wanted => {}
                Ok(_) => return,
                Err(error) => return drop(sender.send(Err(error))),
            }
        }
    };
    std::thread::Builder::new().spawn(read_all)?;
    Ok(Box::new(Ahead {
        chunks,
        chunk: Cursor::default(),
    }))
}

impl Read for Ahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let Ok(next) = self.chunks.recv() else {
                return Ok(0);
            };
            self.chunk = Cursor::new(next?);
        }
        self.chunk.read(buffer)
    }
}
