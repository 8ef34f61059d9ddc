//! Runs that show why a formula holds. Of the shortest ones, each is the one that a breadth-first search over
//! single states finds: from the least state, and by the first step each time.

use trust2smv_ir::{Answer, Choices, ExprId, NoAnswer, Run, State};

use super::core::Core;
use super::diagram::{Bdd, Level};
use super::front::Front;
use super::relation::Wanted;
use super::system::{Case, Steps};

/// The value of each level: a state, with its tableau bits if the steps have any.
pub type Point = Vec<bool>;

pub type Path = Vec<(Choices, Point)>;

/// The work that a step forwards may take before a search backwards begins.
const HEAD_START: u64 = 1 << 12;

pub fn lost() -> NoAnswer {
    NoAnswer::Internal("the symbolic engine found no witness for a formula that holds".to_owned())
}

impl Core {
    pub(super) fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        let goal = &self.truth(formula)? & &self.reachable;
        if goal.is_empty() {
            return Ok(None);
        }
        let depth = self.front.rings.iter().position(|ring| ring.meets(&goal));
        let confined = Wanted { confined: true, ..Wanted::ALL };
        let is_worth_it = depth.is_none() || self.known.relations.contains_key(&confined);
        let relation = self.relation(if is_worth_it { confined } else { Wanted::ALL })?;
        let case = Case { condition: ExprId::TRUE, relation, targets: self.manager.yes.clone() };
        let (steps, mut back) = (Steps { cases: vec![case], tableau: None }, Front::new(goal));
        if depth.is_none() {
            let mut front = self.front.clone();
            if !self.meet(&mut front, &mut back, &steps, &self.reachable)? {
                return Err(lost());
            }
            self.front = front;
        }
        let rings = depth.map_or(&self.front.rings[..], |depth| &self.front.rings[..=depth]);
        let layers = self.layers(rings, &back.rings, &steps)?;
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
        let mut front = Front::new(self.only(start, keep));
        if self.after(last, front.last()).meets(goal) {
            return self.walk(start, std::slice::from_ref(goal), keep, last).map(Some);
        }
        let mut back = Front::new(self.before_within(last, goal, region));
        if !self.meet(&mut front, &mut back, keep, region)? {
            return Ok(None);
        }
        let mut layers = self.layers(&front.rings, &back.rings, keep)?;
        layers.push(goal.clone());
        self.walk(start, &layers[1..], keep, last).map(Some)
    }

    /// Takes two searches towards each other within `region` until their last rings meet, and says whether they do.
    /// Either direction can be far cheaper, so the one whose last step cost less goes on.
    fn meet(&self, front: &mut Front, back: &mut Front, steps: &Steps, region: &Bdd) -> Answer<bool> {
        let mut costs = [HEAD_START, 0];
        while !front.last().meets(back.last()) {
            let length = front.rings.len() + back.rings.len() - 1;
            self.budget.report(|| format!("symbolic: looking for a run of {length} steps"));
            self.check()?;
            // The start may lie outside the region, where the search backwards would never find it.
            let (started, forwards) = (self.manager.work(), costs[1] <= costs[0] || front.rings.len() == 1);
            let grows = match forwards {
                true => front.advance(&self.manager, &(&self.after(steps, front.last()) & region))?,
                false => back.advance(&self.manager, &self.before_within(steps, back.last(), region))?,
            };
            if !grows {
                return Ok(false);
            }
            costs[usize::from(forwards)] = self.manager.work() - started;
        }
        Ok(true)
    }

    /// For each position on the shortest paths through two searches that have just met, a set that holds their
    /// states there, and no other state that a step from the position before can enter.
    fn layers(&self, front: &[Bdd], back: &[Bdd], steps: &Steps) -> Answer<Vec<Bdd>> {
        let ((met, front), (halfway, back)) = front.split_last().zip(back.split_last()).ok_or_else(lost)?;
        let mut layers = back.to_vec();
        layers.push(met & halfway);
        for ring in front.iter().rev() {
            self.check()?;
            layers.push(self.before_among(steps, &layers[layers.len() - 1], ring));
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
