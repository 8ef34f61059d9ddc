//! Regions as a picture, as CSV and as a page.

use trust2smv_driver::{Settings, Tuning, Varied};

use super::tuned;

const FAILS: &str = "fill=\"#7A1F2B\"";

fn of(result: &str, ranges: &[&str]) -> Tuning {
    let text = format!(
        "mode dtmc; param p = 0.5; param q = 0.5; param r = 0.5; local x : 0..1 = 0; // </pre><script>
        process Try = win . 0 +[p] tau . Try; rule win do {{ self.x := 1; }} agent A : Try; {result};"
    );
    tuned(
        &text,
        &ranges.iter().map(|range| range.parse().expect("it is a number")).collect::<Vec<Varied>>(),
        0.05,
    )
}

fn csv(tuning: &Tuning) -> String {
    let mut bytes = Vec::new();
    tuning.write_csv(&mut bytes).expect("memory takes it");
    String::from_utf8(bytes).expect("it is text")
}

#[test]
fn a_band_too_narrow_to_see_is_drawn() {
    let band = "property asked = AG (A.x = 0 or r < 0.3 or r > 0.3 + 1e-9)";
    for ranges in [&["r=0..1"][..], &["r=0..1", "q=0..1"]] {
        let plot = of(band, ranges).plot().unwrap();
        assert!(plot.lines().any(|line| line.contains(FAILS) && line.contains(" width=\"2\"")), "{plot}");
    }
    // No slice meets it, so the map for all values must.
    let plot = of(band, &["p=0.1..1", "q=0..1", "r=0..1"]).plot().unwrap();
    assert!(plot.matches("fill=\"#E69F00\"").count() > 100 && plot.contains("depends on r"));
}

#[test]
fn every_kind_of_query_has_a_picture() {
    for ranges in [&["p=0..1"][..], &["p=0..1", "q=0..1"], &["p=0..1", "q=1..1", "r=0..1"]] {
        let plot = of("query asked = time_until(A.x = 1) + q", ranges).plot().unwrap();
        assert!(plot.contains("infinite: no volume") && plot.contains("least: "), "{plot}");
    }
}

#[test]
fn csv_has_a_row_for_each_box() {
    assert_eq!(
        csv(&of("property asked = AG (A.x = 0 or r > -1/2)", &["r=-1..1"])),
        "r_from,r_to,r_includes,verdict,share,where,note
-1.0,-0.5,both,false,0.25,'-1 <= r <= -1/2,
-0.5,1.0,to,true,0.75,'-1/2 < r <= 1,
"
    );
    let rows = csv(&of("query asked = time_until(A.x = 1)", &["p=-1..1"]));
    assert!(
        rows.starts_with("p_from,p_to,p_includes,low,high,share,where,note\n-1.0,0.0,from,,,0.5,"),
        "{rows}"
    );
    assert!(rows.contains("\n0.0,0.0,both,inf,inf,0.0,p = 0,\n"), "{rows}");
}

#[test]
fn the_page_keeps_text_as_text() {
    let page = of("property asked = P[F<=2 A.x = 1] >= 0.5", &["p=0..1"]).html(&Settings::default()).unwrap();
    assert_eq!(["<script", "</pre>", "<svg"].map(|part| page.matches(part).count()), [1, 1, 1]);
    assert!(
        page.contains("For every 0 &lt;= p &lt;= 1") && page.contains("<td class=\"holds\">holds</td>"),
        "{page}"
    );
}
