//! Which parts of the state something has read: a few lines, or else whole sources.

/// The rows of one sheet, or its mirror. There are 64, so the sheets of many variables share some.
#[derive(Clone, Copy, PartialEq)]
pub struct Source(pub u32);

/// One agent's or group's part of a source.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Line(u32);

#[derive(Clone, Copy, Default)]
pub struct Reads {
    /// The sources of which anything may have been read, as bits.
    pub whole: u64,
    /// Those of the lines.
    pub partly: u64,
    count: u32,
    lines: [Line; 7],
}

impl Source {
    /// Who offers which input. Its lines are actions.
    pub const OFFERS: Source = Source(1);

    pub fn of(sheet: usize, is_mirror: bool) -> Source {
        let pair = if sheet < 32 { sheet } else { 4 + sheet % 28 };
        Source(2 * pair as u32 + u32::from(is_mirror))
    }

    pub fn bit(self) -> u64 {
        1 << self.0
    }

    pub fn line(self, index: u32) -> Line {
        Line(index << 6 | self.0)
    }

    pub fn each(mut bits: u64) -> impl Iterator<Item = Source> {
        std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(Source(lowest))
        })
    }
}

impl Line {
    pub const MOST: usize = 1 << 26;

    pub fn source(self) -> Source {
        Source(self.0 & 63)
    }

    pub fn index(self) -> u32 {
        self.0 >> 6
    }
}

impl Reads {
    pub fn lines(&self) -> &[Line] {
        &self.lines[..self.count as usize]
    }

    pub fn is_empty(&self) -> bool {
        self.whole | self.partly == 0
    }

    #[inline]
    pub fn note(&mut self, line: Line) {
        if self.whole & line.source().bit() == 0 && !self.lines().contains(&line) {
            self.add(line);
        }
    }

    fn add(&mut self, line: Line) {
        self.partly |= line.source().bit();
        match self.lines.get_mut(self.count as usize) {
            Some(free) => (*free, self.count) = (line, self.count + 1),
            None => (self.whole, self.partly, self.count) = (self.whole | self.partly, 0, 0),
        }
    }

    #[inline]
    pub fn merge(&mut self, other: &Reads) {
        self.whole |= other.whole;
        if other.partly & !self.whole != 0 {
            other.lines().iter().for_each(|&line| self.note(line));
        }
    }
}
