//! From a measure to its rules.

use trust2smv_ir::{Answer, Budget, ExprId, Num, Quantity, platform};

use super::illustration::Illustration;
use super::menus::{Labels, Menus};
use super::play::Field;
use super::rules::{Rule, Rules};
use super::table::{Table, Term};
use super::{exact, short};
use crate::Explicit;
use crate::markov::{Effort, Game, Guidance};
use crate::ties::Ties;

/// Values so close, relatively, differ only by rounding.
const SAME_VALUE: f64 = 1e-10;

/// Unless a number is given, more rules than the first get a short strategy of half as many, up to the second.
const READABLE: usize = 3;
const SHORT: usize = 6;

/// A measure whose best choices are known.
pub struct Solved {
    game: Game,
    guidance: Guidance,
}

/// What rules may say, and what is wanted besides.
pub struct Brief {
    pub labels: Labels,
    /// Together they must tell all states apart. Where two serve equally well, the earlier is used.
    pub terms: Vec<Term>,
    /// With more rules than this, a short strategy is looked for too.
    pub most_rules: Option<usize>,
    pub run_length: usize,
}

pub struct Extracted {
    /// Those of each term, rising.
    pub values: Vec<Vec<Num>>,
    pub rules: Vec<Rule>,
    /// With what they guarantee.
    pub short: Option<(Vec<Rule>, Quantity)>,
    pub horizon: Option<u64>,
    /// Whether there are states that the measure never looks at, and in which no rule need fit.
    pub is_partial: bool,
    pub illustration: Illustration,
}

impl Solved {
    /// `engine` then knows the value too. Its model must have one initial state, and no error.
    pub fn new(engine: &mut Explicit, measure: ExprId) -> Answer<Solved> {
        engine.guidance(measure).map(|(game, guidance)| Solved { game, guidance })
    }

    /// Rules that reach `value`, which is the measure's.
    pub fn extract(&self, engine: &mut Explicit, brief: &Brief, value: &Quantity) -> Answer<Extracted> {
        let (Solved { game, guidance }, Brief { labels, most_rules, .. }) = (self, brief);
        let barred = labels.barred.iter().map(|&(label, barred)| Ok((label, engine.holding(barred)?)));
        let menus = &Menus::new(game, labels, &barred.collect::<Answer<Vec<_>>>()?)?;
        let table = Table::new(engine, &brief.terms)?;
        let (field, effort) =
            (Field { game, guidance, menus, table: &table }, &mut Effort::new(engine.budget(), u64::MAX));
        let advancing = game.advancing_ties(guidance, effort)?;
        let likely_most = most_rules.unwrap_or(SHORT);
        let (mut rules, early) =
            exact_and_short(field, advancing.as_ref(), value, likely_most, engine.budget())?;
        let count = rules.list.len();
        let most = most_rules.unwrap_or(if count > READABLE { (count / 2).min(SHORT) } else { count });
        let mut short = match early.filter(|_| most == likely_most) {
            _ if count <= most => None,
            Some(found) => found?,
            None => short::rules(field, advancing.as_ref(), most, effort)?,
        };
        short = short.filter(|(short, _)| short.list.len() < count);
        // An opponent's mistakes, or a bound that is hardly ever met, can leave room for choices that are not best.
        if let Some((lossless, _)) = short.take_if(|(_, reached)| is_same(reached, value)) {
            rules = lossless;
        }
        // Beside a list that is short itself, one that is hardly shorter only distracts.
        short = short.filter(|(short, _)| short.list.len() <= most || count > SHORT);
        short = short.filter(|(_, reached)| !matches!(reached, Quantity::Infinite { .. }));
        let by_chooser = |mut list: Vec<Rule>| {
            list.sort_by_key(|rule| labels.choosers[rule.label as usize]);
            list
        };
        let rules = Rules::new(by_chooser(rules.list));
        let illustration = Illustration::new(engine, field, &rules, brief.run_length)?;
        let tidied = |list: &[Rule]| list.iter().map(Rule::tidied).collect();
        Ok(Extracted {
            rules: tidied(&rules.list),
            short: short.map(|(short, value)| (tidied(&by_chooser(short.list)), value)),
            horizon: game.horizon(),
            is_partial: game.horizon().is_some()
                || (0..game.arena.states).any(|state| game.is_settled(state)),
            illustration,
            values: table.values,
        })
    }
}

type Short = Answer<Option<(Rules, Quantity)>>;

/// Each list is checked by solving the game again. On a large game a second thread so looks for the short one
/// before it is known whether that is wanted.
fn exact_and_short(
    field: Field,
    advancing: Option<&Ties>,
    value: &Quantity,
    most: usize,
    budget: &Budget,
) -> Answer<(Rules, Option<Short>)> {
    let exact = || exact::rules(field, advancing, value, &mut Effort::new(budget, u64::MAX));
    let is_slow = field.game.horizon().is_none() && !field.game.is_small();
    if !is_slow || platform::threads() < 2 {
        return Ok((exact()?, None));
    }
    let short = || short::rules(field, advancing, most, &mut Effort::new(budget, u64::MAX));
    let lanes = platform::side_by_side(2, |lane| ((lane == 0).then(exact), (lane == 1).then(short)))?;
    let (rules, early) = lanes.into_iter().fold((None, None), |(a, b), (c, d)| (a.or(c), b.or(d)));
    Ok((rules.unwrap_or_else(exact)?, early))
}

fn is_same(a: &Quantity, b: &Quantity) -> bool {
    let (x, y) = (a.ends()[1], b.ends()[1]);
    exact::may_equal(a, b) && (x == y || (x - y).abs() <= SAME_VALUE * y.abs())
}
