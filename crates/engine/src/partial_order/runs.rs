//! Whether a condition can be reached, and by which run. Each of its alternatives is a goal of its own, since each
//! needs few variables tracked where all together need many.

use trust2smv_ir::{Answer, CommandId, ExprId, Map, Model};

use super::circuit::{Circuit, Node};
use super::literal::{Condition, parts};
use super::meter::Meter;
use super::refinement::{Merits, decide};
use super::shortest::Shortest;
use super::system::System;
use super::walker::Walker;
use crate::compiled::Scratch;

/// The work that may go into shortening the runs to one condition: a few seconds' worth.
const SHORTENING: u64 = 1 << 30;

/// The first turn of a goal, in passes over its circuit, and by how much each turn exceeds the last.
const FIRST_PASSES: u64 = 1 << 10;
const GROWTH: u64 = 8;

enum Progress {
    /// Its last turn was too short. The next starts anew, with what that one learnt.
    Open {
        passes: u64,
        merits: Merits,
    },
    Decided(Option<Vec<CommandId>>),
}

pub struct Runs {
    system: System,
    scratch: Scratch,
    pub meter: Meter,
    /// By the packed state that they start from.
    progress: Map<(Condition, Vec<u64>), Progress>,
    /// Whether a run was handed out that may not be the shortest.
    pub gave_up_shortening: bool,
}

impl Runs {
    pub fn new(model: &Model, mut meter: Meter) -> Answer<Runs> {
        let (system, scratch) = (System::new(model, &mut meter)?, Scratch::default());
        Ok(Runs { system, scratch, meter, progress: Map::default(), gave_up_shortening: false })
    }

    pub fn reaches(&mut self, model: &Model, condition: ExprId, from: &[i32]) -> Answer<bool> {
        if model.exprs.in_state(from).holds(condition) {
            return Ok(true);
        }
        let goals = parts(&model.exprs, (condition, true), false);
        Ok(self.any_run(model, goals, &self.system.layout.pack(from))?.is_some())
    }

    /// The commands of the run that listing would find.
    pub fn shortest(
        &mut self,
        model: &Model,
        condition: ExprId,
        from: &[i32],
    ) -> Answer<Option<Vec<CommandId>>> {
        if model.exprs.in_state(from).holds(condition) {
            return Ok(Some(Vec::new()));
        }
        let (goals, start) = (parts(&model.exprs, (condition, true), false), self.system.layout.pack(from));
        let Some(mut best) = self.any_run(model, goals.clone(), &start)? else { return Ok(None) };
        let (limit, mut hopeful) = (self.meter.ration(SHORTENING), Vec::new());
        let outcome = (|| {
            for goal in goals {
                match self.attempt(model, goal, &start, FIRST_PASSES)? {
                    Progress::Decided(None) => continue,
                    Progress::Decided(Some(run)) if run.len() < best.len() => best = run.clone(),
                    _ => {}
                }
                hopeful.push(goal);
            }
            hopeful.into_iter().try_for_each(|goal| self.shorten(model, goal, &start, &mut best))
        })();
        self.gave_up_shortening |= self.meter.restore(limit, outcome)?.is_none();
        Ok(Some(best))
    }

    /// The goals take turns that grow, so that one which is hard to rule out does not hide another's run.
    fn any_run(
        &mut self,
        model: &Model,
        mut goals: Vec<Condition>,
        start: &[u64],
    ) -> Answer<Option<Vec<CommandId>>> {
        let mut passes = FIRST_PASSES;
        while !goals.is_empty() {
            for goal in std::mem::take(&mut goals) {
                match self.attempt(model, goal, start, passes)? {
                    Progress::Decided(None) => {}
                    Progress::Decided(run) => return Ok(run.clone()),
                    Progress::Open { .. } => goals.push(goal),
                }
            }
            passes = passes.saturating_mul(GROWTH);
        }
        Ok(None)
    }

    /// Works on a goal for so many `passes` over its circuit, unless that has been done.
    fn attempt(&mut self, model: &Model, goal: Condition, start: &[u64], passes: u64) -> Answer<&Progress> {
        let fresh = Progress::Open { passes: 0, merits: Merits::default() };
        let progress = self.progress.entry((goal, start.to_vec())).or_insert(fresh);
        if let Progress::Open { passes: tried, merits } = progress
            && *tried < passes
        {
            let circuit = Circuit::new(model, &mut self.system, goal, &mut self.meter)?;
            let limit = self.meter.ration(passes.saturating_mul(circuit.size() as u64));
            let mut walker = Walker::new((&model.exprs, &circuit), start, &mut self.meter, &mut self.scratch);
            let outcome = decide(&mut walker, merits);
            match self.meter.restore(limit, outcome)? {
                Some(run) => *progress = Progress::Decided(run.map(|run| commands(&circuit, &run))),
                None => *tried = passes,
            }
        }
        Ok(progress)
    }

    /// Replaces `best` if a run to `goal` comes before it.
    fn shorten(
        &mut self,
        model: &Model,
        goal: Condition,
        start: &[u64],
        best: &mut Vec<CommandId>,
    ) -> Answer<()> {
        let circuit = Circuit::new(model, &mut self.system, goal, &mut self.meter)?;
        let mut walker = Walker::new((&model.exprs, &circuit), start, &mut self.meter, &mut self.scratch);
        let ranks = &self.system.ranks;
        let rank = |node| circuit.command(node).map_or(0, |command| ranks[command.index()]);
        let place =
            |run: &[CommandId]| (run.len(), run.iter().map(|id| ranks[id.index()]).collect::<Vec<_>>());
        let run = Shortest::new(&mut walker)?.run(best.len(), rank)?.map(|run| commands(&circuit, &run));
        if let Some(run) = run.filter(|run| place(run) < place(best)) {
            *best = run;
        }
        Ok(())
    }
}

fn commands(circuit: &Circuit, run: &[Node]) -> Vec<CommandId> {
    run.iter().filter_map(|&node| circuit.command(node)).collect()
}
