//! Expressions of the source as expressions over the counters.
//!
//! The members of a crowd are interchangeable, so they may as well stand in the order of their local states. A member's
//! state then follows from its rank and the counters. A sum, a conjunction or a disjunction with one like term for
//! each member needs no ranks, and becomes one with a term for each local state.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{ExprId, Exprs, Map, Model, Num, Op, OrderedMap, VarId};

use super::census::Census;
use super::crowd::Member;
use super::mentions::{Atom, Mentions};

/// So many members may be left out of a sum over a crowd, as `self` and `peer` are.
const MOST_LEFT_OUT: usize = 2;

/// What is known of a member.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell {
    pub state: usize,
    /// In lockstep, the position in its block of the command that it fires.
    pub fired: Option<usize>,
}

/// A member that is singled out. Those of a crowd are its first.
pub type Pin = (Member, Cell);

/// For each crowd, how many of the members that are not singled out are in each cell, by rising local state.
pub type Cells = Vec<Vec<(Cell, ExprId)>>;

/// The members, in order.
pub struct Lineup {
    pins: Vec<Pin>,
    cells: Rc<Cells>,
    /// Whether its cells count moves, and so read what fires.
    is_of_step: bool,
    done: Map<ExprId, ExprId>,
}

impl Lineup {
    pub fn of_step(cells: Cells) -> Lineup {
        Lineup { pins: Vec::new(), cells: cells.into(), is_of_step: true, done: Map::default() }
    }

    fn pinned(&self, crowd: usize) -> usize {
        self.pins.iter().filter(|pin| pin.0.crowd == crowd).count()
    }
}

pub struct Translator {
    pub source: Model,
    pub target: Model,
    pub census: Census,
    pub mentions: Mentions,
    lineups: Map<Vec<Pin>, Lineup>,
}

pub fn indicator(exprs: &mut Exprs, condition: ExprId) -> ExprId {
    exprs.ite(condition, ExprId::ONE, ExprId::ZERO)
}

/// A sum, or a junction, of `terms`.
fn join(exprs: &mut Exprs, op: &Op, terms: Vec<(Num, ExprId)>) -> ExprId {
    match op {
        Op::Sum(_) => exprs.linear(Num::ZERO, terms),
        _ => exprs.make(op, &terms.into_iter().map(|term| term.1).collect_vec()),
    }
}

impl Translator {
    pub fn new(mut source: Model, mut target: Model, census: Census) -> Translator {
        let mentions = Mentions::new(&mut source, &mut target, &census);
        Translator { source, target, census, mentions, lineups: Map::default() }
    }

    /// How many members in a local state are not among `pins`.
    pub fn others(&mut self, pins: &[Pin], crowd: usize, state: usize) -> ExprId {
        let taken = pins.iter().filter(|(member, cell)| (member.crowd, cell.state) == (crowd, state)).count();
        let count = self.target.read(self.census.counters[crowd][state]);
        self.target.exprs.linear(Num::int(-(taken as i64)), [(Num::ONE, count)])
    }

    /// Lends the lineup for a state, in which no member but those of `pins` fires.
    pub fn with_lineup<T>(&mut self, pins: &[Pin], work: impl FnOnce(&mut Self, &mut Lineup) -> T) -> T {
        let mut lineup = self.lineups.remove(pins).unwrap_or_else(|| {
            let cells = (0..self.census.crowds.len()).map(|crowd| self.cells(pins, crowd)).collect_vec();
            Lineup { pins: pins.to_vec(), cells: cells.into(), is_of_step: false, done: Map::default() }
        });
        let result = work(self, &mut lineup);
        self.lineups.insert(pins.to_vec(), lineup);
        result
    }

    pub fn cells(&mut self, pins: &[Pin], crowd: usize) -> Vec<(Cell, ExprId)> {
        let crowds = &self.census.crowds;
        let taken =
            pins.iter().flat_map(|(member, cell)| crowds[member.crowd].holders(cell.state)).collect_vec();
        let is_free = |&state: &usize| !crowds[crowd].holders(state).any(|holder| taken.contains(&holder));
        let states = (0..crowds[crowd].states.len()).filter(is_free).collect_vec();
        states
            .into_iter()
            .map(|state| (Cell { state, fired: None }, self.others(pins, crowd, state)))
            .collect()
    }

