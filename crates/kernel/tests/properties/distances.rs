//! Searches under unit costs, which have kernels of their own, give each pair the reference's distance.

use antidiag_kernel::{
    scoring::Ambiguity,
    testing::{Method, Policy},
    *,
};

use crate::{cases::*, job::*};

#[test]
fn unit_costs_in_bit_lanes() {
    let (rng, routes) = (&mut rng(19), Routes::default());
    for round in 0..60 {
        let (alphabet, letters) = pick(
            rng,
            &[
                (Alphabet::Dna, DNA),
                (Alphabet::Dna, "ACGTACGTRN"),
                (Alphabet::Protein, PROTEIN),
                (Alphabet::Text, "aaabbcd ~é"),
            ],
        );
        let ambiguity = if letters.ends_with('N') {
            pick(
                rng,
                &[Ambiguity::Iupac, Ambiguity::Mismatch, Ambiguity::Query],
            )
        } else {
            Ambiguity::Literal
        };
        let scoring = if round % 3 == 0 {
            Scoring::lcs(alphabet)
        } else {
            Scoring::edit(alphabet)
        };
        let length = pick(rng, &[0, 6, 31, 33, 64, 150]);
        let word = sequence(rng, letters, length).replace('é', "e");
        let words =
            Vec::from_iter((0..50).map(|index| mutated(rng, &word, letters, index as f64 / 100.0)));
        let pairs = Vec::from_iter(
            every_pair(4, 50)
                .into_iter()
                .filter(|(query, target)| query != target),
        );
        let strands = if alphabet == Alphabet::Dna && rng.bool() {
            Strands::Both
        } else {
            Strands::Forward
        };
        let builder = builder(
            Mode::Global,
            &scoring.into_builder().ambiguity(ambiguity).build().unwrap(),
            None,
        );
        let job = Job::new(builder, strands, &words, &words, &pairs);
        let [some, best] = [Some(job.some_score(rng)), Some(job.some_best_score(rng))];
        for (top, min_score) in [
            (None, None),
            (Some(rng.usize(1..5)), None),
            (None, some),
            (None, best),
            (Some(2), some),
        ] {
            let policy = Policy::default().forbid(Method::Seeds);
            let policy = if rng.bool() {
                policy.force(Method::GramSets)
            } else {
                policy
            };
            job.check(
                Limits {
                    top,
                    min_score,
                    ..Limits::default()
                },
                policy,
                &routes,
            );
        }
    }
    routes.assert_ran(Method::BitLanes);
    routes.assert_ran(Method::GramSets);
}
