//! The commands of an interleaving model over counters: one for each local state of those who take part.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Answer, Chance, Command, CommandId, ExprId, Label, Limit, Map, Op, OrderedMap, OrderedSet,
    Reward, Seat, SeatBranch, platform,
};

use super::crowd::{Member, refuse};
use super::focus::{Focus, representatives};
use super::questions::{Steps, objectives};
use super::translator::{Cell, Pin, Translator};

/// Where a command of the counted model comes from.
struct Origin {
    command: CommandId,
    focus: Focus,
    /// The actor, if it is a member, and then the other.
    pins: Vec<Pin>,
}

impl Origin {
    /// Those that are the same in all of its branch.
    fn chosen(&self) -> &[Pin] {
        if self.focus.is_picked { &self.pins } else { &self.pins[..usize::from(self.focus.actor.is_some())] }
    }
}

pub struct Interleaving {
    origins: Vec<Origin>,
    members: Map<AgentId, Member>,
}

impl Interleaving {
    /// Adds the block to the target.
    pub fn new(translator: &mut Translator, is_weighted: bool) -> Answer<Interleaving> {
        let Translator { source, census, .. } = &*translator;
        let has_seats = objectives(source).iter().any(|objective| !objective.seats.is_empty());
        let has_choices = is_weighted && (source.chance == Chance::Mdp || has_seats);
        let mut counted = Interleaving { origins: Vec::new(), members: census.members() };
        let (mut commands, mut branches) = (Vec::new(), OrderedSet::default());
        for (command, focus) in representatives(source, census, has_choices)? {
            let pins = |member: Member| {
                let states = 0..translator.census.crowds[member.crowd].states.len();
                states.map(move |state| (member, Cell { state, fired: None }))
            };
            let members = focus.actor.into_iter().chain(focus.other);
            for pins in members.map(pins).multi_cartesian_product().collect_vec() {
                platform::checkpoint()?;
                let origin = Origin { command, focus, pins };
                let Some(copy) = counted.command(translator, &origin, is_weighted) else { continue };
                let branch = branches.insert_full((copy.branch, origin.chosen().to_vec())).0 as u32;
                commands.push(Command { branch, ..copy });
                counted.origins.push(origin);
            }
            if commands.len() > Limit::Moves.get() {
                return refuse(format!("the counters need too many moves; {}", Limit::Moves.cure()));
            }
        }
        let block = &translator.source.blocks[0];
        translator.target.add_block(&block.name, None, block.when_stuck, commands);
        Ok(counted)
    }

    /// `None` if it can never fire.
    fn command(&self, translator: &mut Translator, origin: &Origin, is_weighted: bool) -> Option<Command> {
        let (source, pins) = (translator.source.command(origin.command), &origin.pins[..]);
        let (guard, weight, branch, span) = (source.guard, source.weight, source.branch, source.span);
        let mut guard = Some(translator.in_state(pins, guard)).filter(|&guard| guard != ExprId::FALSE)?;
        let mut weight = if is_weighted { translator.in_state(pins, weight) } else { ExprId::ONE };
        for (position, (member, cell)) in pins.iter().enumerate() {
            let candidates = translator.others(&pins[..position], member.crowd, cell.state);
            let exprs = &mut translator.target.exprs;
            let exists = exprs.le(ExprId::ONE, candidates);
            guard = exprs.and([guard, exists]);
            // In an `mdp` the scheduler picks one of them, and only the rest is left to chance.
            let is_scheduled = translator.source.chance == Chance::Mdp && position < origin.chosen().len();
            if is_weighted && !is_scheduled {
                weight = exprs.mul(weight, candidates);
            }
        }
        let updates = (guard != ExprId::FALSE).then(|| translator.updates(pins, origin.command))?;
        Some(Command { guard, weight, branch, updates, label: self.label(translator, origin), span })
    }

