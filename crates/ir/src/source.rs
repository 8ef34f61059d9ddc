//! The text of the files that a model came from.

/// An entry of [`Sources`].
pub type FileId = usize;

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span { file: file as u32, start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

const BLOCK: usize = 256;

fn breaks_in(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: String,
    /// The line breaks before each block.
    breaks: Vec<u32>,
}

/// Every file that was read. The model's own file is the first.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text = text.into();
        let before =
            |count: &mut u32, block| Some(std::mem::replace(count, *count + breaks_in(block) as u32));
        let breaks = text.as_bytes().chunks(BLOCK).chain([&[][..]]).scan(0, before).collect();
        self.files.push(File { name: name.into(), text, breaks });
        self.files.len() - 1
    }

    /// The name and the text of each file, in the order of their ids.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|file| (file.name.as_str(), file.text.as_str()))
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file].name
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file].text
    }

    /// The text of a span on one line, with runs of white space as one blank.
    pub fn quote(&self, span: Span) -> String {
        self.text(span.file as FileId)[span.range()].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The same, cut short if it is long. Whole quotes of nested formulas would grow with the square of the text.
    #[doc(hidden)]
    pub fn brief_quote(&self, span: Span) -> String {
        const MOST_BYTES: usize = 600;
        let end = self.text(span.file as FileId).floor_char_boundary(span.start as usize + MOST_BYTES) as u32;
        if end < span.end { self.quote(Span { end, ..span }) + " ..." } else { self.quote(span) }
    }

    /// The line on which a span starts, from 1.
    pub fn line(&self, span: Span) -> usize {
        let (File { text, breaks, .. }, start) = (&self.files[span.file as FileId], span.start as usize);
        1 + breaks[start / BLOCK] as usize + breaks_in(&text.as_bytes()[start / BLOCK * BLOCK..start])
    }
}
