//! The traits that a client implements.

use std::fmt::Debug;

use trust2smv_driver::ir::{
    Answer, BigUint, Checker, Curve, ExprId, Extreme, Modal, Model, Narrator, Num, Observer, Quantity, Run,
    Sight, State, Trace, View, exact_value,
};

use crate::pins::{Plain, same};

fn checker() {
    struct Least<'a>(&'a mut u8, *const u8);
    impl Checker for Least<'_> {
        fn model(&mut self) -> &mut Model {
            unreachable!()
        }
        fn refusal(&self, _: &Modal) -> Option<String> {
            unreachable!()
        }
        fn count_states(&mut self) -> Answer<Option<BigUint>> {
            unreachable!()
        }
        fn initial_state(&mut self, _: ExprId) -> Answer<Option<State>> {
            unreachable!()
        }
        fn reaches(&mut self, _: ExprId) -> Answer<bool> {
            unreachable!()
        }
        fn run_to(&mut self, _: ExprId) -> Answer<Option<Run>> {
            unreachable!()
        }
        fn holds(&mut self, _: ExprId, _: &[i32]) -> Answer<bool> {
            unreachable!()
        }
        fn witness(&mut self, _: ExprId, _: &[i32]) -> Answer<Run> {
            unreachable!()
        }
    }
    let _: fn(&mut Least<'static>) -> Answer<Option<Run>> = Least::run_to_fault;
    let _: fn(&mut Least<'static>, ExprId, &[i32]) -> Answer<Quantity> = Least::value;
    let _: fn(&mut Least<'static>, Extreme) -> Answer<Curve> = Least::extremes;
    let _: fn(Least) -> Box<dyn Checker + '_> = |it| Box::new(it);
}

fn narrator() {
    #[derive(Debug)]
    struct Least<'a>(&'a mut u8);
    impl Narrator for Least<'_> {
        fn retell(&self, _: &Model, _: &Run, _: &mut Trace) {
            unreachable!()
        }
    }
    implements!(dyn Narrator: Debug + Send + Sync);
    let _: fn(Least) -> Box<dyn Narrator + '_> = |it| Box::new(it);
}

fn observer() {
    #[derive(Debug)]
    struct Least<'a>(&'a mut u8);
    impl Observer for Least<'_> {
        fn identity(&self) -> &str {
            unreachable!()
        }
        fn see(&self, _: &[u32], _: &str, _: View) -> Option<Sight> {
            unreachable!()
        }
    }
    implements!(dyn Observer: Debug + Send + Sync);
    let _: fn(Least) -> Box<dyn Observer + '_> = |it| Box::new(it);
}

fn sight() {
    implements!(Sight: Plain);
    let _ =
        |it: Sight| Sight { appearance: same::<String>(it.appearance), memory: same::<Vec<u32>>(it.memory) };
}

fn view() {
    implements!(View: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(View: Coarse Fine);
}

fn functions_and_aliases() {
    fn alias_curve(it: Curve) -> Vec<(Num, Quantity)> {
        it
    }
    fn calls_exact_value<C: Checker + ?Sized>(
        checker: &mut C,
        number: ExprId,
        state: &[i32],
    ) -> Answer<Quantity> {
        exact_value(checker, number, state)
    }
}
