//! The table behind `map` and `set`: a tuple that logs each change as a row, with a hash index on it.
//!
//! A version of a table is a length of its log. So a change copies nothing and the old versions,
//! which lazy values keep asking, cost no memory of their own.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Heap, Packed};
use crate::value::{Span, Value};

/// A row is the bytes that it is found by, a key, a value, and how many keys the table then has.
/// A row with an unset key takes its bytes out of the table.
pub(crate) const ROW: usize = 4;
pub(crate) const ROW_VALUE: usize = 2;

/// The rows of one segment by their bytes. Rows count from the start of the segment.
#[derive(Clone)]
pub(crate) struct Index {
    /// The newest row of each run of bytes, with their hash.
    newest: HashTable<(u32, u32)>,
    links: Vec<Link>,
    /// The log was rewritten from its present end, which need not be done twice.
    is_rewritten: bool,
}

/// A search of a table, with its result.
#[derive(Clone, Copy)]
pub(crate) struct Lookup {
    table: Span,
    code: Code,
    row: Option<usize>,
    /// Where the index of the table's own segment has the code, which holds until [`Heap::index_new_rows`].
    bucket: Option<usize>,
}

/// The bytes that a row is found by. Up to eight of them have one form, which needs no buffer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Code {
    Octets(u64),
    Bytes(Span),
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
    #[inline(always)]
    pub fn find_row(&mut self, table: Span, code: Value) -> Option<usize> {
        let code = self.code(code);
        self.look_up(table, code).row
    }

    #[inline(always)]
    fn look_up(&mut self, table: Span, code: Code) -> Lookup {
        match self.last_lookup {
            Some(last) if last.table == table && last.code == code => last,
            _ => self.search(table, code),
        }
    }

    #[inline(never)]
    fn search(&mut self, table: Span, code: Code) -> Lookup {
        let (hash, mut part) = (self.hash(code), self.behind(table).0);
        let mut lookup = Lookup { table, code, row: None, bucket: None };
        while part.len() > 0 {
            if self.segments[part.buffer()].start() > 0 {
                self.shorten(part.buffer());
            }
            self.index_rows(part.buffer());
            let segment = &self.segments[part.buffer()];
            let Some(index) = &segment.rows else { break };
            let is_wanted = |&entry: &(u32, u32)| self.is_entry_of(&segment.items, entry, code, hash);
            let bucket = index.newest.find_bucket_index(spread(hash), is_wanted);
            if part == table {
                lookup.bucket = bucket;
            }
            let (newest, visible) =
                (bucket.and_then(|it| index.newest.get_bucket(it)), (part.len() - segment.start()) / ROW);
            if let Some(row) = newest.and_then(|&(row, _)| index.before(row, visible as u32)) {
                lookup.row =
                    (!segment.items[row * ROW + 1].get().is_unset()).then_some(segment.start() + row * ROW);
                break;
            }
            part = segment.base();
        }
        self.last_lookup = Some(lookup);
        lookup
    }

    /// The table in which `code` has that key and value, as its last row; or has none, for an unset key.
    pub fn with_row(&mut self, table: Span, code: Value, key: Value, value: Value) -> Span {
        let code = self.code(code);
        let Lookup { row, bucket, .. } = self.look_up(table, code);
        if key.is_unset() && row.is_none() {
            return table;
        }
        let count = self.count_keys(table) + usize::from(!key.is_unset()) - usize::from(row.is_some());
        let log = if table.len() > ROW * (4 * count + 32) { self.rewritten(table) } else { table };
        let log = self.with_each(log, [code.value(), key, value, Value::Int(count as i64)]);
        // The index can take the row at once if it lacks no other, and so is as it was for the search.
        let segment = &mut self.segments[log.buffer()];
        if let (Some(index), Some(bucket)) =
            (&mut segment.rows, bucket.filter(|_| log.buffer() == table.buffer()))
            && (index.links.len() + 1) * ROW == segment.items.len()
            && let Some((newest, _)) = index.newest.get_bucket_mut(bucket)
        {
            let previous = std::mem::replace(newest, index.links.len() as u32);
            index.link(previous);
            self.outside += size_of::<Link>();
        }
        log
    }

    /// Where the rows that count start, the oldest first.
    pub fn live_rows(&mut self, table: Span) -> Vec<usize> {
        let starts = (0..table.len()).step_by(ROW);
        if self.count_keys(table) * ROW == table.len() {
            return starts.collect();
        }
        if self.is_at_end(table) && self.segments[table.buffer()].start() == 0 {
            self.index_rows(table.buffer());
            let (segment, mut is_newest) = (&self.segments[table.buffer()], vec![false; table.len() / ROW]);
            let entries = segment.rows.iter().flat_map(|index| &index.newest);
            entries.for_each(|&(row, _)| is_newest[row as usize] = true);
            return starts
                .filter(|start| is_newest[start / ROW] && !segment.items[start + 1].get().is_unset())
                .collect();
        }
        let is_live = |&start: &usize| {
            let code = Code::of(self.item(table, start));
            self.search(table, code).row == Some(start)
        };
        starts.filter(is_live).collect()
    }

    /// The same table without the rows that later ones have replaced.
    #[cold]
    fn rewritten(&mut self, table: Span) -> Span {
        let at_end = self.is_at_end(table);
        match &mut self.segments[table.buffer()].rows {
            Some(index) if at_end && !index.is_rewritten => index.is_rewritten = true,
            _ => return table,
        }
        let rows = self.live_rows(table);
        let mut items = Vec::with_capacity(rows.len() * ROW);
        for (count, start) in (1..).zip(rows) {
            let [code, key, value] = [0, 1, 2].map(|column| self.item(table, start + column));
            items.extend([code, key, value, Value::Int(count)].map(Packed::new));
        }
        self.tuple_of(items)
    }

    /// Enters the rows that a segment has gained into its index.
    #[inline(always)]
    fn index_rows(&mut self, buffer: usize) {
        let segment = &self.segments[buffer];
        if segment.rows.as_ref().is_none_or(|index| index.links.len() * ROW != segment.items.len()) {
            self.index_new_rows(buffer);
        }
    }

    #[inline(never)]
    fn index_new_rows(&mut self, buffer: usize) {
        self.last_lookup = None;
        let rows = self.segments[buffer].items.len() / ROW;
        let mut index = self.segments[buffer].rows.take().unwrap_or_else(|| Index::with_room(rows));
        let (items, size) = (&self.segments[buffer].items, index.size());
        for row in index.links.len() as u32..rows as u32 {
            let code = Code::of(items[row as usize * ROW].get());
            let hash = self.hash(code);
            match index.newest.find_mut(spread(hash), |&entry| self.is_entry_of(items, entry, code, hash)) {
                Some((newest, _)) => {
                    let previous = std::mem::replace(newest, row);
                    index.link(previous);
                }
                None => {
                    index.newest.insert_unique(spread(hash), (row, hash), |&(_, hash)| spread(hash));
                    index.links.push(Link { previous: row, jump: row, depth: 0 });
                }
            }
        }
        self.outside += index.size() - size;
        self.segments[buffer].rows = Some(index);
    }

    /// Whether an entry of the index of `items` is for `code`, which has that hash.
    #[inline(always)]
    fn is_entry_of(&self, items: &[Packed], (row, known): (u32, u32), code: Code, hash: u32) -> bool {
        known == hash && {
            let other = Code::of(items[row as usize * ROW].get());
            other == code || self.have_same_long_bytes(other, code)
        }
    }

    #[inline(never)]
    fn have_same_long_bytes(&self, first: Code, second: Code) -> bool {
        *self.view(first.value()) == *self.view(second.value())
    }

    /// The code for the bytes of a scalar.
    #[inline(always)]
    fn code(&mut self, data: Value) -> Code {
        match data {
            Value::Bytes(span) | Value::Text(span) if span.len() > 8 || span.as_short().is_some() => {
                Code::Bytes(span)
            }
            _ => match (data.octets(), (*self.view(data)).try_into()) {
                (Some(bits), _) => Code::Octets(bits),
                (_, Ok(octets)) => Code::Octets(u64::from_be_bytes(octets)),
                _ => Code::of(self.few(data)),
            },
        }
    }

    #[inline(always)]
    fn hash(&self, code: Code) -> u32 {
        let word = match code {
            Code::Octets(bits) => return hash_of_octets(bits),
            Code::Bytes(span) => match span.as_short() {
                Some(bytes) => u64::from_le_bytes(bytes),
                None => FxBuildHasher.hash_one(self.blobs[span.buffer()].part(span.len())),
            },
        };
        mixed(word)
    }
}

