//! Results as a host stores and shows them.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::json;
use trust2smv_driver::{
    Budget, Files, Grid, Input, JournalMode, LabelI, Language, NoFiles, Options, Overall, Relation,
    SavedTrace, Settings, Sweep, System, ToJson,
};

const SHOP: &str = include_str!("../../../../examples/shop.tas");

fn input(text: &str) -> Input {
    Input::text("m.tas", text, Language::Tas).with_files(Arc::new(NoFiles::default()))
}

fn sweep(input: Input, values: &str) -> Sweep {
    let mut lists = Settings::default();
    lists.defines.push(("k".to_owned(), values.to_owned()));
    Sweep::new(input, Grid::new(&lists).expect("a grid"), &Options::default()).expect("a sweep")
}

#[test]
fn a_report_serialises_and_its_trace_replays() {
    let loaded = input(SHOP).load(&Settings::default()).unwrap();
    let report = loaded.check(&Options::default()).unwrap();
    let text = serde_json::to_string(&report).unwrap();
    assert!(text.starts_with(r#"{"schema":1,"engine":"explicit","#) && report.overall() == Overall::Holds);
    assert_eq!(report.outcomes[2].to_json(), json!({"name": "most_times_ann_is_cheated", "value": 3}));
    let (name, saved) = SavedTrace::from_json(&text, &[]).unwrap().remove(0);
    let replayed = loaded.simulate(0, &Budget::default()).unwrap().replay(&saved).unwrap();
    assert_eq!((name.as_str(), replayed.steps.len()), ("ann_always_trusts_the_shop", 3));
    assert!(loaded.html(&report).unwrap().contains("Counterexample to ann_always_trusts_the_shop"));
}

#[test]
fn errors_comparisons_and_attacks_serialise() {
    let error = input("query q = absent;").load(&Settings::default()).unwrap_err();
    assert_eq!(json!(error)["error"]["kind"], "input");
    let system = System::from(input(SHOP).load(&Settings::default()).unwrap());
    assert_eq!(
        json!(system.compare(&system, Relation::Weak, &Options::default()).unwrap())["equivalent"],
        true
    );
    let mut settings = Settings::default();
    settings.attack = Some("selfish(by = Ann)".to_owned());
    let attacks = input(SHOP).try_attacks(&settings, Relation::Weak, &Options::default()).unwrap();
    assert_eq!(
        (attacks.is_resisted(), &json!(attacks)["attacks"][0]["resists"]),
        (Some(false), &json!(false))
    );
}

/// Each read finds another text.
struct Changing(AtomicUsize);

impl Files for Changing {
    fn open(&self, _: &Path) -> io::Result<Box<dyn Read + '_>> {
        let reads = self.0.fetch_add(1, Ordering::Relaxed) + 1;
        Ok(Box::new(io::Cursor::new(format!("def reads = {reads};"))))
    }
}

#[test]
fn a_sweep_reads_its_imports_once() {
    let files = Arc::new(Changing(AtomicUsize::new(0)));
    let model = input("import \"part.tas\"; param k = 1; agent Ann : 0; query q = reads;");
    let (sweep, folder) = (sweep(model.with_files(files.clone()), "1..3"), tempfile::tempdir().unwrap());
    let (mut journal, mut csv) = (sweep.journal(folder.path(), JournalMode::Fresh, "").unwrap(), Vec::new());
    journal.run(&journal.points_to_run().unwrap(), |_| {}).unwrap();
    journal.results().unwrap().write_csv(&mut csv).unwrap();
    assert_eq!((&csv[..], files.0.load(Ordering::Relaxed)), (&b"k,q\n1,1\n2,1\n3,1\n"[..], 1));
}

#[test]
fn a_journals_refusals_name_no_flag() {
    let [first, second] = ["1", "2"].map(|values| sweep(input("param k = 1; agent Ann : 0;"), values));
    let folder = tempfile::tempdir().unwrap();
    let refusal = || second.journal(folder.path(), JournalMode::Resume, "").err().unwrap().message;
    let open = first.journal(folder.path(), JournalMode::Fresh, "").unwrap();
    let while_open = refusal();
    drop(open);
    for (message, said) in [(while_open, "is running"), (refusal(), "another grid")] {
        assert!(message.contains(said) && !message.contains(" --"), "{message}");
    }
}

#[test]
fn an_aut_file_comes_from_the_hosts_files() {
    let files = std::collections::HashMap::from([("s.aut".into(), "des (0, 0, 1)".to_owned())]);
    assert!(System::read_aut_from(&files, Path::new("s.aut"), LabelI::Silent).is_ok());
    let refused = System::read_aut_from(&NoFiles::default(), Path::new("s.aut"), LabelI::Silent).unwrap_err();
    assert!(refused.message.contains("gives no files"));
}
