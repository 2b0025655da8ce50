//! Who may read and write a file or a folder. What replaces one takes over its access.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::Path;

use crate::base::session::warn;

/// The mode, the owner and the access control lists of a file or a folder.
#[derive(Clone, PartialEq)]
pub struct Access {
    permissions: Permissions,
    /// The user and the group, on systems that have them.
    owner: Option<[u32; 2]>,
    /// The value of each attribute in which the system keeps a list, or None where there is no such list.
    lists: Vec<Option<Vec<u8>>>,
}

impl Access {
    /// The access that `path` has now.
    pub fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        Ok(Self { permissions: metadata.permissions(), owner: system::owner(&metadata), lists: lists::read(path) })
    }

    /// One access for files that replace those of `all`, whose rows they mix. `name` is for a warning.
    ///
    /// If the files differ, it is that of the file whose mode grants the least.
    pub fn common(all: &[Self], name: &str) -> Option<Self> {
        let strictest = all.iter().min_by_key(|access| system::rights(&access.permissions))?;
        if all.iter().any(|access| access != strictest) {
            warn(format!(
                "the files in {name} differ in their permissions or owners, so all new files get those of the \
                 strictest earlier file"
            ));
        }
        Some(strictest.clone())
    }

    /// Gives a new file this access, and warns of what cannot be kept. `name` is for that warning.
    pub fn give_to(&self, file: &File, name: &str) {
        let lost = [
            self.owner.and_then(|owner| system::give_away(file, owner)),
            lists::write(file, &self.lists).err().map(|_| "access control list"),
            file.set_permissions(self.permissions.clone()).err().map(|_| "permissions"),
        ];
        for what in lost.into_iter().flatten() {
            warn(format!("{name} cannot keep its {what}, so somebody may gain or lose access to it"));
        }
    }

    /// [`give_to`](Self::give_to) for a new folder.
    pub fn give_to_folder(&self, folder: &Path, name: &str) -> io::Result<()> {
        // Windows does not open a folder as a file.
        if cfg!(unix) {
            self.give_to(&File::open(folder)?, name);
        }
        Ok(())
    }
}

#[cfg(unix)]
mod system {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use super::*;

    pub fn owner(metadata: &fs::Metadata) -> Option<[u32; 2]> {
        Some([metadata.uid(), metadata.gid()])
    }

    /// Orders modes by what they grant to others, then to the group, and then to the user.
    pub fn rights(permissions: &Permissions) -> [u32; 3] {
        [0, 3, 6].map(|shift| permissions.mode() >> shift & 7)
    }

    /// Returns what could not be kept. Only root may give a file away, and others only to a group of their own.
    pub fn give_away(file: &File, [user, group]: [u32; 2]) -> Option<&'static str> {
        if file.metadata().is_ok_and(|metadata| owner(&metadata) == Some([user, group])) {
            return None;
        }
        match [fchown(file, None, Some(group)), fchown(file, Some(user), None)].map(|outcome| outcome.is_ok()) {
            [true, true] => None,
            [true, false] => Some("owner"),
            [false, true] => Some("group"),
            [false, false] => Some("owner and group"),
        }
    }
}

#[cfg(not(unix))]
mod system {
    use super::*;

    pub fn owner(_: &fs::Metadata) -> Option<[u32; 2]> {
        None
    }

    pub fn rights(permissions: &Permissions) -> bool {
        !permissions.readonly()
    }

    pub fn give_away(_: &File, _: [u32; 2]) -> Option<&'static str> {
        None
    }
}

#[cfg(target_os = "linux")]
mod lists {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr, getxattr};

    use super::*;

    const ATTRIBUTES: [&str; 4] =
        ["system.posix_acl_access", "system.posix_acl_default", "system.nfs4_acl", "security.selinux"];
    /// The most bytes that Linux allows an attribute.
    const LONGEST: usize = 64 << 10;

    fn value(get: impl FnOnce(&mut [u8]) -> rustix::io::Result<usize>) -> Option<Vec<u8>> {
        let mut buffer = vec![0; LONGEST];
        get(&mut buffer).ok().map(|len| buffer[..len].into())
    }

    pub fn read(path: &Path) -> Vec<Option<Vec<u8>>> {
        ATTRIBUTES.iter().map(|name| value(|buffer| getxattr(path, *name, buffer))).collect()
    }

    /// A new file may have inherited a list from its folder that the earlier one did not have.
    pub fn write(file: &File, lists: &[Option<Vec<u8>>]) -> io::Result<()> {
        for (name, list) in ATTRIBUTES.into_iter().zip(lists) {
            match list {
                _ if value(|buffer| fgetxattr(file, name, buffer)) == *list => {}
                Some(list) => fsetxattr(file, name, list, XattrFlags::empty())?,
                None => fremovexattr(file, name)?,
            }
        }
        Ok(())
    }
}

#[cfg(not(target_os = "linux"))]
mod lists {
    use super::*;

    pub fn read(_: &Path) -> Vec<Option<Vec<u8>>> {
        Vec::new()
    }

    pub fn write(_: &File, _: &[Option<Vec<u8>>]) -> io::Result<()> {
        Ok(())
    }
}
