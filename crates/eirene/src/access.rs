//! The access matrix: which functions may call which (FRS 7, 10.6).

use std::collections::BTreeMap;

use crate::{CallType, FunctionalNumber, Root};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Party {
    PrimaryController,
    SecondaryController,
    PowerController,
    LeadDriver,
    OtherDriver,
    ChiefConductor,
    PublicAddress,
    /// Any other functional number.
    Other,
    /// A caller that holds none.
    Unregistered,
}

impl Party {
    pub fn of(number: FunctionalNumber) -> Self {
        match (number.call_type(), number.function_code().value()) {
            (CallType::Controller, 1) => Self::PrimaryController,
            (CallType::Controller, 2) => Self::SecondaryController,
            (CallType::Controller, 3) => Self::PowerController,
            (call_type, _) if !call_type.is_on_train() => Self::Other,
            (_, 1) => Self::LeadDriver,
            (_, 2..=5) => Self::OtherDriver,
            (_, 8) => Self::PublicAddress,
            (_, 10) => Self::ChiefConductor,
            _ => Self::Other,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Permission {
    Never,
    SameTrain,
    Always,
}

/// By caller and called party. A pair that it does not list is no reason to refuse a call.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Matrix(BTreeMap<(Party, Party), Permission>);

/// The entry that decided a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ruling {
    pub from: Party,
    pub to: Party,
    pub permission: Permission,
    pub is_allowed: bool,
}

impl Matrix {
    /// Table 10-2. `open` fills what that leaves to the railway.
    pub fn new(open: Permission) -> Self {
        use Party::{ChiefConductor, LeadDriver, OtherDriver, PublicAddress};
        use Permission::{Always, SameTrain};
        const ON_TRAIN: [Party; 4] = [LeadDriver, OtherDriver, ChiefConductor, PublicAddress];
        let mut matrix = Self(BTreeMap::new());
        for from in [LeadDriver, OtherDriver, ChiefConductor] {
            ON_TRAIN.into_iter().for_each(|to| matrix.set(from, to, SameTrain));
        }
        matrix.set(LeadDriver, LeadDriver, open);
        for controller in [Party::PrimaryController, Party::SecondaryController, Party::PowerController] {
            ON_TRAIN
                .into_iter()
                .for_each(|to| matrix.set(controller, to, if to == LeadDriver { Always } else { open }));
            matrix.set(LeadDriver, controller, Always);
            matrix.set(OtherDriver, controller, Always);
            matrix.set(ChiefConductor, controller, open);
        }
        matrix
    }

    pub fn set(&mut self, from: Party, to: Party, permission: Permission) {
        self.0.insert((from, to), permission);
    }

    /// One of the caller's numbers that may make the call is enough. One that is not listed does not count, or each cab
    /// radio could call anyone as the public address. `beside` are the further numbers of the called party: they tell
    /// which train an engine or coach is in.
    pub fn judge(
        &self,
        caller: &[FunctionalNumber],
        called: FunctionalNumber,
        beside: &[FunctionalNumber],
    ) -> Option<Ruling> {
        let roots = |numbers: &[FunctionalNumber]| numbers.iter().filter_map(|it| Root::of(*it)).collect::<Vec<_>>();
        let (to, own) = (Party::of(called), roots(caller));
        let is_same_train = roots(beside).into_iter().chain(Root::of(called)).any(|root| own.contains(&root));
        let parties = caller.iter().copied().map(Party::of).chain(caller.is_empty().then_some(Party::Unregistered));
        let rulings = parties.filter_map(|from| {
            let permission = *self.0.get(&(from, to))?;
            let is_allowed = permission == Permission::Always || permission == Permission::SameTrain && is_same_train;
            Some(Ruling { from, to, permission, is_allowed })
        });
        rulings.max_by_key(|ruling| ruling.is_allowed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(matrix: &Matrix, caller: &str, called: &str) -> bool {
        let numbers = |text: &str| text.split_whitespace().map(|it| it.parse().unwrap()).collect::<Vec<_>>();
        let called = numbers(called);
        matrix.judge(&numbers(caller), called[0], &called[1..]).is_none_or(|ruling| ruling.is_allowed)
    }

    #[test]
    fn frs_10_6_table_10_2() {
        let callers = ["04971111101", "04971111102", "04971111103", "04921234501", "04921234502", "04921234510"];
        let table = ["---YOOO", "---YOOO", "---YOOO", "YYYOTTT", "YYYTTTT", "OOOTTTT"];
        let (open, closed) = (Matrix::new(Permission::Always), Matrix::new(Permission::Never));
        for (caller, row) in callers.into_iter().zip(table) {
            for (index, (code, entry)) in ["01", "02", "03", "01", "02", "10", "08"].iter().zip(row.chars()).enumerate()
            {
                let [near, far] = if index < 3 { ["049722222"; 2] } else { ["049212345", "049299999"] };
                let found = [(&closed, near), (&closed, far), (&open, far)]
                    .map(|(matrix, root)| allows(matrix, caller, &format!("{root}{code}")));
                assert_eq!(found, [entry != 'O', "Y-".contains(entry), entry != 'T'], "{caller} to {index}");
            }
        }
    }

    #[test]
    fn any_listed_number_of_the_caller_may_allow_a_call_and_no_other_does() {
        let mut matrix = Matrix::new(Permission::Never);
        assert!(!allows(&matrix, "04921234501 04921234508", "04929999901"));
        assert!(allows(&matrix, "04921234510 04921234502", "04971111101"));
        assert!(allows(&matrix, "04921234510", "04931234567801 04921234501"));
        assert!(!allows(&matrix, "04921234510", "04931234567801 04929999901"));
        assert!(allows(&matrix, "", "04921234501"));
        matrix.set(Party::Unregistered, Party::LeadDriver, Permission::Never);
        assert!(!allows(&matrix, "", "04921234501"));
    }
}
