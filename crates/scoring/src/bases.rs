//! The four plain bases among canonical DNA letters. The other crates share this; it is no part of the stable interface.

/// Whether a canonical DNA letter is A, C, G or T.
#[inline(always)]
pub fn is_base(letter: u8) -> bool {
    // A and C differ in one bit.
    (letter | 2 == b'C') | (letter == b'G') | (letter == b'T')
}

/// Tests blocks without branching, so that the compiler vectorises it. The last block overlaps its neighbour.
#[inline]
pub fn are_bases(letters: &[u8]) -> bool {
    let block = |block: &[u8; 16]| {
        block
            .iter()
            .fold(true, |all, &letter| all & is_base(letter))
    };
    match letters.last_chunk() {
        Some(last) => block(last) && letters.as_chunks().0.iter().all(block),
        None => letters.iter().all(|&letter| is_base(letter)),
    }
}

/// Two bits that tell the four bases apart: A, C, T and G are 0 to 3. Any other letter reads as one of them.
#[inline(always)]
pub fn base_code(letter: u8) -> u8 {
    letter >> 1 & 3
}
