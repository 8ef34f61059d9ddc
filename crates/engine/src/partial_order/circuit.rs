//! A goal and all that can lead to it, as one graph: a literal follows from a command that can make it true, and a
//! command from its guard.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use trust2smv_ir::{Answer, CommandId, Model, OrderedSet, Set, VarId};

use super::literal::{Condition, Literal, needs_all, parts, without_negation};
use super::meter::Meter;
use super::system::{MAKING, System};
use super::writes::Write;
use crate::groups::Groups;

pub type Node = u32;
pub const GOAL: Node = 0;

/// What a circuit and the searches on it hold for each node and edge.
const BYTES_PER_PART: usize = 48;

pub enum Kind {
    All,
    Any,
    Literal(Rc<Literal>),
    Command(CommandId),
}

/// No shortest run to the goal fires a command that is not in it.
pub struct Circuit {
    pub kinds: Vec<Kind>,
    pub inputs: Groups<Node>,
    pub outputs: Groups<Node>,
    /// By node: what it writes to the variables that `matter`.
    pub writes: Groups<Write>,
    /// These three are by variable.
    pub writers: Groups<Node>,
    pub literals: Groups<Node>,
    /// The commands that compute a value from it.
    pub copiers: Groups<Node>,
    pub matter: FixedBitSet,
    /// The variables that are not only compared with constants, so that every write to them counts.
    pub in_arithmetic: FixedBitSet,
    /// The variables that get more than one value, so that the order of writes counts.
    pub contested: FixedBitSet,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Condition(Condition),
    Command(CommandId),
}

struct Builder<'a> {
    model: &'a Model,
    system: &'a mut System,
    meter: &'a mut Meter,
    found: OrderedSet<Source>,
    /// The commands after which the goal can never hold.
    barred: Set<CommandId>,
    matter: FixedBitSet,
    in_arithmetic: FixedBitSet,
}

impl Circuit {
    pub fn new(model: &Model, system: &mut System, goal: Condition, meter: &mut Meter) -> Answer<Circuit> {
        let none = || FixedBitSet::with_capacity(model.variables.len());
        let (found, barred) = Default::default();
        let mut builder =
            Builder { model, system, meter, found, barred, matter: none(), in_arithmetic: none() };
        builder.bar(goal)?;
        builder.condition(goal);
        let (mut kinds, mut inputs) = (Vec::new(), Groups::default());
        while let Some(&source) = builder.found.get_index(kinds.len()) {
            kinds.push(builder.expand(source, &mut inputs.items)?);
            inputs.close();
            builder.meter.spend(MAKING * (1 + inputs[kinds.len() - 1].len()))?;
            builder.meter.hold((BYTES_PER_PART * (kinds.len() + inputs.items.len())) as u64)?;
        }
        let Builder { system, matter, in_arithmetic, .. } = builder;
        let mut writes = Groups::default();
        for kind in &kinds {
            if let Kind::Command(command) = kind {
                let all = system.writes[command.index()].iter();
                writes.items.extend(all.filter(|write| matter.contains(write.variable.index())).cloned());
            }
            writes.close();
        }
        let by_variable = |pairs: Vec<(VarId, usize)>| {
            Groups::new(matter.len(), pairs.iter().map(|&(variable, node)| (variable.index(), node as Node)))
        };
        let literals = kinds.iter().enumerate().filter_map(|(node, kind)| Some((kind.literal()?, node)));
        let literals = literals.flat_map(|(literal, node)| literal.variables().map(move |read| (read, node)));
        let copiers =
            writes.numbered().flat_map(|(node, write)| write.reads().iter().map(move |&read| (read, node)));
        let (mut contested, mut last) = (none(), vec![None; matter.len()]);
        for write in &writes.items {
            let earlier = last[write.variable.index()].replace(write.constant());
            if write.constant().is_none() || earlier.is_some_and(|earlier| earlier != write.constant()) {
                contested.insert(write.variable.index());
            }
        }
        Ok(Circuit {
            outputs: Groups::new(
                kinds.len(),
                inputs.numbered().map(|(node, &from)| (from as usize, node as Node)),
            ),
            writers: by_variable(writes.numbered().map(|(node, write)| (write.variable, node)).collect()),
            literals: by_variable(literals.collect()),
            copiers: by_variable(copiers.collect()),
            kinds,
            inputs,
            writes,
            matter,
            in_arithmetic,
            contested,
        })
    }

