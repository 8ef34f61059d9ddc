//! `sweep`: its grid, its files, and what survives a kill.

use std::path::Path;

use serde_json::json;
use tempfile::TempDir;

use crate::{BINARY, Output, command, repository};

/// `reach` is `k * step`, and `k = 4` makes a model error.
const MODEL: &str =
    "param k = 1; param step = 1; local n : 0..3 * step = 0; process Count = up . Count; agent Ann : Count;
    rule up when self.n < k * step do { self.n := self.n + 1; }
    query reach = highest Ann.n; property far = EF Ann.n > 1;";

pub fn folder() -> TempDir {
    let folder = tempfile::Builder::new().prefix("a 'sweep' 100% ").tempdir().expect("a folder");
    std::fs::write(folder.path().join("m.tas"), MODEL).expect("a file");
    folder
}

pub fn sweep(folder: &TempDir, line: &str) -> Output {
    Output::of(
        command(BINARY, &["sweep"]).args(shlex::split(line).expect("a command line")).current_dir(folder),
    )
}

pub fn read(folder: &TempDir, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap_or_default()
}

pub fn journal_lines(journal: &Path) -> usize {
    let files = journal.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let rows = files.filter(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    rows.map(|path| std::fs::read_to_string(path).unwrap_or_default().matches('\n').count()).sum()
}

#[test]
fn rows_come_in_grid_order_on_every_engine() {
    let folder = folder();
    for flags in ["-j 1", "-j 5", "--engine symbolic", "--engine nusmv"] {
        assert_eq!(
            sweep(&folder, &format!("m.tas -D k=2:-1:1,1/4 -D step=1..2 --csv out.csv {flags}")).code,
            1
        );
        let expected = "k,step,reach,far\n2,1,2,true\n2,2,4,true\n1,1,1,false\n1,2,2,true\n0.25,1,1,false\n0.25,2,1,false\n";
        assert_eq!(read(&folder, "out.csv"), expected, "{flags}");
    }
}

#[test]
fn a_point_that_fails_is_a_row_with_its_reason() {
    let folder = folder();
    let output = sweep(&folder, "m.tas -D k=4,2 -D step=1,100000000 --engine explicit --timeout 1 --json");
    let report = output.json();
    let kinds: Vec<_> = (0..4).map(|point| report["points"][point]["error"]["kind"].as_str()).collect();
    assert_eq!((output.code, &kinds[..]), (2, &[Some("model"), Some("limit"), None, Some("limit")][..]));
    assert!(sweep(&folder, "m.tas -D k=4,2").out.contains("outside its range"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1, "a finished sweep leaves no journal");
}

#[test]
fn a_curve_has_a_row_for_each_key_and_no_cell_is_a_formula() {
    let folder = folder();
    sweep(&folder, "m.tas -D 'k=-step + 3,-1' -f 'highest 2 * Ann.n by Ann.n' -f 'lowest -1' --csv out.csv");
    let expected =
        "k,key,formula1,formula2\n'-step + 3,0,0,-1\n'-step + 3,1,2,-1\n'-step + 3,2,4,-1\n-1,0,0,-1\n";
    assert_eq!(read(&folder, "out.csv"), expected);
}

#[test]
fn a_bad_grid_is_refused_before_any_work() {
    let folder = folder();
    std::fs::write(folder.path().join("out.csv"), "earlier").unwrap();
    for (flags, said) in [
        ("-D kk=1,2", "no param of that name"),
        ("-D k=3..1", "is empty"),
        ("-D k=0:0:1", "is zero"),
        ("-D k=1:5", "is no range"),
        ("-D k=1,,2", "is missing"),
        ("-D k=1,nonsense", "nonsense"),
        ("-D k=1 -D k=2", "given twice"),
        ("-D k=1..2000 -D step=1..2000", "limit of a sweep"),
        ("-D k=1..99999999999999999999", "limit of a sweep"),
        ("--attack none,absent", "no attack of that name"),
        ("-p absent", "no property"),
        ("--plot absent/p.svg", "does not exist"),
        ("--journal .", "is no journal"),
    ] {
        let output = sweep(&folder, &format!("m.tas --csv out.csv {flags}"));
        assert!(output.code == 2 && output.err.contains(said), "{flags}: {}", output.err);
        assert_eq!(
            (read(&folder, "out.csv").as_str(), folder.path().read_dir().unwrap().count()),
            ("earlier", 2),
            "{flags}"
        );
    }
}

#[test]
fn finished_points_survive_a_kill() {
    let (folder, line) = (folder(), "m.tas -D step=1..2,100000000 --engine explicit -j 1 --csv out.csv");
    let journal = folder.path().join("out.csv.points");
    std::fs::write(folder.path().join("out.csv"), "earlier").unwrap();
    let mut child = std::process::Command::new(BINARY)
        .arg("sweep")
        .args(line.split(' '))
        .current_dir(&folder)
        .spawn()
        .unwrap();
    while journal_lines(&journal) < 2 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    std::fs::write(journal.join("points-torn.jsonl"), r#"{"point":2,"report":{"res"#).unwrap();
    assert_eq!(read(&folder, "out.csv"), "earlier");
    // The point that met a limit runs again only once that limit changes.
    for (timeout, lines) in [("0.2", 3), ("0.2", 3), ("0.3", 4)] {
        sweep(&folder, &format!("{line} --resume --timeout {timeout}"));
        assert_eq!(journal_lines(&journal), lines);
    }
    assert!(
        read(&folder, "out.csv")
            .starts_with("step,reach,far,note\n1,1,false,\n2,2,true,\n100000000,,,the time limit of 0.3 s")
    );
    assert!(sweep(&folder, &format!("{line} --resume -D k=2")).err.contains("another grid"));
    std::fs::write(folder.path().join("m.tas"), MODEL.replace("> 1", "> 0")).unwrap();
    let output = sweep(&folder, &format!("{line} --resume"));
    assert!(output.code == 2 && output.err.contains("before it changed"), "{}", output.err);
}

#[test]
fn resuming_tries_again_what_a_size_or_a_solver_stopped() {
    let (folder, answers) = (folder(), "k,reach\n1,1\n3,3\n");
    let line = "m.tas -D k=1,3 -f 'highest Ann.n + sum(0 for x in 1..10 * k)' --csv sizes.csv";
    assert_eq!(sweep(&folder, &format!("{line} --limit members=20")).code, 3);
    assert_eq!(sweep(&folder, &format!("{line} --limit members=40 --resume")).code, 0);
    assert_eq!(read(&folder, "sizes.csv"), answers.replace("reach", "formula1"));

    let line = "sweep m.tas -D k=1,3 -p reach --engine nusmv --csv solver.csv --resume";
    let words: Vec<_> = line.split(' ').collect();
    let broken = Output::of(command(BINARY, &words).current_dir(&folder).env("TRUST2SMV_NUSMV", "false"));
    assert_eq!(broken.code, 3);
    for _ in 0..2 {
        assert_eq!(Output::of(command(BINARY, &words).current_dir(&folder)).code, 0);
        assert_eq!(read(&folder, "solver.csv"), answers);
        assert_eq!(journal_lines(&folder.path().join("solver.csv.points")), 4);
    }
}

/// The results in this journal are made up, so any that is worked out again would show.
#[test]
fn a_journal_of_format_1_opens() {
    let folder = folder();
    let journal = folder.path().join("old");
    std::fs::create_dir(&journal).unwrap();
    for name in ["plan.json", "points-first.jsonl"] {
        std::fs::copy(repository().join("tests/journal-1").join(name), journal.join(name)).unwrap();
    }
    sweep(&folder, "m.tas -D k=1..2 --journal old --resume --csv out.csv");
    assert_eq!(read(&folder, "out.csv"), "k,reach,far\n1,77,true\n2,2,true\n");
}

#[test]
fn shards_merge_into_the_same_file() {
    let folder = folder();
    sweep(&folder, "m.tas -D k=0..3 -D step=2,3 -p reach --csv whole.csv");
    for (shard, is_complete) in [("3/3", false), ("1/3", false), ("2/3", true)] {
        assert_eq!(
            sweep(&folder, &format!("m.tas -D k=0..3 -D step=2,3 -p reach --csv parts.csv --shard {shard}"))
                .code,
            0
        );
        assert_eq!(read(&folder, "parts.csv") == read(&folder, "whole.csv"), is_complete);
    }
}

#[test]
fn points_that_differ_in_rates_share_their_states() {
    let model = repository().join("examples/blockchain.tas").display().to_string();
    let grid = "-D all_peers=true,false -D pace_b=0.0011,0.0033 -D horizon=600,6000";
    let report = sweep(&folder(), &format!("'{model}' -p fork {grid} --json")).json();
    assert_eq!(report["state_spaces"], 2);
    assert!(
        (report["points"][0]["results"][0]["value"].as_f64().unwrap() / 0.00324919793772 - 1.0).abs() < 1e-6
    );
}

#[test]
fn a_batch_runs_from_its_manifest() {
    let folder = folder();
    assert_eq!(sweep(&folder, "m.tas -D k=1,2,true -p far --emit batch --to smv").code, 2);
    let script = repository().join("scripts/run-batch").display().to_string();
    let lines = Output::of(command(&script, &["batch"]).current_dir(&folder)).out;
    let verdicts: Vec<_> =
        lines.lines().map(|line| (line.ends_with(": false"), line.contains("not written"))).collect();
    assert_eq!(verdicts, [(true, false), (false, false), (false, true)], "{lines}");
    sweep(&folder, "m.tas -D k=1 --emit batch --to prism");
    let manifest: serde_json::Value = serde_json::from_str(&read(&folder, "batch/manifest.json")).unwrap();
    assert_eq!(
        (&manifest["format"], &manifest["points"][0]["properties"]),
        (&json!(1), &json!("point-0.props"))
    );
}

#[test]
fn a_plot_has_its_labels_as_text() {
    let folder = folder();
    sweep(&folder, "m.tas -D k=0..3 -D 'step=1,1 < 2 ? 2 : 0' --plot p.svg");
    let picture = read(&folder, "p.svg");
    for text in ["\nreach\n", "\nk\n", "step = 1 &lt; 2 ? 2 : 0", "no answer"] {
        assert!(picture.contains(text), "{text}");
    }
    let check = |formula| {
        Output::of(
            command(BINARY, &["check", "m.tas", "--plot", "c.svg", "-f", formula]).current_dir(&folder),
        )
        .code
    };
    assert_eq!((check("highest Ann.n"), check("highest Ann.n by 2 * Ann.n")), (2, 0));
    assert!(read(&folder, "c.svg").contains("2 * Ann.n"));
}

#[test]
fn long_labels_of_a_plot_stay_apart() {
    let (folder, sum) = (folder(), "0 + ".repeat(20));
    sweep(&folder, &format!("m.tas -D k=0..3 -D 'step={sum}1,{sum}2' --plot p.svg"));
    let picture = read(&folder, "p.svg");
    assert!(picture.contains(&format!("step = {sum}2")), "the legend has it whole");
    assert!(picture.lines().any(|line| line.contains('…') && line.ends_with("0 + 2")), "a row keeps its end");
}

#[test]
#[ignore = "needs Slurm: run it through scripts/with-slurm"]
fn on_slurm_a_lost_task_is_run_again() {
    let (folder, grid) = (folder(), "m.tas -D 'k=0..3,-step + step' -D step=2,3 -p reach");
    sweep(&folder, &format!("{grid} --csv whole.csv"));
    let refused = sweep(&folder, &format!("{grid} --csv out.csv --slurm --partition=absent"));
    assert!(refused.code == 3 && refused.err.contains("sbatch refused"), "{}", refused.err);

    // The tasks are held, so that one can be cancelled before it starts.
    let line = format!("{grid} --slurm --hold '--time=5 --comment=test' --tasks 3 --csv out.csv");
    let lost = std::thread::scope(|scope| {
        let waiting = scope.spawn(|| sweep(&folder, &line));
        let queued =
            || Output::of(&mut command("squeue", &["--noheader", "--format=%F", "--name=trust2smv"])).out;
        while queued().is_empty() && !waiting.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
        command("sh", &["-c", "scancel $0_2 && scontrol release $0", queued().trim()]).output().unwrap();
        waiting.join().unwrap()
    });
    assert!(lost.code == 3 && lost.err.contains("3 of 10 points are still missing"), "{}", lost.err);
    assert_eq!(read(&folder, "out.csv"), "");
    let resumed = sweep(&folder, &format!("{grid} --slurm --tasks 3 --csv out.csv --resume"));
    assert!(resumed.code == 0 && resumed.err.contains("for 1 Slurm task"), "{}", resumed.err);
    assert_eq!(
        (read(&folder, "out.csv"), journal_lines(&folder.path().join("out.csv.points"))),
        (read(&folder, "whole.csv"), 10)
    );
}

/// A stake wins `prize` or loses 2, evenly. Bob may forbid it before Ann comes to choose.
const WAGER: &str = "mode dtmc; param prize = 1; process Done = 0; process Won = 0; shared open : bool = true;
    agent Bob : allow . Done + forbid . Done; group Hall = agents;
    agent Ann : when(at(Bob, Done)) (when(Hall.open) (win . Won +[0.5] lose . Done) + when(Hall.open) pass . Done);
    rule win; rule lose; rule pass; rule allow; rule forbid do { Hall.open := false; }
    reward cash { on Ann.win earn prize; on Ann.lose earn -2; on Bob.forbid earn -1/4; }
    query drawn = total(cash, 2);
    query worst = <<Ann, Bob>> total_min(cash, 2);
    query opposed = <<Ann against Bob>> discounted_min(cash, 0.5);
    query wait = time_until(prize > 1 and at(Bob, Done));";

#[test]
fn rewards_games_and_losses_reach_the_table_and_the_plot() {
    let folder = folder();
    std::fs::write(folder.path().join("m.tas"), WAGER).unwrap();
    let output = sweep(&folder, "m.tas -D prize=-2,1,6 --csv out.csv --plot out.svg");
    let expected = [
        [-2.0, -0.625, -2.0, -0.25, f64::INFINITY],
        [1.0, -0.25, -0.5, -0.25, f64::INFINITY],
        [6.0, 0.375, -0.25, 0.0, 1.0],
    ];
    let table = read(&folder, "out.csv");
    assert_eq!((output.code, table.lines().count()), (0, 4), "{}", output.err);
    for (line, row) in table.lines().skip(1).zip(expected) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().expect(line)).collect();
        assert!(cells.iter().zip(row).all(|(&a, b)| a == b || (a - b).abs() < 1e-6), "{table}");
    }
    let plot = read(&folder, "out.svg");
    assert!(plot.contains("\n-0.5\n") && plot.contains("2 not drawn: infinite"), "{plot}");
    assert_eq!(plot.matches("not drawn").count(), 1);
    assert_eq!(plot.matches("#6E6E6E").count(), 2, "a line at 0 where a panel has losses and reaches it");
}
