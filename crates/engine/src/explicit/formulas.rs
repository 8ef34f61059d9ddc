//! The states in which a formula holds.

use std::sync::Arc;

use fixedbitset::{Block, FixedBitSet};
use petgraph::unionfind::UnionFind;
use trust2smv_ir::passes::atoms;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{
    Answer, Evaluator, ExprId, Map, Modal, NoAnswer, Num, Op, OrderedMap, Quantifier, Trust, TrustKind,
};

use super::engine::Explicit;
use super::fixpoints::{self, Steps};
use super::graph::Graph;
use super::space::{CHUNK, in_chunks};
use super::trust::Condensation;
use crate::compiled::Code;

/// What a search of the graph takes for each state: its counts and its queue; or its stacks and components.
const SEARCH_BYTES: usize = 8;
pub const COMPONENT_BYTES: usize = 24;

/// What a class takes, and each number in its keys.
const CLASS_BYTES: (usize, usize) = (128, 32);

impl Explicit {
    /// Works out the fairness sets and the fair states, after which every formula respects them.
    pub(super) fn establish_fairness(&mut self) -> Answer<()> {
        let sets: Vec<ExprId> = self.model.state_fairness().collect();
        if sets.is_empty() {
            return Ok(());
        }
        let fairness = sets.into_iter().map(|set| self.states(set)).collect::<Answer<_>>()?;
        // What was worked out so far ignored fairness.
        let sorter = self.program.sorter.take();
        self.program = crate::compiled::Program::new(&mut self.model, &self.budget)?;
        self.program.sorter = sorter;
        (self.fairness, self.moves, self.alike) = (fairness, None, None);
        self.fair = self.model.fair_states();
        Ok(())
    }

    /// Compiles a truth value or a whole number, after working out the modal nodes in it.
    pub(super) fn code(&mut self, id: ExprId) -> Answer<Code> {
        for leaf in self.model.exprs.modal_leaves(&[id]) {
            if !self.program.compiler.modal.contains_key(&leaf) {
                let states = self.modal_states(leaf)?;
                self.program.compiler.modal.insert(leaf, states);
            }
        }
        Ok(self.program.compile(&self.model, id))
    }

    pub(super) fn states(&mut self, formula: ExprId) -> Answer<Arc<FixedBitSet>> {
        self.budget.check()?;
        let code = self.code(formula)?;
        if let Code::Among(states) = code {
            return Ok(states);
        }
        let blocks = in_chunks(0..self.space.count(), |chunk| {
            let mut blocks = vec![0; chunk.len().div_ceil(Block::BITS as usize)];
            self.program.with_worker(|worker| {
                for (bit, id) in chunk.enumerate() {
                    checkpoint_now_and_then()?;
                    let holds = code.holds(&mut worker.frame(&self.model, self.space.store.get(id), id));
                    blocks[bit / Block::BITS as usize] |= Block::from(holds) << (bit % Block::BITS as usize);
                }
                Ok(blocks)
            })
        });
        let blocks = blocks.into_iter().collect::<Answer<Vec<_>>>()?;
        Ok(Arc::new(FixedBitSet::with_capacity_and_blocks(self.space.count(), blocks.into_iter().flatten())))
    }

    fn fair_states(&mut self, formula: ExprId) -> Answer<Arc<FixedBitSet>> {
        let formula = self.model.exprs.and([formula, self.fair]);
        self.states(formula)
    }

