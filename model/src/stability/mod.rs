//! Answers a stage's questions on stability, beside whichever engine takes its steps.

mod findings;

use serde::{Deserialize, Serialize};
use snapback_continuation::Failure;
use snapback_continuation::stability::{self, Branching, Passage, Watch, buckling_loads};
pub use snapback_continuation::stability::{Ending, Kind, Location, Sample};

use crate::model::Model;
use crate::structure::Structure;
pub use findings::{Branch, BucklingLoad, CriticalPoint, Findings, Path, Shape};

/// What has been found so far. A failure here costs its own answer, with a warning, and never the path.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Lookout {
    /// The stage that was last begun.
    stage: Option<usize>,
    watch: Option<Watch>,
    /// The critical points of the primary path before this stage, and the kinds of those in it.
    earlier_points: usize,
    kinds: Vec<Kind>,
    branches: usize,
    /// Since the last reported step.
    findings: Findings,
    warnings: Vec<String>,
}

impl Lookout {
    pub fn before_step(&mut self, structure: &mut Structure) {
        let (model, stage) = (structure.state.model, structure.stage);
        if self.stage.replace(stage.index) == Some(stage.index) {
            return;
        }
        self.earlier_points += std::mem::take(&mut self.kinds).len();
        if let Some((expansion, count)) = stage.questions.buckling {
            let loads =
                self.or_warn("no buckling load was estimated", buckling_loads(structure, expansion, count));
            if let Some(found) = loads.as_ref().map(Vec::len).filter(|&found| found < count) {
                self.warn(format!(
                    "these loads have only {found} of the {count} buckling modes that were asked for"
                ));
            }
            self.findings.buckling_loads.extend(
                loads.into_iter().flatten().map(|load| BucklingLoad {
                    load_factor: load.load_factor,
                    mode: shape(model, load.mode),
                }),
            );
        }
        let watch = stage.questions.location.map(|location| Watch::new(structure, location));
        self.watch = watch.and_then(|watch| self.or_warn("critical points are not looked for", watch));
        self.findings.path.samples.extend(self.watch.as_ref().map(|watch| watch.sample().clone()));
    }

    pub fn after_step(&mut self, structure: &mut Structure, is_last: bool) {
        let Some(mut watch) = self.watch.take() else { return };
        let (model, stage) = (structure.state.model, structure.stage);
        let Some(passage) =
            self.or_warn("critical points are no longer looked for", watch.after_step(structure))
        else {
            return;
        };
        let Path { samples, critical_points } = path(passage, Some(model));
        for point in &critical_points {
            self.kinds.push(point.kind);
            if point.located_by == Location::Interpolation {
                self.warn(format!(
                    "critical point {} is only interpolated: the path has a gap there, as that of a slightly imperfect \
                     body has",
                    self.earlier_points + self.kinds.len()
                ));
            }
        }
        self.findings.path.samples.extend(samples);
        self.findings.path.critical_points.extend(critical_points);
        if let Some(branching) = stage.questions.branching.as_ref().filter(|_| is_last)
            && let Some(tree) = self.or_warn("no branch was traced", watch.branches(structure, branching))
        {
            self.add_tree(tree, branching);
        }
        self.watch = Some(watch);
    }

    /// What the step that is being reported has found, and its warnings.
    pub fn take(&mut self) -> (Findings, Vec<String>) {
        (std::mem::take(&mut self.findings), std::mem::take(&mut self.warnings))
    }

    fn add_tree(&mut self, tree: stability::Tree, branching: &Branching) {
        let (earlier_points, earlier_branches) = (self.earlier_points, self.branches);
        let place = |parent: usize, point: usize| match parent {
            0 => (0, earlier_points + point + 1),
            _ => (earlier_branches + parent, point + 1),
        };
        for &point in branching.points.iter().flatten() {
            if self.kinds.get(point) != Some(&Kind::Bifurcation) {
                self.warn(format!(
                    "`points` names {}, but the stage has no bifurcation of that number",
                    point + 1
                ));
            }
        }
        for (parent, point) in tree.barren.into_iter().map(|(parent, point)| place(parent, point)) {
            let path = if parent == 0 { "the primary path".to_owned() } else { format!("branch {parent}") };
            self.warn(format!(
                "no branch was found at critical point {point} of {path}; try another `switching`"
            ));
        }
        if tree.is_cut_short {
            self.warn(format!(
                "there are more than {} branches; raise `most`, or choose `points`",
                branching.most
            ));
        }
        for stability::Branch { parent, point, derivatives, passage, ending, .. } in tree.branches {
            let (parent, point) = place(parent, point);
            self.branches += 1;
            if ending == Ending::Lost {
                self.warn(format!("branch {} ends where no further equilibrium was found", self.branches));
            }
            self.findings.branches.push(Branch {
                parent,
                point,
                derivatives,
                path: path(passage, None),
                ending,
            });
        }
    }

    fn warn(&mut self, message: String) {
        self.warnings.push(format!("in stage {}, {message}", self.stage.map_or(1, |stage| stage + 1)));
    }

    fn or_warn<T>(&mut self, loss: &str, outcome: Result<T, Failure>) -> Option<T> {
        outcome.map_err(|failure| self.warn(format!("{loss}: {failure}"))).ok()
    }
}

/// With a model it keeps the modes.
fn path(passage: Passage, model: Option<&Model>) -> Path {
    let convert = |stability::CriticalPoint { kind, located_by, sample, modes, .. }| CriticalPoint {
        kind,
        multiplicity: modes.len(),
        located_by,
        sample,
        modes: modes.into_iter().filter_map(|mode| Some(shape(model?, mode))).collect(),
    };
    Path {
        samples: passage.samples,
        critical_points: passage.critical_points.into_iter().map(convert).collect(),
    }
}

fn shape(model: &Model, mut mode: Vec<f64>) -> Shape {
    model.body.ties.follow(&mut mode);
    let nodes = 0..model.mesh().points().len() as u32;
    let motions: Vec<[f64; 3]> = nodes.map(|node| model.body.motion_of_user_node(&mode, node).0).collect();
    let largest = motions.as_flattened().iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()));
    let largest = largest.filter(|&largest| largest != 0.0).unwrap_or(1.0);
    motions.into_iter().map(|motion| motion.map(|value| (value / largest) as f32)).collect()
}
