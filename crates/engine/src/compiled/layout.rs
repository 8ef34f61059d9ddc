//! States packed into machine words.

use trust2smv_ir::{Model, State, VarId};

/// Where one variable lies. No field straddles two words.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    word: u32,
    shift: u32,
    mask: u32,
    low: i32,
}

impl Field {
    /// Reads as 0 in every state.
    pub const ZERO: Field = Field { word: 0, shift: 0, mask: 0, low: 0 };

    /// Its word, its lowest bit there, and a mask as wide as it is.
    pub fn place(&self) -> (usize, u32, u64) {
        (self.word as usize, self.shift, self.mask.into())
    }

    /// The value, counted from the low end of the domain.
    #[inline]
    fn offset(&self, words: &[u64]) -> u64 {
        words[self.word as usize] >> self.shift & u64::from(self.mask)
    }

    #[inline]
    pub fn get(&self, words: &[u64]) -> i64 {
        self.offset(words) as i64 + i64::from(self.low)
    }

    #[inline]
    pub fn set(&self, words: &mut [u64], value: i64) {
        let (word, mask) = (&mut words[self.word as usize], u64::from(self.mask));
        *word =
            *word & !(mask << self.shift) | (value.wrapping_sub(self.low.into()) as u64 & mask) << self.shift;
    }
}

pub struct Layout {
    fields: Vec<Field>,
    /// The words of one state; at least one.
    pub width: usize,
}

impl Layout {
    pub fn of(model: &Model) -> Layout {
        let (mut word, mut used) = (0, 0);
        let place = |variable: &trust2smv_ir::Variable| {
            let bits = variable.domain.bits();
            if used + bits > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            let shift = used % u64::BITS;
            used += bits;
            Field { word, shift, mask: ((1u64 << bits) - 1) as u32, low: variable.domain.bounds().0 }
        };
        let fields = model.variables.iter().map(place).collect();
        Layout { fields, width: word as usize + 1 }
    }

    pub fn field(&self, variable: VarId) -> Field {
        self.fields[variable.index()]
    }

    pub fn pack(&self, state: &[i32]) -> Vec<u64> {
        let mut words = vec![0; self.width];
        self.fields.iter().zip(state).for_each(|(field, &value)| field.set(&mut words, value.into()));
        words
    }

    pub fn unpack(&self, words: &[u64]) -> State {
        self.fields.iter().map(|field| field.get(words) as i32).collect()
    }
}
