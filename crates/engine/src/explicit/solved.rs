//! The measures that have been worked out.

use std::sync::Arc;

use trust2smv_ir::{Answer, ExprId, Map, NoAnswer, Num, Offset, Quantity, Set};

use super::games::Arenas;
use super::oracle::{Oracle, Readings};
use crate::markov::{Matrix, Outcome, Values};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Hash)]
pub enum Method {
    Oracle,
    Quick,
    /// Uniformisation, squaring, or iteration as far as floats go.
    Thorough,
    Exact,
}

impl Method {
    /// As they are tried, each with whether complements are worked out too.
    pub const ORDER: [(Method, bool); 6] = [
        (Method::Oracle, false),
        (Method::Quick, false),
        (Method::Quick, true),
        (Method::Thorough, false),
        (Method::Thorough, true),
        (Method::Exact, false),
    ];
}

#[derive(Clone, Copy)]
pub struct Attempt {
    pub method: Method,
    pub from_both_ends: bool,
    /// Whether there is an answer already, if with few digits.
    pub is_polishing: bool,
}

#[derive(Default)]
pub struct Measures {
    pub oracle: Option<Box<dyn Oracle>>,
    pub readings: Map<ExprId, Arc<Readings>>,
    pub floats: Option<Arc<Matrix<f64>>>,
    pub fractions: Option<Arc<Matrix<Num>>>,
    pub arenas: Arenas,
    /// By measure, method, and whether it is the complement.
    pub solved: Map<(ExprId, Method, bool), Arc<Outcome>>,
    /// In fractions, by measure and the one state that it is right in.
    pub solved_in: Map<(ExprId, usize), Arc<Outcome>>,
    /// By two measures and a state: that state, if they are proven to be equal in it.
    pub ties: Map<(ExprId, ExprId, usize), Vec<usize>>,
    /// The numbers for which more digits proved too costly.
    pub left_rough: Set<ExprId>,
}

/// One leaf of a measured expression, in every state.
pub enum Column {
    /// With the same from its complement.
    Solved(Arc<Outcome>, Option<Arc<Outcome>>),
    Read(Arc<Readings>),
    /// Each value, and the position among them of each state's.
    Listed(Vec<Num>, Vec<u32>),
}

pub struct Table(pub Vec<(ExprId, Column)>);

fn sharper<'a>(outcome: &'a Outcome, complement: Option<&'a Outcome>, state: usize) -> &'a Values {
    let values = &outcome.values;
    complement
        .map(|complement| &complement.values)
        .filter(|complement| values.is_near_top(state) && complement.is_precise(state))
        .unwrap_or(values)
}

impl Table {
    pub fn at(&self, leaf: ExprId, state: usize) -> Answer<Offset> {
        match self.0.iter().find(|(id, _)| *id == leaf).map(|(_, column)| column) {
            Some(Column::Solved(values, complement)) => {
                Ok(sharper(values, complement.as_deref(), state).at(state))
            }
            Some(Column::Read(readings)) => Ok(readings[state].clone().into()),
            Some(Column::Listed(values, positions)) => {
                Ok(Quantity::from(values[positions[state] as usize].clone()).into())
            }
            None => Err(NoAnswer::Internal("a part of a probability was not worked out".to_owned())),
        }
    }

    pub fn is_precise(&self, state: usize) -> bool {
        self.0.iter().all(|(_, column)| match column {
            Column::Solved(values, complement) => {
                sharper(values, complement.as_deref(), state).is_precise(state)
            }
            _ => true,
        })
    }

    pub fn has_complement(&self) -> bool {
        self.0.iter().any(|(_, column)| matches!(column, Column::Solved(_, Some(_))))
    }
}
