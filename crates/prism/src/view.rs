//! What a measure needs of the text. A text has one set of players, so a model may need several.

use trust2smv_ir::{Chance, ExprId, Goal, Measure, Model, Num, Objective, Payoff, Role, Seat, Tally};

use crate::amounts::Signs;

/// Who is to read a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Both,
    Prism,
    Storm,
}

/// The default is the model as it stands.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    pub(crate) seats: Vec<Seat>,
    pub(crate) discounts: Vec<Num>,
    pub(crate) clock: Option<Clock>,
    /// In lockstep a reward can tell which branches were picked only if variables say so.
    pub(crate) records_picks: bool,
    /// Whether a reward keeps its negative amounts, which PRISM refuses.
    pub(crate) is_signed: bool,
    /// Whether such a sum is taken over a fixed number of steps instead, since PRISM is to read the text.
    is_cut_off: bool,
    /// The conditions of which the text remembers whether they have held.
    pub(crate) watched: Vec<ExprId>,
    /// Whether play may begin in any state of the source, even one that `without` keeps it from.
    pub(crate) roams: bool,
}

/// What a step is, once players have made an `mdp` of a `ctmc`. Most measures can do with either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    Moves,
    /// Each takes the same mean time, and in some nobody moves.
    Ticks,
}

impl View {
    /// For a measure in the initial state, or else in every state. It holds expressions that are added to `model`.
    pub fn of(model: &mut Model, measure: ExprId, everywhere: bool, dialect: Dialect) -> View {
        let objective = model.exprs.as_objective(measure);
        objective.map_or_else(View::default, |objective| {
            View::for_objective(model, model.chance, objective, everywhere, dialect)
        })
    }

    /// `chance` is that of the source.
    pub(crate) fn for_objective(
        model: &mut Model,
        chance: Chance,
        objective: Objective,
        everywhere: bool,
        dialect: Dialect,
    ) -> View {
        let mut view = View { seats: objective.seats, ..View::default() };
        let (has_players, has_choices) = (view.has(Role::Player), view.has_choices(chance));
        view.roams = everywhere && view.bars_any();
        view.records_picks = model.steps_are_silent && has_players;
        let mut watched = None;
        let clock = match objective.payoff {
            Payoff::Plain(measured) => match measured.measure {
                Measure::Next => Some(Clock::Moves),
                Measure::Steady => Some(Clock::Ticks),
                Measure::Until
                    if view.is_game(chance)
                        && measured.horizon.is_some()
                        && measured.hold != ExprId::TRUE =>
                {
                    watched = Some(model.exprs.not(measured.hold));
                    None
                }
                _ => None,
            },
            Payoff::Earned(reward, tally) => {
                view.records_picks |= model.steps_are_silent && has_choices && reward.on_step != ExprId::ZERO;
                match tally {
                    Tally::Discounted(factor) => view.discounts.extend(model.exprs.as_constant(factor)),
                    Tally::Until(goal) if has_choices && Signs::of(model, chance, reward) == Signs::Mixed => {
                        view.is_signed = dialect != Dialect::Prism && !view.is_game(chance);
                        view.is_cut_off = !view.is_signed;
                        watched = view.is_cut_off.then_some(goal);
                    }
                    _ => {}
                }
                (tally == Tally::Average).then_some(Clock::Ticks)
            }
        };
        view.watched.extend(watched.filter(|&condition| !everywhere && !model.exprs.is_modal(condition)));
        view.clock = clock.filter(|_| chance == Chance::Ctmc && has_players);
        view
    }

    /// One text for as many of the model's properties as can share it with the first that measures. One that
    /// only Storm reads, or that has no value at the start, is the last resort.
    pub(crate) fn for_properties(model: &mut Model) -> View {
        let mut views = Vec::new();
        for property in model.properties.clone() {
            let everywhere = matches!(property.goal, Goal::Extreme(_));
            let nodes = model.exprs.modal_nodes(property.roots()).into_iter();
            let measures: Vec<_> = nodes.filter(|node| node.1.is_numeric()).map(|node| node.0).collect();
            views.extend(
                measures.into_iter().map(|measure| View::of(model, measure, everywhere, Dialect::Both)),
            );
        }
        let mut shared =
            views.iter().min_by_key(|view| (view.roams, view.is_signed)).cloned().unwrap_or_default();
        for view in views {
            if view.seats == shared.seats
                && view.roams == shared.roams
                && (shared.is_signed || !view.is_signed)
            {
                shared.clock = shared.clock.or(view.clock);
                shared.records_picks |= view.records_picks;
                shared.discounts.extend(view.discounts);
                shared.watched.extend(view.watched);
            }
        }
        shared.discounts.sort();
        shared.discounts.dedup();
        shared.watched.sort();
        shared.watched.dedup();
        shared
    }

    /// Whether this text has all that `needed` asks for.
    pub(crate) fn serves(&self, needed: &View) -> bool {
        self.seats == needed.seats
            && needed.discounts.iter().all(|factor| self.discounts.contains(factor))
            && needed.clock.is_none_or(|clock| self.clock == Some(clock))
            && (self.records_picks || !needed.records_picks)
            && (self.is_signed || !needed.is_signed)
    }

    /// Whether two sides oppose each other.
    pub fn is_game(&self, chance: Chance) -> bool {
        self.has(Role::Player) && (chance == Chance::Mdp || self.has(Role::Opponent))
    }

    /// Whether only Storm's exact arithmetic is sure to get it right.
    pub fn is_signed(&self) -> bool {
        self.is_signed
    }

    /// Whether a sum until a goal is taken over a fixed number of steps.
    pub fn is_cut_off(&self) -> bool {
        self.is_cut_off
    }

    /// Whether the text may lack states of the source.
    pub fn loses_states(&self) -> bool {
        self.bars_any() && !self.roams
    }

    /// Whether the text may have states that the source lacks.
    pub fn adds_states(&self) -> bool {
        self.has(Role::Player)
            || self.records_picks
            || self.roams
            || !self.discounts.is_empty()
            || !self.watched.is_empty()
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.seats.iter().any(|seat| seat.role == role)
    }

    fn has_choices(&self, chance: Chance) -> bool {
        chance == Chance::Mdp || self.has(Role::Player)
    }

    pub(crate) fn bars_any(&self) -> bool {
        self.seats.iter().flat_map(|seat| &seat.branches).any(|branch| branch.barred != ExprId::FALSE)
    }
}
