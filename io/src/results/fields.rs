//! The fields of a run as time series, compressed and written on a thread of their own.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use snapback_model::{CrackFacet, Fields, Model};

use super::ResultsFolder;
use crate::WriteError;
use crate::vtkhdf::{Field, Grid, Series};

/// One step is written while the next is solved. A queue would only hold memory when the disk is the slower side.
const WAITING_STEPS: usize = 0;

/// The time of a step, and its fields.
type Frame = (f64, Arc<Fields>);
type Thread = JoinHandle<Result<(), WriteError>>;

pub(super) struct FieldWriter {
    /// `None` once the thread has ended.
    running: Option<(SyncSender<Frame>, Thread)>,
    outcome: Result<(), WriteError>,
}

impl FieldWriter {
    pub fn start(folder: &Path, model: &Model) -> Result<Self, WriteError> {
        let files = Files {
            body: folder.join(ResultsFolder::FIELDS),
            cracks: model.can_crack().then(|| folder.join(ResultsFolder::CRACKS)),
            voronoi: folder.join(ResultsFolder::VORONOI),
        };
        let (grid, cells) = (Grid::from_mesh(model.mesh(), model.result_cells()), voronoi_cells(model));
        let (sender, frames) = sync_channel(WAITING_STEPS);
        let thread =
            thread::Builder::new().name("output".to_owned()).spawn(move || files.write(grid, cells, frames));
        let thread = thread.map_err(|error| WriteError::new(folder, error))?;
        Ok(Self { running: Some((sender, thread)), outcome: Ok(()) })
    }

    /// Hands a step over. The error may be that of an earlier step.
    pub fn send(&mut self, time: f64, fields: Arc<Fields>) -> Result<(), WriteError> {
        match &self.running {
            Some((sender, _)) if sender.send((time, fields)).is_ok() => Ok(()),
            // The thread hangs up only when it has failed.
            _ => self.finish(),
        }
    }

    /// Waits until every step is written and the files are closed.
    pub fn finish(&mut self) -> Result<(), WriteError> {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            self.outcome = thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        self.outcome.clone()
    }
}

impl Drop for FieldWriter {
    /// The process must not end in the middle of a step, which would leave the file unreadable.
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            // Whoever drops an unfinished writer has an earlier failure to report.
            let _ = thread.join();
        }
    }
}

struct Files {
    body: PathBuf,
    /// `None` if no material can crack.
    cracks: Option<PathBuf>,
    /// Written for a lattice only.
    voronoi: PathBuf,
}

/// The cells of a lattice, and the node of each.
fn voronoi_cells(model: &Model) -> (Grid, Vec<u32>) {
    let (mut grid, mut nodes, is_solid) = (Grid::default(), Vec::new(), model.mesh().dimension() == 3);
    model.visit_voronoi_cells(|node, points| {
        if is_solid {
            grid.add_hull(points)
        } else {
            grid.add_polygon(points)
        }
        nodes.push(node);
    });
    (grid, nodes)
}

impl Files {
    fn write(
        &self,
        grid: Grid,
        (cells, nodes): (Grid, Vec<u32>),
        frames: Receiver<Frame>,
    ) -> Result<(), WriteError> {
        let mut body = Series::fixed(&self.body, &grid).map_err(at(&self.body))?;
        let voronoi = (!nodes.is_empty()).then(|| Series::fixed(&self.voronoi, &cells));
        let mut voronoi = voronoi.transpose().map_err(at(&self.voronoi))?;
        drop((grid, cells));
        let mut cracks = match &self.cracks {
            Some(path) => Some((Series::changing(path).map_err(at(path))?, path)),
            None => None,
        };
        for (time, fields) in frames {
            append_body(&mut body, time, &fields, cracks.is_some()).map_err(at(&self.body))?;
            if let Some((series, path)) = &mut cracks {
                append_cracks(series, time, &fields.facets).map_err(at(path))?;
            }
            if let Some(series) = &mut voronoi {
                append_cells(series, time, &fields, &nodes).map_err(at(&self.voronoi))?;
            }
        }
        body.close().map_err(at(&self.body))?;
        voronoi.map_or(Ok(()), Series::close).map_err(at(&self.voronoi))?;
        cracks.map_or(Ok(()), |(series, path)| series.close().map_err(at(path)))
    }
}

fn at(path: &Path) -> impl Fn(io::Error) -> WriteError {
    move |error| WriteError::new(path, error)
}

fn append_body(series: &mut Series, time: f64, fields: &Fields, can_crack: bool) -> io::Result<()> {
    let mut on_cells = vec![Field::vectors("stress", &fields.stress)];
    if can_crack {
        on_cells.push(Field::scalars("crack_opening", &fields.crack_opening));
        on_cells.push(Field::scalars("dissipation", &fields.dissipation));
    }
    let mut on_points = vec![Field::vectors("displacement", &fields.displacement)];
    if !fields.rotation.is_empty() {
        on_points.push(Field::vectors("rotation", &fields.rotation));
    }
    if !fields.velocity.is_empty() {
        on_points.push(Field::vectors("velocity", &fields.velocity));
    }
    series.append(time, &on_points, &on_cells)
}

/// A cell is rigid, so one value serves all its points, in a fraction of the room.
fn append_cells(series: &mut Series, time: f64, fields: &Fields, nodes: &[u32]) -> io::Result<()> {
    let displacement: Vec<[f64; 3]> = nodes.iter().map(|&node| fields.displacement[node as usize]).collect();
    series.append(time, &[], &[Field::vectors("displacement", &displacement)])
}

fn append_cracks(series: &mut Series, time: f64, facets: &[CrackFacet]) -> io::Result<()> {
    fn each<T>(facets: &[CrackFacet], value: impl Fn(&CrackFacet) -> T) -> Vec<T> {
        facets.iter().map(value).collect()
    }
    let mut grid = Grid::default();
    facets.iter().for_each(|facet| grid.add_polygon(&facet.points));
    series.set_grid(grid)?;
    let displacement: Vec<[f64; 3]> = facets.iter().flat_map(|facet| &facet.displacement).copied().collect();
    series.append(
        time,
        &[Field::vectors("displacement", &displacement)],
        &[
            Field::scalars("opening", &each(facets, |facet| facet.opening)),
            Field::scalars("sliding", &each(facets, |facet| facet.sliding)),
            Field::vectors("normal", &each(facets, |facet| facet.normal)),
            Field::vectors("traction", &each(facets, |facet| facet.traction)),
            Field::scalars("damage", &each(facets, |facet| facet.damage)),
            Field::scalars("crack", &each(facets, |facet| facet.crack as i64)),
        ],
    )
}
