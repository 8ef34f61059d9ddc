//! The moves of an automaton.

use trust2smv_ir::Span;

use super::deduction::Node;
use super::steps::Packet;
use crate::term::Term;

/// A restricted channel is known by the restriction that hides it, and its name.
pub type Line = (usize, String);

pub struct Move {
    pub from: usize,
    pub to: usize,
    pub kind: MoveKind,
    pub span: Span,
}

pub enum MoveKind {
    Tau,
    Event(Term),
    Inner(Packet),
    /// With the intruder's having it.
    Send(Packet, Node),
    /// With the intruder's being able to make it.
    Receive(Packet, Node),
    Tell(Line, Packet),
    Listen(Line, Packet),
}

impl MoveKind {
    pub fn packet(&self) -> Option<&Packet> {
        match self {
            MoveKind::Tau | MoveKind::Event(_) => None,
            MoveKind::Inner(packet)
            | MoveKind::Send(packet, _)
            | MoveKind::Receive(packet, _)
            | MoveKind::Tell(_, packet)
            | MoveKind::Listen(_, packet) => Some(packet),
        }
    }
}
