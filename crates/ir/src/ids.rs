//! Typed indices into the tables of a model.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// An entry of [`Model::agents`](crate::Model::agents).
    AgentId
);
id!(
    /// An entry of [`Model::blocks`](crate::Model::blocks).
    BlockId
);
id!(
    /// An entry of [`Model::commands`](crate::Model::commands).
    CommandId
);
id!(
    /// A node of [`Exprs`](crate::Exprs). Its operands always have smaller ids.
    ExprId
);
id!(
    /// An entry of [`Model::variables`](crate::Model::variables).
    VarId
);

impl ExprId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    pub const ONE: Self = Self(3);

    pub const fn of_bool(value: bool) -> Self {
        Self(value as u32)
    }
}
