//! The commands of a model, by what they write. Every goal's circuit is cut from this.

use std::rc::Rc;

use itertools::Itertools;
use trust2smv_ir::{Answer, CommandId, ExprId, Map, Model, VarId};

use super::literal::{Condition, Literal};
use super::meter::Meter;
use super::writes::{Computed, Write, Written};
use crate::compiled::{Compiler, Layout, Lookups};
use crate::groups::Groups;

/// What it costs to take in one write, literal or node, beside a look at an edge.
pub const MAKING: usize = 32;

/// Positions in [`System::writes`], by a variable and one of its values. `None` stands for no particular value.
type ByValue = Map<(VarId, Option<i32>), Vec<u32>>;

pub struct System {
    pub layout: Layout,
    compiler: Compiler,
    /// By command.
    pub writes: Groups<Write>,
    by_variable: Groups<u32>,
    entering: ByValue,
    leaving: ByValue,
    /// Each with the commands that can make it true.
    literals: Map<Condition, (Rc<Literal>, Rc<[CommandId]>)>,
    /// The place of each command in the order in which listing tries them.
    pub ranks: Vec<usize>,
}

impl System {
    pub fn new(model: &Model, meter: &mut Meter) -> Answer<System> {
        let (layout, mut compiler, mut writes) = (Layout::of(model), Compiler::default(), Groups::default());
        let mut computed: Map<(VarId, ExprId), Rc<Computed>> = Map::default();
        for (command, source) in (0..).map(CommandId).zip(&model.commands) {
            let conjuncts = model.exprs.conjuncts(source.guard);
            meter.spend(MAKING * (source.updates.len() + conjuncts.len()))?;
            let asked: Map<_, _> = conjuncts.iter().filter_map(|&id| model.exprs.as_assignment(id)).collect();
            for &(variable, value) in &source.updates {
                let bounds @ (low, high) = model.variable(variable).domain.bounds();
                let value = match model.exprs.as_constant(value).and_then(|value| value.to_i64()) {
                    Some(value) => Written::Constant(value.clamp(low.into(), high.into()) as i32),
                    None => {
                        Written::Computed(Rc::clone(computed.entry((variable, value)).or_insert_with(|| {
                            Rc::new(Computed::new(
                                model,
                                variable,
                                value,
                                compiler.compile(model, &layout, value),
                            ))
                        })))
                    }
                };
                let (field, from) = (layout.field(variable), asked.get(&variable).copied());
                let write = Write { command, variable, field, bounds, from, value };
                writes.items.extend((from.is_none() || from != write.constant()).then_some(write));
            }
            writes.close();
        }
        let (mut entering, mut leaving) = (ByValue::default(), ByValue::default());
        let numbered = || writes.items.iter().zip(0..);
        for (write, position) in numbered() {
            entering.entry((write.variable, write.constant())).or_default().push(position);
            leaving.entry((write.variable, write.from)).or_default().push(position);
        }
        let by_variable =
            Groups::new(model.variables.len(), numbered().map(|(write, at)| (write.variable.index(), at)));
        let (literals, ranks) = (Map::default(), ranks(model));
        Ok(System { layout, compiler, writes, by_variable, entering, leaving, literals, ranks })
    }

    pub fn writes_to(&self, variable: VarId) -> impl ExactSizeIterator<Item = &Write> {
        self.by_variable[variable.index()].iter().map(|&position| &self.writes.items[position as usize])
    }

    /// With the commands that can make it true.
    pub fn literal(
        &mut self,
        model: &Model,
        condition: Condition,
        meter: &mut Meter,
    ) -> Answer<(Rc<Literal>, Rc<[CommandId]>)> {
        if let Some(known) = self.literals.get(&condition) {
            return Ok(known.clone());
        }
        let code = self.compiler.compile(model, &self.layout, condition.0);
        let literal = Literal::new(&model.exprs, condition, code);
        let candidates: Vec<&Write> = match &literal.range {
            Some((variable, range)) if range.start() == range.end() => {
                let index = if literal.truth { &self.entering } else { &self.leaving };
                let lists = [Some(*range.start()), None].map(|value| index.get(&(*variable, value)));
                lists.into_iter().flatten().flatten().map(|&at| &self.writes.items[at as usize]).collect()
            }
            _ => literal.variables().flat_map(|variable| self.writes_to(variable)).collect(),
        };
        meter.spend(MAKING + candidates.len() * literal.reads.len())?;
        let helpful = candidates.into_iter().filter(|write| literal.may_turn(true, write));
        let achievers = helpful.map(|write| write.command).sorted().dedup().collect();
        Ok(self.literals.entry(condition).or_insert((Rc::new(literal), achievers)).clone())
    }
}

fn ranks(model: &Model) -> Vec<usize> {
    let mut ranks = vec![0; model.commands.len()];
    let Lookups { tested, others } = Lookups::of(model, &model.blocks[0]);
    let order = tested.into_values().flatten().map(|(command, _)| command).chain(others);
    order.enumerate().for_each(|(rank, command)| ranks[command.index()] = rank);
    ranks
}
