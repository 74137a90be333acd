//! `ebprove explore` and `ebprove animate`.

mod animation;
mod depth;
mod failures;
mod instances;
mod pictures;
mod replay;

use serde_json::Value;

use crate::support::{Folder, Output, command};

/// The exit status, and what is said of the last machine.
fn explore(model: &str, more: &[&str]) -> (i32, Value) {
    let output = Folder::of(model).run(&[&["explore", "model.ebm", "--format", "json"], more].concat());
    let report = output.json().0;
    (output.status, report["machines"].as_array().unwrap().last().cloned().unwrap_or(report))
}

const LIFT: &str = "context C sets P constants room first axioms @room room ∈ 1 ‥ 2 @first first ∈ P end
    machine Count sees C variables n invariants @n n ∈ 0 ‥ room events
      event INITIALISATION then @n n ≔ 0 end
      event enter any k where @k k ∈ 1 ‥ 2 @room n + k ≤ room then @n n ≔ n + k end
      event undo when @some n > 0 then @n n ≔ n − 1 end
    end
    machine Lift refines Count sees C variables inside open
    invariants @types inside ⊆ P ∧ finite(inside) ∧ open ∈ BOOL @glue n = card(inside) events
      event INITIALISATION then @start inside, open ≔ ∅, FALSE end
      event toggle then @door open ≔ bool(open = FALSE) end
      event board refines enter any p where @open open = TRUE @new p ∉ inside @room card(inside) < room
        with @k k = 1 then @in inside ≔ inside ∪ {p} end
      event alight refines undo any p where @in p ∈ inside then @out inside ≔ inside ∖ {p} end
    end";

/// Runs `animate` on the folder's model, with commands on its standard input.
fn animate(folder: &Folder, commands: &str, more: &[&str]) -> Output {
    folder.write("commands", commands);
    let mut animate = command(&folder.path(""), &[&["animate", "model.ebm"], more].concat());
    let output = animate.stdin(std::fs::File::open(folder.path("commands")).unwrap()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Output { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}
