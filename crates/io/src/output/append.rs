//! The small pieces of text that several formats share.

use std::io::Write;

use antidiag_kernel::{Alignment, Op, Score};

use super::style::CigarStyle;

/// BAM has 28 bits for the length of an operation.
const LONGEST_RUN: usize = (1 << 28) - 1;

#[inline]
pub(super) fn ten_thousandths(share: f64) -> u32 {
    (share * 1e4 + 0.5) as u32
}

/// Appending to a row without the formatting machinery, which would cost as much as aligning a short read.
pub(super) trait Append {
    fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self;
    fn number(&mut self, number: usize) -> &mut Self;
    fn score(&mut self, score: Score) -> &mut Self;
    /// A number from 0 to 1, with four decimals.
    fn share(&mut self, share: f64) -> &mut Self;
    fn run(&mut self, length: usize, symbol: u8) -> &mut Self;
    fn runs(&mut self, alignment: &Alignment, style: CigarStyle) -> &mut Self;
    fn formatted(&mut self, text: std::fmt::Arguments) -> &mut Self;

    #[inline(always)]
    fn tab(&mut self) -> &mut Self {
        self.text("\t")
    }
}

impl Append for Vec<u8> {
    #[inline(always)]
    fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.extend_from_slice(text.as_ref());
        self
    }

    #[inline(always)]
    fn number(&mut self, number: usize) -> &mut Self {
        let digit = |place: usize| b'0' + (number / place % 10) as u8;
        match number {
            0..10 => self.text([digit(1)]),
            10..100 => self.text([digit(10), digit(1)]),
            100..1000 => self.text([digit(100), digit(10), digit(1)]),
            _ => self.text(itoa::Buffer::new().format(number)),
        }
    }

    #[inline]
    fn score(&mut self, score: Score) -> &mut Self {
        match (score.hundredths() / 100, score.hundredths() % 100) {
            (whole @ 0.., 0) => self.number(whole as usize),
            (whole, 0) => self.text("-").number(whole.unsigned_abs() as usize),
            _ => self.formatted(format_args!("{score}")),
        }
    }

    #[inline]
    fn share(&mut self, share: f64) -> &mut Self {
        let scaled = ten_thousandths(share);
        let digit = |place: u32| b'0' + (scaled / place % 10) as u8;
        self.text([digit(10_000), b'.', digit(1000), digit(100), digit(10), digit(1)])
    }

    #[inline(always)]
    fn run(&mut self, mut length: usize, symbol: u8) -> &mut Self {
        // Most runs have one or two digits, in no order that a branch could foresee.
        if let 1..100 = length {
            let digits = [b'0' + (length / 10) as u8, b'0' + (length % 10) as u8];
            let (end, packed) =
                (self.len() + 2 + usize::from(length >= 10), u32::from_le_bytes([digits[0], digits[1], symbol, 0]));
            self.text((packed >> (8 * u32::from(length < 10))).to_le_bytes()).truncate(end);
            return self;
        }
        while length > 0 {
            self.number(length.min(LONGEST_RUN)).push(symbol);
            length -= length.min(LONGEST_RUN);
        }
        self
    }

    #[inline]
    fn runs(&mut self, alignment: &Alignment, style: CigarStyle) -> &mut Self {
        if style == CigarStyle::Eqx {
            return alignment.cigar().runs().fold(self, |out, (length, op)| out.run(length, op.symbol() as u8));
        }
        let mut paired = 0;
        for (length, op) in alignment.cigar().runs() {
            if matches!(op, Op::Match | Op::Mismatch) {
                paired += length;
            } else {
                self.run(std::mem::take(&mut paired), b'M').run(length, op.symbol() as u8);
            }
        }
        self.run(paired, b'M')
    }

    fn formatted(&mut self, text: std::fmt::Arguments) -> &mut Self {
        // Writing to memory cannot fail.
        let _ = self.write_fmt(text);
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_too_long_for_bam_is_split() {
        assert_eq!(Vec::new().run(600_000_000, b'D'), b"268435455D268435455D63129090D");
    }
}
