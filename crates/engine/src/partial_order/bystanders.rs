//! What the rest of a model does with each variable, as one process sees it. A process is a variable that holds its
//! place, with the commands whose guards ask for one value of that.

use std::collections::BTreeMap;
use std::rc::Rc;

use trust2smv_ir::{Answer, CommandId, ExprId, Map, Model, Set, VarId};

use super::literal::{Condition, Literal, needs_all, parts, without_negation};
use super::meter::Meter;
use super::system::{MAKING, System};
use super::writes::Write;

/// The processes that some commands all belong to; `None` while there is no command.
#[derive(Clone, Default)]
struct Homes(Option<Vec<VarId>>);

impl Homes {
    fn narrow(&mut self, others: &Homes) {
        match (&mut self.0, &others.0) {
            (Some(own), Some(others)) => own.retain(|home| others.contains(home)),
            (None, _) => self.0.clone_from(&others.0),
            _ => {}
        }
    }

    fn has(&self, process: VarId) -> bool {
        self.0.as_ref().is_none_or(|homes| homes.contains(&process))
    }
}

/// A value of a process's variable.
pub type Place = (VarId, i32);

pub fn places(model: &Model, condition: Condition) -> Vec<Place> {
    let as_place = |(id, truth): Condition| {
        let (variable, value) = model.exprs.as_assignment(id)?;
        truth.then_some((variable, value))
    };
    parts(&model.exprs, condition, true).into_iter().filter_map(as_place).collect()
}

pub struct Bystanders<'a> {
    model: &'a Model,
    pub system: System,
    meter: Meter,
    of_command: Vec<Homes>,
    /// These four are by variable.
    writers: Vec<Homes>,
    copiers: Vec<Homes>,
    /// The literals of guards, model errors and warnings.
    needed: Vec<Vec<(Rc<Literal>, Homes)>>,
    /// The literals of the formulas; `None` stands for a number that they ask for.
    visible: Vec<Vec<Option<Rc<Literal>>>>,
    /// Where others can bring about a model error or a warning only while a process waits.
    awaited: Set<Place>,
    /// For a process and a variable, the `needed` literals that are not the process's alone.
    foreign: Map<(VarId, VarId), Vec<Rc<Literal>>>,
}

