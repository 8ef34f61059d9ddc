//! A checker that follows the definitions, on the stepper, with no thought for speed.

use std::collections::BTreeMap;

use trust2smv_driver::ir::Quantifier::{All, Exists};
use trust2smv_driver::ir::*;

/// Larger models are passed over.
const MAX_STATES: usize = 120;

type States = Vec<bool>;

pub struct Naive<'a> {
    model: &'a Model,
    pub states: Vec<State>,
    /// From the initial states.
    pub distances: Vec<usize>,
    steps: Vec<Vec<(Choices, usize)>>,
    fairness: Vec<States>,
    fair: States,
    known: Map<ExprId, States>,
}

pub enum Unfit {
    TooLarge,
    /// With the length of the shortest run to it.
    ModelError(usize),
}

fn valuations(model: &Model) -> Vec<State> {
    model.variables.iter().fold(vec![Vec::new()], |prefixes, variable| {
        let values = variable.initial.map_or(variable.domain.values(), |value| value..=value);
        prefixes
            .iter()
            .flat_map(|prefix| values.clone().map(|value| [&prefix[..], &[value]].concat()))
            .collect()
    })
}

fn fixpoint(start: States, step: impl Fn(&States, usize) -> bool) -> States {
    let next: States = (0..start.len()).map(|state| step(&start, state)).collect();
    if next == start { start } else { fixpoint(next, step) }
}

/// The nodes that one step or more lead to.
fn ahead(successors: &[Vec<usize>], from: usize) -> States {
    let (mut seen, mut pending) = (vec![false; successors.len()], successors[from].clone());
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&successors[node]);
        }
    }
    seen
}

/// The nodes with a path to a cycle that meets every set.
fn fair_paths(successors: &[Vec<usize>], sets: &[States]) -> States {
    let nodes = 0..successors.len();
    let ahead: Vec<States> = nodes.clone().map(|node| ahead(successors, node)).collect();
    let on_cycle = |a: usize| {
        ahead[a][a] && sets.iter().all(|set| nodes.clone().any(|b| set[b] && ahead[a][b] && ahead[b][a]))
    };
    let cyclic: Vec<usize> = nodes.clone().filter(|&node| on_cycle(node)).collect();
    nodes.map(|node| cyclic.iter().any(|&target| ahead[node][target])).collect()
}

