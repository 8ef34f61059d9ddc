//! Who offers each input now.

use trust2smv_ir::Map;

#[derive(Clone)]
pub struct Offers {
    /// By action, in no order.
    pub agents: Vec<Vec<u32>>,
    /// How many offers keep each gate open.
    pub at_gate: Vec<usize>,
    /// By agent and action, a position among the former.
    positions: Map<[u32; 2], u32>,
}

impl Offers {
    pub fn new(actions: usize, gates: usize) -> Offers {
        let mut at_gate = vec![0; gates + 1];
        at_gate[0] = 1;
        Offers { agents: vec![Vec::new(); actions], at_gate, positions: Map::default() }
    }

    pub fn add(&mut self, agent: u32, action: usize, gate: usize) {
        self.positions.insert([agent, action as u32], self.agents[action].len() as u32);
        self.agents[action].push(agent);
        self.at_gate[gate] += 1;
    }

    pub fn remove(&mut self, agent: u32, action: usize, gate: usize) {
        let Some(position) = self.positions.remove(&[agent, action as u32]) else { return };
        self.agents[action].swap_remove(position as usize);
        self.positions.extend(
            self.agents[action].get(position as usize).map(|&moved| ([moved, action as u32], position)),
        );
        self.at_gate[gate] -= 1;
    }
}
