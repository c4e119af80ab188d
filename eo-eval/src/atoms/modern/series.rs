//! The functions of `number` by the same series, of the same lengths, as in EO from 0.62.
//!
//! The processor's own functions are nearer to the truth, but a program must give the same last
//! digits here as on the official runtime.

use std::f64::consts::{E, PI};

use eo_syntax::Rule;

use crate::arithmetic::{floor, is_whole};
use crate::atoms::Call;

/// e to the powers 512, 256 and so on down to 1, each with its exponent.
const POWERS_OF_E: [(f64, f64); 10] = {
    let (mut powers, mut index) = ([(E, 1.0); 10], 9);
    while index > 0 {
        powers[index - 1] = (powers[index].0 * powers[index].0, powers[index].1 * 2.0);
        index -= 1;
    }
    powers
};

/// 1, 1/3, 1/5 and so on.
const ODD_RECIPROCALS: [f64; 41] = {
    let (mut reciprocals, mut index) = ([0.0; 41], 0);
    while index < reciprocals.len() {
        reciprocals[index] = 1.0 / (index as f64 * 2.0 + 1.0);
        index += 1;
    }
    reciprocals
};

#[derive(Clone, Copy)]
pub(super) struct Series {
    /// See [`Rule::RefinedNumbers`].
    is_refined: bool,
}

impl Series {
    pub fn of(call: &Call) -> Series {
        Series { is_refined: call.follows(Rule::RefinedNumbers) }
    }

    pub fn sine(self, angle: f64) -> f64 {
        let turns = floor(angle / (PI * 2.0) + 0.5);
        // A whole turn in two parts, of which the first times a count of turns is exact.
        let x = match self.is_refined {
            true => angle - turns * 6.283185303211212 - turns * 3.968374318722162e-9,
            false => angle - turns * (PI * 2.0),
        };
        x * (1..=15)
            .rev()
            .map(f64::from)
            .fold(1.0, |rest, n| 1.0 - x * x / (n * 2.0 * (n * 2.0 + 1.0)) * rest)
    }

    pub fn cosine(self, angle: f64) -> f64 {
        if self.is_refined && angle == 0.0 { 1.0 } else { self.sine(angle + PI / 2.0) }
    }

    pub fn arc_sine(self, sine: f64) -> f64 {
        let near_zero = |x: f64| {
            let term = |n: f64| (n * 2.0 - 1.0) * (n * 2.0 - 1.0) * (x * x) / (n * 2.0 * (n * 2.0 + 1.0));
            x * (1..=30).rev().map(f64::from).fold(1.0, |rest, n| 1.0 + term(n) * rest)
        };
        let size = sine.abs();
        let angle = if size > 0.5 {
            PI / 2.0 - 2.0 * near_zero(self.sqrt((1.0 - size) / 2.0))
        } else {
            near_zero(size)
        };
        if sine < 0.0 || self.is_refined && sine.is_sign_negative() { -angle } else { angle }
    }

    pub fn ln(self, x: f64) -> f64 {
        match x > 0.0 && x < f64::INFINITY {
            true if self.is_refined => scaled_ln(x, &POWERS_OF_E),
            true => scaled_ln(x, &[(E, 1.0)]),
            false => x.ln(),
        }
    }

    pub fn sqrt(self, x: f64) -> f64 {
        if x < 0.0 || self.is_refined && x == 0.0 { x.sqrt() } else { self.power(x, 0.5) }
    }

    pub fn power(self, base: f64, exponent: f64) -> f64 {
        if exponent == 0.0 {
            1.0
        } else if base.is_nan() || exponent.is_nan() || exponent.is_infinite() && base.abs() == 1.0 {
            f64::NAN
        } else if base == 0.0 {
            (if self.is_refined { base } else { 0.0 }).powf(exponent)
        } else if base.is_infinite() || exponent.is_infinite() {
            base.powf(exponent)
        } else if is_whole(exponent) && self.is_refined && exponent < 0.0 {
            whole_power(1.0 / base, -exponent)
        } else if is_whole(exponent) {
            whole_power(base, exponent)
        } else if base > 0.0 {
            let y = exponent * self.ln(base);
            let whole = floor(y + 0.5);
            whole_power(E, whole)
                * (1..21).rev().map(f64::from).fold(1.0, |rest, n| 1.0 + (y - whole) / n * rest)
        } else {
            f64::NAN
        }
    }
}

