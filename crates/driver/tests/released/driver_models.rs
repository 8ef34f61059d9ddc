//! Loading, checking and emitting.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use trust2smv_driver::ir::{
    BigUint, Budget, Diagnostic, Estimate, Model, NoAnswer, Num, Outcome, Sources, Span, Trace,
};
use trust2smv_driver::{
    Emitted, Engine, Error, ErrorKind, Input, Language, Loaded, Member, Members, Options, Reason, Relation,
    Report, Resistance, Role, Settings, SharedSpaces, Simulation, Solver, System, TrustEncoding, find_nusmv,
    find_prism, find_storm, read_text_file,
};

use crate::pins::{Plain, same};

fn emitted() {
    implements!(Emitted: Plain + Clone + Debug);
    let _ = |it: Emitted| same::<String>(it.text);
    let _ = |it: Emitted| same::<Option<String>>(it.properties);
    let _ = |it: Emitted| same::<Vec<Diagnostic>>(it.diagnostics);
}

fn engine() {
    implements!(Engine: Plain + Clone + Copy + Debug + Default + PartialEq + Eq);
    in_order!(Engine, ..: Auto Explicit Symbolic NuSmv Prism Storm Sample);
    let _: fn(Engine) -> &'static str = Engine::name;
}

fn error() {
    implements!(Error: Plain + Clone + Debug + std::error::Error + Display + From<NoAnswer>);
    let _ = |it: Error| same::<ErrorKind>(it.kind);
    let _ = |it: Error| same::<String>(it.message);
    let _ = |it: Error| same::<Vec<Diagnostic>>(it.diagnostics);
    let _ = |it: Error| same::<Arc<Sources>>(it.sources);
    let _ = |it: Error| same::<Option<Box<Trace>>>(it.trace);
    fn calls_new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::new(kind, message)
    }
    let _: fn(Vec<Diagnostic>, Arc<Sources>) -> Error = Error::diagnosed;
}

fn error_kind() {
    implements!(ErrorKind: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(ErrorKind, ..: Usage Input Model Limit Solver Interrupted);
}

fn input() {
    implements!(Input: Send + Sync + Unpin + Clone + Debug);
    let _: fn(&str, &str, Language) -> Input = Input::text;
    let _: fn(&Path, Option<Language>) -> Result<Input, Error> = Input::read;
    let _: fn(Input, &Budget) -> Input = Input::within;
    let _: fn(&Input, &Settings) -> Result<Loaded, Error> = Input::load;
    let _: fn(&Input, &Settings) -> Result<(Members, Arc<Sources>), Error> = Input::members;
    let _: fn(&Input, &Settings, Relation, &Options) -> Result<Resistance, Error> = Input::resistance;
}

fn language() {
    implements!(Language: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(Language, ..: Tas Ispl Rt Ccs);
    let _: fn(Option<&str>, &str) -> Language = Language::guess;
}

fn loaded() {
    implements!(System: From<Loaded>);
    implements!(Loaded: Send + Sync + Unpin + Clone + Debug);
    let _ = |it: Loaded| same::<Model>(it.model);
    let _ = |it: Loaded| same::<Arc<Sources>>(it.sources);
    let _ = |it: Loaded| same::<Vec<Diagnostic>>(it.diagnostics);
    let _ = |it: Loaded| same::<Vec<String>>(it.attacks);
    let _ = |it: Loaded| same::<Vec<String>>(it.trusts);
    let _: fn(&Loaded, &Options) -> Result<Report, Error> = Loaded::check;
    let _: fn(&Loaded, &Options) -> Result<Emitted, Error> = Loaded::to_prism;
    let _: fn(&Loaded, &Options) -> Result<Emitted, Error> = Loaded::to_smv;
    let _: for<'s> fn(&'s Loaded, u64, &Budget) -> Result<Simulation<'s>, Error> = Loaded::simulate;
}

fn member() {
    implements!(Member<'static>: Plain + Clone + Debug);
    let _ = |it: Member<'static>| same::<Role<'static>>(it.role);
    let _ = |it: Member<'static>| same::<&'static str>(it.name);
    let _ = |it: Member<'static>| same::<Num>(it.weight);
}

fn members() {
    implements!(Members: Plain + Debug);
    let _ = |it: Members| same::<Vec<Diagnostic>>(it.diagnostics);
    let _: fn(&Members) -> &'static str = Members::semiring;
    fn calls_list<'s>(
        this: &'s Members,
        role: Option<&str>,
        name: Option<&str>,
    ) -> Result<impl Iterator<Item = Member<'s>> + Clone, Diagnostic> {
        Members::list(this, role, name)
    }
    let _: for<'s> fn(&'s Members, &Member<'_>) -> Result<Vec<Reason<'s>>, Diagnostic> = Members::why;
}

