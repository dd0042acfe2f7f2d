//! Buckling loads from one stable state: the roots of `(K0 + λ K1 + λ² K2 / 2) φ = 0`, or of its linear part.
//!
//! `K1` and `K2` are total derivatives along the path, as in Kouhia's section 3.3, whose worked example drops the half.
//! The solver is a block Davidson method with `K0` as its preconditioner. It projects the three matrices as they are, and
//! so keeps their symmetry, which the companion form would lose.

use nalgebra::{DMatrix, DVector};
use snapback_solver_core::Matrix;

use super::eigen::{
    GUARDS, combination, eigenpairs, energy, extend_basis, inverse_images, irregular_motion, product,
    projection,
};
use super::probe::{Probe, Scales};
use super::{BucklingLoad, Watched, retry};
use crate::increment::Increment;
use crate::problem::Failure;
use crate::tangent::KeptTangent;
use crate::vector::add_scaled;

const MOST_EXPANSIONS: usize = 300;
/// The basis restarts when it holds this many blocks.
const MOST_BLOCKS: usize = 6;
/// The residual of a mode, in energy. The error of its load is about the square.
const TOLERANCE: f64 = 1e-5;
/// A load this many times the lowest of either sign is round-off.
const UNREACHABLE: f64 = 1e7;

/// How far the tangent is expanded in the load factor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expansion {
    /// To the first order.
    Linear,
    /// To the second order.
    Quadratic,
}

/// The lowest buckling loads above the committed one, rising. There may be fewer than `count`.
pub fn buckling_loads(
    problem: &mut impl Watched,
    expansion: Expansion,
    count: usize,
) -> Result<Vec<BucklingLoad>, Failure> {
    let mut kept = None;
    let mut scales = Scales::new(problem, &mut kept)?;
    Probe::visit(problem, &mut kept, &mut scales, |probe| {
        let at = probe.committed.clone();
        probe.factorise(&at)?;
        if probe.unstable_modes > 0 {
            return retry("the state is unstable already");
        }
        let rising = Increment::of_load_factor(probe.size(), 1.0);
        let rate = probe.solve(&rising, rising.clone())?;
        let along = probe.variation(&at, &rate)?;
        let mut terms = vec![along.first];
        if expansion == Expansion::Quadratic {
            let mut forces = Increment { unknowns: product(&terms[0], &rate.unknowns), load_factor: 0.0 };
            add_scaled(&mut forces.unknowns, 1.0, &along.column);
            let acceleration = probe.solve(&rising, forces.scaled(-1.0))?;
            let mut half = Matrix::zeros(along.second.pattern());
            half.add_scaled(0.5, &along.second);
            half.add_scaled(0.5, &probe.variation(&at, &acceleration)?.first);
            terms.push(half);
        }
        let mut loads = lowest_roots(probe.tangent(), &terms, &probe.scales.rows, count)?;
        loads.iter_mut().for_each(|load| load.load_factor += at.load_factor);
        Ok(loads)
    })
}

/// `terms` multiply the first and any second power of the load factor.
fn lowest_roots(
    tangent: &KeptTangent,
    terms: &[Matrix],
    rows: &[f64],
    count: usize,
) -> Result<Vec<BucklingLoad>, Failure> {
    let (stiffness, block) = (tangent.matrix(), (count + GUARDS).min(rows.len()));
    let loads: Vec<Vec<f64>> = (0..block).map(|seed| irregular_motion(seed, rows)).collect();
    let (mut news, mut basis, mut earlier) = (inverse_images(tangent, &loads), Vec::new(), Vec::new());
    let mut images: Vec<Vec<Vec<f64>>> = vec![Vec::new(); terms.len()];
    for _ in 0..MOST_EXPANSIONS {
        let known = basis.len();
        for vector in news {
            extend_basis(&mut basis, vector, Some(stiffness));
        }
        for (term, images) in terms.iter().zip(&mut images) {
            images.extend(basis[known..].iter().map(|vector| product(term, vector)));
        }
        let small: Vec<DMatrix<f64>> = images.iter().map(|images| projection(&basis, images)).collect();
        let least =
            small.iter().zip([1.0, 0.5]).map(|(term, power)| term.norm().powf(power)).fold(0.0, f64::max)
                / UNREACHABLE;
        let pairs: Vec<Ritz> = (0..block).filter_map(|index| ritz(&small, index)).collect();
        let modes: Vec<Vec<f64>> =
            pairs.iter().map(|pair| combination(&basis, pair.mix.as_slice())).collect();
        let forces = |(pair, mode): (&Ritz, &Vec<f64>)| {
            let mut forces = combination(&images[0], pair.mix.as_slice());
            add_scaled(&mut forces, pair.inverse_load, &product(stiffness, mode));
            if let Some(second) = images.get(1).filter(|_| pair.is_root) {
                add_scaled(&mut forces, pair.inverse_load.recip(), &combination(second, pair.mix.as_slice()));
            }
            forces
        };
        news = inverse_images(tangent, &pairs.iter().zip(&modes).map(forces).collect::<Vec<_>>());
        // A mode with no root need only be known well enough to be sure of that.
        let is_settled = |(pair, miss): (&Ritz, &Vec<f64>)| {
            let allowed = if pair.is_root { TOLERANCE } else { 0.1 } * pair.inverse_load.abs();
            energy(stiffness, miss).sqrt()
                <= allowed.max(if pair.inverse_load > least { 0.0 } else { 1e3 * least })
        };
        if basis.len() == known || pairs.iter().zip(&news).take(count).all(is_settled) {
            let roots = pairs
                .iter()
                .zip(modes)
                .take(count)
                .filter(|(pair, _)| pair.is_root && pair.inverse_load > least);
            let mut loads: Vec<BucklingLoad> = roots
                .map(|(pair, mode)| BucklingLoad { load_factor: pair.inverse_load.recip(), mode })
                .collect();
            loads.sort_by(|a, b| a.load_factor.total_cmp(&b.load_factor));
            return Ok(loads);
        }
        if basis.len() >= MOST_BLOCKS * block {
            news = [modes.clone(), earlier, news].concat();
            basis.clear();
            images.iter_mut().for_each(Vec::clear);
        }
        earlier = modes;
    }
    retry("the modes do not converge")
}

struct Ritz {
    inverse_load: f64,
    /// If not, the load is that of the linear problem, and only serves to improve the basis.
    is_root: bool,
    mix: DVector<f64>,
}

/// The root of the projected problem with this index, by safeguarded iteration: the mode with that index at one load gives
/// the next load as the root of its own energy.
fn ritz(terms: &[DMatrix<f64>], index: usize) -> Option<Ritz> {
    let mode = |matrix: DMatrix<f64>| eigenpairs(-matrix, |value| value).into_iter().nth(index);
    let (inverse_load, mix) = mode(terms[0].clone())?;
    let linear = Ritz { inverse_load, is_root: terms.len() == 1 && inverse_load > 0.0, mix };
    let [first, second] = terms else { return Some(linear) };
    let (mut mix, mut before) = (linear.mix.clone(), 0.0);
    for _ in 0..30 {
        let [slope, bend] = [first, second].map(|term| mix.dot(&(term * &mix)));
        let root = 0.5 * ((slope * slope - 4.0 * bend).sqrt() - slope);
        if root.is_nan() || root <= 0.0 {
            return Some(linear);
        }
        if (root - std::mem::replace(&mut before, root)).abs() <= 1e-12 * root {
            break;
        }
        mix = mode(first + second / root)?.1;
    }
    Some(Ritz { inverse_load: before, is_root: true, mix })
}
