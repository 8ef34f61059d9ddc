//! Integers as vectors of diagrams.

use std::cmp::Reverse;

use super::diagram::{Bdd, Level, Manager};

/// `low` plus an unsigned number, lowest bit first. Arithmetic is modular, in a width that the interval of
/// the result is known to fit.
#[derive(Clone)]
pub struct Word {
    pub low: i64,
    pub bits: Vec<Bdd>,
}

pub fn width((low, high): (i64, i64)) -> usize {
    (u64::BITS - high.abs_diff(low).leading_zeros()) as usize
}

impl Word {
    /// The least and the greatest value that its bits can hold.
    fn span(&self) -> (i64, i64) {
        (self.low, self.low + (1 << self.bits.len()) - 1)
    }

    pub fn top(&self) -> Option<Level> {
        self.bits.iter().filter_map(Bdd::top).min()
    }
}

impl Manager {
    fn bit(&self, bits: &[Bdd], position: usize) -> Bdd {
        bits.get(position).unwrap_or(&self.no).clone()
    }

    /// Adds `addend`, shifted left, to `sum`; or subtracts it.
    fn accumulate(&self, sum: &mut [Bdd], addend: &[Bdd], shift: usize, subtract: bool) {
        let mut carry = self.no.clone();
        for (position, bit) in sum.iter_mut().skip(shift).enumerate() {
            if position >= addend.len() && carry.is_empty() {
                break;
            }
            let other = self.bit(addend, position);
            let differ = &other ^ &carry;
            carry = differ.ite(&if subtract { !&*bit } else { bit.clone() }, &carry);
            *bit = &*bit ^ &differ;
        }
    }

    /// `constant` plus each word times its weight, which must lie within `ends`.
    pub fn linear(&self, constant: i64, terms: &[(i64, &Word)], ends: (i64, i64)) -> Word {
        let offset =
            terms.iter().fold(constant - ends.0, |offset, (weight, word)| offset + weight * word.low);
        let mut bits: Vec<Bdd> =
            (0..width(ends)).map(|position| self.constant(offset >> position & 1 == 1)).collect();
        // The total is far larger than any term, so it is added to once for each variable, from the bottom up.
        let mut terms = terms.to_vec();
        terms.sort_by_cached_key(|(_, word)| Reverse(word.top()));
        for alike in terms.chunk_by(|a, b| a.1.top() == b.1.top()) {
            let mut part = vec![self.no.clone(); bits.len()];
            for (weight, word) in alike {
                for shift in (0..bits.len()).filter(|shift| weight.unsigned_abs() >> shift & 1 == 1) {
                    self.accumulate(&mut part, &word.bits, shift, *weight < 0);
                }
            }
            self.accumulate(&mut bits, &part, 0, false);
        }
        Word { low: ends.0, bits }
    }

    /// The same number, held for the values within `ends`.
    pub fn rebase(&self, word: &Word, ends: (i64, i64)) -> Word {
        self.linear(0, &[(1, word)], ends)
    }

    pub fn multiply(&self, a: &Word, b: &Word, ends: (i64, i64)) -> Word {
        let mut product = self.linear(-a.low * b.low, &[(b.low, a), (a.low, b)], ends);
        for (shift, bit) in b.bits.iter().enumerate() {
            let partial: Vec<Bdd> = a.bits.iter().map(|other| other & bit).collect();
            self.accumulate(&mut product.bits, &partial, shift, false);
        }
        product
    }

    /// The quotient and the remainder of a natural number by a positive one.
    pub fn divide(&self, dividend: &Word, divisor: &Word) -> (Word, Word) {
        let [dividend, divisor] = [dividend, divisor].map(|word| self.rebase(word, (0, word.span().1)).bits);
        let (mut quotient, mut remainder) = (Vec::new(), vec![self.no.clone(); divisor.len()]);
        for bit in dividend.into_iter().rev() {
            remainder.insert(0, bit);
            let fits = self.unsigned_at_most(&divisor, &remainder);
            self.accumulate(
                &mut remainder,
                &divisor.iter().map(|bit| bit & &fits).collect::<Vec<_>>(),
                0,
                true,
            );
            remainder.pop();
            quotient.insert(0, fits);
        }
        (Word { low: 0, bits: quotient }, Word { low: 0, bits: remainder })
    }

    pub fn choose(&self, condition: &Bdd, then: &Word, otherwise: &Word, ends: (i64, i64)) -> Word {
        let (then, otherwise) = (self.rebase(then, ends), self.rebase(otherwise, ends));
        Word {
            low: ends.0,
            bits: then.bits.iter().zip(&otherwise.bits).map(|(a, b)| condition.ite(a, b)).collect(),
        }
    }

    fn aligned(&self, a: &Word, b: &Word) -> [Vec<Bdd>; 2] {
        let ends = (a.low.min(b.low), a.span().1.max(b.span().1));
        [a, b].map(|word| self.rebase(word, ends).bits)
    }

    fn unsigned_at_most(&self, a: &[Bdd], b: &[Bdd]) -> Bdd {
        (0..a.len().max(b.len())).fold(self.yes.clone(), |lower_bits, position| {
            let (a, b) = (self.bit(a, position), self.bit(b, position));
            (&a ^ &b).ite(&b, &lower_bits)
        })
    }

    pub fn at_most(&self, a: &Word, b: &Word) -> Bdd {
        let [a, b] = self.aligned(a, b);
        self.unsigned_at_most(&a, &b)
    }

    pub fn equal(&self, a: &Word, b: &Word) -> Bdd {
        let [a, b] = self.aligned(a, b);
        a.iter().zip(&b).fold(self.yes.clone(), |lower_bits, (a, b)| &lower_bits & &a.iff(b))
    }
}
