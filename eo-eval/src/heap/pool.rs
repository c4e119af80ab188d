//! Buffers that values refer to by number, and that the collector frees.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Age {
    /// The next collection frees it, unless something leads to it.
    #[default]
    Young,
    Old,
    Free,
    /// A literal of the code: never freed, never appended to.
    Permanent,
}

pub(crate) trait Buffer: Default {
    fn age(&mut self) -> &mut Age;
    /// The bytes that it takes.
    fn size(&self) -> usize;
    /// Makes it ready for another use. A little room may be kept.
    fn empty(&mut self);
}

/// Buffer 0 is always empty.
#[derive(Clone)]
pub(crate) struct Pool<T> {
    buffers: Vec<T>,
    free: Vec<usize>,
    young: Vec<usize>,
}

impl<T: Buffer> Pool<T> {
    pub fn new() -> Pool<T> {
        let mut first = T::default();
        *first.age() = Age::Permanent;
        Pool { buffers: vec![first], free: Vec::new(), young: Vec::new() }
    }

    /// An empty buffer.
    #[inline]
    pub fn take(&mut self) -> usize {
        let index = self.free.pop().unwrap_or_else(|| {
            self.buffers.push(T::default());
            self.buffers.len() - 1
        });
        *self.buffers[index].age() = Age::Young;
        self.young.push(index);
        index
    }

    /// Saves a buffer from the coming sweep, and tells whether it needed that.
    #[inline]
    pub fn keep(&mut self, index: usize) -> bool {
        let age = self.buffers[index].age();
        let was_young = *age == Age::Young;
        if was_young {
            *age = Age::Old;
        }
        was_young
    }

    /// Puts all buffers up for the coming sweep, and tells how many bytes they take.
    pub fn rejuvenate(&mut self) -> usize {
        self.young.clear();
        let mut size = 0;
        for (index, buffer) in self.buffers.iter_mut().enumerate() {
            if matches!(buffer.age(), Age::Old | Age::Young) {
                *buffer.age() = Age::Young;
                self.young.push(index);
                size += buffer.size();
            }
        }
        size
    }

    /// Frees the young buffers that were not kept, and tells how many bytes they took.
    pub fn sweep(&mut self) -> usize {
        let mut freed = 0;
        for index in self.young.drain(..) {
            let buffer = &mut self.buffers[index];
            if *buffer.age() == Age::Young {
                freed += buffer.size();
                buffer.empty();
                *buffer.age() = Age::Free;
                self.free.push(index);
            }
        }
        freed
    }
}

impl<T> Index<usize> for Pool<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        &self.buffers[index]
    }
}

impl<T> IndexMut<usize> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.buffers[index]
    }
}
