//! The thermal phase of a step: transient conduction along bars, with the heat that they release.
//!
//! Ngo, Ibrahimbegovic and Hajdo (2014), (107) to (111), with the areas that those leave out. In place of their
//! trapezoidal rule it takes the two-stage diagonally implicit scheme of second order that is L-stable. The steps of a
//! path are often far longer than the time in which a short bar evens out, and there the trapezoidal rule either rings
//! or is of first order. The first stage also tells how far the temperatures bend within the step.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use snapback_solver_core::{Analysis, Factor, Matrix, SolveError, Symmetry};

use super::HeatLoads;

/// The share of the step at which the first stage ends.
const STAGE: f64 = 1.0 - FRAC_1_SQRT_2;
/// For a parabola, its largest distance from its chord over that of the first stage.
const SAG: f64 = 0.125 / (STAGE * (0.5 - STAGE));

/// A bar, as it is at the start of a step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conductor {
    pub ends: [usize; 2],
    pub capacity: f64,
    pub conductance: f64,
}

/// The committed temperatures, and the loads on them, for every node.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Exposure {
    pub temperatures: Vec<f64>,
    is_held: Vec<bool>,
    /// Of those that are held, per load factor.
    rises: Vec<f64>,
    sources: Vec<f64>,
    source_rates: Vec<f64>,
    duration: f64,
}

/// The temperatures over one step, as changes from the committed ones.
#[derive(Debug, Clone, Default)]
pub(crate) struct Passage {
    /// That of the load factor.
    change: f64,
    /// At the ends of the two stages.
    stages: [Vec<f64>; 2],
    /// The heat that each node has got from its bars.
    released: Vec<f64>,
}

pub(crate) struct Conduction {
    bars: Vec<Conductor>,
    is_lumped: bool,
    matrix: Matrix,
    factor: Option<Factor>,
    /// The time step for which the factor holds.
    factorised: Option<f64>,
}

impl Exposure {
    pub fn new(nodes: usize, temperature: f64) -> Self {
        let zeros = || vec![0.0; nodes];
        Self {
            temperatures: vec![temperature; nodes],
            is_held: vec![false; nodes],
            rises: zeros(),
            sources: zeros(),
            source_rates: zeros(),
            duration: 0.0,
        }
    }

    /// Holds the present loads, and starts a stage on top of them.
    pub fn begin(&mut self, loads: &HeatLoads) {
        for (node, target) in loads.temperatures.iter().enumerate() {
            self.is_held[node] |= target.is_some();
            self.rises[node] = target.map_or(0.0, |target| target - self.temperatures[node]);
        }
        self.source_rates.clone_from(&loads.sources);
        self.duration = loads.duration;
    }

    pub fn advance(&mut self, passage: &Passage) {
        add(&mut self.temperatures, 1.0, passage.changes());
        add(&mut self.sources, passage.change, &self.source_rates);
    }
}

impl Passage {
    pub fn changes(&self) -> &[f64] {
        &self.stages[1]
    }

    /// How far any temperature leaves the straight line between its two ends.
    pub fn sag(&self) -> f64 {
        let gaps = self.stages[0].iter().zip(self.changes()).map(|(early, end)| (early - STAGE * end).abs());
        SAG * gaps.fold(0.0, f64::max)
    }
}

fn add(values: &mut [f64], factor: f64, other: &[f64]) {
    values.iter_mut().zip(other).for_each(|(value, other)| *value += factor * other);
}

fn sum(terms: &[(f64, &[f64])]) -> Vec<f64> {
    let mut values = vec![0.0; terms[0].1.len()];
    terms.iter().for_each(|&(factor, term)| add(&mut values, factor, term));
    values
}

impl Conduction {
    pub fn new(nodes: usize, bars: Vec<Conductor>, is_lumped: bool) -> Self {
        let pairs = bars.iter().map(|bar| (bar.ends[0], bar.ends[1]));
        let entries: Vec<_> = pairs.flat_map(|(a, b)| [(a, a), (a, b), (b, a), (b, b)]).collect();
        Self { matrix: Matrix::covering(nodes, &entries), bars, is_lumped, factor: None, factorised: None }
    }

    /// Takes the same bars as they are at the start of another step.
    pub fn renew(&mut self, bars: Vec<Conductor>) {
        (self.bars, self.factorised) = (bars, None);
    }

    /// The step over a change of the load factor, during which each bar releases this heat at an even rate.
    pub fn pass(
        &mut self,
        exposure: &Exposure,
        change: f64,
        heats: impl Iterator<Item = f64>,
    ) -> Result<Passage, SolveError> {
        let time = STAGE * exposure.duration * change.abs();
        self.factorise(exposure, time)?;
        let mut released = vec![0.0; exposure.temperatures.len()];
        for (bar, heat) in self.bars.iter().zip(heats) {
            bar.ends.iter().for_each(|&node| released[node] += 0.5 * heat);
        }
        let inflow = sum(&[(1.0, &exposure.sources), (-1.0, &self.outflows(&exposure.temperatures))]);
        let common = sum(&[(time, &inflow), (STAGE, &released)]);
        let ramps =
            [STAGE, 1.0].map(|share| sum(&[(1.0, &common), (time * share * change, &exposure.source_rates)]));
        Ok(Passage { change, stages: self.solve_stages(exposure, ramps, change)?, released })
    }

