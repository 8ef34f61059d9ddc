//! What a prefix does to a run: `without` takes branches away, and a choice that is left ends the sampling.
//!
//! Only the steps that are drawn are looked at. That is sound: runs that meet no choice are those that the best
//! play would have given from the same random numbers.

use trust2smv_ir::{Answer, Chance, Control, Map, Model, NoAnswer, Role, Seat};

use crate::compiled::{Code, Compiler, Frame, Layout};

struct Branch {
    commands: Vec<usize>,
    barred: Code,
}

struct Seated {
    /// Its name, if it chooses its branch.
    chooser: Option<String>,
    branches: Vec<Branch>,
}

pub struct Seating {
    seats: Vec<Seated>,
    /// By command.
    seat_of: Map<usize, usize>,
    has_scheduler: bool,
}

impl Seating {
    pub fn new(model: &Model, seats: &[Seat], compiler: &mut Compiler, layout: &Layout) -> Seating {
        let mut seating = Seating {
            seats: Vec::new(),
            seat_of: Map::default(),
            has_scheduler: model.chance == Chance::Mdp,
        };
        for seat in seats {
            let branches = seat.branches.iter().map(|branch| Branch {
                commands: branch.commands.iter().map(|command| command.index()).collect(),
                barred: compiler.compile(model, layout, branch.barred),
            });
            let branches: Vec<_> = branches.collect();
            let commands = branches.iter().flat_map(|branch| &branch.commands);
            seating.seat_of.extend(commands.map(|&command| (command, seating.seats.len())));
            let chooser = (seat.role != Role::Bystander).then(|| model.agent_name(seat.agent).to_owned());
            seating.seats.push(Seated { chooser, branches });
        }
        seating
    }

    /// Whether each command that is drawn fires.
    pub fn is_idle(&self) -> bool {
        self.seats.is_empty() && !self.has_scheduler
    }

    /// The command that fires, where one was `drawn` among all of its `block` by `weight`, which is 0 for one that is
    /// not enabled.
    pub fn settle(
        &self,
        (model, block): (&Model, std::ops::Range<usize>),
        drawn: usize,
        weight: &dyn Fn(usize) -> f64,
        frame: &mut Frame,
        random: &mut fastrand::Rng,
    ) -> Answer<usize> {
        let mut fired = drawn;
        if let Some(&seat) = self.seat_of.get(&drawn) {
            let left = self.seats[seat].branches_left(weight, frame);
            if let (Some(name), [_, _, ..]) = (&self.seats[seat].chooser, &left[..]) {
                return Err(choice_left(&format!("the best play of {name}")));
            }
            let commands = || left.iter().flat_map(|branch| &branch.commands).copied();
            if !commands().any(|command| command == drawn) {
                let mut rest = random.f64() * commands().map(weight).sum::<f64>();
                for command in commands().filter(|&command| weight(command) > 0.0) {
                    (fired, rest) = (command, rest - weight(command));
                    if rest < 0.0 {
                        break;
                    }
                }
            }
        }
        if self.has_scheduler {
            let is_rival = |&other: &usize| {
                weight(other) > 0.0 && model.commands[other].branch != model.commands[fired].branch
            };
            let mut is_left = |other: usize| {
                let Some(&seat) = self.seat_of.get(&other) else { return true };
                self.seats[seat]
                    .branches_left(weight, frame)
                    .iter()
                    .any(|branch| branch.commands.contains(&other))
            };
            if block.filter(is_rival).any(&mut is_left) {
                return Err(choice_left("the best scheduler of an `mdp`"));
            }
        }
        Ok(fired)
    }
}

impl Seated {
    /// Those that have a move and are not barred, unless all are.
    fn branches_left(&self, weight: &dyn Fn(usize) -> f64, frame: &mut Frame) -> Vec<&Branch> {
        let able = self
            .branches
            .iter()
            .filter(|branch| branch.commands.iter().any(|&command| weight(command) > 0.0));
        let (barred, free): (Vec<_>, Vec<_>) = able.partition(|branch| branch.barred.holds(frame));
        if free.is_empty() { barred } else { free }
    }
}

fn choice_left(what: &str) -> NoAnswer {
    NoAnswer::Unsupported(format!("sampling cannot find {what}; use {}", Control::Engine("auto")))
}