    fn modal_states(&mut self, id: ExprId) -> Answer<Arc<FixedBitSet>> {
        if self.model.exprs.compares_measures(id) {
            return self.compared(id).map(Arc::new);
        }
        if let Some(reduced) = self.model.exprs.existential(id) {
            return self.states(reduced);
        }
        let (op, args) = self.model.exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        let tests = self.model.exprs.entry_tests(&args);
        Ok(Arc::new(match (&op, &args[..]) {
            (Op::Modal(Modal::Reach(bound)), &[keep, last]) => {
                let last = self.model.exprs.and([last, self.fair]);
                let (keep, last) = (self.steps(keep, &tests)?, self.steps(last, &tests)?);
                fixpoints::reach(
                    &*self.graph(&tests, SEARCH_BYTES)?,
                    &keep,
                    |target, passed| last.has(target, passed),
                    *bound,
                )?
            }
            (Op::Modal(Modal::Path(Quantifier::Exists)), &[path]) => self.some_path(path)?,
            (Op::Modal(Modal::Path(Quantifier::All) | Modal::Ltl), &[path]) => {
                let violation = self.model.exprs.not(path);
                let mut holds = self.some_path(violation)?;
                holds.toggle_range(..);
                holds
            }
            (Op::Modal(Modal::Keep(None)), &[keep]) if self.model.step_fairness().next().is_some() => {
                self.keep_fairly(keep)?
            }
            (Op::Modal(Modal::Keep(None)), &[keep]) if !self.fairness.is_empty() => {
                let (keep, graph) = (self.steps(keep, &tests)?, self.graph(&tests, COMPONENT_BYTES)?);
                let fair = fixpoints::fair_components(&graph, &keep, &self.fairness)?;
                let into_cycle =
                    |target, passed| keep.has(target, passed) && fair.cyclic[fair.of[target] as usize];
                fixpoints::reach(&graph, &keep, into_cycle, None)?
            }
            (Op::Modal(Modal::Keep(bound)), &[keep]) => {
                let keep = self.model.exprs.and([keep, self.fair]);
                let keep = self.steps(keep, &tests)?;
                fixpoints::keep(&*self.graph(&tests, SEARCH_BYTES)?, &keep, *bound)?
            }
            (Op::Modal(Modal::Trust(trust)), &[condition, content, vision]) => {
                self.trust(trust, condition, content, vision)?
            }
            (Op::Modal(Modal::Knows | Modal::CommonKnowledge), [fact, views @ ..]) => {
                self.knowledge(*fact, views)?
            }
            _ => return Err(NoAnswer::Internal(format!("the explicit engine was asked for {op:?}"))),
        }))
    }

    pub(super) fn steps(&mut self, formula: ExprId, tests: &[ExprId]) -> Answer<Steps> {
        let states = |passed| {
            let formula = self.model.exprs.after_entry(formula, tests, passed);
            self.states(formula)
        };
        Ok(Steps((0..1 << tests.len()).map(states).collect::<Answer<_>>()?))
    }

    /// With room for so many bytes beside each state. Only the last graph is kept, since it is the largest thing
    /// in memory.
    pub(super) fn graph(&mut self, tests: &[ExprId], bytes: usize) -> Answer<Arc<Graph>> {
        let graph = match self.graph.take().filter(|(known, _)| known == tests) {
            Some((_, graph)) => graph,
            None => {
                let (codes, memory) = (self.test_codes(tests), (&self.budget, self.listed_bytes()));
                Arc::new(Graph::new(self.space.count(), !tests.is_empty(), memory, |state, steps| {
                    self.each_step(state, &codes, |target, passed, _| steps.push((target as u32, passed)))
                })?)
            }
        };
        self.graph = Some((tests.to_vec(), graph.clone()));
        self.afford(bytes * self.space.count(), "searching the steps between the states").map(|()| graph)
    }

    fn trust(
        &mut self,
        trust: &Trust,
        condition: ExprId,
        content: ExprId,
        vision: ExprId,
    ) -> Answer<FixedBitSet> {
        let condensation = match self.condensation.clone() {
            Some(known) => known,
            None => Arc::new(Condensation::of(&*self.graph(&[], 2 * COMPONENT_BYTES)?)?),
        };
        self.condensation = Some(condensation.clone());
        let classes: Vec<_> =
            self.classes(self.model.exprs.args(vision).to_vec(), ExprId::TRUE)?.into_values().collect();
        let (here, there) = match trust.kind {
            TrustKind::Preconditional => (condition, ExprId::TRUE),
            TrustKind::Conditional => (ExprId::TRUE, condition),
        };
        let (open, breach) =
            (self.model.exprs.and_not(here, content), self.model.exprs.and_not(there, content));
        let mut holds = condensation.accessible(&classes, &*self.fair_states(there)?, trust.revisit)?;
        holds.difference_with(&condensation.accessible(
            &classes,
            &*self.fair_states(breach)?,
            trust.revisit,
        )?);
        holds.intersect_with(&*self.states(open)?);
        Ok(holds)
    }

