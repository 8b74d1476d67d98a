//! What to compute, as one plain value. How it is run, and how it is written, are no part of it.

use std::collections::HashMap;

use antidiag_kernel::{
    Aligner, AlignerBuilder, Alphabet, Batch, Effort, Finder, FinderBuilder, FreeEnds, Identity,
    IndexFile, Inserts, Mapper, Mode, ReadType, Role, Score, Scoring, Strands, Targets,
};
use antidiag_scoring::GeneticCode;

pub use crate::command::Command;
use crate::{Error, Result};

/// What `find` does about gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FindGaps {
    #[default]
    Any,
    Fewest,
    None,
}

/// DNA against protein.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Translation {
    pub code: GeneticCode,
    /// The side that is DNA.
    pub side: Role,
}

/// For `map -x`, which finds places by seeds and says what it has proved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seeded {
    pub reads: ReadType,
    pub effort: Effort,
    /// `None` for the type's own.
    pub clip_cost: Option<Score>,
    pub secondary: usize,
    pub within: Score,
}

impl Seeded {
    pub fn mapper(self, batch: Batch) -> Mapper {
        let mapper = batch
            .mapper(self.reads)
            .effort(self.effort)
            .secondary(self.secondary, self.within);
        self.clip_cost.into_iter().fold(mapper, Mapper::clip_cost)
    }
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub command: Command,
    /// The i-th query against the i-th target only.
    pub paired: bool,
    /// The queries are also the targets.
    pub one_input: bool,
    /// `None` for the command's default.
    pub strands: Option<Strands>,
    pub band: Option<usize>,
    pub top: Option<usize>,
    /// For distances, minus the largest one.
    pub min_score: Option<Score>,
    pub min_fraction: Option<f64>,
    pub min_identity: Option<f64>,
    pub identity: Identity,
    pub min_coverage: Option<f64>,
    pub hits: Option<usize>,
    pub circular: bool,
    pub translation: Option<Translation>,
    pub max_evalue: Option<f64>,
    pub all_optimal: Option<usize>,
    pub score_only: bool,
    pub find_gaps: FindGaps,
    /// For `map` with mates. With `-x` it is learned unless it is given.
    pub max_insert: Option<usize>,
    pub seeded: Option<Seeded>,
    /// For `compare`: whether each query record is a genome, and not each file.
    pub each_record: bool,
}

impl Comparison {
    pub const MAP_MIN_SCORE: i32 = 20;
    pub const MAP_MIN_FRACTION: f64 = 0.6;
    pub const MAP_MAX_INSERT: usize = 1000;
    const MOST_NAMESAKES: usize = 64;
    const SEARCH_TOP: usize = 500;
    const SEARCH_MAX_EVALUE: f64 = 1e-5;

    /// With the command's defaults.
    pub fn new(command: Command) -> Self {
        let maps = command.is_mapping();
        let mut comparison = Self {
            command,
            paired: false,
            one_input: false,
            strands: None,
            band: None,
            top: maps.then_some(1),
            min_score: maps.then(|| Self::MAP_MIN_SCORE.into()),
            min_fraction: maps.then_some(Self::MAP_MIN_FRACTION),
            min_identity: None,
            identity: Identity::Columns,
            min_coverage: None,
            hits: None,
            circular: false,
            translation: None,
            max_evalue: None,
            all_optimal: None,
            score_only: false,
            find_gaps: FindGaps::Any,
            max_insert: None,
            seeded: None,
            each_record: false,
        };
        if command == Command::Compare {
            comparison.seed(ReadType::Contigs);
        }
        if command.is_search() {
            comparison.top = Some(Self::SEARCH_TOP);
            comparison.max_evalue = Some(Self::SEARCH_MAX_EVALUE);
        }
        comparison
    }

    /// An infinite limit lifts that of `search`, which can then take a scoring that has no E-values.
    pub fn limit_evalue(&mut self, most: f64) {
        self.max_evalue = (most.is_finite() || !self.command.is_search()).then_some(most);
    }

