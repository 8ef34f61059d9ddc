//! What a measure's prefix makes of a crowd in lockstep.

use itertools::Itertools;
use trust2smv_ir::{Answer, Chance, ExprId, Goal, Model, Property, Role, Seat};

use super::crowd::Crowd;
use super::local_states::own_block;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Conduct {
    /// Whether a side or the scheduler picks the members' branches. If not, they draw among all their moves.
    pub is_chosen: bool,
    /// For each command of the first member, where `without` bars its branch.
    pub barred: Vec<ExprId>,
}

/// The conduct of each crowd.
pub type Regime = Vec<Conduct>;

pub fn regime(model: &Model, crowds: &[Crowd], seats: &[Seat], is_weighted: bool) -> Answer<Regime> {
    let conduct = |crowd: &Crowd| {
        let seat = seats.iter().find(|seat| seat.agent == crowd.agents[0]);
        let barred = |command| {
            let mut branches = seat.iter().flat_map(|seat| &seat.branches);
            branches
                .find(|branch| branch.commands.contains(&command))
                .map_or(ExprId::FALSE, |branch| branch.barred)
        };
        let takes_a_side = seat.is_some_and(|seat| seat.role != Role::Bystander);
        Ok(Conduct {
            is_chosen: is_weighted && (model.chance == Chance::Mdp || takes_a_side),
            barred: own_block(model, crowd)?.command_ids().map(barred).collect(),
        })
    };
    crowds.iter().map(conduct).collect()
}

/// A text has one regime: that of the first property with a measure. Returns it, and whether it serves each property.
pub fn sole_regime(model: &Model, crowds: &[Crowd], is_weighted: bool) -> Answer<(Regime, Vec<bool>)> {
    let plain = regime(model, crowds, &[], is_weighted)?;
    let needs = |property: &Property| {
        let operators = model.exprs.modal_nodes(property.goal.roots()).into_iter();
        let (measures, others): (Vec<_>, Vec<_>) =
            operators.map(|node| model.exprs.as_objective(node.0)).partition(Option::is_some);
        let regimes =
            measures.into_iter().flatten().map(|measure| regime(model, crowds, &measure.seats, is_weighted));
        let needs_every_state = !others.is_empty() || matches!(property.goal, Goal::Extreme(_));
        Ok((regimes.collect::<Answer<Vec<_>>>()?, needs_every_state))
    };
    let needs = model.properties.iter().map(needs).collect::<Answer<Vec<_>>>()?;
    let serves = |regime: &Regime, (regimes, needs_every_state): &(Vec<Regime>, bool)| {
        let bars = regime.iter().flat_map(|conduct| &conduct.barred).any(|&barred| barred != ExprId::FALSE);
        regimes.iter().all(|needed| needed == regime) && !(bars && *needs_every_state)
    };
    let first = needs.iter().find_map(|need| need.0.first().filter(|regime| serves(regime, need)));
    let sole = first.cloned().unwrap_or(plain);
    let served = needs.iter().map(|need| serves(&sole, need)).collect_vec();
    Ok((sole, served))
}
