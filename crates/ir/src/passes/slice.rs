//! Copying part of a model into a smaller one.

use crate::{
    BlockId, Command, CommandId, ExprId, Exprs, Fault, Gauge, Map, Model, Op, Parameter, Property, VarId,
    Watch,
};

/// A model made from a larger one, with the way back.
#[derive(Clone, Debug)]
pub struct Slice {
    pub model: Model,
    /// The source of each variable.
    pub variables: Vec<VarId>,
    pub blocks: Vec<BlockId>,
    pub commands: Vec<CommandId>,
    /// The position in the source of each property.
    pub properties: Vec<usize>,
}

/// What a slice keeps. Nothing kept may depend on a variable or a block that is not.
///
/// Watches and gauges that depend on what is left out are left out too, and so are faults and initial
/// conditions, which must then belong to an independent part.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub variables: Vec<VarId>,
    pub blocks: Vec<BlockId>,
    pub properties: Vec<usize>,
    /// Variables to read as these values.
    pub constants: Map<VarId, i32>,
}

impl Selection {
    pub fn all(model: &Model) -> Selection {
        Selection {
            variables: model.variable_ids().collect(),
            blocks: (0..model.blocks.len()).map(BlockId::new).collect(),
            properties: (0..model.properties.len()).collect(),
            constants: Map::default(),
        }
    }
}

struct Copier<'a> {
    source: &'a Model,
    constants: &'a Map<VarId, i32>,
    target: Model,
    variables: Map<VarId, VarId>,
    /// `None` for a command of a kept block that can never fire.
    commands: Map<CommandId, Option<CommandId>>,
    copies: Map<ExprId, Option<ExprId>>,
}

impl Slice {
    pub fn new(source: &Model, selection: &Selection) -> Slice {
        let target = Model {
            agents: source.agents.clone(),
            chance: source.chance,
            deadlock_is_usual: source.deadlock_is_usual,
            steps_are_silent: source.steps_are_silent,
            ..Model::new(source.on_deadlock)
        };
        let mut copier = Copier {
            source,
            constants: &selection.constants,
            target,
            variables: Map::default(),
            commands: Map::default(),
            copies: Map::default(),
        };
        for &id in &selection.variables {
            let copy = copier.target.add_variable(source.variable(id).clone());
            copier.variables.insert(id, copy);
        }
        let commands = selection.blocks.iter().flat_map(|&block| copier.block(block)).collect();
        let mut properties = selection.properties.clone();
        properties.retain(|&position| {
            let copy = copier.property(&source.properties[position]);
            copy.map(|copy| copier.target.properties.push(copy)).is_some()
        });
        Slice {
            model: copier.finish(),
            variables: selection.variables.clone(),
            blocks: selection.blocks.clone(),
            commands,
            properties,
        }
    }

    /// A slice of this slice, with the way back to this one's source.
    pub fn narrow(&self, selection: &Selection) -> Slice {
        self.then(Slice::new(&self.model, selection))
    }

    /// `inner`, which was made from this slice's model, with the way back to this one's source.
    pub fn then(&self, inner: Slice) -> Slice {
        Slice {
            variables: inner.variables.iter().map(|id| self.variables[id.index()]).collect(),
            blocks: inner.blocks.iter().map(|id| self.blocks[id.index()]).collect(),
            commands: inner.commands.iter().map(|id| self.commands[id.index()]).collect(),
            properties: inner.properties.iter().map(|&position| self.properties[position]).collect(),
            model: inner.model,
        }
    }
}

