//! Keywords, which are the program's flags with underscores.

use std::path::PathBuf;

use antidiag_io::{
    choices,
    comparison::{Command, Comparison, FindGaps, Seeded, Translation},
    scoring::{GapValues, ScoringOptions},
};
use antidiag_kernel::{Alphabet, Effort, FreeEnds, Mode, Role, Score, Simd};
use antidiag_scoring::{GeneticCode, Matrix};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    errors::{Failure, Result},
    keyword::{Keyword, each},
    threads::Workers,
};

const MODES: [(&str, Command); 8] = [
    ("global", Command::Align(Mode::Global)),
    ("local", Command::Align(Mode::Local)),
    (
        "semiglobal",
        Command::Align(Mode::Semiglobal(FreeEnds::TARGET)),
    ),
    ("edit", Command::Edit(Mode::Global)),
    ("lcs", Command::Lcs),
    ("find", Command::Find(None)),
    ("map", Command::Map),
    ("search", Command::Search(Effort::Times(1.0))),
];
const ALPHABETS: [(&str, Option<Alphabet>); 4] = [
    ("auto", None),
    ("dna", Some(Alphabet::Dna)),
    ("protein", Some(Alphabet::Protein)),
    ("text", Some(Alphabet::Text)),
];
const MOST_THREADS: usize = 4096;

/// Those of a call, and not of an aligner.
const FILTERS: [&str; 9] = [
    "top",
    "min_score",
    "min_fraction",
    "min_identity",
    "min_coverage",
    "max_evalue",
    "hits",
    "k",
    "score_only",
];

#[derive(Clone)]
pub(crate) struct Options {
    pub(crate) comparison: Comparison,
    pub(crate) scoring: ScoringOptions,
    /// `None` if it is to be guessed.
    pub(crate) alphabet: Option<Alphabet>,
    pub(crate) workers: Workers,
    pub(crate) simd: Simd,
    pub(crate) max_memory: Option<usize>,
}

impl Options {
    pub(crate) fn new(mode: &Bound<PyAny>, keywords: Option<&Bound<PyDict>>) -> Result<Self> {
        let mode = Keyword {
            name: "mode",
            value: mode,
        };
        let mut options = Self {
            comparison: Comparison::new(mode.one_of(&MODES)?),
            scoring: ScoringOptions::default(),
            alphabet: None,
            workers: Workers::default(),
            simd: Simd::default(),
            max_memory: None,
        };
        // These two decide what other keywords mean, so they come first.
        each(keywords, |keyword| match keyword.name {
            "reads" | "translate" => options.set(&keyword),
            _ => Ok(()),
        })?;
        each(keywords, |keyword| match keyword.name {
            "reads" | "translate" => Ok(()),
            _ => options.set(&keyword),
        })?;
        options.comparison.check()?;
        options.alphabet = options
            .alphabet
            .or(options.scoring.implied_alphabet())
            .or(options.usual_alphabet());
        Ok(options)
    }

    /// The mode's own, if it has one.
    fn usual_alphabet(&self) -> Option<Alphabet> {
        let comparison = &self.comparison;
        let speaks_of_dna =
            comparison.strands.is_some() || comparison.circular || self.scoring.matrix.is_some();
        match comparison.command {
            Command::Map => Some(Alphabet::Dna),
            // Distances are of plain text, as elsewhere in Python.
            Command::Edit(_) | Command::Lcs if !speaks_of_dna => Some(Alphabet::Text),
            _ => None,
        }
    }

