//! The functions of `number` by the same series, of the same lengths, as in EO 0.62.1.
//!
//! The processor's own functions are nearer to the truth, but a program must give the same last
//! digits here as on the official runtime.

use std::f64::consts::{E, PI};

use crate::atoms::arithmetic::floor;

pub(super) fn sine(angle: f64) -> f64 {
    let x = angle - floor(angle / (PI * 2.0) + 0.5) * (PI * 2.0);
    x * (1..=15).rev().map(f64::from).fold(1.0, |rest, n| 1.0 - x * x / (n * 2.0 * (n * 2.0 + 1.0)) * rest)
}

pub(super) fn arc_sine(sine: f64) -> f64 {
    let near_zero = |x: f64| {
        let term = |n: f64| (n * 2.0 - 1.0) * (n * 2.0 - 1.0) * (x * x) / (n * 2.0 * (n * 2.0 + 1.0));
        x * (1..=30).rev().map(f64::from).fold(1.0, |rest, n| 1.0 + term(n) * rest)
    };
    let size = sine.abs();
    let angle =
        if size > 0.5 { PI / 2.0 - 2.0 * near_zero(sqrt((1.0 - size) / 2.0)) } else { near_zero(size) };
    if sine < 0.0 { -angle } else { angle }
}

pub(super) fn ln(mut x: f64) -> f64 {
    if !x.is_finite() || x <= 0.0 {
        return x.ln();
    }
    let mut scalings = Vec::new();
    while !(1.0 / E..E).contains(&x) {
        scalings.push(if x >= E { 1.0 } else { -1.0 });
        x = if x >= E { x / E } else { x * E };
    }
    let t = (x - 1.0) / (x + 1.0);
    let sum = (0..=40).rev().map(f64::from).fold(0.0, |rest, n| 1.0 / (n * 2.0 + 1.0) + t * t * rest);
    scalings.into_iter().rev().fold(2.0 * (t * sum), |logarithm, scaling| logarithm + scaling)
}

pub(super) fn sqrt(x: f64) -> f64 {
    if x < 0.0 { f64::NAN } else { power(x, 0.5) }
}

pub(super) fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 0.0 {
        1.0
    } else if base.is_nan() || exponent.is_nan() || exponent.is_infinite() && base.abs() == 1.0 {
        f64::NAN
    } else if base == 0.0 {
        0f64.powf(exponent)
    } else if base.is_infinite() || exponent.is_infinite() {
        base.powf(exponent)
    } else if exponent.fract() == 0.0 {
        whole_power(base, exponent)
    } else if base > 0.0 {
        let y = exponent * ln(base);
        let whole = floor(y + 0.5);
        whole_power(E, whole)
            * (1..=20).rev().map(f64::from).fold(1.0, |rest, n| 1.0 + (y - whole) / n * rest)
    } else {
        f64::NAN
    }
}

/// By squaring, from the highest bit of the exponent down.
fn whole_power(base: f64, exponent: f64) -> f64 {
    let halves = std::iter::successors(Some(exponent.abs()), |rest| Some((rest / 2.0).floor()));
    let bits: Vec<bool> = halves.take_while(|&rest| rest >= 1.0).map(|rest| rest % 2.0 == 1.0).collect();
    let product = bits.into_iter().rev().fold(1.0, |it, odd| if odd { base * (it * it) } else { it * it });
    if exponent < 0.0 { 1.0 / product } else { product }
}
