//! Expressions as diagrams. Each is right wherever the variables lie in their domains.

use trust2smv_ir::{Answer, ExprId, NoAnswer, Num, Op, VarId};

use super::core::Core;
use super::diagram::Bdd;
use super::words::Word;

/// The nodes that a conjunction may make before it is confined to the reachable states.
const FREE_NODES: u64 = 1 << 15;

impl Core {
    /// The states, or the steps, in which a formula holds. Outside the reachable states it may be anything.
    pub(super) fn truth(&mut self, id: ExprId) -> Answer<Bdd> {
        if let Some(known) = self.known.truths.get(&id) {
            return Ok(known.clone());
        }
        let (op, args) = self.model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        let mut operands = || args.iter().map(|&arg| self.truth(arg)).collect::<Answer<Vec<_>>>();
        let truth = match (&op, &args[..]) {
            (Op::Bool(value), _) => self.manager.constant(*value),
            (Op::Not, _) => !&operands()?[0],
            (Op::And, _) => self.conjunction(&args)?,
            (Op::Or, _) => {
                operands().map(|parts| !&self.conjoined(parts.iter().map(|part| !part).collect()))?
            }
            (Op::Iff, _) => operands().map(|parts| parts[0].iff(&parts[1]))?,
            (Op::Modal(operator), _) => self.modal(id, operator, &args)?,
            (Op::Fires(command), _) => self.manager.cube(self.levels.choice(
                &self.model,
                self.model.block_of(*command),
                Some(*command),
            )),
            _ if let Some((variable, value)) = self.model.exprs.as_assignment(id) => {
                self.where_it_matters(self.has_value(variable, value))
            }
            (Op::Eq | Op::Le, &[a, b]) if self.model.exprs.is_plain(id) => self.comparison(&op, a, b)?,
            _ if let Some(truth) = self.truth_by_table(id)? => truth,
            _ => {
                let converted = self.integers.convert(&mut self.model, id)?;
                self.truth(converted)?
            }
        };
        self.manager.sound()?;
        self.known.truths.insert(id, truth.clone());
        Ok(truth)
    }

    fn comparison(&mut self, op: &Op, a: ExprId, b: ExprId) -> Answer<Bdd> {
        if let Some(truth) = self.threshold(op, a, b)? {
            return Ok(truth);
        }
        let (a, b) = (self.word(a)?, self.word(b)?);
        Ok(if *op == Op::Eq { self.manager.equal(&a, &b) } else { self.manager.at_most(&a, &b) })
    }

    /// The parts after one that never holds are not worked out.
    fn conjunction(&mut self, parts: &[ExprId]) -> Answer<Bdd> {
        let mut truths = Vec::new();
        for &part in parts {
            match self.truth(part)? {
                truth if truth.is_empty() => return Ok(truth),
                truth => truths.push(truth),
            }
        }
        Ok(self.conjoined(truths))
    }

    /// A condition on many agents can be huge over all values, and small among the reachable states.
    fn conjoined(&self, parts: Vec<Bdd>) -> Bdd {
        if !self.is_explored {
            return self.manager.all(parts);
        }
        let everywhere = self.manager.within(if self.is_restless { 0 } else { FREE_NODES }, || {
            self.manager.all(parts.iter().cloned())
        });
        everywhere.unwrap_or_else(|| parts.iter().fold(self.reachable.clone(), |all, part| &all & part))
    }

    /// Every diagram that is built from such ones tells apart no more than the states that matter.
    pub(super) fn where_it_matters(&self, test: Bdd) -> Bdd {
        self.known.care.iter().fold(test, |test, care| test.constrain(care))
    }

    pub(super) fn has_value(&self, variable: VarId, value: i32) -> Bdd {
        self.manager.cube(self.levels.assignment(variable, value))
    }

