//! The types that the declaration of a variable gives to its values and its indices.

use super::checker::{Checker, Declared, Place};
use crate::tas::typed::expr::Expr;
use crate::tas::typed::faults::{not_a_type, not_an_index_set};
use crate::tas::typed::ids::VariableId;
use crate::tas::typed::model::Domain;
use crate::tas::typed::types::Type;

impl Checker<'_> {
    pub(super) fn declared(&mut self, id: VariableId) -> Declared {
        if let Some(known) = self.variables.get(&id) {
            return known.clone();
        }
        let variable = &self.typed[id];
        // Its own sets may read it.
        self.variables
            .insert(id, Declared { value: variable.domain.map(|_| Type::Unknown), indices: Vec::new() });
        let declared = self.within(variable.symbol, Place::Constant, |this| Declared {
            value: variable.domain.map(|domain| this.value_type(domain)),
            indices: variable.indices.iter().map(|&set| this.index_type(set)).collect(),
        });
        self.variables.insert(id, declared.clone());
        declared
    }

    fn value_type(&mut self, domain: Domain) -> Type {
        match domain {
            Domain::Bool => Type::Truth,
            Domain::Grid { low, high, step } => {
                self.expect([low, high].into_iter().chain(step), Type::Number)
            }
            Domain::Set { members, .. } => {
                let found = self.expr(members);
                match found.member() {
                    Some(member) if member.admits_none() || member == Type::Unknown => return member,
                    _ if found == Type::Unknown => {}
                    _ => self.fault(not_a_type(&found, members.span)),
                }
                Type::Unknown
            }
        }
    }

    fn index_type(&mut self, set: Expr) -> Type {
        let found = self.expr(set);
        if found != Type::Unknown && !found.is_collection() {
            self.fault(not_an_index_set(set.span));
        }
        found.member().unwrap_or(Type::Unknown)
    }
}
