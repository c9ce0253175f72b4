use std::fs;

use crate::support::{Folder, pipe, project};

const UNTIDY: &str = "requirement  Café{x>1}// é\n";
const TIDY: &str = "requirement Café { x > 1 } // é\n";

#[test]
fn the_encoding_and_the_line_endings_are_kept() {
    let savers: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r").into_bytes(),
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for save in savers {
        let folder = Folder::with(&[]);
        folder.write("a.stlr", save(UNTIDY));
        folder.run("fmt .").exits(0);
        assert_eq!(fs::read(folder.path().join("a.stlr")).unwrap(), save(TIDY));
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_file_with_a_syntax_error_is_left_alone_and_the_others_are_formatted() {
    let broken = "requirement  A{x>}";
    let folder = Folder::with(&[("a.stlr", broken), ("b.stlr", UNTIDY)]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    folder.run("fmt --check b.stlr").exits(1).says("b.stlr is not formatted");
    assert_eq!(read("b.stlr"), UNTIDY);
    folder.run("fmt .").exits(2).says("a.stlr:1:17");
    assert_eq!([read("a.stlr"), read("b.stlr")], [broken, TIDY]);
    folder.run("fmt --check b.stlr").exits(0);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with(&[("real.stlr", UNTIDY)]);
    let [real, link] = ["real.stlr", "link.stlr"].map(|name| folder.path().join(name));
    symlink(&real, &link).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o444)).unwrap();
    folder.run("fmt link.stlr").exits(2).says("read-only");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o664)).unwrap();
    folder.run("fmt link.stlr").exits(0);
    assert!(link.is_symlink());
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o664);
    assert_eq!(fs::read_to_string(real).unwrap(), TIDY);
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(pipe("fmt -", UNTIDY).exits(0).stdout, TIDY);
}

#[test]
fn the_examples_are_formatted() {
    let status = Folder::with(&[]).command("fmt --check").arg(project("examples")).status();
    assert!(status.unwrap().success());
}
