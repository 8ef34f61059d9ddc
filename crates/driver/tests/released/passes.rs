//! `ir::passes`.

use std::fmt::Debug;
use std::hash::Hash;

use trust2smv_driver::ir::passes::{
    Integers, Item, Lifter, Part, Parts, Ranked, Selection, Slice, TrustBounds, atoms, cone, deadlock,
    fold_constants, read_blocks, returning_variables, search_extremes, some_step, trust_bounds,
    variable_orders,
};
use trust2smv_driver::ir::{
    Answer, BlockId, Checker, CommandId, Curve, ExprId, Exprs, Extreme, Map, Model, Num, Run, State, VarId,
};

use crate::pins::{Plain, same};

fn integers() {
    implements!(Integers: Plain + Default);
    let _: fn(&mut Integers, &mut Model, ExprId) -> Answer<ExprId> = Integers::convert;
    let _: fn(&mut Integers, &mut Model, VarId, ExprId) -> Answer<ExprId> = Integers::convert_update;
    let _: fn(&mut Integers, &mut Model, ExprId) -> Answer<Ranked> = Integers::rank;
}

fn item() {
    implements!(Item: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    let _ = |it: Item| match it {
        Item::Variable(a) => Item::Variable(same::<VarId>(a)),
        Item::Choice(a) => Item::Choice(same::<BlockId>(a)),
    };
}

fn lifter() {
    implements!(Lifter<'static>: Send + Sync + Unpin);
    fn calls_new<'a>(source: &'a Model) -> Lifter<'a> {
        Lifter::new(source)
    }
    fn calls_run<'a>(this: &Lifter<'a>, slice: &Slice, run: &Run, start: Option<&State>) -> Option<Run> {
        Lifter::run(this, slice, run, start)
    }
}

fn part() {
    implements!(Part: Plain + Clone + Debug + Default);
    let _ = |it: Part| Part {
        variables: same::<Vec<VarId>>(it.variables),
        blocks: same::<Vec<BlockId>>(it.blocks),
    };
}

fn parts() {
    implements!(Parts: Plain);
    let _ = |it: Parts| same::<Vec<Part>>(it.parts);
    let _: fn(&Model) -> Parts = Parts::of;
    let _: fn(&Parts, &Model, Vec<ExprId>) -> Vec<usize> = Parts::read_by;
    let _: fn(&Parts, &[usize], Vec<usize>) -> Selection = Parts::select;
}

fn ranked() {
    implements!(Ranked: Plain);
    let _ = |it: Ranked| same::<ExprId>(it.rank);
    let _: fn(&Ranked, i64) -> Num = Ranked::value;
}

fn selection() {
    implements!(Selection: Plain + Clone + Debug + Default);
    let _ = |it: Selection| Selection {
        variables: same::<Vec<VarId>>(it.variables),
        blocks: same::<Vec<BlockId>>(it.blocks),
        properties: same::<Vec<usize>>(it.properties),
        constants: same::<Map<VarId, i32>>(it.constants),
    };
    let _: fn(&Model) -> Selection = Selection::all;
}

fn slice() {
    implements!(Slice: Send + Sync + Unpin + Clone + Debug);
    let _ = |it: Slice| Slice {
        model: same::<Model>(it.model),
        variables: same::<Vec<VarId>>(it.variables),
        blocks: same::<Vec<BlockId>>(it.blocks),
        commands: same::<Vec<CommandId>>(it.commands),
        properties: same::<Vec<usize>>(it.properties),
    };
    let _: fn(&Model, &Selection) -> Slice = Slice::new;
    let _: fn(&Slice, &Selection) -> Slice = Slice::narrow;
    let _: fn(&Slice, Slice) -> Slice = Slice::then;
}

fn bounds_of_trust() {
    implements!(TrustBounds: Plain + Clone + Copy + Debug);
    let _ =
        |it: TrustBounds| TrustBounds { lower: same::<ExprId>(it.lower), upper: same::<ExprId>(it.upper) };
}

fn functions_and_aliases() {
    let _: fn(&Exprs, ExprId) -> Vec<ExprId> = atoms;
    let _: fn(&Model, &[ExprId], bool) -> Selection = cone;
    let _: fn(&mut Model) -> Option<ExprId> = deadlock;
    fn calls_fold_constants(model: &Model, keep: impl Fn(VarId) -> bool) -> Slice {
        fold_constants(model, keep)
    }
    let _: fn(&Model, &[ExprId]) -> Vec<bool> = read_blocks;
    let _: fn(&Model) -> Vec<VarId> = returning_variables;
    fn calls_search_extremes<C: Checker + ?Sized>(checker: &mut C, extreme: Extreme) -> Answer<Curve> {
        search_extremes(checker, extreme)
    }
    let _: fn(&mut Model, ExprId) -> Option<ExprId> = some_step;
    let _: fn(&mut Exprs, ExprId) -> Option<TrustBounds> = trust_bounds;
    let _: fn(&Model, &[ExprId]) -> Vec<Vec<Item>> = variable_orders;
}
