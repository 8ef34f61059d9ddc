//! How far the attackers, choosing as players, can move a query.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Chance, CommandId, ExprId, Goal, Objective, Op, OrderedMap, Outcome, Property, Role, Seat,
    SeatBranch, Value,
};

use super::results::{Leverage, Play};
use crate::{Error, Loaded};

/// One for each query of `before` that has a measure. `check` answers every property of a model.
pub fn leverage(
    attacked: &Loaded,
    before: &[Outcome],
    check: impl FnOnce(&Loaded) -> Result<Vec<Outcome>, Error>,
) -> Result<Vec<Leverage>, Error> {
    let model = &attacked.model;
    let has_measure = |outcome: &'_ Outcome| {
        let query = model.properties.iter().find(|property| property.name == outcome.name)?;
        (matches!(query.goal, Goal::Value(_)) && model.exprs.has_measure(query.goal.roots())).then_some(query)
    };
    let queries = before.iter().filter_map(|outcome| Some((has_measure(outcome)?, outcome))).collect_vec();
    if queries.is_empty() {
        return Ok(Vec::new());
    }
    let attackers = attacked.annex.attackers.iter().map(|attacker| attacker.1).unique().collect_vec();
    let mut game = Game { loaded: attacked.clone(), attackers };
    game.loaded.model.properties.clear();
    game.loaded.model.watches.clear();
    let asked = queries
        .iter()
        .map(|(query, _)| [false, true].map(|greatest| game.ask(query, greatest)))
        .collect_vec();
    let mut answers = check(&game.loaded)?.into_iter();
    let mut leverage = |((query, before), asked): ((&Property, &Outcome), [Asked; 2])| {
        let [least, greatest] = asked.map(|asked| {
            let refusal = |reason: &str| Outcome {
                value: Value::Unsupported(reason.to_owned()),
                estimate: None,
                ..before.clone()
            };
            let answer = asked
                .as_ref()
                .map_err(|reason| *reason)
                .and_then(|_| answers.next().ok_or("there is no answer"));
            let outcome = Outcome { name: query.name.clone(), ..answer.unwrap_or_else(refusal) };
            let formula = asked.ok().flatten().filter(|_| !matches!(outcome.value, Value::Unsupported(_)));
            Play { outcome, formula }
        });
        Leverage { attackers: game.names(), without: before.clone(), least, greatest }
    };
    Ok(queries.into_iter().zip(asked).map(&mut leverage).collect())
}

/// The text of a query that was added, if it can be written; or why none was.
type Asked = Result<Option<String>, &'static str>;

/// The attacked model, with queries in which the attackers play.
struct Game {
    loaded: Loaded,
    attackers: Vec<AgentId>,
}

impl Game {
    fn names(&self) -> Vec<String> {
        self.attackers.iter().map(|&agent| self.loaded.model.agent_name(agent).to_owned()).collect()
    }

    /// Adds the query for the `greatest`, or else the least, value that the attackers can give `query`.
    fn ask(&mut self, query: &Property, greatest: bool) -> Asked {
        let (root, model) = (query.goal.roots()[0], &self.loaded.model);
        let (measure, is_rising) = match model.exprs.view(root) {
            (Op::Sum(linear), &[term]) => (term, linear.weights[0].is_positive()),
            _ => (root, true),
        };
        // The best play for a ratio or a difference is not the best for each of its parts.
        let mut objective = model.exprs.as_objective(measure).ok_or(
            "it is no single measure, and one play has to serve all its parts; ask for each in a query of its own",
        )?;
        if objective.has(Role::Player) {
            return Err("it names its own players");
        }
        let maximise = greatest == is_rising;
        // In an `mdp` the query says what the scheduler is after. Where that suits the attackers, it plays for them.
        let is_helped = model.chance == Chance::Mdp && objective.maximise == Some(maximise);
        if !is_helped {
            objective = Objective::new(objective.payoff, Some(maximise), self.seated(objective.seats));
        }
        let formula = match is_helped {
            true => Some(query.text.clone()),
            false => with_players(&query.text, &self.names(), maximise),
        };
        let model = &mut self.loaded.model;
        let played = model.exprs.objective(&objective);
        let goal = Goal::Value(model.exprs.substitute(root, measure, played));
        let name = format!("{} {}", if greatest { "greatest" } else { "least" }, query.name);
        model.properties.push(Property { name, goal, ..query.clone() });
        Ok(formula.filter(|_| measure == root))
    }

    /// The seats that `without` made, and one for each attacker.
    fn seated(&self, mut seats: Vec<Seat>) -> Vec<Seat> {
        for &agent in &self.attackers {
            if let Some(seat) = seats.iter_mut().find(|seat| seat.agent == agent) {
                seat.role = Role::Player;
                continue;
            }
            let mut own: OrderedMap<_, Vec<CommandId>> = OrderedMap::default();
            for (command, branch) in self.loaded.annex.branches.iter().enumerate() {
                if let Some(branch) = branch.filter(|branch| branch.owner == agent) {
                    own.entry(branch).or_default().push(CommandId::new(command));
                }
            }
            let branches = own.into_values().map(|commands| SeatBranch { commands, barred: ExprId::FALSE });
            seats.push(Seat { agent, role: Role::Player, branches: branches.collect() });
        }
        seats.sort_by_key(|seat| seat.agent);
        seats
    }
}

/// `text` in its `min` or `max` form, with players. `None` unless it is one measure, written out.
fn with_players(text: &str, players: &[String], maximise: bool) -> Option<String> {
    const NAMES: [&str; 8] =
        ["P", "steady", "expected", "time_until", "total", "total_until", "discounted", "average"];
    let prefixed = text.trim().strip_prefix("<<").and_then(|rest| rest.split_once(">>"));
    let (without, measure) = prefixed.unwrap_or(("", text));
    let (word, operands) = measure.trim().split_at(measure.trim().find(['(', '['])?);
    let word = word.trim_end();
    let name = word.strip_suffix("min").or(word.strip_suffix("max")).unwrap_or(word).trim_end_matches('_');
    let depth = |depth: &mut i32, letter: char| {
        *depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        Some(*depth)
    };
    let is_one = operands.chars().scan(0, depth).filter(|&depth| depth == 0).count() == 1;
    let (joint, form) = (if name == "P" { "" } else { "_" }, if maximise { "max" } else { "min" });
    let prefix = format!("{} {}", players.join(", "), without.trim());
    (is_one && NAMES.contains(&name))
        .then(|| format!("<<{}>> {name}{joint}{form}{operands}", prefix.trim_end()))
}
