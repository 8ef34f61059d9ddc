//! Leaving each choice only the branch that the rules pick.

use itertools::Itertools;
use trust2smv_ir::{Chance, Command, ExprId, Exprs, Map, Model, Op, Span, VarId, WhenStuck};

use super::bans::{bans, reseat};
use super::choices::{Alternative, Choice, choices, followers, unfit};
use super::fitting::Rules;
use super::warnings::Findings;
use crate::tas::ground::eval::Evaluator;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::Slot;
use crate::tas::typed::Following;

/// Returns the results that must be compiled apart.
pub fn follow(eval: &mut Evaluator, following: &Following) -> Grounded<Vec<String>> {
    let followers = followers(eval, following)?;
    let (counter, scope) = counter(eval, following)?;
    let rules = Rules::new(eval, following, &followers, &scope)?;
    let counter = counter.filter(|counter| eval.out.model.exprs.support(rules.reads()).contains(counter));
    let mut findings = Findings::new(eval, following, counter);
    let choices = choices(eval, following, &followers)?;
    let ((), hazards) = eval.catch(|eval| {
        let model = &eval.out.model;
        let apart = model.properties.iter().filter(|_| following.is_apart);
        let (bans, mut all) =
            (apart.flat_map(|property| bans(&model.exprs, property)).collect_vec(), Vec::new());
        for choice in &choices {
            let decision = rules.decide(eval, choice, true)?;
            findings.look_at(eval, choice, &decision);
            let by_ban: Vec<_> =
                bans.iter().map(|ban| ban.heeded(eval, &rules, choice, &decision.taken)).try_collect()?;
            let kept = |position: usize| eval.exprs().or(by_ban.iter().map(|taken| taken[position]));
            let kept =
                if bans.is_empty() { decision.taken } else { (0..decision.taken.len()).map(kept).collect() };
            narrow(eval, choice, &kept, bans.is_empty())?;
            all.push(by_ban);
        }
        reseat(eval, &bans, &choices, &all);
        Ok(())
    })?;
    let faults = eval.faults(&hazards);
    eval.out.model.faults.extend(faults);
    counter.into_iter().for_each(|counter| count_down(eval, counter, following.span));
    Ok(findings.report(eval))
}

/// The variable that counts the steps, and the scope in which the rules read it. If none does, nothing writes it,
/// and it is dropped like any constant.
fn counter(eval: &mut Evaluator, following: &Following) -> Grounded<(Option<VarId>, Scope)> {
    let Some((symbol, horizon)) = following.counter.zip(following.strategy.horizon) else {
        return Ok((None, Scope::default()));
    };
    let too_far =
        |_| unfit(following, &format!("its horizon of {horizon} steps is more than a variable holds"));
    let variable = eval.variable(Slot::StepsLeft(i32::try_from(horizon).map_err(too_far)?))?;
    Ok((Some(variable), Scope::default().with(symbol, Value::Number(eval.out.model.read(variable)))))
}

/// Leaves each alternative where it is `taken`, which may hold of several at once unless that `is_exclusive`.
fn narrow(eval: &mut Evaluator, choice: &Choice, taken: &[ExprId], is_exclusive: bool) -> Grounded<()> {
    let is_drawn = matches!(eval.out.model.chance, Chance::Dtmc | Chance::Ctmc) && !eval.typed.lockstep;
    let weighed = choice.alternatives.iter().filter(|_| is_drawn);
    let weights: Vec<_> = weighed.map(|alternative| weight_of(&mut eval.out.model, alternative)).collect();
    let total = eval.exprs().sum(weights.iter().copied());
    let left = weights
        .iter()
        .zip(taken)
        .map(|(&own, &taken)| eval.exprs().ite(taken, own, ExprId::ZERO))
        .collect_vec();
    let left = (!is_exclusive).then(|| eval.exprs().sum(left));
    for (position, (alternative, &taken)) in choice.alternatives.iter().zip(taken).enumerate() {
        eval.out.spend_much(choice.alternatives.len(), alternative.span)?;
        let model = &mut eval.out.model;
        let mut known = Known::of(model, alternative);
        let taken = known.simplify(&mut model.exprs, taken);
        // An agent is drawn by the weight of all its moves, so those of the branch that it takes share that total.
        let pace = weights
            .get(position)
            .map(|&own| [left.unwrap_or(own), total].map(|sum| known.simplify(&mut model.exprs, sum)));
        for &command in &alternative.commands {
            let (Command { guard, weight, .. }, exprs) = (&mut model.commands[command], &mut model.exprs);
            *guard = exprs.and([*guard, taken]);
            if let Some([left, total]) = pace {
                let share = if is_exclusive && alternative.commands.len() == 1 {
                    ExprId::ONE
                } else {
                    exprs.div(*weight, left)
                };
                *weight = exprs.mul(total, share);
            }
        }
    }
    Ok(())
}

/// The sum over its moves.
fn weight_of(Model { commands, exprs, .. }: &mut Model, alternative: &Alternative) -> ExprId {
    let own = alternative.commands.iter().map(|&command| &commands[command]);
    let parts: Vec<_> = own.map(|command| exprs.ite(command.guard, command.weight, ExprId::ZERO)).collect();
    exprs.sum(parts)
}

/// What the guards of all the moves of a branch say. It keeps the text for a solver short.
struct Known(Map<ExprId, ExprId>);

impl Known {
    fn of(Model { commands, exprs, .. }: &mut Model, alternative: &Alternative) -> Known {
        let parts = alternative.commands.iter().flat_map(|&command| exprs.conjuncts(commands[command].guard));
        let common = parts.counts().into_iter().filter(|&(_, count)| count == alternative.commands.len());
        let fact = |(part, _)| match exprs.view(part) {
            (Op::Not, &[denied]) => (denied, ExprId::FALSE),
            _ => (part, ExprId::TRUE),
        };
        Known(common.map(fact).collect())
    }

    fn simplify(&mut self, exprs: &mut Exprs, id: ExprId) -> ExprId {
        exprs.replace(id, &mut self.0, &mut |_, _| None)
    }
}

fn count_down(eval: &mut Evaluator, counter: VarId, span: Span) {
    let (moves, model) = (eval.world.steps.len(), &mut eval.out.model);
    let now = model.read(counter);
    let less = model.exprs.sub(now, ExprId::ONE);
    let update = (counter, model.exprs.max(less, ExprId::ZERO));
    if !eval.typed.lockstep {
        return model.commands.iter_mut().for_each(|command| command.updates.push(update));
    }
    let anyone_moves = model.exprs.or(model.commands[..moves].iter().map(|command| command.guard));
    model.add_block(
        "count",
        None,
        WhenStuck::Stay,
        vec![Command::new(anyone_moves, vec![update], None, span)],
    );
}
