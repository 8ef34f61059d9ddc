//! Values, actions and hazards as traces and messages show them.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, Domain, Fault, Num};

use super::evaluator::Evaluator;
use crate::messages::vacuous_premise;
use crate::tas::ground::hazards::{Cause, Hazard};
use crate::tas::ground::value::Value;
use crate::tas::ground::world::{Act, ActionId};
use crate::tas::wording;

impl Evaluator<'_> {
    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Bool(id) => {
                self.out.model.exprs.as_bool(*id).map_or("..".to_owned(), |value| value.to_string())
            }
            Value::Number(id) => self.out.model.exprs.as_number(*id).map_or("..".to_owned(), Num::to_string),
            Value::Agent(agent) => self.world.population.agent_name(*agent).to_owned(),
            Value::Group(group) => self.world.population.group_name(*group).to_owned(),
            Value::Family(family) => self.typed[*family].name.text.clone(),
            Value::Process(process, indices) => self.indexed(&self.typed[*process].name.text, indices),
            Value::Range(low, high) => {
                format!("{}..{}", self.show(&Value::Number(*low)), self.show(&Value::Number(*high)))
            }
            Value::Set(members) => {
                format!("{{{}}}", members.iter().map(|(_, member)| self.show(member)).join(","))
            }
            Value::Enum(_, symbol) => self.typed[*symbol].name.clone(),
            Value::Text(text) => text.as_str().to_owned(),
            Value::Table(table) => self.typed[*table].file.clone(),
            Value::Row(_, row) => (row + 1).to_string(),
            Value::None => "none".to_owned(),
            Value::Either(..) | Value::Cases(_) => "..".to_owned(),
            Value::Foreign(value) => value.0.to_string(),
        }
    }

    /// `name`, or `name[1,2]`.
    pub fn indexed(&self, name: &str, indices: &[Value]) -> String {
        match indices {
            [] => name.to_owned(),
            _ => format!("{name}[{}]", indices.iter().map(|index| self.show(index)).join(",")),
        }
    }

    pub fn show_action(&self, action: ActionId) -> String {
        let (name, indices) = &self.world.actions[action];
        self.indexed(&self.typed[*name].name, indices)
    }

    pub fn show_act(&self, act: Act) -> String {
        match act {
            Act::Tau => "tau".to_owned(),
            Act::Whitewash => "whitewash".to_owned(),
            Act::Named(action) => self.show_action(action),
            Act::Enter(group) => format!("ent({})", self.world.population.group_name(group)),
            Act::Escape(group) => format!("esc({})", self.world.population.group_name(group)),
            Act::RateAsRead(arguments) => format!("obs({})", self.world.phrases[arguments]),
            Act::Rate(None, score) => format!("obs({})", self.world.opinions.score(score)),
            Act::Rate(Some(agent), score) => {
                format!(
                    "obs({}, {})",
                    self.world.population.agent_name(agent),
                    self.world.opinions.score(score)
                )
            }
        }
    }

    pub fn faults(&self, hazards: &[Hazard]) -> Vec<Fault> {
        let errors = hazards.iter().filter(|hazard| hazard.cause != Cause::Premise);
        let fault = |hazard: &Hazard| Fault {
            condition: hazard.condition,
            value: hazard.value,
            diagnostic: Arc::new(self.describe_hazard(hazard)),
        };
        errors.map(fault).collect()
    }

    pub fn describe_hazard(&self, hazard: &Hazard) -> Diagnostic {
        let name = |variable| &self.out.model.variable(variable).name;
        let diagnostic = match hazard.cause {
            Cause::Division => wording::division_by_zero(),
            Cause::NoRealValue => wording::no_real_value(),
            Cause::NegativeWeight => wording::negative_weight(),
            Cause::Probability => wording::bad_probability(),
            Cause::OutOfRange(variable) => {
                let grid = self.world.variables.grid(variable);
                let range = grid.map_or(String::new(), |grid| format!("{}..{}", grid.low, grid.high));
                wording::out_of_range(name(variable), &range)
            }
            Cause::Conflict(variable) => {
                wording::conflict(name(variable), self.out.model.variable(variable).domain == Domain::Bool)
            }
            Cause::UsesNone => return self.uses_none(hazard.span),
            Cause::Worded(position) => {
                let (code, title, hint) = &self.out.wordings[position];
                Diagnostic::new(code, title).hint(hint.clone())
            }
            Cause::Absent => match &self.hosting {
                Some(hosting) => hosting.language.absent(),
                None => Diagnostic::of(Code::NoRealValue, "this has no value"),
            },
            Cause::Premise => return vacuous_premise("the property", hazard.span),
            Cause::Frozen(variable) => wording::frozen_decay(name(variable)),
        };
        diagnostic.at(hazard.span)
    }
}
