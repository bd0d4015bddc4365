//! Writes a file so that it is either complete or as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::cli::console::reason;
use crate::diagnostic::Diagnostic;

pub struct Output<'a> {
    given: &'a Path,
    /// With links followed, so that a link stays one.
    target: PathBuf,
}

impl<'a> Output<'a> {
    /// Finds what faults it can before the work begins. `inputs` are canonical paths.
    pub fn new(given: &'a Path, inputs: &[PathBuf]) -> Result<Self, Diagnostic> {
        let target = fs::canonicalize(given).unwrap_or_else(|_| Path::new(".").join(given));
        let output = Self { given, target };
        if inputs.contains(&output.target) {
            Err(output.failure("it is an input").help("Give the output another name."))
        } else if output.target.is_dir() {
            Err(output.failure("it is a folder"))
        } else if !output.folder().is_dir() {
            Err(output.failure("its folder does not exist"))
        } else if fs::metadata(&output.target).is_ok_and(|old| old.permissions().readonly()) {
            Err(output.failure("it is read-only"))
        } else {
            Ok(output)
        }
    }

    pub fn write(
        &self,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> Result<(), Diagnostic> {
        match self.replace(content) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(self.failure(&reason(&error)))
            }
            _ => Ok(()),
        }
    }

    fn replace(
        &self,
        content: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
    ) -> io::Result<()> {
        let fill = |file: &File| {
            let mut writer = BufWriter::with_capacity(1 << 16, file);
            content(&mut writer).and_then(|()| writer.flush())
        };
        let old = fs::metadata(&self.target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            // A named pipe or a device must not be replaced.
            return fill(&File::create(&self.target)?);
        }
        // Created by hand, since a temporary file is otherwise readable by its owner alone.
        let create = |path: &Path| File::create_new(path);
        let temporary = tempfile::Builder::new().prefix(".imcl-").make_in(self.folder(), create)?;
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        fill(temporary.as_file())?;
        temporary.as_file().sync_all()?;
        temporary.persist(&self.target)?;
        Ok(())
    }

    fn folder(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }

    fn failure(&self, reason: &str) -> Diagnostic {
        Diagnostic::error(format!("cannot write `{}`: {reason}", self.given.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.dot");
        fs::write(&path, "old").unwrap();
        let failure = Output::new(&path, &[]).unwrap().write(|out| {
            out.write_all(&vec![b'x'; 1 << 20])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failure.unwrap_err().title.contains("model.dot`: no storage space"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_and_permissions_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [path, link] = ["model.dot", "link.dot"].map(|name| folder.path().join(name));
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&path, &link).unwrap();
        assert!(Output::new(&link, &[fs::canonicalize(&path).unwrap()]).is_err());
        Output::new(&link, &[]).unwrap().write(|out| out.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
