//! Path-following by descent, on a spring in series with a jump whose strength falls linearly from 1 to 0.

use crate::{Bounds, Control, Failure, Goal, Response, Settled, Settler, Settling, StepKind};

/// The end moves by `flexibility × force + jump`, and the jump parts at 1. It snaps back if `flexibility` is over 1.
struct Link {
    flexibility: f64,
    committed: State,
    trial: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    moved: f64,
    jump: f64,
    work: f64,
}

impl Link {
    fn force(&self, state: &State) -> f64 {
        (state.moved - state.jump) / self.flexibility
    }

    fn observe(&self, state: &State) -> Settled {
        let (force, dissipated) =
            (self.force(state), |jump: f64| jump.min(1.0) * (1.0 - 0.5 * jump.min(1.0)));
        Settled {
            load_change: state.moved - self.committed.moved,
            dissipation: dissipated(state.jump) - dissipated(self.committed.jump),
            response: Response { load: force, displacement: state.moved },
            gauge: state.jump,
            work: state.work,
            imbalance: state.work - 0.5 * self.flexibility * force * force - dissipated(state.jump),
            ..Settled::default()
        }
    }
}

impl Settling for Link {
    fn is_displaced(&self) -> bool {
        true
    }

    fn committed(&self) -> Settled {
        self.observe(&self.committed)
    }

    fn least_scale(&self) -> Response {
        Response::default()
    }

    fn linear_reach(&self) -> Option<f64> {
        let reach = self.flexibility - self.committed.moved;
        (self.committed.jump == 0.0 && reach > 0.0).then_some(reach)
    }

    fn settle(&mut self, bounds: Bounds) -> Result<Settled, Failure> {
        let (State { jump: before, work, .. }, mut moved) =
            (self.committed, self.committed.moved + bounds.load_change);
        let mut jump = match (moved - self.flexibility) / (1.0 - self.flexibility) {
            _ if moved <= before + self.flexibility * (1.0 - before).max(0.0) => before,
            stable if self.flexibility < 1.0 && stable < 1.0 => stable,
            _ => moved,
        };
        let affordable = 1.0 - ((1.0 - before).max(0.0).powi(2) - 2.0 * bounds.dissipation).sqrt();
        let is_capped = affordable < jump;
        if is_capped {
            (jump, moved) = (affordable, affordable + self.flexibility * (1.0 - affordable));
        }
        self.trial = State { moved, jump, work };
        self.trial.work +=
            0.5 * (self.force(&self.committed) + self.force(&self.trial)) * (moved - self.committed.moved);
        Ok(Settled { is_capped, ..self.observe(&self.trial) })
    }

    fn commit(&mut self) {
        self.committed = self.trial;
    }

    fn solves(&self) -> usize {
        0
    }
}

fn follow(flexibility: f64, control: Control, goal: Goal) -> Vec<(Settled, StepKind)> {
    let mut link = Link { flexibility, committed: State::default(), trial: State::default() };
    let (mut settler, mut path) = (Settler::new(&link, control, goal), Vec::new());
    while !settler.journey().is_finished() {
        let step = settler.step(&mut link).unwrap();
        path.push((link.committed(), step.kind));
    }
    path
}

#[test]
fn the_first_step_is_the_peak_and_the_rest_keep_the_ledger_through_any_snap_back() {
    for flexibility in [0.2, 1.5, 40.0] {
        let path = follow(flexibility, Control::Auto, Goal::LoadDrop(0.99));
        assert_eq!(path[0].0.response.load, 1.0);
        assert!(path.iter().all(|(settled, _)| settled.imbalance.abs() <= 0.01 * settled.work));
        assert!(path.len() < 40 && path[path.len() - 1].0.response.load <= 0.01);
    }
}

#[test]
fn a_gauge_is_landed_on_while_the_load_factor_falls() {
    let path = follow(3.0, Control::Auto, Goal::Gauge(0.37));
    assert!((path[path.len() - 1].0.gauge - 0.37).abs() < 1e-6);
}

#[test]
fn equal_steps_jump_over_a_snap_back_and_say_so() {
    let path = follow(3.0, Control::Load(1.0), Goal::LoadFactor(5.0));
    assert_eq!(path.iter().filter(|(_, kind)| *kind == StepKind::Jump).count(), 1);
    let last = path[path.len() - 1].0;
    // The spring held 1.5 at the peak, and parting took 0.5 of it.
    assert!(last.response.load == 0.0 && (last.imbalance - 1.0).abs() < 0.01);
}
