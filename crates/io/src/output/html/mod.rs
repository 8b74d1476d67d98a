//! One self-contained page. Hits travel as JSON, and the page's scripts draw the view that fits the job.

mod genomes;
mod lines;
mod overviews;

use std::{cmp::Reverse, io::Write};

use antidiag_kernel::Score;
use serde_json::{Value, json};

use self::{
    genomes::Genomes,
    lines::{Hit, Line, MOST_DETAIL, Miss},
    overviews::{Coverage, HeatMap, Spread},
};
pub(super) use self::{
    genomes::contig,
    lines::{head, miss, row},
};
use super::entry::{Entry, Gatherer};
use crate::{Error, Result};

/// The page holds the best this many hits, and the first this many queries without one.
const MOST_HITS: usize = 5000;

const SCRIPT: &str = concat!(
    include_str!("scripts/common.js"),
    include_str!("scripts/figures.js"),
    include_str!("scripts/plots.js"),
    include_str!("scripts/alignment.js"),
    include_str!("scripts/table.js"),
    include_str!("scripts/search.js"),
    include_str!("scripts/heat_map.js"),
    include_str!("scripts/coverage.js"),
    include_str!("scripts/genomes.js"),
    include_str!("scripts/main.js"),
);

struct Kept {
    score: Score,
    /// Its place in the output.
    place: u64,
    hit: Box<Hit>,
}

#[derive(Default)]
pub(super) struct Page {
    run: Value,
    total: u64,
    kept: Vec<Kept>,
    detail_bytes: usize,
    missed: u64,
    misses: Vec<Miss>,
    spread: Spread,
    heat_map: Option<HeatMap>,
    coverage: Option<Coverage>,
    genomes: Option<Genomes>,
}

impl Page {
    pub(super) fn new(head: &str) -> Result<Self> {
        let run: Value = serde_json::from_str(head)
            .map_err(|_| Error::input("the page's settings are malformed"))?;
        let heat_map = (run["view"] == "all").then(HeatMap::default);
        let coverage = (run["view"] == "map").then(Coverage::default);
        let genomes = run.get("reference").map(Genomes::new).transpose()?;
        Ok(Self {
            genomes,
            run,
            heat_map,
            coverage,
            ..Self::default()
        })
    }

    fn add_hit(&mut self, score: Score, hit: Box<Hit>) {
        self.spread.add(&hit);
        if let Some(heat_map) = &mut self.heat_map {
            heat_map.add(&hit);
        }
        if let Some(coverage) = &mut self.coverage {
            coverage.add(&hit);
        }
        self.detail_bytes += hit.detail_bytes();
        self.kept.push(Kept {
            score,
            place: self.total,
            hit,
        });
        self.total += 1;
        if self.kept.len() >= 2 * MOST_HITS || self.detail_bytes >= 3 * MOST_DETAIL {
            self.trim();
        }
    }

    fn trim(&mut self) {
        self.kept
            .sort_by_key(|kept| (Reverse(kept.score), kept.place));
        self.kept.truncate(MOST_HITS);
        self.detail_bytes = 0;
        for Kept { hit, .. } in &mut self.kept {
            if self.detail_bytes + hit.detail_bytes() > MOST_DETAIL {
                hit.detail = None;
            }
            self.detail_bytes += hit.detail_bytes();
        }
    }
}

impl Gatherer for Page {
    fn add(&mut self, entry: Entry, _: &mut dyn Write) -> Result<()> {
        if let Some(genomes) = &mut self.genomes {
            return genomes.add(entry.text);
        }
        for line in serde_json::Deserializer::from_slice(entry.text).into_iter() {
            match line.map_err(|_| Error::input("a hit for the page is malformed"))? {
                Line::Hit(mut hit) => {
                    hit.records = entry.label.key;
                    self.add_hit(entry.label.score, hit);
                }
                Line::Miss(miss) => {
                    self.missed += 1;
                    if self.misses.len() < MOST_HITS {
                        self.misses.push(miss);
                    }
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> Result<()> {
        self.trim();
        self.kept.sort_by_key(|kept| kept.place);
        let data = json!({
            "run": self.run,
            "total": self.total,
            "hits": Vec::from_iter(self.kept.iter().map(|kept| &kept.hit)),
            "missed": self.missed,
            "misses": self.misses,
            "spread": self.spread.to_json(),
            "heatMap": self.heat_map,
            "coverage": self.coverage,
            "genomes": self.genomes.take().map(Genomes::into_json),
        });
        // With no '<' in it, nothing in the data can end its script element.
        let data = data.to_string().replace('<', "\\u003c");
        let page = include_str!("page.html")
            .replace("/*STYLE*/", include_str!("page.css"))
            .replace("/*SCRIPT*/", SCRIPT);
        Ok(out.write_all(page.replace("/*DATA*/", &data).as_bytes())?)
    }
}
