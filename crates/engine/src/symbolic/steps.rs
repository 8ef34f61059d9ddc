//! Building the transition relation from blocks and commands.

use std::rc::Rc;

use trust2smv_ir::passes::Item;
use trust2smv_ir::{
    Answer, BlockId, CommandId, ExprId, Map, Op, OrderedMap, OrderedSet, Set, VarId, WhenStuck,
};

use super::core::Core;
use super::diagram::{Bdd, Event};
use super::relation::{Factor, Product, Relation, Wanted};

/// A relation that is confined to the reachable states may have so many nodes, and more after a long search.
const CONFINED_NODES: usize = 300_000;

impl Core {
    pub(super) fn relation(&mut self, wanted: Wanted) -> Answer<Rc<Relation>> {
        if let Some(known) = self.known.relations.get(&wanted) {
            return Ok(known.clone());
        }
        let Wanted { condition, team, foretold, confined } = wanted;
        let foretold = foretold.map_or(Vec::new(), |tuple| self.model.exprs.args(tuple).to_vec());
        let interleaves = self.model.blocks.len() == 1 && team.is_none();
        let products = if confined {
            let mut products = self.relation(Wanted { confined: false, ..wanted })?.products.clone();
            if interleaves {
                products.extend(self.stuttering(condition, &foretold)?);
            } else if let Some(whole) =
                products[0].confined(&self.reachable, self.most_confined_nodes(), || self.check())?
            {
                products = vec![whole];
            }
            products
        } else if interleaves {
            self.interleaving(condition, &foretold)?
        } else {
            let kept = team.map_or(Set::default(), |team| self.items([team]));
            let mut factors = self.block_factors()?.to_vec();
            let met = &self.truth(condition)? & &self.foretelling(&foretold)?;
            factors.push(self.factor(met, Vec::new()));
            vec![Product::new(&self.manager, &self.levels, self.clustered(factors, &kept)?, &kept)]
        };
        let relation = Rc::new(Relation::new(products));
        self.manager.sound()?;
        Ok(self.known.relations.entry(wanted).or_insert(relation).clone())
    }

    fn most_confined_nodes(&self) -> usize {
        (self.manager.made() as usize / 2).min(self.manager.capacity() / 16).max(CONFINED_NODES)
    }

    /// The part of building the relation that the model's expressions make costly.
    pub(super) fn translate_steps(&mut self) -> Answer<()> {
        if self.model.blocks.len() == 1 {
            self.relation(Wanted::ALL).map(drop)
        } else {
            self.block_factors().map(drop)
        }
    }

    pub(super) fn items(&self, roots: impl IntoIterator<Item = ExprId>) -> Set<Item> {
        let mut items = Set::default();
        self.model.exprs.visit(roots, |id| {
            match self.model.exprs.op(id) {
                Op::Var(variable) => _ = items.insert(Item::Variable(*variable)),
                Op::Fires(command) => _ = items.insert(Item::Choice(self.model.block_of(*command))),
                _ => {}
            }
            true
        });
        items
    }

    fn factor(&self, bdd: Bdd, writes: Vec<VarId>) -> Factor {
        Factor { reads: self.levels.read_at(bdd.support()), bdd, writes }
    }

    fn unchanged(&self, variables: impl IntoIterator<Item = VarId>) -> Bdd {
        self.manager
            .unchanged(variables.into_iter().flat_map(|variable| self.levels.of_variable(variable)).copied())
    }

    /// A command's guard and updates.
    fn effect(&mut self, id: CommandId) -> Answer<Bdd> {
        if let Some(known) = self.known.effects.get(&id) {
            return Ok(known.clone());
        }
        self.check()?;
        let command = self.model.command(id).clone();
        let mut parts = vec![self.truth(command.guard)?];
        for (variable, value) in if parts[0].is_empty() { Vec::new() } else { command.updates } {
            let is_table = !self.model.exprs.is_boolean(value) && !self.model.exprs.is_plain(value);
            if is_table && let Some(update) = self.update_by_table(variable, value)? {
                parts.push(update);
                continue;
            }
            let value = self.integers.convert_update(&mut self.model, variable, value)?;
            let value = self.word(value)?;
            parts.push(
                &self.manager.equal(&self.variable(variable, 1), &value) & &self.in_domain(variable, 1),
            );
        }
        let effect = self.manager.all(parts);
        self.manager.sound()?;
        Ok(self.known.effects.entry(id).or_insert(effect).clone())
    }

    fn written_by(&self, commands: impl IntoIterator<Item = CommandId>) -> OrderedSet<VarId> {
        commands
            .into_iter()
            .flat_map(|command| &self.model.command(command).updates)
            .map(|update| update.0)
            .collect()
    }

