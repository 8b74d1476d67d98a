//! Compressed files, recognised by content. A file is any number of streams, of any of the formats, with or without
//! zeros after them.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use super::{ahead::read_ahead, source::Bytes};

/// A download can add a second layer of compression.
const MOST_LAYERS: usize = 3;
/// The bytes that tell the formats apart.
const MAGIC_BYTES: usize = 16;
/// The largest window that zstd allows, which `zstd --long` may use.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

#[derive(Clone, Copy, PartialEq)]
enum Codec {
    Bgzf,
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Codec {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, 8, 4, _, _, _, _, _, _, _, _, b'B', b'C', ..] => Some(Self::Bgzf),
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Self::Xz),
            // The second form is a skippable frame, with which parallel compressors start.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    /// Says what a decoder's error means for the file.
    fn explain(self, error: io::Error) -> io::Error {
        let name = match self {
            Self::Bgzf => "BGZF",
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        };
        match error.kind() {
            _ if error.raw_os_error().is_some() => error,
            io::ErrorKind::UnexpectedEof => {
                io::Error::other(format!("the {name} data is cut short ({error})"))
            }
            _ => io::Error::other(format!("the {name} data is damaged ({error})")),
        }
    }
}

/// A stream's first bytes, which were taken to recognise it, and then the rest of the file.
type Stored = Chain<Cursor<Vec<u8>>, BufReader<Bytes>>;

enum Decoder {
    Gzip(Box<flate2::bufread::GzDecoder<Stored>>),
    Bzip2(bzip2::bufread::BzDecoder<Stored>),
    Xz(liblzma::bufread::XzDecoder<Stored>),
    Zstd(zstd::Decoder<'static, Stored>),
}

impl Decoder {
    fn new(codec: Codec, stored: Stored) -> io::Result<Self> {
        Ok(match codec {
            Codec::Bgzf | Codec::Gzip => {
                Self::Gzip(Box::new(flate2::bufread::GzDecoder::new(stored)))
            }
            Codec::Bzip2 => Self::Bzip2(bzip2::bufread::BzDecoder::new(stored)),
            Codec::Xz => Self::Xz(liblzma::bufread::XzDecoder::new(stored)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(stored)?.single_frame();
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Self::Zstd(decoder)
            }
        })
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(buffer),
            Self::Bzip2(decoder) => decoder.read(buffer),
            Self::Xz(decoder) => decoder.read(buffer),
            Self::Zstd(decoder) => decoder.read(buffer),
        }
    }

    fn into_rest(self) -> Stored {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
        }
    }
}

struct Streams {
    /// `None` after the last.
    decoder: Option<Decoder>,
    codec: Codec,
    stream_is_empty: bool,
}

impl Streams {
    fn start_next(&mut self, mut rest: Stored) -> io::Result<()> {
        let is_padding = |byte: &&u8| **byte == 0 || byte.is_ascii_whitespace();
        while let padding @ 1.. = rest.fill_buf()?.iter().take_while(is_padding).count() {
            rest.consume(padding);
        }
        let mut head = read_magic(&mut rest)?;
        let next = Codec::of(&head);
        // A BGZF file that is cut between two blocks is still valid gzip; only its empty last block tells.
        if self.codec == Codec::Bgzf && next != Some(Codec::Bgzf) && !self.stream_is_empty {
            return Err(io::Error::new(
                io::ErrorKind::UnexpectedEof,
                "its end block is missing",
            ));
        }
        if !head.is_empty() {
            let (mut taken_before, rest) = rest.into_inner();
            taken_before.read_to_end(&mut head)?;
            self.codec = next.ok_or_else(|| io::Error::other("something else follows its end"))?;
            self.decoder = Some(Decoder::new(self.codec, Cursor::new(head).chain(rest))?);
            self.stream_is_empty = true;
        }
        Ok(())
    }
}

impl Read for Streams {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| !buffer.is_empty()) {
            let count = decoder
                .read(buffer)
                .map_err(|error| self.codec.explain(error))?;
            if count > 0 {
                self.stream_is_empty = false;
                return Ok(count);
            }
            if let Some(ended) = self.decoder.take() {
                self.start_next(ended.into_rest())
                    .map_err(|error| self.codec.explain(error))?;
            }
        }
        Ok(0)
    }
}

fn read_magic(bytes: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    bytes.take(MAGIC_BYTES as u64).read_to_end(&mut head)?;
    Ok(head)
}

/// As [`decompress`], but if there is such work, another thread does it.
pub(super) fn decompress_ahead(mut bytes: Bytes) -> io::Result<Bytes> {
    let head = read_magic(&mut bytes)?;
    let is_compressed = Codec::of(&head).is_some();
    let bytes = decompress(Box::new(Cursor::new(head).chain(bytes)))?;
    if is_compressed {
        read_ahead(bytes)
    } else {
        Ok(bytes)
    }
}

/// The bytes themselves, if they are not compressed.
pub fn decompress(mut bytes: Bytes) -> io::Result<Bytes> {
    const BUFFER: usize = 64 << 10;
    for _ in 0..MOST_LAYERS {
        let head = read_magic(&mut bytes)?;
        let Some(codec) = Codec::of(&head) else {
            return Ok(Box::new(Cursor::new(head).chain(bytes)));
        };
        let decoder = Decoder::new(
            codec,
            Cursor::new(head).chain(BufReader::with_capacity(BUFFER, bytes)),
        )?;
        bytes = Box::new(Streams {
            decoder: Some(decoder),
            codec,
            stream_is_empty: true,
        });
    }
    Ok(bytes)
}
