//! The terms that a process passes through.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use trust2smv_ir::Span;

use super::ast::{Action, Process};
use super::patterns::Scope;

/// A process with the values of its free variables. Calls and tests at its front have been carried out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum State<'a> {
    Prefix(Place<'a>, Scope<'a>),
    /// With no summand, this is `0`.
    Choice(Rc<[State<'a>]>),
    Parallel(Rc<[State<'a>]>),
    Restricted(Rc<State<'a>>, Rc<[&'a str]>),
}

/// A prefix in the source.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub action: &'a Action,
    pub then: &'a Process,
    pub span: Span,
}

/// What stands around the process that moves.
#[derive(Clone)]
pub enum Frame<'a> {
    Beside(Rc<[State<'a>]>, usize),
    Restricted(Rc<[&'a str]>),
}

/// The state after a step, but for the variables that an input binds.
#[derive(Clone)]
pub struct Rest<'a> {
    pub process: &'a Process,
    pub scope: Scope<'a>,
    /// The innermost first.
    pub frames: Vec<Frame<'a>>,
}

impl PartialEq for Place<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span
    }
}

impl Eq for Place<'_> {}

impl Hash for Place<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.span.hash(hasher);
    }
}

impl<'a> State<'a> {
    pub fn several(in_parallel: bool, mut parts: Vec<State<'a>>) -> State<'a> {
        parts.retain(|part| !matches!(part, State::Choice(summands) if summands.is_empty()));
        match parts.len() {
            1 => parts.remove(0),
            2.. if in_parallel => State::Parallel(parts.into()),
            _ => State::Choice(parts.into()),
        }
    }

    pub fn restricted(self, channels: &Rc<[&'a str]>) -> State<'a> {
        match &self {
            State::Choice(summands) if summands.is_empty() => self,
            State::Restricted(_, same) if same == channels => self,
            _ => State::Restricted(Rc::new(self), channels.clone()),
        }
    }

    pub fn within<'f>(self, frames: impl IntoIterator<Item = &'f Frame<'a>>) -> State<'a>
    where
        'a: 'f,
    {
        frames.into_iter().fold(self, |inner, frame| match frame {
            Frame::Restricted(channels) => inner.restricted(channels),
            Frame::Beside(all, position) => {
                let mut parts = all.to_vec();
                parts[*position] = inner;
                State::several(true, parts)
            }
        })
    }

    /// The actions that it may start with, each with its variables.
    pub fn prefixes(&self) -> impl Iterator<Item = (&Place<'a>, &Scope<'a>)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    State::Prefix(place, scope) => return Some((place, scope)),
                    State::Choice(parts) | State::Parallel(parts) => pending.extend(parts.iter()),
                    State::Restricted(inner, _) => pending.push(inner),
                }
            }
        })
    }

    pub fn depth(&self) -> usize {
        match self {
            State::Prefix(..) => 1,
            State::Choice(parts) | State::Parallel(parts) => {
                1 + parts.iter().map(State::depth).max().unwrap_or(0)
            }
            State::Restricted(inner, _) => 1 + inner.depth(),
        }
    }
}
