//! Tables, and families of results.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::{Output, run};

const MODEL: &str = r#"import "std/beta";
table ratings = "ratings.csv" (rater, ratee, score);
param n = 1;
agent U[u in ratings.rater + ratings.ratee] : obs(U["ann"], 1) . 0;
group Town = agents;
trust beta = Beta();
bound 3;
init opinions(U[r.rater], U[r.ratee], r.score > 0 ? 1 : -1) += abs(r.score) for r in ratings;
query standing[u in ratings.ratee] = trust(U["ann"], U[u]);
query copies[i in 1..n] = i;
property known[u in ratings.ratee] = EF U["bob"] in raters(U[u]) expect u != 7;
"#;
const RATINGS: &str = "rater,ratee,score\nann,bob,2\nann,7,-1\nann,bob,2\nann,=cy,1\nbob,=cy,1\nbob,bob,1\n";

struct Folder(TempDir);

impl Folder {
    fn with(ratings: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().expect("a folder"));
        folder.write("web.tas", MODEL);
        folder.write("ratings.csv", ratings);
        folder
    }

    fn path(&self, name: &str) -> String {
        PathBuf::from_iter([self.0.path(), name.as_ref()]).display().to_string()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).expect("it can be written");
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect("it was written")
    }

    fn run(&self, verb: &str, flags: &[&str]) -> Output {
        run(&[&[verb, &self.path("web.tas")], flags].concat())
    }
}

#[test]
fn every_engine_reads_a_table() {
    let folder = Folder::with(RATINGS);
    for engine in ["auto", "explicit", "symbolic", "nusmv"] {
        let output = folder.run("check", &["--engine", engine, "--no-traces"]);
        let results: Vec<_> = output
            .out
            .lines()
            .take(7)
            .map(|line| line.split_whitespace().collect::<Vec<_>>()[..2].join(" "))
            .collect();
        let expected = "standing[bob] 0.8|standing[7] 0.3333|standing[=cy] 0.6667|copies[1] 1|known[bob] true,|known[7] false,|known[=cy] true,";
        assert_eq!((results.join("|").as_str(), output.code), (expected, 0), "{engine}: {}", output.err);
    }
}

#[test]
fn a_family_is_sorted_cut_and_written() {
    let folder = Folder::with(RATINGS);
    let (table, picture) = (folder.path("out.csv"), folder.path("out.svg"));
    let output = folder
        .run("check", &["-p", "standing", "--sort=asc", "--top", "2", "--csv", &table, "--plot", &picture]);
    assert!(
        output.out.starts_with("standing[7]    0.3333\nstanding[=cy]  0.6667\nengine"),
        "{}{}",
        output.out,
        output.err
    );
    let rows = "result,index,at,value,low,high,standard_error,note\nstanding,7,,0.3333333333333333,,,,\nstanding,'=cy,,0.6666666666666666,,,,\n";
    assert_eq!(folder.read("out.csv"), rows);
    assert!(folder.read("out.svg").contains("=cy"));
    assert_eq!(
        folder.run("check", &["-p", "standing[7]", "--json"]).json()["results"].as_array().map(Vec::len),
        Some(1)
    );
    assert_eq!(folder.run("check", &["-p", "standing[8]"]).code, 2);
    assert_eq!(folder.run("check", &["--csv", &folder.path("ratings.csv")]).code, 2);
    assert_eq!(folder.read("ratings.csv"), RATINGS);
}

#[test]
fn a_bad_cell_is_named_in_a_small_table_and_in_a_large_one() {
    for (cell, cause) in
        [("n/a", "expected a number, found the text `n/a`"), ("0.5", "a count must be a whole number")]
    {
        for filling in [0, 2000] {
            let folder = Folder::with(&format!("{RATINGS}bob,ann,{cell}\n{}", "bob,ann,1\n".repeat(filling)));
            let output = folder.run("check", &["-p", "standing"]);
            let told = format!("ratings.csv, row 8, column `score`: {cause}");
            assert!(output.code == 2 && output.err.contains(&told), "{}", output.err);
        }
    }
}