impl Copier<'_> {
    /// `None` if the expression needs something that the slice lacks.
    fn expr(&mut self, id: ExprId) -> Option<ExprId> {
        if let Some(&copy) = self.copies.get(&id) {
            return copy;
        }
        let copy = self.uncached_expr(id);
        self.copies.insert(id, copy);
        if let (Some(copy), Some(quote)) = (copy, self.source.quotes.get(&id)) {
            // Where two expressions have become one, the shorter name serves.
            let known = self.target.quotes.entry(copy).or_insert_with(|| quote.clone());
            if quote.len() < known.len() {
                known.clone_from(quote);
            }
        }
        copy
    }

    fn uncached_expr(&mut self, id: ExprId) -> Option<ExprId> {
        let source: &Exprs = &self.source.exprs;
        Some(match source.view(id) {
            (Op::Var(variable), _) => match self.constants.get(variable) {
                Some(&value) if source.is_boolean(id) => ExprId::of_bool(value != 0),
                Some(&value) => self.target.exprs.int(value.into()),
                None => self.target.read(*self.variables.get(variable)?),
            },
            (Op::Fires(command), _) => {
                self.commands.get(command)?.map_or(ExprId::FALSE, |command| self.target.exprs.fires(command))
            }
            (op, args) => {
                let args = args.iter().map(|&arg| self.expr(arg)).collect::<Option<Vec<_>>>()?;
                self.target.exprs.make(op, &args)
            }
        })
    }

    /// Copies a block, and returns the sources of the commands that can still fire.
    fn block(&mut self, id: BlockId) -> Vec<CommandId> {
        let block = &self.source.blocks[id.index()];
        let (mut sources, mut commands) = (Vec::new(), Vec::new());
        for id in block.command_ids() {
            let copy = self.command(self.source.command(id));
            let position = self.target.commands.len() + commands.len();
            self.commands.insert(id, copy.is_some().then(|| CommandId::new(position)));
            sources.extend(copy.is_some().then_some(id));
            commands.extend(copy);
        }
        self.target.add_block(&block.name, block.owner, block.when_stuck, commands);
        sources
    }

    fn command(&mut self, command: &Command) -> Option<Command> {
        let guard = self.expr(command.guard).filter(|&guard| guard != ExprId::FALSE)?;
        let mut update = |&(variable, value): &(VarId, ExprId)| {
            let copy = *self.variables.get(&variable).filter(|_| !self.constants.contains_key(&variable))?;
            Some((copy, self.expr(value)?))
                .filter(|&(_, value)| *self.target.exprs.op(value) != Op::Var(copy))
        };
        let updates = command.updates.iter().filter_map(&mut update).collect();
        let mut label = command.label.clone();
        for (_, condition) in
            label.iter_mut().flat_map(|label| &mut label.partners).flat_map(|p| &mut p.agents)
        {
            *condition = self.expr(*condition).unwrap_or(ExprId::TRUE);
        }
        let weight = self.expr(command.weight).unwrap_or(ExprId::ONE);
        Some(Command { guard, weight, updates, label, ..*command })
    }

    fn faults(&mut self, faults: &[Fault]) -> Vec<Fault> {
        let copy = |fault: &Fault| {
            let condition = self.expr(fault.condition).filter(|&condition| condition != ExprId::FALSE)?;
            let value = fault.value.and_then(|value| self.expr(value));
            Some(Fault { condition, value, diagnostic: fault.diagnostic.clone() })
        };
        faults.iter().filter_map(copy).collect()
    }

    fn property(&mut self, property: &Property) -> Option<Property> {
        let goal = property.goal.map(|id| self.expr(id))?;
        let faults = self.faults(&property.faults);
        let premises =
            property.premises.iter().filter_map(|(id, warning)| Some((self.expr(*id)?, warning.clone())));
        Some(Property { goal, faults, premises: premises.collect(), ..property.clone() })
    }

    fn finish(mut self) -> Model {
        let source = self.source;
        for parameter in &source.parameters {
            let value = self.expr(parameter.value).unwrap_or(ExprId::ZERO);
            self.target.parameters.push(Parameter { value, ..parameter.clone() });
        }
        let initial: Vec<_> =
            source.exprs.conjuncts(source.initial).iter().filter_map(|&id| self.expr(id)).collect();
        self.target.initial = self.target.exprs.and(initial);
        self.target.fairness = source.fairness.iter().filter_map(|&id| self.expr(id)).collect();
        self.target.faults = self.faults(&source.faults);
        for watch in &source.watches {
            let conditions = watch.conditions.iter().filter_map(|&id| self.expr(id));
            let conditions = conditions.filter(|&id| id != ExprId::FALSE).collect();
            self.target.watches.push(Watch {
                conditions,
                kind: watch.kind,
                diagnostic: watch.diagnostic.clone(),
            });
        }
        for gauge in &source.gauges {
            if let (Some(value), Some(undefined)) = (self.expr(gauge.value), self.expr(gauge.undefined)) {
                self.target.gauges.push(Gauge { name: gauge.name.clone(), value, undefined });
            }
        }
        self.target
    }
}
