//! The indices of an array, and the order of its cells.

use trust2smv_ir::OrderedSet;

use crate::tas::ground::value::Value;

pub struct Dimension {
    /// As it is declared.
    pub set: Value,
    pub indices: OrderedSet<Value>,
}

/// The last index runs fastest. A plain variable has no dimension, and one cell.
#[derive(Default)]
pub struct Shape(pub Vec<Dimension>);

impl Shape {
    pub fn size(&self) -> usize {
        self.0.iter().map(|dimension| dimension.indices.len()).fold(1, usize::saturating_mul)
    }

    pub fn indices_at(&self, position: u32) -> Vec<Value> {
        let (mut indices, mut rest) = (Vec::new(), position as usize);
        for Dimension { indices: all, .. } in self.0.iter().rev() {
            indices.insert(0, all[rest % all.len()].clone());
            rest /= all.len();
        }
        indices
    }

    /// The positions of the cells that have `index` in any dimension.
    pub fn cells_with(&self, index: &Value) -> Vec<u32> {
        let has_it = self.0.iter().any(|dimension| dimension.indices.contains(index));
        let size = if has_it { self.size() as u32 } else { 0 };
        (0..size).filter(|&position| self.indices_at(position).contains(index)).collect()
    }
}
