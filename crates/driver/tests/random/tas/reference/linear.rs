//! Fair paths that satisfy a path formula, by a table of all guesses about the future and a search for cycles.

/// For each state, something for each of its steps.
pub type BySteps<T> = Vec<Vec<T>>;

/// A part of a formula. Its operands are earlier parts.
pub enum Part {
    State(Vec<bool>),
    Does(BySteps<bool>),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
}

/// The last part is the whole.
#[derive(Default)]
pub struct Linear(Vec<Part>);

pub struct Condition {
    pub is_strong: bool,
    pub steps: BySteps<bool>,
}

/// An edge of a graph, which stands for a step of a state.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub state: usize,
    pub step: usize,
}

/// A path that owes something infinitely often must pay it infinitely often. Each debt has a bit.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    owes: u64,
    pays: u64,
}

fn bits(truths: impl Iterator<Item = bool>) -> u64 {
    truths.fold(0, |bits, truth| bits << 1 | u64::from(truth))
}

impl Linear {
    pub fn add(&mut self, part: Part) -> usize {
        self.0.push(part);
        self.0.len() - 1
    }

    pub fn or(&mut self, left: usize, right: usize) -> usize {
        let [left, right] = [left, right].map(|part| self.add(Part::Not(part)));
        let neither = self.add(Part::And(left, right));
        self.add(Part::Not(neither))
    }

    /// The parts whose truth at the next position a step needs to know.
    fn guessed(&self) -> Vec<usize> {
        let guessed = |(position, part): (usize, &Part)| match *part {
            Part::Next(operand) => Some(operand),
            Part::Until(..) => Some(position),
            _ => None,
        };
        self.0.iter().enumerate().filter_map(guessed).collect()
    }

    /// The truth of each part on a path that starts with `link`, given that of the guessed parts `later`.
    fn truths(&self, link: &Link, guessed: &[usize], later: usize) -> Vec<bool> {
        let (mut truths, mut guesses) = (Vec::<bool>::new(), (0..guessed.len()).rev());
        let mut next_guess = || guesses.next().is_some_and(|bit| later >> bit & 1 == 1);
        for part in &self.0 {
            truths.push(match *part {
                Part::State(ref holds) => holds[link.state],
                Part::Does(ref steps) => steps[link.state][link.step],
                Part::Not(operand) => !truths[operand],
                Part::And(left, right) => truths[left] && truths[right],
                Part::Next(_) => next_guess(),
                Part::Until(hold, goal) => next_guess() && truths[hold] || truths[goal],
            });
        }
        truths
    }

    /// Whether each of so many nodes starts a fair path that satisfies the formula.
    pub fn is_possible(&self, nodes: usize, links: &[Link], fairness: &[Condition]) -> Vec<bool> {
        let (guessed, mut edges, mut starts) = (self.guessed(), Vec::new(), Vec::new());
        let guesses = 1 << guessed.len();
        for link in links {
            let of_condition = |condition: &Condition| {
                let steps = &condition.steps[link.state];
                let is_enabled = steps.contains(&true);
                match condition.is_strong {
                    true => (is_enabled, steps[link.step]),
                    false => (true, steps[link.step] || !is_enabled),
                }
            };
            for later in 0..guesses {
                let truths = self.truths(link, &guessed, later);
                let promises = self.0.iter().zip(&truths).filter_map(|(part, truth)| match *part {
                    Part::Until(_, goal) => Some((true, !truth || truths[goal])),
                    _ => None,
                });
                let debts: Vec<_> = fairness.iter().map(of_condition).chain(promises).collect();
                let (now, to) = (bits(guessed.iter().map(|&part| truths[part])), link.to * guesses + later);
                edges.push(Edge {
                    from: link.from * guesses + now as usize,
                    to,
                    owes: bits(debts.iter().map(|debt| debt.0)),
                    pays: bits(debts.iter().map(|debt| debt.1)),
                });
                starts.extend(truths.last().is_none_or(|&whole| whole).then_some((link.from, to)));
            }
        }
        let (is_endless, mut is_possible) = (endless(nodes * guesses, &edges), vec![false; nodes]);
        starts.into_iter().for_each(|(node, next)| is_possible[node] |= is_endless[next]);
        is_possible
    }
}

/// Whether each node starts an infinite path that pays its debts.
fn endless(nodes: usize, edges: &[Edge]) -> Vec<bool> {
    let mut cycles = edges.to_vec();
    loop {
        let (component, mut paid, before) = (components(nodes, &cycles), vec![0; nodes], cycles.len());
        cycles.retain(|edge| component[edge.from] == component[edge.to]);
        cycles.iter().for_each(|edge| paid[component[edge.from]] |= edge.pays);
        cycles.retain(|edge| edge.owes & !paid[component[edge.from]] == 0);
        if cycles.len() == before {
            break;
        }
    }
    let (backwards, mut seen) = (lists(nodes, edges, |edge| (edge.to, edge.from)), vec![false; nodes]);
    cycles.iter().for_each(|edge| drop(visit(&backwards, edge.from, &mut seen)));
    seen
}

fn lists(nodes: usize, edges: &[Edge], ends: fn(&Edge) -> (usize, usize)) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); nodes];
    edges.iter().map(ends).for_each(|(from, to)| lists[from].push(to));
    lists
}

/// The nodes not yet `seen` that `root` reaches, in the order in which a depth-first search leaves them.
pub fn visit(next: &[Vec<usize>], root: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut left, mut open) = (Vec::new(), vec![(root, false)]);
    while let Some((node, is_done)) = open.pop() {
        if is_done {
            left.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            open.push((node, true));
            open.extend(next[node].iter().map(|&other| (other, false)));
        }
    }
    left
}

/// One node of each node's strongly connected component, by Kosaraju's two searches.
fn components(nodes: usize, edges: &[Edge]) -> Vec<usize> {
    let (forwards, mut seen) = (lists(nodes, edges, |edge| (edge.from, edge.to)), vec![false; nodes]);
    let order: Vec<_> = edges.iter().flat_map(|edge| visit(&forwards, edge.from, &mut seen)).collect();
    let (backwards, mut component) = (lists(nodes, edges, |edge| (edge.to, edge.from)), vec![0; nodes]);
    seen.fill(false);
    for root in order.into_iter().rev() {
        visit(&backwards, root, &mut seen).into_iter().for_each(|node| component[node] = root);
    }
    component
}
