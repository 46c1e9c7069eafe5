//! Says once which fields count, which do not, and where a default stood in for one.

use super::names::{FIELDS, Role, SETTINGS, sounds_like_height, sounds_like_top};
use super::{Field, Fields, Purpose};
use crate::advice::{Setting, remedies};
use crate::analysis::cumulative::CumulativeOutput;
use crate::messages::{remark, say, warning};
use crate::sight::{Eye, Observer};
use crate::text::Heading;

impl Fields {
    /// `source` names the layer. `height_is_given` says that the user asked for the height that
    /// `defaults` has.
    pub fn report(&self, source: &str, defaults: &Observer, height_is_given: bool) {
        let name = |field: &Field| &self.columns[field.column];
        let has = |roles: &[Role]| {
            self.used
                .iter()
                .any(|field| roles.contains(&field.known.role))
        };

        // A needed height does not depend on the target's, unless that moves the target out of the
        // pitch range.
        let is_idle = |field: &&Field| {
            self.purpose == Purpose::Cumulative(CumulativeOutput::HeightNeeded)
                && field.known.role == Role::Target
                && defaults.limits.pitch.is_none()
                && !has(&[Role::Pitches, Role::PitchLow, Role::PitchHigh])
        };

        let described = |field: &Field| match field.factor {
            1.0 => name(field).clone(),
            factor => format!("{} (in units of {} m)", name(field), factor as f32),
        };

        let used: Vec<_> = self
            .used
            .iter()
            .filter(|field| !is_idle(field))
            .map(described)
            .collect();

        if !used.is_empty() {
            remark!("{source}: using the fields {}", used.join(", "));
        }

        let idle = self.used.iter().filter(is_idle).map(|field| {
            (
                field.column,
                "the height needed does not depend on it".into(),
            )
        });

        for (column, reason) in self.ignored.iter().cloned().chain(idle) {
            warning!(
                "{source}: the field {} is ignored, since {reason}",
                self.columns[column]
            );
        }

        self.warn_of_overrides(source, defaults, height_is_given);
        if self.seen.with_two_eyes > 0 {
            warning!(
                "{source}: the height is ignored in {} features that have an altitude too; leave one of them empty",
                self.seen.with_two_eyes
            );
        }

        if self.seen.slant_radius {
            remark!(
                "{source}: positive radii are taken as horizontal, where ArcGIS takes them along the sight line"
            );
        }

        if let Some(field) = self
            .used
            .iter()
            .find(|field| field.known.name == "target_hgt" && self.purpose == Purpose::Network)
        {
            warning!(
                "{source}: {} raises the targets that each observer looks at{}",
                name(field),
                remedies(
                    "for each point's own height as a target, as in Visibility Analysis, ",
                    [Setting::Targets.advice()]
                )
            );
        }

        match self.purpose {
            _ if height_is_given => {}
            Purpose::Targets if has(&[Role::Target, Role::TargetAltitude]) => {}
            Purpose::Targets => self.report_default(source, "target", 0.0),
            _ if defaults.eye != Eye::Height(Observer::DEFAULT_HEIGHT)
                || self.seen.without_eye == 0 => {}
            _ if has(&[Role::Height, Role::Altitude]) => warning!(
                "{source}: {} of {} features have no height, and get the default of {} m; fill theirs in, or give an observer height",
                self.seen.without_eye,
                self.seen.features,
                Observer::DEFAULT_HEIGHT
            ),
            _ => self.report_default(source, "observer", Observer::DEFAULT_HEIGHT),
        }
    }

    /// Warns of each column under another tool's name that takes the place of an option which was
    /// given.
    fn warn_of_overrides(&self, source: &str, defaults: &Observer, height_is_given: bool) {
        let limits = defaults.limits;
        let has_eye = height_is_given || defaults.eye != Eye::Height(Observer::DEFAULT_HEIGHT);

        let is_given = |role| match role {
            Role::Height | Role::Spot => has_eye,
            Role::Target => defaults.target_height > 0.0,
            Role::Near => limits.min_distance > 0.0,
            Role::Far => limits.max_distance.is_some(),
            Role::AzimuthFrom | Role::AzimuthTo => limits.azimuth.is_some(),
            Role::PitchLow | Role::PitchHigh => limits.pitch.is_some(),
            _ => false,
        };

        for Field { column, known, .. } in
            self.used.iter().filter(|field| is_given(field.known.role))
        {
            let role = if known.role == Role::Spot {
                Role::Altitude
            } else {
                known.role
            };

            let setting = FIELDS[..SETTINGS].iter().find(|own| own.role == role);

            if let Some(setting) = setting.filter(|setting| setting.name != known.name) {
                warning!(
                    "{source}: the column {} sets the {} of each feature, in place of the one that was given; \
                     if it means something else, rename it",
                    self.columns[*column],
                    setting.name.replace('_', " ")
                );
            }
        }
    }

    /// Says that a default height was used beside columns of numbers. It is a warning if one sounds
    /// like a height.
    fn report_default(&self, source: &str, whose: &str, height: f64) {
        let mut likely = Vec::new();
        let mut possible = Vec::new();
        for (spare, name) in self
            .spare
            .iter()
            .map(|spare| (spare, self.columns[spare.column].as_str()))
        {
            match sounds_like_height(&Heading::new(name)) {
                true if spare.has_number || (name == "@z" && spare.has_text) => likely.push(name),
                false if spare.has_number && !spare.has_text => possible.push(name),
                _ => {}
            }
        }

        let level = if likely.is_empty() {
            log::Level::Info
        } else {
            log::Level::Warn
        };

        // The tip of a turbine shows before its hub does.
        likely.sort_by_key(|name| !sounds_like_top(&Heading::new(name)));
        likely.append(&mut possible);

        let Some(first) = likely.first() else { return };

        let choose = |setting: &str| {
            let quote = if first.contains(|c: char| !c.is_alphanumeric() && !"@_".contains(c)) {
                "\""
            } else {
                ""
            };

            let phrase = if *first == "@z" {
                Setting::ZField
            } else {
                Setting::Field
            };

            let phrase = phrase.set_to(format!("{quote}{setting}={first}{quote}"));
            phrase
                .replace("{setting}", setting)
                .replace("{words}", &setting.replace('_', " "))
                .replace("{column}", first)
        };

        let altitude = if whose == "observer" {
            remedies(
                "if it is above the terrain's zero, ",
                [choose("observer_altitude")],
            )
        } else {
            String::new()
        };

        let text = format!(
            "{source}: the {whose} height is the default of {height} m, and the columns {} are not used{}{altitude}",
            likely.join(", ").replace("@z", "@z (the points' own z)"),
            remedies(
                "if one is the height above the ground, ",
                [choose(&format!("{whose}_height"))]
            )
        );
        say(level, module_path!(), text);
    }
}
