//! Attacks, comparisons, simulations and sweeps.

use std::fmt::Debug;
use std::path::Path;
use std::sync::Arc;

use trust2smv_driver::ir::{Num, Outcome, Reading, Sources, Trace, Value};
use trust2smv_driver::{
    Assault, Axis, Comparison, Difference, Error, Export, Exported, Grid, Input, Loaded, Move, Options,
    Relation, Resistance, SavedStep, SavedTrace, Settings, Simulation, Size, Sweep, System,
};

use crate::pins::{Plain, same};

fn assault() {
    implements!(Assault: Plain + Clone + Debug);
    let _ = |it: Assault| same::<String>(it.trust);
    let _ = |it: Assault| same::<String>(it.attack);
    let _ = |it: Assault| same::<Result<Comparison, String>>(it.comparison);
    let _ = |it: Assault| same::<Vec<[Outcome; 2]>>(it.outcomes);
    let _: fn(&Assault) -> Option<bool> = Assault::is_resisted;
}

fn axis() {
    implements!(Axis: Plain + Clone + Debug);
    let _ = |it: Axis| same::<String>(it.name);
    let _ = |it: Axis| same::<Vec<String>>(it.values);
    let _: fn(&Axis, usize) -> Option<Num> = Axis::number;
}

fn comparison() {
    implements!(Comparison: Plain + Clone + Debug);
    let _ = |it: Comparison| same::<Relation>(it.relation);
    let _ = |it: Comparison| same::<Option<Difference>>(it.difference);
    let _ = |it: Comparison| same::<[Option<Size>; 2]>(it.sizes);
    let _ = |it: Comparison| same::<bool>(it.is_by_testers);
}

fn difference() {
    implements!(Difference: Plain + Clone + Debug);
    let _ = |it: Difference| same::<[Trace; 2]>(it.runs);
    let _ = |it: Difference| same::<usize>(it.able);
    let _ = |it: Difference| same::<String>(it.action);
    let _ = |it: Difference| same::<Option<(String, usize)>>(it.formula);
}

fn export() {
    implements!(Export: Plain + Clone + Debug);
    let _ = |it: Export| match it {
        Export::Aut(a) => Export::Aut(same::<String>(a)),
        Export::Dot => it,
        _ => it,
    };
}

fn exported() {
    implements!(Exported: Plain + Clone + Debug);
    let _ = |it: Exported| same::<String>(it.text);
    let _ = |it: Exported| same::<[Size; 2]>(it.sizes);
}

fn grid() {
    implements!(Grid: Plain + Clone + Debug);
    let _: fn(&Settings) -> Result<Grid, Error> = Grid::new;
    let _: fn(&Grid) -> &[Axis] = Grid::axes;
    let _: fn(&Grid) -> usize = Grid::count;
    let _: fn(&Grid, usize) -> Vec<usize> = Grid::coordinates;
    let _: fn(&Grid, usize) -> Settings = Grid::settings;
}

fn a_move() {
    implements!(Move: Plain + Clone + Debug);
    let _ = |it: Move| same::<String>(it.text);
}

fn resistance() {
    implements!(Resistance: Plain + Clone + Debug);
    let _ = |it: Resistance| same::<Vec<String>>(it.trusts);
    let _ = |it: Resistance| same::<Vec<String>>(it.attacks);
    let _ = |it: Resistance| same::<Vec<Assault>>(it.assaults);
}

fn saved_step() {
    implements!(SavedStep: Plain + Clone + Debug + Default);
    let _ = |it: SavedStep| SavedStep {
        deeds: same::<String>(it.deeds),
        changes: same::<Vec<(String, Reading)>>(it.changes),
    };
}

fn saved_trace() {
    implements!(SavedTrace: Plain + Clone + Debug + Default);
    let _ = |it: SavedTrace| SavedTrace {
        initial: same::<Vec<(String, Reading)>>(it.initial),
        steps: same::<Vec<SavedStep>>(it.steps),
        loop_start: same::<Option<usize>>(it.loop_start),
        remarks: same::<Vec<(usize, String)>>(it.remarks),
        detour: same::<Option<Box<SavedTrace>>>(it.detour),
    };
}

fn simulation() {
    implements!(Simulation<'static>: Send + Sync + Unpin);
    fn calls_evaluate<'a>(this: &Simulation<'a>, text: &str, options: &Options) -> Result<Value, Error> {
        Simulation::evaluate(this, text, options)
    }
    fn calls_moves<'a>(this: &Simulation<'a>) -> Result<Vec<Move>, Error> {
        Simulation::moves(this)
    }
    fn calls_take<'a>(this: &mut Simulation<'a>, chosen: &Move) -> Result<(), Error> {
        Simulation::take(this, chosen)
    }
    fn calls_replay<'a>(this: &mut Simulation<'a>, saved: &SavedTrace) -> Result<Trace, Error> {
        Simulation::replay(this, saved)
    }
    fn calls_trace<'a>(this: &Simulation<'a>) -> Result<Trace, Error> {
        Simulation::trace(this)
    }
    fn calls_latest<'a>(this: &Simulation<'a>, steps: usize) -> Result<Trace, Error> {
        Simulation::latest(this, steps)
    }
    fn calls_steps<'a>(this: &Simulation<'a>) -> usize {
        Simulation::steps(this)
    }
    fn calls_restart<'a>(this: &mut Simulation<'a>) -> Result<(), Error> {
        Simulation::restart(this)
    }
    fn calls_undo<'a>(this: &mut Simulation<'a>) -> bool {
        Simulation::undo(this)
    }
    fn calls_wander<'a>(this: &mut Simulation<'a>, steps: usize) -> Result<usize, Error> {
        Simulation::wander(this, steps)
    }
}

fn size() {
    implements!(Size: Plain + Clone + Copy + Debug + PartialEq + Eq);
    let _ = |it: Size| Size { states: same::<usize>(it.states), steps: same::<usize>(it.steps) };
}

fn sweep() {
    implements!(Sweep: Send + Sync + Unpin);
    let _ = |it: Sweep| same::<Grid>(it.grid);
    let _ = |it: Sweep| same::<Arc<Sources>>(it.sources);
    let _: fn(Input, Grid, &Options) -> Result<Sweep, Error> = Sweep::new;
    let _: fn(&Sweep, usize) -> Result<Loaded, Error> = Sweep::load;
    let _: fn(&Sweep) -> usize = Sweep::searches;
    fn calls_run<T>(
        this: &Sweep,
        points: &[usize],
        work: impl Fn(&Loaded, &Options) -> Result<T, Error> + Sync,
        collect: impl FnMut(usize, Result<T, Error>) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        Sweep::run(this, points, work, collect)
    }
}

fn system() {
    implements!(System: Send + Sync + Unpin + Clone + Debug + From<Loaded>);
    let _: fn(&System) -> Relation = System::usual_relation;
    let _: fn(&System, &System, Relation, &Options) -> Result<Comparison, Error> = System::compare;
    let _: fn(&Path) -> Result<System, Error> = System::read_aut;
    let _: fn(&System, &Export, Option<Relation>, &Options) -> Result<Exported, Error> = System::export;
}
