//! Who decides on each move, and which moves `without` takes away.
//!
//! A step is settled in two stages, and then chance picks among the moves that are left:
//!
//! | Mode | First | Second |
//! | --- | --- | --- |
//! | `dtmc`, `ctmc` | Chance draws the agent | A player or an opponent picks its branch |
//! | `mdp` | The scheduler picks a player, or another agent's branch | A player picks its branch |
//! | Lockstep | The players pick their branches | The opponents pick theirs |

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Budget, Chance, CommandId, ExprId, Model, OrderedSet, Role, Seat};

use crate::compiled::{Code, Frame, Program};
use crate::groups::Groups;
use crate::markov::Side;

/// The choices that lead to a move.
#[derive(Clone, Copy)]
pub struct Route {
    pub first: u32,
    pub second: u32,
    /// Who makes the second.
    pub side: Side,
}

pub struct Seating {
    /// For each move.
    pub routes: Vec<Route>,
    /// Who makes the first choice, unless chance does.
    pub first: Option<Side>,
    /// For each move, its branches among those of the seats that `without` bears on.
    watched: Groups<u32>,
    /// The seat of each branch, and where it is barred.
    branches: Vec<(usize, Code)>,
}

impl Seating {
    pub fn new(
        model: &Model,
        (program, budget): (&mut Program, &Budget),
        fired: &Groups<CommandId>,
        seats: &[Seat],
    ) -> Answer<Seating> {
        let all = || {
            seats
                .iter()
                .enumerate()
                .flat_map(|(position, seat)| seat.branches.iter().map(move |branch| (position, branch)))
        };
        let mut places = vec![None; model.commands.len()];
        for ((seat, branch), number) in all().zip(0u32..) {
            branch.commands.iter().for_each(|command| places[command.index()] = Some((seat, number)));
        }
        let Program { compiler, layout, .. } = program;
        let branches = compiler.under(budget, |compiler| {
            all().map(|(seat, branch)| (seat, compiler.compile(model, layout, branch.barred))).collect()
        })?;
        let may_lose: Vec<bool> = seats
            .iter()
            .map(|seat| seat.branches.iter().any(|branch| branch.barred != ExprId::FALSE))
            .collect();
        let (is_mdp, is_lockstep) = (model.chance == Chance::Mdp, model.steps_are_silent);
        let has_players = seats.iter().any(|seat| seat.role == Role::Player);
        let first = match (is_mdp, is_lockstep) {
            (false, false) => None,
            (true, false) if has_players => Some(Side::Opponents),
            _ => Some(Side::Players),
        };
        let mut keys = OrderedSet::<Vec<u32>>::default();
        let mut number = |key: Vec<u32>| keys.insert_full(key).0 as u32;
        let (mut routes, mut watched) = (Vec::new(), Groups::default());
        for commands in fired.iter() {
            checkpoint_now_and_then()?;
            let seated = || commands.iter().filter_map(|command| places[command.index()]);
            let of = |role| seated().filter(move |&(seat, _)| seats[seat].role == role);
            let branches = |role| of(role).map(|(_, branch)| branch).collect::<Vec<_>>();
            let is_scheduled = |command: &&CommandId| {
                places[command.index()].is_none_or(|(seat, _)| seats[seat].role != Role::Player)
            };
            let scheduled = || {
                commands.iter().filter(is_scheduled).map(|&command| model.command(command).branch).collect()
            };
            let mover = seated().next().map(|(seat, _)| seat);
            let (first, second, side) =
                match (is_mdp, is_lockstep, mover.map(|seat| (seat as u32, seats[seat].role))) {
                    (true, ..) if !has_players => (number(scheduled()), 0, Side::Players),
                    (true, true, _) => (number(branches(Role::Player)), number(scheduled()), Side::Opponents),
                    (false, true, _) => {
                        (number(branches(Role::Player)), number(branches(Role::Opponent)), Side::Opponents)
                    }
                    (_, false, Some((seat, Role::Player))) => {
                        (seat, number(branches(Role::Player)), Side::Players)
                    }
                    (true, false, _) => (seats.len() as u32 + number(scheduled()), 0, Side::Opponents),
                    (false, false, Some((seat, _))) => {
                        (seat, number(branches(Role::Opponent)), Side::Opponents)
                    }
                    (false, false, None) => (seats.len() as u32, 0, Side::Opponents),
                };
            routes.push(Route { first, second, side });
            watched.items.extend(seated().filter(|&(seat, _)| may_lose[seat]).map(|(_, branch)| branch));
            watched.close();
        }
        Ok(Seating { routes, first, watched, branches })
    }

    pub fn bars_any(&self) -> bool {
        !self.watched.items.is_empty()
    }

    /// Lists in `free` the seats with a branch that is not barred, among the `moves` of the state of `frame`.
    pub fn find_free(&self, moves: impl Iterator<Item = u32>, frame: &mut Frame, free: &mut Vec<usize>) {
        free.clear();
        for (seat, barred) in moves.flat_map(|each| self.branches_of(each)) {
            if !free.contains(seat) && !barred.holds(frame) {
                free.push(*seat);
            }
        }
    }

    pub fn is_taken_away(&self, each: u32, frame: &mut Frame, free: &[usize]) -> bool {
        self.branches_of(each).any(|(seat, barred)| free.contains(seat) && barred.holds(frame))
    }

    fn branches_of(&self, each: u32) -> impl Iterator<Item = &(usize, Code)> {
        self.watched[each as usize].iter().map(|&branch| &self.branches[branch as usize])
    }
}
