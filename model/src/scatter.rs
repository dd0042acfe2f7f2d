//! Seeded random strengths.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::body::Part;

/// The normal distribution is cut off at this many deviations.
const CUT_OFF: f64 = 3.0;

/// The factor on the strength of each element, given the index of its part.
pub(crate) fn strength_factors(parts: &[Part], elements: impl Iterator<Item = usize>) -> Vec<f64> {
    let generator = |(index, part): (usize, &Part)| {
        // Two parts of one material must not repeat each other.
        let seed = |seed: u64| Pcg64::seed_from_u64(seed ^ (index as u64).reverse_bits());
        part.scatter.map(|scatter| (scatter.deviation, seed(scatter.seed.unwrap_or(1))))
    };
    let mut generators: Vec<_> = parts.iter().enumerate().map(generator).collect();
    let factor = |part: usize| {
        generators[part].as_mut().map_or(1.0, |(deviation, random)| 1.0 + *deviation * normal(random))
    };
    elements.map(factor).collect()
}

/// By rejection, which the cut-off makes simple.
fn normal(random: &mut Pcg64) -> f64 {
    loop {
        let value = random.random_range(-CUT_OFF..CUT_OFF);
        if random.random::<f64>() < (-0.5 * value * value).exp() {
            return value;
        }
    }
}
