//! The aggregated supply curve of one time step.

use crate::clearing::{Limits, Stack};
use crate::error::{Result, require, zeros};

pub struct Curve {
    pub volume: Vec<f64>,
    pub price: Vec<f64>,
    /// Segments by offers; a row of zeros where the price jumps.
    pub shares: Vec<f64>,
}

/// The corners from the first MW offered to the last. With no capacity: one point, at the floor.
pub fn supply_curve([low, high, capacity]: [&[f64]; 3], limits: Limits) -> Result<Curve> {
    let offers = low.len();
    require!(
        high.len() == offers && capacity.len() == offers,
        "low, high and capacity must have the same length"
    );
    let mut stack = Stack::new(limits);
    stack.load(0, (0..offers).map(|offer| [low[offer], high[offer], capacity[offer]]))?;
    let supply: Vec<f64> = (0..stack.corners()).map(|at| stack.supply(stack.corner(at))).collect();
    let rises = |at: &usize| supply[*at] > supply[at - 1];
    let first = (1..supply.len()).find(rises).map_or(0, |at| at - 1);
    let last = (1..supply.len()).rfind(rises).unwrap_or(0);
    let kept: Vec<usize> = (first..=last)
        .filter(|at| *at == first || !stack.corner(*at).after_steps || rises(at))
        .collect();
    let mut shares = zeros(kept.len() - 1, offers)?;
    for (segment, at) in kept[1..].iter().enumerate().filter(|(_, at)| rises(at)) {
        let row = &mut shares[segment * offers..][..offers];
        stack.shares(stack.corner(at - 1), stack.corner(*at), row);
    }
    Ok(Curve {
        volume: kept.iter().map(|&at| supply[at]).collect(),
        price: kept.iter().map(|&at| stack.corner(at).price).collect(),
        shares,
    })
}
