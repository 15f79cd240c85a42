//! What is worked out once for each candidate, before any time step is cleared.

use std::ops::Range;

use super::network::{MOST_SORTED, Network};
use super::plan::{Offer, Plan, Term};
use crate::clearing::Limits;

/// The kernel takes values up to this size, whose products of three cannot overflow.
pub const LARGEST: f64 = 1e80;
/// The levels' parts can be quadratic in the number of fixed bands, so further ones count as moving.
const MOST_FIXED: usize = 48;

/// How the price is found among the ends of the moving bands.
pub enum Search {
    Sorted(Box<Network>),
    /// With the order in which to try the ends that bisection leaves.
    Bisected(Vec<usize>),
}

impl Search {
    fn new(bands: usize) -> Self {
        if bands <= MOST_SORTED {
            return Self::Sorted(Box::new(Network::new(bands)));
        }
        // Scrambled, since a tight cluster in merit order would need a trial for every end.
        let mut order: Vec<usize> = (0..2 * bands).collect();
        order.sort_unstable_by_key(|&end| (end as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        Self::Bisected(order)
    }
}

/// Sorts the offers by how the kernel treats them.
pub struct Layout {
    /// Offers whose band is the same in every step, such as renewables' bids.
    pub fixed: Vec<Offer>,
    /// The others, and all whose dispatch is scored.
    pub moving: Vec<Offer>,
    /// Offers of no capacity in any step, such as a retired technology. Their ends are only checked.
    pub idle: Vec<Offer>,
    pub search: Search,
    /// Each group's offers, as places in `moving`.
    pub groups: Vec<Vec<usize>>,
    /// The rows that capacities are multiples of: those of data, and those computed.
    pub capacity_rows: [Vec<usize>; 2],
    /// A step is cleared as a band of this width below its price: a few units in the last place.
    pub step_width: f64,
    pub floor: f64,
    /// Where a step at the cap begins.
    pub cap: f64,
}

impl Layout {
    pub fn new(
        plan: &Plan,
        groups: &[Vec<usize>],
        limits: Limits,
        is_zero: impl Fn(usize) -> bool,
    ) -> Self {
        let mut scored = vec![false; plan.offers.len()];
        groups.iter().flatten().for_each(|&offer| scored[offer] = true);
        let (mut fixed, mut moving, mut idle) = (Vec::new(), Vec::new(), Vec::new());
        for (index, offer) in plan.offers.iter().enumerate() {
            let constant = offer.ends.iter().all(|end| end.len() == 1);
            if is_zero(plan.rows[offer.capacity]) {
                idle.push(offer.clone());
            } else if constant && !scored[index] && fixed.len() < MOST_FIXED {
                fixed.push(offer.clone());
            } else {
                moving.push(index);
            }
        }
        let place = |offer: &usize| moving.binary_search(offer).ok();
        let row = |offer: usize| plan.rows[plan.offers[offer].capacity];
        let mut rows: Vec<usize> = (0..plan.offers.len()).map(row).collect();
        rows.sort_unstable();
        rows.dedup();
        let computed = rows.split_off(rows.partition_point(|&row| row < plan.first_computed_row()));
        let step_width = 4.0 * f64::EPSILON * limits.floor.abs().max(limits.cap.abs()).max(1.0);
        Self {
            groups: groups.iter().map(|group| group.iter().filter_map(place).collect()).collect(),
            search: Search::new(moving.len()),
            fixed,
            idle,
            moving: moving.iter().map(|&offer| plan.offers[offer].clone()).collect(),
            capacity_rows: [rows, computed],
            step_width,
            floor: limits.floor,
            cap: limits.cap - step_width,
        }
    }
}

/// A price at which the supply of the fixed bands bends.
pub struct Level {
    pub price: f64,
    /// One over the distance to the next level, rounded up so that no line falls short of it.
    pub reciprocal_gap: f64,
    /// How many of the candidate's `capacities` are wholly in the money.
    pub whole: usize,
    /// Which of its `parts` are offered beside them.
    pub parts: Range<usize>,
}

pub struct Candidate {
    pub coefficients: Vec<f64>,
    /// Minus infinity, the floor, the ends of the fixed bands, the cap and infinity, rising.
    pub levels: Vec<Level>,
    /// The capacity of each fixed band as a row and its multiple, by rising high end.
    pub capacities: Vec<(usize, f64)>,
    pub parts: Vec<(usize, f64)>,
}

impl Candidate {
    /// `None` if the numbers are out of the kernel's range, and the exact path has to judge.
    pub fn new(plan: &Plan, layout: &Layout, parameters: &[f64]) -> Option<Self> {
        let coefficients = plan.coefficients(parameters);
        let in_range = |term: Term| (0.0..LARGEST).contains(&coefficients[term]);
        let precise = layout.step_width < 1e-8 && layout.floor < layout.cap;
        if !precise || !plan.offers.iter().all(|offer| in_range(offer.capacity)) {
            return None;
        }
        let mut bands = Vec::with_capacity(layout.fixed.len());
        for offer in &layout.fixed {
            let [a, b] = [0, 1].map(|end| coefficients[offer.ends[end].start]);
            if !(a.abs() < LARGEST && b.abs() < LARGEST) {
                return None;
            }
            let ends = [a.min(b).min(a.max(b) - layout.step_width), a.max(b)];
            bands.push((ends, (plan.rows[offer.capacity], coefficients[offer.capacity])));
        }
        bands.sort_by(|(a, _), (b, _)| a[1].total_cmp(&b[1]));
        let ends = bands.iter().flat_map(|&(ends, _)| ends);
        let mut prices = vec![f64::NEG_INFINITY, layout.floor, layout.cap, f64::INFINITY];
        prices.extend(ends.filter(|&end| layout.floor < end && end < layout.cap));
        prices.sort_unstable_by(f64::total_cmp);
        prices.dedup();

        let (mut levels, mut parts) = (Vec::with_capacity(prices.len()), Vec::new());
        for (index, &price) in prices.iter().enumerate() {
            let (whole, first) = (bands.partition_point(|(ends, _)| ends[1] <= price), parts.len());
            for &([low, high], (row, multiple)) in &bands[whole..] {
                if low < price {
                    parts.push((row, multiple * ((price - low) / (high - low))));
                }
            }
            let gap = prices.get(index + 1).map_or(f64::INFINITY, |next| next - price);
            let reciprocal_gap = (1.0 + 8.0 * f64::EPSILON) / gap.max(1e-100);
            levels.push(Level { price, reciprocal_gap, whole, parts: first..parts.len() });
        }
        let capacities = bands.iter().map(|&(_, capacity)| capacity).collect();
        Some(Self { coefficients, levels, capacities, parts })
    }
}
