//! `improves … beside`.

use super::{check_only, edited, example};
use crate::support::{Folder, Json, check};

/// An example whose `improves` is left to the states.
pub fn uncoupled(model: &str) -> String {
    let (before, after) = model.split_once(" beside old keeping").unwrap();
    format!("{before}\n{}", &after[after.find("\nevents").unwrap()..])
}

fn is_coupled(report: &Json) -> bool {
    report.obligation("M/better/QREF")["notes"].to_string().contains("for all sizes")
}

const PAIR: &str = "
    context C constants N axioms @N N ∈ ℕ1 end
    machine T sees C variables up n invariants @up up ∈ BOOL @n n ∈ ℕ operational @works up = TRUE events
      event INITIALISATION then @up up, n ≔ TRUE, N end
      event use then @up up :∈ BOOL @n n :∈ ℕ end
    end
    machine A refines T sees C variables up n events
      event INITIALISATION extends INITIALISATION end
      event use refines use any k where @k k ∈ 1‥2 then @up up ⊕| FALSE @ k ÷ 8; TRUE @ 1 − k ÷ 8 @n n ≔ N end
    end
    machine M refines A sees C variables up n m invariants @m m ∈ ℕ variant m
    claims @better improves reliability beside old keeping up = TRUE
    events
      event INITIALISATION extends INITIALISATION then @m m ≔ N end
      convergent event warm where @cold m > 0 then @m m ≔ m − 1 end
      event use refines use any k where @k k ∈ 1‥2 then @up up ⊕| FALSE @ 0.25; TRUE @ 0.75 @n n ≔ N end
    end";

#[test]
fn the_machine_is_compared_with_the_worst_choice_of_the_abstraction() {
    let report = check(PAIR);
    assert!(report.failures().is_empty() && is_coupled(&report), "{:?}", report.failures());
}

#[test]
fn each_premise_can_fail_and_then_the_claim_is_not_proved() {
    let cases = [
        ("FALSE @ 0.25; TRUE @ 0.75", "FALSE @ 0.26; TRUE @ 0.74", "M/use/better/CPL3"),
        (
            "improves reliability beside old keeping up",
            "improves responsiveness beside old keeping old_up = FALSE ∧ up",
            "M/INITIALISATION/better/CPL2",
        ),
        ("keeping up = TRUE", "keeping ⊤", "M/better/CPL4"),
        ("keeping up = TRUE", "keeping up = TRUE ∧ 0 ÷ old_n = 0", "M/better/keeping/WD"),
        (
            "where @k k ∈ 1‥2 then @up up ⊕| FALSE @ 0.25",
            "where @k k ∈ 1‥2 ∧ n ≠ 5 then @up up ⊕| FALSE @ 0.25",
            "M/better/M/CPL1",
        ),
        ("variant m\n", "operational @own n ≠ 5 variant m\n", "M/better/M/CPL1"),
        ("sees C variables up n events", "sees C variables up n operational @own n ≠ 5 events", "M/better/A/CPL1"),
        ("FALSE @ 0.25; TRUE @ 0.75", "FALSE @ 0.25; TRUE @ 0.5", "M/use/up/PRB"),
        ("m ≔ m − 1", "m ≔ m", "M/warm/VAR"),
        ("@n n ∈ ℕ", "@n n ∈ ℕ1", "T/use/n/INV"),
    ];
    for (old, new, premise) in cases {
        let report = check(&edited(PAIR, old, new));
        assert_eq!(report.verdict(premise), "disproved", "{premise}");
        assert_ne!(report.verdict("M/better/QREF"), "proved", "{premise}");
    }
    let worse = edited(PAIR, "FALSE @ 0.25; TRUE @ 0.75", "FALSE @ 0.26; TRUE @ 0.74");
    assert_ne!(check_only(&worse, "*QREF", &[]).verdict("M/better/QREF"), "proved");
}

#[test]
fn a_claim_whose_relation_fails_is_decided_on_the_states() {
    let channel = edited(&example("channel.ebm"), "old_ahead = 1 ∧", "old_ahead = 2 ∧");
    let verdict =
        |model: &str| check_only(model, "*QREF", &["--set", "N=2"]).verdict("Resending/safer/QREF").to_owned();
    assert_eq!(verdict(&channel), "proved");
    assert_eq!(verdict(&edited(&channel, "improves reliability", "improves responsiveness")), "disproved");
}

#[test]
fn each_example_fails_once_it_is_no_improvement() {
    let cases = [
        ("cyclic.ebm", "N ∈ ℕ1", "N ∈ ℕ", "RPCS/e0/safer/CPL3"),
        ("channel.ebm", "N ∈ ℕ1", "N ∈ ℕ", "Resending/send/safer/CPL3"),
        ("watchdog.ebm", "N ∈ ℕ1", "N ∈ ℕ", "ManyTests/watch/sooner/CPL3"),
        ("watchdog.ebm", "improves responsiveness", "improves reliability", "ManyTests/sooner/CPL4"),
        ("monitor.ebm", "1 @ 2∗f∗(1 − f); 0 @ f∗f", "0 @ 2∗f∗(1 − f); 1 @ f∗f", "TwoSensors/read_both/safer/CPL3"),
    ];
    for (file, old, new, premise) in cases {
        assert_eq!(check_only(&edited(&example(file), old, new), premise, &[]).verdict(premise), "disproved", "{file}");
    }
}

#[test]
fn what_the_rule_cannot_vouch_for_is_refused() {
    let many = format!("FALSE @ 0.2{}", "; TRUE @ 0.1".repeat(8));
    let cases = [
        ("convergent event warm", "event warm", "bad-coupling"),
        ("convergent event warm", "anticipated event warm", "bad-coupling"),
        ("claims @better", "claims @loop cycle use → warm @better", "bad-coupling"),
        ("FALSE @ 0.25; TRUE @ 0.75", &many, "bad-coupling"),
        ("variables up n m invariants", "variables up n m old_n invariants @o old_n ∈ ℕ", "duplicate-name"),
        ("keeping up = TRUE", "keeping old_m = 0", "undeclared-name"),
    ];
    for (old, new, code) in cases {
        assert_eq!(check(&edited(PAIR, old, new)).codes("error"), [code], "{new}");
    }
    let lucky = edited(&edited(PAIR, "convergent event", "probabilistic event"), "variant m\n", "variant m bound N\n");
    assert_eq!(check(&lucky).codes("error"), ["bad-coupling"]);
}

#[test]
fn the_relation_survives_conversion() {
    let text = Folder::of(PAIR).run(&["convert", "model.ebm", "--to", "ebm"]).stdout;
    assert!(is_coupled(&check(&text)), "{text}");
}
