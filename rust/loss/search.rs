//! Clears a block of time steps at once, one in each SIMD lane.
//!
//! Steps are widened into very narrow bands, so supply is continuous and piecewise linear in the
//! price. Each lane keeps a bracket around its price and narrows it until no band end is left
//! inside; the price then follows by interpolation. Supply as computed never falls with the price,
//! so a lane's last bracket depends neither on where the search began nor on the other lanes.

use pulp::Simd;

use super::candidate::{Candidate, Layout, Search};
use super::lanes::{Lanes, Mask, Row};

/// Supply this close to demand reaches it, so that rounding in width x slope cannot lift a demand
/// that ends exactly with an offer across the gap above it.
const REACHED: f64 = 1.0 - 256.0 * f64::EPSILON;

/// A moving band's rows.
pub type Band<S> = [Row<S>; 4];
pub const LOW: usize = 0;
pub const HIGH: usize = 1;
pub const WIDTH: usize = 2;
pub const SLOPE: usize = 3;

/// The supply at one of the candidate's levels: of the fixed bands, and of all.
pub type Measured<S> = [Row<S>; 2];
const FIXED: usize = 0;
const ALL: usize = 1;

/// The stack of one candidate in one block.
pub struct Market<'a, S: Simd> {
    pub layout: &'a Layout,
    pub candidate: &'a Candidate,
    pub rows: &'a [Row<S>],
    pub bands: &'a [Band<S>],
    pub demand: Lanes<S>,
}

pub struct Solution<S: Simd> {
    pub price: Lanes<S>,
    /// The ends of the last bracket, infinite where a limit sets the price.
    pub from: Lanes<S>,
    pub to: Lanes<S>,
    pub fraction: Lanes<S>,
}

#[derive(Clone, Copy)]
struct Point<S: Simd> {
    price: Lanes<S>,
    supply: Lanes<S>,
}

struct Bracket<S: Simd> {
    below: Point<S>,
    above: Point<S>,
    /// The supply to reach; NaN in lanes that are settled, as no comparison holds there.
    target: Lanes<S>,
    /// Between two levels, the fixed bands add up to one straight line from this point.
    origin: Point<S>,
    slope: Lanes<S>,
}

/// How far a price reaches into a band.
#[inline(always)]
pub fn depth<S: Simd>(band: &Band<S>, price: Lanes<S>) -> Lanes<S> {
    let simd = price.0;
    (price - Lanes(simd, band[LOW])).max(Lanes::splat(simd, 0.0)).min(Lanes(simd, band[WIDTH]))
}

#[inline(always)]
fn add_bands<S: Simd>(bands: &[Band<S>], price: Lanes<S>, mut supply: Lanes<S>) -> Lanes<S> {
    for band in bands {
        supply = depth(band, price).mul_add(Lanes(price.0, band[SLOPE]), supply);
    }
    supply
}

impl<S: Simd> Bracket<S> {
    /// Returns the lanes that are short at this price. A price outside the bracket changes nothing.
    #[inline(always)]
    fn narrow(&mut self, bands: &[Band<S>], price: Lanes<S>) -> Mask<S> {
        let Self { below, above, target, origin, slope } = self;
        let supply = add_bands(bands, price, (price - origin.price).mul_add(*slope, origin.supply));
        let (short, reached) = (supply.less(*target), target.less_equal(supply));
        below.price = short.select(below.price.max(price), below.price);
        below.supply = short.select(below.supply.max(supply), below.supply);
        above.price = reached.select(above.price.min(price), above.price);
        above.supply = reached.select(above.supply.min(supply), above.supply);
        short
    }

    /// A binary search in each lane, which moves the half that the lane keeps to the front.
    #[inline(always)]
    fn search_sorted(&mut self, bands: &[Band<S>], mut ends: &mut [Row<S>]) {
        let simd = self.target.0;
        while !ends.is_empty() {
            let (lower, upper) = ends.split_at_mut(ends.len() / 2);
            let short = self.narrow(bands, Lanes(simd, upper[0]));
            let upper = &upper[upper.len() - lower.len()..];
            for (kept, &upper) in lower.iter_mut().zip(upper) {
                *kept = short.select(Lanes(simd, upper), Lanes(simd, *kept)).1;
            }
            ends = lower;
        }
    }

    /// Halves the price range until few ends are left inside, then tries those.
    #[inline(always)]
    fn bisect(&mut self, bands: &[Band<S>], order: &[usize]) {
        let simd = self.target.0;
        for _ in 0..order.len().ilog2() + 8 {
            self.narrow(bands, (self.below.price + self.above.price) * Lanes::splat(simd, 0.5));
        }
        for &end in order {
            let price = Lanes(simd, bands[end / 2][[LOW, HIGH][end % 2]]);
            if (self.below.price.less(price) & price.less(self.above.price)).any() {
                self.narrow(bands, price);
            }
        }
    }
}

