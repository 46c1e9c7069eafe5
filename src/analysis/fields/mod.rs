//! The attribute fields that give an observer its own heights, limits and weight. Every host hands
//! over its columns and values as text, and gets the same observers and the same messages.

mod names;
mod report;

pub(crate) use self::names::COORDINATES;
use self::names::{FIELDS, Known, Role, SETTINGS, Unit};
use super::cumulative::CumulativeOutput;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::geometry::{Grid, MapUnit};
use crate::sight::Observer;
use crate::text::{Decimals, Heading, is_blank, number, split_length};

/// What the features are for, which decides the fields that count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The purpose is not known, so every field counts.
    Any,
    /// Each feature gets a viewshed of its own, as an observer or as a candidate for a tower.
    Viewsheds,
    Cumulative(CumulativeOutput),
    /// Observers that are each other's targets.
    Network,
    Targets,
    Skyline,
}

/// The user's choice of a column for a setting. With no column, the setting is taken from none.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Choice {
    pub setting: String,
    pub column: String,
}

impl Choice {
    /// Reads `SETTING=COLUMN`.
    pub fn parse(text: &str) -> Result<Self> {
        let settings = || {
            FIELDS[..SETTINGS]
                .iter()
                .map(|known| known.name)
                .chain(["id", "group"])
                .chain(names::COORDINATES.map(|axis| axis.0))
        };

        let (setting, column) = text.split_once('=').unwrap_or_default();
        let setting = setting.trim().to_lowercase().replace('-', "_");

        // GRASS has its own words for the two heights.
        let setting = match setting.as_str() {
            "observer_elevation" => "observer_height".into(),
            "target_elevation" => "target_height".into(),
            _ => setting,
        };
        if !settings().any(|known| known == setting) {
            fail!(
                Argument,
                "the field {text:?} names no setting; write SETTING=COLUMN with one of {}",
                Vec::from_iter(settings()).join(", ")
            );
        }

        Ok(Self {
            setting,
            column: column.trim().into(),
        })
    }

    /// The choice of a column for something that is no setting of an observer.
    pub fn of_column(column: &str) -> Self {
        Self {
            setting: String::new(),
            column: column.trim().into(),
        }
    }

    /// Finds the index of the chosen column: by its exact name, or else by a name that differs in
    /// case, signs or unit.
    pub fn find(&self, columns: &[String]) -> Option<usize> {
        let alike = |name: &String| {
            !self.column.starts_with('@')
                && !name.starts_with('@')
                && Heading::new(name).key == Heading::new(&self.column).key
        };

        let exact = columns
            .iter()
            .position(|name| name.trim().to_lowercase() == self.column.to_lowercase());

        columns
            .iter()
            .position(|name| *name == self.column)
            .or(exact)
            .or_else(|| columns.iter().position(alike))
            .filter(|_| !self.column.is_empty())
    }

    fn require(&self, columns: &[String]) -> Result<Option<usize>> {
        let Self { setting, column } = self;
        let found = self.find(columns);
        match found {
            None if column == "@z" => {
                fail!(
                    Input,
                    "the features have no z for {setting}; give 3-D points, or choose a column"
                )
            }
            None if !column.is_empty() => {
                fail!(
                    Input,
                    "there is no column {column:?} for {setting}; choose one of {}",
                    columns.join(", ")
                )
            }
            _ => Ok(found),
        }
    }
}

/// A column that sets something.
struct Field {
    column: usize,
    known: &'static Known,
    /// The metres in a bare number.
    factor: f64,
}

/// A column that sets nothing, but might have been meant as a height.
struct Spare {
    column: usize,
    has_number: bool,
    has_text: bool,
}

/// Counts of what the features so far have had, for the messages at the end.
#[derive(Default)]
struct Seen {
    features: usize,
    /// The number of features to which no field gave an eye. The next field counts those with both
    /// a height and an altitude.
    without_eye: usize,
    with_two_eyes: usize,
    slant_radius: bool,
}

