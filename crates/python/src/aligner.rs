//! The class that Python calls.

use std::{fs::File, path::PathBuf, sync::Arc};

use antidiag_io::{comparison::Comparison, pairing::Pairing};
use antidiag_kernel::{Alphabet, IndexFile, Role, Strand};
use pyo3::{
    prelude::*,
    types::{PyDict, PyString},
};

use crate::{
    arguments::Object,
    direct::{directly, is_direct},
    engine::{Engines, Reading, Recipe},
    errors::{Failure, Result},
    files,
    hit::{self, Found, Hit, Pickled, PickledStanding},
    mapping::Reads,
    messages::warn,
    notes, numpy,
    options::{self, Options},
    sequence::Sequence,
    targets::{Prepared, Targets},
};

/// A mode with its scoring. It is frozen, can be pickled, and can be shared between threads.
///
/// The modes are "global", "local", "semiglobal", "edit", "lcs", "find", "map" and "search". The keywords are the
/// program's flags, with underscores.
///
/// Every mode:
///     alphabet: "auto", "dna", "protein" or "text"
///     strand: "forward", "reverse" or "both"
///     ambiguous: how N and the IUPAC codes compare: "literal", "iupac", "mismatch", "query" (for primers) or "unknown"
///     identity: matches over "columns", "inner", "ungapped" or "shorter"
///     circular: whether the targets are circles, where both of their ends are free
///     threads, simd, max_memory: how it runs
/// Scores, in "global", "local", "semiglobal", "map" and "search":
///     preset: another tool's scoring, such as "blastn", "blastp", "bwa", "map-ont" or "emboss"
///     match, mismatch; or matrix: a name such as "BLOSUM62", a file, or a matrix of Biopython's
///     gap_open, gap_extend: a gap of length L costs gap_open + L * gap_extend; tuples give two pieces
/// Some modes:
///     free_ends ("semiglobal", "edit"): such as "target", "all" or ["query-start", "target-end"]
///     band ("global", "local", "semiglobal", "edit", "lcs"): the diagonals beside those of the corners
///     translate, genetic_code ("local", "search"): DNA against protein
///     substitution_cost, gap_cost, costs ("edit"): the weights of edits
///     report ("find"): "sites", "ends" or "best"; and no_gaps or fewest_gaps
///     reads ("map"): "short", "tiny", "nanopore", "hifi" or "contigs"; with it, effort, clip_cost, secondary and within
///     effort ("search"): more misses fewer hits, and "full" none
///
/// >>> aligner = Aligner("local", preset="blastp")
/// >>> aligner.align("HEAGAWGHEE", "PAWHEAE").cigar
/// '3='
#[pyclass(frozen, module = "antidiag")]
pub(crate) struct Aligner(Engines);

#[pymethods]
impl Aligner {
    #[new]
    #[pyo3(signature = (mode = "global", **options))]
    fn new(py: Python, mode: &str, options: Option<&Bound<PyDict>>) -> Result<Self> {
        let parsed = Options::new(PyString::new(py, mode).as_any(), options)?;
        let keywords = options.map_or(Ok(PyDict::new(py)), |given| given.copy())?;
        if let Some(matrix) = &parsed.scoring.matrix
            && parsed.scoring.file.is_some()
        {
            let name = if parsed.comparison.command.is_distance() {
                "costs"
            } else {
                "matrix"
            };
            keywords.set_item(name, options::matrix_text(matrix))?;
        }
        let recipe = Recipe {
            mode: parsed.comparison.command.name(),
            keywords: keywords.unbind(),
        };
        Ok(Self(Engines::new(recipe, parsed)?))
    }

    /// The best alignment of one pair.
    fn align(&self, query: Object, target: Object) -> PyResult<Hit> {
        let (engine, sequences) = self.0.pair(query, target)?;
        if !is_direct(engine, &sequences) {
            return self.0.by_batch(query, target, false);
        }
        let alignment = directly(query.py(), &sequences, |query, target| {
            engine.aligner.align(query, target)
        });
        let found = Found::of_alignment(alignment.map_err(Failure::from)?);
        warn(query.py(), notes::on_pair(engine, &sequences, found.score))?;
        Ok(Hit {
            engine: engine.clone(),
            sequences,
            found,
        })
    }

    /// The best score of one pair, without the alignment. In the mode "edit" it is minus the distance.
    fn score(&self, query: Object, target: Object) -> PyResult<Py<PyAny>> {
        let py = query.py();
        let (engine, sequences) = self.0.pair(query, target)?;
        if !is_direct(engine, &sequences) {
            let hit = self
                .0
                .by_batch(query, target, !engine.comparison().circular)?;
            return hit::number(py, hit.found.score);
        }
        let score = directly(py, &sequences, |query, target| {
            engine.aligner.score(query, target)
        });
        let score = score.map_err(Failure::from)?;
        warn(py, notes::on_pair(engine, &sequences, score))?;
        hit::number(py, score)
    }

