//! The seeds that are expected to prove a budget most cheaply.

use crate::{
    costs,
    reference::index::{Plan, SHORTEST_WORD},
    seed_proof::{Layout, Losses, Proof},
};

#[derive(Clone, Copy)]
pub(crate) struct PricedProof {
    pub(crate) proof: Proof,
    /// What one strand is expected to take.
    pub(crate) cycles: f64,
}

/// A proof for a query of `m` letters that leaves a seed kept within the budget.
pub(crate) fn cheapest(
    losses: &Losses,
    plan: Plan,
    m: usize,
    budget: i64,
    global: bool,
) -> Option<PricedProof> {
    // In a thinned index a seed is found by whichever of its first `stride` words is listed.
    let thinning = plan.stride - 1;
    let shortest = SHORTEST_WORD + thinning;
    let longest = m.min(longest_word(plan, m, global) + thinning);
    let margin = losses.ideal_margin();
    let mut best: Option<PricedProof> = None;
    for length in (shortest..=longest).rev() {
        // With a letter between them no short insertion breaks two, which keeps windows narrow.
        let roomy = (m + 1).saturating_sub(2 * margin) / (length + 1);
        let counts = [roomy, m / length].into_iter().filter(|&count| count > 0);
        let proofs =
            counts.filter_map(|count| Proof::new(losses, Layout::new(m, length, count, margin)));
        for priced in proofs.filter_map(|proof| priced(proof, plan, m, budget)) {
            if best.is_none_or(|best| priced.cycles < best.cycles) {
                best = Some(priced);
            }
        }
        // Shorter seeds only bring more hits, once there are hardly any chance windows left to save.
        if best.is_some_and(|best| best.cycles < lookup_cycles(m / length, length, plan)) {
            break;
        }
    }
    best
}

/// Where windows cost more than seeds do, the seeds are just long enough to be specific, so that there are many.
fn longest_word(plan: Plan, m: usize, global: bool) -> usize {
    if m < costs::LONG_QUERY && !global {
        return plan.longest_word();
    }
    let specific = plan.letters.saturating_mul(costs::SPECIFIC).ilog2() / 2 + 1;
    (specific as usize).clamp(SHORTEST_WORD, plan.longest_word())
}

fn chance_hits(seeds: usize, length: usize, plan: Plan) -> f64 {
    let word_length = length + 1 - plan.stride;
    let words = 4_f64.powi(word_length as i32);
    costs::GENOME_SKEW * (seeds * plan.letters) as f64 / words
}

fn lookup_cycles(seeds: usize, length: usize, plan: Plan) -> f64 {
    (seeds * plan.stride) as f64 * costs::LOOKUP
        + chance_hits(seeds, length, plan) * costs::SEED_HIT
}

/// `None` if the budget can break every seed.
fn priced(proof: Proof, plan: Plan, m: usize, budget: i64) -> Option<PricedProof> {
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
        if chance < costs::NEGLIGIBLE_CHANCE {
            break;
        }
    }
    let in_windows = hits * chance * window_cycles(m, 2.0 * width);
    let cycles = lookup_cycles(count, length, plan) + in_windows;
    Some(PricedProof { proof, cycles })
}

pub(crate) fn window_cycles(m: usize, diagonals: f64) -> f64 {
    costs::WINDOW + m as f64 * diagonals * costs::SCANNED_CELL
}
