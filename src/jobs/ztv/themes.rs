//! The maps that a study has: what each shows, what it is called, and its classes.

use super::request::{MORE_MAPS, ZtvJob};
use super::subjects::Subjects;
use crate::analysis::CumulativeOutput;
use crate::pictures::Classes;
use crate::ztv::Classing;

type Colour = [u8; 3];

/// The classes of the map of schemes, in the order of [`Classing::Farms`].
pub(super) const FARM_CLASSES: [(&str, Colour); 4] = [
    ("none", [150; 3]),
    ("proposed only", [230, 90, 20]),
    ("others only", [60, 150, 220]),
    ("both", [130, 60, 170]),
];

/// The ends of the classes of angles, in degrees. Most land is far away, so they grow in steps.
const VERTICAL_ANGLES: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 5.0, f64::INFINITY];
const HORIZONTAL_ANGLES: [f64; 6] = [2.0, 5.0, 10.0, 30.0, 90.0, f64::INFINITY];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Topic {
    Tips,
    Hubs,
    Farms,
    /// One of the further maps that a user may ask for.
    Measure(CumulativeOutput),
}

#[derive(Clone, Copy)]
pub(super) struct Theme {
    pub topic: Topic,
    /// Whether the cover hides the structures too.
    pub is_screened: bool,
}

impl Theme {
    /// The maps of one study, in the order in which they are made and shown.
    pub fn of_study(job: &ZtvJob, subjects: &Subjects, has_cover: bool) -> Vec<Self> {
        let is_wanted = |theme: &Self| {
            let has_topic = match theme.topic {
                Topic::Tips => true,
                Topic::Hubs => subjects.has_hubs(),
                Topic::Farms => !job.others.is_empty(),
                Topic::Measure(output) => job.more_maps.contains(&output),
            };
            has_topic && (has_cover || !theme.is_screened)
        };
        Self::all().into_iter().filter(is_wanted).collect()
    }

    /// Every map that any study can have.
    pub fn all() -> Vec<Self> {
        let theme = |topic, is_screened| Self { topic, is_screened };

        let mut all = vec![
            theme(Topic::Tips, false),
            theme(Topic::Hubs, false),
            theme(Topic::Tips, true),
            theme(Topic::Hubs, true),
            theme(Topic::Farms, false),
        ];
        for topic in MORE_MAPS.map(Topic::Measure) {
            all.extend([theme(topic, false), theme(topic, true)]);
        }
        all
    }

    /// The name of its files, without their extensions.
    pub fn stem(self) -> String {
        let topic = match self.topic {
            Topic::Tips => "tips",
            Topic::Hubs => "hubs",
            Topic::Farms => "farms",
            Topic::Measure(output) => output.name(),
        };
        let ending = if self.is_screened { "-screened" } else { "" };
        format!("{topic}{ending}")
    }

    /// Its raster, its style and its picture.
    pub fn files(self) -> [String; 3] {
        ["tif", "qml", "png"].map(|extension| format!("{}.{extension}", self.stem()))
    }

    /// The heading of its column in a table of routes, if it has classes there.
    pub fn column(self) -> Option<&'static str> {
        match (self.topic, self.is_screened) {
            (Topic::Tips, false) => Some("tips"),
            (Topic::Tips, true) => Some("tips_screened"),
            (Topic::Hubs, false) => Some("hubs"),
            (Topic::Hubs, true) => Some("hubs_screened"),
            (Topic::Farms, _) => Some("farms"),
            (Topic::Measure(_), _) => None,
        }
    }

    pub fn title(self) -> String {
        let topic = match self.topic {
            Topic::Tips => "Tips seen",
            Topic::Hubs => "Hubs seen",
            Topic::Farms => "Schemes seen",
            Topic::Measure(CumulativeOutput::VisibleHeight) => "Greatest visible height",
            Topic::Measure(CumulativeOutput::VerticalAngle) => "Greatest vertical angle",
            Topic::Measure(_) => "Horizontal angle filled",
        };
        let ground = if self.is_screened {
            "screened"
        } else {
            "bare ground"
        };
        format!("{topic}, {ground}")
    }

    /// The output of the cumulative viewshed that makes it.
    pub fn output(self) -> CumulativeOutput {
        match self.topic {
            Topic::Tips | Topic::Hubs => CumulativeOutput::Count,
            Topic::Farms => CumulativeOutput::Groups,
            Topic::Measure(output) => output,
        }
    }
}

/// The classes of all the maps of one study.
pub(super) struct Legends {
    /// The counts in one class.
    pub band: u32,
    structures: u32,
    highest_tip: f64,
}

impl Legends {
    pub fn new(job: &ZtvJob, subjects: &Subjects) -> Self {
        let structures = subjects.proposed.len() as u32;
        let given = job.band.map(|band| band.min(structures.into()) as u32);
        let tips = subjects.proposed.iter().map(|structure| structure.tip);

        Self {
            band: given.unwrap_or(Classes::usual_band(structures)),
            structures,
            highest_tip: tips.fold(0.0, f64::max),
        }
    }

    /// The classes of what is seen in a map of counts or of a measure.
    pub fn classes(&self, theme: Theme) -> Classes {
        match theme.output() {
            CumulativeOutput::VisibleHeight => Classes::of_lengths(self.highest_tip),
            CumulativeOutput::VerticalAngle => Classes::ending_at(&VERTICAL_ANGLES, "°"),
            CumulativeOutput::HorizontalAngle => Classes::ending_at(&HORIZONTAL_ANGLES, "°"),
            _ => Classes::of_counts(self.structures, self.band),
        }
    }

    /// How receptors are tallied in a map, and the label and the colour of each class.
    pub fn for_tables(&self, theme: Theme) -> Option<(Classing, Vec<(String, Colour)>)> {
        match theme.topic {
            Topic::Measure(_) => None,
            Topic::Farms => {
                let classes = FARM_CLASSES.map(|(label, colour)| (label.into(), colour));
                Some((Classing::Farms, classes.into()))
            }
            Topic::Tips | Topic::Hubs => {
                let seen = self.classes(theme).0.into_iter();
                let mut classes = vec![("0".into(), FARM_CLASSES[0].1)];
                classes.extend(seen.map(|class| (class.label, class.colour)));
                Some((Classing::Counts { band: self.band }, classes))
            }
        }
    }
}
