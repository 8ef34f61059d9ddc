//! A crowd's joint step for a solver's text: one block, with a command for each way from one reading of the counters
//! to the next. A PRISM module cannot read what another draws, so the draws are multiplied out here.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Answer, Command, CommandId, ExprId, Exprs, Label, Map, Model, Num, OrderedMap, OrderedSet, Span,
    VarId, WhenStuck, platform,
};

use super::crowd::refuse;
use super::multinomials::{Multinomials, count_shares, shares};
use super::translator::{Cell, indicator};
use super::ways::{Counts, Way};

const MOST_COMMANDS: usize = 200_000;
/// The products that may be worked out.
const MOST_WORK: f64 = 1_500_000.0;
/// Other variables that the chances read are spelt out if they have no more values, so that each chance is a number.
const MOST_CASES: u64 = 32;

/// For each list of counts, where it is possible, and its chance. The list has the members that are in each local
/// state afterwards, and then those in each of [`Table::kinds`].
type Spread = OrderedMap<Vec<usize>, (ExprId, ExprId)>;

/// What can become of one member.
struct Fate {
    /// Positions in the list of counts.
    counted_in: Vec<usize>,
    possible: ExprId,
    chance: ExprId,
}

/// A way in one reading of the counters.
struct Offer {
    way: usize,
    open: ExprId,
    fates: Vec<Fate>,
}

pub struct Table<'a> {
    model: &'a mut Model,
    counters: &'a [VarId],
    ways: &'a [Vec<Way>],
    owner: AgentId,
    kinds: OrderedSet<Cell>,
    multinomials: Multinomials,
    work: f64,
    readings: OrderedSet<Vec<usize>>,
    commands: Vec<Command>,
    /// The commands in which so many members take a way of a local state, and likewise for each of the kinds.
    by_way: Map<(usize, usize), OrderedMap<usize, Vec<CommandId>>>,
    by_kind: Map<usize, OrderedMap<usize, Vec<CommandId>>>,
}