    fn stuck(&mut self, block: BlockId) -> Answer<Bdd> {
        let guards: Vec<ExprId> = self
            .model
            .commands_of(&self.model.blocks[block.index()])
            .iter()
            .map(|command| command.guard)
            .collect();
        let live = self.model.exprs.or(guards);
        Ok(!&self.truth(live)?)
    }

    /// That the first tableau bits say which of `conditions` hold.
    fn foretelling(&mut self, conditions: &[ExprId]) -> Answer<Bdd> {
        let truths = conditions.iter().map(|&condition| self.truth(condition)).collect::<Answer<Vec<_>>>()?;
        let bits = self.levels.tableau.iter().map(|&level| self.manager.variable(level));
        Ok(self.manager.all(truths.iter().zip(bits).map(|(truth, bit)| truth.iff(&bit))))
    }

    /// What a condition on steps asks of the state before, if the only block makes this choice.
    fn given(&mut self, condition: ExprId, choice: Option<CommandId>) -> ExprId {
        self.model.exprs.replace(condition, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
            Op::Fires(command) => Some(ExprId::of_bool(Some(*command) == choice)),
            _ => exprs.last_command(id).is_none().then_some(id),
        })
    }

    /// The steps of the only block that repeat a deadlock. They reach nothing new, and outside the reachable states
    /// their diagram can be huge, so only a confined relation has them.
    fn stuttering(&mut self, condition: ExprId, foretold: &[ExprId]) -> Answer<Option<Product>> {
        let met = self.given(condition, None);
        if self.model.blocks[0].when_stuck != WhenStuck::Stay || met == ExprId::FALSE {
            return Ok(None);
        }
        let steps = &self.stuck(BlockId(0))? & &self.meeting(met, foretold, None)?;
        Ok(Some(Product::Whole(Event { steps, written: self.manager.yes.clone() })))
    }

    /// Where `met` holds, and the tableau bits foretell this choice of the only block.
    fn meeting(&mut self, met: ExprId, foretold: &[ExprId], choice: Option<CommandId>) -> Answer<Bdd> {
        let foretold: Vec<_> = foretold.iter().map(|&steps| self.given(steps, choice)).collect();
        Ok(&self.truth(met)? & &self.foretelling(&foretold)?)
    }

    /// A product for each group of commands that write much the same variables.
    fn interleaving(&mut self, condition: ExprId, foretold: &[ExprId]) -> Answer<Vec<Product>> {
        let block = self.model.blocks[0].clone();
        let mut groups: OrderedMap<Vec<VarId>, Vec<Bdd>> = OrderedMap::default();
        // There is a condition for each agent, and it names few of the commands.
        let (mut named, otherwise) = (Set::default(), self.given(condition, None));
        self.model.exprs.visit([condition], |id| {
            if let Op::Fires(command) = self.model.exprs.op(id) {
                named.insert(Some(*command));
            }
            true
        });
        for command in block.command_ids() {
            let choice = Some(command);
            let met = if named.contains(&choice) { self.given(condition, choice) } else { otherwise };
            if met != ExprId::FALSE {
                let (met, step) = (self.meeting(met, foretold, choice)?, self.effect(command)?);
                let mut written: Vec<VarId> = self.written_by(choice).into_iter().collect();
                written.sort_by_key(|&variable| self.levels.of_variable(variable).last());
                groups.entry(written).or_default().push(&step & &met);
            }
        }
        groups.sort_by_cached_key(|written, _| {
            written.iter().map(|&v| self.levels.of_variable(v).last().copied()).collect::<Vec<_>>()
        });
        let factor = |(writes, steps)| Factor { bdd: self.manager.any(steps), reads: Set::default(), writes };
        let product =
            |factor: Factor| Product::new(&self.manager, &self.levels, vec![factor], &Set::default());
        Ok(groups.into_iter().map(factor).map(product).collect())
    }

    /// A factor for each block.
    pub(super) fn block_factors(&mut self) -> Answer<Rc<[Factor]>> {
        if let Some(known) = &self.known.factors {
            return Ok(known.clone());
        }
        let mut factors = Vec::new();
        for (id, block) in (0..).map(BlockId).zip(self.model.blocks.clone()) {
            let writes = self.written_by(block.command_ids());
            let mut options = Vec::new();
            for choice in
                block.command_ids().map(Some).chain((block.when_stuck == WhenStuck::Stay).then_some(None))
            {
                let step = match choice {
                    Some(command) => self.effect(command)?,
                    None => self.stuck(id)?,
                };
                let own = self.written_by(choice);
                let rest = self.unchanged(writes.iter().copied().filter(|variable| !own.contains(variable)));
                let chosen = self.manager.cube(self.levels.choice(&self.model, id, choice));
                options.push(self.manager.all([step, rest, chosen]));
            }
            factors.push(self.factor(self.manager.any(options), writes.into_iter().collect()));
        }
        self.manager.sound()?;
        Ok(self.known.factors.insert(factors.into()).clone())
    }
}
