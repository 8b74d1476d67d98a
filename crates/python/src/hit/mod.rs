//! One result, with all that it takes to print it.

mod excerpt;
mod found;
mod text;

use std::{
    fmt::Write,
    hash::{Hash, Hasher},
    sync::Arc,
};

use antidiag_io::{
    output::{Format, Style},
    significance::{Database, Significance},
};
use antidiag_kernel::{Alignment, Op, Role, Score, Strand};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyString};

pub(crate) use self::found::{Found, Mapped, Pickled, PickledStanding};
use self::text::render;
use crate::{
    engine::Engine,
    errors::{Failure, Result},
    sequence::Sequence,
};

/// An alignment of a query with a target. Positions count from 0, and ends are not included.
///
/// >>> hit = align("GATTACA", "GATTTACA")
/// >>> hit.score, hit.cigar, hit.identity, hit.strand
/// (7, '2=1D5=', 0.875, '+')
///
/// It prints as the program's `pair` report, and `to_pandas` makes a table of a list of hits. With `score_only`, all that
/// needs the alignment is None.
#[pyclass(frozen, eq, hash, module = "antidiag")]
pub(crate) struct Hit {
    pub(crate) engine: Arc<Engine>,
    pub(crate) sequences: [Arc<Sequence>; 2],
    pub(crate) found: Found,
}

impl PartialEq for Hit {
    fn eq(&self, other: &Self) -> bool {
        let without_excerpt = |hit: &Self| Found {
            excerpt: None,
            ..hit.found.clone()
        };
        without_excerpt(self) == without_excerpt(other)
            && self.sequences[0][..] == other.sequences[0][..]
            && self.kept_target() == other.kept_target()
    }
}

impl Hash for Hit {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.found.indices, self.found.score, &self.found.alignment).hash(state);
    }
}

/// An `int` if it is whole.
pub(crate) fn number(py: Python, score: Score) -> PyResult<Py<PyAny>> {
    match score.hundredths() % 100 {
        0 => (score.hundredths() / 100).into_py_any(py),
        _ => score.to_f64().into_py_any(py),
    }
}

impl Hit {
    fn of_alignment<T>(&self, read: impl FnOnce(&Alignment) -> T) -> Option<T> {
        self.found.alignment.as_ref().map(read)
    }

    fn needed_alignment(&self) -> Result<&Alignment> {
        self.found
            .alignment
            .as_ref()
            .ok_or_else(|| Failure::value("this needs the alignment, which score_only skips"))
    }

    fn name(&self, side: Role) -> String {
        let index = self.found.indices.map(|indices| indices[side as usize]);
        self.sequences[side as usize].name(side, index)
    }

    fn length(&self, side: Role) -> usize {
        // Only text has letters of several bytes.
        let continues_a_letter = |byte: u8| byte & 0xc0 == 0x80;
        match self.found.excerpt {
            Some(excerpt) if side == Role::Target => excerpt.whole_length,
            _ => self.sequences[side as usize]
                .iter()
                .filter(|&&byte| !continues_a_letter(byte))
                .count(),
        }
    }

    fn database(&self) -> Database {
        let [letters, sequences] = self
            .found
            .database
            .unwrap_or([self.target_bytes() as u64, 1]);
        Database { letters, sequences }
    }

    fn significance(&self) -> Option<Significance> {
        Significance::new(
            self.engine.comparison(),
            self.engine.scoring(),
            self.database(),
        )
    }
}

#[pymethods]
impl Hit {
    /// The query's index in its list.
    #[getter]
    fn query(&self) -> usize {
        self.found.indices.map_or(0, |[query, _]| query)
    }

    /// The target's index in its list.
    #[getter]
    fn target(&self) -> usize {
        self.found.indices.map_or(0, |[_, target]| target)
    }

    /// The name of the query's record, or else one such as "query3".
    #[getter]
    fn query_name(&self) -> String {
        self.name(Role::Query)
    }

