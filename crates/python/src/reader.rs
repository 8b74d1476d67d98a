//! The program's readers, a few records at a time.

use std::{
    path::PathBuf,
    sync::{Mutex, PoisonError},
};

use antidiag_io::input::{self, Input, Letters, Reading, Source};
use antidiag_kernel::Alphabet;
use pyo3::prelude::*;

use crate::{
    errors::{Failure, Result},
    keyword::Keyword,
    messages::in_keywords,
    options::alphabet_named,
};

const BYTES_AT_ONCE: usize = 1 << 18;

/// Behind `antidiag.read`.
#[pyclass(frozen, name = "_Reader", module = "antidiag._native")]
pub(crate) struct Reader {
    reader: Mutex<input::Reader>,
    letters: Letters,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(
        path: PathBuf,
        alphabet: &Bound<PyAny>,
        names: &str,
        lines: bool,
        min_quality: &Bound<PyAny>,
    ) -> Result<Self> {
        if !["id", "full"].contains(&names) {
            return Err(Failure::value(format!(
                "names: '{names}' is not one of id, full"
            )));
        }
        let py = alphabet.py();
        let alphabet = alphabet_named(alphabet)?;
        let keyword = Keyword {
            name: "min_quality",
            value: min_quality,
        };
        let min_quality = (!min_quality.is_none())
            .then(|| keyword.quality())
            .transpose()?;
        let reading = Reading {
            alphabet,
            quality: true,
            min_quality,
            full_names: names == "full",
            lines,
            ..Reading::default()
        };
        let reader =
            py.detach(|| Input::Files(vec![Source::new(path.as_os_str())?]).open(reading))?;
        let guess = || input::guess(&[(&reader.name, &reader.head)]).unwrap_or(Alphabet::Protein);
        let letters = Letters {
            alphabet: alphabet.unwrap_or_else(guess),
            guessed: alphabet.is_none(),
        };
        Ok(Self {
            reader: reader.into(),
            letters,
        })
    }

    /// The name, description, letters and qualities of the next records; none at the end.
    fn take(&self, py: Python) -> Result<Vec<[String; 4]>> {
        py.detach(|| {
            let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
            let mut records = reader.take(|records| records.bytes() >= BYTES_AT_ONCE)?;
            reader.settle(&mut records, self.letters)?;
            let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
            Ok(records
                .iter()
                .map(|it| {
                    [
                        it.name.into(),
                        it.description.into(),
                        text(it.letters),
                        text(it.quality),
                    ]
                })
                .collect())
        })
    }

    /// What the program would remark on how the file was read.
    fn notes(&self) -> Vec<String> {
        let reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        reader
            .notes()
            .iter()
            .map(|note| in_keywords(note))
            .collect()
    }
}
