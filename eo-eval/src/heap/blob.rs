//! The buffer behind bytes and texts that do not fit in a value.

use super::{Buffer, characters};

/// The most bytes that lie in a blob itself, which spares words and names an allocation each.
const SMALL: usize = 23;

/// It only grows: at its end, or if it is `Backward` at its start.
#[derive(Clone)]
pub(crate) enum Blob {
    Small {
        len: u8,
        bytes: [u8; SMALL],
    },
    Large {
        bytes: Vec<u8>,
        characters: Option<Box<characters::Index>>,
    },
    /// Its bytes are those from `start` on, and so many at their end are known to be `valid` UTF-8.
    /// Its index is for the text of the length beside that.
    Backward {
        bytes: Vec<u8>,
        start: u32,
        valid: u32,
        characters: Option<Box<(usize, characters::Index)>>,
    },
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
            Blob::Backward { bytes, start, .. } => &bytes[*start as usize..],
        }
    }

    /// The bytes that it had when it had `len`.
    #[inline(always)]
    pub fn part(&self, len: usize) -> &[u8] {
        match self {
            Blob::Backward { bytes, .. } => &bytes[bytes.len() - len..],
            _ => &self.bytes()[..len],
        }
    }

    /// The same, with the index of their characters, unless they are few.
    pub fn indexed(&mut self, len: usize) -> Option<(&[u8], &mut characters::Index)> {
        match self {
            Blob::Small { .. } => None,
            Blob::Large { bytes, characters } => Some((&bytes[..len], characters.get_or_insert_default())),
            Blob::Backward { bytes, characters, .. } => {
                characters.take_if(|known| known.0 != len);
                let known = characters.get_or_insert_with(|| Box::new((len, Default::default())));
                Some((&bytes[bytes.len() - len..], &mut known.1))
            }
        }
    }

    /// Puts `more` before its bytes, and so makes it `Backward`.
    pub fn push_front(&mut self, more: &[u8]) {
        if !matches!(self, Blob::Backward { start, .. } if *start as usize >= more.len()) {
            let start = self.bytes().len() / 2 + more.len();
            let mut bytes = vec![0; start];
            bytes.extend_from_slice(self.bytes());
            let valid = if let Blob::Backward { valid, .. } = *self { valid } else { 0 };
            *self = Blob::Backward { bytes, start: start as u32, valid, characters: None };
        }
        if let Blob::Backward { bytes, start, .. } = self {
            *start -= more.len() as u32;
            bytes[*start as usize..][..more.len()].copy_from_slice(more);
        }
    }

    #[inline(always)]
    pub fn push(&mut self, more: &[u8]) {
        match self {
            Blob::Small { len, bytes } if usize::from(*len) + more.len() <= SMALL => {
                bytes[usize::from(*len)..][..more.len()].copy_from_slice(more);
                *len += more.len() as u8;
            }
            Blob::Large { bytes, .. } => bytes.extend_from_slice(more),
            _ => *self = Blob::of([self.bytes(), more].concat()),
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
            _ => self.push(&more[..count]),
        }
    }

    /// Appends its own first `count` bytes.
    pub fn repeat(&mut self, count: usize) {
        match self {
            Blob::Large { bytes, .. } => bytes.extend_from_within(..count),
            _ => self.push(&Vec::from(self.part(count))),
        }
    }

    /// Makes an empty one ready for that many bytes.
    pub fn reserve(&mut self, size: usize) {
        match self {
            Blob::Small { .. } if size <= SMALL => {}
            Blob::Large { bytes, .. } => bytes.reserve(size),
            _ => *self = Blob::of(Vec::with_capacity(size)),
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
            _ => *self = Blob::default(),
        }
    }
}
