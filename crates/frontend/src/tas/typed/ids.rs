//! Positions in the tables of a typed model.

macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids!(
    AttackId,
    BehaviourId,
    DefId,
    EnumId,
    FamilyId,
    ModelId,
    ParamId,
    ProcessId,
    RewardId,
    SymbolId,
    TableId,
    TrustId,
    VariableId
);
