//! The program's messages and notes, with keywords in the place of its flags.

use pyo3::{exceptions::PyUserWarning, prelude::*};

/// The flags that take no value.
const SWITCHES: [&str; 5] = ["circular", "translate", "score-only", "no-gaps", "lines"];
/// The others. A name in a message may start with two dashes too, and stays as it is.
const FLAGS: [&str; 18] = [
    "alphabet",
    "ambiguous",
    "band",
    "free-ends",
    "gap-extend",
    "gap-open",
    "hits",
    "identity",
    "matrix",
    "max-evalue",
    "max-memory",
    "min-coverage",
    "min-quality",
    "names",
    "preset",
    "secondary",
    "strand",
    "within",
];
/// The words that messages give as values.
const VALUES: [&str; 8] = [
    "all", "both", "full", "iupac", "protein", "query", "target", "text",
];
/// Phrases that have no keyword of the same name.
const PHRASES: [(&str, &str); 3] = [
    ("--all-optimal", "optimal_alignments()"),
    ("with -x a read's", "with `reads`, a read's"),
    ("--top to", "`top` to"),
];

pub(crate) fn in_keywords(message: &str) -> String {
    let message = PHRASES
        .iter()
        .fold(message.to_owned(), |text, (flag, phrase)| {
            text.replace(flag, phrase)
        });
    let mut words = message.split(' ').peekable();
    let mut said = Vec::new();
    while let Some(word) = words.next() {
        let (flag, signs) = without_signs(word.strip_prefix("--").unwrap_or_default());
        let keyword = flag.replace('-', "_");
        said.push(if SWITCHES.contains(&flag) {
            format!("{keyword}=True{signs}")
        } else if !FLAGS.contains(&flag) {
            word.into()
        } else if let Some(value) = words
            .peek()
            .filter(|_| signs.is_empty())
            .and_then(|next| as_value(next))
        {
            words.next();
            format!("{keyword}={value}")
        } else {
            format!("{keyword}{signs}")
        });
    }
    said.join(" ")
}

/// A word, and the punctuation after it.
fn without_signs(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches([',', ';', ':', '`']).len())
}

/// As Python writes it, if the word is a flag's value.
fn as_value(word: &str) -> Option<String> {
    let (value, signs) = without_signs(word);
    if VALUES.contains(&value) {
        return Some(format!("'{value}'{signs}"));
    }
    let are_numbers = value.split(',').all(|number| number.parse::<f64>().is_ok());
    are_numbers.then(|| match value.split_once(',') {
        Some((first, second)) => format!("({first}, {second}){signs}"),
        None => word.into(),
    })
}

pub(crate) fn warn(py: Python, notes: Vec<String>) -> PyResult<()> {
    for note in notes {
        let category = py.get_type::<PyUserWarning>();
        py.import("warnings")?
            .call_method1("warn", (in_keywords(&note), category))?;
    }
    Ok(())
}
