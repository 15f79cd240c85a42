//! Clears a block of time steps at once, one in each SIMD lane, without sorting.
//!
//! Steps are widened into very narrow bands, so supply is continuous and piecewise linear in the
//! price. Each lane keeps a bracket around its price, and narrows it until no band end is left
//! inside; the price then follows by interpolation. Supply as computed never falls with the price,
//! so the last bracket does not depend on the order of the trials or on the other lanes. That is
//! what lets one candidate's search guide the next without changing a bit of any result.

use pulp::Simd;

use super::candidate::{Candidate, Layout};
use super::lanes::{Lanes, Mask, Row};

/// Supply this close to demand reaches it, so that rounding in width x slope cannot lift a demand
/// that ends exactly with an offer across the gap above it.
const REACHED: f64 = 1.0 - 256.0 * f64::EPSILON;
/// With more moving bands than this, bisecting first is cheaper than trying every end.
const FEW_BANDS: usize = 24;

/// A moving band's rows.
pub type Band<S> = [Row<S>; 4];
pub const LOW: usize = 0;
pub const HIGH: usize = 1;
pub const WIDTH: usize = 2;
pub const SLOPE: usize = 3;

/// The stack of one candidate in one block.
pub struct Market<'a, S: Simd> {
    pub layout: &'a Layout,
    pub candidate: &'a Candidate,
    pub rows: &'a [Row<S>],
    pub bands: &'a [Band<S>],
    /// The lowest end of any moving band.
    pub cheapest: Lanes<S>,
    pub demand: Lanes<S>,
}

/// Where the last search ended, as a guess for the next.
pub struct Guess {
    level: usize,
    /// Band ends in the order to try them, as indices into the bands' rows.
    ends: Vec<usize>,
}

pub struct Solution<S: Simd> {
    pub price: Lanes<S>,
    /// The ends of the last bracket, infinite where a limit sets the price.
    pub from: Lanes<S>,
    pub to: Lanes<S>,
    pub fraction: Lanes<S>,
}

/// A price and the supply at it.
#[derive(Clone, Copy)]
struct Point<S: Simd> {
    price: Lanes<S>,
    supply: Lanes<S>,
}

impl<S: Simd> Point<S> {
    #[inline(always)]
    fn replace(&mut self, mask: Mask<S>, other: Self) {
        self.price = mask.select(other.price, self.price);
        self.supply = mask.select(other.supply, self.supply);
    }
}

/// How far a price reaches into a band.
#[inline(always)]
pub fn depth<S: Simd>(band: &Band<S>, price: Lanes<S>) -> Lanes<S> {
    let simd = price.0;
    (price - Lanes(simd, band[LOW])).max(Lanes::splat(simd, 0.0)).min(Lanes(simd, band[WIDTH]))
}

