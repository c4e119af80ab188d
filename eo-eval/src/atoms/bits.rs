//! The operations on the bits of data, for every version. Eight bytes are one word.

use crate::heap::Heap;
use crate::value::Value;

/// The bytes of `left`, each combined with the one of `right` at its place, as far as `right` has any.
#[inline(always)]
pub(super) fn combined(
    heap: &mut Heap,
    left: Value,
    right: Value,
    combine: impl Fn(u64, u64) -> u64,
) -> Value {
    if let (Some(left), Some(right)) = (left.octets(), right.octets()) {
        return Value::Octets(combine(left, right));
    }
    heap.written_bytes(|heap, bytes| {
        bytes.extend_from_slice(&heap.view(left));
        for (ours, &theirs) in bytes.iter_mut().zip(heap.view(right).iter()) {
            *ours = combine((*ours).into(), theirs.into()) as u8;
        }
    })
}

pub(super) fn inverted(heap: &mut Heap, data: Value) -> Value {
    combined(heap, data, data, |bits, _| !bits)
}

/// The bytes shifted to the right, or for a negative `bits` to the left, and filled with zeros.
#[inline(always)]
pub(super) fn shifted(heap: &mut Heap, data: Value, bits: i64) -> Value {
    match (data.octets(), bits) {
        (Some(word), 0..64) => Value::Octets(word >> bits),
        (Some(word), -63..0) => Value::Octets(word << -bits),
        _ => heap.written_bytes(|heap, out| {
            let (bytes, whole, part) = (heap.view(data), bits.div_euclid(8), bits.rem_euclid(8));
            let byte = |index: i64| {
                usize::try_from(index).ok().and_then(|it| bytes.get(it)).map_or(0, |&it| u16::from(it))
            };
            out.extend(
                (0..bytes.len() as i64)
                    .map(|index| ((byte(index - whole - 1) << 8 | byte(index - whole)) >> part) as u8),
            );
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A text of eight bytes is no word, so it goes byte by byte.
    #[test]
    fn a_word_gives_what_its_bytes_give() {
        let (mut heap, mut random) = (Heap::new(), fastrand::Rng::with_seed(1));
        for bits in -70..=70 {
            let words = [random.u64(..), random.u64(..)];
            let [left, right] = words.map(Value::Octets);
            let [ours, theirs] = words.map(|word| Value::Text(heap.span(&word.to_be_bytes())));
            assert_eq!(shifted(&mut heap, left, bits), shifted(&mut heap, ours, bits), "{bits}");
            assert_eq!(inverted(&mut heap, ours), Value::Octets(!words[0]));
            assert_eq!(
                combined(&mut heap, left, right, |a, b| a ^ b),
                combined(&mut heap, ours, theirs, |a, b| a ^ b)
            );
        }
    }
}
