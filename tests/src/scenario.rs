//! Naming, finding and running scenarios.

use core::fmt;

use crate::Scene;

/// One rule, and the function that tries it.
pub struct Scenario {
    /// The path of its function.
    pub path: &'static str,
    /// Panics if the rule is broken.
    pub run: fn(Scene),
    /// Set if the scenario must end in a fault that says this.
    pub fault: Option<&'static str>,
}

/// Lists functions of this module as scenarios. The compiler reports one that is left out.
#[macro_export]
macro_rules! scenarios {
    ($($run:ident $(=> $fault:literal)?),+ $(,)?) => {
        &[$($crate::Scenario {
            path: concat!(module_path!(), "::", stringify!($run)),
            run: $run,
            fault: $crate::scenarios!(@fault $($fault)?),
        }),+]
    };
    (@fault) => { None };
    (@fault $fault:literal) => { Some($fault) };
}

impl Scenario {
    /// Its module and function.
    pub fn name(&self) -> &'static str {
        self.path.split_once("::").map_or(self.path, |(_, name)| name)
    }

    /// Runs it, stops whatever still runs, and checks that nothing is lost or left unexamined.
    pub fn play(&self, scene: Scene) {
        (self.run)(scene);
        scene.finish();
    }
}

/// A line of the list that `cargo xtask conformance` reads.
impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        self.fault.map_or(Ok(()), |fault| write!(f, " {fault}"))
    }
}
