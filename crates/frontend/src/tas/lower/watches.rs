//! The warnings that depend on what is reachable: counts at their bound, and actions that never fire.

use std::sync::Arc;

use trust2smv_ir::{Diagnostic, ExprId, Map, OrderedMap, Set, Span, Watch, WatchKind};

use super::Lowering;
use super::process::Act;
use super::variables::Slot;

/// A named action is one wherever it stands; the built-in ones are told apart by their place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Site {
    Named(Act),
    Placed(Span),
}

impl Site {
    fn of(act: Act, span: Span) -> Site {
        if matches!(act, Act::Named(_)) { Site::Named(act) } else { Site::Placed(span) }
    }
}

impl Lowering<'_> {
    pub(super) fn add_watches(&mut self) {
        self.watch_counts();
        self.watch_actions();
    }

    fn watch_counts(&mut self) {
        let Some((span, Ok(bound))) = self.tables.bound.map(|bound| (bound.span, self.bound(bound.span)))
        else {
            return;
        };
        let counts = self.variables.slots.iter().filter(|(slot, _)| matches!(slot, Slot::Opinion(..)));
        let conditions = counts.map(|(_, &count)| self.model.has_value(count, bound)).collect();
        let title = format!(
            "an opinion count reaches the bound of {bound}, so the results speak of the bounded system"
        );
        let warning =
            Diagnostic::new("W0102", title).at(span).advise("raise the bound to see whether they change");
        self.model.watches.push(Watch {
            kind: WatchKind::IfReached,
            conditions,
            diagnostic: Arc::new(warning),
        });
    }

    fn watch_actions(&mut self) {
        let mut sites: OrderedMap<Site, (Act, Span, Vec<ExprId>)> = OrderedMap::default();
        for transition in self.automata.iter().flat_map(|automaton| automaton.transitions.iter().flatten()) {
            if matches!(transition.act, Act::Named(_) | Act::Rate(..) | Act::Escape(_)) {
                sites.entry(Site::of(transition.act, transition.span)).or_insert((
                    transition.act,
                    transition.span,
                    Vec::new(),
                ));
            }
        }
        let mut inputs_of: Map<Act, Set<Act>> = Map::default();
        for (who, command) in self.participation.iter().zip(&self.model.commands) {
            let input = who.input.map(Act::Named);
            inputs_of.entry(who.act).or_default().extend(input);
            for act in input.into_iter().chain([who.act]) {
                sites.entry(Site::of(act, who.span)).and_modify(|(_, _, guards)| guards.push(command.guard));
            }
        }
        // An input that is some output's only partner fires whenever that does: one warning is enough.
        let implied: Set<Act> =
            inputs_of.into_values().filter(|inputs| inputs.len() == 1).flatten().collect();
        for (act, span, conditions) in sites.into_values().filter(|(act, ..)| !implied.contains(act)) {
            let hint =
                "it needs a pending mark, which only a `high sync`, a `low sync` or a `broadcast` leaves";
            let warning = Diagnostic::new("W0103", format!("`{}` can never fire", self.show_act(act)))
                .at(span)
                .hint(matches!(act, Act::Rate(None, _)).then(|| format!("it is never reached, or {hint}")));
            self.model.watches.push(Watch {
                kind: WatchKind::IfNeverReached,
                conditions,
                diagnostic: Arc::new(warning),
            });
        }
    }
}