/// `x` is brought near 1 by `powers` of e, each of which has a step and a count of them.
fn scaled_ln<const COUNT: usize>(mut x: f64, powers: &[(f64, f64); COUNT]) -> f64 {
    let mut scalings = [(0.0, 0); COUNT];
    for (&(power, exponent), scaling) in powers.iter().zip(&mut scalings) {
        while x >= power {
            (x, *scaling) = (x / power, (exponent, scaling.1 + 1));
        }
        while x < 1.0 && x < 1.0 / power {
            (x, *scaling) = (x * power, (-exponent, scaling.1 + 1));
        }
    }
    let t = (x - 1.0) / (x + 1.0);
    let mut logarithm = 2.0 * (t * odd_sum(t * t));
    for (step, count) in scalings.into_iter().rev() {
        (0..count).for_each(|_| logarithm += step);
    }
    logarithm
}

/// The sum of each of [`ODD_RECIPROCALS`] times that power of `square`, which is below a quarter,
/// added up from the last term.
fn odd_sum(square: f64) -> f64 {
    // Rounding keeps order. So where both bounds have the same bits, the later terms need not be added.
    match if square < 0.04 { bounds::<12>(square) } else { bounds::<23>(square) } {
        [low, high] if low == high => low,
        _ => ODD_RECIPROCALS.iter().rev().fold(0.0, |rest, term| term + square * rest),
    }
}

/// Bounds of that sum from `COUNT` terms. The later ones add up to between once and twice the first of them.
#[inline(never)]
fn bounds<const COUNT: usize>(square: f64) -> [f64; 2] {
    let rests = [ODD_RECIPROCALS[COUNT], ODD_RECIPROCALS[COUNT] * 2.0];
    ODD_RECIPROCALS[..COUNT].iter().rev().fold(rests, |rests, term| rests.map(|rest| term + square * rest))
}

/// By squaring, from the highest bit of the exponent down.
pub(super) fn whole_power(base: f64, exponent: f64) -> f64 {
    // The low bits of an exponent that does not fit in an integer are all zero.
    let (mut high, mut zeros) = (exponent.abs(), 0);
    while high >= i64::MAX as f64 && zeros < f64::MAX_EXP {
        (high, zeros) = (high / 2.0, zeros + 1);
    }
    let high = high as i64;
    let bits = (0..i64::BITS - high.leading_zeros()).rev().map(|bit| high >> bit & 1 == 1);
    let product = bits.fold(1.0, |it, odd| if odd { base * (it * it) } else { it * it });
    let product = (0..zeros).fold(product, |it: f64, _| it * it);
    if exponent < 0.0 { 1.0 / product } else { product }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every step of the series, as EO takes them.
    fn plain_ln(mut x: f64, is_refined: bool) -> f64 {
        let mut powers = vec![(E, 1.0)];
        while is_refined && powers.len() < 10 {
            powers.insert(0, (powers[0].0 * powers[0].0, powers[0].1 * 2.0));
        }
        let mut scalings = Vec::new();
        for (power, exponent) in powers {
            while !(1.0 / power..power).contains(&x) {
                scalings.push(if x >= power { exponent } else { -exponent });
                x = if x >= power { x / power } else { x * power };
            }
        }
        let t = (x - 1.0) / (x + 1.0);
        let sum = (0..=40).rev().map(f64::from).fold(0.0, |rest, n| 1.0 / (n * 2.0 + 1.0) + t * t * rest);
        scalings.into_iter().rev().fold(2.0 * (t * sum), |logarithm, scaling| logarithm + scaling)
    }

    fn plain_power(base: f64, exponent: f64) -> f64 {
        if exponent < 1.0 {
            return 1.0;
        }
        let root = plain_power(base, (exponent / 2.0).floor());
        if exponent % 2.0 == 1.0 { base * (root * root) } else { root * root }
    }

    #[test]
    fn a_logarithm_has_the_bits_of_the_whole_series() {
        let mut random = fastrand::Rng::with_seed(1);
        let near: Vec<f64> = (0..100_000).map(|_| random.f64() * 8.0).collect();
        let far = (0..5_000).map(|_| f64::from_bits(random.u64(1..f64::INFINITY.to_bits())));
        let edges = POWERS_OF_E
            .iter()
            .flat_map(|it| [it.0, 1.0 / it.0])
            .flat_map(|it| [it.next_down(), it, it.next_up()]);
        for x in near.into_iter().chain(far).chain(edges).chain([1.0, 5e-324, f64::MAX]) {
            for is_refined in [false, true] {
                assert_eq!(Series { is_refined }.ln(x).to_bits(), plain_ln(x, is_refined).to_bits(), "{x}");
            }
        }
    }

    #[test]
    fn a_whole_power_has_the_bits_of_squaring() {
        for base in [0.5, -1.0, 1.0f64.next_up(), -(1.0f64.next_down()), E, -3.7] {
            for exponent in (0..200).map(f64::from).chain([9007199254740991.0, 2e18, 9.3e18, 1e19, 1e300]) {
                assert_eq!(whole_power(base, exponent).to_bits(), plain_power(base, exponent).to_bits());
            }
        }
        assert_eq!(whole_power(10.0, f64::INFINITY), f64::INFINITY);
    }
}