impl<S: Simd> Market<'_, S> {
    /// `guess` is the level at which the last search ended. `ends` is scratch space.
    #[inline(always)]
    pub fn clear(
        &self,
        ends: &mut [Row<S>],
        guess: &mut usize,
        measured: &mut [Measured<S>],
    ) -> Solution<S> {
        let simd = self.demand.0;
        let target = self.demand * Lanes::splat(simd, REACHED);
        let mut cheapest = Lanes::splat(simd, f64::NEG_INFINITY);
        if let (Search::Sorted(network), [_, ..]) = (&self.layout.search, self.bands) {
            network.sort(simd, self.bands, ends.as_chunks_mut().0);
            cheapest = Lanes(simd, ends[0]);
        }
        let (first, last) = self.enclose(*guess, target, cheapest, measured);
        *guess = first;
        let mut bracket = self.between_levels(first, last, target, measured);

        let floor = Lanes::splat(simd, self.layout.floor);
        let cap = Lanes::splat(simd, self.layout.cap);
        let settled = bracket.below.price.less(floor) | cap.less(bracket.above.price);
        bracket.target = settled.select(Lanes::splat(simd, f64::NAN), target);
        match &self.layout.search {
            Search::Sorted(_) => bracket.search_sorted(self.bands, ends),
            Search::Bisected(order) => bracket.bisect(self.bands, order),
        }

        let Bracket { below, above, .. } = bracket;
        let rise = (above.supply - below.supply).max(Lanes::splat(simd, f64::MIN_POSITIVE));
        let fraction = (self.demand - below.supply).max(Lanes::splat(simd, 0.0)).min(rise) / rise;
        let (from, to) = (below.price.max(floor), above.price.min(cap));
        Solution {
            price: fraction.mul_add(to - from, from),
            from: below.price,
            to: above.price,
            fraction,
        }
    }

    /// Measures the supply at one level, and returns the lanes that are short there.
    #[inline(always)]
    fn measure(
        &self,
        level: usize,
        target: Lanes<S>,
        cheapest: Lanes<S>,
        measured: &mut [Measured<S>],
    ) -> Mask<S> {
        let simd = target.0;
        let rows = &self.layout.fixed_rows;
        let mut fixed = Lanes::splat(simd, 0.0);
        for (&row, &multiple) in rows.iter().zip(&self.candidate.offered[level * rows.len()..]) {
            fixed = Lanes(simd, self.rows[row]).mul_add(Lanes::splat(simd, multiple), fixed);
        }
        let price = Lanes::splat(simd, self.candidate.levels[level]);
        let all =
            if cheapest.less(price).any() { add_bands(self.bands, price, fixed) } else { fixed };
        measured[level] = [fixed.1, all.1];
        all.less(target)
    }

    /// The nearest levels at which every lane is short and none is, or else the outermost.
    #[inline(always)]
    fn enclose(
        &self,
        guess: usize,
        target: Lanes<S>,
        cheapest: Lanes<S>,
        measured: &mut [Measured<S>],
    ) -> (usize, usize) {
        let top = self.candidate.levels.len() - 1;
        let mut first = guess.min(top - 1);
        let mut last = first + 1;
        while !self.measure(first, target, cheapest, measured).all() && first > 0 {
            first -= 1;
        }
        while self.measure(last, target, cheapest, measured).any() && last < top {
            last += 1;
        }
        while first + 1 < last && Lanes(target.0, measured[first + 1][ALL]).less(target).all() {
            first += 1;
        }
        while first + 1 < last && !Lanes(target.0, measured[last - 1][ALL]).less(target).any() {
            last -= 1;
        }
        (first, last)
    }

    /// Each lane's bracket of two neighbouring levels.
    #[inline(always)]
    fn between_levels(
        &self,
        first: usize,
        last: usize,
        target: Lanes<S>,
        measured: &[Measured<S>],
    ) -> Bracket<S> {
        let mut bracket = self.above_level(first, target, measured);
        for level in first + 1..last {
            let next = self.above_level(level, target, measured);
            let short = next.below.supply.less(target);
            bracket.below.price = short.select(next.below.price, bracket.below.price);
            bracket.below.supply = short.select(next.below.supply, bracket.below.supply);
            bracket.above.price = short.select(next.above.price, bracket.above.price);
            bracket.above.supply = short.select(next.above.supply, bracket.above.supply);
            bracket.origin.supply = short.select(next.origin.supply, bracket.origin.supply);
            bracket.slope = short.select(next.slope, bracket.slope);
        }
        bracket.origin.price = bracket.below.price;
        bracket
    }

    #[inline(always)]
    fn above_level(&self, level: usize, target: Lanes<S>, measured: &[Measured<S>]) -> Bracket<S> {
        let simd = target.0;
        let (lower, upper) = (&measured[level], &measured[level + 1]);
        let price = Lanes::splat(simd, self.candidate.levels[level]);
        let next = Lanes::splat(simd, self.candidate.levels[level + 1]);
        let rise = Lanes(simd, upper[FIXED]) - Lanes(simd, lower[FIXED]);
        Bracket {
            below: Point { price, supply: Lanes(simd, lower[ALL]) },
            above: Point { price: next, supply: Lanes(simd, upper[ALL]) },
            target,
            origin: Point { price, supply: Lanes(simd, lower[FIXED]) },
            slope: rise * Lanes::splat(simd, self.candidate.reciprocal_gaps[level]),
        }
    }
}
