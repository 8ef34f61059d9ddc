//! The blocks of a lockstep model over counters.
//!
//! First the agents that stand apart move, then the crowds, and then come the blocks that carry out what all chose.
//! A prefix can change how a crowd moves. So for an engine a block picks among such regimes before the crowds move,
//! and each measure bars all regimes but its own.

use itertools::Itertools;
use trust2smv_ir::{
    Answer, Block, BlockId, Command, CommandId, ExprId, Map, Num, OrderedMap, Span, WhenStuck,
};

use super::conduct::{Regime, regime};
use super::local_states::anyone_moves;
use super::multinomials::Multinomials;
use super::questions::objectives;
use super::repertoire::{Movers, Repertoire};
use super::splits::{Flow, Splitter};
use super::table::Table;
use super::translator::{Cell, Lineup, Translator};
use super::ways::{Counts, Way, first};

/// One crowd under one regime.
pub struct Counted {
    /// By local state.
    pub ways: Vec<Vec<Way>>,
    pub counts: Counts,
}

pub struct Lockstep {
    pub is_weighted: bool,
    pub repertoires: Vec<Repertoire>,
    pub movers: Movers,
    pub regimes: OrderedMap<Regime, Vec<Counted>>,
    /// The command that picks each regime. A text has none.
    pub openings: Vec<CommandId>,
    /// Of the agents that stand apart.
    pub blocks: Vec<(BlockId, BlockId)>,
    pub copies: Map<CommandId, CommandId>,
    pub flows: Vec<Flow>,
    pub step: Lineup,
}

impl Lockstep {
    /// Adds the blocks to the target: for a text if that has this `sole` regime, and otherwise for an engine.
    pub fn new(translator: &mut Translator, is_weighted: bool, sole: Option<Regime>) -> Answer<Lockstep> {
        let (repertoires, movers) = Repertoire::of_all(translator)?;
        let (regimes, openings, blocks, copies, flows) = Default::default();
        let step = Lineup::of_step(Vec::new());
        let mut counted =
            Lockstep { is_weighted, repertoires, movers, regimes, openings, blocks, copies, flows, step };
        let (members, all) = (translator.census.members(), translator.source.blocks.clone());
        for (position, block) in all.iter().enumerate() {
            if block.owner.is_some_and(|owner| !members.contains_key(&owner)) {
                counted.blocks.push((BlockId::new(position), BlockId::new(translator.target.blocks.len())));
                counted.copy(translator, block);
            }
        }
        let active = counted.anyone_can_move(translator);
        match sole {
            Some(regime) => counted.add_tables(translator, regime, active)?,
            None => counted.add_splits(translator, active)?,
        }
        counted.step = counted.step_lineup(translator);
        let anyone = anyone_moves(&mut translator.source);
        translator.mentions.common.insert(anyone, active);
        all.iter().filter(|block| block.owner.is_none()).for_each(|block| counted.copy(translator, block));
        Ok(counted)
    }

    /// Copies a block without its updates of members, unless it is only there for those.
    fn copy(&mut self, translator: &mut Translator, block: &Block) {
        let mut commands = Vec::new();
        let is_kept = |command: &Command| {
            command.updates.iter().any(|update| translator.census.kept[update.0.index()].is_some())
        };
        let all = translator.source.commands_of(block);
        if block.owner.is_none()
            && all.iter().all(|command| !command.updates.is_empty() && !is_kept(command))
            && !all.is_empty()
        {
            return;
        }
        for id in block.command_ids() {
            let copy = CommandId::new(translator.target.commands.len() + commands.len());
            let command = translator.source.command(id).clone();
            let kept = command
                .updates
                .iter()
                .filter_map(|&(id, value)| Some((translator.census.kept[id.index()]?, value)));
            let kept = kept.collect_vec();
            let mut read = |id| translator.read(&mut self.step, id);
            let updates = kept.into_iter().map(|(variable, value)| (variable, read(value))).collect();
            let weight = if self.is_weighted { read(command.weight) } else { ExprId::ONE };
            commands.push(Command { guard: read(command.guard), weight, updates, ..command });
            translator
                .mentions
                .common
                .insert(translator.source.exprs.fires(id), translator.target.exprs.fires(copy));
            self.copies.insert(id, copy);
        }
        translator.target.add_block(&block.name, block.owner, block.when_stuck, commands);
    }

