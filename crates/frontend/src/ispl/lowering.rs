//! What is known of a file while its sections are lowered.

use trust2smv_ir::{
    AgentId, Code, Diagnostic, ExprId, Model, OnDeadlock, OrderedMap, OrderedSet, Set, Severity, Sources,
    Span, VarId,
};

use super::ast::{self, System};

pub type Lowered<T> = Result<T, Diagnostic>;

#[derive(Default)]
pub struct Member<'a> {
    /// `None` for an Environment that the file does not write.
    pub declaration: Option<&'a ast::Agent>,
    pub variables: OrderedMap<&'a str, VarId>,
    /// The Environment's variables that it sees.
    pub observed: OrderedSet<VarId>,
    /// Each action, with its command once the protocol is lowered.
    pub actions: OrderedMap<&'a str, trust2smv_ir::CommandId>,
}

pub struct Lowering<'a> {
    pub system: &'a System,
    pub sources: &'a Sources,
    pub model: Model,
    /// In the order of their ids.
    pub members: OrderedMap<&'a str, Member<'a>>,
    /// Each agent's RedStates.
    pub red: Vec<ExprId>,
    pub propositions: OrderedMap<&'a str, ExprId>,
    pub groups: OrderedMap<&'a str, Vec<AgentId>>,
    /// The agents whose action some evolution line tests.
    pub tested_actions: Set<AgentId>,
    pub inferred_visions: Set<(AgentId, AgentId)>,
    /// Of the implications in the formula in hand.
    pub premises: Vec<(ExprId, Span)>,
    pub depth: usize,
    pub diagnostics: Vec<Diagnostic>,
    /// Why the call must stop, once it must.
    stop: Option<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub fn new(system: &'a System, sources: &'a Sources) -> Self {
        Lowering {
            system,
            sources,
            model: Model::new(OnDeadlock::Stop),
            members: OrderedMap::default(),
            red: Vec::new(),
            propositions: OrderedMap::default(),
            groups: OrderedMap::default(),
            tested_actions: Set::default(),
            inferred_visions: Set::default(),
            premises: Vec::new(),
            depth: 0,
            diagnostics: Vec::new(),
            stop: None,
        }
    }

    /// Fails from the moment that the call is out of time or memory, or cancelled.
    pub fn checkpoint(&mut self, span: Span) -> Lowered<()> {
        if self.stop.is_none() {
            self.stop = Diagnostic::checkpoint(span).err();
        }
        self.stop.clone().map_or(Ok(()), Err)
    }

    /// Notes an error and lets the work go on, so that one run reports several.
    pub fn attempt<T>(&mut self, outcome: Lowered<T>) -> Option<T> {
        let note = |error: Diagnostic| {
            if error.is(Code::Stopped) {
                self.stop = Some(error);
            } else {
                // Its hint may have taken a search through all names.
                self.stop = self.stop.take().or_else(|| Diagnostic::checkpoint_now(Span::default()).err());
                self.diagnostics.push(error);
            }
        };
        outcome.map_err(note).ok()
    }

    pub fn stop_at_errors(&self) -> Result<(), Vec<Diagnostic>> {
        let errors = self.diagnostics.iter().filter(|each| each.severity() == Severity::Error);
        let mut errors: Vec<_> = errors.chain(&self.stop).cloned().collect();
        errors.sort_by_key(|error| error.labels.first().map(|label| label.0));
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }
}
