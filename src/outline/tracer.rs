//! Joins the runs of each row to those of the row before, and gathers the level edges of each
//! patch.

/// The cells of a row from column `from` up to `to`, which have one value.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub from: u32,
    pub to: u32,
    pub value: u32,
    pub patch: usize,
}

/// A longest edge along the top of `row`. It runs to the right if its patch is below it, and else
/// to the left.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub row: u32,
    pub from: u32,
    pub to: u32,
}

#[derive(Default)]
pub(super) struct Patch {
    pub value: u32,
    pub area: f64,
    pub edges: Vec<Edge>,
}

#[derive(Default)]
pub(super) struct Tracer {
    /// The runs of the row before, with the patches that they belong to.
    runs: Vec<Run>,
    patches: Vec<Patch>,
}

/// Calls `bare` with each part of a run that no run of the `other` row continues, and `joined` with
/// each pair that do.
fn compare(
    own: &[Run],
    mut other: &[Run],
    mut bare: impl FnMut(&Run, u32, u32),
    mut joined: impl FnMut(&Run, &Run),
) {
    for run in own {
        other = &other[other.iter().take_while(|past| past.to <= run.from).count()..];
        let mut from = run.from;
        for next in other
            .iter()
            .take_while(|next| next.from < run.to)
            .filter(|next| next.value == run.value)
        {
            if from < next.from {
                bare(run, from, next.from);
            }
            joined(run, next);
            from = next.to;
        }

        if from < run.to {
            bare(run, from, run.to);
        }
    }
}

fn root(parents: &mut [usize], mut patch: usize) -> usize {
    while parents[patch] != patch {
        parents[patch] = parents[parents[patch]];
        patch = parents[patch];
    }
    patch
}

impl Tracer {
    pub fn edges(&self) -> u64 {
        self.patches
            .iter()
            .map(|patch| patch.edges.len() as u64)
            .sum()
    }

    /// Takes the runs of the next row, whose cells have an `area`. Gives the patches that ended
    /// above it.
    pub fn step(
        &mut self,
        row: u32,
        mut runs: Vec<Run>,
        area: f64,
    ) -> impl Iterator<Item = Patch> + use<> {
        let mut patches = std::mem::take(&mut self.patches);
        let mut pairs = Vec::new();

        for run in &mut runs {
            run.patch = patches.len();
            patches.push(Patch {
                value: run.value,
                area: area * f64::from(run.to - run.from),
                edges: Vec::new(),
            });
        }

        compare(
            &self.runs,
            &runs,
            |run, to, from| patches[run.patch].edges.push(Edge { row, from, to }),
            |_, _| {},
        );

        let top = |run: &Run, from, to| patches[run.patch].edges.push(Edge { row, from, to });
        compare(&runs, &self.runs, top, |run, above| {
            pairs.push([run.patch, above.patch])
        });

        let parents = &mut Vec::from_iter(0..patches.len());
        for pair in pairs {
            let mut pair = pair.map(|patch| root(parents, patch));
            pair.sort_by_key(|&patch| patches[patch].edges.len());

            if pair[0] != pair[1] {
                let [small, large] = pair;
                let part = std::mem::take(&mut patches[pair[0]]);
                patches[large].edges.extend(part.edges);
                patches[large].area += part.area;
                parents[small] = large;
            }
        }

        let mut kept = vec![None; patches.len()];
        for run in &mut runs {
            let patch = root(parents, run.patch);
            run.patch = *kept[patch].get_or_insert_with(|| {
                self.patches.push(std::mem::take(&mut patches[patch]));
                self.patches.len() - 1
            });
        }

        self.runs = runs;
        patches.into_iter().filter(|patch| !patch.edges.is_empty())
    }
}
