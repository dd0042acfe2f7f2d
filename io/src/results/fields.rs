//! The fields of a run as time series, compressed and written on a thread of their own.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::{self, JoinHandle};

use serde::{Deserialize, Serialize};
use snapback_model::{BarPiece, CrackFacet, Fields, LayerPiece, Model};

use super::ResultsFolder;
use crate::WriteError;
use crate::vtkhdf::{Bookmark, Field, Grid, Series};

/// One step is written while the next is solved. A queue would only hold memory when the disk is the slower side.
const WAITING_STEPS: usize = 0;

type Thread = JoinHandle<Result<(), WriteError>>;

enum Task {
    /// The time of a step, and its fields.
    Frame(f64, Arc<Fields>),
    Mark {
        sync: bool,
        reply: SyncSender<Bookmarks>,
    },
}

/// How far the field files have come.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Bookmarks {
    /// By name, those that have a step.
    files: BTreeMap<String, Bookmark>,
    /// The time of the latest step, if its fields were skipped.
    pub skipped_time: Option<f64>,
}

impl Bookmarks {
    /// Names a file that no longer has its steps, with the cause.
    pub fn find_in(&self, folder: &Path) -> Result<(), String> {
        self.files.iter().try_for_each(|(name, bookmark)| {
            if !ResultsFolder::SERIES.contains(&name.as_str()) {
                return Err(format!("this version, which writes no {name}"));
            }
            bookmark.find_in(&folder.join(name)).map_err(|error| format!("{name}: {error}"))
        })
    }
}

pub(super) struct FieldWriter {
    /// `None` once the thread has ended.
    running: Option<(SyncSender<Task>, Thread)>,
    outcome: Result<(), WriteError>,
}

impl FieldWriter {
    /// Goes on from the bookmarks, and starts the files that have none.
    pub fn start(folder: &Path, model: &Model, bookmarks: Bookmarks) -> Result<Self, WriteError> {
        let files = Files {
            folder: folder.to_owned(),
            bookmarks,
            can_crack: model.can_crack(),
            has_bars: model.has_bars(),
            has_layers: model.has_layers(),
        };
        let (grid, cells) = (Grid::from_mesh(model.mesh(), model.result_cells()), voronoi_cells(model));
        let (sender, tasks) = sync_channel(WAITING_STEPS);
        let thread =
            thread::Builder::new().name("output".to_owned()).spawn(move || files.write(grid, cells, tasks));
        let thread = thread.map_err(|error| WriteError::new(folder, error))?;
        Ok(Self { running: Some((sender, thread)), outcome: Ok(()) })
    }

    /// Hands a step over. The error may be that of an earlier step.
    pub fn send(&mut self, time: f64, fields: Arc<Fields>) -> Result<(), WriteError> {
        self.assign(Task::Frame(time, fields))
    }

    /// Waits until every step is written, and with `sync` until the disk has it.
    pub fn mark(&mut self, sync: bool) -> Result<Bookmarks, WriteError> {
        let (reply, answer) = sync_channel(1);
        self.assign(Task::Mark { sync, reply })?;
        answer.recv().map_err(|_| self.finish().expect_err("the thread hangs up only when it has failed"))
    }

    fn assign(&mut self, task: Task) -> Result<(), WriteError> {
        match &self.running {
            Some((sender, _)) if sender.send(task).is_ok() => Ok(()),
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
    /// The step that is being written is a finished one, so it must not be lost.
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            // Whoever drops an unfinished writer has an earlier failure to report.
            let _ = thread.join();
        }
    }
}

struct Files {
    folder: PathBuf,
    bookmarks: Bookmarks,
    can_crack: bool,
    has_bars: bool,
    has_layers: bool,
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
        mut self,
        grid: Grid,
        (cells, nodes): (Grid, Vec<u32>),
        tasks: Receiver<Task>,
    ) -> Result<(), WriteError> {
        let mut files = vec![self.open(ResultsFolder::FIELDS, Some(grid))?];
        if self.can_crack {
            files.push(self.open(ResultsFolder::CRACKS, None)?);
        }
        if self.has_bars {
            files.push(self.open(ResultsFolder::BARS, None)?);
        }
        if self.has_layers {
            files.push(self.open(ResultsFolder::LAYERS, None)?);
        }
        if !nodes.is_empty() {
            files.push(self.open(ResultsFolder::VORONOI, Some(cells))?);
        }
        for task in tasks {
            let mut bookmarks = Bookmarks::default();
            for (name, series) in &mut files {
                let outcome = match (&task, *name) {
                    (Task::Frame(time, fields), ResultsFolder::FIELDS) => {
                        append_body(series, *time, fields, self.can_crack)
                    }
                    (Task::Frame(time, fields), ResultsFolder::CRACKS) => {
                        append_cracks(series, *time, &fields.facets)
                    }
                    (Task::Frame(time, fields), ResultsFolder::BARS) => {
                        append_bars(series, *time, &fields.bars)
                    }
                    (Task::Frame(time, fields), ResultsFolder::LAYERS) => {
                        append_layers(series, *time, &fields.layers)
                    }
                    (Task::Frame(time, fields), _) => append_cells(series, *time, fields, &nodes),
                    (Task::Mark { sync, .. }, name) => {
                        bookmarks.files.extend(series.bookmark().map(|bookmark| (name.to_owned(), bookmark)));
                        if *sync { series.sync() } else { Ok(()) }
                    }
                };
                outcome.map_err(|error| self.failure(name, error))?;
            }
            if let Task::Mark { reply, .. } = task {
                // Whoever asked is waiting for it.
                let _ = reply.send(bookmarks);
            }
        }
        files
            .into_iter()
            .try_for_each(|(name, series)| series.close().map_err(|error| self.failure(name, error)))
    }

    /// `grid` is `None` if it changes.
    fn open(&mut self, name: &'static str, grid: Option<Grid>) -> Result<(&'static str, Series), WriteError> {
        let path = self.folder.join(name);
        let series = match (self.bookmarks.files.remove(name), grid) {
            (Some(bookmark), _) => Series::reopen(&path, bookmark),
            (None, Some(grid)) => Series::fixed(&path, &grid),
            (None, None) => Series::changing(&path),
        };
        Ok((name, series.map_err(|error| self.failure(name, error))?))
    }

    fn failure(&self, name: &str, error: io::Error) -> WriteError {
        WriteError::new(&self.folder.join(name), error)
    }
}

