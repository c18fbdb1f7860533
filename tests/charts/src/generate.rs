//! Draws a chart that mixes every construct. Most draws are valid.

use fastrand::Rng;

use crate::spec::{Action, Arrow, Kind, Region, SIGNALS, Spec, Trigger, Vertex};

pub(crate) fn generate(seed: u64) -> Spec {
    let mut random = Rng::with_seed(seed);
    let (is_hosted, is_curious, has_submachine) = (random.bool(), random.bool(), random.bool());
    let mut draw =
        Draw { random, is_hosted, region: Region::default(), numbers: 0, is_main: false };
    let submachine =
        if has_submachine { draw.region(&Region::default()) } else { Region::default() };
    draw.is_main = true;
    Spec { chart: draw.region(&submachine), submachine, is_hosted, is_curious }
}

struct Draw {
    random: Rng,
    is_hosted: bool,
    is_main: bool,
    region: Region,
    numbers: u32,
}

impl Draw {
    fn region(&mut self, submachine: &Region) -> Region {
        self.add(Kind::State, None);
        for _ in 0..if self.is_main { self.random.u8(4..10) } else { self.random.u8(2..4) } {
            let parent = self.pick(|region, id| region.lineage(id).len() < 5);
            self.add(Kind::State, parent);
        }
        for _ in 0..if submachine.0.is_empty() { 0 } else { 2 } {
            let parent =
                self.pick(|region, id| region.is_state(id) && !region.0[id].uses_submachine);
            self.add_use(parent, submachine);
        }
        for id in self.own() {
            if self.region.is_composite(id) && !self.region.0[id].uses_submachine {
                self.add_pseudostates(id);
            }
        }
        (0..self.region.0.len()).for_each(|id| self.add_way_on(id));
        (1..self.region.0.len()).for_each(|id| self.add_way_to(id));
        self.own().into_iter().for_each(|id| self.add_reactions(id));
        self.own().into_iter().for_each(|id| self.unhide(id));
        std::mem::take(&mut self.region)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn own(&self) -> Vec<usize> {
        (0..self.region.0.len()).filter(|id| !self.region.0[*id].is_copy).collect()
    }

    fn pick(&mut self, fits: impl Fn(&Region, usize) -> bool) -> Option<usize> {
        let fitting: Vec<_> = self.own().into_iter().filter(|id| fits(&self.region, *id)).collect();
        self.random.choice(fitting)
    }

    fn number(&mut self) -> u32 {
        self.numbers += 1;
        self.numbers
    }

    fn action(&mut self) -> Option<Action> {
        let clears = self.is_main && self.chance(4);
        let clears = clears.then(|| self.pick(Region::is_composite)).flatten();
        self.chance(75).then(|| Action { number: self.number(), clears, is_copy: false })
    }

    fn add(&mut self, kind: Kind, parent: Option<usize>) -> usize {
        let id = self.region.0.len();
        let [entry, exit] = [(); 2].map(|()| self.action().filter(|_| kind == Kind::State));
        let letter = if self.is_main { 'V' } else { 'W' };
        self.region.0.push(Vertex {
            name: if id == 0 { "Top".to_owned() } else { format!("{letter}{id}") },
            kind,
            parent,
            entry: entry.into_iter().collect(),
            exit: exit.into_iter().collect(),
            defers: Vec::new(),
            arrows: Vec::new(),
            uses_submachine: false,
            is_copy: false,
        });
        id
    }

    fn add_use(&mut self, parent: Option<usize>, submachine: &Region) {
        let root = self.add(Kind::State, parent);
        let prefix = self.region.0[root].name.clone();
        for (index, mut copy) in submachine.0.iter().cloned().enumerate() {
            copy.entry.iter_mut().chain(&mut copy.exit).for_each(|action| action.is_copy = true);
            for arrow in &mut copy.arrows {
                (arrow.is_copy, arrow.target) = (true, arrow.target.map(|id| id + root));
            }
            if index == 0 {
                let state = &mut self.region.0[root];
                state.entry.append(&mut copy.entry);
                state.exit.splice(..0, copy.exit);
                (state.arrows, state.uses_submachine) = (copy.arrows, true);
            } else {
                let (name, parent) =
                    (format!("{prefix}.{}", copy.name), copy.parent.map(|id| id + root));
                self.region.0.push(Vertex { name, parent, is_copy: true, ..copy });
            }
        }
    }

    fn add_pseudostates(&mut self, composite: usize) {
        use Kind::*;
        let is_top = self.is_main && composite == 0;
        let points = if is_top {
            0
        } else if composite == 0 {
            70
        } else {
            20
        };
        let finals = if is_top { 10 } else { 35 };
        let chances = [(Final, finals), (Junction, 35), (Choice, 30), (Shallow, 25), (Deep, 25)];
        for (kind, percent) in
            chances.into_iter().chain([(EntryPoint, points), (ExitPoint, points)])
        {
            if self.chance(percent) {
                self.add(kind, Some(composite));
            }
        }
    }

    /// Whether this region can name `to`, and a transition from within `from` can lead there.
    fn can_lead(&self, from: usize, to: usize) -> bool {
        let (region, vertex) = (&self.region, &self.region.0[to]);
        let Some(parent) = vertex.parent else { return false };
        match vertex.kind {
            Kind::EntryPoint if vertex.is_copy => region.0[parent].uses_submachine,
            Kind::EntryPoint => parent != 0,
            Kind::ExitPoint => !vertex.is_copy && region.lineage(from).contains(&parent),
            _ => !vertex.is_copy,
        }
    }

    fn target(&mut self, source: usize, inside: bool) -> Option<usize> {
        let (states_only, region) = (self.chance(55), &self.region);
        let from = region.home(source);
        let is_inside = |to: usize| {
            let is_point = matches!(region.0[to].kind, Kind::EntryPoint | Kind::ExitPoint);
            region.lineage(to)[1 + usize::from(is_point)..].contains(&from)
        };
        let fits = |to: &usize| {
            self.can_lead(from, *to)
                && (!inside || is_inside(*to))
                && (region.is_state(*to) || !states_only && *to != source)
        };
        let fitting: Vec<_> = (0..region.0.len()).filter(fits).collect();
        self.random.choice(fitting)
    }

    fn arrow(&mut self, source: usize, trigger: Trigger, guarded: u8, target: Option<usize>) {
        let vertex = &self.region.0[source];
        let can_leave = source != 0
            && trigger != Trigger::Initial
            && !matches!(vertex.kind, Kind::Shallow | Kind::Deep | Kind::EntryPoint)
            && target.is_some_and(|id| self.region.home(id) != 0);
        let arrow = Arrow {
            trigger,
            guard: self.chance(guarded).then(|| self.number()),
            target,
            is_external: can_leave && self.chance(25),
            effect: self.action(),
            is_copy: false,
        };
        self.region.0[source].arrows.push(arrow);
    }

    /// Adds a transition to some vertex that fits.
    fn lead(&mut self, source: usize, trigger: Trigger, guarded: u8, inside: bool) {
        let target = self.target(source, inside);
        self.arrow(source, trigger, guarded, target);
    }

    fn add_way_on(&mut self, id: usize) {
        let vertex = &self.region.0[id];
        let (kind, parent) = (vertex.kind, vertex.parent.unwrap_or(0));
        if vertex.is_copy {
            if kind == Kind::ExitPoint && self.region.0[parent].uses_submachine {
                self.lead(id, Trigger::Branch, 0, false);
            }
            return;
        }
        match kind {
            Kind::State if self.region.is_composite(id) && !vertex.uses_submachine => {
                self.lead(id, Trigger::Initial, 0, true);
            }
            Kind::Junction | Kind::Choice => {
                self.lead(id, Trigger::Branch, 100, false);
                self.lead(id, Trigger::Branch, if kind == Kind::Choice { 0 } else { 45 }, false);
            }
            Kind::Shallow | Kind::Deep if self.random.bool() => {
                self.lead(id, Trigger::Branch, 50, true)
            }
            Kind::EntryPoint => self.lead(id, Trigger::Branch, 0, true),
            Kind::ExitPoint if parent != 0 => self.lead(id, Trigger::Branch, 0, false),
            _ => {}
        }
    }

    fn signal(&mut self) -> Trigger {
        Trigger::On(self.random.u8(..SIGNALS))
    }

    fn add_way_to(&mut self, to: usize) {
        let sources = self.own().into_iter().filter(|from| {
            self.region.0[*from].kind == Kind::State && self.can_lead(*from, to) && *from != to
        });
        if let Some(source) = self.random.choice(sources.collect::<Vec<_>>()) {
            let signal = self.signal();
            self.arrow(source, signal, 30, Some(to));
        }
    }

    fn add_reactions(&mut self, id: usize) {
        if self.region.0[id].kind != Kind::State {
            return;
        }
        for _ in 0..self.random.u8(..4) {
            let is_timeout = self.is_hosted && self.chance(30);
            let trigger =
                if is_timeout { Trigger::After(self.random.u64(1..6)) } else { self.signal() };
            if self.chance(25) {
                self.arrow(id, trigger, 30, None);
            } else {
                self.lead(id, trigger, 30, false);
            }
        }
        let has_final =
            self.region.children(id).any(|child| self.region.0[child].kind == Kind::Final);
        let percent = if has_final { 75 } else { 15 * u8::from(!self.region.is_composite(id)) };
        if id != 0 && self.chance(percent) {
            self.lead(id, Trigger::Done, 60, false);
        }
    }

    /// Guards what would hide a later transition, and defers what the state does not surely take.
    fn unhide(&mut self, id: usize) {
        let mut arrows = std::mem::take(&mut self.region.0[id].arrows);
        for index in 0..arrows.len() {
            let (arrow, later) = arrows[index..].split_first_mut().unwrap();
            if !arrow.is_copy && later.iter().any(|later| later.trigger == arrow.trigger) {
                arrow.guard = arrow.guard.or(Some(self.number()));
            }
        }
        let signal = self.random.u8(..SIGNALS);
        let is_taken =
            arrows.iter().any(|it| it.trigger == Trigger::On(signal) && it.guard.is_none());
        let can_defer = self.is_hosted && id != 0 && self.region.0[id].kind == Kind::State;
        if can_defer && !is_taken && self.chance(50) {
            self.region.0[id].defers.push(signal);
        }
        self.region.0[id].arrows = arrows;
    }
}
