//! Five families of probabilistic models, beside Storm on our export of them.
//!
//! `cargo bench --bench families -- [WORD…]` runs the rows that have all the words. `.ci/storm` installs Storm.

mod support;

use std::path::Path;
use std::process::Command;

use serde_json::Value;
use support::{Measured, attempt};

const EBPROVE: &str = env!("CARGO_BIN_EXE_ebprove");
const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Storm is stopped after so many seconds, and is then counted as if it had finished.
const LIMIT: &str = "40";
/// Storm's default precision.
const PRECISION: f64 = 1e-6;

struct Family {
    name: &'static str,
    /// The constants of each size.
    sizes: &'static [&'static str],
    /// Where Storm gives no value, they are compared at this size, with Storm's sparse LU.
    small: &'static str,
    time: &'static str,
    reach: &'static str,
    /// It is asked of the machine without its `operational` clause, which goes on after a failure.
    steady: &'static str,
}

const FAMILIES: [Family; 5] = [
    Family {
        name: "tandem",
        sizes: &["c=223", "c=511", "c=707"],
        small: "c=63",
        time: "0.25",
        reach: "first = c − 1 ∧ second = 2",
        steady: "first = c",
    },
    Family {
        name: "cluster",
        sizes: &["N=52", "N=168"],
        small: "N=16",
        time: "20",
        reach: "left = N − 4 ∧ line_up = FALSE",
        steady: "left + right < 2 ∗ N − 2",
    },
    Family {
        name: "polling",
        sizes: &["N=12", "N=15"],
        small: "N=8",
        time: "2",
        reach: "full = 2‥N",
        steady: "1 ∈ full",
    },
    Family {
        name: "retransmission",
        sizes: &["N=720 TRIES=20", "N=7200 TRIES=20"],
        small: "N=720 TRIES=20",
        time: "3000",
        reach: "chunk = N",
        steady: "stage = waiting",
    },
    Family {
        name: "consensus",
        sizes: &["N=5 K=1", "N=6 K=2"],
        small: "N=3 K=2",
        time: "200",
        reach: "∀p·p ∈ 1‥N ⇒ step(p) = heads",
        steady: "step(1) = heads",
    },
];

struct Row<'a> {
    family: &'a Family,
    size: &'a str,
    measure: &'a str,
}

