/// A number from 0 to 1, with nine decimals, so that 0.9 of 10 is exactly 9.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share(u32);

impl Share {
    pub(crate) const WHOLE: i128 = 1_000_000_000;

    pub(crate) fn new(share: f64) -> Option<Self> {
        (0.0..=1.0)
            .contains(&share)
            .then(|| Self((share * Self::WHOLE as f64).round() as u32))
    }

    pub(crate) fn to_f64(self) -> f64 {
        f64::from(self.0) / Self::WHOLE as f64
    }

    /// This share of a value, times [`Self::WHOLE`].
    pub(crate) fn times(self, value: i64) -> i128 {
        i128::from(self.0) * i128::from(value)
    }

    /// A part of nothing counts as 0.
    pub(crate) fn is_reached_by(self, part: usize, whole: usize) -> bool {
        part as i128 * Self::WHOLE >= self.times(whole.max(1) as i64)
    }
}
