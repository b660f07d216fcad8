//! `analyze`.

use crate::answer::{Equations, Report, Routing};
use crate::bounds::QUICK_SHARE;
use crate::measure::Measure;
use crate::study::Study;
use crate::{Outcome, Session};
use luo_parser::syntax::{Body, ExpansionOptions, Subject};
use luo_parser::{Diagnostic, Kind};
use luo_program::Settings;

/// The sizes near which a report compares the expansion with exact values, and how many first values it lists.
const COMPARED: [usize; 3] = [10, 30, 100];
const FIRST_VALUES: usize = 7;

impl Study {
    fn report(&mut self, options: &ExpansionOptions) -> Outcome<Report> {
        let statistic = Measure::from(self.usual_statistic());
        let mut asymptotics = self.asymptotics(statistic, options)?;
        let mut sizes = self.sizes_with_inputs(2 * COMPARED[COMPARED.len() - 1])?;
        // A procedure of an integer need not be meant for the first sizes.
        sizes.retain(|&n| n >= 2 || !self.exact(statistic, &[n]).is_err_and(|error| error.kind == Kind::Runtime));
        let mut compared: Vec<usize> =
            COMPARED.iter().filter_map(|least| sizes.iter().copied().find(|n| n >= least)).collect();
        compared.dedup();
        let is_run = self.routing() > Some(Routing::Calculus);
        for n in compared {
            let _share = is_run.then(|| self.budget.share(QUICK_SHARE));
            match self.compare(&mut asymptotics, statistic, &[n]) {
                Err(error) if is_run && matches!(error.kind, Kind::Limit | Kind::Type) => {}
                other => other?,
            }
        }
        asymptotics.comparisons.sort_by_key(|comparison| comparison.n);

        let first = &sizes[..sizes.len().min(FIRST_VALUES)];
        let mut first_values = vec![self.values_at(Measure::Inputs, first, false)?];
        if !self.is_type() {
            first_values.push(self.values_at(Measure::Moment(1), first, false)?);
        }
        let equations = match self.shown_equations() {
            Err(error) if is_run && error.kind == Kind::Unsupported => {
                Equations { labelled: self.labelled, lines: Vec::new() }
            }
            other => other?,
        };
        Ok(Report { name: self.name.clone(), equations, first_values, asymptotics })
    }
}

impl Session {
    pub(crate) fn reports(
        &mut self,
        subjects: &[Subject],
        options: &ExpansionOptions,
        settings: &Settings,
    ) -> Outcome<Vec<Report>> {
        let mut every =
            crate::checking::subjects(&self.state.definitions.in_order(), |body| matches!(body, Body::Procedure(_)));
        every.retain(|subject| {
            subjects.is_empty() && self.study(subject, settings, None).map_or(true, |study| study.has_inputs())
        });
        if subjects.is_empty() && every.is_empty() {
            return Err(Diagnostic::new(Kind::Name, "there is no procedure to analyze")
                .help("name a type to analyze its counts"));
        }
        let report = |subject: &Subject| {
            let report = self.about(subject, settings, |study| study.report(options))?;
            self.warn_of_late_onset(&report.asymptotics, subject);
            Ok(report)
        };
        if subjects.is_empty() { &every } else { subjects }.iter().map(report).collect()
    }
}
