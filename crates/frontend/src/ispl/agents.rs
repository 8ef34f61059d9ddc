//! The agents, their variables, and what each sees.

use trust2smv_ir::{Agent, AgentId, Code, Diagnostic, Domain, OrderedSet, Span, VarId, Variable};

use super::ast::{self, ENVIRONMENT, Name, Type};
use super::lowering::{Lowered, Lowering, Member};
use crate::suggest::unknown;

impl<'a> Lowering<'a> {
    pub fn repeated(&mut self, name: &Name, winner: &str) {
        let title = format!("`{}` is declared twice; as in MCMAS, the {winner} counts", name.text);
        self.diagnostics.push(Diagnostic::of(Code::IsplDeclaredTwice, title).at(name.span));
    }

    pub fn declare_agents(&mut self) {
        let mut agents = Vec::new();
        for declaration in &self.system.agents {
            if self.members.contains_key(declaration.name.text.as_str()) {
                self.repeated(&declaration.name, "first");
                continue;
            }
            self.members.insert(
                &declaration.name.text,
                Member { declaration: Some(declaration), ..Member::default() },
            );
            agents.push(Agent { name: declaration.name.text.clone(), span: declaration.name.span });
            for variable in declaration.observable.iter().chain(&declaration.variables) {
                let declared =
                    self.declare_variable(AgentId::new(agents.len() - 1), &declaration.name.text, variable);
                self.attempt(declared);
            }
        }
        if !self.members.contains_key(ENVIRONMENT) {
            self.members.insert(ENVIRONMENT, Member::default());
            agents.push(Agent { name: ENVIRONMENT.to_owned(), span: Span::default() });
        }
        self.model.agents = agents.into();
        for (agent, declaration) in self.declarations() {
            let observed =
                self.checkpoint(declaration.name.span).and_then(|()| self.observed_by(declaration));
            self.members[agent.index()].observed = self.attempt(observed).unwrap_or_default();
            let checked =
                self.checkpoint(declaration.name.span).and_then(|()| self.check_names(agent, declaration));
            self.attempt(checked);
        }
    }

    pub fn declarations(&self) -> Vec<(AgentId, &'a ast::Agent)> {
        self.members
            .values()
            .enumerate()
            .filter_map(|(id, member)| Some((AgentId::new(id), member.declaration?)))
            .collect()
    }

    fn declare_variable(
        &mut self,
        agent: AgentId,
        agent_name: &str,
        variable: &'a ast::Variable,
    ) -> Lowered<()> {
        let name = &variable.name;
        self.checkpoint(name.span)?;
        if self.members[agent.index()].variables.contains_key(name.text.as_str()) {
            self.repeated(name, "first");
            return Ok(());
        }
        let domain = match &variable.kind {
            Type::Boolean => Domain::Bool,
            Type::Enumeration(values) => Domain::Names(
                values
                    .iter()
                    .map(|value| value.text.clone())
                    .collect::<OrderedSet<_>>()
                    .into_iter()
                    .collect(),
            ),
            Type::Range(low, high) if low > high => {
                return Err(Diagnostic::of(
                    Code::EmptyType,
                    format!("the type of `{}` has no values: {low}..{high}", name.text),
                )
                .at(name.span));
            }
            Type::Range(low, high) => {
                let bound = |bound: &trust2smv_ir::Num| {
                    bound
                        .to_i64()
                        .filter(|bound| (-Domain::LARGEST..=Domain::LARGEST).contains(bound))
                        .map(|bound| bound as i32)
                };
                let (low, high) = bound(low)
                    .zip(bound(high))
                    .ok_or_else(|| crate::too_many_values(name.span, "as a bound of a range"))?;
                Domain::Range { low, high }
            }
        };
        let id = self.model.add_variable(Variable {
            name: format!("{agent_name}.{}", name.text),
            local_name: name.text.clone(),
            owner: Some(agent),
            initial: (domain.size() == 1).then_some(domain.bounds().0),
            domain,
            span: name.span,
        });
        self.members[agent.index()].variables.insert(&name.text, id);
        Ok(())
    }

    fn observed_by(&self, declaration: &ast::Agent) -> Lowered<OrderedSet<VarId>> {
        let environment = &self.members[ENVIRONMENT];
        if let Some(variable) =
            declaration.observable.first().filter(|_| declaration.name.text != ENVIRONMENT)
        {
            return Err(Diagnostic::of(
                Code::ObsvarsOutsideEnvironment,
                "only the Environment has `Obsvars`",
            )
            .at(variable.name.span));
        }
        let public = environment.declaration.iter().flat_map(|environment| &environment.observable);
        let public = public
            .filter_map(|variable| environment.variables.get(variable.name.text.as_str()))
            .copied()
            .map(Ok);
        let own = declaration.observes.iter().map(|name| self.variable_of(ENVIRONMENT, name));
        public.chain(own).collect()
    }

    /// A bare name must mean one thing: a variable, or a value.
    fn check_names(&self, agent: AgentId, declaration: &ast::Agent) -> Lowered<()> {
        let member = &self.members[agent.index()];
        let public =
            self.members[ENVIRONMENT].declaration.into_iter().flat_map(|environment| &environment.observable);
        for variable in
            declaration.variables.iter().chain(public.filter(|_| declaration.name.text == ENVIRONMENT))
        {
            let Type::Enumeration(values) = &variable.kind else { continue };
            if let Some((value, &other)) =
                values.iter().find_map(|value| Some((value, member.variables.get(value.text.as_str())?)))
            {
                let error = Diagnostic::of(
                    Code::DeclaredTwice,
                    format!("`{}` is both a variable and a value", value.text),
                );
                return Err(error.at(value.span).label(self.model.variable(other).span, "the variable"));
            }
        }
        declaration.trust.iter().try_for_each(|(trustee, variable)| {
            self.agent(trustee)?;
            self.variable_of(&declaration.name.text, variable).map(drop)
        })
    }

    pub fn agent(&self, name: &Name) -> Lowered<AgentId> {
        self.members.get_index_of(name.text.as_str()).map(AgentId::new).ok_or_else(|| {
            let error = unknown("agent", &name.text, name.span, self.members.keys().copied());
            let is_group = self.system.groups.iter().any(|(group, _)| group.text == name.text);
            if is_group { error.advise("this is a group, and an agent is needed here") } else { error }
        })
    }

    pub fn variable_of(&self, agent: &str, name: &Name) -> Lowered<VarId> {
        let variables = &self.members[agent].variables;
        let error =
            || unknown(&format!("variable of {agent}:"), &name.text, name.span, variables.keys().copied());
        variables.get(name.text.as_str()).copied().ok_or_else(error)
    }

    /// The variables that make up an agent's local state.
    pub fn local_state(&self, agent: AgentId) -> impl Iterator<Item = VarId> {
        let member = &self.members[agent.index()];
        member.variables.values().chain(&member.observed).copied()
    }
}
