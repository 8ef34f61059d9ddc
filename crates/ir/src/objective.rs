//! Measures with a reward or with players.
//!
//! Both travel in a last, [`Op::Tuple`] operand of a [`Modal::Measure`], so that a slice carries them along.

use crate::{AgentId, CommandId, ExprId, Exprs, Measure, Measured, Modal, Op};

/// Any [`Modal::Measure`] node, taken apart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Objective {
    pub payoff: Payoff,
    /// Whether the players make it greatest or least; with none, the scheduler of an `mdp`.
    pub maximise: Option<bool>,
    /// Empty without a prefix.
    pub seats: Vec<Seat>,
}

/// What a run is worth.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Payoff {
    Plain(Measured),
    Earned(Reward, Tally),
}

/// Amounts may be negative, and hold no modal operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct Reward {
    /// Read in a state: for each step from it, a deadlock's included, or in a `ctmc` for each unit of time.
    pub in_state: ExprId,
    /// For each step. It reads [`Op::Fires`] and the state before, and is 0 where no command fires.
    pub on_step: ExprId,
}

/// How a [`Reward`] is added up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Tally {
    /// Up to a horizon, in steps or in time.
    Total(ExprId),
    /// Until a formula first holds.
    Until(ExprId),
    /// With a constant factor for each step, above 0 and below 1.
    Discounted(ExprId),
    Average,
}

/// An agent on which a prefix bears. In a chain any other draws among all its moves. In an `mdp` the scheduler
/// chooses for it, and opposes the players if there are any.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Seat {
    pub agent: AgentId,
    pub role: Role,
    /// Of all its local states. Each command that it starts is in one.
    pub branches: Vec<SeatBranch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Role {
    Player,
    Opponent,
    /// As an agent with no seat, but `without` may bar some of its branches.
    Bystander,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct SeatBranch {
    pub commands: Vec<CommandId>,
    /// Holds where it has a move that `without` names. It is then taken away, unless so are all that have a move.
    pub barred: ExprId,
}

const ROLES: [Role; 3] = [Role::Player, Role::Opponent, Role::Bystander];

impl Objective {
    #[doc(hidden)]
    pub fn new(payoff: Payoff, maximise: Option<bool>, seats: Vec<Seat>) -> Objective {
        let payoff = match payoff {
            Payoff::Plain(measured) => Payoff::Plain(Measured { maximise, ..measured }),
            earned => earned,
        };
        Objective { payoff, maximise, seats }
    }

    /// The time or the number of steps after which nothing counts.
    pub fn horizon(&self) -> Option<ExprId> {
        match self.payoff {
            Payoff::Plain(Measured { measure: Measure::Next, .. }) => Some(ExprId::ONE),
            Payoff::Plain(measured) => measured.horizon,
            Payoff::Earned(_, Tally::Total(horizon)) => Some(horizon),
            Payoff::Earned(..) => None,
        }
    }

    pub fn has(&self, role: Role) -> bool {
        self.seats.iter().any(|seat| seat.role == role)
    }
}

impl Exprs {
    pub fn objective(&mut self, objective: &Objective) -> ExprId {
        let (measure, operands) = match objective.payoff {
            Payoff::Plain(measured) => {
                let plain = self.measure(measured);
                if objective.seats.is_empty() {
                    return plain;
                }
                (measured.measure, self.args(plain).to_vec())
            }
            Payoff::Earned(reward, tally) => {
                let (measure, limit) = match tally {
                    Tally::Total(horizon) => (Measure::Expected, Some(horizon)),
                    Tally::Until(goal) => (Measure::TimeUntil, Some(goal)),
                    Tally::Discounted(factor) => (Measure::Always, Some(factor)),
                    Tally::Average => (Measure::Steady, None),
                };
                let reward = self.tuple(&[reward.in_state, reward.on_step]);
                (measure, [reward].into_iter().chain(limit).collect())
            }
        };
        let seats: Vec<_> = objective.seats.iter().map(|seat| self.seat(seat)).collect();
        let operands: Vec<_> = operands.into_iter().chain([self.tuple(&seats)]).collect();
        self.modal(Modal::Measure(measure, objective.maximise), &operands)
    }

    pub fn as_objective(&self, id: ExprId) -> Option<Objective> {
        let (&Op::Modal(Modal::Measure(measure, maximise)), args) = self.view(id) else { return None };
        if let Some(measured) = self.as_measure(id) {
            return Some(Objective::new(Payoff::Plain(measured), maximise, Vec::new()));
        }
        let (&seats, operands) = args.split_last()?;
        let payoff = match self.view(operands[0]) {
            (Op::Tuple, &[in_state, on_step]) => {
                let tally = match measure {
                    Measure::Expected => Tally::Total(operands[1]),
                    Measure::TimeUntil => Tally::Until(operands[1]),
                    Measure::Always => Tally::Discounted(operands[1]),
                    _ => Tally::Average,
                };
                Payoff::Earned(Reward { in_state, on_step }, tally)
            }
            _ => Payoff::Plain(Measured::of(measure, maximise, operands)),
        };
        let seats = self.args(seats).iter().map(|&seat| self.as_seat(seat)).collect::<Option<_>>()?;
        Some(Objective::new(payoff, maximise, seats))
    }

    /// Whether it is a measure of any kind.
    pub fn is_objective(&self, id: ExprId) -> bool {
        matches!(self.op(id), Op::Modal(Modal::Measure(..)))
    }

    /// The node whose entry in [`Model::quotes`](crate::Model::quotes) names a reward.
    #[doc(hidden)]
    pub fn reward_node(&mut self, reward: Reward) -> ExprId {
        self.tuple(&[reward.in_state, reward.on_step])
    }

    fn seat(&mut self, seat: &Seat) -> ExprId {
        let mut parts = vec![self.int(seat.agent.index() as i64), self.int(seat.role as i64)];
        for branch in &seat.branches {
            let fired = branch.commands.iter().map(|&command| self.fires(command));
            let branch: Vec<_> = [branch.barred].into_iter().chain(fired).collect();
            parts.push(self.tuple(&branch));
        }
        self.tuple(&parts)
    }

    fn as_seat(&self, id: ExprId) -> Option<Seat> {
        let [agent, role, branches @ ..] = self.args(id) else { return None };
        let index = |id| usize::try_from(self.as_number(id)?.to_i64()?).ok();
        let branch = |&id: &ExprId| {
            let (&barred, fired) = self.args(id).split_first()?;
            // A slice leaves `false` for a command that can never fire.
            let commands = fired.iter().filter_map(|&fired| self.last_command(fired)).collect();
            Some(SeatBranch { commands, barred })
        };
        Some(Seat {
            agent: AgentId::new(index(*agent)?),
            role: *ROLES.get(index(*role)?)?,
            branches: branches.iter().map(branch).collect::<Option<_>>()?,
        })
    }
}
