//! Both kinds of entries, the stored examples, and the reader against damage.

use std::io::Seek;

use fastrand::Rng;

use super::{layout::*, *};
use crate::{Aligner, MappedRead, Mode, ReadType};

/// Every later release must open these. They are what [`example`] wrote in release 0.3.0, and are never made again.
const STORED: [&[u8]; 2] = [
    include_bytes!("../../../tests/index-v1/with-words.adx"),
    include_bytes!("../../../tests/index-v1/positions.adx"),
];
const HEADERS: [[&str; 2]; 3] = [["one", "a récord"], ["empty", ""], ["two", ""]];

/// Its own generator, so that no crate's update changes the letters.
fn genome() -> [String; 3] {
    let dna = |seed: u64, length: u64| {
        let letter = |at: u64| {
            b"ACGT"[xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed) as usize % 4]
        };
        String::from_iter((0..length).map(letter).map(char::from))
    };
    [
        dna(1, 300) + "NNNNR" + &dna(2, 100) + "N" + &dna(3, 100),
        String::new(),
        dna(2, 150),
    ]
}

fn example(keeps_words: bool) -> Vec<u8> {
    let genome = genome();
    let targets = Targets::new(Alphabet::Dna, &genome).unwrap();
    let plan = Plan {
        keeps_words,
        ..Plan::dense(genome.concat().len())
    };
    let mut bytes = Vec::new();
    write::write_with(
        &mut bytes,
        &targets,
        &HEADERS,
        Some(targets.reference(plan).index.tables()),
        &|_| {},
    )
    .unwrap();
    bytes
}

fn open(bytes: &[u8]) -> io::Result<IndexFile> {
    let mut file = tempfile::tempfile()?;
    file.write_all(bytes)?;
    file.rewind()?;
    IndexFile::open(&file)
}

fn map(reference: &Targets) -> [Vec<MappedRead>; 2] {
    let letters = genome().concat();
    let reads = Vec::from_iter((0..10).map(|at| letters[55 * at..][..100].replace("GAT", "GCT")));
    [ReadType::Short, ReadType::Nanopore].map(|kind| {
        let aligner = Aligner::new(Mode::Local, kind.scoring());
        aligner.batch().mapper(kind).map(&reads, reference).unwrap()
    })
}

#[test]
fn new_and_stored_files_stand_for_their_sequences() {
    let genome = genome();
    let right = map(&Targets::new(Alphabet::Dna, &genome).unwrap());
    assert!(right[0].iter().all(|read| !read.rows.is_empty()));
    for bytes in [&example(true)[..], &example(false), STORED[0], STORED[1]] {
        let file = open(bytes).unwrap();
        for (number, letters) in genome.iter().enumerate() {
            assert_eq!(
                [file.name(number), file.description(number)],
                HEADERS[number]
            );
            assert_eq!(file.letters(number), letters.as_bytes());
        }
        assert_eq!(map(&file.targets()), right);
    }
}

#[test]
fn any_changed_or_missing_byte_is_noticed() {
    let whole = example(false);
    for at in (0..size_of::<Head>() + 200).chain((0..whole.len()).step_by(61)) {
        let mut changed = whole.clone();
        changed[at] ^= 1;
        assert!(
            open(&changed).is_err() && open(&whole[..at]).is_err(),
            "{at}"
        );
    }
}

/// Gives damaged bytes the checksums that they would need, as if they were never looked at.
fn seal(bytes: &mut [u8], letters: &[usize]) -> Option<()> {
    let mut head: Head = bytemuck::pod_read_unaligned(&bytes[..size_of::<Head>()]);
    for (section, range) in head.ranges()?.into_iter().enumerate() {
        let mut rest = bytes.get(range)?;
        let lengths = if section == Section::Letters as usize {
            letters
        } else {
            &[rest.len()]
        };
        let pieces: Option<Vec<_>> = lengths
            .iter()
            .map(|&length| rest.split_off(..length))
            .collect();
        head.checksums[section] = checksum(&pieces?, |_| true)?;
    }
    head.checksum = head.own_checksum();
    bytes[..size_of::<Head>()].copy_from_slice(bytemuck::bytes_of(&head));
    Some(())
}

#[test]
fn damage_behind_the_checksums_never_panics() {
    let rounds =
        std::env::var("ANTIDIAG_FUZZ_ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let mut rng = Rng::with_seed(1);
    let examples = [example(true), example(false)];
    let mut opened = 0;
    for _ in 0..rounds {
        let mut bytes = examples[rng.usize(..2)].clone();
        let (reach, count) = *rng
            .choice(&[(400, 1), (1100, 2), (bytes.len(), 3)])
            .unwrap();
        for _ in 0..count {
            let at = rng.usize(MAGIC.len()..reach);
            let length = if at > 1100 { rng.usize(1..300) } else { 1 };
            bytes
                .iter_mut()
                .skip(at)
                .take(length)
                .for_each(|byte| *byte = [0, 1, 255, b'N', rng.u8(..)][rng.usize(..5)]);
        }
        seal(&mut bytes, &genome().map(|letters| letters.len()));
        if let Ok(file) = open(&bytes)
            && file.alphabet() == Alphabet::Dna
        {
            opened += usize::from(map(&file.targets())[0].len() == 10);
        }
    }
    assert!(opened > rounds / 10, "{opened}");
}