    /// Up to `limit` equally good alignments of a pair with up to 25 million cells. The first is that of `align`.
    ///
    /// >>> [hit.cigar for hit in Aligner("edit").optimal_alignments("AAA", "AA")]
    /// ['1I2=', '1=1I1=', '2=1I']
    #[pyo3(signature = (query, target, limit = 100))]
    fn optimal_alignments(
        &self,
        query: Object,
        target: Object,
        limit: usize,
    ) -> PyResult<Vec<Hit>> {
        let (engine, sequences) = self.0.pair(query, target)?;
        let engine = engine.clone();
        let comparison = Comparison {
            all_optimal: Some(limit),
            ..engine.comparison().clone()
        };
        comparison.check().map_err(Failure::from)?;
        let strand = if is_direct(&engine, &sequences) {
            Strand::Forward
        } else {
            self.0.by_batch(query, target, true)?.found.strand
        };
        engine.options.workers.run(query.py(), move |interrupt| {
            let table = engine
                .aligner
                .score_table(&sequences[0][..], &sequences[1][..], strand)?;
            let hit = |alignment| Hit {
                engine: engine.clone(),
                sequences: sequences.clone(),
                found: Found::of_alignment(alignment),
            };
            Ok(table
                .optimal_alignments()
                .take(limit)
                .inspect(|_| interrupt.stop_if_set())
                .map(hit)
                .collect())
        })
    }

    /// The i-th query against the i-th target. It takes the filters of `search`, and drops the pairs that fail them.
    ///
    /// >>> [hit.score for hit in Aligner().align_pairs(["ACGT", "ACGT"], ["ACGT", "ACCT"])]
    /// [8, 3]
    #[pyo3(signature = (queries, targets, **filters))]
    fn align_pairs(
        &self,
        queries: Object,
        targets: Object,
        filters: Option<&Bound<PyDict>>,
    ) -> PyResult<Vec<Hit>> {
        let batch = self.0.batch(queries, Some(targets), filters)?;
        let first = batch.queries.len();
        let second = batch.targets.sequences.len();
        if first != second {
            return Err(Failure::value(format!(
                "{first} queries cannot be paired with {second} targets"
            ))
            .into());
        }
        batch.hits(queries.py(), Pairing::Paired)
    }

    /// Every query against every target; without targets, each sequence against each later one.
    ///
    /// The filters are `top`, `min_score`, `min_fraction`, `min_identity`, `min_coverage`, `max_evalue`, `hits`, `k` (the
    /// largest distance) and `score_only`.
    ///
    /// >>> hits = Aligner("local").search(["GATTACA"], ["CCCC", "TTGATTACA"], top=1)
    /// >>> [(hit.query, hit.target, hit.score) for hit in hits]
    /// [(0, 1, 14)]
    #[pyo3(signature = (queries, targets = None, **filters))]
    fn search(
        &self,
        queries: Object,
        targets: Option<Object>,
        filters: Option<&Bound<PyDict>>,
    ) -> PyResult<Vec<Hit>> {
        let has_targets = targets.is_some();
        let batch = self.0.batch(queries, targets, filters)?;
        let pairing = if has_targets {
            Pairing::Cross
        } else {
            Pairing::within(batch.comparison.top)
        };
        batch.hits(queries.py(), pairing)
    }

