//! The letters in which the inputs are read and scored.

use antidiag_io::{
    comparison::Command,
    input::{self, Letters, Reader},
};
use antidiag_kernel::{Alphabet, Role};
use anyhow::{Result, bail};

use crate::settings::Settings;

pub(super) struct Alphabets {
    pub(super) scored: Letters,
    /// The side that is DNA among proteins.
    pub(super) translated: Option<Role>,
}

impl Alphabets {
    /// From the first records of the inputs, unless the alphabet is `stated`.
    pub(super) fn of(
        settings: &Settings,
        stated: Option<Alphabet>,
        outer: &Reader,
        inner: &Reader,
    ) -> Result<Self> {
        let heads = [outer, inner].map(|reader| (reader.name.as_str(), &reader.head));
        let comparison = &settings.comparison;
        let are_unlike =
            |dna: &Reader, protein: &Reader| dna.head.is_dna() && protein.head.is_protein();
        let is_needed = settings.code_if_needed.is_some()
            && (are_unlike(outer, inner) || are_unlike(inner, outer));
        if comparison.translation.is_some() || is_needed {
            return Ok(Self {
                scored: Letters {
                    alphabet: Alphabet::Protein,
                    guessed: false,
                },
                translated: Some(input::translated_side(heads)?),
            });
        }
        let scored = match stated.or(settings.scoring.implied_alphabet()) {
            _ if comparison.command.is_mapping() => {
                reference_letters(comparison.command, outer, inner)?
            }
            Some(alphabet) => Letters {
                alphabet,
                guessed: false,
            },
            None => Letters {
                alphabet: input::guess(&heads)?,
                guessed: true,
            },
        };
        Ok(Self {
            scored,
            translated: None,
        })
    }

    pub(super) fn as_read(&self, side: Role) -> Letters {
        if self.translated == Some(side) {
            Letters {
                alphabet: Alphabet::Dna,
                ..self.scored
            }
        } else {
            self.scored
        }
    }
}

fn reference_letters(command: Command, reads: &Reader, reference: &Reader) -> Result<Letters> {
    if let Some(protein) = [reference, reads]
        .into_iter()
        .find(|reader| reader.head.is_protein())
    {
        bail!(
            "{} looks like protein, and `{}` is for DNA; `local --top 1` finds a protein's best hit",
            protein.name,
            command.name()
        );
    }
    Ok(Letters {
        alphabet: Alphabet::Dna,
        guessed: false,
    })
}
