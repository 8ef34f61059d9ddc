//! All that is worked out in one state of a model with parameters: its errors, its steps, and what is asked of it.

use std::rc::Rc;

use trust2smv_ir::{Answer, Budget, ExprId, Modal, Model, NoAnswer, Op, WhenStuck};

use super::formula::Formula;
use super::probe::{Outcomes, Probe, Probes, Site};
use crate::compiled::{Code, Compiler, Field, Frame, Layout, STAYS};

struct Command {
    id: u32,
    guard: Rc<Probe>,
    updates: Vec<(Field, Rc<Probe>)>,
    /// If it matters, and reads a parameter.
    weight: Option<Rc<Probe>>,
}

pub struct Steps {
    pub layout: Layout,
    pub sites: Vec<Site>,
    /// The site that holds for the parameters that the model is right for.
    pub validity: usize,
    /// The sites with a formula among their atoms, which no listing of states can read.
    pub unread: Vec<usize>,
    pub faults: Vec<Rc<Probe>>,
    /// What a question reads in each state, and in each step.
    pub in_states: Vec<Rc<Probe>>,
    in_steps: Vec<Rc<Probe>>,
    blocks: Vec<(Vec<Command>, WhenStuck)>,
}

impl Steps {
    /// Without a `formula`, every part of the model's own formulas that reads a parameter is read.
    pub fn new(
        model: &mut Model,
        validity: ExprId,
        formula: Option<&Formula>,
        budget: &Budget,
    ) -> Answer<Steps> {
        let (mut in_states, mut in_steps, mut unread) = (Vec::new(), Vec::new(), Vec::new());
        let compile = |compiler: &mut Compiler| {
            let mut probes = Probes::new(model, compiler);
            match formula {
                Some(formula) => {
                    in_steps.extend(formula.tests.iter().map(|&test| probes.whole(test)));
                    for &(value, needed) in &formula.readings {
                        let parts = [probes.whole(needed), probes.reading(value), Rc::new(NOT_NEEDED)];
                        in_states.push(Rc::new(Probe::Ite(parts)));
                    }
                }
                None => {
                    for part in open_parts(probes.model)? {
                        match probes.model.exprs.last_command(part) {
                            _ if probes.model.exprs.is_modal(part) => unread.push(probes.site(part)),
                            Some(_) => in_steps.push(probes.reading(part)),
                            None => in_states.push(probes.reading(part)),
                        }
                    }
                }
            }
            let faults = probes.model.faults.clone().iter().map(|it| probes.whole(it.condition)).collect();
            let (blocks, validity) = (blocks(&mut probes), probes.site(validity));
            let (layout, sites) = (probes.layout, probes.sites.into_values().collect());
            Ok(Steps { layout, sites, validity, unread, faults, in_states, in_steps, blocks })
        };
        Compiler::default().under(budget, compile)?
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len()
    }

    /// Shows `visit` each successor, with a bit for each of the first tests that its step passes, until it says
    /// to stop. `levels` has room for the successor as each block leaves it, and starts with the state.
    pub fn each(
        &self,
        block: usize,
        (frame, levels): (&mut Frame, &mut [u64]),
        outcomes: &mut impl Outcomes,
        visit: &mut impl FnMut(&[u64], u32) -> Answer<()>,
    ) -> Answer<()> {
        let width = self.layout.width;
        let Some((commands, when_stuck)) = self.blocks.get(block) else {
            let passed = self.in_steps.iter().zip(0..).fold(0, |passed, (test, bit)| {
                passed | u32::from(test.holds(frame, outcomes)).checked_shl(bit).unwrap_or(0)
            });
            return visit(&levels[..width], passed);
        };
        let mut is_stuck = true;
        for command in commands {
            if !command.guard.holds(frame, outcomes) {
                continue;
            }
            is_stuck = false;
            let (before, after) = levels.split_at_mut(width);
            after[..width].copy_from_slice(before);
            command.updates.iter().for_each(|(field, value)| field.set(after, value.value(frame, outcomes)));
            command.weight.iter().for_each(|weight| _ = weight.value(frame, outcomes));
            frame.choices[block] = command.id;
            self.each(block + 1, (frame, after), outcomes, visit)?;
        }
        frame.choices[block] = STAYS;
        if is_stuck && *when_stuck == WhenStuck::Stay {
            self.each(block + 1, (frame, levels), outcomes, visit)?;
        }
        Ok(())
    }
}

const NOT_NEEDED: Probe = Probe::Closed(Code::Constant(0));

fn blocks(probes: &mut Probes) -> Vec<(Vec<Command>, WhenStuck)> {
    let is_weighted = probes.model.exprs.has_measure(probes.model.formulas());
    let mut blocks = Vec::new();
    for block in probes.model.blocks.clone() {
        let command = |id: trust2smv_ir::CommandId| {
            let trust2smv_ir::Command { guard, weight, updates, .. } = probes.model.command(id).clone();
            let update = |(variable, value)| (probes.layout.field(variable), probes.whole(value));
            Command {
                id: id.0,
                updates: updates.into_iter().map(update).collect(),
                guard: probes.whole(guard),
                weight: (is_weighted && probes.model.exprs.is_open(weight)).then(|| probes.reading(weight)),
            }
        };
        blocks.push((block.command_ids().map(command).collect(), block.when_stuck));
    }
    blocks
}

/// The largest parts of the formulas that read a parameter, and hold no measure and no modal logic but in atoms.
fn open_parts(model: &Model) -> Answer<Vec<ExprId>> {
    let (exprs, mut parts, mut sees_a_number) = (&model.exprs, Vec::new(), false);
    let mut roots: Vec<ExprId> = model.formulas().collect();
    while !roots.is_empty() {
        let known = parts.len();
        exprs.visit(std::mem::take(&mut roots), |id| {
            let is_above = match exprs.view(id) {
                _ if !exprs.is_open(id) => return false,
                (Op::Modal(Modal::Trust(_) | Modal::Knows | Modal::CommonKnowledge), args) => {
                    let views = args.iter().filter(|&&arg| *exprs.op(arg) == Op::Tuple);
                    let mut seen = views.flat_map(|&view| exprs.args(view));
                    sees_a_number |= seen.any(|&part| exprs.is_open(part) && !exprs.interval(part).integer);
                    true
                }
                (Op::Tuple | Op::Modal(_), _) => true,
                (Op::Not | Op::And | Op::Or | Op::Iff, _) => exprs.is_modal(id),
                _ => exprs.is_measured(id) || exprs.compares_measures(id),
            };
            parts.extend((!is_above).then_some(id));
            is_above
        });
        roots = exprs.modal_leaves(&parts[known..]);
    }
    if sees_a_number {
        let reason = "a `vision` that is a real number cannot depend on a varied parameter";
        return Err(NoAnswer::Unsupported(reason.to_owned()));
    }
    Ok(parts)
}
