//! Writes a chart as `statechart!` reads it.

use crate::spec::{Action, Arrow, Kind, Region, Spec, Trigger};

pub(crate) fn print(spec: &Spec) -> String {
    let body = |region| Printer { region, is_curious: spec.is_curious }.body(0);
    let submachine = match spec.submachine.0.is_empty() {
        true => String::new(),
        false => format!("submachine Sub {}", body(&spec.submachine)),
    };
    format!("Owner on crate::Event {}{submachine}", body(&spec.chart))
}

struct Printer<'a> {
    region: &'a Region,
    is_curious: bool,
}

impl Printer<'_> {
    fn body(&self, id: usize) -> String {
        let state = &self.region.0[id];
        let mut text = "{\n".to_owned();
        for (word, actions) in [("entry", &state.entry), ("exit", &state.exit)] {
            for action in actions.iter().filter(|action| !action.is_copy) {
                text += &format!("{word} {}\n", self.action(action, "0"));
            }
        }
        text.extend(state.defers.iter().map(|signal| format!("defer E{signal}(_);\n")));
        text += &self.arrows(id);
        text.extend(self.region.children(id).map(|child| self.vertex(child)));
        text + "}\n"
    }

    fn vertex(&self, id: usize) -> String {
        let vertex = &self.region.0[id];
        let name = vertex.name.rsplit('.').next().unwrap();
        let arrows = self.arrows(id);
        let end = if arrows.is_empty() { ";\n" } else { &arrows };
        match vertex.kind {
            Kind::ExitPoint => format!("exit point {name} {end}"),
            _ if vertex.is_copy => String::new(),
            Kind::State if vertex.uses_submachine => format!("state {name}: Sub {}", self.body(id)),
            Kind::State => format!("state {name} {}", self.body(id)),
            Kind::Final => format!("final {name};\n"),
            Kind::Junction => format!("junction {name} {{\n{arrows}}}\n"),
            Kind::Choice => format!("choice {name} {{\n{arrows}}}\n"),
            Kind::Shallow => format!("history {name} {end}"),
            Kind::Deep => format!("deep history {name} {end}"),
            Kind::EntryPoint => format!("entry point {name} {end}"),
        }
    }

    fn arrows(&self, id: usize) -> String {
        let vertex = &self.region.0[id];
        let own = vertex.arrows.iter().filter(|arrow| !arrow.is_copy);
        own.map(|arrow| self.arrow(arrow, vertex.kind)).collect()
    }

    fn arrow(&self, arrow: &Arrow, source: Kind) -> String {
        let has_branches = matches!(source, Kind::Junction | Kind::Choice);
        let (trigger, payload) = match arrow.trigger {
            Trigger::Initial => ("initial".to_owned(), "0"),
            Trigger::On(signal) => (format!("on E{signal}(_payload)"), "*_payload"),
            Trigger::After(delay) => (format!("after capsa::Duration::from_millis({delay})"), "0"),
            Trigger::Done => ("done".to_owned(), "0"),
            Trigger::Branch if has_branches && arrow.guard.is_none() => ("else".to_owned(), "0"),
            Trigger::Branch => (String::new(), "0"),
        };
        let guard = arrow.guard.map(|number| format!("if self.0.ask({number}, {payload})"));
        let external = if arrow.is_external { "external" } else { "" };
        let target = arrow.target.map_or("", |id| &self.region.0[id].name);
        let effect = match &arrow.effect {
            Some(action) => self.action(action, payload),
            None => if target.is_empty() { "{}" } else { ";" }.to_owned(),
        };
        format!("{trigger} {} => {external} {target} {effect}\n", guard.unwrap_or_default())
    }

    fn action(&self, action: &Action, payload: &str) -> String {
        let state = if self.is_curious { "chart.state().name()" } else { "\"\"" };
        let clear = action.clears.map(|id| &self.region.0[id].name);
        let clear = clear.map(|name| format!("chart.clear_history(OwnerState::{name});"));
        format!(
            "{{ self.0.act({}, {payload}, {state}); {} }}",
            action.number,
            clear.unwrap_or_default()
        )
    }
}
