//! The model with its parameters open. Where compiling itself decides on them, as for an initial value that is
//! rounded, each outcome has a chart of its own.

use std::sync::Arc;

use trust2smv_engine::Stretch;
use trust2smv_engine::tuning::{Algebra, Atlas, Literal, Settled};
use trust2smv_ir::passes::{Selection, Slice, cone, fold_constants};
use trust2smv_ir::{ExprId, Model, Num, Op, Sources};

use super::boxes;
use super::results::{Asking, RegionAnswer};
use super::subject::{Subject, error_of};
use crate::{Error, Loaded};

/// The others are compiled again when they are needed.
const MAX_KEPT: usize = 16;

/// An atlas for each system that the question looks at.
struct Chart {
    atlases: Vec<Atlas>,
    sources: Arc<Sources>,
}

pub struct Charts<'a> {
    subject: &'a Subject,
    pub algebra: Algebra,
    /// The last used comes last.
    kept: Vec<Chart>,
    /// For each parameter, whether any chart so far has read it.
    pub are_read: Vec<bool>,
}

/// How the answer around a point is to be had.
pub enum Outlook {
    Known(RegionAnswer),
    /// It is that of the point.
    Constant,
    /// The steps are those of the point, but numbers in this model still move.
    Moving(Box<Model>),
}

impl<'a> Charts<'a> {
    pub fn new(subject: &'a Subject) -> Charts<'a> {
        let axes = subject.range.len();
        Charts { subject, algebra: Algebra::new(axes), kept: Vec::new(), are_read: vec![false; axes] }
    }

    /// The conditions under which every decision is as at `point`, and what follows from them.
    pub fn survey(&mut self, point: &[Num]) -> Result<(Vec<Literal>, Outlook), Error> {
        let stretches = boxes::as_box(point);
        let mut chart = self.take(&stretches).map_or_else(|| self.compile(point), Ok)?;
        let (mut literals, mut outlook) = (Vec::new(), Outlook::Constant);
        for atlas in &mut chart.atlases {
            let mut survey = atlas.survey(&mut self.algebra, &stretches)?;
            literals.append(&mut survey.literals);
            if let Some(settled) = survey.settled {
                outlook = Outlook::Known(answer_of(settled, &chart.sources));
                break;
            }
            if survey.has_moving {
                outlook = Outlook::Moving(Box::new(atlas.model().clone()));
            }
        }
        self.keep(chart);
        Ok((literals, outlook))
    }

    /// The answer for a whole box, if a chart can prove one without telling its systems apart.
    pub fn throughout(&mut self, stretches: &[Stretch]) -> Result<Option<RegionAnswer>, Error> {
        let Some(mut chart) = self.take(stretches) else { return Ok(None) };
        let settled = chart.atlases[0].throughout(&mut self.algebra, stretches)?;
        let answer = settled.map(|settled| answer_of(settled, &chart.sources));
        self.keep(chart);
        Ok(answer)
    }

    fn take(&mut self, stretches: &[Stretch]) -> Option<Chart> {
        let fits =
            |chart: &mut Chart| chart.atlases.iter_mut().all(|it| it.fits(&mut self.algebra, stretches));
        self.kept.iter_mut().rposition(fits).map(|position| self.kept.remove(position))
    }

    fn keep(&mut self, chart: Chart) {
        let bytes = |kept: &[Chart]| kept.iter().flat_map(|it| &it.atlases).map(Atlas::bytes).sum::<usize>();
        while self.kept.len() >= MAX_KEPT || bytes(&self.kept) as u64 > self.subject.options.budget.memory / 8
        {
            self.kept.remove(0);
        }
        self.kept.push(chart);
    }

    fn compile(&mut self, point: &[Num]) -> Result<Chart, Error> {
        let (systems, mut atlases) = (self.subject.open_models(point)?, Vec::new());
        let (sources, budget) = (systems[0].sources.clone(), &self.subject.options.budget);
        let share = budget.clone().with_memory(budget.memory / systems.len() as u64);
        for system in systems {
            let model = self.narrowed(system);
            self.note_reads(&model);
            atlases.push(Atlas::new(model, &share)?);
        }
        Ok(Chart { atlases, sources })
    }

    /// Without what cannot bear on the answer for any values. Other reductions hold for one value only.
    fn narrowed(&self, Loaded { mut model, .. }: Loaded) -> Model {
        let is_asked = |name: &str| self.subject.asking != Asking::Resistance && name == self.subject.name;
        model.properties.retain(|property| is_asked(&property.name));
        model.properties.iter_mut().for_each(|property| property.premises.clear());
        (model.watches, model.gauges) = Default::default();
        if !self.subject.options.reduce {
            return Slice::new(&model, &Selection::all(&model)).model;
        }
        let model = fold_constants(&model, |_| false).model;
        let partners = model.commands.iter().filter_map(|command| command.label.as_ref()?.partners.as_ref());
        let receivers: Vec<ExprId> =
            partners.flat_map(|it| &it.agents).map(|&(_, present)| present).collect();
        Slice::new(&model, &cone(&model, &receivers, false)).model
    }

    fn note_reads(&mut self, model: &Model) {
        let mut roots: Vec<ExprId> = model.formulas().chain([model.initial]).collect();
        if model.exprs.has_measure(roots.iter().copied()) {
            roots.extend(model.commands.iter().map(|command| command.weight));
        }
        roots.extend(model.commands.iter().flat_map(|command| command.reads()));
        roots.extend(model.faults.iter().map(|fault| fault.condition));
        model.exprs.visit(roots, |id| {
            if let Op::Parameter(position) = model.exprs.op(id) {
                self.are_read[*position] = true;
            }
            model.exprs.is_open(id)
        });
    }
}

fn answer_of(settled: Settled, sources: &Sources) -> RegionAnswer {
    match settled {
        Settled::Verdict(verdict) => RegionAnswer::Verdict(verdict),
        Settled::Value(value) => RegionAnswer::Value(value.map(Into::into)),
        Settled::Fault(diagnostic) => error_of(&diagnostic, sources),
    }
}
