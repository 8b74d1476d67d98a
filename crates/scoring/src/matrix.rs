use crate::{Alphabet, Score, ScoringError};

macro_rules! tables {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../tables/", $name)))),*] };
}

const BUILT_IN: [(&str, &str); 9] = tables!("BLOSUM45" "BLOSUM50" "BLOSUM62" "BLOSUM80" "BLOSUM90" "PAM30" "PAM70" "PAM250" "NUC.4.4");

const MOST_TITLE_LINES: usize = 4;

/// A value for each pair of letters. Rows are query letters and columns are target letters.
///
/// ```
/// use antidiag_scoring::Matrix;
///
/// let matrix = Matrix::parse("purines", "   A  G\nA  2  1\nG  0.5  2\n")?;
/// assert_eq!(matrix.get('G', 'A').unwrap().to_string(), "0.5");
/// assert_eq!(Matrix::built_in("blosum62")?.get('W', 'W').unwrap(), 11);
/// # Ok::<(), antidiag_scoring::ScoringError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    name: String,
    letters: Vec<char>,
    cells: Vec<Score>,
}

impl Matrix {
    /// The names of the built-in matrices.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|(name, _)| *name)
    }

    /// A built-in matrix, named in any letter case. EDNAFULL is another name for NUC.4.4.
    ///
    /// # Errors
    /// If no matrix has this name.
    pub fn built_in(name: &str) -> Result<Self, ScoringError> {
        let wanted = if name.eq_ignore_ascii_case("EDNAFULL") {
            "NUC.4.4"
        } else {
            name
        };
        match BUILT_IN
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(wanted))
        {
            Some((name, text)) => Self::parse(name, text),
            None => Err(ScoringError::UnknownName {
                name: name.into(),
                known: Self::built_in_names().collect::<Vec<_>>().join(", "),
            }),
        }
    }

    /// Reads the NCBI layout: a line of letters, then a line for each letter with that letter and its values.
    ///
    /// Lines that start with `#` are comments. Fields may be quoted, and separated by white space, commas or
    /// semicolons. Rows may come in any order, or in the columns' order without their letters. A title or a
    /// spreadsheet's `sep=` line may come first, a row's letter may differ in case from its column's, and values may
    /// have exponents.
    ///
    /// # Errors
    /// At the first malformed line, or if a row is missing.
    pub fn parse(name: &str, text: &str) -> Result<Self, ScoringError> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let mut lines = (1..).zip(text.split(['\n', '\r'])).filter(|(_, line)| {
            !line.trim_start().trim_start_matches('"').starts_with('#')
                && !fields(line, true).is_empty()
        });
        let fault = |line: usize, cause: String| ScoringError::Matrix { line, cause };
        let is_letters = |line: &str| {
            fields(line, line.contains(','))
                .iter()
                .all(|field| single(field).is_some())
        };
        let title = lines
            .clone()
            .take(MOST_TITLE_LINES + 1)
            .position(|(_, line)| is_letters(line))
            .unwrap_or(0);
        // A line with numbers is a row, so the letters are missing and not merely late.
        let is_row = |(_, line): (usize, &str)| {
            fields(line, true)
                .iter()
                .filter(|it| value(it).is_ok())
                .count()
                > 1
        };
        let title = if lines
            .clone()
            .take(title)
            .any(|line| is_row(line) && !line.1.contains(char::is_lowercase))
        {
            0
        } else {
            title
        };
        let (mut last_line, header) = lines
            .nth(title)
            .ok_or_else(|| fault(1, "there is no matrix here".into()))?;
        // Where commas do not separate the letters, they are decimal commas.
        let commas_separate = header.contains(',');
        let mut letters = Vec::new();
        for field in fields(header, commas_separate) {
            let letter = single(field).ok_or_else(|| {
                fault(
                    last_line,
                    format!("expected the column letters, found '{field}'; start a comment with #"),
                )
            })?;
            if letters.contains(&letter) {
                return Err(fault(last_line, format!("two columns for '{letter}'")));
            }
            letters.push(letter);
        }
        let mut rows: Vec<Vec<Score>> = vec![Vec::new(); letters.len()];
        for (count, (line, text)) in lines.enumerate() {
            last_line = line;
            let fields = fields(text, commas_separate);
            let label = fields.first().and_then(|field| single(field));
            let column_of = |label: char| {
                let exact = letters.iter().position(|&letter| letter == label);
                exact.or_else(|| {
                    letters
                        .iter()
                        .position(|letter| letter.eq_ignore_ascii_case(&label))
                })
            };
            let labelled = label.and_then(column_of);
            let (row, values) = match (labelled, label) {
                (Some(row), _) => (row, &fields[1..]),
                (_, Some(label)) if !label.is_ascii_digit() => {
                    return Err(fault(line, format!("the row '{label}' has no column")));
                }
                _ if count < letters.len() => (count, &fields[..]),
                _ => return Err(fault(line, "more rows than columns".into())),
            };
            if values.len() != letters.len() {
                return Err(fault(
                    line,
                    format!("{} values for {} columns", values.len(), letters.len()),
                ));
            }
            if !rows[row].is_empty() {
                return Err(fault(line, format!("a second row for '{}'", letters[row])));
            }
            let parsed = values
                .iter()
                .map(|field| value(field).and_then(Score::within_limit));
            rows[row] = parsed
                .collect::<Result<_, _>>()
                .map_err(|error| fault(line, error.to_string()))?;
        }
        match rows.iter().position(Vec::is_empty) {
            Some(row) => Err(fault(
                last_line,
                format!("the matrix ends without a row for '{}'", letters[row]),
            )),
            None => Ok(Self {
                name: name.into(),
                letters,
                cells: rows.concat(),
            }),
        }
    }

    /// The built-in name, or the one given to [`parse`](Self::parse).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The letters, in the order of the columns.
    pub fn letters(&self) -> &[char] {
        &self.letters
    }

    /// The value for two letters, if the matrix has both.
    pub fn get(&self, query: char, target: char) -> Option<Score> {
        let index = |letter: char| self.letters.iter().position(|&known| known == letter);
        Some(self.cells[index(query)? * self.letters.len() + index(target)?])
    }

    /// The alphabet that the letters suggest: the first of DNA, protein and text that holds them all.
    pub fn alphabet(&self) -> Alphabet {
        let holds = |alphabet: &Alphabet| {
            let letters = self
                .letters
                .iter()
                .filter(|letter| !matches!(letter, '-' | '*'));
            letters
                .map(|&letter| u8::try_from(letter).ok())
                .all(|b| b.and_then(|b| alphabet.canonical(b)).is_some())
        };
        [Alphabet::Dna, Alphabet::Protein]
            .into_iter()
            .find(holds)
            .unwrap_or(Alphabet::Text)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = Score> + '_ {
        self.cells.iter().copied()
    }

    /// The same matrix under the alphabet's canonical letters. Where two letters become one, the canonical one counts.
    pub(crate) fn folded(mut self, alphabet: Alphabet) -> Self {
        for index in 0..self.letters.len() {
            let canonical = u8::try_from(self.letters[index])
                .ok()
                .and_then(|byte| alphabet.canonical(byte));
            if let Some(letter) = canonical
                .map(char::from)
                .filter(|letter| !self.letters.contains(letter))
            {
                self.letters[index] = letter;
            }
        }
        self
    }
}

fn fields(line: &str, commas_separate: bool) -> Vec<&str> {
    line.split(|c: char| c.is_whitespace() || c == ';' || (c == ',' && commas_separate))
        .map(|field| field.trim_matches('"'))
        .filter(|field| !field.is_empty())
        .collect()
}

/// A decimal with a point or a comma, and perhaps an exponent, as NumPy and spreadsheets write it.
fn value(field: &str) -> Result<Score, ScoringError> {
    let field = field.replace(',', ".");
    match field.parse::<f64>() {
        // The shortest decimal that gives the same float is the one that was meant.
        Ok(number) if number.is_finite() && field.contains(['e', 'E']) => {
            number.to_string().parse()
        }
        _ => field.parse(),
    }
}

fn single(field: &str) -> Option<char> {
    field.parse().ok()
}