impl<S: Simd> Market<'_, S> {
    #[inline(always)]
    fn add_moving(&self, price: Lanes<S>, mut supply: Lanes<S>) -> Lanes<S> {
        for band in self.bands {
            supply = depth(band, price).mul_add(Lanes(price.0, band[SLOPE]), supply);
        }
        supply
    }

    /// Stores the supply of the fixed bands and of all bands at one level, and returns the latter.
    #[inline(always)]
    fn measure(&self, level: usize, supplies: &mut [[Row<S>; 2]]) -> Lanes<S> {
        let simd = self.demand.0;
        let rows = &self.layout.fixed_rows;
        let mut fixed = Lanes::splat(simd, 0.0);
        for (&row, &multiple) in rows.iter().zip(&self.candidate.offered[level * rows.len()..]) {
            fixed = Lanes(simd, self.rows[row]).mul_add(Lanes::splat(simd, multiple), fixed);
        }
        let price = Lanes::splat(simd, self.candidate.levels[level]);
        let supply =
            if self.cheapest.less(price).any() { self.add_moving(price, fixed) } else { fixed };
        supplies[level] = [fixed.1, supply.1];
        supply
    }

    /// The nearest levels at which every lane is short and every lane is served, or the outermost.
    #[inline(always)]
    fn enclose(
        &self,
        guess: usize,
        target: Lanes<S>,
        supplies: &mut [[Row<S>; 2]],
    ) -> (usize, usize) {
        let top = self.candidate.levels.len() - 1;
        let mut first = guess.min(top - 1);
        let mut last = first + 1;
        while !self.measure(first, supplies).less(target).all() && first > 0 {
            first -= 1;
        }
        while self.measure(last, supplies).less(target).any() && last < top {
            last += 1;
        }
        while first + 1 < last && Lanes(target.0, supplies[first + 1][1]).less(target).all() {
            first += 1;
        }
        while first + 1 < last && !Lanes(target.0, supplies[last - 1][1]).less(target).any() {
            last -= 1;
        }
        (first, last)
    }

    #[inline(always)]
    pub fn clear(&self, guess: &mut Guess, supplies: &mut [[Row<S>; 2]]) -> Solution<S> {
        let simd = self.demand.0;
        let (zero, one) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
        let target = self.demand * Lanes::splat(simd, REACHED);
        let levels = &self.candidate.levels;

        // First between two levels, where the fixed bands add up to one straight line.
        let (first, last) = self.enclose(guess.level, target, supplies);
        guess.level = first;
        let mut below = Point {
            price: Lanes::splat(simd, levels[first]),
            supply: Lanes(simd, supplies[first][1]),
        };
        let mut above = Point {
            price: Lanes::splat(simd, levels[last]),
            supply: Lanes(simd, supplies[last][1]),
        };
        let mut base = Lanes(simd, supplies[first][0]);
        let mut slope = (Lanes(simd, supplies[first + 1][0]) - base)
            * Lanes::splat(simd, 1.0 / (levels[first + 1] - levels[first]).max(1e-100));
        for level in first + 1..last {
            let fixed = Lanes(simd, supplies[level][0]);
            let point = Point {
                price: Lanes::splat(simd, levels[level]),
                supply: Lanes(simd, supplies[level][1]),
            };
            let short = point.supply.less(target);
            let rise = (Lanes(simd, supplies[level + 1][0]) - fixed)
                * Lanes::splat(simd, 1.0 / (levels[level + 1] - levels[level]).max(1e-100));
            below.replace(short, point);
            above.replace(!short & point.price.less(above.price), point);
            base = short.select(fixed, base);
            slope = short.select(rise, slope);
        }
        let (floor, cap) =
            (Lanes::splat(simd, self.layout.floor), Lanes::splat(simd, self.layout.cap));
        let (at_floor, at_cap) = (below.price.less(floor), cap.less(above.price));
        below.price = below.price.max(floor);
        above.price = above.price.min(cap);
        let origin = below.price;

        // Then between two ends of moving bands.
        let count = self.bands.len();
        let bisections = if count > FEW_BANDS { count.ilog2() + 9 } else { 0 };
        for _ in 0..bisections {
            let price = (below.price + above.price) * Lanes::splat(simd, 0.5);
            let inside = below.price.less(price) & price.less(above.price);
            let supply = self.add_moving(price, (price - origin).mul_add(slope, base));
            let short = supply.less(target);
            below.replace(inside & short, Point { price, supply });
            above.replace(inside & !short, Point { price, supply });
        }
        let ends = self.bands.as_flattened();
        for &end in &guess.ends {
            let price = Lanes(simd, ends[end]);
            let inside = below.price.less(price) & price.less(above.price);
            if inside.any() {
                let supply = self.add_moving(price, (price - origin).mul_add(slope, base));
                let short = supply.less(target);
                below.replace(inside & short, Point { price, supply });
                above.replace(inside & !short, Point { price, supply });
            }
        }

        let rise = (above.supply - below.supply).max(Lanes::splat(simd, f64::MIN_POSITIVE));
        let fraction = ((self.demand - below.supply) / rise).max(zero).min(one);
        Solution {
            price: fraction.mul_add(above.price - below.price, below.price),
            from: at_floor.select(Lanes::splat(simd, f64::NEG_INFINITY), below.price),
            to: at_cap.select(Lanes::splat(simd, f64::INFINITY), above.price),
            fraction,
        }
    }
}

impl Guess {
    pub fn new(bands: usize) -> Self {
        let mut ends: Vec<usize> =
            (0..bands).flat_map(|band| [4 * band + LOW, 4 * band + HIGH]).collect();
        // Scrambled, since a fleet listed in merit order would need a trial for every end.
        ends.sort_unstable_by_key(|&end| (end as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        Self { level: 1, ends }
    }

    /// Puts the ends nearest to these prices first: trying them rules out most of the others.
    #[inline(always)]
    pub fn learn<S: Simd>(&mut self, bands: &[Band<S>], price: Lanes<S>) {
        if bands.len() > FEW_BANDS {
            return;
        }
        let mut distances = [0.0; 4 * FEW_BANDS];
        for &end in &self.ends {
            distances[end] = (Lanes(price.0, bands.as_flattened()[end]) - price).abs().rough_sum();
        }
        self.ends.sort_unstable_by(|&a, &b| distances[a].total_cmp(&distances[b]));
    }
}
