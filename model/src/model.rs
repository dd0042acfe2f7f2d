//! A checked model.

use snapback_materials::section::Calibration;
use snapback_mesh::Mesh;
use snapback_solver_core::Profile;

use crate::body::Body;
use crate::cracks::GivenCrack;
use crate::description::{Description, Scheme};
use crate::dynamics::limit_steps;
use crate::error::{InputError, Key, RunError};
use crate::results::Size;
use crate::setup::bars::{add_bars, check_parts};
use crate::setup::constraints::add_constraints;
use crate::setup::interfaces::cut_mesh;
use crate::setup::linear::{LinearSolver, linear_solver};
use crate::setup::monitors::Monitor;
use crate::setup::parts::{build_body, check_space};
use crate::setup::pre_cracks::place_cracks;
use crate::setup::regions::Regions;
use crate::setup::sets::Sets;
use crate::setup::sizes;
use crate::setup::stages::{Stage, build_stages};
use crate::setup::truss::check_thermal_parts;
use crate::stiffness::{analyse, assembler, explain, iterative_size, size};

/// A mesh with its materials, supports and stages, checked and ready to simulate.
pub struct Model {
    mesh: Mesh,
    result_cells: Vec<u32>,
    /// For each cell of the body, its place in `result_cells`.
    pub(crate) result_places: Vec<u32>,
    pub(crate) body: Body,
    pub(crate) given_cracks: Vec<GivenCrack>,
    pub(crate) monitors: Vec<Monitor>,
    pub(crate) stages: Vec<Stage>,
    /// Whether work that has not changed may be kept from one iteration to the next.
    pub(crate) reuse: bool,
    pub(crate) scheme: Scheme,
    pub(crate) linear: LinearSolver,
}

impl Model {
    /// Checks everything that can be checked without a factorisation.
    pub fn new(mesh: Mesh, description: &Description) -> Result<Self, InputError> {
        check_space(&mesh, description)?;
        check_parts(&mesh, description)?;
        check_thermal_parts(&mesh, description)?;
        let mut sets = Sets::new(&mesh, &description.sets, description.space.dimension())?;
        let (split, cuts) = cut_mesh(&mesh, &mut sets, description)?;
        let user = split.as_ref().unwrap_or(&mesh);
        let mut body = build_body(user, &sets, &cuts, description)?;
        add_constraints(user, &sets, &description.constraints, &mut body)?;
        add_bars(user, &sets, description, &mut body)?;
        let regions = Regions { user, sets: &sets, body: &body };
        let monitors = description
            .monitors
            .iter()
            .map(|(name, given)| Monitor::new(&regions, name, given))
            .collect::<Result<Vec<_>, _>>()?;
        let mut stages = build_stages(&regions, description, &monitors)?;
        if let Some(mut network) = body.network.take() {
            network.grip(&body, &stages[stages.len() - 1].loading.grips);
            body.network = Some(network);
        } else if description.solver.scheme.is_some() {
            let key = Key::new("solver").at("scheme");
            return Err(key.error(
                "`scheme` applies only to lattices, and to bars and beams that are links; remove it",
            ));
        }
        let result_cells = sets.all_cells().to_vec();
        let mut result_places = vec![0; result_cells.len()];
        for (place, cell) in (0..).zip(result_cells.iter().filter_map(|&cell| body.cell_from_user(cell))) {
            result_places[cell as usize] = place;
        }
        limit_steps(&body, &mut stages)?;
        Ok(Self {
            given_cracks: place_cracks(&body, &description.cracks)?,
            linear: linear_solver(&description.solver, &body, &stages)?,
            result_places,
            mesh: split.unwrap_or(mesh),
            result_cells,
            body,
            monitors,
            stages,
            reuse: description.solver.reuse.unwrap_or(true),
            scheme: description.solver.scheme.unwrap_or_default(),
        })
    }

    /// The mesh as it was given, but split along any interfaces.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The cells of [`Self::mesh`] that have fields, in the order of the fields.
    pub fn result_cells(&self) -> &[u32] {
        &self.result_cells
    }

    /// The names of the monitors, in the order of their values.
    pub fn monitor_names(&self) -> Vec<&str> {
        self.monitors.iter().map(|monitor| monitor.name.as_str()).collect()
    }

    /// The number of unknowns that are free in the first stage.
    pub fn unknowns(&self) -> usize {
        self.stages[0].loading.grips.held.iter().filter(|&&held| !held).count()
    }

    /// Whether any part has a material that can crack.
    pub fn can_crack(&self) -> bool {
        self.body.can_crack()
    }

    /// Whether the solid has bars inside it.
    pub fn has_bars(&self) -> bool {
        self.body.bar_piece_count > 0
    }

    /// Whether the body has a temperature.
    pub fn has_heat(&self) -> bool {
        self.body.heating.is_some()
    }

    /// Whether it is a frame with a layered section.
    pub fn has_layers(&self) -> bool {
        self.body.frame.as_ref().is_some_and(|frame| frame.has_layers())
    }

    /// The parameters that have been fitted to layered sections, by the name of the fitted one.
    pub fn calibrations(&self) -> &[(String, Calibration)] {
        self.body.frame.as_ref().map_or(&[], |frame| &frame.calibrations)
    }

    /// Whether any stage is in time.
    pub fn has_motion(&self) -> bool {
        self.stages.iter().any(|stage| stage.course.is_some())
    }

    /// For a lattice, calls `visit` with each node of [`Self::mesh`] that has a cell, and the corners of that cell:
    /// a polygon in two dimensions, and in three the points of a convex hull.
    pub fn visit_voronoi_cells(&self, mut visit: impl FnMut(u32, &[[f64; 3]])) {
        let Some(tessellation) = self.body.tessellation() else { return };
        let mut user_nodes = vec![0; self.body.node_count()];
        for user in 0..self.mesh.points().len() as u32 {
            self.body.node_from_user(user).into_iter().for_each(|node| user_nodes[node as usize] = user);
        }
        tessellation.cell_outlines(&self.body.mesh, |node, points| visit(user_nodes[node as usize], points));
    }

    /// What the user should know of a model that runs all the same.
    pub fn warnings(&self) -> Vec<String> {
        let gripped = &self.stages[self.stages.len() - 1].loading.grips.nodes;
        let of_body = match (&self.body.network, &self.body.frame) {
            (Some(network), _) => network.warnings(&self.body, gripped),
            (_, Some(frame)) => frame.warnings.clone(),
            _ => sizes::warnings(&self.body),
        };
        [self.mesh.origin().all_warnings(), of_body].concat()
    }

    /// For a lattice, the nodes that any stage grips, and those of them that bear a point load. They shape its
    /// links from the first stage on.
    pub fn bearings(&self) -> Option<[&[u32]; 2]> {
        let grips = &self.stages[self.stages.len() - 1].loading.grips;
        self.body.tessellation().map(|_| [grips.nodes.as_slice(), grips.concentrated.as_slice()])
    }

    /// The number of stages.
    pub fn stage_count(&self) -> usize {
        self.stages.len()
    }

    /// Orders the unknowns, to tell the size of the factor and the memory to expect. An iterative solver needs no order.
    pub fn size(&self) -> Result<Size, RunError> {
        let assembler = assembler(&self.body);
        if self.linear != LinearSolver::Direct {
            return Ok(iterative_size(&assembler, &self.body));
        }
        let analysis =
            analyse(&assembler, &Profile::default()).map_err(|error| explain(&self.body, &error))?;
        Ok(size(&assembler, self, &analysis))
    }
}
