//! Reads the coordinates of well-known binary.

use anyhow::{Context, Result, bail, ensure};

use super::bounds::Bounds;
use crate::base::plain::MAX_DEPTH;

pub const COLLECTION: u32 = 7;

/// A cursor over ISO or extended WKB. The `wkb` crate has no limit on nesting, so a file could overflow its stack.
pub struct Wkb<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Wkb<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Self { rest, big_endian: false }
    }

    /// The next `N` bytes, little-endian.
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().context("the WKB geometry is truncated")?;
        self.rest = rest;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn count(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// The geometry type, and how many of Z and M follow each x and y.
    pub fn header(&mut self) -> Result<(u32, u32)> {
        let [order] = self.take()?;
        ensure!(order <= 1, "the value is not WKB: it starts with byte {order}");
        self.big_endian = order == 0;
        let code = self.count()?;
        if code & 0x2000_0000 != 0 {
            let _srid = self.count()?;
        }
        let iso = code & 0x1fff_ffff;
        ensure!(iso < 4000, "unknown WKB geometry type {iso}");
        Ok((iso % 1000, (code >> 30 | (iso / 1000)).count_ones()))
    }

    fn points(&mut self, count: u32, extra: u32, bounds: &mut Bounds) -> Result<()> {
        for _ in 0..count {
            bounds.add(f64::from_le_bytes(self.take()?), f64::from_le_bytes(self.take()?));
            (0..extra).try_for_each(|_| self.take::<8>().map(drop))?;
        }
        Ok(())
    }

    pub fn geometry(&mut self, depth: usize, bounds: &mut Bounds) -> Result<()> {
        ensure!(depth <= MAX_DEPTH, "the geometry is nested deeper than the limit of {MAX_DEPTH} levels");
        let (kind, extra) = self.header()?;
        let mut line = |wkb: &mut Self| wkb.count().and_then(|count| wkb.points(count, extra, bounds));
        match kind {
            1 => self.points(1, extra, bounds),
            // Line strings, and circular strings by their control points.
            2 | 8 => line(self),
            // Polygons and triangles.
            3 | 17 => (0..self.count()?).try_for_each(|_| line(self)),
            4..=COLLECTION | 9..=12 | 15 | 16 => (0..self.count()?).try_for_each(|_| self.geometry(depth + 1, bounds)),
            _ => bail!("unknown WKB geometry type {kind}"),
        }
    }
}
