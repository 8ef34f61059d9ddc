//! Blocks and commands as `TRANS` constraints. The text grows with the commands, and not with their product.
//!
//! `ASSIGN` is not used: NuSMV stops at one that could leave its range even in an unreachable state.

use trust2smv_ir::{Block, Command, CommandId, OrderedSet, Sources, VarId, WhenStuck, comment};

use crate::document::{Alternatives, Line, Modules, Update};
use crate::expression::Printer;

use crate::symbols::{Choice, Place};
use crate::text::{Binding, Text};

impl Printer<'_> {
    fn at(self, place: Place) -> Self {
        Printer { place, ..self }
    }

    pub fn add_blocks(self, modules: &mut Modules, sources: &Sources) {
        let mut arms: Vec<Option<Vec<Line>>> =
            self.model.variables.iter().map(|_| Some(Vec::new())).collect();
        for (block, choice) in self.model.blocks.iter().zip(&self.encoding.symbols.choices) {
            let Some(choice) = choice else {
                let written = self.at(block.owner).add_alternatives(block, modules, sources);
                written.into_iter().for_each(|variable| arms[variable.index()] = None);
                continue;
            };
            self.add_guards(block, choice, modules, sources);
            for id in block.command_ids() {
                for &(variable, value) in &self.command(id).updates {
                    let owner = self.at(self.model.variable(variable).owner);
                    let arm = Line::new(&owner.fires(id).0, owner.value_for(variable, value).0, "");
                    arms[variable.index()].get_or_insert_default().push(arm);
                }
            }
        }
        for (symbol, arms) in self.encoding.symbols.variables.iter().zip(arms) {
            let (Some(symbol), Some(arms)) = (symbol, arms) else { continue };
            let update = Update { variable: symbol.name.clone(), arms, unless: self.at(symbol.place).jump() };
            modules.of(symbol.place).updates.push(update);
        }
    }

    fn command(&self, id: CommandId) -> &Command {
        &self.encoding.commands[id.index()]
    }

    fn describe(self, id: CommandId, sources: &Sources) -> String {
        let Command { label, span, .. } = self.command(id);
        let file =
            if span.file == 0 { String::new() } else { format!("{}, ", sources.name(span.file as usize)) };
        let what = label
            .as_ref()
            .map_or(String::new(), |label| format!(": {}", self.model.describe(label, |_| true)));
        comment(&format!("{file}line {}{what}", sources.line(*span)))
    }

    /// Holds where the block fires no command: in a pause, or when it is stuck and may stay.
    fn rests(self, block: &Block) -> Text {
        let stuck = || Text::all(block.command_ids().map(|id| self.expr(self.command(id).guard).negated()));
        Text::any(self.pause().into_iter().chain((block.when_stuck == WhenStuck::Stay).then(stuck)))
    }

    /// A block with a variable for its choice: each value of that needs its guard.
    fn add_guards(self, block: &Block, choice: &Choice, modules: &mut Modules, sources: &Sources) {
        for id in block.command_ids() {
            let actor =
                self.at(self.command(id).label.as_ref().map_or(block.owner, |label| Some(label.actor)));
            let rule = actor.fires(id).implies(actor.expr(self.command(id).guard));
            modules.of(actor.place).rule(&self.describe(id, sources), rule.0);
        }
        let (Some(idle), owner) = (&choice.idle, self.at(block.owner)) else { return };
        let idles =
            Text::atom(self.encoding.symbols.chosen(choice, block.owner)).compare("=", Text::atom(idle));
        modules.of(block.owner).rule("", idles.compare("=", owner.rests(block)).0);
    }

    /// A block whose choice nothing reads, as a disjunction. Returns the variables that it writes.
    fn add_alternatives(self, block: &Block, modules: &mut Modules, sources: &Sources) -> OrderedSet<VarId> {
        let updates = block.command_ids().flat_map(|id| self.command(id).updates.clone());
        let written: OrderedSet<VarId> = updates.map(|(variable, _)| variable).collect();
        if written.is_empty() && block.when_stuck != WhenStuck::NoStep {
            return written;
        }
        let outcome = |updates: &[(VarId, trust2smv_ir::ExprId)]| {
            Text::all(written.iter().filter_map(|&variable| {
                let name = self.variable(variable)?;
                let value = updates
                    .iter()
                    .find(|update| update.0 == variable)
                    .map(|update| self.value_for(variable, update.1));
                Some(
                    Text::atom(format!("next({name})"))
                        .compare("=", value.unwrap_or_else(|| Text::atom(name))),
                )
            }))
        };
        let mut options = Vec::new();
        for id in block.command_ids() {
            let Command { guard, updates, .. } = self.command(id);
            let text = Text::all(
                self.pause().map(Text::negated).into_iter().chain([self.expr(*guard), outcome(updates)]),
            );
            options.push(Line::new("", text.0, &self.describe(id, sources)));
        }
        let rests = self.rests(block);
        if rests.0 != "FALSE" || options.is_empty() {
            options.push(Line::new("", Text::all([rests, outcome(&[])]).within(Binding::Or), "otherwise"));
        }
        modules.of(self.place).choices.push(Alternatives { options, unless: self.jump() });
        written
    }
}
