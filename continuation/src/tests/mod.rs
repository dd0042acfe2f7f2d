//! Path-following on equations with no mesh.

mod bar;
mod chain;
mod descent;
mod settling;
mod stability;
mod time;
mod tracer;
mod truss;

use crate::{Control, Follower, Goal, PathStep, Problem, Stop};

/// Follows the path to its goal, and reads the problem after each step.
fn follow<P: Problem, T>(
    problem: &mut P,
    control: Control,
    goal: Goal,
    read: impl Fn(&P, &PathStep) -> T,
) -> Result<Vec<T>, Stop> {
    let (mut follower, mut readings) = (Follower::new(problem, control, goal)?, Vec::new());
    while !follower.journey().is_finished() {
        let step = follower.step(problem)?;
        readings.push(read(problem, &step));
    }
    Ok(readings)
}

/// Solves `[tangent column; row] x = rhs` for one unknown and the load factor.
fn solve_two(
    tangent: f64,
    column: f64,
    row: &crate::Increment,
    rhs: &mut crate::Increment,
) -> Result<(), crate::Failure> {
    let matrix = nalgebra::Matrix2::new(tangent, column, row.unknowns[0], row.load_factor);
    let solution = matrix.lu().solve(&nalgebra::Vector2::new(rhs.unknowns[0], rhs.load_factor));
    let solution = solution.ok_or_else(|| crate::Failure::Retry("singular".to_owned()))?;
    (rhs.unknowns[0], rhs.load_factor) = (solution.x, solution.y);
    Ok(())
}
