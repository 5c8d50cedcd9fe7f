//! The alternatives that one normal distribution could not hold together.

use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Kind {
    /// As its system and height suggest, with a first story like the others.
    #[default]
    Regular,
    /// A lobby, or columns that are pinned at their feet.
    SoftFirstStory,
    /// An infilled frame with no panels in its first story.
    OpenGroundStory,
    /// A cantilever, where a frame was expected.
    Wall,
    /// The reverse.
    Frame,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Explanation {
    pub kind: Kind,
    /// The index of a story that is much weaker than the others.
    pub weak_story: Option<usize>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self.kind {
            Kind::Regular => "regular",
            Kind::SoftFirstStory => "soft_first_story",
            Kind::OpenGroundStory => "open_ground_story",
            Kind::Wall => "wall",
            Kind::Frame => "frame",
        })?;
        self.weak_story.map_or(Ok(()), |story| write!(formatter, ", weak story {}", story + 1))
    }
}
