//! Sorts band ends with a network: the same comparisons in every lane, and no branches.
//!
//! An item of the network is a band's ordered pair of ends. A comparison of two items puts the
//! lower two of their four ends into the first.

use pulp::Simd;

use super::lanes::Row;
use super::search::{Band, LOW};

/// Up to here a network, at n log² n, is cheaper than bisection at n log n.
pub const MOST_SORTED: usize = 40;

pub struct Network {
    comparisons: [[u8; 2]; 7 * MOST_SORTED + 8],
    length: usize,
}

impl Network {
    /// Batcher's merge exchange for `count` items (Knuth's algorithm 5.2.2 M).
    pub const fn new(count: usize) -> Self {
        let mut network = Self { comparisons: [[0; 2]; _], length: 0 };
        let half = count.next_power_of_two() / 2;
        let mut bit = half;
        while bit > 0 {
            let (mut span, mut wanted, mut distance) = (half, 0, bit);
            while distance > 0 {
                let mut item = 0;
                while item + distance < count {
                    if item & bit == wanted {
                        network.comparisons[network.length] = [item as u8, (item + distance) as u8];
                        network.length += 1;
                    }
                    item += 1;
                }
                (distance, span, wanted) = (span - bit, span / 2, bit);
            }
            bit /= 2;
        }
        network
    }

    /// Sorts all ends into `ends`, whose second rows hold the high ends to begin with.
    #[inline(always)]
    pub fn sort<S: Simd>(&self, simd: S, bands: &[Band<S>], ends: &mut [[Row<S>; 2]]) {
        macro_rules! in_registers {
            ($($count:literal)+) => {
                match bands.len() {
                    $($count => return sort_in_registers::<S, $count>(simd, bands, ends),)+
                    _ => {}
                }
            };
        }
        in_registers!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);
        for (ends, band) in ends.iter_mut().zip(bands) {
            ends[0] = band[LOW];
        }
        for &[first, second] in &self.comparisons[..self.length] {
            let (mut lower, mut upper) = (ends[first as usize], ends[second as usize]);
            for at in 0..lower[0].len() {
                [[lower[0][at], lower[1][at]], [upper[0][at], upper[1][at]]] =
                    merge(simd, [lower[0][at], lower[1][at]], [upper[0][at], upper[1][at]]);
            }
            (ends[first as usize], ends[second as usize]) = (lower, upper);
        }
    }
}

#[inline(always)]
fn merge<S: Simd>(simd: S, [a, b]: [S::f64s; 2], [c, d]: [S::f64s; 2]) -> [[S::f64s; 2]; 2] {
    let (left, right) = (simd.max_f64s(a, c), simd.min_f64s(b, d));
    [
        [simd.min_f64s(a, c), simd.min_f64s(left, right)],
        [simd.max_f64s(left, right), simd.max_f64s(b, d)],
    ]
}

/// Unrolled with constant indices. Through memory, the stores would take three times as long.
#[inline(always)]
fn sort_in_registers<S: Simd, const COUNT: usize>(
    simd: S,
    bands: &[Band<S>],
    ends: &mut [[Row<S>; 2]],
) {
    const { assert!(Network::new(COUNT).length <= 64) };
    let (bands, ends) = (&bands[..COUNT], &mut ends[..COUNT]);
    for at in 0..bands[0][LOW].len() {
        let mut items = [[simd.splat_f64s(0.0); 2]; COUNT];
        for ((item, band), ends) in items.iter_mut().zip(bands).zip(&*ends) {
            *item = [band[LOW][at], ends[1][at]];
        }
        macro_rules! compare {
            ($($eight:literal)+) => { $(compare!($eight: 0 1 2 3 4 5 6 7);)+ };
            ($eight:literal: $($one:literal)+) => {$(
                let [a, b] = const { Network::new(COUNT).comparisons[$eight + $one] };
                if a != b {
                    let (a, b) = (a as usize, b as usize);
                    [items[a], items[b]] = merge(simd, items[a], items[b]);
                }
            )+};
        }
        compare!(0 8 16 24 32 40 48 56);
        for (ends, item) in ends.iter_mut().zip(&items) {
            [ends[0][at], ends[1][at]] = *item;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sorts_the_ends_of_any_number_of_bands() {
        let mut random = crate::tests::Random(1);
        for count in (0..=MOST_SORTED).flat_map(|count| [count; 200]) {
            let mut pair = |_| {
                let low = [(); 4].map(|()| random.below(60) as f64);
                [low, low.map(|low| low + random.below(30) as f64)]
            };
            let pairs: Vec<_> = (0..count).map(&mut pair).collect();
            let bands: Vec<_> = pairs.iter().map(|&[low, _]| [low, [0.0; 4], [0.0; 4]]).collect();
            let mut ends: Vec<_> = pairs.iter().map(|&[_, high]| [[0.0; 4], high]).collect();
            Network::new(count).sort(pulp::Scalar, &bands, &mut ends);
            for lane in 0..4 {
                let mut expected: Vec<f64> =
                    pairs.as_flattened().iter().map(|end| end[lane]).collect();
                expected.sort_by(f64::total_cmp);
                let sorted: Vec<f64> = ends.as_flattened().iter().map(|end| end[lane]).collect();
                assert_eq!(sorted, expected);
            }
        }
    }
}
