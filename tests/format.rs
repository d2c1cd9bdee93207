//! `lampc fmt` as a command. Its properties are tested in src/analysis/format/tests.rs.

#![cfg(feature = "native")]

pub mod support;

use support::{Workplace, assert_fails, assert_prints};

const UNTIDY: &str = "# café\nmain:Nat=λx .x # ill-typed\n";
const TIDY: &str = "# café\nmain: Nat = λx. x # ill-typed\n";

#[test]
fn the_style() {
    let outcome = Workplace::with("p.lamp", include_str!("format/untidy.lamp"))
        .shell("$LAMPC fmt - < p.lamp");
    insta::assert_snapshot!(outcome.stdout + &outcome.stderr);
}

#[test]
fn the_projects_own_files_are_formatted() {
    let script = format!(
        "cd '{}' && $LAMPC fmt --check examples/*.lamp benches/programs/*.lamp benches/programs/cliffs/*.lamp tests/passes/*.lamp",
        env!("CARGO_MANIFEST_DIR")
    );
    assert_prints(Workplace::with("empty", "").shell(&script), "");
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }
    let forms: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
        |text| text.replace('λ', "\\").chars().map(|latin| latin as u8).collect(),
        |text| [b"# \xff\xef\xbf\xbd \xe2\x82\n", text.as_bytes()].concat(),
        |text| [b"#\0\x00\xd8\n\0".to_vec(), utf16(text, u16::to_le_bytes)].concat(),
    ];
    for form in forms {
        let place = Workplace::with("p.lamp", form(UNTIDY));
        assert_prints(place.shell("$LAMPC fmt p.lamp && $LAMPC fmt --check p.lamp"), "");
        assert_eq!(std::fs::read(place.path("p.lamp")).unwrap(), form(TIDY));
    }
}

#[test]
fn check_lists_files_and_changes_none() {
    let place = Workplace::with("a.lamp", UNTIDY);
    std::fs::write(place.path("b.lamp"), TIDY).unwrap();
    let outcome = place.shell("$LAMPC fmt --check a.lamp b.lamp - < a.lamp");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (1, "a.lamp\n<stdin>\n"));
    assert_prints(place.shell("cat a.lamp"), UNTIDY);
}

#[test]
fn a_file_that_cannot_be_formatted_is_untouched_and_the_others_are_done() {
    let place = Workplace::with("good.lamp", UNTIDY);
    let outcome = place.shell("printf 'main =  (1' > bad.lamp; printf '1  + 2' > other.lp; $LAMPC fmt bad.lamp other.lp good.lamp");
    assert_eq!(outcome.status, 1);
    assert!(
        outcome.stderr.contains("bad.lamp:1:11")
            && outcome.stderr.contains("`other.lp` is not LAMP"),
        "{}",
        outcome.stderr
    );
    assert_prints(
        place.shell("cat bad.lamp other.lp good.lamp"),
        &format!("main =  (11  + 2{TIDY}"),
    );
    assert_eq!(place.shell("$LAMPC fmt - < bad.lamp").stdout, "");
}

#[test]
fn a_file_is_replaced_whole_and_keeps_its_mode_and_links() {
    let place = Workplace::with("p.lamp", UNTIDY);
    let script = "chmod 751 p.lamp; ln -s p.lamp link.lamp; exec 3< p.lamp; $LAMPC fmt link.lamp; stat -c %a p.lamp; ls -AF; cat - p.lamp <&3";
    assert_prints(place.shell(script), &format!("751\nlink.lamp@\np.lamp*\n{UNTIDY}{TIDY}"));
    let place = Workplace::with("p.lamp", UNTIDY);
    assert_fails(
        place.shell("chmod 444 p.lamp; $LAMPC fmt p.lamp"),
        1,
        "cannot write `p.lamp`: it is read-only",
    );
}

#[test]
fn the_deepest_programs_are_formatted() {
    for (open, close) in [
        ("(", ")"),
        ("\\{ x: ", "}"),
        ("if ", " then 1 else 2"),
        ("(1 + ", ")"),
        ("let x = ", " in x"),
    ] {
        let source = format!("main = {}1{}", open.repeat(99_000), close.repeat(99_000));
        assert_prints(
            Workplace::with("p.lamp", source)
                .shell("$LAMPC fmt p.lamp && $LAMPC fmt --check p.lamp"),
            "",
        );
    }
}