/// The columns of one layer.
pub(crate) struct Fields {
    columns: Vec<String>,
    purpose: Purpose,
    /// The fields that are used, in the order in which they apply.
    used: Vec<Field>,
    /// Known columns that have no effect, each with the reason.
    ignored: Vec<(usize, String)>,
    spare: Vec<Spare>,
    id: Option<usize>,
    group: Option<usize>,
    seen: Seen,
}

impl Purpose {
    /// Why it has no use for a field, if it has none.
    fn lacks(self, role: Role) -> Option<&'static str> {
        use Role::{Near, PitchHigh, PitchLow, Pitches, Target, TargetAltitude, Weight};

        match (self, role) {
            (Self::Any, _)
            | (Self::Targets, Target)
            | (Self::Targets | Self::Network, TargetAltitude) => None,
            (_, TargetAltitude) => Some("only a point that is a target has a target altitude"),
            (Self::Cumulative(output), _) if output.uses_weights() => None,
            (Self::Targets, _) => Some("a target has only a target height or a target altitude"),
            (_, Weight) => Some("only the weight output of a cumulative viewshed sums weights"),
            (Self::Skyline, Target | Near | Pitches | PitchLow | PitchHigh) => {
                Some("a skyline has no targets")
            }
            _ => None,
        }
    }
}

/// The user's choices, each with the index of its column. A choice of no column has none.
struct ChosenColumns<'a>(Vec<(&'a Choice, Option<usize>)>);

impl<'a> ChosenColumns<'a> {
    fn new(choices: &'a [Choice], columns: &[String]) -> Result<Self> {
        let mut chosen = Vec::new();
        for choice in choices {
            chosen.push((choice, choice.require(columns)?));
        }

        for (choice, column) in &chosen {
            let mut others = chosen.iter();
            if others.any(|other| other.0.setting == choice.setting && other.1 != *column) {
                fail!(
                    Argument,
                    "two columns are chosen for {}; choose one",
                    choice.setting
                );
            }
        }
        Ok(Self(chosen))
    }

    /// The column for a setting, if the user made any choice for it.
    fn for_setting(&self, setting: &str) -> Option<Option<usize>> {
        let found = self.0.iter().find(|(choice, _)| choice.setting == setting);
        found.map(|(_, column)| *column)
    }

    fn has(&self, column: usize) -> bool {
        self.0.iter().any(|(_, own)| *own == Some(column))
    }
}

impl Fields {
    pub fn new(
        columns: Vec<String>,
        choices: &[Choice],
        purpose: Purpose,
        grid: &Grid,
    ) -> Result<Self> {
        let headings: Vec<_> = columns.iter().map(|name| Heading::new(name)).collect();
        let chosen = ChosenColumns::new(choices, &columns)?;
        let usual_id = || headings.iter().position(|heading| heading.key == "id");

        let mut fields = Self {
            columns,
            purpose,
            used: vec![],
            ignored: vec![],
            spare: vec![],
            id: chosen.for_setting("id").unwrap_or_else(usual_id),
            group: None,
            seen: Seen::default(),
        };

        fields.take_group(chosen.for_setting("group").flatten());
        fields.take_settings(&chosen, &headings, grid);
        fields.note_spare_columns(&chosen, &headings);
        Ok(fields)
    }

    fn take_group(&mut self, column: Option<usize>) {
        if self.purpose == Purpose::Cumulative(CumulativeOutput::Groups) {
            self.group = column;
            return;
        }
        let Some(column) = column else { return };

        let advice = match self.purpose {
            Purpose::Cumulative(_) => remedies("", [Setting::Output.set_to("groups")]),
            _ => String::new(),
        };
        let reason = format!("only the groups output of a cumulative viewshed has groups{advice}");
        self.ignored.push((column, reason));
    }