    fn set(&mut self, keyword: &Keyword) -> Result<()> {
        let comparison = &mut self.comparison;
        let scoring = &mut self.scoring;
        let is_on = || keyword.value.is_truthy();
        let command = comparison.command;
        let scored = command.has_scores();
        let is_edit = matches!(command, Command::Edit(_));
        match (keyword.name, command) {
            ("alphabet", _) => self.alphabet = keyword.one_of(&ALPHABETS)?,
            ("strand", _) => comparison.strands = Some(keyword.one_of(&choices::STRANDS)?),
            ("ambiguous", _) => scoring.ambiguity = Some(keyword.one_of(&choices::AMBIGUITIES)?),
            ("identity", _) => comparison.identity = keyword.one_of(&choices::IDENTITIES)?,
            ("circular", _) => comparison.circular = is_on()?,
            ("threads", _) => self.workers = Workers(Some(keyword.whole(1)?.min(MOST_THREADS))),
            ("simd", _) => self.simd = keyword.parsed()?,
            ("max_memory", _) => {
                self.max_memory =
                    Some(choices::size(&keyword.text()?).map_err(|it| keyword.refusal(it))?)
            }
            ("band", Command::Align(_) | Command::Edit(_) | Command::Lcs) => {
                comparison.band = Some(keyword.whole(0)?)
            }
            ("free_ends", Command::Align(Mode::Semiglobal(_))) => {
                comparison.command = Command::Align(keyword.free_ends()?)
            }
            ("free_ends", Command::Edit(_)) => {
                comparison.command = Command::Edit(keyword.free_ends()?)
            }
            ("translate", _) if command.is_local() => {
                comparison.translation = is_on()?.then_some(Translation {
                    code: GeneticCode::default(),
                    side: Role::Query,
                });
            }
            ("genetic_code", _) => {
                let code = GeneticCode::new(keyword.parsed()?).map_err(|it| keyword.refusal(it))?;
                let Some(translation) = &mut comparison.translation else {
                    return Err(Failure::value("genetic_code needs translate=True"));
                };
                translation.code = code;
            }
            ("effort", Command::Search(_)) => {
                comparison.command = Command::Search(keyword.parsed()?)
            }
            ("reads", Command::Map) => comparison.seed(keyword.parsed()?),
            ("effort", Command::Map) => seeded(comparison, keyword)?.effort = keyword.parsed()?,
            ("clip_cost", Command::Map) => {
                seeded(comparison, keyword)?.clip_cost = Some(keyword.parsed()?)
            }
            ("secondary", Command::Map) => {
                seeded(comparison, keyword)?.secondary = keyword.whole(0)?
            }
            ("within", Command::Map) => seeded(comparison, keyword)?.within = keyword.parsed()?,
            ("preset", _) if scored => scoring.preset = Some(keyword.parsed()?),
            ("match", _) if scored => scoring.match_score = Some(keyword.parsed()?),
            ("mismatch", _) if scored => scoring.mismatch = Some(keyword.parsed()?),
            ("gap_open", _) if scored => scoring.gap_open = Some(keyword.parsed()?),
            ("gap_extend", _) if scored => scoring.gap_extend = Some(keyword.parsed()?),
            ("matrix", _) if scored => load_matrix(scoring, keyword, command)?,
            ("substitution_cost", _) if is_edit => scoring.mismatch = Some(keyword.parsed()?),
            ("gap_cost", _) if is_edit => {
                scoring.gap_extend = Some(GapValues {
                    first: keyword.parsed()?,
                    second: None,
                })
            }
            ("costs", _) if is_edit => load_matrix(scoring, keyword, command)?,
            ("report", Command::Find(_)) => {
                comparison.command = Command::Find(Some(keyword.one_of(&choices::REPORTS)?))
            }
            ("no_gaps", Command::Find(_)) if is_on()? => comparison.find_gaps = FindGaps::None,
            ("fewest_gaps", Command::Find(_)) if is_on()? => {
                comparison.find_gaps = FindGaps::Fewest
            }
            ("no_gaps" | "fewest_gaps", Command::Find(_)) => {}
            (name, _) if FILTERS.contains(&name) => {
                return Err(keyword.unknown("an aligner; give it to search, align_pairs or map"));
            }
            _ => return Err(keyword.unknown(&format!("the mode '{}'", command.name()))),
        }
        Ok(())
    }
}

fn seeded<'c>(comparison: &'c mut Comparison, keyword: &Keyword) -> Result<&'c mut Seeded> {
    let refusal = || keyword.refusal("it needs a type of reads, such as reads='short'");
    comparison.seeded.as_mut().ok_or_else(refusal)
}

/// A built-in matrix's name, a file, a matrix of Biopython's, or a matrix's text.
fn load_matrix(scoring: &mut ScoringOptions, keyword: &Keyword, command: Command) -> Result<()> {
    let value = keyword.value;
    let text = if value.hasattr("alphabet")? {
        // Biopython's own layout rounds to one decimal.
        value.call_method1("format", ("%.2f",))?.to_string()
    } else if value.extract::<String>().is_ok_and(|it| it.contains('\n')) {
        value.to_string()
    } else {
        return Ok(scoring.load_matrix(&value.extract::<PathBuf>()?, command)?);
    };
    scoring.matrix =
        Some(Matrix::parse("a matrix", &text).map_err(|cause| keyword.refusal(cause))?);
    scoring.file = Some(PathBuf::new());
    Ok(())
}

/// A matrix as text that [`load_matrix`] takes, so that a pickle does not depend on a file.
pub(crate) fn matrix_text(matrix: &Matrix) -> String {
    let letters = matrix.letters();
    let mut text: String = letters.iter().map(|letter| format!(" {letter}")).collect();
    for &query in letters {
        text.extend(['\n', query]);
        let values = letters.iter().flat_map(|&target| matrix.get(query, target));
        text.extend(values.map(|value| format!(" {value}")));
    }
    text
}

/// Adds a call's filters.
pub(crate) fn apply_filters(
    comparison: &mut Comparison,
    keywords: Option<&Bound<PyDict>>,
) -> Result<()> {
    let command = comparison.command;
    each(keywords, |keyword| {
        match keyword.name {
            "top" if !command.is_find() => comparison.top = Some(keyword.whole(1)?),
            "min_score" if !command.is_distance() => comparison.min_score = Some(keyword.parsed()?),
            "min_fraction" if !command.is_distance() => {
                comparison.min_fraction = Some(keyword.share()?)
            }
            "min_identity" if !command.is_find() => {
                comparison.min_identity = Some(keyword.share()?)
            }
            "min_coverage" if !command.is_find() => {
                comparison.min_coverage = Some(keyword.share()?)
            }
            "max_evalue" if command.is_local() => comparison.limit_evalue(keyword.parsed()?),
            "hits" => comparison.hits = Some(keyword.whole(1)?),
            "k" if command.is_distance() => {
                let distance: Score = keyword.parsed()?;
                if distance < Score::ZERO {
                    return Err(keyword.refusal("a distance cannot be negative"));
                }
                comparison.min_score = Some(-distance);
            }
            "score_only" => comparison.score_only = keyword.value.is_truthy()?,
            _ => return Err(keyword.unknown(&format!("a search in the mode '{}'", command.name()))),
        }
        Ok(())
    })?;
    Ok(comparison.check()?)
}

/// `None` for "auto".
pub(crate) fn alphabet_named(value: &Bound<PyAny>) -> Result<Option<Alphabet>> {
    Keyword {
        name: "alphabet",
        value,
    }
    .one_of(&ALPHABETS)
}