    pub fn in_state(&mut self, pins: &[Pin], id: ExprId) -> ExprId {
        self.with_lineup(pins, |this, lineup| this.read(lineup, id))
    }

    pub fn read(&mut self, lineup: &mut Lineup, id: ExprId) -> ExprId {
        if let Some(&known) = self.mentions.common.get(&id).or_else(|| lineup.done.get(&id)) {
            return known;
        }
        if lineup.is_of_step && self.source.exprs.last_command(id).is_none() {
            return self.in_state(&[], id);
        }
        let result = match self
            .unpinned(lineup, id)
            .into_iter()
            .find_map(|members| members.into_iter().exactly_one().ok())
        {
            Some(member) => {
                let profile = self.profile(lineup, member, id);
                self.look_up(lineup, member, &profile)
            }
            None => self.node(lineup, id),
        };
        let is_common = self.mentions.of(&self.source.exprs, id).is_empty();
        if is_common { &mut self.mentions.common } else { &mut lineup.done }.insert(id, result);
        result
    }

    /// By crowd, some of the members that `id` reads and that are not singled out: two at least, if there are two.
    pub fn unpinned(&mut self, lineup: &Lineup, id: ExprId) -> Vec<Vec<Member>> {
        let mentioned = self.mentions.of(&self.source.exprs, id);
        let is_free = |member: &Member| lineup.pins.iter().all(|pin| pin.0 != *member);
        let by_crowd = mentioned.chunk_by(|a, b| a.crowd == b.crowd);
        by_crowd.map(|members| members.iter().copied().filter(is_free).collect()).collect()
    }

    /// The value of `id` with `member` in each cell. It reads no other member of that crowd but the pins.
    pub fn profile(&mut self, lineup: &Lineup, member: Member, id: ExprId) -> Vec<ExprId> {
        let value = |&(cell, _): &(Cell, ExprId)| {
            let pins = lineup.pins.iter().copied().chain([(member, cell)]).collect();
            self.read(
                &mut Lineup { pins, cells: lineup.cells.clone(), is_of_step: false, done: Map::default() },
                id,
            )
        };
        lineup.cells[member.crowd].iter().map(value).collect()
    }

    /// The entry of a `profile` for the cell that `member` is in.
    fn look_up(&mut self, lineup: &Lineup, member: Member, profile: &[ExprId]) -> ExprId {
        let exprs = &mut self.target.exprs;
        let place = exprs.int((member.rank - lineup.pinned(member.crowd)) as i64);
        let counts = &lineup.cells[member.crowd];
        let mut result = profile[profile.len() - 1];
        for end in (1..profile.len()).rev().filter(|&end| profile[end - 1] != profile[end]) {
            let before = exprs.sum(counts[..end].iter().map(|cell| cell.1));
            let is_before = exprs.lt(place, before);
            result = exprs.ite(is_before, profile[end - 1], result);
        }
        result
    }

    fn node(&mut self, lineup: &mut Lineup, id: ExprId) -> ExprId {
        let atom = self.mentions.atoms.get(&id).copied();
        if let Some(((member, cell), atom)) =
            atom.and_then(|(member, atom)| Some((*lineup.pins.iter().find(|pin| pin.0 == member)?, atom)))
        {
            return match atom {
                Atom::Move(position) => ExprId::of_bool(cell.fired == Some(position)),
                Atom::Slot(slot) => match self.census.crowds[member.crowd].states[cell.state][slot] {
                    value if self.source.exprs.is_boolean(id) => ExprId::of_bool(value != 0),
                    value => self.target.exprs.int(value.into()),
                },
            };
        }
        let (op, args) = self.source.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        match &op {
            Op::Var(holder) => self.holder(lineup, *holder),
            Op::And | Op::Or => {
                self.gather(lineup, &op, args.into_iter().map(|arg| (Num::ONE, arg)).collect())
            }
            Op::Sum(linear) => {
                let terms = self.gather(lineup, &op, linear.weights.iter().cloned().zip(args).collect());
                self.target.exprs.linear(linear.constant.clone(), [(Num::ONE, terms)])
            }
            _ => {
                let args = args.into_iter().map(|arg| self.read(lineup, arg)).collect_vec();
                self.target.exprs.make(&op, &args)
            }
        }
    }

