//! The alignments of occurrences.

use antidiag_scoring::Score;

use super::plateaus::{Gaps, Plateau};
use crate::{
    model::{Letter, Model},
    problem::End,
    tasks::{
        planner::Planner,
        runner::{Progress, Runner, Sharing},
        single::last_row,
        task::{Outcome, Task, Want},
    },
    traceback::Walk,
    values::{alignment::Alignment, error::Error},
};

/// The ends of a valley that are compared at one time, which bounds the work space.
const VALLEY_ENDS: usize = 1 << 16;

/// A text that can be cut at any letter.
struct Text<'a> {
    bytes: &'a [u8],
    /// Where each letter starts, and the last ends; unless letters are bytes.
    offsets: Option<Vec<usize>>,
}

fn starts_letter(byte: &u8) -> bool {
    byte & 0xc0 != 0x80
}

fn letter_count(letters: &[u8]) -> usize {
    letters.iter().filter(|byte| starts_letter(byte)).count()
}

impl<'a> Text<'a> {
    fn new(bytes: &'a [u8], in_bytes: bool) -> Self {
        let offsets = (!in_bytes).then(|| {
            (0..=bytes.len())
                .filter(|&at| bytes.get(at).is_none_or(starts_letter))
                .collect()
        });
        Self { bytes, offsets }
    }

    fn len(&self) -> usize {
        self.offsets
            .as_ref()
            .map_or(self.bytes.len(), |offsets| offsets.len() - 1)
    }

    fn letters(&self, from: usize, to: usize) -> &'a [u8] {
        &self.bytes[self
            .offsets
            .as_ref()
            .map_or(from..to, |offsets| offsets[from]..offsets[to])]
    }
}

/// A planner whose scores rank alignments by their edits and then by their gap letters: an edit weighs more than all
/// the gap letters of an alignment within `most_edits`.
fn counting_gaps(planner: &Planner, most_edits: usize) -> Result<(Planner, i64), Error> {
    let weight = most_edits as i64 + 1;
    let [edit, gap] = [weight, weight + 1].map(|cost| Score::from_hundredths(100 * cost));
    let scoring = planner
        .model
        .scoring
        .clone()
        .into_builder()
        .mismatch(edit)
        .gap_extend(gap)
        .build()?;
    Ok((
        Planner {
            model: Box::new(Model::new(scoring)),
            ..planner.clone()
        },
        weight,
    ))
}

/// The alignment of each occurrence: at its last end, or with [`Gaps::Fewest`] at the last of its ends that has the
/// fewest gap letters. `in_bytes` says that every letter is one byte.
pub(crate) fn trace_occurrences(
    planner: &Planner,
    (patterns, texts): (&[&[u8]], &[&[u8]]),
    found: &[Plateau],
    gaps: Gaps,
    in_bytes: bool,
) -> Result<Vec<Alignment>, Error> {
    let most_edits = found.iter().map(|found| found.distance).fold(0, usize::max);
    let counting = (gaps == Gaps::Fewest)
        .then(|| counting_gaps(planner, most_edits))
        .transpose()?;
    let mut tasks = Vec::with_capacity(found.len());
    let mut places = Vec::with_capacity(found.len());
    for in_one_text in found.chunk_by(|a, b| a.text == b.text) {
        let text = Text::new(texts[in_one_text[0].text], in_bytes);
        for found in in_one_text {
            let pattern = patterns[found.pattern];
            let m = if in_bytes {
                pattern.len()
            } else {
                letter_count(pattern)
            };
            let longest = m + if gaps == Gaps::None {
                0
            } else {
                found.distance
            };
            let (end, score) = match &counting {
                Some((planner, weight)) => {
                    end_with_fewest_gaps(planner, pattern, &text, found, longest, *weight)
                }
                None => (found.last, -(found.distance as i64)),
            };
            let start = end.saturating_sub(longest);
            let known = Some(End {
                score,
                i: m,
                j: end - start,
            });
            tasks.push(Task {
                known,
                ..Task::new(pattern, text.letters(start, end))
            });
            places.push((
                start,
                [m, text.len()],
                planner.model.to_score(-(found.distance as i64)),
            ));
        }
    }
    let planner = counting.as_ref().map_or(planner, |(planner, _)| planner);
    let alignments: Vec<Alignment> = if gaps == Gaps::None {
        tasks
            .iter()
            .map(|task| without_gaps(planner, task, in_bytes))
            .collect()
    } else {
        let solved = Runner::new(planner, 0, Progress::default()).run(
            &mut tasks,
            Want::Alignment,
            Sharing::Nothing,
        );
        let aligned = solved.map(|solved| match solved.outcome {
            Outcome::Aligned(alignment) => alignment,
            _ => unreachable!("a known end has an alignment"),
        });
        aligned.collect()
    };
    let placed = alignments
        .into_iter()
        .zip(places)
        .map(|(alignment, (start, lengths, score))| Alignment {
            score,
            ..alignment.within([0, start], lengths)
        });
    Ok(placed.collect())
}

/// That end, and its score. `longest` is the most letters of text that an occurrence covers.
fn end_with_fewest_gaps(
    planner: &Planner,
    pattern: &[u8],
    text: &Text,
    valley: &Plateau,
    longest: usize,
    weight: i64,
) -> (usize, i64) {
    let floor = -(valley.distance as i64) * (weight + 1);
    let mut best = None;
    for first in (valley.first..=valley.last).step_by(VALLEY_ENDS) {
        let start = first.saturating_sub(longest);
        let last = valley.last.min(first + VALLEY_ENDS - 1);
        last_row(
            planner,
            pattern,
            text.letters(start, last),
            floor,
            &mut |column, score| {
                best = best.max((start + column >= first).then_some((score, start + column)));
            },
        );
    }
    let (score, end) = best.expect("every end of a valley has an alignment with its distance");
    (end, score)
}

fn without_gaps(planner: &Planner, task: &Task, in_bytes: bool) -> Alignment {
    fn pairs_only<L: Letter>(
        planner: &Planner,
        pattern: &[L],
        window: &[L],
        end: End,
    ) -> Alignment {
        let problem = planner.problem(pattern, window);
        let mut walk = Walk::new(&problem, end);
        walk.pair_up_to(0);
        walk.finish()
    }
    let end = task.known.expect("an occurrence has an end");
    let chars = |it| Vec::from_iter(String::from_utf8_lossy(it).chars());
    if in_bytes {
        pairs_only(planner, task.query, task.target, end)
    } else {
        pairs_only(planner, &chars(task.query), &chars(task.target), end)
    }
}
