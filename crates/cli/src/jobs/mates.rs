//! Which of a job's reads are mates.

use antidiag_io::input::{MateOrder, Reader, Record, Records, order_of_neighbours};
use anyhow::Result;

pub(crate) enum Mates {
    None,
    /// The mate of each read, from another input.
    Apart(Records),
    /// For each read, whether the next one is its mate.
    Neighbours(Vec<Option<MateOrder>>),
}

/// One read, or two mates.
#[derive(Clone, Copy)]
pub(crate) enum Fragment<'a> {
    Single(Record<'a>),
    Pair([Record<'a>; 2]),
}

impl<'a> Fragment<'a> {
    #[inline]
    pub(crate) fn reads(&self) -> &[Record<'a>] {
        match self {
            Self::Single(read) => std::slice::from_ref(read),
            Self::Pair(mates) => mates,
        }
    }
}

impl Mates {
    /// Pairs the neighbours whose names agree. If the last read's mate is still to be read, it is taken too.
    pub(super) fn among(reads: &mut Records, reader: &mut Reader) -> Result<Self> {
        let mut orders: Vec<Option<MateOrder>> = Vec::with_capacity(reads.len() + 1);
        while orders.len() < reads.len() {
            let index = orders.len();
            let is_last = index + 1 == reads.len();
            let next = if is_last {
                reader.next_name()?
            } else {
                Some(reads.name(index + 1))
            };
            let order = next.and_then(|next| order_of_neighbours(reads.name(index), next));
            orders.push(order);
            if order.is_some() {
                orders.push(None);
                if is_last {
                    reader.take_into(reads)?;
                }
            }
        }
        Ok(Self::Neighbours(orders))
    }

    /// Whether a read belongs to the fragment of the one before.
    #[inline]
    pub(super) fn follows(&self, index: usize) -> bool {
        matches!(self, Self::Neighbours(orders) if index > 0 && orders[index - 1].is_some())
    }

    /// The one that starts with this read.
    #[inline]
    pub(crate) fn fragment<'a>(&'a self, reads: &'a Records, index: usize) -> Fragment<'a> {
        let read = reads.get(index);
        match self {
            Self::None => Fragment::Single(read),
            Self::Apart(mates) => Fragment::Pair([read, mates.get(index)]),
            Self::Neighbours(orders) => match orders[index] {
                None => Fragment::Single(read),
                Some(MateOrder::AsGiven) => Fragment::Pair([read, reads.get(index + 1)]),
                Some(MateOrder::Swapped) => Fragment::Pair([reads.get(index + 1), read]),
            },
        }
    }

    /// The letters of that fragment.
    #[inline]
    pub(super) fn letters(&self, reads: &Records, index: usize) -> usize {
        match self {
            Self::Apart(mates) => reads.letters(index).len() + mates.letters(index).len(),
            Self::Neighbours(orders) if orders[index].is_some() => {
                reads.letters_in(index..index + 2)
            }
            _ => reads.letters(index).len(),
        }
    }

    /// The first mates of all the pairs, and the second ones.
    pub(crate) fn pairs<'a>(&'a self, reads: &'a Records) -> [Vec<Record<'a>>; 2] {
        let starts = (0..reads.len()).filter(|&index| !self.follows(index));
        unzip_pairs(starts.map(|index| self.fragment(reads, index)))
    }
}

/// The first mates of those that are pairs, and the second ones.
pub(crate) fn unzip_pairs<'a>(
    fragments: impl Iterator<Item = Fragment<'a>>,
) -> [Vec<Record<'a>>; 2] {
    let pairs = fragments.filter_map(|fragment| match fragment {
        Fragment::Pair([first, second]) => Some((first, second)),
        Fragment::Single(_) => None,
    });
    <(Vec<_>, Vec<_>)>::from_iter(pairs).into()
}
