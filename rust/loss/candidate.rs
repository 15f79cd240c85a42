//! What is worked out once for each candidate, before any time step is cleared.

use super::network::{MOST_SORTED, Network};
use super::plan::{Offer, Plan, Term};
use crate::clearing::Limits;

/// The kernel takes values up to this size, whose products of three cannot overflow.
pub const LARGEST: f64 = 1e80;
/// The table of fixed bands is quadratic in their number, so further ones count as moving.
const MOST_FIXED: usize = 24;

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
    pub fixed: Vec<usize>,
    /// The capacity row of each fixed offer.
    pub fixed_rows: Vec<usize>,
    /// The others, and all whose dispatch is scored.
    pub moving: Vec<Offer>,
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
    pub fn new(plan: &Plan, groups: &[Vec<usize>], limits: Limits) -> Self {
        let mut scored = vec![false; plan.offers.len()];
        groups.iter().flatten().for_each(|&offer| scored[offer] = true);
        let (mut fixed, mut moving) = (Vec::new(), Vec::new());
        for (index, offer) in plan.offers.iter().enumerate() {
            let constant = offer.ends.iter().all(|end| end.len() == 1);
            if constant && !scored[index] && fixed.len() < MOST_FIXED {
                fixed.push(index);
            } else {
                moving.push(index);
            }
        }
        let place = |offer: &usize| moving.partition_point(|other| other < offer);
        let row = |offer: usize| plan.rows[plan.offers[offer].capacity];
        let mut rows: Vec<usize> = (0..plan.offers.len()).map(row).collect();
        rows.sort_unstable();
        rows.dedup();
        let computed = rows.split_off(rows.partition_point(|&row| row < plan.first_computed_row()));
        let step_width = 4.0 * f64::EPSILON * limits.floor.abs().max(limits.cap.abs()).max(1.0);
        Self {
            fixed_rows: fixed.iter().map(|&offer| row(offer)).collect(),
            groups: groups.iter().map(|group| group.iter().map(place).collect()).collect(),
            search: Search::new(moving.len()),
            fixed,
            moving: moving.iter().map(|&offer| plan.offers[offer].clone()).collect(),
            capacity_rows: [rows, computed],
            step_width,
            floor: limits.floor,
            cap: limits.cap - step_width,
        }
    }
}

pub struct Candidate {
    pub coefficients: Vec<f64>,
    /// Minus infinity, the floor, the ends of the fixed bands, the cap and infinity, rising.
    pub levels: Vec<f64>,
    /// One over the distance to the next level, rounded up so that no line falls short of it.
    pub reciprocal_gaps: Vec<f64>,
    /// Levels by fixed offers: the multiple of its capacity row that each offers at each level.
    pub offered: Vec<f64>,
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
        let mut levels = Vec::with_capacity(4 + 2 * layout.fixed.len());
        levels.extend([f64::NEG_INFINITY, layout.floor, layout.cap, f64::INFINITY]);
        let mut bands = Vec::with_capacity(layout.fixed.len());
        for offer in layout.fixed.iter().map(|&offer| &plan.offers[offer]) {
            let [a, b] = [0, 1].map(|end| coefficients[offer.ends[end].start]);
            if !(a.abs() < LARGEST && b.abs() < LARGEST) {
                return None;
            }
            let high = a.max(b);
            let low = a.min(b).min(high - layout.step_width);
            levels.extend(
                [low, high].into_iter().filter(|&end| layout.floor < end && end < layout.cap),
            );
            bands.push((low, high, coefficients[offer.capacity]));
        }
        levels.sort_unstable_by(f64::total_cmp);
        levels.dedup();
        let mut offered = Vec::with_capacity(levels.len() * bands.len());
        for &level in &levels {
            offered.extend(bands.iter().map(|&(low, high, capacity)| match level {
                _ if level >= high => capacity,
                _ if level <= low => 0.0,
                _ => capacity * ((level - low) / (high - low)),
            }));
        }
        let reciprocal =
            |pair: &[f64]| (1.0 + 8.0 * f64::EPSILON) / (pair[1] - pair[0]).max(1e-100);
        let reciprocal_gaps = levels.windows(2).map(reciprocal).collect();
        Some(Self { coefficients, levels, reciprocal_gaps, offered })
    }
}
