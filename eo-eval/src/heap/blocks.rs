//! The blocks of `malloc`, which are the only memory of modern EO that can change.

use super::Heap;
use crate::value::Value;

#[derive(Clone)]
pub(crate) struct Block {
    pub id: u64,
    pub bytes: Vec<u8>,
    /// How many of the machine's effects were reads and writes of this block.
    pub uses: u64,
}

impl Heap {
    /// The place of a block among those in scope. The ones in use are mostly the newest.
    #[inline(always)]
    pub fn find_block(&self, id: u64) -> Option<usize> {
        match self.blocks.last() {
            Some(newest) if newest.id == id => Some(self.blocks.len() - 1),
            _ => self.blocks.binary_search_by_key(&id, |block| block.id).ok(),
        }
    }

    /// The bytes of a block, whose use counts among `effects`.
    #[inline(always)]
    pub fn block(&mut self, id: u64, effects: &mut u64) -> Option<&mut Vec<u8>> {
        let index = self.find_block(id)?;
        let block = &mut self.blocks[index];
        *effects += 1;
        block.uses += 1;
        Some(&mut block.bytes)
    }

    /// The present content of a block.
    #[inline(always)]
    pub fn snapshot(&mut self, block: u64, effects: &mut u64) -> Option<Value> {
        let bytes = self.block(block, effects)?;
        match bytes.as_slice().try_into() {
            Ok(octets) => Some(Value::Octets(u64::from_be_bytes(octets))),
            Err(_) => self.part_of_block(block, 0..usize::MAX),
        }
    }

    /// As many of the bytes in `range` as the block has. This counts as no use of it.
    #[inline]
    pub fn part_of_block(&mut self, id: u64, range: std::ops::Range<usize>) -> Option<Value> {
        let index = self.find_block(id)?;
        let block = &self.blocks[index].bytes;
        let range = range.start.min(block.len())..range.end.min(block.len());
        Some(Value::few_bytes(&block[range.clone()]).unwrap_or_else(|| {
            Value::Bytes(self.written(|heap, part| part.extend_from_slice(&heap.blocks[index].bytes[range])))
        }))
    }

    /// Copies the bytes of a scalar into a block that has room for them. This too counts as no use.
    #[inline]
    pub fn write_block(&mut self, id: u64, offset: usize, data: Value) {
        let Some(index) = self.find_block(id) else { return };
        let mut block = std::mem::take(&mut self.blocks[index].bytes);
        block[offset..offset + data.size()].copy_from_slice(&self.view(data));
        self.blocks[index].bytes = block;
    }
}
