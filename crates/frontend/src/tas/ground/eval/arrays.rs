//! The cells of arrays, and those that an expression or the left side of `:=` can mean.

use std::rc::Rc;

use itertools::iproduct;
use trust2smv_ir::{Domain, ExprId, Span};

use super::evaluator::Evaluator;
use crate::messages::too_many_values;
use crate::tas::ground::hazards::Cause;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::{Cell, Dimension, Shape};
use crate::tas::typed::faults::{check_variable_indices, not_an_index_set};
use crate::tas::typed::{Access, Expr, VariableId};
use crate::tas::wording::no_such_index;

/// What an access means for one owner.
pub struct Reach {
    /// Where that is the owner.
    pub condition: ExprId,
    pub cell: Cell,
    /// Each with the condition on the indices. One that is `None` has no indices.
    pub positions: Vec<(ExprId, Option<u32>)>,
}

impl Evaluator<'_> {
    pub fn shape(&mut self, variable: VariableId) -> Grounded<Rc<Shape>> {
        if let Some(shape) = self.world.variables.shapes.get(&variable) {
            return Ok(shape.clone());
        }
        let (declaration, mut shape) = (&self.typed[variable], Shape::default());
        for &expr in &declaration.indices {
            let (set, indices) = self.declared_set(expr)?;
            if !indices.iter().all(|index| self.is_fixed(index)) {
                return Err(not_an_index_set(expr.span));
            }
            shape.0.push(Dimension { set, indices });
        }
        if shape.size() > Domain::LARGEST as usize {
            return Err(too_many_values(declaration.name.span, "cells of one array"));
        }
        Ok(self.world.variables.shapes.entry(variable).or_insert(Rc::new(shape)).clone())
    }

    pub fn reach(
        &mut self,
        Access { owner, field, indices, span }: &Access,
        scope: &Scope,
    ) -> Grounded<Vec<Reach>> {
        let holder = self.eval(*owner, scope)?;
        let holder = self.present(holder, field.local.is_none(), owner.span)?;
        let indices: Vec<_> = indices.iter().copied().zip(self.eval_all(indices, scope)?).collect();
        let mut all: Vec<Reach> = Vec::new();
        for (condition, holder) in self.alternatives(holder) {
            let cell = self.cell(&holder, field, *span)?;
            let positions = match all.last().filter(|last| last.cell.variable() == cell.variable()) {
                Some(last) => last.positions.clone(),
                None => self.positions(cell.variable(), &indices, *span)?,
            };
            self.out.spend_much(positions.len().saturating_sub(1), *span)?;
            all.push(Reach { condition, cell, positions });
        }
        Ok(all)
    }

    pub fn positions(
        &mut self,
        variable: VariableId,
        indices: &[(Expr, Value)],
        span: Span,
    ) -> Grounded<Vec<(ExprId, Option<u32>)>> {
        let declaration = &self.typed[variable];
        check_variable_indices(declaration, indices.len(), span)?;
        let mut positions = vec![(ExprId::TRUE, None)];
        if indices.is_empty() {
            return Ok(positions);
        }
        for (dimension, (expr, index)) in self.shape(variable)?.0.iter().zip(indices) {
            let offsets = self.offsets(&declaration.name.text, dimension, index, expr.span)?;
            self.out.spend_much(positions.len() * offsets.len(), span)?;
            let longer =
                |(&(outer, position), &(inner, offset)): (&(ExprId, Option<u32>), &(ExprId, usize))| {
                    let position = position.unwrap_or(0) as usize * dimension.indices.len() + offset;
                    (self.out.model.exprs.and([outer, inner]), Some(position as u32))
                };
            positions = iproduct!(&positions, &offsets).map(longer).collect();
            positions.retain(|(condition, _)| *condition != ExprId::FALSE);
        }
        Ok(positions)
    }

    /// Where `index` is each of those of one dimension. Its being none of them is a hazard.
    fn offsets(
        &mut self,
        array: &str,
        dimension: &Dimension,
        index: &Value,
        span: Span,
    ) -> Grounded<Vec<(ExprId, usize)>> {
        let (Dimension { set, indices }, mut offsets) = (dimension, Vec::new());
        if let Some(kind) = indices
            .first()
            .map(Value::kind)
            .filter(|kind| !(kind.accepts(&index.kind()) || kind.is_cell() && index.kind().is_cell()))
        {
            return Err(index.mismatch(kind, span));
        }
        let lacking = |this: &mut Self, index: Option<String>| {
            this.out.worded(no_such_index(array, index.as_deref(), &this.listing(indices)))
        };
        if let Value::Number(id) | Value::Bool(id) = *index
            && !self.is_fixed(index)
        {
            for (offset, candidate) in indices.iter().enumerate() {
                offsets.push((self.equal(candidate, index, span)?, offset));
            }
            let inside = self.contains(set, index, span, span)?;
            let outside = self.exprs().not(inside);
            let cause = lacking(self, None);
            self.out.raise(outside, cause, span, Some(id));
            return Ok(offsets);
        }
        for (case, index) in self.alternatives(index.clone()) {
            let cause = match indices.get_index_of(&index) {
                Some(offset) => {
                    offsets.push((case, offset));
                    continue;
                }
                None if index == Value::None => Cause::UsesNone,
                None => lacking(self, Some(self.show(&index))),
            };
            self.out.raise(case, cause, span, None);
        }
        Ok(offsets)
    }
}
