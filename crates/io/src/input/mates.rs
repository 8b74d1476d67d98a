//! The names of mates.

/// A read's name without the `/1` or `/2` that tells it from its mate.
pub fn without_mate_number(name: &str) -> &str {
    name.strip_suffix("/1")
        .or(name.strip_suffix("/2"))
        .filter(|rest| !rest.is_empty())
        .unwrap_or(name)
}

/// The name that two mates share, if these can be theirs.
#[inline]
pub fn template_name<'n>(first: &'n str, second: &str) -> Option<&'n str> {
    let plain = without_mate_number(first);
    if plain == without_mate_number(second) {
        return Some(plain);
    }
    let stem = without_sra_number(first)?;
    (stem == without_sra_number(second)?).then_some(stem)
}

/// Whether two neighbours in one input are mates, and if so whether the earlier one is the first.
#[inline]
pub fn order_of_neighbours(earlier: &str, later: &str) -> Option<MateOrder> {
    let template = template_name(earlier, later)?;
    match [earlier, later].map(|name| name.get(template.len() + 1..).unwrap_or_default()) {
        ["1", "2"] | ["", ""] => Some(MateOrder::AsGiven),
        ["2", "1"] => Some(MateOrder::Swapped),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MateOrder {
    AsGiven,
    Swapped,
}

/// SRA names a mate RUN.SPOT.NUMBER. RUN.1 and RUN.2 are two spots.
fn without_sra_number(name: &str) -> Option<&str> {
    let (stem, number) = name.rsplit_once('.')?;
    let (_, spot) = stem.rsplit_once('.')?;
    let has_spot = !spot.is_empty() && spot.bytes().all(|byte| byte.is_ascii_digit());
    (has_spot && matches!(number, "1" | "2")).then_some(stem)
}

#[cfg(test)]
mod tests {
    use super::{MateOrder::*, *};

    #[test]
    fn neighbours_are_mates_only_if_their_names_say_so() {
        for (earlier, later, order) in [
            ("r", "r", Some(AsGiven)),
            ("r/1", "r/2", Some(AsGiven)),
            ("r/2", "r/1", Some(Swapped)),
            ("SRR1.7.1", "SRR1.7.2", Some(AsGiven)),
            ("SRR1.1", "SRR1.1", Some(AsGiven)),
            ("SRR1.1", "SRR1.2", None),
            ("SRR1.7.2", "SRR1.8.1", None),
            ("r/1", "r/1", None),
            ("r/1", "s/2", None),
        ] {
            assert_eq!(
                order_of_neighbours(earlier, later),
                order,
                "{earlier} {later}"
            );
        }
    }
}