impl<'a> Table<'a> {
    pub fn new(
        model: &'a mut Model,
        counters: &'a [VarId],
        ways: &'a [Vec<Way>],
        owner: AgentId,
    ) -> Table<'a> {
        let outcomes = |(state, ways): (usize, &'a Vec<Way>)| {
            ways.iter().flat_map(|way| &way.outcomes).map(move |outcome| Cell { state, fired: outcome.kind })
        };
        let kinds = ways.iter().enumerate().flat_map(outcomes).filter(|cell| cell.fired.is_some()).collect();
        let start = counters.iter().map(|&id| model.variable(id).initial.unwrap_or(0) as usize).collect();
        let (work, commands, by_way, by_kind) = Default::default();
        let (multinomials, readings) = (Multinomials::for_text(), OrderedSet::from_iter([start]));
        Table { model, counters, ways, owner, kinds, multinomials, work, readings, commands, by_way, by_kind }
    }

    /// Adds the block, which fires wherever `active` holds.
    pub fn add(mut self, active: ExprId) -> Answer<Counts> {
        let (others, mut done) = (self.other_variables()?, 0);
        while let Some(reading) = self.readings.get_index(done).cloned() {
            let cases = others
                .iter()
                .map(|&id| self.model.variable(id).domain.values().map(move |value| (id, value)));
            for case in cases.multi_cartesian_product().collect_vec() {
                let counters = self.counters.iter().zip(&reading).map(|(&id, &count)| (id, count as i32));
                self.add_case(&reading, &counters.chain(case).collect_vec(), active)?;
            }
            done += 1;
        }
        let first = self.model.commands.len();
        let by_branch = self.commands.iter().zip(first..).into_group_map_by(|each| each.0.branch);
        let picks = by_branch.into_iter().sorted_by_key(|entry| entry.0);
        let picks = picks.map(|entry| entry.1.iter().map(|each| CommandId::new(each.1)).collect()).collect();
        let mut counts = Counts { picks, ..Counts::default() };
        for (state, ways) in self.ways.iter().enumerate() {
            let count = |way| match ways.len() {
                1 => self.model.read(self.counters[state]),
                _ => tally(&mut self.model.exprs, self.by_way.remove(&(state, way))),
            };
            counts.ways.push((0..ways.len()).map(count).collect());
        }
        for (kind, &cell) in self.kinds.iter().enumerate() {
            counts.kinds.push((cell, tally(&mut self.model.exprs, self.by_kind.remove(&kind))));
        }
        self.model.add_block("move", Some(self.owner), WhenStuck::Stay, self.commands);
        Ok(counts)
    }

    fn other_variables(&self) -> Answer<Vec<VarId>> {
        let outcomes = self.ways.iter().flatten().flat_map(|way| &way.outcomes);
        let roots =
            outcomes.flat_map(|each| each.next.iter().map(|next| next.1).chain([each.possible, each.weight]));
        if roots.clone().any(|id| self.model.exprs.last_command(id).is_some()) {
            let name = self.model.agent_name(self.owner);
            return refuse(format!(
                "another agent's move changes {name} in the same step, which one PRISM module cannot say"
            ));
        }
        let others = self
            .model
            .exprs
            .support(roots)
            .into_iter()
            .filter(|id| !self.counters.contains(id))
            .collect_vec();
        let cases =
            others.iter().map(|&id| self.model.variable(id).domain.size()).fold(1, u64::saturating_mul);
        Ok(if cases <= MOST_CASES { others } else { Vec::new() })
    }

    /// Adds the commands for the states in which some variables have these `values`.
    fn add_case(&mut self, reading: &[usize], values: &[(VarId, i32)], active: ExprId) -> Answer<()> {
        let known = values.iter().map(|&(id, value)| (self.model.read(id), self.model.constant(id, value)));
        let mut known: Map<ExprId, ExprId> = known.collect();
        let mut here = |exprs: &mut Exprs, id| exprs.replace(id, &mut known, &mut |_, _| None);
        let mut applies = values.iter().map(|&(id, value)| self.model.has_value(id, value)).collect_vec();
        applies.push(here(&mut self.model.exprs, active));
        let occupied = (0..reading.len()).filter(|&state| reading[state] > 0).collect_vec();
        let offers = occupied.iter().map(|&state| self.offers(state, &mut here)).collect_vec();
        self.spend(
            occupied
                .iter()
                .zip(&offers)
                .map(|(&state, offers)| count_shares(reading[state], offers.len()))
                .product(),
        )?;
        let picks = occupied.iter().zip(&offers).map(|(&state, offers)| shares(reading[state], offers.len()));
        for pick in picks.multi_cartesian_product() {
            let taken = itertools::izip!(&occupied, &offers, &pick);
            let taken = taken.flat_map(|(&state, offers, counts)| {
                offers.iter().zip(counts).map(move |(offer, &count)| (state, offer, count))
            });
            let taken = taken.filter(|each| each.2 > 0).collect_vec();
            let guard =
                self.model.exprs.and(taken.iter().map(|each| each.1.open).chain(applies.iter().copied()));
            let mut spread =
                Spread::from_iter([(vec![0; reading.len() + self.kinds.len()], (guard, ExprId::ONE))]);
            for &(_, offer, members) in &taken {
                spread = self.after(&spread, members, &offer.fates)?;
            }
            let first = self.model.commands.len() + self.commands.len();
            self.add_branch(reading, spread);
            for (state, offer, members) in taken {
                let ids = (first..self.model.commands.len() + self.commands.len()).map(CommandId::new);
                self.by_way.entry((state, offer.way)).or_default().entry(members).or_default().extend(ids);
            }
        }
        Ok(())
    }

    fn offers(&mut self, state: usize, here: &mut impl FnMut(&mut Exprs, ExprId) -> ExprId) -> Vec<Offer> {
        let (exprs, mut offers) = (&mut self.model.exprs, Vec::new());
        for (way, Way { open, outcomes, .. }) in self.ways[state].iter().enumerate() {
            let (total, mut fates) = (exprs.sum(outcomes.iter().map(|outcome| outcome.weight)), Vec::new());
            for outcome in outcomes {
                let kind = self.kinds.get_index_of(&Cell { state, fired: outcome.kind });
                for &(next, condition) in &outcome.next {
                    let (possible, share) =
                        (exprs.and([outcome.possible, condition]), exprs.div(outcome.weight, total));
                    let chance = exprs.ite(condition, share, ExprId::ZERO);
                    let counted_in =
                        kind.map(|kind| self.counters.len() + kind).into_iter().chain([next]).collect();
                    fates.push(Fate {
                        counted_in,
                        possible: here(exprs, possible),
                        chance: here(exprs, chance),
                    });
                }
            }
            fates.retain(|fate| fate.possible != ExprId::FALSE);
            offers.push(Offer { way, open: here(exprs, *open), fates });
        }
        offers.retain(|offer| offer.open != ExprId::FALSE);
        offers
    }

    /// `spread`, after so many more `members` have drawn among `fates`.
    fn after(&mut self, spread: &Spread, members: usize, fates: &[Fate]) -> Answer<Spread> {
        self.spend(spread.len() as f64 * count_shares(members, fates.len()))?;
        let (exprs, chances) = (&mut self.model.exprs, fates.iter().map(|fate| fate.chance).collect_vec());
        let mut cases = OrderedMap::<Vec<usize>, (Vec<_>, Vec<_>)>::default();
        for counts in shares(members, fates.len()) {
            let drawn = || fates.iter().zip(&counts).filter(|each| *each.1 > 0);
            let chance = self.multinomials.chance(exprs, &counts, &chances);
            for (before, &(possible, earlier)) in spread {
                platform::checkpoint_now_and_then()?;
                let possible = exprs.and(drawn().map(|each| each.0.possible).chain([possible]));
                if possible != ExprId::FALSE {
                    let mut after = before.clone();
                    drawn().for_each(|(fate, count)| {
                        fate.counted_in.iter().for_each(|&place| after[place] += count)
                    });
                    let case = cases.entry(after).or_default();
                    case.0.push(possible);
                    case.1.push(self.multinomials.times(exprs, earlier, chance));
                }
            }
        }
        Ok(cases.into_iter().map(|(counts, case)| (counts, (exprs.or(case.0), exprs.sum(case.1)))).collect())
    }

    fn add_branch(&mut self, reading: &[usize], spread: Spread) {
        let branch = self.commands.last().map_or(0, |last| last.branch + 1);
        for (counts, (guard, weight)) in spread {
            let (after, kinds) = counts.split_at(reading.len());
            let id = CommandId::new(self.model.commands.len() + self.commands.len());
            for (kind, &members) in kinds.iter().enumerate() {
                self.by_kind.entry(kind).or_default().entry(members).or_default().push(id);
            }
            let changed =
                itertools::izip!(self.counters, reading, after).filter(|(_, before, after)| before != after);
            let updates = changed.map(|(&id, _, &count)| (id, self.model.exprs.int(count as i64))).collect();
            let label = Label::new(self.owner, "move".to_owned(), true);
            self.commands.push(Command {
                weight,
                branch,
                ..Command::new(guard, updates, Some(label), Span::default())
            });
            self.readings.insert(after.to_vec());
        }
    }

    fn spend(&mut self, work: f64) -> Answer<()> {
        self.work += work;
        if self.work > MOST_WORK || self.commands.len() > MOST_COMMANDS {
            return refuse(format!(
                "the joint step of {} has too many outcomes to write out",
                self.model.agent_name(self.owner)
            ));
        }
        Ok(())
    }
}

/// The number that goes with the command that fires.
fn tally(exprs: &mut Exprs, by_number: Option<OrderedMap<usize, Vec<CommandId>>>) -> ExprId {
    let term = |(number, commands): (usize, Vec<CommandId>)| {
        let fired = commands.into_iter().map(|command| exprs.fires(command)).collect_vec();
        let any = exprs.or(fired);
        (Num::int(number as i64), indicator(exprs, any))
    };
    let terms = by_number.into_iter().flatten().map(term).collect_vec();
    exprs.linear(Num::ZERO, terms)
}
