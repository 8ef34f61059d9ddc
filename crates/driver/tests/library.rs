//! Each trust model of the library against its equations, written out here in floats, on seeded random opinions.
//! Those that keep a state of their own follow a run: here, or in `tests/models/library_*.tas`.

use trust2smv_driver::{Input, Language, Options, Settings, Value};

const AGENTS: usize = 4;
const GROUPS: [&[usize]; 2] = [&[0, 1, 2], &[1, 2, 3]];

/// The good and the bad ratings that each agent has given each.
struct Ratings([[[f64; 2]; AGENTS]; AGENTS]);

fn neighbours(i: usize) -> Vec<usize> {
    (0..AGENTS)
        .filter(|k| *k != i && GROUPS.iter().any(|group| group.contains(&i) && group.contains(k)))
        .collect()
}

fn sum(term: impl Fn(usize) -> f64) -> f64 {
    (0..AGENTS).map(term).sum()
}

/// Every list of 1 to `length` agents.
fn chains(length: usize) -> Vec<Vec<usize>> {
    let longer = |chain: Vec<usize>| (0..AGENTS).map(move |k| [&chain[..], &[k]].concat());
    let shorter = if length > 1 { chains(length - 1) } else { Vec::new() };
    shorter.into_iter().chain([Vec::new()]).flat_map(longer).collect()
}

impl Ratings {
    fn count(&self, i: usize, j: usize) -> f64 {
        self.0[i][j][0] + self.0[i][j][1]
    }

    fn share(&self, i: usize, j: usize) -> f64 {
        if self.count(i, j) == 0.0 { 0.0 } else { self.0[i][j][0] / self.count(i, j) }
    }

    fn normalised(&self, i: usize, j: usize) -> Option<f64> {
        let balance = |k: usize| (self.0[i][k][0] - self.0[i][k][1]).max(0.0);
        (sum(balance) > 0.0).then(|| balance(j) / sum(balance))
    }

    /// The links of each chain from `i` that ends in `j`.
    fn links(&self, i: usize, j: usize) -> Vec<Vec<f64>> {
        let links = |chain: Vec<usize>| {
            [i].iter().chain(&chain).zip(&chain).map(|(&a, &b)| self.share(a, b)).collect()
        };
        chains(3).into_iter().filter(|chain| chain.last() == Some(&j)).map(links).collect()
    }

    fn subjective(&self, i: usize, j: usize) -> f64 {
        let opinion = |i: usize, j: usize| {
            [self.0[i][j][0], self.0[i][j][1], 2.0].map(|part| part / (self.count(i, j) + 2.0))
        };
        let discount = |[b, d, u]: [f64; 3], [belief, disbelief, doubt]: [f64; 3]| {
            [b * belief, b * disbelief, d + u + b * doubt]
        };
        let consensus = |a: [f64; 3], b: [f64; 3]| {
            [a[0] * b[2] + b[0] * a[2], a[1] * b[2] + b[1] * a[2], a[2] * b[2]]
                .map(|part| part / (a[2] + b[2] - a[2] * b[2]))
        };
        let heard =
            neighbours(i).into_iter().filter(|&k| k != j).map(|k| discount(opinion(i, k), opinion(k, j)));
        let [belief, _, uncertainty] = heard.fold(opinion(i, j), consensus);
        belief + 0.3 * uncertainty
    }

    fn peertrust(&self, i: usize, j: usize) -> f64 {
        let similarity = |k: usize| {
            let common: Vec<usize> =
                (0..AGENTS).filter(|&x| self.count(i, x) * self.count(k, x) > 0.0).collect();
            let squares: f64 = common.iter().map(|&x| (self.share(i, x) - self.share(k, x)).powi(2)).sum();
            if common.is_empty() {
                if i == k { 1.0 } else { 0.5 }
            } else {
                1.0 - (squares / common.len() as f64).sqrt()
            }
        };
        let total = sum(|k| similarity(k) * self.count(k, j));
        let feedback = if total > 0.0 { sum(|k| similarity(k) * self.0[k][j][0]) / total } else { 0.5 };
        0.8 * feedback + 0.2 * (sum(|k| self.count(j, k)) / sum(|k| self.count(k, j)).max(1.0)).min(1.0)
    }

