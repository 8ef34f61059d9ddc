//! What could make the table of a sweep mislead: another sweep, a column twice, a range without its step.

use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::BINARY;
use crate::sweeps::{folder, journal_lines, read, sweep};

/// Its first point is quick, and its second takes longer than any test.
const SLOW: &str = "m.tas -D step=1,100000000 --engine explicit -j 1";

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Returns once the sweep has a point in its `journal`.
fn start(folder: &TempDir, line: &str, journal: &str) -> Running {
    let mut sweep = Command::new(BINARY);
    sweep.arg("sweep").args(line.split(' ')).current_dir(folder).stdout(Stdio::null());
    let mut running = Running(sweep.spawn().expect("a process"));
    let has_a_point = || {
        let mut entries = folder.path().read_dir().expect("the folder").flatten();
        entries.any(|entry| {
            entry.file_name().to_string_lossy().starts_with(journal) && journal_lines(&entry.path()) > 0
        })
    };
    while !has_a_point() {
        assert!(running.0.try_wait().expect("its status").is_none(), "the sweep has ended");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    running
}

#[test]
fn a_second_sweep_on_one_file_is_refused_while_the_first_runs() {
    let folder = folder();
    let first = start(&folder, &format!("{SLOW} --csv out.csv"), "out.csv.points");
    for flags in [
        "--csv out.csv",
        "--csv out.csv --resume",
        "--csv out.csv --journal other",
        "--csv out.csv --shard 1/2",
        "--csv other.csv --journal out.csv.points",
    ] {
        let second = sweep(&folder, &format!("m.tas -D step=2,3 {flags}"));
        assert!(second.code == 2 && second.err.contains("another sweep"), "{flags}: {}", second.err);
        assert_eq!(journal_lines(&folder.path().join("out.csv.points")), 1, "{flags}");
    }
    drop(first);
    assert_eq!(sweep(&folder, "m.tas -D step=2,3 -p reach --csv out.csv").code, 0, "a kill lifts the locks");
    assert_eq!(read(&folder, "out.csv"), "step,reach\n2,2\n3,3\n");
    assert_eq!(journal_lines(&folder.path().join("out.csv.points.old")), 1);
    assert!(!folder.path().join(".out.csv.lock").exists());
}

#[test]
fn shards_run_at_once_and_keep_a_fresh_start_out() {
    let (folder, grid) =
        (folder(), "m.tas -D step=1,2,100000000 -p reach --engine explicit -j 1 --csv out.csv");
    let _first = start(&folder, &format!("{grid} --shard 1/2"), "out.csv.points");
    let second = sweep(&folder, &format!("{grid} --shard 2/2"));
    assert!(second.code == 0 && second.err.contains("1 of 3 points are still missing"), "{}", second.err);
    assert!(sweep(&folder, grid).err.contains("another sweep"));
}

#[test]
fn two_sweeps_that_write_no_file_do_not_meet() {
    let folder = folder();
    let _first = start(&folder, SLOW, "m-");
    std::fs::write(folder.path().join("m.tas"), "param step = 1; agent Ann : 0; query q = 0 - step;")
        .unwrap();
    assert_eq!(sweep(&folder, SLOW).out, "step       q\n1          -1\n100000000  -100000000\n");
}

/// As where a file system has no locks.
#[test]
fn a_row_of_another_sweep_does_not_count() {
    let folder = folder();
    sweep(&folder, "m.tas -D step=2 -p reach --csv other.csv");
    sweep(&folder, "m.tas -D step=3 -p reach --csv out.csv --shard 2/2");
    for entry in folder
        .path()
        .join("other.csv.points")
        .read_dir()
        .unwrap()
        .flatten()
        .filter(|entry| entry.file_name() != "plan.json")
    {
        std::fs::copy(entry.path(), folder.path().join("out.csv.points").join(entry.file_name())).unwrap();
    }
    sweep(&folder, "m.tas -D step=3 -p reach --csv out.csv --resume");
    assert_eq!(read(&folder, "out.csv"), "step,reach\n3,3\n");
}

#[test]
fn no_column_comes_twice_and_no_number_is_quoted() {
    let folder = folder();
    let model = "mode dtmc; param k = 1; param formula1 = 1; agent Ann : 0;
        query key = highest 7 by 1; query key_ = 1 / k; query note = -time_until(false);";
    std::fs::write(folder.path().join("m.tas"), model).unwrap();
    sweep(&folder, "m.tas -D k=1,0 --csv out.csv");
    let table = read(&folder, "out.csv");
    assert!(table.starts_with("k,key__,key,key_,note,note_\n1,1,7,1,-Infinity,\n"), "{table}");
    sweep(&folder, "m.tas -D formula1=2 -f '-(10^400)' --csv out.csv");
    assert_eq!(read(&folder, "out.csv"), format!("formula1,formula1_\n2,-1{}\n", "0".repeat(400)));
}

#[test]
fn a_range_that_misses_its_end_is_told() {
    let folder = folder();
    for (range, points, advice) in [
        ("0.1..0.5", 1, Some("0.1:0.1:0.5")),
        (".1...5", 1, Some("0.1:0.1:0.5")),
        ("0..1.5", 2, Some("ends at 1")),
        ("0:2:1", 1, Some("only the value 0")),
        ("0.5..1.5", 2, None),
        ("1..1", 1, None),
        ("0:.4:1", 3, None),
    ] {
        let output = sweep(&folder, &format!("m.tas -p reach -D k={range} --json"));
        let counts = ["points", "notes"].map(|field| output.json()[field].as_array().unwrap().len());
        assert_eq!(counts, [points, usize::from(advice.is_some())], "{range}");
        assert!(
            output.code == 0 && advice.is_none_or(|advice| output.err.contains(advice)),
            "{range}: {}",
            output.err
        );
    }
}

#[test]
fn tables_and_plots_have_only_digits_that_are_known() {
    let folder = folder();
    let model = "mode ctmc; param k = 1; agent M : (tau, 1) . Down; process Down = 0;
        def down(t) = P[F<=t at(M, Down)];
        query gap = down(1) - k * (1 - exp(-1)); query curve = highest down(1) - k * (1 - exp(-1)) where not at(M, Down) by 0;";
    std::fs::write(folder.path().join("m.tas"), model).unwrap();
    let report = sweep(&folder, "m.tas -D k=0,1 --csv out.csv --plot out.svg --json").json();
    let table = read(&folder, "out.csv");
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split(',').collect()).collect();
    for column in [2, 3] {
        let (known, unknown) = (rows[1][column], rows[2][column]);
        let last_digit = 0.1f64.powi(known.len() as i32 - 2);
        assert!((known.parse::<f64>().unwrap() - (1.0 - (-1f64).exp())).abs() <= last_digit, "{table}");
        assert!(known.starts_with("0.6321") && unknown.starts_with("between -"), "{table}");
    }
    assert_eq!(report["points"][1]["results"][0]["shown"], rows[2][2]);
    assert!(!read(&folder, "out.svg").contains("not drawn"), "beside 0.63, those bounds are one pixel");
    sweep(&folder, "m.tas -D k=1 --plot out.svg");
    assert_eq!(read(&folder, "out.svg").matches("1 not drawn").count(), 2);
}
