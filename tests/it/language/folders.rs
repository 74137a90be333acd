//! Folders as people keep them: with exports, copies, zips and other projects.

use super::rodin::{context, zip};
use crate::support::{Folder, Json};

const GOOD: &str = "context Good axioms theorem @t 1 < 2 end";
const FALSE: &str = "context Wrong axioms theorem @t 2 < 1 end";
const EXPORT: &str = "package(load_event_b_project([],[],[exporter_version(3)],_Error)).";

fn rodin(theorem: &str) -> String {
    context(&format!(r#"<~axiom ~label="t" ~predicate="{theorem}" ~theorem="true"/>"#).replace('~', "org.eventb.core."))
}

fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    zip(&Vec::from_iter(files.iter().map(|(name, text)| ((*name).to_owned(), text.as_bytes().to_vec()))))
}

fn check(folder: &Folder, args: &[&str]) -> (i32, Json) {
    let output = folder.run(&[&["check", "--no-cache", "--format", "json"], args].concat());
    (output.status, output.json())
}

/// The first path that each warning of a skipped file names.
fn skipped(json: &Json) -> Vec<&str> {
    let warnings = json.diagnostics().iter().filter(|found| found["code"] == "skipped-file");
    warnings.map(|found| found["message"].as_str().unwrap().split('`').nth(1).unwrap()).collect()
}

#[test]
fn what_holds_no_model_is_skipped_in_a_folder_and_refused_by_name() {
    let strays = [
        ("Good_ctx.eventb", EXPORT, "prob-export"),
        ("New.ebm", "", "no-model"),
        ("New.bum", " \r\n", "no-model"),
        ("New.bucx", "\u{feff}/* later */ // or never", "no-model"),
        ("proofs.ebp", "", "no-model"),
        ("Good.eventb", "CONTEXT\n Good\nAXIOMS\n t : 2 > 1\nEND", "pasted-from-rodin"),
    ];
    for (name, text, code) in strays {
        let (stray, model) = (format!("p/{name}"), rodin("2 > 1"));
        let folder = Folder::with(&[("p/Good.buc", &model), (&stray, text)]);
        folder.write("p.zip", zipped(&[("Good.buc", &model), (name, text)]));
        for path in ["p", "p.zip"] {
            let (status, json) = check(&folder, &[path]);
            assert_eq!((status, json.verdict("Good/t/THM")), (0, "proved"), "{name}");
            assert_eq!(skipped(&json), [format!("{path}/{name}")]);
        }
        assert_eq!(check(&folder, &["p/Good.buc"]).0, 0);
        for args in [&[stray.as_str()][..], &["p", &stray], &[&stray, "p"]] {
            let (status, json) = check(&folder, args);
            assert_eq!((status, json.codes("error"), json.codes("warning")), (2, vec![code], vec![]), "{args:?}");
        }
    }
}

#[test]
fn a_damaged_model_is_never_skipped() {
    for text in [
        "/* context C end",
        "// a\u{2028}context C end",
        "// a\u{c}context C end",
        "<<<<<<< HEAD",
        "AXIOMS\n t : 1 = 2",
        "\0\0\0",
    ] {
        assert_eq!(check(&Folder::with(&[("a.ebm", GOOD), ("b.ebm", text)]), &["."]).0, 2, "{text}");
    }
    let emptied = Folder::with(&[("C.ebc", ""), ("D.ebc", "context D extends C end")]);
    assert_eq!(check(&emptied, &["."]).1.codes("error"), ["missing-component"]);
    let (status, json) = check(&Folder::with(&[("p/M_mch.eventb", EXPORT)]), &["p"]);
    assert_eq!((status, json.codes("error"), skipped(&json)), (2, vec!["no-model"], vec!["p/M_mch.eventb"]));
}

#[test]
fn a_copy_is_checked_once_and_a_stale_one_for_itself() {
    let folder =
        Folder::with(&[("p/a.ebm", GOOD), ("p/a - Copy.ebm", GOOD), ("p/b.ebm", "context B extends Good end")]);
    folder.write("p/Good.buc", rodin("1 &lt; 2"));
    let (status, json) = check(&folder, &["p"]);
    assert_eq!((status, skipped(&json)), (0, vec!["p/a - Copy.ebm", "p/Good.buc"]));
    assert_eq!(json.names(), ["Good/t/THM"]);
    folder.write("p/Good.buc", rodin("3 &lt; 2"));
    let (status, json) = check(&folder, &["p"]);
    assert_eq!((status, json.obligations().len()), (1, 2));
    assert!(json.codes("warning").contains(&"shared-name"));
    let (_, json) = check(&folder, &["p", "--shard", "1/99"]);
    assert_eq!((json.obligations().len(), skipped(&json)), (0, vec!["p/a - Copy.ebm"]));
    let namesake = Folder::with(&[("a.ebm", GOOD), ("Good.ebm", GOOD)]);
    assert_eq!(skipped(&check(&namesake, &["."]).1), ["./a.ebm"]);
    namesake.write("twice.zip", zipped(&[("./m.ebm", ""), ("m.ebm", FALSE)]));
    assert_eq!(check(&namesake, &["twice.zip"]).0, 1);
    // The same obligations, which are none, but axioms that clash.
    let clashing = rodin("3 &lt; 2").replace("true", "false");
    assert_eq!(check(&Folder::with(&[("C.ebc", "context C end"), ("C.buc", &clashing)]), &["."]).0, 1);
}

#[test]
fn a_component_among_the_hints_for_a_zip_is_checked() {
    let folder = Folder::with(&[("P.ebp", FALSE)]);
    folder.write("P.zip", zipped(&[("P/a.ebm", GOOD)]));
    assert_eq!(check(&folder, &["."]).1.failures(), ["Wrong/t/THM disproved"]);
}

#[test]
fn a_zip_is_checked_if_it_is_all_that_a_folder_has_and_else_named() {
    let folder = Folder::with(&[("d/notes.txt", "")]);
    folder.write("d/P.zip", zipped(&[("P/w.ebm", FALSE)]));
    folder.write("d/photos.zip", zipped(&[("a.jpg", "")]));
    assert_eq!(check(&folder, &["d"]).1.failures(), ["Wrong/t/THM disproved"]);
    folder.write("d/P.ebp", "proofs Wrong @t/THM assume \"a test\" end");
    let (status, json) = check(&folder, &["d"]);
    assert_eq!((status, json.diagnostics().len()), (0, 0), "{json:?}");
    std::fs::remove_file(folder.path("d/P.ebp")).unwrap();

    folder.write("other/a.ebm", GOOD);
    folder.write("d/cut.zip", "PK");
    assert_eq!(check(&folder, &["."]).0, 1);
    assert_eq!(check(&folder, &["d"]).1.codes("error"), ["bad-zip"]);
    folder.write("d/inner/a.ebm", GOOD);
    let (status, json) = check(&folder, &["d"]);
    assert_eq!((status, skipped(&json)), (0, vec!["d/P.zip", "d/cut.zip"]));
    let (status, json) = check(&folder, &["d", "d/P.zip"]);
    assert_eq!((status, skipped(&json)), (1, vec!["d/cut.zip"]));
}

#[test]
fn nothing_that_could_hold_a_model_is_passed_over_in_silence() {
    let (good, wrong) = (rodin("2 > 1"), rodin("1 > 2"));
    let named = [
        (".draft.ebm", FALSE),
        (".old/w.ebm", FALSE),
        (".older/notes/w.txt", FALSE),
        ("Old.buc.bak", &wrong),
        ("b.ebm.gz", ""),
        ("inner/deep/w.ebm", FALSE),
        ("model.ebm.txt", "// Saved by Notepad\ncontinuous machine M /* a */ variables x end"),
        ("node_modules/w.ebm", FALSE),
        ("old.jar", "PK\x03\x04"),
        ("old.tar.gz", ""),
        ("old.zip.bak", ""),
        ("quoted.bmux", "machine M \"the lift\" variables x"),
        ("remark.txt", "machine M// the lift\nvariables x"),
        ("service.txt", "grid service S variables x"),
        ("sketch.txt", "machine M var x : ℕ"),
        ("target/w.ebm", FALSE),
    ];
    let silent = [
        ("Good.buc", good.as_str()),
        ("._Good.buc", ""),
        (".git/w.ebm", FALSE),
        ("Good.bcc", "<org.eventb.core.scContextFile/>"),
        ("README.md", "Machine learning is not in the context of this."),
        ("pictures/a.svg", "<svg/>"),
        ("report.docx", "PK\x03\x04"),
    ];
    let files = [&named[..], &silent].concat();
    let folder = Folder::with(&files);
    let (status, json) = check(&folder, &["."]);
    assert_eq!(status, 0);
    assert_eq!(skipped(&json), named.map(|(name, _)| format!("./{}", name.split('/').next().unwrap())));
    let (status, json) = check(&folder, &[".", "inner", "target"]);
    assert_eq!((status, skipped(&json).len()), (1, named.len() - 2));
    folder.write("target/CACHEDIR.TAG", "");
    assert_eq!(skipped(&check(&folder, &["."]).1).len(), named.len() - 1);

    folder.write("all.zip", zipped(&[&files[..], &[("more.zip", "")]].concat()));
    let (status, json) = check(&folder, &["all.zip"]);
    // In a zip, every visible folder is a project.
    assert_eq!((status, skipped(&json).len()), (1, named.len()), "{json:?}");
}

#[test]
fn a_zip_with_two_members_of_one_name_says_so() {
    let mut bytes = zipped(&[("one.ebm", FALSE), ("two.ebm", GOOD)]);
    let folder = Folder::with(&[]);
    folder.write("p.zip", &bytes);
    let (status, json) = check(&folder, &["p.zip"]);
    assert_eq!((status, skipped(&json)), (1, vec![]));
    while let Some(at) = bytes.windows(7).position(|name| name == b"one.ebm") {
        bytes[at..at + 3].copy_from_slice(b"two");
    }
    folder.write("p.zip", &bytes);
    let (status, json) = check(&folder, &["p.zip"]);
    assert_eq!((status, skipped(&json), json.names()), (0, vec!["p.zip/…"], vec!["Good/t/THM".into()]));
}

#[cfg(unix)]
#[test]
fn a_skipped_folder_is_named_if_it_is_too_large_to_look_through() {
    let folder = Folder::with(&[("a.ebm", GOOD), ("node_modules/a.js", "")]);
    assert!(std::process::Command::new("mkfifo").arg(folder.path("node_modules/pipe")).status().unwrap().success());
    assert_eq!(skipped(&check(&folder, &["."]).1), [""; 0]);
    (0..10_000).for_each(|number| std::fs::write(folder.path(&format!("node_modules/{number}")), "").unwrap());
    assert_eq!(skipped(&check(&folder, &["."]).1), ["./node_modules"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_a_folder_is_named_unless_it_leads_to_what_is_checked() {
    let folder = Folder::with(&[("p/a.ebm", GOOD), ("elsewhere/w.ebm", FALSE)]);
    std::os::unix::fs::symlink("../elsewhere", folder.path("p/link")).unwrap();
    std::os::unix::fs::symlink(".", folder.path("p/loop")).unwrap();
    std::os::unix::fs::symlink("../gone", folder.path("p/models")).unwrap();
    assert_eq!(skipped(&check(&folder, &["p"]).1), ["p/link", "p/models"]);
    assert_eq!(check(&folder, &["p/link"]).0, 1);
}

#[test]
fn an_error_stops_its_own_project_alone() {
    let faults = [
        ("bad/Bad.ebc", "context Bad constants j axioms @a j = missing end"),
        ("bad/Good.ebc", "context Good axioms theorem @u 1 < 2 @a ( end"),
        ("good/Cut.bum", "<org.eventb.core.machineFile"),
        ("good/binary.ebm", "\0\0"),
    ];
    for (name, text) in faults {
        let folder = Folder::with(&[("good/Good.buc", &rodin("2 > 1")), ("wrong/w.ebm", FALSE), (name, text)]);
        let (status, json) = check(&folder, &["."]);
        assert_eq!((status, json.codes("error").len()), (2, 1), "{name}");
        assert_eq!(json.names(), ["Good/t/THM", "Wrong/t/THM"]);
        assert_eq!((json.verdict("Good/t/THM"), json.verdict("Wrong/t/THM")), ("proved", "disproved"));
        let listing = folder.run(&["pos", ".", "--format", "json"]);
        assert_eq!((listing.status, listing.json().names()), (2, json.names()));
        assert!(folder.run(&["check", "."]).stdout.ends_with("not verified: 1 error\n"));
    }
}

#[test]
fn an_error_stops_all_that_is_tied_to_it() {
    let tied = [
        ("b.ebm", "context B extends Good axioms @a missing = 1 end"),
        ("a.ebp", "proofs Good @t/THM use missing end"),
        ("a.ebm", "context Good axioms theorem @t 1 < 2 end context B axioms @a missing = 1 end"),
    ];
    for (name, text) in tied {
        let (status, json) = check(&Folder::with(&[("a.ebm", GOOD), (name, text)]), &["."]);
        assert_eq!((status, json.obligations().len()), (2, 0), "{name}");
    }
    for args in [&[".", "--set", "n=1"][..], &[".", "--only", "t/THM", "--only", "nothing"]] {
        let (status, json) = check(&Folder::of(GOOD), args);
        assert_eq!((status, json.obligations().len()), (2, 0), "{args:?}");
    }
}

#[test]
fn each_project_answers_for_its_own_axioms() {
    let clash = "context C axioms @a 1 = 2 end";
    let (_, json) = check(&Folder::with(&[("a/c.ebm", clash), ("b/c.ebm", clash)]), &["."]);
    assert_eq!(json.codes("error"), ["contradictory-axioms"; 2]);
}

#[test]
fn fmt_and_convert_name_what_they_skip() {
    let folder = Folder::with(&[("p/a.ebm", GOOD), ("p/a_ctx.eventb", EXPORT)]);
    for args in [&["fmt", "p"][..], &["convert", "p", "--to", "ebm"]] {
        let output = folder.run(args);
        assert!(output.status == 0 && output.stderr.contains("skipped `p/a_ctx.eventb`"), "{output:?}");
    }
    assert_eq!(folder.run(&["fmt", "p/a_ctx.eventb"]).status, 2);
}

#[test]
fn no_older_copy_stands_in_for_a_file_with_a_slip() {
    let (context, old) = ("context C constants n axioms @n n = 2 end", "context C constants n axioms @n n = 5 end");
    let status = |name: &str, text: &str| {
        let folder = Folder::with(&[
            (name, text),
            ("C_old.ebc", old),
            ("D.ebc", "context D extends C axioms theorem @t n = 5 end"),
        ]);
        check(&folder, &["D.ebc"]).0
    };
    assert_eq!([status("C.ebc", context), status("C.ebc", ""), status("draft.ebm", "machine")], [1, 0, 0]);
    let slips = [
        ("context", "/* context"),
        ("context", "contxt"),
        ("context C", "context"),
        ("context", "<<<<<<< HEAD\ncontext"),
        ("2", "\0"),
    ];
    for (right, wrong) in slips {
        assert_eq!(status("C.ebc", &context.replace(right, wrong)), 2, "{wrong}");
    }
    assert_eq!(status("C.ebc", &format!("{old}\n{context}")), 2);
    // A file with another name shows by its heading what it was to define.
    for heading in ["context C// new\n", "context /* new */ C", "context `C`", "context\n// new\nC"] {
        for slip in ["/* later", "\0\0", "\n<<<<<<< HEAD"] {
            let text = context.replace("context C", heading) + slip;
            assert_eq!([&text, &text.replace('C', "Cs")].map(|text| status("new.ebc", text)), [2, 0], "{text}");
        }
    }
    for heading in ["contextC", "context_C", "context"] {
        assert_eq!(status("new.ebc", &context.replace("context C", heading)), 2, "{heading}");
    }
    assert_eq!(status("new.ebm", "machine\nvariables y\nend"), 0);
    for heading in ["contxt C", "context"] {
        assert_eq!(
            status("new.ebc", &format!("machine\nend\n{}", context.replace("context C", heading))),
            2,
            "{heading}"
        );
    }
    let own = format!("{}\nmachine A sees C end", context.replace("context", "contxt"));
    let folder = Folder::with(&[("A.ebm", &own), ("C.ebc", old), ("M.ebm", "machine M refines A sees C end")]);
    assert_eq!(check(&folder, &["M.ebm"]).1.codes("error"), ["syntax"]);
    let service =
        "grid service S variables v invariants @v v ∈ BOOL events event INITIALISATION then @v v ≔ TRUE end end";
    let client = "grid machine M references S end";
    let folder = Folder::with(&[("m.ebm", client), ("old.ebm", service), ("new.ebm", &format!("{service} /* later"))]);
    assert_eq!(check(&folder, &["m.ebm"]).1.codes("error"), ["syntax"]);
}

#[test]
fn the_cache_tells_a_file_that_was_checked_from_one_that_was_only_read() {
    let clash = "context Z constants k axioms @a k = 1 @b k = 2 end";
    let folder = Folder::with(&[("c/a.ebm", "context A extends Good end"), ("c/base.ebm", GOOD), ("c/z.ebm", clash)]);
    assert_eq!(["c/a.ebm", "c", "c/a.ebm"].map(|path| folder.run(&["check", path]).status), [0, 1, 0]);
}

#[test]
fn nor_does_it_keep_the_waiver_of_a_file_that_was_only_read() {
    let theorem = "context A extends Good axioms theorem @t 1 = 2 end";
    let folder =
        Folder::with(&[("a.ebm", theorem), ("base.ebm", GOOD), ("w.ebm", "proofs A @t/THM assume \"later\" end")]);
    assert_eq!([folder.run(&["check", "a.ebm", "w.ebm"]).status, folder.run(&["check", "a.ebm"]).status], [0, 1]);
}

#[test]
fn hints_alone_are_nothing_to_check() {
    let folder = Folder::with(&[("good.ebm", GOOD), ("good.ebp", "proofs Godo @t/THM use end")]);
    let (status, json) = check(&folder, &["good.ebp"]);
    assert_eq!((status, json.codes("error"), json.codes("warning")), (2, vec!["no-model"], vec!["unused-hint"]));
    assert_eq!(check(&folder, &["."]).0, 0);
}

#[test]
fn a_model_is_named_in_any_archive_and_among_hints_that_are_skipped() {
    let tar = format!("{}ustar", "\0".repeat(257));
    for (name, text, named) in [
        ("old.txz", "", "./old.txz"),
        ("backup", &tar, "./backup"),
        ("B.mch", "machine B operational @o 1 > 2 end", "./B.mch"),
        ("B.txt", "machine B convergent event e end end", "./B.txt"),
        (".old/p.ebp", FALSE, "./.old"),
    ] {
        assert_eq!(skipped(&check(&Folder::with(&[("good.ebm", GOOD), (name, text)]), &["."]).1), [named]);
    }
    let folder = Folder::with(&[("good.ebm", GOOD), (".old/p.ebp", "proofs Good @t/THM use end")]);
    assert_eq!(skipped(&check(&folder, &["."]).1), [""; 0]);
}
