//! The buffer behind bytes and texts that do not fit in a value.

use super::{Buffer, characters};

/// The most bytes that lie in a blob itself, which spares words and names an allocation each.
const SMALL: usize = 23;

/// It only grows, at its end.
#[derive(Clone)]
pub(crate) enum Blob {
    Small { len: u8, bytes: [u8; SMALL] },
    Large { bytes: Vec<u8>, characters: Option<Box<characters::Index>> },
}

impl Blob {
    pub fn of(bytes: Vec<u8>) -> Blob {
        Blob::Large { bytes, characters: None }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        match self {
            Blob::Small { len, bytes } => &bytes[..usize::from(*len).min(SMALL)],
            Blob::Large { bytes, .. } => bytes,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, more: &[u8]) {
        match self {
            Blob::Small { len, bytes } if usize::from(*len) + more.len() <= SMALL => {
                bytes[usize::from(*len)..][..more.len()].copy_from_slice(more);
                *len += more.len() as u8;
            }
            Blob::Small { .. } => *self = Blob::of([self.bytes(), more].concat()),
            Blob::Large { bytes, .. } => bytes.extend_from_slice(more),
        }
    }

    /// Appends the first `count` of `more`. Copying them all is quicker than copying some.
    #[inline(always)]
    pub fn push_few(&mut self, more: [u8; 8], count: usize) {
        match self {
            Blob::Large { bytes, .. } => {
                bytes.extend_from_slice(&more);
                bytes.truncate(bytes.len() - more.len() + count);
            }
            Blob::Small { .. } => self.push(&more[..count]),
        }
    }

    /// Appends its own first `count` bytes.
    pub fn repeat(&mut self, count: usize) {
        match self {
            &mut Blob::Small { bytes, .. } => self.push(&bytes[..count]),
            Blob::Large { bytes, .. } => bytes.extend_from_within(..count),
        }
    }

    /// Makes an empty one ready for that many bytes.
    pub fn reserve(&mut self, size: usize) {
        match self {
            Blob::Small { .. } if size <= SMALL => {}
            Blob::Small { .. } => *self = Blob::of(Vec::with_capacity(size)),
            Blob::Large { bytes, .. } => bytes.reserve(size),
        }
    }
}

impl Default for Blob {
    fn default() -> Blob {
        Blob::Small { len: 0, bytes: [0; SMALL] }
    }
}

impl Buffer for Blob {
    #[inline]
    fn size(&self) -> usize {
        size_of::<Blob>() + self.bytes().len()
    }

    #[inline]
    fn empty(&mut self) {
        match self {
            Blob::Small { len, .. } => *len = 0,
            Blob::Large { bytes, characters: None } if bytes.capacity() <= 128 => bytes.clear(),
            Blob::Large { .. } => *self = Blob::default(),
        }
    }
}
