//! A compiled model.

use trust2smv_frontend::census::{Census, Closure, FactorKind};
use trust2smv_frontend::typed::{InteractionKind, SymbolId};
use trust2smv_ir::{Map, OrderedSet, Sources, Span};

use super::facts::Facts;
use super::layout::Layout;
use super::nodes::{Binders, Id, Node, Product};
use crate::number::Number;
use crate::value::Value;

pub struct Program<'a> {
    pub census: &'a Census,
    pub sources: &'a Sources,
    /// A set of more agents is not gone through one by one, where that can be helped.
    pub few: usize,

    pub nodes: Vec<Node>,
    pub spans: Vec<Span>,
    pub facts: Vec<Facts>,
    /// The body of each `def` that is called.
    pub functions: Vec<Id>,
    /// For the term of a sum and a slot, the products that the term adds up.
    pub products: Map<(Id, usize), Vec<Product>>,

    pub scores: Vec<Number>,
    /// By [`VariableId`](trust2smv_frontend::typed::VariableId).
    pub layouts: Vec<Option<Layout>>,
    /// For each family, the indices of its members.
    pub indices: Vec<OrderedSet<Vec<Value>>>,
    pub actions: OrderedSet<(SymbolId, Vec<Value>)>,
    /// For each automaton, the states that are a process name.
    pub named_states: Vec<Map<Value, i32>>,
    /// Whether any move can change a group.
    pub is_mobile: bool,

    /// The expressions of processes. One that is a factor of a weight comes with its kind.
    pub closures: Map<(Option<FactorKind>, Closure), Id>,
    pub interactions: Vec<Interaction>,
    pub on_obs: Vec<Effect>,
    pub on_step: Vec<Effect>,
    /// Of each `init`: the rater, the rated, the position of the score, and the count.
    pub inits: Vec<(Binders, [Id; 4])>,
    /// Of each follower's rules.
    pub conditions: Map<u32, Vec<Id>>,
    /// For each question that is asked. The values of its binders are the first named slots.
    pub questions: Map<usize, Id>,
}

pub struct Interaction {
    pub kind: InteractionKind,
    pub action: (SymbolId, Vec<Id>),
    pub input: Option<(SymbolId, Vec<Id>)>,
    pub binders: Binders,
    pub when: Option<Id>,
    /// What a high or a low sync asks of its sender's trust.
    pub trust_test: Option<Id>,
    pub weight: Option<Id>,
    pub prefer: Option<Id>,
    pub effects: Vec<Effect>,
}

pub struct Effect {
    pub binders: Binders,
    pub change: Change,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Change {
    /// With the [`Node::Stored`], and where the filter holds and that would change anything.
    Assign {
        stored: Id,
        matters: Id,
    },
    Membership(Id, bool),
}

impl Program<'_> {
    pub fn agents(&self) -> usize {
        self.census.agents.len()
    }

    pub fn constant(&self, id: Id) -> Option<&Value> {
        if let Node::Constant(value) = &self.nodes[id] { Some(value) } else { None }
    }

    pub fn add(&mut self, node: Node, span: Span) -> Id {
        self.facts.push(Facts::of(&node, &self.nodes, &self.facts, &self.functions, &self.layouts));
        self.nodes.push(node);
        self.spans.push(span);
        self.nodes.len() - 1
    }

    /// Puts `wrapper` in the place of a node, so that all who use that node get it.
    pub fn wrap(&mut self, id: Id, wrapper: impl FnOnce(Id) -> Node) {
        let inner = std::mem::replace(&mut self.nodes[id], wrapper(self.spans.len()));
        self.nodes.push(inner);
        self.spans.push(self.spans[id]);
        self.facts.push(self.facts[id]);
    }

    /// Lets what is known of each function reach the calls that were compiled before it.
    pub fn spread_facts(&mut self) {
        let mut is_news = true;
        while std::mem::take(&mut is_news) {
            for id in 0..self.nodes.len() {
                let found =
                    Facts::of(&self.nodes[id], &self.nodes, &self.facts, &self.functions, &self.layouts);
                let more = self.facts[id].with(found);
                is_news |= std::mem::replace(&mut self.facts[id], more) != more;
            }
        }
    }
}
