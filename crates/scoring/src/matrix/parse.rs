//! A matrix's text, in NCBI's layout or as a spreadsheet saves it.

use super::Matrix;
use crate::{Score, ScoringError};

const MOST_TITLE_LINES: usize = 4;

#[derive(Clone, Copy)]
struct Line<'a> {
    /// From 1.
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn fault(self, cause: impl ToString) -> ScoringError {
        ScoringError::Matrix {
            line: self.number,
            cause: cause.to_string(),
        }
    }

    /// An empty line counts as one.
    fn is_comment(self) -> bool {
        let start = self.text.trim_start().trim_start_matches('"');
        start.starts_with('#') || fields(self.text, true).is_empty()
    }

    fn is_letters(self) -> bool {
        let fields = fields(self.text, self.text.contains(','));
        fields.iter().all(|field| single(field).is_some())
    }

    fn is_row(self) -> bool {
        let fields = fields(self.text, true);
        let numbers = fields.iter().filter(|field| value(field).is_ok()).count();
        numbers > 1 && !self.text.contains(char::is_lowercase)
    }
}

pub(super) fn matrix(name: &str, text: &str) -> Result<Matrix, ScoringError> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    let lines: Vec<Line> = (1..)
        .zip(text.split(['\n', '\r']))
        .map(|(number, text)| Line { number, text })
        .filter(|line| !line.is_comment())
        .collect();
    let Some((&header, body)) = lines[title_length(&lines)..].split_first() else {
        return Err(ScoringError::Matrix {
            line: 1,
            cause: "there is no matrix here".into(),
        });
    };
    // Where commas do not separate the letters, they are decimal commas.
    let commas_separate = header.text.contains(',');
    let letters = column_letters(header, commas_separate)?;
    let mut rows: Vec<Vec<Score>> = vec![Vec::new(); letters.len()];
    for (place, &line) in body.iter().enumerate() {
        let fields = fields(line.text, commas_separate);
        let (row, values) =
            split_row(&fields, place, &letters).map_err(|cause| line.fault(cause))?;
        if !rows[row].is_empty() {
            return Err(line.fault(format!("a second row for '{}'", letters[row])));
        }
        for field in values {
            let score = value(field).and_then(Score::within_limit);
            rows[row].push(score.map_err(|error| line.fault(error))?);
        }
    }
    if let Some(row) = rows.iter().position(Vec::is_empty) {
        let last = body.last().unwrap_or(&header);
        let letter = letters[row];
        return Err(last.fault(format!("the matrix ends without a row for '{letter}'")));
    }
    Ok(Matrix {
        name: name.into(),
        letters,
        cells: rows.concat(),
    })
}

/// The number of lines before the column letters.
fn title_length(lines: &[Line]) -> usize {
    let mut first_lines = lines.iter().take(MOST_TITLE_LINES + 1);
    let length = first_lines.position(|line| line.is_letters()).unwrap_or(0);
    // After a row, the letters are missing and not merely late.
    if lines[..length].iter().any(|line| line.is_row()) {
        0
    } else {
        length
    }
}

fn column_letters(header: Line, commas_separate: bool) -> Result<Vec<char>, ScoringError> {
    let mut letters = Vec::new();
    for field in fields(header.text, commas_separate) {
        let Some(letter) = single(field) else {
            return Err(header.fault(format!(
                "expected the column letters, found '{field}'; start a comment with #"
            )));
        };
        if letters.contains(&letter) {
            return Err(header.fault(format!("two columns for '{letter}'")));
        }
        letters.push(letter);
    }
    Ok(letters)
}

/// Which row some fields are, and its values. Without a letter, a row goes by its `place` among the lines.
fn split_row<'a>(
    fields: &'a [&'a str],
    place: usize,
    letters: &[char],
) -> Result<(usize, &'a [&'a str]), String> {
    let label = fields.first().and_then(|field| single(field));
    let labelled = label.and_then(|label| column_of(label, letters));
    let (row, values) = match (labelled, label) {
        (Some(row), _) => (row, &fields[1..]),
        (_, Some(label)) if !label.is_ascii_digit() => {
            return Err(format!("the row '{label}' has no column"));
        }
        _ if place < letters.len() => (place, fields),
        _ => return Err("more rows than columns".into()),
    };
    if values.len() != letters.len() {
        return Err(format!(
            "{} values for {} columns",
            values.len(),
            letters.len()
        ));
    }
    Ok((row, values))
}

fn column_of(label: char, letters: &[char]) -> Option<usize> {
    let in_any_case = |letter: &char| letter.eq_ignore_ascii_case(&label);
    let exact = letters.iter().position(|&letter| letter == label);
    exact.or_else(|| letters.iter().position(in_any_case))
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
