//! The first stage of the search: the two neighbouring levels that each lane's price lies between.
//!
//! Levels are the ends of the fixed bands, the same in all lanes. Between two of them, any number
//! of fixed bands add up to one straight line, so the second stage need not look at them again.

use pulp::Simd;

use super::lanes::{Lanes, Mask, Row};
use super::search::{Bracket, Market, Point, SLOPE, WIDTH, add_bands};

/// The supply at one level: of the fixed bands, and of all.
pub type Measured<S> = [Row<S>; 2];
const FIXED: usize = 0;
const ALL: usize = 1;

pub struct Walk<'a, S: Simd> {
    market: &'a Market<'a, S>,
    measured: &'a mut [Measured<S>],
    target: Lanes<S>,
    /// The lowest and the highest end of any moving band.
    reach: [Lanes<S>; 2],
    /// How many fixed bands were wholly in the money at the last level, and their capacity.
    whole: (usize, Lanes<S>),
}

impl<'a, S: Simd> Walk<'a, S> {
    #[inline(always)]
    pub fn new(
        market: &'a Market<'a, S>,
        measured: &'a mut [Measured<S>],
        target: Lanes<S>,
        reach: [Lanes<S>; 2],
    ) -> Self {
        Self { market, measured, target, reach, whole: (0, Lanes::splat(target.0, 0.0)) }
    }

    /// `guess` is the level to start from, and is left at this block's lowest.
    #[inline(always)]
    pub fn bracket(mut self, guess: &mut usize) -> Bracket<S> {
        let (first, last) = self.enclose(*guess);
        *guess = first;
        let mut bracket = self.above(first);
        for level in first + 1..last {
            let (next, short) = (self.above(level), self.short(level));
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

    /// The nearest levels at which every lane is short and none is, or else the outermost.
    #[inline(always)]
    fn enclose(&mut self, guess: usize) -> (usize, usize) {
        let top = self.market.candidate.levels.len() - 1;
        let mut first = guess.min(top - 1);
        let mut last = first + 1;
        while !self.measure(first).all() && first > 0 {
            first -= 1;
        }
        while self.measure(last).any() && last < top {
            last += 1;
        }
        while first + 1 < last && self.short(first + 1).all() {
            first += 1;
        }
        while first + 1 < last && !self.short(last - 1).any() {
            last -= 1;
        }
        (first, last)
    }

    /// Returns the lanes that are short. Each shortcut gives the same bits as the full sum.
    #[inline(always)]
    fn measure(&mut self, index: usize) -> Mask<S> {
        let Market { candidate, rows, bands, .. } = *self.market;
        let (simd, level) = (self.target.0, &candidate.levels[index]);
        if level.whole < self.whole.0 {
            self.whole = (0, Lanes::splat(simd, 0.0));
        }
        let mut fixed = self.whole.1;
        for &(row, multiple) in &candidate.capacities[self.whole.0..level.whole] {
            fixed = Lanes(simd, rows[row]).mul_add(Lanes::splat(simd, multiple), fixed);
        }
        self.whole = (level.whole, fixed);
        for &(row, multiple) in &candidate.parts[level.parts.clone()] {
            fixed = Lanes(simd, rows[row]).mul_add(Lanes::splat(simd, multiple), fixed);
        }
        let (price, mut all) = (Lanes::splat(simd, level.price), fixed);
        if self.reach[1].less(price).all() {
            for band in bands {
                all = Lanes(simd, band[WIDTH]).mul_add(Lanes(simd, band[SLOPE]), all);
            }
        } else if self.reach[0].less(price).any() {
            all = add_bands(bands, price, fixed);
        }
        self.measured[index] = [fixed.1, all.1];
        all.less(self.target)
    }

    #[inline(always)]
    fn short(&self, level: usize) -> Mask<S> {
        Lanes(self.target.0, self.measured[level][ALL]).less(self.target)
    }

    /// The bracket from one level to the next.
    #[inline(always)]
    fn above(&self, level: usize) -> Bracket<S> {
        let (simd, levels) = (self.target.0, &self.market.candidate.levels);
        let (lower, upper) = (&self.measured[level], &self.measured[level + 1]);
        let price = Lanes::splat(simd, levels[level].price);
        let next = Lanes::splat(simd, levels[level + 1].price);
        let rise = Lanes(simd, upper[FIXED]) - Lanes(simd, lower[FIXED]);
        Bracket {
            below: Point { price, supply: Lanes(simd, lower[ALL]) },
            above: Point { price: next, supply: Lanes(simd, upper[ALL]) },
            target: self.target,
            origin: Point { price, supply: Lanes(simd, lower[FIXED]) },
            slope: rise * Lanes::splat(simd, levels[level].reciprocal_gap),
        }
    }
}
