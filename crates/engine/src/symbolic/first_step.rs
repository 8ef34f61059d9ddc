//! The step from one state that the explicit engine would try first, without listing those of several blocks.

use trust2smv_ir::passes::Item;
use trust2smv_ir::{Answer, BlockId, Choices, CommandId, ExprId, State, Stepper};

use super::core::Core;
use super::diagram::Bdd;
use super::relation::Factor;
use crate::compiled::Lookups;

impl Core {
    pub(super) fn rank(&self, choice: Option<CommandId>) -> usize {
        choice.map_or(usize::MAX, |command| self.ranks[command.index()])
    }

    /// The first step that meets `condition` and enters `targets`, with the state after it. Each of `targets`
    /// must have such a step into it.
    pub(super) fn first_step(
        &mut self,
        from: &[i32],
        condition: ExprId,
        targets: &Bdd,
    ) -> Answer<Option<(Choices, State)>> {
        if self.ranks.is_empty() {
            self.ranks = vec![0; self.model.commands.len()];
            let order = self.model.blocks.iter().flat_map(|block| {
                let Lookups { tested, others } = Lookups::of(&self.model, block);
                tested.into_values().flatten().map(|(command, _)| command).chain(others)
            });
            order.enumerate().for_each(|(rank, command)| self.ranks[command.index()] = rank);
        }
        let choices = match self.model.blocks.len() {
            _ if targets.is_empty() => None,
            1 => self.first_command(from, condition, targets),
            _ => self.first_choices(from, condition, targets)?,
        };
        Ok(choices.map(|choices| {
            let to = Stepper::new(&self.model).apply(from, &choices);
            (choices, to)
        }))
    }

    fn options(&self, block: BlockId, from: &[i32], choices: &Choices) -> Vec<Option<CommandId>> {
        let mut options = Stepper::new(&self.model).options(block, from, choices);
        options.sort_by_key(|&option| self.rank(option));
        options
    }

    fn first_command(&self, from: &[i32], condition: ExprId, targets: &Bdd) -> Option<Choices> {
        let stepper = Stepper::new(&self.model);
        self.options(BlockId(0), from, &vec![None]).into_iter().map(|option| vec![option]).find(|step| {
            stepper.during(from, step).holds(condition)
                && targets.contains(&self.levels.values(&stepper.apply(from, step)))
        })
    }

    /// Each block takes the first of its options that the later ones can make a step of.
    fn first_choices(&mut self, from: &[i32], condition: ExprId, targets: &Bdd) -> Answer<Option<Choices>> {
        let (factors, condition) = (self.block_factors()?, self.truth(condition)?);
        // With only what a factor reads, the result is mostly known from an earlier step.
        let at_source = |factor: &Factor| {
            let read = factor
                .reads
                .iter()
                .filter_map(|item| if let Item::Variable(id) = item { Some(*id) } else { None });
            let values = read.flat_map(|variable| self.levels.assignment(variable, from[variable.index()]));
            factor.bdd.constrain(&self.manager.cube(values))
        };
        let parts = factors
            .iter()
            .map(at_source)
            .chain([condition.constrain(&self.manager.cube(self.levels.encode(from)))]);
        let mut allowed =
            &self.manager.all(parts) & &targets.rename(&self.manager.to_next(self.levels.state()));
        let mut choices = vec![None; self.model.blocks.len()];
        for (block, factor) in (0..).map(BlockId).zip(factors.iter()) {
            self.check()?;
            let options = self.options(block, from, &choices);
            let mut narrower = (options.len() == 1).then(|| allowed.clone());
            for option in options {
                choices[block.index()] = option;
                let mut evaluator = Stepper::new(&self.model).during(from, &choices);
                let updates = option.map_or(&[][..], |command| &self.model.command(command).updates);
                let next = factor.writes.iter().flat_map(|&variable| {
                    let update = updates.iter().find(|update| update.0 == variable);
                    let value = update.and_then(|update| evaluator.value(update.1).to_i64());
                    self.levels
                        .assignment(variable, value.map_or(from[variable.index()], |value| value as i32))
                });
                let literals = next.map(|(level, bit)| (level + 1, bit)).chain(self.levels.choice(
                    &self.model,
                    block,
                    option,
                ));
                narrower = narrower.or_else(|| Some(allowed.constrain(&self.manager.cube(literals))));
                narrower = narrower.filter(|narrower| !narrower.is_empty());
                if narrower.is_some() {
                    break;
                }
            }
            let Some(narrower) = narrower else { return Ok(None) };
            allowed = narrower;
        }
        Ok(Some(choices))
    }
}
