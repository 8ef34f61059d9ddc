//! Building the transition relation from blocks and commands.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::passes::Item;
use trust2smv_ir::{
    Answer, BlockId, CommandId, ExprId, Map, Op, OrderedMap, OrderedSet, Set, VarId, WhenStuck,
};

use super::core::Core;
use super::diagram::{Bdd, Level};
use super::relation::{Factor, Product, Relation, Wanted};

/// Factors are joined if the result has at most this many nodes, or is not much larger than they are.
const CLUSTER_NODES: usize = 5_000;

/// The most nodes of any factor that is made by joining.
const LARGEST_NODES: usize = 300_000;

impl Core {
    pub(super) fn relation(&mut self, wanted: Wanted) -> Answer<Rc<Relation>> {
        if let Some(known) = self.known.relations.get(&wanted) {
            return Ok(known.clone());
        }
        let Wanted { condition, team, foretold, confined } = wanted;
        let foretold = foretold.map_or(Vec::new(), |tuple| self.model.exprs.args(tuple).to_vec());
        let interleaves = self.model.blocks.len() == 1 && team.is_none();
        let relation = if confined {
            let free = self.relation(Wanted { confined: false, ..wanted })?;
            let whole = if interleaves {
                None
            } else {
                free.products[0].confined(&self.reachable, LARGEST_NODES, || self.check())?
            };
            whole.map_or(free, |whole| Rc::new(Relation { products: vec![whole] }))
        } else if interleaves {
            Rc::new(Relation { products: self.interleaving(condition, &foretold)? })
        } else {
            let kept = team.map_or(Set::default(), |team| self.items([team]));
            let mut factors = self.block_factors()?.to_vec();
            factors.push(Factor {
                bdd: &self.truth(condition)? & &self.foretelling(&foretold)?,
                reads: self.reads(foretold.into_iter().chain([condition])),
                writes: Vec::new(),
            });
            Rc::new(Relation {
                products: vec![Product::new(
                    &self.manager,
                    &self.levels,
                    self.clustered(factors, &kept)?,
                    &kept,
                )],
            })
        };
        self.manager.sound()?;
        Ok(self.known.relations.entry(wanted).or_insert(relation).clone())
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

    /// What the diagrams of `roots` can depend on.
    fn reads(&self, roots: impl IntoIterator<Item = ExprId>) -> Set<Item> {
        let mut items = self.items(roots);
        // Among a few states, one variable can stand in for another.
        if self.known.care.is_some() {
            items.extend(self.model.variable_ids().map(Item::Variable));
        }
        items
    }

    fn unchanged(&self, variables: impl IntoIterator<Item = VarId>) -> Bdd {
        let levels = variables.into_iter().flat_map(|variable| self.levels.of_variable(variable));
        self.manager
            .all(levels.map(|&level| self.manager.variable(level).iff(&self.manager.variable(level + 1))))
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
        for choice in
            block.command_ids().map(Some).chain((block.when_stuck == WhenStuck::Stay).then_some(None))
        {
            let met = if named.contains(&choice) { self.given(condition, choice) } else { otherwise };
            if met != ExprId::FALSE {
                let foretold: Vec<_> = foretold.iter().map(|&steps| self.given(steps, choice)).collect();
                let met = &self.truth(met)? & &self.foretelling(&foretold)?;
                let step = match choice {
                    Some(command) => self.effect(command)?,
                    None => self.stuck(BlockId(0))?,
                };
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
                options
                    .push(&(&step & &rest) & &self.manager.cube(self.levels.choice(&self.model, id, choice)));
            }
            let mut reads =
                self.reads(self.model.commands_of(&block).iter().flat_map(|command| command.reads()));
            reads.extend(
                writes
                    .iter()
                    .copied()
                    .map(Item::Variable)
                    .chain(self.levels.of_choice(id).map(|_| Item::Choice(id))),
            );
            factors.push(Factor {
                bdd: self.manager.any(options),
                reads,
                writes: writes.into_iter().collect(),
            });
        }
        self.manager.sound()?;
        Ok(self.known.factors.insert(factors.into()).clone())
    }

    /// From the top of the order down, with each choice made just before the first factor that reads it. A
    /// factor that came before the choices it reads would be applied for actions that nobody can take.
    fn scheduled(&self, factors: Vec<Factor>) -> Vec<Factor> {
        let top = |factor: &Factor| {
            factor
                .writes
                .iter()
                .filter_map(|&variable| self.levels.of_variable(variable).last().copied())
                .min()
        };
        let mut places: Vec<Level> = factors.iter().map(|factor| top(factor).unwrap_or(Level::MAX)).collect();
        // Factors stand in the order of their blocks, and read earlier blocks only.
        for (position, factor) in factors.iter().enumerate().rev() {
            for item in &factor.reads {
                if let Item::Choice(block) = item {
                    places[block.index()] = places[block.index()].min(places[position]);
                }
            }
        }
        places.into_iter().zip(factors).sorted_by_key(|(place, _)| *place).map(|(_, factor)| factor).collect()
    }

    /// Joins neighbouring factors while they stay small. A choice goes as soon as one factor holds all its uses.
    fn clustered(&self, factors: Vec<Factor>, kept: &Set<Item>) -> Answer<Vec<Factor>> {
        let factors = self.scheduled(factors);
        let mut uses: Map<Item, usize> = Map::default();
        let choices = |factor: &Factor| {
            factor.reads.iter().copied().filter(|item| matches!(item, Item::Choice(_))).collect::<Vec<_>>()
        };
        factors.iter().flat_map(choices).for_each(|item| *uses.entry(item).or_default() += 1);
        // In rounds of pairs, so that the work is near linear in the number of agents.
        let mut sealed: Vec<(Factor, bool)> = factors.into_iter().map(|factor| (factor, false)).collect();
        loop {
            let (mut joined, mut may_join) = (Vec::<(Factor, bool)>::new(), false);
            let mut tried = false;
            for (factor, is_sealed) in sealed {
                self.check()?;
                let Some((last, last_sealed)) =
                    joined.last_mut().filter(|(_, last_sealed)| may_join && !last_sealed)
                else {
                    joined.push((factor, is_sealed));
                    may_join = true;
                    continue;
                };
                tried = true;
                let shared: Vec<Item> =
                    choices(&factor).into_iter().filter(|item| last.reads.contains(item)).collect();
                let local: Vec<Item> =
                    shared.iter().copied().filter(|item| uses[item] == 2 && !kept.contains(item)).collect();
                let Some(bdd) = self.small_join(&last.bdd, &factor.bdd, &local) else {
                    *last_sealed = true;
                    joined.push((factor, is_sealed));
                    continue;
                };
                shared.iter().for_each(|item| *uses.entry(*item).or_default() -= 1);
                last.reads.extend(factor.reads);
                local.iter().for_each(|item| _ = last.reads.remove(item));
                last.writes.extend(factor.writes);
                (last.bdd, *last_sealed, may_join) = (bdd, is_sealed, false);
            }
            sealed = joined;
            if !tried {
                return Ok(sealed.into_iter().map(|(factor, _)| factor).collect());
            }
        }
    }

    /// The conjunction of two factors with their `local` choices quantified, if it is small enough to keep.
    fn small_join(&self, a: &Bdd, b: &Bdd, local: &[Item]) -> Option<Bdd> {
        let sizes = (a.nodes(LARGEST_NODES), b.nodes(LARGEST_NODES));
        // Even a join that is thrown away can cost the product of the two sizes.
        if sizes.0.min(sizes.1) > CLUSTER_NODES {
            return None;
        }
        let choices = self.manager.set(local.iter().flat_map(|&item| self.levels.of_item(item)).copied());
        let most = (2 * (sizes.0 + sizes.1)).clamp(CLUSTER_NODES, LARGEST_NODES);
        Some(a.and_exists(b, &choices)).filter(|joined| joined.nodes(most) <= most)
    }
}
