//! The table behind `map` and `set`: a tuple that logs each change as a row, with a hash index on it.
//!
//! A version of a table is a length of its log. So a change copies nothing and the old versions,
//! which lazy values keep asking, cost no memory of their own.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Heap;
use crate::value::{Span, Value};

/// A row is the bytes that it is found by, a key, a value, and how many keys the table then has.
/// A row with an unset key takes its bytes out of the table.
pub(crate) const ROW: usize = 4;

/// The rows of one segment by their bytes. Rows count from the start of the segment.
#[derive(Clone, Default)]
pub(crate) struct Index {
    /// The newest row of each run of bytes, with their hash.
    newest: HashTable<(u32, u32)>,
    links: Vec<Link>,
    /// The log was rewritten from its present end, which need not be done twice.
    is_rewritten: bool,
}

/// Leads from a row to the older ones with its bytes. The jumps make a search logarithmic.
#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    jump: u32,
    /// How many older ones there are.
    depth: u32,
}

impl Heap {
    /// How many keys a table has.
    pub fn count_keys(&mut self, table: Span) -> usize {
        match table.len().checked_sub(1).map(|last| self.item(table, last)) {
            Some(Value::Int(count)) => count as usize,
            _ => 0,
        }
    }

    /// Where the row that `table` has for the bytes of `code` starts.
    pub fn find_row(&mut self, table: Span, code: Value) -> Option<usize> {
        let code = self.code(code);
        let (hash, mut part) = (self.hash(code), table);
        while part.len() > 0 {
            if self.segments[part.buffer()].base.len() > 0 {
                self.shorten(part.buffer());
            }
            self.index_rows(part.buffer());
            let segment = &self.segments[part.buffer()];
            let (index, visible) = (segment.rows.as_ref()?, (part.len() - segment.base.len()) / ROW);
            let is_same = |&(row, known): &(u32, u32)| {
                known == hash && self.have_same_bytes(segment.items[row as usize * ROW], code)
            };
            let newest = index.newest.find(spread(hash), is_same);
            match newest.and_then(|&(row, _)| index.before(row, visible as u32)) {
                Some(row) if segment.items[row * ROW + 1].is_unset() => return None,
                Some(row) => return Some(segment.base.len() + row * ROW),
                None => part = segment.base,
            }
        }
        None
    }

    /// The table in which `code` has that key and value, as its last row; or has none, for an unset key.
    pub fn with_row(&mut self, table: Span, code: Value, key: Value, value: Value) -> Span {
        let code = self.code(code);
        let was_there = self.find_row(table, code).is_some();
        if key.is_unset() && !was_there {
            return table;
        }
        let count = self.count_keys(table) + usize::from(!key.is_unset()) - usize::from(was_there);
        let table = if table.len() > ROW * (4 * count + 32) { self.rewritten(table) } else { table };
        [code, key, value, Value::Int(count as i64)].into_iter().fold(table, |log, item| self.with(log, item))
    }

    /// Where the rows that count start, the oldest first.
    pub fn live_rows(&mut self, table: Span) -> Vec<usize> {
        let starts = (0..table.len()).step_by(ROW);
        if self.count_keys(table) * ROW == table.len() {
            return starts.collect();
        }
        let is_live = |&start: &usize| {
            let code = self.item(table, start);
            self.find_row(table, code) == Some(start)
        };
        starts.filter(is_live).collect()
    }

    /// The same table without the rows that later ones have replaced.
    fn rewritten(&mut self, table: Span) -> Span {
        let at_end = self.is_at_end(table);
        match &mut self.segments[table.buffer()].rows {
            Some(index) if at_end && !index.is_rewritten => index.is_rewritten = true,
            _ => return table,
        }
        let mut items = Vec::new();
        for (count, start) in (1..).zip(self.live_rows(table)) {
            items.extend((start..start + ROW - 1).map(|item| self.item(table, item)));
            items.push(Value::Int(count));
        }
        self.tuple_of(items)
    }

    /// Enters the rows that a segment has gained into its index.
    #[inline(always)]
    fn index_rows(&mut self, buffer: usize) {
        let segment = &mut self.segments[buffer];
        if segment.rows.as_ref().is_some_and(|index| index.links.len() * ROW == segment.items.len()) {
            return;
        }
        self.index_new_rows(buffer);
    }

    #[inline(never)]
    fn index_new_rows(&mut self, buffer: usize) {
        let mut index = self.segments[buffer].rows.take().unwrap_or_default();
        let (items, size) = (&self.segments[buffer].items, index.size());
        for row in index.links.len()..items.len() / ROW {
            let (code, hash) = (items[row * ROW], self.hash(items[row * ROW]));
            let is_same = |&(row, known): &(u32, u32)| {
                known == hash && self.have_same_bytes(items[row as usize * ROW], code)
            };
            let entry = index.newest.entry(spread(hash), is_same, |&(_, hash)| spread(hash));
            let newest = entry.or_insert((row as u32, hash)).into_mut();
            let previous = std::mem::replace(&mut newest.0, row as u32);
            index.link(previous);
        }
        self.outside += index.size() - size;
        self.segments[buffer].rows = Some(index);
    }

    /// The bytes of a scalar. Up to eight of them have one form, which needs no buffer.
    #[inline(always)]
    fn code(&mut self, data: Value) -> Value {
        match data {
            Value::Octets(_) => data,
            Value::Bytes(span) | Value::Text(span) if span.len() > 8 || span.as_short().is_some() => {
                Value::Bytes(span)
            }
            _ => data.octets().map_or_else(|| self.few(data), Value::Octets),
        }
    }

    #[inline(always)]
    fn hash(&self, code: Value) -> u32 {
        let hash = FxBuildHasher.hash_one(&*self.view(code));
        (hash ^ hash >> 32) as u32
    }
}

impl Index {
    pub fn size(&self) -> usize {
        self.links.len() * size_of::<Link>() + self.newest.len() * 12
    }

    /// Adds a row. Its `previous` is itself if it is the first with its bytes.
    fn link(&mut self, previous: u32) {
        let link = match self.links.get(previous as usize) {
            None => Link { previous, jump: previous, depth: 0 },
            Some(last) => {
                let near = self.links[last.jump as usize];
                let far = self.links[near.jump as usize];
                let doubles = last.depth - near.depth == near.depth - far.depth;
                Link { previous, jump: if doubles { near.jump } else { previous }, depth: last.depth + 1 }
            }
        };
        self.links.push(link);
    }

    /// The newest row before `end` that has the bytes of `row`.
    fn before(&self, mut row: u32, end: u32) -> Option<usize> {
        while row >= end {
            let link = Some(self.links[row as usize]).filter(|link| link.depth > 0)?;
            row = if link.jump >= end { link.jump } else { link.previous };
        }
        Some(row as usize)
    }
}

/// The hash table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
