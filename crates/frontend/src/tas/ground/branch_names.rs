//! What a strategy's rules call the `+` branches of a local state.

use itertools::Itertools;
use trust2smv_ir::Map;

use super::eval::Evaluator;
use super::terms::{Term, TermId, Terms};
use super::value::Value;
use super::world::Act;

/// How many further actions a name may spell out.
const MOST_ACTIONS: usize = 4;

/// A name for each of the `branches`, each given by its first actions with what follows them. Names hold no
/// weight, so that they outlast a change of parameters.
pub fn name_branches(eval: &Evaluator, terms: &Terms, branches: &[Vec<(Act, TermId)>]) -> Vec<String> {
    let told: Vec<Vec<Vec<String>>> = branches
        .iter()
        .map(|starts| starts.iter().map(|&(act, then)| descriptions(eval, terms, act, then)).collect())
        .collect();
    let at_length = |length: usize| -> Vec<String> {
        let name = |starts: &Vec<Vec<String>>| {
            starts.iter().filter_map(|all| all.get(length).or(all.last())).unique().join(" | ")
        };
        told.iter().map(name).collect()
    };
    let mut names = at_length(0);
    for length in (0..=MOST_ACTIONS + 2).rev() {
        let candidates = at_length(length);
        let counts = candidates.iter().counts();
        for (name, candidate) in names.iter_mut().zip(&candidates).filter(|(_, each)| counts[each] == 1) {
            name.clone_from(candidate);
        }
    }
    let mut uses: Map<String, usize> = Map::default();
    let numbered = |name: String| match *uses.entry(name.clone()).and_modify(|uses| *uses += 1).or_insert(1) {
        1 => name,
        number => format!("{name} #{number}"),
    };
    names.into_iter().map(numbered).collect()
}

/// Ever longer ones: `tau`, `tau . pay`, `tau . pay . Wait`, `tau . pay . Wait[2]`.
fn descriptions(eval: &Evaluator, terms: &Terms, act: Act, mut then: TermId) -> Vec<String> {
    let mut all = vec![eval.show_act(act)];
    loop {
        let so_far = &all[all.len() - 1];
        let endings = match terms.get(then) {
            &Term::Prefix(act, _, next) if all.len() <= MOST_ACTIONS => {
                all.push(format!("{so_far} . {}", eval.show_act(act)));
                then = next;
                continue;
            }
            Term::Call(name @ Value::Process(process, _)) => {
                vec![eval.typed[*process].name.text.clone(), eval.show(name)]
            }
            Term::Nil => vec!["0".to_owned()],
            _ => Vec::new(),
        };
        let ended: Vec<_> = endings.iter().map(|ending| format!("{so_far} . {ending}")).collect();
        return [all, ended].concat();
    }
}
