//! Random models that use what the sampler of populations has a short cut for.

use crate::dice::Dice;

pub const LIBRARY: &str = r#"import "std/aging"; import "std/beta"; import "std/chains"; import "std/eigentrust";
import "std/eigentrust_pretrusted"; import "std/fairness_goodness"; import "std/peertrust"; import "std/rfsn";
import "std/rrs"; import "std/subjective"; import "std/tim"; import "std/window";
"#;

/// Each reads the opinions alone, and is for agents `U[1]` and up, and a group `Town`.
pub const STATELESS: &[&str] = &[
    "Beta()",
    "PreTrusted(trusted = {U[1], U[2]}, hops = 3, th = 0.2)",
    "EigenTrust(hops = 2, th = 0.2)",
    "Rfsn()",
    "Tim(clubs = {Town})",
    "PeerTrust(beta = 0.1)",
    "Subjective()",
    "ProductChains(hops = 2, th = 0)",
    "WeakestLink(hops = 2, th = 0)",
    "FewestLinks(hops = 2)",
    "FairnessGoodness(rounds = 2)",
];
const STATEFUL: &[&str] = &["AgingByRating()", "AgingByStep()", "Window(size = 2)", "Rrs()"];

const ATTACKS: &[&str] = &[
    "bad_mouthing(by = U[3], target = U[1])",
    "lie(by = U[2])",
    "sybil(identities = 1, target = U[2], scores = {1})",
    "selfish(by = U[1])",
    "on_off(by = U[1])",
    "whitewash(by = U[2])",
];

fn clauses(dice: &mut Dice) -> String {
    let when = dice.pick(&[
        "",
        "",
        "when peer != self.last",
        "when peer.load < 2",
        "when self.last = none or self.last = peer",
        "when opinions(self, peer, -1) = 0",
    ]);
    let weight = dice.pick(&[
        "",
        "",
        "weight max(0, trust(self, peer)) + 0.1",
        "weight peer.pace",
        "weight 1 / (1 + peer.load)",
        "weight opinions(self, peer, 1) + (peer = U[2] ? 1 : 0)",
    ]);
    let prefer =
        dice.pick(&["", "", "", "prefer trust(self, peer)", "prefer -peer.load", "prefer self.met[peer]"]);
    format!("{when} {weight} {prefer}")
}

fn interleaving(dice: &mut Dice) -> String {
    let (level, clauses) = (dice.pick(&["", "high", "high", "low"]), clauses(dice));
    let (ask, serve, sync) = dice.pick(&[
        ("ask", "serve . Idle", "ask -> serve"),
        ("ask", "(serve, self.pace) . Idle + when(self.load = 0) serve . Rate", "ask -> serve"),
        ("(ask, 1 + self.load)", "(serve, 1 / (1 + self.load)) . Idle", "ask -> serve"),
        ("ask", "serve[self.pace] . Idle", "ask -> serve[k] for k in 1..2"),
        ("ask[2]", "sum(serve[k] . Idle for k in 1..2)", "ask[k] -> serve[k] for k in 1..2"),
    ]);
    let rate = match level {
        "" => dice.pick(&[
            "obs(self.last, 1) . Idle +[0.6] obs(self.last, -1) . Idle",
            "obs(self.last, self.load > 0 ? -1 : 1) . Idle + tau . Idle",
        ]),
        _ => dice.pick(&[
            "obs(1) . Idle +[0.7] obs(-1) . Idle",
            "(obs(1), 2) . Idle + obs(-1) . Idle + tau . Idle",
        ]),
    };
    let (other, declaration) = dice.pick(&[
        ("rest . Idle", "rule rest when self.load > 0 do { self.load := 0; }"),
        (
            "rest . Idle",
            "rule rest for j in neighbours(self) weight j.load do { j.load := 0; self.met[j] := 1; }",
        ),
        (
            "rest . Idle + hear . Idle + when(self.load > 0) hear . Rate",
            "broadcast rest -> hear do { p.load := 1 for p in peers; }",
        ),
        ("rest . Idle + esc(Town) . Idle + (ent(Club), 0.5) . Idle", "rule rest do { join Town; }"),
    ]);
    format!(
        "process Idle = {ask} . Rate + {serve} + {other};\nprocess Rate = {rate};\n{declaration}\n\
         {level} sync {sync} {clauses} do {{ self.last := peer; peer.load := min(2, peer.load + 1); self.met[peer] := 1; }}\n"
    )
}

fn lockstep(dice: &mut Dice) -> String {
    let weight =
        dice.pick(&["", "weight max(0, trust(self, j)) + 0.1", "weight 1 + j.load", "prefer j.load"]);
    format!(
        "process Idle = ask . Rate + (rest, self.pace) . Idle;\n\
         process Rate = obs(self.last, 1) . Idle +[0.6] obs(self.last, -1) . Idle;\n\
         rule ask for j in neighbours(self) {weight} do {{ self.last := j; self.met[j] := 1; }}\n\
         rule rest do {{ self.load := min(2, self.load + 1); }}\n"
    )
}

pub fn model(seed: u64) -> String {
    let dice = &mut Dice::new(seed);
    let (mode, horizon) = dice.pick(&[("dtmc", 4), ("dtmc", 4), ("dtmc", 4), ("lockstep dtmc", 3)]);
    let is_lockstep = mode.starts_with("lockstep");
    let trust = if dice.one_in(4) {
        dice.pick(&STATEFUL[..if is_lockstep { 3 } else { 4 }])
    } else {
        dice.pick(STATELESS)
    };
    let processes = if is_lockstep { lockstep(dice) } else { interleaving(dice) };
    let attack = if dice.one_in(3) && !is_lockstep {
        format!("attack hit = {};", dice.pick(ATTACKS))
    } else {
        String::new()
    };
    let (town, bound) = (dice.pick(&["U", "U", "{U[1], U[2]}"]), dice.pick(&["2", "1", "2 halving"]));
    let ban = dice.pick(&["_.rest", "U[1].ask", "U[1].ask -> U[2]._", "tau"]);
    format!(
        "mode {mode};\n{LIBRARY}\
         local pace = 1; local load : 0..2 = 0; local last : U or none = none; local met[agents] : 0..1 = 0;\n\
         agent U[i in 1..3] : Idle with pace = i = 2 ? 2 : 1;\n\
         group Town = {town}; group Club = {{U[2], U[3]}};\n\
         trust used = {trust}; bound {bound}; {attack}\n\
         init opinions(U[1], U[3], 1) += 1; init opinions(U[2], U[1], v) = 1 for v in scores;\n\
         {processes}\
         reward fees(s) {{ on _.ask -> s._ earn 2; on a.ask earn id(a) for a in U; on tau earn 0.5; earn s.load; }}\n\
         def soon(f) = P[F<={horizon} f];\n\
         query standing = expected(sum(trust(U[1], u) * id(u) for u in U), {horizon});\n\
         query busy = expected(sum(u.load * id(u) for u in agents) + count(u for u in U if at(u, Rate)), {horizon});\n\
         query known = expected(sum(id(j) * i.met[j] + opinions(i, j, -1) for i in U, j in agents), {horizon});\n\
         query paid = total(fees(U[2]), {horizon});\n\
         query barred = <<without {ban}>> total(fees(U[1]), {horizon});\n\
         query chosen[u in {{U[2], U[3]}}] = soon(U[1].last = u);\n\
         query calm = P[G<={horizon} all(not pending(u, U[1]) and not U[3] in raters(u) for u in U)];\n"
    )
}
