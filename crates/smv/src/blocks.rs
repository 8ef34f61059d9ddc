//! Blocks and commands as `TRANS` constraints. The text grows with the commands, and not with their product.
//!
//! `ASSIGN` is not used: NuSMV stops at one that could leave its range even in an unreachable state.

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Block, Command, CommandId, OrderedSet, Sources, VarId, WhenStuck, comment};

use crate::body::{Body, Line, Piece};
use crate::expression::Printer;
use crate::symbols::Choice;
use crate::text::{Binding, Text};

impl Printer<'_> {
    pub fn add_blocks(self, body: &mut Body, sources: &Sources) -> Answer<()> {
        let mut arms: Vec<Option<Vec<Line>>> =
            self.model.variables.iter().map(|_| Some(Vec::new())).collect();
        for (block, choice) in self.model.blocks.iter().zip(&self.encoding.symbols.choices) {
            let Some(choice) = choice else {
                let written = self.add_alternatives(block, body, sources)?;
                written.into_iter().for_each(|variable| arms[variable.index()] = None);
                continue;
            };
            self.add_guards(block, choice, body, sources)?;
            for id in block.command_ids() {
                checkpoint_now_and_then()?;
                for &(variable, value) in &self.command(id).updates {
                    let arm = Line::new(&self.fires(id).0, self.value_for(variable, value).0, "");
                    arms[variable.index()].get_or_insert_default().push(arm);
                }
            }
        }
        for (id, arms) in self.model.variable_ids().zip(arms) {
            let (Some(name), Some(arms)) = (self.variable(id), arms) else { continue };
            body.of(self.model.variable(id).owner).push(Piece::Update { variable: name.to_owned(), arms });
        }
        Ok(())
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
    fn add_guards(self, block: &Block, choice: &Choice, body: &mut Body, sources: &Sources) -> Answer<()> {
        for id in block.command_ids() {
            checkpoint_now_and_then()?;
            let Command { label, guard, .. } = self.command(id);
            let actor = label.as_ref().map_or(block.owner, |label| Some(label.actor));
            body.of(actor)
                .push(Piece::rule(&self.describe(id, sources), self.fires(id).implies(self.expr(*guard)).0));
        }
        if let Some(idle) = &choice.idle {
            let idles = self.chooses(choice, idle);
            body.of(block.owner).push(Piece::rule("", idles.compare("=", self.rests(block)).0));
        }
        Ok(())
    }

    /// A block whose choice nothing reads, as a disjunction. Returns the variables that it writes.
    fn add_alternatives(
        self,
        block: &Block,
        body: &mut Body,
        sources: &Sources,
    ) -> Answer<OrderedSet<VarId>> {
        let updates = block.command_ids().flat_map(|id| self.command(id).updates.clone());
        let written: OrderedSet<VarId> = updates.map(|(variable, _)| variable).collect();
        if written.is_empty() && block.when_stuck != WhenStuck::NoStep {
            return Ok(written);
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
            checkpoint_now_and_then()?;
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
        body.of(block.owner).push(Piece::Choice { options });
        Ok(written)
    }
}
