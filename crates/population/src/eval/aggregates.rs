//! Sums, extremes and the like, over one binder.

use trust2smv_frontend::typed::{Operator, Type};
use trust2smv_ir::OrderedSet;

use super::evaluator::Evaluator;
use super::sets::Listed;
use crate::program::{Aggregate, Gather, Id};
use crate::stop::{Outcome, Stop};
use crate::value::Value;

/// For the stranger, a set of more agents is not gone through.
const MOST_FOR_STRANGER: usize = 32;

/// The terms so far.
struct Gathering {
    aggregate: Aggregate,
    id: Id,
    value: Value,
    members: OrderedSet<Value>,
}

impl Evaluator<'_> {
    pub(super) fn aggregate(
        &mut self,
        aggregate @ Aggregate { gather, slot, set: set_id, term }: Aggregate,
        id: Id,
    ) -> Outcome<Value> {
        let value = match gather {
            Gather::Sum => Value::ZERO,
            Gather::Product => Value::ONE,
            Gather::Any | Gather::All => Value::Truth(gather == Gather::All),
            _ => Value::Skip,
        };
        let (mut so_far, set) =
            (Gathering { aggregate, id, value, members: OrderedSet::default() }, self.eval(set_id)?);
        let (size, sees_stranger) = (self.headcount(&set).unwrap_or(0), self.sees_stranger(id));
        if sees_stranger && size > MOST_FOR_STRANGER {
            return Err(Stop::Varies);
        }
        let members = match (size > self.program.few && !sees_stranger)
            .then(|| self.usual(term, slot, size))
            .transpose()?
            .flatten()
        {
            Some((usual, mut exceptions)) => {
                exceptions.retain(|&agent| self.has(&set, agent));
                self.take_in(&mut so_far, usual, size - exceptions.len())?;
                Listed::Crowd(exceptions.into())
            }
            None => self.list((&set, set_id))?,
        };
        self.with(slot, Value::Skip, |this| {
            members.iter().try_for_each(|member| {
                this.spend(1)?;
                *this.slot(slot) = member;
                this.eval(term).and_then(|value| this.take_in(&mut so_far, value, 1))
            })
        })?;
        Ok(if matches!(gather, Gather::Collect | Gather::Union) {
            Value::set(so_far.members)
        } else {
            so_far.value
        })
    }

    /// Takes in a term, so many `times`.
    #[inline]
    fn take_in(&mut self, so_far: &mut Gathering, mut value: Value, times: usize) -> Outcome<()> {
        let (Aggregate { gather, term, .. }, id) = (so_far.aggregate, so_far.id);
        so_far.value = match (gather, &value) {
            _ if times == 0 => return Ok(()),
            (_, Value::Skip) | (Gather::Collect, Value::None) => return Ok(()),
            (Gather::Sum | Gather::Product, _) => {
                let [once, repeated] = if gather == Gather::Sum {
                    [Operator::Plus, Operator::Times]
                } else {
                    [Operator::Times, Operator::Power]
                };
                if times > 1 {
                    value = self.binary(repeated, [(&value, term), (&Value::int(times), id)], id)?;
                }
                self.binary(once, [(&so_far.value, id), (&value, term)], id)?
            }
            (Gather::Any | Gather::All, &Value::Truth(truth)) if truth == (gather == Gather::Any) => value,
            (Gather::Any | Gather::All, Value::Truth(_)) => return Ok(()),
            (Gather::Any | Gather::All, _) => {
                return self.program.mismatch(&value, Type::Truth, self.program.spans[term]);
            }
            (Gather::Min | Gather::Max, Value::Number(_) | Value::Estimate(_))
                if matches!(so_far.value, Value::Skip) =>
            {
                value
            }
            (Gather::Min | Gather::Max, _) => {
                self.extreme(gather == Gather::Max, [(&value, term), (&so_far.value, id)])?
            }
            (Gather::Collect, _) => {
                return self.definite(value, term).map(|member| _ = so_far.members.insert(member));
            }
            (Gather::Union, _) => return self.extend(&mut so_far.members, (&value, term)),
        };
        Ok(())
    }
}
