//! A set of credentials, and the semiring of their weights.

use std::cmp::Ordering;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, Limit, Num, OrderedSet, Span};

/// A position in [`Policy::names`].
pub type NameId = u32;
/// A position in [`Policy::roles`].
pub type RoleId = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Semiring {
    #[default]
    MaxProduct,
    MaxMin,
    MinSum,
}

#[derive(Debug)]
pub enum Body {
    Member(NameId),
    Containment(RoleId),
    Linking(RoleId, NameId),
    Intersection(Box<[RoleId]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Fixed,
    Revocable,
    Possible,
}

#[derive(Debug)]
pub struct Credential {
    pub head: RoleId,
    pub body: Body,
    pub weight: Option<Num>,
    pub standing: Standing,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Policy {
    pub semiring: Semiring,
    /// Of principals and of roles.
    pub names: OrderedSet<String>,
    /// Each is its principal and its name.
    pub roles: OrderedSet<(NameId, NameId)>,
    pub credentials: Vec<Credential>,
}

impl Semiring {
    pub const NAMED: [(&str, Semiring); 3] =
        [("max_product", Semiring::MaxProduct), ("max_min", Semiring::MaxMin), ("min_sum", Semiring::MinSum)];

    pub fn name(self) -> &'static str {
        Semiring::NAMED[self as usize].0
    }

    /// The unit of ⊗, which is also the best weight.
    pub fn unit(self) -> Num {
        if self == Semiring::MinSum { Num::ZERO } else { Num::ONE }
    }

    /// ⊗. The result is never better than either weight.
    pub fn link(self, first: &Num, second: &Num, span: Span) -> Result<Num, Diagnostic> {
        let linked = match self {
            _ if *second == self.unit() => first.clone(),
            Semiring::MaxProduct => first * second,
            Semiring::MaxMin => first.min(second).clone(),
            Semiring::MinSum => first + second,
        };
        Limit::Digits.allow(linked.bits() as usize, span, "binary digits in a weight").map(|()| linked)
    }

    /// The better weight is the greater.
    pub fn rank(self, first: &Num, second: &Num) -> Ordering {
        if self == Semiring::MinSum { second.cmp(first) } else { first.cmp(second) }
    }

    pub fn check(self, weight: &Num, span: Span) -> Result<(), Diagnostic> {
        if !weight.is_negative() && (self == Semiring::MinSum || *weight <= Num::ONE) {
            return Ok(());
        }
        let range = if self == Semiring::MinSum { "from 0 up" } else { "from 0 to 1" };
        let title = format!("the weight {weight} lies outside `{}`, whose weights run {range}", self.name());
        let hint =
            (!weight.is_negative()).then(|| "for costs or lengths, declare `semiring min_sum`".to_owned());
        Err(Diagnostic::of(Code::WeightOutsideSemiring, title).at(span).hint(hint))
    }
}

impl Body {
    /// The roles that it names.
    pub fn roles(&self) -> &[RoleId] {
        match self {
            Body::Member(_) => &[],
            Body::Containment(role) | Body::Linking(role, _) => std::slice::from_ref(role),
            Body::Intersection(roles) => roles,
        }
    }
}

impl Policy {
    pub fn name(&self, name: NameId) -> &str {
        &self.names[name as usize]
    }

    pub fn find_name(&self, name: &str) -> Option<NameId> {
        self.names.get_index_of(name).map(|position| position as NameId)
    }

    pub fn find_role(&self, principal: NameId, name: NameId) -> Option<RoleId> {
        self.roles.get_index_of(&(principal, name)).map(|position| position as RoleId)
    }

    pub fn role_named(&self, principal: &str, name: &str) -> Option<RoleId> {
        self.find_role(self.find_name(principal)?, self.find_name(name)?)
    }

    pub fn role_name(&self, role: RoleId) -> String {
        let (principal, name) = self.roles[role as usize];
        [self.name(principal), self.name(name)].join(".")
    }

    pub fn credential(&self, id: u32) -> &Credential {
        &self.credentials[id as usize]
    }

    /// What a credential makes of the weight of its body.
    pub fn weighed(&self, id: u32, body: Num) -> Result<Num, Diagnostic> {
        let Credential { weight, span, .. } = self.credential(id);
        match weight {
            Some(weight) => self.semiring.link(&body, weight, *span),
            None => Ok(body),
        }
    }

    pub fn show(&self, credential: &Credential) -> String {
        let body = match &credential.body {
            Body::Member(member) => self.name(*member).to_owned(),
            Body::Linking(role, name) => format!("{}.{}", self.role_name(*role), self.name(*name)),
            body => body.roles().iter().map(|&role| self.role_name(role)).join(" & "),
        };
        let weight = credential.weight.as_ref().map_or(String::new(), |weight| format!(" with {weight}"));
        format!("{} <- {body}{weight}", self.role_name(credential.head))
    }
}
