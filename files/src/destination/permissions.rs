//! Modes, owners and access control lists, as each system has them.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

pub use self::system::*;

#[cfg(unix)]
mod system {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

    use super::*;

    pub fn mode_and_owner(metadata: &Metadata) -> [u32; 3] {
        [metadata.mode(), metadata.uid(), metadata.gid()]
    }

    pub fn create(path: &Path, mode: u32) -> io::Result<File> {
        File::options().write(true).create_new(true).mode(mode).open(path)
    }

    /// Some file systems have one mode for all files and refuse any call, so this asks only for a change.
    pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
        if file.metadata()?.mode() == mode { Ok(()) } else { file.set_permissions(PermissionsExt::from_mode(mode)) }
    }

    /// Only root may give a file away, and others only to a group of their own.
    pub fn give_away(file: &File, user: Option<u32>, group: Option<u32>) -> io::Result<()> {
        let now = file.metadata()?;
        let change = (user.filter(|&user| user != now.uid()), group.filter(|&group| group != now.gid()));
        if change == (None, None) { Ok(()) } else { fchown(file, change.0, change.1) }
    }
}

#[cfg(not(unix))]
mod system {
    use super::*;

    pub fn mode_and_owner(_: &Metadata) -> [u32; 3] {
        [0o777, 0, 0]
    }

    pub fn create(path: &Path, _: u32) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn set_mode(_: &File, _: u32) -> io::Result<()> {
        Ok(())
    }

    pub fn give_away(_: &File, _: Option<u32>, _: Option<u32>) -> io::Result<()> {
        Ok(())
    }
}

/// The value of each attribute in which Linux keeps a list, or None where there is no such list.
#[derive(Clone, Default, PartialEq)]
pub struct AccessLists([Option<Vec<u8>>; 4]);

impl AccessLists {
    /// Whether there is a POSIX list, which gives rights to more people than the mode shows.
    pub fn name_people(&self) -> bool {
        self.0[0].is_some()
    }

    /// Whether no entry of that list withholds `right`. After a header of 4 bytes, each has a tag, rights and an id.
    pub fn grant_all(&self, right: u32) -> bool {
        self.0[0].iter().flat_map(|list| list.iter().skip(4 + 2).step_by(8)).all(|&own| u32::from(own) & right != 0)
    }
}

#[cfg(target_os = "linux")]
impl AccessLists {
    const ATTRIBUTES: [&str; 4] =
        ["system.posix_acl_access", "system.posix_acl_default", "system.nfs4_acl", "security.selinux"];

    /// Most files have no list, which a call without a buffer shows.
    fn value(get: impl Fn(&mut [u8]) -> rustix::io::Result<usize>) -> Option<Vec<u8>> {
        /// The most bytes that Linux allows an attribute.
        const LONGEST: usize = 64 << 10;
        let mut buffer = get(&mut []).map(|_| vec![0; LONGEST]).ok()?;
        get(&mut buffer).ok().map(|len| buffer[..len].into())
    }

    pub fn read(path: &Path) -> Self {
        Self(Self::ATTRIBUTES.map(|name| Self::value(|buffer| rustix::fs::getxattr(path, name, buffer))))
    }

    /// A new file may have inherited a list from its folder that the earlier one did not have.
    pub fn write(&self, file: &File) -> io::Result<()> {
        use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
        for (name, list) in Self::ATTRIBUTES.into_iter().zip(&self.0) {
            match list {
                _ if Self::value(|buffer| fgetxattr(file, name, buffer)) == *list => {}
                Some(list) => fsetxattr(file, name, list, XattrFlags::empty())?,
                None => fremovexattr(file, name)?,
            }
        }
        Ok(())
    }
}

#[cfg(not(target_os = "linux"))]
impl AccessLists {
    pub fn read(_: &Path) -> Self {
        Self::default()
    }

    pub fn write(&self, _: &File) -> io::Result<()> {
        Ok(())
    }
}