impl Row<'_> {
    /// The model, with claims that make the export ask what we do, and the names of those properties.
    fn model(&self) -> (String, Vec<&'static str>) {
        let Family { name, reach, steady, .. } = self.family;
        let text = std::fs::read_to_string(format!("{ROOT}/benches/families/{name}.ebm")).expect("the model");
        let claiming = |text: &str, subject: String| {
            let claims = format!("claims @most probability {subject} ≤ 1 @least probability {subject} ≥ 0\nevents\n");
            (text.replacen("events\n", &claims, 1), vec!["claim_most", "claim_least"])
        };
        match self.measure {
            "at a time" => (text, vec!["responsiveness"]),
            "mttf" => (text, vec!["mttf"]),
            "reach" => claiming(&text, format!("reach ({reach})")),
            _ => {
                let lines = text.split_inclusive('\n').filter(|line| !line.starts_with("operational"));
                claiming(&String::from_iter(lines), format!("steady ({steady})"))
            }
        }
    }

    fn ebprove(&self, command: &str, model: &Path) -> Command {
        let mut ebprove = Command::new(EBPROVE);
        ebprove.arg(command).arg(model).args(self.size.split(' ').flat_map(|setting| ["--set", setting]));
        ebprove
    }

    fn ours(&self, model: &Path) -> (Value, Measured) {
        let Family { time, reach, steady, .. } = self.family;
        let mut command = self.ebprove("analyze", model);
        match self.measure {
            "at a time" => command.args(["--measure", "responsiveness", "--at", time]),
            "mttf" => command.args(["--measure", "mttf"]),
            "reach" => command.args(["--measure", &format!("reach {reach}")]),
            _ => command.args(["--measure", &format!("steady {steady}")]),
        };
        let run = support::measure(command.args(["--format", "json"]));
        (serde_json::from_str(&run.output).expect("JSON"), run)
    }

    /// No values if Storm fails, or meets the limit.
    fn storm(&self, model: &Path, mode: &str, names: &[&str]) -> (Vec<f64>, Measured) {
        let exported = model.with_extension("prism");
        let export = self.ebprove("convert", model).args(["--to", "prism", "--force", "-o"]).arg(&exported).output();
        assert!(export.is_ok_and(|output| output.status.success()));
        let mut command = Command::new("timeout");
        command.args([LIMIT, &format!("{ROOT}/target/storm/bin/python"), &format!("{ROOT}/.ci/storm.py"), mode]);
        let (_, run) = attempt(command.arg(exported).arg(self.family.time).args(names));
        (run.output.lines().last().and_then(|line| serde_json::from_str(line).ok()).unwrap_or_default(), run)
    }

    /// Our report, what both runs took, and whether the values agree, if Storm gave any.
    fn compare(&self, mode: &str) -> (Value, [Measured; 2], Option<String>) {
        let (folder, (text, names)) = (tempfile::tempdir().expect("a folder"), self.model());
        let model = folder.path().join("model.ebm");
        std::fs::write(&model, text).expect("a copy");
        let (report, ours) = self.ours(&model);
        let result = &report["results"][0];
        let values = Vec::from_iter([&result["value"], &result["min"]].into_iter().filter_map(Value::as_f64));
        let (theirs, storm) = self.storm(&model, mode, &names[..values.len()]);
        let error = result["error"].as_f64().expect("an error");
        let agrees = |(a, b): (&f64, &f64)| (a - b).abs() <= error + PRECISION * a.max(1.0);
        let verdict =
            if values.iter().zip(&theirs).all(agrees) { "agrees".into() } else { format!("Storm has {theirs:?}") };
        (report, [ours, storm], (!theirs.is_empty()).then(|| format!("{values:?} ± {error:e}: {verdict}")))
    }

    /// Prints the row, and gives our share of Storm's time and memory.
    fn run(&self) -> [f64; 2] {
        let (report, [ours, storm], verdict) = self.compare("named");
        let verdict = verdict.unwrap_or_else(|| {
            let size = self.family.small;
            let smaller = Row { size, ..*self }.compare("direct").2;
            format!("Storm gave no value; at {size}, {}", smaller.as_deref().unwrap_or("none either"))
        });
        let states = &report["machines"][0]["states"];
        println!(
            "| {} | {} | {} | {states} | {:.2} s, {:.0} MB | {:.2} s, {:.0} MB | {verdict} |",
            self.family.name, self.size, self.measure, ours.seconds, ours.megabytes, storm.seconds, storm.megabytes
        );
        [ours.seconds / storm.seconds, ours.megabytes / storm.megabytes]
    }
}

fn main() {
    assert!(Path::new(ROOT).join("target/storm").exists(), "run .ci/storm first");
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| !word.starts_with("--")));
    let sizes = FAMILIES.iter().flat_map(|family| family.sizes.iter().map(move |size| (family, *size)));
    let rows = sizes.flat_map(|(family, size)| {
        ["at a time", "reach", "mttf", "steady"].map(|measure| Row { family, size, measure })
    });
    let is_wanted = |row: &Row| {
        words.iter().all(|word| [row.family.name, row.size, row.measure].iter().any(|own| own.contains(word)))
    };
    let shares = Vec::from_iter(rows.filter(is_wanted).map(|row| row.run()));
    for (side, what) in ["time", "memory"].into_iter().enumerate() {
        let own = || shares.iter().map(|share| share[side]);
        let mean = (own().map(f64::ln).sum::<f64>() / shares.len() as f64).exp();
        println!("Of Storm's {what}: {mean:.2} by the geometric mean, and {:.2} at worst", own().fold(0.0, f64::max));
    }
}
