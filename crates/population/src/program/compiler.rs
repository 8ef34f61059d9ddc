//! What compiling keeps track of: the bound names, and the `def`s that have become functions.

use trust2smv_frontend::typed::{self, DefId, Expr, SymbolId, Typed};
use trust2smv_ir::{Limit, Map, NoAnswer, Span};

use super::nodes::{Aggregate, Binder, Binders, Gather, Id, NAMED, Node, SLOTS};
use super::whole::Program;
use crate::stop::{Outcome, Stop};
use crate::value::Value;

/// A `def` that holds a measure is written out where it is called, and no deeper than this.
const MOST_WRITTEN_OUT: usize = 24;

pub struct Compiler<'a> {
    pub typed: &'a Typed,
    pub program: Program<'a>,
    /// What each bound name stands for, the innermost last.
    pub bound: Vec<(SymbolId, Id)>,
    next_slot: usize,
    written_out: usize,
    functions: Map<DefId, usize>,
    reads_one_state: Map<DefId, bool>,
    /// The functions that call themselves.
    pub recursive: Vec<usize>,
    /// What has been met that only the unrolled model can do.
    pub unrollable: Option<&'static str>,
}

impl<'a> Compiler<'a> {
    pub fn new(program: Program<'a>) -> Compiler<'a> {
        let (bound, functions, reads_one_state, recursive) = Default::default();
        let typed = &program.census.typed;
        Compiler {
            typed,
            program,
            bound,
            next_slot: NAMED,
            written_out: 0,
            functions,
            reads_one_state,
            recursive,
            unrollable: None,
        }
    }

    pub fn add(&mut self, node: Node, span: Span) -> Id {
        self.program.add(node, span)
    }

    pub fn constant(&mut self, value: Value, span: Span) -> Id {
        self.add(Node::Constant(value), span)
    }

    /// A failure counts only if the node is ever worked out.
    pub fn attempt(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Outcome<Id>) -> Id {
        self.scoped(work).unwrap_or_else(|stop| {
            if let Stop::Unrollable(what) = stop {
                self.unrollable = Some(what);
            }
            self.add(Node::Fails(stop), span)
        })
    }

    /// Runs `work`, and forgets the names that it binds.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.bound.len(), self.next_slot);
        let result = work(self);
        self.bound.truncate(outer.0);
        self.next_slot = outer.1;
        result
    }

    /// Gives `symbol` the next slot.
    pub fn bind(&mut self, symbol: SymbolId) -> Outcome<usize> {
        let slot = self.next_slot;
        if slot == SLOTS {
            let reason = format!(
                "more than {} names are bound at once, which is too many for a large model",
                SLOTS - NAMED
            );
            return Err(NoAnswer::Limit(reason).into());
        }
        let node = self.add(Node::Slot(slot), self.typed[symbol].span);
        self.bound.push((symbol, node));
        self.next_slot += 1;
        Ok(slot)
    }

    pub fn binders(&mut self, written: &typed::Binders) -> Outcome<Binders> {
        let binder = |it: &typed::Binder| Ok(Binder { set: self.expr(it.set), slot: self.bind(it.symbol)? });
        let each = written.each.iter().map(binder).collect::<Outcome<_>>()?;
        Ok(Binders { each, filter: written.filter.map(|filter| self.expr(filter)) })
    }

    /// An aggregate for each binder, around `term`.
    pub fn gathered(&mut self, mut gather: Gather, binders: &Binders, mut term: Id, span: Span) -> Id {
        if let Some(filter) = binders.filter {
            let skip = self.constant(Value::Skip, span);
            term = self.add(Node::Choice(filter, term, skip), self.program.spans[term]);
        }
        for &Binder { slot, set } in binders.each.iter().rev() {
            term = self.add(Node::Aggregate(Aggregate { gather, slot, set, term }), span);
            gather = if gather == Gather::Collect { Gather::Union } else { gather };
        }
        if matches!(gather, Gather::Min | Gather::Max) { self.add(Node::OrZero(term), span) } else { term }
    }

    pub fn call(&mut self, id: DefId, arguments: Vec<Id>, span: Span) -> Outcome<Id> {
        let (typed, def) = (self.typed, &self.typed[id]);
        if !*self.reads_one_state.entry(id).or_insert_with(|| typed.reads_one_state(def.body)) {
            return self.write_out(&def.parameters, arguments, span, |this| Ok(this.expr(def.body)));
        }
        let function = match self.functions.get(&id) {
            Some(&known) => known,
            None => self.function(id, &def.parameters, def.body),
        };
        if self.program.functions[function] == Id::MAX && !self.recursive.contains(&function) {
            self.recursive.push(function);
        }
        Ok(self.add(Node::Call(function, arguments), span))
    }

    fn function(&mut self, id: DefId, parameters: &[SymbolId], body: Expr) -> usize {
        let function = self.program.functions.len();
        self.functions.insert(id, function);
        self.program.functions.push(Id::MAX);
        let outer = std::mem::replace(&mut self.next_slot, NAMED);
        self.program.functions[function] = self.attempt(body.span, |this| {
            parameters.iter().try_for_each(|&parameter| this.bind(parameter).map(drop))?;
            Ok(this.expr(body))
        });
        self.next_slot = outer;
        function
    }

    /// Inside a measure an argument is read in later states too, so it cannot be passed as a value.
    pub fn write_out<T>(
        &mut self,
        parameters: &[SymbolId],
        arguments: Vec<Id>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.written_out == MOST_WRITTEN_OUT {
            return Err(Stop::Unrollable("follow a recursion over measures this deep"));
        }
        Limit::Subexpressions
            .allow(self.program.nodes.len(), span, "distinct subexpressions")
            .map_err(Stop::from)?;
        self.written_out += 1;
        let outcome = self.scoped(|this| {
            this.bound.extend(parameters.iter().copied().zip(arguments));
            body(this)
        });
        self.written_out -= 1;
        outcome
    }
}