    fn goodness(&self, _: usize, j: usize) -> f64 {
        let weight = |u: usize, v: usize| (self.0[u][v][0] - self.0[u][v][1]) / 3.0;
        let mean = |count: &dyn Fn(usize) -> f64, term: &dyn Fn(usize) -> f64| {
            let has = |k| count(k).min(1.0);
            sum(|k| has(k) * term(k)) / sum(has).max(1.0)
        };
        let (mut fair, mut good) = ([1.0; AGENTS], [0.0; AGENTS]);
        for _ in 0..3 {
            good = std::array::from_fn(|v| mean(&|u| self.count(u, v), &|u| fair[u] * weight(u, v)));
            fair = std::array::from_fn(|u| {
                1.0 - mean(&|v| self.count(u, v), &|v| (weight(u, v) - good[v]).abs() / 2.0)
            });
        }
        good[j]
    }

    fn recursive(&self, i: usize, j: usize, seen: &[usize]) -> f64 {
        let c = |k| self.normalised(i, k).unwrap_or(0.0);
        let others = GROUPS
            .iter()
            .filter(|group| group.contains(&i))
            .flat_map(|group| group.iter())
            .filter(|k| !seen.contains(k));
        c(j) + others.map(|&k| c(k) * self.recursive(k, j, &[seen, &[k]].concat())).sum::<f64>()
    }

    fn rfsn(&self, i: usize, j: usize) -> f64 {
        let [mut good, mut bad] = self.0[i][j];
        for k in neighbours(i)
            .into_iter()
            .filter(|&k| k != j && (self.0[k][j][0] + 1.0) / (self.count(k, j) + 2.0) >= 0.4)
        {
            let weight = 2.0 * self.0[i][k][0]
                / ((self.0[i][k][1] + 2.0) * (self.count(k, j) + 2.0) + 2.0 * self.0[i][k][0]);
            (good, bad) = (good + weight * self.0[k][j][0], bad + weight * self.0[k][j][1]);
        }
        (good + 1.0) / (good + bad + 2.0)
    }

    fn tim(&self, i: usize, j: usize) -> f64 {
        let rated = |from: &[usize], to: &[usize], kind: usize| {
            from.iter().flat_map(|&a| to.iter().map(move |&b| self.0[a][b][kind])).sum::<f64>()
        };
        let across = |(x, y): (&[usize], &[usize])| {
            let within = if rated(y, &[j], 1) > 0.0 { 0.0 } else { 1.0 - 0.75f64.powf(rated(y, &[j], 0)) };
            let between = 1.0 - 0.75f64.powf((rated(x, y, 0) - rated(x, y, 1)).max(0.0));
            if x == y { within } else { 1.0 - (1.0 - within).powf(between) }
        };
        let clubs = |agent: usize| GROUPS.into_iter().filter(move |group| group.contains(&agent));
        clubs(i).flat_map(|x| clubs(j).map(move |y| (x, y))).map(across).fold(0.0, f64::max)
    }
}

type Equation = fn(&Ratings, usize, usize) -> f64;

const MODELS: [(&str, &str, Equation); 12] = [
    ("fairness_goodness", "FairnessGoodness(rounds = 3)", Ratings::goodness),
    ("beta", "Beta()", |r, i, j| (r.0[i][j][0] + 1.0) / (r.count(i, j) + 2.0)),
    ("rfsn", "Rfsn()", Ratings::rfsn),
    ("tim", "Tim(clubs = groups)", Ratings::tim),
    ("subjective", "Subjective(base_rate = 0.3)", Ratings::subjective),
    ("peertrust", "PeerTrust(alpha = 0.8, beta = 0.2)", Ratings::peertrust),
    ("eigentrust", "EigenTrust()", |r, i, j| {
        let c = |i, j| {
            r.normalised(i, j).unwrap_or(f64::from(neighbours(i).contains(&j)) / neighbours(i).len() as f64)
        };
        sum(|k| c(i, k) * c(k, j))
    }),
    ("eigentrust_pretrusted", "PreTrusted(trusted = {N[0], N[3]})", |r, _, j| {
        let p = [0.5, 0.0, 0.0, 0.5];
        let step = |t: [f64; 4]| {
            std::array::from_fn(|j| 0.8 * sum(|k| r.normalised(k, j).unwrap_or(p[j]) * t[k]) + 0.2 * p[j])
        };
        step(step(p))[j]
    }),
    ("eigentrust_recursive", "RecursiveEigenTrust()", |r, i, j| r.recursive(i, j, &[i, j])),
    ("chains", "ProductChains()", |r, i, j| {
        r.links(i, j).iter().map(|links| links.iter().product()).fold(0.0, f64::max)
    }),
    ("chains", "WeakestLink()", |r, i, j| {
        r.links(i, j).into_iter().map(|links| links.into_iter().fold(1.0, f64::min)).fold(0.0, f64::max)
    }),
    ("chains", "FewestLinks()", |r, i, j| {
        r.links(i, j)
            .iter()
            .filter(|links| links.iter().all(|&link| link > 0.5))
            .map(|links| links.len() as f64)
            .fold(4.0, f64::min)
    }),
];

