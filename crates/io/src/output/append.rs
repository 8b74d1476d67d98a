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

#[derive(Clone, Copy)]
struct SmallNumber {
    /// A byte for each, the first lowest.
    digits: u32,
    length: u32,
}

/// Most numbers of a row have up to three digits, in no order that a branch could foresee.
static SMALL_NUMBERS: [SmallNumber; 1000] = {
    let mut all = [SmallNumber {
        digits: 0,
        length: 0,
    }; 1000];
    let mut number = 0;
    while number < all.len() {
        let leading = if number < 10 {
            SmallNumber {
                digits: 0,
                length: 0,
            }
        } else {
            all[number / 10]
        };
        let last = b'0' as u32 + (number % 10) as u32;
        all[number] = SmallNumber {
            digits: leading.digits | last << (8 * leading.length),
            length: leading.length + 1,
        };
        number += 1;
    }
    all
};

#[inline(never)]
fn append_large(out: &mut Vec<u8>, number: usize) -> &mut Vec<u8> {
    out.text(itoa::Buffer::new().format(number))
}

/// Copying all the bytes and dropping the spare ones needs no branch.
#[inline(always)]
fn append_first(out: &mut Vec<u8>, bytes: [u8; 4], count: usize) -> &mut Vec<u8> {
    let end = out.len() + count;
    out.text(bytes).truncate(end);
    out
}

/// Appending to a row without the formatting machinery, which would cost as much as aligning a short read.
pub(super) trait Append {
    fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self;
    fn number(&mut self, number: usize) -> &mut Self;
    /// A number and the byte that follows it.
    fn number_and(&mut self, number: usize, next: u8) -> &mut Self;
    fn score(&mut self, score: Score) -> &mut Self;
    /// A number from 0 to 1, with four decimals.
    fn share(&mut self, share: f64) -> &mut Self;
    fn run(&mut self, length: usize, symbol: u8) -> &mut Self;
    fn runs(&mut self, alignment: &Alignment, style: CigarStyle) -> &mut Self;
    fn formatted(&mut self, text: std::fmt::Arguments) -> &mut Self;
    fn json_line(&mut self, value: &impl serde::Serialize) -> &mut Self;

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
        match SMALL_NUMBERS.get(number) {
            Some(small) => append_first(self, small.digits.to_le_bytes(), small.length as usize),
            None => append_large(self, number),
        }
    }

    #[inline(always)]
    fn number_and(&mut self, number: usize, next: u8) -> &mut Self {
        let Some(small) = SMALL_NUMBERS.get(number) else {
            return append_large(self, number).text([next]);
        };
        append_first(
            self,
            (small.digits | u32::from(next) << (8 * small.length)).to_le_bytes(),
            small.length as usize + 1,
        )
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
        let whole = scaled / 10_000;
        let upper = scaled / 100 % 100;
        let lower = scaled % 100;
        let digits =
            [whole, upper / 10, upper % 10, lower / 10, lower % 10].map(|digit| b'0' + digit as u8);
        self.text([digits[0], b'.', digits[1], digits[2], digits[3], digits[4]])
    }

    #[inline(always)]
    fn run(&mut self, mut length: usize, symbol: u8) -> &mut Self {
        if (1..=LONGEST_RUN).contains(&length) {
            return self.number_and(length, symbol);
        }
        while length > 0 {
            append_large(self, length.min(LONGEST_RUN)).push(symbol);
            length -= length.min(LONGEST_RUN);
        }
        self
    }

    #[inline]
    fn runs(&mut self, alignment: &Alignment, style: CigarStyle) -> &mut Self {
        if style == CigarStyle::Eqx {
            return alignment
                .cigar()
                .runs()
                .fold(self, |out, (length, op)| out.run(length, op.symbol() as u8));
        }
        let mut paired = 0;
        for (length, op) in alignment.cigar().runs() {
            if matches!(op, Op::Match | Op::Mismatch) {
                paired += length;
            } else {
                self.run(std::mem::take(&mut paired), b'M')
                    .run(length, op.symbol() as u8);
            }
        }
        self.run(paired, b'M')
    }

    fn json_line(&mut self, value: &impl serde::Serialize) -> &mut Self {
        // Writing plain fields to memory cannot fail.
        let _ = serde_json::to_writer(&mut *self, value);
        self.text("\n")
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
        assert_eq!(
            Vec::new().run(600_000_000, b'D'),
            b"268435455D268435455D63129090D"
        );
    }
}
