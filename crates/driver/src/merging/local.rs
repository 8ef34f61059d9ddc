//! The states of a few variables, in a model whose other variables may have any values at any time.

use itertools::Itertools;
use trust2smv_ir::{CommandId, Evaluator, ExprId, Exprs, Map, Model, Num, Op, OrderedSet, Set, VarId};

use super::effort::Effort;
use super::readers::{Reader, Readers};

pub struct Local {
    /// Those of the group, then those of its context. One block writes them all.
    pub variables: Vec<VarId>,
    /// How many belong to the group. Only their values are merged.
    pub own: usize,
    /// The first is initial.
    pub states: OrderedSet<Vec<i32>>,
    /// So many can be reached. The rest follow from resetting the group, and may serve to stand for others.
    pub reached: usize,
    /// For each state, a number that is the same where the context is, and all readers but watches see the same.
    pub looks: Vec<usize>,
    /// For each condition of a watch that reads the group, the position of the watch, and what each state
    /// leaves of the condition.
    pub watched: Vec<(usize, Vec<ExprId>)>,
    /// Where each command that writes one of the variables leads, for each value that it may read elsewhere; `None`
    /// if out of range. States that look the same have these in the same order.
    pub steps: Vec<Vec<(CommandId, Option<usize>)>>,
}

/// A command that reads the group, or writes it or its context.
struct Touch {
    id: CommandId,
    /// Positions in the state, with the values that the guard asks of them.
    needs: Vec<(usize, i32)>,
    /// What it shows of the group, or stores of it elsewhere.
    leaks: Vec<ExprId>,
    /// By position in the state.
    updates: Vec<(usize, ExprId)>,
    /// The parts of those that read only other variables, and every combination of their values.
    inputs: (Vec<ExprId>, Vec<Vec<i64>>),
}

pub struct Lister<'a> {
    pub model: &'a Model,
    pub readers: &'a Readers,
    /// A copy of the model's expressions, for what is left of them in each state.
    pub scratch: &'a mut Exprs,
    /// The nodes that read the group.
    pub reading: &'a Set<ExprId>,
    pub effort: Effort,
}