#[test]
fn each_model_follows_its_equations() {
    let pairs = || (0..AGENTS).flat_map(|i| (0..AGENTS).map(move |j| (i, j))).filter(|(i, j)| i != j);
    for seed in 0..25 {
        let (mut random, mut ratings) = (fastrand::Rng::with_seed(seed), Ratings(Default::default()));
        let mut text = "agent N[i in 0..3] : 0; group G1 = {N[i] for i in 0..2}; group G2 = {N[i] for i in 1..3}; bound 3;\n".to_owned();
        for (i, j) in pairs() {
            let [good, bad] =
                [[0, 0, 1, 2, 3], [0, 0, 0, 1, 2]].map(|counts: [u8; 5]| counts[random.usize(..5)]);
            ratings.0[i][j] = [good.into(), bad.into()];
            text += &format!(
                "init opinions(N[{i}], N[{j}], 1) = {good}; init opinions(N[{i}], N[{j}], -1) = {bad}; query q{i}{j} = trust(N[{i}], N[{j}]);\n"
            );
        }
        for (file, instance, equation) in MODELS {
            let input = Input::text(
                "library",
                &format!("import \"std/{file}\"; trust t = {instance};\n{text}"),
                Language::Tas,
            );
            let report = input
                .load(&Settings::default())
                .and_then(|loaded| loaded.check(&Options::default()))
                .unwrap_or_else(|error| panic!("{instance}: {error}"));
            for ((i, j), outcome) in pairs().zip(report.outcomes) {
                let (Value::Number(Some(found)), expected) = (outcome.value, equation(&ratings, i, j)) else {
                    panic!("{instance}")
                };
                assert!(
                    (found.to_f64() - expected).abs() < 1e-12,
                    "seed {seed}, {instance}, {i} and {j}: {found}, {expected}"
                );
            }
        }
    }
}

/// One agent gives a seeded random list of ratings, and `done` counts them.
#[test]
fn the_window_holds_the_last_ratings_of_each_agent() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let size = random.usize(1..5);
        let ratings: Vec<_> = (0..12).map(|_| (random.usize(1..3), [-1, 1][random.usize(..2)])).collect();
        let run: String = ratings.iter().map(|(j, v)| format!("obs(N[{j}], {v}) . ")).collect();
        let text = format!(
            "import \"std/window\"; trust t = Window(size = {size}); bound 12;
            agent Ann : {run}0; agent N[j in 1..2] : 0; group G = agents;
            def done = sum(opinions(Ann, j, v) for j in N, v in scores);
            query first = highest trust(Ann, N[1]) by done; query second = highest trust(Ann, N[2]) by done;"
        );
        let loaded = Input::text("window", &text, Language::Tas).load(&Settings::default()).unwrap();
        for (j, outcome) in (1..).zip(loaded.check(&Options::default()).unwrap().outcomes) {
            let Value::Curve(curve) = outcome.value else { panic!("no curve") };
            assert_eq!(curve.len(), ratings.len() + 1);
            for (done, (_, found)) in curve.iter().enumerate() {
                let last: Vec<_> =
                    ratings[..done].iter().rev().filter(|rating| rating.0 == j).take(size).collect();
                let good = last.iter().filter(|rating| rating.1 == 1).count();
                let expected = (good + 1) as f64 / (last.len() + 2) as f64;
                assert!((found.to_f64() - expected).abs() < 1e-12, "seed {seed}, N[{j}] after {done}");
            }
        }
    }
}