    /// The work of one pass over it.
    pub fn size(&self) -> usize {
        self.kinds.len() + self.inputs.items.len()
    }

    pub fn kind(&self, node: Node) -> &Kind {
        &self.kinds[node as usize]
    }

    pub fn command(&self, node: Node) -> Option<CommandId> {
        if let Kind::Command(command) = self.kind(node) { Some(*command) } else { None }
    }
}

impl Kind {
    pub fn literal(&self) -> Option<&Literal> {
        if let Kind::Literal(literal) = self { Some(literal) } else { None }
    }

    pub fn needs_all(&self) -> bool {
        matches!(self, Kind::All | Kind::Command(_))
    }
}

impl Builder<'_> {
    fn node(&mut self, source: Source) -> Node {
        self.found.insert_full(source).0 as Node
    }

    fn condition(&mut self, condition: Condition) -> Node {
        self.node(Source::Condition(without_negation(&self.model.exprs, condition)))
    }

    /// Bars the commands that make a part of the goal false for good, as an event does that must not have happened.
    fn bar(&mut self, goal: Condition) -> Answer<()> {
        let exprs = &self.model.exprs;
        for part in parts(exprs, goal, true).into_iter().filter(|&part| needs_all(exprs, part).is_none()) {
            let (literal, achievers) = self.system.literal(self.model, part, self.meter)?;
            if let (Some((variable, _)), []) = (&literal.range, &achievers[..]) {
                let writes = self.system.writes_to(*variable);
                self.meter.spend(writes.len())?;
                let spoiling = writes.filter(|write| literal.at(write.constant()) == Some(false));
                self.barred.extend(spoiling.map(|write| write.command));
            }
        }
        Ok(())
    }

    fn expand(&mut self, source: Source, inputs: &mut Vec<Node>) -> Answer<Kind> {
        let model = self.model;
        let condition @ (id, truth) = match source {
            Source::Condition(condition) => condition,
            Source::Command(command) => {
                let guard = model.exprs.conjuncts(model.command(command).guard);
                inputs.extend(guard.into_iter().map(|part| self.condition((part, true))));
                return Ok(Kind::Command(command));
            }
        };
        if let Some(all) = needs_all(&model.exprs, condition) {
            inputs.extend(model.exprs.args(id).iter().map(|&part| self.condition((part, truth))));
            return Ok(if all { Kind::All } else { Kind::Any });
        }
        let (literal, achievers) = self.system.literal(model, condition, self.meter)?;
        for &command in achievers.iter() {
            if !self.barred.contains(&command) {
                inputs.push(self.node(Source::Command(command)));
            }
        }
        self.read(literal.variables().map(|variable| (variable, literal.range.is_none())).collect_vec())?;
        Ok(Kind::Literal(literal))
    }

    /// Takes in variables, each with whether it is read in arithmetic, and all that their values come from.
    fn read(&mut self, mut pending: Vec<(VarId, bool)>) -> Answer<()> {
        while let Some((variable, in_arithmetic)) = pending.pop() {
            let writes = || self.system.writes_to(variable);
            if !self.matter.put(variable.index()) {
                let before = pending.len();
                pending.extend(writes().flat_map(Write::reads).map(|&read| (read, true)));
                self.meter.spend(writes().len() + pending.len() - before)?;
            }
            if in_arithmetic && !self.in_arithmetic.put(variable.index()) {
                let commands = writes().map(|write| write.command).filter(|id| !self.barred.contains(id));
                self.found.extend(commands.map(Source::Command));
            }
        }
        Ok(())
    }
}
