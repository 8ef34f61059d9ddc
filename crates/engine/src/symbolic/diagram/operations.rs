//! The recursive operations on diagrams with negated edges (Brace, Rudell and Bryant). Each gives `None` as soon
//! as the meter says to stop.

use trust2smv_ir::Map;

use super::cache::{Key, Operation};
use super::nodes::{Edge, FALSE, Level, TRUE};
use super::store::Store;

impl Store {
    #[inline(always)]
    pub fn and(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == TRUE || f == g {
            return Some(g);
        }
        if f == FALSE || f == g ^ 1 {
            return Some(FALSE);
        }
        self.and_of_nodes(f, g)
    }

    fn and_of_nodes(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        let key = Key::new(Operation::And, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known);
        }
        let (level, of_f, of_g) = self.split(f, g);
        let halves = (self.and(of_f.0, of_g.0)?, self.and(of_f.1, of_g.1)?);
        let result = self.node_like(level, halves, [(f, of_f), (g, of_g)])?;
        self.remember(key, result)
    }

    /// The node with these halves. It is often an operand, which saves the slow search of the table.
    #[inline(always)]
    fn node_like(
        &mut self,
        level: Level,
        halves: (Edge, Edge),
        operands: [(Edge, (Edge, Edge)); 2],
    ) -> Option<Edge> {
        match operands {
            [(same, of_same), _] | [_, (same, of_same)] if of_same == halves => Some(same),
            _ => self.nodes.make(level, halves.0, halves.1),
        }
    }

    #[inline(always)]
    pub fn or(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        Some(self.and(f ^ 1, g ^ 1)? ^ 1)
    }

    pub fn xor(&mut self, f: Edge, g: Edge) -> Option<Edge> {
        let negated = (f ^ g) & 1;
        let (f, g) = if f < g { (f & !1, g & !1) } else { (g & !1, f & !1) };
        if f == g {
            return Some(FALSE ^ negated);
        }
        if f == TRUE {
            return Some(g ^ 1 ^ negated);
        }
        let key = Key::new(Operation::Xor, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let (level, f, g) = self.split(f, g);
        let (low, high) = (self.xor(f.0, g.0)?, self.xor(f.1, g.1)?);
        Some(self.remember_node(key, level, low, high)? ^ negated)
    }

    pub fn ite(&mut self, condition: Edge, then: Edge, otherwise: Edge) -> Option<Edge> {
        let (f, g, h) =
            if condition & 1 == 0 { (condition, then, otherwise) } else { (condition ^ 1, otherwise, then) };
        let negated = g & 1;
        let (g, h) = (g ^ negated, h ^ negated);
        let key = Key::new(Operation::Ite, f, g, h);
        let result = if f == TRUE || g == h {
            g
        } else if g == TRUE || g == f {
            self.or(f, h)?
        } else if h == FALSE || h == f {
            self.and(f, g)?
        } else if h == TRUE || h == f ^ 1 {
            self.or(f ^ 1, g)?
        } else if let Some(known) = self.cache.get(key) {
            known
        } else {
            let level = self.nodes.level(f).min(self.nodes.level(g)).min(self.nodes.level(h));
            let (f, g, h) =
                (self.nodes.branches(f, level), self.nodes.branches(g, level), self.nodes.branches(h, level));
            let (low, high) = (self.ite(f.0, g.0, h.0)?, self.ite(f.1, g.1, h.1)?);
            self.remember_node(key, level, low, high)?
        };
        Some(result ^ negated)
    }

    /// Whether some values satisfy both. It makes no node, and stops at the first.
    pub fn meets(&mut self, f: Edge, g: Edge) -> Option<bool> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f <= FALSE || f >> 1 == g >> 1 {
            return Some(f != FALSE && f != g ^ 1);
        }
        let key = Key::new(Operation::Meets, f, g, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known == TRUE);
        }
        let (_, f, g) = self.split(f, g);
        let meets = self.meets(f.0, g.0)? || self.meets(f.1, g.1)?;
        self.remember(key, if meets { TRUE } else { FALSE }).map(|_| meets)
    }

    /// The conjunction, with the variables of `set` quantified.
    #[inline(always)]
    pub fn and_exists(&mut self, f: Edge, g: Edge, set: Edge) -> Option<Edge> {
        let (f, g) = if f < g { (f, g) } else { (g, f) };
        if f == FALSE || f == g ^ 1 {
            return Some(FALSE);
        }
        if g == TRUE {
            return Some(TRUE);
        }
        self.and_exists_of_nodes(if f == g { TRUE } else { f }, g, set)
    }

    fn and_exists_of_nodes(&mut self, f: Edge, g: Edge, set: Edge) -> Option<Edge> {
        let (level, of_f, of_g) = self.split(f, g);
        let set = self.down_from(set, level);
        if set == TRUE {
            return self.and(f, g);
        }
        let key = Key::new(Operation::AndExists, f, g, set);
        if let Some(known) = self.cache.get(key) {
            return Some(known);
        }
        let (is_quantified, low) = (self.nodes.level(set) == level, self.and_exists(of_f.0, of_g.0, set)?);
        if is_quantified && low == TRUE {
            return self.remember(key, TRUE);
        }
        let high = self.and_exists(of_f.1, of_g.1, set)?;
        let result = match is_quantified {
            true => self.or(low, high)?,
            false => self.node_like(level, (low, high), [(f, of_f), (g, of_g)])?,
        };
        self.remember(key, result)
    }

    /// What one step of `relation` leads to from `states`, or else from where one leads into them. The relation
    /// has the next value of each `written` variable on the level below it, and the others keep theirs.
    #[inline(always)]
    pub fn image(&mut self, states: Edge, relation: Edge, written: Edge, forwards: bool) -> Option<Edge> {
        if states == FALSE || relation == FALSE {
            return Some(FALSE);
        }
        self.image_of_nodes(states, relation, written, forwards)
    }

    fn image_of_nodes(
        &mut self,
        states: Edge,
        relation: Edge,
        written: Edge,
        forwards: bool,
    ) -> Option<Edge> {
        let (level, of_states, of_relation) = self.split(states, relation);
        let written = self.down_from(written, level.saturating_sub(1));
        if written == TRUE {
            return self.and(states, relation);
        }
        let key =
            Key::new(if forwards { Operation::After } else { Operation::Before }, states, relation, written);
        if let Some(known) = self.cache.get(key) {
            return Some(known);
        }
        let current = self.nodes.level(written);
        if level < current {
            let low = self.image(of_states.0, of_relation.0, written, forwards)?;
            let high = self.image(of_states.1, of_relation.1, written, forwards)?;
            let result = self.node_like(level, (low, high), [(states, of_states); 2])?;
            return self.remember(key, result);
        }
        let (halves, from) = (self.nodes.branches(states, current), self.nodes.branches(relation, current));
        let (from_low, from_high) =
            (self.nodes.branches(from.0, current + 1), self.nodes.branches(from.1, current + 1));
        let (to_low, to_high) = if forwards { (from_high.0, from_low.1) } else { (from_low.1, from_high.0) };
        let rest = self.nodes.branches(written, current).1;
        let mut either = |of_low: Edge, of_high: Edge| {
            let low = self.image(halves.0, of_low, rest, forwards)?;
            let high = if low == TRUE { TRUE } else { self.image(halves.1, of_high, rest, forwards)? };
            self.or(low, high)
        };
        let (low, high) = (either(from_low.0, to_low)?, either(to_high, from_high.1)?);
        let result = self.node_like(current, (low, high), [(states, halves); 2])?;
        self.remember(key, result)
    }

    /// Coudert and Madre's generalised cofactor: the value of `f` at the nearest point of `care`.
    pub fn constrain(&mut self, mut f: Edge, mut care: Edge) -> Option<Edge> {
        // Most of a sparse set has one branch, which is quicker to follow than to look up.
        let (level, of_f, of_care) = loop {
            if f <= FALSE || care <= FALSE {
                return Some(f);
            }
            if f >> 1 == care >> 1 {
                return Some(f ^ care);
            }
            (f, care) = match self.split(f, care) {
                (_, (_, f), (FALSE, care)) | (_, (f, _), (care, FALSE)) => (f, care),
                split => break split,
            };
        };
        let (negated, key) = (f & 1, Key::new(Operation::Constrain, f & !1, care, TRUE));
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let halves = (self.constrain(of_f.0, of_care.0)?, self.constrain(of_f.1, of_care.1)?);
        let result = self.node_like(level, halves, [(f, of_f); 2])?;
        Some(self.remember(key, result ^ negated)? ^ negated)
    }

    /// With each variable of `set` replaced by the one just below it, or else just above.
    pub fn shift(&mut self, f: Edge, set: Edge, downwards: bool) -> Option<Edge> {
        if f <= FALSE {
            return Some(f);
        }
        let (negated, level) = (f & 1, self.nodes.level(f));
        let set = self.down_from(set, level);
        if set == TRUE {
            return Some(f);
        }
        let key = Key::new(if downwards { Operation::Lower } else { Operation::Raise }, f & !1, set, TRUE);
        if let Some(known) = self.cache.get(key) {
            return Some(known ^ negated);
        }
        let (low, high) = self.nodes.branches(f & !1, level);
        let (low, high) = (self.shift(low, set, downwards)?, self.shift(high, set, downwards)?);
        let level = match self.nodes.level(set) == level {
            true if downwards => level + 1,
            true => level - 1,
            false => level,
        };
        let result = self.branch(level, low, high)?;
        Some(self.remember(key, result)? ^ negated)
    }

    /// With each variable replaced by the one that `levels` gives for it.
    pub fn moved(&mut self, f: Edge, levels: &[Level], known: &mut Map<Edge, Edge>) -> Option<Edge> {
        if f <= FALSE {
            return Some(f);
        }
        if let Some(known) = known.get(&(f & !1)) {
            return Some(known ^ (f & 1));
        }
        self.nodes.meter.step()?;
        let level = self.nodes.level(f);
        let (low, high) = self.nodes.branches(f & !1, level);
        let (low, high) = (self.moved(low, levels, known)?, self.moved(high, levels, known)?);
        let result = self.branch(levels[level as usize], low, high)?;
        known.insert(f & !1, result);
        Some(result ^ (f & 1))
    }

    /// A choice on the variable at `level`, which need not lie above the two branches.
    fn branch(&mut self, level: Level, low: Edge, high: Edge) -> Option<Edge> {
        if level < self.nodes.level(low) && level < self.nodes.level(high) {
            return self.nodes.make(level, low, high);
        }
        let variable = self.nodes.make(level, FALSE, TRUE)?;
        self.ite(variable, high, low)
    }
}
