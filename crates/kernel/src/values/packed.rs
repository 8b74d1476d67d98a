//! An alignment as plain numbers, so that the Python package can pickle one. It is no part of the stable interface.

use antidiag_scoring::{GeneticCode, Score};

use super::{
    alignment::Alignment,
    cigar::{Cigar, Op, Run},
    error::{MAX_LENGTH, Role},
    strand::Strand,
};

impl Alignment {
    #[doc(hidden)]
    pub fn to_numbers(&self) -> Vec<i64> {
        let (side, code) = self.translated.map_or((0, 0), |(side, code)| {
            (side as usize, code.number() as usize)
        });
        let places = [
            self.query.start,
            self.query.end,
            self.target.start,
            self.target.end,
            self.lengths[0],
            self.lengths[1],
        ];
        let others = [
            self.strand as usize,
            self.touches_band_edge.into(),
            side,
            code,
        ];
        let runs = self
            .cigar
            .runs()
            .flat_map(|(length, op)| [length, op as usize]);
        let numbers = places
            .into_iter()
            .map(|place| place as usize)
            .chain(others)
            .chain(runs)
            .map(|number| number as i64);
        std::iter::once(self.score.hundredths())
            .chain(numbers)
            .collect()
    }

    #[doc(hidden)]
    pub fn from_numbers(numbers: &[i64]) -> Option<Self> {
        let (&score, rest) = numbers.split_first()?;
        let rest: Vec<u32> = rest
            .iter()
            .map(|&number| number.try_into().ok())
            .collect::<Option<_>>()?;
        let (&[query_start, query_end, target_start, target_end, m, n], rest) =
            rest.split_first_chunk()?;
        let (&[strand, at_edge, side, code], runs) = rest.split_first_chunk()?;
        let run = |&[length, op]: &[u32; 2]| {
            let length = length as usize;
            Op::ALL
                .get(op as usize)
                .filter(|_| (1..=MAX_LENGTH).contains(&length))
                .map(|&op| Run::new(length, op))
        };
        let side = *[Role::Query, Role::Target].get(side as usize)?;
        Some(Self {
            score: Score::from_hundredths(score),
            strand: *[Strand::Forward, Strand::Reverse].get(strand as usize)?,
            query: query_start..query_end,
            target: target_start..target_end,
            lengths: [m, n],
            cigar: Cigar(
                runs.as_chunks()
                    .0
                    .iter()
                    .rev()
                    .map(run)
                    .collect::<Option<_>>()?,
            ),
            touches_band_edge: at_edge != 0,
            translated: GeneticCode::new(code).ok().map(|code| (side, code)),
        })
    }
}