impl<'a> Bystanders<'a> {
    pub fn new(model: &'a Model, mut meter: Meter) -> Answer<Bystanders<'a>> {
        let (system, count) = (System::new(model, &mut meter)?, model.variables.len());
        let homes = |places: Vec<Place>| Homes(Some(places.into_iter().map(|place| place.0).collect()));
        let of_command: Vec<_> =
            model.commands.iter().map(|each| homes(places(model, (each.guard, true)))).collect();
        let [mut writers, mut copiers] = [(); 2].map(|()| vec![Homes::default(); count]);
        for write in &system.writes.items {
            let own = &of_command[write.command.index()];
            writers[write.variable.index()].narrow(own);
            write.reads().iter().for_each(|read| copiers[read.index()].narrow(own));
        }
        let guards = model.commands.iter().map(|command| (command.guard, true));
        let mut roots: Vec<_> = guards.zip(of_command.iter().cloned()).collect();
        let mut awaited = Set::default();
        let watched = model.watches.iter().flat_map(|watch| watch.conditions.iter().copied());
        let sought = model.faults.iter().map(|fault| fault.condition).chain(watched);
        for condition in sought.flat_map(|id| parts(&model.exprs, (id, true), false)) {
            // Only a move of the process can bring it about, if the process is elsewhere or alone writes what it reads.
            let (asked, mut local) = (places(model, condition), Homes::default());
            let support = model.exprs.support([condition.0]);
            meter.spend(MAKING * (1 + support.len()))?;
            support.iter().for_each(|read| local.narrow(&writers[read.index()]));
            awaited.extend(asked.iter().filter(|place| !local.has(place.0)));
            local.0.iter_mut().for_each(|local| local.extend(asked.iter().map(|place| place.0)));
            roots.push((condition, local));
        }
        let (needed, visible, foreign) = (vec![Vec::new(); count], vec![Vec::new(); count], Map::default());
        let mut all = Bystanders {
            model,
            system,
            meter,
            of_command,
            writers,
            copiers,
            needed,
            visible,
            awaited,
            foreign,
        };
        for (literal, homes) in all.literals(roots)? {
            literal
                .variables()
                .for_each(|read| all.needed[read.index()].push((literal.clone(), homes.clone())));
        }
        let exprs = &model.exprs;
        let plain = exprs.outermost(&model.formulas().collect::<Vec<_>>(), |id| !exprs.is_modal(id));
        let (conditions, numbers): (Vec<ExprId>, Vec<_>) =
            plain.into_iter().partition(|&id| exprs.is_boolean(id));
        exprs.support(numbers).into_iter().for_each(|read| all.visible[read.index()].push(None));
        for (literal, _) in all.literals(conditions.into_iter().map(|id| ((id, true), Homes::default())))? {
            literal.variables().for_each(|read| all.visible[read.index()].push(Some(literal.clone())));
        }
        Ok(all)
    }

    /// The literals under `roots`, each with the homes that all the roots above it have.
    fn literals(
        &mut self,
        roots: impl IntoIterator<Item = (Condition, Homes)>,
    ) -> Answer<Vec<(Rc<Literal>, Homes)>> {
        let (exprs, mut found) = (&self.model.exprs, Vec::new());
        let mut pending: BTreeMap<Condition, Homes> = BTreeMap::new();
        for (root, homes) in roots {
            pending.entry(without_negation(exprs, root)).or_default().narrow(&homes);
        }
        // Operands are older than their users.
        while let Some((condition @ (id, truth), homes)) = pending.pop_last() {
            self.meter.spend(MAKING * (1 + exprs.args(id).len()))?;
            if needs_all(exprs, condition).is_none() {
                found.push((self.system.literal(self.model, condition, &mut self.meter)?.0, homes));
                continue;
            }
            for &operand in exprs.args(id) {
                pending.entry(without_negation(exprs, (operand, truth))).or_default().narrow(&homes);
            }
        }
        Ok(found)
    }

    pub fn is_own(&self, process: VarId, variable: VarId) -> bool {
        self.writers[variable.index()].has(process)
    }

    pub fn is_awaited(&self, place: Place) -> bool {
        self.awaited.contains(&place)
    }

    /// Whether no formula sees what `command` of `process` writes, and no other's command is the worse for it.
    pub fn overlook(&mut self, process: VarId, command: CommandId) -> Answer<bool> {
        let writes = self.system.writes[command.index()].to_vec();
        for write in writes {
            let variable = write.variable;
            let shows = |literal: &Option<Rc<Literal>>| {
                literal.as_ref().is_none_or(|own| own.may_turn(true, &write) || own.may_turn(false, &write))
            };
            let agrees = |other: &Write| write.constant().is_some() && other.constant() == write.constant();
            let rivals =
                if self.is_own(process, variable) { 0 } else { self.system.writes_to(variable).len() };
            let commutes = self.copiers[variable.index()].has(process)
                && write.reads().iter().all(|&read| self.is_own(process, read))
                && (rivals == 0 || self.system.writes_to(variable).all(agrees));
            let foreign = self.foreign.entry((process, variable)).or_insert_with(|| {
                let needed = self.needed[variable.index()].iter();
                needed.filter(|(_, homes)| !homes.has(process)).map(|(literal, _)| literal.clone()).collect()
            });
            self.meter.spend(MAKING + rivals + foreign.len() + self.visible[variable.index()].len())?;
            if !commutes
                || self.visible[variable.index()].iter().any(shows)
                || foreign.iter().any(|literal| literal.may_turn(false, &write))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether others can disable a command of `process`, or with `either_way` enable it.
    pub fn can_change(&mut self, process: VarId, command: CommandId, either_way: bool) -> Answer<bool> {
        for (literal, _) in self.literals([((self.model.command(command).guard, true), Homes::default())])? {
            for variable in literal.variables().filter(|&read| !self.writers[read.index()].has(process)) {
                let mut writes = self.system.writes_to(variable);
                self.meter.spend(writes.len())?;
                if writes.any(|write| {
                    !self.of_command[write.command.index()].has(process)
                        && (literal.may_turn(false, write) || (either_way && literal.may_turn(true, write)))
                }) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
