//! Leaving each choice only the branch that the rules pick.

use trust2smv_ir::{Chance, Command, ExprId, Num, Span, VarId, WhenStuck};

use super::choices::{Choice, choices, followers, guard_given, unfit};
use super::fitting::Rules;
use super::warnings::Findings;
use crate::tas::ground::eval::Evaluator;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::Slot;
use crate::tas::typed::Following;

pub fn follow(eval: &mut Evaluator, following: &Following) -> Grounded<()> {
    let followers = followers(eval, following)?;
    let (counter, scope) = counter(eval, following)?;
    let rules = Rules::new(eval, following, &followers, &scope)?;
    let counter = counter.filter(|counter| eval.out.model.exprs.support(rules.reads()).contains(counter));
    let mut findings = Findings::new(eval, following, counter);
    let ((), hazards) = eval.catch(|eval| {
        for choice in choices(eval, following, &followers)? {
            let decision = rules.decide(eval, &choice)?;
            findings.look_at(eval, &choice, &decision);
            if eval.out.model.chance != Chance::Mdp && !eval.typed.lockstep {
                keep_the_pace(eval, &choice);
            }
            for (alternative, taken) in choice.alternatives.iter().zip(decision.taken) {
                for &command in &alternative.commands {
                    let model = &mut eval.out.model;
                    model.commands[command].guard = model.exprs.and([model.commands[command].guard, taken]);
                }
            }
        }
        Ok(())
    })?;
    let faults = eval.faults(&hazards);
    eval.out.model.faults.extend(faults);
    findings.report(eval);
    counter.into_iter().for_each(|counter| count_down(eval, counter, following.span));
    Ok(())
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

/// An agent is drawn by the weight of all its moves, so those of the branch that it takes share that total.
fn keep_the_pace(eval: &mut Evaluator, choice: &Choice) {
    if eval.out.model.chance == Chance::None {
        return;
    }
    let mut weight_of = |commands: &[usize]| {
        let part = |&command: &usize| {
            let (guard, weight) =
                (guard_given(eval, command, choice.here), eval.out.model.commands[command].weight);
            (Num::ONE, eval.exprs().ite(guard, weight, ExprId::ZERO))
        };
        let parts: Vec<_> = commands.iter().map(part).collect();
        eval.exprs().linear(Num::ZERO, parts)
    };
    let weights: Vec<_> =
        choice.alternatives.iter().map(|alternative| weight_of(&alternative.commands)).collect();
    let model = &mut eval.out.model;
    let total = model.exprs.sum(weights.iter().copied());
    for (alternative, own) in choice.alternatives.iter().zip(weights) {
        for &command in &alternative.commands {
            let share = match alternative.commands[..] {
                [_] => ExprId::ONE,
                _ => model.exprs.div(model.commands[command].weight, own),
            };
            model.commands[command].weight = model.exprs.mul(total, share);
        }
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
