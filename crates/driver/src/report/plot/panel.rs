//! What one panel of a picture shows.

use trust2smv_ir::OrderedMap;

pub struct Panel {
    pub title: String,
    pub across: String,
    /// What the positions 0, 1, ... across stand for, unless they are numbers.
    pub columns: Vec<String>,
    /// How many points are not drawn, because they are infinite or only bounds on them are known.
    pub left_out: usize,
    pub content: Content,
}

pub enum Content {
    /// Each line has its name, and `None` where it has a gap.
    Lines(OrderedMap<String, Vec<Option<(f64, f64)>>>),
    /// The same over named polygons, of which each later one is darker.
    Shaded(OrderedMap<String, Vec<Option<(f64, f64)>>>, Vec<Shade>),
    /// With what the rows differ in, and each row's name and verdicts.
    Verdicts(String, OrderedMap<String, Vec<Option<bool>>>),
}

pub type Shade = (String, Vec<(f64, f64)>);