impl Lister<'_> {
    /// `None` once the effort is spent.
    pub fn list(mut self, group: &[VarId], context: &[VarId]) -> Option<Local> {
        let (model, variables) = (self.model, [group, context].concat());
        let open = self.readers.dependents(&variables, &mut self.effort)?;
        let mut commands =
            variables.iter().flat_map(|id| &self.readers.writers[id.index()]).copied().collect_vec();
        let (mut always, mut conditions, mut watched) = (Vec::new(), Vec::new(), Vec::new());
        for reader in self.readers.among(self.reading) {
            match reader {
                Reader::Command(id) => commands.push(id),
                Reader::Always(id) => always.push(id),
                Reader::Watch(position, id) => {
                    conditions.push(id);
                    watched.push((position, Vec::new()));
                }
            }
        }
        let commands = commands.into_iter().sorted().dedup();
        let touches: Vec<Touch> =
            commands.map(|id| self.touch(id, &variables, &open)).collect::<Option<_>>()?;
        let initial: Vec<i32> =
            variables.iter().map(|&id| model.variable(id).initial).collect::<Option<_>>()?;
        let (own, states) = (group.len(), OrderedSet::from_iter([initial.clone()]));
        let mut local =
            Local { variables, own, states, reached: 0, looks: Vec::new(), watched, steps: Vec::new() };
        let mut looks = OrderedSet::default();
        while let Some(state) = local.states.get_index(local.looks.len()).cloned() {
            let mut view = View {
                variables: &local.variables,
                state: &state,
                open: &open,
                done: Map::default(),
                cost: 0,
            };
            let mut look = always.iter().map(|&id| view.remainder(self.scratch, id)).collect_vec();
            let mut steps = Vec::new();
            for touch in
                touches.iter().filter(|touch| touch.needs.iter().all(|&(at, value)| state[at] == value))
            {
                let guard = view.remainder(self.scratch, model.command(touch.id).guard);
                if guard == ExprId::FALSE {
                    continue;
                }
                look.extend([self.scratch.fires(touch.id), guard]);
                look.extend(touch.leaks.iter().map(|&id| view.remainder(self.scratch, id)));
                for input in touch.inputs.1.iter().filter(|_| !touch.updates.is_empty()) {
                    self.effort.spend(touch.updates.len())?;
                    let next = view.successor(model, touch, input);
                    steps.push((touch.id, next.map(|next| local.states.insert_full(next).0)));
                }
            }
            for (&id, (_, remainders)) in conditions.iter().zip(&mut local.watched) {
                remainders.push(view.remainder(self.scratch, id));
            }
            self.effort.spend(view.cost + state.len() + touches.len() / 8)?;
            local.looks.push(looks.insert_full((state[own..].to_vec(), look)).0);
            local.steps.push(steps);
            if local.reached == 0 && local.looks.len() == local.states.len() {
                local.reached = local.states.len();
                let reset =
                    local.states.iter().map(|state| [&initial[..own], &state[own..]].concat()).collect_vec();
                local.states.extend(reset);
            }
        }
        Some(local)
    }

    /// `open` are the nodes that read one of the `variables`.
    fn touch(&mut self, id: CommandId, variables: &[VarId], open: &Set<ExprId>) -> Option<Touch> {
        let (command, exprs) = (self.model.command(id), &self.model.exprs);
        let position = |variable| variables.iter().position(|&each| each == variable);
        let tests = exprs.conjuncts(command.guard).into_iter().filter_map(|id| exprs.as_assignment(id));
        let needs = tests.filter_map(|(variable, value)| Some((position(variable)?, value))).collect();
        let (mut leaks, mut updates) = (self.readers.shown(command).collect_vec(), Vec::new());
        for &(variable, value) in &command.updates {
            match position(variable) {
                Some(at) => updates.push((at, value)),
                None => leaks.push(value),
            }
        }
        leaks.retain(|id| self.reading.contains(id));
        let values = updates.iter().map(|&(_, value)| value).collect_vec();
        if values.iter().any(|&id| exprs.is_open(id)) {
            return None;
        }
        let range = |id: ExprId| {
            let interval = exprs.interval(id);
            interval.ends().filter(|_| interval.integer && !open.contains(&id)).map(|(low, high)| low..=high)
        };
        let mut inputs = exprs.outermost(&values, |id| range(id).is_some());
        inputs.retain(|&id| exprs.as_constant(id).is_none());
        let mut combinations = vec![Vec::new()];
        for range in inputs.iter().filter_map(|&id| range(id)) {
            self.effort.spend(range.size_hint().0.saturating_mul(combinations.len()))?;
            let longer = |(known, value): (Vec<i64>, i64)| [known, vec![value]].concat();
            combinations = combinations.into_iter().cartesian_product(range).map(longer).collect();
        }
        self.effort.spend(command.updates.len())?;
        Some(Touch { id, needs, leaks, updates, inputs: (inputs, combinations) })
    }
}

/// The model's expressions in one local state.
struct View<'a> {
    variables: &'a [VarId],
    state: &'a [i32],
    open: &'a Set<ExprId>,
    done: Map<ExprId, ExprId>,
    cost: usize,
}

impl View<'_> {
    /// What is left of `id` once the local values are put in. Equal remainders are equal whatever the rest may be.
    fn remainder(&mut self, exprs: &mut Exprs, id: ExprId) -> ExprId {
        let View { variables, state, open, done, cost } = self;
        exprs.replace(id, done, &mut |exprs, id| {
            if !open.contains(&id) {
                return Some(id);
            }
            *cost += 1 + exprs.args(id).len() / 2;
            let Op::Var(variable) = exprs.op(id) else { return None };
            let value = state[variables.iter().position(|each| each == variable)?];
            Some(if exprs.is_boolean(id) { ExprId::of_bool(value != 0) } else { exprs.int(value.into()) })
        })
    }

    /// `None` if a value leaves its domain, which the front end has made a fault.
    fn successor(&self, model: &Model, touch: &Touch, input: &[i64]) -> Option<Vec<i32>> {
        let position = |variable: &VarId| self.variables.iter().position(|each| each == variable);
        let mut evaluator = Evaluator::new(&model.exprs, |id, op| {
            match (touch.inputs.0.iter().position(|&each| each == id), op) {
                (Some(at), _) => Some(Num::int(input[at])),
                (None, Op::Var(variable)) => position(variable).map(|at| Num::int(self.state[at].into())),
                _ => None,
            }
        });
        let mut next = self.state.to_vec();
        for &(at, value) in &touch.updates {
            let value = i32::try_from(evaluator.value(value).to_i64()?).ok();
            next[at] =
                value.filter(|value| model.variable(self.variables[at]).domain.values().contains(value))?;
        }
        Some(next)
    }
}