impl Code {
    /// The code in the first item of a row.
    #[inline(always)]
    fn of(item: Value) -> Code {
        match item {
            Value::Octets(bits) => Code::Octets(bits),
            Value::Bytes(span) => Code::Bytes(span),
            _ => Code::Bytes(Span::EMPTY),
        }
    }

    #[inline(always)]
    fn value(self) -> Value {
        match self {
            Code::Octets(bits) => Value::Octets(bits),
            Code::Bytes(span) => Value::Bytes(span),
        }
    }
}

impl Index {
    pub fn size(&self) -> usize {
        self.links.len() * size_of::<Link>() + self.newest.len() * 12
    }

    #[cold]
    fn with_room(rows: usize) -> Box<Index> {
        Box::new(Index {
            newest: HashTable::with_capacity(rows),
            links: Vec::with_capacity(rows),
            is_rewritten: false,
        })
    }

    /// Adds a row that has the bytes of `previous`.
    #[inline(always)]
    fn link(&mut self, previous: u32) {
        let last = self.links[previous as usize];
        let near = self.links[last.jump as usize];
        let far = self.links[near.jump as usize];
        let doubles = last.depth - near.depth == near.depth - far.depth;
        self.links.push(Link {
            previous,
            jump: if doubles { near.jump } else { previous },
            depth: last.depth + 1,
        });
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

/// Eight whole numbers in a row get places in a row, which spares a large table most of its cache misses.
#[inline(always)]
fn hash_of_octets(bits: u64) -> u32 {
    let whole = f64::from_bits(bits) as i32;
    if f64::from(whole).to_bits() != bits {
        return mixed(bits);
    }
    // The table tells the keys of one place apart by the top seven bits.
    mixed((whole >> 3) as u64).wrapping_add((whole & 7) as u32 * (1 << 25 | 1))
}

/// Numbers differ in their high bits and short texts in their low ones, so each bit must reach all of the hash.
#[inline(always)]
fn mixed(word: u64) -> u32 {
    let round = |word: u64| (word ^ word >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    (round(round(word)) >> 32) as u32
}

/// The hash table reads both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    /// Random hashes would take 63% of as many places as there are keys.
    #[test]
    fn keys_in_a_row_are_spread_over_the_table() {
        let text = |index: u32| u64::from_be_bytes(format!("key{index:05}").as_bytes().try_into().unwrap());
        let kinds: [&dyn Fn(u32) -> u64; 4] =
            [&u64::from, &|index| f64::from(index).to_bits(), &text, &|index| text(index).swap_bytes()];
        for word in kinds {
            let places = (0..1 << 16).map(|index| super::hash_of_octets(word(index)) as u16);
            assert!(places.collect::<FxHashSet<_>>().len() > 40_000);
        }
    }
}
