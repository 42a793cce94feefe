//! The one folder that scripts may write to.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use crate::base::{Error, Result, bail, ensure};

pub struct Folder {
    root: PathBuf,
}

impl Folder {
    pub fn new(root: &Path) -> Self {
        Self { root: std::path::absolute(root).unwrap_or_else(|_| root.to_owned()) }
    }

    /// Where `name` lies. It may not leave the folder by `..`, an absolute path or a link.
    pub fn path(&self, name: &str) -> Result<PathBuf> {
        let mut path = self.root.clone();
        for component in Path::new(name).components() {
            match component {
                Component::Normal(part) => path.push(part),
                Component::CurDir => continue,
                _ => bail!(
                    "`{name}` is outside the output folder; give a relative path without `..`, and choose the folder with --out"
                ),
            }
            ensure!(
                !path.is_symlink(),
                "`{name}` goes through the link {}, which could lead outside the output folder",
                path.display()
            );
        }
        ensure!(path != self.root && !name.ends_with('/'), "`{name}` is not the name of a file");
        Ok(path)
    }

    /// Replaces the file at once, or leaves it as it was. Returns its path.
    pub fn write(&self, name: &str, content: &[u8]) -> Result<PathBuf> {
        let path = self.path(name)?;
        let folder = path.parent().unwrap_or(&self.root);
        std::fs::create_dir_all(folder).map_err(Error::io("create the folder", folder))?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let replace = || {
            let mut draft = builder.tempfile_in(folder)?;
            draft.as_file_mut().write_all(content)?;
            draft.as_file().sync_all()?;
            Ok(draft.persist(&path).map(drop)?)
        };
        replace().map_err(Error::io("write", &path))?;
        Ok(path)
    }

    /// Renames a file to a free name that ends in `.old`, and returns that.
    pub fn set_aside(&self, name: &str) -> Result<PathBuf> {
        let path = self.path(name)?;
        let mut target = self.path(&format!("{name}.old"))?;
        for count in 2.. {
            if !target.exists() {
                break;
            }
            target = self.path(&format!("{name}.{count}.old"))?;
        }
        std::fs::rename(&path, &target).map_err(Error::io("rename", &path))?;
        Ok(target)
    }
}
