//! Opens the inputs in the way that the pairing needs.

use std::{ffi::OsString, sync::Arc};

use antidiag_io::{
    comparison::Command,
    input::{self, Input, Letters, Reader, Reading, Records, Source},
    output::{Dictionary, Format, Style, Survey},
    pairing::Pairing,
};
use antidiag_kernel::{Alphabet, Role};
use anyhow::{Result, bail};

use super::{
    alphabets::Alphabets,
    dealer::Dealer,
    reference::first_block,
    stream::{InnerRecords, Jobs, Side},
};
use crate::settings::Settings;

/// Reads that are all this many times longer than the longest reference record must be the reference.
const SWAPPED: usize = 5;
/// A survey holds about so many bytes of records at a time.
const SURVEYED_BYTES: usize = 1 << 20;

fn pairing(settings: &Settings) -> Pairing {
    let comparison = &settings.comparison;
    match comparison.command {
        Command::Map | Command::Compare => Pairing::Mapped,
        _ if comparison.paired => Pairing::Paired,
        _ if comparison.one_input => Pairing::within(comparison.top),
        // Ranks and SAM's primary records need all of a pattern's hits together.
        Command::Find(_) if comparison.top.is_none() && settings.style.format != Format::Sam => {
            Pairing::TargetsOuter
        }
        _ => Pairing::Cross,
    }
}

fn input(settings: &Settings, arguments: &[OsString], name: &'static str) -> Result<Input> {
    if settings.inputs.literal {
        let letters = arguments[0].as_encoded_bytes().to_vec();
        return Ok(Input::Literal { name, letters });
    }
    let sources = arguments.iter().map(|argument| Source::new(argument));
    Ok(Input::Files(sources.collect::<Result<_, _>>()?))
}

/// The outer input and the inner one.
fn sides(settings: &Settings, pairing: Pairing) -> Result<[Side; 2]> {
    let [of_queries, of_targets] = readings(settings);
    let mut queries = Side {
        input: input(settings, &settings.inputs.queries, "query")?,
        reading: of_queries,
    };
    let target_input = match settings.inputs.target.as_slice() {
        [] => {
            queries = queries.rereadable()?;
            queries.input.clone()
        }
        target => input(settings, target, "target")?,
    };
    let targets = Side {
        input: target_input,
        reading: of_targets,
    };
    if pairing == Pairing::TargetsOuter {
        Ok([targets, queries])
    } else {
        Ok([queries, targets])
    }
}

fn open_mates(settings: &Settings, reading: Reading) -> Result<Option<Reader>> {
    let Some(mates) = &settings.inputs.mates else {
        return Ok(None);
    };
    let input = input(settings, std::slice::from_ref(mates), "mate")?;
    Ok(Some(input.open(reading)?))
}

/// How the queries and the targets are read.
fn readings(settings: &Settings) -> [Reading; 2] {
    let inputs = &settings.inputs;
    let words = !matches!(settings.comparison.command, Command::Align(_));
    let literals: Vec<&[u8]> = inputs.all().map(|text| text.as_encoded_bytes()).collect();
    let guessed_text = inputs.literal
        && settings.comparison.translation.is_none()
        && input::literals_are_text(&literals, words);
    let queries = Reading {
        alphabet: inputs
            .reading
            .alphabet
            .or(guessed_text.then_some(Alphabet::Text)),
        quality: settings.style.format == Format::Sam,
        tags: settings.style.format == Format::Sam && settings.comparison.seeded.is_some(),
        fingerprint: settings.running.shard.is_some(),
        ahead: settings.running.threads > 1,
        ..inputs.reading
    };
    [
        queries,
        Reading {
            patterns: false,
            quality: false,
            tags: false,
            ..queries
        },
    ]
}

