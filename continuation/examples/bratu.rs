//! The fold of Bratu's problem, `-Δu = λ exp(u)` on the unit square with `u = 0` around it, by five-point differences.

use snapback_continuation::stability::CriticalPoint;
use snapback_continuation::{Goal, Standalone, Stop, System};

/// With this many unknowns along each side.
struct Bratu(usize);

impl Bratu {
    /// One over the square of the spacing.
    fn stiffness(&self) -> f64 {
        (self.0 as f64 + 1.0).powi(2)
    }

    fn neighbours(&self, point: usize) -> impl Iterator<Item = usize> {
        let (side, row, column) = (self.0, point / self.0, point % self.0);
        let before = [(row > 0).then(|| point - side), (column > 0).then(|| point - 1)];
        let after = [(row + 1 < side).then_some(point + side), (column + 1 < side).then_some(point + 1)];
        before.into_iter().chain(after).flatten()
    }
}

impl System for Bratu {
    fn residual(&self, u: &[f64], load_factor: f64, residual: &mut [f64]) {
        for (point, residual) in residual.iter_mut().enumerate() {
            let around: f64 = self.neighbours(point).map(|other| u[other]).sum();
            *residual = self.stiffness() * (4.0 * u[point] - around) - load_factor * u[point].exp();
        }
    }

    fn jacobian(&self, u: &[f64], load_factor: f64, add: &mut dyn FnMut(usize, usize, f64)) {
        for (point, value) in u.iter().enumerate() {
            add(point, point, 4.0 * self.stiffness() - load_factor * value.exp());
            self.neighbours(point).for_each(|other| add(point, other, -self.stiffness()));
        }
    }

    fn monitors(&self, u: &[f64]) -> Vec<f64> {
        vec![u.iter().copied().fold(0.0, f64::max)]
    }
}

/// Those on the way to a largest `u` of 4.
fn critical_points(side: usize) -> Result<Vec<CriticalPoint>, Stop> {
    let (path, _) = Standalone::new(Bratu(side), vec![0.0; side * side])?.trace(Goal::Gauge(4.0))?;
    Ok(path.critical_points)
}

fn main() -> Result<(), Stop> {
    for CriticalPoint { kind, sample, .. } in critical_points(20)? {
        println!(
            "{kind:?} at a load factor of {:.6}, where u reaches {:.6}",
            sample.load_factor, sample.monitors[0]
        );
    }
    Ok(())
}

#[test]
fn the_fold_is_that_of_an_independent_program() {
    for (side, fold) in [(10, 6.795336), (20, 6.804691), (40, 6.807229)] {
        let points = critical_points(side).unwrap();
        assert_eq!(points.len(), 1);
        assert_eq!(points[0].kind, snapback_continuation::stability::Kind::Limit);
        assert!((points[0].sample.load_factor - fold).abs() < 1e-6, "{side}: {:?}", points[0].sample);
    }
}

#[test]
fn a_load_beyond_the_fold_is_not_reached() {
    let mut problem = Standalone::new(Bratu(10), vec![0.0; 100]).unwrap();
    assert!(problem.trace(Goal::LoadFactor(6.81)).is_err());
}
