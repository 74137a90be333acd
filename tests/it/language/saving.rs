//! The same model gives the same verdicts in each format, however it is saved.

use crate::support::Folder;

const TEXT: &str = "// Un café
machine M /* à
  deux */
variables côté
invariants
  @borné côté : 0..3 // note
  theorem @vrai côté /= 4
events
  event INITIALISATION then @a côté := 0 end
  event up any p where @g p : 0..1
    & côté <= 3
  then @a côté := côté + p
  end
end
";

const XML: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<~machineFile version="5">
<~variable ~identifier="côté" ~comment="Un café"/>
<~invariant ~label="borné" ~predicate="côté&#8712;0&#8229;3"/>
<~invariant ~label="vrai" ~predicate="côté ≠ 4" ~theorem="true"/>
<~event ~label="INITIALISATION"><~action ~label="a" ~assignment="côté ≔ 0"/></~event>
<~event ~label="up"><~parameter ~identifier="p"/>
<~guard ~label="g" ~predicate="p ∈ 0‥1
  ∧ côté ≤ 3"/>
<~action ~label="a" ~assignment="côté ≔ côté + p"/></~event>
</~machineFile>
"#;

fn spacings(text: &str, is_xml: bool) -> Vec<(&'static str, String)> {
    // XML itself allows only plain blanks between attributes.
    let blanks = |blank: &str| {
        let in_formulas =
            |text: String, sign: &str| text.replace(&format!(" {sign} "), &format!("{blank}{sign}{blank}"));
        if is_xml {
            ["≠", "≔", "∈", "+"].into_iter().fold(text.to_owned(), in_formulas)
        } else {
            text.replace(' ', blank)
        }
    };
    vec![
        ("CR LF", text.replace('\n', "\r\n")),
        ("CR", text.replace('\n', "\r")),
        ("CR CR LF", text.replace('\n', "\r\r\n")),
        ("mixed line ends", text.replacen('\n', "\r\n", 4)),
        ("tabs", text.replace(' ', "\t")),
        ("no-break spaces", blanks("\u{a0}")),
        ("narrow spaces", blanks("\u{202f}")),
        ("wide spaces", blanks("\u{3000}")),
        ("trailing blanks", text.replace('\n', " \t\n")),
        ("blank lines", format!("\n\n{}", text.replace('\n', "\n\n"))),
        ("no final newline", text.trim_end().to_owned()),
        ("two marks", format!("\u{feff}\u{feff}{text}")),
        ("DOS's end of file", format!("{text}\u{1a}")),
    ]
}

fn encodings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let utf32 = |bytes: fn(u32) -> [u8; 4]| marked.chars().flat_map(|c| bytes(c.into())).collect();
    let narrow = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    vec![
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16 LE", utf16(text, u16::to_le_bytes)),
        ("unmarked UTF-16 BE", utf16(text, u16::to_be_bytes)),
        ("UTF-32 LE", utf32(u32::to_le_bytes)),
        ("UTF-32 BE", utf32(u32::to_be_bytes)),
        // What it lacks becomes a character reference, which only the XML needs.
        ("Windows-1252", narrow),
        ("UTF-8 with a mark", marked.clone().into()),
    ]
}

#[test]
fn every_format_may_be_saved_in_every_way() {
    let camillex = TEXT
        .replace("@borné", "\"why\" @borné:")
        .replace("@vrai", "@vrai:")
        .replace("@a ", "@a: ")
        .replace("@g", "@g:");
    let rossi = TEXT.replace("machine", "MACHINE").replace("event ", "EVENT ").replace("end", "END");
    let xml = XML.replace('~', "org.eventb.core.");
    for (name, text) in
        [("M.ebm", TEXT), ("M.eventb", TEXT), ("M.eventb", &rossi), ("M.bumx", &camillex), ("M.bum", &xml)]
    {
        let spaced = spacings(text, name == "M.bum").into_iter().map(|(way, text)| (way, text.into_bytes()));
        let (folder, ways) = (Folder::with(&[]), spaced.chain(encodings(text)));
        for (way, bytes) in ways {
            folder.write(name, bytes);
            let output = folder.run(&["check", name, "--format", "json"]);
            let json = output.json();
            let verdicts: Vec<String> =
                json.names().iter().map(|name| format!("{name} {}", json.verdict(name))).collect();
            let expected = ["M/vrai/THM proved", "M/INITIALISATION/borné/INV proved", "M/up/borné/INV disproved"];
            assert_eq!(
                (output.status, verdicts),
                (1, expected.map(String::from).into()),
                "{name}, {way}: {:?}",
                json.diagnostics()
            );
        }
    }
}
