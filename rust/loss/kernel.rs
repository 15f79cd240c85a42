//! The hot loop: builds, clears and scores a block of steps for one candidate after another,
//! while the block's data stays in the first-level cache.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::build::{SHARING, are_capacities, build};
use super::candidate::Candidate;
use super::lanes::{Arena, Lanes, Row};
use super::objective::{Loss, Objective, TILE, Totals};
use super::plan::ONES;
use super::search::{Band, SLOPE, Solution, depth};

/// One thread's memory.
#[derive(Default)]
pub struct Scratch {
    rows: Arena,
    bands: Arena,
    ends: Arena,
    reciprocals: Arena,
    measured: Arena,
    sums: Arena,
}

/// Gives each candidate's totals over some tiles, or `None` where the exact path has to judge.
pub struct Kernel<'a> {
    pub objective: &'a Objective,
    pub candidates: &'a [Option<Candidate>],
    pub tiles: Range<usize>,
    pub scratch: &'a mut Scratch,
}

impl WithSimd for Kernel<'_> {
    type Output = Vec<Option<Totals>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { objective, candidates, tiles, scratch } = self;
        let (plan, layout) = (&objective.program.plan, &objective.layout);
        let blocks = TILE / Lanes::<S>::COUNT;
        let inputs = plan.first_computed_row();
        let computed = inputs + plan.instructions.len();
        let rows = scratch.rows.rows::<S>(computed + objective.tile_rows() - plan.data_nodes.len());
        let (rows, observed) = rows.split_at_mut(computed);
        let bands = scratch.bands.rows::<S>(3 * layout.moving.len()).as_chunks_mut().0;
        let ends = scratch.ends.rows::<S>(2 * layout.moving.len());
        let reciprocals = scratch.reciprocals.rows::<S>(bands.len().div_ceil(SHARING));
        let measured =
            scratch.measured.rows::<S>(2 * (4 + 2 * layout.fixed.len())).as_chunks_mut().0;
        // A sum for each place in a tile, so that every instruction set adds in the same order.
        let sums = scratch.sums.rows::<S>(2 * blocks * candidates.len());
        sums.fill(Lanes::splat(simd, 0.0).1);
        let sums: &mut [[Row<S>; 2]] = sums.as_chunks_mut().0;
        let mut sound: Vec<bool> = candidates.iter().map(Option::is_some).collect();
        let mut guess = 1;
        rows[ONES] = Lanes::splat(simd, 1.0).1;

        for tile in tiles {
            for block in 0..blocks {
                let targets = rows[1..inputs].iter_mut().chain(observed.iter_mut());
                for (row, values) in targets.zip(objective.tile(tile)) {
                    *row = Lanes::load(simd, &values[block * Lanes::<S>::COUNT..]).1;
                }
                if !are_capacities(simd, rows, &layout.capacity_rows[0]) {
                    return vec![None; candidates.len()];
                }
                for (index, candidate) in candidates.iter().enumerate() {
                    let (Some(candidate), true) = (candidate, sound[index]) else { continue };
                    let Some(market) = build(
                        simd,
                        objective,
                        candidate,
                        rows,
                        bands,
                        ends.as_chunks_mut().0,
                        reciprocals,
                    ) else {
                        sound[index] = false;
                        continue;
                    };
                    let solution = market.clear(ends, &mut guess, measured);
                    score(objective, &solution, bands, observed, &mut sums[index * blocks + block]);
                }
            }
        }
        let total = |sums: &[[Row<S>; 2]], part: usize| {
            let mut tile = [0.0; TILE];
            for (values, sum) in tile.chunks_exact_mut(Lanes::<S>::COUNT).zip(sums) {
                values.copy_from_slice(bytemuck::cast_slice(&sum[part]));
            }
            let quarters: [f64; 8] =
                std::array::from_fn(|at| tile[at] + tile[at + 8] + tile[at + 16] + tile[at + 24]);
            quarters.iter().sum()
        };
        (sums.chunks(blocks).zip(sound))
            .map(|(sums, sound)| sound.then(|| [total(sums, 0), total(sums, 1)]))
            .collect()
    }
}

#[inline(always)]
fn score<S: Simd>(
    objective: &Objective,
    solution: &Solution<S>,
    bands: &[Band<S>],
    observed: &[Row<S>],
    sums: &mut [Row<S>; 2],
) {
    let simd = solution.price.0;
    let observed: &[[Row<S>; 2]] = observed.as_chunks().0;
    let [price, weight] = observed[0];
    let error = (solution.price - Lanes(simd, price)).abs();
    let penalty = match objective.loss {
        Loss::Absolute => error,
        Loss::Squared => error * error,
        Loss::Huber(delta) => {
            let inner = error.min(Lanes::splat(simd, delta));
            (inner * Lanes::splat(simd, 0.5 / delta)).mul_add(inner, error - inner)
        }
    };
    sums[0] = penalty.mul_add(Lanes(simd, weight), Lanes(simd, sums[0])).1;
    for (group, &[generation, weight]) in objective.layout.groups.iter().zip(&observed[1..]) {
        let mut error = Lanes(simd, generation);
        for &band in group {
            let band = &bands[band];
            let (from, to) = (depth(band, solution.from), depth(band, solution.to));
            error = error - solution.fraction.mul_add(to - from, from) * Lanes(simd, band[SLOPE]);
        }
        sums[1] = error.abs().mul_add(Lanes(simd, weight), Lanes(simd, sums[1])).1;
    }
}