impl<'a> Naive<'a> {
    pub fn new(model: &'a Model) -> Result<Naive<'a>, Unfit> {
        let stepper = Stepper::new(model);
        let mut states: OrderedSet<State> =
            valuations(model).into_iter().filter(|state| stepper.is_initial(state)).collect();
        let (mut distances, mut steps) = (vec![0; states.len()], Vec::new());
        while let Some(state) = states.get_index(steps.len()).cloned() {
            if states.len() > MAX_STATES {
                return Err(Unfit::TooLarge);
            }
            if model.faults.iter().any(|fault| model.exprs.in_state(&state).holds(fault.condition)) {
                return Err(Unfit::ModelError(distances[steps.len()]));
            }
            let outgoing = stepper.steps(&state).into_iter().map(|choices| {
                let target = states.insert_full(stepper.apply(&state, &choices)).0;
                (choices, target)
            });
            let outgoing = outgoing.collect();
            distances.resize(states.len(), distances[steps.len()] + 1);
            steps.push(outgoing);
        }
        let (fair, states) = (vec![true; steps.len()], states.into_iter().collect());
        let mut naive =
            Naive { model, states, distances, steps, fairness: Vec::new(), fair, known: Map::default() };
        if !model.fairness.is_empty() {
            naive.fairness = model.fairness.iter().map(|&set| naive.holds(set)).collect();
            naive.fair = naive.forever(&naive.fair);
            naive.known.clear();
        }
        Ok(naive)
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.states.len()
    }

    fn each(&self, holds: impl Fn(usize) -> bool) -> States {
        self.all().map(holds).collect()
    }

    fn successors(&self, within: &States) -> Vec<Vec<usize>> {
        let of = |state: usize| {
            self.steps[state]
                .iter()
                .map(|step| step.1)
                .filter(|&next| within[state] && within[next])
                .collect()
        };
        self.all().map(of).collect()
    }

    fn forever(&self, within: &States) -> States {
        fair_paths(&self.successors(within), &self.fairness)
    }

    pub fn values(&mut self, id: ExprId) -> Vec<Num> {
        let leaves: Map<ExprId, States> =
            self.model.exprs.modal_leaves(&[id]).into_iter().map(|leaf| (leaf, self.modal(leaf))).collect();
        let value = |state: usize| {
            let known = |id, op: &Op| match op {
                Op::Var(variable) => Some(Num::int(self.states[state][variable.index()].into())),
                _ => leaves.get(&id).map(|states| states[state].into()),
            };
            Evaluator::new(&self.model.exprs, known).value(id)
        };
        self.all().map(value).collect()
    }

    pub fn holds(&mut self, id: ExprId) -> States {
        self.values(id).iter().map(|value| !value.is_zero()).collect()
    }

    /// The length of the shortest run to a fair state with that truth value.
    pub fn distance_to(&mut self, id: ExprId, value: bool) -> Option<usize> {
        let holds = self.holds(id);
        self.all()
            .filter(|&state| self.fair[state] && holds[state] == value)
            .map(|state| self.distances[state])
            .min()
    }

    pub fn answer(&mut self, goal: Goal) -> Value {
        match goal {
            Goal::Holds(formula) => Value::Verdict(self.distance_to(formula, false) != Some(0)),
            Goal::Value(value) => Value::Number(self.values(value).into_iter().next().map(Into::into)),
            Goal::Extreme(Extreme { highest, value, filter, key }) => {
                let (values, keys, filter) =
                    (self.values(value), self.values(key.unwrap_or(ExprId::ZERO)), self.holds(filter));
                let mut by_key: BTreeMap<Num, Vec<Num>> = BTreeMap::new();
                self.all()
                    .filter(|&s| filter[s])
                    .for_each(|s| by_key.entry(keys[s].clone()).or_default().push(values[s].clone()));
                let best = |(key, values): (Num, Vec<Num>)| {
                    Some((
                        key,
                        if highest { values.into_iter().max() } else { values.into_iter().min() }?.into(),
                    ))
                };
                let mut curve: Curve = by_key.into_iter().filter_map(best).collect();
                if key.is_some() && !curve.is_empty() {
                    Value::Curve(curve)
                } else {
                    Value::Number(curve.pop().map(|point| point.1))
                }
            }
        }
    }

    /// Whether some, or every, step into a fair state passes `test`.
    fn step(&self, quantifier: Quantifier, state: usize, test: impl Fn(&Choices, usize) -> bool) -> bool {
        let mut results = self.steps[state]
            .iter()
            .filter(|step| self.fair[step.1])
            .map(|(choices, next)| test(choices, *next));
        if quantifier == Exists { results.any(|passes| passes) } else { results.all(|passes| passes) }
    }

    fn views(&mut self, tuple: ExprId) -> Vec<Vec<Num>> {
        let parts: Vec<Vec<Num>> =
            self.model.exprs.args(tuple).iter().map(|&part| self.values(part)).collect();
        self.all().map(|state| parts.iter().map(|part| part[state].clone()).collect()).collect()
    }

    fn modal(&mut self, id: ExprId) -> States {
        if !self.known.contains_key(&id) {
            let (Op::Modal(operator), args) = self.model.exprs.view(id) else { unreachable!() };
            let states = self.operator(operator, args);
            self.known.insert(id, states);
        }
        self.known[&id].clone()
    }

    fn operator(&mut self, operator: &Modal, args: &[ExprId]) -> States {
        let none = self.each(|_| false);
        match (operator, args) {
            (Modal::Next(quantifier), &[f]) => {
                let f = self.holds(f);
                self.each(|s| self.step(*quantifier, s, |_, next| f[next]))
            }
            (Modal::Until(quantifier, bound), &[f, g]) => {
                let (f, g) = (self.holds(f), self.holds(g));
                let unfold = |later: &States, s: usize| {
                    g[s] || (f[s] && self.step(*quantifier, s, |_, next| later[next]))
                };
                match bound {
                    Some(bound) => (0..*bound).fold(g.clone(), |later, _| self.each(|s| unfold(&later, s))),
                    None if *quantifier == Exists || self.fairness.is_empty() => fixpoint(none, unfold),
                    None => {
                        let (unbroken, waits) =
                            (fixpoint(self.each(|_| true), unfold), self.forever(&self.each(|s| !g[s])));
                        self.each(|s| unbroken[s] && !waits[s])
                    }
                }
            }
            (Modal::Always(quantifier, bound), &[f]) => {
                let f = self.holds(f);
                let unfold =
                    |later: &States, s: usize| f[s] && self.step(*quantifier, s, |_, next| later[next]);
                match (quantifier, bound) {
                    (_, Some(bound)) => {
                        (0..*bound).fold(f.clone(), |later, _| self.each(|s| unfold(&later, s)))
                    }
                    (All, None) => fixpoint(f.clone(), unfold),
                    (Exists, None) => self.forever(&f),
                }
            }
            (Modal::ActionUntil(quantifier), &[f, steps, ref last @ .., g]) => {
                let (f, g) = (self.holds(f), self.holds(g));
                let is_in = |set, s: usize, choices: &Choices| {
                    Stepper::new(self.model).during(&self.states[s], choices).holds(set)
                };
                fixpoint(none, |later, s| {
                    let arrives = |choices: &Choices, next: usize| {
                        last.iter().any(|&last| is_in(last, s, choices)) && g[next]
                    };
                    let goes_on = |choices: &Choices, next: usize| {
                        arrives(choices, next) || (is_in(steps, s, choices) && later[next])
                    };
                    (last.is_empty() && g[s]) || (f[s] && self.step(*quantifier, s, goes_on))
                })
            }
            (Modal::Trust(trust), &[condition, content, vision]) => {
                let (condition, content, vision) =
                    (self.holds(condition), self.holds(content), self.views(vision));
                let successors = self.successors(&self.fair);
                self.each(|s| {
                    let ahead = ahead(&successors, s);
                    let accessible = self.all().filter(|&t| t != s && ahead[t] && vision[t] == vision[s]);
                    let counted: Vec<usize> = accessible
                        .filter(|&t| trust.kind == TrustKind::Preconditional || condition[t])
                        .collect();
                    (trust.kind == TrustKind::Conditional || condition[s])
                        && !content[s]
                        && !counted.is_empty()
                        && counted.iter().all(|&t| content[t])
                })
            }
            (Modal::Knows | Modal::CommonKnowledge, [fact, views @ ..]) => {
                let (fact, views): (_, Vec<_>) =
                    (self.holds(*fact), views.iter().map(|&view| self.views(view)).collect());
                let alike = |s: usize, t: usize| self.fair[t] && views.iter().any(|view| view[s] == view[t]);
                fixpoint(self.each(|_| true), |known, s| {
                    self.all()
                        .filter(|&t| alike(s, t))
                        .all(|t| fact[t] && (*operator == Modal::Knows || known[t]))
                })
            }
            (Modal::Path(Exists), &[path]) => self.some_path(path, true),
            (Modal::Path(All) | Modal::Ltl, &[path]) => {
                self.some_path(path, false).into_iter().map(|violated| !violated).collect()
            }
            (_, [team, operands @ ..]) => {
                let operands: Vec<States> = operands.iter().map(|&operand| self.holds(operand)).collect();
                self.strategy(operator, *team, &operands)
            }
            _ => unreachable!("{operator:?}"),
        }
    }

    /// Where the team has a choice with a successor, all of whose fair successors are `good`.
    fn forces(&self, team: ExprId, state: usize, good: impl Fn(usize) -> bool) -> bool {
        let own = |choices: &Choices| -> Vec<bool> {
            self.model
                .exprs
                .args(team)
                .iter()
                .map(|&fires| Stepper::new(self.model).during(&self.states[state], choices).holds(fires))
                .collect()
        };
        let steps = &self.steps[state];
        steps.iter().any(|(chosen, _)| {
            steps.iter().all(|(other, next)| own(other) != own(chosen) || !self.fair[*next] || good(*next))
        })
    }

    fn strategy(&self, operator: &Modal, team: ExprId, operands: &[States]) -> States {
        let (p, q, everywhere, nowhere) =
            (&operands[0], &operands[operands.len() - 1], self.each(|_| true), self.each(|_| false));
        if self.fairness.is_empty() {
            return match operator {
                Modal::EnforceNext => self.each(|s| self.forces(team, s, |next| p[next])),
                Modal::EnforceUntil => {
                    fixpoint(nowhere, |won, s| q[s] || (p[s] && self.forces(team, s, |next| won[next])))
                }
                _ => fixpoint(everywhere, |safe, s| p[s] && self.forces(team, s, |next| safe[next])),
            };
        }
        let oppose = |set: &States, s| {
            self.step(Exists, s, |_, next| set[next]) && !self.forces(team, s, |next| !set[next])
        };
        let until = |hold: &States, goal: States| {
            fixpoint(nowhere.clone(), |reached, s| goal[s] || (hold[s] && oppose(reached, s)))
        };
        let always = |hold: &States| {
            let mut alive = hold.clone();
            loop {
                let visits: Vec<States> =
                    self.fairness.iter().map(|set| until(hold, self.each(|t| alive[t] && set[t]))).collect();
                let narrower = self.each(|s| hold[s] && visits.iter().all(|visit| oppose(visit, s)));
                if narrower == std::mem::replace(&mut alive, narrower.clone()) {
                    return alive;
                }
            }
        };
        let (lasting, missed) = (always(&everywhere), self.each(|s| !q[s]));
        let lost = match operator {
            Modal::EnforceNext => self.each(|s| oppose(&self.each(|t| lasting[t] && missed[t]), s)),
            Modal::EnforceUntil => {
                let (broken, waits) =
                    (until(&missed, self.each(|s| lasting[s] && missed[s] && !p[s])), always(&missed));
                self.each(|s| broken[s] || waits[s])
            }
            _ => until(&everywhere, missed),
        };
        self.each(|s| !lost[s])
    }

    /// Where some fair path gives a path formula `value`. Each state is paired with each guess of which
    /// temporal subformulas hold, and steps must bear the guesses out.
    fn some_path(&mut self, path: ExprId, value: bool) -> States {
        let exprs = &self.model.exprs;
        let is_temporal = |id: ExprId| matches!(exprs.op(id), Op::Modal(Modal::PathNext | Modal::PathUntil));
        let (mut temporal, mut inner, mut pending) =
            (OrderedSet::default(), Map::default(), exprs.modal_leaves(&[path]));
        while let Some(id) = pending.pop() {
            if !is_temporal(id) {
                inner.insert(id, self.modal(id));
            } else if temporal.insert(id) {
                pending.extend(exprs.modal_leaves(exprs.args(id)));
            }
        }
        let guesses = 1 << temporal.len();
        let nodes = 0..self.states.len() * guesses;
        let truth = |id: ExprId| -> States {
            let at = |node: usize| {
                let known = |id, op: &Op| match (op, temporal.get_index_of(&id)) {
                    (Op::Var(variable), _) => {
                        Some(Num::int(self.states[node / guesses][variable.index()].into()))
                    }
                    (_, Some(bit)) => Some((node >> bit & 1 == 1).into()),
                    _ => inner.get(&id).map(|states: &States| states[node / guesses].into()),
                };
                Evaluator::new(exprs, known).holds(id)
            };
            nodes.clone().map(at).collect()
        };
        let parts: Vec<(States, Vec<States>)> = temporal
            .iter()
            .map(|&id| (truth(id), exprs.args(id).iter().map(|&arg| truth(arg)).collect()))
            .collect();
        let bears_out = |a: usize, b: usize| {
            parts.iter().all(|(own, operands)| {
                own[a] == if let [f, g] = &operands[..] { g[a] || (f[a] && own[b]) } else { operands[0][b] }
            })
        };
        let successors = |a: usize| {
            let targets =
                self.steps[a / guesses].iter().flat_map(|step| step.1 * guesses..(step.1 + 1) * guesses);
            targets.filter(|&b| bears_out(a, b)).collect()
        };
        let mut sets: Vec<States> =
            self.fairness.iter().map(|set| nodes.clone().map(|node| set[node / guesses]).collect()).collect();
        sets.extend(parts.iter().filter_map(|(own, operands)| {
            Some(own.iter().zip(operands.get(1)?).map(|(own, goal)| !own || *goal).collect())
        }));
        let (fair, start) =
            (fair_paths(&nodes.clone().map(successors).collect::<Vec<_>>(), &sets), truth(path));
        self.each(|s| (s * guesses..(s + 1) * guesses).any(|node| fair[node] && start[node] == value))
    }
}
