//! Runs that show why a formula holds. Of the shortest ones, each is the one that a breadth-first search over
//! single states finds: from the least state, and by the first step each time.

use trust2smv_ir::{Answer, Choices, ExprId, NoAnswer, Run, State};

use super::core::Core;
use super::diagram::{Bdd, Level};
use super::relation::Wanted;
use super::system::{Case, Steps};

/// The value of each level: a state, with its tableau bits if the steps have any.
pub type Point = Vec<bool>;

pub type Path = Vec<(Choices, Point)>;

pub fn lost() -> NoAnswer {
    NoAnswer::Internal("the symbolic engine found no witness for a formula that holds".to_owned())
}

impl Core {
    pub(super) fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        let goal = &self.truth(formula)? & &self.reachable;
        if goal.is_empty() {
            return Ok(None);
        }
        let mut depth = 0;
        while !self.rings[depth].meets(&goal) {
            depth += 1;
            if depth == self.rings.len() && !self.add_ring()? {
                return Err(lost());
            }
        }
        let (relation, targets) = (self.relation(Wanted::ALL)?, self.manager.yes.clone());
        let steps = Steps { cases: vec![Case { condition: ExprId::TRUE, relation, targets }], tableau: None };
        let layers = self.narrowed(&self.rings[..depth], &self.rings[depth] & &goal, &steps, &steps)?;
        let start = self.least(&layers[0], &steps)?;
        let path = self.walk(&start, &layers[1..], &steps, &steps)?;
        Ok(Some(self.run(&start, path)))
    }

    pub(super) fn finite_witness(&mut self, start: &Bdd, keep: &Steps, last: &Steps) -> Answer<Run> {
        let (start, all) = (self.least(start, keep)?, self.reachable.clone());
        let path = self.path(&start, (keep, &all), (last, &all))?.ok_or_else(lost)?;
        Ok(self.run(&start, path))
    }

    fn point_levels<'a>(&'a self, steps: &'a Steps) -> impl Iterator<Item = Level> + 'a {
        self.levels
            .by_precedence()
            .chain(steps.tableau.iter().flat_map(|_| self.levels.tableau.iter().copied()))
    }

    pub(super) fn least(&self, points: &Bdd, steps: &Steps) -> Answer<Point> {
        self.manager.least(points, self.point_levels(steps)).ok_or_else(lost)
    }

    pub(super) fn only(&self, point: &Point, steps: &Steps) -> Bdd {
        self.manager.cube(self.point_levels(steps).map(|level| (level, point[level as usize])))
    }

    /// A shortest path of `keep` steps within `region`, and then one of `last` into `goal`.
    pub(super) fn path(
        &mut self,
        start: &Point,
        (keep, region): (&Steps, &Bdd),
        (last, goal): (&Steps, &Bdd),
    ) -> Answer<Option<Path>> {
        let mut seen = self.only(start, keep);
        let mut rings = vec![seen.clone()];
        loop {
            self.check()?;
            let ring = &rings[rings.len() - 1];
            let next = self.after(keep, ring);
            let arrived =
                goal & &if std::ptr::eq(keep, last) { next.clone() } else { self.after(last, ring) };
            if !arrived.is_empty() {
                let layers = self.narrowed(&rings[1..], arrived, keep, last)?;
                return self.walk(start, &layers, keep, last).map(Some);
            }
            let Some(next) = seen.absorb(&(&next & region)) else { return self.check().map(|()| None) };
            rings.push(next);
        }
    }

    /// The part of each ring that leads through the later ones to `end`, and then `end`.
    fn narrowed(&self, rings: &[Bdd], end: Bdd, keep: &Steps, last: &Steps) -> Answer<Vec<Bdd>> {
        let mut layers = vec![end];
        for (later, ring) in rings.iter().rev().enumerate() {
            self.check()?;
            layers.push(self.before_among(if later == 0 { last } else { keep }, &layers[later], ring));
        }
        layers.reverse();
        Ok(layers)
    }

    /// What the tableau bits of `point` say of the step from it.
    fn foretold_at(&mut self, point: &Point, steps: &Steps) -> ExprId {
        let Some(tuple) = steps.tableau.as_ref().and_then(|tableau| tableau.foretold) else {
            return ExprId::TRUE;
        };
        let exprs = &mut self.model.exprs;
        let outcomes: Vec<ExprId> = (exprs.args(tuple).to_vec().into_iter().zip(&self.levels.tableau))
            .map(|(condition, &level)| exprs.iff(condition, ExprId::of_bool(point[level as usize])))
            .collect();
        exprs.and(outcomes)
    }

    /// The first step into each of `layers` in turn.
    pub(super) fn walk(&mut self, start: &Point, layers: &[Bdd], keep: &Steps, last: &Steps) -> Answer<Path> {
        let mut path = Path::new();
        for layer in layers {
            self.check()?;
            let steps = if path.len() + 1 == layers.len() { last } else { keep };
            let point = path.last().map_or(start, |step| &step.1);
            let (from, source) = (self.levels.decode(point), self.only(point, steps));
            let foretold = self.foretold_at(point, steps);
            let mut options: Vec<(Choices, State, Bdd)> = Vec::new();
            for case in &steps.cases {
                let entered = &self.after_case(steps, case, &source) & layer;
                let states =
                    steps.tableau.iter().fold(entered.clone(), |all, tableau| all.exists(&tableau.before));
                let condition = self.model.exprs.and([case.condition, foretold]);
                let step = self.first_step(&from, condition, &states)?;
                options.extend(step.map(|(choices, to)| (choices, to, entered)));
            }
            let rank =
                |choices: &Choices| choices.iter().map(|&choice| self.rank(choice)).collect::<Vec<_>>();
            let (choices, to, entered) =
                options.into_iter().min_by_key(|option| rank(&option.0)).ok_or_else(lost)?;
            path.push((
                choices,
                self.least(&(&entered & &self.manager.cube(self.levels.encode(&to))), steps)?,
            ));
        }
        Ok(path)
    }

    pub(super) fn run(&self, start: &Point, path: Path) -> Run {
        let mut run = Run::at(self.levels.decode(start));
        path.into_iter().for_each(|(choices, point)| run.push(choices, self.levels.decode(&point)));
        run
    }
}