#[test]
fn another_file_can_be_given() {
    let folder = Folder::with(RATINGS);
    folder.write("other.txt", "Score;Rater;Ratee\r\n-3;ann;bob\r\n");
    let output =
        folder.run("check", &["-p", "standing", "--table", &format!("ratings={}", folder.path("other.txt"))]);
    assert!(output.out.starts_with("standing[bob]  0.2\n"), "{}{}", output.out, output.err);
    assert!(folder.run("check", &["--table", "rating=x"]).err.contains("there is no table of that name"));
}

#[test]
fn a_sweep_has_a_column_for_each_member_and_minds_its_tables() {
    let folder = Folder::with(RATINGS);
    let flags = [
        "-p",
        "copies",
        "-p",
        "known[7]",
        "-D",
        "n=1..2",
        "--csv",
        &folder.path("out.csv"),
        "--journal",
        &folder.path("kept"),
    ];
    assert_eq!(folder.run("sweep", &flags).code, 0);
    assert_eq!(folder.read("out.csv"), "n,copies[1],known[7],copies[2]\n1,1,false,\n2,1,false,2\n");
    folder.write("ratings.csv", &format!("{RATINGS}bob,7,1\n"));
    let resumed = folder.run("sweep", &[&flags[..], &["--resume"]].concat());
    assert!(resumed.code == 2 && resumed.err.contains("before it changed"), "{}", resumed.err);
}

#[test]
fn the_example_table_is_what_its_script_prints() {
    let printed = Output::of(&mut crate::command("python3", &["scripts/ratings.py", "300", "1500"])).out;
    assert_eq!(
        printed,
        std::fs::read_to_string(crate::repository().join("examples/populations/web_of_trust.csv")).unwrap()
    );
}

#[test]
fn a_members_best_attack_is_a_formula_that_stands_alone() {
    let model = r#"mode dtmc; import "std/beta"; trust beta = Beta(); bound 2;
        process Buyer = obs(Shop, 1) . Buyer; agent A[i in 1..2] : Buyer; agent Shop : 0; group Net = agents;
        query low[a in A, k in 2..2] = P[F<=k trust(a, Shop) > 0.6];
        attack quiet = bad_mouthing(by = A[2]);"#;
    let told = crate::run_on(model, &["attack", "-"]).out;
    let formula = told.split("-f '").nth(1).and_then(|rest| rest.split('\'').next()).expect(&told);
    assert!(formula.contains("F<=2 trust(A["), "{formula}");
    assert_eq!(crate::run_on(model, &["strategy", "-", "--attack", "quiet", "-f", formula]).code, 0);
}

#[test]
fn rules_about_agents_with_text_indices_can_be_followed() {
    let model = r#"mode dtmc; local x : 0..3 = 0; process Go = when(self.x < 3) up . Go + cash . Go;
        rule up do { self.x := self.x + 1; } rule cash do { self.x := 0; }
        agent U[u in {"Ng, Ann", "bo"}] : Go; def ann = U["Ng, Ann"];
        reward gain { on U["Ng, Ann"].cash earn ann.x = 2 ? 9 : 0; }
        query best = <<ann>> discounted_max(gain, 0.9); query earned = discounted(gain, 0.9);"#;
    let folder = Folder::with(RATINGS);
    let saved = folder.path("play.json");
    let told = crate::run_on(model, &["strategy", "-", "-p", "best", "--save", &saved]).out;
    assert!(told.contains(r#"U["Ng, Ann"].x"#), "{told}");
    let value = |flags: &[&str]| {
        let report = crate::run_on(model, &[&["check", "-", "--json"], flags].concat()).json();
        report["results"][0]["value"].as_f64().unwrap()
    };
    assert!((value(&["-p", "earned", "--follow", &saved]) / value(&["-p", "best"]) - 1.0).abs() < 1e-5);
}
