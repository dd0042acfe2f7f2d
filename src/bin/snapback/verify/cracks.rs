//! Measures the cracks at the end of a run.

use std::collections::BTreeSet;

use snapback::Outcome;
use snapback_io::{CrackFilter, CrackQuantity};
use snapback_model::CrackFacet;

use super::measure::{Measured, largest, nearest_on_segment, smallest};

/// A gap is measured from the `reference`.
pub fn measure(
    quantity: CrackQuantity,
    filter: &CrackFilter,
    run: &Outcome,
    reference: Option<&Outcome>,
) -> Measured {
    let facets = selected(run, filter);
    let along = |axis: usize| -> Vec<f64> {
        facets.iter().flat_map(|facet| &facet.points).map(|point| point[axis]).collect()
    };
    Ok(match quantity {
        CrackQuantity::Count if *filter == CrackFilter::default() => run.summary.cracks as f64,
        CrackQuantity::Count => {
            facets.iter().map(|facet| facet.crack).filter(|&crack| crack > 0).collect::<BTreeSet<_>>().len()
                as f64
        }
        _ if facets.is_empty() => return Err("no crack".to_owned()),
        CrackQuantity::Extent(axis) => largest(&along(axis)) - smallest(&along(axis)),
        CrackQuantity::Least(axis) => smallest(&along(axis)),
        CrackQuantity::Most(axis) => largest(&along(axis)),
        CrackQuantity::Slope(axis) => {
            let places: Vec<_> = facets.iter().map(|facet| weighted_place(facet)).collect();
            let to_x = slope(&places).ok_or("no crack")?;
            if axis == 0 { to_x } else { 90.0 - to_x }
        }
        CrackQuantity::Tilt(axis) => {
            let tilt = |facet: &CrackFacet| facet.normal[axis].abs().min(1.0).asin().to_degrees();
            let weighted: f64 = facets.iter().map(|facet| width(facet).powi(2) * tilt(facet)).sum();
            weighted / facets.iter().map(|facet| width(facet).powi(2)).sum::<f64>()
        }
        CrackQuantity::Width => facets.iter().map(|facet| width(facet)).fold(0.0, f64::max),
        CrackQuantity::Gap => {
            let reference = reference.ok_or("nothing to compare with")?;
            // Measured to all of the other run's cracks, so that the filter's edge makes no gap.
            farthest(&facets, &reference.fields.facets)
                .max(farthest(&selected(reference, filter), &run.fields.facets))
        }
    })
}

fn selected<'a>(run: &'a Outcome, filter: &CrackFilter) -> Vec<&'a CrackFacet> {
    let is_inside = |facet: &CrackFacet, [first, second]: &[Vec<f64>; 2]| {
        first.iter().zip(second).zip(middle(facet)).all(|((&a, &b), at)| (a.min(b)..=a.max(b)).contains(&at))
    };
    let counts = |facet: &&CrackFacet| {
        filter.inside.as_ref().is_none_or(|corners| is_inside(facet, corners))
            && filter.wider_than.is_none_or(|least| width(facet) > least)
    };
    run.fields.facets.iter().filter(counts).collect()
}

fn middle(facet: &CrackFacet) -> [f64; 3] {
    [0, 1, 2]
        .map(|axis| facet.points.iter().map(|point| point[axis]).sum::<f64>() / facet.points.len() as f64)
}

fn width(facet: &CrackFacet) -> f64 {
    facet.opening.hypot(facet.sliding)
}

/// The largest distance from the middle of a piece to the nearest edge of the `others`.
fn farthest(facets: &[&CrackFacet], others: &[CrackFacet]) -> f64 {
    let edges =
        || others.iter().flat_map(|other| other.points.iter().zip(other.points.iter().cycle().skip(1)));
    let nearest =
        |point| edges().map(|(&a, &b)| nearest_on_segment(point, a, b).0).fold(f64::INFINITY, f64::min);
    facets.iter().map(|facet| nearest(middle(facet))).fold(0.0, f64::max)
}

/// A piece of crack counts by the square of its jump, so that hairline cracks all round do not hide the main one.
fn weighted_place(facet: &CrackFacet) -> ([f64; 2], f64) {
    let [x, y, _] = middle(facet);
    ([x, y], width(facet).powi(2))
}

/// The angle between x and the line of least squares through weighted places, from 0 to 90 degrees.
fn slope(places: &[([f64; 2], f64)]) -> Option<f64> {
    let sum = |term: &dyn Fn(f64, f64) -> f64| {
        places.iter().map(|&([x, y], weight)| weight * term(x, y)).sum::<f64>()
    };
    let total = Some(sum(&|_, _| 1.0)).filter(|&total| total > 0.0)?;
    let (middle_x, middle_y) = (sum(&|x, _| x) / total, sum(&|_, y| y) / total);
    let skew = sum(&|x, y| 2.0 * (x - middle_x) * (y - middle_y));
    let stretch = sum(&|x, y| (x - middle_x).powi(2) - (y - middle_y).powi(2));
    Some(0.5 * skew.atan2(stretch).abs().to_degrees())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slope_is_that_of_the_wide_crack() {
        let line = [0.0, 1.0, 4.0].map(|along: f64| ([7.0 - along, 3f64.sqrt() * along], 1.0 + along));
        assert!((slope(&[&line[..], &[([50.0, 0.0], 1e-9)]].concat()).unwrap() - 60.0).abs() < 1e-3);
        assert_eq!(slope(&[]), None);
    }
}
