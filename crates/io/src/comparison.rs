//! What to compute, as one plain value. How it is run, and how it is written, are no part of it.

use antidiag_kernel::{
    Aligner, AlignerBuilder, Alphabet, Batch, Finder, FinderBuilder, FreeEnds, Mode, Report, Score, Scoring, Strands,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    Align(Mode),
    Edit(Mode),
    Lcs,
    Find(Option<Report>),
    Map,
}

impl Command {
    pub fn name(self) -> &'static str {
        match self {
            Self::Align(Mode::Global) => "global",
            Self::Align(Mode::Local) => "local",
            Self::Align(_) => "semiglobal",
            Self::Edit(_) => "edit",
            Self::Lcs => "lcs",
            Self::Find(_) => "find",
            Self::Map => "map",
        }
    }

    pub fn mode(self) -> Mode {
        match self {
            Self::Align(mode) | Self::Edit(mode) => mode,
            Self::Lcs => Mode::Global,
            Self::Find(_) => Mode::Semiglobal(FreeEnds::TARGET),
            Self::Map => Mode::Local,
        }
    }

    /// Whether reports show minus the score.
    pub fn is_distance(self) -> bool {
        matches!(self, Self::Edit(_) | Self::Find(_))
    }

    pub fn is_find(self) -> bool {
        matches!(self, Self::Find(_))
    }
}

/// What `find` does about gaps.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum FindGaps {
    #[default]
    Any,
    Fewest,
    None,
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
    pub min_coverage: Option<f64>,
    pub max_evalue: Option<f64>,
    pub all_optimal: Option<usize>,
    pub score_only: bool,
    pub find_gaps: FindGaps,
    /// For `map` with mates.
    pub max_insert: Option<usize>,
}

impl Comparison {
    pub const MAP_MIN_SCORE: i32 = 20;
    pub const MAP_MIN_FRACTION: f64 = 0.6;
    pub const MAP_MAX_INSERT: usize = 1000;

    /// With the command's defaults.
    pub fn new(command: Command) -> Self {
        let maps = command == Command::Map;
        Self {
            command,
            paired: false,
            one_input: false,
            strands: None,
            band: None,
            top: maps.then_some(1),
            min_score: maps.then(|| Self::MAP_MIN_SCORE.into()),
            min_fraction: maps.then_some(Self::MAP_MIN_FRACTION),
            min_identity: None,
            min_coverage: None,
            max_evalue: None,
            all_optimal: None,
            score_only: false,
            find_gaps: FindGaps::Any,
            max_insert: None,
        }
    }

    pub fn strands(&self, alphabet: Alphabet) -> Strands {
        let both = matches!(self.command, Command::Find(_) | Command::Map) && alphabet == Alphabet::Dna;
        self.strands.unwrap_or(if both { Strands::Both } else { Strands::Forward })
    }

    /// Whether most pairs are expected to leave no row.
    pub fn is_selective(&self) -> bool {
        let shares = [self.min_fraction, self.min_identity, self.max_evalue];
        self.top.is_some() || self.min_score.is_some() || shares.iter().any(Option::is_some) || self.command.is_find()
    }

    pub fn aligner(&self, scoring: &Scoring) -> AlignerBuilder {
        let builder = Aligner::builder(self.command.mode(), scoring.clone());
        self.band.into_iter().fold(builder, AlignerBuilder::band)
    }

    /// A batch with every limit but that on E-values, which is [`crate::significance`]'s.
    pub fn batch<'a>(&self, aligner: &'a Aligner) -> Batch<'a> {
        let mut batch = aligner.batch().strands(self.strands(aligner.scoring().alphabet()));
        batch = self.top.into_iter().fold(batch, Batch::top);
        batch = self.min_score.into_iter().fold(batch, Batch::min_score);
        batch = self.min_fraction.into_iter().fold(batch, Batch::min_fraction);
        batch = self.min_identity.into_iter().fold(batch, Batch::min_identity);
        batch = self.min_coverage.into_iter().fold(batch, Batch::min_coverage);
        if self.score_only { batch.score_only() } else { batch }
    }

    pub fn finder(&self, scoring: &Scoring) -> FinderBuilder {
        let alphabet = scoring.alphabet();
        let mut builder = Finder::builder(alphabet).ambiguity(scoring.ambiguity()).strands(self.strands(alphabet));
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
        if self.score_only { builder.score_only() } else { builder }
    }
}
