//! Evaluates the plan for one candidate in one block, and leaves the bands ready to clear.

use pulp::Simd;

use super::candidate::{Candidate, LARGEST, Search};
use super::lanes::{Lanes, Row};
use super::objective::Objective;
use super::plan::{Instruction, Plan, Sum, Term};
use super::search::{Band, Market, SLOPE, WIDTH};
use crate::operation::Operation;

/// Bands that share one division. The product of so many widths cannot underflow.
pub const SHARING: usize = 12;

#[derive(Clone, Copy)]
struct Terms<'a, S> {
    simd: S,
    rows: &'a [usize],
    coefficients: &'a [f64],
}

impl<S: Simd> Terms<'_, S> {
    #[inline(always)]
    fn one(self, term: Term, rows: &[Row<S>]) -> Lanes<S> {
        Lanes(self.simd, rows[self.rows[term]]) * Lanes::splat(self.simd, self.coefficients[term])
    }

    #[inline(always)]
    fn sum(self, sum: &Sum, rows: &[Row<S>]) -> Lanes<S> {
        let mut total = Lanes::splat(self.simd, self.coefficients[sum.start]);
        for term in sum.start + 1..sum.end {
            let coefficient = Lanes::splat(self.simd, self.coefficients[term]);
            total = Lanes(self.simd, rows[self.rows[term]]).mul_add(coefficient, total);
        }
        total
    }

    #[inline(always)]
    fn run(self, plan: &Plan, rows: &mut [Row<S>]) {
        for (row, instruction) in (plan.first_computed_row()..).zip(&plan.instructions) {
            match *instruction {
                Instruction::Sum(ref sum) => rows[row] = self.sum(sum, rows).1,
                Instruction::Apply(Operation::Where, [condition, yes, no]) => {
                    let zero = self.one(condition, rows).equal(Lanes::splat(self.simd, 0.0));
                    rows[row] = zero.select(self.one(no, rows), self.one(yes, rows)).1;
                }
                Instruction::Apply(operation, [a, b, _]) => {
                    if let Some(value) =
                        Lanes::apply(operation, self.one(a, rows), self.one(b, rows))
                    {
                        rows[row] = value.1;
                    } else {
                        let (a, b) = (self.one(a, rows).1, self.one(b, rows).1);
                        let (a, b) = (bytemuck::cast_slice(&a), bytemuck::cast_slice(&b));
                        operation.apply_each([a, b, b], bytemuck::cast_slice_mut(&mut rows[row]));
                    }
                }
            }
        }
    }
}

#[inline(always)]
pub fn are_capacities<S: Simd>(simd: S, rows: &[Row<S>], which: &[usize]) -> bool {
    let zero = Lanes::splat(simd, 0.0);
    let (mut least, mut total) = (zero, zero);
    for &row in which {
        least = least.min(Lanes(simd, rows[row]));
        total = total + Lanes(simd, rows[row]);
    }
    (zero.less_equal(least) & total.less(Lanes::splat(simd, LARGEST))).all()
}

/// Fills `bands`, and `ends` with the high ends or with all ends sorted.
/// `None` if a value is not finite, is huge, or is a negative capacity.
#[inline(always)]
pub fn build<'a, S: Simd>(
    simd: S,
    objective: &'a Objective,
    candidate: &'a Candidate,
    rows: &'a mut [Row<S>],
    bands: &'a mut [Band<S>],
    ends: &mut [[Row<S>; 2]],
    reciprocals: &mut [Row<S>],
) -> Option<Market<'a, S>> {
    let (plan, layout) = (&objective.program.plan, &objective.layout);
    let coefficients = &candidate.coefficients[..plan.rows.len()];
    let terms = Terms { simd, rows: &plan.rows, coefficients };
    terms.run(plan, rows);
    let demand = terms.sum(&plan.demand, rows);
    let (one, step_width) = (Lanes::splat(simd, 1.0), Lanes::splat(simd, layout.step_width));
    // Turns NaN or huge if any value does, at the cost of one operation a band.
    let mut witness = demand;
    for offer in &layout.idle {
        witness = terms.sum(&offer.ends[0], rows).mul_add(terms.sum(&offer.ends[1], rows), witness);
    }
    let groups =
        bands.chunks_mut(SHARING).zip(ends.chunks_mut(SHARING)).zip(layout.moving.chunks(SHARING));
    for (((bands, ends), offers), reciprocal) in groups.zip(&mut *reciprocals) {
        // A division costs as much as 30 multiplications, so all widths are inverted at once.
        let mut product = one;
        for ((band, ends), offer) in bands.iter_mut().zip(ends).zip(offers) {
            let (a, b) = (terms.sum(&offer.ends[0], rows), terms.sum(&offer.ends[1], rows));
            witness = a.mul_add(b, witness);
            let high = a.max(b);
            let low = a.min(b).min(high - step_width);
            let width = (high - low).max(Lanes::splat(simd, layout.step_width / 2.0));
            ends[1] = high.1;
            *band = [low.1, width.1, (terms.one(offer.capacity, rows) * product).1];
            product = product * width;
        }
        witness = witness.abs() + product;
        *reciprocal = (one / product).1;
    }
    // Here, so that it runs while the divider is busy.
    if let Search::Sorted(network) = &layout.search {
        network.sort(simd, bands, ends);
    }
    for (bands, &reciprocal) in bands.chunks_mut(SHARING).zip(&*reciprocals) {
        let mut reciprocal = Lanes(simd, reciprocal);
        for band in bands.iter_mut().rev() {
            band[SLOPE] = (Lanes(simd, band[SLOPE]) * reciprocal).1;
            reciprocal = reciprocal * Lanes(simd, band[WIDTH]);
        }
    }
    let sound = witness.abs().less(Lanes::splat(simd, LARGEST)).all()
        && are_capacities(simd, rows, &layout.capacity_rows[1]);
    if sound { Some(Market { layout, candidate, rows, bands, demand }) } else { None }
}
