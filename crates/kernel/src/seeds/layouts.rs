//! The seeds that are expected to prove a budget most cheaply.

use crate::{
    costs,
    reference::index::{Plan, SHORTEST_WORD},
    seed_proof::{Layout, Losses, Proof},
};

/// A proof for a query of `m` letters that leaves a seed kept within the budget, and the cycles that one strand is
/// expected to take.
pub(crate) fn cheapest(
    losses: &Losses,
    plan: Plan,
    m: usize,
    budget: i64,
    global: bool,
) -> Option<(Proof, f64)> {
    // In a thinned index a seed is found by whichever of its first `stride` words is listed.
    let thinning = plan.stride - 1;
    let specific = (plan.letters.saturating_mul(costs::SPECIFIC).ilog2() / 2 + 1) as usize;
    let longest_word = if m >= costs::LONG_QUERY || global {
        specific.min(plan.longest_word())
    } else {
        plan.longest_word()
    };
    let margin = losses.ideal_margin();
    let mut best = None::<(Proof, f64)>;
    for length in
        (SHORTEST_WORD + thinning..=m.min(longest_word.max(SHORTEST_WORD) + thinning)).rev()
    {
        // With a letter between them no short insertion breaks two, which keeps windows narrow.
        let roomy = (m + 1).saturating_sub(2 * margin) / (length + 1);
        for count in [roomy, m / length].into_iter().filter(|&count| count > 0) {
            let Some(proof) = Proof::new(losses, Layout::new(m, length, count, margin)) else {
                continue;
            };
            let Some(cycles) = expected_cycles(&proof, plan, m, budget) else {
                continue;
            };
            if best.is_none_or(|(_, least)| cycles < least) {
                best = Some((proof, cycles));
            }
        }
        // Shorter seeds only bring more hits, once there are hardly any chance windows left to save.
        if best.is_some_and(|(_, least)| least < lookup_cycles(m / length, length, plan)) {
            break;
        }
    }
    best
}

fn chance_hits(seeds: usize, length: usize, plan: Plan) -> f64 {
    let word_length = length + 1 - plan.stride;
    costs::GENOME_SKEW * (seeds * plan.letters) as f64 / (1_u64 << (2 * word_length).min(62)) as f64
}

fn lookup_cycles(seeds: usize, length: usize, plan: Plan) -> f64 {
    (seeds * plan.stride) as f64 * costs::LOOKUP
        + chance_hits(seeds, length, plan) * costs::SEED_HIT
}

fn expected_cycles(proof: &Proof, plan: Plan, m: usize, budget: i64) -> Option<f64> {
    let Layout { length, count, .. } = proof.layout;
    let broken = proof.most_broken(budget);
    let kept = count.checked_sub(broken).filter(|&kept| kept > 0)?;
    let hits = chance_hits(count, length, plan);
    let width = proof.drift(budget, broken) as f64 + 1.0;
    // A chance hit makes a window if `kept - 1` more lie within the drift, and their number is about Poisson.
    let neighbours = hits * (width / plan.letters as f64).min(1.0);
    let mut chance: f64 = 1.0;
    for more in 1..kept {
        chance *= (neighbours / more as f64).min(1.0);
        if chance < 1e-12 {
            break;
        }
    }
    Some(lookup_cycles(count, length, plan) + hits * chance * window_cycles(m, 2.0 * width))
}

pub(crate) fn window_cycles(m: usize, diagonals: f64) -> f64 {
    costs::WINDOW + m as f64 * diagonals * costs::SCANNED_CELL
}
