//! What the readers of a run have to say at its end.

use antidiag_io::{input::Reader, text::counted};

use super::stream::Jobs;

impl Jobs<'_> {
    fn on_masking(&self) -> Option<String> {
        let min_quality = self.settings.inputs.reading.min_quality?;
        let inner = Some(&self.inner).filter(|_| !self.settings.comparison.one_input);
        let readers = [Some(&self.outer), self.mates.as_ref(), inner]
            .into_iter()
            .flatten();
        Some(
            match readers
                .filter_map(|reader| reader.masked)
                .reduce(|a, b| a + b)
            {
                Some(masked) => format!(
                    "read as N: {} of a quality below {min_quality}",
                    counted(masked, "base")
                ),
                None => "no input has qualities, so --min-quality did nothing".into(),
            },
        )
    }

    /// After the last job: remarks on how the inputs were read.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = self.outer.notes();
        notes.extend(self.on_masking());
        notes.extend(self.mates.iter().flat_map(Reader::notes));
        if !self.settings.comparison.one_input {
            notes.extend(
                self.inner
                    .notes()
                    .into_iter()
                    .filter(|note| !self.outer.notes().contains(note)),
            );
        } else if self.outer.taken == 1 {
            notes.push(format!(
                "{}: it holds one sequence, so there is no pair",
                self.outer.name
            ));
        }
        notes
    }
}