    /// Uses the chosen columns, and then the columns with known names that no choice overrules.
    fn take_settings(&mut self, chosen: &ChosenColumns, headings: &[Heading], grid: &Grid) {
        let with_column = |known: &'static Known| Some((known, chosen.for_setting(known.name)?));
        let settings = Vec::from_iter(FIELDS[..SETTINGS].iter().filter_map(with_column));

        for &(known, column) in &settings {
            if let Some(column) = column {
                self.offer(column, known, headings[column].unit, grid);
            }
        }

        for known in FIELDS {
            let overruling = settings.iter().find(|(setting, column)| {
                setting.role == known.role
                    || (column.is_some() && setting.role.overlaps(known.role))
            });

            let is_named =
                |&column: &usize| known.matches(&headings[column]) && !chosen.has(column);

            for column in (0..headings.len()).filter(is_named) {
                match overruling {
                    Some((setting, Some(_))) => self
                        .ignored
                        .push((column, format!("another is chosen for {}", setting.name))),
                    Some((_, None)) => {}
                    None => self.offer(column, known, headings[column].unit, grid),
                }
            }
        }

        self.used.sort_by_key(|field| field.known.role as u8);
    }

    /// Notes the unused columns whose names suggest heights, for the advice that they may be meant.
    fn note_spare_columns(&mut self, chosen: &ChosenColumns, headings: &[Heading]) {
        for (column, heading) in headings.iter().enumerate() {
            let is_known = FIELDS.iter().any(|known| known.matches(heading));
            let is_used = is_known || chosen.has(column) || Some(column) == self.id;

            if !is_used && names::may_be_height(heading) {
                self.spare.push(Spare {
                    column,
                    has_number: false,
                    has_text: false,
                });
            }
        }
    }

    /// Uses a column, unless the purpose has no use for it or an earlier one sets the same.
    fn offer(
        &mut self,
        column: usize,
        known: &'static Known,
        stated_unit: Option<f64>,
        grid: &Grid,
    ) {
        let rival = self
            .used
            .iter()
            .find(|field| field.known.role.sets_same_as(known.role));

        let rival = rival.map(|field| format!("{} sets the same", self.columns[field.column]));
        if let Some(reason) = self.purpose.lacks(known.role).map(String::from).or(rival) {
            return self.ignored.push((column, reason));
        }

        let factor = match (known.unit, stated_unit, grid.crs.unit) {
            (Unit::None, ..) => 1.0,
            (_, Some(metres), _) | (Unit::Map | Unit::SignedMap, _, MapUnit::Metres(metres)) => {
                metres
            }
            (Unit::StoredHeight, ..) => grid.height_unit(),
            _ => 1.0,
        };

        self.used.push(Field {
            column,
            known,
            factor,
        });
    }

