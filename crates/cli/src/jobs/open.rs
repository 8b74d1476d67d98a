//! Opens the inputs in the way that the pairing needs, and settles their alphabet.

use std::{ffi::OsString, sync::Arc};

use antidiag_io::{
    comparison::Command,
    input::{self, Input, Letters, Reader, Reading, Records, Source},
    output::{Dictionary, Format, Survey},
    pairing::Pairing,
};
use antidiag_kernel::{Alphabet, Role};
use anyhow::{Result, bail};

use super::{
    dealer::Dealer,
    stream::{InnerRecords, Jobs, take_block},
};
use crate::settings::Settings;

/// Reads that are all this many times longer than the longest reference record must be the reference.
const SWAPPED: usize = 5;

fn pairing(settings: &Settings) -> Pairing {
    let comparison = &settings.comparison;
    match comparison.command {
        Command::Map => Pairing::Mapped,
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
    Ok(match settings.inputs.literal {
        true => Input::Literal {
            name,
            letters: arguments[0].as_encoded_bytes().to_vec(),
        },
        false => Input::Files(
            arguments
                .iter()
                .map(|argument| Source::new(argument))
                .collect::<Result<_, _>>()?,
        ),
    })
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
        fingerprint: settings.running.shard.is_some(),
        ..inputs.reading
    };
    [
        queries,
        Reading {
            patterns: false,
            quality: false,
            ..queries
        },
    ]
}

impl<'a> Jobs<'a> {
    pub(crate) fn open(settings: &'a Settings) -> Result<Self> {
        let comparison = &settings.comparison;
        let pairing = pairing(settings);
        let dictionary = settings.style.dictionary(comparison);
        let surveyed = dictionary != Dictionary::None
            || settings.style.shows_significance(comparison) && !comparison.paired;
        let [of_queries, of_targets] = readings(settings);
        let queries = input(settings, &settings.inputs.queries, "query")?;
        let [mut outer_input, mut inner_input] = match settings.inputs.target.as_slice() {
            [] => queries
                .rereadable()
                .map(|only| [(only.clone(), of_queries), (only, of_targets)])?,
            target if pairing == Pairing::TargetsOuter => [
                (input(settings, target, "target")?, of_targets),
                (queries, of_queries),
            ],
            target => [
                (queries, of_queries),
                (input(settings, target, "target")?, of_targets),
            ],
        };
        if surveyed && pairing != Pairing::Mapped {
            inner_input.0 = inner_input.0.rereadable()?;
        }
        let mut inner = inner_input.0.open(inner_input.1)?;
        // A pipe may have to be read again, which shows only after its first records have been.
        outer_input.0 = outer_input.0.recorded();
        // Only content may decide how the work is dealt, never a file's size or kind: shards can differ in those.
        let mut outer = outer_input.0.open(outer_input.1)?;
        let lone = pairing == Pairing::Cross && !surveyed && outer.has_only_one()?;
        let mates = settings.inputs.mates.as_ref().map(|mates| {
            anyhow::Ok(input(settings, std::slice::from_ref(mates), "mate")?.open(of_queries)?)
        });
        let mates = mates.transpose()?;
        let stated = of_queries.alphabet;
        let heads = [
            (outer.name.as_str(), &outer.head),
            (inner.name.as_str(), &inner.head),
        ];
        let translated = comparison
            .translation
            .map(|_| input::translated_side(heads))
            .transpose()?;
        let letters = match pairing {
            _ if translated.is_some() => Letters {
                alphabet: Alphabet::Protein,
                guessed: false,
            },
            Pairing::Mapped => reference_letters(&outer, &inner)?,
            _ => {
                let guess = || input::guess(&heads);
                Letters {
                    alphabet: stated.map_or_else(guess, Ok)?,
                    guessed: stated.is_none(),
                }
            }
        };
        let as_read = |side| {
            if translated == Some(side) {
                Letters {
                    alphabet: Alphabet::Dna,
                    ..letters
                }
            } else {
                letters
            }
        };
        let outer_letters = as_read(Role::Query);
        let inner_letters = as_read(Role::Target);
        let mut block = match pairing {
            Pairing::Mapped => inner.take(|_| false)?,
            _ if lone || comparison.paired => Records::default(),
            _ => take_block(&mut inner, settings, usize::MAX)?,
        };
        let several_blocks = !lone && !comparison.paired && !inner.is_at_end()?;
        if several_blocks {
            outer_input.0 = outer_input.0.rereadable()?;
            outer = outer_input.0.open(outer_input.1)?;
        }
        outer_input.0.stop_recording();
        inner.settle(&mut block, inner_letters)?;
        if pairing == Pairing::Mapped {
            check_order(settings, &outer, &inner, &block)?;
        }
        let mut survey = Survey::default();
        if surveyed && (several_blocks || comparison.paired) {
            let mut again = inner_input.0.open(Reading {
                fingerprint: false,
                ..inner_input.1
            })?;
            while !again.is_at_end()? {
                let mut records = again.take(|records| records.bytes() > 1 << 20)?;
                again.settle(&mut records, inner_letters)?;
                survey.add(&records, dictionary, &again.name)?;
            }
        } else if surveyed {
            survey.add(&block, dictionary, &inner.name)?;
        }
        let inner_records = if lone {
            let mut query = outer.take(|_| false)?;
            outer.settle(&mut query, outer_letters)?;
            InnerRecords::PastQuery(query)
        } else if comparison.paired {
            InnerRecords::InStep
        } else {
            InnerRecords::Block(Arc::new(block))
        };
        Ok(Self {
            settings,
            pairing,
            letters,
            translated,
            outer_letters,
            inner_letters,
            survey,
            several_blocks,
            block_span: [
                0.0,
                inner
                    .fraction_taken()
                    .filter(|_| several_blocks)
                    .unwrap_or(1.0),
            ],
            outer_input,
            outer,
            inner,
            mates,
            inner_records,
            block_sizes: Vec::new(),
            dealer: Dealer::new(settings.running.shard),
            started: false,
        })
    }
}

fn reference_letters(reads: &Reader, reference: &Reader) -> Result<Letters> {
    if let Some(protein) = [reference, reads]
        .into_iter()
        .find(|reader| reader.head.is_protein())
    {
        bail!(
            "{} looks like protein, and `map` is for DNA; `local --top 1` finds a protein's best hit",
            protein.name
        );
    }
    Ok(Letters {
        alphabet: Alphabet::Dna,
        guessed: false,
    })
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
