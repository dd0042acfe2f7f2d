//! The parts of the minimiser, on functions whose minima are known.

use crate::descent::{QuasiNewton, add_scaled, dot, fixed_point, line_search};

/// Rosenbrock's valley has its one minimum at (1, 1).
#[test]
fn descent_follows_a_curved_valley() {
    let gradient = |x: &[f64]| {
        let wall = x[1] - x[0] * x[0];
        vec![2.0 * (x[0] - 1.0) - 400.0 * x[0] * wall, 200.0 * wall]
    };
    let (mut x, mut memory) = (vec![-1.2, 1.0], QuasiNewton::new(5));
    for _ in 0..100 {
        let before = gradient(&x);
        let direction = memory.direction(&before, |force| force.iter().map(|part| 2e-3 * part).collect());
        let moved = |step: f64| vec![x[0] + step * direction[0], x[1] + step * direction[1]];
        let step = line_search(dot(&before, &direction), |step| dot(&gradient(&moved(step)), &direction));
        x = moved(step);
        let mut change = gradient(&x);
        add_scaled(&mut change, -1.0, &before);
        memory.learn(direction.iter().map(|part| step * part).collect(), change);
    }
    assert!((x[0] - 1.0).abs() < 1e-8 && (x[1] - 1.0).abs() < 1e-8, "{x:?}");
}

/// Unaccelerated, the slowest part would take 27,000 passes, and the last would diverge.
#[test]
fn acceleration_solves_a_linear_map_in_as_many_passes_as_it_has_rates() {
    let (rates, mut x) = ([0.999, 0.5, -0.9, 1.5], [0.0; 4]);
    let map = |x: &mut [f64]| x.iter_mut().zip(rates).for_each(|(x, rate)| *x = rate * *x + 1.0);
    assert!(!fixed_point(&mut x.clone(), 1e-12, 3, map));
    assert!(fixed_point(&mut x, 1e-12, 8, map));
    assert!(x.iter().zip(rates).all(|(x, rate)| (x * (1.0 - rate) - 1.0).abs() < 1e-8), "{x:?}");
}