    /// The value of a variable that can hold a member.
    fn holder(&mut self, lineup: &mut Lineup, variable: VarId) -> ExprId {
        let mut result =
            self.census.kept[variable.index()].map_or(ExprId::ZERO, |copy| self.target.read(copy));
        for value in self.source.variable(variable).domain.values() {
            if self.census.held.get(&(variable, value)).is_some_and(|held| held.1 != value) {
                let holds = self.source.has_value(variable, value);
                let (holds, value) = (self.read(lineup, holds), self.target.exprs.int(value.into()));
                result = self.target.exprs.ite(holds, value, result);
            }
        }
        result
    }

    fn gather(&mut self, lineup: &mut Lineup, op: &Op, terms: Vec<(Num, ExprId)>) -> ExprId {
        let (mut parts, mut by_member) = (Vec::new(), OrderedMap::<Member, Vec<_>>::default());
        for (weight, term) in terms {
            match self.unpinned(lineup, term).into_iter().find(|members| members.len() == 1) {
                Some(members) => by_member.entry(members[0]).or_default().push((weight, term)),
                None => match (op, self.read(lineup, term)) {
                    (Op::And, decisive @ ExprId::FALSE) | (Op::Or, decisive @ ExprId::TRUE) => {
                        return decisive;
                    }
                    (_, part) => parts.push((weight, part)),
                },
            }
        }
        by_member.sort_keys();
        let profile = |(member, terms)| {
            let term = join(&mut self.source.exprs, op, terms);
            (member, self.profile(lineup, member, term))
        };
        let profiles = by_member.into_iter().map(profile).collect_vec();
        for crowd in profiles.chunk_by(|a, b| a.0.crowd == b.0.crowd) {
            parts.extend(self.over_crowd(lineup, op, crowd).into_iter().map(|part| (Num::ONE, part)));
        }
        join(&mut self.target.exprs, op, parts)
    }

    /// Operands for `op` that stand for one term of each of some members of a crowd, which have these `profiles`.
    fn over_crowd(&mut self, lineup: &Lineup, op: &Op, profiles: &[(Member, Vec<ExprId>)]) -> Vec<ExprId> {
        let (crowd, profile) = (profiles[0].0.crowd, &profiles[0].1);
        let ranks = lineup.pinned(crowd)..self.census.crowds[crowd].size();
        let missing = ranks.len() - profiles.len();
        if missing > MOST_LEFT_OUT.min(profiles.len() - 1)
            || profiles.iter().any(|other| other.1 != *profile)
            || profile.iter().all_equal()
        {
            return profiles.iter().map(|(member, profile)| self.look_up(lineup, *member, profile)).collect();
        }
        let exprs = &mut self.target.exprs;
        // A conjunction fails if any member breaks it.
        let sign = |exprs: &mut Exprs, truth| if *op == Op::And { exprs.not(truth) } else { truth };
        let amount = |&value: &ExprId| match op {
            Op::Sum(_) => value,
            _ => {
                let counts = sign(exprs, value);
                indicator(exprs, counts)
            }
        };
        let amounts = profile.iter().map(amount).collect_vec();
        let cells = lineup.cells[crowd].iter().zip(&amounts);
        let mut terms = cells.map(|(cell, &amount)| (Num::ONE, exprs.mul(cell.1, amount))).collect_vec();
        let left_out = ranks.filter(|rank| profiles.binary_search_by_key(rank, |own| own.0.rank).is_err());
        terms.extend(
            left_out.map(|rank| (Num::int(-1), self.look_up(lineup, Member { crowd, rank }, &amounts))),
        );
        let exprs = &mut self.target.exprs;
        let total = exprs.linear(Num::ZERO, terms);
        if matches!(op, Op::Sum(_)) {
            return vec![total];
        }
        let any = exprs.le(ExprId::ONE, total);
        vec![sign(exprs, any)]
    }
}