    /// The derivative of the last step's temperatures by its load factor.
    pub fn rates(&mut self, exposure: &Exposure, passage: &Passage) -> Result<Vec<f64>, SolveError> {
        let pace = if passage.change < 0.0 { -STAGE } else { STAGE } * exposure.duration;
        let loads = [(0, STAGE), (1, 1.0)].map(|(stage, share)| {
            let ramp = pace * share * passage.change;
            sum(&[(pace, &self.inflows(exposure, passage, stage)), (ramp, &exposure.source_rates)])
        });
        let [_, rates] = self.solve_stages(exposure, loads, 1.0)?;
        Ok(rates)
    }

    /// The heat that a step has been supplied with, and the heat that it has stored.
    pub fn account(&self, exposure: &Exposure, passage: &Passage) -> [f64; 2] {
        let (time, stored) = (exposure.duration * passage.change.abs(), self.contents(passage.changes()));
        let [early, late] = [0, 1].map(|stage| self.inflows(exposure, passage, stage));
        let reactions = sum(&[
            (1.0, &stored),
            (-1.0, &passage.released),
            (time * (STAGE - 1.0), &early),
            (-time * STAGE, &late),
        ]);
        let held = reactions.iter().zip(&exposure.is_held).filter(|(_, is_held)| **is_held);
        let sources =
            sum(&[(time, &exposure.sources), (0.5 * time * passage.change, &exposure.source_rates)]);
        [held.map(|(reaction, _)| reaction).chain(&sources).sum(), stored.iter().sum()]
    }

    /// Given what each stage adds of its own, and the change of the load factor that the held nodes follow.
    fn solve_stages(
        &mut self,
        exposure: &Exposure,
        [early, mut late]: [Vec<f64>; 2],
        change: f64,
    ) -> Result<[Vec<f64>; 2], SolveError> {
        let first = self.solve(exposure, early, STAGE * change)?;
        add(&mut late, (1.0 - STAGE) / STAGE, &self.contents(&first));
        Ok([first, self.solve(exposure, late, change)?])
    }

    fn solve(
        &mut self,
        exposure: &Exposure,
        mut heats: Vec<f64>,
        change: f64,
    ) -> Result<Vec<f64>, SolveError> {
        let (time, factor) = self.factorised.zip(self.factor.as_mut()).expect("a step factorises first");
        let rises = sum(&[(change, &exposure.rises)]);
        for bar in &self.bars {
            let ([a, b], [_, mutual]) = (bar.ends, bar.entries(self.is_lumped, time));
            heats[a] -= mutual * rises[b];
            heats[b] -= mutual * rises[a];
        }
        heats
            .iter_mut()
            .zip(&exposure.is_held)
            .filter(|(_, is_held)| **is_held)
            .for_each(|(heat, _)| *heat = 0.0);
        if heats.iter().any(|&heat| heat != 0.0) {
            factor.solve(&self.matrix, &mut heats)?;
        }
        add(&mut heats, 1.0, &rises);
        Ok(heats)
    }

    fn factorise(&mut self, exposure: &Exposure, time: f64) -> Result<(), SolveError> {
        if self.factorised == Some(time) {
            return Ok(());
        }
        self.factorised = None;
        self.matrix.clear();
        for bar in &self.bars {
            let ([a, b], [own, mutual]) =
                (bar.ends.map(|node| node as u32), bar.entries(self.is_lumped, time));
            for (row, column, entry) in [(a, a, own), (b, b, own), (a, b, mutual), (b, a, mutual)] {
                self.matrix.add_entry(row, column, entry);
            }
        }
        self.matrix.hold(&exposure.is_held);
        let factor = match &mut self.factor {
            Some(factor) => factor,
            None => self.factor.insert(Factor::new(&Arc::new(Analysis::new(self.matrix.pattern())?))),
        };
        factor.factorise(&self.matrix, Symmetry::Symmetric)?;
        self.factorised = Some(time);
        Ok(())
    }

    /// The power that reaches each node from sources and by conduction, at the end of a stage.
    fn inflows(&self, exposure: &Exposure, passage: &Passage, stage: usize) -> Vec<f64> {
        sum(&[
            (1.0, &exposure.sources),
            ([STAGE, 1.0][stage] * passage.change, &exposure.source_rates),
            (-1.0, &self.outflows(&exposure.temperatures)),
            (-1.0, &self.outflows(&passage.stages[stage])),
        ])
    }

    fn outflows(&self, temperatures: &[f64]) -> Vec<f64> {
        let mut flows = vec![0.0; temperatures.len()];
        for &Conductor { ends: [a, b], conductance, .. } in &self.bars {
            let flow = conductance * (temperatures[a] - temperatures[b]);
            flows[a] += flow;
            flows[b] -= flow;
        }
        flows
    }

    /// The heat that these changes of temperature take.
    fn contents(&self, changes: &[f64]) -> Vec<f64> {
        let mut heats = vec![0.0; changes.len()];
        for bar in &self.bars {
            let ([a, b], [own, mutual]) = (bar.ends, bar.entries(self.is_lumped, 0.0));
            heats[a] += own * changes[a] + mutual * changes[b];
            heats[b] += own * changes[b] + mutual * changes[a];
        }
        heats
    }
}

impl Conductor {
    /// On and off the diagonal of its capacity plus `time` times its conductance.
    fn entries(&self, is_lumped: bool, time: f64) -> [f64; 2] {
        let mutual = if is_lumped { 0.0 } else { self.capacity / 6.0 } - time * self.conductance;
        [0.5 * self.capacity - mutual, mutual]
    }
}
