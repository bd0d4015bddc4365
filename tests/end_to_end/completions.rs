//! `imcl completions`.

use crate::imcl;

#[test]
fn every_shell_gets_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = imcl(&format!("completions {shell}")).exits(0).out;
        for word in ["check", "compare", "max-states", "deadlocks"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
    }
    imcl("completions csh").complains(2, &["bash", "zsh"]);
}

#[cfg(unix)]
#[test]
fn bash_completes_an_option() {
    let folder = crate::Folder::with(&[("script", &imcl("completions bash").out)]);
    let typed = "source ./script; COMP_WORDS=(imcl lint --dea); COMP_CWORD=2
        _imcl imcl --dea lint; echo $COMPREPLY";
    let mut bash = std::process::Command::new("bash");
    let output = bash.current_dir(folder.0.path()).args(["-c", typed]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), "--deadlocks\n");
}