    /// A NumPy array of scores, with queries down and targets across. Without targets the queries are both.
    ///
    /// >>> Aligner().score_matrix(["ACGT", "ACCT"]).tolist()
    /// [[8, 3], [3, 8]]
    #[pyo3(signature = (queries, targets = None))]
    fn score_matrix<'py>(
        &self,
        queries: Object<'_, 'py>,
        targets: Option<Object>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut batch = self.0.batch(queries, targets, None)?;
        batch.comparison.score_only = !batch.comparison.circular;
        let py = queries.py();
        let shape = [batch.queries.len(), batch.targets.sequences.len()];
        let bytes = batch.grid(py, |hit| hit.score.to_f64())?;
        numpy::numbers(py, &bytes, shape)
    }

    /// The same for identities, from 0 to 1.
    ///
    /// >>> Aligner().identity_matrix(["ACGT", "ACCT"]).tolist()
    /// [[1.0, 0.75], [0.75, 1.0]]
    #[pyo3(signature = (queries, targets = None))]
    fn identity_matrix<'py>(
        &self,
        queries: Object<'_, 'py>,
        targets: Option<Object>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let batch = self.0.batch(queries, targets, None)?;
        let py = queries.py();
        let shape = [batch.queries.len(), batch.targets.sequences.len()];
        warn(py, notes::on_identity_table(&batch))?;
        let kind = batch.comparison.identity;
        let bytes = batch.grid(py, move |hit| {
            hit.alignment
                .as_ref()
                .map_or(0.0, |it| it.identity_over(kind))
        })?;
        numpy::floats(py, &bytes, shape)
    }

    /// Targets that are checked and indexed once, for any number of calls.
    fn prepare(&self, targets: Object) -> Result<Targets> {
        let targets = Sequence::list(targets)?;
        let engine = self.0.fitting(&[], &targets)?;
        Ok(Targets(Prepared::new(engine, targets)?))
    }

    /// The targets of a saved index, from `Targets.save` or `antidiag index`. The file is mapped into memory, so
    /// processes share it, and a pickle of the targets holds only its path.
    fn load(&self, py: Python, path: PathBuf) -> PyResult<Targets> {
        let path = std::path::absolute(path)?;
        let workers = self.0.options.workers;
        let opened = path.clone();
        let file = workers.run(py, move |_| {
            let file = File::open(&opened).and_then(|file| IndexFile::open(&file));
            Ok(file.map_err(|error| files::failure(&opened, error))?)
        })?;
        let sequences =
            Vec::from_iter((0..file.len()).map(|number| Sequence::saved(&file, number)));
        let engine = self.0.fitting(&[], &sequences)?.clone();
        let is_translated = engine.comparison().translates(Role::Target);
        let read_as = if is_translated {
            Alphabet::Dna
        } else {
            engine.scoring().alphabet()
        };
        if read_as != file.alphabet() {
            let held = file.alphabet();
            return Err(Failure::value(format!(
                "{}: it holds {held}, and this aligner reads {read_as}",
                path.display()
            ))
            .into());
        }
        workers.run(py, move |_| {
            Ok(Targets(Prepared::load(&engine, &file, path)?))
        })
    }

    /// In the mode "map": each read's best place in a reference, or None. With `mates`, a tuple for each pair.
    ///
    /// The filters are `min_score` (20), `min_fraction` (0.6), `min_identity` and `min_coverage`; an aligner that was given
    /// `reads` has that type's thresholds. Unless `max_insert` is given, it is 1000, or with `reads` it is learned.
    /// `output` names a SAM or BAM file that gets every read too, as the program writes it.
    ///
    /// >>> [hit] = Aligner("map").map(["GATCGGAAGAGCACACTGTCTCTTA"], "TTGACCAGATCGGAAGAGCACACTGTCTCTTATACA")
    /// >>> hit.target_start, hit.mapq
    /// (7, 30)
    #[pyo3(signature = (reads, reference, mates = None, *, max_insert = None, output = None, **filters))]
    fn map(
        &self,
        reads: Object,
        reference: Object,
        mates: Option<Object>,
        max_insert: Option<usize>,
        output: Option<PathBuf>,
        filters: Option<&Bound<PyDict>>,
    ) -> PyResult<Py<PyAny>> {
        let batch = self.0.batch(reads, Some(reference), filters)?;
        Reads::new(batch, mates, max_insert, output)?
            .map(reads.py(), |rows| rows.into_iter().next())
    }

    /// As `map`, but with a list of rows for each read: the primary one, those of its other parts, and any
    /// secondary ones.
    ///
    /// >>> genome = "TTGACCAGATCGGAAGAGCACACTGTCTCTTATACACATCTCCGAGCCCACGAGACTAAGGCGAATCTCGTATGCC"
    /// >>> [rows] = Aligner("map", reads="nanopore").map_all([genome[40:] + genome[:30]], genome, min_score=50)
    /// >>> [(row.target_start, row.rank, row.proved) for row in rows]
    /// [(40, 'primary', 'whole'), (0, 'supplementary', 'part')]
    #[pyo3(signature = (reads, reference, mates = None, *, max_insert = None, output = None, **filters))]
    fn map_all(
        &self,
        reads: Object,
        reference: Object,
        mates: Option<Object>,
        max_insert: Option<usize>,
        output: Option<PathBuf>,
        filters: Option<&Bound<PyDict>>,
    ) -> PyResult<Py<PyAny>> {
        let batch = self.0.batch(reads, Some(reference), filters)?;
        Reads::new(batch, mates, max_insert, output)?.map(reads.py(), |rows| rows)
    }

    #[pyo3(signature = (reading, pair, found, standing = None, excerpt = None))]
    fn _restore_hit(
        &self,
        reading: usize,
        pair: (Bound<PyAny>, Bound<PyAny>),
        found: Pickled,
        standing: Option<PickledStanding>,
        excerpt: Option<[usize; 2]>,
    ) -> Result<Hit> {
        let Some(&reading) = Reading::ALL.get(reading) else {
            return Err(Failure::value("the pickle is damaged"));
        };
        let engine = self.0.get(reading)?;
        let sequences = [
            Arc::new(Sequence::of(&pair.0)?),
            Arc::new(Sequence::of(&pair.1)?),
        ];
        Ok(Hit {
            engine: engine.clone(),
            sequences,
            found: Found::unpickled(found, standing, excerpt),
        })
    }

    fn __getnewargs_ex__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<((&'static str,), Bound<'py, PyDict>)> {
        Ok((
            (self.0.recipe.mode,),
            self.0.recipe.keywords.bind(py).copy()?,
        ))
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let recipe = &self.0.recipe;
        let mut keywords = String::new();
        for (name, value) in recipe.keywords.bind(py) {
            keywords += &format!(", {name}={}", value.repr()?);
        }
        Ok(format!("Aligner('{}'{keywords})", recipe.mode))
    }
}
