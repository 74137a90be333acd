//! DLF holds of a correct model, and fails of one that differs in one place.

use crate::support::{Folder, check, check_only, edited};

const COUNTER: &str = "
machine A variables n invariants @n n ∈ 0‥3 claims @live deadlock-free
events
  event INITIALISATION then @a n ≔ 0 end
  event up any d where @g d ∈ 1‥3 − n then @a n ≔ n + d end
  event reset where @g n = 3 then @a n ≔ 0 end
end
machine B refines A variables n claims @same no new deadlocks
events
  event INITIALISATION extends INITIALISATION end
  event up extends up where @small d = 1 end
  event reset extends reset end
end";

#[test]
fn deadlocks() {
    assert_eq!(check(COUNTER).failures(), [""; 0]);
    assert_eq!(check(&edited(COUNTER, "@g n = 3", "@g n = 2")).failures(), ["A/live/DLF disproved"]);
    let report = check(&edited(COUNTER, "d = 1", "d = 2"));
    assert_eq!(report.failures(), ["B/same/DLF disproved"]);
    assert_eq!(report.obligation("B/same/DLF")["counterexample"]["values"]["n"], "2");
}

#[test]
fn deadlocks_can_be_asked_for() {
    let plain = edited(&edited(COUNTER, "claims @live deadlock-free", ""), "claims @same no new deadlocks", "");
    let stuck = edited(&plain, "@g n = 3", "@g n = 2");
    assert_eq!(check(&stuck).failures(), [""; 0]);
    let report = check_only(&stuck, "*DLF", &["--deadlocks"]);
    assert_eq!([report.verdict("A/DLF"), report.verdict("B/DLF")], ["disproved", "proved"]);
    assert_eq!(check_only(COUNTER, "*DLF", &["--deadlocks"]).names(), ["A/live/DLF", "B/same/DLF"]);
    let folder = Folder::of(&stuck);
    assert_eq!(folder.run(&["convert", "model.ebm", "--to", "rodin", "-o", "project"]).status, 0);
    assert_eq!(folder.run(&["check", "project", "--no-cache", "--deadlocks"]).status, 1);
}
