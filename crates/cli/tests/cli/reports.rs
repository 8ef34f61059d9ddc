//! `check --report`, and users' text in all that is written.

use std::path::Path;

use crate::{Output, command, run};

const HOSTILE: &str = "</pre></script><script>document.title='broken'</script><img src=x> & \"'";

/// Its file name, a comment inside a formula, and a definition hold markup.
fn report(folder: &Path) -> String {
    let model = folder.join("<b>&'x.tas");
    let text = std::fs::read_to_string(crate::repository().join("examples/first.tas")).expect("the example");
    let text = text.replace("AG opinions", &format!("AG /* {HOSTILE} */ opinions"))
        + "query curve = highest trust(Ann, Shop) by /* </text><script>1</script> */ opinions(Ann, Shop, 1);";
    std::fs::write(&model, text).expect("a file");
    let page = folder.join("report.html");
    let define = format!("th=0.4 /* {HOSTILE} */");
    let output =
        run(&["check", &model.to_string_lossy(), "-D", &define, "--report", &page.to_string_lossy()]);
    assert_eq!(output.code, 0, "{}", output.err);
    std::fs::read_to_string(page).expect("a report")
}

#[cfg(unix)]
#[test]
fn text_stays_text_and_the_page_needs_nothing_else() {
    let page = report(tempfile::tempdir().unwrap().path());
    let count = |part| page.matches(part).count();
    assert_eq!(
        [count("<script"), count("</pre>"), count("<img"), count("<b>&"), count("<link"), count("url(")],
        [1, 1, 0, 0, 0, 0]
    );
    assert_eq!([count("class=\"trace\""), count("<svg"), count("&lt;img src=x&gt;")], [2, 3, 3]);
}

#[test]
fn every_language_has_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("report.html");
    for (model, shown) in [
        ("agfil.vispl", "Holder"),
        ("credentials/shop.rt", "issues Uni.student &lt;- Eve"),
        ("protocols/needham_schroeder.ccs", ">{na, A}pk(B)<"),
        ("blockchain.tas", "0.00508"),
    ] {
        run(&["check", &format!("examples/{model}"), "--report", page.to_str().unwrap()]);
        assert!(std::fs::read_to_string(&page).unwrap().contains(shown), "{model}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn in_a_browser_the_keys_step_through_a_trace() {
    const STEPS: &str = r#"<script>
        const trace = document.querySelector('#trace2'), said = [document.images.length];
        const press = (key) => trace.querySelector('.diagram').dispatchEvent(new KeyboardEvent('keydown', {key}));
        const tell = () => said.push(trace.querySelector('output').textContent + '=' + trace.querySelector('.state td').textContent);
        for (const keys of [[], ['ArrowRight', 'ArrowDown', 'ArrowRight'], ['End'], ['ArrowLeft'], ['Home', 'ArrowUp']]) { keys.forEach(press); tell(); }
        trace.querySelectorAll('button')[1].click(); tell();
        document.body.textContent = '@' + [document.title, ...said].join('|') + '@';
    </script>"#;
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("driven.html");
    std::fs::write(&page, report(folder.path()) + STEPS).unwrap();
    let browser = std::env::var("CHROME_BIN").unwrap_or("chromium".to_owned());
    let flags = "--headless --no-sandbox --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom";
    let profile = format!("--user-data-dir={}", folder.path().join("profile").display());
    let output = Output::of(command(&browser, &[&profile]).args(flags.split(' ')).arg(&page));
    let said: Vec<_> = output.out.rsplit('@').nth(1).unwrap_or(&output.err).split('|').collect();
    assert_eq!(
        said,
        [
            "&lt;b&gt;&amp;'x.tas: trust2smv report",
            "0",
            "At the start=0.5",
            "Step 3 of 9: Ann rates Shop with 1=0.6667",
            "Step 9 of 9: Ann rates Shop with -1=0.4",
            "Step 8 of 9: Shop.cheat -&gt; Ann.nothing=0.5",
            "At the start=0.5",
            "Step 1 of 9: Ann.order -&gt; Shop.ordered=0.5",
        ]
    );
}

#[cfg(unix)]
#[test]
fn text_stays_text_for_the_solvers() {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("a\nLTLSPEC FALSE \"; quit.tas");
    let text =
        "mode dtmc; local MODULE : bool = false; rule next do { self.MODULE := true; } agent init : next . 0;
        property quit = EF /* \" ; quit \n SPEC FALSE -- */ init.MODULE;
        query formula = P[F /* \n endmodule \" */ init.MODULE];";
    std::fs::write(&model, text).unwrap();
    let path = model.to_str().unwrap();
    assert_eq!(run(&["check", path, "-pquit", "--engine", "nusmv"]).code, 0);
    assert_eq!(run(&["check", path, "--engine", "storm", "--json"]).json()["results"][1]["value"], 1.0);
    let piped = Output::of(command("NuSMV", &["/dev/stdin"]).write_stdin(run(&[path]).out)).out;
    assert_eq!([piped.matches("is true").count(), piped.matches("is false").count()], [1, 0], "{piped}");
}
