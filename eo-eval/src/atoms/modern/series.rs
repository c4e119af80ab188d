//! The functions of `number` by the same series, of the same lengths, as in EO from 0.62.
//!
//! The processor's own functions are nearer to the truth, but a program must give the same last
//! digits here as on the official runtime.

use std::f64::consts::{E, PI};

use eo_syntax::Rule;

use crate::arithmetic::floor;
use crate::atoms::Call;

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

    pub fn ln(self, mut x: f64) -> f64 {
        if !x.is_finite() || x <= 0.0 {
            return x.ln();
        }
        // `x` is brought near 1 by powers of e, each with its exponent.
        let mut powers = vec![(E, 1.0)];
        while self.is_refined && powers.len() < 10 {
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
        } else if exponent.fract() == 0.0 && self.is_refined && exponent < 0.0 {
            whole_power(1.0 / base, -exponent)
        } else if exponent.fract() == 0.0 {
            whole_power(base, exponent)
        } else if base > 0.0 {
            let y = exponent * self.ln(base);
            let whole = floor(y + 0.5);
            whole_power(E, whole)
                * (1..=20).rev().map(f64::from).fold(1.0, |rest, n| 1.0 + (y - whole) / n * rest)
        } else {
            f64::NAN
        }
    }
}

/// By squaring, from the highest bit of the exponent down.
pub(super) fn whole_power(base: f64, exponent: f64) -> f64 {
    let halves = std::iter::successors(Some(exponent.abs()), |rest| Some((rest / 2.0).floor()));
    let bits: Vec<bool> = halves.take_while(|&rest| rest >= 1.0).map(|rest| rest % 2.0 == 1.0).collect();
    let product = bits.into_iter().rev().fold(1.0, |it, odd| if odd { base * (it * it) } else { it * it });
    if exponent < 0.0 { 1.0 / product } else { product }
}
