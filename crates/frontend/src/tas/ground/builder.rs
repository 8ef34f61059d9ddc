//! The model under construction, with the hazards that are pending and the effort that it has cost.

use trust2smv_ir::passes::some_step;
use trust2smv_ir::{
    Code, Diagnostic, ExprId, Exprs, Limit, Modal, Model, Num, OrderedMap, OrderedSet, Quantifier, Span,
};

use super::hazards::{Cause, Hazard};
use super::parameters::OpenParameters;
use super::value::Grounded;

pub struct Builder {
    pub model: Model,
    /// What evaluating the expression in hand can run into.
    pub hazards: Vec<Hazard>,
    /// The code, title and hint of each [`Cause::Worded`].
    pub wordings: OrderedSet<(&'static str, String, Option<String>)>,
    pub open: OpenParameters,
    /// Set if the open parameters are varied: the conditions on them that compiling has relied on.
    pub pins: Option<Vec<ExprId>>,
    /// Warnings and notes.
    pub remarks: Vec<Diagnostic>,
    /// What the limits still allow.
    steps_left: usize,
    levels_left: usize,
    most_exprs: usize,
}

impl Builder {
    pub fn new(model: Model) -> Builder {
        Builder {
            model,
            hazards: Vec::new(),
            wordings: OrderedSet::default(),
            open: OpenParameters::default(),
            pins: None,
            remarks: Vec::new(),
            steps_left: Limit::Expansion.get(),
            levels_left: Limit::Nesting.get(),
            most_exprs: Limit::Subexpressions.get(),
        }
    }

    pub fn spend(&mut self, span: Span) -> Grounded<()> {
        self.spend_much(1, span)
    }

    /// Arithmetic on long numbers takes time with the square of their length.
    pub fn spend_on(&mut self, number: &Num, span: Span) -> Grounded<()> {
        const BITS_SQUARED_PER_STEP: u64 = 1 << 12;
        Limit::Digits.allow(number.bits() as usize / 2, span, "binary digits in a number")?;
        self.spend_much((number.bits().pow(2) / BITS_SQUARED_PER_STEP) as usize, span)
    }

    pub fn spend_much(&mut self, steps: usize, span: Span) -> Grounded<()> {
        let Some(steps_left) = self.steps_left.checked_sub(steps) else {
            self.steps_left = 0;
            return Err(Limit::Expansion.exceeded(span, "steps of expanding the model"));
        };
        self.steps_left = steps_left;
        if self.model.exprs.count() > self.most_exprs {
            return Err(Limit::Subexpressions.exceeded(span, "distinct subexpressions"));
        }
        Diagnostic::checkpoint(span)
    }

    /// Starts one level of a recursive expansion, which [`Self::ascend`] ends.
    pub fn descend(&mut self, span: Span) -> Grounded<()> {
        self.spend(span)?;
        self.levels_left = self.levels_left.checked_sub(1).ok_or_else(|| too_deep(span))?;
        Ok(())
    }

    pub fn ascend(&mut self) {
        self.levels_left += 1;
    }

    /// `id` with the value of each open parameter put in.
    pub fn closed(&mut self, id: ExprId) -> ExprId {
        self.open.closed(&mut self.model, id)
    }

    /// Holds where some step meets `condition`.
    pub fn possible(&mut self, condition: ExprId, span: Span) -> Grounded<ExprId> {
        some_step(&mut self.model, condition).ok_or_else(|| {
            Diagnostic::of(Code::SizeLimit, "limit reached: this depends on too many combinations of moves")
                .at(span)
        })
    }

    pub fn raise(&mut self, condition: ExprId, cause: Cause, span: Span, value: Option<ExprId>) {
        let condition = if self.pins.is_some() { condition } else { self.closed(condition) };
        if condition != ExprId::FALSE || cause == Cause::Premise {
            self.hazards.push(Hazard { condition, cause, span, value });
        }
    }

    pub fn worded(&mut self, Diagnostic { code, title, hint, .. }: Diagnostic) -> Cause {
        Cause::Worded(self.wordings.insert_full((code, title, hint)).0)
    }

    pub fn raise_where(&mut self, condition: ExprId, hazards: &[Hazard]) {
        self.raise_mapped(hazards, |exprs, hazard| exprs.and([condition, hazard]));
    }

    /// Raises `hazards` again, with `map` applied to the condition of each error.
    pub fn raise_mapped(&mut self, hazards: &[Hazard], mut map: impl FnMut(&mut Exprs, ExprId) -> ExprId) {
        for &Hazard { condition, cause, span, value } in hazards {
            let condition =
                if cause == Cause::Premise { condition } else { map(&mut self.model.exprs, condition) };
            self.raise(condition, cause, span, value);
        }
    }

    /// Raises the hazards of an operand that is looked at in later states.
    pub fn raise_later(&mut self, hazards: &[Hazard], within: Option<u64>) {
        let later = Modal::Until(Quantifier::Exists, within);
        self.raise_mapped(hazards, |exprs, hazard| exprs.modal(later.clone(), &[ExprId::TRUE, hazard]));
    }

    /// Raises `hazards` again except where a number is absent, and tells where that is.
    pub fn raise_if_present(&mut self, hazards: Vec<Hazard>) -> ExprId {
        let (absences, others): (Vec<_>, Vec<_>) =
            hazards.into_iter().partition(|hazard| hazard.cause == Cause::Absent);
        let absent = self.model.exprs.or(absences.iter().map(|hazard| hazard.condition));
        let present = self.model.exprs.not(absent);
        self.raise_where(present, &others);
        absent
    }

    /// Holds where one of `hazards` is an error.
    pub fn undefined(&mut self, hazards: &[Hazard]) -> ExprId {
        let errors = hazards.iter().filter(|hazard| hazard.cause != Cause::Premise);
        self.model.exprs.or(errors.map(|hazard| hazard.condition))
    }

    /// One hazard for each place and cause, so that shared definitions do not multiply them.
    pub fn merged(&mut self, hazards: Vec<Hazard>) -> Vec<Hazard> {
        if hazards.len() < 2 {
            return hazards;
        }
        let mut sites: OrderedMap<_, Vec<ExprId>> = OrderedMap::default();
        for hazard in hazards {
            sites.entry((hazard.cause, hazard.span, hazard.value)).or_default().push(hazard.condition);
        }
        let merge = |((cause, span, value), conditions)| Hazard {
            condition: self.model.exprs.or(conditions),
            cause,
            span,
            value,
        };
        sites.into_iter().map(merge).collect()
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    let hint = format!(
        "a recursion must end on constants, since it is expanded at compile time; or {}",
        Limit::Nesting.cure()
    );
    Limit::Nesting.exceeded(span, "levels of nesting").hint(hint)
}
