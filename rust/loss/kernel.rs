//! The hot loop: builds, clears and scores a block of steps for one candidate after another,
//! while the block's data stays in the first-level cache.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::candidate::{Candidate, LARGEST};
use super::lanes::{Arena, Lanes, Row};
use super::objective::{Loss, Objective, TILE, Totals};
use super::plan::{Instruction, ONES, Plan, Sum, Term};
use super::search::{Band, Guess, Market, SLOPE, Solution, depth};

/// One thread's memory.
#[derive(Default)]
pub struct Scratch {
    rows: Arena,
    bands: Arena,
    supplies: Arena,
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
        let bands = scratch.bands.rows::<S>(4 * layout.moving.len()).as_chunks_mut().0;
        let supplies =
            scratch.supplies.rows::<S>(2 * (4 + 2 * layout.fixed.len())).as_chunks_mut().0;
        // A sum for each place in a tile, so that every instruction set adds in the same order.
        let sums = scratch.sums.rows::<S>(2 * blocks * candidates.len());
        sums.fill(Lanes::splat(simd, 0.0).1);
        let sums: &mut [[Row<S>; 2]] = sums.as_chunks_mut().0;
        let mut sound: Vec<bool> = candidates.iter().map(Option::is_some).collect();
        let mut guess = Guess::new(bands.len());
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
                    let Some(market) = build(simd, objective, candidate, rows, bands) else {
                        sound[index] = false;
                        continue;
                    };
                    let solution = market.clear(&mut guess, supplies);
                    if index == 0 && candidates.len() >= 8 {
                        guess.learn(bands, solution.price);
                    }
                    score(objective, &solution, bands, observed, &mut sums[index * blocks + block]);
                }
            }
        }
        let total = |sums: &[[Row<S>; 2]], part: usize| {
            sums.iter().flat_map(|sum| bytemuck::cast_slice::<_, f64>(&sum[part])).sum()
        };
        (sums.chunks(blocks).zip(sound))
            .map(|(sums, sound)| sound.then(|| [total(sums, 0), total(sums, 1)]))
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Terms<'a, S> {
    simd: S,
    plan: &'a Plan,
    coefficients: &'a [f64],
}

impl<S: Simd> Terms<'_, S> {
    #[inline(always)]
    fn one(self, term: Term, rows: &[Row<S>]) -> Lanes<S> {
        Lanes(self.simd, rows[self.plan.rows[term]])
            * Lanes::splat(self.simd, self.coefficients[term])
    }

    #[inline(always)]
    fn sum(self, sum: &Sum, rows: &[Row<S>]) -> Lanes<S> {
        let mut total = Lanes::splat(self.simd, self.coefficients[sum.start]);
        for term in sum.start + 1..sum.end {
            let coefficient = Lanes::splat(self.simd, self.coefficients[term]);
            total = Lanes(self.simd, rows[self.plan.rows[term]]).mul_add(coefficient, total);
        }
        total
    }
}

#[inline(always)]
fn are_capacities<S: Simd>(simd: S, rows: &[Row<S>], which: &[usize]) -> bool {
    let zero = Lanes::splat(simd, 0.0);
    let (mut least, mut total) = (zero, zero);
    for &row in which {
        least = least.min(Lanes(simd, rows[row]));
        total = total + Lanes(simd, rows[row]);
    }
    (zero.less_equal(least) & total.less(Lanes::splat(simd, LARGEST))).all()
}

/// Evaluates the plan. `None` if a value is not finite, is huge, or is a negative capacity.
#[inline(always)]
fn build<'a, S: Simd>(
    simd: S,
    objective: &'a Objective,
    candidate: &'a Candidate,
    rows: &'a mut [Row<S>],
    bands: &'a mut [Band<S>],
) -> Option<Market<'a, S>> {
    let (plan, layout) = (&objective.program.plan, &objective.layout);
    let terms = Terms { simd, plan, coefficients: &candidate.coefficients[..plan.rows.len()] };
    for (row, instruction) in (plan.first_computed_row()..).zip(&plan.instructions) {
        match instruction {
            Instruction::Sum(sum) => rows[row] = terms.sum(sum, rows).1,
            &Instruction::Apply(operation, [a, b, c]) => {
                let (a, b) = (terms.one(a, rows), terms.one(b, rows));
                let c = if operation.arity() == 3 { terms.one(c, rows) } else { b };
                let out = bytemuck::cast_slice_mut(&mut rows[row]);
                operation.apply_each([a.values(), b.values(), c.values()], out);
            }
        }
    }
    let demand = terms.sum(&plan.demand, rows);
    let step_width = Lanes::splat(simd, layout.step_width);
    let mut cheapest = Lanes::splat(simd, f64::INFINITY);
    // Turns NaN or infinite if any end does, at the cost of one operation a band.
    let mut witness = demand;
    for (band, &offer) in bands.iter_mut().zip(&layout.moving) {
        let offer = &plan.offers[offer];
        let (a, b) = (terms.sum(&offer.ends[0], rows), terms.sum(&offer.ends[1], rows));
        witness = a.mul_add(b, witness);
        let high = a.max(b);
        let low = a.min(b).min(high - step_width);
        let width = (high - low).max(Lanes::splat(simd, layout.step_width / 2.0));
        cheapest = cheapest.min(low);
        *band = [low.1, high.1, width.1, (terms.one(offer.capacity, rows) / width).1];
    }
    let sound = witness.abs().less(Lanes::splat(simd, LARGEST)).all()
        && are_capacities(simd, rows, &layout.capacity_rows[1]);
    if sound { Some(Market { layout, candidate, rows, bands, cheapest, demand }) } else { None }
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
