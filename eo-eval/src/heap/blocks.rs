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
        let recent = self.blocks.iter().enumerate().rev().take(4).find(|(_, block)| block.id == id);
        recent.map(|(index, _)| index).or_else(|| self.blocks.binary_search_by_key(&id, |it| it.id).ok())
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
    pub fn part_of_block(&mut self, id: u64, range: std::ops::Range<usize>) -> Option<Value> {
        let index = self.find_block(id)?;
        let bytes = std::mem::take(&mut self.blocks[index].bytes);
        let part = self.bytes(&bytes[range.start.min(bytes.len())..range.end.min(bytes.len())]);
        self.blocks[index].bytes = bytes;
        Some(part)
    }
}