    /// The places of the columns in use.
    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.used.iter().map(|field| field.column)
    }

    /// The place of the column that names the features.
    pub fn id(&self) -> Option<usize> {
        self.id
    }

    /// The index of the column that has the features' groups.
    pub fn group(&self) -> Option<usize> {
        self.group
    }

    /// `base` with the values of one feature. An empty value leaves it as it is.
    pub fn apply(
        &mut self,
        base: &Observer,
        values: &[impl AsRef<str>],
        decimals: Decimals,
    ) -> Result<Observer> {
        let text = |column: usize| {
            let text = values.get(column).map_or("", |value| value.as_ref().trim());
            Some(text).filter(|text| !is_blank(text))
        };

        if let Some(column) = self.group.filter(|&column| {
            values
                .get(column)
                .is_none_or(|value| value.as_ref().trim().is_empty())
        }) {
            fail!(
                Input,
                "the field {} is empty; give each observer a group",
                self.columns[column]
            );
        }

        let mut observer = *base;

        // The ends of a range are checked together, once both are set.
        let mut ends = Vec::new();
        for (field, text) in self
            .used
            .iter()
            .filter_map(|field| Some((field, text(field.column)?)))
        {
            let role = field.known.role;
            let has = || {
                format!(
                    "the field {} has the value {text:?}",
                    self.columns[field.column]
                )
            };

            let bad = |cause: &str| Error::Input(format!("{}: {cause}", has()));
            let (first, second) = field.read(text, decimals).map_err(bad)?;
            self.seen.slant_radius |= field.known.unit == Unit::SignedMap && first > 0.0;

            let first = if field.known.unit == Unit::SignedMap {
                first.abs()
            } else {
                first
            };

            let mut alone = Observer::at(base.position);
            names::set(&mut alone, role, first, second);
            alone
                .check(false)
                .map_err(|cause| bad(&cause.to_string()))?;
            names::set(&mut observer, role, first, second);

            ends.extend(
                matches!(
                    role,
                    Role::Near | Role::Far | Role::PitchLow | Role::PitchHigh
                )
                .then(has),
            );
        }

        let has = |wanted: &dyn Fn(&Known) -> bool| {
            self.used
                .iter()
                .any(|field| wanted(field.known) && text(field.column).is_some())
        };

        // Visibility Analysis writes the same azimuth twice for an observer that looks all round.
        observer
            .limits
            .azimuth
            .take_if(|(from, to)| from == to && has(&|known| known.name.starts_with("azim_")));

        let [height, spot, altitude] =
            [Role::Height, Role::Spot, Role::Altitude].map(|role| has(&|known| known.role == role));
        self.seen.features += 1;
        self.seen.without_eye += usize::from(!height && !altitude);
        self.seen.with_two_eyes += usize::from((height || spot) && altitude);

        for spare in &mut self.spare {
            match text(spare.column).map(|text| number(split_length(text).0, Decimals::Point)) {
                Some(Ok(value)) => spare.has_number |= value != 0.0,
                Some(Err(_)) => spare.has_text = true,
                None => {}
            }
        }

        match observer.limits.check() {
            Err(cause) if !ends.is_empty() => {
                Err(Error::Input(format!("{}: {cause}", ends.join(" and "))))
            }
            _ => Ok(observer),
        }
    }
}

impl Field {
    /// Reads the field's value in metres or degrees. A range has a second value for its other end.
    fn read(
        &self,
        text: &str,
        decimals: Decimals,
    ) -> std::result::Result<(f64, f64), &'static str> {
        let angle = |text: &str, decimals| number(text.trim().trim_end_matches('°'), decimals);
        if matches!(self.known.role, Role::Azimuths | Role::Pitches) {
            let ends = text.split_once(',').and_then(|(from, to)| {
                angle(from, Decimals::Usual)
                    .ok()
                    .zip(angle(to, Decimals::Usual).ok())
            });
            return ends.ok_or("give two angles with a comma between them");
        }

        if self.known.unit == Unit::None {
            return Ok((angle(text, decimals)?, 0.0));
        }

        let (text, unit) = split_length(text);
        Ok((number(text, decimals)? * unit.unwrap_or(self.factor), 0.0))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::sight::Position;

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_text_in_any_field_gives_a_valid_observer_or_an_error(fields in prop::collection::vec((0..FIELDS.len(), "[-+0-9.,e ’−]{0,6}(km|ft|°)?|\\PC{0,4}"), 0..5)) {
            let (names, values): (Vec<_>, Vec<_>) = fields.into_iter().map(|(field, value)| (FIELDS[field].name.to_owned(), value)).unzip();
            let mut fields = Fields::new(names.clone(), &[], Purpose::Any, &Grid::new(1, 1, 1.0)).unwrap();
            match fields.apply(&Observer::at(Position::Cell(0, 0)), &values, Decimals::Usual) {
                Ok(observer) => prop_assert!(observer.check(false).is_ok()),
                Err(cause) => prop_assert!(names.iter().any(|name| cause.to_string().contains(name))),
            }
        }
    }
}
