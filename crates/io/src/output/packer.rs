//! Compresses output on the thread pool, as BGZF: blocks of gzip that can be made anywhere and joined in order.
//!
//! BAM is made here too, by noodles, from the very lines of SAM. So the two cannot differ, and any part of a sharded
//! run that holds SAM can be merged into either.

use std::{
    collections::VecDeque,
    io::{self, Write},
    sync::{
        Arc,
        mpsc::{Receiver, sync_channel},
    },
};

use noodles_bgzf::io::writer::{Builder, CompressionLevel};
use noodles_sam::{Header, alignment::io::Write as _};

/// Text is cut into chunks of about this size, at places that depend on nothing else. It fills four blocks.
const CHUNK: usize = 255 << 10;
/// The default level would take far longer than mapping short reads does.
const LEVEL: u8 = 3;

pub struct Packer<W> {
    out: W,
    /// If the text is lines of SAM that become BAM.
    header: Option<Arc<Header>>,
    chunk: Vec<u8>,
    /// The chunks that are being packed, oldest first.
    in_flight: VecDeque<Receiver<io::Result<Vec<u8>>>>,
}

impl<W: Write> Packer<W> {
    pub fn gzip(out: W) -> Self {
        Self {
            out,
            header: None,
            chunk: Vec::new(),
            in_flight: VecDeque::new(),
        }
    }

    /// Writes the header of SAM that is given. What is written then must be its records.
    pub fn bam(mut out: W, header: &str) -> io::Result<Self> {
        let header = noodles_sam::io::Reader::new(header.as_bytes()).read_header();
        let header = header.map_err(|error| unfit("the header", &error))?;
        let mut bam = noodles_bam::io::Writer::from(Vec::new());
        bam.write_header(&header)?;
        out.write_all(&compress(bam.get_ref())?)?;
        Ok(Self {
            header: Some(Arc::new(header)),
            ..Self::gzip(out)
        })
    }

    /// Writes what is left, and the empty block that marks the end.
    pub fn finish(mut self) -> io::Result<W> {
        self.start_chunk()?;
        self.write_until(0)?;
        self.out
            .write_all(&noodles_bgzf::io::Writer::new(Vec::new()).finish()?)?;
        Ok(self.out)
    }

    fn start_chunk(&mut self) -> io::Result<()> {
        let chunk = std::mem::replace(&mut self.chunk, Vec::with_capacity(CHUNK + CHUNK / 8));
        let header = self.header.clone();
        let pack = move || match header {
            Some(header) => compress(&encode(&header, &chunk)?),
            None => compress(&chunk),
        };
        let threads = rayon::current_num_threads();
        if threads == 1 {
            return self.out.write_all(&pack()?);
        }
        let (sender, receiver) = sync_channel(1);
        // The receiver is gone only if the run has failed.
        rayon::spawn_fifo(move || drop(sender.send(pack())));
        self.in_flight.push_back(receiver);
        self.write_until(2 * threads)
    }

    /// Waits for the oldest chunks and writes them, until at most so many are `left`.
    fn write_until(&mut self, left: usize) -> io::Result<()> {
        let surplus = self.in_flight.len().saturating_sub(left);
        for packed in self.in_flight.drain(..surplus) {
            self.out
                .write_all(&packed.recv().map_err(io::Error::other)??)?;
        }
        Ok(())
    }

    /// How many of these bytes end the chunk, if they do.
    #[inline]
    fn end_of_chunk(&self, bytes: &[u8]) -> Option<usize> {
        let lacking = CHUNK.saturating_sub(self.chunk.len());
        let beyond = bytes.get(lacking..)?;
        match self.header {
            Some(_) => Some(lacking + memchr::memchr(b'\n', beyond)? + 1),
            None => Some(lacking),
        }
    }
}

impl<W: Write> Write for Packer<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut rest = bytes;
        while let Some(count) = self.end_of_chunk(rest) {
            self.chunk.extend_from_slice(&rest[..count]);
            rest = &rest[count..];
            self.start_chunk()?;
        }
        self.chunk.extend_from_slice(rest);
        Ok(bytes.len())
    }

    /// A chunk that ended early would change the bytes.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Without the block that marks the end.
fn compress(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let level = CompressionLevel::new(LEVEL).unwrap_or_default();
    let mut writer = Builder::default()
        .set_compression_level(level)
        .build_from_writer(Vec::new());
    writer.write_all(bytes)?;
    writer.flush()?;
    Ok(writer.into_inner())
}

fn encode(header: &Header, lines: &[u8]) -> io::Result<Vec<u8>> {
    let mut sam = noodles_sam::io::Reader::new(lines);
    let mut bam = noodles_bam::io::Writer::from(Vec::with_capacity(lines.len()));
    let mut record = noodles_sam::Record::default();
    while sam.read_record(&mut record)? > 0 {
        let name = || format!("the read '{}'", record.name().unwrap_or_default());
        bam.write_alignment_record(header, &record)
            .map_err(|error| unfit(&name(), &error))?;
    }
    Ok(bam.into_inner())
}

fn unfit(what: &str, error: &io::Error) -> io::Error {
    let first: &dyn std::error::Error = error;
    let causes = std::iter::successors(Some(first), |cause| cause.source());
    let causes = Vec::from_iter(causes.map(ToString::to_string));
    io::Error::other(format!("BAM cannot hold {what}: {}", causes.join(": ")))
}