fn append_body(series: &mut Series, time: f64, fields: &Fields, can_crack: bool) -> io::Result<()> {
    let mut on_cells = vec![Field::vectors("stress", &fields.stress)];
    if can_crack {
        on_cells.push(Field::scalars("crack_opening", &fields.crack_opening));
        on_cells.push(Field::scalars("dissipation", &fields.dissipation));
    }
    if !fields.section_forces.is_empty() {
        on_cells.push(Field::vectors("section_forces", &fields.section_forces));
        on_cells.push(Field::vectors("end_moments", &fields.end_moments));
    }
    let mut on_points = vec![Field::vectors("displacement", &fields.displacement)];
    if !fields.rotation.is_empty() {
        on_points.push(Field::vectors("rotation", &fields.rotation));
    }
    if !fields.velocity.is_empty() {
        on_points.push(Field::vectors("velocity", &fields.velocity));
    }
    if !fields.temperature.is_empty() {
        on_points.push(Field::scalars("temperature", &fields.temperature));
    }
    series.append(time, &on_points, &on_cells)
}

/// A cell is rigid, so one value serves all its points, in a fraction of the room.
fn append_cells(series: &mut Series, time: f64, fields: &Fields, nodes: &[u32]) -> io::Result<()> {
    let displacement: Vec<[f64; 3]> = nodes.iter().map(|&node| fields.displacement[node as usize]).collect();
    series.append(time, &[], &[Field::vectors("displacement", &displacement)])
}

fn append_bars(series: &mut Series, time: f64, pieces: &[BarPiece]) -> io::Result<()> {
    let mut grid = Grid::default();
    pieces.iter().for_each(|piece| grid.add_polygon(&piece.points));
    series.set_grid(grid)?;
    let at_ends = |values: fn(&BarPiece) -> [f64; 2]| pieces.iter().flat_map(values).collect::<Vec<_>>();
    let each = |value: fn(&BarPiece) -> f64| pieces.iter().map(value).collect::<Vec<_>>();
    let displacement: Vec<[f64; 3]> = pieces.iter().flat_map(|piece| piece.displacement).collect();
    series.append(
        time,
        &[
            Field::vectors("displacement", &displacement),
            Field::scalars("slip", &at_ends(|piece| piece.slip)),
            Field::scalars("bond_stress", &at_ends(|piece| piece.bond_stress)),
        ],
        &[
            Field::scalars("force", &each(|piece| piece.force)),
            Field::scalars("stress", &each(|piece| piece.stress)),
            Field::scalars("plastic_strain", &each(|piece| piece.plastic_strain)),
        ],
    )
}

fn append_layers(series: &mut Series, time: f64, pieces: &[LayerPiece]) -> io::Result<()> {
    let mut grid = Grid::default();
    pieces.iter().for_each(|piece| grid.add_polygon(&piece.points));
    series.set_grid(grid)?;
    let each = |value: fn(&LayerPiece) -> f64| pieces.iter().map(value).collect::<Vec<_>>();
    let coded = |value: fn(&LayerPiece) -> i32| pieces.iter().map(value).collect::<Vec<_>>();
    let displacement: Vec<[f64; 3]> = pieces.iter().flat_map(|piece| piece.displacement).collect();
    series.append(
        time,
        &[Field::vectors("displacement", &displacement)],
        &[
            Field::scalars("strain", &each(|piece| piece.strain)),
            Field::scalars("stress", &each(|piece| piece.stress)),
            Field::scalars("opening", &each(|piece| piece.opening)),
            Field::scalars("state", &coded(|piece| piece.condition.into())),
            Field::scalars("broken", &coded(|piece| piece.is_broken.into())),
        ],
    )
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
