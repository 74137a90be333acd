//! The editor, the formats for CI, and the ways to and from Rodin.

mod capabilities;
mod client;
mod convert;
mod dialects;
mod fmt;
mod graph;
mod inference;
mod navigation;
mod protocol;
mod reports;
mod sarif;
mod server;
mod uris;
mod watch;

/// `up` breaks `inv2`, and all else is proved.
const COUNTER: &str = "\
machine Counter
variables n
invariants
  @inv1 n ∈ ℕ
  @inv2 /* 𝔸 */ n ≤ 3
events
  event INITIALISATION
    then
      @act1 n ≔ 0
  end

  event up
    where
      @grd1 n < 9
    then
      @act1 n ≔ n + 1
  end
end
";

/// Every obligation's name and sequent.
#[track_caller]
fn sequents(folder: &crate::support::Folder, path: &str) -> Vec<String> {
    let output = folder.run(&["pos", path, "--format", "json"]);
    assert_eq!(output.status, 0, "{output:#?}");
    let sequent =
        |one: &serde_json::Value| format!("{} {} {} {}", one["component"], one["name"], one["hypotheses"], one["goal"]);
    let mut all: Vec<String> = output.json().obligations().iter().map(sequent).collect();
    assert!(!all.is_empty());
    all.sort();
    all
}
