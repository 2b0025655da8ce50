//! Who may read a file or a folder. What replaces one takes over its access, and nothing is more open than its inputs.
//!
//! Only Unix has the modes that this goes by. Elsewhere everything counts as open to everyone.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::permissions::{self as system, AccessLists};
use crate::base::session::{note, warn};
use crate::paths::Input;

/// Who may see some rows, besides their owner.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Readers {
    /// Anybody.
    #[default]
    Everyone,
    /// The members of one group.
    Group(u32),
    /// Nobody, or a circle that a mode cannot describe.
    Owner,
}

impl Readers {
    /// Those who may see the rows of all `inputs`. Their folders count too, unless they also hold the `output`.
    pub fn of<'a>(inputs: impl Iterator<Item = &'a Input>, output: &Path) -> Self {
        let with_folders = |file: &'a Path| file.ancestors().take_while(|path| !output.starts_with(path));
        let paths = inputs.filter_map(|input| input.location.path()).flat_map(with_folders);
        // An input that cannot be looked at fails when it is opened.
        paths.filter_map(|path| Access::of(path).ok()).fold(Self::Everyone, |all, own| all.and(own.readers))
    }

    /// Those who are among both.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Everyone, both) | (both, Self::Everyone) => both,
            _ if self == other => self,
            _ => Self::Owner,
        }
    }
}

/// The mode, the owner and the access control lists of a file or a folder.
#[derive(Clone)]
pub struct Access {
    mode: u32,
    /// Each of these three is None if it is to stay as the system makes it.
    user: Option<u32>,
    group: Option<u32>,
    lists: Option<AccessLists>,
    readers: Readers,
}

impl Access {
    /// The access that `path` has now.
    pub fn of(path: &Path) -> io::Result<Self> {
        let (metadata, lists) = (fs::metadata(path)?, AccessLists::read(path));
        let [mode, user, group] = system::mode_and_owner(&metadata);
        // It takes the right to enter a folder to read a file in it.
        let right = if metadata.is_dir() { 1 } else { 4 };
        let readers = match [mode >> 3 & right != 0, mode & right != 0] {
            [true, true] if lists.grant_all(right) => Readers::Everyone,
            [true, false] if !lists.name_people() => Readers::Group(group),
            _ => Readers::Owner,
        };
        Ok(Self { mode, user: Some(user), group: Some(group), lists: Some(lists), readers })
    }

    /// One access for what replaces all of `paths`, if there are any. It refuses files that differ in their readers.
    pub fn common<'a>(mut paths: impl Iterator<Item = &'a Path>) -> Result<Option<Self>> {
        let of = |path: &Path| Self::of(path).with_context(|| path.display().to_string());
        let Some(first) = paths.next() else { return Ok(None) };
        let mut all = of(first)?;
        for path in paths {
            let own = of(path)?;
            let circle = |own: &Self| (own.user, own.mode & 0o044, own.group.filter(|_| own.mode & 0o044 != 0));
            let is_alike = own.readers != Readers::Owner || (circle(&own) == circle(&all) && own.lists == all.lists);
            if own.readers != all.readers || !is_alike {
                bail!(
                    "{} and {} can be read by different people, so their rows must not be mixed; give them the same \
                     permissions and group, or folders of their own",
                    first.display(),
                    path.display()
                );
            }
            all.mode &= own.mode & if own.group == all.group { !0 } else { !0o020 };
            all.user.take_if(|user| own.user != Some(*user));
            all.group.take_if(|group| own.group != Some(*group));
            all.lists.take_if(|lists| own.lists.as_ref() != Some(lists));
        }
        Ok(Some(all))
    }

    /// Gives a new file this access. Where a part of it cannot be kept, the file is less open instead.
    fn give_to(&self, file: &File, name: &str) -> io::Result<()> {
        let lost = [
            (system::give_away(file, None, self.group).is_err(), "group", !0o070 | (self.mode & 7) << 3),
            (system::give_away(file, self.user, None).is_err(), "owner", !0),
            (self.lists.as_ref().is_some_and(|lists| lists.write(file).is_err()), "access control list", !0o077),
        ];
        let mut mode = self.mode;
        for (_, what, kept) in lost.into_iter().filter(|(is_lost, ..)| *is_lost) {
            warn(format!("{name} cannot keep its {what}, so somebody may lose access to it"));
            mode &= kept;
        }
        system::set_mode(file, mode)
    }
}

/// The access that something new is going to have.
#[derive(Clone, Default)]
pub struct Grant {
    /// That of what it replaces.
    pub earlier: Option<Access>,
    /// Who may see the rows that come from elsewhere.
    pub limit: Readers,
}

impl Grant {
    /// Makes a file, which nobody else can open before it has its access. `name` is for messages.
    pub fn create(&self, path: &Path, name: &str) -> io::Result<File> {
        let mode = match (&self.earlier, self.limit) {
            (None, Readers::Everyone) => 0o666,
            (None, Readers::Group(_)) => 0o660,
            _ => 0o600,
        };
        let file = system::create(path, mode)?;
        self.give_to(&file, path, name).inspect_err(|_| drop(fs::remove_file(path)))?;
        Ok(file)
    }

    /// Gives a new folder its access.
    pub fn give_to_folder(&self, folder: &Path, name: &str) -> io::Result<()> {
        // Windows does not open a folder as a file.
        if cfg!(unix) { self.give_to(&File::open(folder)?, folder, name) } else { Ok(()) }
    }

    fn give_to(&self, file: &File, path: &Path, name: &str) -> io::Result<()> {
        self.earlier.iter().try_for_each(|earlier| earlier.give_to(file, name))?;
        if self.limit == Readers::Everyone {
            return Ok(());
        }
        let now = Access::of(path)?;
        let keeps_group = matches!(self.limit, Readers::Group(group)
            if !now.lists.is_some_and(|lists| lists.name_people())
                && (now.group == Some(group)
                    || (self.earlier.is_none() && system::give_away(file, None, Some(group)).is_ok())));
        let mode = now.mode & if keeps_group { !0o007 } else { !0o077 };
        if mode != now.mode && self.earlier.is_some() {
            note(format!("{name} is now less open than it was, since it has the rows of an input that is"));
        }
        system::set_mode(file, mode)
    }
}
