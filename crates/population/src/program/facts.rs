//! What is known of a node without working it out.

use trust2smv_frontend::typed::Function;

use super::layout::{Kind, Layout};
use super::nodes::{Id, NAMED, Node};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Facts {
    /// Those that its value depends on, as bits.
    pub slots: u64,
    /// Groups aside.
    pub reads_state: bool,
    /// Whether it reads what the state does not hold, such as the step under way.
    pub is_fleeting: bool,
    pub has_measure: bool,
    pub is_recursive: bool,
    /// Whether it leads to a [`Node::Tabulated`].
    pub is_tabulated: bool,
    /// Its nodes, with each call written out, up to 255.
    pub size: u8,
}

impl Facts {
    /// A function whose body is still being compiled has none among the `nodes`.
    pub fn of(
        node: &Node,
        nodes: &[Node],
        known: &[Facts],
        functions: &[Id],
        layouts: &[Option<Layout>],
    ) -> Facts {
        let mut facts = Facts { size: 1, ..Facts::default() };
        let mut operands: Vec<Facts> = node.operands().into_iter().map(|operand| known[operand]).collect();
        match node {
            Node::Slot(slot) => facts.slots = 1 << slot,
            Node::Aggregate(aggregate) => operands[1].slots &= !(1 << aggregate.slot),
            Node::Call(function, arguments) => {
                let body = known.get(functions[*function]).copied();
                let body = body.unwrap_or(Facts { is_recursive: true, ..facts });
                for (position, &argument) in arguments.iter().enumerate() {
                    if matches!(nodes[argument], Node::Slot(_)) && !body.reads(NAMED + position) {
                        operands[position].slots = 0;
                    }
                }
                operands.push(Facts { slots: body.slots & ((1 << NAMED) - 1), ..body });
            }
            Node::Access(access) => {
                let mut meant = access
                    .field
                    .local
                    .into_iter()
                    .chain(access.field.shared)
                    .flat_map(|id| &layouts[id.index()]);
                facts.reads_state = meant.any(|layout| !matches!(layout.kind, Kind::Attribute { .. }));
            }
            Node::Opinions(_) | Node::Pending(_) | Node::At(..) | Node::AtSpelt(..) => {
                facts.reads_state = true
            }
            Node::About(Function::Rated | Function::Raters, _) | Node::Stored(..) => facts.reads_state = true,
            Node::Did(_) | Node::Deadlock => facts.is_fleeting = true,
            Node::Measure(_) => (facts.is_fleeting, facts.has_measure) = (true, true),
            Node::Tabulated(..) => facts.is_tabulated = true,
            _ => {}
        }
        operands
            .into_iter()
            .fold(facts, |all, each| Facts { size: all.size.saturating_add(each.size), ..all.with(each) })
    }

    /// What holds of either; the size stays.
    pub fn with(self, other: Facts) -> Facts {
        Facts {
            slots: self.slots | other.slots,
            reads_state: self.reads_state || other.reads_state,
            is_fleeting: self.is_fleeting || other.is_fleeting,
            has_measure: self.has_measure || other.has_measure,
            is_recursive: self.is_recursive || other.is_recursive,
            is_tabulated: self.is_tabulated || other.is_tabulated,
            size: self.size,
        }
    }

    pub fn reads(&self, slot: usize) -> bool {
        self.slots >> slot & 1 == 1
    }

    pub fn each_slot(&self) -> impl Iterator<Item = usize> + use<> {
        let nonzero = |bits: u64| (bits != 0).then_some(bits);
        std::iter::successors(nonzero(self.slots), move |bits| nonzero(bits & (bits - 1)))
            .map(|bits| bits.trailing_zeros() as usize)
    }
}
