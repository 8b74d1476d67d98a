/// Which occurrences a [`Finder`](crate::Finder) lists. E(j) is the least edit distance between the pattern and a substring of the
/// text that ends at position j.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Report {
    /// One for each valley of E: a run of equal values whose neighbours are higher or absent, at its last position.
    Sites,
    /// Every end within the distance.
    Ends,
    /// The sites with the lowest distance, for each pattern and text.
    Best,
}
