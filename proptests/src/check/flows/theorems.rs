//! The theorems about the translations (AT §§5–7), for programs of the calculus.

use plumbline_abstract::flows::types::{Typing, check_typing};
use plumbline_abstract::flows::{Analysis, Place, reachable, without_unreachable};

use super::{Checked, Checker, merge_tags, require};
use crate::check::{Layer, Violation};

impl Checker<'_> {
    // ANCHOR: theorems
    /// Puts a valid analysis to every theorem.
    pub(super) fn theorems(&mut self, analysis: &Analysis, safe: bool, rule: &'static str) -> Checked {
        if self.program.in_calculus().is_err() {
            return Ok(());
        }
        self.flows_are_preserved(analysis)?;
        if !safe {
            return self.has_no_typing(analysis);
        }
        let typing = self.theorem_6_4(analysis)?;
        self.type_is_preserved(&typing)?;
        let canonical = self.theorem_5_4(&typing)?;
        self.theorem_7_1(analysis, &canonical)?;
        self.theorem_7_4(&typing, &canonical)?;
        self.count(rule);

        // A typing that no analysis gives, since functions share tags.
        if let Some(merged) = merge_tags(&typing) {
            self.accepted(check_typing(self.program, &merged), "merging tags breaks a derivation")?;
            let flows = self.theorem_5_4(&merged)?;
            self.theorem_7_4(&merged, &flows)?;
            self.count("theorems with merged tags");
        }
        Ok(())
    }
    // ANCHOR_END: theorems

    /// `T(F)` is a uniform derivation.
    fn theorem_6_4(&self, analysis: &Analysis) -> Checked<Typing> {
        let typing = self.typing_of(analysis)?;
        self.accepted(check_typing(self.program, &typing), "Theorem 6.4: T(F) is not a derivation")?;
        require(typing.is_uniform(self.program), "Theorem 6.4: T(F) is not uniform")?;
        Ok(typing)
    }

    /// `F(T)` is valid and safe, and has exactly its reachable entries.
    fn theorem_5_4(&self, typing: &Typing) -> Checked<Analysis> {
        let analysis = self.system.to_flows(self.program, typing);
        self.accepted(self.system.validate(self.program, &analysis), "Theorem 5.4: F(T) is not valid")?;
        require(
            self.system.sort_alarms(self.program, &analysis).is_empty(),
            "Theorem 5.4: F(T) is not safe",
        )?;
        let reached = reachable(self.program, &analysis);
        let exact =
            reached.len() == analysis.flows.len() && analysis.flows.keys().all(|key| reached.contains(key));
        require(exact, "Theorem 5.4: the entries of F(T) are not the reachable ones")?;
        Ok(analysis)
    }

    /// `F(T(F))` is `F` without what is unreachable.
    fn theorem_7_1(&mut self, analysis: &Analysis, round_trip: &Analysis) -> Checked {
        let filtered = without_unreachable(self.program, analysis);
        require(*round_trip == filtered, "Theorem 7.1: F(T(F)) is not the reachable part of F")?;
        if filtered.flows.len() < analysis.flows.len() {
            self.count("unreachable junk removed");
        }
        Ok(())
    }

    /// `T(F(T))` is the strongly consistent typing of the same shape, and a second trip changes nothing.
    fn theorem_7_4(&mut self, typing: &Typing, flows: &Analysis) -> Checked {
        let round_trip = self.theorem_6_4(flows)?;
        require(round_trip.has_shape_of(typing), "Theorem 7.4: T(F(T)) has another shape than T")?;
        require(round_trip.is_strongly_consistent(), "Theorem 7.4: T(F(T)) is not strongly consistent")?;
        if typing.is_strongly_consistent() {
            self.count("typing strongly consistent");
            require(typing.equals_up_to_tags(&round_trip), "Theorem 7.4: T(F(T)) is not T")
        } else {
            self.count("typing not strongly consistent");
            let again = self.system.to_flows(self.program, &round_trip);
            require(again == without_unreachable(self.program, flows), "Theorem 7.1: a second trip adds junk")
        }
    }

    /// The converse of Theorem 6.4, which keeps the checker of derivations honest.
    fn has_no_typing(&mut self, analysis: &Analysis) -> Checked {
        let reached = reachable(self.program, analysis);
        let alarms = self.system.sort_alarms(self.program, analysis);
        if alarms.iter().any(|alarm| reached.contains(&Place::Result(alarm.node))) {
            let rejected = check_typing(self.program, &self.typing_of(analysis)?).is_err();
            require(rejected, "an analysis with a reachable alarm translates to a derivation")?;
            self.count("unsafe analysis has no typing");
        }
        Ok(())
    }

    fn typing_of(&self, analysis: &Analysis) -> Checked<Typing> {
        let refused =
            |outside| Violation::new(Layer::Flows, format!("in the calculus, yet {outside}")).into();
        self.system.to_types(self.program, analysis).map_err(refused)
    }
}
