//! The cores that a scenario's `spec` keys name or hold.

use std::sync::Arc;

use lutwave_hdl::Plan;
use lutwave_spec::settings::Entry;
use lutwave_spec::{Spec, SpecError};

/// Reads the spec at a path that a scenario names, or says why it cannot.
pub type SpecLoader<'a> = &'a dyn Fn(&str) -> Result<Spec, String>;

/// Plans each spec once, however many curves and neighbours use it.
pub(super) struct Plans<'a> {
    load: SpecLoader<'a>,
    known: Vec<(String, Arc<Plan>)>,
}

impl<'a> Plans<'a> {
    pub fn new(load: SpecLoader<'a>) -> Self {
        let known = Vec::new();
        Self { load, known }
    }

    /// Text of several lines is a spec, and one line is the path of one.
    pub fn get(&mut self, entry: Entry) -> Result<Arc<Plan>, SpecError> {
        let text = entry.text()?;
        if let Some((_, plan)) = self.known.iter().find(|(known, _)| known == text) {
            return Ok(plan.clone());
        }
        let spec = match text.contains('\n') {
            true => Spec::parse(text).map_err(|error| entry.relocate(&error))?,
            false => (self.load)(text).map_err(|cause| entry.error(cause))?,
        };
        let plan = Arc::new(Plan::new(&spec).map_err(|cause| entry.error(cause))?);
        self.known.push((text.into(), plan.clone()));
        Ok(plan)
    }
}

/// The core that makes only the format with this name or number.
pub(super) fn of_format(plan: &Plan, entry: Entry) -> Result<Arc<Plan>, SpecError> {
    let (spec, count) = (plan.spec(), plan.spec().formats().len());
    let index = match entry.text() {
        Ok(name) => spec
            .format_named(name)
            .map_err(|error| entry.error(error))?,
        Err(_) => entry.integer(0..=count - 1)?,
    };
    let plan = Plan::new(&spec.of_format(index));
    Ok(Arc::new(plan.map_err(|cause| entry.error(cause))?))
}