fn options() {
    implements!(Options: Send + Sync + Unpin + Clone + Default);
    let _ = |it: Options| same::<Engine>(it.engine);
    let _ = |it: Options| same::<Vec<String>>(it.properties);
    let _ = |it: Options| same::<bool>(it.reduce);
    let _ = |it: Options| same::<TrustEncoding>(it.trust_encoding);
    let _ = |it: Options| same::<bool>(it.traces);
    let _ = |it: Options| same::<Option<usize>>(it.threads);
    let _ = |it: Options| same::<Budget>(it.budget);
    let _ = |it: Options| same::<Option<PathBuf>>(it.nusmv);
    let _ = |it: Options| same::<Option<PathBuf>>(it.prism);
    let _ = |it: Options| same::<Option<PathBuf>>(it.storm);
    let _ = |it: Options| same::<Option<PathBuf>>(it.python);
    let _ = |it: Options| same::<Estimate>(it.sampling);
    let _ = |it: Options| same::<Vec<String>>(it.undefined);
    let _ = |it: Options| same::<Option<Arc<SharedSpaces>>>(it.shared);
}

fn reason() {
    implements!(Reason<'static>: Plain + Clone + Debug);
    let _ = |it: Reason<'static>| same::<Member<'static>>(it.member);
    let _ = |it: Reason<'static>| same::<String>(it.credential);
    let _ = |it: Reason<'static>| same::<Span>(it.span);
    let _ = |it: Reason<'static>| same::<Vec<usize>>(it.premises);
}

fn relation() {
    implements!(Relation: Plain + Clone + Copy + Debug + Default + PartialEq + Eq);
    in_order!(Relation, ..: Strong Branching Weak Trace);
    let _: fn(Relation) -> &'static str = Relation::name;
}

fn report() {
    implements!(Report: Plain + Clone + Debug);
    let _ = |it: Report| same::<Engine>(it.engine);
    let _ = |it: Report| same::<Option<BigUint>>(it.states);
    let _ = |it: Report| same::<bool>(it.reduced);
    let _ = |it: Report| same::<Vec<Diagnostic>>(it.diagnostics);
    let _ = |it: Report| same::<Vec<Outcome>>(it.outcomes);
}

fn role() {
    implements!(Role<'static>: Plain + Clone + Copy + Debug + PartialEq + Eq + Display);
    let _ = |it: Role<'static>| Role {
        principal: same::<&'static str>(it.principal),
        name: same::<&'static str>(it.name),
    };
}

fn settings() {
    implements!(Settings: Plain + Clone + Debug + Default);
    let _ = |it: Settings| same::<Vec<(String, String)>>(it.defines);
    let _ = |it: Settings| same::<Option<String>>(it.trust);
    let _ = |it: Settings| same::<Option<String>>(it.attack);
    let _ = |it: Settings| same::<bool>(it.is_control);
    let _ = |it: Settings| same::<Vec<String>>(it.formulas);
}

fn shared_spaces() {
    implements!(SharedSpaces: Plain);
    let _: fn(u64) -> SharedSpaces = SharedSpaces::new;
    let _: fn(&SharedSpaces) -> usize = SharedSpaces::searches;
}

fn solver() {
    implements!(Solver: Plain + Clone + Debug);
    let _ = |it: Solver| same::<PathBuf>(it.path);
    let _ = |it: Solver| same::<String>(it.version);
}

fn trust_encoding() {
    implements!(TrustEncoding: Plain + Clone + Copy + Debug + Default + PartialEq + Eq);
    in_order!(TrustEncoding: Symbolic Paper);
}

fn functions_and_aliases() {
    let _: fn() -> Result<Solver, Error> = find_nusmv;
    let _: fn() -> Result<Solver, Error> = find_prism;
    let _: fn() -> Result<Solver, Error> = find_storm;
    let _: fn(&Path) -> Result<String, Error> = read_text_file;
    let _: fn(trust2smv_driver::Budget) -> trust2smv_driver::ir::Budget = same;
    let _: fn(trust2smv_driver::Diagnostic) -> trust2smv_driver::ir::Diagnostic = same;
    let _: fn(trust2smv_driver::Estimate) -> trust2smv_driver::ir::Estimate = same;
    let _: fn(trust2smv_driver::Limit) -> trust2smv_driver::ir::Limit = same;
    let _: fn(trust2smv_driver::Num) -> trust2smv_driver::ir::Num = same;
    let _: fn(trust2smv_driver::Outcome) -> trust2smv_driver::ir::Outcome = same;
    let _: fn(trust2smv_driver::Quantity) -> trust2smv_driver::ir::Quantity = same;
    let _: fn(trust2smv_driver::Reading) -> trust2smv_driver::ir::Reading = same;
    let _: fn(trust2smv_driver::Severity) -> trust2smv_driver::ir::Severity = same;
    let _: fn(trust2smv_driver::Sources) -> trust2smv_driver::ir::Sources = same;
    let _: fn(trust2smv_driver::Trace) -> trust2smv_driver::ir::Trace = same;
    let _: fn(trust2smv_driver::TraceStep) -> trust2smv_driver::ir::TraceStep = same;
    let _: fn(trust2smv_driver::Value) -> trust2smv_driver::ir::Value = same;
}
