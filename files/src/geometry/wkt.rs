//! Reads well-known text, in ISO's spelling and in PostGIS's extended one.
//!
//! The `wkt` crate has no curves and no limit on nesting, and builds each geometry in memory.

use anyhow::{Result, anyhow};

use super::visitor::{Arcs, Extra, ShapeType, Vertex, Visitor, check_depth};
use crate::base::words::excerpt;

/// Tells `visitor` of one geometry.
pub fn visit(wkt: &str, visitor: &mut impl Visitor) -> Result<()> {
    let mut cursor = WktCursor::past_srid(wkt);
    let kind = cursor.tag().ok_or_else(|| cursor.expected("a geometry type such as POINT"))?;
    cursor.body(kind, 0, visitor)?;
    if cursor.peek().is_some() {
        return Err(cursor.expected("the end of the geometry"));
    }
    visitor.geometry(Some(kind.code(cursor.extra)));
    Ok(())
}

/// Whether the text starts like a geometry. A name such as "Point Reyes" or "Triangle (East)" does not.
pub fn is_likely(text: &str) -> bool {
    let mut cursor = WktCursor::past_srid(text);
    if cursor.tag().is_none() {
        false
    } else if cursor.symbol(b'(') {
        cursor.peek() == Some(b'(') || cursor.keyword("EMPTY") || cursor.tag().is_some() || cursor.vertex().is_ok()
    } else {
        cursor.keyword("EMPTY") && cursor.peek().is_none()
    }
}

struct WktCursor<'a> {
    rest: &'a str,
    /// What tags or vertices have shown so far.
    extra: Extra,
}

impl<'a> WktCursor<'a> {
    /// Starts after any `SRID=4326;`.
    fn past_srid(wkt: &'a str) -> Self {
        let start = Self { rest: wkt, extra: Extra::default() };
        let mut cursor = Self { ..start };
        let has_srid =
            cursor.keyword("SRID") && cursor.symbol(b'=') && cursor.number().is_some() && cursor.symbol(b';');
        if has_srid { cursor } else { start }
    }

    fn expected(&self, what: &str) -> anyhow::Error {
        match self.rest.trim_ascii_start() {
            "" => anyhow!("the WKT geometry is truncated: expected {what}"),
            rest => anyhow!("the value is not WKT: expected {what} at {}", excerpt(rest)),
        }
    }

    /// The next byte that is not white space.
    fn peek(&mut self) -> Option<u8> {
        self.rest = self.rest.trim_ascii_start();
        self.rest.bytes().next()
    }

    /// The next run of ASCII bytes that pass `test`, without moving past it.
    fn token(&mut self, test: impl Fn(u8) -> bool) -> &'a str {
        self.peek();
        &self.rest[..self.rest.bytes().take_while(|&byte| test(byte)).count()]
    }

    /// Moves past `len` bytes if `found`, which it returns.
    fn pass(&mut self, len: usize, found: bool) -> bool {
        if found {
            self.rest = &self.rest[len..];
        }
        found
    }

    fn symbol(&mut self, symbol: u8) -> bool {
        let found = self.peek() == Some(symbol);
        self.pass(1, found)
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let word = self.token(|byte| byte.is_ascii_alphabetic());
        self.pass(word.len(), word.eq_ignore_ascii_case(keyword))
    }

    fn number(&mut self) -> Option<f64> {
        let token = self.token(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+'));
        let number = token.parse().ok();
        self.pass(token.len(), number.is_some());
        number
    }

    /// A type's word, with any Z, M or ZM joined to it or after it.
    fn tag(&mut self) -> Option<ShapeType> {
        const SUFFIXES: [&str; 3] = ["Z", "M", "ZM"];
        let word = self.token(|byte| byte.is_ascii_alphabetic());
        let &(kind, name) = ShapeType::ALL.iter().find(|(_, name)| {
            word.split_at_checked(name.len()).is_some_and(|(start, suffix)| {
                start.eq_ignore_ascii_case(name)
                    && (suffix.is_empty() || SUFFIXES.iter().any(|known| suffix.eq_ignore_ascii_case(known)))
            })
        })?;
        self.pass(name.len(), true);
        if let Some(suffix) = SUFFIXES.into_iter().find(|suffix| self.keyword(suffix)) {
            self.extra = Extra { z: suffix.contains('Z'), m: suffix.contains('M') };
        }
        Some(kind)
    }

    /// Two to four numbers. A third is z unless a tag has said that it is m.
    fn vertex(&mut self) -> Result<Vertex> {
        let (mut numbers, mut count) = ([f64::NAN; 4], 0);
        while count < numbers.len()
            && let Some(number) = self.number()
        {
            numbers[count] = number;
            count += 1;
        }
        match count {
            0 | 1 => return Err(self.expected("a number")),
            3 if !self.extra.m => self.extra.z = true,
            4 => self.extra = Extra { z: true, m: true },
            _ => {}
        }
        Ok(self.extra.vertex(|index| numbers[index]))
    }

    /// `EMPTY`, or the parts of a `kind` in brackets.
    fn body(&mut self, kind: ShapeType, depth: usize, visitor: &mut impl Visitor) -> Result<()> {
        if self.keyword("EMPTY") {
            return Ok(());
        } else if !self.symbol(b'(') {
            return Err(self.expected("\"(\" or EMPTY"));
        }
        let mut arcs = Arcs::default();
        loop {
            self.part(kind, depth, &mut arcs, visitor)?;
            if self.symbol(b')') {
                return Ok(());
            } else if kind == ShapeType::Point || !self.symbol(b',') {
                return Err(self.expected("\")\""));
            }
        }
    }

    /// One vertex, ring or member of a geometry of the type `whole`.
    fn part(&mut self, whole: ShapeType, depth: usize, arcs: &mut Arcs, visitor: &mut impl Visitor) -> Result<()> {
        let untagged = match whole {
            ShapeType::Point | ShapeType::LineString | ShapeType::CircularString => {
                let vertex = self.vertex()?;
                visitor.vertex(vertex);
                if whole == ShapeType::CircularString {
                    arcs.add(vertex, visitor);
                }
                return Ok(());
            }
            // Many writers leave out the brackets round each point.
            ShapeType::MultiPoint if !matches!(self.peek(), Some(b'(' | b'E' | b'e')) => {
                return self.part(ShapeType::Point, depth, arcs, visitor);
            }
            ShapeType::Polygon | ShapeType::Triangle => return self.body(ShapeType::LineString, depth, visitor),
            ShapeType::MultiPoint => Some(ShapeType::Point),
            ShapeType::MultiLineString | ShapeType::CompoundCurve | ShapeType::CurvePolygon | ShapeType::MultiCurve => {
                Some(ShapeType::LineString)
            }
            ShapeType::MultiPolygon | ShapeType::MultiSurface | ShapeType::PolyhedralSurface | ShapeType::Tin => {
                Some(ShapeType::Polygon)
            }
            ShapeType::GeometryCollection => None,
        };
        check_depth(depth + 1)?;
        let kind = self.tag().or(untagged).ok_or_else(|| self.expected("a geometry type such as POINT"))?;
        self.body(kind, depth + 1, visitor)
    }
}