    fn label(&self, translator: &Translator, origin: &Origin) -> Option<Label> {
        let mut label = translator.source.command(origin.command).label.clone()?;
        let stand_in = |agent| {
            let Some(member) = self.members.get(&agent) else { return agent };
            let pin = origin.pins.iter().find(|pin| pin.0 == *member);
            translator.census.stand_in(member.crowd, pin.map(|pin| pin.1.state))
        };
        label.actor = stand_in(label.actor);
        if let Some(partners) = &mut label.partners {
            partners.agents =
                partners.agents.iter().map(|partner| (stand_in(partner.0), ExprId::TRUE)).unique().collect();
        }
        Some(label)
    }

    /// The branches of the seat, for those of its commands that `belong`.
    fn branches(
        &self,
        translator: &mut Translator,
        seat: &Seat,
        belong: impl Fn(&Origin) -> bool,
    ) -> Vec<SeatBranch> {
        let mut branches = Vec::new();
        for branch in &seat.branches {
            let mut by_choice = OrderedMap::<_, Vec<_>>::default();
            for (origin, id) in self.origins.iter().zip(0..) {
                if belong(origin) && branch.commands.contains(&origin.command) {
                    by_choice.entry(origin.chosen()).or_default().push(CommandId(id));
                }
            }
            let copy =
                |(pins, commands)| SeatBranch { commands, barred: translator.in_state(pins, branch.barred) };
            branches.extend(by_choice.into_iter().map(copy));
        }
        branches
    }
}

impl Steps for Interleaving {
    fn of_step(&mut self, translator: &mut Translator, id: ExprId) -> ExprId {
        let mut known = Map::default();
        let mut when = |translator: &mut Translator, fired: Option<CommandId>, pins: &[Pin]| {
            let value =
                *known.entry(fired).or_insert_with(|| {
                    translator.source.exprs.replace(id, &mut Map::default(), &mut |exprs, id| match exprs
                        .op(id)
                    {
                        Op::Fires(command) => Some(ExprId::of_bool(fired == Some(*command))),
                        _ => exprs.last_command(id).is_none().then_some(id),
                    })
                });
            translator.in_state(pins, value)
        };
        let (otherwise, mut by_value) = (when(translator, None, &[]), OrderedMap::<_, Vec<_>>::default());
        for (origin, command) in self.origins.iter().zip(0..) {
            let value = when(translator, Some(origin.command), &origin.pins);
            by_value.entry(value).or_default().push(translator.target.exprs.fires(CommandId(command)));
        }
        by_value.shift_remove(&otherwise);
        let exprs = &mut translator.target.exprs;
        let cases = by_value.into_iter().map(|(value, fired)| (exprs.or(fired), value)).collect_vec();
        if exprs.is_boolean(otherwise) {
            return cases.into_iter().fold(otherwise, |rest, (fired, value)| exprs.ite(fired, value, rest));
        }
        let extra = |(fired, value)| {
            let difference = exprs.sub(value, otherwise);
            exprs.ite(fired, difference, ExprId::ZERO)
        };
        let terms = cases.into_iter().map(extra).chain([otherwise]).collect_vec();
        exprs.sum(terms)
    }

    fn reward(&mut self, translator: &mut Translator, reward: Reward, _: &[Seat]) -> Answer<Reward> {
        let in_state = translator.in_state(&[], reward.in_state);
        Ok(Reward { in_state, on_step: self.of_step(translator, reward.on_step) })
    }

    /// The members in one local state are drawn, and choose, as one agent with all their weight.
    fn seats(&mut self, translator: &mut Translator, seats: &[Seat]) -> Answer<Vec<Seat>> {
        let mut copies = Vec::new();
        for seat in seats {
            match self.members.get(&seat.agent) {
                None => copies.push(Seat { branches: self.branches(translator, seat, |_| true), ..*seat }),
                Some(&Member { crowd, rank: 0 }) => {
                    for state in 0..translator.census.crowds[crowd].states.len() {
                        let is_here =
                            |origin: &Origin| origin.pins.first().is_some_and(|pin| pin.1.state == state);
                        let branches = self.branches(translator, seat, is_here);
                        copies.push(Seat {
                            agent: translator.census.stand_in(crowd, Some(state)),
                            role: seat.role,
                            branches,
                        });
                    }
                }
                Some(_) => {}
            }
        }
        Ok(copies)
    }
}
