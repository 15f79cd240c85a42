//! Checks that need no Python, and those across instruction sets that Python cannot choose.

use std::sync::Arc;

use crate::clearing::{Limits, clear};
use crate::curve::supply_curve;
use crate::graph::Graph;
use crate::loss::{Arch, Loss, Objective, Observations};
use crate::program::Program;

const LIMITS: Limits = Limits { floor: -500.0, cap: 3000.0 };

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) % limit
    }
}

fn instruction_sets() -> Vec<Arch> {
    let sets = [Arch::Scalar, Arch::new()].into_iter();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let sets = sets.chain(pulp::x86::V3::try_new().map(Arch::V3));
    sets.collect()
}

#[test]
fn overlapping_bands_share_by_slope() {
    let cleared =
        clear([&[0.0, 5.0], &[10.0, 15.0], &[100.0, 300.0]], 2, &[150.0], LIMITS).unwrap();
    assert_eq!(cleared.price, [7.5]);
    assert_eq!(cleared.dispatch, [75.0, 75.0]);
    assert_eq!(cleared.shares, [0.25, 0.75]);
}

#[test]
fn the_curve_turns_volume_beyond_the_limits_into_steps() {
    let curve = supply_curve([&[-1000.0], &[4000.0], &[10.0]], LIMITS).unwrap();
    assert_eq!(curve.volume, [0.0, 1.0, 8.0, 10.0]);
    assert_eq!(curve.price, [-500.0, -500.0, 3000.0, 3000.0]);
}

#[test]
fn every_instruction_set_gives_the_exact_prices_and_the_same_bits() {
    let mut random = Random(7);
    for offers in [1, 2, 7, 16, 28, 70] {
        let steps = 1500;
        let mut columns = Vec::new();
        for column in 0..3 * offers {
            // Every third offer has constant ends.
            let is_constant = matches!(column % 9, 6 | 7);
            for step in 0..steps {
                let new = random.below(40) as f64 * 7.0;
                columns.push(if is_constant && step > 0 {
                    columns[columns.len() - 1]
                } else {
                    new
                });
            }
        }
        let demand: Vec<f64> =
            (0..steps).map(|_| random.below(150 * offers as u64) as f64).collect();
        let part = |part: usize| -> Vec<f64> {
            (0..steps * offers)
                .map(|at| columns[(at % offers * 3 + part) * steps + at / offers])
                .collect()
        };
        let price = clear([&part(0), &part(1), &part(2)], offers, &demand, LIMITS).unwrap().price;
        columns.extend(demand);
        let node = |at: usize| match at % 9 {
            6 | 7 if at < 3 * offers => ("constant".into(), vec![], columns[at * steps]),
            _ => ("column".into(), vec![], at as f64),
        };
        let nodes: Vec<_> = (0..=3 * offers).map(node).collect();
        let graph = Graph::new(&nodes, columns, [nodes.len(), steps], 0).unwrap();
        let roots = (0..offers).map(|offer| [0, 1, 2].map(|part| 3 * offer + part)).collect();
        let program = Arc::new(Program::new(graph, roots, 3 * offers, LIMITS).unwrap());
        let observations = Observations {
            start: 0,
            price: &price,
            weights: &vec![1.0; steps],
            groups: Vec::new(),
            generation: &[],
            dispatch_weight: 0.0,
        };
        let objective = Objective::new(program, Loss::Absolute, observations).unwrap();
        let loss = |arch| objective.losses(&[], [1, 0], 1, arch).unwrap()[0];
        let losses: Vec<f64> = instruction_sets().into_iter().map(loss).collect();
        assert!(losses[0] < 1e-9, "{offers} offers: {losses:?}");
        assert!(losses.iter().all(|&loss| loss == losses[0]), "{offers} offers: {losses:?}");
    }
}
