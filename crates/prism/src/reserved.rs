//! The names that the text may not use.

use trust2smv_ir::Identifiers;

/// The words that PRISM or Storm reserves, the functions of both, and their built-in labels.
const RESERVED: &str = "A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin Tmax Tmin bool clock const ctmc double \
    dtmc endinit endinvariant endmodule endobservables endrewards endsystem false filter formula func global init int \
    invariant label max mdp min module nondeterministic observable observables pomdp popta prob probabilistic pta rate \
    rewards stochastic system true maxmax maxmin minmax minmin Pmaxmax Pmaxmin Pminmax Pminmin Rmaxmax Rmaxmin Rminmax \
    Rminmin ceil ctmdp floor ma smg lts player endplayer atLeastOneOf atMostOneOf exactlyOneOf pow mod log round multi \
    deadlock step model_error no_model_error";
/// The further words of PRISM-games.
const IN_GAMES: &str = "array csg disc of stpg tptg Fc F0";

pub fn identifiers(may_be_for_games: bool) -> Identifiers {
    Identifiers::reserving(&if may_be_for_games {
        format!("{RESERVED} {IN_GAMES}")
    } else {
        RESERVED.to_owned()
    })
}