    /// `shift` is 0 for the current value, and 1 for the next.
    pub(super) fn variable(&self, variable: VarId, shift: u32) -> Word {
        let bits = self
            .levels
            .of_variable(variable)
            .iter()
            .map(|level| self.manager.variable(level + shift))
            .collect();
        Word { low: self.model.variable(variable).domain.bounds().0.into(), bits }
    }

    pub(super) fn in_domain(&self, variable: VarId, shift: u32) -> Bdd {
        let high = Word { low: self.model.variable(variable).domain.bounds().1.into(), bits: Vec::new() };
        self.manager.at_most(&self.variable(variable, shift), &high)
    }

    /// A truth value or a plain integer.
    pub(super) fn word(&mut self, id: ExprId) -> Answer<Word> {
        if self.model.exprs.is_boolean(id) {
            return Ok(Word { low: 0, bits: vec![self.truth(id)?] });
        }
        if let Some(known) = self.known.words.get(&id) {
            return Ok(known.clone());
        }
        self.check()?;
        let not_plain =
            || NoAnswer::Internal("the symbolic engine was given arithmetic that is not plain".to_owned());
        let ends = self.model.exprs.interval(id).ends().ok_or_else(not_plain)?;
        let (op, args) = self.model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        let operands = args.into_iter().map(|arg| self.word(arg)).collect::<Answer<Vec<_>>>()?;
        let manager = &self.manager;
        let word = match (&op, &operands[..]) {
            (Op::Number(_), _) => Word { low: ends.0, bits: Vec::new() },
            (Op::Var(variable), _) => {
                let Word { low, bits } = self.variable(*variable, 0);
                Word { low, bits: bits.into_iter().map(|bit| self.where_it_matters(bit)).collect() }
            }
            (Op::Ite, [condition, a, b]) => manager.choose(&condition.bits[0], a, b, ends),
            (Op::Sum(linear), _) => {
                let weights = linear
                    .weights
                    .iter()
                    .map(Num::to_i64)
                    .collect::<Option<Vec<_>>>()
                    .ok_or_else(not_plain)?;
                let terms: Vec<_> = weights.into_iter().zip(&operands).collect();
                manager.linear(linear.constant.to_i64().ok_or_else(not_plain)?, &terms, ends)
            }
            (Op::Mul, [a, b]) => manager.multiply(a, b, ends),
            (Op::Min, [a, b]) => manager.choose(&manager.at_most(a, b), a, b, ends),
            (Op::Max, [a, b]) => manager.choose(&manager.at_most(a, b), b, a, ends),
            (Op::Abs, [a]) => {
                let negative = manager.at_most(a, &Word { low: -1, bits: Vec::new() });
                manager.choose(&negative, &manager.linear(0, &[(-1, a)], ends), a, ends)
            }
            (Op::Quotient | Op::Mod, [a, b]) => {
                // Adding a multiple of the divisor makes the dividend natural, and keeps the remainder.
                let multiple = (-a.low).max(0).unsigned_abs().div_ceil(b.low.unsigned_abs().max(1)) as i64;
                let highest = |word: &Word| word.low + (1 << word.bits.len());
                let raised =
                    manager.linear(0, &[(1, a), (multiple, b)], (0, highest(a) + multiple * highest(b)));
                let (quotient, remainder) = manager.divide(&raised, b);
                if op == Op::Mod {
                    manager.rebase(&remainder, ends)
                } else {
                    manager.linear(-multiple, &[(1, &quotient)], ends)
                }
            }
            _ => return Err(not_plain()),
        };
        self.manager.sound()?;
        self.known.words.insert(id, word.clone());
        Ok(word)
    }

    /// The parts of a tuple, as words that are equal exactly where the parts are.
    pub(super) fn tuple(&mut self, tuple: ExprId) -> Answer<Vec<Word>> {
        let converted = self.integers.convert(&mut self.model, tuple)?;
        self.model.exprs.args(converted).to_vec().into_iter().map(|part| self.word(part)).collect()
    }
}