    /// What asks for E-values if they are limited, in the words of the command line.
    pub fn evalue_limiter(&self) -> &'static str {
        if self.command.is_search() {
            "the limit on E-values, which --max-evalue inf lifts,"
        } else {
            "--max-evalue"
        }
    }

    /// Makes it `map -x`, whose thresholds are the type's own.
    pub fn seed(&mut self, reads: ReadType) {
        self.seeded = Some(Seeded {
            reads,
            effort: Effort::default(),
            clip_cost: None,
            secondary: 0,
            within: Score::ZERO,
        });
        self.min_score = None;
        self.min_fraction = None;
    }

    /// Whether mates are placed together, and may be neighbours in one input.
    pub fn joins_mates(&self) -> bool {
        self.seeded
            .is_some_and(|seeded| seeded.reads.may_have_mates())
    }

    /// What the first of these pairs show, within the limit that was given.
    pub fn learn_inserts(
        &self,
        mapper: &Mapper,
        [reads, mates]: [&[impl AsRef<[u8]>]; 2],
        reference: &Targets,
    ) -> Result<Inserts, antidiag_kernel::Error> {
        let learned = mapper.learn_inserts(reads, mates, reference)?;
        Ok(self.max_insert.into_iter().fold(learned, Inserts::up_to))
    }

    /// The letters of some named targets. To the seeded mapper a record that is given twice is one place, so its later
    /// copies have none.
    pub fn target_letters<'t>(
        &self,
        named: impl Iterator<Item = (&'t str, &'t [u8])>,
    ) -> Vec<&'t [u8]> {
        let mut by_name: HashMap<&str, Vec<&[u8]>> = HashMap::new();
        let letters_of = |(name, letters): (&'t str, &'t [u8])| {
            let namesakes = by_name.entry(name).or_default();
            if !name.is_empty() && namesakes.contains(&letters) {
                return &[][..];
            }
            // With thousands of one name, the search would take their square.
            if namesakes.len() < Self::MOST_NAMESAKES {
                namesakes.push(letters);
            }
            letters
        };
        if self.seeded.is_some() {
            named.map(letters_of).collect()
        } else {
            named.map(|(_, letters)| letters).collect()
        }
    }

    pub fn strands(&self, alphabet: Alphabet) -> Strands {
        let both = !matches!(
            self.command,
            Command::Align(_) | Command::Edit(_) | Command::Lcs
        ) && alphabet == Alphabet::Dna
            || self.translation.is_some();
        self.strands.unwrap_or(if both {
            Strands::Both
        } else {
            Strands::Forward
        })
    }

    pub fn translates(&self, side: Role) -> bool {
        self.genetic_code(side).is_some()
    }

    /// `None` unless this side is translated.
    fn genetic_code(&self, side: Role) -> Option<GeneticCode> {
        let translation = self.translation?;
        (translation.side == side).then_some(translation.code)
    }

    /// Refuses options that contradict each other, in the words of the command line.
    pub fn check(&self) -> Result<()> {
        let mode = self.command.mode();
        let whole_tables = self.all_optimal.is_some();
        let several = self.hits.is_some();
        let translated = self.translation.is_some();
        let on_a_line = mode != Mode::Local
            && !matches!(mode, Mode::Semiglobal(free) if free.contains(FreeEnds::TARGET));
        Err(Error::usage(match self.command {
            Command::Edit(_) | Command::Lcs if self.circular && on_a_line => {
                "a circle has no ends to align; use `edit --free-ends target --circular`"
            }
            _ if self.circular && on_a_line => {
                "a circle has no ends to align; use `semiglobal --circular`, with both of the target's ends free"
            }
            _ if (several || translated) && !self.command.is_local() => {
                "--hits and --translate are for `local` and `search`"
            }
            _ if self.band.is_some() && (self.circular || several || translated) => {
                "--band follows a table's corners, which --circular, --hits and --translate move"
            }
            _ if whole_tables && (self.circular || several || translated) => {
                "--all-optimal lists the ties of one table, so it does not go with --circular, --hits or --translate"
            }
            Command::Search(_) if self.circular => {
                "`search` takes only linear targets; for circles use `local --circular --hits N`"
            }
            Command::Compare if self.top > Some(1) => {
                "no query base is in two rows of `compare`, so there is no --top to choose"
            }
            _ if self.seeded.is_some() && self.top > Some(1) => {
                "with -x a read's rows are its parts, so there is no --top to choose; --secondary lists further places"
            }
            _ if self
                .seeded
                .is_some_and(|it| it.secondary == 0 && it.within != Score::ZERO) =>
            {
                "--within limits the rows of --secondary, and there are none"
            }
            _ if translated && self.one_input => {
                "--translate needs two inputs, one of DNA and one of protein"
            }
            _ => return Ok(()),
        }))
    }

    /// The targets as this comparison reads them, under a scoring for `alphabet`.
    pub fn prepare<'t>(
        &self,
        alphabet: Alphabet,
        letters: &'t [impl AsRef<[u8]>],
    ) -> Result<Targets<'t>, antidiag_kernel::Error> {
        let alphabet = if self.translates(Role::Target) {
            Alphabet::Dna
        } else {
            alphabet
        };
        self.as_read(Targets::new(alphabet, letters)?)
    }

    /// The same for a saved index, whose [`Self::target_letters`] these are. `None` if its index is not of just those.
    pub fn prepare_saved(
        &self,
        file: &IndexFile,
        letters: &[&[u8]],
    ) -> Option<Result<Targets<'static>, antidiag_kernel::Error>> {
        let is_whole =
            |(number, letters): (usize, &&[u8])| letters.len() == file.letters(number).len();
        letters
            .iter()
            .enumerate()
            .all(is_whole)
            .then(|| self.as_read(file.targets()))
    }

    fn as_read<'t>(&self, mut targets: Targets<'t>) -> Result<Targets<'t>, antidiag_kernel::Error> {
        if self.circular {
            targets = targets.circular()?;
        }
        if let Some(code) = self.genetic_code(Role::Target) {
            targets = targets.translated(code)?;
        }
        Ok(targets)
    }

    /// Whether a pair may have rows at several places.
    pub fn lists_places(&self) -> bool {
        self.hits.is_some() || self.command.is_search()
    }

    /// Whether any pair may leave no row.
    pub fn drops_pairs(&self) -> bool {
        self.is_selective() || self.min_coverage.is_some()
    }

    /// Whether most pairs are expected to leave no row.
    pub fn is_selective(&self) -> bool {
        let shares = [self.min_fraction, self.min_identity, self.max_evalue];
        self.top.is_some()
            || self.min_score.is_some()
            || shares.iter().any(Option::is_some)
            || self.command.is_find()
    }

    pub fn aligner(&self, scoring: &Scoring) -> AlignerBuilder {
        let mut builder = Aligner::builder(self.command.mode(), scoring.clone());
        if let Some(band) = self.band {
            builder = builder.band(band);
        }
        builder
    }

    /// A batch with every limit but that on E-values, which is [`crate::significance`]'s.
    pub fn batch<'a>(&self, aligner: &'a Aligner) -> Batch<'a> {
        let strands = self.strands(aligner.scoring().alphabet());
        let mut batch = aligner.batch().strands(strands).identity(self.identity);
        if let Some(count) = self.top {
            batch = batch.top(count);
        }
        if let Some(score) = self.min_score {
            batch = batch.min_score(score);
        }
        if let Some(share) = self.min_fraction {
            batch = batch.min_fraction(share);
        }
        if let Some(share) = self.min_identity {
            batch = batch.min_identity(share);
        }
        if let Some(share) = self.min_coverage {
            batch = batch.min_coverage(share);
        }
        if let Some(count) = self.hits {
            batch = batch.hits(count);
        }
        if let Some(code) = self.genetic_code(Role::Query) {
            batch = batch.translate(code);
        }
        if let Command::Search(effort) = self.command {
            batch = batch.seeded(effort);
        }
        if self.score_only {
            batch = batch.score_only();
        }
        batch
    }

    pub fn finder(&self, scoring: &Scoring) -> FinderBuilder {
        let alphabet = scoring.alphabet();
        let mut builder = Finder::builder(alphabet)
            .ambiguity(scoring.ambiguity())
            .strands(self.strands(alphabet));
        if let Some(score) = self.min_score {
            builder = builder.max_distance((-score.hundredths() / 100) as usize);
        }
        if let Command::Find(Some(report)) = self.command {
            builder = builder.report(report);
        }
        builder = match self.find_gaps {
            FindGaps::Any => builder,
            FindGaps::Fewest => builder.fewest_gaps(),
            FindGaps::None => builder.no_gaps(),
        };
        if self.circular {
            builder = builder.circular();
        }
        if self.score_only {
            builder = builder.score_only();
        }
        builder
    }
}
