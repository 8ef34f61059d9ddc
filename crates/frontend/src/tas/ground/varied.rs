//! Compiling for a whole region of values of some `param`s.
//!
//! They stay open wherever a state could be read. Where compiling itself has to decide, it goes by the values that
//! they were given, and pins that decision. The model is right wherever all pins hold.

use std::sync::Arc;

use trust2smv_ir::{Class, Code, Diagnostic, ExprId, Fault, Model, Parameter};

use super::builder::Builder;
use super::value::Value;
use crate::tas::typed::Typed;

impl Builder {
    /// Each of `names` becomes the parameter of its position.
    pub fn vary(&mut self, typed: &Typed, names: &[String]) {
        self.open.params = typed.file_params().filter(|&id| names.contains(&typed[id].name.text)).collect();
        let parameter = |name: &String| Parameter { name: name.clone(), value: ExprId::ZERO };
        self.model.parameters = names.iter().map(parameter).collect();
        self.pins = Some(Vec::new());
    }

    /// The value of a constant that reads a varied parameter. Anything else stays as it is.
    pub fn pinned(&mut self, id: ExprId) -> ExprId {
        let Some(pins) = self.pins.as_mut().filter(|_| self.model.exprs.is_open(id)) else { return id };
        let value = self.open.closed(&mut self.model, id);
        if self.model.exprs.as_constant(value).is_none() {
            return id;
        }
        pins.push(self.model.exprs.eq(id, value));
        value
    }

    /// The same for a truth value alone, since a number can stay open.
    pub fn decided(&mut self, value: Value) -> Value {
        if let Value::Bool(id) = value { Value::Bool(self.pinned(id)) } else { value }
    }

    /// The value of a constant, to be tested against these `ends`.
    pub fn pinned_between(&mut self, id: ExprId, ends: &[ExprId]) -> ExprId {
        if self.pins.is_none() {
            return id;
        }
        for &end in ends {
            for test in [self.model.exprs.lt(id, end), self.model.exprs.lt(end, id)] {
                self.pinned(test);
            }
        }
        self.closed(id)
    }

    /// Makes the pins the initial condition, which slices carry along.
    pub fn state_pins(&mut self) {
        if let Some(pins) = &self.pins {
            self.model.initial = self.model.exprs.and(pins.iter().copied().chain([self.model.initial]));
        }
    }

    /// If the values are to blame for `errors`: a model that has the first of them wherever the pins hold.
    pub fn failing_model(&mut self, errors: &[Diagnostic]) -> Option<Model> {
        let is_about_a_value = |error: &Diagnostic| {
            error.class() == Some(Class::Model)
                || error.is(Code::BadTemporalBound)
                || error.is(Code::UndefinedMeasure)
        };
        let first = errors.iter().find(|error| is_about_a_value(error))?;
        self.pins.as_ref().filter(|pins| !pins.is_empty())?;
        self.state_pins();
        Some(Model {
            exprs: self.model.exprs.clone(),
            initial: self.model.initial,
            faults: vec![Fault { condition: ExprId::TRUE, diagnostic: Arc::new(first.clone()), value: None }],
            ..Model::new(self.model.on_deadlock)
        })
    }
}
