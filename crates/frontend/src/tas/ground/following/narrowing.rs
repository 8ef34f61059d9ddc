//! Leaving each choice only the branch that the rules pick.

use itertools::Itertools;
use trust2smv_ir::{Chance, Command, ExprId, Exprs, Map, Model, Op, Span, VarId, WhenStuck};

use super::choices::{Alternative, Choice, choices, followers, unfit};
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
            narrow(eval, &choice, &decision.taken)?;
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

fn narrow(eval: &mut Evaluator, choice: &Choice, taken: &[ExprId]) -> Grounded<()> {
    let is_drawn = matches!(eval.out.model.chance, Chance::Dtmc | Chance::Ctmc) && !eval.typed.lockstep;
    let weighed = choice.alternatives.iter().filter(|_| is_drawn);
    let weights: Vec<_> = weighed.map(|alternative| weight_of(&mut eval.out.model, alternative)).collect();
    let total = eval.exprs().sum(weights.iter().copied());
    for (position, (alternative, &taken)) in choice.alternatives.iter().zip(taken).enumerate() {
        eval.out.spend_much(choice.alternatives.len(), alternative.span)?;
        let model = &mut eval.out.model;
        let mut known = Known::of(model, alternative);
        let taken = known.simplify(&mut model.exprs, taken);
        // An agent is drawn by the weight of all its moves, so those of the branch that it takes share that total.
        let pace =
            weights.get(position).map(|&own| [own, total].map(|sum| known.simplify(&mut model.exprs, sum)));
        for &command in &alternative.commands {
            let (Command { guard, weight, .. }, exprs) = (&mut model.commands[command], &mut model.exprs);
            *guard = exprs.and([*guard, taken]);
            if let Some([own, total]) = pace {
                let share =
                    if alternative.commands.len() == 1 { ExprId::ONE } else { exprs.div(*weight, own) };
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
