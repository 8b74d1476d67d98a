use crate::{ScoringError, alphabet};

/// One of NCBI's numbered genetic codes. The default is the standard one, number 1.
///
/// ```
/// use antidiag_scoring::GeneticCode;
///
/// assert_eq!(GeneticCode::default().translate(b"ATGTGAGGNANNC"), b"M*GX");
/// assert_eq!(GeneticCode::new(2)?.translate(b"ATGTGA"), b"MW");
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GeneticCode(u8);

/// The bases in the order of NCBI's tables, and the standard code's residue for each codon in that order.
const BASES: [u8; 4] = *b"TCAG";
const STANDARD: [u8; 64] = *b"FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG";

/// Where each code differs from the standard one, after Elzanowski and Ostell, "The Genetic Codes" (NCBI).
const DIFFERENCES: [(u8, &str); 27] = [
    (1, ""),
    (2, "TGA=W ATA=M AGA=* AGG=*"),
    (3, "TGA=W CTT=T CTC=T CTA=T CTG=T ATA=M"),
    (4, "TGA=W"),
    (5, "TGA=W ATA=M AGA=S AGG=S"),
    (6, "TAA=Q TAG=Q"),
    (9, "TGA=W AAA=N AGA=S AGG=S"),
    (10, "TGA=C"),
    (11, ""),
    (12, "CTG=S"),
    (13, "TGA=W ATA=M AGA=G AGG=G"),
    (14, "TAA=Y TGA=W AAA=N AGA=S AGG=S"),
    (15, "TAG=Q"),
    (16, "TAG=L"),
    (21, "TGA=W ATA=M AAA=N AGA=S AGG=S"),
    (22, "TCA=* TAG=L"),
    (23, "TTA=*"),
    (24, "TGA=W AGA=S AGG=K"),
    (25, "TGA=G"),
    (26, "CTG=A"),
    (27, "TAA=Q TAG=Q TGA=W"),
    (28, "TAA=Q TAG=Q TGA=W"),
    (29, "TAA=Y TAG=Y"),
    (30, "TAA=E TAG=E"),
    (31, "TAA=E TAG=E TGA=W"),
    (32, "TAG=W"),
    (33, "TAA=Y TGA=W AGA=S AGG=K"),
];

impl Default for GeneticCode {
    fn default() -> Self {
        Self(1)
    }
}

impl GeneticCode {
    /// The code with this number.
    ///
    /// # Errors
    /// If NCBI has none.
    pub fn new(number: u32) -> Result<Self, ScoringError> {
        let found = DIFFERENCES
            .iter()
            .find(|(known, _)| u32::from(*known) == number);
        found
            .map(|(known, _)| Self(*known))
            .ok_or_else(|| ScoringError::UnknownName {
                name: number.to_string(),
                known: format!(
                    "the genetic codes {}",
                    DIFFERENCES.map(|(known, _)| known.to_string()).join(", ")
                ),
            })
    }

    /// NCBI's number for it.
    pub fn number(self) -> u32 {
        self.0.into()
    }

    /// The residues of the whole codons, from the first base on. A stop is `*`. A codon is X unless all that its IUPAC
    /// codes can stand for give one residue.
    pub fn translate(self, dna: &[u8]) -> Vec<u8> {
        let residues = self.residues();
        let residue = |codon: &[u8; 3]| match plain_index(codon) {
            Some(index) => residues[index],
            None => agreed_residue(&residues, codon).unwrap_or(b'X'),
        };
        dna.as_chunks().0.iter().map(residue).collect()
    }

    fn residues(self) -> [u8; 64] {
        let mut residues = STANDARD;
        let own = DIFFERENCES.iter().filter(|(number, _)| *number == self.0);
        for difference in own.flat_map(|(_, list)| list.split_whitespace()) {
            if let [first, second, third, b'=', residue] = *difference.as_bytes() {
                residues[plain_index(&[first, second, third]).expect("the tables are tested")] =
                    residue;
            }
        }
        residues
    }
}

/// A codon's place in the tables, if it has only A, C, G and T.
#[inline]
fn plain_index(codon: &[u8; 3]) -> Option<usize> {
    const PLACES: [Option<u8>; 256] = {
        let mut places = [None; 256];
        let mut place = 0;
        while place < BASES.len() {
            places[BASES[place] as usize] = Some(place as u8);
            place += 1;
        }
        places
    };
    codon.iter().try_fold(0, |index, &base| {
        Some(4 * index + usize::from(PLACES[usize::from(base)]?))
    })
}

fn agreed_residue(residues: &[u8; 64], codon: &[u8; 3]) -> Option<u8> {
    let [first, second, third] = codon.map(|letter| {
        let set = crate::Alphabet::Dna
            .canonical(letter)
            .map_or(0, |code| alphabet::set(code.into()));
        (0..BASES.len()).filter(move |&place| set & alphabet::set(BASES[place].into()) != 0)
    });
    let pairs = first.flat_map(|a| second.clone().map(move |b| 4 * a + b));
    let mut possible = pairs.flat_map(|pair| third.clone().map(move |c| residues[4 * pair + c]));
    possible
        .next()
        .filter(|&residue| possible.all(|other| other == residue))
}
