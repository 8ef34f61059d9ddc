//! How far the attackers, choosing as players, can move a query.

use itertools::Itertools;
use trust2smv_ir::{
    AgentId, Chance, CommandId, ExprId, Goal, Model, Objective, Op, OrderedMap, Outcome, Property, Role,
    Seat, SeatBranch, Value,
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
        let objective = model.exprs.as_objective(measure).ok_or(
            "it is no single measure, and one play has to serve all its parts; ask for each in a query of its own",
        )?;
        let maximise = greatest == is_rising;
        let objective = self.joined(objective, maximise);
        // Otherwise its strategy is that of those who hold the attackers off.
        let is_theirs = measure == root && objective.maximise == Some(maximise);
        let formula = is_theirs.then(|| rewritten(&query.text, &objective, &self.loaded.model)).flatten();
        let formula = formula.map(|formula| self.loaded.annex.written(&formula));
        let model = &mut self.loaded.model;
        let played = model.exprs.objective(&objective);
        let goal = Goal::Value(model.exprs.substitute(root, measure, played));
        let name = format!("{} {}", if greatest { "greatest" } else { "least" }, query.name);
        model.properties.push(Property { name, goal, ..query.clone() });
        Ok(formula)
    }

    /// The attackers join the side that wants to `maximise`, or else to minimise. Every other player or opponent,
    /// and the scheduler of an `mdp`, keeps the aim that the query gives it.
    fn joined(&self, objective: Objective, maximise: bool) -> Objective {
        let model = &self.loaded.model;
        let (is_mdp, has_players) = (model.chance == Chance::Mdp, objective.has(Role::Player));
        let is_suited = objective.maximise == Some(maximise);
        let mut seats = self.seated(objective.seats);
        let is_attacker = |seat: &Seat| self.attackers.contains(&seat.agent);
        let is_resisted = seats.iter().any(|seat| seat.role == Role::Player && !is_attacker(seat));
        // In an `mdp` the scheduler chooses for every agent that is no player.
        let against = if is_mdp { Role::Bystander } else { Role::Opponent };
        // Sides cannot be swapped where one has the scheduler, or sees the other's choice before its own.
        let is_lopsided = is_mdp || model.steps_are_silent;
        let (role, swaps, aim) = match (has_players, is_suited) {
            (false, true) if is_mdp => (Role::Bystander, false, maximise),
            (false, _) | (true, true) => (Role::Player, false, maximise),
            (true, false) if is_resisted && is_lopsided => (against, false, !maximise),
            (true, false) if is_mdp => (Role::Bystander, false, maximise),
            (true, false) => (Role::Player, true, maximise),
        };
        for seat in &mut seats {
            seat.role = match seat.role {
                _ if is_attacker(seat) => role,
                Role::Player if swaps => Role::Opponent,
                Role::Opponent if swaps => Role::Player,
                kept => kept,
            };
        }
        seats.retain(|seat| seat.role != Role::Bystander || is_restricted(seat));
        Objective::new(objective.payoff, Some(aim), seats)
    }

    /// `seats`, and one for each attacker that has none.
    fn seated(&self, mut seats: Vec<Seat>) -> Vec<Seat> {
        for &agent in &self.attackers {
            if seats.iter().any(|seat| seat.agent == agent) {
                continue;
            }
            let mut own: OrderedMap<_, Vec<CommandId>> = OrderedMap::default();
            for (command, branch) in self.loaded.annex.branches.iter().enumerate() {
                if let Some(branch) = branch.filter(|branch| branch.owner == agent) {
                    own.entry(branch).or_default().push(CommandId::new(command));
                }
            }
            let branches = own.into_values().map(|commands| SeatBranch { commands, barred: ExprId::FALSE });
            seats.push(Seat { agent, role: Role::Bystander, branches: branches.collect() });
        }
        seats.sort_by_key(|seat| seat.agent);
        seats
    }
}

fn is_restricted(seat: &Seat) -> bool {
    seat.branches.iter().any(|branch| branch.barred != ExprId::FALSE)
}

/// `text` with the players and the aim of `objective`. `None` unless it is one measure, written out.
fn rewritten(text: &str, objective: &Objective, model: &Model) -> Option<String> {
    const NAMES: [&str; 8] =
        ["P", "steady", "expected", "time_until", "total", "total_until", "discounted", "average"];
    let prefixed = text.trim().strip_prefix("<<").and_then(|rest| rest.split_once(">>"));
    let (prefix, measure) = prefixed.unwrap_or(("", text));
    let (word, operands) = measure.trim().split_at(measure.trim().find(['(', '['])?);
    let word = word.trim_end();
    let name = word.strip_suffix("min").or(word.strip_suffix("max")).unwrap_or(word).trim_end_matches('_');
    let depth = |depth: &mut i32, letter: char| {
        *depth += i32::from("([".contains(letter)) - i32::from(")]".contains(letter));
        Some(*depth)
    };
    if !NAMES.contains(&name) || operands.chars().scan(0, depth).filter(|&depth| depth == 0).count() != 1 {
        return None;
    }
    let side = |role, opening: &str| {
        let seats = objective.seats.iter().filter(|seat| seat.role == role);
        let names = seats.map(|seat| model.agent_name(seat.agent)).join(", ");
        (!names.is_empty()).then(|| format!("{opening}{names}"))
    };
    let without = match objective.seats.iter().any(is_restricted) {
        true => Some(without_clause(prefix)?.to_owned()),
        false => None,
    };
    let prefix =
        [side(Role::Player, ""), side(Role::Opponent, "against "), without].iter().flatten().join(" ");
    let prefix = if prefix.is_empty() { prefix } else { format!("<<{prefix}>> ") };
    let (joint, form) = (if name == "P" { "" } else { "_" }, if objective.maximise? { "max" } else { "min" });
    Some(format!("{prefix}{name}{joint}{form}{operands}"))
}

/// From the word `without` on.
fn without_clause(prefix: &str) -> Option<&str> {
    let in_name = |letter: char| letter.is_alphanumeric() || "_'".contains(letter);
    let is_word = |&(start, word): &(usize, &str)| {
        !prefix[..start].ends_with(in_name) && !prefix[start + word.len()..].starts_with(in_name)
    };
    prefix.match_indices("without").find(is_word).map(|(start, _)| prefix[start..].trim_end())
}
