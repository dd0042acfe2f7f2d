//! Telling separate cracks apart.

/// For each of `count` cells or links, the number of its crack from 1, or 0 unless it is broken.
///
/// Cracks are numbered in the order of `seeds`, and spread to what is broken `around` their members.
pub(crate) fn number_cracks<Around: Iterator<Item = usize>>(
    count: usize,
    seeds: impl Iterator<Item = usize>,
    is_broken: impl Fn(usize) -> bool,
    around: impl Fn(usize) -> Around,
) -> Vec<usize> {
    let (mut numbers, mut cracks) = (vec![0; count], 0);
    for seed in seeds {
        if numbers[seed] > 0 || !is_broken(seed) {
            continue;
        }
        cracks += 1;
        numbers[seed] = cracks;
        let mut pending = vec![seed];
        while let Some(member) = pending.pop() {
            for other in around(member) {
                if numbers[other] == 0 && is_broken(other) {
                    numbers[other] = cracks;
                    pending.push(other);
                }
            }
        }
    }
    numbers
}
