//! The types of declared names, each worked out when it is first needed.

use trust2smv_ir::Span;

use super::checker::{Checker, Context, Place, Signature};
use crate::tas::typed::expr::Expr;
use crate::tas::typed::faults::check_process_indices;
use crate::tas::typed::ids::{
    BehaviourId, DefId, EnumId, FamilyId, ParamId, ProcessId, SymbolId, VariableId,
};
use crate::tas::typed::process::{Act, Behaviour};
use crate::tas::typed::symbols::SymbolKind;
use crate::tas::typed::types::Type;

/// How often one body is checked at most, so that the work stays linear in the text.
const MOST_SIGNATURES: usize = 16;

impl Checker<'_> {
    /// The result of `work`, which runs once for a symbol and a signature. Meanwhile it is unknown.
    fn once(&mut self, symbol: SymbolId, signature: Signature, work: impl FnOnce(&mut Self) -> Type) -> Type {
        let results = self.results.entry(symbol).or_default();
        let is_full = results.len() == MOST_SIGNATURES;
        let known = results.iter().find(|(known, _)| *known == signature);
        if let Some((_, result)) = known.or(results.first().filter(|_| is_full)) {
            return result.clone();
        }
        let position = results.len();
        results.push((signature, Type::Unknown));
        let result = self.deeper(work).unwrap_or(Type::Unknown);
        self.found.symbol_types[symbol.index()].widen(&result);
        self.results.entry(symbol).or_default()[position].1 = result.clone();
        result
    }

    /// The type of what has no parameters, and stands at `place` whoever names it.
    fn constant(&mut self, symbol: SymbolId, place: Place, work: impl FnOnce(&mut Self) -> Type) -> Type {
        self.once(symbol, (Vec::new(), place), |this| this.within(symbol, place, work))
    }

    /// Checks a `body` for unknown arguments, and then for these at `place`. No `call` is blamed if there is none.
    pub(super) fn instance(
        &mut self,
        (symbol, parameters): (SymbolId, &[SymbolId]),
        (arguments, place): Signature,
        call: Option<Span>,
        body: impl Fn(&mut Self) -> Type,
    ) -> Type {
        let home = match self.typed[symbol].kind {
            SymbolKind::Process(_) => Place::Agent,
            SymbolKind::Reward(_) => Place::Question,
            _ => Place::Anywhere,
        };
        let check = |this: &mut Self, arguments: Vec<Type>| {
            parameters
                .iter()
                .zip(arguments)
                .for_each(|(&parameter, argument)| this.bind(parameter, argument));
            body(this)
        };
        let unknown = vec![Type::Unknown; parameters.len()];
        let generic = self.once(symbol, (unknown.clone(), home), |this| {
            this.within(symbol, home, |this| check(this, unknown))
        });
        // Nothing would be reported, and the signature would then count as checked.
        if self.context.is_optional {
            return generic;
        }
        let context =
            Context { call: self.context.call.or(call), ..Context::new(place, self.context.unused) };
        self.once(symbol, (arguments.clone(), place), |this| {
            this.in_context(context, |this| check(this, arguments))
        })
    }

    pub(super) fn def_call(&mut self, def: DefId, arguments: Vec<Type>, call: Option<Span>) -> Type {
        let def = &self.typed[def];
        self.instance((def.symbol, &def.parameters), (arguments, self.context.place), call, |this| {
            this.expr(def.body)
        })
    }

    pub(super) fn process_call(&mut self, id: ProcessId, indices: &[Expr], span: Span) -> Type {
        let indices = self.exprs(indices);
        match check_process_indices(&self.typed[id], indices.len(), span) {
            Ok(()) => self.process(id, indices, Some(span)),
            Err(error) => self.fault(error),
        }
        Type::Process
    }

    pub(super) fn process(&mut self, id: ProcessId, indices: Vec<Type>, call: Option<Span>) {
        let process = &self.typed[id];
        self.instance((process.symbol, &process.parameters), (indices, Place::Agent), call, |this| {
            this.behaviour(process.body);
            Type::Process
        });
    }

    pub(super) fn param(&mut self, param: ParamId) -> Type {
        let param = &self.typed[param];
        self.constant(param.symbol, Place::Constant, |this| {
            let [default, given] =
                [param.default, param.given].map(|value| value.map(|value| this.expr(value)));
            given.or(default).unwrap_or(Type::Unknown)
        })
    }

    pub(super) fn family(&mut self, family: FamilyId) -> Type {
        let family = &self.typed[family];
        let member = if family.has_agents() { Type::Agent } else { Type::Group };
        let named = if family.binders.each.is_empty() { member } else { Type::Family(Box::new(member)) };
        self.found.symbol_types[family.symbol.index()] = named.clone();
        named
    }

    pub(super) fn enum_value(&self, id: EnumId) -> Type {
        Type::Enum(self.typed[id].name.clone())
    }

    /// An attribute has the type of its values, if they agree.
    pub(super) fn variable(&mut self, id: VariableId) -> Type {
        let (typed, variable) = (self.typed, &self.typed[id]);
        let place = if variable.shared { Place::Group } else { Place::Agent };
        let declared = self.declared(id).value;
        let found = self.constant(variable.symbol, place, |this| {
            let mut found = this.expr(variable.initial);
            if let Some(declared) = declared.clone() {
                this.require(&found, &declared, variable.initial.span);
                return declared;
            }
            for (family, given) in
                typed.families.iter().filter_map(|family| Some((family, family.given(id)?)))
            {
                if this.under(&family.binders, |this| this.expr(given)) != found {
                    found = Type::Unknown;
                }
            }
            found
        });
        declared.unwrap_or(found)
    }

    pub(super) fn behaviour(&mut self, id: BehaviourId) {
        let typed = self.typed;
        self.deeper(|this| match &typed[id] {
            Behaviour::Nil | Behaviour::Adversary => {}
            Behaviour::Call { bound, declared, indices, span } => {
                match (bound.map(|symbol| this.type_of_bound(symbol)), declared) {
                    (None, Some(process)) => _ = this.process_call(*process, indices, *span),
                    (bound, _) => {
                        this.exprs(indices);
                        let only_meaning = bound.filter(|_| declared.is_none());
                        only_meaning.inspect(|found| this.require(found, &Type::Process, *span));
                    }
                }
            }
            Behaviour::Prefix { act, weight, then, .. } => {
                this.act(act);
                this.expect(*weight, Type::Number);
                this.behaviour(*then);
            }
            Behaviour::Choice(summands) => summands.iter().for_each(|&summand| this.behaviour(summand)),
            Behaviour::Chance(probability, left, right) => {
                this.expect([*probability], Type::Number);
                this.behaviour(*left);
                this.behaviour(*right);
            }
            Behaviour::When(condition, body) => {
                this.expect([*condition], Type::Truth);
                this.behaviour(*body);
            }
            Behaviour::Sum(body, binders) => this.under(binders, |this| this.behaviour(*body)),
        });
    }

    fn act(&mut self, act: &Act) {
        match act {
            Act::Tau | Act::Whitewash => {}
            Act::Named(action) => _ = self.exprs(&action.indices),
            Act::Enter(group) | Act::Escape(group) => _ = self.expect([*group], Type::Group),
            Act::Rate { rated, score } => {
                self.expect(*rated, Type::Agent);
                self.expect([*score], Type::Number);
            }
        }
    }
}
