//! Buffers that values refer to by number, and that the collector frees.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Age {
    /// The next collection frees it, unless something leads to it.
    Young,
    Old,
    Free,
    /// A literal of the code: never freed, never appended to.
    Permanent,
}

pub(crate) trait Buffer: Default {
    /// The bytes that it takes.
    fn size(&self) -> usize;
    /// Makes it ready for another use. A little room may be kept.
    fn empty(&mut self);
}

/// Buffer 0 is always empty. The ages lie apart, so that marking a buffer does not load it.
#[derive(Clone)]
pub(crate) struct Pool<T> {
    buffers: Vec<T>,
    ages: Vec<Age>,
    free: Vec<u32>,
    /// The buffers that have been taken since the last sweep.
    young: Vec<u32>,
    /// The coming sweep looks at every buffer.
    is_rejuvenated: bool,
}

impl<T: Buffer> Pool<T> {
    pub fn new() -> Pool<T> {
        let (buffers, ages) = (vec![T::default()], vec![Age::Permanent]);
        Pool { buffers, ages, free: Vec::new(), young: Vec::new(), is_rejuvenated: false }
    }

    /// An empty buffer.
    #[inline(always)]
    pub fn take(&mut self) -> usize {
        let index = self.free.pop().unwrap_or_else(|| self.add());
        self.ages[index as usize] = Age::Young;
        self.young.push(index);
        index as usize
    }

    #[inline(never)]
    fn add(&mut self) -> u32 {
        self.buffers.push(T::default());
        self.ages.push(Age::Free);
        self.buffers.len() as u32 - 1
    }

    #[inline(always)]
    pub fn age(&self, index: usize) -> Age {
        self.ages[index]
    }

    pub fn make_permanent(&mut self, index: usize) {
        self.ages[index] = Age::Permanent;
    }

    /// Saves a buffer from the coming sweep, and tells whether it needed that.
    #[inline(always)]
    pub fn keep(&mut self, index: usize) -> bool {
        let age = &mut self.ages[index];
        let was_young = *age == Age::Young;
        if was_young {
            *age = Age::Old;
        }
        was_young
    }

    /// Puts all buffers up for the coming sweep, and tells how many bytes they take.
    pub fn rejuvenate(&mut self) -> usize {
        self.is_rejuvenated = true;
        let mut size = 0;
        for (age, buffer) in self.ages.iter_mut().zip(&self.buffers) {
            if matches!(age, Age::Old | Age::Young) {
                *age = Age::Young;
                size += buffer.size();
            }
        }
        size
    }

    /// Frees the young buffers that were not kept, and tells how many bytes they took.
    pub fn sweep(&mut self) -> usize {
        let count = if self.is_rejuvenated { self.ages.len() } else { self.young.len() };
        let mut freed = 0;
        // The last to be freed is the first to be taken, so they are used in the order of memory.
        for place in (0..count).rev() {
            let index = if self.is_rejuvenated { place } else { self.young[place] as usize };
            if self.ages[index] == Age::Young {
                self.ages[index] = Age::Free;
                freed += self.buffers[index].size();
                self.buffers[index].empty();
                self.free.push(index as u32);
            }
        }
        self.is_rejuvenated = false;
        self.young.clear();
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
