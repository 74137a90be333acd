//! The models of the thesis, against its closed forms and against Storm's values.

use super::{analyze, assert_close, check_only, edited, example, results, values};
use crate::support::{Folder, snapshot, transcript};

fn check(name: &str) {
    let path = format!("examples/reliability/{name}.ebm");
    snapshot(&format!("reliability_{name}"), &transcript(&["check", &path, "--no-cache", "--no-timings"]));
}

#[test]
fn cyclic_system() {
    check("cyclic");
}

#[test]
fn demonic_system() {
    check("demonic");
}

#[test]
fn channel() {
    check("channel");
}

#[test]
fn heater() {
    check("heater");
}

#[test]
fn monitor() {
    check("monitor");
}

#[test]
fn watchdog() {
    check("watchdog");
}

#[test]
fn spares() {
    check("spares");
}

#[test]
fn service() {
    check("service");
}

#[test]
fn crossing() {
    check("crossing");
}

#[test]
fn satellite() {
    check("satellite");
}

#[test]
fn satellite_with_any_number_of_tasks() {
    check("satellite_any");
    let cases = [
        ("@copy b_comp ≔ b_comp <+ ((1‥ct) × {OK})", "@copy b_comp ≔ b_comp", "DpuTriplicated/a_to_b/b_open/INV"),
        ("ct = n ∨ NOK ∈ ran(comp)", "ct = n", "DpuSingle/recurs/LIVE"),
    ];
    for (old, new, name) in cases {
        assert_eq!(check_only(&edited(&example("satellite_any.ebm"), old, new), name, &[]).verdict(name), "disproved");
    }
}

#[test]
fn spares_match_their_closed_forms() {
    let (p, t) = (0.999998_f64, 500_000.0);
    let x = (t * (-2e-6_f64).ln_1p()).exp();
    let with_spare = (6.0 * t * -2e-6 / p - 8.0) * x.powi(3) + 9.0 * x * x;
    let expected = [x, 3.0 * x * x - 2.0 * x.powi(3), with_spare, 1.0 - (1.0 - x).powi(2), x * (1.0 + t * 2e-6)];
    assert_close(&values(&example("spares.ebm"), &["--at", "500000"]), &expected, 1e-13);
    let args = ["analyze", "examples/reliability/spares.ebm", "--at", "100000,500000"];
    snapshot("reliability_spares_table", &transcript(&args));
}

#[test]
fn retrying_improves_at_each_number_of_attempts() {
    let model = super::coupling::uncoupled(&example("cyclic.ebm"));
    for attempts in 1..=10 {
        let report = check_only(&model, "*QREF", &["--set", &format!("N={attempts}")]);
        assert_eq!(report.verdict("RPCS/safer/QREF"), "proved", "{attempts}");
    }
    let open = check_only(&model, "*QREF", &[]);
    assert_eq!(open.obligation("RPCS/safer/QREF")["reason"], "the constant `N` has no value");
    let expected = [0.9_f64.powi(7), 0.999_f64.powi(7)];
    assert_close(&values(&model, &["--set", "N=3", "--set", "p=0.9", "--at", "7"]), &expected, 1e-14);
}

#[test]
fn only_the_worse_coin_matters() {
    let model = example("cyclic.ebm") + &example("demonic.ebm");
    let model = edited(&model, "(p1 ≤ s1 ∧ p1 ≤ s2) ∨ (p2 ≤ s1 ∧ p2 ≤ s2)", "⊤");
    let found = values(&model, &["--machine", "NPCS", "--set", "p1=0.9", "--set", "p2=0.8", "--at", "0,1,10"]);
    assert_close(&found, &[1.0, 0.8, 0.8_f64.powi(10)], 1e-14);
    let verdict = |settings: &str| {
        let args: Vec<&str> = settings.split_whitespace().flat_map(|setting| ["--set", setting]).collect();
        check_only(&model, "NPCS2/*QREF", &args).verdict("NPCS2/safer/QREF").to_owned()
    };
    assert_eq!(verdict("p1=0.99 p2=0.8 s1=0.8 s2=0.85"), "proved");
    assert_eq!(verdict("p1=0.81 p2=0.8 s1=0.799 s2=0.99"), "disproved");
    assert_eq!(verdict(""), "disproved");
}

#[test]
fn the_service_director_gives_storms_values() {
    let model = example("service.ebm");
    let measures = ["reach aborted = TRUE", "reach failed > 10", "reach failed = 40", "count served", "count lost"];
    let args: Vec<&str> =
        measures.iter().flat_map(|measure| ["--measure", measure]).chain(["--at", "1000,10000"]).collect();
    let report = analyze(&model, &args);
    assert_eq!(report.0["machines"][0]["states"], 286_440);
    let found = [0, 1, 3, 5, 7, 9].map(|index| results(&report)[index]["value"].as_f64().unwrap());
    assert_close(&found, &[0.930303638, 0.999999999998, 0.999783795, 0.007016638, 458.291802, 26.335380], 2e-7);
}

#[test]
fn the_crossing_has_the_papers_formula() {
    let safe = "reach pos = SRS ∧ phase = CROSSING ∧ ((bar1 = CLOSED ∧ bar2 = CLOSED) ∨ brakes = TRUE)";
    let (model, args) = (example("crossing.ebm"), ["--machine", "Crossing3", "--measure", safe]);
    let report = analyze(&model, &[&args[..], &["--symbolic"]].concat());
    let formula = results(&report)[0]["formula"].as_str().unwrap();
    let paper = "(1 − p1)∗(1 − p2)^2 + (1 − p4)∗(1 − (1 − p1)^3∗(p2∗p3 + (1 − p2)∗(1 − p3))^2) \
                 − (1 − p1)∗(1 − p2)^2∗(1 − p4)∗(1 − (1 − p1)^2∗(1 − p3)^2)";
    // A machine that succeeds with the paper's formula must print the same polynomial.
    let reference = format!(
        "context C constants p1 p2 p3 p4 axioms @a p1 ∈ ℝ ∧ p2 ∈ ℝ ∧ p3 ∈ ℝ ∧ p4 ∈ ℝ end
         machine M sees C variables x invariants @x x ∈ BOOL
         events event INITIALISATION then @x x ⊕| TRUE @ {paper}; FALSE @ 1 − ({paper}) end end"
    );
    assert_eq!(results(&analyze(&reference, &["--measure", "reach x = TRUE", "--symbolic"]))[0]["formula"], formula);
    snapshot("reliability_crossing_formula", formula);
    let odds = ["--set", "p1=0.01", "--set", "p2=0.02", "--set", "p3=0.03", "--set", "p4=0.04"];
    assert_close(&values(&model, &[&args[..], &odds].concat()), &[0.9969689387683968], 1e-15);
}

#[test]
fn the_satellite_sends_about_1106_packets() {
    let model = example("satellite.ebm");
    let packets = values(&model, &["--machine", "Triplicated", "--measure", "count packet", "--at", "2*365*24*60"]);
    assert_eq!(packets[0].floor(), 1106.0);
    let folder = Folder::of(&model);
    assert_eq!(folder.run(&["analyze", "model.ebm", "--at", "10000", "--plot", "both.svg"]).status, 0);
    let plot = folder.read("both.svg");
    assert!(plot.contains("Triplicated") && plot.contains("Duplicated"));
}
