use std::fmt;

use antidiag_scoring::{Score, reverse_complement};

use crate::{
    kernels::reference::FullTable,
    model::Letter,
    problem::{End, Problem},
    tasks::planner::Planner,
    trail::Trail,
    values::{alignment::Alignment, cigar::Op, error::Error, strand::Strand, strands::Strands},
};

/// The best score of every pair of prefixes, for teaching, for debugging a scoring, and for listing ties.
///
/// ```
/// use antidiag_kernel::{Aligner, Alphabet, Mode, Scoring, Strand};
///
/// let aligner = Aligner::new(Mode::Global, Scoring::edit(Alphabet::Dna));
/// let table = aligner.score_table("AAA", "AA", Strand::Forward)?;
/// assert_eq!(table.get(3, 2), Some((-1).into()));
/// let cigars: Vec<String> = table.optimal_alignments().map(|alignment| alignment.cigar().to_string()).collect();
/// assert_eq!(cigars, ["1I2=", "1=1I1=", "2=1I"]);
/// # Ok::<(), antidiag_kernel::Error>(())
/// ```
pub struct ScoreTable<'a> {
    planner: &'a Planner,
    query: Vec<char>,
    target: Vec<char>,
    strand: Strand,
    cells: FullTable,
}

/// A step back along a path: its rank among the moves of the cell that it leaves, its operation and its length.
type Move = (usize, Op, usize);

impl<'a> ScoreTable<'a> {
    /// The most cells, `(m + 1) * (n + 1)`, that a table may have. Each takes 8 bytes of the memory bound.
    pub const MAX_CELLS: u64 = 25_000_000;

    pub(crate) fn new(
        planner: &'a Planner,
        query: &[u8],
        target: &[u8],
        strand: Strand,
    ) -> Result<Self, Error> {
        let count = |letters: &[u8]| String::from_utf8_lossy(letters).chars().count() as u64 + 1;
        let cells = count(query) * count(target);
        let limit = Self::MAX_CELLS.min(planner.max_memory as u64 / 8);
        if cells > limit {
            return Err(Error::TableTooLarge { cells, limit });
        }
        let chars = |letters: &[u8]| String::from_utf8_lossy(letters).chars().collect::<Vec<_>>();
        let query = match strand {
            Strand::Forward => chars(query),
            Strand::Reverse => Strands::Reverse
                .check(planner.model.scoring.alphabet())
                .map(|()| reverse_complement(query).map(char::from).collect())?,
        };
        let target = chars(target);
        let cells = FullTable::fill(&planner.problem(&query, &target));
        Ok(Self {
            planner,
            query,
            target,
            strand,
            cells,
        })
    }

    fn problem(&self) -> Problem<'_, char> {
        self.planner.problem(&self.query, &self.target)
    }

    /// The best score of an alignment that ends after `i` letters of the query, as it is aligned, and `j` of the
    /// target. `None` outside the table or the band.
    pub fn get(&self, i: usize, j: usize) -> Option<Score> {
        let inside =
            i <= self.query.len() && j <= self.target.len() && self.problem().in_band(i, j);
        inside.then(|| self.planner.model.to_score(self.cells.get(i, j)))
    }

    /// Every optimal alignment once, lazily. The first is the one that [`Aligner::align`](crate::Aligner::align) gives.
    ///
    /// A local alignment never starts with a part that scores 0, and if the best local score is 0 there is just the
    /// empty alignment.
    pub fn optimal_alignments(&self) -> impl Iterator<Item = Alignment> + '_ {
        let problem = self.problem();
        let ends = || self.cells.ends(problem);
        let best = ends().map(|end| end.score).max();
        let count = if problem.starts_anywhere && best == Some(0) {
            1
        } else {
            usize::MAX
        };
        ends()
            .filter(move |end| Some(end.score) == best)
            .take(count)
            .flat_map(move |end| {
                let mut path: Option<Vec<Move>> = None;
                std::iter::from_fn(move || self.next_path(&problem, end, &mut path))
            })
    }

    /// Goes on, depth first, from the last path to this end.
    fn next_path(
        &self,
        problem: &Problem<char>,
        end: End,
        last: &mut Option<Vec<Move>>,
    ) -> Option<Alignment> {
        let back = |(i, j): (usize, usize), &(_, op, length): &Move| {
            (
                i - length * usize::from(op != Op::Deletion),
                j - length * usize::from(op != Op::Insertion),
            )
        };
        // The last path's start has no move left to try.
        let mut rank = if last.is_some() { usize::MAX } else { 0 };
        let path = last.get_or_insert_default();
        let mut cell = path.iter().fold((end.i, end.j), back);
        loop {
            let started = cell.0 == 0
                || cell.1 == 0
                || problem.starts_anywhere && self.cells.get(cell.0, cell.1) == 0;
            if started && rank == 0 {
                break;
            }
            if let Some(next) = self.moves(problem, cell, rank).next().filter(|_| !started) {
                cell = back(cell, &next);
                rank = 0;
                path.push(next);
            } else {
                let (tried, op, length) = path.pop()?;
                cell = (
                    cell.0 + length * usize::from(op != Op::Deletion),
                    cell.1 + length * usize::from(op != Op::Insertion),
                );
                rank = tried + 1;
            }
        }
        let mut trail = Trail::new(problem, end);
        path.iter()
            .for_each(|&(_, op, length)| trail.step(op, length));
        Some(trail.finish().on_strand(self.strand))
    }

    /// The optimal moves out of a cell from `rank` on, in the order of the tie rule.
    fn moves(
        &self,
        problem: &Problem<char>,
        (i, j): (usize, usize),
        rank: usize,
    ) -> impl Iterator<Item = Move> {
        // With no opening cost a long gap is a series of short ones, and must not be listed as both.
        let longest = |room: usize| {
            if problem.model.gaps.open() == 0 {
                room.min(1)
            } else {
                room
            }
        };
        let deletions = longest(j);
        let insertions = longest(i);
        let count = if i == 0 || j == 0 {
            0
        } else {
            1 + deletions + insertions
        };
        (rank..count).filter_map(move |rank| {
            let (op, length, from) = if rank == 0 {
                let op = if self.query[i - 1].matches(self.target[j - 1], problem.model) {
                    Op::Match
                } else {
                    Op::Mismatch
                };
                (op, 1, self.cells.get(i - 1, j - 1) + problem.pair(i, j))
            } else if rank <= deletions {
                (
                    Op::Deletion,
                    rank,
                    self.cells.get(i, j - rank)
                        - problem.gap(&self.target[j - rank..j], char::deletion),
                )
            } else {
                let length = rank - deletions;
                (
                    Op::Insertion,
                    length,
                    self.cells.get(i - length, j)
                        - problem.gap(&self.query[i - length..i], char::insertion),
                )
            };
            (from == self.cells.get(i, j) && !problem.model.gaps.is_series(length))
                .then_some((rank, op, length))
        })
    }
}

impl fmt::Debug for ScoreTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ScoreTable")
            .field("query", &self.query)
            .field("target", &self.target)
            .finish_non_exhaustive()
    }
}