    #[getter]
    fn target_name(&self) -> String {
        self.name(Role::Target)
    }

    /// "+", or "-" if the query's reverse complement was aligned. In a translated search it is the DNA's.
    #[getter]
    fn strand(&self) -> &'static str {
        if self.found.strand == Strand::Forward {
            "+"
        } else {
            "-"
        }
    }

    /// In the modes "edit" and "find" it is minus the distance.
    #[getter]
    fn score(&self, py: Python) -> PyResult<Py<PyAny>> {
        number(py, self.found.score)
    }

    /// The edit distance, in the modes "edit" and "find".
    #[getter]
    fn distance(&self, py: Python) -> PyResult<Option<Py<PyAny>>> {
        if !self.engine.comparison().command.is_distance() {
            return Ok(None);
        }
        number(py, -self.found.score).map(Some)
    }

    #[getter]
    fn query_start(&self) -> Option<usize> {
        self.of_alignment(|it| it.query_range().start)
    }

    #[getter]
    fn query_end(&self) -> Option<usize> {
        self.of_alignment(|it| it.query_range().end)
    }

    #[getter]
    fn query_length(&self) -> usize {
        self.of_alignment(Alignment::query_length)
            .unwrap_or_else(|| self.length(Role::Query))
    }

    #[getter]
    fn target_start(&self) -> Option<usize> {
        self.of_alignment(|it| it.target_range().start)
    }

    /// On a circle it may exceed `target_length`.
    #[getter]
    fn target_end(&self) -> Option<usize> {
        self.of_alignment(|it| it.target_range().end)
    }

    #[getter]
    fn target_length(&self) -> usize {
        self.of_alignment(Alignment::target_length)
            .unwrap_or_else(|| self.length(Role::Target))
    }

    #[getter]
    fn matches(&self) -> Option<usize> {
        self.of_alignment(|it| it.cigar().count(Op::Match))
    }

    #[getter]
    fn mismatches(&self) -> Option<usize> {
        self.of_alignment(|it| it.cigar().count(Op::Mismatch))
    }

    /// The letters of either sequence that stand against a gap.
    #[getter]
    fn gaps(&self) -> Option<usize> {
        self.of_alignment(|it| it.cigar().count(Op::Insertion) + it.cigar().count(Op::Deletion))
    }

    #[getter]
    fn columns(&self) -> Option<usize> {
        self.of_alignment(|it| it.cigar().columns())
    }

    /// From 0 to 1: matches over columns, or over what the aligner's `identity` says.
    #[getter]
    fn identity(&self) -> Option<f64> {
        self.of_alignment(|it| it.identity_over(self.engine.comparison().identity))
    }

    /// With =, X, I (a letter of the query only) and D.
    #[getter]
    fn cigar(&self) -> Option<String> {
        self.of_alignment(|it| {
            let mut text = String::with_capacity(4 * it.cigar().runs().len());
            // Writing to memory cannot fail.
            let _ = write!(text, "{}", it.cigar());
            text
        })
    }

    /// For local alignment under a scoring that BLAST has statistics for.
    #[getter]
    fn bitscore(&self) -> Option<f64> {
        self.significance().map(|it| it.bit_score(self.found.score))
    }

    /// The number of hits this good that chance would give among the targets that were searched.
    #[getter]
    fn evalue(&self) -> Option<f64> {
        let significance = self.significance()?;
        Some(significance.e_value(
            self.found.score,
            self.sequences[0].len(),
            self.target_bytes(),
        ))
    }

    /// In a translated search: 1 to 3, or -1 to -3.
    #[getter]
    fn frame(&self) -> Option<i8> {
        self.found.frame
    }

    /// The mapping quality, from `Aligner.map`.
    #[getter]
    fn mapq(&self) -> Option<u8> {
        self.found.mapped.map(|it| it.quality)
    }

    /// Whether the read and its mate face each other, from `Aligner.map`.
    #[getter]
    fn proper_pair(&self) -> bool {
        self.found.mapped.is_some_and(|it| it.proper_pair)
    }

    /// "primary", "supplementary" (another part of the read) or "secondary" (another place), from `Aligner.map_all`.
    #[getter]
    fn rank(&self) -> Option<&'static str> {
        self.found.mapped.map(|it| it.rank.name())
    }

    /// "whole", "part", "place" or "none", from an aligner that was given `reads`. Other hits are optimal, and have None.
    #[getter]
    fn proved(&self) -> Option<&'static str> {
        Some(self.found.mapped?.proved?.name())
    }

    /// The query's row and the target's, with "-" for gaps.
    ///
    /// >>> align("GATTACA", "GATTTACA").rows()
    /// ('GA-TTACA', 'GATTTACA')
    fn rows(&self) -> Result<(String, String)> {
        Ok(self
            .needed_alignment()?
            .gapped_rows(self.letters(Role::Query), self.letters(Role::Target))
            .into())
    }

    /// One line of SAM, without its line end and without the fields that speak of other rows.
    ///
    /// >>> align("GATTACA", "CCGATTACA", mode="local").to_sam().split()[:6]
    /// ['query', '0', 'target', '3', '255', '7=']
    fn to_sam(&self) -> Result<String> {
        render(
            self,
            Style {
                format: Format::Sam,
                ..Style::default()
            },
        )
    }

    /// The same alignment as a `Bio.Align.Alignment`, which has the target first.
    ///
    /// >>> align("GATTACA", "GATTTACA").to_biopython().coordinates.tolist()
    /// [[0, 2, 3, 8], [0, 2, 2, 7]]
    fn to_biopython<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        this.get().needed_alignment()?;
        let [query, target] = this
            .get()
            .sequences
            .each_ref()
            .map(|letters| String::from_utf8_lossy(letters));
        this.py().import("antidiag._display")?.call_method1(
            "to_biopython",
            (this, query, target, this.get().found.excerpt.is_some()),
        )
    }

    fn _repr_html_<'py>(this: &Bound<'py, Self>) -> PyResult<Bound<'py, PyAny>> {
        let text = render(
            this.get(),
            Style {
                format: Format::Pair,
                fold: true,
                ..Style::default()
            },
        )?;
        this.py()
            .import("antidiag._display")?
            .call_method1("to_html", (text,))
    }

    fn __str__(&self) -> Result<String> {
        render(
            self,
            Style {
                format: Format::Pair,
                ..Style::default()
            },
        )
    }

    fn __repr__(&self) -> String {
        const LONGEST_CIGAR: usize = 40;
        let cigar = match self.cigar() {
            Some(cigar) if cigar.len() > LONGEST_CIGAR => {
                format!(" {}...", &cigar[..LONGEST_CIGAR])
            }
            Some(cigar) => format!(" {cigar}"),
            None => String::new(),
        };
        let strand = self.strand();
        let query = self.query_name();
        let target = self.target_name();
        let score = self.found.score;
        format!("<Hit {query} {strand} {target}: score {score}{cigar}>")
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
        let [query, target] = &self.sequences;
        let (kept, excerpt) = self.kept_target();
        let target = match excerpt {
            Some(_) => target.with_letters(PyString::new(py, &String::from_utf8_lossy(&kept)))?,
            None => target.to_python(py)?,
        };
        let recipe = &self.engine.recipe;
        let restore = py.import("antidiag")?.getattr("_restore_hit")?;
        let arguments = (
            recipe.mode,
            &recipe.keywords,
            self.engine.reading as usize,
            (query.to_python(py)?, target),
            self.found.pickled(),
            self.found.pickled_standing(),
            excerpt.map(|it| [it.start, it.whole_length]),
        );
        Ok((restore, arguments.into_bound_py_any(py)?))
    }
}
