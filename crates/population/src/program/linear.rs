//! Finding the recursive `def`s that multiply a vector by a matrix, as EigenTrust's does.
//!
//! In `sum(c(k, j) * t(k, n - 1) for k in agents)` one factor does not depend on `j`, and the other does not
//! recurse. So the sum can be had for every `j` at once, from the rows of `c`, which seldom change.

use itertools::iproduct;
use trust2smv_frontend::typed::Operator;

use super::nodes::{Gather, Id, NAMED, Node, Product};
use super::whole::Program;
use crate::value::Value;

const MOST_PRODUCTS: usize = 8;

/// The body of `function`, and the parameter for which it has this form.
pub fn tabulate(program: &mut Program, function: usize) -> Option<(Id, usize)> {
    let body = program.functions[function];
    let facts = Some(program.facts[body]).filter(|facts| !facts.is_fleeting)?;
    let slot =
        facts.each_slot().find(|&slot| slot >= NAMED && has_products(program, body, slot) == Some(true))?;
    Some((body, slot))
}

/// `None` if it recurses in another way.
fn has_products(program: &mut Program, id: Id, slot: usize) -> Option<bool> {
    if !program.facts[id].is_recursive || !program.facts[id].reads(slot) {
        return Some(false);
    }
    let is_free = |id: Id| !program.facts[id].reads(slot);
    match program.nodes[id] {
        Node::Binary(Operator::Plus | Operator::Times | Operator::Over, a, b) => {
            Some(has_products(program, a, slot)? | has_products(program, b, slot)?)
        }
        Node::Choice(condition, a, b) if is_free(condition) => {
            Some(has_products(program, a, slot)? | has_products(program, b, slot)?)
        }
        Node::Aggregate(sum) if sum.gather == Gather::Sum && is_free(sum.set) => {
            let products = split(program, sum.term, slot)?;
            program.products.insert((sum.term, slot), products);
            Some(true)
        }
        // The same function for the same agent, as in a step that keeps part of the last one.
        Node::Call(_, ref arguments) => {
            let is_plain =
                |&argument: &Id| is_free(argument) || matches!(program.nodes[argument], Node::Slot(_));
            arguments.iter().all(is_plain).then_some(false)
        }
        _ => None,
    }
}

fn split(program: &mut Program, id: Id, slot: usize) -> Option<Vec<Product>> {
    let (facts, span) = (program.facts[id], program.spans[id]);
    if program.constant(id).is_some_and(|value| value.is_zero() || *value == Value::Skip) {
        return Some(Vec::new());
    }
    let [zero, one] = [Value::ZERO, Value::ONE].map(|value| program.add(Node::Constant(value), span));
    let is_choice = matches!(program.nodes[id], Node::Choice(..));
    if !is_choice && !facts.reads(slot) {
        return Some(vec![Product { vector: id, matrix: one }]);
    }
    if !is_choice && !facts.is_recursive {
        return Some(vec![Product { vector: one, matrix: id }]);
    }
    // Puts something around the factor of each product that `operand` can join.
    let joined = |program: &mut Program, products: Vec<Product>, operand: Id, node: &dyn Fn(Id) -> Node| {
        let facts = program.facts[operand];
        let join = |Product { vector, matrix }| match (facts.reads(slot), facts.is_recursive) {
            (true, true) => None,
            (false, true) => Some(Product { vector: program.add(node(vector), span), matrix }),
            // With the matrix it is remembered, and the vector stays one that can be had whole.
            (_, false) => Some(Product { vector, matrix: program.add(node(matrix), span) }),
        };
        products.into_iter().map(join).collect::<Option<Vec<_>>>()
    };
    let products = match program.nodes[id] {
        Node::Binary(Operator::Plus, a, b) => [split(program, a, slot)?, split(program, b, slot)?].concat(),
        Node::Binary(Operator::Times, a, b) => {
            let (left, right) = (split(program, a, slot)?, split(program, b, slot)?);
            let mut times = |a: Id, b: Id| match (program.constant(a), program.constant(b)) {
                (Some(value), _) if *value == Value::ONE => b,
                (_, Some(value)) if *value == Value::ONE => a,
                _ => program.add(Node::Binary(Operator::Times, a, b), span),
            };
            iproduct!(left, right)
                .map(|(a, b)| Product {
                    vector: times(a.vector, b.vector),
                    matrix: times(a.matrix, b.matrix),
                })
                .collect()
        }
        Node::Binary(Operator::Over, a, divisor) => {
            let products = split(program, a, slot)?;
            joined(program, products, divisor, &|factor| Node::Binary(Operator::Over, factor, divisor))?
        }
        Node::Choice(condition, a, b) => {
            let (then, otherwise) = (split(program, a, slot)?, split(program, b, slot)?);
            let then = joined(program, then, condition, &|factor| Node::Choice(condition, factor, zero))?;
            [then, joined(program, otherwise, condition, &|factor| Node::Choice(condition, zero, factor))?]
                .concat()
        }
        _ => return None,
    };
    Some(products).filter(|products| products.len() <= MOST_PRODUCTS)
}
