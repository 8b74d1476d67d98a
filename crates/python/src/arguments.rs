//! From a call's arguments to a pair or a batch, in canonical letters.

use std::sync::Arc;

use antidiag_io::{
    comparison::{Command, Comparison},
    pairing::Pairing,
};
use antidiag_kernel::Role;
use pyo3::{prelude::*, types::PyDict};

use crate::{
    batches::Batch,
    engine::{Engine, Engines},
    errors::{Failure, Result},
    hit::Hit,
    options,
    sequence::Sequence,
    targets::{Prepared, Targets},
};

pub(crate) type Object<'a, 'py> = &'a Bound<'py, PyAny>;

impl Engines {
    pub(crate) fn batch(
        &self,
        queries: Object,
        targets: Option<Object>,
        filters: Option<&Bound<PyDict>>,
    ) -> Result<Batch> {
        let queries = Sequence::list(queries)?;
        let mut batch = match targets {
            None => self.batch_within(queries)?,
            Some(targets) => match targets.cast::<Targets>() {
                Ok(prepared) => self.batch_with_prepared(queries, &prepared.get().0)?,
                Err(_) => self.batch_with_list(queries, Sequence::list(targets)?)?,
            },
        };
        options::apply_filters(&mut batch.comparison, filters)?;
        Ok(batch)
    }

    fn batch_within(&self, sequences: Vec<Sequence>) -> Result<Batch> {
        let comparison = Comparison {
            one_input: true,
            ..self.options.comparison.clone()
        };
        comparison.check()?;
        let engine = self.fitting(&[], &sequences)?;
        let targets = Prepared::new(engine, sequences)?;
        let mut batch = unfiltered(engine, targets.sequences.clone(), targets);
        batch.comparison.one_input = true;
        Ok(batch)
    }

    fn batch_with_prepared(
        &self,
        queries: Vec<Sequence>,
        targets: &Arc<Prepared>,
    ) -> Result<Batch> {
        let engine = match self.options.alphabet {
            Some(_) => self.fitting(&queries, &[])?,
            None => self.get(targets.reading())?,
        };
        if !targets.suit(engine) {
            return Err(Failure::value(
                "the targets were prepared for another alphabet, `circular`, `reads` or `translate`",
            ));
        }
        let queries = engine.settle_all(queries, Role::Query)?;
        Ok(unfiltered(engine, queries, targets.clone()))
    }

    fn batch_with_list(&self, queries: Vec<Sequence>, targets: Vec<Sequence>) -> Result<Batch> {
        let engine = self.fitting(&queries, &targets)?;
        let queries = engine.settle_all(queries, Role::Query)?;
        let targets = Prepared::new(engine, targets)?;
        Ok(unfiltered(engine, queries, targets))
    }

    #[inline]
    pub(crate) fn pair(
        &self,
        query: Object,
        target: Object,
    ) -> Result<(&Arc<Engine>, [Arc<Sequence>; 2])> {
        if matches!(
            self.options.comparison.command,
            Command::Find(_) | Command::Map | Command::Search(_)
        ) {
            return Err(Failure::value(
                "the modes 'find', 'search' and 'map' take lists, in search() and map()",
            ));
        }
        let query = Sequence::of(query)?;
        let target = Sequence::of(target)?;
        let engine = self.fitting(std::slice::from_ref(&query), std::slice::from_ref(&target))?;
        let query = engine.settle(query, Role::Query, 0)?;
        let target = engine.settle(target, Role::Target, 0)?;
        Ok((engine, [query, target]))
    }

    /// A pair that is long, or has strands, frames or a circle, as a batch of one.
    pub(crate) fn by_batch(
        &self,
        query: Object,
        target: Object,
        score_only: bool,
    ) -> PyResult<Hit> {
        let mut batch = self.batch(query, Some(target), None)?;
        batch.comparison.score_only = score_only;
        let mut hit = batch
            .hits(query.py(), Pairing::Paired)?
            .pop()
            .ok_or_else(|| Failure::value("there is no alignment"))?;
        hit.found.indices = None;
        Ok(hit)
    }
}

fn unfiltered(engine: &Arc<Engine>, queries: Vec<Arc<Sequence>>, targets: Arc<Prepared>) -> Batch {
    Batch {
        engine: engine.clone(),
        comparison: engine.comparison().clone(),
        queries,
        targets,
    }
}
