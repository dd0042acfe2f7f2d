//! How far a run is from measured curves.
//!
//! A run may snap back and a gauge may jitter, so neither curve is a function of x. Each is read where it first
//! reaches an x, which is what a test under control of x records.

use serde::Serialize;

/// The places at which two curves are compared.
const SAMPLES: usize = 1000;

/// The x and the y of each point.
type Curve<'c> = [&'c [f64]; 2];

#[derive(Debug, Serialize)]
pub(super) struct Misfit {
    measured_peak: f64,
    peak: f64,
    /// The run's peak minus the measured one, as a share of the measured one.
    peak_share: f64,
    /// The range of x that both cover, if there is one.
    range: Option<[f64; 2]>,
    /// The root mean square of the difference over that range, as a share of the measured peak.
    rms_share: Option<f64>,
}

/// One for each measured curve, and for an envelope a third, against its middle.
pub(super) fn misfits(run: Curve, x: &[f64], curves: &[&[f64]]) -> Vec<Misfit> {
    let mut misfits: Vec<Misfit> = curves.iter().map(|y| Misfit::new(run, [x, y])).collect();
    if let [low, high] = curves {
        let middle: Vec<f64> = low.iter().zip(*high).map(|(low, high)| low.midpoint(*high)).collect();
        misfits.push(Misfit::new(run, [x, &middle]));
    }
    misfits
}

/// The share of the common range in which the run lies within an envelope.
pub(super) fn share_inside(run: Curve, x: &[f64], curves: &[&[f64]]) -> Option<f64> {
    let &[one, other] = curves else { return None };
    let range = common_range(run, [x, one])?;
    let [run, one, other] = [run, [x, one], [x, other]].map(|curve| sampled(curve, range));
    let is_inside = |&at: &usize| (one[at].min(other[at])..=one[at].max(other[at])).contains(&run[at]);
    Some((0..SAMPLES).filter(is_inside).count() as f64 / SAMPLES as f64)
}

impl Misfit {
    fn new(run: Curve, measured: Curve) -> Self {
        let [peak, measured_peak] = [run, measured].map(|[_, y]| farthest(y, 0.0));
        let range = common_range(run, measured);
        let rms_share = range.map(|range| {
            let pairs = sampled(run, range).into_iter().zip(sampled(measured, range));
            (pairs.map(|(a, b)| ((a - b) / measured_peak).powi(2)).sum::<f64>() / SAMPLES as f64).sqrt()
        });
        Self { measured_peak, peak, peak_share: peak / measured_peak - 1.0, range, rms_share }
    }
}

fn farthest(values: &[f64], from: f64) -> f64 {
    values.iter().copied().max_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs())).unwrap_or(f64::NAN)
}

/// The lowest and the highest x that both curves pass on their way out.
fn common_range([one, _]: Curve, [other, _]: Curve) -> Option<[f64; 2]> {
    let span = |x: &[f64]| {
        let (first, last) = (*x.first()?, farthest(x, *x.first()?));
        Some([first.min(last), first.max(last)])
    };
    let (one, other) = (span(one)?, span(other)?);
    Some([one[0].max(other[0]), one[1].min(other[1])]).filter(|[low, high]| low < high)
}

/// The curve at the middles of equal stretches of a range that it covers, from the lowest.
fn sampled([x, y]: Curve, [low, high]: [f64; 2]) -> Vec<f64> {
    let sense = (farthest(x, x[0]) - x[0]).signum();
    let (mut values, mut row) = (vec![0.0; SAMPLES], 1);
    for index in 0..SAMPLES {
        let index = if sense > 0.0 { index } else { SAMPLES - 1 - index };
        let level = low + (high - low) * (index as f64 + 0.5) / SAMPLES as f64;
        while row + 1 < x.len() && sense * x[row] < sense * level {
            row += 1;
        }
        values[index] = y[row - 1] + (y[row] - y[row - 1]) * (level - x[row - 1]) / (x[row] - x[row - 1]);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::{Misfit, share_inside};

    #[test]
    fn a_snap_back_is_read_as_a_drop_in_either_direction() {
        for sense in [1.0, -1.0] {
            let run = [[0.0, 1.0, 0.5, 3.0], [0.0, 4.0, 0.0, 0.0]].map(|row| row.map(|value| sense * value));
            let measured = [[0.0, 1.0, 2.0], [0.0, 4.0, 4.0]].map(|row| row.map(|value| sense * value));
            let misfit = Misfit::new([&run[0], &run[1]], [&measured[0], &measured[1]]);
            // They agree over half of the range, and differ by the peak over the rest.
            assert!((misfit.rms_share.unwrap() - 0.5_f64.sqrt()).abs() < 1e-12, "{misfit:?}");
            assert_eq!((misfit.peak_share, misfit.range.map(|[low, high]| high - low)), (0.0, Some(2.0)));
        }
    }

    #[test]
    fn curves_that_do_not_overlap_have_only_a_misfit_of_the_peak() {
        let misfit = Misfit::new([&[0.0, 1.0], &[0.0, 3.0]], [&[2.0, 3.0], &[2.0, 1.0]]);
        assert_eq!((misfit.peak_share, misfit.rms_share), (0.5, None));
        assert_eq!(Misfit::new([&[], &[]], [&[2.0, 3.0], &[2.0, 1.0]]).range, None);
    }

    #[test]
    fn a_line_is_inside_an_envelope_between_its_crossings() {
        let inside = share_inside([&[0.0, 1.0], &[0.0, 4.0]], &[0.0, 1.0], &[&[2.0, 2.0], &[1.0, 1.0]]);
        assert_eq!(inside, Some(0.25));
    }
}
