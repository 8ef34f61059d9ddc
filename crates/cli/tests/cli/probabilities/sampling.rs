//! What the sampler warns of, the range of its intervals, and its limits.

use serde_json::Value;

use crate::run_on;

fn sample(model: &str, flags: &[&str]) -> Value {
    run_on(model, &[&["check", "-", "--engine", "sample", "--runs", "200", "--json"], flags].concat()).json()
}

#[test]
fn runs_give_the_warnings_that_they_meet() {
    let model = |steps: u32| {
        format!(
            "mode dtmc; import \"std/beta\"; high sync ask -> asked;
            process Buyer = ask . obs(1) . Buyer + asked . Buyer; process Seller = asked . Seller;
            agent Ann : Buyer; agent Eve : ask . 0; agent Shop : Seller;
            group G = agents; trust b = Beta(th = 0); bound 2;
            query praise = expected(opinions(Ann, Eve, 1) + opinions(Ann, Shop, 1), {steps});"
        )
    };
    let report = sample(&model(20), &["-j", "1"]);
    let notes = report["notes"].to_string();
    assert!(notes.contains("two pending marks") && notes.contains("reaches the bound of 2"), "{notes}");
    assert!(!notes.contains("deadlock") && !notes.contains("never fire"), "{notes}");
    assert_eq!(report["warning_traces"][0]["code"], "W0107");
    assert_eq!(report["warning_traces"][0]["trace"]["steps"].as_array().unwrap().len(), 2);
    assert_eq!(report, sample(&model(20), &["-j", "3"]));
    assert_eq!(sample(&model(1), &[])["notes"].as_array().unwrap().len(), 1);
    let notes = sample("mode dtmc; agent A : tau . 0; query q = P[F<=3 deadlock];", &[])["notes"].to_string();
    assert!(notes.contains("a deadlock is reachable"), "{notes}");
}

#[test]
fn intervals_stay_in_the_range_of_their_expression() {
    let model = "mode dtmc; import \"std/beta\"; high sync order -> serve;
        process Buyer = order . obs(1) . Buyer; process Seller = serve . Seller; process Done = 0;
        agent Ann : Buyer; agent Shop : Seller; agent Die : (tau, 1e-9) . Done; agent Coin : tau . Done;
        group G = agents; trust b = Beta(th = 0); bound 1000;
        query trusted = expected(trust(Ann, Shop), 100);
        query rest = 1 - P[G<=3 not at(Die, Done)];
        query product = P[F<=3 at(Die, Done)] * P[F<=50 at(Coin, Done)];
        query root = expected(sqrt(opinions(Ann, Shop, 1)), 2);";
    let report = sample(model, &[]);
    for result in report["results"].as_array().unwrap() {
        let [low, high] = [0, 1].map(|end| result["interval"][end].as_f64().unwrap());
        assert!(
            low >= 0.0 && high <= 1.0 && (low..=high).contains(&result["value"].as_f64().unwrap()),
            "{result}"
        );
    }
    let waiting = "mode ctmc; agent A : tau . 0; query wait = time_until(deadlock);";
    let report = run_on(waiting, &["check", "-", "--engine", "sample", "--runs", "3", "--json"]).json();
    assert_eq!(report["results"][0]["interval"][0], 0.0);
}

#[test]
fn numbers_past_the_range_of_floats_are_refused() {
    for model in [
        "mode dtmc; agent A : (tau, 1e400) . 0 + (tau, 1e400) . tau . 0; query q = P[F<=1 deadlock];",
        "mode dtmc; agent A : (tau, 1e-400) . 0 + (tau, 3e-400) . tau . 0; query q = P[F<=1 deadlock];",
        "mode dtmc; agent A : tau . 0; query q = expected(deadlock ? 1e400 : 0, 1);",
    ] {
        let report = sample(model, &[]);
        assert!(
            report["results"][0]["unsupported"].as_str().is_some_and(|why| why.contains("floats")),
            "{report}"
        );
    }
}

#[test]
fn the_time_limit_ends_a_run_under_eigentrust() {
    let model = "mode dtmc; import \"std/eigentrust_pretrusted\";
        process Peer = pick . obs(1) . Peer + serve . Peer;
        high sync pick -> serve weight trust(self, peer) + 0.01;
        agent G[i in 1..8] : Peer; group Net = agents; bound 10;
        trust eigen = PreTrusted(trusted = {G[1]}, hops = 5);
        query q = expected(trust(G[2], G[1]), 10^15);";
    let output = run_on(model, &["check", "-", "--engine", "sample", "--timeout", "1", "-j", "1"]);
    assert!(
        output.code == 3 && (output.out + &output.err).contains("the time limit of 1 s"),
        "{}",
        output.err
    );
}
