//! Which variables are looked at together. No rule here depends on the order of the agents, so alike agents get
//! alike groups.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use trust2smv_ir::{AgentId, BlockId, CommandId, Domain, Model, Op, OrderedMap, VarId};

use super::readers::Readers;

/// An expression links the numbers that it reads if they are no more than these. A sum links any that are its terms.
const FEW: usize = 3;
/// The most combinations of values in a group that pairs link, and in any other.
const MAX_VALUES: [u64; 2] = [1 << 14, 1 << 12];
/// A number with more values is no context.
const MAX_CONTEXT_VALUES: u64 = 64;

pub struct Grouping<'a> {
    model: &'a Model,
    readers: &'a Readers,
    /// For each node that reads only a few variables, those.
    few: Vec<Option<Vec<VarId>>>,
    /// For each variable that can be listed, the block that writes it.
    homes: Vec<Option<BlockId>>,
}

/// How many combinations of values `variables` have.
pub fn size(model: &Model, variables: &[VarId]) -> u64 {
    variables.iter().fold(1, |size, &id| size.saturating_mul(model.variable(id).domain.size()))
}

pub fn is_number(model: &Model, id: VarId) -> bool {
    matches!(model.variable(id).domain, Domain::Range { .. } | Domain::Grid { .. })
}

impl<'a> Grouping<'a> {
    pub fn new(model: &'a Model, readers: &'a Readers) -> Self {
        let mut few: Vec<Option<Vec<VarId>>> = vec![None; model.exprs.count()];
        for &id in &readers.nodes {
            few[id.index()] = match model.exprs.view(id) {
                (Op::Var(variable), _) => Some(vec![*variable]),
                (_, args) => args.iter().try_fold(Vec::new(), |read: Vec<VarId>, arg| {
                    let both = read.iter().merge(few[arg.index()].as_ref()?).dedup().copied().collect_vec();
                    (both.len() <= FEW).then_some(both)
                }),
            };
        }
        let home = |id: VarId| {
            let first = model.variable(id).initial.and(readers.writers[id.index()].first());
            first.map(|&command| model.block_of(command))
        };
        let mut homes = model.variable_ids().map(home).collect_vec();
        model.exprs.support([model.initial]).into_iter().for_each(|id| homes[id.index()] = None);
        Grouping { model, readers, few, homes }
    }

    /// Sets of variables whose values may be merged, such as the counts of one opinion. None is in two.
    pub fn groups(&self) -> Vec<Vec<VarId>> {
        let (links, count) = (self.links(), self.model.variables.len());
        let mut leaders = (0..count).collect_vec();
        for (longest, max_values) in [2, usize::MAX].into_iter().zip(MAX_VALUES) {
            let mut sets = UnionFind::new(count);
            for link in links.iter().filter(|link| link.len() <= longest) {
                link.iter().for_each(|other| _ = sets.union(link[0].index(), other.index()));
            }
            for set in self.model.variable_ids().into_group_map_by(|id| sets.find(id.index())).into_values() {
                if size(self.model, &set) <= max_values {
                    set.iter().for_each(|id| leaders[id.index()] = set[0].index());
                }
            }
        }
        let mut groups: OrderedMap<usize, Vec<VarId>> = OrderedMap::default();
        let may_merge = |&id: &VarId| self.homes[id.index()].is_some() && !self.is_control(id);
        for id in self.by_name(self.model.variable_ids().filter(may_merge)) {
            groups.entry(leaders[id.index()]).or_default().push(id);
        }
        groups.into_values().collect()
    }

    /// Sets of variables that may decide whether `group` is still read, the largest first. `reading` are the
    /// commands that read it.
    pub fn contexts(&self, group: &[VarId], reading: &[CommandId]) -> [Vec<VarId>; 3] {
        let (first, writers) = (group[0], group.iter().flat_map(|id| &self.readers.writers[id.index()]));
        let writing = writers.copied().sorted().dedup().collect_vec();
        let is_fit = |id: &VarId| {
            self.homes[id.index()] == self.homes[first.index()]
                && !group.contains(id)
                && (!is_number(self.model, *id) || size(self.model, &[*id]) <= MAX_CONTEXT_VALUES)
        };
        let (mut own, mut always) = (Vec::new(), Vec::new());
        for commands in [reading, &writing] {
            let tested = commands.iter().flat_map(|&command| self.tested(command)).filter(is_fit);
            for (id, tests) in tested.counts() {
                own.extend((self.model.variable(id).owner == self.model.variable(first).owner).then_some(id));
                always.extend((tests == commands.len()).then_some(id));
            }
        }
        own.extend(&always);
        [own, always, Vec::new()].map(|context| self.by_name(context.into_iter().unique()))
    }

    /// Ids follow the order of first mention, which may differ between alike agents.
    fn by_name(&self, variables: impl Iterator<Item = VarId>) -> Vec<VarId> {
        variables.sorted_by_key(|&id| (&self.model.variable(id).local_name, id)).collect()
    }

    /// The variables that have a conjunct of the guard to themselves.
    fn tested(&self, command: CommandId) -> impl Iterator<Item = VarId> {
        let conjuncts = self.model.exprs.conjuncts(self.model.command(command).guard).into_iter();
        conjuncts.filter_map(|id| self.few[id.index()].as_ref()?.iter().copied().exactly_one().ok()).unique()
    }

    /// Whether it says where a process is, which is worth more as the context of the others.
    fn is_control(&self, id: VarId) -> bool {
        matches!(self.model.variable(id).domain, Domain::Names(_))
            && self.readers.writers[id.index()].iter().all(|&command| self.tested(command).contains(&id))
    }

    /// Numbers are grouped only if this is the same for them.
    fn kin(&self, id: VarId) -> Option<(Option<AgentId>, BlockId)> {
        let home = self.homes[id.index()].filter(|_| is_number(self.model, id))?;
        Some((self.model.variable(id).owner, home))
    }

    fn links(&self) -> Vec<Vec<VarId>> {
        let (exprs, mut links) = (&self.model.exprs, Vec::new());
        let are_kin = |read: &&Vec<VarId>| {
            read.len() > 1 && matches!(read.iter().map(|&id| self.kin(id)).all_equal_value(), Ok(Some(_)))
        };
        for &id in &self.readers.nodes {
            links.extend(self.few[id.index()].as_ref().filter(are_kin).cloned());
            if let (Op::Sum(_), terms) = exprs.view(id) {
                let variables = terms.iter().filter_map(|&term| match exprs.op(term) {
                    Op::Var(variable) => Some((self.kin(*variable)?, *variable)),
                    _ => None,
                });
                links.extend(variables.into_group_map().into_values());
            }
        }
        links
    }
}