    /// The target must have only the blocks of those that stand apart.
    fn anyone_can_move(&self, translator: &mut Translator) -> ExprId {
        let mut cases = translator.target.commands.iter().map(|command| command.guard).collect_vec();
        for (crowd, repertoire) in self.repertoires.iter().enumerate() {
            let guards =
                repertoire.commands[0].iter().map(|&id| translator.source.commands[id.index()].guard);
            let moves = translator.source.exprs.or(guards);
            let states = 0..translator.census.crowds[crowd].states.len();
            let moves =
                states.map(|state| translator.in_state(&first(crowd, state, None), moves)).collect_vec();
            if moves.iter().all(|&moves| moves == ExprId::TRUE) {
                return ExprId::TRUE;
            }
            for (state, moves) in moves.into_iter().enumerate() {
                let count = translator.others(&[], crowd, state);
                let occupied = translator.target.exprs.le(ExprId::ONE, count);
                cases.push(translator.target.exprs.and([occupied, moves]));
            }
        }
        translator.target.exprs.or(cases)
    }

    fn add_tables(&mut self, translator: &mut Translator, regime: Regime, active: ExprId) -> Answer<()> {
        let mut crowds = Vec::new();
        for (crowd, (repertoire, conduct)) in self.repertoires.iter().zip(&regime).enumerate() {
            let ways = repertoire.ways(translator, crowd, conduct, self.is_weighted)?;
            let Translator { target, census, .. } = translator;
            let counts = Table::new(target, &census.counters[crowd], &ways, census.stand_in(crowd, None))
                .add(active)?;
            crowds.push(Counted { ways, counts });
        }
        self.regimes.insert(regime, crowds);
        Ok(())
    }

    fn add_splits(&mut self, translator: &mut Translator, active: ExprId) -> Answer<()> {
        let Translator { source, census, target, .. } = translator;
        let seatings =
            [Vec::new()].into_iter().chain(objectives(source).into_iter().map(|objective| objective.seats));
        let regimes = seatings.map(|seats| regime(source, &census.crowds, &seats, self.is_weighted));
        let regimes = regimes.collect::<Answer<Vec<_>>>()?.into_iter().unique().collect_vec();
        self.openings =
            (0..regimes.len()).map(|regime| CommandId::new(target.commands.len() + regime)).collect();
        let opening = |branch| Command { branch, ..Command::new(active, Vec::new(), None, Span::default()) };
        target.add_block("regime", None, WhenStuck::Stay, (0..regimes.len() as u32).map(opening).collect());
        let (multinomials, is_weighted) = (&mut Multinomials::default(), self.is_weighted);
        for (regime, &opening) in regimes.into_iter().zip(&self.openings) {
            let (active, mut crowds) = (translator.target.exprs.fires(opening), Vec::new());
            for (crowd, (repertoire, conduct)) in self.repertoires.iter().zip(&regime).enumerate() {
                let (ways, mut counts) =
                    (repertoire.ways(translator, crowd, conduct, is_weighted)?, Counts::default());
                let Translator { target: model, census, .. } = translator;
                let (owner, flows) = (census.stand_in(crowd, None), &mut self.flows);
                let mut splitter = Splitter { model, multinomials, flows, crowd, owner, active, is_weighted };
                for (&counter, ways) in census.counters[crowd].iter().zip(&ways) {
                    let total = splitter.model.read(counter);
                    splitter.add_state(&mut counts, total, ways)?;
                }
                crowds.push(Counted { ways, counts });
            }
            self.regimes.insert(regime, crowds);
        }
        let Translator { target, census, .. } = translator;
        let mut updates = Vec::new();
        for (crowd, counters) in census.counters.iter().enumerate().filter(|each| each.1.len() > 1) {
            for (state, &counter) in counters.iter().enumerate() {
                let arrivals = self.flows.iter().filter(|flow| (flow.crowd, flow.to) == (crowd, state));
                updates.push((counter, target.exprs.sum(arrivals.map(|flow| flow.count))));
            }
        }
        target.add_block(
            "count",
            None,
            WhenStuck::Stay,
            vec![Command::new(active, updates, None, Span::default())],
        );
        Ok(())
    }

    /// The members by local state, and within that by the kind of their move.
    fn step_lineup(&self, translator: &mut Translator) -> Lineup {
        let mut all = Vec::new();
        for (crowd, counters) in translator.census.counters.iter().enumerate() {
            let mut cells = Vec::new();
            for (state, &counter) in counters.iter().enumerate() {
                let kinds = self.regimes.values().flat_map(|crowds| &crowds[crowd].counts.kinds);
                let kinds = kinds.filter(|kind| kind.0.state == state).copied().into_group_map();
                let mut rest = vec![(Num::ONE, translator.target.read(counter))];
                for (cell, counts) in kinds.into_iter().sorted_by_key(|kind| kind.0.fired) {
                    let count = translator.target.exprs.sum(counts);
                    cells.push((cell, count));
                    rest.push((Num::int(-1), count));
                }
                cells.push((Cell { state, fired: None }, translator.target.exprs.linear(Num::ZERO, rest)));
            }
            all.push(cells);
        }
        Lineup::of_step(all)
    }
}
