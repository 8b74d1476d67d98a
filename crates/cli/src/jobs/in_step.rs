//! Two inputs that are read side by side: those of `--paired`, or reads and their mates.

use antidiag_io::{
    input::{Reader, Records, template_name},
    text::counted,
};
use anyhow::{Result, bail};

/// The next records of two inputs that must have equally many. `asker` is who needs that.
pub(super) fn take_in_step(
    first: &mut Reader,
    second: &mut Reader,
    asker: &str,
    most_records: usize,
    most_bytes: usize,
) -> Result<[Records; 2]> {
    let mut of_first = Records::with_room(most_bytes);
    let mut of_second = Records::with_room(most_bytes);
    while of_first.len() < most_records && of_first.bytes() + of_second.bytes() < most_bytes {
        let first_has_one = first.take_into(&mut of_first)?;
        let second_has_one = second.take_into(&mut of_second)?;
        let [ended, other] = match (first_has_one, second_has_one) {
            (true, true) => continue,
            (false, false) => break,
            (false, true) => [&*first, second],
            (true, false) => [&*second, first],
        };
        let count = counted(ended.taken, "record");
        bail!(
            "{asker} equal counts, but {} ends after {count} and {} has more",
            ended.name,
            other.name
        );
    }
    Ok([of_first, of_second])
}

/// Each read must have its mate's name.
pub(super) fn check_mates(
    read_reader: &Reader,
    reads: &Records,
    mate_reader: &Reader,
    mates: &Records,
) -> Result<()> {
    let is_stray = |&index: &usize| template_name(reads.name(index), mates.name(index)).is_none();
    let stray = (0..reads.len()).find(is_stray);
    if let Some(index) = stray {
        let read = read_reader.place(reads, index);
        let mate = mate_reader.place(mates, index);
        bail!(
            "{read} is not the mate of {mate}; the two files must list their reads in the same order"
        );
    }
    Ok(())
}