    /// The states that no chain of `views` links to a fair state without `fact`.
    fn knowledge(&mut self, fact: ExprId, views: &[ExprId]) -> Answer<FixedBitSet> {
        let labels = self.alike(views)?;
        let mut doubted = FixedBitSet::with_capacity(labels.len());
        let doubt = self.model.exprs.not(fact);
        doubted.extend(self.fair_states(doubt)?.ones().map(|state| labels[state] as usize));
        let mut known = FixedBitSet::with_capacity(labels.len());
        known.extend((0..labels.len()).filter(|&state| !doubted.contains(labels[state] as usize)));
        Ok(known)
    }

    /// For each state, a number that it shares with those that a chain of `views` links it to. One agent's
    /// knowledge is often asked about many times in a row, so the last answer is kept.
    fn alike(&mut self, views: &[ExprId]) -> Answer<Arc<Vec<u32>>> {
        if let Some((_, labels)) = self.alike.as_ref().filter(|(known, _)| known == views) {
            return Ok(labels.clone());
        }
        self.alike = None;
        self.afford(SEARCH_BYTES * self.space.count(), "linking the states that look alike")?;
        let mut linked = UnionFind::<u32>::new(self.space.count());
        for &view in views {
            for members in self.classes(self.model.exprs.args(view).to_vec(), self.fair)?.into_values() {
                for &member in &members {
                    checkpoint_now_and_then()?;
                    linked.union(members[0], member);
                }
            }
        }
        let labels = Arc::new(linked.into_labeling());
        self.alike = Some((views.to_vec(), labels.clone()));
        Ok(labels)
    }

    /// The states that satisfy `filter`, grouped by the exact values of `roots`.
    pub(super) fn classes(
        &mut self,
        roots: Vec<ExprId>,
        filter: ExprId,
    ) -> Answer<OrderedMap<Vec<Num>, Vec<u32>>> {
        let atoms: Vec<ExprId> = roots.iter().flat_map(|&root| atoms(&self.model.exprs, root)).collect();
        let codes = atoms.iter().map(|&atom| self.code(atom)).collect::<Answer<Vec<_>>>()?;
        let states = self.states(filter)?;
        let mut classes: OrderedMap<Vec<Num>, Vec<u32>> = OrderedMap::default();
        let mut class_of: Map<Vec<i64>, usize> = Map::default();
        let mut key = Vec::new();
        self.program.with_worker(|worker| {
            for (listed, state) in states.ones().enumerate() {
                checkpoint_now_and_then()?;
                let mut frame = worker.frame(&self.model, self.space.store.get(state), state);
                key.clear();
                key.extend(codes.iter().map(|code| code.value(&mut frame)));
                if listed.is_multiple_of(CHUNK) {
                    let class = CLASS_BYTES.0 + CLASS_BYTES.1 * key.len();
                    self.afford(4 * listed + class * class_of.len(), "grouping the states by their values")?;
                }
                let class = class_of.get(&key).copied().unwrap_or_else(|| {
                    let known = |id, _: &Op| {
                        atoms.iter().position(|&atom| atom == id).map(|position| Num::int(key[position]))
                    };
                    let mut evaluator = Evaluator::new(&self.model.exprs, known);
                    let entry = classes.entry(roots.iter().map(|&root| evaluator.value(root)).collect());
                    class_of.insert(key.clone(), entry.index());
                    entry.or_default();
                    class_of[&key]
                });
                classes[class].push(state as u32);
            }
            Ok(classes)
        })
    }
}