impl<'a> Jobs<'a> {
    pub(crate) fn open(settings: &'a Settings) -> Result<Self> {
        let comparison = &settings.comparison;
        let pairing = pairing(settings);
        let needs_survey = |style: &Style| {
            style.summary
                || style.dictionary(comparison) != Dictionary::None
                || style.shows_significance(comparison) && !comparison.paired
        };
        let surveyed = settings.styles().any(|style| needs_survey(&style));
        let [mut outer_side, mut inner_side] = sides(settings, pairing)?;
        if surveyed && pairing != Pairing::Mapped {
            inner_side = inner_side.rereadable()?;
        }
        let mut inner = inner_side.open()?;
        let mut audited = Vec::new();
        if let Some(count) = settings.audit {
            outer_side = outer_side.rereadable()?;
            audited = evenly_spread(&outer_side, count)?;
        }
        // A pipe may have to be read again, which shows only after its first records have been.
        outer_side.input = outer_side.input.recorded();
        // Only content may decide how the work is dealt, never a file's size or kind: shards can differ in those.
        let mut outer = outer_side.open()?;
        let lone = pairing == Pairing::Cross
            && !surveyed
            && inner.saved().is_none()
            && outer.has_only_one()?;
        let mates = open_mates(settings, outer_side.reading)?;

        let alphabets = Alphabets::of(settings, outer_side.reading.alphabet, &outer, &inner)?;
        let outer_letters = alphabets.as_read(Role::Query);
        let inner_letters = alphabets.as_read(Role::Target);

        let inner_streams = lone || comparison.paired;
        let mut warnings = Vec::new();
        let mut block = Records::default();
        if !inner_streams {
            block = first_block(settings, &mut inner, inner_letters.alphabet, &mut warnings)?;
        }
        let several_blocks = !inner_streams && !inner.is_at_end()?;
        if several_blocks {
            outer_side = outer_side.rereadable()?;
            outer = outer_side.open()?;
        }
        outer_side.input.stop_recording();
        inner.settle(&mut block, inner_letters)?;
        if pairing == Pairing::Mapped {
            check_order(settings, &outer, &inner, &block)?;
        }

        let survey = |style: Style| {
            let dictionary = style.dictionary(comparison);
            if !needs_survey(&style) {
                Ok(Survey::default())
            } else if several_blocks || comparison.paired {
                survey_all(&inner_side, inner_letters, dictionary)
            } else {
                Ok(Survey::of(block.iter(), dictionary, &inner.name)?)
            }
        };
        let surveys = settings.styles().map(survey).collect::<Result<_>>()?;
        let inner_records = if lone {
            let mut query = outer.take(|_| false)?;
            outer.settle(&mut query, outer_letters)?;
            InnerRecords::PastQuery(query)
        } else if comparison.paired {
            InnerRecords::InStep
        } else {
            InnerRecords::Block(Arc::new(block))
        };
        let block_end = inner.fraction_taken().filter(|_| several_blocks);
        Ok(Self {
            settings,
            pairing,
            letters: alphabets.scored,
            translated: alphabets.translated,
            outer_letters,
            inner_letters,
            surveys,
            several_blocks,
            block_start: 0.0,
            block_end: Some(block_end.unwrap_or(1.0)),
            outer_side,
            outer,
            inner,
            mates,
            inner_records,
            block_sizes: Vec::new(),
            dealer: Dealer::new(settings.running.shard),
            started: false,
            early: None,
            warnings,
            audited,
        })
    }
}

/// The numbers of so many records, or of all if there are fewer.
fn evenly_spread(side: &Side, count: usize) -> Result<Vec<u64>> {
    let mut reader = side.open()?;
    while !reader
        .take(|records| records.bytes() > SURVEYED_BYTES)?
        .is_empty()
    {}
    let count = reader.taken.min(count as u64);
    let middle_of_share = |share: u64| {
        (u128::from(2 * share + 1) * u128::from(reader.taken) / u128::from(2 * count)) as u64
    };
    Ok((0..count).map(middle_of_share).collect())
}

/// Reads the targets once more, a few at a time.
fn survey_all(targets: &Side, letters: Letters, dictionary: Dictionary) -> Result<Survey> {
    let mut survey = Survey::default();
    let mut reader = targets.input.open(Reading {
        fingerprint: false,
        ..targets.reading
    })?;
    while !reader.is_at_end()? {
        let mut records = reader.take(|records| records.bytes() > SURVEYED_BYTES)?;
        reader.settle(&mut records, letters)?;
        survey.add(&records, dictionary, &reader.name)?;
    }
    Ok(survey)
}

/// Refuses reads in the reference's place.
fn check_order(
    settings: &Settings,
    reads: &Reader,
    reader: &Reader,
    reference: &Records,
) -> Result<()> {
    let longest = reference.longest();
    let fraction = settings.comparison.min_fraction.unwrap_or_default();
    let none_can_map = fraction * reads.head.shortest as f64 > longest as f64;
    if reference.len() > 1 && none_can_map && reads.head.longest >= SWAPPED * longest {
        bail!(
            "the sequences of {} are far longer than any of {}, so none could be mapped; the reference comes first: antidiag map REFERENCE READS",
            reads.name,
            reader.name
        );
    }
    Ok(())
}
